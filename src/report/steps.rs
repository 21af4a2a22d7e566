//! What came of a what-if step, in parts that each front end puts together.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::{Line, Prose, Tone, findings};
use crate::model::text::{capitalized, count, some_of};
use crate::{MoveDetails, PlannedProject, Prediction, Reached, ReleaseDetails, Severity, Verdict};

/// How much of a release's diff a report prints.
const MOST_LINES: usize = 150;

/// That of a headline.
pub(crate) fn tone(verdict: Verdict, severity: Option<Severity>) -> Tone {
    match (verdict, severity) {
        (Verdict::NotChecked, Some(Severity::Warning)) => Tone::Unsure,
        _ => severity.map_or(Tone::Good, Tone::from),
    }
}

/// The verdict with its sign.
pub(crate) fn headline<'l>(line: &'l mut Line, prediction: &Prediction) -> &'l mut Line {
    let tone = tone(prediction.verdict, prediction.severity);
    line.signed(tone).add(tone, &prediction.headline)
}

/// "automatic 4  offered 5  never 44".
pub(crate) fn tally(line: &mut Line, prediction: &Prediction) {
    if prediction.environments.is_empty() && (prediction.release.is_some() || prediction.moving.is_some()) {
        line.faint("no environment has the app");
    }
    for (position, (status, number)) in prediction.tally().into_iter().enumerate() {
        line.plain(if position > 0 { "  " } else { "" }).add(status.into(), format_args!("{status} {number}"));
    }
}

/// The verdict, who is reached, and what the verdict rests on.
pub(crate) fn summary(prediction: &Prediction) -> Prose {
    let mut prose = Prose::default();
    headline(prose.line(), prediction);
    tally(prose.line(), prediction);
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    prediction
        .environments
        .iter()
        .filter_map(|own| own.never_because)
        .for_each(|reason| *reasons.entry(reason).or_default() += 1);
    if !reasons.is_empty() {
        let mut reasons: Vec<(&str, usize)> = reasons.into_iter().collect();
        reasons.sort_by_key(|(_, number)| std::cmp::Reverse(*number));
        let reasons: Vec<String> = reasons.iter().map(|(reason, number)| format!("{reason} ({number})")).collect();
        prose.line().faint("never: ").hang().faint(reasons.join(", "));
    }
    prose.gap();
    prediction.release.iter().for_each(|release| release_summary(&mut prose, release));
    prediction.moving.iter().for_each(|moving| move_summary(&mut prose, moving));
    prose
}

fn release_summary(prose: &mut Prose, release: &ReleaseDetails) {
    for market in release.market_lines() {
        prose.line().plain(capitalized(&market));
    }
    for comparison in &release.comparisons {
        let line = prose
            .line()
            .signed(comparison.verdict.into())
            .plain(format_args!("{} → {}", comparison.old, comparison.new));
        line.faint(if comparison.verdict == Verdict::NotChecked { "  not checked" } else { "" });
    }
}

fn move_summary(prose: &mut Prose, moving: &MoveDetails) {
    prose.line().plain(format_args!("Direction: {}, on BC {}", moving.direction, moving.application));
    if !moving.companions.is_empty() {
        prose.line().plain("Companions: ").hang().plain(some_of(&moving.companions, 6));
    }
    for (number, release) in (1..).zip(&moving.releases) {
        let line = prose
            .line()
            .signed(release.verdict.into())
            .plain(format_args!("{number}. {} {}", release.app, release.version));
        line.add(Tone::Planned, format_args!(" {}", release.role));
        if release.application != moving.application {
            line.faint(format_args!(" on BC {}", release.application));
        }
    }
}

/// The ways out, each after the key or number that `label` gives its position.
pub(crate) fn ways_out<L: Display>(prose: &mut Prose, prediction: &Prediction, label: impl Fn(usize) -> L) {
    if !prediction.ways_out.is_empty() {
        prose.heading(if prediction.ways_out.len() == 1 { "Way out" } else { "Ways out" });
    }
    for (position, way) in prediction.ways_out.iter().enumerate() {
        let line = prose.line().add(Tone::Accent, format_args!("{} ", label(position))).hang().plain(&way.label);
        if let Some(verdict) = way.verdict {
            let is_harmful = way.blocks + way.strands > 0;
            line.add(if is_harmful { Tone::Bad } else { verdict.into() }, format_args!(" ({verdict})"));
        }
    }
}

