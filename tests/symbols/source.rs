//! Project folders: the preprocessor, encodings, manifests, and files that cannot be read.

use crate::support::{Folder, assert_says, headlines, text};

#[test]
fn the_preprocessor_takes_symbols_from_the_manifest_the_flag_and_the_file() {
    let al = "#define LOCAL\n#undef DROPPED\n\
        #if LISTED and not (DROPPED or UNKNOWN)\n codeunit 1 Listed { }\n#endif\n\
        #if UNKNOWN\n it's not AL {\n  #if LOCAL\n nor this\n  #else\n nor this\n  #endif\n\
        #elif FLAG\n codeunit 2 Flag { }\n#elif LOCAL // a comment\n codeunit 3 Own { }\n\
        #else\n codeunit 4 Otherwise { }\n#endif";
    let folder = Folder::new();
    folder.project("app", al).write("app/app.json", r#"{ "preprocessorSymbols": ["LISTED", "DROPPED"] }"#);
    assert_eq!(folder.objects(&["app"]), ["Listed", "Own"]);
    assert_eq!(folder.objects(&["app", "--define", "FLAG"]), ["Listed", "Flag"]);
}

#[test]
fn a_directive_may_choose_between_two_starts_of_one_body() {
    let al = "codeunit 1 Bin { procedure A() begin\n#if X\n if B then begin\n#else\n if C then begin\n#endif\n end; end;\n\
              procedure Last() begin end; }";
    let folder = Folder::new();
    folder.project("old", al).project("new", "codeunit 1 Bin { procedure A() begin end; }");
    assert_eq!(headlines(&folder.findings(&["diff", "old", "new"])), ["AS0018 Bin.Last"]);
}

#[test]
fn every_usual_encoding_gives_the_same_names() {
    let al = "// Größe\r\ncodeunit 1 \"Größe\"\r\n{\r\n}\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{al}").encode_utf16().flat_map(bytes).collect();
    let windows_1252 = al.chars().map(|character| character as u8).collect();
    let encodings: [Vec<u8>; 5] =
        [al.into(), format!("\u{feff}{al}").into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), windows_1252];
    for bytes in encodings {
        assert_eq!(Folder::new().project("app", bytes).objects(&["app"]), ["Größe"]);
    }
}

#[test]
fn a_manifest_may_have_comments_repeated_keys_and_the_old_dependency_key() {
    let manifest = "\u{feff}{ // Ours\n \"name\": \"Old\", \"name\": \"Stock\",\n\
        \"dependencies\": [{ \"appId\": \"0C5E7A10-3B1F-4D62-8A47-5D9E2F6B1C01\", \"version\": \"2.0.0.0\" },], }";
    let answer = Folder::new().write("app/app.json", manifest).json(&["inspect", "app"]);
    assert_eq!(answer["name"], "Stock");
    assert_eq!(answer["dependencies"][0]["id"], "0c5e7a10-3b1f-4d62-8a47-5d9e2f6b1c01");
}

#[test]
fn props_files_fill_in_what_the_manifest_leaves_out() {
    let far = r#"{ "variables": { "major": "3", "version": "$(major).1.0.0" },
                   "properties": { "name": "Default", "publisher": "Far", "application": "27.0.0.0" } }"#;
    let folder = Folder::new();
    folder.write("directory.app.props.json", far);
    folder.write("apps/directory.app.props.json", r#"{ "properties": { "publisher": "Near" } }"#);
    folder.write(
        "apps/stock/app.json",
        r#"{ "name": "Stock", "version": "$(version)", "runtime": "$(from_the_build)" }"#,
    );
    let answer = folder.json(&["inspect", "apps/stock"]);
    let values = ["name", "publisher", "version", "application", "runtime"].map(|key| text(&answer, key));
    assert_eq!(values, ["Stock", "Near", "3.1.0.0", "27.0.0.0", ""]);
}

