//! Binding a release's code against the releases that it can see.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::base_apps::BaseApps;
use super::context::{PlanContext, compiled_against, reading};
use super::symbol_cache::{Compiled, EntryKey};
use crate::model::{AppKey, BcRelease, Installed, Needed, Release, Runtime, microsoft};
use crate::uses::{self, AppIndex, Compilation, Fault, Report, UseGraph};

/// One entry of a release, with its app.
#[derive(Debug, Clone, Copy, Eq)]
pub(crate) struct ReleaseEntry<'m> {
    pub app: AppKey,
    pub release: &'m Release,
}

impl ReleaseEntry<'_> {
    fn key(self) -> EntryKey {
        (self.app, self.release.version, self.release.countries.first().copied())
    }
}

impl PartialEq for ReleaseEntry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Hash for ReleaseEntry<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

/// A release, and the releases whose objects it can name.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Sight<'m> {
    pub own: ReleaseEntry<'m>,
    pub seen: Vec<ReleaseEntry<'m>>,
    /// The ids of the apps that it can see, and that have no release here.
    unlisted: Vec<Uuid>,
    /// Whether one of those is a dependency, and not just a base app.
    lacks_dependency: bool,
    /// Whether Microsoft's symbols are another country's, or older than the release's floor.
    has_stand_ins: bool,
}

impl<'m> Sight<'m> {
    /// That of another release in the same place.
    pub fn of(own: ReleaseEntry<'m>, like: &Self) -> Self {
        Self { own, ..like.clone() }
    }

    fn entries(&self) -> impl Iterator<Item = ReleaseEntry<'m>> {
        std::iter::once(self.own).chain(self.seen.iter().copied())
    }
}

