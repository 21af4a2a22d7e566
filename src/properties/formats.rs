//! Every format says the same of each environment.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::random::{TODAY, config, entries, saved, step};
use crate::report::{json, steps};
use crate::{Export, Planner, Prediction, Verdict};

/// Each customer's status.
type Statuses = BTreeMap<String, String>;

fn in_text(prediction: &Prediction) -> Statuses {
    let lines =
        steps::report(prediction).lines.into_iter().map(|line| line.spans().map(|(_, text)| text).collect::<String>());
    let rows = lines.skip_while(|line| line != "Environments").skip(1).take_while(|line| !line.is_empty());
    let row = |line: String| {
        let words: Vec<&str> = line.split_whitespace().collect();
        (words[1].trim_end_matches(':').to_owned(), words[0].to_owned())
    };
    rows.map(row).collect()
}

fn in_json(planner: &Planner, prediction: &Prediction) -> Statuses {
    let answer = serde_json::to_value(json::prediction(planner, prediction)).unwrap();
    let row = |own: &serde_json::Value| {
        // The keys that programs have read from the start must tell the same.
        let flagged =
            [("stranded", "stranded"), ("would_fail", "would-fail")].into_iter().find(|(key, _)| own[key] == true);
        let older = flagged.map(|(_, status)| status).or(own["outcome"].as_str()).or(own["reach"].as_str());
        assert!(own["status"].as_str() == older || (own["status"] == "blocked" && own["blocked"].is_object()), "{own}");
        (own["customer"].as_str().unwrap().to_owned(), own["status"].as_str().unwrap().to_owned())
    };
    answer["environments"].as_array().unwrap().iter().map(row).collect()
}

fn in_plan_file(text: &str, step: usize) -> Statuses {
    let file: toml::Table = text.parse().unwrap();
    let rows = file["step"][step]["result"].get("environments").and_then(toml::Value::as_array).into_iter().flatten();
    let row = |own: &toml::Value| {
        let status = own.get("reach").or(own.get("outcome")).unwrap();
        (own["customer"].as_str().unwrap().to_owned(), status.as_str().unwrap().to_owned())
    };
    rows.map(row).collect()
}

proptest! {
    #![proptest_config(config(120))]

    #[test]
    fn all_formats_agree_on_each_environment(entries in entries(), steps in vec(step(), 1..3)) {
        let folder = saved(&entries, &steps);
        let planner = Planner::open(folder.path().join("plan.toml"), TODAY).unwrap();
        let exports = Export::ALL.map(|form| planner.export(form, None).unwrap());
        let [plan_file, markdown, contacts, ..] = &exports;
        let rows: Vec<csv::StringRecord> = csv::Reader::from_reader(contacts.as_bytes()).into_records().map(Result::unwrap).collect();
        for (step, prediction) in planner.predictions().iter().enumerate() {
            let statuses: Statuses = prediction.environments.iter().map(|own| (own.customer.clone(), own.status.to_string())).collect();
            prop_assert_eq!(&in_text(prediction), &statuses);
            prop_assert_eq!(&in_json(&planner, prediction), &statuses);
            prop_assert_eq!(&in_plan_file(plan_file, step), &statuses);
            for (customer, status) in &statuses {
                // An environment that two steps block has one row.
                let is_its_row = |row: &&csv::StringRecord| row[0] == *customer && (row[5] == prediction.title || status == "blocked");
                let row = rows.iter().filter(is_its_row).find(|row| row[6] == *status);
                prop_assert!(row.is_some(), "{customer} is {status}, but not in\n{contacts}");
                let has_action = row.is_some_and(|row| &row[7] != "None.");
                prop_assert!(!has_action || markdown.contains(&format!("| {customer} | {status} |")), "{markdown}");
            }
            if prediction.verdict == Verdict::Rejected {
                prop_assert!(exports.iter().all(|export| export.contains("rejected")));
            }
        }
    }
}
