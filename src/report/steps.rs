//! What came of a what-if step, in parts that each front end puts together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::document::Language;
use super::{Detail, Document, Line, Marker, Tone, customers, findings};
use crate::MoveRelease;
use crate::Verdict;
use crate::model::text::{capitalized, count, list, some_of};
use crate::{Finding, Severity};
use crate::{PlannedProject, Prediction};

/// How much a brief report has room for.
const BRIEF_FINDINGS: usize = 2;
const BRIEF_NOTES: usize = 2;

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

/// The verdict, and the step's title if there `is_titled`.
pub(crate) fn add_verdict(document: &mut Document, prediction: &Prediction, is_titled: bool) {
    let tone = tone(prediction.verdict, prediction.severity);
    let line = document.signed(tone).add(tone, &prediction.headline);
    if is_titled {
        line.plain(": ").add(Tone::Strong, &prediction.title);
    }
}

/// What the verdict rests on: the markets and comparisons of a release, or the releases of a move.
pub(crate) fn add_grounds(document: &mut Document, prediction: &Prediction, detail: Detail) {
    if let Some(release) = &prediction.release {
        release
            .market_lines()
            .take(detail.at_most(2))
            .for_each(|market| _ = document.line().plain(capitalized(&market)));
        for comparison in release.comparisons.iter().filter(|_| detail == Detail::Full) {
            let line = document
                .signed(comparison.verdict.into())
                .plain(format_args!("{} → {}", comparison.old, comparison.new));
            line.faint(if comparison.verdict == Verdict::NotChecked { "  not checked" } else { "" });
        }
    }
    let Some(moving) = &prediction.moving else { return };
    document.line().plain(format_args!("Direction: {}, on BC {}", moving.direction, moving.application));
    if !moving.companions.is_empty() {
        document.line().plain("Companions: ").hang().plain(some_of(&moving.companions, 6));
    }
    for (number, release) in (1..).zip(&moving.releases) {
        let line = document
            .signed(release.verdict.into())
            .plain(format_args!("{number}. {} {}", release.app, release.version));
        line.add(Tone::Planned, format_args!(" {}", release.role));
        if release.application != moving.application {
            line.faint(format_args!(" on BC {}", release.application));
        }
    }
}

/// The ways out, each after the key or number that `label` gives its position.
pub(crate) fn add_ways_out(document: &mut Document, prediction: &Prediction, label: impl Fn(usize) -> String) {
    document.section(if prediction.ways_out.len() == 1 { "Way out" } else { "Ways out" }, |inside| {
        for (position, way) in prediction.ways_out.iter().enumerate() {
            let line = inside.item(Marker::Label(label(position))).plain(&way.label);
            if let Some(verdict) = way.verdict {
                let is_harmful = way.blocks + way.strands > 0;
                line.add(if is_harmful { Tone::Bad } else { verdict.into() }, format_args!(" ({verdict})"));
            }
        }
    });
}

fn is_note(finding: &&Finding) -> bool {
    finding.severity == Severity::Info
}

/// At most so many errors and warnings. Returns how many it has left out.
fn add_faults(document: &mut Document, prediction: &Prediction, most: usize) -> usize {
    let faults = || prediction.findings.iter().filter(|finding| !is_note(finding));
    faults().count() - findings::add_some(document, faults(), most)
}

/// At most so many notes, and what the verdict leaves unchecked. Returns how many it has left out.
fn add_notes(document: &mut Document, prediction: &Prediction, most: usize) -> usize {
    let mut notes: Vec<&Finding> = prediction.findings.iter().filter(is_note).collect();
    // These two change what the user does next.
    notes.sort_by_key(|note| !["offer-version", "compile-not-checked"].contains(&note.code));
    notes.iter().take(most).for_each(|note| _ = document.signed(Tone::Faint).faint(&note.message));
    prediction.unchecked_line().into_iter().for_each(|line| _ = document.signed(Tone::Faint).faint(line));
    notes.len().saturating_sub(most)
}

/// What a pane of the UI shows of a step: at most so many findings, and each way out after its key.
pub(crate) fn pane(prediction: &Prediction, most: usize, key: impl Fn(usize) -> String) -> Document {
    let mut document = Document::default();
    add_verdict(&mut document, prediction, false);
    tally(document.line(), prediction);
    let mut reasons: BTreeMap<&str, usize> = BTreeMap::new();
    prediction
        .environments
        .iter()
        .filter_map(|reached| reached.never_because)
        .for_each(|reason| *reasons.entry(reason).or_default() += 1);
    if !reasons.is_empty() {
        let mut reasons: Vec<(&str, usize)> = reasons.into_iter().collect();
        reasons.sort_by_key(|(_, number)| Reverse(*number));
        let reasons: Vec<String> = reasons.iter().map(|(reason, number)| format!("{reason} ({number})")).collect();
        document.line().faint("never: ").hang().faint(reasons.join(", "));
    }
    add_grounds(document.gap(), prediction, Detail::Full);
    add_ways_out(&mut document, prediction, key);
    if let more @ 1.. = add_faults(document.gap(), prediction, most) + add_notes(&mut document, prediction, most) {
        document.line().faint(format_args!("and {more} more, under Findings"));
    }
    document
}

