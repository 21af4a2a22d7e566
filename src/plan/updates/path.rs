//! An environment's path through the BC releases.

use std::sync::Arc;

use jiff::civil::Date;
use rustc_hash::FxHashSet;

use super::block::{BlockCause, Blocker};
use super::note::Note;
use super::schedule::Schedule;
use crate::model::{AppKey, BcRelease, Environment, Installed, Matrix, Version};
use crate::uses::Fault;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct UpdatePath {
    pub(super) schedule: Schedule,
    pub today: Stop,
    /// Each major, and each minor that changes an app.
    pub updates: Vec<Stop>,
    /// The last release that it reaches, whether or not that is among `updates`.
    pub last: BcRelease,
    pub blocked: Option<Box<Blocked>>,
    /// Each with the release on which it first applies.
    pub(super) notes: Vec<(BcRelease, Note)>,
    /// The first update on which an app changes version with no symbols to show that the data survives.
    pub data_unchecked_from: Option<BcRelease>,
    /// The first update on which not every app was compiled against Microsoft's symbols and the other apps.
    pub compile_unchecked_from: Option<BcRelease>,
    /// All that stops compiling up to the horizon, past the update that is blocked too.
    pub work: Vec<Work>,
    /// The path if the environment goes straight to the latest release, as Microsoft's default has it. It is not kept
    /// where neither path is blocked and no step can change the environment.
    pub straight: Option<Box<Self>>,
}

/// An environment after the update to one BC release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Stop {
    pub bc: BcRelease,
    /// The release that it updated from.
    pub comes_from: BcRelease,
    pub apps: Installed,
    pub changes: Vec<AppChange>,
}

/// The code of one app that stops compiling with one update.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Work {
    pub app: AppKey,
    pub at: BcRelease,
    pub faults: Arc<[Fault]>,
}

/// An update that fails.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Blocked {
    /// At least one, in the order of their apps.
    pub blockers: Vec<Blocker>,
    /// What the update would have made of the environment.
    pub attempt: Stop,
}

/// An app that an update installed, raised or removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct AppChange {
    pub app: AppKey,
    pub cause: Cause,
    /// Whether data that the new version has no place for is deleted, instead of failing the update.
    pub is_force_synced: bool,
}

/// Why an app changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    MajorUpdate,
    MinorCadence,
    MicrosoftApp,
    Incompatible,
    Staged,
    NeededBy(AppKey),
    DevRemoved,
    /// It depended on this app, which the update removed.
    LostDependency(AppKey),
    ManualInstall,
}

/// Where two paths of an environment first have different versions of an app.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Divergence {
    pub at: BcRelease,
    pub before: Option<Version>,
    pub after: Option<Version>,
}

impl UpdatePath {
    /// Today, then each update.
    pub fn stops(&self) -> impl DoubleEndedIterator<Item = &Stop> + Clone {
        std::iter::once(&self.today).chain(&self.updates)
    }

    /// Each update with the stop before it.
    pub fn steps(&self) -> impl Iterator<Item = (&Stop, &Stop)> {
        self.stops().zip(&self.updates)
    }

    /// The same with the update that fails, if any.
    pub fn attempts(&self) -> impl Iterator<Item = (&Stop, &Stop)> {
        self.steps().chain(self.blocked.as_ref().map(|blocked| (self.end(), &blocked.attempt)))
    }

    /// Its stops, then what the update that fails would have made of it.
    pub fn tried_stops(&self) -> impl Iterator<Item = &Stop> {
        self.stops().chain(self.blocked.as_ref().map(|blocked| &blocked.attempt))
    }

    /// Every release that the environment is on, today's included.
    pub fn releases(&self) -> impl Iterator<Item = BcRelease> + use<> {
        std::iter::once(self.today.bc).chain(self.schedule.releases_ahead(self.last))
    }

    /// Where its first update goes.
    pub fn first_update(&self) -> BcRelease {
        self.schedule.first
    }

    /// For the path on Microsoft's default schedule, the release that it first skips to.
    pub fn straight_to(&self) -> BcRelease {
        self.schedule.first_skip
    }

