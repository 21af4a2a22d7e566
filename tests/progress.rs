//! A plan over months: the facts change under it, and it says how far each step has come.

#![allow(clippy::unwrap_used)]

mod support;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;
use support::{Folder, project_file};

const STOCK: &str = "[[app]]\nname = \"Stock\"\nid = \"00000001-0000-4000-8000-000000000001\"\n";

fn release(version: &str, application: &str) -> String {
    format!(
        "[[app.release]]\nversion = \"{version}\"\napplication = \"{application}\"\nal = \"codeunit 70000000 Pricing {{ }}\"\n"
    )
}

fn step(on: &str, version: &str, application: &str) -> String {
    format!(
        "[[step]]\non = {on}\n[step.release]\napp = \"Stock\"\nversion = \"{version}\"\napplication = \"{application}\"\nsketch = []\n"
    )
}

fn ask(folder: &Folder, command: &str, today: &str) -> Value {
    folder.run(&format!("{command} plan.toml --format json --today {today}")).json()
}

fn each<'a>(list: &'a Value, key: &'a str) -> Vec<&'a Value> {
    list.as_array().unwrap().iter().map(|item| &item[key]).collect()
}

#[test]
fn a_plan_goes_from_planned_to_done_through_five_months_of_imports() {
    let folder = Folder::with_matrix(&format!("{STOCK}{}", release("1.0", "28.0")));
    let steps = step("2027-01-10", "1.1", "28.0") + &step("2027-03-01", "2.0", "29.0");
    folder.write("plan.toml", format!("[plan]\nmatrix = \"releases.toml\"\n{steps}"));
    let months = [
        ("2026-12-20", None, ["28.5,1.0", "28.5,1.0"], ["planned", "planned"]),
        ("2027-01-20", None, ["28.5,1.0", "28.5,1.0"], ["overdue", "planned"]),
        ("2027-02-20", Some(("1.1", "28.0")), ["29.4,1.1", "28.5,1.0"], ["shipped", "planned"]),
        ("2027-03-20", Some(("2.0", "29.0")), ["29.5,2.0", "29.5,1.1"], ["done", "shipped"]),
        ("2027-04-20", None, ["30.0,2.0", "30.0,2.0"], ["done", "done"]),
    ];
    for (today, shipped, [alder, birch], progress) in months {
        folder.write(
            "in/fleet.csv",
            format!("Customer,App,BC version,App version\nAlder,Stock,{alder}\nBirch,Stock,{birch}\n"),
        );
        if let Some((version, application)) = shipped {
            let id = "00000001-0000-4000-8000-000000000001";
            let manifest = serde_json::json!({ "id": id, "name": "Stock", "publisher": "Fabrikam", "version": format!("{version}.0.0"), "application": format!("{application}.0.0") });
            folder.write(&format!("in/{version}/app.json"), manifest.to_string());
            folder.write(&format!("in/{version}/Pricing.al"), "codeunit 70000000 Pricing { }");
        }
        let imported = folder.run(&format!("import in --today {today}"));
        let status = ask(&folder, "status", today);
        assert_eq!(each(&status["steps"], "progress"), progress, "on {today}, after {}", imported.out);
        assert!(!each(&status["findings"], "code").contains(&&"step-rejected".into()), "on {today}");
    }
}

#[test]
fn a_move_is_open_until_its_last_release_has_shipped() {
    let matrix = std::fs::read_to_string(project_file("examples/move-down.toml")).unwrap();
    let folder = Folder::with_matrix(&matrix);
    folder.run("move releases.toml --table Bin --from Stock --into Core --propagate --out plan.toml");
    folder.run("export plan.toml --as projects --out in");
    let planned =
        folder.run("move releases.toml --table Bin --from Stock --into Core --propagate --format json").json();
    let releases = planned["steps"].as_array().unwrap();
    let ends = |folder: &Folder| ends(&ask(folder, "paths", "2026-12-20"));
    let as_planned = ends(&folder);
    for (shipped, release) in releases.iter().enumerate() {
        let (app, version) = (release["app"].as_str().unwrap(), release["version"].as_str().unwrap());
        folder.script(&format!("bcplan import in/*-{app}-{version} --out releases.toml"), "2026-12-20");
        let step = &ask(&folder, "status", "2026-12-20")["steps"][0];
        assert_eq!(step["progress"], if shipped + 1 < releases.len() { "planned" } else { "shipped" }, "{step}");
        assert_eq!(step["shipped"].as_array().unwrap().len(), shipped + 1);
        assert_eq!(ends(&folder), as_planned, "after {app} {version}");
    }
}

#[test]
fn a_release_with_the_number_of_an_announcement_is_not_taken_for_it() {
    let folder = Folder::with_matrix(&std::fs::read_to_string(project_file("examples/move-down.toml")).unwrap());
    folder.run("move releases.toml --table Bin --from Stock --into Core --propagate --out plan.toml");
    folder.run("export plan.toml --as projects --out in");
    folder.write("in/1-Stock-1.1.0.0/app.al", "table 70000 Bin { fields { field(1; Code; Code[20]) { } } }");
    folder.run("import in/1-Stock-1.1.0.0");
    let status = ask(&folder, "status", "2026-12-20");
    assert_eq!(status["steps"][0]["progress"], "differs");
    assert!(status["steps"][0]["differences"].to_string().contains("PendingMove"), "{status}");
    assert!(each(&status["findings"], "code").contains(&&"step-rejected".into()));
}

