//! Findings, and what their codes mean.

use std::collections::BTreeMap;

use super::document::Block;
use super::folding::{Folded, history_line};
use super::{Document, Line, Marker, Prose, Tone};
use crate::model::text::{count, list};
use crate::{Explanation, Finding, Severity};

/// Its sign, code and message.
pub(crate) fn headline(line: &mut Line, finding: &Finding) {
    let tone = Tone::from(finding.severity);
    line.signed(tone).add(tone, finding.code).plain(" ").plain(&finding.message);
}

/// One finding with its place and advice.
pub(crate) fn add(document: &mut Document, finding: &Finding) {
    add_with_repeats(document, finding, 0);
}

fn add_with_repeats(document: &mut Document, finding: &Finding, repeats: usize) {
    let tone = Tone::from(finding.severity);
    let (line, below) = document.item_with(Marker::Sign(tone));
    line.add(tone, finding.code).plain(" ").plain(&finding.message);
    let data = finding.schema.then(|| "a data upgrade fails on this".to_owned());
    let notes: Vec<String> = finding.place().into_iter().chain(data).collect();
    if !notes.is_empty() {
        below.line().faint(notes.join("; "));
    }
    below.blocks.extend(finding.excerpt.clone().map(|excerpt| Block::Excerpt(excerpt, tone)));
    finding.advice.iter().for_each(|advice| _ = below.item(Marker::Arrow).plain(advice));
    if repeats > 0 {
        below.line().faint(format_args!("and {repeats} more like it, for other versions"));
    }
}

/// At most so many, the worst first. Where not all fit, each code gets its turn. Returns how many it has added.
pub(super) fn add_some<'f>(
    document: &mut Document,
    findings: impl IntoIterator<Item = &'f Finding>,
    most: usize,
) -> usize {
    let mut all: Vec<&Finding> = findings.into_iter().collect();
    if all.len() > most {
        let mut earlier: BTreeMap<&str, usize> = BTreeMap::new();
        let mut turn = |code| {
            let number = earlier.entry(code).or_default();
            *number += 1;
            *number
        };
        all.sort_by_cached_key(|finding| (finding.severity, turn(finding.code)));
    }
    all.into_iter().take(most).map(|finding| add(document, finding)).count()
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
    let mut document = Document::default();
    folded.current.iter().for_each(|(finding, repeats)| add_with_repeats(&mut document, finding, *repeats));
    let mut prose = document.prose();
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
