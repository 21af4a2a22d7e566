//! The changes to `app.json` that a planned release takes.

use std::collections::BTreeSet;

use crate::model::{App, AppKey, BcRelease, Release, Runtime, Version};
use crate::symbols::Symbols;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ManifestChange {
    /// The id, name and publisher of an app's first release.
    Identity,
    Version(Version),
    Application(Version),
    Runtime(Runtime),
    PropagateDependencies,
    Dependency(AppKey, Version),
    /// An object's id that no range covers.
    IdRange(u32),
}

/// How a release's `app.json` differs from that of the version below it. `oldest_runtime` is the BC release
/// whose runtime its code needs at least.
pub(super) fn changes(
    app: &App,
    release: &Release,
    symbols: Option<&Symbols>,
    oldest_runtime: BcRelease,
) -> Vec<ManifestChange> {
    let (below, floor) = (app.below(release.version), app.floor(release));
    let application = release.application.filter(|own| below.and_then(|below| below.application) != Some(*own));
    let is_unfit = |runtime: Runtime| runtime.first_release() < oldest_runtime || runtime.first_release() > floor;
    let starts_to_propagate = release.propagate_dependencies && below.is_none_or(|below| !below.propagate_dependencies);
    let keys = [
        below.is_none().then_some(ManifestChange::Identity),
        Some(ManifestChange::Version(release.version)),
        application.map(ManifestChange::Application),
        below
            .and_then(|below| below.runtime)
            .is_some_and(is_unfit)
            .then(|| ManifestChange::Runtime(Runtime::of(floor))),
        starts_to_propagate.then_some(ManifestChange::PropagateDependencies),
    ];
    let mut changes: Vec<ManifestChange> = keys.into_iter().flatten().collect();
    let is_new =
        |need: &(AppKey, Version)| below.is_none_or(|below| below.known_dependencies().all(|old| old != *need));
    changes.extend(
        release.known_dependencies().filter(is_new).map(|(app, minimum)| ManifestChange::Dependency(app, minimum)),
    );
    if let Some(Symbols { manifest, objects, .. }) =
        symbols.filter(|symbols| below.is_none() || !symbols.manifest.id_ranges.is_empty())
    {
        let received = objects.iter().filter(|object| object.file.is_empty()).filter_map(|object| object.id);
        let outside =
            received.filter(|id| !manifest.id_ranges.iter().any(|(first, last)| (first..=last).contains(&id)));
        changes.extend(outside.collect::<BTreeSet<u32>>().into_iter().map(ManifestChange::IdRange));
    }
    changes
}
