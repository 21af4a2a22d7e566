//! Interfaces, which bind in both directions: their callers need every method, and their implementers no new one.

use super::change::{Change, MemberKind, Site};
use super::comparison::Pair;
use super::objects::is_extensible;
use super::rules::Rule::{self, *};
use super::{procedures, signatures};
use crate::al::{ObjectKind, is_same_name, quoted};
use crate::symbols::{Object, Procedure, Setting};

pub(super) fn compare(pair: Pair<'_>, changes: &mut Vec<Change>) {
    let Pair { old, new, .. } = pair;
    let report = |rule, verb: &str, name: &str| report(new, rule, verb, name);
    if old.kind == ObjectKind::Interface {
        changes.extend(only_in(old, new).map(|name| report(AS0128, "no longer extends", name)));
        changes.extend(only_in(new, old).map(|name| report(AS0129, "now extends", name)));
        methods(pair, changes);
        return;
    }
    dropped(pair, changes);
    if old.kind == ObjectKind::Enum && is_extensible(old) {
        let unimplemented = only_in(new, old).filter(|name| !has_default_for(pair, name));
        changes.extend(unimplemented.map(|name| report(AS0067, "has no default implementation for its new", name)));
    }
}

/// The interfaces that a codeunit or an enum no longer implements.
pub(super) fn dropped(Pair { sides, old, new }: Pair<'_>, changes: &mut Vec<Change>) {
    let is_in_use = |interface: &Object| interface.is_public() && !interface.properties.is_obsolete();
    let is_missed = |name: &&str| {
        old.kind != ObjectKind::Interface && sides.resolve(sides.old, ObjectKind::Interface, name).is_none_or(is_in_use)
    };
    changes.extend(only_in(old, new).filter(is_missed).map(|name| report(new, AS0064, "no longer implements", name)));
}

fn report(owner: &Object, rule: Rule, verb: &str, interface: &str) -> Change {
    let place = Site::member(owner, MemberKind::Interface, interface, None);
    place.change(rule, format_args!("{verb} interface {}", quoted(interface)))
}

fn only_in<'a>(this: &'a Object, other: &'a Object) -> impl Iterator<Item = &'a str> {
    let names = this.interfaces.iter().map(String::as_str);
    names.filter(|name| !other.interfaces.iter().any(|interface| is_same_name(interface, name)))
}

/// A package lists only the codeunits of `DefaultImplementation`, so it is they that are asked.
fn has_default_for(Pair { sides, new, .. }: Pair<'_>, interface: &str) -> bool {
    let implements = |codeunit: &Object| codeunit.interfaces.iter().any(|other| is_same_name(other, interface));
    let defaults =
        new.properties.written(Setting::DefaultImplementation).into_iter().flat_map(|names| names.split(','));
    let codeunits: Vec<_> = defaults.map(|name| sides.resolve(sides.new, ObjectKind::Codeunit, name)).collect();
    codeunits.len() >= new.interfaces.len() || codeunits.into_iter().any(|codeunit| codeunit.is_none_or(implements))
}

fn methods<'a>(Pair { sides, old, new }: Pair<'a>, changes: &mut Vec<Change>) {
    // A live method that takes an obsolete one's place with another signature is new to every implementer.
    let is_same = |was: &'a Procedure, is: &'a Procedure| {
        let is_replaced = was.is_obsolete && !is.is_obsolete && !signatures::passes_the_same(sides, was, is);
        signatures::is_same_overload(sides, was, is) && !is_replaced
    };
    let mut has_added = false;
    for method in new.procedures.iter().filter(|method| !method.has_default) {
        let place = procedures::place(new, method);
        match old.procedures.iter().find(|was| is_same(was, method)) {
            Some(was) if was.has_default => changes.push(place.change(AS0148, "loses its default implementation")),
            Some(_) => {}
            None => {
                has_added = true;
                changes.push(place.change(AS0066, format_args!("is new to the interface, as {method}")));
            }
        }
    }
    // Where a method was added too, that finding stands for the change to the interface.
    let removed = old.procedures.iter().filter(|was| !has_added && !new.procedures.iter().any(|is| is_same(was, is)));
    changes.extend(removed.map(|was| procedures::place(old, was).gone_with(AS0149, " from the interface")));
}
