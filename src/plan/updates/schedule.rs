//! The BC releases that an environment updates to.

use jiff::civil::Date;

use crate::model::{BcRelease, Environment, StagedFor};

/// On-premises, older majors reach later ones only through this one.
const ON_PREMISES_GATEWAY: u32 = 25;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Schedule {
    /// The release that the environment runs today.
    pub from: BcRelease,
    /// Where the first update goes.
    pub first: BcRelease,
    /// The latest release, for a schedule that goes straight towards that. Any other takes every release in turn.
    latest: Option<BcRelease>,
    /// Where such a schedule first goes straight to.
    pub first_skip: BcRelease,
    is_on_premises: bool,
    /// The day of the first update, where that is known.
    pub start: Option<Date>,
}

impl Schedule {
    /// Every release in turn, starting with the environment's `next-update` if it has one.
    pub fn of(environment: &Environment) -> Self {
        let usual = Self {
            from: environment.bc,
            first: environment.bc,
            latest: None,
            first_skip: environment.bc,
            is_on_premises: environment.is_on_premises(),
            start: environment.update_on,
        };
        let first = match environment.chosen_update() {
            Some(next) if next.major() > usual.from.major() => next.max(usual.lowest_target_in(next.major())),
            Some(next) => next,
            None => usual.after(usual.from),
        };
        Self { first, ..usual }
    }

    /// Microsoft's default for an online environment that is behind: after its `next-update`, each update goes straight to
    /// the latest release, of the next major at most. `None` where that skips nothing.
    pub fn straight(environment: &Environment, current: BcRelease) -> Option<Self> {
        let straight = Self { latest: Some(current), ..Self::of(environment) };
        let start = environment.chosen_update().unwrap_or(environment.bc);
        let target =
            Some(straight.after(start)).filter(|target| !straight.is_on_premises && *target > start.successor())?;
        Some(Self { first: environment.chosen_update().unwrap_or(target), first_skip: target, ..straight })
    }

    /// The first day on which an update can be.
    pub fn day_of(self, bc: BcRelease) -> Date {
        bc.date().max(self.start.unwrap_or(Date::MIN))
    }

    fn after(self, bc: BcRelease) -> BcRelease {
        match self.latest {
            _ if self.is_on_premises => bc.on_premises_successor(),
            Some(latest) => latest.min(bc.next_major().last_of_major()).max(bc.successor()),
            None => bc.successor(),
        }
    }

    /// The first release of a later major that the environment can update to.
    pub fn lowest_target_in(self, major: u32) -> BcRelease {
        let mut releases = std::iter::successors(Some(self.from), |bc| Some(self.after(*bc)));
        releases.find(|bc| bc.major() >= major).unwrap_or(self.from)
    }

    /// The releases that it updates to, in order, up to the horizon.
    pub fn releases_ahead(self, horizon: BcRelease) -> impl Iterator<Item = BcRelease> {
        let skips_gateway = self.from.major() < ON_PREMISES_GATEWAY && self.first.major() > ON_PREMISES_GATEWAY;
        let detour = (self.is_on_premises && skips_gateway).then(|| self.lowest_target_in(ON_PREMISES_GATEWAY));
        let rest = std::iter::successors(Some(self.first), move |bc| Some(self.after(*bc)));
        detour.into_iter().chain(rest).take_while(move |bc| *bc <= horizon && bc.major() <= BcRelease::HIGHEST_MAJOR)
    }
}

/// The BC release that an environment is on by a later day. An update that is out already and has no day may still wait.
pub(crate) fn reached_by(environment: &Environment, today: Date, day: Date) -> BcRelease {
    let schedule = Schedule::of(environment);
    let is_made = |bc: &BcRelease| (today..day).contains(&schedule.day_of(*bc));
    schedule.releases_ahead(BcRelease::current(day)).take_while(is_made).last().unwrap_or(environment.bc)
}

/// The last BC release for which an environment has something chosen, staged or planned.
pub(crate) fn last_scheduled(environment: &Environment) -> Option<BcRelease> {
    let schedule = Schedule::of(environment);
    let due = |on: BcRelease, staged_for: Option<StagedFor>| match staged_for {
        None => on,
        Some(StagedFor::NextMinor) => schedule.first.max(schedule.after(on)),
        Some(StagedFor::NextMajor) => schedule.first.max(schedule.lowest_target_in(on.major() + 1)),
    };
    let staged = environment.staged.iter().map(|staging| due(environment.bc, Some(staging.update)));
    let planned =
        environment.planned_installs.iter().map(|install| due(install.on.max(environment.bc), install.stage_for));
    staged.chain(planned).chain(environment.chosen_update().map(|_| schedule.first)).max()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::EnvironmentType;

    fn on_premises(bc: &str, next_update: Option<&str>) -> Vec<String> {
        let (bc, next_update) = (bc.parse().unwrap(), next_update.map(|next| next.parse().unwrap()));
        let environment = Environment { kind: EnvironmentType::OnPremises, bc, next_update, ..Environment::default() };
        Schedule::of(&environment).releases_ahead(BcRelease::new(27, 4)).map(|bc| bc.to_string()).collect()
    }

    #[test]
    fn on_premises_no_update_goes_to_a_release_that_shipped_earlier() {
        assert_eq!(on_premises("24.18", None), ["25.13", "26.8", "27.3", "27.4"]);
        assert_eq!(on_premises("24.18", Some("27.0")), ["25.13", "27.3", "27.4"]);
        assert_eq!(on_premises("24.2", Some("27.3")), ["25.0", "27.3", "27.4"]);
    }
}
