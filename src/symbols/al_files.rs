//! From a project's AL files to its symbols.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::project::has_extension;
use super::{Declared, Keep, Object, Symbols, UnreadContent, declared};
use crate::al::AlFile;
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::disk::limits::AL_BYTES;
use crate::disk::{CodePage, FileError, decode_in, is_in_code_page};
use crate::model::{Location, Manifest};

/// How many files one thread asks git for at a time.
const FILES_AT_ONCE: usize = 96;

/// How the files of one app are read.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct FileOptions {
    pub code_page: Option<CodePage>,
    pub defines: Arc<[String]>,
    pub keep: Keep,
}

/// What came of one file.
#[derive(Clone)]
pub(super) enum Outcome {
    Read(Declared),
    Unread(FileError, UnreadContent),
    /// One file has too few letters to tell its code page, so it waits for the others.
    InCodePage(Location, Vec<u8>),
}

/// The files of one repository that have been parsed, by their options, and then by their content's id and their path.
/// Most files are the same in many releases.
#[derive(Default)]
pub(super) struct Parsed(Mutex<FxHashMap<FileOptions, ByFile>>);

type ByFile = FxHashMap<(Arc<str>, String), Outcome>;

impl Outcome {
    pub fn of(bytes: Result<Vec<u8>, FileError>, file: Location, options: &FileOptions) -> Self {
        match bytes {
            Ok(bytes) if is_in_code_page(&bytes) => Self::InCodePage(file, bytes),
            Ok(bytes) => Self::parsed((bytes, None), file, options),
            Err(error) => Self::Unread(error, UnreadContent::Unknown),
        }
    }

    pub fn parsed((bytes, page): (Vec<u8>, Option<CodePage>), file: Location, options: &FileOptions) -> Self {
        match decode_in(bytes, page) {
            Ok(decoded) => {
                Self::Read(declared(AlFile::new(file, decoded.text, Arc::clone(&options.defines)), options.keep))
            }
            Err(cause) => Self::Unread(FileError::at(file, cause), UnreadContent::Unknown),
        }
    }
}

impl Parsed {
    /// The files are named without their ref, since other releases share them.
    pub fn files(
        &self,
        repository: &Repository,
        reference: &str,
        entries: &[TreeEntry],
        options: &FileOptions,
    ) -> Vec<Outcome> {
        let key = |entry: &TreeEntry| (Arc::clone(&entry.id), entry.path.clone());
        let known = |entry: &TreeEntry, all: &ByFile| match entry.kind {
            EntryKind::File => all.get(&key(entry)).cloned(),
            EntryKind::Submodule => Some(Outcome::Unread(
                repository.absent_submodule("", entry),
                UnreadContent::Commit(Arc::clone(&entry.id)),
            )),
            _ => {
                let error =
                    FileError::at(repository.location("", &entry.path), "links are followed only in a checkout");
                Some(Outcome::Unread(error, UnreadContent::Unknown))
            }
        };
        let of_chunk = |chunk: &[&TreeEntry]| {
            let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let mut outcomes: Vec<Option<Outcome>> = {
                let mut by_options = lock();
                let all = by_options.entry(options.clone()).or_default();
                chunk.iter().map(|entry| known(entry, all)).collect()
            };
            let (new, places): (Vec<&TreeEntry>, Vec<_>) =
                chunk.iter().zip(&mut outcomes).filter(|(_, own)| own.is_none()).unzip();
            let mut parsed = Vec::new();
            for ((entry, bytes), place) in new.iter().zip(repository.read_all(reference, &new, AL_BYTES)).zip(places) {
                let (is_read, outcome) =
                    (bytes.is_ok(), Outcome::of(bytes, repository.location("", &entry.path), options));
                parsed.extend(is_read.then(|| (key(entry), outcome.clone())));
                *place = Some(outcome);
            }
            lock().entry(options.clone()).or_default().extend(parsed);
            outcomes.into_iter().flatten()
        };
        let wanted: Vec<&TreeEntry> = entries.iter().filter(|entry| may_hold_al(entry)).collect();
        wanted.par_chunks(FILES_AT_ONCE).flat_map_iter(of_chunk).collect()
    }
}

fn may_hold_al(entry: &TreeEntry) -> bool {
    let has_no_extension = || std::path::Path::new(&entry.path).extension().is_none();
    has_extension(&entry.path, "al")
        || entry.kind == EntryKind::Submodule
        || (entry.kind == EntryKind::Link && has_no_extension())
}

/// `reference` is that of the commit which the files are from.
pub(super) fn gather(
    manifest: Manifest,
    reference: Option<&str>,
    files: Vec<Outcome>,
    options: &FileOptions,
) -> Symbols {
    let waiting =
        files.iter().filter_map(|file| if let Outcome::InCodePage(_, bytes) = file { Some(&bytes[..]) } else { None });
    let code_page = waiting.clone().next().map(|_| options.code_page.unwrap_or_else(|| CodePage::of(waiting).0));
    let reference = reference.map(Arc::from);
    let mut symbols = Symbols { manifest, has_bodies: true, code_page, reference, ..Symbols::default() };
    let mut pending: Vec<Outcome> = files.into_iter().rev().collect();
    while let Some(file) = pending.pop() {
        match file {
            Outcome::Read(declared) => symbols.add(declared),
            Outcome::InCodePage(file, bytes) => pending.push(Outcome::parsed((bytes, code_page), file, options)),
            Outcome::Unread(error, content) => symbols.add_unread(error, content),
        }
    }
    symbols
}

impl Symbols {
    /// Takes in what one more file declares.
    pub fn add(&mut self, Declared { namespace, objects, mistake }: Declared) {
        self.empty_namespaces.extend(objects.is_empty().then_some(namespace));
        self.objects.extend(objects);
        if let Some((error, file)) = mistake {
            self.add_unread(error, UnreadContent::Text(file.text.to_lowercase()));
            self.broken.push(file);
        }
    }

    /// Forgets a file. Its objects are named too, since they know their file only where their code is kept.
    pub fn remove_file(&mut self, name: &Location, objects: &[Arc<Object>]) {
        let is_same = |left: &Object, right: &Object| {
            (left.kind, &left.name, &left.namespace) == (right.kind, &right.name, &right.namespace)
        };
        self.objects.retain(|object| {
            object
                .code
                .as_ref()
                .map_or_else(|| objects.iter().all(|gone| !is_same(gone, object)), |code| code.name != *name)
        });
        self.broken.retain(|file| file.name != *name);
        let (place, unread) = (self.place(name.clone()), std::mem::take(&mut self.unread));
        let unread = unread.into_iter().zip(std::mem::take(&mut self.unread_contents));
        (self.unread, self.unread_contents) = unread.filter(|(error, _)| !error.location.is_same_file(&place)).unzip();
    }

    pub fn add_unread(&mut self, error: FileError, content: UnreadContent) {
        self.unread.push(FileError::at(self.place(*error.location), error.cause));
        self.unread_contents.push(content);
    }
}
