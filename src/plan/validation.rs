//! Microsoft's verdict on one new release.

use std::collections::BTreeSet;

use serde::Serialize;

use super::catalog::Catalog;
use super::dependencies::{self, Gap};
use super::market::{Market, markets};
use super::mend::{self, Mend};
use super::resolver::Resolver;
use super::scenario::Settings;
use super::sketch::Neighbours;
use super::world::{GIVER_NOT_AT_HAND, Known, Takeovers, View, World};
use super::{codes, identity};
use crate::compat;
use crate::model::text::list;
use crate::model::{App, AppKey, BcRelease, Country, Finding, Release, Scope, Target, Version, microsoft};

/// The warnings that say that a rule could not be run.
const NOT_CHECKED_CODES: [&str; 3] = [codes::NOT_CHECKED.code, compat::ENUM_NOT_CHECKED.code, GIVER_NOT_AT_HAND];

/// What would come of a submission. Verdicts sort from the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every rule that bcplan knows was checked, and none rejects it.
    Accepted,
    /// Nothing rejects it, but symbols are missing.
    NotChecked,
    /// At least one rule rejects it.
    Rejected,
}

impl Verdict {
    pub(crate) fn of(findings: &[Finding]) -> Self {
        if findings.iter().any(Finding::is_error) {
            Self::Rejected
        } else if findings.iter().any(|finding| NOT_CHECKED_CODES.contains(&finding.code)) {
            Self::NotChecked
        } else {
            Self::Accepted
        }
    }
}

impl std::fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Accepted => "accepted",
            Self::NotChecked => "not-checked",
            Self::Rejected => "rejected",
        })
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Validation {
    pub app: AppKey,
    pub version: Version,
    pub verdict: Verdict,
    pub offer_version: Version,
    pub markets: Vec<Market>,
    pub comparisons: Vec<Comparison>,
    pub findings: Vec<Finding>,
    pub(super) gaps: Vec<Gap>,
    /// For each breaking change that rejects it, what could be done.
    pub mends: Vec<Mend>,
}

/// One run of the breaking-change rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Comparison {
    pub old: Version,
    pub new: Version,
    pub verdict: Verdict,
}

/// Which lower versions a release is compared with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Baseline {
    Previous,
    /// The same, for a release of a planned move, whose two ends are checked together.
    PreviousInMove,
    /// Each that an environment runs.
    InUse,
}

/// Adds a planned release to its app, with the end of its window in each market.
pub(super) fn publish(app: &mut App, mut release: Release) -> Vec<Market> {
    let markets = markets(app, &release);
    release.planned.get_or_insert_default().cutoffs = markets.iter().map(Market::cutoff).collect();
    app.put(release);
    markets
}

/// Publishes a release in the world, whatever the verdict. `findings` are those of the caller's own rules.
pub(super) fn validate(
    world: &mut World,
    settings: &Settings,
    (app, release, symbols): (AppKey, Release, Known),
    baseline: Baseline,
    mut findings: Vec<Finding>,
) -> Validation {
    let version = release.version;
    let listed = &world.matrix[app];
    if listed.scope.is_global() && listed.release(version).is_some() {
        findings.push(codes::VERSION_EXISTS.finding(format!("{} {version} exists already.", listed.name)));
    }
    let markets = publish(world.matrix.app_mut(app), release);
    world.declare(app, version, symbols);
    let view = View { world, settings };
    let listed = &view.matrix()[app];
    let mut validation = Validation {
        app,
        version,
        verdict: Verdict::NotChecked,
        offer_version: listed.latest().map_or(version, |latest| latest.version),
        markets,
        comparisons: Vec::new(),
        findings,
        gaps: Vec::new(),
        mends: Vec::new(),
    };
    if let Some(release) = listed.release(version) {
        validation.check_manifest(view, release);
        validation.check_dependencies(view, release);
        validation.check_standing(listed);
        validation.compare(view, baseline);
    }
    for finding in &mut validation.findings {
        finding.app.get_or_insert_with(|| listed.name.clone());
    }
    validation.findings.sort();
    validation.findings.dedup();
    validation.verdict = Verdict::of(&validation.findings);
    validation
}

impl Validation {
    fn check_manifest(&mut self, view: View<'_>, release: &Release) {
        let (matrix, app) = (view.matrix(), &view.matrix()[self.app]);
        let subject = format!("{} {}", app.name, self.version);
        self.findings.extend(identity::of_release(matrix, self.app, release));
        let twins =
            matrix.apps.iter().filter(|other| other.id.is_some() && other.id == app.id && other.name != app.name);
        for twin in twins.filter(|twin| twin.scope.is_global() != app.scope.is_global()) {
            // Only this version is in question.
            let own = App { releases: vec![release.clone()], ..App::clone(app) };
            let (global, tenant) = if app.scope.is_global() { (&own, &**twin) } else { (&**twin, &own) };
            self.findings.extend(identity::sharing_an_id(global, tenant));
        }
        if let Some(application) =
            release.application.filter(|application| application.release().as_version() != *application)
        {
            let finding =
                codes::APPLICATION_NAMES_BUILD.finding(format!("{subject} asks for the build {application}."));
            self.findings
                .push(finding.with_advice(format!("Write `application` as {}.", application.release().as_version())));
        }
        let floor = app.floor(release);
        if app.scope == Scope::AppSource && floor > BcRelease::newest_validated(view.settings.today) {
            let (current, day) = (view.settings.current(), floor.validated_from());
            let message = format!(
                "{subject} needs BC {floor}, and the current release is {current}. It can be submitted from {day}."
            );
            self.findings.push(codes::FLOOR_IN_THE_FUTURE.finding(message));
        }
    }

