//! The fewest releases that put a fix within reach of every environment that a bug affects.

use std::collections::{BTreeMap, BTreeSet};

use super::catalog::Catalog;
use super::codes;
use super::market::{Market, markets};
use super::resolver::Resolver;
use super::scenario::{Outcome, Scenario, Stage};
use super::schema;
use super::step::{Step, Submission};
use super::submission::inherit;
use super::walk::{Click, Walker};
use crate::model::text::{count, some_of};
use crate::model::{App, AppKey, BcRelease, Country, Environment, Finding, Matrix, Release, Version, VersionRange};

#[derive(Debug, Clone)]
pub(crate) struct Cover {
    /// Lowest version first.
    pub fixes: Vec<Fix>,
    /// The position of each environment that no fix can be offered to, and why.
    pub unreached: Vec<(usize, Unreached)>,
    /// How many environments run an affected version.
    pub affected: usize,
    /// How many of those are offered an unaffected one already.
    pub need_none: usize,
    /// Warnings about the unreached, and about updates that bring the bug back.
    pub findings: Vec<Finding>,
    /// The scenario with a step for each fix.
    pub scenario: Scenario,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fix {
    pub submission: Submission,
    pub builds_on: Version,
    /// The positions of the environments that are offered it.
    pub serves: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unreached {
    NothingInstallable,
    NoFreeVersion {
        above: Version,
        below: Option<Version>,
    },
    Hidden {
        base: Version,
        by: Version,
    },
    /// It runs a version with stored data that a fix on `base` lacks.
    LosesData {
        base: Version,
    },
    /// A fix on `base` is validated only for earlier BC releases than the one that it runs.
    PastWindow {
        base: Version,
    },
}

/// An environment that needs a fix, and the release that its fix would build on.
struct Need<'m> {
    position: usize,
    environment: &'m Environment,
    runs: Version,
    base: Option<&'m Release>,
}

struct Bug<'a> {
    app: AppKey,
    affects: &'a VersionRange,
}

impl Bug<'_> {
    /// A fix is unaffected whatever its number.
    fn is_in(&self, app: &App, version: Version) -> bool {
        let mends = app.release(version).and_then(|release| release.planned.as_ref()?.fixes.as_ref());
        self.affects.contains(version) && mends != Some(self.affects)
    }

    /// The environment's highest installable release today.
    fn offer<'m>(&self, resolver: &mut Resolver<'m>, environment: &Environment) -> Option<&'m Release> {
        resolver.enter(environment.bc, environment.country, &environment.apps);
        resolver.highest_installable(self.app)
    }

    fn cures(&self, app: &App, offer: Option<&Release>, runs: Version) -> bool {
        offer.is_some_and(|offer| offer.version > runs && !self.is_in(app, offer.version))
    }
}

pub(crate) fn cover(scenario: &Scenario, app: AppKey, affects: &VersionRange) -> Cover {
    let (matrix, bug) = (scenario.matrix(), Bug { app, affects });
    let catalog = Catalog::new(matrix);
    let mut resolver = Resolver::new(&catalog);
    let affected = matrix.environments.iter().enumerate().filter_map(|(position, environment)| {
        let runs = environment.apps.get(app).filter(|runs| bug.is_in(&matrix[app], *runs))?;
        Some(Need { position, environment, runs, base: bug.offer(&mut resolver, environment) })
    });
    let (safe, needs): (Vec<Need<'_>>, Vec<Need<'_>>) =
        affected.partition(|need| bug.cures(&matrix[app], need.base, need.runs));
    let mut why_not: BTreeMap<usize, Unreached> = BTreeMap::new();
    let mut fixes = prune(matrix, &bug, &needs, propose(matrix, &bug, &needs, &mut why_not));
    let mut unreached: Vec<(usize, Unreached)> = Vec::new();
    for (need, offer) in needs.iter().zip(offers_with(matrix, &bug, &needs, &fixes)) {
        match fixes.iter_mut().find(|fix| Some(fix.submission.version) == offer) {
            Some(fix) => fix.serves.push(need.position),
            None => {
                let otherwise = need
                    .base
                    .map_or(Unreached::NothingInstallable, |base| Unreached::PastWindow { base: base.version });
                unreached.push((need.position, why_not.get(&need.position).copied().unwrap_or(otherwise)));
            }
        }
    }
    // Highest first: what a lower fix adds must be in the next version already.
    let mut after = scenario.clone();
    for fix in fixes.iter_mut().rev() {
        let with_it = publish(&after, &mut fix.submission);
        if let Some(Outcome::Release(outcome)) = with_it.stages().last().map(|stage| &stage.outcome) {
            let failing = fix.serves.extract_if(.., |position| outcome.refusal(*position).is_some());
            unreached.extend(failing.map(|position| (position, Unreached::LosesData { base: fix.builds_on })));
        }
        after = if fix.serves.is_empty() { after } else { with_it };
    }
    fixes.retain(|fix| !fix.serves.is_empty());
    unreached.sort_by_key(|(position, _)| *position);
    let scenario = after;
    let mut findings = relapses(&scenario, &bug, &fixes);
    findings.extend(unreached.iter().map(|(position, why)| {
        let environment = &matrix.environments[*position];
        let message = format!("{} cannot be offered a fix: {}.", environment.label(), why.describe());
        matrix.locate(codes::UNREACHED.finding(message).about_app(&matrix[app].name), environment.line)
    }));
    Cover { fixes, unreached, affected: safe.len() + needs.len(), need_none: safe.len(), findings, scenario }
}

