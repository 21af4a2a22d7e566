//! The files that no output may replace, with `--force` or without.

use std::path::{Path, PathBuf};

use super::Planner;
use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{FileError, Overwrite, decode, read_bytes, resolve, write_file};
use crate::files::{self, Origin, TomlFile};
use crate::model::Source;
use crate::symbols::has_extension;
use crate::what_if::Step;

fn read_document<T>(path: &Path, look: impl FnOnce(&TomlFile<'_>) -> T) -> Option<T> {
    let text = decode(read_bytes(path, MATRIX_BYTES).ok()?).ok()?.text;
    Some(look(&TomlFile::parse(&text, path).ok()?))
}

/// A matrix that is being edited may not parse at the moment.
fn is_matrix(path: &Path) -> bool {
    let has_heading = || {
        let text = read_bytes(path, MATRIX_BYTES).ok().and_then(|bytes| decode(bytes).ok()).unwrap_or_default().text;
        text.lines()
            .any(|line| ["[[app]]", "[[environment]]"].iter().any(|heading| line.trim_start().starts_with(heading)))
    };
    path.is_file()
        && read_document(path, |document| document.is_matrix())
            .unwrap_or_else(|| has_extension(path, "toml") && has_heading())
}

/// Refuses a path that is a matrix, or a folder that holds one.
pub(crate) fn refuse_matrix(path: &Path) -> Result<(), FileError> {
    let is_candidate = |entry: &walkdir::DirEntry| entry.depth() == 0 || has_extension(entry.path(), "toml");
    match walkdir::WalkDir::new(path).into_iter().flatten().filter(is_candidate).find(|entry| is_matrix(entry.path())) {
        Some(matrix) => {
            Err(FileError::new(matrix.path().display(), "an export never overwrites a matrix; choose another name"))
        }
        None => Ok(()),
    }
}

impl Planner {
    /// Saves some steps under a new name, beside the matrix or else in the temporary folder, when bcplan cannot go on.
    pub(crate) fn rescue(&self, steps: &[Step]) -> Option<PathBuf> {
        const MOST_NAMES: usize = 100;
        let in_folder = |folder: PathBuf| {
            let text = files::write_steps(steps, &self.plan, &self.opened.origin, &folder);
            let path = (1..MOST_NAMES)
                .map(|number| folder.join(format!("rescued-plan-{number}.toml")))
                .find(|path| !path.exists())?;
            write_file(&path, text.as_bytes(), Overwrite::Refuse).ok().map(|()| path)
        };
        let beside = match &self.opened.origin {
            Origin::File(matrix) => matrix.parent().map(Path::to_owned),
            Origin::Import(_) | Origin::Demo(_) => None,
        };
        in_folder(beside.unwrap_or_default()).or_else(|| in_folder(std::env::temp_dir()))
    }

    /// Refuses an output over a matrix, or over what the plan is made from. A plan file gives way only to the plan
    /// itself, which is how a step is saved.
    pub(crate) fn check_target(&self, path: &Path, is_plan: bool) -> Result<(), FileError> {
        let inputs = match &self.opened.origin {
            Origin::File(matrix) => std::slice::from_ref(matrix),
            Origin::Import(paths) => paths,
            Origin::Demo(_) => &[],
        };
        let plan = self.opened.plan.iter().map(|(path, _)| path).filter(|_| !is_plan);
        let packages = self.opened.sources().filter_map(|source| match source {
            Source::Path(path) | Source::Zip { archive: path, .. } => Some(path),
            _ => None,
        });
        let target = resolve(path);
        if path.exists() && inputs.iter().chain(plan).chain(packages).any(|input| resolve(input).starts_with(&target)) {
            let cause = "an export never overwrites a matrix or its inputs; choose another name";
            return Err(FileError::new(path.display(), cause));
        }
        refuse_matrix(path)
    }
}
