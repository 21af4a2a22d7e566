//! What came of taking a fix to each line.

use serde::Serialize;

use super::coverage::{self, Unreached};
use super::prediction::headline;
use super::{Reached, codes, findings};
use crate::disk::git::{Commit, short};
use crate::model::text::{count, list, some_of};
use crate::model::{Environment, Finding, Severity, Version, display_as_serialized};
use crate::pick::{Clash, Presence};
use crate::plan::search::{Backport, Cover, Line, Outcome};
use crate::plan::steps::Status;
use crate::plan::validation::Verdict;

/// A fix, on each line of the apps that it changes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Backported {
    /// The fix, the oldest commit first.
    pub commits: Vec<CommitName>,
    /// By app, and lowest version first.
    pub lines: Vec<PortedLine>,
    /// The environments that one of the new releases serves.
    pub environments: Vec<Served>,
    /// Those that have the bug, and that no fix can reach.
    pub unreached: Vec<Unreached>,
    /// Those of every line, and those about the customers.
    pub findings: Vec<Finding>,
}

/// A commit.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CommitName {
    /// Its whole id.
    pub commit: String,
    /// The first line of its message.
    pub subject: String,
}

/// What a line needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LineState {
    /// The fix merges into it.
    Picked,
    /// Its code has the fix already.
    HasFix,
    /// It never had the code that the fix changes, or is outside the given range.
    NotAffected,
    /// Someone has to take the fix there by hand.
    Conflict,
    /// Its code is not in the repository.
    NotChecked,
}

display_as_serialized!(LineState);

/// One line of one app.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PortedLine {
    /// The app's name.
    pub app: String,
    /// The branch, or else the tag or commit, that the fix goes onto.
    pub onto: Option<String>,
    /// The release that it builds on.
    pub builds_on: Option<Version>,
    /// That of its new release or, if it needs none, of the one that it has.
    pub version: Option<Version>,
    /// What it needs.
    pub state: LineState,
    /// What that is known from, as a sentence.
    pub evidence: String,
    /// The files that do not merge, from the repository's root.
    pub conflicts: Vec<String>,
    /// Each place in them.
    pub clashes: Vec<ConflictPlace>,
    /// Earlier commits that would clear the conflicts, or that add what the fix uses.
    pub needs: Vec<CommitName>,
    /// What Microsoft would say to its new release.
    pub verdict: Option<Verdict>,
    /// As [`crate::Prediction::headline`].
    #[serde(skip)]
    pub headline: Option<(String, Option<Severity>)>,
    /// That release's turn to be submitted, from 1.
    pub submit: Option<usize>,
    /// That release's findings.
    pub findings: Vec<Finding>,
    /// The branch that was written for it.
    pub branch: Option<String>,
    /// That branch's commit.
    pub commit: Option<String>,
}

/// A place where a fix does not merge.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ConflictPlace {
    /// From the repository's root.
    pub path: String,
    /// What is in the way, as a sentence.
    pub reason: String,
    /// Both sides between git's markers, where there are two.
    pub lines: String,
}

/// What a new release means for an environment.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Served {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// The app's name.
    pub app: String,
    /// The release.
    pub version: Version,
    /// What becomes of it.
    pub status: Status,
    /// What it has to do.
    pub action: Option<String>,
}

impl Served {
    /// "Contoso", or "Contoso (Test)" for any environment but Production.
    pub fn label(&self) -> String {
        Environment::label_of(&self.customer, &self.name)
    }

    pub(crate) fn new(reached: &Reached, app: &str, version: Version) -> Self {
        let Reached { customer, name, status, action, .. } = reached.clone();
        Self { customer, name, app: app.to_owned(), version, status, action }
    }
}

impl std::fmt::Display for CommitName {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} {}", short(&self.commit), self.subject)
    }
}

pub(crate) fn commit_name(commit: &Commit) -> CommitName {
    CommitName { commit: commit.id.clone(), subject: commit.subject().to_owned() }
}

