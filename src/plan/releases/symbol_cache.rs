//! Symbols, read when first needed and then kept.

use std::hash::Hash;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compat::Change;
use crate::disk::FileError;
use crate::model::{Runtime, Source};
use crate::symbols::{self, ReadOptions, Symbols};

type Read = Result<Arc<Symbols>, FileError>;
/// The old source, the new one, and the runtime of the new one, which decides what a column can be converted to.
pub(super) type UpgradeKey = (Source, Source, Option<Runtime>);

#[derive(Debug, Default)]
pub(crate) struct SymbolCache {
    options: ReadOptions,
    is_closed: bool,
    symbols: Memo<Source, Read>,
    upgrades: Memo<UpgradeKey, Arc<[Change]>>,
    requested: AtomicUsize,
    finished: AtomicUsize,
}

impl SymbolCache {
    /// `defines` are preprocessor symbols, besides each manifest's.
    pub fn new(defines: Vec<String>) -> Self {
        Self { options: ReadOptions { defines, references: true }, ..Self::default() }
    }

    /// A cache that reads nothing, so that the UI can draw a first frame while another cache is reading.
    pub fn closed() -> Self {
        Self { is_closed: true, ..Self::default() }
    }

    pub fn defines(&self) -> &[String] {
        &self.options.defines
    }

    /// `None` if the cache is closed.
    pub fn read(&self, source: &Source) -> Option<Read> {
        self.read_all([source]);
        self.symbols.get(source)
    }

    /// Reads those that are new, on all cores.
    pub(super) fn read_all<'s>(&self, sources: impl IntoIterator<Item = &'s Source>) {
        let wanted = sources.into_iter().filter(|source| !self.is_closed && self.symbols.get(source).is_none());
        let wanted: Vec<&Source> = wanted.collect::<FxHashSet<_>>().into_iter().collect();
        self.requested.fetch_add(wanted.len(), Ordering::Relaxed);
        wanted.into_par_iter().for_each(|source| {
            self.symbols.insert(source.clone(), symbols::read(source, &self.options).map(Arc::new));
            self.finished.fetch_add(1, Ordering::Relaxed);
        });
    }

    /// The changes that matter to a data upgrade between two sources. `compare` runs only the first time.
    pub(super) fn upgrade(&self, key: UpgradeKey, compare: impl FnOnce() -> Arc<[Change]>) -> Arc<[Change]> {
        self.upgrades.get(&key).unwrap_or_else(|| {
            let changes = compare();
            self.upgrades.insert(key, Arc::clone(&changes));
            changes
        })
    }

    /// How many sources have been read and how many asked for, while the two differ.
    pub fn progress(&self) -> Option<(usize, usize)> {
        let (finished, requested) = (self.finished.load(Ordering::Relaxed), self.requested.load(Ordering::Relaxed));
        (finished < requested).then_some((finished, requested))
    }
}

/// A shared map whose lock is never held while a value is worked out: that work runs on the thread pool, where
/// waiting for another job can deadlock. Two threads may do the same work once, which is harmless.
#[derive(Debug)]
struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn get(&self, key: &K) -> Option<V> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    fn insert(&self, key: K, value: V) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(key, value);
    }
}
