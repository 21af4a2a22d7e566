//! Whole journeys through the terminal UI, on the real program.

mod support;

use std::time::Duration;

use serde_json::Value;
use support::terminal::{BACK_TAB, CONTROL_O, DOWN, ENTER, F2, LEFT, RIGHT, TAB, Terminal};
use support::{Folder, files_in, project_file};

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (160, 45);

fn start(folder: &Folder, arguments: &[&str], size: (u16, u16)) -> Terminal {
    let mut terminal = Terminal::start(folder.path(), arguments, size, &[]);
    terminal.sees("? help");
    terminal
}

#[test]
fn open_hotfix_move_undo_export_reopen() {
    let folder = Folder::with_demo();
    let mut terminal = start(&folder, &[], SMALL);
    terminal.press("n").sees("Rejected").sees("3.2.1.0").press(F2).sees("Accepted: Warehouse 3.2.1.0");
    terminal.press("m").sees("what moves").press(ENTER).sees("What moves?").press("Storage").press(ENTER);
    terminal.sees("it blocks customers").press(ENTER).sees("Plan ◆2*");
    terminal.press("u").sees("Undid: added Move Storage Zone").sees("Plan ◆1*");
    terminal.press("q").sees("not exported").press("n").no_longer_sees("not exported");
    terminal.press("e").sees("Write it").press(ENTER).sees("Wrote plan.toml").press("q");
    assert_eq!(terminal.ends(), 0);
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    assert!(!terminal.screen().bracketed_paste() && !terminal.screen().hide_cursor());

    let mut terminal = start(&folder, &["plan.toml"], SMALL);
    terminal
        .press("5")
        .sees("1. Warehouse 3.2.1.0 on BC 28.0  Accepted")
        .press("J")
        .sees("FirstBin obsolete")
        .press("q");
    assert_eq!(terminal.ends(), 0);
    assert_eq!(folder.run("export plan.toml --as toml").out, folder.read("plan.toml"));
}

#[test]
fn a_lateral_move_with_a_companion() {
    let folder = Folder::new();
    let mut terminal = start(&folder, &[project_file("examples/move-lateral.toml").to_str().unwrap()], LARGE);
    terminal
        .press("1")
        .press(TAB)
        .sees("Stock  app 2 of 2")
        .press("m")
        .sees("what moves")
        .press(ENTER)
        .sees("is in the key")
        .press(ENTER);
    terminal.sees("Direction: lateral").sees("Companions: Dock State").sees("Stock Common 1.0.0.0 take-companions");
    terminal.press(ENTER).sees("Plan ◆1*").press("5").sees("enum Dock State goes to Stock Common");
    terminal.press("e").sees("Write it").press(RIGHT).press(ENTER).sees("Wrote plan.md");
    assert!(folder.read("plan.md").contains("- [ ] Publish Shipping 1.1.0.0 take-over"));
}

#[test]
fn a_move_through_to_its_patches() {
    let folder = Folder::new();
    let matrix = project_file("tests/projects/releases.toml");
    let mut terminal = start(&folder, &[matrix.to_str().unwrap()], LARGE);
    terminal.press("1").press(BACK_TAB).sees("Warehouse  app 4 of 4").press("m").sees("what moves").press(ENTER);
    terminal.sees("What moves?").press("Dock").press(ENTER).sees("Companions: Bin State").press(ENTER).sees("Plan ◆1*");
    terminal.press("5").sees("+  \"version\": \"1.1.0.0\"");
    assert_ne!(terminal.colour_of("+  \"version"), terminal.colour_of("-  \"version"));
    terminal.press("e").sees("Write it").press(LEFT).sees("‹ Patches ›").press(ENTER).sees("Wrote patches");
    assert!(folder.read("patches/2-Core-1.1.0.0.patch").contains("+    MovedFrom = '00000002-"));
}

#[test]
fn a_blocked_customer_is_freed() {
    let folder = Folder::new();
    let mut terminal = start(&folder, &[project_file("examples/staged-pte.toml").to_str().unwrap()], SMALL);
    terminal.sees("Findings ✗1").press("b").sees("Stage Labels 2.0.0.0").sees("Adatum").press(ENTER);
    terminal.sees("freeing 1 blocked").no_longer_sees("Findings ✗1");
    terminal.press("e").sees("Write it").press(ENTER).sees("Wrote plan.toml");
    assert_eq!(folder.run("paths plan.toml --format json").json()["environments"][0]["blocked"], Value::Null);
}

