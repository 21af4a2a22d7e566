//! Source, and the packages that Microsoft's compiler made of it, must tell the same story.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::{Folder, headlines, sample, text};

const WAREHOUSE: [&str; 4] = ["1.0", "1.5", "2.0", "3.0"];

/// The source and the package of a version of Warehouse or Core.
fn forms(app: &str, version: &str) -> [String; 2] {
    [format!("{}-{version}", app.to_lowercase()), format!("Fabrikam_{app}_{version}.0.0.app")]
}

fn diff(old: &str, new: &str) -> Vec<Value> {
    Folder::new().findings(&["diff", &sample(old), &sample(new)])
}

/// Each finding without its place, which only source has.
fn verdicts<'a>(findings: impl IntoIterator<Item = &'a Value>) -> Vec<String> {
    let verdict =
        |finding: &Value| ["code", "severity", "symbol", "schema"].map(|key| finding[key].to_string()).join(" ");
    let mut verdicts: Vec<_> = findings.into_iter().map(verdict).collect();
    verdicts.sort();
    verdicts
}

#[test]
fn every_step_of_the_warehouse_story_is_the_same_in_any_form() {
    for (from, to) in WAREHOUSE.iter().flat_map(|from| WAREHOUSE.map(|to| (*from, to))) {
        let (old, new) = (forms("Warehouse", from), forms("Warehouse", to));
        let expected = verdicts(&diff(&old[0], &new[0]));
        for (old, new) in [(&old[0], &new[1]), (&old[1], &new[0]), (&old[1], &new[1])] {
            assert_eq!(verdicts(&diff(old, new)), expected, "{old} to {new}");
        }
    }
}

#[test]
fn the_hotfix_passes_against_previous_and_fails_against_next() {
    assert!(diff("warehouse-1.0", "warehouse-1.5").is_empty());
    let findings = diff("warehouse-1.5", "warehouse-2.0-symbols-only.app");
    assert_eq!(headlines(&findings), [r#"AS0002 "Storage Bin"."Last Counted""#]);
    assert!(text(&findings[0], "file").ends_with("Bin.Table.al"));
    assert_eq!((&findings[0]["line"], &findings[0]["schema"]), (&10.into(), &true.into()));
}

#[test]
fn a_takeover_is_checked_against_its_source_in_either_form() {
    for ((old, new), source) in forms("Core", "1.0").iter().zip(&forms("Core", "2.0")).zip(&forms("Warehouse", "3.0")) {
        assert_eq!(headlines(&diff(old, new)), [r#"AS0116 "Storage Zone""#]);
        assert!(Folder::new().findings(&["diff", &sample(old), &sample(new), "--with", &sample(source)]).is_empty());
    }
}

#[test]
fn a_release_compared_with_itself_has_no_findings() {
    let warehouse = WAREHOUSE.map(|version| forms("Warehouse", version));
    let core = ["1.0", "2.0"].map(|version| forms("Core", version));
    let pairs = ["pairs-old", "pairs-new"].map(|name| [name.to_owned(), format!("{name}.app")]);
    for [source, package] in warehouse.iter().chain(&core).chain(&pairs) {
        // Copies, because objects from one and the same file are not compared at all.
        let folder = Folder::new();
        folder.write("copy.app", fs::read(sample(package)).unwrap());
        for file in fs::read_dir(sample(source)).unwrap().map(Result::unwrap) {
            folder.write(&format!("copy/{}", file.file_name().display()), fs::read(file.path()).unwrap());
        }
        for (old, new) in [(source, "copy"), (source, "copy.app"), (package, "copy"), (package, "copy.app")] {
            assert_eq!(headlines(&folder.findings(&["diff", &sample(old), new])), [""; 0], "{old} to {new}");
        }
    }
}

/// A package lacks two things, and the findings differ in nothing else. It has no local procedures, so one that became
/// local seems gone. And it gives another app's table by its id, which cannot be compared with a name.
#[test]
fn the_pairs_give_the_same_findings_as_far_as_a_package_can_tell() {
    let expected = diff("pairs-old", "pairs-new");
    for (old, new) in
        [("pairs-old.app", "pairs-new"), ("pairs-old", "pairs-new.app"), ("pairs-old.app", "pairs-new.app")]
    {
        let (is_mixed, found) = (old.ends_with(".app") != new.ends_with(".app"), diff(old, new));
        let became_local: BTreeSet<_> = (expected.iter().filter(|_| new.ends_with(".app")))
            .filter(|finding| {
                ["to local", "no longer an event"].iter().any(|end| text(finding, "message").ends_with(end))
            })
            .map(|finding| text(finding, "symbol"))
            .collect();
        let can_tell = |finding: &&Value| {
            let is_foreign_table = text(finding, "message").contains("changes SourceTable from Host");
            !(became_local.contains(text(finding, "symbol")) || is_mixed && is_foreign_table)
        };
        assert_eq!(
            verdicts(found.iter().filter(can_tell)),
            verdicts(expected.iter().filter(can_tell)),
            "{old} to {new}"
        );
        for symbol in &became_local {
            assert!(
                found.iter().any(|finding| finding["symbol"] == *symbol && finding["severity"] == "error"),
                "{symbol}"
            );
        }
    }
}

#[test]
fn every_finding_has_a_symbol_a_place_and_advice() {
    let findings = diff("pairs-old", "pairs-new");
    assert!(findings.len() > 500);
    for finding in findings {
        assert!(["symbol", "file", "advice"].iter().all(|key| !text(&finding, key).is_empty()), "{finding}");
        assert!(finding["line"].is_u64() && finding["schema"].is_boolean(), "{finding}");
    }
}
