//! The JSON of each command. Its keys are a contract: they may be added to, never renamed or removed.

use rayon::prelude::*;
use serde::{Serialize, Serializer};

use crate::report::paths::BATCH;
use crate::{
    BcRelease, EnvironmentPath, Finding, MoveDetails, PlannedProject, Planner, Prediction, Reach, Reached,
    ReleaseDetails, Status, Unchecked, Verdict, WayOut,
};

/// A list that is written straight from an iterator.
struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
pub(crate) struct Findings<'a> {
    pub findings: &'a [Finding],
}

#[derive(Serialize)]
pub(crate) struct Standing<'a> {
    #[serde(flatten)]
    pub overview: &'a crate::Overview,
    #[serde(flatten)]
    pub changes: Option<&'a crate::Changes>,
}

pub(crate) fn paths<'a>(planner: &'a Planner, findings: &'a [Finding]) -> impl Serialize {
    #[derive(Serialize)]
    struct Json<'a, E> {
        horizon: BcRelease,
        findings: &'a [Finding],
        environments: E,
    }
    let batch =
        |first: usize| (first..first + BATCH).into_par_iter().filter_map(|own| planner.path(own)).collect::<Vec<_>>();
    let environments = List((0..planner.paths().len()).step_by(BATCH).flat_map(batch));
    Json { horizon: planner.horizon(), findings, environments }
}

/// A step, with the path of each environment that it concerns.
pub(crate) fn prediction<'a>(planner: &'a Planner, prediction: &'a Prediction) -> impl Serialize {
    #[derive(Serialize)]
    struct Json<'a, E> {
        verdict: Verdict,
        unchecked: &'a [Unchecked],
        findings: &'a [Finding],
        ways_out: &'a [WayOut],
        #[serde(flatten)]
        release: &'a Option<ReleaseDetails>,
        #[serde(flatten)]
        moving: &'a Option<MoveDetails>,
        projects: &'a [PlannedProject],
        environments: E,
    }
    let Prediction { verdict, unchecked, findings, ways_out, release, moving, projects, environments, .. } = prediction;
    let environments =
        List(environments.iter().map(|reached| {
            environment(reached, planner.path(reached.position), moving.is_some() || release.is_none())
        }));
    Json { verdict: *verdict, unchecked, findings, ways_out, release, moving, projects, environments }
}

fn environment(reached: &Reached, path: Option<EnvironmentPath>, has_outcome: bool) -> impl Serialize {
    #[derive(Serialize)]
    #[serde(untagged)]
    enum OfStep {
        Release { reach: Reach, stranded: bool, would_fail: bool },
        Move { outcome: Status, jumps_pending_move: bool },
    }
    #[derive(Serialize)]
    struct Json<'a> {
        #[serde(flatten)]
        path: Option<EnvironmentPath>,
        status: Status,
        at: Option<BcRelease>,
        reason: &'a str,
        action: &'a Option<String>,
        #[serde(flatten)]
        of_step: OfStep,
    }
    let Reached { status, reach, at, jumps_pending_move, .. } = *reached;
    let of_step = match has_outcome {
        true => OfStep::Move { outcome: status, jumps_pending_move },
        false => {
            OfStep::Release { reach, stranded: status == Status::Stranded, would_fail: status == Status::WouldFail }
        }
    };
    let path = path.map(|mut path| {
        let own: Vec<String> = reached.notes.iter().filter(|note| !path.notes.contains(note)).cloned().collect();
        path.notes.extend(own);
        path
    });
    Json { path, status, at, reason: &reached.reason, action: &reached.action, of_step }
}
