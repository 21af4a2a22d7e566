//! From diagnostics to findings.

use std::collections::BTreeSet;

use super::paths::Block;
use super::{codes, environment_names, problems, release_name, updates};
use crate::model::text::{count, list, some_of};
use crate::model::{Finding, Matrix};
use crate::plan::results::{Diagnostic, Plan};
use crate::plan::steps::moves::Dependent;
use crate::plan::updates::{Blocker, Note};
use crate::plan::validation::Weight;

/// In order of severity and code, each once.
pub(crate) fn findings(plan: &Plan, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Vec<Finding> {
    let mut findings: Vec<Finding> =
        diagnostics.into_iter().filter_map(|diagnostic| finding(plan, &diagnostic)).collect();
    findings.sort();
    findings.dedup();
    findings
}

fn finding(plan: &Plan, diagnostic: &Diagnostic) -> Option<Finding> {
    let matrix = plan.matrix();
    let who =
        |environments: &[usize]| (count(environments.len(), "environment"), environment_names(matrix, environments, 5));
    let loses_data = |finding: Finding, blockers: &[Blocker]| Finding {
        schema: blockers.iter().any(|own| !own.cause.losses().is_empty()),
        ..finding
    };
    Some(match diagnostic {
        Diagnostic::Release(diagnostic) => problems::finding(plan.context(), diagnostic),
        Diagnostic::Dependent(dependent) => of_dependent(matrix, dependent),
        Diagnostic::Blocked { environment: position } => {
            let environment = &matrix.environments[*position];
            let Block { at, app, reason, remedy, consequence, .. } =
                Block::of(matrix, environment, &plan.paths()[*position])?;
            let finding =
                codes::BLOCKED.finding(format!("{environment} cannot update to BC {at}: {reason}. {consequence}"));
            matrix.locate(finding.with_advice(remedy).about_app(&app), environment.line)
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
                    .with_advice("Give each installed version a `source`, and mend any file that `check` cannot read."),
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
        Note::WillBeRemoved { faults, .. } => faults.iter().find_map(super::uses::reason),
        Note::MoveIncomplete { moved, .. } => {
            moved.first().map(|first| format!("Have them install {} first.", updates::other_end(matrix, first)))
        }
        _ => None,
    };
    let finding =
        Finding { app: app.map(|app| matrix[app].name.clone()), advice: advice.or(finding.advice), ..finding };
    matrix.locate(finding, environments.first().and_then(|first| matrix.environments[*first].line))
}

fn of_dependent(matrix: &Matrix, Dependent { app, versions, needs, users }: &Dependent) -> Finding {
    let (subject, owner) = (format!("{} {}", matrix[*app].name, some_of(versions, 3)), &matrix[needs.0].name);
    let finding = match users {
        Some(users) => codes::MOVE_BREAKS_DEPENDENT.finding(format!(
            "{subject} would break: it cannot see {owner}, and uses what moves there in {}.",
            list(users)
        )),
        None => codes::NOT_CHECKED
            .finding(format!("{subject} cannot see {owner}. Whether it uses what moves there is not checked.")),
    };
    finding
        .about_app(&matrix[*app].name)
        .with_advice(format!("Give it a dependency on {}.", release_name(matrix, *needs)))
}
