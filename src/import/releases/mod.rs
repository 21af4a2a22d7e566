//! Releases, from packages, project folders and git repositories.

mod checkout;
mod found;
mod layout;
mod packages;
mod refs;
mod repository;
mod selection;
mod tags;

pub(crate) use checkout::projects_in;
pub(super) use found::Found;
use rayon::prelude::*;
pub(crate) use refs::{is_preview, release_refs};

use self::found::Standing;
use super::Options;
use super::inputs::{self, Input, Kind};
use super::log::Log;
use super::progress::Meter;
use crate::disk::FileError;
use crate::model::Matrix;

/// Every place that has a release of the user's apps. What a repository holds besides its history joins `inputs`.
pub(super) fn gather(
    inputs: &mut Vec<Input>,
    matrix: &Matrix,
    options: &Options,
    meter: &Meter<'_>,
    log: &mut Log,
) -> Result<Vec<Found>, FileError> {
    let mut found = Vec::new();
    let mut in_work_trees = Vec::new();
    for input in inputs.iter().filter(|input| input.kind == Kind::Repository) {
        let releases = repository::read(&input.path, options, meter, log);
        let releases = input.tolerate(releases, log)?.unwrap_or_default();
        if input.path.join(".git").exists() {
            // With no source in its history, it is a folder that happens to be under version control.
            let has_source = releases.iter().any(|release| release.standing != Standing::CommittedPackage);
            in_work_trees.extend(if has_source {
                [inputs::lists_in(&input.path), inputs::downloaded_symbols_in(&input.path)].concat()
            } else {
                inputs::walk(&input.path, log)?
            });
        }
        found.extend(releases);
    }
    inputs.extend(in_work_trees);
    inputs::dedup(inputs);
    let on_disk: Vec<&Input> =
        inputs.iter().filter(|input| matches!(input.kind, Kind::Package | Kind::Zip | Kind::Project)).collect();
    meter.plan(on_disk.len());
    let read = |input: &&Input| {
        meter.start(input.path.display());
        match input.kind {
            Kind::Zip => packages::read_zip(input),
            Kind::Project => packages::read_project(input, options.code_page).map(|found| vec![Ok(found)]),
            _ => packages::read_package(input).map(|found| vec![Ok(found)]),
        }
    };
    for (input, results) in on_disk.iter().zip(on_disk.par_iter().map(read).collect::<Vec<_>>()) {
        for result in input.tolerate(results, log)?.into_iter().flatten() {
            found.extend(log.unless_skipped(result));
        }
    }
    Ok(selection::select(found, matrix, options, log))
}
