//! What came of a what-if step, in parts that each front end puts together.

use std::fmt::Display;

use super::impact::{Impact, explained};
use super::{Line, Prose, Tone, findings};
use crate::model::Severity;
use crate::model::text::{capitalized, count, list, some_of};
use crate::plan::cover::Cover;
use crate::plan::moves::MoveOutcome;
use crate::plan::{Outcome, ReleaseOutcome, Stage, Verdict, codes};

/// The verdict in words, which never reads as all clear while the step harms a customer.
pub(crate) fn verdict(stage: &Stage) -> (Tone, String) {
    let word = match (&stage.outcome, stage.verdict) {
        (Outcome::Failed, _) => return (Tone::Bad, "Cannot be simulated".to_owned()),
        (_, Verdict::Rejected) => return (Tone::Bad, "Rejected".to_owned()),
        (_, Verdict::Accepted) => "Accepted",
        (_, Verdict::NotChecked) => "Not checked",
    };
    let has = |code: &str| stage.findings.iter().any(|finding| finding.code == code);
    let caveats = [
        (codes::STRANDS_CUSTOMERS.code, Tone::Bad, "it strands customers"),
        (codes::BLOCKED.code, Tone::Bad, "it blocks customers"),
        (codes::UPDATE_WOULD_FAIL.code, Tone::Caution, "some cannot install it"),
        (codes::HIDDEN_RELEASE.code, Tone::Caution, "hidden by a higher version"),
        (codes::MOVE_INCOMPLETE.code, Tone::Caution, "incomplete for some"),
    ];
    let joint = if stage.verdict == Verdict::Accepted { "but" } else { "and" };
    match caveats.into_iter().find(|(code, ..)| has(code)) {
        Some((_, tone, caveat)) => (tone, format!("{word}, {joint} {caveat}")),
        None => (stage.verdict.into(), word.to_owned()),
    }
}

/// "automatic 4  offered 5  never 44".
pub(crate) fn tally(line: &mut Line, stage: &Stage) {
    let counts: Vec<(Tone, String, usize)> = match &stage.outcome {
        Outcome::Release(outcome) => {
            outcome.tally().map(|(reach, number)| (reach.into(), reach.to_string(), number)).into()
        }
        Outcome::Move(outcome) => {
            outcome.tally().map(|(word, number)| (Impact::of_fate(word).tone, word.to_owned(), number)).into()
        }
        Outcome::Failed => return,
    };
    let mut counts = counts.into_iter().filter(|(.., number)| *number > 0).peekable();
    if counts.peek().is_none() {
        line.faint("no environment has the app");
    }
    while let Some((tone, word, number)) = counts.next() {
        line.add(tone, format_args!("{word} {number}")).plain(if counts.peek().is_some() { "  " } else { "" });
    }
}

/// The verdict, who is reached, and what the verdict rests on.
pub(crate) fn summary(stage: &Stage) -> Prose {
    let mut prose = Prose::default();
    let (tone, words) = verdict(stage);
    prose.line().signed(tone).add(tone, words);
    match &stage.outcome {
        Outcome::Release(outcome) => release_summary(&mut prose, stage, outcome),
        Outcome::Move(outcome) => move_summary(&mut prose, stage, outcome),
        Outcome::Failed => {}
    }
    prose
}

fn release_summary(prose: &mut Prose, stage: &Stage, outcome: &ReleaseOutcome) {
    tally(prose.line(), stage);
    let reasons: Vec<String> =
        outcome.reasons_for_never().iter().map(|(reason, number)| format!("{reason} ({number})")).collect();
    if !reasons.is_empty() {
        prose.line().faint("never: ").hang().faint(reasons.join(", "));
    }
    let validation = &outcome.validation;
    prose.gap();
    for market in &validation.markets {
        prose.line().plain(capitalized(&market.describe(&validation.markets)));
    }
    for comparison in &validation.comparisons {
        let line = prose
            .line()
            .signed(comparison.verdict.into())
            .plain(format_args!("{} → {}", comparison.old, comparison.new));
        line.faint(if comparison.verdict == Verdict::NotChecked { "  not checked" } else { "" });
    }
}

fn move_summary(prose: &mut Prose, stage: &Stage, outcome: &MoveOutcome) {
    let (matrix, plan) = (stage.matrix(), &outcome.plan);
    tally(prose.line(), stage);
    prose.gap().line().plain(format_args!("Direction: {}, on BC {}", plan.direction, plan.floor));
    if !plan.companions.is_empty() {
        prose.line().plain("Companions: ").hang().plain(list(&plan.companions));
    }
    for (number, release) in (1..).zip(&plan.releases) {
        let line = prose
            .line()
            .signed(release.verdict.into())
            .plain(format_args!("{number}. {} {}", matrix[release.app].name, release.version));
        line.add(Tone::Planned, format_args!(" {}", release.change));
        line.faint(if release.floor == plan.floor { String::new() } else { format!(" on BC {}", release.floor) });
    }
}

/// The ways out, each after the key or number that `label` gives its position.
pub(crate) fn ways_out<L: Display>(prose: &mut Prose, stage: &Stage, label: impl Fn(usize) -> L) {
    if !stage.ways_out.is_empty() {
        prose.heading(if stage.ways_out.len() == 1 { "Way out" } else { "Ways out" });
    }
    for (position, way) in stage.ways_out.iter().enumerate() {
        let line = prose.line().add(Tone::Accent, format_args!("{} ", label(position))).hang().plain(&way.label);
        way.verdict.into_iter().for_each(|verdict| _ = line.add(verdict.into(), format_args!(" ({verdict})")));
    }
}