/// A release's diff, with at most so many lines. `al` says what to write where nothing is known of its code.
fn add_project(document: &mut Document, project: &PlannedProject, al: &str, most: usize) {
    if project.diff.is_empty() {
        document.line().faint(if project.manifest.is_empty() {
            "app.json is as it should be."
        } else {
            "In app.json:"
        });
        document.code(Language::Json, &project.manifest.join(",\n"));
        return document.code(Language::Al, al);
    }
    document.code(Language::Diff, &project.diff.split_inclusive('\n').take(most).collect::<String>());
    if let more @ 1.. = project.diff.lines().count().saturating_sub(most) {
        document.line().faint(format_args!("and {} more. An export as patches has them all.", count(more, "line")));
    }
}

/// What to write, with at most so many lines of each release's diff, and how to publish a move.
pub(crate) fn add_instructions(document: &mut Document, prediction: &Prediction, most: usize) {
    if let Some(release) = &prediction.release {
        for (position, project) in prediction.projects.iter().enumerate() {
            document.section(&*format!("{} {}", project.app, project.version), |inside| {
                release
                    .edits
                    .iter()
                    .filter(|_| position == 0)
                    .for_each(|edit| _ = inside.item(Marker::Bullet).plain(&edit.description));
                add_project(inside, project, "", most);
            });
        }
    }
    let Some(moving) = &prediction.moving else { return };
    document.section("Companions", |inside| {
        moving.companion_details.iter().for_each(|companion| _ = inside.item(Marker::Bullet).plain(companion))
    });
    let title = |release: &MoveRelease| {
        let mut line = Line::of(Tone::Plain, format_args!("{} {}", release.app, release.version));
        line.add(Tone::Planned, format_args!(" {}", release.role));
        line
    };
    for (release, project) in moving.releases.iter().zip(&prediction.projects) {
        document.section(title(release), |inside| add_project(inside, project, &release.al, most));
    }
    document.section("Publishing order", |inside| {
        inside.line().faint("For a sandbox or on-premises, with dependencyPublishingOption = Ignore:");
        (1..).zip(&moving.releases).for_each(|(number, release)| {
            _ = inside.item(Marker::Task(number)).plain("Publish ").extend(title(release))
        });
    });
}

/// What to submit, in order. A step that is rejected, or has a way out, should not be submitted as it is.
pub(crate) fn add_submissions(document: &mut Document, prediction: &Prediction) {
    let of_projects =
        || prediction.projects.iter().map(|project| format!("{} {}", project.app, project.version)).collect();
    let submissions: Vec<String> =
        prediction.moving.as_ref().map_or_else(of_projects, |moving| moving.submissions.clone());
    document.section("Next", |inside| {
        let can_go = prediction.ways_out.is_empty() && prediction.verdict != Verdict::Rejected;
        for (number, submission) in (1..).zip(submissions).filter(|_| can_go) {
            inside.item(Marker::Task(number)).plain(format_args!("Submit {submission}"));
        }
    });
}

/// The verdict, why, what to do next, and who gets it. In full, the code too.
pub(crate) fn add_step(document: &mut Document, prediction: &Prediction, detail: Detail) {
    let mut left_out = add_faults(document, prediction, detail.at_most(BRIEF_FINDINGS));
    add_grounds(document, prediction, detail);
    add_ways_out(document, prediction, |position| format!("{}.", position + 1));
    add_submissions(document, prediction);
    document.section("Environments", |inside| customers::add_fates(inside, prediction, detail));
    let mut notes = Document::default();
    left_out += add_notes(&mut notes, prediction, detail.at_most(BRIEF_NOTES));
    if detail == Detail::Full {
        document.section("Notes", |inside| *inside = notes);
        return add_instructions(document, prediction, usize::MAX);
    }
    document.gap().blocks.append(&mut notes.blocks);
    let more = [
        (left_out > 0).then(|| count(left_out, "more finding")),
        prediction.projects.first().map(|_| "the code".to_owned()),
        prediction.environments.first().map(|_| "each environment".to_owned()),
    ];
    if more.iter().any(Option::is_some) {
        document.line().faint(format_args!("--verbose adds {}.", list(more.into_iter().flatten())));
    }
}

/// A step by itself.
pub(crate) fn report(prediction: &Prediction, detail: Detail) -> Document {
    let mut document = Document::default();
    add_verdict(&mut document, prediction, true);
    add_step(&mut document, prediction, detail);
    if detail == Detail::Full {
        // The report can be long, and the answer should be what stays on the screen.
        add_verdict(document.gap(), prediction, true);
    }
    document
}
