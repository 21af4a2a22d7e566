//! The releases that exist at one point of a plan.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::moved::MovedSymbol;
use super::symbol_cache::Compiled;
use crate::disk::FileError;
use crate::model::{AppKey, Matrix, Version};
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
    pub planned_moves: Vec<PlannedMove>,
    /// Whatever involves a planned release. It holds until `planned_symbols` change.
    pub(super) compiled: Arc<Compiled>,
}

impl ReleaseSet {
    pub fn published(matrix: Matrix) -> Self {
        Self { matrix, planned_symbols: FxHashMap::default(), planned_moves: Vec::new(), compiled: Arc::default() }
    }

    pub fn set_symbols(&mut self, release: (AppKey, Version), symbols: KnownSymbols) {
        self.planned_symbols.insert(release, symbols);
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
