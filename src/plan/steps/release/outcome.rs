//! Who gets a planned release, and what becomes of them.
//!
//! Microsoft checks one next version, and customers may land on another. So each environment that can get the release
//! at all is also walked on from its installing it at the first chance.

use rayon::prelude::*;

use crate::model::{AppKey, BcRelease, Release, Version};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::PlanContext;
use crate::plan::steps::PlannedRelease;
use crate::plan::steps::result::{Action, Aftermath, Case, EnvironmentResult, Reason, Status};
use crate::plan::updates::{
    BlockCause, Blocked, Blocker, ManualInstall, Note, PathRequest, Prospect, Reach, UpdatePath, prospect, simulate,
};

/// One environment's three paths.
struct Paths<'a> {
    case: &'a Case<'a>,
    prospect: Prospect,
    /// After installing the release at the first chance.
    taken: Option<UpdatePath>,
    /// If the release did not exist. It is worked out only where a path with the release is blocked.
    without: Option<UpdatePath>,
}

impl PlannedRelease {
    pub(in crate::plan::steps) fn follow(
        &self,
        aftermath: Aftermath<'_>,
        cases: &[Case<'_>],
    ) -> Vec<EnvironmentResult> {
        let (Aftermath { context, horizon, before }, app, version) =
            (aftermath, self.validation.app, self.validation.version);
        let Some(release) = context.matrix()[app].release(version) else { return Vec::new() };
        let availability = Availability::new(context.matrix());
        let start = |resolver: &mut Resolver<'_>, case| {
            let &Case { environment, path, .. } = case;
            Paths {
                case,
                prospect: prospect(resolver, environment, path, (app, release), context.settings.today),
                taken: None,
                without: None,
            }
        };
        let mut all: Vec<Paths<'_>> = cases.par_iter().map_init(|| Resolver::new(&availability), start).collect();

        // Only its symbols can make installing a release fail, then or later.
        let has_symbols = context.symbols_as_read(app, version).is_ok();
        let takers = all.iter_mut().filter(|paths| !paths.is_staged(app, version)).filter_map(|paths| {
            let install = ManualInstall { bc: paths.prospect.first_chance.filter(|_| has_symbols)?, app, version };
            Some((PathRequest::like(paths.case.environment, paths.case.path, Some(install)), &mut paths.taken))
        });
        fill(context, horizon, takers);

        let releases = context.releases.without(app, version, before);
        let stuck = all.iter_mut().filter(|paths| paths.with_release(app, version).any(|path| path.blocked.is_some()));
        let stuck =
            stuck.map(|paths| (PathRequest::like(paths.case.environment, paths.case.path, None), &mut paths.without));
        fill(PlanContext { releases: &releases, ..context }, horizon, stuck);

        all.into_par_iter().map(|paths| paths.result(context, app, release)).collect()
    }
}

/// Simulates each request into the slot beside it.
fn fill<'a>(
    context: PlanContext<'_>,
    horizon: BcRelease,
    wanted: impl Iterator<Item = (PathRequest<'a>, &'a mut Option<UpdatePath>)>,
) {
    let (requests, slots): (Vec<_>, Vec<_>) = wanted.unzip();
    slots.into_iter().zip(simulate(context, horizon, &requests)).for_each(|(slot, path)| *slot = Some(path));
}

