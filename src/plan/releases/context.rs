//! A set of releases, with the means to read and compare their symbols.

use std::sync::Arc;

use jiff::civil::Date;

use super::projects::entry_for;
use super::release_set::{KnownSymbols, MissingSymbols, ReleaseSet};
use super::symbol_cache::{Reading, SymbolCache};
use crate::al::ObjectKind;
use crate::compat::{self, Change, Rule};
use crate::model::{App, AppKey, BcRelease, Matrix, Release, Runtime, Source};
use crate::model::{Version, microsoft};
use crate::symbols::Symbols;
use crate::what_if::StoredStep;

/// What stays the same through all steps.
#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub today: Date,
    /// The last BC release to simulate, if not the default.
    pub horizon: Option<BcRelease>,
    pub symbols: Arc<SymbolCache>,
    pub stored: Arc<[StoredStep]>,
    /// The day of the steps that are added from now on.
    pub day_of_new_steps: Option<Date>,
}

impl Settings {
    pub fn current(&self) -> BcRelease {
        BcRelease::current(self.today)
    }

    pub fn read(&self, source: &Source, defines: &[String]) -> KnownSymbols {
        self.symbols
            .read(&(source.clone(), defines.to_vec()))
            .ok_or(MissingSymbols::NotReadYet)?
            .map_err(MissingSymbols::Unreadable)
    }

    /// For the source of a new release of one of Microsoft's apps.
    pub fn read_with_code(&self, source: &Source, defines: &[String]) -> KnownSymbols {
        let read = self.symbols.read_with_code(&(source.clone(), defines.to_vec()));
        read.ok_or(MissingSymbols::NotReadYet)?.map_err(MissingSymbols::Unreadable)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct PlanContext<'a> {
    pub releases: &'a ReleaseSet,
    pub settings: &'a Settings,
}

impl<'a> PlanContext<'a> {
    pub fn matrix(self) -> &'a Matrix {
        &self.releases.matrix
    }

    /// Whether any release of an app has a source or a sketch.
    pub fn may_have_symbols(self, app: AppKey) -> bool {
        self.matrix()[app].releases.iter().any(|release| release.source.is_some())
            || self.releases.planned_symbols.iter().any(|((planned, _), symbols)| *planned == app && symbols.is_ok())
    }

    /// Reads several releases at once, which is quicker than asking for each in turn.
    pub fn read_ahead(self, releases: impl IntoIterator<Item = (AppKey, Version)>) {
        let source = |(app, version): (AppKey, Version)| reading(self.matrix()[app].release(version)?);
        self.settings.symbols.read_all(releases.into_iter().filter_map(source));
    }

    /// A version's symbols, with the manifest that its source has.
    pub fn symbols_as_read(self, app: AppKey, version: Version) -> KnownSymbols {
        self.symbols_of(app, self.matrix()[app].release(version).ok_or(MissingSymbols::Unlisted)?)
    }

    /// The same for one entry of a version.
    pub fn symbols_of(self, app: AppKey, release: &Release) -> KnownSymbols {
        if let Some(planned) = self.releases.planned_symbols.get(&(app, release.version)) {
            return planned.clone();
        }
        let symbols = self.settings.read(release.source.as_ref().ok_or(MissingSymbols::NoSource)?, &release.defines)?;
        match (symbols.manifest.id, self.matrix()[app].id) {
            (Some(found), Some(listed)) if found != listed => Err(MissingSymbols::OtherApp(found)),
            _ => Ok(symbols),
        }
    }

    /// Whether a version has symbols, and every file of them was read.
    pub fn has_all_symbols(self, app: AppKey, version: Version) -> bool {
        self.symbols_as_read(app, version).is_ok_and(|symbols| symbols.unread.is_empty())
    }

    /// A version's symbols, with the manifest as the matrix has it.
    pub fn symbols(self, app: AppKey, version: Version) -> KnownSymbols {
        let (matrix, listed) = (self.matrix(), &self.matrix()[app]);
        let release = listed.release(version).ok_or(MissingSymbols::Unlisted)?;
        let mut symbols = Arc::unwrap_or_clone(self.symbols_as_read(app, version)?);
        let manifest = &mut symbols.manifest;
        manifest.id = Some(listed.id_or_stand_in());
        // Renames are validated without symbols, so here every version has the same name and publisher.
        manifest.name = Some(listed.name.clone());
        manifest.publisher = listed.is_microsofts().then(|| microsoft::PUBLISHER.to_owned());
        (manifest.version, manifest.application) = (Some(version), release.application);
        manifest.runtime = runtime_of(listed, release);
        manifest.propagate_dependencies = release.propagate_dependencies;
        manifest.dependencies = release.dependencies.iter().filter_map(|on| entry_for(matrix, on)).collect();
        Ok(Arc::new(symbols))
    }

