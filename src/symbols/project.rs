//! An AL project, in a folder or in a commit. As for the compiler, every `.al` file below its `app.json` belongs to it,
//! whatever other manifests lie between.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::al_files::{Outcome, Parsed, gather};
use super::al_go::{AlGo, ancestors};
use super::app_json::{self, APP_FILE, ManifestFile, PROPS_FILE};
use super::{ReadOptions, SourceFiles, Symbols};
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::disk::limits::{AL_BYTES, MANIFEST_BYTES, PROJECT_ENTRIES};
use crate::disk::{CodePage, FileError, read_bytes};
use crate::model::{Location, Manifest};

/// Few enough that a project cannot go far past its limit before that is noticed.
const FILES_AT_ONCE: usize = 16;
const NO_MANIFEST: &str = "it has no app.json; name a project's folder or a .app package";

pub(super) enum Project<'a> {
    Folder(&'a Path),
    /// `folder` is normalized.
    Commit {
        repository: &'a Repository,
        parsed: &'a Parsed,
        reference: &'a str,
        folder: String,
    },
}

impl Project<'_> {
    /// The manifest and its preprocessor symbols.
    pub fn manifest(&self, page: Option<CodePage>) -> Result<(Manifest, Vec<String>), FileError> {
        let (app, props) = self.manifest_files()?;
        app_json::read(&app, &props, page)
    }

    fn manifest_files(&self) -> Result<(ManifestFile, Vec<ManifestFile>), FileError> {
        let (app, props): (_, Result<Vec<_>, _>) = match self {
            Self::Folder(folder) => {
                let app =
                    manifest_in(folder, APP_FILE)?.ok_or_else(|| FileError::new(folder.display(), NO_MANIFEST))?;
                let whole = folder.canonicalize().map_err(|error| FileError::io(folder, &error))?;
                (app, whole.ancestors().filter_map(|folder| manifest_in(folder, PROPS_FILE).transpose()).collect())
            }
            Self::Commit { repository, reference, folder, .. } => {
                let manifest_in = |folder: &str, file: &str| {
                    let path = repository.normalize(&format!("{folder}/{file}"))?;
                    let bytes = repository.read_at(reference, &path, MANIFEST_BYTES)?;
                    Ok(bytes
                        .map(|bytes| ManifestFile { name: repository.location(reference, &path).to_string(), bytes }))
                };
                let app = manifest_in(folder, APP_FILE)?
                    .ok_or_else(|| FileError::at(repository.location(reference, folder), NO_MANIFEST))?;
                (app, ancestors(folder).filter_map(|folder| manifest_in(folder, PROPS_FILE).transpose()).collect())
            }
        };
        Ok((app, props?))
    }

    pub fn files(&self) -> Result<SourceFiles, FileError> {
        let mut all = SourceFiles::default();
        all.props = self.manifest_files()?.1;
        match self {
            Self::Folder(folder) => {
                let relative = |path: &Path| {
                    let parts = path.strip_prefix(folder).unwrap_or(path).iter().map(|part| part.to_string_lossy());
                    parts.collect::<Vec<_>>().join("/")
                };
                for path in files_below(folder, |path| SourceFiles::is_wanted(&relative(path)))? {
                    let (path, name) = path.map(|path| (path.clone(), path.display().to_string()))?;
                    let bytes = read_bytes(&path, all.room())?;
                    all.add(&relative(&path), Location::named(&name), bytes)
                        .map_err(|cause| FileError::new(name, cause))?;
                }
            }
            Self::Commit { repository, reference, folder, .. } => {
                let relative = |entry: &TreeEntry| entry.path[folder.len()..].trim_start_matches('/').to_owned();
                let listing = repository.files(reference, folder)?;
                let is_wanted =
                    |entry: &&TreeEntry| entry.kind == EntryKind::File && SourceFiles::is_wanted(&relative(entry));
                for entries in listing.iter().filter(is_wanted).collect::<Vec<&TreeEntry>>().chunks(FILES_AT_ONCE) {
                    for (entry, bytes) in entries.iter().zip(repository.read_all(reference, entries, all.room())) {
                        let name = repository.location("", &entry.path);
                        all.add(&relative(entry), name.clone(), bytes?).map_err(|cause| FileError::at(name, cause))?;
                    }
                }
            }
        }
        Ok(all)
    }

    pub fn symbols(&self, options: &ReadOptions) -> Result<Symbols, FileError> {
        let (mut manifest, defines) = self.manifest(options.code_page)?;
        let options = options.for_app(&manifest, defines);
        let read = |path: Result<PathBuf, FileError>| {
            let name = path.as_ref().map(|path| Location::named(path.display())).unwrap_or_default();
            Outcome::of(path.and_then(|path| read_bytes(&path, AL_BYTES)), name, &options)
        };
        let (reference, files) = match self {
            Self::Folder(folder) => {
                (None, files_below(folder, |path| has_extension(path, "al"))?.into_par_iter().map(read).collect())
            }
            Self::Commit { repository, parsed, reference, folder } => {
                manifest.version = AlGo::of(repository, reference, folder).repo_version.or(manifest.version);
                (Some(*reference), parsed.files(repository, reference, &repository.files(reference, folder)?, &options))
            }
        };
        Ok(gather(manifest, reference, files, &options))
    }
}

