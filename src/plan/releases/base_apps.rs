//! Which releases of Microsoft's base apps an environment has, listed in it or not.

use std::collections::BTreeSet;

use super::compiling::ReleaseEntry;
use super::context::PlanContext;
use crate::model::{AppKey, BcRelease, Country, Matrix, Release, microsoft};

/// Those with symbols, on one BC release in one country.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct BaseApps<'m> {
    pub(super) entries: Vec<ReleaseEntry<'m>>,
    /// Whether the environment's country may have more than these.
    pub(super) stands_in: bool,
}

fn with_symbols(matrix: &Matrix, app: AppKey) -> impl Iterator<Item = &Release> + Clone {
    let entries = matrix[app].public().flat_map(Release::entries);
    entries.filter(|entry| entry.source.is_some() || entry.is_planned())
}

impl<'m> BaseApps<'m> {
    /// Of each app, the highest release of the major that is not above `bc`, or else the major's lowest. It is the
    /// country's own if there is one, and else that for no country.
    pub fn on(matrix: &'m Matrix, bc: BcRelease, country: Option<Country>) -> Self {
        let entry = |app: AppKey| {
            let of_major = with_symbols(matrix, app).filter(|entry| entry.version.release().major() == bc.major());
            let best = |fits: &dyn Fn(&Release) -> bool| {
                let mut fitting = of_major.clone().filter(|entry| fits(entry));
                fitting.clone().filter(|entry| entry.version.release() <= bc).last().or_else(|| fitting.next())
            };
            let own = best(&|entry| country.is_some_and(|country| entry.countries.contains(&country)));
            let release =
                own.or_else(|| best(&|entry| entry.countries.is_empty())).or_else(|| best(&|_| country.is_none()))?;
            Some(ReleaseEntry { app, release })
        };
        let entries: Vec<ReleaseEntry<'m>> = matrix.base_apps().filter_map(entry).collect();
        let is_own =
            |entry: &ReleaseEntry<'_>| country.is_some_and(|country| entry.release.countries.contains(&country));
        Self { stands_in: country != Some(Country::ELSEWHERE) && !entries.iter().any(is_own), entries }
    }

    /// The latest of each major that has any, the oldest major first.
    pub fn of_each_major(matrix: &'m Matrix, country: Option<Country>) -> Vec<Self> {
        let entries = matrix.base_apps().flat_map(|app| with_symbols(matrix, app));
        let majors: BTreeSet<u32> = entries.map(|entry| entry.version.release().major()).collect();
        let all = majors.into_iter().map(|major| Self::on(matrix, BcRelease::new(major, u32::MAX), country));
        all.filter(|apps| !apps.entries.is_empty()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Base Application is the one that nearly every app uses.
    pub fn has_base_application(&self, matrix: &Matrix) -> bool {
        self.entries.iter().any(|entry| matrix[entry.app].base_app_id() == Some(microsoft::BASE_APPLICATION))
    }

    /// Whether Base Application is among them, and each can be read.
    pub fn are_at_hand(&self, context: PlanContext<'_>) -> bool {
        self.has_base_application(context.matrix())
            && self.entries.iter().all(|entry| context.symbols_of(entry.app, entry.release).is_ok())
    }

    /// Whether some are for certain countries only.
    pub fn is_localized(&self) -> bool {
        self.entries.iter().any(|entry| !entry.release.countries.is_empty())
    }

    /// Whether these, after `earlier`, show all that an update takes away.
    pub fn shows_changes_from(&self, earlier: &Self, matrix: &Matrix) -> bool {
        let is_kept = |entry: &ReleaseEntry<'_>| self.entries.iter().any(|other| other.app == entry.app);
        earlier.has_base_application(matrix)
            && earlier.entries.iter().all(is_kept)
            && self.can_be_compared_with(earlier)
    }

    /// Whether what `other` has and these lack is really gone, and not just something of one country's.
    pub fn can_be_compared_with(&self, other: &Self) -> bool {
        let is_localized = |apps: &Self, app: AppKey| {
            apps.entries.iter().any(|entry| entry.app == app && !entry.release.countries.is_empty())
        };
        other.entries.iter().all(|entry| is_localized(self, entry.app) || !is_localized(other, entry.app))
    }
}
