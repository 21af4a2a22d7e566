//! The dependency graph: releases that cannot be resolved, cycles, and which app builds on which.

use std::collections::BTreeSet;

use petgraph::algo::{has_path_connecting, kosaraju_scc};
use petgraph::graphmap::DiGraphMap;

use super::codes;
use super::fleet::Fleet;
use super::market::countries_to_tell_apart;
use super::obstacle::Chain;
use super::resolver::Resolver;
use crate::model::text::list;
use crate::model::{AppKey, BcRelease, Country, Finding, Matrix, Release, Scope, Version};

/// Where a release's dependencies cannot be found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Gap {
    pub bc: BcRelease,
    pub country: Option<Country>,
    pub chain: Chain,
}

/// For each country, the first of `releases_in(country)` on which a dependency of the release has no fitting release.
pub(super) fn gaps<I: Iterator<Item = BcRelease>>(
    resolver: &mut Resolver<'_>,
    app: AppKey,
    release: &Release,
    releases_in: impl Fn(Option<Country>) -> I,
) -> Vec<Gap> {
    if release.known_dependencies().next().is_none() {
        return Vec::new();
    }
    let matrix = resolver.matrix();
    // Only its dependencies are in question, so nothing else about it may stand in the way.
    let probe = Release { version: release.version, dependencies: release.dependencies.clone(), ..Release::default() };
    let probe = Release { application: Some(Version::default()), ..probe };
    let mut first_gap = |country: Option<Country>| {
        releases_in(country).find_map(|bc| {
            resolver.enter_validation(bc, country);
            Some(Gap { bc, country, chain: resolver.explain(app, &probe)? })
        })
    };
    if release.countries.is_empty() && matrix[app].scope != Scope::AppSource {
        // It is not sold by country, so any country will do.
        return first_gap(None).into_iter().collect();
    }
    // What is there in a country that nothing lists is there in every country, which saves trying each.
    let has_own_windows = release.planned.as_ref().is_some_and(|planned| planned.cutoffs.len() > 1);
    if release.countries.is_empty() && !has_own_windows && first_gap(Some(Country::ELSEWHERE)).is_none() {
        return Vec::new();
    }
    let countries = countries_to_tell_apart(release, matrix.apps.iter().flat_map(|app| app.public()));
    countries.into_iter().filter_map(|country| first_gap(Some(country))).collect()
}

/// One `AVS0005` for each distinct cause. Countries that fare as the unnamed ones do are not named.
pub(super) fn gap_findings(matrix: &Matrix, app: AppKey, release: &Release, gaps: &[Gap]) -> Vec<Finding> {
    let culprit = |gap: &Gap| (gap.bc, gap.chain.first());
    let mut findings: Vec<Finding> = Vec::new();
    for (position, gap) in gaps.iter().enumerate() {
        if gaps[..position].iter().any(|earlier| culprit(earlier) == culprit(gap)) {
            continue;
        }
        let alike = gaps.iter().filter(|other| culprit(other) == culprit(gap));
        let place = match gap.country {
            None | Some(Country::ELSEWHERE) => String::new(),
            Some(_) => format!(" in {}", list(alike.filter_map(|gap| gap.country))),
        };
        let message = format!("On BC {}{place}, {}.", gap.bc, gap.chain.describe(matrix));
        findings.push(
            matrix.locate(codes::DEPENDENCY_NOT_FOUND.finding(message).about_app(&matrix[app].name), release.line),
        );
    }
    findings
}

/// Which app depends on which, by the given release of each.
fn graph<'r>(releases: impl Iterator<Item = (AppKey, &'r Release)>) -> DiGraphMap<AppKey, Version> {
    releases
        .flat_map(|(app, release)| release.known_dependencies().map(move |(needed, minimum)| (app, needed, minimum)))
        .collect()
}

/// Whether the latest release of `app` depends on `other`, directly or not.
pub(crate) fn builds_on(matrix: &Matrix, app: AppKey, other: AppKey) -> bool {
    let graph = graph(matrix.keys().filter_map(|key| Some((key, matrix[key].latest()?))));
    app != other
        && graph.contains_node(app)
        && graph.contains_node(other)
        && has_path_connecting(&graph, app, other, None)
}

fn circles(graph: &DiGraphMap<AppKey, Version>) -> impl Iterator<Item = Vec<AppKey>> {
    kosaraju_scc(graph)
        .into_iter()
        .filter(|apps| apps.len() > 1 || apps.iter().any(|app| graph.contains_edge(*app, *app)))
}

