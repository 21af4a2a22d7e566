//! Whether each environment is ready for each coming major, and what stands in its way.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::plan::Plan;
use crate::model::{AppKey, BcRelease, Country, Environment, Version};
use crate::plan::releases::{BaseApps, PlanContext};
use crate::plan::updates::{Blocker, Note, Stop, UpdatePath, default_horizon};
use crate::uses::Fault;

/// How an environment stands towards an update. The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Readiness {
    /// That update or an earlier one fails.
    Blocked,
    /// It is likely to fail, or fails on Microsoft's default schedule.
    AtRisk,
    /// Nothing is known to fail, but symbols or facts are missing.
    NotChecked,
    /// Every update up to that one was checked and passes, or the environment is there already.
    Ready,
}

crate::model::display_as_serialized!(Readiness);

/// Something that fails an update, or is likely to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Hazard<'a> {
    Blocks(&'a Blocker),
    /// Only if the environment goes straight to the latest release.
    BlocksIfStraight(&'a Blocker),
    UsesObsolete(AppKey, &'a [Fault]),
    /// From a BC release beyond those that are simulated.
    BecomesIncompatible(AppKey, Version),
}

/// What keeps an environment's path from being checked in full.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Gap {
    UnknownApps,
    MicrosoftSymbols {
        major: u32,
    },
    Symbols(AppKey, Version),
    /// The release depends on an app that the matrix does not list.
    Dependency(AppKey, Version),
    /// The user has stopped the simulation early.
    Horizon,
    /// Such as a package without source, or a name that does not resolve.
    Code,
}

/// The environments after some of a plan's steps.
pub(crate) struct Outlook<'a> {
    pub context: PlanContext<'a>,
    /// Each with its hazards, and the BC release that each is about.
    pub paths: Vec<(&'a UpdatePath, Vec<(BcRelease, Hazard<'a>)>)>,
    /// The last major that is simulated unless the user stops earlier. Later ones are a forecast.
    due_major: u32,
}

impl Hazard<'_> {
    pub fn readiness(self) -> Readiness {
        if matches!(self, Self::Blocks(_)) { Readiness::Blocked } else { Readiness::AtRisk }
    }

    pub fn app(self) -> AppKey {
        match self {
            Self::Blocks(blocker) | Self::BlocksIfStraight(blocker) => blocker.app,
            Self::UsesObsolete(app, _) | Self::BecomesIncompatible(app, _) => app,
        }
    }
}

fn blockers(path: &UpdatePath) -> impl Iterator<Item = (BcRelease, &Blocker)> {
    path.blocked.iter().flat_map(|blocked| blocked.blockers.iter().map(|blocker| (blocked.attempt.bc, blocker)))
}

fn hazards(path: &UpdatePath) -> Vec<(BcRelease, Hazard<'_>)> {
    let mut all: Vec<_> = blockers(path).map(|(at, blocker)| (at, Hazard::Blocks(blocker))).collect();
    let is_earlier = |at: &BcRelease| path.blocked_at().is_none_or(|usual| at.major() < usual.major());
    let straight = path.straight.iter().flat_map(|straight| blockers(straight)).filter(|(at, _)| is_earlier(at));
    all.extend(straight.map(|(at, blocker)| (at, Hazard::BlocksIfStraight(blocker))));
    all.extend(path.notes().filter_map(|note| match note {
        Note::WillBeRemoved { app, at, faults } => Some((*at, Hazard::UsesObsolete(*app, faults))),
        Note::WillBeIncompatible { app, version, at } => Some((*at, Hazard::BecomesIncompatible(*app, *version))),
        _ => None,
    }));
    all
}

impl<'a> Outlook<'a> {
    pub fn after(plan: &'a Plan, steps: usize) -> Self {
        let (context, paths) = (plan.context_after(steps), plan.paths_after(steps));
        Self {
            context,
            paths: paths.iter().map(|path| (path, hazards(path))).collect(),
            due_major: default_horizon(context.matrix(), plan.current()).max(paths.horizon).major(),
        }
    }

    pub fn is_forecast(&self, major: u32) -> bool {
        major > self.due_major
    }

    /// The current major while anyone has yet to get through it, those that are simulated, and later ones up to the
    /// last that puts anyone at risk.
    pub fn majors(&self) -> std::ops::RangeInclusive<u32> {
        let current = self.context.settings.current().major();
        let troubled = || self.paths.iter().flat_map(|(_, hazards)| hazards).map(|(at, _)| at.major());
        let is_behind = self.paths.iter().any(|(path, _)| path.today.bc.major() < current);
        let first = if is_behind || troubled().any(|major| major <= current) { current } else { current + 1 };
        first..=troubled().fold(self.due_major, u32::max)
    }

