//! Every rule over a whole matrix or plan.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::catalog::Catalog;
use super::fleet::Fleet;
use super::resolver::Resolver;
use super::route::{Note, Route};
use super::scenario::Scenario;
use super::world::{Takeovers, View};
use super::{codes, dependencies, identity, moves};
use crate::compat;
use crate::model::text::some_of;
use crate::model::{AppKey, Environment, Finding, Matrix, Release, Version};
use crate::symbols::Symbols;

/// The findings of the matrix's releases, of each step, and of every environment's path after the last step.
pub(crate) fn check(scenario: &Scenario) -> Vec<Finding> {
    let base = scenario.up_to(0);
    let mut findings = of_releases(base.view(), base.fleet());
    findings.extend(of_paths(scenario.matrix(), scenario.fleet()));
    // A step's own blocked environments are among the paths', unless a later step has freed them.
    let of_steps = scenario.stages().iter().flat_map(|stage| &stage.findings);
    findings.extend(of_steps.filter(|finding| finding.code != codes::BLOCKED.code).cloned());
    findings.sort();
    findings.dedup();
    findings
}

/// The breaking changes between two releases that no matrix lists. `with` are other apps that take part.
pub(crate) fn diff(old: &Symbols, new: &Symbols, with: &[Symbols]) -> Vec<Finding> {
    let changes = compat::compare(old, new, &with.iter().collect::<Vec<&Symbols>>());
    let mut findings: Vec<Finding> = changes.into_iter().map(|change| change.finding).collect();
    findings.extend([old, new].into_iter().chain(with).flat_map(of_unread));
    if let Some((old, new)) = old.manifest.id.zip(new.manifest.id).filter(|(old, new)| old != new) {
        findings.push(codes::ID_CHANGED.finding(format!("The id changes from {old} to {new}.")));
    }
    findings.sort();
    findings
}

/// A warning for each file that could not be read.
pub(crate) fn of_unread(symbols: &Symbols) -> impl Iterator<Item = Finding> {
    symbols.unread.iter().map(|error| {
        let finding = codes::NOT_CHECKED.finding(format!("A file was not read: {error}."));
        finding.at(&error.file, error.line).with_advice("Mend the file: what it declares is not compared.")
    })
}

fn of_releases(view: View<'_>, fleet: &Fleet) -> Vec<Finding> {
    let (matrix, catalog) = (view.matrix(), Catalog::new(view.matrix()));
    let releases: Vec<(AppKey, &Release)> =
        matrix.keys().flat_map(|app| matrix[app].releases.iter().map(move |release| (app, release))).collect();
    view.prepare(releases.iter().map(|(app, release)| (*app, release.version)));
    let of_release = |resolver: &mut Resolver<'_>, &(app, release): &(AppKey, &Release)| {
        let floor = Some(matrix[app].floor(release)).filter(|floor| floor.major() > 0);
        let gaps = dependencies::gaps(resolver, app, release, |_| floor.into_iter());
        let mut findings = identity::of_release(matrix, app, release);
        findings.extend(dependencies::gap_findings(matrix, app, release, &gaps));
        findings.extend(of_source(view, app, release));
        findings.extend(against_the_version_below(view, app, release));
        findings
    };
    let mut findings: Vec<Finding> =
        releases.par_iter().map_init(|| Resolver::new(&catalog), of_release).flatten().collect();
    findings.extend(matrix.keys().filter_map(|app| without_symbols(matrix, app)));
    findings.extend(identity::between_apps(matrix));
    findings.extend(identity::dev_extensions_outside_sandboxes(matrix));
    findings.extend(dependencies::cycles(&mut Resolver::new(&catalog), fleet));
    findings.extend(moves::check_existing(view));
    findings
}

fn of_source(view: View<'_>, app: AppKey, release: &Release) -> Vec<Finding> {
    if release.source.is_none() {
        return Vec::new();
    }
    let mut findings = view.gaps_in_symbols(app, release.version);
    findings.extend(view.source_mismatch(app, release.version, None));
    findings
}

