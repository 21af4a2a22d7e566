//! What came of a step.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rayon::prelude::*;
use serde::{Serialize, Serializer};

use super::reached::Reached;
use super::way_out::{WayOut, ways_out};
use super::{MoveDetails, PlannedProject, bc_span, code, findings, problems};
use crate::model::text::{capitalized, list};
use crate::model::{Finding, Matrix, Severity, Version};
use crate::plan::results::{Diagnostic, Plan, StepProgress};
use crate::plan::steps::{AppliedStep, Details, PlannedRelease, Status};
use crate::plan::updates::Note;
use crate::plan::validation::{Comparison, Market, Problem, Unchecked, Verdict, Weight};
use crate::what_if::Step;

/// What came of a what-if, on the plan as it stands after its last step.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// The step in a few words, such as "Stock 1.0.1.0 on BC 27.0".
    pub title: String,
    /// What Microsoft would say.
    pub verdict: Verdict,
    /// The verdict in words, which never read as all clear while the step harms a customer.
    pub headline: String,
    /// How bad the headline is. `None` if all is clear.
    pub severity: Option<Severity>,
    /// What the verdict does not cover.
    pub unchecked: Vec<Unchecked>,
    /// What the verdict rests on, what the step does to customers, and the earlier steps that are rejected.
    pub findings: Vec<Finding>,
    /// What to do instead, the least harmful first.
    pub ways_out: Vec<WayOut>,
    /// Each environment that has the app, or that the step names.
    pub environments: Vec<Reached>,
    /// For a new version, which a rename and a move to AppSource make too.
    pub release: Option<ReleaseDetails>,
    /// For a move.
    pub moving: Option<MoveDetails>,
    /// Each release that it adds, as source code, in publishing order.
    pub projects: Vec<PlannedProject>,
}

/// How a new version is validated, and what to write for it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReleaseDetails {
    /// The version that the offer in Partner Center must show.
    pub offer_version: Version,
    /// Its baselines and window, by country.
    pub markets: Vec<Market>,
    /// Each pair of versions that was compared.
    pub comparisons: Vec<Comparison>,
    /// The changes to `app.json`, one on each line.
    #[serde(skip)]
    pub manifest: Vec<String>,
    /// The changes that its sketch makes.
    #[serde(skip)]
    pub edits: Vec<SketchEdit>,
}

/// One change of a sketch, for the author to make.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SketchEdit {
    /// Such as "Mark procedure Bins.First obsolete".
    pub description: String,
    /// The declaration, for an addition.
    pub al: Option<String>,
}

impl Prediction {
    /// How many environments have each status, the most urgent first.
    pub fn tally(&self) -> BTreeMap<Status, usize> {
        let mut tally: BTreeMap<Status, usize> = BTreeMap::new();
        self.environments.iter().for_each(|environment| *tally.entry(environment.status).or_default() += 1);
        tally
    }

    /// What the verdict does not cover, in one line. `None` for a step that could not be simulated.
    pub fn unchecked_line(&self) -> Option<String> {
        (!self.unchecked.is_empty()).then(|| format!("Not checked: {}.", list(&self.unchecked)))
    }
}

impl ReleaseDetails {
    /// A line for each market, such as "everywhere: a hotfix before 2.0.0.0, validated on BC 27.0 to 27.5".
    pub fn market_lines(&self) -> impl Iterator<Item = String> {
        self.markets.iter().map(|market| {
            let kind = if market.hotfix { "a hotfix" } else { "the highest version" };
            let neighbours = match (market.previous, market.next) {
                (Some(previous), Some(next)) => format!(" between {previous} and {next}"),
                (Some(previous), None) => format!(" after {previous}"),
                (None, Some(next)) => format!(" before {next}"),
                (None, None) => String::new(),
            };
            let window = match (market.validated_from, market.validated_before) {
                (Some(from), Some(before)) => format!("validated on {}", bc_span(from, before)),
                (Some(from), None) => format!("validated on BC {from} and later"),
                (None, _) => "not validated by Microsoft".to_owned(),
            };
            format!("{}: {kind}{neighbours}, {window}", problems::place(&market.countries, self.markets.len() == 1))
        })
    }
}

impl fmt::Display for Unchecked {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::BreakingChanges => "breaking changes",
            Self::OtherEndOfMove => "the other end of a move",
            Self::Uses => "uses of what changes",
            Self::RejectedStep => "passing without a rejected step",
            Self::MicrosoftSymbols => "uses of Microsoft's apps",
            Self::Compilation => "compilation",
            Self::Affixes => "affixes",
            Self::IdRanges => "id ranges",
            Self::Permissions => "permissions",
            Self::Translations => "translations",
            Self::Signing => "signing",
        })
    }
}

