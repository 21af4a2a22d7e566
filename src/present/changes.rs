//! What differs between two plans, or between a matrix and itself at another time.

use std::collections::BTreeMap;

use serde::Serialize;

use super::{Overview, StepState};
use crate::model::{Environment, Matrix};
use crate::plan::results::{Plan, Readiness};

/// What differs from another plan or matrix.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The environments whose state differs, by customer and name.
    pub changes: Vec<StateChange>,
    /// The releases, causes, bugs and steps that the other lacks, and the steps that differ or are dropped, in words.
    pub news: Vec<String>,
}

/// An environment whose state differs.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StateChange {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Its state in the other. `None` if it is not listed there.
    pub was: Option<Readiness>,
    /// Its state here. `None` if it is not listed here.
    pub now: Option<Readiness>,
}

impl StateChange {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }
}

/// Each plan comes with its overview.
pub(crate) fn changes((old, was): (&Plan, &Overview), (new, now): (&Plan, &Overview)) -> Changes {
    let mut states: BTreeMap<(String, String), StateChange> = BTreeMap::new();
    for (plan, is_new) in [(old, false), (new, true)] {
        for (Environment { customer, name, .. }, standing) in plan.matrix().environments.iter().zip(plan.standings()) {
            let unlisted = || StateChange { customer: customer.clone(), name: name.clone(), was: None, now: None };
            let change = states.entry((customer.to_lowercase(), name.to_lowercase())).or_insert_with(unlisted);
            *if is_new { &mut change.now } else { &mut change.was } = Some(standing.readiness);
        }
    }
    let releases = |matrix: &Matrix| -> Vec<String> {
        matrix
            .apps
            .iter()
            .flat_map(|app| app.releases.iter().map(|release| format!("Release: {} {}", app.name, release.version)))
            .collect()
    };
    let facts = |plan: &Plan, overview: &Overview| -> Vec<String> {
        let causes = overview
            .causes
            .iter()
            .filter(|cause| cause.may_have_way_out())
            .map(|cause| format!("Cause: {}", cause.summary));
        let bugs = overview.bugs.iter().map(|bug| format!("Bug: {} in {}", bug.name, bug.app));
        causes.chain(bugs).chain(releases(plan.context_after(0).matrix())).collect()
    };
    let known: rustc_hash::FxHashSet<String> = facts(old, was).into_iter().collect();
    Changes {
        changes: states.into_values().filter(|change| change.was != change.now).collect(),
        news: step_news(&was.steps, &now.steps)
            .chain(facts(new, now).into_iter().filter(|fact| !known.contains(fact)))
            .collect(),
    }
}

fn step_news<'s>(old: &'s [StepState], new: &'s [StepState]) -> impl Iterator<Item = String> {
    let state =
        |step: &StepState| format!("{}{}", step.progress, step.on.map(|on| format!(" ({on})")).unwrap_or_default());
    let find = |steps: &'s [StepState], step: &StepState| steps.iter().find(|other| other.title == step.title);
    let changed = new.iter().filter_map(move |step| match find(old, step).map(state) {
        None => Some(format!("Step: {}, {}", step.title, state(step))),
        Some(was) => (was != state(step)).then(|| format!("Step: {}, {}; it was {was}", step.title, state(step))),
    });
    changed
        .chain(old.iter().filter(move |step| find(new, step).is_none()).map(|step| format!("Dropped: {}", step.title)))
}
