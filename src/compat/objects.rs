//! Objects as a whole: that they stay, under their names and as accessible as they were.

use super::change::{Change, Place};
use super::comparison::{Pair, Sides};
use super::rules::*;
use super::{fields, interfaces, members, procedures, tables};
use crate::model::Explanation;
use crate::symbols::{Object, ObjectKind, Obsolete, Setting, is_same_name, quoted};

/// Everything that breaks in one old object.
pub(super) fn compare<'a>(sides: Sides<'a>, old: &'a Object) -> Vec<Change> {
    let mut changes = Vec::new();
    match sides.new.counterpart(old) {
        Some(new) if old.file == new.file && old == new => return changes,
        Some(new) => {
            let pair = Pair { sides, old, new };
            heading(pair, &mut changes);
            tables::transition(sides, old, new, &mut changes);
            content(pair, &mut changes);
        }
        None => deleted(sides, old, &mut changes),
    }
    procedures::lost_external_events(sides, old, &mut changes);
    changes
}

/// What must hold for an object wherever it lives, so for a table that another app has taken over too.
pub(super) fn content(pair: Pair<'_>, changes: &mut Vec<Change>) {
    let Pair { sides, old, new } = pair;
    tables::compare(pair, changes);
    fields::compare(pair, changes);
    if !sides.is_exposed(old) {
        return;
    }
    if !sides.is_exposed(new) {
        changes.push(Place::object(new).change(&AS0049, "becomes internal"));
    }
    if is_extensible(old) && !is_extensible(new) {
        changes.push(Place::object(new).change(&AS0050, "is no longer extensible"));
    }
    // No code can use a removed table.
    if old.properties.obsolete != Obsolete::Removed {
        procedures::compare(pair, changes);
        members::variables(pair, changes);
    }
    members::enum_values(pair, changes);
    members::page(pair, changes);
    interfaces::compare(pair, changes);
}

pub(super) fn is_extensible(object: &Object) -> bool {
    object.properties.written(Setting::Extensible).map_or(object.kind != ObjectKind::Enum, |value| value == "true")
}

/// The rules against deleting and against renaming an object of a kind.
fn guards(kind: ObjectKind) -> (Option<&'static Explanation>, Option<&'static Explanation>) {
    use ObjectKind::*;
    match kind {
        Table => (Some(&AS0001), Some(&AS0006)),
        TableExtension => (Some(&AS0001), None),
        Page => (Some(&AS0029), Some(&AS0030)),
        PageExtension => (Some(&AS0029), None),
        Codeunit | Report | Query | XmlPort | Enum | PermissionSet => (Some(&AS0088), Some(&AS0090)),
        PageCustomization | Profile | ControlAddIn => (Some(&AS0089), None),
        Interface => (Some(&AS0065), None),
        ReportExtension | EnumExtension | PermissionSetExtension | ProfileExtension | Entitlement => (None, None),
    }
}

fn deleted<'a>(sides: Sides<'a>, old: &'a Object, changes: &mut Vec<Change>) {
    let is_in_use = sides.is_exposed(old) && !old.properties.is_obsolete();
    let (is_guarded, loses_data) = match old.kind {
        ObjectKind::TableExtension => fields::lost_with_extension(sides, old),
        _ => (is_in_use || old.is_stored(), old.is_stored() && old.properties.obsolete != Obsolete::Moved),
    };
    if let (Some(rule), _) = guards(old.kind)
        && is_guarded
    {
        let renumbered = old.id.zip(sides.new.find(old.kind, &old.name).and_then(|namesake| namesake.id));
        let remark = renumbered.map(|(old, new)| format!(": its id changes from {old} to {new}")).unwrap_or_default();
        changes.push(Place::object(old).gone_with(rule, remark).breaking_schema(loses_data));
    }
    if is_in_use {
        procedures::lost_with_object(sides, old, changes);
    }
}

fn heading(Pair { sides, old, new }: Pair<'_>, changes: &mut Vec<Change>) {
    let place = Place::object(new);
    let is_replaced = old.properties.is_obsolete() && !new.properties.is_obsolete();
    // The database's names come from a table's, letter for letter.
    let is_renamed =
        if old.kind == ObjectKind::Table { old.name != new.name } else { !is_same_name(&old.name, &new.name) };
    if let (_, Some(rule)) = guards(old.kind)
        && is_renamed
        && (old.is_stored() || (sides.is_exposed(old) && !is_replaced))
    {
        let change = place.change(rule, format_args!("is renamed from {}", quoted(&old.name)));
        changes.push(change.breaking_schema(old.is_stored()));
    }
    let has_namespace = !old.namespace.is_empty() && old.kind != ObjectKind::Entitlement;
    if has_namespace && sides.is_exposed(old) && !is_same_name(&old.namespace, &new.namespace) {
        let destination = if new.namespace.is_empty() { "none" } else { &new.namespace };
        changes.push(place.change(&AS0007, format_args!("goes from namespace {} to {destination}", old.namespace)));
    }
    let rule = match old.kind {
        ObjectKind::TableExtension => &AS0068,
        ObjectKind::PageExtension | ObjectKind::PageCustomization => &AS0124,
        _ => return,
    };
    if let (Some(base), Some(from), Some(to)) = (old.kind.base(), &old.extends, &new.extends)
        && !sides.is_same_object(base, from, to)
    {
        let change = place.change(rule, format_args!("extends {} instead of {}", quoted(to), quoted(from)));
        changes.push(change.breaking_schema(base == ObjectKind::Table && fields::lost_with_extension(sides, old).1));
    }
}