#[test]
fn the_overview_frees_a_customer_with_one_key() {
    let folder = Folder::new();
    let mut terminal = start(&folder, &[project_file("examples/staged-pte.toml").to_str().unwrap()], SMALL);
    terminal.sees("1 blocked").sees("w Stage Labels 2.0.0.0").press("w").sees("cured").sees("without the plan");
}

/// A matrix with Core 1.0, and beside it the project of its next version.
fn with_hotfix_project() -> Folder {
    let folder = Folder::with_matrix("app = [{ name = \"Core\", release = [{ source = \"released\" }] }]");
    for (name, bytes) in files_in(&project_file("tests/projects/core")) {
        let text = String::from_utf8_lossy(&bytes).into_owned();
        folder.write(&format!("hotfixes/next/{name}"), text.replacen("\"1.0.0.0\"", "\"1.0.1.0\"", 1));
        folder.write(&format!("released/{name}"), text);
    }
    folder
}

#[test]
fn a_completed_source_is_watched_and_the_verdict_follows_each_save() {
    let (folder, file) = (with_hotfix_project(), "hotfixes/next/Unit.Table.al");
    let (mut terminal, table) = (start(&folder, &[], LARGE), folder.read(file));
    terminal
        .press("n")
        .sees("Verdict")
        .press(DOWN)
        .press(DOWN)
        .press(DOWN)
        .press("hot")
        .press(TAB)
        .press("n")
        .press(TAB);
    terminal.sees("next").sees("Accepted").no_longer_sees("for a sketch").quiet_for(Duration::from_millis(300));
    folder.write(file, table.replace("Code[10]", "Code[5]"));
    terminal.sees("Rejected").press(ENTER).sees("Plan ✗1*");
    folder.write(file, table);
    terminal.sees("Plan ◆1*");
}

#[test]
fn a_published_project_is_still_watched_once_it_has_been_replaced() {
    let (folder, file) = (with_hotfix_project(), "hotfixes/next/Bins.Mgt/Unit.Table.al");
    let releases = "[{ source = 'released' }, { source = 'hotfixes/next' }]";
    folder.write("releases.toml", format!("app = [{{ name = 'Core', release = {releases} }}]"));
    let (table, manifest) = (folder.read("released/Unit.Table.al"), folder.read("hotfixes/next/app.json"));
    let mut terminal = start(&folder, &[], LARGE);
    terminal.press("4").sees("No rule finds anything").quiet_for(Duration::from_millis(300));
    std::fs::remove_dir_all(folder.path().join("hotfixes")).unwrap();
    terminal.no_longer_sees("No rule finds anything").quiet_for(Duration::from_millis(300));
    folder.write(file, table.replace("Code[10]", "Code[5]"));
    folder.write("hotfixes/next/app.json", manifest.replace("1.0.1.0", "1.0.7.0"));
    terminal.sees("1.0.0.0 → 1.0.7.0");
    folder.write(file, table);
    terminal.sees("No rule finds anything");
    std::fs::rename(folder.path().join("hotfixes/next/Bins.Mgt"), folder.path().join("trash")).unwrap();
    terminal.sees("table Unit is gone");
    std::fs::rename(folder.path().join("hotfixes"), folder.path().join("old")).unwrap();
    terminal.no_longer_sees("table Unit is gone");
}

#[test]
fn a_source_is_picked_from_a_list() {
    let folder = with_hotfix_project();
    let mut terminal = start(&folder, &[], SMALL);
    terminal.press("n").sees("Verdict").press(DOWN).press(DOWN).press(DOWN).press(CONTROL_O).sees("AL project");
    terminal.press("hfnx").sees("1 of 1").press(ENTER).no_longer_sees("AL project").sees("hotfixes").sees("Accepted");
}

#[cfg(unix)]
#[test]
fn the_editor_gets_the_place_and_the_keyboard() {
    let folder = with_hotfix_project();
    folder
        .write("releases.toml", folder.read("releases.toml").replace("}] }]", "}, { source = \"hotfixes/next\" }] }]"));
    folder.write("hotfixes/next/Unit.Table.al", folder.read("released/Unit.Table.al").replace("Code[10]", "Code[5]"));
    folder.write(
        "editor",
        "echo \"editing at $1\"; read -r length; cp released/Unit.Table.al \"$2\"; echo $length >typed",
    );
    let mut terminal = Terminal::start(folder.path(), &[], SMALL, &[("VISUAL", "sh editor")]);
    terminal.sees("? help").press("4").sees("7 │").sees("Code[5]").press("E").sees("editing at +7");
    assert!(!terminal.screen().alternate_screen());
    terminal.press("quit\r").sees("Findings").no_longer_sees("Findings ✗1").sees("again");
    assert_eq!(folder.read("typed"), "quit\n");
    assert_eq!(terminal.press("q").ends(), 0);
}

