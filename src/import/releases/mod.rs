//! Releases, from packages, project folders and git repositories.

mod found;
mod layout;
mod packages;
mod refs;
mod repository;
mod selection;

pub(super) use found::Found;
use rayon::prelude::*;

use super::Options;
use super::inputs::{self, Input, Kind};
use super::log::Log;
use super::progress::Meter;
use crate::disk::FileError;
use crate::model::Matrix;

/// Every place that has a release of the user's apps.
pub(super) fn gather(
    inputs: &[Input],
    matrix: &Matrix,
    options: &Options,
    meter: &Meter<'_>,
    log: &mut Log,
) -> Result<Vec<Found>, FileError> {
    let mut found = Vec::new();
    let mut on_disk: Vec<Input> = inputs.to_vec();
    for input in inputs.iter().filter(|input| input.kind == Kind::Repository) {
        let releases = repository::read(&input.path, options, meter, log);
        let releases = input.tolerate(releases, log)?.unwrap_or_default();
        // What is not committed yet is all that a new repository has.
        if releases.is_empty() && input.path.join(".git").exists() {
            on_disk.extend(inputs::walk(&input.path, log)?);
        }
        found.extend(releases);
    }
    on_disk.retain(|input| matches!(input.kind, Kind::Package | Kind::Zip | Kind::Project));
    meter.plan(on_disk.len());
    let read = |input: &Input| {
        meter.start(input.path.display());
        match input.kind {
            Kind::Zip => packages::read_zip(input),
            Kind::Project => packages::read_project(input).map(|found| vec![Ok(found)]),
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