/// At most so many findings. Notes take one line each, as does what the verdict leaves unchecked.
pub(crate) fn add_findings(prose: &mut Prose, prediction: &Prediction, most: usize) {
    prose.gap();
    for finding in prediction.findings.iter().take(most) {
        match finding.severity {
            Severity::Info => _ = prose.line().signed(Tone::Faint).faint(&finding.message),
            _ => findings::add(prose, finding),
        }
    }
    if prediction.findings.len() > most {
        prose.line().faint(format_args!("and {} more, under Findings", prediction.findings.len() - most));
    }
    if let Some(unchecked) = prediction.unchecked_line() {
        prose.line().signed(Tone::Faint).faint(unchecked);
    }
}

/// A release's diff, with at most so many lines. `al` says what to write where nothing is known of its code.
fn project(prose: &mut Prose, project: &PlannedProject, al: &str, most: usize) {
    if project.diff.is_empty() {
        prose.indented(2).faint(if project.manifest.is_empty() { "app.json is as it should be" } else { "app.json" });
        prose.block(4, Tone::Accent, &project.manifest.join("\n"));
        return prose.block(4, Tone::Accent, al);
    }
    for line in project.diff.lines().take(most) {
        let tone = match line.as_bytes() {
            [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => Tone::Strong,
            [b'+', ..] => Tone::Good,
            [b'-', ..] => Tone::Bad,
            [b'@', ..] => Tone::Accent,
            _ => Tone::Faint,
        };
        prose.indented(2).add(tone, line.replace('\t', "    "));
    }
    if let more @ 1.. = project.diff.lines().count().saturating_sub(most) {
        prose.indented(2).faint(format_args!("and {} more. An export as patches has them all.", count(more, "line")));
    }
}

/// What to write and submit, with at most so many lines of each release's diff.
pub(crate) fn instructions(prose: &mut Prose, prediction: &Prediction, most: usize) {
    if let Some(release) = &prediction.release {
        for (position, own) in prediction.projects.iter().enumerate() {
            prose.heading(format_args!("{} {}", own.app, own.version));
            release
                .edits
                .iter()
                .filter(|_| position == 0)
                .for_each(|edit| _ = prose.indented(2).plain(&edit.description));
            project(prose, own, "", most);
        }
    }
    if let Some(moving) = &prediction.moving {
        if !moving.companion_details.is_empty() {
            prose.heading("Companions");
        }
        moving.companion_details.iter().for_each(|companion| _ = prose.indented(2).plain(companion));
        prose
            .heading("Publishing order")
            .faint(" for a sandbox or on-premises, with dependencyPublishingOption = Ignore");
        for (number, (release, own)) in (1..).zip(moving.releases.iter().zip(&prediction.projects)) {
            let title = format_args!("{number}. {} {}", release.app, release.version);
            prose.heading(title).add(Tone::Planned, format_args!(" {}", release.role));
            project(prose, own, &release.al, most);
        }
        prose.heading("AppSource submissions");
        for (number, submission) in (1..).zip(&moving.submissions) {
            prose.indented(2).plain(format_args!("{number}. ")).hang().plain(submission);
        }
    }
}

/// A line for each environment that the step concerns, the most urgent first.
pub(crate) fn environments(prose: &mut Prose, prediction: &Prediction) {
    let mut concerned: Vec<&Reached> = prediction.environments.iter().collect();
    concerned.sort_by_key(|reached| reached.status);
    if !concerned.is_empty() {
        prose.heading("Environments");
    }
    let width = concerned.iter().map(|own| own.status.to_string().len() + 1).fold(12, usize::max);
    for reached in concerned {
        let line = prose.indented(2).add(reached.status.into(), format_args!("{:width$}", reached.status)).hang();
        line.plain(reached.label()).faint(format_args!(": {}", reached.reason));
    }
}

/// All there is to say about a step.
pub(crate) fn report(prediction: &Prediction) -> Prose {
    let mut prose = Prose::default();
    prose.line().add(Tone::Strong, &prediction.title);
    prose.append(summary(prediction));
    add_findings(&mut prose, prediction, usize::MAX);
    ways_out(&mut prose, prediction, |position| format!("{}.", position + 1));
    instructions(&mut prose, prediction, MOST_LINES);
    environments(&mut prose, prediction);
    // The list can be long, and the answer should be what stays on the screen.
    tally(prose.gap().line(), prediction);
    headline(prose.line(), prediction);
    prose
}