/// Adds a fix to the plan. If it is rejected for something that its own sketch can mend, it is mended.
fn publish(scenario: &Scenario, submission: &mut Submission) -> Scenario {
    let with = |submission: &Submission| {
        scenario.replay(&scenario.steps().cloned().chain([Step::Release(submission.clone())]).collect::<Vec<Step>>())
    };
    let tried = with(submission);
    let mended =
        tried.stages().last().into_iter().flat_map(|stage| &stage.ways_out).find_map(|way| match &way.steps[..] {
            [Step::Release(other)] => Some(other.clone())
                .filter(|other| Submission { sketch: submission.sketch.clone(), ..other.clone() } == *submission),
            _ => None,
        });
    let Some(mended) = mended else { return tried };
    *submission = mended;
    with(submission)
}

/// One fix for each release that some environment's fix has to build on.
fn propose(matrix: &Matrix, bug: &Bug<'_>, needs: &[Need<'_>], why_not: &mut BTreeMap<usize, Unreached>) -> Vec<Fix> {
    let app = &matrix[bug.app];
    let mut lines: BTreeMap<Version, (&Release, Vec<&Need<'_>>)> = BTreeMap::new();
    for (need, base) in needs.iter().filter_map(|need| Some((need, need.base?))) {
        lines.entry(base.version).or_insert((base, Vec::new())).1.push(need);
    }
    let propose_for = |(base, mut needs): (&Release, Vec<&Need<'_>>)| {
        let below = app.above(base.version).iter().find(|release| !release.preview).map(|release| release.version);
        let free_for = |need: &Need<'_>| free_version(app, need.runs.max(base.version), below);
        for need in needs.extract_if(.., |need| free_for(need).is_none()) {
            why_not.insert(need.position, Unreached::NoFreeVersion { above: need.runs.max(base.version), below });
        }
        let mut submission = Submission {
            app: app.name.clone(),
            version: free_for(needs.iter().max_by_key(|need| need.runs)?)?,
            application: app.floor(base).as_version(),
            sketch: Some(Vec::new()),
            fixes: Some(bug.affects.clone()),
            ..Submission::default()
        };
        let markets = markets(app, &inherit(app, &submission));
        if let Some(by) = markets.iter().find(|market| market.standing.hidden).and_then(|market| market.standing.next) {
            // It can still go to the countries where the higher version is not sold.
            let mut open: BTreeSet<Country> = BTreeSet::new();
            for need in needs {
                match need.environment.country.filter(|country| !is_hidden_in(&markets, *country)) {
                    Some(country) => _ = open.insert(country),
                    None => _ = why_not.insert(need.position, Unreached::Hidden { base: base.version, by }),
                }
            }
            submission.countries = Some(open.first().map(|_| open.iter().copied().collect())?);
        }
        Some(Fix { submission, builds_on: base.version, serves: Vec::new() })
    };
    lines.into_values().filter_map(propose_for).collect()
}

fn is_hidden_in(markets: &[Market], country: Country) -> bool {
    let named = markets.iter().find(|market| market.countries.contains(&country));
    named.or(markets.first()).is_some_and(|market| market.standing.hidden)
}

/// The next third part, or else the next fourth, that no release has and that stays below a limit.
pub(crate) fn free_version(app: &App, above: Version, below: Option<Version>) -> Option<Version> {
    [2, 3].into_iter().find_map(|part| {
        let mut candidates = std::iter::successors(above.bump(part), |version| version.bump(part));
        candidates
            .find(|version| app.release(*version).is_none())
            .filter(|version| below.is_none_or(|below| *version < below))
    })
}

/// For each need, the unaffected version that it is offered once the fixes are published.
fn offers_with(matrix: &Matrix, bug: &Bug<'_>, needs: &[Need<'_>], fixes: &[Fix]) -> Vec<Option<Version>> {
    let mut matrix = matrix.clone();
    for fix in fixes.iter().rev() {
        let release = inherit(&matrix[bug.app], &fix.submission);
        super::validation::publish(matrix.app_mut(bug.app), release);
    }
    let catalog = Catalog::new(&matrix);
    let mut resolver = Resolver::new(&catalog);
    let offer = |need: &Need<'_>| {
        let offer = bug.offer(&mut resolver, need.environment);
        offer.filter(|_| bug.cures(&matrix[bug.app], offer, need.runs)).map(|release| release.version)
    };
    needs.iter().map(offer).collect()
}

