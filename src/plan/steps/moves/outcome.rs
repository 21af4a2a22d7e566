//! How a planned move ends in an environment that has its source.

use super::{MovePlan, MoveRole};
use crate::model::{BcRelease, Matrix};
use crate::plan::steps::result::{Action, Case, EnvironmentResult, MoveOutcome, Reason, Status};
use crate::plan::updates::{Note, Reach};

impl MovePlan {
    pub(in crate::plan::steps) fn follow(&self, matrix: &Matrix, case: &Case<'_>) -> EnvironmentResult {
        let (Case { environment, path, .. }, source, destination) = (case, self.source, self.destination);
        let outcome = self.outcome(case);
        let (status, at) = match outcome {
            MoveOutcome::Completed { at, .. } => (Status::Completed, Some(at)),
            MoveOutcome::Incomplete { at } => (Status::Incomplete, Some(at)),
            MoveOutcome::Blocked { at } => (Status::Blocked, Some(at)),
            MoveOutcome::BlockedBefore { .. } | MoveOutcome::NotReached { .. } => (Status::NotReached, None),
        };
        let jumps_pending = self.release(MoveRole::PendingMove).is_some_and(|(app, pending)| {
            status != Status::NotReached
                && environment.apps.get(app) < Some(pending)
                && !path.passes_through(app, pending)
        });
        let install_first = |before: BcRelease| {
            Some(Action::InstallDestination {
                destination,
                before,
                deadline: (!environment.is_on_premises()).then(|| before.date()),
            })
        };
        let has_tenant_apps = || environment.apps.iter().any(|(app, _)| !matrix[app].scope.is_global());
        let action = match outcome {
            MoveOutcome::Incomplete { at } => install_first(at),
            MoveOutcome::Completed { given_up, at } if given_up < at => install_first(given_up),
            MoveOutcome::Completed { .. } if jumps_pending && has_tenant_apps() => {
                Some(Action::TellPteAuthors { destination })
            }
            _ => None,
        };
        EnvironmentResult {
            status,
            reach: if matches!(status, Status::Completed | Status::Incomplete) {
                Reach::Automatic
            } else {
                Reach::Never
            },
            at,
            reason: Reason::Move { source, destination, outcome },
            failure: case.block().filter(|_| status == Status::Blocked),
            action,
            notes: jumps_pending.then_some(Note::JumpsPendingMove { source }).into_iter().collect(),
            if_straight: None,
        }
    }

    fn outcome(&self, Case { path, is_blocked_by_step, .. }: &Case<'_>) -> MoveOutcome {
        let arrival =
            |role: MoveRole| self.release(role).and_then(|(app, version)| Some(path.first_with(app, version)?.bc));
        match (arrival(MoveRole::GiveUp), arrival(MoveRole::TakeOver), path.blocked_at()) {
            (Some(given_up), Some(taken), _) => MoveOutcome::Completed { given_up, at: given_up.max(taken) },
            (Some(at), None, _) => MoveOutcome::Incomplete { at },
            (None, _, Some(at)) if *is_blocked_by_step => MoveOutcome::Blocked { at },
            (None, _, Some(at)) => MoveOutcome::BlockedBefore { at },
            (None, _, None) => MoveOutcome::NotReached { last: path.last },
        }
    }
}
