//! Dependencies that cannot be found, and those that run in a circle.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::Subject;
use super::problem::{Problem, ReleaseDiagnostic};
use crate::model::{AppKey, BcRelease, Country, Installed, Matrix, Release, Scope, Version};
use crate::plan::install::{ObstacleChain, Resolver};
use crate::plan::releases::{dependency_graph, graph_of_all_releases};

/// In each country, the first BC release on which a dependency has no fitting release. Countries that fail alike
/// share a problem.
pub(super) fn missing(resolver: &mut Resolver<'_>, subject: &Subject<'_>) -> Vec<Problem> {
    let Subject { key, app, release, floor, .. } = subject;
    if release.known_dependencies().next().is_none() || floor.major() == 0 {
        return Vec::new();
    }
    // Only its dependencies are in question, so nothing else about it may stand in the way.
    let (version, dependencies) = (release.version, release.dependencies.clone());
    let probe = Release { version, dependencies, application: Some(Version::default()), ..Release::default() };
    // Microsoft validates only AppSource apps on a window. The others have to install on their floor.
    let length = if app.scope == Scope::AppSource { usize::MAX } else { 1 };
    let mut first_gap = |country: Option<Country>| -> Option<(BcRelease, ObstacleChain)> {
        subject.window(country.unwrap_or(Country::ELSEWHERE)).take(length).find_map(|bc| {
            resolver.enter_validation(bc, country);
            Some((bc, resolver.explain(*key, &probe)?))
        })
    };
    let not_found = |(bc, obstacles), countries| Problem::DependencyNotFound { bc, countries, obstacles };
    if release.countries.is_empty() && app.scope != Scope::AppSource {
        // It is not sold by country, so its dependencies may be sold in any.
        return first_gap(None).map(|gap| not_found(gap, Vec::new())).into_iter().collect();
    }
    // A dependency that is sold in the unnamed countries is sold everywhere, which saves trying each country.
    if subject.markets.len() == 1 && release.countries.is_empty() && first_gap(Some(Country::ELSEWHERE)).is_none() {
        return Vec::new();
    }
    let mut gaps: Vec<((BcRelease, ObstacleChain), Vec<Country>)> = Vec::new();
    for (country, gap) in subject.countries.iter().filter_map(|country| Some((*country, first_gap(Some(*country))?))) {
        match gaps.iter_mut().find(|((bc, obstacles), _)| (*bc, obstacles.first()) == (gap.0, gap.1.first())) {
            Some((_, countries)) => countries.push(country),
            None => gaps.push((gap, vec![country])),
        }
    }
    gaps.into_iter().map(|(gap, countries)| not_found(gap, countries)).collect()
}

fn circles(graph: &DiGraphMap<AppKey, Version>) -> impl Iterator<Item = Vec<AppKey>> {
    kosaraju_scc(graph)
        .into_iter()
        .filter(|apps| apps.len() > 1 || apps.iter().any(|app| graph.contains_edge(*app, *app)))
}

/// The apps that could be in a cycle if any versions at all were combined.
pub(super) fn cyclic_apps(matrix: &Matrix) -> Vec<AppKey> {
    circles(&graph_of_all_releases(matrix)).flatten().collect()
}

/// The cycles among releases that are installed together, each in the order of its apps.
fn cycles_among(together: &[(AppKey, &Release)]) -> Vec<Vec<(AppKey, Version)>> {
    let version = |app: AppKey| together.iter().find(|(key, _)| *key == app).map(|(_, release)| release.version);
    let all = dependency_graph(together.iter().copied());
    // A release that needs a higher version than the one at hand is not installed together with that one.
    let met = all.all_edges().filter(|(_, needed, minimum)| version(*needed) >= Some(**minimum));
    let met: DiGraphMap<AppKey, Version> = met.map(|(app, needed, minimum)| (app, needed, *minimum)).collect();
    let with_versions = |mut apps: Vec<AppKey>| {
        apps.sort();
        apps.into_iter().filter_map(|app| Some((app, version(app)?))).collect()
    };
    circles(&met).map(with_versions).collect()
}

/// The cycles that the release forms with those that an installation would choose beside it.
pub(super) fn cycles<'a>(resolver: &mut Resolver<'a>, subject: &Subject<'a>, cyclic_apps: &[AppKey]) -> Vec<Problem> {
    if !cyclic_apps.contains(&subject.key) {
        return Vec::new();
    }
    let mut found: BTreeSet<Vec<(AppKey, Version)>> = BTreeSet::new();
    for (bc, country) in subject.places() {
        resolver.enter_validation(bc, Some(country));
        if subject.is_in_play(resolver) {
            let others = cyclic_apps.iter().filter(|app| **app != subject.key);
            let mut together: Vec<_> = others.filter_map(|app| Some((*app, resolver.choice(*app)?))).collect();
            together.push((subject.key, subject.release));
            let own = (subject.key, subject.release.version);
            found.extend(cycles_among(&together).into_iter().filter(|cycle| cycle.contains(&own)));
        }
    }
    found.into_iter().map(Problem::DependencyCycle).collect()
}

pub(super) fn installed_cycles(
    matrix: &Matrix,
    installed: &Installed,
    cyclic_apps: &[AppKey],
) -> Vec<ReleaseDiagnostic> {
    let together: Vec<_> =
        cyclic_apps.iter().filter_map(|app| Some((*app, matrix[*app].release(installed.get(*app)?)?))).collect();
    let diagnostic = |cycle: Vec<(AppKey, Version)>| {
        let &(app, version) = cycle.first()?;
        Some(ReleaseDiagnostic { app, version, problem: Problem::DependencyCycle(cycle) })
    };
    if together.is_empty() { Vec::new() } else { cycles_among(&together).into_iter().filter_map(diagnostic).collect() }
}
