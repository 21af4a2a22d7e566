//! Input past a limit is refused in words. On Linux each case runs with less memory than reading it all would take.

use std::fs::File;
use std::process::Command;

use crate::support::*;

const DEEP: usize = 100_000;

#[track_caller]
fn assert_refused(folder: &Folder, path: &str, words: &str) {
    let output = if cfg!(target_os = "linux") {
        let script = r#"ulimit -v 400000 && ulimit -s 1024 && exec "$0" inspect "$1""#;
        // Each thread reserves address space, so their number must not depend on the machine.
        let mut shell = Command::new("sh");
        shell.args(["-c", script, PROGRAM]).arg(folder.path(path)).env("RAYON_NUM_THREADS", "2").output().unwrap()
    } else {
        folder.run(&["inspect", path])
    };
    assert!(matches!(output.status.code(), Some(0 | 2)), "{}: {}", output.status, printed(&output));
    assert_says(&printed(&output), words);
}

#[test]
fn files_past_their_size_are_not_read() {
    for (file, path, limit) in [("a.app", "a.app", 512), ("app/app.al", "app", 32), ("app/app.json", "app", 4)] {
        let folder = Folder::new();
        File::create(folder.project("app", "").path(file)).unwrap().set_len((limit << 20) + 1).unwrap();
        assert_refused(&folder, path, &format!("it is larger than the limit of {limit} MiB"));
    }
}

/// An archive whose directory gives its last entry another unpacked size.
fn claiming(size: u32, entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip(entries);
    let field = archive.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
    archive[field..field + 4].copy_from_slice(&size.to_le_bytes());
    archive
}

#[test]
fn entries_past_their_unpacked_size_are_not_unpacked() {
    let folder = Folder::new();
    folder.write("a.app", container(&claiming(3 << 30, &[(MANIFEST_ENTRY, MANIFEST), (SYMBOLS_ENTRY, b"{}")])));
    assert_refused(&folder, "a.app", "SymbolReference.json cannot be unpacked: it is larger than the limit of 512 MiB");
    folder.write("a.app", container(&claiming(100, &[(MANIFEST_ENTRY, &vec![b' '; 5 << 20])])));
    assert_refused(&folder, "a.app", "NavxManifest.xml cannot be unpacked");
}

#[test]
fn al_may_not_nest_without_end() {
    for (al, words) in [
        (format!("page 1 P {{ layout {{ {}", "group(G) { ".repeat(DEEP)), "nested deeper than the limit of 64"),
        (format!("codeunit 1 C {{ var V: {}", "List of [".repeat(DEEP)), "nested deeper than the limit of 64"),
        (format!("codeunit 1 C {{ var V: {}", "array[1] of ".repeat(DEEP)), "nested deeper than the limit of 64"),
        (format!("#if {}", "not (".repeat(DEEP)), "64 deep at most"),
    ] {
        assert_refused(Folder::new().project("app", al), "app", words);
    }
}

#[test]
fn statements_and_directives_may_nest_to_any_depth() {
    let body = format!("{}{}", "begin ".repeat(DEEP), "end; ".repeat(DEEP));
    let al =
        format!("{}codeunit 1 C {{ procedure P() {body} }}\n{}", "#if not A\n".repeat(DEEP), "#endif\n".repeat(DEEP));
    assert_eq!(Folder::new().project("app", al).objects(&["app"]), ["C"]);
}

#[test]
fn json_may_not_nest_without_end() {
    let folder = Folder::new();
    assert_refused(
        folder.write("app/app.json", r#"{"a":"#.repeat(DEEP)),
        "app",
        "app.json:1: it is nested deeper than the limit of 128",
    );
    assert_refused(folder.write("a.app", package(r#"{"Namespaces":["#.repeat(DEEP))), "a.app", "recursion limit");
}

#[test]
fn variables_may_not_expand_without_end() {
    let folder = Folder::new();
    folder.write("app/directory.app.props.json", r#"{ "variables": { "a": "$(b)$(b)", "b": "$(a)$(a)" } }"#);
    assert_refused(folder.write("app/app.json", r#"{ "name": "$(a)" }"#), "app", "refer to one another without end");
}

#[test]
fn a_package_may_hold_a_package_only_once() {
    let folder = Folder::new();
    folder.write("a.app", ready_to_run(&ready_to_run(&package("{}"))));
    assert_refused(&folder, "a.app", "the limit is one inside another");
}
