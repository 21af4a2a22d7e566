//! Questions about packages and projects that need no matrix.

use std::path::{Path, PathBuf};

use super::Error;
use crate::disk::CodePage;
use crate::model::Source;
use crate::present::{Contents, Diff};
use crate::symbols::{self, ReadOptions, Symbols};

/// Freeing a large app's symbols takes a while, and nobody has to wait for that.
pub(super) fn free_later(symbols: impl Send + 'static) {
    rayon::spawn(move || drop(symbols));
}

/// The breaking changes from one package or project folder to another. `with` are other apps that take part, such as
/// dependencies and the other end of a move. `defines` are preprocessor symbols, besides those in each `app.json`.
///
/// # Errors
/// If a package or a manifest cannot be read. An AL file that cannot be read is a finding.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>, with: &[PathBuf], defines: &[String]) -> Result<Diff, Error> {
    Reading::with(defines).diff(old, new, with)
}

/// The manifest and the objects of a package or project folder.
///
/// # Errors
/// As [`diff`].
pub fn inspect(path: impl AsRef<Path>, defines: &[String]) -> Result<Contents, Error> {
    Reading::with(defines).inspect(path)
}

/// How to read AL source, for [`diff`] and [`inspect`] with more than preprocessor symbols.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// Preprocessor symbols, besides those in each `app.json`.
    pub defines: Vec<String>,
    /// The code page of files that are not Unicode. By default it is detected.
    pub code_page: Option<CodePage>,
}

impl Reading {
    fn with(defines: &[String]) -> Self {
        Self { defines: defines.to_vec(), code_page: CodePage::chosen() }
    }

    fn read(&self, path: &Path) -> Result<Symbols, Error> {
        let options =
            ReadOptions { defines: self.defines.clone(), code_page: self.code_page, ..ReadOptions::default() };
        symbols::read(&Source::Path(path.to_owned()), &options).map_err(Error::file)
    }

    /// As [`diff`].
    ///
    /// # Errors
    /// As [`diff`].
    pub fn diff(&self, old: impl AsRef<Path>, new: impl AsRef<Path>, with: &[PathBuf]) -> Result<Diff, Error> {
        let [old, new] = [old.as_ref(), new.as_ref()];
        let (old, new) = rayon::join(|| self.read(old), || self.read(new));
        let (old, new) = (old?, new?);
        let with: Vec<Symbols> = with.iter().map(|path| self.read(path)).collect::<Result<_, _>>()?;
        let diff = Diff::new(&old, &new, &with);
        free_later((old, new, with));
        Ok(diff)
    }

    /// As [`inspect`].
    ///
    /// # Errors
    /// As [`diff`].
    pub fn inspect(&self, path: impl AsRef<Path>) -> Result<Contents, Error> {
        Ok(Contents::new(&self.read(path.as_ref())?))
    }
}
