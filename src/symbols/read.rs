//! From a [`Source`] to its manifest or its symbols.

use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::al_files::{FileOptions, Outcome, Parsed, gather};
use super::project::{Project, has_extension};
use super::{SourceFiles, Symbols, package};
use crate::al::{AlFile, Tree};
use crate::disk::git::Repository;
use crate::disk::limits::PACKAGE_BYTES;
use crate::disk::{CodePage, FileError, feed_cache, read_bytes};
use crate::model::{Location, Manifest, Source, microsoft};

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct ReadOptions {
    /// Preprocessor symbols, besides the manifest's.
    pub defines: Vec<String>,
    pub keep: Keep,
    /// That of files which are not Unicode. `None` detects it.
    pub code_page: Option<CodePage>,
}

/// How much of an app is kept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Keep {
    /// Of Microsoft's base apps, which are large and only ever used, just what a package would list. Of others, all
    /// declarations.
    Exposed,
    /// The same, with the text of the files that Microsoft has marked for a clean-up, which the forecast reads again.
    CleanUps,
    #[default]
    Declarations,
    /// The text of every file too, so that it can be checked and edited. For Microsoft's base apps, as `CleanUps`.
    PartnerCode,
    AllCode,
}

impl Keep {
    pub(super) fn wants_text_of(self, tree: &Tree) -> bool {
        let is_marked = || tree.tested_symbols().any(|symbol| microsoft::clean_up_major(symbol).is_some());
        self.is_all() || (self == Self::CleanUps && is_marked())
    }

    pub(super) fn wants_private_members(self) -> bool {
        !matches!(self, Self::Exposed | Self::CleanUps)
    }

    pub(super) fn is_all(self) -> bool {
        matches!(self, Self::PartnerCode | Self::AllCode)
    }
}

impl ReadOptions {
    pub fn keeping(keep: Keep) -> Self {
        Self { keep, ..Self::default() }
    }

    /// `defines` are the manifest's.
    pub(super) fn for_app(&self, manifest: &Manifest, defines: Vec<String>) -> FileOptions {
        let is_base_app = manifest.id.is_some_and(microsoft::is_built_in);
        let keep = match self.keep {
            Keep::PartnerCode if is_base_app => Keep::CleanUps,
            Keep::Exposed | Keep::CleanUps if !is_base_app => Keep::Declarations,
            keep => keep,
        };
        FileOptions { defines: [defines, self.defines.clone()].concat().into(), keep, code_page: self.code_page }
    }
}

/// Reads releases, and keeps what those of one git repository share.
#[derive(Default)]
pub(crate) struct Reader(Mutex<FxHashMap<PathBuf, Arc<SharedRepository>>>);

/// Opened by the first source that needs it.
#[derive(Default)]
struct SharedRepository {
    repository: OnceLock<Result<Arc<Repository>, FileError>>,
    parsed: Parsed,
}

impl SharedRepository {
    fn open(&self, folder: &Path) -> Result<&Arc<Repository>, FileError> {
        self.repository.get_or_init(|| Repository::open(folder).map(Arc::new)).as_ref().map_err(Clone::clone)
    }
}

enum Opened<'a> {
    Package(Vec<u8>),
    Project(Project<'a>),
    Text { al: &'a str, file: &'a str, line: u32 },
}

impl fmt::Debug for Reader {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Reader").finish_non_exhaustive()
    }
}

impl Reader {
    /// An AL file that cannot be read is no error: it is listed in [`Symbols::unread`].
    pub fn symbols(&self, source: &Source, options: &ReadOptions) -> Result<Symbols, FileError> {
        match open(source, &self.shared(source))? {
            Opened::Package(bytes) => package::package_symbols(&bytes, &source.location(), options),
            Opened::Project(project) => project.symbols(options),
            Opened::Text { al, file, line } => {
                let options = options.for_app(&Manifest::default(), Vec::new());
                let file = AlFile::new(Location::named(file), al.to_owned(), Arc::clone(&options.defines));
                let read = Outcome::Read(super::declared(AlFile { first_line: Some(line), ..file }, options.keep));
                Ok(gather(Manifest::default(), None, vec![read], &options))
            }
        }
    }

