//! Where the apps are in one commit, and what its AL-Go settings say of them.

use serde_json::Value;
use wildmatch::WildMatch;

use super::found::{Fingerprint, hash};
use super::selection::{is_cache, is_test_folder};
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::disk::limits::MANIFEST_BYTES;
use crate::disk::{FileError, decode, json_member, parse_json};
use crate::import::inputs::{Kind, kind_by_extension};
use crate::model::Version;

const REPOSITORY_SETTINGS: &str = ".github/AL-Go-Settings.json";
const PROJECT_SETTINGS: &str = ".AL-Go/settings.json";

#[derive(Debug, Default)]
pub(super) struct Layout {
    pub projects: Vec<Project>,
    /// Whether packages are committed, other than downloaded symbols and what tests use.
    pub has_packages: bool,
}

/// A folder with an `app.json`.
#[derive(Debug)]
pub(super) struct Project {
    /// Empty for the root.
    pub folder: String,
    pub fingerprint: Fingerprint,
    pub al_files: usize,
    pub is_among_tests: bool,
    /// The version that AL-Go puts in place of the manifest's, before it adds the last parts.
    pub repo_version: Option<Version>,
}

impl Layout {
    pub fn of(repository: &Repository, commit: &str) -> Result<Self, FileError> {
        let mut files = repository.files(commit, "")?;
        files.retain(|file| file.kind == EntryKind::File);
        let settings = AlGo::read(repository, commit, &files);
        let mut folders: Vec<&str> = files.iter().filter_map(|file| folder_with(&file.path, "app.json")).collect();
        folders.retain(|folder| !is_put_away(folder));
        folders.sort_by_key(|folder| folder.len());
        let mut projects: Vec<Project> = Vec::new();
        for folder in folders {
            // To the compiler, a manifest inside an app's folder is nothing: such modules are parts of the one app.
            if !projects.iter().any(|outer| is_within(folder, &outer.folder)) {
                projects.push(project(folder, &files, &settings));
            }
        }
        let has_packages = files.iter().any(|file| is_own_package(&file.path) && !is_test_folder(&file.path));
        Ok(Self { projects, has_packages })
    }
}

/// Symbols that were downloaded are large, and known by their folder or their name without being read.
pub(super) fn is_own_package(path: &str) -> bool {
    let is_microsofts = path.rsplit('/').next().is_some_and(|name| name.starts_with("Microsoft_"));
    kind_by_extension(path) == Some(Kind::Package) && !is_cache(path) && !is_microsofts
}

fn is_put_away(folder: &str) -> bool {
    let is_attic = |name: &str| ["archived", "node_modules"].iter().any(|attic| name.eq_ignore_ascii_case(attic));
    is_cache(folder) || folder.split('/').any(is_attic)
}

/// The folder in which `path` is the file `name`.
fn folder_with<'path>(path: &'path str, name: &str) -> Option<&'path str> {
    let folder = path.strip_suffix(name)?;
    if folder.is_empty() { Some(folder) } else { folder.strip_suffix('/') }
}

fn is_within(path: &str, folder: &str) -> bool {
    folder.is_empty() || path.strip_prefix(folder).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn project(folder: &str, files: &[TreeEntry], settings: &AlGo) -> Project {
    // Git lists files in the order of their paths, so those of a folder lie together.
    let start = if folder.is_empty() { String::new() } else { format!("{folder}/") };
    let own = files[files.partition_point(|file| file.path < start)..]
        .iter()
        .take_while(|file| file.path.starts_with(&start));
    let is_content =
        |file: &&TreeEntry| file.path.to_ascii_lowercase().ends_with(".al") || file.path[start.len()..] == *"app.json";
    let mut contents: Vec<&str> = own.filter(is_content).map(|file| file.id.as_str()).collect();
    contents.sort_unstable();
    Project {
        folder: folder.to_owned(),
        fingerprint: Fingerprint::Source(hash(&contents)),
        al_files: contents.len().saturating_sub(1),
        is_among_tests: is_test_folder(folder) || settings.test_folders.iter().any(|pattern| pattern.matches(folder)),
        repo_version: settings.repo_version(folder),
    }
}

/// A repository's AL-Go settings. Those that cannot be read are as good as none: the manifests still say enough.
struct AlGo {
    /// Each settings file with the folder that it governs, the most specific first.
    layers: Vec<(String, Value)>,
    test_folders: Vec<WildMatch>,
}

impl AlGo {
    fn read(repository: &Repository, commit: &str, files: &[TreeEntry]) -> Self {
        let layer = |file: &TreeEntry| {
            let folder =
                folder_with(&file.path, PROJECT_SETTINGS).or((file.path == REPOSITORY_SETTINGS).then_some(""))?;
            let text = decode(repository.read(commit, file, MANIFEST_BYTES).ok()?).ok()?.text;
            Some((folder.to_owned(), parse_json(&text, &file.path).ok()?))
        };
        let mut layers: Vec<(String, Value)> = files.iter().filter_map(layer).collect();
        // A project at the root stays before the repository's settings, as `.AL-Go` sorts before `.github`.
        layers.sort_by_key(|(folder, _)| std::cmp::Reverse(folder.len()));
        let mut test_folders = Vec::new();
        for (folder, settings) in &layers {
            let lists =
                ["testFolders", "bcptTestFolders"].iter().filter_map(|key| json_member(settings, key)?.as_array());
            let paths =
                lists.flatten().filter_map(|path| repository.normalize(&format!("{folder}/{}", path.as_str()?)).ok());
            test_folders.extend(paths.map(|path| WildMatch::new_case_insensitive(&path)));
        }
        Self { layers, test_folders }
    }

    fn repo_version(&self, folder: &str) -> Option<Version> {
        /// Added to a `versioningStrategy`, it makes `repoVersion` the version of every app.
        const USES_REPO_VERSION: u64 = 16;
        let setting = |key| {
            let mut governing = self.layers.iter().filter(|(project, _)| is_within(folder, project));
            governing.find_map(|(_, settings)| json_member(settings, key))
        };
        setting("versioningStrategy")?.as_u64().filter(|strategy| strategy & USES_REPO_VERSION != 0)?;
        setting("repoVersion").and_then(Value::as_str).unwrap_or("1.0").parse().ok()
    }
}
