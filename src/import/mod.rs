//! Builds or updates a matrix from packages, repositories and customer lists.
//!
//! [`inputs`] works out what each path is. [`releases`] and [`customers`] read them, the latter through [`sheet`].
//! [`merge`] brings what they found into the matrix's text. Nothing here writes to disk.

mod customers;
mod error;
mod inputs;
mod log;
mod merge;
mod options;
mod progress;
mod releases;
mod sheet;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use self::customers::{Context, Fleet, Refusal};
use self::inputs::{Input, Kind};
use self::merge::Merge;
use self::releases::Found;
use crate::disk::limits::{LIST_BYTES, MATRIX_BYTES};
use crate::disk::{CodePage, Decoded, Encoding, FileError, encode, read_bytes, read_text};
use crate::files::parse_matrix;
use crate::model::{FeedPackage, Manifest, Matrix};

pub(crate) use error::ImportError;
pub(crate) use log::{Log, LogEntry, Outcome};
pub(crate) use options::{ColumnMapping, Options, Pattern, parse_name};
pub(crate) use progress::Meter;
pub use progress::Progress;
pub(crate) use releases::{is_preview, projects_in, release_refs};

/// A matrix after an import.
#[derive(Debug)]
pub(crate) struct Imported {
    text: String,
    /// What `text` means.
    pub matrix: Matrix,
    /// Whether `text` is other than the file's.
    pub is_changed: bool,
    /// What was added, changed and skipped, then the notes.
    pub entries: Vec<LogEntry>,
    encoding: Encoding,
    code_page: Option<CodePage>,
}

fn unexpected(matrix: &Path) -> FileError {
    FileError::new(matrix.display(), "it is written in a form that an import cannot update")
}

impl Imported {
    /// The matrix at `path` as it is, or an empty one.
    pub fn unchanged(path: &Path, code_page: Option<CodePage>) -> Result<Self, ImportError> {
        let Decoded { text, encoding, .. } =
            if path.exists() { read_text(path, MATRIX_BYTES, code_page)? } else { Decoded::default() };
        Ok(Self {
            matrix: parse_matrix(&text, path, code_page)?,
            text,
            is_changed: false,
            entries: Vec::new(),
            encoding,
            code_page,
        })
    }

    /// Adds releases whose packages are on a feed.
    pub fn add_packages(
        &mut self,
        packages: Vec<(FeedPackage, Manifest)>,
        path: &Path,
        log: &mut Log,
    ) -> Result<(), ImportError> {
        let found: Vec<Found> = packages
            .into_iter()
            .filter_map(|(package, manifest)| log.unless_skipped(Found::on_feed(package, manifest)))
            .collect();
        if found.is_empty() {
            return Ok(());
        }
        let options = Options::default();
        let mut merge = Merge::new(&self.text, &self.matrix, path, &options, log)?;
        merge.releases(found).ok_or_else(|| unexpected(path))?;
        let text = merge.finish();
        self.replace_text(text, path)
    }

    fn replace_text(&mut self, text: String, path: &Path) -> Result<(), ImportError> {
        if text != self.text {
            (self.matrix, self.text, self.is_changed) = (parse_matrix(&text, path, self.code_page)?, text, true);
        }
        Ok(())
    }

    /// What to write: `text` in the encoding that the file had.
    pub fn bytes(&self) -> Vec<u8> {
        encode(&self.text, self.encoding)
    }
}

/// Imports `paths` into the matrix at `matrix`, which need not exist.
pub(crate) fn import(
    paths: &[PathBuf],
    matrix: &Path,
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Imported, ImportError> {
    let (meter, mut log) = (Meter::new(progress), Log::default());
    let mut imported = Imported::unchanged(matrix, options.code_page)?;
    let mut inputs = inputs::discover(paths, &mut log)?;
    let found = releases::gather(&mut inputs, &imported.matrix, options, &meter, &mut log)?;
    let has_releases = !found.is_empty();

    let unexpected = || unexpected(matrix);
    let mut merge = Merge::new(&imported.text, &imported.matrix, matrix, options, &mut log)?;
    merge.releases(found).ok_or_else(unexpected)?;
    // Releases first, so that a column can be known by the app that heads it.
    let mut fleet = read_customers(&inputs, Context { options, apps: &merge.app_names() }, &meter, merge.log)?;
    let failures = std::mem::take(&mut fleet.failures);
    let has_customers = !fleet.tenants.is_empty() || !failures.is_empty();
    let has_customers = merge.environments(fleet).ok_or_else(unexpected)? > 0 || has_customers;
    merge.incompatibilities(failures).ok_or_else(unexpected)?;
    let text = merge.finish();

    let unread = std::mem::take(&mut log.unread);
    let entries = log.into_entries();
    if !has_releases && !has_customers {
        return Err(ImportError::Nothing(entries));
    }
    meter.also("checking the matrix");
    imported.replace_text(text, matrix)?;
    imported.matrix.unread = unread.into();
    Ok(Imported { entries, ..imported })
}

fn read_customers(
    inputs: &[Input],
    context: Context<'_>,
    meter: &Meter<'_>,
    log: &mut Log,
) -> Result<Fleet, ImportError> {
    let lists = || inputs.iter().filter(|input| input.kind == Kind::Customers);
    meter.plan(lists().count());
    let mut reader = customers::Reader::new(context);
    let mut faults = Vec::new();
    for input in lists() {
        meter.start(input.path.display());
        let bytes = read_bytes(&input.path, LIST_BYTES).map_err(Refusal::Unknown);
        match bytes.and_then(|bytes| reader.read(bytes, &input.path, log)) {
            Ok(()) => {}
            Err(Refusal::Unknown(error)) => faults.extend(input.tolerate::<()>(Err(error), log).err()),
            Err(Refusal::Faults(cells)) => faults.extend(cells),
        }
    }
    if faults.is_empty() { Ok(reader.finish(log)) } else { Err(ImportError::Inputs(faults)) }
}

/// Reads bytes as a customer list or an export of any kind, and counts the environments in it.
#[cfg(any(test, fuzzing))]
pub(crate) fn parse_customer_list(bytes: &[u8]) -> Option<usize> {
    let (options, mut log) = (Options::default(), Log::default());
    let mut reader = customers::Reader::new(Context { options: &options, apps: &[] });
    reader.read(bytes.to_vec(), Path::new("customers"), &mut log).ok()?;
    Some(reader.finish(&mut log).sightings.len())
}
