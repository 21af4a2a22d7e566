//! Where each customer stands, why, and what is to be done by when.

use jiff::civil::Date;
use serde::Serialize;

use super::{Concern, Overview, Reached};
use crate::model::{BcRelease, Environment};
use crate::plan::results::{Plan, Readiness};
use crate::plan::steps::Status;

/// One environment after the plan's last step. Every command, export and view gives it this state.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CustomerState {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// The BC release that it runs today.
    pub bc: BcRelease,
    /// How it stands towards all the coming updates.
    pub state: Readiness,
    /// The summary of each [`Concern`] that it has, and what the plan's steps do to it that it must know of.
    pub causes: Vec<String>,
    /// What to do next, as sentences.
    pub action: Option<String>,
    /// The day by which that has to be done.
    pub date: Option<Date>,
    /// Who looks after it.
    pub owner: Option<String>,
    /// Whom to tell there.
    pub contact: Option<String>,
}

impl CustomerState {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }

    /// Sorts the worst state first, and within a state the earliest date.
    pub(crate) fn urgency(&self) -> (Readiness, Date, bool) {
        (self.state, self.date.unwrap_or(Date::MAX), self.action.is_none())
    }
}

/// In the matrix's order. `overview` is the plan's, with its ways out.
pub(crate) fn customer_states(plan: &Plan, overview: &Overview) -> Vec<CustomerState> {
    let (matrix, without_plan) = (plan.matrix(), plan.up_to(0));
    let mut concerns: Vec<Vec<&Concern>> = vec![Vec::new(); matrix.environments.len()];
    let mut ways_out: Vec<Option<&str>> = vec![None; matrix.environments.len()];
    for concern in &overview.causes {
        concern.positions.iter().for_each(|position| concerns[*position].push(concern));
        for way in &concern.ways_out {
            way.positions.iter().for_each(|position| ways_out[*position] = Some(&way.action));
        }
    }
    let state = |(position, environment): (usize, &Environment)| {
        let (standing, mut concerns) = (plan.standings()[position], concerns[position].clone());
        // What is not checked matters little beside what is known to fail.
        concerns.retain(|concern| concern.may_have_way_out() == (standing.readiness < Readiness::NotChecked));
        concerns.sort_by_key(|concern| concern.readiness);
        let results = plan
            .steps()
            .iter()
            .zip(plan.results())
            .filter_map(|(step, result)| Some((step, result.of_environment(position)?)));
        let asked: Vec<(String, Reached)> = results
            .filter(|(_, result)| result.action.is_some())
            .map(|(step, result)| (step.step.to_string(), Reached::new(matrix, position, result)))
            .collect();
        let is_harm = |reached: &Reached| reached.status <= Status::MustUninstall;
        let harms = asked
            .iter()
            .filter(|(_, reached)| is_harm(reached))
            .map(|(title, reached)| format!("{title}: {}", reached.reason));
        let remedy = concerns
            .first()
            .filter(|concern| concern.may_have_way_out() || asked.is_empty())
            .map(|concern| &*concern.remedy);
        let mut actions: Vec<&str> = asked
            .iter()
            .filter_map(|(_, reached)| reached.action.as_deref())
            .chain(ways_out[position].or(remedy))
            .collect();
        actions.dedup();
        // What the plan cures is cured only if the plan is carried out in time.
        let in_time = without_plan.standings()[position].deadline;
        CustomerState {
            customer: environment.customer.clone(),
            name: environment.name.clone(),
            bc: environment.bc,
            state: standing.readiness,
            causes: concerns.iter().map(|concern| concern.summary.clone()).chain(harms).collect(),
            action: actions.first().map(|_| actions.join(" ")),
            date: asked
                .iter()
                .filter_map(|(_, reached)| reached.deadline)
                .chain(standing.deadline)
                .chain(in_time)
                .min(),
            owner: environment.owner.clone(),
            contact: environment.contact.clone(),
        }
    };
    matrix.environments.iter().enumerate().map(state).collect()
}