type Cycle = BTreeSet<(AppKey, Version)>;

/// The cycles among releases that are installed together.
fn cycles_among(together: &[(AppKey, &Release)]) -> Vec<Cycle> {
    let version = |app: AppKey| together.iter().find(|(key, _)| *key == app).map(|(_, release)| release.version);
    let all = graph(together.iter().copied());
    // A release that needs a higher version than the one at hand is not installed together with that one.
    let met = all.all_edges().filter(|(_, needed, minimum)| version(*needed) >= Some(**minimum));
    let met: DiGraphMap<AppKey, Version> = met.map(|(app, needed, minimum)| (app, needed, *minimum)).collect();
    circles(&met).map(|apps| apps.into_iter().filter_map(|app| Some((app, version(app)?))).collect()).collect()
}

/// The apps that could be in a cycle if any versions at all were combined. Usually there are none.
fn suspects(matrix: &Matrix) -> Vec<AppKey> {
    circles(&graph_of_all(matrix)).flatten().collect()
}

/// Which app depends on which, in any of its releases.
pub(super) fn graph_of_all(matrix: &Matrix) -> DiGraphMap<AppKey, Version> {
    graph(matrix.keys().flat_map(|key| matrix[key].releases.iter().map(move |release| (key, release))))
}

fn chosen<'m>(
    resolver: &mut Resolver<'m>,
    apps: &[AppKey],
    bc: BcRelease,
    country: Country,
) -> Vec<(AppKey, &'m Release)> {
    resolver.enter_validation(bc, Some(country));
    apps.iter().filter_map(|app| Some((*app, resolver.choice(*app)?))).collect()
}

/// Every cycle among the releases that an installation would choose, or that an environment has.
pub(super) fn cycles(resolver: &mut Resolver<'_>, fleet: &Fleet) -> Vec<Finding> {
    let matrix = resolver.matrix();
    let suspects = suspects(matrix);
    if suspects.is_empty() {
        return Vec::new();
    }
    let releases = || suspects.iter().flat_map(|app| matrix[*app].releases.iter().map(move |release| (*app, release)));
    let turning_points =
        releases().flat_map(|(app, release)| [Some(matrix[app].floor(release)), release.incompatible_from]);
    let countries = countries_to_tell_apart(&Release::default(), releases().map(|(_, release)| release));
    let mut found: BTreeSet<Cycle> = BTreeSet::new();
    for bc in turning_points.flatten().collect::<BTreeSet<BcRelease>>() {
        for country in &countries {
            found.extend(cycles_among(&chosen(resolver, &suspects, bc, *country)));
        }
    }
    for stop in fleet.routes.distinct().flat_map(|(_, route)| route.stops()) {
        let installed = suspects.iter().filter_map(|app| Some((*app, matrix[*app].release(stop.apps.get(*app)?)?)));
        found.extend(cycles_among(&installed.collect::<Vec<_>>()));
    }
    found.iter().filter_map(|cycle| cycle_finding(matrix, cycle)).collect()
}

/// The cycles that one release would be in, on the given BC releases.
pub(super) fn cycles_through<'m>(
    resolver: &mut Resolver<'m>,
    app: AppKey,
    release: &'m Release,
    releases: impl Iterator<Item = BcRelease>,
) -> Vec<Finding> {
    let matrix = resolver.matrix();
    let mut others = suspects(matrix);
    if others.extract_if(.., |suspect| *suspect == app).count() == 0 {
        return Vec::new();
    }
    let countries = countries_to_tell_apart(release, others.iter().flat_map(|other| matrix[*other].public()));
    let mut found: BTreeSet<Cycle> = BTreeSet::new();
    for bc in releases {
        for country in &countries {
            let mut together = chosen(resolver, &others, bc, *country);
            together.push((app, release));
            found.extend(cycles_among(&together).into_iter().filter(|cycle| cycle.contains(&(app, release.version))));
        }
    }
    found.iter().filter_map(|cycle| cycle_finding(matrix, cycle)).collect()
}

fn cycle_finding(matrix: &Matrix, cycle: &Cycle) -> Option<Finding> {
    let &(app, version) = cycle.first()?;
    let members = list(cycle.iter().map(|(app, version)| format!("{} {version}", matrix[*app].name)));
    let message = if cycle.len() == 1 {
        format!("{members} depends on itself.")
    } else {
        format!("{members} depend on each other.")
    };
    let finding = codes::DEPENDENCY_CYCLE.finding(message).about_app(&matrix[app].name);
    Some(matrix.locate(finding, matrix[app].release(version)?.line))
}
