//! Findings, and what their codes mean.

use unicode_width::UnicodeWidthStr;

use super::folding::{Folded, history_line};
use super::{Line, Prose, Tone};
use crate::model::text::{count, list, printable};
use crate::{Excerpt, Explanation, Finding, Severity};

/// Its sign, code and message.
pub(crate) fn headline(line: &mut Line, finding: &Finding) {
    let tone = Tone::from(finding.severity);
    line.signed(tone).add(tone, finding.code).plain(" ").plain(&finding.message);
}

/// One finding with its place and advice.
pub(crate) fn add(prose: &mut Prose, finding: &Finding) {
    headline(prose.line(), finding);
    let data = finding.schema.then(|| "a data upgrade fails on this".to_owned());
    let notes: Vec<String> = finding.place().into_iter().chain(data).collect();
    if !notes.is_empty() {
        prose.indented(2).faint(notes.join("; "));
    }
    finding.excerpt.iter().for_each(|excerpt| add_excerpt(prose, excerpt, finding.severity.into()));
    if let Some(advice) = &finding.advice {
        prose.indented(2).add(Tone::Accent, "→ ").hang().plain(advice);
    }
}

/// A line of AL, and under it the mark. It is cut to fit, since a wrapped line would part the two.
pub(crate) fn add_excerpt(prose: &mut Prose, Excerpt { before, marked, after, .. }: &Excerpt, tone: Tone) {
    const WIDTH: usize = 74;
    let shown = |text: &str| printable(&text.replace('\t', " ")).chars().collect::<Vec<char>>();
    let (before, mut marked, mut after) = (shown(before), shown(marked), shown(after));
    let cut = |text: &mut Vec<char>, room: usize| {
        if text.len() > room {
            text.truncate(room.saturating_sub(1));
            text.push('…');
        }
    };
    cut(&mut marked, WIDTH / 2);
    let room = WIDTH - marked.len() - after.len().min(WIDTH / 4);
    let mut before: Vec<char> = before.into_iter().rev().collect();
    cut(&mut before, room);
    cut(&mut after, WIDTH - marked.len() - before.len());
    let [before, marked, after] = [before.iter().rev().collect(), String::from_iter(marked), String::from_iter(after)];
    prose.indented(2).faint("│ ").plain(&before).add(tone, &marked).plain(after);
    add_mark(prose.indented(2).faint("│ "), (before.width(), marked.width()), tone);
}

/// Carets, after so many columns and for so many.
pub(crate) fn add_mark(line: &mut Line, (start, width): (usize, usize), tone: Tone) {
    line.plain(" ".repeat(start)).add(tone, "^".repeat(width.max(1)));
}

/// "2 errors and 1 warning".
pub(crate) fn tally<'a>(findings: impl IntoIterator<Item = &'a Finding> + Clone) -> String {
    let of = |(severity, noun): (Severity, &str)| {
        let number = findings.clone().into_iter().filter(|finding| finding.severity == severity).count();
        (number > 0).then(|| count(number, noun))
    };
    let kinds = [(Severity::Error, "error"), (Severity::Warning, "warning"), (Severity::Info, "note")];
    Some(list(kinds.into_iter().filter_map(of)))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| "no findings".to_owned())
}

/// The findings as they are folded, then their tally.
pub(crate) fn report(findings: &[Finding], folded: &Folded<'_>) -> Prose {
    let mut prose = Prose::default();
    for (finding, repeats) in &folded.current {
        add(&mut prose, finding);
        if *repeats > 0 {
            prose.indented(2).faint(format_args!("and {repeats} more like it, for other versions"));
        }
    }
    if !folded.history.is_empty() {
        prose.heading("History");
        folded.history.iter().for_each(|(app, own)| _ = prose.line().signed(Tone::Faint).plain(history_line(app, own)));
        prose
            .line()
            .add(Tone::Accent, "→ ")
            .hang()
            .plain("--all lists them, and --ignore-history does not fail on them.");
    }
    let worst = findings.iter().map(|finding| finding.severity).min().filter(|severity| *severity != Severity::Info);
    let summary = prose.gap().line().signed(worst.map_or(Tone::Good, Tone::from)).add(Tone::Strong, tally(findings));
    if let Some(first) = findings.first() {
        summary.faint(format_args!("  (`bcplan explain {}` says more)", first.code));
    }
    prose
}

pub(crate) fn explanation(explanation: &Explanation) -> Prose {
    let mut prose = Prose::default();
    let Explanation { code, severity, title, meaning, remedy } = explanation;
    prose
        .line()
        .add((*severity).into(), code)
        .plain("  ")
        .add(Tone::Strong, title)
        .faint(format_args!("  ({severity})"));
    prose.gap().line().plain(meaning);
    prose.gap().line().add(Tone::Accent, "→ ").hang().plain(remedy);
    prose
}

/// One line for each code.
pub(crate) fn index(explanations: &[&Explanation]) -> Prose {
    let mut prose = Prose::default();
    let width = explanations.iter().map(|explanation| explanation.code.len()).max().unwrap_or(0);
    for Explanation { code, severity, title, .. } in explanations {
        prose.line().add((*severity).into(), format_args!("{code:width$}  {severity:7}  ")).hang().plain(title);
    }
    prose
}
