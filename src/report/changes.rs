//! Who became blocked, who was freed, and what is new.

use std::collections::BTreeMap;

use super::{Detail, Document, Marker, Tone, overview};
use crate::model::text::{count, some_of};
use crate::{Changes, Readiness, StateChange};

const BRIEF_NAMES: usize = 3;
const BRIEF_NEWS: usize = 6;

fn tone(StateChange { was, now, .. }: &StateChange) -> Tone {
    match now {
        Some(now @ (Readiness::Blocked | Readiness::AtRisk)) if was.is_none_or(|was| was > *now) => (*now).into(),
        Some(Readiness::NotChecked) => Tone::Unsure,
        Some(_) => Tone::Good,
        None => Tone::Faint,
    }
}

/// `other` names what it was compared with.
pub(crate) fn report(Changes { changes, news }: &Changes, other: &str, detail: Detail) -> Document {
    let mut document = Document::default();
    let is_blocked = |state: Option<Readiness>| state == Some(Readiness::Blocked);
    let blocked = changes.iter().filter(|change| is_blocked(change.now)).count();
    let freed = changes.iter().filter(|change| is_blocked(change.was) && change.now.is_some()).count();
    match changes.len() {
        0 => document.signed(Tone::Faint).plain(format_args!("Against {other}, no customer's state has changed.")),
        all => document.signed(if blocked > 0 { Tone::Bad } else { Tone::Faint }).plain(format_args!(
            "Against {other}: {blocked} newly blocked and {freed} no longer, of {} that differ.",
            count(all, "environment")
        )),
    };
    let mut fates: BTreeMap<_, Vec<&StateChange>> = BTreeMap::new();
    changes
        .iter()
        .for_each(|change| fates.entry((change.now.is_none(), change.now, change.was)).or_default().push(change));
    let word = |state: Option<Readiness>| state.map_or("not listed", |state| overview::look(state).3);
    for ((_, now, was), same) in fates {
        let line = document.signed(tone(same[0])).plain(format_args!("{} {} → {}", same.len(), word(was), word(now)));
        line.faint(format_args!(
            "  {}",
            some_of(same.iter().map(|change| change.label()), detail.at_most(BRIEF_NAMES))
        ));
    }
    document.section("News", |inside| {
        news.iter().take(detail.at_most(BRIEF_NEWS)).for_each(|fact| _ = inside.item(Marker::Bullet).plain(fact));
        if let more @ 1.. = news.len().saturating_sub(detail.at_most(BRIEF_NEWS)) {
            inside.line().faint(format_args!("--verbose adds {more} more."));
        }
    });
    document
}
