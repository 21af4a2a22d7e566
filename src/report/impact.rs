//! What stops compiling, grouped by cause.

use super::{Prose, Tone, findings, text};
use crate::model::text::count;
use crate::{Finding, Impact, Severity};

/// How many places are listed for one cause. JSON has them all.
const MOST_PLACES: usize = 10;

pub(crate) fn report(impact: &Impact) -> Prose {
    let mut prose = Prose::default();
    let mut all: Vec<&Finding> = impact.findings.iter().collect();
    all.sort_by_key(|finding| (finding.severity, &finding.message));
    // The errors come last, so that they are what stays on the screen.
    for same in all.chunk_by(|left, right| left.message == right.message).rev() {
        findings::headline(prose.gap().line(), same[0]);
        for (position, finding) in same.iter().take(MOST_PLACES).enumerate() {
            finding.place().into_iter().for_each(|place| _ = prose.indented(2).faint(place));
            // The first place shows its line. The others are much like it.
            let excerpt = finding.excerpt.as_ref().filter(|_| position == 0);
            excerpt.into_iter().for_each(|excerpt| text::add_excerpt(&mut prose, 2, excerpt, finding.severity.into()));
        }
        if same.len() > MOST_PLACES {
            prose.indented(2).faint(format_args!("and {} more", same.len() - MOST_PLACES));
        }
        same[0].advice.iter().for_each(|advice| _ = prose.indented(2).add(Tone::Accent, "→ ").hang().plain(advice));
    }
    let worst = all.first().map(|finding| finding.severity).filter(|severity| *severity != Severity::Info);
    let line = prose
        .gap()
        .line()
        .signed(worst.map_or(Tone::Good, Tone::from))
        .add(Tone::Strong, findings::tally(&impact.findings));
    line.faint(format_args!(
        "  ({} resolved, {} not and so unchecked)",
        count(impact.uses.resolved, "use"),
        impact.uses.unresolved
    ));
    prose
}
