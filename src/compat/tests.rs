use super::*;
use crate::model::Source;
use crate::symbols::{self, ReadOptions};

/// The rules that a change from one text to another breaks.
fn broken(old: &str, new: &str) -> Vec<Rule> {
    let read = |al: &str| {
        symbols::read(&Source::Inline { al: al.into(), file: "a.al".into(), line: 1 }, &ReadOptions::default()).unwrap()
    };
    compare(&read(old), &read(new), &[]).into_iter().map(|change| change.rule).collect()
}

fn table(properties: &str, fields: &str) -> String {
    format!("table 1 Crate {{ {properties} fields {{ field(1; Code; Code[10]) {{ }} {fields} }} }}")
}

#[test]
fn what_holds_data_is_guarded_whatever_its_access_or_obsolete_state() {
    for properties in ["", "Access = Internal;", "ObsoleteState = Removed;"] {
        let old = table("", &format!("field(2; Depth; Integer) {{ {properties} }}"));
        assert_eq!(broken(&old, &table("", "")), [Rule::AS0002], "{properties}");
    }
}

#[test]
fn code_is_guarded_only_if_others_can_name_it_and_it_is_not_obsolete() {
    let without = |prefix: &str| {
        broken(&format!("codeunit 1 Van {{ {prefix} procedure Load() begin end; }}"), "codeunit 1 Van { }")
    };
    assert_eq!(without(""), [Rule::AS0018]);
    for prefix in ["local", "internal", "[Obsolete('Use Drive', '1.0')]"] {
        assert_eq!(without(prefix), [], "{prefix}");
    }
}

#[test]
fn a_field_is_known_by_its_id() {
    let old = table("", "field(2; Depth; Integer) { }");
    assert_eq!(broken(&old, &table("", "field(2; Width; Integer) { }")), [Rule::AS0005]);
    assert_eq!(broken(&old, &table("", "field(2; Depth; Decimal) { }")), [Rule::AS0004]);
}

#[test]
fn a_field_may_move_into_the_apps_own_extension_of_its_table() {
    let field = "field(2; Depth; Integer) { }";
    let extended = format!("{} tableextension 2 More extends Crate {{ fields {{ {field} }} }}", table("", ""));
    assert_eq!(broken(&table("", field), &extended), []);
}
