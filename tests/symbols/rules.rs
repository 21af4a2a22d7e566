//! What `tests/cases/compat.toml` leaves out: behaviour from the rules' pages and from real apps, and `schema`.

use serde_json::Value;

use crate::support::{Folder, headlines, text};

fn diff(old: &str, new: &str) -> Vec<Value> {
    Folder::new().project("old", old).project("new", new).findings(&["diff", "old", "new"])
}

fn table(properties: &str, fields: &str) -> String {
    format!("table 1 Bin {{ {properties} fields {{ field(1; Code; Code[20]) {{ }} {fields} }} }}")
}

#[test]
fn only_a_change_to_stored_data_breaks_the_schema() {
    let zone = "field(2; Zone; Code[10]) { }";
    let moved = "ObsoleteState = Moved; MovedTo = '22222222-2222-2222-2222-222222222222';";
    let temporary = "TableType = Temporary;";
    for (old, new, code, breaks) in [
        (table("", zone), String::new(), "AS0001", true),
        (table("", zone), table("", ""), "AS0002", true),
        (table("", zone), table("", "field(2; Zone; Text[10]) { }"), "AS0004", true),
        (table("", zone), table("", "field(2; Area; Code[10]) { }"), "AS0005", true),
        (table("", zone), table("", "field(2; Zone; Code[5]) { }"), "AS0080", true),
        (table("", zone), table("DataPerCompany = false;", zone), "AS0034", true),
        (table("", zone), table("keys { key(Code; Code, Zone) { } }", zone), "AS0009", true),
        (table("", zone), table("", "field(2; Zone; Code[20]) { }"), "AS0086", false),
        (table("", zone), table("Access = Internal;", zone), "AS0049", false),
        (table("", zone), table("ObsoleteState = Removed;", zone), "AS0115", false),
        (table(moved, zone), String::new(), "AS0001", false),
        (table(temporary, zone), table(temporary, ""), "AS0002", false),
        (table("", "field(2; Zone; Code[10]) { FieldClass = FlowField; }"), table("", ""), "AS0002", false),
        (table("procedure Empty() begin end;", ""), table("", ""), "AS0018", false),
    ] {
        let findings = diff(&old, &new);
        let found: Vec<_> = findings.iter().map(|finding| (text(finding, "code"), finding["schema"] == true)).collect();
        assert_eq!(found, [(code, breaks)], "{old} to {new}");
    }
}

#[test]
fn an_extension_of_the_apps_own_object_counts_as_part_of_it() {
    let (page, choice) = ("namespace A; page 1 Bins { }", "enum 1 State { Extensible = true; }");
    let page_extension =
        "namespace B; pageextension 2 More extends Bins { actions { addlast(X) { action(Post) { } } } }";
    let values = "enumextension 2 More extends State { value(2; Shut) { } }";
    assert_eq!(headlines(&diff(&format!("{page} {page_extension}"), page)), ["AS0031 Bins.Post"]);
    assert_eq!(headlines(&diff(&format!("{page} {page_extension}"), "")), ["AS0029 Bins", "AS0029 More"]);
    assert_eq!(headlines(&diff(&format!("{choice} {values}"), choice)), ["AS0083 More.Shut"]);
}

#[test]
fn an_action_may_stop_being_promoted_only_if_a_reference_takes_over() {
    let page = |action, more| {
        format!(
            "page 1 Bins {{ actions {{ area(Processing) {{ action(Post) {{ {action} }} action(Print) {{ Promoted = true; }} }} {more} }} }}"
        )
    };
    let old = page("Promoted = true;", "");
    assert_eq!(headlines(&diff(&old, &page("", ""))), ["AS0031 Bins.Post_Promoted"]);
    assert!(diff(&old, &page("", "area(Promoted) { actionref(Post_Promoted; Post) { } }")).is_empty());
}

#[test]
fn an_analysis_view_may_not_go() {
    let findings = diff("page 1 Bins { analysisviews { analysisview(ByZone) { } } }", "page 1 Bins { }");
    assert_eq!(headlines(&findings), ["AS0140 Bins.ByZone"]);
}

#[test]
fn an_extension_may_go_with_a_table_that_microsoft_removed() {
    for (publisher, state, runtime, is_allowed) in [
        ("Microsoft", "Removed", "13.0", true),
        ("Microsoft", "Removed", "12.0", false),
        ("Microsoft", "Pending", "13.0", false),
        ("Fabrikam", "Removed", "13.0", false),
    ] {
        let folder = Folder::new();
        folder.project("old", "tableextension 2 More extends Bin { fields { field(2; Zone; Integer) { } } }");
        folder.write("new/app.json", format!(r#"{{ "runtime": "{runtime}" }}"#));
        folder.project("base", table(&format!("ObsoleteState = {state};"), ""));
        folder.write("base/app.json", format!(r#"{{ "publisher": "{publisher}" }}"#));
        let findings = folder.findings(&["diff", "old", "new", "--with", "base"]);
        assert_eq!(findings.is_empty(), is_allowed, "{publisher} {state} {runtime}");
    }
}

#[test]
fn an_option_that_becomes_an_unknown_enum_is_not_checked() {
    let folder = Folder::new();
    folder.project("old", table("", "field(2; State; Option) { OptionMembers = Open,Shut; }"));
    folder
        .project("new", table("", "field(2; State; Enum State) { }"))
        .project("core", "enum 1 State { value(0; Open) { } }");
    assert_eq!(headlines(&folder.findings(&["diff", "old", "new"])), ["enum-not-checked Bin.State"]);
    assert_eq!(headlines(&folder.findings(&["diff", "old", "new", "--with", "core"])), ["AS0069 Bin.State"]);
}

#[test]
fn a_field_that_arrived_earlier_is_not_new_beside_a_leftover_declaration() {
    let arrived = "field(2; Zone; Integer) { MovedFrom = '22222222-2222-2222-2222-222222222222'; }";
    let al = format!(
        "{} tableextension 2 More extends Bin {{ fields {{ {arrived} }} }}",
        table("", "field(2; Zone; Integer) { }")
    );
    assert!(diff(&al, &al).is_empty());
}

#[test]
fn the_manual_lists_every_rule_that_the_pairs_have() {
    let manual = include_str!("../../docs/breaking-changes.md");
    let cases: toml::Table = include_str!("../cases/compat.toml").parse().unwrap();
    let missing: Vec<_> = cases["severity"].as_table().unwrap().keys().filter(|code| !manual.contains(*code)).collect();
    assert!(missing.is_empty(), "{missing:?}");
}
