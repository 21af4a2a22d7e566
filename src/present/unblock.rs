//! The ways out for environments that are blocked or at risk, in words.

use std::sync::Arc;

use jiff::civil::Date;
use serde::Serialize;

use self::search::Rescues;
use crate::model::text::{capitalized, count, list};
use crate::plan::results::Plan;
use crate::plan::search::{self, Need, Rescue};
use crate::plan::validation::Verdict;
use crate::what_if::{Step, Submission};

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
    pub(crate) follows: Arc<[Step]>,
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
    let (Rescues { found, stuck }, follows): (_, Arc<[Step]>) =
        (search::rescues(plan), plan.requests().cloned().collect());
    Unblocking {
        ways_out: found.into_iter().map(|rescue| way_out(plan, rescue, &follows)).collect(),
        stuck: labels(plan, &stuck),
    }
}

fn labels(plan: &Plan, positions: &[usize]) -> Vec<String> {
    positions.iter().map(|position| plan.matrix().environments[*position].label()).collect()
}

fn way_out(plan: &Plan, Rescue { steps, freed, verdict, loses_data }: Rescue, follows: &Arc<[Step]>) -> CustomerWayOut {
    let is_alike = |(left, need): &(Step, Option<Need>), (right, other): &(Step, Option<Need>)| {
        need == other
            && matches!((left, right), (Step::Release(left), Step::Release(right)) if left.sketch.is_some() == right.sketch.is_some())
    };
    let acts: Vec<String> = steps.chunk_by(is_alike).map(act).collect();
    CustomerWayOut {
        action: format!("{}.", capitalized(&acts.join(", then "))),
        frees: labels(plan, &freed),
        at_risk: freed.iter().all(|position| plan.paths()[*position].blocked.is_none()),
        deadline: freed.iter().filter_map(|position| plan.standings()[*position].deadline).min(),
        verdict,
        loses_data,
        positions: freed,
        follows: Arc::clone(follows),
        steps: steps.into_iter().map(|(step, _)| step).collect(),
    }
}

/// One step, or several releases whose code has to do the same.
fn act(steps: &[(Step, Option<Need>)]) -> String {
    match &steps[0] {
        (Step::Release(submission @ Submission { sketch, .. }), Some(need)) => {
            let purpose = match need {
                Need::WorksOn(bc) => format!("works on BC {bc}"),
                Need::KeepsData => "keeps the data".to_owned(),
                Need::DependsOn(app) => format!("depends on {app}"),
                Need::AvoidsObsolete => "does without what is obsolete".to_owned(),
            };
            let verb = if sketch.is_some() { "publish" } else { "write and publish" };
            let named = |(step, _): &(Step, Option<Need>)| match step {
                Step::Release(Submission { app, version, .. }) if steps.len() > 1 => format!("{app} {version}"),
                _ => format!(
                    "{} {} with `application` {}",
                    submission.app,
                    submission.version,
                    submission.application.release()
                ),
            };
            format!(
                "{verb} {}, {} {purpose}",
                list(steps.iter().map(named)),
                if steps.len() > 1 { "each of which" } else { "which" }
            )
        }
        (Step::Customers(change), _) => change.act.to_string(),
        (Step::Incompatible(mark), _) => mark.to_string(),
        (step, _) => step.to_string(),
    }
}
