//! A fix on each line: what to submit and in which order, and what stands in the way.

use super::document::Language;
use super::{Detail, Document, Line, Marker, Tone, findings, steps};
use crate::model::text::{count, list, some_of};
use crate::{Backported, Finding, LineState, PortedLine, Severity, Verdict};

/// How much a brief report has room for.
const BRIEF_FINDINGS: usize = 2;
const BRIEF_CLASHES: usize = 2;
const BRIEF_CONFLICT_LINES: usize = 9;

/// `pushes` are the commands that push the branches which were written.
pub(crate) fn report(backported: &Backported, pushes: &[String], detail: Detail) -> Document {
    let mut document = Document::default();
    let (tone, verdict) = verdict(backported);
    document.signed(tone).add(tone, verdict);
    document.line().faint(some_of(&backported.commits, detail.at_most(2)));
    let mut left_out = 0;
    document.gap();
    for line in &backported.lines {
        left_out += add_line(&mut document, backported, line, detail);
    }
    let is_general = |finding: &&Finding| backported.lines.iter().all(|line| !line.findings.contains(finding));
    let general = || backported.findings.iter().filter(is_general);
    left_out += general().count() - findings::add_some(document.gap(), general(), detail.at_most(BRIEF_FINDINGS));
    add_next(document.gap(), backported, pushes);
    if left_out > 0 {
        document.line().faint(format_args!("--verbose adds {}.", count(left_out, "more finding")));
    }
    document
}

fn verdict(Backported { lines, findings, .. }: &Backported) -> (Tone, String) {
    let having = |is_it: &dyn Fn(&PortedLine) -> bool| lines.iter().filter(|line| is_it(line)).count();
    let releases = having(&|line| line.verdict.is_some());
    let troubles = [
        (having(&|line| line.state == LineState::Conflict), "in conflict"),
        (having(&|line| line.verdict == Some(Verdict::Rejected)), "rejected"),
        (
            having(&|line| line.state == LineState::NotChecked || line.verdict == Some(Verdict::NotChecked)),
            "not checked",
        ),
    ];
    let troubles =
        list(troubles.iter().filter(|(number, _)| *number > 0).map(|(number, word)| format!("{number} {word}")));
    let worst = findings.iter().map(|finding| finding.severity).filter(|severity| *severity != Severity::Info).min();
    let words = match (releases, worst) {
        _ if !troubles.is_empty() => format!("Of {}: {troubles}", count(lines.len(), "line")),
        (0, _) => "No line needs the fix".to_owned(),
        (_, None) => format!("Ship {}", count(releases, "release")),
        (_, Some(_)) => format!("It takes {}, but see the findings", count(releases, "release")),
    };
    (worst.map_or(Tone::Good, Tone::from), words)
}

fn title(line: &PortedLine) -> String {
    line.version.map_or_else(|| line.app.clone(), |version| format!("{} {version}", line.app))
}

/// Returns how many findings it has left out.
fn add_line(document: &mut Document, backported: &Backported, line: &PortedLine, detail: Detail) -> usize {
    let (tone, state) = match (line.state, line.verdict.zip(line.headline.as_ref())) {
        (state, Some((verdict, (headline, severity)))) => {
            (steps::tone(verdict, *severity), format!("{state}, {}", headline.to_lowercase()))
        }
        (state @ (LineState::HasFix | LineState::NotAffected), None) => (Tone::Faint, state.to_string()),
        (state @ LineState::NotChecked, None) => (Tone::Unsure, state.to_string()),
        (state, None) => (Tone::Bad, state.to_string()),
    };
    let (head, below) = document.item_with(Marker::Sign(tone));
    head.add(Tone::Strong, title(line));
    line.onto.iter().for_each(|onto| _ = head.plain(format_args!(" on {onto}")));
    head.plain("  ").add(tone, state);
    below.line().faint(&line.evidence);
    let served =
        backported.environments.iter().filter(|served| served.app == line.app && Some(served.version) == line.version);
    let served: Vec<String> = served.map(crate::Served::label).collect();
    if !served.is_empty() && line.verdict != Some(Verdict::Rejected) {
        below.line().faint(format_args!(
            "For {}: {}",
            count(served.len(), "environment"),
            some_of(&served, detail.at_most(3))
        ));
    }
    for clash in line.clashes.iter().take(detail.at_most(BRIEF_CLASHES)) {
        below.line().add(Tone::Strong, &clash.path).plain(": ").plain(&clash.reason);
        let (shown, all) = (detail.at_most(BRIEF_CONFLICT_LINES), clash.lines.lines());
        let more = (all.clone().count() > shown).then_some("…");
        below.code(Language::Al, &all.take(shown).chain(more).collect::<Vec<&str>>().join("\n"));
    }
    let is_told = |finding: &&Finding| finding.code != "pick-conflict" || line.clashes.is_empty();
    let faults = || {
        line.findings
            .iter()
            .filter(is_told)
            .filter(|finding| finding.severity != Severity::Info || detail == Detail::Full)
    };
    let shown = findings::add_some(below, faults(), detail.at_most(BRIEF_FINDINGS));
    if !line.needs.is_empty() {
        below.item(Marker::Arrow).plain("It builds on commits that the line lacks. Add them with --commit:");
        line.needs.iter().for_each(|commit| _ = below.item(Marker::Bullet).plain(commit));
    } else if line.state == LineState::Conflict {
        below.item(Marker::Arrow).plain("Take the fix there by hand, and check that with `bcplan preflight`.");
    }
    faults().count() - shown + line.clashes.len().saturating_sub(detail.at_most(BRIEF_CLASHES))
}

fn add_next(document: &mut Document, Backported { lines, .. }: &Backported, pushes: &[String]) {
    let mut releases: Vec<&PortedLine> = lines.iter().filter(|line| line.submit.is_some()).collect();
    releases.sort_by_key(|line| line.submit);
    if releases.len() > 1 && releases.iter().all(|line| line.verdict != Some(Verdict::Rejected)) {
        let titles: Vec<String> = releases.iter().map(|line| title(line)).collect();
        document.item(Marker::Arrow).plain("Submit in this order: ").extend(Line::from(&*titles.join(", ")));
    }
    if !pushes.is_empty() {
        document.item(Marker::Arrow).plain("The branches are written. To push them:");
        document.code(Language::Shell, &pushes.join("\n"));
    } else if lines.iter().any(|line| line.state == LineState::Picked) {
        document.item(Marker::Arrow).plain("`bcplan backport --write` adds a branch for each line that is picked.");
    }
}