#[test]
fn modules_with_manifests_of_their_own_belong_to_the_app_above() {
    let folder = Folder::new();
    folder.project("app", "codeunit 1 Outer { }").write("app/module/app.json", r#"{ "name": "Module" }"#);
    folder.write("app/module/src/INNER.AL", "CODEUNIT 2 Inner { }").write("app/notes.txt", "not AL");
    assert_eq!(folder.objects(&["app"]), ["Outer", "Inner"]);
}

#[test]
fn a_bad_manifest_is_refused_with_its_place_and_cause() {
    for (manifest, words) in [
        ("{\n\"name\": \"Stock\"\n\"id\" }", "app.json:3: it is not valid JSON"),
        (r#"{ "version": "1.x" }"#, "app.json: in `version`"),
        (r#"{ "dependencies": [{ "name": "Core" }] }"#, "app.json: a dependency has no `id`"),
        ("[]", "app.json: it does not hold a JSON object"),
    ] {
        assert_says(&Folder::new().write("app/app.json", manifest).refusal("app"), words);
    }
    assert_says(&Folder::new().write("app/app.al", "").refusal("app"), "app: it has no app.json");
}

#[test]
fn an_unreadable_file_is_named_with_its_line_and_nothing_counts_as_deleted() {
    for (al, line, cause) in [
        ("table 1 Bin\n{\n  fields {", 3, "found the end of the text"),
        ("table 1 Bin {\n fields { feild(1; A; Integer) { } } }", 2, "`feild` is neither a field nor a key"),
        ("table 1 Bin {\n\n ObsoleteState = Pendng; }", 3, "`Pendng` is not a value of ObsoleteState"),
        ("table 1 Bin {\n Caption = 'open; }", 2, "this text is not closed"),
        ("\n/* table 1 Bin { }", 2, "this comment is not closed"),
        ("\n#if A\ntable 1 Bin { }", 3, "the #if of line 2 has no #endif"),
        ("table 1 Bin { }\n#endif", 2, "this #endif has no #if"),
        ("table 1 Bin { }\n<<<<<<< HEAD", 2, "conflict marker"),
        ("table 1 Bin { }\nbin", 2, "expected an object"),
        ("table 1 Bin { }\r\rtable Bin", 3, "expected a number"),
        ("table 99999999999 Bin { }", 1, "this number is above"),
    ] {
        let folder = Folder::new();
        let findings = folder.project("old", "table 1 Bin { }").project("new", al).findings(&["diff", "old", "new"]);
        assert_eq!(headlines(&findings), ["not-checked "], "{al}");
        assert!(text(&findings[0], "file").ends_with("app.al"));
        assert_eq!(findings[0]["line"], line, "{al}");
        assert_says(text(&findings[0], "message"), cause);
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_once_and_broken_ones_are_named() {
    use std::os::unix::fs::symlink;

    let folder = Folder::new();
    folder.project("app", "codeunit 1 Own { }").write("common/a.al", "codeunit 2 Common { }");
    for (target, link) in
        [(".", "app/here"), ("../common", "app/one"), ("../common", "app/two"), ("../app", "common/back")]
    {
        symlink(target, folder.path(link)).unwrap();
    }
    assert_eq!(folder.objects(&["app"]), ["Own", "Common"]);
    symlink("loop.al", folder.path("app/loop.al")).unwrap();
    assert_says(text(&folder.findings(&["inspect", "app"])[0], "message"), "loop.al: it is a broken link");
}

#[test]
fn a_project_has_one_code_page_however_few_letters_a_file_has() {
    let (folder, polish) = (Folder::new(), |text: &str| encoding_rs::WINDOWS_1250.encode(text).0.into_owned());
    folder.project("app", polish("table 1 \"Zakład\" { }"));
    folder.write("app/b.al", polish("// Łódzka spółka węglowa księguje wysyłkę.\ntable 2 Bin { }"));
    assert_eq!(folder.objects(&["app"]), ["Zakład", "Bin"]);
    assert_eq!(folder.objects(&["app", "--encoding", "1252"]), ["Zak³ad", "Bin"]);
}
