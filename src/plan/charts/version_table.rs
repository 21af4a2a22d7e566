//! One app's versions against BC majors: what is available, what is offered, and who is there.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{AppKey, BcRelease, Matrix, Version};
use crate::plan::install::{Availability, Resolver, is_available_within};
use crate::plan::results::Plan;

/// Whether a version can be had on a major.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Supply {
    #[default]
    None,
    Available,
    /// It is the highest installable release on some minor of the major.
    Offered,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Cell {
    pub supply: Supply,
    /// How many environments run it on this major today.
    pub today: usize,
    /// How many others will.
    pub later: usize,
}

#[derive(Debug)]
pub(crate) struct VersionTable {
    app: AppKey,
    /// Each major's `.0`.
    pub majors: Vec<BcRelease>,
    /// The listed versions and the installed ones, highest first.
    pub versions: Vec<Version>,
    /// Those with an offer or an environment.
    cells: BTreeMap<(Version, BcRelease), Cell>,
}

impl VersionTable {
    pub fn new(plan: &Plan, app: AppKey) -> Self {
        let (matrix, horizon) = (plan.matrix(), plan.paths().horizon);
        let mut cells: BTreeMap<(Version, BcRelease), Cell> = BTreeMap::new();
        for path in plan.paths().iter().filter(|path| path.ever_has(app)) {
            let mut last = None;
            for (number, stop) in path.stops().enumerate() {
                let place = stop.apps.get(app).map(|version| (version, stop.bc.first_of_major()));
                if let Some(place) = place.filter(|place| last.replace(*place) != Some(*place)) {
                    let cell = cells.entry(place).or_default();
                    *if number == 0 { &mut cell.today } else { &mut cell.later } += 1;
                }
            }
        }
        let floors =
            matrix[app].releases.iter().map(|release| matrix[app].floor(release)).filter(|floor| floor.major() > 0);
        let first =
            floors.chain(cells.keys().map(|(_, major)| *major)).fold(plan.current().min(horizon), BcRelease::min);
        let availability = Availability::new(matrix);
        let mut resolver = Resolver::new(&availability);
        for bc in first.first_of_major().through(horizon.last_of_major()) {
            resolver.enter_validation(bc, None);
            if let Some(release) = resolver.choice(app) {
                cells.entry((release.version, bc.first_of_major())).or_default().supply = Supply::Offered;
            }
        }
        let listed = matrix[app].releases.iter().map(|release| release.version);
        let versions: BTreeSet<Version> = listed.chain(cells.keys().map(|(version, _)| *version)).collect();
        let majors = first.first_of_major().through(horizon).filter(|bc| bc.minor() == 0).collect();
        Self { app, majors, versions: versions.into_iter().rev().collect(), cells }
    }

    pub fn cell(&self, matrix: &Matrix, version: Version, major: BcRelease) -> Cell {
        let mut cell = self.cells.get(&(version, major)).copied().unwrap_or_default();
        if cell.supply == Supply::None && is_available_within(&matrix[self.app], version, major..=major.last_of_major())
        {
            cell.supply = Supply::Available;
        }
        cell
    }

    /// The cells with an offer or an environment.
    pub fn busy_cells(&self) -> impl Iterator<Item = Cell> {
        self.cells.values().copied()
    }
}
