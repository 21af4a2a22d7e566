//! Procedures and events: which new one stands for which old one, and what other apps may rely on.

use super::change::{Change, MemberKind, Site};
use super::comparison::{Pair, Sides};
use super::index::group;
use super::rules::Rule::*;
use super::signatures::{self, is_same_overload};
use crate::al::{Folded, is_same_name};
use crate::symbols::{Event, EventKind, Object, Procedure};

/// Whether another app in the cloud can call it.
pub(super) fn is_callable(procedure: &Procedure) -> bool {
    procedure.access.is_exposed() && !procedure.is_on_premises_only
}

/// Whether another app or system can subscribe to it, which takes no access.
pub(super) fn is_subscribable(procedure: &Procedure) -> bool {
    procedure.external_event.is_some() || public_event(procedure).is_some()
}

fn public_event(procedure: &Procedure) -> Option<Event> {
    procedure.event.filter(|event| event.kind != EventKind::Internal)
}

fn is_relied_on(procedure: &Procedure) -> bool {
    is_callable(procedure) || is_subscribable(procedure)
}

pub(super) fn place<'a>(owner: &'a Object, procedure: &'a Procedure) -> Site<'a> {
    let kind = if is_subscribable(procedure) { MemberKind::Event } else { MemberKind::Procedure };
    Site::member(owner, kind, &procedure.name, procedure.position)
}

/// An old procedure is compared with the overload that has its parameter types. If there is none, it is compared with
/// every namesake that is not some other old procedure's, and it is gone only if there are none of those.
pub(super) fn compare<'a>(pair: Pair<'a>, changes: &mut Vec<Change>) {
    let Pair { sides, old, new } = pair;
    let by_name =
        |procedures: &'a [Procedure]| group(procedures.iter().map(|procedure| (Folded(&procedure.name), procedure)));
    let mut groups = None;
    for (position, was) in old.procedures.iter().enumerate().filter(|(_, was)| is_relied_on(was)) {
        // Most objects have not changed, and need no maps.
        if let Some(is) = new.procedures.get(position).filter(|is| is_same_overload(sides, was, is)) {
            compare_two(sides, was, (new, is), changes);
            continue;
        }
        let (old_groups, new_groups) =
            groups.get_or_insert_with(|| (by_name(&old.procedures), by_name(&new.procedures)));
        let namesakes = new_groups.get(&Folded(&was.name)).into_iter().flatten().map(|is| (new, *is));
        let same =
            namesakes.clone().find(|(_, is)| is_same_overload(sides, was, is)).or_else(|| relocated(sides, new, was));
        let is_taken = |is| {
            old_groups[&Folded(&was.name)].iter().any(|other| is_relied_on(other) && is_same_overload(sides, other, is))
        };
        let successors: Vec<_> =
            same.map_or_else(|| namesakes.filter(|(_, is)| !is_taken(is)).collect(), |same| vec![same]);
        if successors.is_empty() {
            changes.extend(gone(old, was));
        }
        for successor in successors {
            compare_two(sides, was, successor, changes);
        }
    }
}

pub(super) fn lost_with_object(old: &Object, changes: &mut Vec<Change>) {
    changes.extend(old.procedures.iter().filter(|was| is_relied_on(was)).filter_map(|was| gone(old, was)));
}

/// The procedure in a relative of `owner`. An object that took its name with another id is no relative.
fn relocated<'a>(sides: Sides<'a>, owner: &'a Object, was: &'a Procedure) -> Option<(&'a Object, &'a Procedure)> {
    let is_relative = |other: &&Object| other.kind.base().or(owner.kind.base()).is_some();
    let mut relatives = sides.new.family(owner).filter(is_relative);
    relatives.find_map(|other| Some((other, other.procedures.iter().find(|is| is_same_overload(sides, was, is))?)))
}

fn gone(owner: &Object, was: &Procedure) -> Option<Change> {
    let is_overloaded =
        || owner.procedures.iter().filter(|other| is_same_name(&other.name, &was.name)).nth(1).is_some();
    let remark = || if is_overloaded() { format!(", as {was}") } else { String::new() };
    (!was.is_obsolete).then(|| place(owner, was).gone_with(AS0018, remark()))
}

fn compare_two<'a>(
    sides: Sides<'a>,
    was: &'a Procedure,
    (owner, is): (&'a Object, &'a Procedure),
    changes: &mut Vec<Change>,
) {
    if was.is_obsolete && !is.is_obsolete {
        return;
    }
    let place = place(owner, is);
    if is_callable(was) && is.access < was.access {
        changes.push(place.change(AS0022, format_args!("goes from {} to {}", was.access, is.access)));
    } else if is_callable(was) && is.is_on_premises_only {
        changes.push(place.change(AS0022, "gets the scope OnPrem"));
    }
    event(place, was, is, changes);
    signatures::compare(sides, place, was, is, changes);
}

fn event(place: Site<'_>, was: &Procedure, is: &Procedure, changes: &mut Vec<Change>) {
    match (public_event(was), is.event) {
        (None, _) => {}
        (Some(_), None) => changes.push(place.change(AS0019, "is no longer an event")),
        (Some(from), Some(to)) if from.kind != to.kind && to.kind != EventKind::Business => {
            changes.push(place.change(AS0020, format_args!("goes from {:?}Event to {:?}Event", from.kind, to.kind)));
        }
        (Some(from), Some(to)) => {
            let arguments = [
                (AS0021, "IncludeSender", from.includes_sender, from.includes_sender && !to.includes_sender),
                (AS0021, "GlobalVarAccess", from.shares_globals, from.shares_globals && !to.shares_globals),
                (AS0101, "Isolated", from.is_isolated, from.is_isolated != to.is_isolated),
            ];
            for (rule, name, from, _) in arguments.into_iter().filter(|(.., breaks)| *breaks) {
                changes.push(place.change(rule, format_args!("changes {name} from {from} to {}", !from)));
            }
        }
    }
    match (&was.external_event, &is.external_event) {
        (None, _) => {}
        (Some(_), None) => changes.push(place.change(AS0019, "is no longer an external business event")),
        (Some(from), Some(to)) => {
            let arguments = [(AS0114, "name", &from.name, &to.name), (AS0134, "version", &from.version, &to.version)];
            for (rule, what, from, to) in arguments.into_iter().filter(|(.., from, to)| from != to) {
                changes.push(place.change(rule, format_args!("changes its external {what} from '{from}' to '{to}'")));
            }
        }
    }
}

/// Outside subscribers see an external event whatever the access of its object, and anywhere in the app. It is
/// reported as lost unless `changes`, the object's findings so far, already has one on its procedure.
pub(super) fn lost_external_events(sides: Sides<'_>, old: &Object, changes: &mut Vec<Change>) {
    for (was, event) in old.procedures.iter().filter_map(|was| Some((was, was.external_event.as_ref()?))) {
        let is_reported = changes.iter().any(|change| {
            let member = change.subject.as_ref().and_then(|subject| subject.member.as_ref());
            [AS0018, AS0019, AS0114, AS0134].contains(&change.rule)
                && member.is_some_and(|(_, name)| is_same_name(name, &was.name))
        });
        let is_retired = was.is_obsolete && event.is_announced_obsolete;
        if !is_reported && !is_retired && !sides.new.has_external_event(event) {
            let remark = format_args!(", and with it the external event '{}' {}", event.name, event.version);
            changes.push(place(old, was).gone_with(AS0135, remark));
        }
    }
}
