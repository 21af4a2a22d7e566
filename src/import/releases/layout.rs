//! Where the apps are in one commit, and what its AL-Go settings say of them.

use super::found::{Fingerprint, hash};
use super::selection::{is_cache, is_test_folder};
use crate::disk::FileError;
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::import::inputs::{Kind, kind_by_extension};
use crate::symbols::{APP_FILE, AlGo};

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub projects: Vec<Project>,
    /// Whether packages are committed, other than downloaded symbols and what tests use.
    pub has_packages: bool,
    /// The submodules that are not at hand, and may be apps.
    pub absent: Vec<FileError>,
}

/// A folder with an `app.json`.
#[derive(Debug)]
pub(super) struct Project {
    /// Empty for the root.
    pub folder: String,
    pub fingerprint: Fingerprint,
    pub al_files: usize,
    pub is_among_tests: bool,
    pub settings: AlGo,
}

impl Layout {
    pub fn of(repository: &Repository, commit: &str) -> Result<Self, FileError> {
        let mut files = repository.files(commit, "")?;
        let absent = files
            .iter()
            .filter(|file| file.kind == EntryKind::Submodule)
            .map(|file| FileError::new(&file.path, repository.absent_submodule(commit, file).cause))
            .collect();
        files.retain(|file| file.kind == EntryKind::File);
        files.sort_by_cached_key(|file| file.path.to_ascii_lowercase());
        let mut folders: Vec<&str> = files.iter().filter_map(|file| project_of(&file.path)).collect();
        folders.retain(|folder| !is_put_away(folder));
        folders.sort_by_key(|folder| folder.len());
        let mut projects: Vec<Project> = Vec::new();
        for folder in folders {
            // To the compiler, a manifest inside an app's folder is nothing: such modules are parts of the one app.
            if !projects.iter().any(|outer| is_within(folder, &outer.folder)) {
                projects.push(project(folder, &files, AlGo::of(repository, commit, folder)));
            }
        }
        let has_packages = files.iter().any(|file| is_own_package(&file.path) && !is_test_folder(&file.path));
        Ok(Self { projects, has_packages, absent })
    }
}

/// Symbols that were downloaded are large, and known by their folder or their name without being read.
pub(super) fn is_own_package(path: &str) -> bool {
    let is_microsofts = path.rsplit('/').next().is_some_and(|name| name.starts_with("Microsoft_"));
    kind_by_extension(path) == Some(Kind::Package) && !is_cache(path) && !is_microsofts
}

pub(super) fn is_put_away(folder: &str) -> bool {
    let is_attic = |name: &str| ["archived", "node_modules"].iter().any(|attic| name.eq_ignore_ascii_case(attic));
    is_cache(folder) || folder.split('/').any(is_attic)
}

/// The folder of which `path` is the `app.json`.
fn project_of(path: &str) -> Option<&str> {
    let (folder, name) = path.rsplit_once('/').unwrap_or(("", path));
    name.eq_ignore_ascii_case(APP_FILE).then_some(folder)
}

/// In any letter case, as on Windows.
fn is_within(path: &str, folder: &str) -> bool {
    let is_it =
        |(start, rest): (&str, &str)| start.eq_ignore_ascii_case(folder) && (rest.is_empty() || rest.starts_with('/'));
    folder.is_empty() || path.split_at_checked(folder.len()).is_some_and(is_it)
}

/// `files` are in the order of their paths in lower case, so that those of a folder lie together.
fn project(folder: &str, files: &[TreeEntry], settings: AlGo) -> Project {
    let start = if folder.is_empty() { String::new() } else { format!("{}/", folder.to_ascii_lowercase()) };
    let own = files[files.partition_point(|file| file.path.to_ascii_lowercase() < start)..].iter();
    let is_content = |file: &&TreeEntry| {
        file.path.to_ascii_lowercase().ends_with(".al") || file.path[start.len()..].eq_ignore_ascii_case(APP_FILE)
    };
    let mut contents: Vec<&str> =
        own.take_while(|file| is_within(&file.path, folder)).filter(is_content).map(|file| &*file.id).collect();
    contents.sort_unstable();
    Project {
        folder: folder.to_owned(),
        fingerprint: Fingerprint::Source(hash(&contents)),
        al_files: contents.len().saturating_sub(1),
        is_among_tests: is_test_folder(folder) || settings.is_test_folder,
        settings,
    }
}
