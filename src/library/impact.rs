//! What stops compiling in some apps when the apps around them change. It needs no matrix.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use uuid::Uuid;

use super::Error;
use super::packages::free_later;
use crate::disk::{CodePage, FileError};
use crate::model::text::same_name;
use crate::model::{Manifest, Source, microsoft};
use crate::present::{self, Impact};
use crate::symbols::{self, Keep, ReadOptions};
use crate::uses::{self, AppIndex, Compilation};

/// The apps around those that [`impact`] checks. A path is a package, a project, or a folder of them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Surroundings {
    /// As they are. By default, each project's `.alpackages`.
    pub before: Vec<PathBuf>,
    /// As they will be. An app that these lack stays as it is.
    pub after: Vec<PathBuf>,
    /// Preprocessor symbols for all source, besides those in each `app.json`.
    pub defines: Vec<String>,
    /// More of them for `after`, which is `before` if it is empty.
    pub after_defines: Vec<String>,
    /// The code page of files that are not Unicode. By default it is detected.
    pub code_page: Option<CodePage>,
}

/// What stops compiling in each of `apps`. With nothing to come after, it gives what is certain already, and what
/// Microsoft has announced to remove.
///
/// # Errors
/// If a package or a manifest cannot be read. An AL file that cannot be read is a finding.
pub fn impact(apps: &[PathBuf], around: &Surroundings) -> Result<Impact, Error> {
    let Surroundings { before, after, defines, after_defines, code_page } = around;
    let downloaded: Vec<PathBuf> =
        apps.iter().map(|app| app.join(".alpackages")).filter(|folder| folder.is_dir()).collect();
    let before = if before.is_empty() { &downloaded } else { before };
    let after = if after.is_empty() && !after_defines.is_empty() { before } else { after };
    let options =
        |defines: Vec<String>, keep: Keep| ReadOptions { defines, keep, code_page: code_page.or(CodePage::chosen()) };
    let has_after = !after.is_empty();

    // A project inside another is built as part of that one, so it is not checked a second time by itself.
    let apps = find(apps)?;
    let is_part = |app: &PathBuf| app.is_dir() && apps.iter().any(|outer| app != outer && app.starts_with(outer));
    let (parts, whole): (Vec<PathBuf>, Vec<PathBuf>) = apps.iter().cloned().partition(is_part);
    let own = read(whole, &options(defines.clone(), Keep::AllCode))?;
    // The forecast starts from the newest symbols.
    let before = read(
        [find(before)?, parts].concat(),
        &options(defines.clone(), if has_after { Keep::Exposed } else { Keep::CleanUps }),
    )?;
    let after = read(find(after)?, &options([&defines[..], after_defines].concat(), Keep::CleanUps))?;
    let check = |app: &AppIndex| {
        let (now, mut missing) = compilation(app, &[&after, &own, &before]);
        let (earlier, missing_earlier) = compilation(app, &[&own, &before]);
        let report = uses::check(&now, has_after.then_some(earlier).as_slice());
        // With nothing to compare with, what is gone looks like what never resolved.
        if report.unresolved > 0 {
            missing = missing.into_iter().chain(missing_earlier).collect::<BTreeSet<String>>().into_iter().collect();
        }
        (report, missing)
    };
    let mut impact = Impact::default();
    for (app, (report, missing)) in own.iter().zip(own.par_iter().map(check).collect::<Vec<_>>()) {
        impact.add(&app.symbols, &report, &missing);
    }
    impact.findings.extend(own.iter().chain(&before).chain(&after).flat_map(|app| present::of_unread(&app.symbols)));
    impact.findings.sort();
    impact.findings.dedup();
    free_later((own, before, after));
    Ok(impact)
}

fn find(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let found: Vec<Vec<PathBuf>> =
        paths.iter().map(|path| apps_in(path)).collect::<Result<_, _>>().map_err(Error::file)?;
    Ok(found.concat())
}

