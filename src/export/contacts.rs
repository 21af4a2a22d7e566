//! Whom to contact, and what they must do: a row for each thing to tell them.

use jiff::civil::Date;
use rustc_hash::FxHashMap;

use super::csv::{or_blank, release, table};
use crate::model::Environment;
use crate::model::text::capitalized;
use crate::plan::results::{Plan, Readiness};
use crate::plan::steps::Status;
use crate::present::{self, CustomerState, EnvironmentPath, Prediction, Reached};
use crate::report::plan::Results;

struct Contact<'a> {
    environment: &'a Environment,
    about: String,
    status: String,
    /// `None` if they need do nothing.
    action: Option<String>,
    deadline: Option<Date>,
    reason: String,
    /// What its path loses, leaves out or assumes.
    notes: String,
}

/// The rows of the environment at a position, which the steps in `results` concern.
fn contacts<'a>(
    plan: &'a Plan,
    position: usize,
    state: &CustomerState,
    way_out: Option<&str>,
    results: Vec<(&Prediction, &Reached)>,
) -> Vec<Contact<'a>> {
    let (environment, standing) = (&plan.matrix().environments[position], plan.standings()[position]);
    let EnvironmentPath { blocked, mut notes, compile_checked, at_risk, .. } =
        present::environment_path(plan, position);
    notes.extend((!compile_checked).then(|| "Whether its apps still compile is not checked in full.".to_owned()));
    // A step that blocks the environment has the block's row, under the step's title.
    let (blocking, others): (Vec<_>, Vec<_>) =
        results.into_iter().partition(|(_, reached)| reached.status == Status::Blocked);
    let of_state = Contact {
        environment,
        about: standing.at.map_or_else(
            || format!("Updates up to BC {}", plan.paths()[position].last),
            |at| format!("The update to BC {at}"),
        ),
        status: state.state.to_string(),
        action: way_out.map(str::to_owned).or(state.action.clone()),
        deadline: standing.deadline,
        reason: String::new(),
        notes: notes.join(" "),
    };
    let of_state = match (state.state, blocked) {
        (_, Some(block)) => Some(Contact {
            about: blocking.first().map_or(of_state.about, |(step, _)| step.title.clone()),
            reason: format!("The update to BC {} fails: {}. {}", block.at, block.reason, block.consequence),
            ..of_state
        }),
        (Readiness::AtRisk, _) => Some(Contact {
            reason: at_risk.map_or_else(|| format!("{}.", state.causes.join("; ")), |risk| risk.reason),
            ..of_state
        }),
        _ if !others.is_empty() => None,
        (Readiness::Ready, _) => Some(Contact {
            status: "clear".to_owned(),
            action: None,
            reason: "Nothing is known to block it.".to_owned(),
            ..of_state
        }),
        _ => {
            let reason =
                "No block is known, but releases or symbols on its path are missing from the matrix.".to_owned();
            Some(Contact { action: None, reason, ..of_state })
        }
    };
    let of_step = |(prediction, reached): (&Prediction, &Reached)| Contact {
        environment,
        about: prediction.title.clone(),
        status: reached.status.to_string(),
        action: reached.action.clone(),
        deadline: reached
            .deadline
            .or(state.date.filter(|_| reached.action.is_some() && state.state > Readiness::AtRisk)),
        reason: format!("{}.", capitalized(&reached.reason)),
        notes: [&notes[..], &reached.notes].concat().join(" "),
    };
    of_state.into_iter().chain(others.into_iter().map(of_step)).collect()
}

/// Those with a deadline first, by that; then those with something to do; then the rest, in the matrix's order.
pub(super) fn csv(plan: &Plan, Results { overview, predictions }: &Results, faults: &[String]) -> String {
    let mut results: Vec<Vec<(&Prediction, &Reached)>> = vec![Vec::new(); overview.environments];
    for prediction in predictions {
        prediction.environments.iter().for_each(|reached| results[reached.position].push((prediction, reached)));
    }
    let ways_out = overview.causes.iter().flat_map(|cause| &cause.ways_out);
    let ways_out: FxHashMap<usize, &str> =
        ways_out.flat_map(|way| way.positions.iter().map(|position| (*position, &*way.action))).collect();
    let each = overview.customers.iter().zip(results).enumerate();
    let mut all: Vec<Contact<'_>> = each
        .flat_map(|(position, (state, results))| {
            contacts(plan, position, state, ways_out.get(&position).copied(), results)
        })
        .collect();
    all.sort_by_key(|contact| (contact.action.is_none(), contact.deadline.unwrap_or(Date::MAX)));
    let row = |Contact { environment, about, status, action, deadline, reason, notes }| {
        let Environment { customer, name, kind, country, bc, .. } = environment;
        let none = if status == Status::Automatic.to_string() { "None: the update installs it." } else { "None." };
        let action = action.unwrap_or_else(|| none.to_owned());
        [
            customer.clone(),
            name.clone(),
            kind.to_string(),
            or_blank(*country),
            release(*bc),
            about,
            status,
            action,
            or_blank(deadline),
            reason,
            notes,
        ]
    };
    let head = [
        "Customer",
        "Environment",
        "Type",
        "Country",
        "Runs",
        "About",
        "Status",
        "Action",
        "Deadline",
        "Reason",
        "Notes",
    ];
    table(head, all.into_iter().map(row), faults)
}
