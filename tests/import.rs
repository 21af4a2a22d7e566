//! `bcplan import` as a user runs it. What it makes of each kind of input is tested in `src/import/tests`.
#![cfg(feature = "terminal")]
#![allow(clippy::unwrap_used)]

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const PACKAGES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/packages");
const CUSTOMERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/customers");

struct Desk(TempDir);

impl Desk {
    fn with_list(text: &str) -> Self {
        let desk = Self(TempDir::new().unwrap());
        fs::write(desk.0.path().join("list.csv"), text).unwrap();
        desk
    }

    fn matrix(&self) -> PathBuf {
        self.0.path().join("releases.toml")
    }

    /// All that a run printed, which must end with `code`.
    fn run(&self, code: i32, arguments: &[&str]) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bcplan"));
        let output = command.current_dir(self.0.path()).args(arguments).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{output:?}");
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    }

    fn json(&self, code: i32, arguments: &[&str]) -> Value {
        serde_json::from_str(&self.run(code, &[arguments, &["--format", "json"]].concat())).unwrap()
    }
}

#[test]
fn packages_and_customers_become_a_matrix_that_plans() {
    let desk = Desk::with_list("");
    let account = desk.run(0, &["import", PACKAGES, CUSTOMERS]);
    assert!(account.contains("+ Warehouse 1.5.0.0: BC 25.0, from "), "{account}");
    assert!(account.contains("Wrote releases.toml, with 5 apps, 8 releases and 6 environments."), "{account}");

    let paths = desk.json(1, &["paths", "releases.toml", "--today", "2026-05-01"]);
    let environments = paths["environments"].as_array().unwrap().iter();
    let blocked: Vec<_> = environments.filter(|own| !own["blocked"].is_null()).map(|own| &own["customer"]).collect();
    assert_eq!(blocked, ["Litware", "Nørrebro Kaffe"]);

    let written = fs::read(desk.matrix()).unwrap();
    let again = desk.json(0, &["import", PACKAGES, CUSTOMERS]);
    assert_eq!([&again["changed"], &again["written"]], [false, false]);
    assert_eq!(fs::read(desk.matrix()).unwrap(), written);
}

#[test]
fn a_dry_run_tells_and_does_not_write() {
    let desk = Desk::with_list("Customer,BC,Core\nAdatum,27.1,1.0\n");
    assert!(desk.run(0, &["import", "list.csv", "--dry-run"]).starts_with("Would add\n  + Core"));
    let account = desk.json(0, &["import", "list.csv", "--dry-run"]);
    assert_eq!([&account["changed"], &account["written"]], [true, false]);
    assert_eq!([&account["entries"][1]["outcome"], &account["entries"][1]["subject"]], ["added", "Adatum"]);
    assert!(!desk.matrix().exists());
}

#[test]
fn flags_say_what_a_list_does_not() {
    let desk = Desk::with_list("WMS;Other\n1,1;2.0\n");
    let flags = "import list.csv --column WMS=app:Warehouse --customer Adatum --environment Test --bc BC27 --app ware*";
    let flags: Vec<&str> = flags.split(' ').collect();
    assert!(desk.run(2, &flags).contains("list.csv: cell A2 (WMS): it is stored as a number"));
    let account = desk.run(0, &[&flags[..], &["--trust-numbers", "--app", "Cor", "--column", "Nmae=ignore"]].concat());
    assert!(account.contains("Adatum (Test): BC 27.0 with Warehouse 1.1.0.0\n"), "{account}");
    assert!(account.contains("--app Cor: no app has") && account.contains("--column Nmae: no list has"), "{account}");
}

#[test]
fn a_failed_import_leaves_the_matrix_as_it_was() {
    let desk = Desk::with_list("Customer,BC\nAdatum,27.1\nContoso,soon\n");
    fs::write(desk.matrix(), "# Ours\n").unwrap();
    assert!(desk.run(2, &["import", PACKAGES, "list.csv"]).contains("cell B3"));
    assert!(desk.run(2, &["import", "releases.toml"]).contains("--out"));
    let mut permissions = fs::metadata(desk.matrix()).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(desk.matrix(), permissions).unwrap();
    assert!(desk.run(2, &["import", PACKAGES]).contains("releases.toml: it is read-only"));
    assert_eq!(fs::read_to_string(desk.matrix()).unwrap(), "# Ours\n");
    assert_eq!(fs::read_dir(desk.0.path()).unwrap().count(), 2);
}