#[test]
fn a_step_is_not_due_if_one_with_an_earlier_day_frees_its_customers() {
    let fleet = "[[environment]]\ncustomer = \"Alder\"\nbc = \"29.2\"\napps = { Stock = \"1.0\" }\n";
    let folder =
        Folder::with_matrix(&format!("{STOCK}{}incompatible-from = \"30.0\"\n{fleet}", release("1.0", "28.0")));
    let latest = |other: &str| {
        folder.write(
            "plan.toml",
            format!("[plan]\nmatrix = \"releases.toml\"\n{}{other}", step("2027-05-01", "2.0", "29.0")),
        );
        ask(&folder, "status", "2026-12-20")["steps"][0]["latest"].clone()
    };
    assert_eq!(latest(""), "2027-04-01");
    assert_eq!(latest(&step("2027-01-05", "3.0", "29.0")), Value::Null);
}

#[test]
fn a_late_release_delays_an_update_and_only_one_after_enforcement_is_sure_to_lose_the_app() {
    let fleet = "[[environment]]\ncustomer = \"Alder\"\nbc = \"29.2\"\napps = { Stock = \"1.0\" }\n";
    let folder =
        Folder::with_matrix(&format!("{STOCK}{}incompatible-from = \"30.0\"\n{fleet}", release("1.0", "28.0")));
    for (on, outlook) in
        [("2027-04-02", "29.5 until the update is tried again, from 2027-04-02"), ("2027-11-15", "29.5. Enforcement")]
    {
        folder.write("plan.toml", format!("[plan]\nmatrix = \"releases.toml\"\n{}", step(on, "2.0", "29.0")));
        let paths = folder.run("paths plan.toml").out;
        assert!(paths.contains(outlook), "{paths}");
    }
}

#[test]
fn a_comparison_tells_a_moved_step_from_a_new_and_a_dropped_one() {
    let folder = Folder::with_matrix(&format!("{STOCK}{}", release("1.0", "28.0")));
    for (file, on, other) in [("old.toml", "2027-03-01", "2.0"), ("plan.toml", "2027-03-08", "3.0")] {
        let steps = step(on, "1.1", "28.0") + &step("2027-04-01", other, "28.0");
        folder.write(file, format!("[plan]\nmatrix = \"releases.toml\"\n{steps}"));
    }
    let news = [
        "Step: Stock 1.1.0.0 on BC 28.0, planned (2027-03-08); it was planned (2027-03-01)",
        "Step: Stock 3.0.0.0 on BC 28.0, planned (2027-04-01)",
        "Dropped: Stock 2.0.0.0 on BC 28.0",
    ];
    assert_eq!(ask(&folder, "status --against old.toml", "2026-12-20")["news"], serde_json::json!(news));
}

/// What each environment runs at the horizon, and where it is blocked.
fn ends(paths: &Value) -> Vec<(Value, Value)> {
    let end = |environment: &Value| {
        (environment["path"].as_array().unwrap().last().unwrap()["apps"].clone(), environment["blocked"]["at"].clone())
    };
    paths["environments"].as_array().unwrap().iter().map(end).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(29), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn shipping_as_planned_changes_no_verdict_and_nobodys_end(
        planned in prop::sample::subsequence(vec![("1.1", "28.0"), ("1.2", "28.3"), ("2.1", "29.0"), ("3.0", "29.2"), ("3.1", "29.2")], 1..=4).prop_shuffle(),
        fleet in prop::collection::vec((prop::sample::select(vec![("28.2", "1.0"), ("28.5", "1.0"), ("29.1", "1.0"), ("29.2", "2.0")]), any::<bool>()), 1..5),
        fails_from in 29..32_u32,
    ) {
        let published = format!("{STOCK}{}incompatible-from = \"{fails_from}.0\"\n{}", release("1.0", "28.0"), release("2.0", "29.0"));
        let environment = |(position, ((bc, version), is_minor)): (usize, &((&str, &str), bool))| {
            let cadence = if *is_minor { "minor" } else { "major" };
            format!("[[environment]]\ncustomer = \"C{position}\"\nbc = \"{bc}\"\ncadence = \"{cadence}\"\napps = {{ Stock = \"{version}\" }}\n")
        };
        let fleet: String = fleet.iter().enumerate().map(environment).collect();
        let steps: String = planned.iter().map(|(version, application)| step("2026-12-20", version, application)).collect();
        let folder = Folder::new();
        folder.write("plan.toml", format!("[plan]\nmatrix = \"releases.toml\"\n{steps}"));
        let after = |count: usize| {
            let shipped: String = planned[..count].iter().map(|(version, application)| release(version, application)).collect();
            folder.write("releases.toml", format!("{published}{shipped}{fleet}"));
            let paths = folder.run("paths plan.toml --to 31 --format json").json();
            (each(&paths["findings"], "code").contains(&&"step-rejected".into()), ends(&paths))
        };
        let as_planned = after(0);
        for count in 1..=planned.len() {
            prop_assert_eq!(&after(count), &as_planned, "after {} of {:?}", count, planned);
        }
    }
}
