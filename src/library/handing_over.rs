//! Exports of a plan.

use std::path::Path;

use crate::Error;
use crate::disk::Overwrite;
use crate::export::{CodeExport, Export, SavedCode};
use crate::workspace::Planner;

/// Handing the plan over. A graph shows `app`, or else every app.
impl Planner {
    /// The plan as TOML, with its paths relative to the folder that it will be kept in.
    pub fn to_toml(&self, folder: impl AsRef<Path>) -> String {
        Export::Toml.render(self, folder.as_ref(), None)
    }

    /// The text of an export that will be kept in the working folder.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn export(&self, form: Export, app: Option<&str>) -> Result<String, Error> {
        let app = app.map(|app| self.app(app)).transpose()?;
        Ok(form.render(self, Path::new(""), app))
    }

    /// What will keep an export from showing where it is meant to.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn export_warning(&self, form: Export, app: Option<&str>) -> Result<Option<String>, Error> {
        Ok(form.warning(self.plan(), app.map(|app| self.app(app)).transpose()?))
    }

    /// Writes an export. A matrix is never overwritten, and any other file only if `overwrite` says so.
    ///
    /// # Errors
    /// If the matrix has no such app, or the file cannot be written.
    pub fn save(&self, form: Export, app: Option<&str>, path: impl AsRef<Path>, overwrite: bool) -> Result<(), Error> {
        let app = app.map(|app| self.app(app)).transpose()?;
        let overwrite = if overwrite { Overwrite::Allow } else { Overwrite::Refuse };
        form.save(self, app, path.as_ref(), overwrite).map_err(Error::file)
    }

    /// Writes each planned release as source code into a folder, which is never one of the sources. What is there under
    /// the same name is replaced only if `overwrite` says so.
    ///
    /// # Errors
    /// If the plan has no release, or the folder cannot be written to.
    pub fn save_code(&self, form: CodeExport, folder: impl AsRef<Path>, overwrite: bool) -> Result<SavedCode, Error> {
        let overwrite = if overwrite { Overwrite::Allow } else { Overwrite::Refuse };
        form.save(self, folder.as_ref(), overwrite).map_err(Error::file)
    }
}
