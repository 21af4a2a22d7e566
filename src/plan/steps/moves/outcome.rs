//! How a planned move ends in an environment that has its source.

use jiff::civil::Date;

use super::{MovePlan, MoveRole, Parties};
use crate::model::{BcRelease, Release};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::PlanContext;
use crate::plan::steps::result::{Action, Case, EnvironmentResult, MoveOutcome, Reason, Status};
use crate::plan::updates::{Note, Reach};

impl MovePlan {
    pub(in crate::plan::steps) fn follow(
        &self,
        context: PlanContext<'_>,
        cases: &[Case<'_>],
    ) -> Vec<EnvironmentResult> {
        let availability = Availability::new(context.matrix());
        let mut resolver = Resolver::new(&availability);
        cases.iter().map(|case| self.result(&mut resolver, context.settings.today, case)).collect()
    }

    /// When to install the destination, so that the data is out of reach as briefly as can be. `at` gives it up.
    fn install_destination(&self, resolver: &mut Resolver<'_>, today: Date, case: &Case<'_>, at: BcRelease) -> Action {
        let (Case { environment, path, .. }, matrix, destination) = (case, resolver.matrix(), self.parties.destination);
        // Any release will do before the update, which then raises it. Afterwards it must be the one that takes over.
        let taking = self.release(MoveRole::TakeOver).map(|(_, version)| version);
        let mut can_install = |bc: BcRelease, is_it: &dyn Fn(&Release) -> bool| {
            resolver.enter(bc, environment.country, path.apps_on(bc));
            matrix[destination].public().any(|release| is_it(release) && resolver.is_installable(destination, release))
        };
        let is_missing = path.apps_on(at).get(destination).is_none();
        let before = path.releases().take_while(|bc| *bc < at).last().filter(|_| is_missing);
        if before.is_some_and(|bc| can_install(bc, &|_| true)) {
            let days = [
                Some(at.date()),
                path.stops().find(|stop| stop.bc == at).and_then(|stop| stop.enforced_on(environment)),
            ];
            let deadline = days.into_iter().flatten().find(|day| *day > today && !environment.is_on_premises());
            let first = path.releases().find(|bc| can_install(*bc, &|_| true)).filter(|bc| *bc != environment.bc);
            return Action::InstallDestination { destination, once_on: first, before: at, deadline };
        }
        let on = path.releases().find(|bc| *bc >= at && can_install(*bc, &|release| Some(release.version) >= taking));
        on.zip(taking).map_or(Action::MakeAvailable { destination }, |(on, version)| Action::Install {
            release: (destination, version),
            on: Some(on),
        })
    }

    fn result(&self, resolver: &mut Resolver<'_>, today: Date, case: &Case<'_>) -> EnvironmentResult {
        let (Case { environment, path, .. }, Parties { source, destination, .. }) = (case, self.parties);
        let matrix = resolver.matrix();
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
        let mut install_first = |at: BcRelease| Some(self.install_destination(resolver, today, case, at));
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
            fails_at_once: false,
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
