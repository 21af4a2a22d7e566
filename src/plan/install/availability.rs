//! A matrix, indexed for the question that every update asks: which releases are available here?

use std::ops::RangeInclusive;

use super::obstacle::Obstacle;
use crate::model::{App, AppKey, BcRelease, Country, Installed, Matrix, Release, Version, microsoft};

#[derive(Debug)]
pub(crate) struct Availability<'m> {
    pub matrix: &'m Matrix,
    /// For each app, how many of its releases there are up to the last that a BC release could run, from each BC
    /// release on at which that changes. Floors need not rise with versions, but these do.
    runnable: Vec<Vec<(BcRelease, usize)>>,
    /// For each app, the few releases that become incompatible, and from when.
    incompatible: Vec<Vec<(Version, BcRelease)>>,
    /// Whether any release is planned for a later day.
    pub has_dates: bool,
    pub(super) application_substitute: Option<AppKey>,
}

impl<'m> Availability<'m> {
    pub fn new(matrix: &'m Matrix) -> Self {
        Self {
            matrix,
            runnable: matrix.apps.iter().map(|app| runnable(app)).collect(),
            incompatible: matrix.apps.iter().map(|app| incompatible(app)).collect(),
            has_dates: matrix.apps.iter().flat_map(|app| &app.releases).any(|release| release.ships_on().is_some()),
            application_substitute: matrix.application_substitute(),
        }
    }

    /// Whether these apps include a substitute Application app that no longer brings Base Application.
    pub(super) fn replaces_base_application(&self, installed: &Installed) -> bool {
        let substitute = self.application_substitute.and_then(|app| self.matrix[app].release(installed.get(app)?));
        substitute.is_some_and(|release| !self.matrix.names_id(release, microsoft::BASE_APPLICATION))
    }

    pub fn incompatible_from(&self, app: AppKey, version: Version) -> Option<BcRelease> {
        let known = &self.incompatible[app.0];
        known
            .iter()
            .rfind(|(marked, _)| *marked <= version)
            .filter(|(marked, _)| *marked == version)
            .map(|(_, from)| *from)
    }

    /// Whether a version is known not to work on a BC release.
    pub fn is_incompatible(&self, app: AppKey, version: Version, bc: BcRelease) -> bool {
        self.incompatible_from(app, version).is_some_and(|from| from <= bc)
    }

    /// An app's releases up to the last one whose floor is at most `bc`.
    pub(super) fn up_to_floor(&self, app: AppKey, bc: BcRelease) -> &'m [Release] {
        // Most questions are about the latest BC releases, so the search starts there.
        let count = self.runnable[app.0].iter().find(|(floor, _)| *floor <= bc).map_or(0, |(_, count)| *count);
        &self.matrix[app].releases[..count]
    }
}

fn incompatible(app: &App) -> Vec<(Version, BcRelease)> {
    app.releases.iter().filter_map(|release| Some((release.version, release.incompatible_from?))).collect()
}

/// The highest floor first.
fn runnable(app: &App) -> Vec<(BcRelease, usize)> {
    let mut steps: Vec<(BcRelease, usize)> = Vec::new();
    for (position, floor) in app.releases.iter().map(|release| app.floor(release)).enumerate().rev() {
        if steps.last().is_none_or(|(lowest, _)| floor < *lowest) {
            steps.push((floor, position + 1));
        }
    }
    steps
}

/// Why a release is not available on a BC release in a country, if it is not.
pub(crate) fn unavailability(
    app: &App,
    release: &Release,
    bc: BcRelease,
    country: Option<Country>,
) -> Option<Obstacle> {
    if release.preview {
        return Some(Obstacle::Preview);
    }
    if !release.is_sold_in(country) {
        return country.map(Obstacle::Country);
    }
    let floor = app.floor(release);
    if floor > bc {
        return Some(Obstacle::Floor(floor));
    }
    if release.is_incompatible_with(bc) {
        return release.incompatible_from.map(Obstacle::Incompatible);
    }
    release.cutoff(country).filter(|cutoff| *cutoff <= bc).map(Obstacle::PastWindow)
}

/// Whether a version is available somewhere on one of some BC releases.
pub(crate) fn is_available_within(app: &App, version: Version, releases: RangeInclusive<BcRelease>) -> bool {
    app.release(version).is_some_and(|release| {
        let first = app.floor(release).max(*releases.start());
        first <= *releases.end() && unavailability(app, release, first, None).is_none()
    })
}
