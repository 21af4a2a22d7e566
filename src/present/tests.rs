use super::*;
use crate::{Planner, Readiness};

fn planner(matrix: &str) -> (Planner, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("releases.toml"), matrix).unwrap();
    (Planner::open(folder.path().join("releases.toml"), jiff::civil::date(2026, 12, 20)).unwrap(), folder)
}

#[test]
fn a_span_names_its_last_release_and_not_the_one_after() {
    let span = |first: &str, end: &str| bc_span(first.parse().unwrap(), end.parse().unwrap());
    assert_eq!(span("28.0", "28.3"), "BC 28.0 to 28.2");
    assert_eq!(span("28.0", "29.0"), "BC 28.0 to 28.5");
    assert_eq!(span("28.5", "29.0"), "BC 28.5 only");
}

#[test]
fn a_cause_names_the_release_and_the_major_and_its_customers_are_counted() {
    let (planner, _folder) = planner(
        r#"app = [{ name = "Stock", release = [{ version = "1.0", application = "28", incompatible-from = "30" }] }]
        environment = [
            { customer = "Adatum", bc = "29.0", apps = { Stock = "1.0" } },
            { customer = "Contoso", name = "Test", bc = "29.0", apps = { Stock = "1.0" } },
            { customer = "Relecloud", bc = "29.0", apps = { Stock = "1.0" } },
        ]"#,
    );
    let cause = planner.overview().causes.remove(0);
    assert_eq!((cause.readiness, cause.environments.len()), (Readiness::Blocked, 3));
    assert!(cause.summary.contains("Stock 1.0") && cause.summary.contains("30"), "{}", cause.summary);
    assert_eq!(environment_names(planner.matrix(), &[0, 1, 2], 3), "Adatum, Contoso (Test) and Relecloud");
    assert_eq!(environment_names(planner.matrix(), &[0, 1, 2], 1), "Adatum and 2 more");
}
