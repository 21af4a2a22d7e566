//! Every file of a release's source, as it is saved.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::app_json::ManifestFile;
use super::project::has_extension;
use crate::disk::limits::PROJECT_BYTES;
use crate::model::Location;

/// What tools download or build inside a project, and is no part of it.
const LEFT_OUT: [&str; 4] = [".git", ".alpackages", ".alcache", ".snapshots"];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SourceFile {
    /// How messages name it, and so the `name` of its objects' code.
    pub name: Location,
    pub bytes: Arc<[u8]>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SourceFiles {
    /// By their paths in the project, with forward slashes.
    pub files: BTreeMap<String, SourceFile>,
    /// What completes `app.json`, from the nearest to the farthest.
    pub props: Vec<ManifestFile>,
    size: u64,
}

impl SourceFiles {
    pub(super) fn is_wanted(path: &str) -> bool {
        !has_extension(path, "app") && path.split('/').all(|part| !LEFT_OUT.contains(&part))
    }

    /// How many more bytes it takes.
    pub(super) fn room(&self) -> u64 {
        PROJECT_BYTES.saturating_sub(self.size)
    }

    /// Refuses a path that would lead out of the folder which the project is written to.
    pub(super) fn add(&mut self, path: &str, name: Location, bytes: Vec<u8>) -> Result<(), String> {
        if path.contains(['\\', ':']) || path.split('/').any(|part| matches!(part, "" | "." | "..")) {
            return Err(format!("{path:?} is not a path inside a project"));
        }
        self.size += bytes.len() as u64;
        self.files.insert(path.to_owned(), SourceFile { name, bytes: bytes.into() });
        Ok(())
    }
}