pub(crate) fn has_extension(path: impl AsRef<Path>, extension: &str) -> bool {
    path.as_ref().extension().is_some_and(|other| other.eq_ignore_ascii_case(extension))
}

pub(crate) fn is_project(folder: &Path) -> bool {
    folder.join(APP_FILE).is_file()
}

fn manifest_in(folder: &Path, file: &str) -> Result<Option<ManifestFile>, FileError> {
    let path = folder.join(file);
    let read = || Ok(ManifestFile { name: path.display().to_string(), bytes: read_bytes(&path, MANIFEST_BYTES)? });
    path.is_file().then(read).transpose()
}

/// The wanted files below a folder in a fixed order, and an error for each place that could not be searched.
fn files_below(root: &Path, is_wanted: impl Fn(&Path) -> bool) -> Result<Vec<Result<PathBuf, FileError>>, FileError> {
    let mut files = Vec::new();
    let mut visited = FxHashSet::default();
    let mut folders = vec![root.to_owned()];
    let mut seen = 0;
    while let Some(folder) = folders.pop() {
        // Links may lead to a folder twice, or in a circle.
        if folder.canonicalize().is_ok_and(|whole| !visited.insert(whole)) {
            continue;
        }
        let listing = fs::read_dir(&folder).and_then(|entries| {
            entries.map(|entry| entry.and_then(|entry| Ok((entry.file_name(), entry.file_type()?)))).collect()
        });
        let mut entries: Vec<_> = listing.unwrap_or_else(|error| {
            files.push(Err(FileError::io(&folder, &error)));
            Vec::new()
        });
        seen += entries.len();
        if seen > PROJECT_ENTRIES {
            return Err(FileError::new(
                root.display(),
                format!("it has more than the limit of {PROJECT_ENTRIES} files"),
            ));
        }
        entries.sort_unstable_by(|left, right| left.0.cmp(&right.0));
        for (name, kind) in entries.into_iter().filter(|(name, _)| name != ".git") {
            let path = folder.join(name);
            let kind = if kind.is_symlink() { path.metadata().map_or(kind, |target| target.file_type()) } else { kind };
            if kind.is_dir() {
                folders.push(path);
            } else if is_wanted(&path) {
                // Opening a pipe would wait for ever.
                let irregular =
                    |path: &Path| FileError::new(path.display(), "it is a broken link, or not a regular file");
                files.push(if kind.is_file() { Ok(path) } else { Err(irregular(&path)) });
            }
        }
    }
    Ok(files)
}