pub(crate) fn backported(backport: &Backport) -> Backported {
    let (plan, matrix) = (&backport.plan, backport.plan.matrix());
    let first_step = backport.lines.iter().filter_map(|line| line.step).min().unwrap_or(plan.steps().len());
    let lines: Vec<PortedLine> = backport.lines.iter().map(|line| ported(backport, line, first_step)).collect();
    let mut all = findings(plan, plan.faults_before(first_step).chain(plan.unknown_apps()));
    all.extend(lines.iter().flat_map(|line| line.findings.iter().cloned()));
    all.extend(backport.covers.iter().flat_map(|cover| coverage::about_customers(cover, &codes::LOSES_FIX)));
    if !backport.other_apps.is_empty() {
        let finding = codes::NOT_CHECKED
            .finding(format!("The fix also changes {}, which is left out.", list(&backport.other_apps)));
        all.push(finding.with_advice("Leave --app out to take it along."));
    }
    all.sort();
    all.dedup();
    let served = |cover: &Cover| -> Vec<Served> {
        let of_fix =
            cover.fixes.iter().flat_map(|fix| fix.serves.iter().map(|position| (fix.submission.version, *position)));
        let served = |(version, position): (Version, usize)| {
            let step =
                backport.lines.iter().find(|line| (line.app, line.version) == (cover.app, Some(version)))?.step?;
            let reached = Reached::new(matrix, position, plan.results()[step].of_environment(position)?);
            Some(Served::new(&reached, &matrix[cover.app].name, version))
        };
        of_fix.filter_map(served).collect()
    };
    Backported {
        commits: backport.commits.iter().map(commit_name).collect(),
        lines,
        environments: backport.covers.iter().flat_map(served).collect(),
        unreached: backport.covers.iter().flat_map(coverage::unreached).collect(),
        findings: all,
    }
}

fn ported(Backport { plan, .. }: &Backport, line: &Line, first_step: usize) -> PortedLine {
    let (app, diagnostics) =
        (&plan.matrix()[line.app].name, line.step.map(|step| plan.diagnostics_of(step)).unwrap_or_default());
    let verdict = line.step.map(|step| plan.steps()[step].verdict());
    let conflicts = line.pick().map_or(&[][..], |pick| &pick.conflicts);
    let state = match &line.outcome {
        Outcome::NotInGit => LineState::NotChecked,
        Outcome::OutsideRange | Outcome::Clear { presence: Presence::NeverHad(_), .. } => LineState::NotAffected,
        Outcome::Clear { .. } => LineState::HasFix,
        Outcome::Picked { .. } if line.has_conflicts() => LineState::Conflict,
        Outcome::Picked { .. } => LineState::Picked,
    };
    let mut ported = PortedLine {
        app: app.clone(),
        onto: line.onto.as_ref().map(|onto| onto.name.clone()),
        builds_on: line.base,
        version: line.version.or(line.base),
        state,
        evidence: evidence(line),
        conflicts: conflicts.iter().map(|conflict| conflict.path.clone()).collect(),
        clashes: conflicts
            .iter()
            .flat_map(|conflict| conflict.clashes.iter().map(|clash| conflict_place(&conflict.path, clash)))
            .collect(),
        needs: line.needs.iter().map(commit_name).collect(),
        verdict,
        headline: verdict.map(|verdict| headline(verdict, &diagnostics)),
        submit: line.step.map(|step| step - first_step + 1),
        findings: findings(plan, diagnostics),
        branch: None,
        commit: None,
    };
    let about_line = about_line(line, &ported);
    ported.findings.extend(about_line.into_iter().map(|finding| finding.about_app(app)));
    ported.findings.sort();
    ported
}

