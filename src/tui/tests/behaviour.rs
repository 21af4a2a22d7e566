//! What keys and clicks do.

use std::collections::BTreeSet;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseEventKind};
use ratatui::style::{Color, Modifier};

use super::{APPEARANCE, Driver, LARGE, SMALL, events, mouse};
use crate::tui::Appearance;
use crate::tui::input::keys;
use crate::tui::runtime::terminal;
use crate::tui::views::legend;
use crate::tui::widgets::theme::Theme;

#[test]
fn the_verdict_follows_what_is_typed_and_a_mistake_keeps_the_input() {
    let mut driver = Driver::demo(SMALL);
    driver
        .keys("n4.1")
        .shows("AVS0107")
        .keys(".1")
        .shows("✓ Accepted")
        .keys("q<Enter>")
        .shows("4.1.1q")
        .shows("not a version");
    assert!(!driver.app.has_quit && driver.app.workbench.history.steps.is_empty());
}

#[test]
fn a_sketched_field_is_shipped_on_every_higher_line_first() {
    let mut driver = Driver::demo(LARGE);
    driver
        .keys("n4.1.1<Up><Up><Up><Enter>field<Enter>Bin<Enter><Enter>")
        .shows("✗ Rejected")
        .shows("in 5.1.0.0 and 4.3.0.0 first");
    driver
        .keys("<F2>5")
        .shows("✓ 1. Warehouse 5.1.0.0")
        .shows("✓ 2. Warehouse 4.3.0.0")
        .shows("✓ 3. Warehouse 4.1.1.0");
}

#[test]
fn a_step_is_edited_dropped_and_brought_back() {
    let mut driver = Driver::demo(SMALL);
    driver.keys("n<Enter>5<Enter>3.2.7<Enter>").shows("1. Warehouse 3.2.7.0").keys("d").shows("no step yet");
    driver
        .keys("u")
        .shows("Undid: dropped Warehouse 3.2.7.0")
        .keys("u")
        .shows("1. Warehouse 3.2.1.0")
        .keys("U")
        .shows("1. Warehouse 3.2.7.0");
}

#[test]
fn enter_that_outruns_the_answer_adds_what_was_typed() {
    let mut driver = Driver::demo(SMALL);
    driver.keys("n");
    events("4.1.9<Enter>").iter().for_each(|event| driver.app.handle(event));
    driver.settle();
    driver.keys("5").shows("1. Warehouse 4.1.9.0");
}

#[test]
fn customers_are_filtered_by_range_words_and_route() {
    let mut driver = Driver::demo(LARGE);
    driver.keys("3/<3.2").shows(" 7 environments").keys(" gb").shows(" 2 environments");
    driver
        .keys("<Esc>/contoso test<Enter>")
        .shows(" 1 environment ")
        .keys("<Esc>2<Up><Enter>")
        .shows("via:4.0.0.0")
        .shows(" 2 environments");
}

#[test]
fn help_runs_the_entry_that_was_typed_for() {
    Driver::demo(SMALL).keys("?cover bug<Enter>").shows("Affects");
}

#[test]
fn the_mouse_picks_tabs_apps_rows_and_columns() {
    let mut driver = Driver::demo(LARGE);
    driver
        .click("Graph")
        .click("Shipping")
        .shows("Shipping  app 4")
        .click("Customers")
        .click("Runs")
        .shows("Runs↓")
        .click("Fjordlys")
        .click("Fjordlys");
    driver.shows("╭ Fjordlys").keys("<Esc>");
    driver.send(mouse(MouseEventKind::ScrollDown, 5, 20)).shows("Warehouse  app 5").click("n hotfix").shows("Verdict");
}

#[test]
fn windows_key_releases_are_dropped_and_altgr_types() {
    let key =
        |character, modifiers, kind| Event::Key(KeyEvent::new_with_kind(KeyCode::Char(character), modifiers, kind));
    assert!(!terminal::matters(&key('n', KeyModifiers::NONE, KeyEventKind::Release)));
    assert!(!terminal::matters(&mouse(MouseEventKind::Moved, 1, 1)));
    let altgr = KeyModifiers::CONTROL | KeyModifiers::ALT;
    let mut driver = Driver::demo(SMALL);
    driver.keys("e<Tab>a").send(key('\\', altgr, KeyEventKind::Press)).send(key(
        '{',
        altgr | KeyModifiers::SHIFT,
        KeyEventKind::Press,
    ));
    driver.send(Event::Paste("b\r\n".to_owned())).shows("a\\{b ");
}

