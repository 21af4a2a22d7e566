//! The Timeline, key by key.

use super::{Driver, LARGE, SMALL};

/// Alder's app stops working on BC 29, which it takes on 10 February.
const MATRIX: &str = r#"
[[app]]
name = "Stock"
release = [{ version = "1.0", application = "28.0", incompatible-from = "29.0", al = "codeunit 70000000 Pricing { }" }]

[[environment]]
customer = "Alder"
bc = "28.5"
update-on = 2027-02-10
apps = { Stock = "1.0" }
"#;
const PLAN: &str = r#"
[plan]
matrix = "releases.toml"

[[step]]
on = 2027-02-05
release = { app = "Stock", version = "1.1", application = "28.0", sketch = [] }
"#;

fn with_plan() -> Driver {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("releases.toml"), MATRIX).unwrap();
    std::fs::write(folder.path().join("plan.toml"), PLAN).unwrap();
    Driver::open_in(Some(folder), "plan.toml", SMALL)
}

#[test]
fn the_demo_shows_a_plan_that_is_under_way() {
    for (name, size) in [("timeline_small", SMALL), ("timeline_large", LARGE)] {
        insta::assert_snapshot!(name, Driver::demo_under_way(size).keys("6<Down><Down>").screen());
    }
}

#[test]
fn a_step_that_is_moved_past_an_update_leaves_its_customer_blocked() {
    let mut driver = with_plan();
    driver.keys("6G").shows("Planned for 2027-02-05; by 2027-02-10").shows("without the plan");
    assert!(!driver.keys("<Right>").shows("2027-02-12").shows("▒  1 blocked").screen().contains("without the plan"));
    driver.keys("D").shows("1 newly blocked").shows("Alder").keys("<Esc>");
    driver.keys(",,,").shows("Planned for 2027-02-09").shows("without the plan");
    driver.keys("uuuu").shows("Planned for 2027-02-05");
}

#[test]
fn no_step_is_moved_into_the_past_and_none_that_has_happened() {
    with_plan().keys(&format!("6G{}", "<Left>".repeat(9))).shows("Planned for 2026-12-20");
    Driver::demo_under_way(SMALL).keys("6G<Up><Up><Right>").shows("That step has happened");
}

#[test]
fn enter_lists_who_is_behind_a_mark() {
    with_plan()
        .keys("6<Down><Down><Right><Right>")
        .shows("They update in February 2027")
        .keys("<Enter>")
        .shows("Alder");
}

#[test]
fn a_plan_that_changed_on_disk_is_not_overwritten() {
    let mut driver = with_plan();
    let path = driver.app.request.paths[0].clone();
    driver.keys("6G<Right>e<Enter>y<Right>e<Enter>y");
    let saved = std::fs::read_to_string(&path).unwrap();
    assert!(saved.contains("2027-02-19"), "{saved}");
    std::fs::File::options().write(true).open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    driver.keys("<Right>re<Enter>").shows("has changed on disk");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), saved);
}
