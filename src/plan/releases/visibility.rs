//! Which app depends on which, and whose objects an app can name.

use petgraph::algo::has_path_connecting;
use petgraph::graphmap::DiGraphMap;
use uuid::Uuid;

use crate::model::{AppKey, Matrix, Needed, Release, Version, microsoft};

/// Which app depends on which, and on what version at least, by the given releases.
pub(crate) fn dependency_graph<'r>(
    releases: impl Iterator<Item = (AppKey, &'r Release)>,
) -> DiGraphMap<AppKey, Version> {
    releases
        .flat_map(|(app, release)| release.known_dependencies().map(move |(needed, minimum)| (app, needed, minimum)))
        .collect()
}

/// Which app depends on which, in any of its releases.
pub(crate) fn graph_of_all_releases(matrix: &Matrix) -> DiGraphMap<AppKey, Version> {
    dependency_graph(matrix.keys().flat_map(|key| matrix[key].releases.iter().map(move |release| (key, release))))
}

/// Each app after those that any of its releases depends on. In a circle, the given order stays.
pub(crate) fn in_dependency_order(matrix: &Matrix, mut apps: Vec<AppKey>) -> Vec<AppKey> {
    let (graph, mut ordered) = (graph_of_all_releases(matrix), Vec::new());
    let needs = |app: AppKey, other: AppKey| {
        app != other && graph.contains_node(app) && has_path_connecting(&graph, app, other, None)
    };
    while !apps.is_empty() {
        let ready = apps.iter().position(|app| apps.iter().all(|other| !needs(*app, *other)));
        ordered.push(apps.remove(ready.unwrap_or(0)));
    }
    ordered
}

/// Whether the latest release of `app` depends on `other`, directly or not.
pub(crate) fn builds_on(matrix: &Matrix, app: AppKey, other: AppKey) -> bool {
    let graph = dependency_graph(matrix.keys().filter_map(|key| Some((key, matrix[key].latest()?))));
    app != other
        && graph.contains_node(app)
        && graph.contains_node(other)
        && has_path_connecting(&graph, app, other, None)
}

/// Whether a release can name the objects of the app with an id: it depends on that app, or on one that passes it
/// on. `release_of` gives the release in use for each dependency.
pub(crate) fn sees<'m>(
    matrix: &'m Matrix,
    release: &Release,
    id: Uuid,
    release_of: impl Fn(AppKey) -> Option<&'m Release>,
) -> bool {
    let names = |release: &Release| {
        release.dependencies.iter().any(|on| match &on.target {
            Needed::App(needed) => matrix[*needed].id_or_stand_in() == id,
            Needed::Unknown { id: known, .. } => *known == Some(id),
        })
    };
    let mut direct = release.known_dependencies().filter_map(|(needed, _)| release_of(needed));
    (microsoft::is_built_in(id) && release.application.is_some())
        || names(release)
        || direct.any(|dependency| dependency.propagate_dependencies && names(dependency))
}