/// The highest version first, since a folder of downloaded symbols keeps the old ones.
fn read(paths: Vec<PathBuf>, options: &ReadOptions) -> Result<Vec<AppIndex>, Error> {
    let index =
        |path: PathBuf| symbols::read(&Source::Path(path), options).map(|symbols| AppIndex::new(Arc::new(symbols)));
    let read: Vec<Result<AppIndex, FileError>> = paths.into_par_iter().map(index).collect();
    let mut apps: Vec<AppIndex> = read.into_iter().collect::<Result<_, _>>().map_err(Error::file)?;
    apps.sort_by_key(|app| std::cmp::Reverse(app.symbols.manifest.version));
    Ok(apps)
}

/// The packages and projects at a path, or below it.
fn apps_in(path: &Path) -> Result<Vec<PathBuf>, FileError> {
    let (mut found, mut entries) = (Vec::new(), walkdir::WalkDir::new(path).sort_by_file_name().into_iter());
    while let Some(entry) = entries.next() {
        let entry = entry.map_err(|error| FileError::io(path, &error.into()))?;
        let is_package = entry.depth() == 0 || symbols::has_extension(entry.path(), "app");
        if symbols::is_project(entry.path()) {
            found.push(entry.into_path());
            entries.skip_current_dir();
        } else if is_package && entry.path().is_file() {
            found.push(entry.into_path());
        }
    }
    if found.is_empty() && !path.ends_with(".alpackages") {
        return Err(FileError::new(path.display(), "it holds no .app package and no project with an app.json"));
    }
    Ok(found)
}

/// An app with those that it can see, each from the first list that has it, and the names of those that none has.
fn compilation<'a>(own: &'a AppIndex, lists: &[&'a [AppIndex]]) -> (Compilation<'a>, Vec<String>) {
    let all =
        || lists.iter().flat_map(|list| list.iter()).filter(|app| app.symbols.manifest.id != own.symbols.manifest.id);
    let needs = |manifest: &Manifest| -> Vec<(Uuid, String)> {
        manifest.dependencies.iter().map(|on| (on.id, on.name.clone().unwrap_or_else(|| on.id.to_string()))).collect()
    };
    // Microsoft's base apps are seen through `application`, and a partner's Application stands in for Microsoft's.
    let substitute = all()
        .map(|app| &app.symbols.manifest)
        .find(|own| own.name.as_ref().is_some_and(|name| same_name(name, microsoft::APPLICATION_NAME)));
    let mut wanted = needs(&own.symbols.manifest);
    let direct = wanted.len();
    let is_platform_only = own.symbols.manifest.platform.is_some() && own.symbols.manifest.application.is_none();
    let substitute = substitute.filter(|_| !is_platform_only);
    wanted.extend(
        microsoft::BUILT_IN
            .iter()
            .filter(|(id, _)| !is_platform_only || *id == microsoft::SYSTEM)
            .map(|(id, name)| (*id, (*name).to_owned())),
    );
    wanted
        .extend(substitute.and_then(|substitute| substitute.id).map(|id| (id, microsoft::APPLICATION_NAME.to_owned())));
    let (mut compilation, mut missing) =
        (Compilation { own, dependencies: Vec::new(), unknown: Vec::new(), is_approximate: false }, Vec::new());
    let mut position = 0;
    while let Some((id, name)) = wanted.get(position).cloned() {
        let is_new =
            wanted[..position].iter().all(|(earlier, _)| *earlier != id) && Some(id) != own.symbols.manifest.id;
        match all().find(|app| app.symbols.manifest.id == Some(id)).filter(|_| is_new) {
            Some(app) => {
                compilation.dependencies.push(app);
                wanted.extend(
                    needs(&app.symbols.manifest).into_iter().filter(|_| app.symbols.manifest.propagate_dependencies),
                );
            }
            None if is_new => {
                // A manifest with neither `application` nor `platform` is compiled without Microsoft's apps.
                let manifest = &own.symbols.manifest;
                let is_asked_for = manifest.application.is_some() || is_platform_only;
                compilation
                    .unknown
                    .extend((position < direct || is_asked_for || !microsoft::is_built_in(id)).then_some(id));
                let is_implied = own.symbols.manifest.application.is_some()
                    && [microsoft::BASE_APPLICATION, microsoft::SYSTEM_APPLICATION].contains(&id);
                missing.extend((position < direct || is_implied || !microsoft::is_built_in(id)).then_some(name));
            }
            None => {}
        }
        position += 1;
    }
    (compilation, missing)
}
