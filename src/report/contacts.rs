//! Whom to contact, and what they must do.

use jiff::civil::Date;

use super::impact::{Impact, explained};
use crate::model::text::{capitalized, printable, word_for};
use crate::model::{Environment, EnvironmentType};
use crate::plan::moves::Fate;
use crate::plan::{Outcome, Reach, Scenario, Stage};

/// One thing to tell the people who run an environment.
pub(super) struct Contact<'a> {
    pub environment: &'a Environment,
    pub about: String,
    pub status: &'static str,
    /// `None` if they need do nothing.
    pub action: Option<String>,
    pub deadline: Option<Date>,
    pub reason: String,
}

/// Those with a deadline first, by that; then those with something to do; then the rest, in the matrix's order.
pub(super) fn contacts(scenario: &Scenario) -> Vec<Contact<'_>> {
    let (matrix, mut contacts) = (scenario.matrix(), Vec::new());
    for (position, (environment, route)) in scenario.fleet().of(matrix).enumerate() {
        let known = contacts.len();
        contacts.extend(route.blocked.as_ref().map(|blocked| Contact {
            environment,
            about: format!("The update to BC {}", blocked.attempt.bc),
            status: "blocked",
            action: Some(blocked.remedy(matrix)),
            deadline: route.enforced_on(environment),
            reason: format!("{}. {}", blocked.describe(matrix), route.enforcement(matrix, environment)),
        }));
        for stage in scenario.stages() {
            let Some((Impact { word, .. }, reason)) = explained(stage, position) else { continue };
            if word == "blocked" && route.blocked.is_some() {
                continue;
            }
            let (action, deadline) = action(stage, position).unzip();
            let reason = format!("{}.", capitalized(&reason));
            contacts.push(Contact {
                environment,
                about: stage.step.title(),
                status: word,
                action,
                deadline: deadline.flatten(),
                reason,
            });
        }
        if contacts.len() == known {
            let is_unchecked = route.has_unchecked_step || route.notes.iter().any(|note| note.is_unchecked());
            let (status, reason) = match is_unchecked {
                true => (
                    "not-checked",
                    "No block is known, but releases or symbols on its path are missing from the matrix.",
                ),
                false => ("clear", "Nothing blocks it."),
            };
            let about = format!("Updates up to BC {}", route.last);
            contacts.push(Contact {
                environment,
                about,
                status,
                action: None,
                deadline: None,
                reason: reason.to_owned(),
            });
        }
    }
    contacts.sort_by_key(|contact| (contact.action.is_none(), contact.deadline.unwrap_or(Date::MAX)));
    contacts
}

/// What a step asks of an environment, and by when.
fn action(stage: &Stage, position: usize) -> Option<(String, Option<Date>)> {
    let (matrix, environment) = (stage.matrix(), &stage.matrix().environments[position]);
    let is_on_premises = environment.kind == EnvironmentType::OnPremises;
    match &stage.outcome {
        Outcome::Release(outcome) => {
            let (access, app) = (&outcome.prospect(position)?.access, &matrix[outcome.validation.app]);
            let release = format!("{} {}", app.name, outcome.validation.version);
            let when = access
                .at()
                .filter(|at| *at != environment.bc)
                .map(|at| format!(", once on BC {at}"))
                .unwrap_or_default();
            let action = match access.reach() {
                _ if outcome.stranding(position).is_some() => {
                    format!("Do not install {release}: a later update would fail.")
                }
                _ if outcome.refusal(position).is_some() => format!("Do not install {release}: it would fail."),
                Reach::Never => return None,
                _ if is_on_premises || !app.scope.is_fetched_on_demand() => format!("Install {release}{when}."),
                Reach::Automatic => return None,
                Reach::Offered => format!("Update to {release} in the admin center{when}."),
                Reach::ApiOnly => format!("Install {release} through the Admin Center API{when}."),
            };
            Some((action, None))
        }
        Outcome::Move(outcome) => {
            let (effect, destination) = (outcome.effect(position)?, &matrix[outcome.plan.destination].name);
            let first = |at: crate::model::BcRelease| {
                Some((
                    format!("Install {destination} before the update to BC {at}."),
                    (!is_on_premises).then(|| at.date()),
                ))
            };
            match effect.fate {
                Fate::Incomplete { at } => first(at),
                Fate::Completed { given_up, at } if given_up < at => first(given_up),
                Fate::Completed { .. }
                    if effect.jumps_pending
                        && environment.apps.iter().any(|(app, _)| !matrix[app].scope.is_global()) =>
                {
                    Some((
                        format!(
                            "Tell the authors of your PTEs of the move to {destination}: they will see no warning."
                        ),
                        None,
                    ))
                }
                // A blocked environment has a row of its own.
                _ => None,
            }
        }
        Outcome::Failed => None,
    }
}

/// With a byte order mark, without which Excel reads UTF-8 as the local code page.
pub(super) fn csv(scenario: &Scenario) -> String {
    let mut text =
        String::from("\u{feff}Customer,Environment,Type,Country,Runs,About,Status,Action,Deadline,Reason\r\n");
    for Contact { environment, about, status, action, deadline, reason } in contacts(scenario) {
        let cells: [&str; 10] = [
            &environment.customer,
            &environment.name,
            word_for(EnvironmentType::WORDS, environment.kind),
            &environment.country.map(|country| country.to_string()).unwrap_or_default(),
            // Excel would make a date or a number of a bare 27.10.
            &format!("BC {}", environment.bc),
            &about,
            status,
            action.as_deref().unwrap_or("None."),
            &deadline.map(|day| day.to_string()).unwrap_or_default(),
            &reason,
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