impl<'m> PlanContext<'m> {
    /// `release_of` gives the release in use for a dependency.
    pub fn sight(
        self,
        own: ReleaseEntry<'m>,
        base: &BaseApps<'m>,
        mut release_of: impl FnMut(AppKey) -> Option<&'m Release>,
    ) -> Sight<'m> {
        let matrix = self.matrix();
        let is_missing = |id: &Uuid| base.entries.iter().all(|entry| matrix[entry.app].base_app_id() != Some(*id));
        let unlisted = microsoft::BUILT_IN.into_iter().map(|(id, _)| id).filter(is_missing).collect();
        let seen = base.entries.iter().copied().filter(|entry| entry.app != own.app).collect();
        let is_older = |entry: &ReleaseEntry<'_>| entry.release.version.release() < matrix[own.app].floor(own.release);
        let has_stand_ins = base.stands_in || base.entries.iter().any(is_older);
        let mut sight = Sight { own, seen, unlisted, lacks_dependency: false, has_stand_ins };
        let mut wanted: Vec<Needed> = own.release.dependencies.iter().map(|on| on.target.clone()).collect();
        let substitute = matrix.application_substitute().filter(|app| release_of(*app).is_some());
        wanted.extend(substitute.filter(|_| own.release.application.is_some()).map(Needed::App));
        while let Some(target) = wanted.pop() {
            let id = match target {
                Needed::App(app)
                    if matrix[app].is_base_app() || app == own.app || sight.seen.iter().any(|seen| seen.app == app) =>
                {
                    continue;
                }
                Needed::App(app) if let Some(release) = release_of(app) => {
                    sight.seen.push(ReleaseEntry { app, release });
                    wanted.extend(
                        release
                            .dependencies
                            .iter()
                            .filter(|_| release.propagate_dependencies)
                            .map(|on| on.target.clone()),
                    );
                    continue;
                }
                Needed::App(app) => Some(matrix[app].id_or_stand_in()),
                Needed::Unknown { id, .. } => id,
            };
            sight.lacks_dependency |= !id.is_some_and(microsoft::is_built_in);
            sight.unlisted.extend(id);
        }
        sight
    }

    pub fn sight_among(self, own: ReleaseEntry<'m>, base: &BaseApps<'m>, installed: &Installed) -> Sight<'m> {
        self.sight(own, base, |app| self.matrix()[app].release(installed.get(app)?))
    }

    /// Other sights of a release, in which whatever it uses should once have resolved or will one day: with its
    /// dependencies as it was built and as they are now, on each major that has symbols.
    pub fn witnesses(self, own: ReleaseEntry<'m>, bases: &[BaseApps<'m>]) -> Vec<Sight<'m>> {
        let (matrix, none) = (self.matrix(), BaseApps::default());
        let as_built = |app: AppKey| {
            let minimum =
                own.release.known_dependencies().find(|(needed, _)| *needed == app).map(|(_, minimum)| minimum);
            compiled_against(&matrix[app], minimum.unwrap_or_default(), matrix[own.app].floor(own.release))
        };
        let latest = self.sight(own, bases.last().unwrap_or(&none), |app| matrix[app].latest());
        bases
            .iter()
            .chain(bases.is_empty().then_some(&none))
            .map(|base| self.sight(own, base, as_built))
            .chain([latest])
            .collect()
    }

    fn index(self, entry: ReleaseEntry<'_>) -> Option<Arc<AppIndex>> {
        let (app, symbols) = (&self.matrix()[entry.app], self.symbols_of(entry.app, entry.release).ok()?);
        let index = || {
            let mut symbols = Arc::unwrap_or_clone(symbols);
            let manifest = &mut symbols.manifest;
            manifest.id = app
                .base_app_id()
                .filter(|_| app.is_base_app())
                .or(app.id)
                .or(manifest.id)
                .or(Some(app.id_or_stand_in()));
            (manifest.name, manifest.version) = (Some(app.name.clone()), Some(entry.release.version));
            let publisher = app.identity_at(entry.release.version).1.map(str::to_owned).or(manifest.publisher.take());
            manifest.publisher = app.is_microsofts().then(|| microsoft::PUBLISHER.to_owned()).or(publisher);
            // One that has shipped without naming a runtime was built with some runtime that had all it uses.
            let of_floor =
                Some(app.floor(entry.release)).filter(|floor| entry.release.is_planned() && floor.major() > 0);
            manifest.runtime = entry.release.runtime.or(manifest.runtime).or(of_floor.map(Runtime::newest_on));
            manifest.application = entry.release.application.or(manifest.application);
            Arc::new(AppIndex::new(Arc::new(symbols)))
        };
        Some(self.compiled(entry.release.is_planned()).indexes.get_or(self.cache_key(entry), index))
    }

    fn cache_key(self, entry: ReleaseEntry<'_>) -> EntryKey {
        ReleaseEntry { app: self.releases.whole_key(entry.app), ..entry }.key()
    }

    fn compiled(self, is_planned: bool) -> &'m Compiled {
        if is_planned { &self.releases.compiled } else { &self.settings.symbols.compiled }
    }

    /// Whether everything in a sight has all of its symbols, and the release itself its bodies too.
    pub fn sees_all(self, sight: &Sight<'_>) -> bool {
        let whole = |entry: &ReleaseEntry<'_>| {
            self.symbols_of(entry.app, entry.release).ok().filter(|symbols| symbols.unread.is_empty())
        };
        !sight.lacks_dependency
            && whole(&sight.own).is_some_and(|own| own.has_bodies)
            && sight.seen.iter().all(|entry| whole(entry).is_some())
    }

    /// `None` if the release has no symbols.
    pub fn compile(self, sight: &Sight<'m>, witnesses: &[Sight<'m>]) -> Option<Arc<Report>> {
        self.symbols_of(sight.own.app, sight.own.release).ok()?;
        let mut sights: Vec<&Sight<'m>> = vec![sight];
        witnesses.iter().for_each(|witness| sights.extend(Some(witness).filter(|own| !sights.contains(own))));
        let check = || {
            let report = self.with_compilations(&sights, |all| Some(uses::check(all.first()?, &all[1..])));
            Arc::new(report.unwrap_or_default())
        };
        let is_planned = sights.iter().flat_map(|sight| sight.entries()).any(|entry| entry.release.is_planned());
        let key = (
            sights.iter().map(|sight| sight.entries().map(|entry| self.cache_key(entry)).collect()).collect(),
            sight.has_stand_ins,
        );
        Some(self.compiled(is_planned).reports.get_or(key, check))
    }

    /// What each part of a release uses, on a BC release and with the latest of each dependency.
    pub fn uses_in(self, own: ReleaseEntry<'m>, bc: BcRelease) -> Arc<UseGraph> {
        let sight = self.latest_sight(own, bc);
        let graph =
            || Arc::new(self.with_compilations(&[&sight], |all| all.first().map(UseGraph::of)).unwrap_or_default());
        let is_planned = sight.entries().any(|entry| entry.release.is_planned());
        self.compiled(is_planned).graphs.get_or(sight.entries().map(|entry| self.cache_key(entry)).collect(), graph)
    }

    pub fn latest_sight(self, own: ReleaseEntry<'m>, bc: BcRelease) -> Sight<'m> {
        let matrix = self.matrix();
        let on_floor = Some(BaseApps::on(matrix, bc, None)).filter(|base| !base.is_empty());
        let base = on_floor.or_else(|| BaseApps::of_each_major(matrix, None).pop()).unwrap_or_default();
        self.sight(own, &base, |app| matrix[app].latest())
    }

    /// A sight whose own release has no symbols is left out.
    fn with_compilations<T>(self, sights: &[&Sight<'m>], work: impl FnOnce(&[Compilation<'_>]) -> T) -> T {
        let entries = || sights.iter().flat_map(|sight| sight.entries());
        self.settings.symbols.read_all(entries().filter_map(|entry| reading(entry.release)));
        let indexes: FxHashMap<ReleaseEntry<'m>, Option<Arc<AppIndex>>> =
            entries().map(|entry| (entry, self.index(entry))).collect();
        let compilation = |sight: &&Sight<'m>| {
            let lacking =
                sight.seen.iter().filter(|entry| indexes[entry].is_none()).map(|entry| &self.matrix()[entry.app]);
            Some(Compilation {
                own: indexes[&sight.own].as_deref()?,
                dependencies: sight.seen.iter().filter_map(|entry| indexes[entry].as_deref()).collect(),
                unknown: lacking
                    .map(|app| app.base_app_id().unwrap_or_else(|| app.id_or_stand_in()))
                    .chain(sight.unlisted.iter().copied())
                    .collect(),
                is_approximate: sight.lacks_dependency || sight.has_stand_ins,
            })
        };
        work(&sights.iter().filter_map(compilation).collect::<Vec<Compilation<'_>>>())
    }

    /// The ids and names that `own` shares with a release which it cannot see.
    pub fn clashes(self, own: ReleaseEntry<'_>, other: ReleaseEntry<'_>) -> Vec<Fault> {
        self.index(own).zip(self.index(other)).map(|(own, other)| uses::between_apps(&own, &other)).unwrap_or_default()
    }
}