fn against_the_version_below(view: View<'_>, app: AppKey, release: &Release) -> Vec<Finding> {
    let listed = &view.matrix()[app];
    let below = listed
        .below(release.version)
        .filter(|below| !release.preview && release.source.is_some() && below.source.is_some());
    let Some(below) = below else { return Vec::new() };
    let changes = view.compare(app, below.version, release.version, Takeovers::Leave).unwrap_or_default();
    let finding = |finding: Finding| {
        let message = format!("{} {} → {}: {}", listed.name, below.version, release.version, finding.message);
        Finding { message, ..finding.about_app(&listed.name) }
    };
    changes.into_iter().map(|change| finding(change.finding)).collect()
}

/// One warning for an app, rather than one for each comparison that cannot be made.
fn without_symbols(matrix: &Matrix, app: AppKey) -> Option<Finding> {
    let listed = &matrix[app];
    let bare: Vec<Version> =
        listed.public().filter(|release| release.source.is_none()).map(|release| release.version).collect();
    (!bare.is_empty() && listed.public().nth(1).is_some()).then(|| {
        let message = format!(
            "{} has no symbols for {}, so breaking changes there are not checked.",
            listed.name,
            some_of(bare, 4)
        );
        matrix.locate(codes::NOT_CHECKED.finding(message).about_app(&listed.name), listed.line)
    })
}

/// The blocked environments, and one finding for each thing that paths left out or assumed.
pub(crate) fn of_paths(matrix: &Matrix, fleet: &Fleet) -> Vec<Finding> {
    let mut findings: Vec<Finding> =
        fleet.of(matrix).filter_map(|(environment, route)| blocked(matrix, environment, route)).collect();
    findings.extend(of_notes(matrix, fleet, |_, _| true));
    findings.sort();
    findings
}

fn of_notes(matrix: &Matrix, fleet: &Fleet, is_wanted: impl Fn(usize, &Note) -> bool) -> Vec<Finding> {
    let mut concerned: BTreeMap<String, (&Note, Vec<&Environment>)> = BTreeMap::new();
    for (position, (environment, route)) in fleet.of(matrix).enumerate() {
        for note in route.notes.iter().filter(|note| is_wanted(position, note)) {
            concerned.entry(note.describe(matrix)).or_insert((note, Vec::new())).1.push(environment);
        }
    }
    let finding = |(text, (note, environments)): (String, (&Note, Vec<&Environment>))| {
        let (code, app) = match note {
            Note::StagedLeftOut { app, .. } => (codes::STAGED_NOT_INSTALLABLE, Some(app)),
            Note::Unlisted { app, .. } | Note::UnknownUse { app, .. } => (codes::NOT_CHECKED, Some(app)),
            Note::UnknownDependency { app, .. } => (codes::ASSUMPTION, Some(app)),
            Note::UnknownCountry | Note::StaleNextUpdate(_) => (codes::ASSUMPTION, None),
        };
        let who = some_of(environments.iter().map(|environment| environment.label()), 3);
        let finding =
            Finding { app: app.map(|app| matrix[*app].name.clone()), ..code.finding(format!("{who}: {text}")) };
        matrix.locate(finding, environments.first().and_then(|environment| environment.line))
    };
    concerned.into_iter().map(finding).collect()
}

fn blocked(matrix: &Matrix, environment: &Environment, route: &Route) -> Option<Finding> {
    let blocked = route.blocked.as_ref()?;
    let message = format!(
        "{} cannot update to BC {}: {}. {}",
        environment.label(),
        blocked.attempt.bc,
        blocked.describe(matrix),
        route.enforcement(matrix, environment)
    );
    let finding =
        codes::BLOCKED.finding(message).with_advice(blocked.remedy(matrix)).about_app(&matrix[blocked.app].name);
    Some(matrix.locate(finding, environment.line))
}

/// What a step has made worse: the environments that it blocks, and what their paths newly leave out or cannot know.
pub(super) fn of_changed_paths(matrix: &Matrix, before: &Fleet, after: &Fleet) -> Vec<Finding> {
    let worse =
        after.of(matrix).zip(before.routes.iter()).filter(|((_, route), old)| route.is_blocked_sooner_than(old));
    let mut findings: Vec<Finding> =
        worse.filter_map(|((environment, route), _)| blocked(matrix, environment, route)).collect();
    findings.extend(of_notes(matrix, after, |position, note| !before.routes[position].notes.contains(note)));
    findings
}
