//! A what-if release: what it inherits, and what it does to each environment.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::catalog::Catalog;
use super::fleet::PerEnvironment;
use super::market::markets;
use super::reach::{Prospect, Reach, prospect};
use super::resolver::Resolver;
use super::route::{Blocked, Route};
use super::scenario::{Settings, State};
use super::schema;
use super::sketch::Neighbours;
use super::step::{StepError, Submission, find_app};
use super::validation::{Baseline, Validation, validate};
use super::walk::{Click, Walker};
use super::world::{Known, Unknown, View, World};
use super::{app_json, codes};
use crate::model::text::{count, some_of};
use crate::model::{App, AppKey, BcRelease, Finding, Manifest, Matrix, Planned, Release, Scope, Version};
use crate::symbols::Symbols;

#[derive(Debug)]
pub(crate) struct ReleaseOutcome {
    pub validation: Validation,
    /// The changes to `app.json`, one on each line.
    pub manifest: Vec<String>,
    prospects: PerEnvironment<Option<Prospect>>,
    /// The route after taking the release at the first chance, where that ends worse than without it.
    stranded: PerEnvironment<Option<Route>>,
}

impl ReleaseOutcome {
    /// Each environment that has the app, by position.
    pub fn prospects(&self) -> impl Iterator<Item = (usize, &Prospect)> + Clone {
        self.prospects.iter().enumerate().filter_map(|(position, prospect)| Some((position, prospect.as_ref()?)))
    }

    pub fn prospect(&self, environment: usize) -> Option<&Prospect> {
        self.prospects[environment].as_ref()
    }

    /// The route on which an environment that takes the release gets stuck.
    pub fn stranding(&self, environment: usize) -> Option<&Route> {
        self.stranded[environment].as_ref().filter(|route| !fails_to_install(route, &self.validation))
    }

    /// Why an environment that is offered the release would fail to install it.
    pub fn refusal(&self, environment: usize) -> Option<&Blocked> {
        self.stranded[environment]
            .as_ref()
            .filter(|route| fails_to_install(route, &self.validation))?
            .blocked
            .as_deref()
    }

    /// How many environments have each reach.
    pub fn tally(&self) -> [(Reach, usize); 4] {
        Reach::ALL
            .map(|reach| (reach, self.prospects().filter(|(_, prospect)| prospect.access.reach() == reach).count()))
    }

    /// How many environments never get it, for each kind of reason.
    pub fn reasons_for_never(&self) -> BTreeMap<&'static str, usize> {
        let mut reasons: BTreeMap<&'static str, usize> = BTreeMap::new();
        for reason in self.prospects().filter_map(|(_, prospect)| prospect.access.never_because()) {
            *reasons.entry(reason).or_default() += 1;
        }
        reasons
    }
}

/// The release that a submission makes, with what it does not say taken from the highest public version below it.
pub(super) fn inherit(app: &App, submission: &Submission) -> Release {
    let below = app.below(submission.version);
    Release {
        version: submission.version,
        application: Some(submission.application),
        countries: submission
            .countries
            .clone()
            .or_else(|| below.map(|below| below.countries.clone()))
            .unwrap_or_default(),
        propagate_dependencies: below.is_some_and(|below| below.propagate_dependencies),
        dependencies: below.map(|below| below.dependencies.clone()).unwrap_or_default(),
        planned: Some(Planned { cutoffs: Vec::new(), fixes: submission.fixes.clone() }),
        ..Release::default()
    }
}

/// The symbols that a sketch of this submission starts from and can backport from.
pub(crate) fn neighbours(view: View<'_>, app: AppKey, submission: &Submission) -> Neighbours {
    let listed = &view.matrix()[app];
    let next = markets(listed, &inherit(listed, submission)).iter().find_map(|market| market.standing.next);
    let previous = listed.below(submission.version).map(|below| below.version);
    view.prepare(previous.into_iter().chain(next).map(|version| (app, version)));
    let symbols = |version| view.symbols(app, version).ok();
    Neighbours { previous: previous.and_then(symbols), next: next.and_then(symbols) }
}

