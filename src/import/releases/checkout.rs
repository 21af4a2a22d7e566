//! The projects in a checkout, as it is on disk.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::layout::is_put_away;
use super::selection::{is_test_app, is_test_folder};
use crate::disk::{CodePage, FileError, resolve};
use crate::model::{Manifest, Source};
use crate::symbols::{has_extension, is_project, read_manifest};

/// Each project in or below some folders, with its manifest and whether it is for testing. An app comes once: a second
/// folder with its id is an old copy, or a layer that holds only differences.
pub(crate) fn projects_in(
    roots: &[PathBuf],
    page: Option<CodePage>,
) -> Result<Vec<(PathBuf, Manifest, bool)>, FileError> {
    let mut projects: Vec<(PathBuf, Manifest, bool)> = Vec::new();
    for root in roots {
        let found = projects.len();
        for folder in project_folders(root)? {
            let below = folder.strip_prefix(root).unwrap_or(&folder).to_string_lossy().replace('\\', "/");
            match read_manifest(&Source::Path(folder.clone()), page) {
                Ok(manifest) if manifest.id.is_some() => {
                    let is_test = is_test_folder(&below) || is_test_app(&manifest);
                    projects.push((folder, manifest, is_test));
                }
                // Other tools have an app.json too.
                Err(error) if al_files(&folder) > 0 && !is_test_folder(&below) => return Err(error),
                _ => {}
            }
        }
        if projects.len() == found {
            return Err(FileError::new(root.display(), "it holds no AL project; name the folder with --source"));
        }
    }
    let has_twin = |manifest: &Manifest| projects.iter().filter(|(_, other, _)| other.id == manifest.id).count() > 1;
    let mut ranked = projects.clone();
    ranked.sort_by_cached_key(|(folder, manifest, is_test)| {
        (
            manifest.id,
            *is_test,
            Reverse((manifest.version, has_twin(manifest).then(|| al_files(folder)))),
            resolve(folder),
        )
    });
    ranked.dedup_by_key(|(_, manifest, _)| manifest.id);
    ranked.sort_by(|left, right| left.0.cmp(&right.0));
    Ok(ranked)
}

fn project_folders(root: &Path) -> Result<Vec<PathBuf>, FileError> {
    let is_searched = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || (entry.file_type().is_dir() && !name.starts_with('.') && !is_put_away(&name))
    };
    let (mut entries, mut folders) =
        (WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(is_searched), Vec::new());
    while let Some(entry) = entries.next() {
        let unreadable = |error: walkdir::Error| {
            let path = error.path().unwrap_or(root).to_owned();
            FileError::io(&path, &error.into_io_error().unwrap_or_else(|| std::io::Error::other("it links to itself")))
        };
        let folder = entry.map_err(unreadable)?.into_path();
        if is_project(&folder) {
            folders.push(
                folder.strip_prefix(".").ok().filter(|rest| !rest.as_os_str().is_empty()).unwrap_or(&folder).to_owned(),
            );
            entries.skip_current_dir();
        }
    }
    Ok(folders)
}

fn al_files(folder: &Path) -> usize {
    WalkDir::new(folder).into_iter().flatten().filter(|entry| has_extension(entry.path(), "al")).count()
}