/// Drops each fix that nobody would miss, as when a higher fix is installable where its base was not.
fn prune(matrix: &Matrix, bug: &Bug<'_>, needs: &[Need<'_>], mut fixes: Vec<Fix>) -> Vec<Fix> {
    let served = |fixes: &[Fix]| offers_with(matrix, bug, needs, fixes).iter().flatten().count();
    let everyone = served(&fixes);
    let mut position = 0;
    while position < fixes.len() {
        let dropped = fixes.remove(position);
        if served(&fixes) < everyone {
            fixes.insert(position, dropped);
            position += 1;
        }
    }
    fixes
}

/// Walks on from each environment's taking its fix today, and warns where an affected version follows.
fn relapses(scenario: &Scenario, bug: &Bug<'_>, fixes: &[Fix]) -> Vec<Finding> {
    let matrix = scenario.matrix();
    let (app, catalog) = (&matrix[bug.app], Catalog::new(matrix));
    let mut walker = Walker::new(&catalog, scenario.fleet().horizon);
    let takers = fixes
        .iter()
        .flat_map(|fix| fix.serves.iter().map(|position| (&matrix.environments[*position], fix.submission.version)));
    let mut routes: Vec<_> = takers
        .map(|(environment, version)| {
            (environment, walker.walk(environment, Some(Click { bc: environment.bc, app: bug.app, version })))
        })
        .collect();
    schema::apply(scenario.view(), routes.iter_mut().map(|(_, route)| route).collect());
    let mut relapsed: BTreeMap<Version, (BcRelease, Vec<String>)> = BTreeMap::new();
    for (environment, route) in &routes {
        let mut versions = route.updates.iter().filter_map(|stop| Some((stop.bc, stop.apps.get(bug.app)?)));
        if let Some((at, version)) = versions.find(|(_, version)| bug.is_in(app, *version)) {
            let (first, labels) = relapsed.entry(version).or_insert((at, Vec::new()));
            *first = at.min(*first);
            labels.push(environment.label());
        }
    }
    let finding = |(version, (at, labels)): (Version, (BcRelease, Vec<String>))| {
        let message = format!(
            "From BC {at}, updates carry {} from the fix to {} {version}, which is affected: {}.",
            count(labels.len(), "environment"),
            app.name,
            some_of(&labels, 5)
        );
        codes::FIX_LOST.finding(message).about_app(&app.name)
    };
    relapsed.into_iter().map(finding).collect()
}

impl Cover {
    /// The fixes' steps, highest version first.
    pub fn stages(&self) -> impl DoubleEndedIterator<Item = &Stage> {
        let stages = self.scenario.stages();
        stages[stages.len() - self.fixes.len()..].iter().map(AsRef::as_ref)
    }
}

impl Unreached {
    pub fn describe(self) -> String {
        match self {
            Self::NothingInstallable => {
                "no release of the app is installable there today, so a fix has nothing to build on".to_owned()
            }
            Self::NoFreeVersion { above, below: Some(below) } => {
                format!("no version is free above {above} and below {below}")
            }
            Self::NoFreeVersion { above, below: None } => format!("no version is free above {above}"),
            Self::LosesData { base } => {
                format!("a fix on {base} lacks stored data of the version that it runs, so installing it would fail")
            }
            Self::Hidden { base, by } => format!("a fix on {base} would be hidden by {by}, which it cannot install"),
            Self::PastWindow { base } => {
                format!("a fix on {base} would end before its BC release, and it cannot install the next version")
            }
        }
    }
}
