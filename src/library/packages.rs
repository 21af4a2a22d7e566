//! Questions about packages and projects that need no matrix.

use std::path::{Path, PathBuf};

use super::Error;
use crate::model::Source;
use crate::present::{Contents, Diff};
use crate::symbols::{self, ReadOptions, Symbols};

/// Freeing a large app's symbols takes a while, and nobody has to wait for that.
pub(super) fn free_later(symbols: impl Send + 'static) {
    rayon::spawn(move || drop(symbols));
}

fn read(path: &Path, defines: &[String]) -> Result<Symbols, Error> {
    let options = ReadOptions { defines: defines.to_vec(), ..ReadOptions::default() };
    symbols::read(&Source::Path(path.to_owned()), &options).map_err(Error::file)
}

/// The breaking changes from one package or project folder to another. `with` are other apps that take part, such as
/// dependencies and the other end of a move. `defines` are preprocessor symbols, besides those in each `app.json`.
///
/// # Errors
/// If a package or a manifest cannot be read. An AL file that cannot be read is a finding.
pub fn diff(old: impl AsRef<Path>, new: impl AsRef<Path>, with: &[PathBuf], defines: &[String]) -> Result<Diff, Error> {
    let [old, new] = [old.as_ref(), new.as_ref()];
    let (old, new) = rayon::join(|| read(old, defines), || read(new, defines));
    let (old, new) = (old?, new?);
    let with: Vec<Symbols> = with.iter().map(|path| read(path, defines)).collect::<Result<_, _>>()?;
    let diff = Diff::new(&old, &new, &with);
    free_later((old, new, with));
    Ok(diff)
}

/// The manifest and the objects of a package or project folder.
///
/// # Errors
/// As [`diff`].
pub fn inspect(path: impl AsRef<Path>, defines: &[String]) -> Result<Contents, Error> {
    Ok(Contents::new(&read(path.as_ref(), defines)?))
}
