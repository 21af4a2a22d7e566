//! Whom to contact, and what they must do.

use jiff::civil::Date;

use crate::model::Environment;
use crate::model::text::{capitalized, printable};
use crate::plan::results::Plan;
use crate::plan::steps::Status;
use crate::present::{self, EnvironmentPath, Prediction, Reached};

/// One thing to tell the people who run an environment.
pub(super) struct Contact<'a> {
    pub environment: &'a Environment,
    about: String,
    pub status: String,
    /// `None` if they need do nothing.
    pub action: Option<String>,
    pub deadline: Option<Date>,
    pub reason: String,
    /// What its path loses, leaves out or assumes.
    pub notes: String,
}

/// Those with a deadline first, by that; then those with something to do; then the rest, in the matrix's order.
pub(super) fn contacts<'a>(plan: &'a Plan, predictions: &[Prediction]) -> Vec<Contact<'a>> {
    let matrix = plan.matrix();
    let mut by_environment: Vec<Vec<(&Prediction, &Reached)>> = vec![Vec::new(); matrix.environments.len()];
    for prediction in predictions {
        prediction.environments.iter().for_each(|reached| by_environment[reached.position].push((prediction, reached)));
    }
    let mut ways_out: Vec<Option<String>> = vec![None; matrix.environments.len()];
    for way in present::unblocking(plan).ways_out {
        way.positions.iter().for_each(|position| ways_out[*position] = Some(way.action.clone()));
    }
    let mut contacts: Vec<Contact<'_>> = Vec::new();
    for (position, results) in by_environment.into_iter().enumerate() {
        let (environment, path, known) = (&matrix.environments[position], &plan.paths()[position], contacts.len());
        let EnvironmentPath { blocked: block, mut notes, compile_checked, at_risk, .. } =
            present::environment_path(plan, position);
        notes.extend((!compile_checked).then(|| "Whether its apps still compile is not checked in full.".to_owned()));
        // A step that blocks the environment has the block's row, under the step's title.
        let (blocking, others): (Vec<_>, Vec<_>) =
            results.into_iter().partition(|(_, reached)| reached.status == Status::Blocked);
        contacts.extend(block.map(|block| {
            Contact {
                environment,
                about: blocking
                    .first()
                    .map_or_else(|| format!("The update to BC {}", block.at), |(step, _)| step.title.clone()),
                status: Status::Blocked.to_string(),
                action: ways_out[position].take().or(Some(block.remedy)),
                deadline: plan.standings()[position].deadline,
                reason: format!("The update to BC {} fails: {}. {}", block.at, block.reason, block.consequence),
                notes: notes.join(" "),
            }
        }));
        contacts.extend(others.into_iter().map(|(prediction, reached)| Contact {
            environment,
            about: prediction.title.clone(),
            status: reached.status.to_string(),
            action: reached.action.clone(),
            deadline: reached.deadline,
            reason: format!("{}.", capitalized(&reached.reason)),
            notes: [&notes[..], &reached.notes].concat().join(" "),
        }));
        contacts.extend(at_risk.map(|risk| {
            Contact {
                environment,
                about: format!("The update to BC {}", risk.at),
                status: "at-risk".to_owned(),
                action: ways_out[position]
                    .take()
                    .or(Some(format!("Get a version of {} that does without what is obsolete.", risk.app))),
                deadline: plan.standings()[position].deadline,
                reason: risk.reason,
                notes: String::new(),
            }
        }));
        if contacts.len() == known {
            let (status, reason) = match path.is_unchecked() {
                true => (
                    "not-checked",
                    "No block is known, but releases or symbols on its path are missing from the matrix.",
                ),
                false => ("clear", "Nothing is known to block it."),
            };
            let (about, status) = (format!("Updates up to BC {}", path.last), status.to_owned());
            contacts.push(Contact {
                environment,
                about,
                status,
                action: None,
                deadline: None,
                reason: reason.to_owned(),
                notes: notes.join(" "),
            });
        }
    }
    contacts.sort_by_key(|contact| (contact.action.is_none(), contact.deadline.unwrap_or(Date::MAX)));
    contacts
}

/// With a byte order mark, without which Excel reads UTF-8 as the local code page. The plan's faults are in every row,
/// since rows are filtered and mailed one by one.
pub(super) fn csv(plan: &Plan, faults: &[String]) -> String {
    let mut text = String::from(
        "\u{feff}Customer,Environment,Type,Country,Runs,About,Status,Action,Deadline,Reason,Notes,Plan\r\n",
    );
    let (contacts, faults) = (contacts(plan, &present::predictions(plan)), faults.join(" "));
    if contacts.is_empty() && !faults.is_empty() {
        text += &format!(",,,,,,,,,,,{}\r\n", cell(&faults));
    }
    for Contact { environment, about, status, action, deadline, reason, notes } in contacts {
        let cells: [&str; 12] = [
            &environment.customer,
            &environment.name,
            &environment.kind.to_string(),
            &environment.country.map(|country| country.to_string()).unwrap_or_default(),
            // Excel would make a date or a number of a bare 27.10.
            &format!("BC {}", environment.bc),
            &about,
            &status,
            action.as_deref().unwrap_or("None."),
            &deadline.map(|day| day.to_string()).unwrap_or_default(),
            &reason,
            &notes,
            &faults,
        ];
        text += &cells.map(cell).join(",");
        text += "\r\n";
    }
    text
}

/// An apostrophe keeps a spreadsheet from reading text as a formula or a number. Where the list separator is a
/// semicolon, Excel starts a new cell after each one, quoted or not, so what follows one is guarded too.
fn cell(text: &str) -> String {
    let guard = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        let is_number = text.starts_with(|first: char| first.is_ascii_digit()) && text.parse::<f64>().is_ok();
        if is_formula || is_number { format!("'{part}") } else { part.to_owned() }
    };
    let guarded = printable(text).split(';').map(guard).collect::<Vec<String>>().join(";");
    if guarded.contains([',', ';', '"']) { format!("\"{}\"", guarded.replace('"', "\"\"")) } else { guarded }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_stays_text() {
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell(" @SUM(A1)"), "' @SUM(A1)");
        assert_eq!(cell("a;=cmd()"), "\"a;'=cmd()\"");
        assert_eq!(cell("007"), "'007");
        assert_eq!(cell("Müller, \"Söhne\""), "\"Müller, \"\"Söhne\"\"\"");
        assert_eq!(cell("2027-04-01"), "2027-04-01");
    }
}
