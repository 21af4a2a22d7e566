//! Whole journeys through the terminal UI, on the real program.

mod support;

use serde_json::Value;
use support::terminal::{BACK_TAB, DOWN, ENTER, F2, LEFT, RIGHT, TAB, Terminal};
use support::{Folder, project_file};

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
        .sees("1. Warehouse 3.2.1.0 on BC 27.0  Accepted")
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
    assert!(folder.read("plan.md").contains("- [ ] Publish Shipping 1.1.0.0: take-over"));
}

#[test]
fn a_move_through_to_its_patches() {
    let folder = Folder::new();
    let matrix = project_file("tests/projects/releases.toml");
    let mut terminal = start(&folder, &[matrix.to_str().unwrap()], LARGE);
    terminal.press(BACK_TAB).sees("Warehouse  app 4 of 4").press("m").sees("what moves").press(ENTER);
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
    terminal.press("r").sees("did you mean `customer`?").press(ENTER).no_longer_sees("Cannot reload");
    folder.write(
        "releases.toml",
        matrix + "\n[[environment]]\ncustomer = \"New\"\nbc = \"27.5\"\napps = { Warehouse = \"3.2\" }\n",
    );
    terminal.press("r").sees("61 environments").sees("offered 17").sees("Plan ✗1*");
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
