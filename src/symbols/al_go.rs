//! What the settings of AL-Go, Microsoft's pipeline for GitHub, say of a project in a commit.

use serde_json::Value;
use wildmatch::WildMatch;

use crate::disk::git::Repository;
use crate::disk::limits::MANIFEST_BYTES;
use crate::disk::{decode, json_member, parse_json};
use crate::model::text::same_name;
use crate::model::{Scope, Version};

const REPOSITORY_SETTINGS: &str = ".github/AL-Go-Settings.json";
const PROJECT_SETTINGS: &str = ".AL-Go/settings.json";
/// Added to a `versioningStrategy`, it makes `repoVersion` the version of every app.
const USES_REPO_VERSION: u64 = 16;

#[derive(Debug, Default)]
pub(crate) struct AlGo {
    /// What the build puts in place of the manifest's version, before it adds the last parts.
    pub repo_version: Option<Version>,
    pub scope: Option<Scope>,
    pub is_test_folder: bool,
    /// Preprocessor symbols, besides the manifest's.
    pub defines: Vec<String>,
}

/// A folder of a commit, and each one above it.
pub(super) fn ancestors(folder: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(folder), |folder| {
        (!folder.is_empty()).then(|| folder.rsplit_once('/').map_or("", |(parent, _)| parent))
    })
}

impl AlGo {
    /// Settings that cannot be read are as good as none: the manifest still says enough.
    pub fn of(repository: &Repository, reference: &str, project: &str) -> Self {
        let read = |(folder, file): (&str, &str)| {
            let bytes = repository.read_at(reference, &format!("{folder}/{file}"), MANIFEST_BYTES).ok()??;
            Some((folder.to_owned(), parse_json(&decode(bytes).ok()?.text, file).ok()?))
        };
        let files = ancestors(project).map(|folder| (folder, PROJECT_SETTINGS)).chain([("", REPOSITORY_SETTINGS)]);
        // The most specific comes first.
        let layers: Vec<(String, Value)> = files.filter_map(read).collect();
        let setting = |key: &str| layers.iter().find_map(|(_, settings)| json_member(settings, key));
        let lists_it = |(folder, settings): &(String, Value)| {
            let lists =
                ["testFolders", "bcptTestFolders"].iter().filter_map(|key| json_member(settings, key)?.as_array());
            let mut paths =
                lists.flatten().filter_map(|path| repository.normalize(&format!("{folder}/{}", path.as_str()?)).ok());
            paths.any(|path| WildMatch::new_case_insensitive(&path).matches(project))
        };
        let strategy =
            setting("versioningStrategy").and_then(|own| own.as_u64().or_else(|| own.as_str()?.parse().ok()));
        let repo_version = setting("repoVersion").map_or("1.0".to_owned(), |own| own.to_string().replace('"', ""));
        let scopes = [("PTE", Scope::Pte), ("AppSource App", Scope::AppSource)];
        let kind = setting("type").and_then(Value::as_str);
        let defines =
            layers.iter().filter_map(|(_, settings)| json_member(settings, "preprocessorSymbols")?.as_array());
        Self {
            defines: defines.flatten().filter_map(Value::as_str).map(str::to_owned).collect(),
            repo_version: strategy
                .filter(|strategy| strategy & USES_REPO_VERSION != 0)
                .and_then(|_| repo_version.parse().ok()),
            scope: kind
                .and_then(|kind| scopes.into_iter().find(|(word, _)| same_name(word, kind)))
                .map(|(_, scope)| scope),
            is_test_folder: layers.iter().any(lists_it),
        }
    }
}
