//! The planned releases as source code: a whole project for each, or a patch.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::disk::{FileError, Overwrite, resolve, write_file, write_folder};
use crate::model::{Source, Version};
use crate::plan::results::Plan;
use crate::present;
use crate::project::{Project, portable};
use crate::symbols::is_project;
use crate::what_if::Step;
use crate::workspace::Planner;

/// A form in which the code of the planned releases is handed over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CodeExport {
    /// A whole AL project for each, in a folder named `<position>-<app>-<version>`.
    Projects,
    /// A patch for each, which `git apply` takes in the folder of the project that it builds on.
    Patches,
}

/// What came of exporting code.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SavedCode {
    /// In publishing order.
    pub written: Vec<PathBuf>,
    /// A sentence for each release that cannot be written.
    pub unwritten: Vec<String>,
    /// What an earlier export had left in the folder, of releases that the plan no longer has.
    pub removed: Vec<PathBuf>,
}

impl CodeExport {
    /// Nothing is written unless every target is free to take.
    pub(crate) fn save(self, planner: &Planner, folder: &Path, overwrite: Overwrite) -> Result<SavedCode, FileError> {
        let plan = planner.plan();
        let (mut saved, mut targets): (SavedCode, Vec<(PathBuf, &Project)>) = Default::default();
        let applied = plan.steps().iter().flat_map(|step| &step.applied);
        for (position, release) in (1..).zip(applied.flat_map(|applied| applied.details.planned())) {
            let (app, version) = (&plan.matrix()[release.key().0].name, release.key().1);
            let name =
                format!("{position}-{}-{version}{}", portable(app), if self == Self::Patches { ".patch" } else { "" });
            match present::writable(release) {
                Ok(project) => targets.push((folder.join(name), project)),
                Err(cause) => saved.unwritten.push(format!("{app} {version} cannot be written: {cause}.")),
            }
        }
        if targets.is_empty() && saved.unwritten.is_empty() {
            return Err(FileError::new(
                folder.display(),
                "the plan has no release to write; add a hotfix, a move or a rename",
            ));
        }
        let sources = sources(plan);
        let stale: Vec<PathBuf> =
            self.exported_to(folder).filter(|old| targets.iter().all(|(new, _)| new != old)).collect();
        if let Some(old) = stale.first().filter(|_| overwrite == Overwrite::Refuse) {
            return Err(FileError::new(old.display(), "it is left from an earlier export; pass --force to remove it"));
        }
        for path in targets.iter().map(|(path, _)| path).chain(&stale) {
            self.check_target(path, &sources, overwrite)?;
            planner.check_target(path, false)?;
        }
        for (path, project) in targets {
            std::fs::create_dir_all(folder).map_err(|error| FileError::io(folder, &error))?;
            match self {
                Self::Projects => write_folder(&path, project.files().map(|(path, file)| (path, &*file.bytes)))?,
                Self::Patches => write_file(
                    &path,
                    &project.changes().flat_map(|change| change.patch()).collect::<Vec<u8>>(),
                    overwrite,
                )?,
            }
            saved.written.push(path);
        }
        // Beside the new ones, they would look like releases of this plan.
        for old in stale {
            let removed =
                if self == Self::Patches { std::fs::remove_file(&old) } else { std::fs::remove_dir_all(&old) };
            removed.map_err(|error| FileError::io(&old, &error))?;
            saved.removed.push(old);
        }
        Ok(saved)
    }

    /// What is in a folder under a name that this form gives: `<position>-<app>-<version>`.
    fn exported_to(self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        let is_ours = move |path: &PathBuf| {
            let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
            let stem = match self {
                Self::Patches => name.strip_suffix(".patch").filter(|_| path.is_file()),
                Self::Projects => Some(name).filter(|_| is_project(path)),
            };
            let ends = stem.and_then(|stem| Some((stem.split_once('-')?.0, stem.rsplit_once('-')?.1)));
            ends.is_some_and(|(position, version)| {
                !position.starts_with('0')
                    && position.parse::<u8>().is_ok()
                    && version.parse::<Version>().is_ok_and(|read| read.to_string() == version)
            })
        };
        let paths: BTreeSet<PathBuf> =
            std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.into_iter().filter(is_ours)
    }

    fn check_target(self, path: &Path, sources: &[PathBuf], overwrite: Overwrite) -> Result<(), FileError> {
        let (whole, refuse) = (resolve(path), |cause: String| Err(FileError::new(path.display(), cause)));
        // The compiler takes every AL file below an app.json, so a project inside another breaks that.
        let project = whole.ancestors().skip(1).find(|folder| self == Self::Projects && is_project(folder));
        let source =
            sources.iter().map(PathBuf::as_path).find(|source| whole.starts_with(source) || source.starts_with(&whole));
        match source.or(project) {
            Some(own) => {
                refuse(format!("an export never writes into your source, {}; choose another folder", own.display()))
            }
            None if whole.join(".git").exists() => {
                refuse("it is a git repository by now; choose another folder".to_owned())
            }
            None if overwrite == Overwrite::Refuse && whole.exists() => {
                refuse("it exists; pass --force to overwrite it".to_owned())
            }
            None => Ok(()),
        }
    }
}

/// Every project folder and package that the plan reads.
fn sources(plan: &Plan) -> Vec<PathBuf> {
    let listed = plan.matrix().apps.iter().flat_map(|app| &app.releases).flat_map(|release| release.entries());
    let given = plan.requests().filter_map(|step| match step {
        Step::Release(submission) => submission.source.as_ref(),
        Step::ToAppSource(request) => request.source.as_ref(),
        _ => None,
    });
    let path = |source: &Source| match source {
        Source::Path(path) | Source::Zip { archive: path, .. } => Some(resolve(path)),
        Source::Git { repository, path, .. } => Some(resolve(&repository.join(path))),
        Source::Feed(_) | Source::Inline { .. } => None,
    };
    listed.filter_map(|release| release.source.as_ref()).chain(given).filter_map(path).collect()
}
