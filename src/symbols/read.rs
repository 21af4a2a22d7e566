//! From a [`Source`] to its manifest or its symbols.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::OnceLock;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::project::{self, Project, has_extension};
use super::{SourceFiles, Symbols, al, package};
use crate::disk::git::Repository;
use crate::disk::limits::PACKAGE_BYTES;
use crate::disk::{FileError, read_bytes};
use crate::model::{Manifest, Source, microsoft};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct ReadOptions {
    /// Preprocessor symbols, besides the manifest's.
    pub defines: Vec<String>,
    /// Whether to fill in `uses`, which moves need and comparisons do not.
    pub references: bool,
    /// Whether objects keep their code, so that its uses can be resolved.
    pub keeps_code: bool,
}

impl ReadOptions {
    /// Microsoft's base apps are only ever used, and are large, so nothing is kept of their code.
    pub(super) fn for_app(&self, manifest: &Manifest) -> Self {
        let is_base_app = manifest.id.is_some_and(microsoft::is_built_in) && self.references;
        Self {
            defines: self.defines.clone(),
            references: self.references && !is_base_app,
            keeps_code: self.keeps_code && !is_base_app,
        }
    }
}

/// A release's symbols. An AL file that cannot be read is no error: it is listed in [`Symbols::unread`].
pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<Symbols, FileError> {
    match open(source, &OnceLock::new())? {
        Opened::Package(bytes) => package::package_symbols(&bytes, &source.to_string(), options),
        Opened::Project(project) => project.symbols(options),
        Opened::Text { al, file, line } => {
            Ok(project::gather(Manifest::default(), vec![al::parse(al, &file.into(), line, options)]))
        }
    }
}

/// A release's files. AL text in a matrix has no `app.json`, and a package without source has nothing else.
pub(crate) fn read_files(source: &Source) -> Result<SourceFiles, FileError> {
    let name = source.to_string();
    match open(source, &OnceLock::new())? {
        Opened::Package(bytes) => package::files(&bytes, &name).map_err(|cause| FileError::new(name, cause)),
        Opened::Project(project) => project.files(),
        Opened::Text { al, file, .. } => {
            let mut files = SourceFiles::default();
            files.add("app.al", file, al.into()).map_err(|cause| FileError::new(name, cause))?;
            Ok(files)
        }
    }
}

/// A release's manifest, without the cost of its symbols.
pub(crate) fn read_manifest(source: &Source) -> Result<Manifest, FileError> {
    manifest(source, &OnceLock::new())
}

/// As [`read_manifest`] for each, on all cores and with one git process for each repository.
pub(crate) fn read_manifests(sources: &[&Source]) -> Vec<Result<Manifest, FileError>> {
    let repository_of = |source: &Source| match source {
        Source::Git { repository, .. } => Some(repository.clone()),
        _ => None,
    };
    let repositories: FxHashMap<_, _> = sources.iter().map(|source| (repository_of(source), OnceLock::new())).collect();
    sources.par_iter().map(|source| manifest(source, &repositories[&repository_of(source)])).collect()
}

/// A source's repository, opened by the first that needs it.
type SharedRepository = OnceLock<Result<Repository, FileError>>;

enum Opened<'a> {
    Package(Vec<u8>),
    Project(Project<'a>),
    Text { al: &'a str, file: &'a str, line: u32 },
}

fn manifest(source: &Source, repository: &SharedRepository) -> Result<Manifest, FileError> {
    match open(source, repository)? {
        Opened::Package(bytes) => package::package_manifest(&bytes, &source.to_string()),
        Opened::Project(project) => project.manifest().map(|(manifest, _)| manifest),
        Opened::Text { .. } => Ok(Manifest::default()),
    }
}

fn open<'a>(source: &'a Source, shared: &'a SharedRepository) -> Result<Opened<'a>, FileError> {
    match source {
        Source::Path(path) if path.is_dir() => Ok(Opened::Project(Project::Folder(path))),
        Source::Path(path) => read_bytes(path, PACKAGE_BYTES).map(Opened::Package),
        Source::Zip { archive, entry } => unpack(archive, entry).map(Opened::Package),
        Source::Git { repository, reference, path } => {
            let repository = shared.get_or_init(|| Repository::open(repository)).as_ref().map_err(Clone::clone)?;
            // A project's folder may be called `Fabrikam.App` too.
            let package = has_extension(path, "app").then(|| repository.read_at(reference, path, PACKAGE_BYTES));
            Ok(match package.transpose()?.flatten() {
                Some(bytes) => Opened::Package(bytes),
                None => Opened::Project(Project::Commit { repository, reference, folder: repository.normalize(path)? }),
            })
        }
        Source::Inline { al, file, line } => Ok(Opened::Text { al, file, line: *line }),
    }
}

fn unpack(archive: &Path, entry: &str) -> Result<Vec<u8>, FileError> {
    let fail = |cause: String| FileError::new(archive.display(), cause);
    let file = File::open(archive).map_err(|error| FileError::io(archive, &error))?;
    let mut zip = package::Archive::new(BufReader::new(file)).map_err(fail)?;
    zip.read(entry, PACKAGE_BYTES).map_err(fail)?.ok_or_else(|| fail(format!("it does not hold {entry}")))
}
