//! Every format says the same of each environment.

use std::collections::BTreeMap;

use proptest::collection::vec;
use proptest::prelude::*;

use super::random::{TODAY, config, entries, saved, step};
use crate::cli::json;
use crate::plan::results::Readiness;
use crate::report::{Detail, Line, steps};
use crate::{Export, Planner, Prediction, Verdict};

/// Each customer's status.
type Statuses = BTreeMap<String, String>;

fn in_text(prediction: &Prediction) -> Statuses {
    let prose = steps::report(prediction, Detail::Full).prose();
    let rows = prose.lines.iter().map(Line::text).skip_while(|line| *line != "Environments").skip(1);
    let mut statuses = Statuses::new();
    for row in rows.take_while(|line| line.starts_with("  ")) {
        let (status, names) = (row.split_whitespace().next().unwrap(), row.rsplit(": ").next().unwrap());
        statuses.extend(names.replace(" and ", ", ").split(", ").map(|name| (name.to_owned(), status.to_owned())));
    }
    statuses
}

fn rows_of(csv: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(csv.as_bytes()).into_records().map(Result::unwrap).collect()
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
    fn every_command_and_export_gives_each_customer_the_same_state(entries in entries(), steps in vec(step(), 0..3)) {
        let folder = saved(&entries, &steps);
        let planner = Planner::open(folder.path().join("plan.toml"), TODAY).unwrap();
        let (overview, unblocking) = (planner.overview(), planner.unblocking());
        let export = |form| planner.export(form, None).unwrap();
        let (contacts, customers, page) = (rows_of(&export(Export::Csv)), rows_of(&export(Export::Customers)), export(Export::Html));
        let plan_file: toml::Table = export(Export::Toml).parse().unwrap();
        for (position, (customer, path)) in overview.customers.iter().zip(planner.paths()).enumerate() {
            let (name, state, word) = (&customer.customer, customer.state, customer.state.to_string());
            prop_assert_eq!((path.state, path.blocked.is_some()), (state, state == Readiness::Blocked));
            let causes = overview.causes.iter().filter(|cause| cause.positions.contains(&position));
            prop_assert_eq!(causes.map(|cause| cause.readiness).min().unwrap_or(Readiness::Ready).min(state), state);
            prop_assert_eq!(plan_file["result"]["ends"][position]["state"].as_str(), Some(&*word));
            prop_assert_eq!(customers.iter().filter(|row| row[0] == *name).map(|row| &row[3]).collect::<Vec<_>>(), [&word]);
            let told: Vec<&str> = contacts.iter().filter(|row| row[0] == *name).map(|row| &row[6]).collect();
            let of_state = told.iter().filter(|status| ["blocked", "at-risk", "not-checked", "clear"].contains(*status));
            prop_assert!(of_state.clone().all(|status| status.replace("clear", "ready") == word), "{told:?} {word}");
            prop_assert!(state > Readiness::AtRisk || of_state.count() == 1);
            let row = page.split("<tr>").find(|row| row.contains(&format!("\"Customer\"><span class=\"strong\">{name}<"))).unwrap();
            prop_assert!(row.contains(&format!(" {}</", word.replace('-', " "))), "{row}");
            let is_helped = unblocking.ways_out.iter().any(|way| way.frees.contains(name)) || unblocking.stuck.contains(name);
            prop_assert_eq!(is_helped, state <= Readiness::AtRisk);
            prop_assert!(planner.find_customers(&word, None).unwrap().contains(name));
        }
        for (state, number) in overview.updates.last().into_iter().flat_map(|update| update.tally.parts()) {
            prop_assert_eq!(overview.customers.iter().filter(|customer| customer.state == state).count(), number);
        }
    }

    #[test]
    fn all_formats_agree_on_each_environment(entries in entries(), steps in vec(step(), 1..3)) {
        let folder = saved(&entries, &steps);
        let planner = Planner::open(folder.path().join("plan.toml"), TODAY).unwrap();
        let exports = [Export::Toml, Export::Markdown, Export::Csv, Export::Mermaid, Export::Svg, Export::Html, Export::Customers].map(|form| planner.export(form, None).unwrap());
        let [plan_file, markdown, contacts, ..] = &exports;
        let rows = rows_of(contacts);
        for (step, prediction) in planner.predictions().iter().enumerate() {
            let statuses: Statuses = prediction.environments.iter().map(|environment| (environment.customer.clone(), environment.status.to_string())).collect();
            prop_assert_eq!(&in_text(prediction), &statuses);
            prop_assert_eq!(&in_json(&planner, prediction), &statuses);
            prop_assert_eq!(&in_plan_file(plan_file, step), &statuses);
            for (customer, status) in &statuses {
                // An environment that two steps block has one row.
                let is_its_row = |row: &&csv::StringRecord| row[0] == *customer && (row[5] == prediction.title || status == "blocked");
                let row = rows.iter().filter(is_its_row).find(|row| row[6] == *status);
                prop_assert!(row.is_some(), "{customer} is {status}, but not in\n{contacts}");
                prop_assert!(markdown.contains(&format!("| {status} |")), "{markdown}");
            }
            if prediction.verdict == Verdict::Rejected {
                prop_assert!(exports.iter().all(|export| export.contains("rejected")));
            }
        }
    }
}
