//! Brings what was found into the text of a matrix, changing no more of it than it must.
//!
//! The matrix reader says what the file means; `toml_edit` changes how it is written. Each step returns `None` only
//! if the two disagree about the file's shape.

mod apps;
mod document;
mod environments;
mod identities;
mod releases;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use toml_edit::{ArrayOfTables, DocumentMut};

use self::apps::AppIndex;
use self::document::Editor;
use self::identities::{Key, Listed};
use super::Options;
use super::customers::AppRef;
use super::log::Log;
use crate::disk::FileError;
use crate::model::text::some_of;
use crate::model::{App, Matrix, Scope};

pub(super) struct Merge<'a> {
    original: &'a str,
    /// What `original` means.
    matrix: &'a Matrix,
    /// The folder that sources are relative to.
    folder: &'a Path,
    options: &'a Options,
    pub log: &'a mut Log,
    document: DocumentMut,
    /// In the file's order.
    apps: Vec<Arc<App>>,
    environments: BTreeMap<Key, Listed>,
    /// How many the file has, which is more than `environments` if two differ only in how a letter is encoded.
    listed_environments: usize,
    /// New apps whose object ids are those of a PTE.
    suspected_ptes: Vec<AppIndex>,
    /// Microsoft's apps that environments have and the matrix does not.
    microsofts: FxHashSet<AppRef>,
}

impl<'a> Merge<'a> {
    pub fn new(
        original: &'a str,
        matrix: &'a Matrix,
        path: &'a Path,
        options: &'a Options,
        log: &'a mut Log,
    ) -> Result<Self, FileError> {
        let mut document: DocumentMut = (original.replace("\r\n", "\n").parse())
            .map_err(|error: toml_edit::TomlError| FileError::new(path.display(), error.message()))?;
        // The comments of a file that has nothing else are its heading, not its last words.
        if document.is_empty() && !original.trim().is_empty() {
            let heading = document.trailing().as_str().unwrap_or_default().trim_end().to_owned();
            document.decor_mut().set_prefix(format!("{heading}\n\n"));
            document.set_trailing("");
        }
        // An empty list is not written, but keeps the apps above the environments that first name them.
        if document.is_empty() {
            document.insert("app", ArrayOfTables::new().into());
        }
        Ok(Self {
            apps: apps::in_file_order(document.as_table(), matrix),
            environments: identities::listed_environments(document.as_table(), matrix),
            listed_environments: matrix.environments.len(),
            folder: path.parent().unwrap_or(Path::new("")),
            suspected_ptes: Vec::new(),
            microsofts: FxHashSet::default(),
            original,
            matrix,
            options,
            log,
            document,
        })
    }

    fn root(&mut self) -> Editor<'_> {
        Editor::Block(self.document.as_table_mut())
    }

    pub fn app_names(&self) -> Vec<String> {
        self.apps.iter().map(|app| app.name.clone()).collect()
    }

    /// The new text, with the line endings that most of the old one had.
    pub fn finish(self) -> String {
        let suspects = self.suspected_ptes.iter().map(|index| &self.apps[*index]);
        let names: Vec<&str> = suspects.filter(|app| app.scope == Scope::AppSource).map(|app| &*app.name).collect();
        if !names.is_empty() {
            let detail = "planned by AppSource's rules, though the object ids are in the range of PTEs; if customers \
                          upload it themselves, import again with --scope pte, and nothing will update by itself";
            self.log.note(some_of(names, 3), detail);
        }
        for pattern in &self.options.apps {
            let is_named = |app: &Arc<App>| {
                let former = app.releases.iter().map(|release| release.name.as_deref());
                former.chain([Some(&*app.name)]).any(|name| pattern.names_app(name, app.id))
            };
            if !self.apps.iter().any(is_named) {
                self.log.note(format!("--app {pattern}"), "no app has this name or id");
            }
        }
        if !self.log.has_changes() {
            return self.original.to_owned();
        }
        let text = self.document.to_string();
        let is_windows = self.original.matches("\r\n").count() * 2 > self.original.matches('\n').count();
        if is_windows { text.replace('\n', "\r\n") } else { text }
    }
}