fn about_line(line: &Line, ported: &PortedLine) -> Vec<Finding> {
    let base = ported.builds_on.map(|base| format!(" {base}")).unwrap_or_default();
    let name =
        format!("{}{base}{}", ported.app, ported.onto.as_ref().map(|onto| format!(" on {onto}")).unwrap_or_default());
    let mut all: Vec<Finding> = Vec::new();
    match ported.state {
        LineState::Conflict => {
            let files = if ported.conflicts.is_empty() {
                String::new()
            } else {
                format!(", in {}", some_of(&ported.conflicts, 3))
            };
            all.push(codes::PICK_CONFLICT.finding(format!("The fix does not merge into {name}{files}.")));
        }
        LineState::NotChecked => all.push(
            codes::NOT_CHECKED
                .finding(format!("Whether {name} has the bug is not checked: no commit is known to hold it."))
                .with_advice("Give the release a source in git, or name its branch with --onto."),
        ),
        LineState::Picked if line.step.is_none() => {
            all.push(
                codes::PICK_CONFLICT
                    .finding(format!("No version is free for a fix on {name}."))
                    .with_advice("Take the fix to the next higher release instead."),
            );
        }
        _ => {}
    }
    if let Outcome::Clear {
        presence: Presence::Has { unsure: Some(place), .. } | Presence::Reworked { place, .. },
        ..
    } = &line.outcome
    {
        let finding = codes::NOT_CHECKED
            .finding(format!("{name} has a port of the fix, but whether that mends {place} is not checked."));
        all.push(finding.with_advice("Read that code, which is neither as before the fix nor as after it."));
    }
    if !line.left_out.is_empty() {
        all.push(
            codes::PICK_INCOMPLETE
                .finding(format!("On {name}, the fix's changes to {} are left out.", some_of(&line.left_out, 3))),
        );
    }
    all
}

fn evidence(line: &Line) -> String {
    let presence = match &line.outcome {
        Outcome::NotInGit => return "No commit is known to hold its code.".to_owned(),
        Outcome::OutsideRange => {
            return "It is outside the range of affected versions; its code was not read.".to_owned();
        }
        Outcome::Clear { presence, .. } | Outcome::Picked { presence, .. } => presence,
    };
    let found = match presence {
        Presence::Has { changes, unsure: Some(place), .. } => {
            format!("Its code has {} of the fix, and is written otherwise in {place}.", count(*changes, "change"))
        }
        Presence::Has { changes: 0, .. } => "The fix only takes code away, and it has none of that.".to_owned(),
        Presence::Has { changes: 1, is_adapted: false, .. } => "Its code has the fix's one change.".to_owned(),
        Presence::Has { changes, is_adapted: false, .. } => {
            format!("Its code has all {changes} of the fix's additions.")
        }
        Presence::Has { changes, .. } => format!(
            "Its code has {} of the fix, adapted, and lacks none that has a place there.",
            count(*changes, "change")
        ),
        _ if line.pick().is_none() && presence.has_bug().is_none() => "Picking the fix changes nothing.".to_owned(),
        Presence::Reworked { commit, place } => {
            format!("It had all of the fix in {}, and {place} has changed since.", short(commit))
        }
        Presence::Partly(place) => format!("It has some of the fix, but not the change to {place}."),
        Presence::Lacks(place) => format!("It lacks the change to {place}."),
        Presence::Differs(place) => {
            format!("It may have the bug: {place} is neither as before the fix nor as after it.")
        }
        Presence::NeverHad(place) => format!("It has none of the code that the fix changes, such as {place}."),
        Presence::MayHaveMoved { absent, from } => {
            format!("It may have the bug: it lacks {absent}, whose code may have come from {from}.")
        }
        Presence::NoCode => "The fix changes no AL, and picking it changes files.".to_owned(),
    };
    match &line.outcome {
        Outcome::Clear { is_shipped: false, .. } => format!("{found} No release is known to have shipped that."),
        Outcome::Picked { pick, .. } if pick.conflicts.is_empty() && !pick.merged_by_structure.is_empty() => {
            format!(
                "{found} git conflicts in {}, which is merged by its declarations.",
                some_of(&pick.merged_by_structure, 2)
            )
        }
        _ => found,
    }
}

fn conflict_place(path: &str, clash: &Clash) -> ConflictPlace {
    let (reason, lines) = match clash {
        Clash::BothChanged { place, lines } => (format!("Both the line and the fix change {place}."), lines.clone()),
        Clash::Absent(place) => (format!("The fix changes {place}, which the line lacks."), String::new()),
        Clash::Reordered(place) => (format!("The fix changes the order in {place}."), String::new()),
    };
    ConflictPlace { path: path.to_owned(), reason, lines }
}
