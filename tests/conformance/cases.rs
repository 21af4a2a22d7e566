//! The cases that run the program and look at what it prints.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::support::{Folder, TODAY};
use crate::{Suite, read};

/// Notes of the analyzer's that were not recorded.
const UNRECORDED: [&str; 2] = ["AS0125", "AS0139"];

#[derive(Deserialize)]
struct Cases {
    #[serde(default)]
    severity: BTreeMap<String, String>,
    /// Every case has these too.
    #[serde(default)]
    files: BTreeMap<String, String>,
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Case {
    name: String,
    matrix: Option<String>,
    files: BTreeMap<String, String>,
    old: Option<String>,
    new: Option<String>,
    other: Option<String>,
    old_manifest: Map<String, Value>,
    new_manifest: Map<String, Value>,
    /// A shell script that runs first.
    setup: Option<String>,
    run: Option<String>,
    text: bool,
    today: Option<String>,
    exit: Option<i32>,
    codes: Option<Vec<String>>,
    symbols: Option<BTreeSet<String>>,
    has: Vec<String>,
    notes: Vec<String>,
    lacks: Vec<String>,
    says: Vec<String>,
    never_says: Vec<String>,
    expect: BTreeMap<String, Value>,
    differs: BTreeMap<String, Value>,
}

impl Case {
    fn folder(&self) -> Folder {
        let folder = self.matrix.as_deref().map_or_else(Folder::new, Folder::with_matrix);
        self.files.iter().for_each(|(name, text)| folder.write(name, text));
        let projects = [
            ("old", &self.old, ('1', "Stock", "1.0.0.0"), &self.old_manifest),
            ("new", &self.new, ('1', "Stock", "2.0.0.0"), &self.new_manifest),
            ("other", &self.other, ('2', "Other", "1.0.0.0"), &Map::new()),
        ];
        for (project, al, (digit, name, version), changes) in projects {
            let Some(al) = al else { continue };
            let mut manifest = json!({
                "id": "xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx".replace('x', &digit.to_string()), "name": name, "version": version,
                "publisher": "Fabrikam", "runtime": "16.0", "target": "Cloud", "idRanges": [{ "from": 1_000_000, "to": 1_999_999 }],
            });
            manifest.as_object_mut().unwrap().extend(changes.clone());
            folder.write(&format!("{project}/app.json"), manifest.to_string());
            folder.write(&format!("{project}/app.al"), al);
        }
        folder
    }

    fn faults(&self, severities: &BTreeMap<String, String>) -> Vec<String> {
        let usual = if self.other.is_some() { "diff old new --with other" } else { "diff old new" };
        let (command, today) = (self.run.as_deref().unwrap_or(usual), self.today.as_deref().unwrap_or(TODAY));
        let (folder, format) = (self.folder(), if self.text { "" } else { "--format json" });
        if let Some(failed) = self.setup.as_ref().map(|script| folder.script(script, today)).filter(|run| run.code != 0)
        {
            return vec![format!("the setup fails: {}", failed.err)];
        }
        let run = folder.run(&format!("{command} {format} --today {today}"));
        let is_said = |words: &&String| run.out.contains(*words) || run.err.contains(*words);
        let unsaid = self.says.iter().filter(|words| !is_said(words)).map(|words| format!("does not say {words:?}"));
        let said = self.never_says.iter().filter(is_said).map(|words| format!("says {words:?}"));
        let mut faults: Vec<String> = unsaid.chain(said).collect();
        let by_codes = self.codes.as_ref().map(|codes| i32::from(codes.iter().any(|code| severities[code] == "error")));
        if !by_codes.or(self.exit).map_or(run.code == 0 || run.code == 1, |wanted| run.code == wanted) {
            faults.push(format!("exits with {}: {}", run.code, run.err));
        } else if run.code != 2 && !self.text {
            faults.extend(self.faults_in(&run.json(), severities));
        }
        faults
    }

    fn faults_in(&self, answer: &Value, severities: &BTreeMap<String, String>) -> Vec<String> {
        let findings = || answer["findings"].as_array().into_iter().flatten();
        let found: BTreeSet<(&str, &str)> = findings()
            .map(|finding| (finding["code"].as_str().unwrap(), finding["severity"].as_str().unwrap()))
            .collect();
        let missing =
            self.has.iter().filter(|code| !found.iter().any(|(own, severity)| own == code && *severity != "info"));
        let missing = missing.chain(self.notes.iter().filter(|code| !found.contains(&(code, "info"))));
        let unwanted = self.lacks.iter().filter(|code| found.iter().any(|(own, _)| own == code));
        let mut faults: Vec<String> =
            missing.map(|code| format!("lacks {code}")).chain(unwanted.map(|code| format!("has {code}"))).collect();
        if let Some(codes) = &self.codes {
            let wanted: BTreeSet<(&str, &str)> =
                codes.iter().map(|code| (code.as_str(), severities[code].as_str())).collect();
            let got: BTreeSet<_> =
                found.into_iter().filter(|(code, _)| code.starts_with("AS") && !UNRECORDED.contains(code)).collect();
            faults.extend((got != wanted).then(|| format!("finds {got:?}, not {wanted:?}")));
            let recorded = findings().filter(|finding| codes.iter().any(|code| finding["code"] == *code));
            let named: BTreeSet<String> =
                recorded.filter_map(|finding| Some(finding["symbol"].as_str()?.to_owned())).collect();
            let wanted = self.symbols.as_ref().filter(|wanted| **wanted != named);
            faults.extend(wanted.map(|wanted| format!("names {named:?}, not {wanted:?}")));
        }
        for (path, wanted) in &self.expect {
            let got = look_up(answer, &path.split('/').collect::<Vec<_>>());
            faults.extend((got != *wanted).then(|| format!("{path} is {got}, not {wanted}")));
        }
        for (path, unwanted) in &self.differs {
            let got = look_up(answer, &path.split('/').collect::<Vec<_>>());
            faults.extend((got == *unwanted).then(|| format!("{path} is {got}")));
        }
        faults
    }
}

fn look_up(value: &Value, path: &[&str]) -> Value {
    let [step, rest @ ..] = path else { return if value.is_null() { "null".into() } else { value.clone() } };
    let next = match (value, step.parse::<isize>()) {
        (Value::Object(keys), _) => keys.get(*step),
        (Value::Array(items), _) if *step == "*" => return items.iter().map(|item| look_up(item, rest)).collect(),
        (Value::Array(items), Ok(index @ ..0)) => items.len().checked_add_signed(index).map(|index| &items[index]),
        (Value::Array(items), Ok(index)) => items.get(index.unsigned_abs()),
        (Value::Array(items), Err(_)) => items.iter().find(|item| item["customer"] == *step || item["bc"] == *step),
        _ => return format!("no {step} in {value}").into(),
    };
    look_up(next.unwrap_or(&Value::Null), rest)
}

pub fn add(suite: &mut Suite, file: &str) {
    let Cases { severity, files, case: cases } =
        toml::from_str(&read(file)).unwrap_or_else(|error| panic!("{file}: {error}"));
    let severity = Arc::new(severity);
    for mut case in cases {
        case.files.extend(files.clone());
        suite.codes.extend(case.codes.iter().flatten().chain(&case.has).chain(&case.notes).cloned());
        if cfg!(windows) && case.setup.is_some() {
            continue;
        }
        let severity = Arc::clone(&severity);
        suite.add(file, &case.name.clone(), move || case.faults(&severity));
    }
}
