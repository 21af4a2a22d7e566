//! The coming months: BC's releases and enforcement, and the fleet's updates.

use jiff::ToSpan;
use jiff::civil::Date;

use super::StepState;
use crate::model::BcRelease;
use crate::plan::results::Plan;

/// How far the axis goes back for a step's day, and how long it is at most.
const MOST_MONTHS_BACK: i32 = 3;
const MOST_MONTHS: usize = 24;

/// One month of the calendar, after the plan's last step.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Month {
    /// Its first day.
    pub start: Date,
    /// The BC release that ships in it.
    pub bc: BcRelease,
    /// The major whose update is enforced from it on.
    pub enforces: Option<u32>,
    /// The environments that take a major or change an app in it, by their positions among [`crate::Planner::paths`].
    /// An update that is out already and has no day counts for the current month.
    pub updating: Vec<usize>,
    /// Those whose update fails in it.
    pub failing: Vec<usize>,
}

pub(super) fn months(plan: &Plan, steps: &[StepState]) -> Vec<Month> {
    let (today, paths) = (plan.settings.today, plan.paths());
    let days = || steps.iter().flat_map(|step| step.on.into_iter().chain(step.latest));
    let first = days().fold(today, Date::min).max(today.saturating_sub(MOST_MONTHS_BACK.months())).first_of_month();
    let ends = paths.iter().map(|path| path.day_of(path.blocked_at().unwrap_or(path.last)));
    let last = days().chain(ends).fold(paths.horizon.date().max(plan.current().next_major().date()), Date::max);
    let month = |start: Date| {
        let bc = BcRelease::current(start);
        Month {
            start,
            bc,
            enforces: (bc.minor() == 0).then(|| bc.major().saturating_sub(1)),
            updating: Vec::new(),
            failing: Vec::new(),
        }
    };
    let mut months: Vec<Month> =
        first.series(1.month()).take_while(|start| *start <= last).take(MOST_MONTHS).map(month).collect();
    for (position, path) in paths.iter().enumerate() {
        let updates = path.updates.iter().filter(|stop| !stop.is_manual()).map(|stop| (stop.bc, false));
        for (bc, fails) in updates.chain(path.blocked_at().map(|bc| (bc, true))) {
            let start = path.day_of(bc).max(today).first_of_month();
            let Some(month) = months.iter_mut().find(|month| month.start == start) else { continue };
            let environments = if fails { &mut month.failing } else { &mut month.updating };
            environments.extend(Some(position).filter(|position| environments.last() != Some(position)));
        }
    }
    months
}
