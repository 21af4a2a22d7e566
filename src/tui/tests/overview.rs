//! The first view: its causes, their ways out, and what it says when something is missing.

use proptest::prelude::*;

use super::{Driver, LARGE, SMALL};
use crate::Planner;
use crate::properties::random::{TODAY, config, entries, saved, step};

#[test]
fn one_key_takes_a_way_out_and_the_bars_show_before_and_after() {
    let mut driver = Driver::demo(SMALL);
    driver.shows("58 ready  2 blocked").shows("Publish Scanner 2.0.1.0").keys("w").shows("60 ready");
    driver.shows("without the plan").keys("G").shows("cured").shows("2 → 0");
    assert!(!driver.keys("u").screen().contains("without the plan"));
}

#[test]
fn the_demos_ways_out_leave_nobody_blocked() {
    let mut driver = Driver::demo(LARGE);
    driver.keys("wwwww");
    assert!(driver.app.workbench.simulation.overview.updates.iter().all(|update| update.tally.blocked == 0));
    driver.shows("not checked").shows("not all is checked");
}

#[test]
fn enter_lists_a_causes_customers() {
    let mut driver = Driver::demo(SMALL);
    driver.keys("j<Enter>").shows("Fjordlys Møbler").shows("Saltmere Fisheries").shows(" 2 environments");
}

#[test]
fn a_cause_shows_its_line_of_al_and_opens_it() {
    let mut driver = Driver::demo(LARGE);
    let place = driver.shows("field(10; \"Battery Level\"; Integer)").keys("E").app.to_edit.take().unwrap();
    let text = std::fs::read_to_string(place.path).unwrap();
    assert!(text.lines().nth(place.line as usize - 1).unwrap().contains("Battery Level"));
}

#[test]
fn a_finding_in_a_package_shows_the_source_inside_it() {
    let source = |name: &str| {
        format!("{{ source = '{}/tests/packages/Fabrikam_Warehouse_{name}.app' }}", env!("CARGO_MANIFEST_DIR"))
    };
    let matrix = format!("app = [{{ name = 'Warehouse', release = [{}, {}] }}]", source("1.5.0.0"), source("2.0.0.0"));
    let mut driver = Driver::open(Some(&matrix), LARGE);
    let place = driver.keys("4/AS0002<Enter>").shows("Bin.Table.al:").keys("E").app.to_edit.take().unwrap();
    let copy = std::fs::read_to_string(&place.path).unwrap();
    assert!(copy.lines().nth(place.line as usize - 1).unwrap().contains("Last Counted"));
    assert!(place.path.metadata().unwrap().permissions().readonly());
}

#[test]
fn what_is_missing_names_the_command_that_brings_it() {
    let app = r#"app = [{ name = "Stock", release = [{ version = "1.0", application = "28.0" }] }]"#;
    Driver::open(Some(app), SMALL).shows("run `bcplan import LIST`").shows("run `bcplan fetch`");
    let customer = r#"environment = [{ customer = "Adatum", bc = "28.5", apps = { Stock = "1.0" } }]"#;
    let mut driver = Driver::open(Some(&format!("{app}\n{customer}")), SMALL);
    driver.shows("1 not checked").shows("run `bcplan fetch`").shows("run `bcplan import PATH`");
    assert!(!driver.screen().contains("1 ready"));
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_bars_and_causes_agree_with_the_paths(entries in entries(), steps in prop::collection::vec(step(), 0..2)) {
        let folder = saved(&entries, &steps);
        let planner = Planner::open(folder.path().join("plan.toml"), TODAY).unwrap();
        let (overview, paths) = (planner.overview(), planner.paths().collect::<Vec<_>>());
        for update in &overview.updates {
            let blocked = paths.iter().filter_map(|path| path.blocked.as_ref()).filter(|own| own.at.major() <= update.major);
            prop_assert_eq!(update.tally.blocked, blocked.count());
            prop_assert_eq!(update.tally.parts().iter().map(|(_, number)| number).sum::<usize>(), paths.len());
        }
        for (position, _) in paths.iter().enumerate().filter(|(_, path)| path.blocked.is_some() || !path.compile_checked) {
            prop_assert!(overview.causes.iter().any(|cause| cause.positions.contains(&position)));
        }
        let mut driver = Driver::open_in(Some(folder), "plan.toml", (240, 60));
        for cause in &overview.causes {
            driver.shows(&cause.summary);
        }
    }
}