    pub fn manifest(&self, source: &Source, page: Option<CodePage>) -> Result<Manifest, FileError> {
        match open(source, &self.shared(source))? {
            Opened::Package(bytes) => package::package_manifest(&bytes, &source.to_string()),
            Opened::Project(project) => project.manifest(page).map(|(manifest, _)| manifest),
            Opened::Text { .. } => Ok(Manifest::default()),
        }
    }

    /// A release's files. AL text in a matrix has no `app.json`, and a package without source has nothing else.
    pub fn files(&self, source: &Source) -> Result<SourceFiles, FileError> {
        let name = source.to_string();
        match open(source, &self.shared(source))? {
            Opened::Package(bytes) => {
                package::files(&bytes, &Arc::new(source.location())).map_err(|cause| FileError::new(name, cause))
            }
            Opened::Project(project) => project.files(),
            Opened::Text { al, file, .. } => {
                let mut files = SourceFiles::default();
                files.add("app.al", Location::named(file), al.into()).map_err(|cause| FileError::new(name, cause))?;
                Ok(files)
            }
        }
    }

    /// Ends its git processes until it reads again.
    pub fn rest(&self) {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.values().filter_map(|shared| shared.repository.get()).flatten().for_each(|repository| repository.rest());
    }

    pub fn repository(&self, folder: &Path) -> Result<Arc<Repository>, FileError> {
        self.shared_at(folder).open(folder).cloned()
    }

    fn shared(&self, source: &Source) -> Arc<SharedRepository> {
        if let Source::Git { repository, .. } = source { self.shared_at(repository) } else { Arc::default() }
    }

    fn shared_at(&self, folder: &Path) -> Arc<SharedRepository> {
        Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(folder.to_owned()).or_default())
    }
}

/// As [`Reader::symbols`], for one release.
pub(crate) fn read(source: &Source, options: &ReadOptions) -> Result<Symbols, FileError> {
    Reader::default().symbols(source, options)
}

/// A release's manifest, without the cost of its symbols.
pub(crate) fn read_manifest(source: &Source, page: Option<CodePage>) -> Result<Manifest, FileError> {
    Reader::default().manifest(source, page)
}

/// As [`read_manifest`] for each, on all cores.
pub(crate) fn read_manifests(sources: &[&Source], page: Option<CodePage>) -> Vec<Result<Manifest, FileError>> {
    let reader = Reader::default();
    sources.par_iter().map(|source| reader.manifest(source, page)).collect()
}

fn open<'a>(source: &'a Source, shared: &'a SharedRepository) -> Result<Opened<'a>, FileError> {
    match source {
        Source::Path(path) if path.is_dir() => Ok(Opened::Project(Project::Folder(path))),
        Source::Path(path) => read_bytes(path, PACKAGE_BYTES).map(Opened::Package),
        Source::Zip { archive, entry } => unpack(archive, entry).map(Opened::Package),
        Source::Feed(package) => match feed_cache::path(package)? {
            path if path.is_file() => read_bytes(&path, PACKAGE_BYTES).map(Opened::Package),
            _ => Err(FileError::new(package, "it is not in the cache; run `bcplan fetch`")),
        },
        Source::Git { repository, reference, path } => {
            let repository = shared.open(repository)?;
            // A project's folder may be called `Fabrikam.App` too.
            let package = has_extension(path, "app").then(|| repository.read_at(reference, path, PACKAGE_BYTES));
            let (parsed, folder) = (&shared.parsed, repository.normalize(path)?);
            Ok(match package.transpose()?.flatten() {
                Some(bytes) => Opened::Package(bytes),
                None => Opened::Project(Project::Commit { repository, parsed, reference, folder }),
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
