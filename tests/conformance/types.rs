//! `impact` against what Microsoft's compiler said of each pair of types, in contexts such as an assignment.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use bcplan::Severity;
use serde::Deserialize;

use crate::uses::{Files, impact};
use crate::{Suite, read};

#[derive(Deserialize)]
struct Answers {
    host: String,
    types: Vec<String>,
    /// The compiler's error for each letter.
    codes: BTreeMap<char, String>,
    contexts: Vec<Context>,
}

#[derive(Deserialize)]
struct Context {
    name: String,
    /// AL, in which `$A` and `$B` are the two types, `$a` is the first one's number and `$n` the pair's.
    #[serde(default)]
    host: String,
    app: String,
    /// A row for each first type, with a letter for each second: a dot if it compiles, and a space if it was not asked.
    answers: Vec<String>,
}

impl Answers {
    fn differences(&self, context: &Context) -> Vec<String> {
        let fill = |text: &str, a: usize, b: usize| {
            let typed = text.replace("$A", &self.types[a]).replace("$B", &self.types[b]);
            typed.replace("$a", &a.to_string()).replace("$n", &(100_000 + 100 * a + b).to_string()) + "\n"
        };
        let rows = context.answers.iter().enumerate();
        let asked = rows.flat_map(|(a, row)| row.chars().enumerate().map(move |(b, letter)| (a, b, letter)));
        let pairs: Vec<(usize, usize, char)> = asked.filter(|(.., letter)| *letter != ' ').collect();
        let firsts: BTreeSet<usize> = pairs.iter().map(|(a, ..)| *a).collect();
        let project = |text: String| Files::from([("app.al".to_owned(), text)]);
        let host =
            project(firsts.into_iter().fold(format!("{}\n", self.host), |text, a| text + &fill(&context.host, a, a)));
        let findings =
            impact(&project(pairs.iter().map(|(a, b, _)| fill(&context.app, *a, *b)).collect()), &[&host], "16.0");
        let errors = findings.iter().filter(|finding| finding.severity == Severity::Error);
        let found: BTreeMap<u32, &str> = errors.map(|error| (error.line.unwrap(), error.code)).collect();
        let difference = |(line, (a, b, letter)): (u32, (usize, usize, char))| {
            let (found, wanted) = (found.get(&line).copied(), self.codes.get(&letter).map(String::as_str));
            (found != wanted).then(|| format!("{} and {} give {found:?}, not {wanted:?}", self.types[a], self.types[b]))
        };
        (1..).zip(pairs).filter_map(difference).collect()
    }
}

pub fn add(suite: &mut Suite, file: &str) {
    let answers: Arc<Answers> = Arc::new(serde_json::from_str(&read(file)).unwrap());
    suite.codes.extend(answers.codes.values().cloned());
    for (position, context) in answers.contexts.iter().enumerate() {
        let answers = Arc::clone(&answers);
        suite.add(file, &context.name, move || answers.differences(&answers.contexts[position]));
    }
}
