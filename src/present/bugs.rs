//! Who has the matrix's bugs today, and when each is rid of them.

use jiff::civil::Date;
use serde::Serialize;

use super::{codes, environment_names};
use crate::model::text::{count, some_of};
use crate::model::{AppKey, BcRelease, Bug, Environment, Exposure, Finding, Matrix, Version};
use crate::plan::results::{Plan, Sufferer};

/// A bug of the matrix, after the plan's last step.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct KnownBug {
    /// The app that has it.
    pub app: String,
    /// Its name.
    pub name: String,
    /// How many environments have it today.
    pub affected: usize,
    /// How many more may have it.
    pub not_checked: usize,
    /// The listed versions that have it.
    pub releases: Vec<Version>,
    /// Those that have it or may have it.
    pub environments: Vec<Exposed>,
}

/// An environment that has a bug today, or may have it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Exposed {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// The version that it runs.
    pub runs: Version,
    /// Whether that is known to have the bug.
    pub checked: bool,
    /// The update that rids it of the bug for good, if one on its path does.
    pub rid_at: Option<BcRelease>,
    /// The first day on which that update can be had.
    pub rid_on: Option<Date>,
    /// The version that the update brings.
    pub rid_by: Option<Version>,
    /// A version without the bug that it can install today.
    pub can_install: Option<Version>,
}

impl Exposed {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }
}

pub(super) fn known_bugs(plan: &Plan) -> Vec<KnownBug> {
    let matrix = plan.matrix();
    let exposed = |Sufferer { position, runs, is_certain, rid, offer }| Exposed {
        customer: matrix.environments[position].customer.clone(),
        name: matrix.environments[position].name.clone(),
        runs,
        checked: is_certain,
        rid_at: rid.map(|(bc, _)| bc),
        rid_on: rid.map(|(bc, _)| plan.paths()[position].day_of(bc).max(plan.settings.today)),
        rid_by: rid.map(|(_, version)| version),
        can_install: offer,
    };
    let known = |(app, _, bug): (AppKey, usize, &Bug)| {
        let environments: Vec<Exposed> = plan.sufferers(app, bug).into_iter().map(exposed).collect();
        let affected = environments.iter().filter(|environment| environment.checked).count();
        let versions = matrix[app].releases.iter().map(|release| release.version);
        KnownBug {
            app: matrix[app].name.clone(),
            name: bug.name.clone(),
            affected,
            not_checked: environments.len() - affected,
            releases: versions.filter(|version| bug.exposure(&matrix[app], *version) == Exposure::Affected).collect(),
            environments,
        }
    };
    plan.bugs().map(known).collect()
}

pub(super) fn loses_fix(
    matrix: &Matrix,
    (app, position): (AppKey, usize),
    (from, to): (Version, Version),
    at: Option<BcRelease>,
    environments: &[usize],
) -> Finding {
    let (name, bug) = (&matrix[app].name, &matrix[app].bugs[position]);
    let whom = at.map(|at| {
        format!(
            " From BC {at}, that happens to {}: {}.",
            count(environments.len(), "environment"),
            environment_names(matrix, environments, 5)
        )
    });
    let message = format!(
        "The update from {name} {from} to {to} brings back the bug \"{}\".{}",
        bug.name,
        whom.unwrap_or_default()
    );
    matrix.locate(codes::LOSES_FIX.finding(message).about_app(name), bug.line)
}

pub(super) fn not_checked(matrix: &Matrix, (app, position): (AppKey, usize), versions: &[Version]) -> Finding {
    let (name, bug) = (&matrix[app].name, &matrix[app].bugs[position]);
    let (cause, advice) = match (&bug.findings.fault, versions) {
        (Some(fault), _) => {
            (fault.clone(), "Give each release a source in git, or give the bug `affects` and no `commits`.")
        }
        (None, []) => (
            "`affects` names no version that is listed or installed".to_owned(),
            "A version alone is that one version: write 1.2.* for its whole line.",
        ),
        (None, _) => (
            format!(
                "for {}, the code is not in git, or is neither as before the fix nor as after it",
                some_of(versions, 4)
            ),
            "Look at that code, and give the bug `affects` in the place of `commits`.",
        ),
    };
    let message = format!("Who has the bug \"{}\" in {name} is not known for sure: {cause}.", bug.name);
    matrix.locate(codes::NOT_CHECKED.finding(message).with_advice(advice).about_app(name), bug.line)
}
