//! Brings what was found into the text of a matrix, changing no more of it than it must.
//!
//! The matrix reader says what the file means; the matrix editor changes how it is written. Each step returns `None` only
//! if the two disagree about the file's shape.

mod apps;

mod environments;
mod identities;
mod releases;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::apps::AppIndex;
use self::identities::{Key, Listed};
use super::Options;
use super::customers::AppRef;
use super::log::Log;
use crate::disk::FileError;
use crate::files::edit::{MatrixEditor, TableEditor};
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
    editor: MatrixEditor,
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
        let editor = MatrixEditor::new(original, path)?;
        Ok(Self {
            apps: apps::in_file_order(editor.table(), matrix),
            environments: identities::listed_environments(editor.table(), matrix),
            listed_environments: matrix.environments.len(),
            folder: path.parent().unwrap_or(Path::new("")),
            suspected_ptes: Vec::new(),
            microsofts: FxHashSet::default(),
            original,
            matrix,
            options,
            log,
            editor,
        })
    }

    fn root(&mut self) -> TableEditor<'_> {
        self.editor.root()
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
        self.editor.text()
    }
}
