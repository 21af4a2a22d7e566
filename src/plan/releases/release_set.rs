//! The releases that exist at one point of a plan.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::moved::MovedSymbol;
use super::symbol_cache::Compiled;
use crate::disk::FileError;
use crate::model::{AppKey, Matrix, Version};
use crate::project::Project;
use crate::symbols::Symbols;

/// A release's symbols, which may still lack some files, or why there are none.
pub(crate) type KnownSymbols = Result<Arc<Symbols>, MissingSymbols>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum MissingSymbols {
    NoSource,
    /// An environment runs this version, and the matrix does not list it.
    Unlisted,
    NotReadYet,
    Unreadable(FileError),
    /// The source's manifest has this id, which is not the app's.
    OtherApp(Uuid),
    /// It is sketched on this version, whose symbols are unknown.
    BuildsOn(Version),
}

/// What a planned release holds.
#[derive(Debug, Clone)]
pub(crate) struct Content {
    pub symbols: KnownSymbols,
    /// Without symbols, it has only what the plan has added.
    pub project: Option<Arc<Project>>,
}

impl Content {
    pub fn of(project: Project) -> Self {
        Self { symbols: Ok(Arc::clone(&project.symbols)), project: Some(Arc::new(project)) }
    }

    pub fn missing(why: MissingSymbols) -> Self {
        Self { symbols: Err(why), project: None }
    }
}

/// What a planned move says of its two ends. It stands in for their symbols where those are unknown.
#[derive(Debug, Clone)]
pub(crate) struct PlannedMove {
    /// The source, and its first version without the data.
    pub give_up: (AppKey, Version),
    /// The destination, and its first version with the data.
    pub take_over: (AppKey, Version),
    pub symbols: Vec<MovedSymbol>,
}

/// Cheap to clone, so that each step can have its own.
#[derive(Debug, Clone)]
pub(crate) struct ReleaseSet {
    pub matrix: Matrix,
    pub planned_symbols: FxHashMap<(AppKey, Version), KnownSymbols>,
    pub(super) planned_projects: FxHashMap<(AppKey, Version), Arc<Project>>,
    pub planned_moves: Vec<PlannedMove>,
    /// Whatever involves a planned release. It holds until `planned_symbols` change.
    pub(super) compiled: Arc<Compiled>,
    /// For a set that is narrowed to fewer apps, their keys in the whole matrix.
    pub(super) whole_keys: Option<Arc<[AppKey]>>,
}

impl ReleaseSet {
    pub fn published(matrix: Matrix) -> Self {
        let (planned_symbols, planned_projects, planned_moves, compiled) = Default::default();
        Self { matrix, planned_symbols, planned_projects, planned_moves, compiled, whole_keys: None }
    }

    /// The key under which what is compiled of an app is kept.
    pub(super) fn whole_key(&self, app: AppKey) -> AppKey {
        self.whole_keys.as_ref().map_or(app, |keys| keys[app.0])
    }

    pub fn set_content(&mut self, release: (AppKey, Version), Content { symbols, project }: Content) {
        self.planned_symbols.insert(release, symbols);
        self.planned_projects.remove(&release);
        self.planned_projects.extend(project.map(|project| (release, project)));
        self.compiled = Arc::default();
    }

    /// This set with one version of an app as `earlier` has it: another release, or none.
    pub fn without(&self, app: AppKey, version: Version, earlier: &Self) -> Self {
        let mut set = Self { compiled: Arc::default(), ..self.clone() };
        let listed = set.matrix.app_mut(app);
        match earlier.matrix.apps.get(app.0).and_then(|old| old.release(version)) {
            Some(release) => listed.put(release.clone()),
            None => listed.releases.retain(|release| release.version != version),
        }
        let key = (app, version);
        set.planned_symbols.remove(&key);
        set.planned_symbols.extend(earlier.planned_symbols.get(&key).map(|symbols| (key, symbols.clone())));
        set
    }
}
