//! Every kind of `.app` file that is found in the wild.

use crate::support::*;

const SYMBOLS: &str = "\u{feff}{ \"Tables\": [{ \"Id\": 1, \"Name\": \"Bin\" }] }";

fn signed(package: &[u8]) -> Vec<u8> {
    let offset = u32::try_from(package.len()).unwrap().to_le_bytes();
    // The signature may hold any bytes, those that end a zip archive too.
    [package, b"NXSB", &b"PK\x05\x06 and more of the signature ".repeat(300), &offset, b"NXSB"].concat()
}

#[test]
fn every_readable_kind_gives_its_identity_and_objects() {
    let plain = package(SYMBOLS);
    let entries = [("src/Bin%2520.al", &b""[..]), (SYMBOLS_ENTRY, SYMBOLS.as_bytes()), (MANIFEST_ENTRY, MANIFEST)];
    for (kind, bytes) in [
        ("signed", signed(&plain)),
        ("ready to run", signed(&ready_to_run(&signed(&plain)))),
        ("padded", package(format!("{SYMBOLS}{}", "\0".repeat(5000)))),
        ("doubled", package(SYMBOLS.repeat(2))),
        ("manifest last", container(&zip(&entries))),
        ("symbols only", plain),
    ] {
        let folder = Folder::new();
        let answer = folder.write("a.app", bytes).json(&["inspect", "a.app"]);
        assert_eq!((text(&answer, "name"), text(&answer, "version")), ("Stock", "1.2.3.4"), "{kind}");
        assert_eq!(folder.objects(&["a.app"]), ["Bin"], "{kind}");
    }
}

#[test]
fn the_oldest_compilers_identity_comes_from_the_manifest() {
    let symbols = r#"{ "AppId": "00000000-0000-0000-0000-000000000000", "Tables": [], "Pages": [] }"#;
    let answer = Folder::new().write("a.app", package(symbols)).json(&["inspect", "a.app"]);
    assert_eq!(answer["id"], "11111111-1111-1111-1111-111111111111");
    assert!(answer["runtime"].is_null() && answer["application"].is_null());
}

#[test]
fn interfaces_are_recognised_as_old_and_new_compilers_spell_them() {
    let folder = Folder::new();
    folder.project("source", r#"codeunit 1 Cleaner implements "Ret. Pol. 2D", Plain { }"#);
    for names in [
        r#"["Ret. Pol. 2D", "Plain"]"#,
        r##"["#99999999999999999999999999999999#\"Ret. Pol. 2D\"", "Plain"]"##,
        r#"["Fabrikam.Stock.\"Ret. Pol. 2D\"", "Fabrikam.Stock.Plain"]"#,
    ] {
        let codeunit = format!(r#"{{ "Id": 1, "Name": "Cleaner", "ImplementedInterfaces": {names} }}"#);
        folder.write("a.app", package(format!(r#"{{ "Codeunits": [{codeunit}] }}"#)));
        assert_eq!(headlines(&folder.findings(&["diff", "a.app", "source"])), [""; 0], "{names}");
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_name_and_cause() {
    let plain = package(SYMBOLS);
    let with_format_3 = [&plain[..8], &[3], &plain[9..]].concat();
    let with_bad_version = String::from_utf8_lossy(MANIFEST).replace("1.2.3.4", "1.x");
    for (bytes, cause) in [
        (
            signed(&container(b".NEA\0\0\0\x01encrypted")),
            "a runtime package, whose content is encrypted; use the ordinary",
        ),
        (container(&zip(&[])), "it has no NavxManifest.xml"),
        (container(&zip(&[(MANIFEST_ENTRY, MANIFEST)])), "it has no SymbolReference.json"),
        (container(&zip(&[(MANIFEST_ENTRY, with_bad_version.as_bytes())])), "in Version"),
        (container(b"not an archive"), "its archive is damaged"),
        (package(&SYMBOLS[..20]), "its SymbolReference.json cannot be read"),
        (plain[..plain.len() - 1].to_vec(), "cut short"),
        (plain[..20].to_vec(), "cut short"),
        (with_format_3, "its package format is 3"),
        (b"version https://git-lfs.github.com/spec/v1\n".to_vec(), "Git LFS pointer"),
        (zip(&[]), "not a Business Central package"),
        (Vec::new(), "not a Business Central package"),
    ] {
        let message = Folder::new().write("a.app", bytes).refusal("a.app");
        assert_says(&message, "a.app: ");
        assert_says(&message, cause);
    }
}

#[test]
fn a_rapid_development_build_is_not_taken_for_the_whole_app() {
    let rapid = container(&zip(&[(MANIFEST_ENTRY, MANIFEST), (SYMBOLS_ENTRY, b"{}"), ("rad.json", b"{}")]));
    let folder = Folder::new();
    let findings =
        folder.write("old.app", package(SYMBOLS)).write("new.app", rapid).findings(&["diff", "old.app", "new.app"]);
    assert_eq!(headlines(&findings), ["not-checked "]);
    assert_says(text(&findings[0], "message"), "rapid-development build");
}

#[test]
fn controls_that_an_extension_only_moves_are_not_its_own() {
    let extension = |changes: &str| {
        package(format!(
            r#"{{ "PageExtensions": [{{ "Id": 1, "Name": "More", "TargetObject": "Card", "ControlChanges": [{changes}] }}] }}"#
        ))
    };
    let change =
        |kind: u32| format!(r#"{{ "Anchor": "A", "ChangeKind": {kind}, "Controls": [{{ "Name": "Kind{kind}" }}] }}"#);
    let folder = Folder::new();
    folder.write("old.app", extension(&[4, 5, 6, 7, 8].map(change).join(","))).write("new.app", extension(""));
    assert_eq!(headlines(&folder.findings(&["diff", "old.app", "new.app"])), ["AS0032 More.Kind4"]);
}
