//! The releases that cover a bug, and whom they leave out.

use serde::{Serialize, Serializer};

use super::prediction::{SketchEdit, headline, sketch_edits};
use super::{codes, environment_names, findings};
use crate::model::text::count;
use crate::model::{BcRelease, Country, Explanation, Finding, Severity, Version};
use crate::plan::results::Diagnostic;
use crate::plan::search::{self, Cover};
use crate::plan::validation::Verdict;

/// The fewest releases that put a fix within reach of every environment that a bug affects.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Coverage {
    /// The releases to ship, lowest version first.
    pub releases: Vec<Fix>,
    /// The environments that no fix can reach.
    pub unreached: Vec<Unreached>,
    /// How many environments run an affected version.
    pub affected: usize,
    /// How many of those can install an unaffected one that is published already.
    pub need_none: usize,
    /// The fixes' errors and warnings, and those about the unreached and about what later updates do.
    pub findings: Vec<Finding>,
}

/// One release that covers a bug.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Fix {
    /// Its version.
    pub version: Version,
    /// Its floor.
    pub application: BcRelease,
    /// The release whose code it starts from.
    pub builds_on: Version,
    /// Where it is sold, if not where that release is.
    pub countries: Option<Vec<Country>>,
    /// What Microsoft would say.
    pub verdict: Verdict,
    /// As [`crate::Prediction::headline`].
    #[serde(skip)]
    pub headline: String,
    /// As [`crate::Prediction::severity`].
    #[serde(skip)]
    pub severity: Option<Severity>,
    /// The labels of the environments that it serves. JSON has their number.
    #[serde(serialize_with = "as_count")]
    pub offered_to: Vec<String>,
    /// What its next version demands of it, besides the fix itself.
    #[serde(skip)]
    pub edits: Vec<SketchEdit>,
}

/// An environment that no fix can reach.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Unreached {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Why, in words.
    pub reason: String,
}

fn as_count<S: Serializer>(items: &[String], serializer: S) -> Result<S::Ok, S::Error> {
    items.len().serialize(serializer)
}

pub(crate) fn coverage(cover: &Cover) -> Coverage {
    let (plan, matrix) = (&cover.plan, cover.plan.matrix());
    let mut all = findings(plan, plan.faults_before(plan.steps().len() - cover.fixes.len()));
    let fix = |(fix, position): (&search::Fix, usize)| {
        let (step, diagnostics) = (&plan.steps()[position], plan.diagnostics_of(position));
        let (headline, severity) = headline(step.verdict(), &diagnostics);
        all.extend(findings(plan, diagnostics).into_iter().filter(|finding| finding.severity != Severity::Info));
        Fix {
            version: fix.submission.version,
            application: fix.submission.application.release(),
            builds_on: fix.builds_on,
            countries: fix.submission.countries.clone(),
            verdict: step.verdict(),
            headline,
            severity,
            offered_to: fix.serves.iter().map(|position| matrix.environments[*position].label()).collect(),
            edits: sketch_edits(&step.step),
        }
    };
    let releases: Vec<Fix> = cover.steps().map(fix).collect();
    all.extend(findings(plan, plan.unknown_apps()));
    all.extend(about_customers(cover, &codes::FIX_LOST));
    if !cover.fixes.is_empty() {
        let message = "Each fix is assumed to change only the insides of procedures, and to need the floor of the release that it builds on.";
        let assumption =
            codes::ASSUMPTION.finding(message).with_advice("Once the code is written, give it as the source.");
        all.push(assumption.about_app(&matrix[cover.app].name));
    }
    all.sort();
    all.dedup();
    Coverage {
        releases,
        unreached: unreached(cover),
        affected: cover.affected,
        need_none: cover.need_none,
        findings: all,
    }
}

pub(super) fn unreached(cover: &Cover) -> Vec<Unreached> {
    let worded = |(position, why): &(usize, search::Unreached)| {
        let environment = &cover.plan.matrix().environments[*position];
        Unreached { customer: environment.customer.clone(), name: environment.name.clone(), reason: reason(*why) }
    };
    cover.unreached.iter().map(worded).collect()
}

/// Who is left out, stranded or not checked, and under the code `relapse` who gets the bug back.
pub(super) fn about_customers(cover: &Cover, relapse: &Explanation) -> Vec<Finding> {
    let (matrix, mut warnings) = (cover.plan.matrix(), Vec::new());
    let who =
        |environments: &[usize]| (count(environments.len(), "environment"), environment_names(matrix, environments, 5));
    for (position, why) in &cover.unreached {
        let environment = &matrix.environments[*position];
        let finding = codes::UNREACHED.finding(format!("{environment} cannot be offered a fix: {}.", reason(*why)));
        warnings.push(matrix.locate(finding, environment.line));
    }
    for (version, (at, environments)) in &cover.relapses {
        let ((number, names), app) = (who(environments), &matrix[cover.app].name);
        let message = format!(
            "From BC {at}, updates carry {number} from the fix to {app} {version}, which is affected: {names}."
        );
        warnings.push(relapse.finding(message));
    }
    if !cover.unchecked.is_empty() {
        let (number, names) = who(&cover.unchecked);
        let message = format!(
            "Whether the data of {number} survives installing the fix is not checked, for want of symbols: {names}."
        );
        warnings.push(codes::NOT_CHECKED.finding(message));
    }
    let stranded = cover.stranded.clone().into_iter().map(|((version, blockers), environments)| Diagnostic::Stranded {
        release: (cover.app, version),
        blockers,
        environments,
    });
    let warnings = warnings.into_iter().map(|finding: Finding| finding.about_app(&matrix[cover.app].name));
    warnings.chain(findings(&cover.plan, stranded)).collect()
}

fn reason(why: search::Unreached) -> String {
    use search::Unreached::*;
    match why {
        NothingInstallable => {
            "no release of the app is installable there today, so a fix has nothing to build on".to_owned()
        }
        NoFreeVersion { above, below: Some(below) } => format!("no version is free above {above} and below {below}"),
        NoFreeVersion { above, below: None } => format!("no version is free above {above}"),
        NoFix { base } => format!("the line of {base} gets no release"),
        FixFails { base } => format!("a fix on {base} would fail to install there, or lose stored data"),
        OfferFails { offer } => format!("the unaffected {offer} would fail to install there, or lose stored data"),
        Hidden { base, by } => format!("a fix on {base} would be hidden by {by}, which it cannot install"),
        PastWindow { base } => {
            format!("a fix on {base} would end before its BC release, and it cannot install the next version")
        }
    }
}
