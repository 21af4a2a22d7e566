//! Apps and their releases.

use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use uuid::Uuid;

use super::text::same_name;
use super::{BcRelease, Bug, Country, Exposure, Runtime, Source, Version, VersionRange, microsoft};

/// An app's position in its matrix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct AppKey(pub usize);

/// How an app is published, which decides how it is updated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Scope {
    #[default]
    AppSource,
    Microsoft,
    Embed,
    Pte,
    Dev,
}

impl Scope {
    /// The words of the matrix file. The first for each scope is the one to write.
    pub const WORDS: &[(&str, Self)] = &[
        ("appsource", Self::AppSource),
        ("marketplace", Self::AppSource),
        ("microsoft", Self::Microsoft),
        ("embed", Self::Embed),
        ("pte", Self::Pte),
        ("dev", Self::Dev),
    ];

    pub fn is_global(self) -> bool {
        !matches!(self, Self::Pte | Self::Dev)
    }

    /// Whether the service installs or raises it when another app needs it.
    pub fn is_fetched_on_demand(self) -> bool {
        matches!(self, Self::AppSource | Self::Microsoft)
    }

    /// The scope as it reads in a sentence.
    pub fn noun(self) -> &'static str {
        match self {
            Self::AppSource => "an AppSource app",
            Self::Microsoft => "a Microsoft app",
            Self::Embed => "an embed app",
            Self::Pte => "a PTE",
            Self::Dev => "a DEV extension",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct App {
    pub name: String,
    pub id: Option<Uuid>,
    pub publisher: Option<String>,
    pub scope: Scope,
    /// Lowest version first, each version once.
    pub releases: Vec<Release>,
    pub bugs: Vec<Bug>,
    /// Its line in the matrix file.
    pub line: Option<u32>,
}

impl App {
    pub fn release(&self, version: Version) -> Option<&Release> {
        self.releases.binary_search_by_key(&version, |release| release.version).ok().map(|index| &self.releases[index])
    }

    /// Adds a release in its place, instead of one with the same version.
    pub fn put(&mut self, release: Release) {
        match self.releases.binary_search_by_key(&release.version, |known| known.version) {
            Ok(index) => self.releases[index] = release,
            Err(index) => self.releases.insert(index, release),
        }
    }

    /// The releases that are not previews, lowest first.
    pub fn public(&self) -> impl DoubleEndedIterator<Item = &Release> + Clone {
        self.releases.iter().filter(|release| !release.preview)
    }

    /// The public releases that are the highest on some BC release, highest first.
    pub fn line_tops(&self) -> impl Iterator<Item = &Release> {
        let mut lowest_floor: Option<BcRelease> = None;
        self.public().rev().filter(move |release| {
            let is_top = lowest_floor.is_none_or(|lowest| self.floor(release) < lowest);
            lowest_floor = Some(self.floor(release)).filter(|_| is_top).or(lowest_floor);
            is_top
        })
    }

    pub fn bugs_in(&self, version: Version) -> impl Iterator<Item = &Bug> {
        self.bugs.iter().filter(move |bug| bug.exposure(self, version) == Exposure::Affected)
    }

    /// The repository of each release whose source is in git, the latest first.
    pub fn repositories(&self) -> impl Iterator<Item = &Path> {
        self.releases.iter().rev().filter_map(|release| match &release.source {
            Some(Source::Git { repository, .. }) => Some(repository.as_path()),
            _ => None,
        })
    }

    /// The highest public release.
    pub fn latest(&self) -> Option<&Release> {
        self.public().next_back()
    }

    /// The highest public release below a version.
    pub fn below(&self, version: Version) -> Option<&Release> {
        self.public().rfind(|release| release.version < version)
    }

    /// The releases above a version, previews too, lowest first.
    pub fn above(&self, version: Version) -> &[Release] {
        &self.releases[self.releases.partition_point(|release| release.version <= version)..]
    }

    /// The next third part, or else the next fourth, that no release has and that stays below a limit.
    pub fn free_version(&self, above: Version, below: Option<Version>) -> Option<Version> {
        [2, 3].into_iter().find_map(|part| {
            let mut candidates = std::iter::successors(above.bump(part), |version| version.bump(part));
            candidates
                .find(|version| self.release(*version).is_none())
                .filter(|version| below.is_none_or(|below| *version < below))
        })
    }

    /// The lowest BC release on which a release of this app can be installed.
    pub fn floor(&self, release: &Release) -> BcRelease {
        let declared = release.application.map(Version::release).max(release.runtime.map(Runtime::first_release));
        match (declared, self.scope) {
            (Some(floor), _) => floor,
            (None, Scope::Microsoft) => release.version.release(),
            (None, _) => BcRelease::default(),
        }
    }

    /// The name and publisher that a version goes by: a rename holds from its release on.
    pub fn identity_at(&self, version: Version) -> (&str, Option<&str>) {
        let so_far = || self.releases.iter().rev().filter(|release| release.version <= version);
        let name = so_far().find_map(|release| release.name.as_deref()).unwrap_or(&self.name);
        (name, so_far().find_map(|release| release.publisher.as_deref()).or(self.publisher.as_deref()))
    }

    /// Its id, or a stable stand-in where a hand-typed file has none, since a move refers to apps by id.
    pub fn id_or_stand_in(&self) -> Uuid {
        self.id.unwrap_or_else(|| Uuid::new_v5(&Uuid::NAMESPACE_OID, self.name.as_bytes()))
    }

    pub fn is_microsofts(&self) -> bool {
        self.scope == Scope::Microsoft || self.publisher.as_deref().is_some_and(microsoft::is_publisher)
    }

    /// Whether it is one of Microsoft's apps that every environment has, whether or not it lists them.
    pub fn is_base_app(&self) -> bool {
        self.scope == Scope::Microsoft && self.base_app_id().is_some()
    }

    /// A hand-typed matrix may leave the id out.
    pub fn base_app_id(&self) -> Option<Uuid> {
        let is_it = |(id, name): &(Uuid, &str)| self.id.map_or_else(|| same_name(&self.name, name), |own| own == *id);
        microsoft::BUILT_IN.into_iter().find(is_it).map(|(id, _)| id)
    }

    /// Whether it is a partner's stand-in for Microsoft's Application app.
    pub fn is_application_substitute(&self) -> bool {
        let is_microsofts = self.scope == Scope::Microsoft
            || (self.id == Some(microsoft::APPLICATION)
                && self.publisher.as_deref().is_some_and(microsoft::is_publisher));
        !is_microsofts && same_name(&self.name, microsoft::APPLICATION_NAME)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Release {
    pub version: Version,
    pub application: Option<Version>,
    pub runtime: Option<Runtime>,
    /// Sorted. Empty means everywhere.
    pub countries: Vec<Country>,
    pub incompatible_from: Option<BcRelease>,
    pub preview: bool,
    pub propagate_dependencies: bool,
    pub dependencies: Vec<Dependency>,
    /// A new name, from this release on.
    pub name: Option<String>,
    /// A new publisher, from this release on.
    pub publisher: Option<String>,
    pub source: Option<Source>,
    /// Preprocessor symbols for the source, besides those in its manifest.
    pub defines: Vec<String>,
    /// Where a Microsoft app lists this version for several sets of countries: each entry. This one stands for them all.
    pub localized: Vec<Self>,
    /// Why the source's manifest could not fill in what the entry leaves out.
    pub unread_manifest: Option<String>,
    /// Its line in the matrix file.
    pub line: Option<u32>,
    /// Set on a release that exists only in a what-if.
    pub planned: Option<Planned>,
}

impl Release {
    /// An environment whose country is unknown is taken to be in every list.
    pub fn is_sold_in(&self, country: Option<Country>) -> bool {
        self.countries.is_empty() || country.is_none_or(|country| self.countries.contains(&country))
    }

    /// Its entries in the matrix: itself, or one for each set of countries.
    pub fn entries(&self) -> &[Self] {
        if self.localized.is_empty() { std::slice::from_ref(self) } else { &self.localized }
    }

    pub fn ships_on(&self) -> Option<jiff::civil::Date> {
        self.planned.as_ref()?.ships_on
    }

    pub fn is_planned(&self) -> bool {
        self.planned.is_some()
    }

    pub fn is_incompatible_with(&self, bc: BcRelease) -> bool {
        self.incompatible_from.is_some_and(|from| from <= bc)
    }

    /// The BC release from which a simulated hotfix is no longer available.
    pub fn cutoff(&self, country: Option<Country>) -> Option<BcRelease> {
        let cutoffs = &self.planned.as_ref()?.cutoffs;
        let Some(country) = country else {
            return cutoffs.iter().filter_map(|cutoff| cutoff.before).min();
        };
        let named = cutoffs.iter().find(|cutoff| cutoff.countries.contains(&country));
        named.or_else(|| cutoffs.iter().find(|cutoff| cutoff.countries.is_empty()))?.before
    }

    /// The apps of the matrix that it depends on, each with the lowest version that will do.
    pub fn known_dependencies(&self) -> impl Iterator<Item = (AppKey, Version)> {
        self.dependencies.iter().filter_map(|dependency| match dependency.target {
            Needed::App(app) => Some((app, dependency.minimum)),
            Needed::Unknown { .. } => None,
        })
    }

    /// The names of its dependencies that the matrix does not list, apart from those in every environment.
    pub fn unlisted_dependencies(&self) -> impl Iterator<Item = &Arc<str>> {
        self.dependencies.iter().filter_map(|dependency| match &dependency.target {
            Needed::Unknown { label, id } if !id.is_some_and(microsoft::is_built_in) => Some(label),
            _ => None,
        })
    }

    pub fn depends_on(&self, app: AppKey) -> bool {
        self.known_dependencies().any(|(dependency, _)| dependency == app)
    }

    /// Depends on at least `minimum` of an app, instead of whatever it asked of that app before.
    pub fn require(&mut self, app: AppKey, minimum: Version) {
        self.dependencies.retain(|dependency| dependency.target != Needed::App(app));
        self.dependencies.push(Dependency { target: Needed::App(app), minimum });
        self.dependencies.sort();
    }
}

/// What only a what-if release has.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Planned {
    pub cutoffs: Vec<Cutoff>,
    /// Its day, if that is still to come.
    pub ships_on: Option<jiff::civil::Date>,
    /// The affected versions of the bug that it mends.
    pub fixes: Option<VersionRange>,
    /// The names of the bugs in the matrix that it mends.
    pub bugs: Vec<String>,
    /// Whether a release with the same version was listed before it.
    pub replaces_listed: bool,
    /// Whether it is installed with force sync, which only a PTE or a DEV extension can be.
    pub force_sync: bool,
    /// The other app of the move that it was planned for.
    pub move_partner: Option<AppKey>,
}

/// The end of a hotfix's validated releases in some countries. No countries stands for all the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Cutoff {
    pub countries: Vec<Country>,
    pub before: Option<BcRelease>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Dependency {
    pub target: Needed,
    pub minimum: Version,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Needed {
    App(AppKey),
    /// An app that the matrix does not list. `label` is its name, or else its id.
    Unknown {
        label: Arc<str>,
        id: Option<Uuid>,
    },
}