#[test]
fn interrupting_twice_quits_with_unexported_work() {
    let interrupt = Event::Key(KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL));
    let mut driver = Driver::demo(SMALL);
    assert!(!driver.keys("n<Enter>m").send(interrupt.clone()).shows("not exported").app.has_quit);
    assert!(driver.send(interrupt).app.has_quit);
}

#[test]
fn a_lit_route_stands_out_and_no_background_is_set() {
    let buffer = Driver::demo(LARGE).keys("1.").buffer();
    let lines = || buffer.content.iter().filter(|cell| cell.symbol() == "►");
    assert!(lines().any(|cell| cell.fg == Color::Cyan) && lines().any(|cell| cell.modifier.contains(Modifier::DIM)));
    assert!(
        buffer
            .content
            .iter()
            .all(|cell| cell.bg == Color::Reset && !matches!(cell.fg, Color::White | Color::Black | Color::Gray))
    );
}

#[test]
fn in_ascii_only_the_users_names_are_not() {
    for (name, keys) in super::screens::SCREENS {
        let mut driver = Driver::demo(LARGE);
        driver.app.theme = Theme::new(Appearance { is_ascii: true, ..APPEARANCE });
        let strays: String = driver
            .keys(keys)
            .screen()
            .chars()
            .filter(|character| !character.is_ascii() && !character.is_alphabetic())
            .collect();
        assert_eq!(strays, "", "{name}");
    }
}

#[test]
fn no_sign_has_two_meanings() {
    let glyphs: BTreeSet<&str> = legend::ALL.iter().map(|sign| sign.glyph).collect();
    assert_eq!(glyphs.len(), legend::ALL.len());
    // What is left are lines, bars, arrows and the pointer, which mean nothing by themselves.
    let is_sign = |character: &char| matches!(character, '■'..='◿' | '✓'..='✘' | '·') && !"►▸".contains(*character);
    for (name, keys) in super::screens::SCREENS {
        let screen = Driver::demo(LARGE).keys(keys).screen();
        let unknown = screen.chars().filter(is_sign).find(|sign| !glyphs.contains(&*sign.to_string()));
        assert_eq!(unknown, None, "{name}");
    }
}

#[test]
fn go_to_matches_letters_in_order() {
    Driver::demo(SMALL)
        .keys("/fjrdmbl")
        .shows("1 of 1")
        .keys("<Enter>")
        .shows("╭ Fjordlys Møbler")
        .shows("Shipping   1.1      ✗ 1.1");
    Driver::demo(SMALL).keys("/scan 1.5<Enter>").shows("Scanner 1.5.0.0 at BC 28");
}

#[test]
fn findings_fold_history_and_repeats() {
    let table = |field: &str| format!("table 70000 Bin {{ fields {{ field(1; Code; Code[10]) {{ }} {field} }} }}");
    let release = |version: u32, field: &str| {
        format!("[[app.release]]\nversion = \"{version}.0\"\napplication = \"28.0\"\nal = \"{}\"\n", table(field))
    };
    let releases = [release(1, "field(2; Zone; Integer) { }"), release(2, ""), release(3, ""), release(4, "")].concat();
    let customer = "[[environment]]\ncustomer = \"Adatum\"\nbc = \"29.0\"\napps = { Stock = \"4.0\" }";
    let mut driver = Driver::open(Some(&format!("[[app]]\nname = \"Stock\"\n{releases}{customer}")), LARGE);
    let folded = driver.keys("4").shows("1 error about versions").screen();
    assert!(!folded.contains("Zone") && !folded.contains("Findings ✗"));
    driver.keys("z").shows("AS0002  history").shows("Bin.Zone is gone");
}

