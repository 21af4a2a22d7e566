//! `impact` against what Microsoft's compiler said of small files, as the app that they use changes.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use bcplan::{Finding, Severity, Surroundings};
use serde::Deserialize;
use serde_json::json;

use crate::support::{Folder, project_file};

#[derive(Deserialize)]
struct Suite {
    host: BTreeMap<String, String>,
    files: BTreeMap<String, String>,
    changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Change {
    name: String,
    edits: Vec<(String, String)>,
    /// By file, each line with its code.
    errors: BTreeMap<String, Vec<(u32, String)>>,
    warnings: BTreeSet<String>,
}

impl Change {
    /// Counts in `same_codes` whether each rejected file has one of the compiler's codes.
    fn fault(&self, file: &str, findings: &[Finding], same_codes: &mut Vec<bool>) -> Option<String> {
        let own = findings
            .iter()
            .filter(|finding| finding.file.as_deref().is_some_and(|path| std::path::Path::new(path).ends_with(file)));
        let errors: Vec<&Finding> = own.clone().filter(|finding| finding.severity == Severity::Error).collect();
        let is_right = match self.errors.get(file) {
            Some(wanted) => {
                same_codes.push(errors.iter().any(|found| wanted.iter().any(|(_, code)| code == found.code)));
                errors.iter().any(|found| wanted.iter().any(|(line, _)| Some(*line) == found.line))
            }
            None => errors.is_empty() && (own.count() > 0 || !self.warnings.contains(file)),
        };
        (!is_right).then(|| format!("{}: {file} has {errors:?}", self.name))
    }
}

/// What differs from the compiler, and every code that was found.
pub static CHANGES_OF_HOST: LazyLock<(Vec<String>, BTreeSet<String>)> = LazyLock::new(|| {
    let suite: Suite =
        serde_json::from_str(&std::fs::read_to_string(project_file("tests/cases/uses.json")).unwrap()).unwrap();
    let (folder, host) =
        (Folder::new(), json!({ "id": "99999999-9999-9999-9999-999999999999", "name": "Host", "version": "1.0.0.0" }));
    let app = json!({ "id": "11111111-1111-1111-1111-111111111111", "name": "Stock", "dependencies": [host] });
    for (project, manifest, files) in
        [("app", &app, &suite.files), ("before", &host, &suite.host), ("after", &host, &suite.host)]
    {
        folder.write(&format!("{project}/app.json"), manifest.to_string());
        files.iter().for_each(|(name, text)| folder.write(&format!("{project}/{name}"), text));
    }
    let mut around = Surroundings::default();
    (around.before, around.after) = (vec![folder.path().join("before")], vec![folder.path().join("after")]);
    let (mut faults, mut codes, mut same_codes) = (Vec::new(), BTreeSet::new(), Vec::new());
    for change in &suite.changes {
        for (name, text) in &suite.host {
            folder.write(
                &format!("after/{name}"),
                change.edits.iter().fold(text.clone(), |text, (old, new)| text.replace(old, new)),
            );
        }
        let findings = bcplan::impact(&[folder.path().join("app")], &around).unwrap().findings;
        faults.extend(suite.files.keys().filter_map(|file| change.fault(file, &findings, &mut same_codes)));
        codes.extend(findings.iter().map(|finding| finding.code.to_owned()));
    }
    let same = same_codes.iter().filter(|is_same| **is_same).count();
    faults.extend(
        (same * 100 < same_codes.len() * 97 || same == 0)
            .then(|| format!("{same} of {} have its code", same_codes.len())),
    );
    (faults, codes)
});

#[test]
fn the_compilers_answers() {
    assert_eq!(CHANGES_OF_HOST.0, [""; 0]);
}
