//! The releases that cover a bug, and whom they leave out.

use super::{Detail, Document, Marker, Tone, findings, steps};
use crate::model::text::{count, list, some_of};
use crate::{Coverage, Severity, Verdict};

const BRIEF_FINDINGS: usize = 4;

pub(crate) fn report(coverage: &Coverage, detail: Detail) -> Document {
    let (Coverage { releases, unreached, affected, need_none, .. }, mut document) = (coverage, Document::default());
    let rejected = releases.iter().filter(|fix| fix.verdict == Verdict::Rejected).count();
    let of_findings =
        coverage.findings.iter().map(|finding| finding.severity).filter(|severity| *severity != Severity::Info);
    let tone = releases.iter().filter_map(|fix| fix.severity).chain(of_findings).min().map_or(Tone::Good, Tone::from);
    let headline = match (affected, releases.len()) {
        (0, _) => "No environment is known to run an affected version".to_owned(),
        (_, 0) => "No release to ship".to_owned(),
        (_, fixes) if rejected > 0 => format!("It takes {}, and {rejected} would be rejected", count(fixes, "release")),
        (_, fixes) => format!("Ship {}", count(fixes, "release")),
    };
    document.signed(tone).add(tone, headline);
    if *affected > 0 {
        let (served, unreached) = (releases.iter().map(|fix| fix.offered_to.len()).sum::<usize>(), unreached.len());
        document.line().plain(format_args!(
            "{affected} affected: {served} served by these, {need_none} are offered a sound version already, {unreached} unreached"
        ));
    }
    for fix in releases {
        let countries = fix.countries.as_ref().map(|countries| format!(" in {}", list(countries))).unwrap_or_default();
        let (line, below) = document.gap().item_with(Marker::Sign(Tone::Planned));
        line.add(Tone::Strong, fix.version);
        line.plain(format_args!(" for application {}{countries}, built on {}  ", fix.application, fix.builds_on));
        line.add(steps::tone(fix.verdict, fix.severity), &fix.headline);
        let (number, names) = (count(fix.offered_to.len(), "environment"), some_of(&fix.offered_to, detail.at_most(4)));
        below.line().faint(format_args!("offered to {number}: {names}"));
        fix.edits.iter().for_each(|edit| _ = below.item(Marker::Arrow).plain(&edit.description));
    }
    let shown = findings::add_some(document.gap(), &coverage.findings, detail.at_most(BRIEF_FINDINGS));
    if let more @ 1.. = coverage.findings.len() - shown {
        document.line().faint(format_args!("--verbose adds {}.", count(more, "more finding")));
    }
    document
}