    /// The breaking changes from one version of an app to another. `None` unless both have symbols.
    pub fn breaking_changes(self, app: AppKey, old: Version, new: Version) -> Option<Vec<Change>> {
        self.read_ahead([(app, old), (app, new)]);
        let (before, after) = (self.symbols(app, old).ok()?, self.symbols(app, new).ok()?);
        let compare = |with: &[Arc<Symbols>]| {
            compat::compare(&before, &after, &with.iter().map(Arc::as_ref).collect::<Vec<&Symbols>>())
        };
        let mut with = self.dependency_symbols(app, new);
        let changes = compare(&with);
        // Microsoft's base apps are large, so they are read only for the two findings that they can take back.
        let is_extension =
            |change: &Change| change.subject.as_ref().is_some_and(|on| on.kind == ObjectKind::TableExtension);
        let is_open = |change: &Change| {
            change.rule == Rule::EnumNotChecked || (change.rule == Rule::AS0001 && is_extension(change))
        };
        if !changes.iter().any(is_open) {
            return Some(changes);
        }
        with.extend(self.base_app_symbols(app, new));
        Some(compare(&with))
    }

    /// The changes that fail a data upgrade from one version to another, and those that may.
    pub fn upgrade_risks(self, app: AppKey, from: Version, to: Version) -> Option<Arc<[Change]>> {
        let risks = |changes: Vec<Change>| -> Arc<[Change]> {
            changes.into_iter().filter(|change| change.breaks_schema() || change.rule == Rule::EnumNotChecked).collect()
        };
        let (old, new) = (self.symbols(app, from).ok()?, self.symbols(app, to).ok()?);
        let compare = || risks(compat::compare(&old, &new, &[]));
        let source = |version: Version| reading(self.matrix()[app].release(version)?);
        let alone = match source(from).zip(source(to)) {
            Some((from, to)) => self.settings.symbols.upgrade((from, to, new.manifest.runtime), compare),
            None => compare(),
        };
        // Most upgrades are plainly safe. Only the others are worth reading the app's dependencies for.
        if alone.is_empty() { Some(alone) } else { self.breaking_changes(app, from, to).map(risks) }
    }

    /// The symbols of the dependencies that a version is compiled against, with those that they pass on.
    pub fn dependency_symbols(self, app: AppKey, version: Version) -> Vec<Arc<Symbols>> {
        let matrix = self.matrix();
        let Some(own) = matrix[app].release(version) else { return Vec::new() };
        let fitting = |(needed, minimum): (AppKey, Version)| {
            Some((needed, compiled_against(&matrix[needed], minimum, matrix[app].floor(own))?))
        };
        let mut seen: Vec<(AppKey, &Release)> = own.known_dependencies().filter_map(fitting).collect();
        let passing_on = seen.iter().filter(|(_, release)| release.propagate_dependencies);
        let passed_on: Vec<_> =
            passing_on.flat_map(|(_, release)| release.known_dependencies()).filter_map(fitting).collect();
        seen.extend(passed_on);
        self.all_symbols(seen.into_iter().map(|(needed, release)| (needed, release.version)).collect())
    }

    /// The symbols of Microsoft's base apps on a version's floor, as far as the matrix lists them.
    fn base_app_symbols(self, app: AppKey, version: Version) -> Vec<Arc<Symbols>> {
        let matrix = self.matrix();
        let floor = matrix[app].release(version).map(|release| matrix[app].floor(release)).unwrap_or_default();
        let base_apps = matrix.keys().filter(|key| *key != app && matrix[*key].id.is_some_and(microsoft::is_built_in));
        let fitting = |key: AppKey| Some((key, on_floor(&matrix[key], floor)?.version));
        self.all_symbols(base_apps.filter_map(fitting).collect())
    }

    fn all_symbols(self, releases: Vec<(AppKey, Version)>) -> Vec<Arc<Symbols>> {
        self.read_ahead(releases.iter().copied());
        releases.into_iter().filter_map(|(app, version)| self.symbols(app, version).ok()).collect()
    }
}

pub(super) fn reading(release: &Release) -> Option<Reading> {
    Some((release.source.clone()?, release.defines.clone()))
}

/// A release that names no runtime still has to run on its floor.
pub(super) fn runtime_of(app: &App, release: &Release) -> Option<Runtime> {
    release.runtime.or_else(|| Some(app.floor(release)).filter(|floor| floor.major() > 0).map(Runtime::of))
}

fn on_floor(app: &App, floor: BcRelease) -> Option<&Release> {
    app.public().rfind(|release| app.floor(release) <= floor)
}

/// The lowest release of a dependency that will do. Microsoft's apps come with the BC release instead.
pub(super) fn compiled_against(needed: &App, minimum: Version, floor: BcRelease) -> Option<&Release> {
    let with_bc = on_floor(needed, floor).filter(|release| needed.is_microsofts() && release.version >= minimum);
    with_bc.or_else(|| needed.public().find(|release| release.version >= minimum))
}