pub(super) fn submit(view: View<'_>, submission: &Submission) -> Result<(World, Validation), StepError> {
    let matrix = view.matrix();
    let key = find_app(matrix, &submission.app)?;
    let app = &matrix[key];
    let mut release = inherit(app, submission);
    let mut findings: Vec<Finding> = Vec::new();
    let mut symbols: Known = match (&submission.source, &submission.sketch, app.below(submission.version)) {
        (Some(source), ..) => {
            let read = view.settings.library.read(source).ok_or(Unknown::NotReadYet);
            let read = read.and_then(|read| read.map_err(Unknown::Unreadable));
            if let Ok(symbols) = &read {
                findings.extend(adopt(&mut release, &symbols.manifest, matrix, app));
            }
            read
        }
        (None, Some(_), Some(below)) => view.symbols_as_read(key, below).map_err(|_| Unknown::BuildsOn(below.version)),
        (None, Some(_), None) => Ok(Arc::new(Symbols { has_bodies: true, ..Symbols::default() })),
        (None, None, _) => Err(Unknown::NoSource),
    };
    if let (Ok(symbols), Some(edits @ [_, ..])) = (&mut symbols, submission.sketch.as_deref()) {
        let neighbours = neighbours(view, key, submission);
        edits.iter().try_for_each(|edit| edit.apply(Arc::make_mut(symbols), &neighbours))?;
    }
    if let (None, Some(edits), Some(below), Ok(_)) =
        (&submission.source, &submission.sketch, app.below(submission.version), &symbols)
    {
        let changes = if edits.is_empty() { "no change".to_owned() } else { count(edits.len(), "change") };
        let message = format!("The verdict is for a sketch: the declarations of {}, with {changes}.", below.version);
        findings
            .push(codes::ASSUMPTION.finding(message).with_advice("Once the code is written, give it as the source."));
    }
    let baseline = if app.scope == Scope::AppSource { Baseline::Previous } else { Baseline::InUse };
    let mut world = view.world.clone();
    let validation = validate(&mut world, view.settings, (key, release, symbols), baseline, findings);
    Ok((world, validation))
}

/// The keys in which a manifest is not the simulated release: what it says, and what it should.
fn differences(
    manifest: &Manifest,
    release: &Release,
) -> impl Iterator<Item = (&'static str, Option<Version>, Version)> + use<> {
    let keys = [
        ("version", manifest.version, Some(release.version)),
        ("application", manifest.application, release.application),
    ];
    keys.into_iter()
        .filter(|(_, said, simulated)| said != simulated)
        .filter_map(|(key, said, simulated)| Some((key, said, simulated?)))
}

/// Takes from a source's manifest what the submission does not say itself.
fn adopt(release: &mut Release, manifest: &Manifest, matrix: &Matrix, app: &App) -> Vec<Finding> {
    release.dependencies = matrix.dependencies_of(manifest);
    release.propagate_dependencies = manifest.propagate_dependencies;
    (release.runtime, release.name, release.publisher) =
        (manifest.runtime, manifest.name.clone(), manifest.publisher.clone());
    let mut findings: Vec<Finding> = Vec::new();
    if let Some((found, listed)) = manifest.id.zip(app.id).filter(|(found, listed)| found != listed) {
        findings
            .push(codes::WRONG_APP.finding(format!("The source has the id {found}, and {} has {listed}.", app.name)));
    }
    for (key, said, simulated) in differences(manifest, release) {
        let said = said.map_or_else(|| format!("no {key}"), |said| format!("{key} {said}"));
        // The floor decides the verdict, and a build often stamps the version.
        let code = if key == "application" { codes::SOURCE_MISMATCH } else { codes::ASSUMPTION };
        let finding = code.finding(format!("The source's manifest has {said}; {simulated} is simulated."));
        findings.push(finding.with_advice(format!("Set `{key}` to {simulated} before you submit.")));
    }
    findings
}

