//! Runs the cases in `tests/cases`, each as a test of its own name. `tests/cases/README.md` describes them.
#![allow(clippy::unwrap_used, clippy::panic)]

mod cases;
#[path = "../support/mod.rs"]
mod support;
mod types;
mod uses;

use std::collections::BTreeSet;

use libtest_mimic::{Arguments, Trial};

/// The trials of one file, and the codes that they want to see.
#[derive(Default)]
struct Suite {
    trials: Vec<Trial>,
    codes: BTreeSet<String>,
}

impl Suite {
    /// `differences` says what the program got wrong.
    fn add(&mut self, file: &str, name: &str, differences: impl FnOnce() -> Vec<String> + Send + 'static) {
        let run = || Some(differences()).filter(|all| !all.is_empty()).map_or(Ok(()), |all| Err(all.join("\n").into()));
        self.trials.push(Trial::test(format!("{file}: {name}"), run));
    }
}

fn read(file: &str) -> String {
    std::fs::read_to_string(support::project_file("tests/cases").join(file)).unwrap()
}

fn main() -> std::process::ExitCode {
    let mut suite = Suite::default();
    let mut files: Vec<String> = support::files_in(&support::project_file("tests/cases")).into_keys().collect();
    files.retain(|file| file.ends_with(".toml"));
    assert!(!files.is_empty());
    files.iter().for_each(|file| cases::add(&mut suite, file));
    ["uses.json", "programs.json"].into_iter().for_each(|file| uses::add(&mut suite, file));
    types::add(&mut suite, "types.json");

    let all = bcplan::explanations().into_iter().map(|explanation| explanation.code.to_owned());
    let without_case: Vec<String> = all.filter(|code| !suite.codes.contains(code)).collect();
    suite.add("codes", "every code has a case that produces it", || without_case);
    libtest_mimic::run(&Arguments::from_args(), suite.trials).exit_code()
}