impl Serialize for Unchecked {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// One for each step of the plan.
pub(crate) fn predictions(plan: &Plan) -> Vec<Prediction> {
    (0..plan.steps().len()).map(|position| prediction(plan, position)).collect()
}

pub(crate) fn prediction(plan: &Plan, position: usize) -> Prediction {
    Prediction { ways_out: ways_out(plan, position), ..without_ways_out(plan, position) }
}

/// For a form, which shows the verdict first: each way out takes a simulation of its own.
pub(crate) fn without_ways_out(plan: &Plan, position: usize) -> Prediction {
    let (matrix, step, diagnostics) = (plan.matrix(), &plan.steps()[position], plan.diagnostics_of(position));
    let applied = step.applied.as_ref().ok();
    let (headline, severity) = match applied {
        Some(_) => match plan.progress_of(position).0 {
            StepProgress::Differs => {
                ("Not as planned".to_owned(), Some(if step.is_void() { Severity::Error } else { Severity::Warning }))
            }
            progress @ (StepProgress::Shipped | StepProgress::Done) if step.verdict() != Verdict::Rejected => {
                let (words, severity) = headline(Verdict::Accepted, &diagnostics);
                (words.replacen("Accepted", &capitalized(&progress.to_string()), 1), severity)
            }
            _ => headline(step.verdict(), &diagnostics),
        },
        None => ("Cannot be simulated".to_owned(), Some(Severity::Error)),
    };
    let results = plan.results()[position].environments.par_iter();
    let mut prediction = Prediction {
        title: step.step.to_string(),
        verdict: step.verdict(),
        headline,
        severity,
        unchecked: applied.map(|applied| unchecked(matrix, applied)).unwrap_or_default(),
        findings: findings(plan, diagnostics.into_iter().chain(plan.faults_before(position))),
        ways_out: Vec::new(),
        environments: results.map(|(environment, result)| Reached::new(matrix, *environment, result)).collect(),
        release: None,
        moving: None,
        projects: applied.iter().flat_map(|own| own.details.planned()).map(|own| code::project(matrix, own)).collect(),
    };
    match (&step.step, applied.map(|applied| &applied.details)) {
        (Step::Move(request), Some(Details::Move(moving))) => {
            prediction.moving = Some(MoveDetails::of(matrix, request, moving))
        }
        (step, Some(details)) => {
            prediction.release = details.planned().first().map(|own| release_details(matrix, step, own))
        }
        (_, None) => {}
    }
    prediction
}

pub(super) fn headline(verdict: Verdict, diagnostics: &[Diagnostic]) -> (String, Option<Severity>) {
    let (word, joint, severity) = match verdict {
        Verdict::Rejected => return ("Rejected".to_owned(), Some(Severity::Error)),
        Verdict::Accepted => ("Accepted", "but", None),
        Verdict::NotChecked => ("Not checked", "and", Some(Severity::Warning)),
    };
    // The first number says which one to tell where there are several.
    let caveat = |diagnostic: &Diagnostic| match diagnostic {
        Diagnostic::Stranded { .. } => Some((0, Severity::Error, "it strands customers")),
        Diagnostic::Blocked { .. } => Some((1, Severity::Error, "it blocks customers")),
        Diagnostic::Release(own) if own.problem == Problem::RestsOnRejectedStep => {
            Some((2, Severity::Error, "it rests on a rejected step"))
        }
        Diagnostic::WouldFail { .. } => Some((3, Severity::Warning, "some cannot install it")),
        Diagnostic::Note { note: Note::ForceSyncLosesData { .. }, .. } => {
            Some((4, Severity::Warning, "it deletes data"))
        }
        Diagnostic::Release(own) if matches!(own.problem, Problem::Hidden { .. }) => {
            Some((5, Severity::Warning, "hidden by a higher version"))
        }
        Diagnostic::Note { note: Note::MoveIncomplete { .. }, .. } => {
            Some((6, Severity::Warning, "incomplete for some"))
        }
        Diagnostic::Note { note: Note::WillBeIncompatible { .. }, .. } => {
            Some((7, Severity::Warning, "it puts customers at risk"))
        }
        _ => None,
    };
    match diagnostics.iter().filter_map(caveat).min() {
        Some((_, severity, caveat)) => (format!("{word}, {joint} {caveat}"), Some(severity)),
        None => (word.to_owned(), severity),
    }
}

fn unchecked(matrix: &Matrix, applied: &AppliedStep) -> Vec<Unchecked> {
    let missed = applied
        .problems()
        .filter_map(|problem| if let Weight::NotChecked(what) = problem.weight() { Some(what) } else { None });
    let missed = missed.chain(
        applied
            .problems()
            .any(|problem| matches!(problem, Problem::NoMicrosoftSymbols(_)))
            .then_some(Unchecked::MicrosoftSymbols),
    );
    let always = applied
        .subject
        .filter(|_| !applied.details.planned().is_empty())
        .map(|(app, _)| Unchecked::always(matrix[app].scope));
    let all: BTreeSet<Unchecked> = missed.chain(always.into_iter().flatten().copied()).collect();
    all.into_iter().collect()
}

pub(super) fn sketch_edits(step: &Step) -> Vec<SketchEdit> {
    let Step::Release(submission) = step else { return Vec::new() };
    let edits = submission.sketch.iter().flatten();
    edits
        .map(|edit| SketchEdit { description: capitalized(&edit.to_string()), al: edit.al().map(str::to_owned) })
        .collect()
}

fn release_details(matrix: &Matrix, step: &Step, release: &PlannedRelease) -> ReleaseDetails {
    ReleaseDetails {
        offer_version: release.validation.offer_version,
        markets: release.validation.markets.clone(),
        comparisons: release.validation.comparisons.clone(),
        manifest: code::manifest(matrix, release),
        edits: sketch_edits(step),
    }
}