/// At most so many findings. Notes take one line each.
pub(crate) fn add_findings(prose: &mut Prose, stage: &Stage, most: usize) {
    prose.gap();
    for finding in stage.findings.iter().take(most) {
        match finding.severity {
            Severity::Info => _ = prose.line().signed(Tone::Faint).faint(&finding.message),
            _ => findings::add(prose, finding),
        }
    }
    if stage.findings.len() > most {
        prose.line().faint(format_args!("and {} more, under Findings", stage.findings.len() - most));
    }
}

/// What to write and submit.
pub(crate) fn instructions(prose: &mut Prose, stage: &Stage) {
    let matrix = stage.matrix();
    let manifest = |prose: &mut Prose, lines: &[String]| {
        prose.indented(2).faint(if lines.is_empty() { "app.json is as it should be" } else { "app.json" });
        prose.block(4, Tone::Accent, &lines.join("\n"));
    };
    match (&stage.outcome, &stage.step) {
        (Outcome::Release(outcome), crate::plan::Step::Release(submission)) => {
            prose.heading("To write");
            manifest(prose, &outcome.manifest);
            for edit in submission.sketch.iter().flatten() {
                prose.indented(2).plain(capitalized(&edit.to_string()));
                prose.block(4, Tone::Accent, edit.al().unwrap_or_default());
            }
        }
        (Outcome::Move(MoveOutcome { plan, .. }), _) => {
            prose
                .heading("Publishing order")
                .faint(" for a sandbox or on-premises, with dependencyPublishingOption = Ignore");
            for (number, release) in (1..).zip(&plan.releases) {
                let title = format_args!("{number}. {} {}", matrix[release.app].name, release.version);
                prose.heading(title).add(Tone::Planned, format_args!(" {}", release.change));
                manifest(prose, &release.manifest);
                prose.indented(2).faint("AL");
                prose.block(4, Tone::Accent, &release.al);
            }
            prose.heading("AppSource submissions");
            for (number, submission) in (1..).zip(plan.submissions(matrix)) {
                prose.indented(2).plain(format_args!("{number}. ")).hang().plain(submission);
            }
        }
        _ => {}
    }
}

/// A line for each environment that the step concerns.
pub(crate) fn environments(prose: &mut Prose, stage: &Stage) {
    let concerned = stage.matrix().environments.iter().enumerate();
    let mut concerned: Vec<_> =
        concerned.filter_map(|(position, environment)| Some((environment, explained(stage, position)?))).collect();
    concerned.sort_by_key(|(_, (impact, _))| impact.urgency());
    if !concerned.is_empty() {
        prose.heading("Environments");
    }
    for (environment, (impact, reason)) in concerned {
        let line = prose.indented(2).add(impact.tone, format_args!("{:12}", impact.word)).hang();
        line.plain(environment.label()).faint(format_args!(": {reason}"));
    }
}

/// The releases that cover a bug, and whom they leave out.
pub(crate) fn cover(cover: &Cover) -> Prose {
    let (matrix, mut prose) = (cover.scenario.matrix(), Prose::default());
    let served: usize = cover.fixes.iter().map(|fix| fix.serves.len()).sum();
    let rejected = cover.stages().filter(|stage| stage.verdict == Verdict::Rejected).count();
    let tones =
        || cover.stages().map(|stage| verdict(stage).0).chain((!cover.unreached.is_empty()).then_some(Tone::Caution));
    let tone =
        [Tone::Bad, Tone::Caution].into_iter().find(|worst| tones().any(|tone| tone == *worst)).unwrap_or(Tone::Good);
    let headline = match (cover.affected, cover.fixes.len()) {
        (0, _) => "No environment runs an affected version".to_owned(),
        (_, 0) => "No release to ship".to_owned(),
        (_, fixes) if rejected > 0 => format!("It takes {}, and {rejected} would be rejected", count(fixes, "release")),
        (_, fixes) => format!("Ship {}", count(fixes, "release")),
    };
    prose.line().signed(tone).add(tone, headline);
    if cover.affected > 0 {
        let (affected, safe, unreached) = (cover.affected, cover.need_none, cover.unreached.len());
        prose.line().plain(format_args!(
            "{affected} affected: {served} served by these, {safe} are offered a sound version already, {unreached} unreached"
        ));
    }
    for (fix, stage) in cover.fixes.iter().zip(cover.stages().rev()) {
        let (submission, (tone, verdict)) = (&fix.submission, verdict(stage));
        let countries =
            submission.countries.as_ref().map(|countries| format!(" in {}", list(countries))).unwrap_or_default();
        let line = prose.gap().line().signed(Tone::Planned).add(Tone::Strong, submission.version);
        line.plain(format_args!(
            " for application {}{countries}, built on {}  ",
            submission.application.release(),
            fix.builds_on
        ))
        .add(tone, verdict);
        let names = some_of(fix.serves.iter().map(|position| matrix.environments[*position].label()), 4);
        prose.indented(2).faint(format_args!("offered to {}: {names}", count(fix.serves.len(), "environment")));
        for edit in submission.sketch.iter().flatten() {
            prose.indented(2).add(Tone::Accent, "→ ").hang().plain(capitalized(&edit.to_string()));
        }
        stage
            .findings
            .iter()
            .filter(|finding| finding.is_error())
            .take(3)
            .for_each(|finding| findings::headline(prose.indented(2), finding));
    }
    prose.gap();
    cover.findings.iter().for_each(|finding| findings::add(&mut prose, finding));
    prose
}
