//! The ways out for environments that are blocked or at risk.

use super::{Prose, Tone};
use crate::model::text::{count, some_of};
use crate::{Date, Unblocking, Verdict};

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
        if way.loses_data {
            prose
                .indented(3)
                .signed(Tone::Caution)
                .plain("Force sync deletes the data that this version has no place for.");
        }
        if way.verdict == Verdict::NotChecked {
            prose
                .indented(3)
                .signed(Tone::Caution)
                .plain("Its code is not checked: try it as a hotfix once it is written.");
        }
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
