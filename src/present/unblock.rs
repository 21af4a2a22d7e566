//! The ways out for environments that are blocked or at risk, in words.

use std::collections::BTreeSet;

use jiff::civil::Date;
use serde::Serialize;

use super::overview::{Basis, Concern};
use crate::model::text::{capitalized, count};
use crate::model::{BcRelease, Environment, Matrix};
use crate::plan::results::Plan;
use crate::plan::search::{self, Need, Rescue};
use crate::plan::steps::{Step, Submission};
use crate::plan::validation::Verdict;

/// What frees the environments that are blocked or at risk.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unblocking {
    /// The most urgent first, and last those against an update that skips releases. Each holds by itself, whichever
    /// others are taken.
    pub ways_out: Vec<CustomerWayOut>,
    /// The environments that nothing which was tried frees.
    pub stuck: Vec<String>,
}

/// Steps to add to the plan, and the environments that they free. They have been simulated, and block nobody.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CustomerWayOut {
    /// What to do, as a sentence.
    pub action: String,
    /// The environments, the most urgent first.
    pub frees: Vec<String>,
    /// Whether they are only at risk.
    pub at_risk: bool,
    /// The day by which the first of them needs it. It is today where that is overdue, and `None` on-premises.
    pub deadline: Option<Date>,
    /// The worst verdict among its steps. A release that someone still has to write is not checked.
    pub verdict: Verdict,
    /// Whether force sync deletes data on the way.
    pub loses_data: bool,
    /// The positions of `frees` among [`crate::Planner::paths`].
    #[serde(skip)]
    pub positions: Vec<usize>,
    /// The steps of the plan that it was found for.
    #[serde(skip)]
    pub(crate) follows: Vec<Step>,
    #[serde(skip)]
    pub(crate) steps: Vec<Step>,
}

impl CustomerWayOut {
    /// "frees 6 environments".
    pub fn effect(&self) -> String {
        format!(
            "{} {}",
            if self.at_risk { "takes the risk off" } else { "frees" },
            count(self.frees.len(), "environment")
        )
    }
}

pub(crate) fn unblocking(plan: &Plan) -> Unblocking {
    let (rescues, mut stuck) = search::rescues(plan, 0..plan.matrix().environments.len());
    let mut ways_out: Vec<CustomerWayOut> = rescues.into_iter().map(|own| way_out(plan, own)).collect();
    let skipping = search::blocked_by_skipping(plan);
    ways_out.extend(against_skipping(plan, &skipping));
    let told: BTreeSet<usize> = ways_out.iter().flat_map(|way| &way.positions).chain(&stuck).copied().collect();
    stuck.extend(skipping.into_iter().filter(|own| !told.contains(own)));
    Unblocking { ways_out, stuck: labels(plan, &stuck) }
}

fn against_skipping(plan: &Plan, positions: &[usize]) -> Vec<CustomerWayOut> {
    let worded = |own: Rescue| CustomerWayOut { at_risk: true, ..way_out(plan, own) };
    search::rescues_from_skipping(plan, positions).into_iter().map(worded).collect()
}

/// For the environments of one cause.
pub(crate) fn ways_out_for(plan: &Plan, Concern { basis, positions, .. }: &Concern) -> Vec<CustomerWayOut> {
    match basis {
        Basis::Schedule => against_skipping(plan, positions),
        _ => search::rescues(plan, positions.iter().copied()).0.into_iter().map(|own| way_out(plan, own)).collect(),
    }
}

fn labels(plan: &Plan, positions: &[usize]) -> Vec<String> {
    positions.iter().map(|own| plan.matrix().environments[*own].label()).collect()
}

fn way_out(plan: &Plan, Rescue { steps, freed, verdict, loses_data }: Rescue) -> CustomerWayOut {
    let acts: Vec<String> = steps.iter().map(|(step, need)| act(plan.matrix(), step, *need)).collect();
    CustomerWayOut {
        action: format!("{}.", capitalized(&acts.join(", then "))),
        frees: labels(plan, &freed),
        at_risk: freed.iter().all(|own| plan.paths()[*own].blocked.is_none()),
        deadline: freed.iter().filter_map(|own| deadline(plan, *own)).min(),
        verdict,
        loses_data,
        positions: freed,
        follows: plan.requests().cloned().collect(),
        steps: steps.into_iter().map(|(step, _)| step).collect(),
    }
}

/// The day by which an environment that is blocked or at risk has to be helped. It is never in the past.
pub(crate) fn deadline(plan: &Plan, position: usize) -> Option<Date> {
    let (environment, path, today) =
        (&plan.matrix().environments[position], &plan.paths()[position], plan.settings.today);
    let of_risk = || day_of_risk(environment, path.at_risk()?.0, today);
    path.enforced_on(environment).or_else(of_risk).map(|day| day.max(today))
}

/// The day on which a release that is likely to fail ships or, once it has, is enforced.
pub(super) fn day_of_risk(environment: &Environment, at: BcRelease, today: Date) -> Option<Date> {
    (!environment.is_on_premises()).then(|| if at.date() > today { at.date() } else { at.enforced_on() })
}

fn act(matrix: &Matrix, step: &Step, need: Option<Need>) -> String {
    match (step, need) {
        (Step::Release(submission @ Submission { sketch, .. }), Some(need)) => {
            let purpose = match need {
                Need::WorksOn(bc) => format!("works on BC {bc}"),
                Need::KeepsData => "keeps the data".to_owned(),
                Need::DependsOn(app) => format!("depends on {}", matrix[app].name),
                Need::AvoidsObsolete => "does without what is obsolete".to_owned(),
            };
            let verb = if sketch.is_some() { "publish" } else { "write and publish" };
            let Submission { app, version, application, .. } = submission;
            format!("{verb} {app} {version} with `application` {}, which {purpose}", application.release())
        }
        (Step::Customers(change), _) => change.act.to_string(),
        (Step::Incompatible(mark), _) => mark.to_string(),
        (step, _) => step.to_string(),
    }
}