    /// Whether a path ends before a major, for no other reason than the horizon.
    fn stops_short_of(&self, path: &UpdatePath, major: u32) -> bool {
        path.blocked.is_none() && path.last.major() < major.min(self.due_major)
    }

    /// Whether all is known of a path up to a major. No update has looked at the apps of one that is at the horizon.
    fn is_checked(
        &self,
        (environment, path): (&Environment, &UpdatePath),
        major: u32,
        lacking: &mut Lacking<'_>,
    ) -> bool {
        let mut lacks_symbols = || path.updates.is_empty() && !lacking.on(&path.today, environment.country).is_empty();
        !(path.unchecked_from().is_some_and(|from| from.major() <= major)
            || self.stops_short_of(path, major)
            || (self.is_forecast(major) && lacks_symbols()))
    }

    /// Whether the environment at a position was checked up to a major.
    pub fn has_checked(&self, position: usize, major: u32) -> bool {
        let own = (&self.context.matrix().environments[position], self.paths[position].0);
        self.is_checked(own, major, &mut Lacking::new(self.context))
    }

    /// That of each environment.
    pub fn readiness(&self, major: u32) -> impl Iterator<Item = Readiness> {
        let mut lacking = Lacking::new(self.context);
        self.context.matrix().environments.iter().zip(&self.paths).map(move |(environment, (path, hazards))| {
            let worst = hazards.iter().filter(|(at, _)| at.major() <= major).map(|(_, own)| own.readiness()).min();
            let is_ready = path.today.bc.major() >= major || self.is_checked((environment, path), major, &mut lacking);
            worst.unwrap_or(if is_ready { Readiness::Ready } else { Readiness::NotChecked })
        })
    }

    /// The gaps of each environment up to a major, with repeats.
    pub fn gaps(&self, major: u32) -> impl Iterator<Item = Vec<Gap>> {
        let mut lacking = Lacking::new(self.context);
        self.context.matrix().environments.iter().zip(&self.paths).map(move |(environment, (path, _))| {
            let mut gaps: Vec<Gap> = Vec::from_iter(self.stops_short_of(path, major).then_some(Gap::Horizon));
            if environment.has_unknown_apps {
                gaps.push(Gap::UnknownApps);
            } else if !self.is_checked((environment, path), major, &mut lacking) {
                for stop in path.stops().chain(path.blocked.as_ref().map(|blocked| &blocked.attempt)) {
                    gaps.extend(lacking.on(stop, environment.country));
                }
                gaps.extend(gaps.is_empty().then_some(Gap::Code));
            }
            gaps
        })
    }

    /// What a hotfix of any app's latest release would lack. It needs no environment.
    pub fn gaps_of_releases(&self) -> BTreeSet<Gap> {
        let matrix = self.context.matrix();
        let unsourced = matrix.shown().into_iter().filter_map(|app| {
            let latest = matrix[app].latest().filter(|latest| latest.source.is_none() && !latest.is_planned())?;
            Some(Gap::Symbols(app, latest.version))
        });
        unsourced.chain(Lacking::new(self.context).of_microsoft(self.context.settings.current(), None)).collect()
    }
}

/// Remembers which symbols are lacking, since thousands of environments ask the same.
struct Lacking<'a> {
    context: PlanContext<'a>,
    microsofts: FxHashMap<(BcRelease, Option<Country>), bool>,
    releases: FxHashMap<(AppKey, Version), Option<Gap>>,
}

impl<'a> Lacking<'a> {
    fn new(context: PlanContext<'a>) -> Self {
        Self { context, microsofts: FxHashMap::default(), releases: FxHashMap::default() }
    }

    fn on(&mut self, stop: &Stop, country: Option<Country>) -> Vec<Gap> {
        let microsofts = self.of_microsoft(stop.bc, country);
        stop.apps.iter().filter_map(|(app, version)| self.of_release(app, version)).chain(microsofts).collect()
    }

    fn of_microsoft(&mut self, bc: BcRelease, country: Option<Country>) -> Option<Gap> {
        let context = self.context;
        let is_lacking = || !BaseApps::on(context.matrix(), bc, country).are_at_hand(context);
        let is_lacking = *self.microsofts.entry((bc, country)).or_insert_with(is_lacking);
        is_lacking.then_some(Gap::MicrosoftSymbols { major: bc.major() })
    }

    fn of_release(&mut self, app: AppKey, version: Version) -> Option<Gap> {
        let gap = || match self.context.has_all_symbols(app, version) {
            true => {
                let unlisted = self.context.matrix()[app].release(version)?.unlisted_dependencies().next();
                unlisted.map(|_| Gap::Dependency(app, version))
            }
            false => Some(Gap::Symbols(app, version)),
        };
        *self.releases.entry((app, version)).or_insert_with(gap)
    }
}
