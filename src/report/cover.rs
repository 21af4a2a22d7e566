//! The releases that cover a bug, and whom they leave out.

use super::{Prose, Tone, findings, steps};
use crate::model::text::{count, list, some_of};
use crate::{Coverage, Severity, Verdict};

pub(crate) fn report(coverage: &Coverage) -> Prose {
    let (Coverage { releases, unreached, affected, need_none, .. }, mut prose) = (coverage, Prose::default());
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
    prose.line().signed(tone).add(tone, headline);
    if *affected > 0 {
        let (served, unreached) = (releases.iter().map(|fix| fix.offered_to.len()).sum::<usize>(), unreached.len());
        prose.line().plain(format_args!(
            "{affected} affected: {served} served by these, {need_none} are offered a sound version already, {unreached} unreached"
        ));
    }
    for fix in releases {
        let countries = fix.countries.as_ref().map(|countries| format!(" in {}", list(countries))).unwrap_or_default();
        let line = prose.gap().line().signed(Tone::Planned).add(Tone::Strong, fix.version);
        line.plain(format_args!(" for application {}{countries}, built on {}  ", fix.application, fix.builds_on));
        line.add(steps::tone(fix.verdict, fix.severity), &fix.headline);
        let (number, names) = (count(fix.offered_to.len(), "environment"), some_of(&fix.offered_to, 4));
        prose.indented(2).faint(format_args!("offered to {number}: {names}"));
        for edit in &fix.edits {
            prose.indented(2).add(Tone::Accent, "→ ").hang().plain(&edit.description);
        }
    }
    prose.gap();
    coverage.findings.iter().for_each(|finding| findings::add(&mut prose, finding));
    prose
}
