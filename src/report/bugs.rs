//! The matrix's bugs: who has each today, and when they are rid of it.

use std::collections::BTreeMap;

use super::{Detail, Document, Line, Marker, Tone};
use crate::model::text::{count, some_of};
use crate::{Exposed, KnownBug};

const BRIEF_FATES: usize = 3;
const BRIEF_NAMES: usize = 2;

pub(crate) fn tone(bug: &KnownBug) -> Tone {
    match (bug.affected, bug.not_checked) {
        (0, 0) => Tone::Good,
        (0, _) => Tone::Unsure,
        _ => Tone::Caution,
    }
}

/// "Rounding in Stock: 3 environments have it".
pub(crate) fn headline(bug: &KnownBug) -> Line {
    let mut line = Line::of(Tone::Strong, &bug.name);
    line.plain(format_args!(" in {}: ", bug.app)).plain(match bug.affected {
        0 if bug.not_checked > 0 => "nobody is known to have it".to_owned(),
        0 => "nobody has it".to_owned(),
        affected => format!("{} {} it", count(affected, "environment"), if affected == 1 { "has" } else { "have" }),
    });
    line.plain(if bug.not_checked > 0 { format!(", and {} may", bug.not_checked) } else { String::new() });
    line
}

fn fate(exposed: &Exposed) -> String {
    let update = exposed.rid_at.zip(exposed.rid_on).map(|(bc, day)| format!("rid of it with BC {bc}, from {day}"));
    match (update, exposed.can_install) {
        (Some(update), Some(offer)) => format!("can install {offer} today, or else {update}"),
        (Some(update), None) => update,
        (None, Some(offer)) => format!("can install {offer} today; no update rids them of it"),
        (None, None) => "no fix is within reach".to_owned(),
    }
}

/// A row for each fate, the worst first.
pub(crate) fn add_fates(document: &mut Document, bug: &KnownBug, detail: Detail) {
    let mut fates: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for exposed in &bug.environments {
        let order = (exposed.can_install.is_some(), exposed.rid_on.map(std::cmp::Reverse));
        fates.entry((order, fate(exposed))).or_default().push(exposed.label());
    }
    for ((_, fate), names) in fates.iter().take(detail.at_most(BRIEF_FATES)) {
        let line = document.item(Marker::Bullet).plain(format_args!("{} {fate}", names.len()));
        line.faint(format_args!("  {}", some_of(names, detail.at_most(BRIEF_NAMES))));
    }
    if let more @ 1.. = fates.values().skip(detail.at_most(BRIEF_FATES)).map(Vec::len).sum::<usize>() {
        document.item(Marker::Bullet).faint(format_args!("{more} more, which --verbose lists"));
    }
}

pub(super) fn add(document: &mut Document, bugs: &[KnownBug], detail: Detail) {
    document.section("Bugs", |inside| {
        for bug in bugs {
            let (line, below) = inside.item_with(Marker::Sign(tone(bug)));
            line.extend(headline(bug));
            add_fates(below, bug, detail);
        }
    });
}