    /// The first day on which its update to a release can be.
    pub fn day_of(&self, bc: BcRelease) -> Date {
        self.schedule.day_of(bc)
    }

    pub fn end(&self) -> &Stop {
        self.updates.last().unwrap_or(&self.today)
    }

    /// The apps after the update to a release that it reaches.
    pub fn apps_on(&self, bc: BcRelease) -> &Installed {
        &self.updates.iter().rfind(|stop| stop.bc <= bc).unwrap_or(&self.today).apps
    }

    /// The first stop with at least this version of an app.
    pub fn first_with(&self, app: AppKey, minimum: Version) -> Option<&Stop> {
        self.stops().find(|stop| stop.apps.get(app) >= Some(minimum))
    }

    /// Whether it has an app today, or an update brings it or tries to.
    pub fn ever_has(&self, app: AppKey) -> bool {
        self.tried_stops().any(|stop| stop.apps.get(app).is_some())
    }

    pub fn passes_through(&self, app: AppKey, version: Version) -> bool {
        self.stops().any(|stop| stop.apps.get(app) == Some(version))
    }

    /// The first BC release on which a later path of the same environment has another version of an app.
    pub fn divergence(&self, later: &Self, app: AppKey) -> Option<Divergence> {
        let stops =
            self.updates.iter().chain(&later.updates).map(|stop| stop.bc).filter(|bc| *bc <= self.last.min(later.last));
        let at = stops.filter(|bc| self.apps_on(*bc).get(app) != later.apps_on(*bc).get(app)).min()?;
        Some(Divergence { at, before: self.apps_on(at).get(app), after: later.apps_on(at).get(app) })
    }

    pub fn blocked_at(&self) -> Option<BcRelease> {
        self.blocked.as_ref().map(|blocked| blocked.attempt.bc)
    }

    /// The path that skips releases, if that is blocked on an earlier major than this one.
    pub fn blocked_earlier_if_straight(&self) -> Option<&Self> {
        let is_earlier = |at: BcRelease| self.blocked_at().is_none_or(|usual| at.major() < usual.major());
        self.straight.as_deref().filter(|straight| straight.blocked_at().is_some_and(is_earlier))
    }

    pub fn blockers(&self) -> &[Blocker] {
        self.blocked.as_ref().map_or(&[], |blocked| &blocked.blockers)
    }

    /// The blockers that another path of the same environment is free of, although it gets as far as that update.
    pub fn blockers_beyond<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a Blocker> {
        self.blockers().iter().filter(move |blocker| match other.blocked_at() {
            Some(at) if Some(at) == self.blocked_at() => other.blockers().iter().all(|old| old.app != blocker.app),
            at => at.is_none() || at > self.blocked_at(),
        })
    }

    /// The day on which a blocked online environment is updated by force. Only majors are enforced.
    pub fn enforced_on(&self, environment: &Environment) -> Option<Date> {
        (self.blocked.is_some() && !environment.is_on_premises()).then(|| self.last.next_major().enforced_on())
    }

    /// Sorts the first to be enforced first, then the other blocked environments, then the rest.
    pub fn urgency(&self, environment: &Environment) -> (bool, Date) {
        (self.blocked.is_none(), self.enforced_on(environment).unwrap_or(Date::MAX))
    }

