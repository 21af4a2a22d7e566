//! Symbols, read when first needed and then kept.

use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compat::Change;
use crate::disk::git::Repository;
use crate::disk::{CodePage, FileError};
use crate::model::{AppKey, Country, Manifest, Runtime, Source, Version, microsoft};
use crate::pick::{Checkout, Fix, Pick, Refusal};
use crate::symbols::{Keep, ReadOptions, Reader, SourceFiles, Symbols};
use crate::uses::{AppIndex, Report, UseGraph};

type Read = Result<Arc<Symbols>, FileError>;
/// A source, and the preprocessor symbols that its release adds.
pub(super) type Reading = (Source, Vec<String>);
/// The old source, the new one, and the runtime of the new one, which decides what a column can be converted to.
pub(super) type UpgradeKey = (Reading, Reading, Option<Runtime>);

/// One entry of a release: its app, its version and the first of its countries.
pub(super) type EntryKey = (AppKey, Version, Option<Country>);

#[derive(Debug, Default)]
pub(super) struct Compiled {
    pub indexes: Memo<EntryKey, Arc<AppIndex>>,
    /// By the app, what it sees, its witnesses, and whether other symbols stand in for some.
    pub reports: Memo<(Vec<Vec<EntryKey>>, bool), Arc<Report>>,
    /// By the app and what it sees.
    pub graphs: Memo<Vec<EntryKey>, Arc<UseGraph>>,
}

#[derive(Debug, Default)]
pub(crate) struct SymbolCache {
    options: ReadOptions,
    is_closed: bool,
    reader: Reader,
    symbols: Memo<Reading, Read>,
    with_code: Memo<Reading, Read>,
    files: Memo<Source, Result<Arc<SourceFiles>, FileError>>,
    picks: Memo<(Source, Vec<String>), Result<Arc<Pick>, FileError>>,
    /// For published releases, which no step changes.
    pub(super) compiled: Arc<Compiled>,
    upgrades: Memo<UpgradeKey, Arc<[Change]>>,
    requested: AtomicUsize,
    finished: AtomicUsize,
}

impl SymbolCache {
    /// `defines` are preprocessor symbols, besides each manifest's.
    pub fn new(defines: Vec<String>, code_page: Option<CodePage>) -> Self {
        Self { options: ReadOptions { defines, keep: Keep::PartnerCode, code_page }, ..Self::default() }
    }

    /// A cache that reads nothing, so that the UI can draw a first frame while another cache is reading.
    pub fn closed() -> Self {
        Self { is_closed: true, ..Self::default() }
    }

    /// A cache that will read some sources again. If one `is_published`, all that was compiled may have seen it.
    pub fn without(&self, is_stale: impl Fn(&Source) -> bool, is_published: bool) -> Self {
        Self {
            options: self.options.clone(),
            symbols: self.symbols.filtered(|(source, _)| !is_stale(source)),
            files: self.files.filtered(|source| !is_stale(source)),
            upgrades: self.upgrades.filtered(|((old, _), (new, _), _)| !is_stale(old) && !is_stale(new)),
            compiled: if is_published { Arc::default() } else { Arc::clone(&self.compiled) },
            ..Self::default()
        }
    }

    /// The folders and packages on disk that have been asked for.
    pub fn paths(&self) -> Vec<PathBuf> {
        let path = |(source, _): &Reading| if let Source::Path(path) = source { Some(path.clone()) } else { None };
        self.symbols.0.lock().unwrap_or_else(PoisonError::into_inner).keys().filter_map(path).collect()
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn defines(&self) -> &[String] {
        &self.options.defines
    }

    /// `None` if the cache is closed.
    pub(super) fn read(&self, reading: &Reading) -> Option<Read> {
        self.read_all([reading.clone()]);
        self.symbols.get(reading)
    }

    /// The same with all of its code, which is otherwise not kept of Microsoft's base apps.
    pub(super) fn read_with_code(&self, reading @ (source, defines): &Reading) -> Option<Read> {
        if self.is_closed
            || !self.manifest(source).is_ok_and(|manifest| manifest.id.is_some_and(microsoft::is_built_in))
        {
            return self.read(reading);
        }
        let options =
            ReadOptions { defines: [self.defines(), defines].concat(), keep: Keep::AllCode, ..self.options.clone() };
        Some(self.with_code.get_or(reading.clone(), || self.reader.symbols(source, &options).map(Arc::new)))
    }

    /// Reads those that are new, on all cores.
    pub(super) fn read_all(&self, sources: impl IntoIterator<Item = Reading>) {
        let wanted = sources.into_iter().filter(|source| !self.is_closed && self.symbols.get(source).is_none());
        let wanted: Vec<Reading> = wanted.collect::<FxHashSet<_>>().into_iter().collect();
        let has_work = !wanted.is_empty();
        self.requested.fetch_add(wanted.len(), Ordering::Relaxed);
        wanted.into_par_iter().for_each(|(source, defines)| {
            let options = ReadOptions { defines: [self.defines(), &defines].concat(), ..self.options.clone() };
            let read = self.reader.symbols(&source, &options).map(Arc::new);
            self.symbols.insert((source, defines), read);
            self.finished.fetch_add(1, Ordering::Relaxed);
        });
        if has_work && self.progress().is_none() {
            self.reader.rest();
        }
    }

    pub fn files(&self, source: &Source) -> Result<Arc<SourceFiles>, FileError> {
        self.files.get_or(source.clone(), || self.reader.files(source).map(Arc::new))
    }

    pub fn manifest(&self, source: &Source) -> Result<Manifest, FileError> {
        let ReadOptions { code_page, .. } = self.options;
        self.reader.manifest(source, code_page)
    }

    pub fn repository(&self, folder: &Path) -> Result<Arc<Repository>, FileError> {
        self.reader.repository(folder)
    }

    /// Some commits, picked onto a source in git.
    pub fn pick(&self, source: &Source, commits: &[String]) -> Result<Arc<Pick>, FileError> {
        let Source::Git { repository, reference, path } = source else {
            return Err(FileError::at(source.location(), Refusal::NotInGit));
        };
        self.picks.get_or((source.clone(), commits.to_vec()), || {
            let repository = self.repository(repository)?;
            let (fix, line) = (Fix::read(&repository, commits)?, Checkout::new(&repository, reference, path)?);
            let id = line.app()?.map(|(id, _)| id);
            let share = fix.shares.iter().find(|share| id.is_some() && share.id() == id);
            share
                .ok_or_else(|| FileError::at(source.location(), Refusal::ChangesNothing(commits, Some(path))))?
                .pick(&line)
                .map(Arc::new)
        })
    }

    /// The changes that matter to a data upgrade between two sources. `compare` runs only the first time.
    pub(super) fn upgrade(&self, key: UpgradeKey, compare: impl FnOnce() -> Arc<[Change]>) -> Arc<[Change]> {
        self.upgrades.get_or(key, compare)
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
pub(super) struct Memo<K, V>(Mutex<FxHashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn filtered(&self, is_kept: impl Fn(&K) -> bool) -> Self
    where
        K: Clone,
    {
        let mut map = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        map.retain(|key, _| is_kept(key));
        Self(Mutex::new(map))
    }

    fn get(&self, key: &K) -> Option<V> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    pub fn get_or(&self, key: K, work_out: impl FnOnce() -> V) -> V {
        self.get(&key).unwrap_or_else(|| {
            let value = work_out();
            self.insert(key, value.clone());
            value
        })
    }

    fn insert(&self, key: K, value: V) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(key, value);
    }
}