/// Follows a published release to every environment. Returns all the step's findings too.
pub(super) fn follow(
    settings: &Settings,
    before: &State,
    after: &State,
    validation: Validation,
    has_source: bool,
) -> (ReleaseOutcome, Vec<Finding>) {
    let (app, version) = (validation.app, validation.version);
    let view = View { world: &after.world, settings };
    let (matrix, catalog) = (view.matrix(), Catalog::new(view.matrix()));
    let release = matrix[app].release(version);
    let prospects = after.fleet.routes.derive(
        || Resolver::new(&catalog),
        |resolver, position, route| prospect(resolver, &matrix.environments[position], route, app, release?),
    );
    // Only its symbols can make a release the cause of a later failure.
    let has_symbols = view.symbols(app, version).is_ok();
    let mut taken = prospects.derive(
        || Walker::new(&catalog, after.fleet.horizon),
        |walker, position, prospect| {
            let bc = prospect.as_ref().filter(|_| has_symbols)?.first_chance?;
            Some(walker.walk(&matrix.environments[position], Some(Click { bc, app, version })))
        },
    );
    schema::apply(view, taken.distinct_mut().flatten().collect());
    let stranded = taken.derive(
        || (),
        |(), position, taken| {
            let is_harmed = |route: &&Route| {
                route.blocked.as_ref().is_some_and(|blocked| blocked.app == app)
                    && route.is_blocked_sooner_than(&before.fleet.routes[position])
            };
            let own = Some(&after.fleet.routes[position]).filter(|route| route.end().apps.get(app) == Some(version));
            taken.iter().chain(own).find(is_harmed).cloned()
        },
    );
    let mut findings = validation.findings.clone();
    findings.extend(harm(matrix, &validation, &stranded));
    let changes = |release: &Release| match view.symbols_as_read(app, release).ok().filter(|_| has_source) {
        Some(own) => {
            differences(&own.manifest, release).map(|(key, _, value)| format!("\"{key}\": \"{value}\"")).collect()
        }
        None => app_json::changes(matrix, &matrix[app], release, None, BcRelease::default()),
    };
    (ReleaseOutcome { validation, manifest: release.map(changes).unwrap_or_default(), prospects, stranded }, findings)
}

fn fails_to_install(route: &Route, validation: &Validation) -> bool {
    route.end().apps.get(validation.app) < Some(validation.version)
}

/// One finding for each way in which taking the release goes wrong.
fn harm(matrix: &Matrix, validation: &Validation, stranded: &PerEnvironment<Option<Route>>) -> Vec<Finding> {
    let mut by_cause: BTreeMap<(bool, String, String), Vec<String>> = BTreeMap::new();
    for (environment, route) in matrix.environments.iter().zip(stranded.iter()) {
        if let Some((route, blocked)) = route.as_ref().and_then(|route| Some((route, route.blocked.as_ref()?))) {
            let cause = (fails_to_install(route, validation), blocked.describe(matrix), blocked.remedy(matrix));
            by_cause.entry(cause).or_default().push(environment.label());
        }
    }
    let finding = |((is_refused, cause, remedy), labels): ((bool, String, String), Vec<String>)| {
        let (who, version, names) = (count(labels.len(), "environment"), validation.version, some_of(&labels, 5));
        let finding = match is_refused {
            true => codes::UPDATE_WOULD_FAIL.finding(format!("{who} cannot take {version}: {cause}. {names}.")),
            false => codes::STRANDS_CUSTOMERS
                .finding(format!("{who} could not update after taking {version}: {cause}. {names}."))
                .with_advice(remedy),
        };
        Finding { schema: true, ..finding.about_app(&matrix[validation.app].name) }
    };
    by_cause.into_iter().map(finding).collect()
}
