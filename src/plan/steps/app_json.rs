//! The changes to `app.json` that a planned release takes.

use crate::model::{AppKey, BcRelease, Manifest, Matrix, Release, Runtime};
use crate::plan::releases::{entry_for, listed_manifest};
use crate::project::{ManifestChange, Project};

/// What it takes for the `app.json` of `base` to be that of a release. Without a project, the version below says what
/// is there. `oldest_runtime` is the BC release whose runtime its code needs at least, if that matters.
pub(super) fn changes(
    matrix: &Matrix,
    (key, release): (AppKey, &Release),
    base: Option<&Project>,
    oldest_runtime: Option<BcRelease>,
) -> Vec<ManifestChange> {
    let (app, wanted) = (&matrix[key], listed_manifest(matrix, key, release));
    let (below, floor) = (app.below(release.version), app.floor(release));
    let listed = || below.map(|below| listed_manifest(matrix, key, below)).unwrap_or_default();
    let old: Manifest = base.map_or_else(listed, |project| project.manifest.clone());
    let is_unfit = match old.runtime.map(Runtime::first_release) {
        Some(needs) => needs > floor || Some(needs) < oldest_runtime,
        // The compiler would take its own newest.
        None => oldest_runtime.is_some(),
    };
    let text = |key: &'static str, value: Option<String>| value.map(|value| ManifestChange::text(key, value));
    let keys = [
        text("id", wanted.id.filter(|_| below.is_none()).map(|id| id.to_string())),
        text("name", release.name.clone().or(wanted.name.filter(|_| below.is_none()))),
        text("publisher", release.publisher.clone().or(wanted.publisher.filter(|_| below.is_none()))),
        text("version", Some(release.version.to_string())),
        text("application", release.application.filter(|own| old.application != Some(*own)).map(|own| own.to_string())),
        text("runtime", is_unfit.then(|| Runtime::of(floor).to_string())),
        (release.propagate_dependencies && !old.propagate_dependencies)
            .then(|| ManifestChange::Set("propagateDependencies", true.into())),
    ];
    let known = matrix.dependencies_of(&old);
    let dependencies =
        release.dependencies.iter().filter(|on| !known.contains(on)).filter_map(|on| entry_for(matrix, on));
    keys.into_iter().flatten().chain(dependencies.map(ManifestChange::Dependency)).collect()
}

/// The ranges that it takes to cover what a release declares and the one that it builds on did not.
pub(super) fn id_ranges(base: &Project, project: &Project) -> Option<ManifestChange> {
    let ids = |project: &Project| -> Vec<u32> {
        project.symbols.objects.iter().flat_map(|object| object.ids_in_range()).collect()
    };
    let known: rustc_hash::FxHashSet<u32> = ids(base).into_iter().collect();
    ManifestChange::covering(&project.manifest.id_ranges, ids(project).into_iter().filter(|id| !known.contains(id)))
}
