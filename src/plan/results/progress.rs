//! How far each step has come, and by when it must be done.

use jiff::civil::Date;
use serde::Serialize;

use super::Plan;
use crate::model::{AppKey, Version};
use crate::plan::steps::PlannedRelease;
use crate::plan::updates::Reach;

/// How far a step has come. The facts say so, and nobody ticks a box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StepProgress {
    /// Some of it is still to be done, and its day has passed.
    Overdue,
    /// It has happened, but not as it was planned.
    Differs,
    /// Some of it is still to be done.
    Planned,
    /// Its releases exist or its customers have set it up, and some are waiting for it.
    Shipped,
    /// Nobody is waiting for it any more.
    Done,
}

crate::model::display_as_serialized!(StepProgress);

impl StepProgress {
    /// Whether someone still has to act.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Planned | Self::Overdue)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StepStanding {
    pub progress: StepProgress,
    pub installed: usize,
    pub waiting: usize,
    /// The last day for an open step, and the environments that are blocked if it comes later.
    pub latest: Option<(Date, Vec<usize>)>,
}

impl Plan {
    pub fn step_standings(&self) -> Vec<StepStanding> {
        let mut all: Vec<StepStanding> = (0..self.steps().len()).map(|step| self.standing_of(step)).collect();
        // What a later step needs is due when that is.
        for step in (0..all.len()).rev() {
            if !all[step].progress.is_open() {
                continue;
            }
            let inherited = (step + 1..all.len())
                .filter(|later| self.builds_on(*later, step) && !self.overtakes(*later, step))
                .filter_map(|later| all[later].latest.clone());
            all[step].latest = earliest(inherited.chain(all[step].latest.clone()));
        }
        all
    }

    fn standing_of(&self, step: usize) -> StepStanding {
        let (progress, installed, waiting) = self.progress_of(step);
        StepStanding {
            progress,
            installed,
            waiting,
            latest: progress.is_open().then(|| self.latest_day(step)).flatten(),
        }
    }

    /// With how many have it and how many are waiting.
    pub fn progress_of(&self, step: usize) -> (StepProgress, usize, usize) {
        let is_late = self.steps()[step].step.when().on.is_some_and(|on| on < self.settings.today);
        let open = if is_late { StepProgress::Overdue } else { StepProgress::Planned };
        let Ok(applied) = &self.steps()[step].applied else { return (open, 0, 0) };
        let (traces, today) = (&applied.traces, &self.context_after(0).matrix().environments);
        let of_release = |(app, version): (AppKey, Version)| {
            let runs = |position: usize| today[position].apps.get(app);
            let has_it = |position: &usize| {
                runs(*position).is_some_and(|runs| runs >= version && runs.release() == version.release())
            };
            let waiting = self.results()[step].environments.iter().filter(|(position, result)| {
                runs(*position).is_some_and(|runs| runs < version)
                    && (result.reach != Reach::Never
                        || self.paths()[*position].blocked.is_some()
                        || !self.steps()[step].step.is_about_reach())
            });
            ((0..today.len()).filter(has_it).count(), waiting.count())
        };
        let (installed, waiting) =
            traces.done.or(applied.subject.map(of_release)).unwrap_or((0, self.results()[step].environments.len()));
        let has_shipped = !traces.shipped.is_empty() && !traces.has_open_releases;
        let progress = match traces.done {
            _ if !traces.differences.is_empty() => StepProgress::Differs,
            Some((_, 0)) => StepProgress::Done,
            Some(_) if traces.is_set_up => StepProgress::Shipped,
            None if has_shipped && waiting == 0 && !today.is_empty() => StepProgress::Done,
            None if has_shipped => StepProgress::Shipped,
            _ => open,
        };
        (progress, installed, waiting)
    }

    /// The day of the first update that is blocked without a step, and passes with it.
    fn latest_day(&self, step: usize) -> Option<(Date, Vec<usize>)> {
        let request = &self.steps()[step].step;

        let before = self.paths_after(step);
        if before.iter().all(|path| path.blocked.is_none()) {
            return None;
        }
        // A later step with an earlier day may free them first.
        let is_overtaken = (step + 1..self.steps().len()).any(|later| self.overtakes(later, step));
        let without = is_overtaken.then(|| self.replacing(step, &[]));
        // Its own day may be too late already.
        let in_time = request.when().on.and_then(|_| self.up_to(step).then(request.clone().on(None)).ok());
        let after = in_time.as_ref().map_or(self.paths_after(step + 1), Self::paths);
        let due = |(position, environment)| {
            let at = before[position]
                .blocked_at()
                .filter(|at| after[position].blocked_at().is_none_or(|still| still > *at))
                .filter(|at| without.as_ref().is_none_or(|plan| plan.paths()[position].blocked_at() == Some(*at)))?;
            let day = Some(before[position].day_of(at)).filter(|day| *day >= self.settings.today);
            Some((day.or(before[position].enforced_on(environment))?.max(self.settings.today), vec![position]))
        };
        earliest(self.matrix().environments.iter().enumerate().filter_map(due))
    }

    /// Whether a later step has an earlier day.
    fn overtakes(&self, later: usize, earlier: usize) -> bool {
        let [later, earlier] = [later, earlier].map(|step| self.steps()[step].step.when().on);
        later.zip(earlier).is_some_and(|(later, earlier)| later < earlier)
    }

    /// Whether a later step installs a release of an earlier one, or publishes one that has to follow it.
    pub(super) fn builds_on(&self, later: usize, earlier: usize) -> bool {
        let [Ok(later), Ok(earlier)] = [later, earlier].map(|step| self.steps()[step].applied.as_ref()) else {
            return false;
        };
        let needs = |(app, version): (AppKey, Version)| {
            let follows = |(other, number): (AppKey, Version)| {
                let mut dependencies =
                    self.matrix()[other].release(number).into_iter().flat_map(|release| release.known_dependencies());
                other == app || dependencies.any(|needed| needed == (app, version))
            };
            later.subject == Some((app, version))
                || later.details.planned().into_iter().map(PlannedRelease::key).any(follows)
        };
        earlier.details.planned().into_iter().map(PlannedRelease::key).any(needs)
    }
}

/// The first day, with all who have it.
fn earliest(days: impl Iterator<Item = (Date, Vec<usize>)>) -> Option<(Date, Vec<usize>)> {
    let all: Vec<(Date, Vec<usize>)> = days.collect();
    let first = all.iter().map(|(day, _)| *day).min()?;
    let mut environments: Vec<usize> =
        all.into_iter().filter(|(day, _)| *day == first).flat_map(|(_, environments)| environments).collect();
    environments.sort_unstable();
    environments.dedup();
    Some((first, environments))
}