    /// The blocking apps and everything that depends on them, which enforcement uninstalls.
    pub fn uninstalled_by_force(&self, matrix: &Matrix) -> Vec<AppKey> {
        let mut gone: Vec<AppKey> = self.blocked.iter().flat_map(|blocked| blocked.apps()).collect();
        while let Some((app, _)) = dependent_of(matrix, &self.end().apps, &gone, |_| true) {
            gone.push(app);
        }
        gone
    }

    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().map(|(_, note)| note)
    }

    /// Those that first apply on one BC release.
    pub fn notes_on(&self, bc: BcRelease) -> impl Iterator<Item = &Note> {
        self.notes.iter().filter(move |(own, _)| *own == bc).map(|(_, note)| note)
    }

    pub fn has_note(&self, note: &Note) -> bool {
        self.notes().any(|known| known == note)
    }

    /// Whether anything on it could not be checked.
    pub fn is_unchecked(&self) -> bool {
        self.data_unchecked_from.is_some() || self.notes().any(Note::is_unchecked)
    }

    /// The first BC release on which its data or its code could not be checked.
    pub fn unchecked_from(&self) -> Option<BcRelease> {
        let noted = self.notes.iter().filter(|(_, note)| note.is_unchecked()).map(|(bc, _)| *bc);
        noted.chain(self.data_unchecked_from).chain(self.compile_unchecked_from).min()
    }

    /// The first release on which a forecast puts it at risk, with the note that says why.
    pub fn at_risk(&self) -> Option<(BcRelease, AppKey, &Note)> {
        let risks = self.notes().filter_map(|note| note.risk().map(|(at, app)| (at, app, note)));
        risks.min_by_key(|(at, app, _)| (*at, *app))
    }

    /// Ends it before an update, which may be the one that is blocked already.
    pub(super) fn block(&mut self, attempt: Stop, mut blockers: Vec<Blocker>) {
        let order = |stop: &Stop| (stop.bc, stop.is_manual());
        self.updates.retain(|stop| order(stop) < order(&attempt));
        blockers.extend(
            self.blocked.take().filter(|known| known.attempt == attempt).into_iter().flat_map(|known| known.blockers),
        );
        let mut seen = FxHashSet::default();
        blockers.retain(|blocker| seen.insert(blocker.clone()));
        blockers.sort_by_key(|blocker| blocker.app);
        self.last = attempt.comes_from;
        self.notes.retain(|(bc, _)| *bc <= attempt.bc);
        self.blocked = Some(Box::new(Blocked { blockers, attempt }));
    }

    pub(super) fn add_work<'b>(&mut self, at: BcRelease, blockers: impl Iterator<Item = &'b Blocker>) {
        for Blocker { app, cause } in blockers {
            let BlockCause::DoesNotCompile { faults, .. } = cause else { continue };
            // Two apps that clash do so at each update.
            let is_known = |fault: &&Fault| {
                self.work.iter().any(|known| known.app == *app && known.faults.iter().any(|old| old.is_same_use(fault)))
            };
            let faults: Arc<[Fault]> = match self.work.is_empty() {
                true => Arc::clone(faults),
                false => faults.iter().filter(|fault| !is_known(fault)).cloned().collect(),
            };
            self.work.extend((!faults.is_empty()).then_some(Work { app: *app, at, faults }));
        }
    }

    pub(super) fn note(&mut self, bc: BcRelease, note: Note) {
        if !self.has_note(&note) {
            self.notes.push((bc, note));
        }
    }
}

impl Blocked {
    /// Each blocking app once.
    pub fn apps(&self) -> impl Iterator<Item = AppKey> {
        self.blockers.chunk_by(|left, right| left.app == right.app).map(|same| same[0].app)
    }
}

impl Stop {
    /// The day on which the update that leads here is enforced. Only majors are, and only online.
    pub fn enforced_on(&self, environment: &Environment) -> Option<Date> {
        let is_enforced = self.bc.major() != self.comes_from.major() && !environment.is_on_premises();
        is_enforced.then(|| self.comes_from.next_major().enforced_on())
    }

    /// Whether someone installed an app here by hand, with no update of Business Central.
    pub fn is_manual(&self) -> bool {
        self.changes.iter().any(|change| change.cause == Cause::ManualInstall)
    }
}

/// An installed app outside `gone` that depends on one inside it, and that one.
pub(super) fn dependent_of(
    matrix: &Matrix,
    installed: &Installed,
    gone: &[AppKey],
    counts: impl Fn(AppKey) -> bool,
) -> Option<(AppKey, AppKey)> {
    installed.iter().filter(|(app, _)| !gone.contains(app) && counts(*app)).find_map(|(app, version)| {
        let mut dependencies = matrix[app].release(version)?.known_dependencies();
        dependencies.find(|(needed, _)| gone.contains(needed)).map(|(needed, _)| (app, needed))
    })
}
