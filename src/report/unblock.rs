//! The ways out for environments that are blocked or at risk.

use crate::Date;

use super::{Detail, Document, Marker, Tone};
use crate::Verdict;
use crate::model::text::{count, some_of};
use crate::{CustomerWayOut, Unblocking};

/// How much a brief report has room for.
const BRIEF_WAYS_OUT: usize = 6;
const BRIEF_NAMES: usize = 4;

/// `chosen` is the position of the way out to point at.
pub(crate) fn report(
    Unblocking { ways_out, stuck, .. }: &Unblocking,
    today: Date,
    chosen: Option<usize>,
    detail: Detail,
) -> Document {
    let mut document = Document::default();
    if !stuck.is_empty() {
        let (number, names) = (count(stuck.len(), "environment"), some_of(stuck, detail.at_most(2 * BRIEF_NAMES)));
        document.signed(Tone::Bad).plain(format_args!("Nothing that bcplan tried frees {number}: {names}."));
    } else if ways_out.is_empty() {
        document.line().plain("No environment is known to be blocked or at risk.");
    }
    let most = detail.at_most(BRIEF_WAYS_OUT);
    for (position, way) in ways_out.iter().enumerate().take(most) {
        let pointer = if chosen == Some(position) { "▸ " } else { "" };
        let (line, below) = document.item_with(Marker::Label(format!("{pointer}{}.", position + 1)));
        line.add(Tone::Strong, &way.action);
        let line = below.line().add(Tone::Good, way.effect());
        match way.deadline {
            Some(day) if day > today => {
                line.add(if way.at_risk { Tone::Caution } else { Tone::Bad }, format_args!(", by {day}"))
            }
            Some(_) => line.add(Tone::Bad, ", now: enforcement is due"),
            None => line,
        };
        line.faint(format_args!(": {}", some_of(&way.frees, detail.at_most(BRIEF_NAMES))));
        add_cautions(below, way);
        if detail == Detail::Full {
            document.gap();
        }
    }
    if let Some(rest @ [_, ..]) = ways_out.get(most..) {
        let freed = count(rest.iter().map(|way| way.frees.len()).sum(), "environment");
        document.gap().line().faint(format_args!("--verbose adds {} more, for {freed}.", rest.len()));
    }
    document
}

/// What to do, and what comes of it.
pub(crate) fn add_way_out(document: &mut Document, marker: Marker, way: &CustomerWayOut) {
    let (line, below) = document.item_with(marker);
    line.plain(&way.action).add(Tone::Good, format_args!(" It {}.", way.effect()));
    add_cautions(below, way);
}

/// What a way out costs, and what is not known of it.
fn add_cautions(document: &mut Document, way: &CustomerWayOut) {
    if way.loses_data {
        document.signed(Tone::Caution).plain("Force sync deletes the data that this version has no place for.");
    }
    if way.verdict == Verdict::NotChecked {
        document.signed(Tone::Unsure).plain("Its code is not checked, since it is not written yet or lacks symbols.");
    }
}
