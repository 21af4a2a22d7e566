//! The changes to `app.json` that a planned release takes.

use crate::model::{App, AppKey, BcRelease, Matrix, Release, Runtime, Version};
use crate::symbols::Symbols;

/// How a release's `app.json` differs from that of the version below it. `oldest_runtime` is the BC release
/// whose runtime its code needs at least.
pub(super) fn changes(
    matrix: &Matrix,
    app: &App,
    release: &Release,
    symbols: Option<&Symbols>,
    oldest_runtime: BcRelease,
) -> Vec<String> {
    let text = |value: &str| serde_json::Value::from(value).to_string();
    let identity = |app: &App| {
        let id = app.id.map_or_else(|| format!("<id of {}>", app.name), |id| id.to_string());
        let (name, publisher) = app.identity_at(app.latest().map_or_else(Version::default, |latest| latest.version));
        let publisher = publisher.map(|publisher| format!("\"publisher\": {}", text(publisher)));
        [format!("\"id\": {}", text(&id)), format!("\"name\": {}", text(name))]
            .into_iter()
            .chain(publisher)
            .collect::<Vec<String>>()
    };
    let below = app.below(release.version);
    let mut lines = if below.is_none() { identity(app) } else { Vec::new() };
    lines.push(format!("\"version\": \"{}\"", release.version));
    if let Some(application) = release.application.filter(|own| below.and_then(|below| below.application) != Some(*own))
    {
        lines.push(format!("\"application\": \"{application}\""));
    }
    let floor = app.floor(release);
    let is_unfit = |runtime: Runtime| runtime.first_release() < oldest_runtime || runtime.first_release() > floor;
    if below.and_then(|below| below.runtime).is_some_and(is_unfit) {
        lines.push(format!("\"runtime\": \"{}\"", Runtime::of(floor)));
    }
    if release.propagate_dependencies && below.is_none_or(|below| !below.propagate_dependencies) {
        lines.push("\"propagateDependencies\": true".to_owned());
    }
    let is_new =
        |need: &(AppKey, Version)| below.is_none_or(|below| below.known_dependencies().all(|old| old != *need));
    for (needed, minimum) in release.known_dependencies().filter(is_new) {
        lines.push(format!(
            "\"dependencies\": [{{ {}, \"version\": \"{minimum}\" }}]",
            identity(&matrix[needed]).join(", ")
        ));
    }
    if let Some(Symbols { manifest, objects, .. }) =
        symbols.filter(|symbols| below.is_none() || !symbols.manifest.id_ranges.is_empty())
    {
        let received = objects.iter().filter(|object| object.file.is_empty()).filter_map(|object| object.id);
        let outside =
            received.filter(|id| !manifest.id_ranges.iter().any(|(first, last)| (first..=last).contains(&id)));
        let ids: std::collections::BTreeSet<u32> = outside.collect();
        lines.extend(ids.into_iter().map(|id| format!("\"idRanges\": [{{ \"from\": {id}, \"to\": {id} }}]")));
    }
    lines
}
