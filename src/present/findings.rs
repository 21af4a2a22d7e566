//! From diagnostics to findings.

use std::collections::BTreeSet;

use super::paths::Block;
use super::{bugs, codes, concerns, environment_names, problems, release_name, updates, uses};
use crate::model::text::{count, list, some_of};
use crate::model::{Finding, Matrix, Severity};
use crate::plan::results::{Diagnostic, Plan};
use crate::plan::steps::moves::Dependent;
use crate::plan::updates::{Blocker, Note};
use crate::plan::validation::Weight;
use crate::uses::Fault;

/// In order of severity and code, each once.
pub(crate) fn findings(plan: &Plan, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Finding> {
    let worded = |diagnostic: Diagnostic| match &diagnostic {
        Diagnostic::Dependent(dependent) => of_dependent(plan.matrix(), dependent),
        other => Vec::from_iter(finding(plan, other)),
    };
    let mut findings: Vec<Finding> = diagnostics.into_iter().flat_map(worded).collect();
    findings.sort();
    // Each release of a move has the same note about Microsoft's symbols.
    findings.dedup_by(|later, first| {
        let is_same_note = later.severity == Severity::Info && later.file.is_none() && later.message == first.message;
        is_same_note
            || (later.message == first.message && Finding { history: first.history, ..later.clone() } == *first)
    });
    findings
}

fn finding(plan: &Plan, diagnostic: &Diagnostic) -> Option<Finding> {
    let matrix = plan.matrix();
    let who =
        |environments: &[usize]| (count(environments.len(), "environment"), environment_names(matrix, environments, 5));
    let loses_data = |finding: Finding, blockers: &[Blocker]| Finding {
        schema: blockers.iter().any(|own| !own.cause.losses().is_empty()),
        evidence: blockers.iter().flat_map(concerns::evidence).collect(),
        ..finding
    };
    Some(match diagnostic {
        Diagnostic::Release(diagnostic) => problems::finding(plan.context(), diagnostic),
        Diagnostic::History(diagnostic) => Finding { history: true, ..problems::finding(plan.context(), diagnostic) },
        Diagnostic::Dependent(_) => return None,
        Diagnostic::LosesFix { bug, from, to, at, environments } => {
            bugs::loses_fix(matrix, *bug, (*from, *to), *at, environments)
        }
        Diagnostic::BugNotChecked { bug, versions } => bugs::not_checked(matrix, *bug, versions),
        Diagnostic::Blocked { environment: position } => {
            let environment = &matrix.environments[*position];
            let Block { at, app, reason, remedy, consequence, .. } =
                Block::of(matrix, environment, &plan.paths()[*position])?;
            let finding =
                codes::BLOCKED.finding(format!("{environment} cannot update to BC {at}: {reason}. {consequence}"));
            let evidence = plan.paths()[*position].blockers().iter().flat_map(concerns::evidence).collect();
            matrix.locate(Finding { evidence, ..finding.with_advice(remedy).about_app(&app) }, environment.line)
        }
        Diagnostic::DevOutsideSandbox { environment, app } => {
            let (environment, app) = (&matrix.environments[*environment], &matrix[*app].name);
            let message = format!("{environment} is no sandbox, and has the DEV extension {app}.");
            matrix.locate(codes::DEV_IN_PRODUCTION.finding(message).about_app(app), environment.line)
        }
        Diagnostic::Note { note, environments } => of_note(matrix, note, environments),
        Diagnostic::Stranded { release: (app, version), blockers, environments } => {
            let ((number, names), cause) = (who(environments), updates::blockers(matrix, blockers));
            let finding = codes::STRANDS_CUSTOMERS
                .finding(format!("{number} could not update after taking {version}: {cause}. {names}."));
            loses_data(
                finding.with_advice(updates::remedy(matrix, blockers, None)).about_app(&matrix[*app].name),
                blockers,
            )
        }
        Diagnostic::WouldFail { release: (app, version), blockers, environments } => {
            let ((number, names), cause) = (who(environments), updates::blockers(matrix, blockers));
            let finding =
                codes::UPDATE_WOULD_FAIL.finding(format!("{number} cannot take {version}: {cause}. {names}."));
            let is_about_data = blockers.iter().any(|blocker| !blocker.cause.losses().is_empty());
            let finding = if is_about_data {
                finding
            } else {
                finding.with_advice("Raise the release's dependency, if it needs a newer one. Or else mend it, or the app that it is at odds with.")
            };
            loses_data(finding.about_app(&matrix[*app].name), blockers)
        }
        Diagnostic::StatusDependsOnSchedule { release, straight_to, usual, straight, environments } => {
            let ((number, names), subject) = (who(environments), release_name(matrix, *release));
            let message = format!(
                "{subject} is `{usual}` for {number} assumed to take every release, and `{straight}` on going straight to BC {straight_to}: {names}."
            );
            codes::DEPENDS_ON_SCHEDULE.finding(message).about_app(&matrix[release.0].name)
        }
        Diagnostic::NotCompiled { environments, majors } => {
            let cause = match majors.is_empty() {
                true => "an app, or one that it uses, lacks symbols or readable source".to_owned(),
                false => format!("Microsoft's symbols are missing for BC {}", list(majors)),
            };
            let paths = count(environments.len(), "path");
            let finding = codes::COMPILE_NOT_CHECKED
                .finding(format!("On {paths}, whether each app still compiles is not checked in full: {cause}."));
            match majors.is_empty() {
                true => finding
                    .with_advice("Give each installed version a `source`, mend any file that `check` cannot read, and run `bcplan fetch` for those from a feed."),
                false => finding,
            }
        }
        Diagnostic::StepRejected { step } => {
            let own = &plan.steps()[*step];
            let errors = own
                .applied
                .iter()
                .flat_map(|applied| &applied.diagnostics)
                .filter(|each| each.problem.weight() == Weight::Error);
            let reasons: BTreeSet<&str> = errors.map(|each| problems::finding(plan.context(), each).code).collect();
            codes::STEP_REJECTED.finding(format!(
                "Step {}, {}, is rejected ({}). The results show what would happen if it shipped.",
                step + 1,
                own.step,
                list(reasons)
            ))
        }
        Diagnostic::StepFailed { step } => {
            let (own, number) = (&plan.steps()[*step], step + 1);
            codes::STEP_FAILED.finding(format!(
                "Step {number}, {}, cannot be simulated: {}",
                own.step,
                own.applied.as_ref().err()?
            ))
        }
    })
}

fn of_note(matrix: &Matrix, note: &Note, environments: &[usize]) -> Finding {
    let (code, app, text) = updates::note(matrix, note);
    let finding = code.finding(format!("{}: {text}", environment_names(matrix, environments, 3)));
    let advice = match note {
        Note::WillBeRemoved { faults, .. } => faults.iter().find_map(uses::reason),
        Note::MoveIncomplete { moved, .. } => moved
            .first()
            .map(|first| format!("Have them install {} as soon as they can.", updates::other_end(matrix, first))),
        _ => None,
    };
    let evidence = concerns::of_faults(note.faults());
    let finding = Finding {
        app: app.map(|app| matrix[app].name.clone()),
        advice: advice.or(finding.advice),
        evidence,
        ..finding
    };
    matrix.locate(finding, environments.first().and_then(|first| matrix.environments[*first].line))
}

/// One for each use that fails.
fn of_dependent(matrix: &Matrix, Dependent { app, versions, needs, faults }: &Dependent) -> Vec<Finding> {
    let (subject, owners) = (
        format!("{} {}", matrix[*app].name, some_of(versions, 3)),
        list(needs.iter().map(|(app, _)| &matrix[*app].name)),
    );
    let (cause, advice) = match &needs[..] {
        [] => (String::new(), "Publish a version of it that does without.".to_owned()),
        _ => (
            format!(", since it cannot see {owners}"),
            format!("Give it a dependency on {}.", list(needs.iter().map(|need| release_name(matrix, *need)))),
        ),
    };
    let broken = |fault: &Fault| {
        let message =
            format!("{subject} would break{cause}: {} ({}).", uses::clause(fault), fault.code.explanation().code);
        Finding {
            symbol: Some(fault.symbol.clone()),
            ..codes::MOVE_BREAKS_DEPENDENT.finding(message).at(fault.location.clone())
        }
    };
    let unknown = || {
        codes::NOT_CHECKED
            .finding(format!("{subject} cannot see {owners}. Whether it uses what moves there is not checked."))
    };
    let findings: Vec<Finding> =
        faults.as_ref().map_or_else(|| vec![unknown()], |faults| faults.iter().map(broken).collect());
    findings.into_iter().map(|finding| finding.about_app(&matrix[*app].name).with_advice(&advice)).collect()
}