    fn check_dependencies(&mut self, view: View<'_>, release: &Release) {
        let (matrix, app) = (view.matrix(), &view.matrix()[self.app]);
        let floor = app.floor(release);
        let newest =
            if app.scope == Scope::AppSource { BcRelease::newest_validated(view.settings.today) } else { floor };
        let validated = |country: Option<Country>| {
            let limit = release.cutoff(country);
            let last = limit.unwrap_or(newest).max(floor);
            floor.through(last).filter(move |bc| bc.major() > 0 && limit.is_none_or(|limit| *bc < limit))
        };
        let catalog = Catalog::new(matrix);
        let mut resolver = Resolver::new(&catalog);
        if floor > BcRelease::default() {
            self.gaps = dependencies::gaps(&mut resolver, self.app, release, validated);
        }
        self.findings.extend(dependencies::gap_findings(matrix, self.app, release, &self.gaps));
        self.findings.extend(dependencies::cycles_through(&mut resolver, self.app, release, validated(None)));
        for dependency in &release.dependencies {
            if let Target::Unknown { label, id } = &dependency.target
                && !id.is_some_and(microsoft::is_built_in)
            {
                let message = format!("The dependency {label} is not in the matrix, and is assumed to be met.");
                self.findings.push(codes::ASSUMPTION.finding(message));
            }
        }
    }

    fn check_standing(&mut self, app: &App) {
        if app.scope != Scope::AppSource {
            let message = format!(
                "{} is {}: Microsoft does not validate it, so it has no window and no next version.",
                app.name,
                app.scope.noun()
            );
            self.findings.push(Finding { advice: None, ..codes::ASSUMPTION.finding(message) });
            return;
        }
        for market in self.markets.iter().filter(|market| market.standing.hidden) {
            let (place, by) = (market.place(&self.markets), list(market.standing.next));
            let message = format!(
                "{by} runs on every BC release that {} does, so it hides it {place}. That {by} is the next version is an assumption.",
                self.version
            );
            self.findings.push(codes::HIDDEN_RELEASE.finding(message));
        }
        if self.offer_version > self.version {
            let message = format!("Keep the offer's version in Partner Center at {}.", self.offer_version);
            self.findings.push(codes::OFFER_VERSION.finding(message));
        }
        // Without its floor, a higher release could be the real next version.
        for release in
            app.above(self.version).iter().filter(|release| !release.preview && release.application.is_none())
        {
            if let Some(cause) = &release.unread_manifest {
                let message = format!("The floor of {} {} is not known: {cause}.", app.name, release.version);
                self.findings.push(codes::NOT_CHECKED.finding(message));
            }
        }
    }

    fn lower_versions(&self, view: View<'_>, baseline: Baseline) -> BTreeSet<Version> {
        let mut in_use =
            view.matrix().environments.iter().filter_map(|environment| environment.apps.get(self.app)).peekable();
        if baseline == Baseline::InUse && in_use.peek().is_some() {
            return in_use.filter(|version| *version < self.version).collect();
        }
        self.markets.iter().filter_map(|market| market.standing.previous).collect()
    }

    fn compare(&mut self, view: View<'_>, baseline: Baseline) {
        let (app, version) = (self.app, self.version);
        let nexts: BTreeSet<Version> = self.markets.iter().filter_map(|market| market.standing.next).collect();
        let lower = self.lower_versions(view, baseline);
        view.prepare(lower.iter().chain(&nexts).map(|other| (app, *other)));
        let own_gaps = view.gaps_in_symbols(app, version);
        let own = view.symbols(app, version).ok();
        let previous =
            view.matrix()[app].below(version).and_then(|below| own.as_ref().and(view.symbols(app, below.version).ok()));
        for other in lower.into_iter().chain(nexts) {
            let (old, new) = (other.min(version), other.max(version));
            let mut findings = view.gaps_in_symbols(app, other);
            findings.extend(view.source_mismatch(app, other, Some(version)));
            let neighbours = Neighbours {
                previous: previous.clone(),
                next: view.symbols(app, other).ok().filter(|_| other > version),
            };
            let takeovers = if new == version && baseline != Baseline::PreviousInMove {
                Takeovers::Check
            } else {
                Takeovers::Leave
            };
            for change in view.compare(app, old, new, takeovers).unwrap_or_default() {
                let mend = own
                    .as_ref()
                    .filter(|_| change.finding.is_error())
                    .and_then(|own| mend::diagnose(&change, other, own, &neighbours));
                let advice =
                    mend.as_ref().and_then(|mend| mend.advice(&view.matrix()[app])).or(change.finding.advice.clone());
                findings.push(Finding {
                    message: format!("{old} → {new}: {}", change.finding.message),
                    advice,
                    ..change.finding
                });
                self.mends.extend(mend.filter(|mend| !self.mends.contains(mend)));
            }
            let verdict = Verdict::of(&findings).max(Verdict::of(&own_gaps));
            self.comparisons.push(Comparison { old, new, verdict });
            self.findings.append(&mut findings);
        }
        self.findings.extend(own_gaps);
    }
}
