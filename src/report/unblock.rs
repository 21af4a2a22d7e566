//! The ways out for environments that are blocked or at risk.

use super::{Prose, Tone};
use crate::model::text::{count, some_of};
use crate::{CustomerWayOut, Date, Unblocking, Verdict};

/// `chosen` is the position of the way out to point at.
pub(crate) fn report(Unblocking { ways_out, stuck, .. }: &Unblocking, today: Date, chosen: Option<usize>) -> Prose {
    let mut prose = Prose::default();
    if ways_out.is_empty() && stuck.is_empty() {
        prose.line().plain("No environment is known to be blocked or at risk.");
    }
    for (position, way) in ways_out.iter().enumerate() {
        let line = prose
            .gap()
            .line()
            .add(Tone::Accent, format_args!("{}{}. ", if chosen == Some(position) { "▸ " } else { "" }, position + 1));
        line.hang().add(Tone::Strong, &way.action);
        let line = prose.indented(3).add(Tone::Good, way.effect());
        match way.deadline {
            Some(day) if day > today => {
                line.add(if way.at_risk { Tone::Caution } else { Tone::Bad }, format_args!(", by {day}"))
            }
            Some(_) => line.add(Tone::Bad, ", now: enforcement is due"),
            None => line,
        };
        line.faint(format_args!(": {}", some_of(&way.frees, 6)));
        cautions(&mut prose, 3, way);
    }
    if !stuck.is_empty() {
        let line = prose.gap().line().signed(Tone::Bad);
        line.plain(format_args!(
            "Nothing that bcplan tried frees {}: {}.",
            count(stuck.len(), "environment"),
            some_of(stuck, 12)
        ));
    }
    prose
}

/// What a way out costs, and what is not known of it.
pub(crate) fn cautions(prose: &mut Prose, indent: usize, way: &CustomerWayOut) {
    let cautions = [
        (way.loses_data, Tone::Caution, "Force sync deletes the data that this version has no place for."),
        (
            way.verdict == Verdict::NotChecked,
            Tone::Unsure,
            "Its code is not checked, since it is not written yet or lacks symbols.",
        ),
    ];
    for (_, tone, words) in cautions.into_iter().filter(|(applies, ..)| *applies) {
        prose.indented(indent).signed(tone).plain(words);
    }
}
