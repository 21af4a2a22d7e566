//! Changes to the matrix itself. They are held beside its text, and reach the file only when they are saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use super::{OpenError, Opened, Planner};
use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{Encoding, FileError, Overwrite, encode, read_text, resolve, write_file};
use crate::files::{self, Fact};

/// A matrix file as it was read, and the edits on top of that.
#[derive(Debug, Clone)]
pub(crate) struct MatrixFile {
    pub path: PathBuf,
    pub read: Arc<str>,
    pub(super) encoding: Encoding,
    pub edits: Vec<Fact>,
    /// With the edits.
    pub text: Arc<str>,
}

impl MatrixFile {
    pub(super) fn new(path: &Path, text: &str, encoding: Encoding) -> Self {
        Self { path: path.to_owned(), read: text.into(), encoding, edits: Vec::new(), text: text.into() }
    }

    /// The first of some edits whose keys have other values in the file than they had in an `earlier` text.
    pub fn first_clash<'f>(&self, earlier: &str, edits: &'f [Fact]) -> Option<&'f Fact> {
        edits.iter().find(|edit| {
            let keys: Vec<&'static str> = edit.values.iter().map(|(key, _)| *key).collect();
            edit.subject.values_in(earlier, &keys) != edit.subject.values_in(&self.read, &keys)
        })
    }

    /// Writes its text, unless the file holds anything but what was read or what was `written` last.
    pub fn save(&self, written: Option<&str>, opened: &Opened) -> Result<(), FileError> {
        let found =
            self.path.exists().then(|| read_text(&self.path, MATRIX_BYTES, opened.options.code_page)).transpose()?;
        if found.as_ref().is_some_and(|found| found.text != written.unwrap_or(&self.read)) {
            return Err(FileError::new(
                self.path.display(),
                "it has changed on disk, so it is not overwritten. Press r to read it again with your edits on top",
            ));
        }
        write_file(
            &self.path,
            &encode(&self.text, self.encoding),
            if found.is_some() { Overwrite::Allow } else { Overwrite::Refuse },
        )
    }
}

impl Opened {
    /// When the plan file was last changed.
    pub fn plan_stamp(&self) -> Option<SystemTime> {
        self.plan.as_ref()?.0.metadata().ok()?.modified().ok()
    }

    pub fn is_plan_file(&self, path: &Path) -> bool {
        self.plan.as_ref().is_some_and(|(plan, _)| path.is_file() && resolve(plan) == resolve(path))
    }
}

impl Planner {
    pub(crate) fn edits(&self) -> &[Fact] {
        self.opened.file.as_ref().map_or(&[], |file| &file.edits)
    }

    /// With the same steps, on the matrix file with these edits.
    pub(crate) fn with_edits(&self, edits: &[Fact]) -> Result<Self, OpenError> {
        let Some(file) = self.opened.file.as_ref().filter(|file| file.edits != edits) else { return Ok(self.clone()) };
        let text = edits.iter().try_fold(file.read.to_string(), |text, edit| edit.written_into(&text, &file.path))?;
        let mut matrix = files::parse_matrix(&text, &file.path, self.opened.options.code_page)?;
        super::bugs::judge(&mut matrix);
        let mut planner = self.with_matrix(matrix);
        Arc::make_mut(&mut planner.opened).file =
            Some(MatrixFile { edits: edits.to_vec(), text: text.into(), ..file.clone() });
        Ok(planner)
    }
}