#[test]
fn no_key_is_bound_twice() {
    for context in keys::EVERYWHERE {
        let all: Vec<_> = keys::bindings(*context).flat_map(|binding| binding.keys).collect();
        let twice = all.iter().enumerate().find(|(position, key)| all[..*position].contains(key));
        assert_eq!(twice, None, "{context:?}");
    }
}

#[test]
fn a_sketched_removal_leaves_nothing_behind_however_it_is_undone() {
    let mut driver = Driver::demo(LARGE);
    let findings = |driver: &mut Driver| driver.keys("4").app.workbench.findings.clone().unwrap();
    let before = findings(&mut driver);
    let verdict = |driver: &Driver| driver.app.form.as_ref().unwrap().findings().unwrap().1.to_vec();
    for symbol in ["table Bin", "Max Weight", "Bulk", "FindBin"] {
        let unchanged = verdict(driver.keys("1n4.1.1"));
        let remove = format!("<Up><Up><Up><Enter>Remove<Enter>{symbol}<Enter>");
        assert_ne!(verdict(driver.keys(&remove)), unchanged, "{symbol}");
        assert_eq!(verdict(driver.keys("<Del>")), unchanged, "{symbol}");
        driver.keys(&format!("<Esc>n4.1.1{remove}<Enter>"));
        assert_ne!(findings(&mut driver), before, "{symbol}");
        assert_eq!(findings(driver.keys("u")), before, "{symbol}");
        let errors = findings(driver.keys(&format!("1n4.1.1{remove}<F2>")));
        assert!(
            errors.iter().all(|finding| finding.severity != crate::Severity::Error || before.contains(finding)),
            "{symbol}"
        );
        driver.keys("u");
    }
}

#[test]
fn a_job_that_panics_loses_no_step() {
    let mut driver = Driver::open(Some(include_str!("../../../assets/demo.toml")), LARGE);
    driver.keys("n4.1.1<Enter>");
    driver.app.handle(&events("r")[0]);
    let (ticket, _) = driver.app.jobs.take().next().unwrap();
    driver.app.survive(ticket, "out of luck");
    driver
        .shows("A bug in bcplan")
        .shows("out of luck")
        .shows("rescued-plan-1.toml")
        .keys("<Esc>5")
        .shows("Warehouse 4.1.1.0");
    let rescued = driver._folder.as_ref().unwrap().path().join("rescued-plan-1.toml");
    assert_eq!(crate::Planner::open(rescued, jiff::civil::date(2026, 12, 20)).unwrap().predictions().len(), 1);
}

#[test]
fn a_fix_is_chosen_from_a_list_and_rids_customers_of_its_bug() {
    let folder = tempfile::tempdir().unwrap();
    super::example_repository::build(&folder.path().join("git")).unwrap();
    let release = |major: u32| format!("{{ source = {{ git = 'git', ref = 'v{major}.0.0', path = 'app' }} }}");
    let matrix = format!(
        "environment = [{{ customer = 'Contoso', bc = '27.5', apps = {{ Warehouse = '2.0' }} }}]\n\
         [[app]]\nname = 'Warehouse'\nbug = [{{ name = 'Whole euros', commits = ['main'] }}]\nrelease = [{}]",
        [1, 2, 3, 4].map(release).join(", ")
    );
    std::fs::write(folder.path().join("releases.toml"), matrix).unwrap();
    let mut driver = Driver::open_in(Some(folder), "releases.toml", LARGE);
    driver
        .shows("Whole euros in Warehouse: 1 environment has it")
        .shows("no fix is within reach")
        .keys("1")
        .shows("2.0.0.0*");
    driver
        .keys("p")
        .shows("Which commits are the fix?")
        .keys("cents<Enter>")
        .shows("Ship 3 releases")
        .shows("release/2.x");
    driver.keys("<Enter>0").shows("can install 2.0.1.0 today, or else rid of it with BC 28.0");
    driver.keys("5").shows("+        exit(Round(Bin.Weight * 2, Cent()));");
    let steps = driver.app.workbench.history.steps.clone();
    driver.keys("<Enter><Enter>");
    assert_eq!(driver.app.workbench.history.steps, steps, "editing a step keeps its picks");
}
