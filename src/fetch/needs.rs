//! What a matrix lacks.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use crate::model::{App, BcRelease, Country, FeedPackage, Matrix, Source, Version, VersionRange, microsoft};

/// The first major on Microsoft's feeds.
const FIRST_MAJOR: u32 = 17;
const FIRST_WITH_BUSINESS_FOUNDATION: u32 = 24;
/// Without environments, how many majors back the floor of an app's latest release is followed.
const MAJORS_BACK: u32 = 3;

/// An app that others need, or that environments have.
#[derive(Debug, Clone, Default)]
pub(super) struct Needed {
    pub name: String,
    /// The lowest version that any release asks for.
    pub minimum: Option<Version>,
    pub installed: BTreeSet<Version>,
}

/// One of Microsoft's base apps.
pub(super) struct BaseApp {
    pub id: Uuid,
    stem: &'static str,
    has_id_in_name: bool,
}

pub(super) const BASE_APPS: [BaseApp; 5] = [
    BaseApp { id: microsoft::SYSTEM, stem: "Platform", has_id_in_name: false },
    BaseApp { id: microsoft::SYSTEM_APPLICATION, stem: "SystemApplication", has_id_in_name: true },
    BaseApp { id: microsoft::BUSINESS_FOUNDATION, stem: "BusinessFoundation", has_id_in_name: true },
    BaseApp { id: microsoft::BASE_APPLICATION, stem: "BaseApplication", has_id_in_name: true },
    BaseApp { id: microsoft::APPLICATION, stem: "Application", has_id_in_name: false },
];

impl BaseApp {
    /// A feed of whole apps has no `.symbols` in its ids.
    pub fn package_ids(&self, country: Option<Country>) -> [String; 2] {
        let country = country.map(|country| format!(".{country}")).unwrap_or_default();
        let id = if self.has_id_in_name { format!(".{}", self.id) } else { String::new() };
        [".symbols", ""].map(|kind| format!("Microsoft.{}{country}{kind}{id}", self.stem))
    }

    pub fn exists_in(&self, major: u32) -> bool {
        self.id != microsoft::BUSINESS_FOUNDATION || major >= FIRST_WITH_BUSINESS_FOUNDATION
    }

    /// Whether the user has given it a source of their own.
    pub fn is_supplied(&self, matrix: &Matrix, major: u32, country: Option<Country>) -> bool {
        let apps = matrix.apps.iter().filter(|app| app.is_base_app() && app.base_app_id() == Some(self.id));
        apps.flat_map(|app| &app.releases).flat_map(|release| release.entries()).any(|entry| {
            let is_its = country.map_or(entry.countries.is_empty(), |country| entry.countries.contains(&country));
            let is_own = entry.source.as_ref().is_some_and(|source| !matches!(source, Source::Feed(_)));
            is_its && is_own && entry.version.release().major() == major
        })
    }
}

/// Whether a range has any release of a major.
pub(super) fn touches(range: &VersionRange, major: u32) -> bool {
    BcRelease::new(major, 0).through(BcRelease::new(major, 0).last_of_major()).any(|bc| range.contains(bc.as_version()))
}

/// From the oldest that anyone runs to the coming one.
pub(super) fn majors(matrix: &Matrix, range: Option<&VersionRange>, current: BcRelease) -> Vec<u32> {
    let own = matrix.apps.iter().filter(|app| !app.is_microsofts());
    let floors = own.filter_map(|app| Some(app.floor(app.latest()?).major())).filter(|major| *major > 0);
    let floors = floors.map(|major| major.max(current.major().saturating_sub(MAJORS_BACK)));
    let oldest = matrix
        .environments
        .iter()
        .map(|environment| environment.bc.major())
        .min()
        .or(floors.min())
        .unwrap_or(current.major());
    let is_needed = |major: &u32| range.map_or(*major >= oldest.min(current.major()), |range| touches(range, *major));
    (FIRST_MAJOR..=current.major() + 1).filter(is_needed).collect()
}

/// `None` is the version for no country, W1.
pub(super) fn countries(matrix: &Matrix) -> BTreeSet<Option<Country>> {
    let latest = || matrix.apps.iter().filter(|app| !app.is_microsofts()).filter_map(|app| app.latest());
    let sold_in = latest().flat_map(|release| &release.countries).copied().map(Some);
    let mut countries: BTreeSet<Option<Country>> =
        matrix.environments.iter().map(|environment| environment.country).chain(sold_in).collect();
    if countries.is_empty() || latest().any(|release| release.countries.is_empty()) {
        countries.insert(None);
    }
    countries
}

/// The packages that the matrix names already.
pub(super) fn listed_packages(matrix: &Matrix) -> BTreeSet<FeedPackage> {
    let entries = matrix.apps.iter().flat_map(|app| &app.releases).flat_map(|release| release.entries());
    let package = |source: &Source| if let Source::Feed(package) = source { Some(package.clone()) } else { None };
    entries.filter_map(|entry| package(entry.source.as_ref()?)).collect()
}

/// The global apps whose releases nobody but a feed has supplied.
pub(super) fn apps(matrix: &Matrix) -> BTreeMap<Uuid, Needed> {
    let is_the_feeds = |app: &App| {
        app.scope.is_global()
            && app.releases.iter().all(|release| matches!(release.source, None | Some(Source::Feed(_))))
    };
    let mut needed: BTreeMap<Uuid, Needed> = BTreeMap::new();
    for dependency in matrix.apps.iter().flat_map(|app| &app.releases).flat_map(|release| &release.dependencies) {
        let Some(id) = matrix.id_of(&dependency.target) else { continue };
        let minimum = &mut needed.entry(id).or_default().minimum;
        *minimum = Some(minimum.map_or(dependency.minimum, |own| own.min(dependency.minimum)));
    }
    for (app, version) in matrix.environments.iter().flat_map(|environment| environment.apps.iter()) {
        matrix[app].id.into_iter().for_each(|id| _ = needed.entry(id).or_default().installed.insert(version));
    }
    needed.retain(|id, own| {
        let listed = matrix.with_id(*id).map(|app| &matrix[app]);
        own.name = listed.map_or_else(|| id.to_string(), |app| app.name.clone());
        own.installed.extend(listed.iter().flat_map(|app| &app.releases).map(|release| release.version));
        !microsoft::is_built_in(*id) && listed.is_none_or(is_the_feeds)
    });
    needed
}