impl Paths<'_> {
    /// Whether the environment has staged the release and an update tries it, so that nobody installs it by hand.
    fn is_staged(&self, app: AppKey, version: Version) -> bool {
        let Case { environment, path, .. } = self.case;
        let mut attempts = path.updates.iter().chain(path.blocked.as_ref().map(|blocked| &blocked.attempt));
        environment.staged.iter().any(|staged| (staged.app, staged.version) == (app, version))
            && attempts.any(|stop| stop.apps.get(app) == Some(version))
    }

    /// The paths on which the environment runs the release.
    fn with_release(&self, app: AppKey, version: Version) -> impl Iterator<Item = &UpdatePath> {
        let own = Some(self.case.path).filter(|_| self.prospect.reason.reach() == Reach::Automatic);
        self.taken.iter().chain(own).filter(move |path| path.passes_through(app, version))
    }

    /// The failure of installing the release by hand.
    fn refused(&self) -> Option<&Blocked> {
        self.taken.as_ref()?.blocked.as_deref().filter(|blocked| blocked.attempt.is_manual())
    }

    fn failure(&self, app: AppKey, version: Version) -> Option<(Status, (BcRelease, Vec<Blocker>))> {
        // A release that breaks another app is no lesser harm for failing at once: the next major brings it anyway.
        let breaks_another = |own: &Blocker| own.app != app && matches!(own.cause, BlockCause::DoesNotCompile { .. });
        let status = |blockers: &[Blocker]| {
            if blockers.iter().any(breaks_another) { Status::Stranded } else { Status::WouldFail }
        };
        let would_fail =
            self.refused().map(|blocked| (status(&blocked.blockers), (blocked.attempt.bc, blocked.blockers.clone())));
        let stranded = || {
            self.with_release(app, version).find_map(|path| {
                let blockers: Vec<Blocker> = path.blockers_beyond(self.without.as_ref()?).cloned().collect();
                Some((Status::Stranded, (path.blocked_at().filter(|_| !blockers.is_empty())?, blockers)))
            })
        };
        would_fail.or_else(stranded).or_else(|| Some((Status::Blocked, self.case.block()?)))
    }

    fn notes(&self, context: PlanContext<'_>, app: AppKey, release: &Release) -> Vec<Note> {
        let Case { environment, path, .. } = self.case;
        let of_taken = self.taken.iter().flat_map(UpdatePath::notes).filter(|note| !path.has_note(note));
        let mut notes: Vec<Note> = of_taken.cloned().collect();
        let replaced = self.taken.as_ref().and(self.prospect.first_chance).and_then(|bc| path.apps_on(bc).get(app));
        if replaced.is_some_and(|old| !context.has_all_symbols(app, old)) {
            notes.push(Note::UnknownUpgrade { app, to: release.version });
        }
        if self.prospect.reason.reach() != Reach::Never
            && environment.country.is_none()
            && !release.countries.is_empty()
        {
            notes.extend(Some(Note::UnknownCountry).filter(|note| !path.has_note(note) && self.taken.is_none()));
        }
        notes
    }

    fn result(self, context: PlanContext<'_>, app: AppKey, planned: &Release) -> EnvironmentResult {
        let (environment, reach, at) = (self.case.environment, self.prospect.reason.reach(), self.prospect.reason.at());
        let (status, failure) = self.failure(app, planned.version).unzip();
        let status = status.unwrap_or(reach.into());
        let (release, on) = ((app, planned.version), at.filter(|at| *at != environment.bc));
        let fails_at_once = self.refused().is_some();
        let is_by_hand = environment.is_on_premises() || !context.matrix()[app].scope.is_fetched_on_demand();
        // Whoever has the bug need not wait for the update that brings its fix.
        let fixes = planned.planned.as_ref().and_then(|planned| planned.fixes.as_ref());
        let has_bug = fixes.zip(environment.apps.get(app)).is_some_and(|(affected, runs)| affected.contains(runs));
        let sooner = self.prospect.first_chance.filter(|chance| has_bug && Some(*chance) < at);
        let on = sooner.map_or(on, |chance| Some(chance).filter(|chance| *chance != environment.bc));
        let action = match status {
            Status::Stranded | Status::WouldFail => Some(Action::DoNotInstall { release, fails_at_once }),
            _ if self.is_staged(app, planned.version) => None,
            Status::Automatic | Status::Offered | Status::ApiOnly if is_by_hand => {
                Some(Action::Install { release, on })
            }
            Status::Automatic if sooner.is_some() => Some(Action::UpdateInAdminCenter { release, on }),
            Status::Offered => Some(Action::UpdateInAdminCenter { release, on }),
            Status::ApiOnly => Some(Action::InstallThroughApi { release, on }),
            _ => None,
        };
        let notes = self.notes(context, app, planned);
        let reason = Reason::Release { app, reach: self.prospect.reason };
        EnvironmentResult { status, reach, at, reason, failure, fails_at_once, action, notes, if_straight: None }
    }
}