#[test]
fn a_form_stages_a_version_for_a_filtered_group() {
    let folder = Folder::new();
    let mut terminal = start(&folder, &[project_file("examples/staged-pte.toml").to_str().unwrap()], LARGE);
    terminal.press("o").sees("install a version").press(RIGHT).sees("stage a version");
    terminal.press(TAB).press(TAB).press(TAB).press("blocked").sees("freed 1").press(ENTER).sees("Plan ◆1*");
    terminal.press("5").sees("Adatum: stage Labels 2.0.0.0");
}

#[test]
fn cover_turns_into_steps_with_one_key() {
    let folder = Folder::with_demo();
    let mut terminal = start(&folder, &[], LARGE);
    terminal
        .press("c")
        .sees("Proposal")
        .press(">=3.0, <4.2")
        .sees("Ship 4 releases")
        .sees("3.0.1.0 for application 26.0");
    terminal.press(ENTER).sees("Plan ◆4*").press("e").sees("Write it").press(ENTER).sees("Wrote plan.toml");
    let again = folder.run("cover plan.toml --app Warehouse --affects '>=3.0, <4.2' --format json").json();
    assert_eq!((&again["releases"], &again["unreached"]), (&serde_json::json!([]), &serde_json::json!([])));
}

#[test]
fn a_reload_keeps_the_steps_and_survives_a_mistake() {
    let folder = Folder::with_demo();
    let matrix = folder.read("releases.toml");
    let mut terminal = start(&folder, &[], LARGE);
    terminal.press("n").sees("Rejected").press(ENTER).sees("Plan ✗1*");
    folder.write("releases.toml", matrix.replacen("customer =", "costumer =", 1));
    terminal
        .press("r")
        .sees("did you mean `customer`?")
        .press(ENTER)
        .no_longer_sees("Cannot reload")
        .sees("not reloaded");
    folder.write(
        "releases.toml",
        matrix + "\n[[environment]]\ncustomer = \"New\"\nbc = \"28.1\"\napps = { Warehouse = \"3.2\" }\n",
    );
    terminal.press("r").sees("61 environments").press("1").sees("offered 14").sees("Plan ✗1*");
}

#[test]
fn without_colour_the_selection_still_shows() {
    let folder = Folder::new();
    let mut terminal = Terminal::start(folder.path(), &[], SMALL, &[("NO_COLOR", "1")]);
    terminal
        .sees("? help")
        .press("3")
        .press(DOWN)
        .wait_until("the second row selected", |screen| screen.cell(4, 10).unwrap().inverse());
    let cells = (0..SMALL.1).flat_map(|row| (0..SMALL.0).map(move |column| (row, column)));
    let coloured =
        cells.filter(|(row, column)| terminal.screen().cell(*row, *column).unwrap().fgcolor() != vt100::Color::Default);
    assert_eq!(coloured.count(), 0);
}

#[test]
fn a_mistake_in_the_file_is_told_on_the_normal_screen() {
    let folder = Folder::with_matrix("[[app]]\nnmae = \"Stock\"\n");
    let mut terminal = Terminal::start(folder.path(), &[], SMALL, &[]);
    assert_eq!(terminal.sees("did you mean `name`?").ends(), 2);
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_the_terminal_as_it_was_and_the_plan_in_a_file() {
    for signal in ["TERM", "HUP"] {
        let folder = Folder::with_demo();
        let mut terminal = start(&folder, &[], SMALL);
        terminal.press("n4.1.1").sees("Accepted").press(ENTER).sees("Plan ◆1*");
        assert!(terminal.is_raw());
        terminal.send(signal);
        assert_ne!(terminal.sees("rescued-plan-1.toml").ends(), 0);
        assert!(!terminal.is_raw() && !terminal.screen().hide_cursor());
        assert!(folder.read("rescued-plan-1.toml").contains("4.1.1.0"));
    }
}

#[cfg(unix)]
#[test]
fn control_z_gives_the_terminal_back_until_the_program_goes_on() {
    let folder = Folder::with_demo();
    let mut terminal = start(&folder, &[], SMALL);
    terminal.press("\x1a").wait_until("the normal screen", |screen| !screen.alternate_screen());
    // It may not have stopped yet, and then the signal to go on is lost.
    while !terminal.quiet_for(Duration::from_millis(50)).screen().alternate_screen() {
        assert!(!terminal.screen().contents().contains("What to do"));
        terminal.send("CONT");
    }
    assert!(terminal.sees("What to do").is_raw());
    assert_eq!(terminal.press("q").ends(), 0);
}
