//! Editing the matrix, key by key.

use std::fs;
use std::path::PathBuf;

use super::{Driver, SMALL};

const MATRIX: &str = r#"# Ours.
[[environment]]
customer = "Alder"
bc = "28.3" # since May
apps = { Stock = "1.0" }

[[app]]
name = "Stock"

# The first.
[[app.release]]
version = "1.0"
application = "28.0"
"#;
const CORRECT_ALDER: &str = "A<Right><Down>Alder<Down><Down>28.5<Enter>";

fn open(text: &str) -> (Driver, PathBuf) {
    let driver = Driver::open(Some(text), SMALL);
    let path = driver.app.request.paths[0].join("releases.toml");
    (driver, path)
}

#[test]
fn a_correction_is_saved_only_when_asked_and_keeps_the_rest_of_the_file() {
    for text in [MATRIX.to_owned(), MATRIX.replace('\n', "\r\n")] {
        let (mut driver, path) = open(&text);
        driver.keys(CORRECT_ALDER).keys("3").shows("28.5");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
        driver.keys("<Ctrl+S>").shows("Saved");
        assert_eq!(fs::read_to_string(&path).unwrap(), text.replace("28.3", "28.5"));
        driver.keys("u").shows("28.3").keys("<Ctrl+S>");
        assert_eq!(fs::read_to_string(&path).unwrap(), text);
    }
}

#[test]
fn a_file_that_changed_on_disk_is_not_overwritten_until_it_is_read_again() {
    let (mut driver, path) = open(MATRIX);
    let theirs = MATRIX.replace("# Ours.", "# Theirs.");
    driver.keys(CORRECT_ALDER);
    fs::write(&path, &theirs).unwrap();
    driver.keys("<Ctrl+S>");
    assert_eq!(fs::read_to_string(&path).unwrap(), theirs);
    driver.keys("r<Ctrl+S>");
    assert_eq!(fs::read_to_string(&path).unwrap(), theirs.replace("28.3", "28.5"));
}

#[test]
fn a_value_that_the_matrix_would_refuse_is_not_taken() {
    let (mut driver, _) = open(MATRIX);
    driver.keys("A<Right><Down>Alder<Down><Down>soon<Enter>").shows("Edit the matrix");
    driver.keys("<Esc><Ctrl+S>").shows("no edits");
}

#[test]
fn a_new_user_gets_from_the_demo_to_a_graph_of_their_own() {
    let mut driver = Driver::demo_under_way(SMALL);
    driver.keys("wN<Down>Stock<Down>1.0<Down>28.0<Enter>A<Right><Down>Alder<Down><Down>28.3<Down>Stock 1.0<Enter>");
    driver.keys("1").shows("Stock  app 1 of 1").shows("●1");
    assert!(driver.app.workbench.history.steps.is_empty());
}

#[test]
fn a_reload_names_an_entry_that_both_have_changed() {
    let (mut driver, path) = open(MATRIX);
    driver.keys(CORRECT_ALDER);
    fs::write(&path, MATRIX.replace("28.3", "28.4")).unwrap();
    driver.keys("r").shows("Alder has changed on disk too").keys("u3").shows("28.4");
}
