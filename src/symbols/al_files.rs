//! From a project's AL files to its symbols.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::project::has_extension;
use super::{Object, ReadOptions, Symbols, UnreadContent, al};
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::disk::limits::AL_BYTES;
use crate::disk::{CodePage, FileError, decode_in, is_in_code_page};
use crate::model::Manifest;

/// How many files one thread asks git for at a time.
const FILES_AT_ONCE: usize = 96;

/// What came of one file.
#[derive(Clone)]
pub(super) enum Outcome {
    Declares {
        namespace: String,
        objects: Vec<Arc<Object>>,
    },
    Unread(FileError, UnreadContent),
    /// One file has too few letters to tell its code page, so it waits for the others.
    InCodePage(Arc<str>, Vec<u8>),
}

/// The files of one repository that have been parsed, by their options, and then by their content's id and their path.
/// Most files are the same in many releases.
#[derive(Default)]
pub(super) struct Parsed(Mutex<FxHashMap<ReadOptions, ByFile>>);

type ByFile = FxHashMap<(Arc<str>, String), Outcome>;

impl Outcome {
    pub fn of(bytes: Result<Vec<u8>, FileError>, file: Arc<str>, options: &ReadOptions) -> Self {
        match bytes {
            Ok(bytes) if is_in_code_page(&bytes) => Self::InCodePage(file, bytes),
            Ok(bytes) => Self::parsed((bytes, None), &file, options),
            Err(error) => Self::Unread(error, UnreadContent::Unknown),
        }
    }

    fn parsed((bytes, page): (Vec<u8>, Option<CodePage>), file: &Arc<str>, options: &ReadOptions) -> Self {
        match decode_in(bytes, page) {
            Ok(decoded) => Self::of_text(&al::with_line_feeds(decoded.text), (file, 1), options),
            Err(cause) => Self::Unread(FileError::new(file, cause), UnreadContent::Unknown),
        }
    }

    pub fn of_text(text: &str, (file, first_line): (&Arc<str>, u32), options: &ReadOptions) -> Self {
        match al::parse(text, file, first_line, options) {
            Ok(al::Declared { namespace, objects }) => {
                Self::Declares { namespace, objects: objects.into_iter().map(Arc::new).collect() }
            }
            Err(error) => Self::Unread(error, UnreadContent::Text(text.to_lowercase())),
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
        options: &ReadOptions,
    ) -> Vec<Outcome> {
        let key = |entry: &TreeEntry| (Arc::clone(&entry.id), entry.path.clone());
        let known = |entry: &TreeEntry, all: &ByFile| match entry.kind {
            EntryKind::File => all.get(&key(entry)).cloned(),
            EntryKind::Submodule => Some(Outcome::Unread(
                repository.absent_submodule("", entry),
                UnreadContent::Commit(Arc::clone(&entry.id)),
            )),
            _ => {
                let error = FileError::new(repository.label("", &entry.path), "links are followed only in a checkout");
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
                    (bytes.is_ok(), Outcome::of(bytes, repository.label("", &entry.path).into(), options));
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
    options: &ReadOptions,
) -> Symbols {
    let waiting =
        files.iter().filter_map(|file| if let Outcome::InCodePage(_, bytes) = file { Some(&bytes[..]) } else { None });
    let code_page = waiting.clone().next().map(|_| CodePage::of(waiting).0);
    let reference = reference.map(Arc::from);
    let mut symbols = Symbols { manifest, has_bodies: true, code_page, reference, ..Symbols::default() };
    let mut pending: Vec<Outcome> = files.into_iter().rev().collect();
    while let Some(file) = pending.pop() {
        match file {
            Outcome::Declares { namespace, objects } if objects.is_empty() => symbols.empty_namespaces.push(namespace),
            Outcome::Declares { objects, .. } => symbols.objects.extend(objects),
            Outcome::InCodePage(file, bytes) => pending.push(Outcome::parsed((bytes, code_page), &file, options)),
            Outcome::Unread(error, content) => {
                symbols.unread.push(FileError { file: symbols.file_name(&error.file).to_string(), ..error });
                symbols.unread_contents.push(content);
            }
        }
    }
    symbols
}
