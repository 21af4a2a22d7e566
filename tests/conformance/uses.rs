//! `impact` against what Microsoft's compiler said of small files, as the app that they use or their runtime changes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use bcplan::{Finding, Severity, Surroundings};
use serde::Deserialize;
use serde_json::json;

use crate::support::Folder;
use crate::{Suite, read};

pub type Files = BTreeMap<String, String>;

#[derive(Deserialize)]
struct Answers {
    host: Files,
    files: Files,
    changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Change {
    name: String,
    edits: Vec<(String, String)>,
    runtime: Option<String>,
    /// By file, each line with its code.
    errors: BTreeMap<String, Vec<(u32, String)>>,
    warnings: BTreeSet<String>,
}

/// What `impact` finds in an app when its host goes from the first files to the second.
pub fn impact(app: &Files, hosts: &[&Files], runtime: &str) -> Vec<Finding> {
    let (folder, host) =
        (Folder::new(), json!({ "id": "99999999-9999-9999-9999-999999999999", "name": "Host", "version": "1.0.0.0" }));
    let manifest = json!({
        "id": "11111111-1111-1111-1111-111111111111", "name": "Stock", "dependencies": [host],
        "runtime": runtime, "idRanges": [{ "from": 1, "to": 999_999 }],
    });
    let write = |project: &str, manifest: &serde_json::Value, files: &Files| {
        folder.write(&format!("{project}/app.json"), manifest.to_string());
        files.iter().for_each(|(name, text)| folder.write(&format!("{project}/{name}"), text));
        vec![folder.path().join(project)]
    };
    let mut around = Surroundings::default();
    around.before = write("before", &host, hosts[0]);
    around.after = hosts.get(1).map(|after| write("after", &host, after)).unwrap_or_default();
    bcplan::impact(&write("app", &manifest, app), &around).unwrap().findings
}

/// The compiler takes a name that is out of reach for one that is not there, in some places and not in others.
fn is_same_code(found: &str, wanted: &str) -> bool {
    let is_of_reach = |code: &str| ["AL0118", "AL0132", "AL0161", "AL0185", "AL0186"].contains(&code);
    found == wanted || (is_of_reach(found) && is_of_reach(wanted) && [found, wanted].contains(&"AL0161"))
}

impl Change {
    fn difference(&self, file: &str, findings: &[Finding]) -> Option<String> {
        let own = findings
            .iter()
            .filter(|finding| finding.file.as_deref().is_some_and(|path| Path::new(path).ends_with(file)));
        let errors: Vec<&Finding> = own.clone().filter(|finding| finding.severity == Severity::Error).collect();
        let is_right = match self.errors.get(file) {
            Some(wanted) => errors.iter().any(|found| {
                wanted.iter().any(|(line, code)| Some(*line) == found.line && is_same_code(found.code, code))
            }),
            None => errors.is_empty() && (own.count() > 0 || !self.warnings.contains(file)),
        };
        let found: Vec<_> = errors.iter().map(|error| (error.line, error.code, &error.message)).collect();
        (!is_right).then(|| format!("{file} has {found:?}, and the compiler {:?}", self.errors.get(file)))
    }
}

pub fn add(suite: &mut Suite, file: &str) {
    let Answers { host, files, changes } = serde_json::from_str(&read(file)).unwrap();
    let projects = Arc::new((host, files));
    for change in changes {
        suite.codes.extend(change.errors.values().flatten().map(|(_, code)| code.clone()));
        let projects = Arc::clone(&projects);
        suite.add(file, &change.name.clone(), move || {
            let (host, files) = &*projects;
            let edited =
                |text: &String| change.edits.iter().fold(text.clone(), |text, (old, new)| text.replace(old, new));
            let after: Files = host.iter().map(|(name, text)| (name.clone(), edited(text))).collect();
            let findings = impact(files, &[host, &after], change.runtime.as_deref().unwrap_or("16.0"));
            files.keys().filter_map(|file| change.difference(file, &findings)).collect()
        });
    }
}
