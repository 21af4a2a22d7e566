//! Whether each environment is ready for each coming major, and what stands in its way.

use jiff::civil::Date;
use serde::Serialize;

use super::gaps::{Gap, GapGroup, Gaps};
use super::plan::Plan;
use crate::model::{AppKey, BcRelease, Environment, Version};
use crate::plan::releases::PlanContext;
use crate::plan::updates::{Blocker, Note, UpdatePath, default_horizon};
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

/// Where an environment stands towards all the coming updates. Every command, export and view takes it from here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Standing {
    pub readiness: Readiness,
    /// The first update that fails or, if none does, the first that is likely to.
    pub at: Option<BcRelease>,
    /// The day by which it needs help. It is today where that is overdue, and `None` on-premises.
    pub deadline: Option<Date>,
}

/// Something that fails an update, or is likely to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Hazard<'a> {
    Blocks(&'a Blocker),
    /// Only if the environment goes straight to the latest release.
    BlocksIfStraight(&'a Blocker),
    UsesObsolete(AppKey, &'a [Fault]),
    /// The version does not compile against the symbols of the release that it runs on.
    FailsAlready(AppKey, Version, BcRelease, &'a [Fault]),
    /// From a BC release beyond those that are simulated.
    BecomesIncompatible(AppKey, Version),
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

    /// The day by which an environment has to be rid of it. `at` is the update that it fails.
    pub fn deadline(
        self,
        at: BcRelease,
        (environment, path): (&Environment, &UpdatePath),
        today: Date,
    ) -> Option<Date> {
        let day = match self {
            Self::Blocks(_) => path.enforced_on(environment),
            Self::BlocksIfStraight(_) => path.straight.as_ref()?.enforced_on(environment),
            _ => (!environment.is_on_premises()).then(|| if at.date() > today { at.date() } else { at.enforced_on() }),
        };
        day.map(|day| day.max(today))
    }

    pub fn is_forecast(self) -> bool {
        !matches!(self, Self::Blocks(_) | Self::BlocksIfStraight(_))
    }

    pub fn app(self) -> AppKey {
        match self {
            Self::Blocks(blocker) | Self::BlocksIfStraight(blocker) => blocker.app,
            Self::UsesObsolete(app, _) | Self::FailsAlready(app, ..) | Self::BecomesIncompatible(app, _) => app,
        }
    }
}

fn blockers(path: &UpdatePath) -> impl Iterator<Item = (BcRelease, &Blocker)> {
    path.blocked.iter().flat_map(|blocked| blocked.blockers.iter().map(|blocker| (blocked.attempt.bc, blocker)))
}

pub(crate) fn hazards(path: &UpdatePath) -> Vec<(BcRelease, Hazard<'_>)> {
    let mut all: Vec<_> = blockers(path).map(|(at, blocker)| (at, Hazard::Blocks(blocker))).collect();
    let straight = path.blocked_earlier_if_straight().into_iter().flat_map(blockers);
    all.extend(straight.map(|(at, blocker)| (at, Hazard::BlocksIfStraight(blocker))));
    all.extend(path.notes().filter_map(|note| match note {
        Note::WillBeRemoved { app, at, faults } => Some((*at, Hazard::UsesObsolete(*app, faults))),
        Note::FailsAlready { app, version, on, at, faults } => {
            Some((*at, Hazard::FailsAlready(*app, *version, *on, faults)))
        }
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

    /// Whether all is known of the environment at a position up to a major.
    pub fn has_checked(&self, position: usize, major: u32) -> bool {
        let (path, country) = (self.paths[position].0, self.context.matrix().environments[position].country);
        // No update has looked at the apps of one that is at the horizon already.
        let lacks_symbols =
            || path.updates.is_empty() && Gaps::new(self.context).add_stop(&path.today, country, position);
        !(path.unchecked_from().is_some_and(|from| from.major() <= major)
            || self.stops_short_of(path, major)
            || (self.is_forecast(major) && lacks_symbols()))
    }

    /// That of each environment.
    pub fn readiness(&self, major: u32) -> impl Iterator<Item = Readiness> {
        self.paths.iter().enumerate().map(move |(position, (path, hazards))| {
            let worst = hazards.iter().filter(|(at, _)| at.major() <= major).map(|(_, own)| own.readiness()).min();
            let is_ready = path.today.bc.major() >= major || self.has_checked(position, major);
            worst.unwrap_or(if is_ready { Readiness::Ready } else { Readiness::NotChecked })
        })
    }

    /// That of each environment, up to a major.
    pub fn standings(&self, major: u32) -> Vec<Standing> {
        let (environments, today) = (&self.context.matrix().environments, self.context.settings.today);
        let all = self.readiness(major).zip(environments.iter().zip(&self.paths));
        all.map(|(readiness, (environment, (path, hazards)))| Standing {
            readiness,
            at: hazards.iter().map(|(at, hazard)| (hazard.readiness(), *at)).min().map(|(_, at)| at),
            deadline: hazards.iter().filter_map(|(at, hazard)| hazard.deadline(*at, (environment, path), today)).min(),
        })
        .collect()
    }

    /// Why environments are not checked up to a major. Without any, what a hotfix of a latest release would lack.
    pub fn gaps(&self, major: u32) -> Vec<GapGroup> {
        let (matrix, mut gaps) = (self.context.matrix(), Gaps::new(self.context));
        for (position, (environment, (path, _))) in matrix.environments.iter().zip(&self.paths).enumerate() {
            let mut is_explained = self.stops_short_of(path, major);
            if is_explained {
                gaps.add(Gap::Horizon, Some(position));
            }
            if environment.has_unknown_apps {
                gaps.add(Gap::UnknownApps, Some(position));
            } else if !self.has_checked(position, major) {
                for stop in path.tried_stops() {
                    is_explained |= gaps.add_stop(stop, environment.country, position);
                }
                if !is_explained {
                    gaps.add(Gap::Code, Some(position));
                }
            }
        }
        if matrix.environments.is_empty() {
            let unsourced = matrix.shown().into_iter().filter_map(|app| {
                let latest = matrix[app].latest().filter(|latest| latest.source.is_none() && !latest.is_planned())?;
                Some(Gap::Symbols(app, latest.version))
            });
            let microsofts = Gap::of_microsoft(self.context, self.context.settings.current(), None);
            unsourced.chain(microsofts).for_each(|gap| gaps.add(gap, None));
        }
        gaps.into_groups()
    }
}
