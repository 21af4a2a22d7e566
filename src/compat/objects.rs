//! Objects as a whole: that they stay, under their names and as accessible as they were.

use super::change::{Change, Site};
use super::comparison::{Pair, Sides};
use super::rules::Rule::{self, *};
use super::{fields, interfaces, members, procedures, tables};
use crate::al::{ObjectKind, is_same_name, quoted};
use crate::symbols::{Object, Obsolete, Setting};

/// Everything that breaks in one old object.
pub(super) fn compare<'a>(sides: Sides<'a>, old: &'a Object) -> Vec<Change> {
    let mut changes = Vec::new();
    match sides.new.counterpart(old) {
        Some(new) if std::ptr::eq(old, new) || (old.file == new.file && old == new) => return changes,
        // The analyzer lets the object go, and still asks for its procedures.
        Some(new) if is_replacement(old, new) => {
            if is_usable(sides, old) {
                procedures::compare(Pair { sides, old, new }, &mut changes);
            }
        }
        Some(new) => {
            let pair = Pair { sides, old, new };
            heading(pair, &mut changes);
            tables::transition(sides, old, new, &mut changes);
            content(pair, &mut changes);
            if old.is_public() && !new.is_public() {
                return changes;
            }
        }
        None => match sides.merged_into(old).map(|base| sides.new.counterpart(base)) {
            Some(Some(new)) => members(Pair { sides, old, new }, &mut changes),
            // The finding on the table that it extended stands for it too.
            Some(None) if old.kind == ObjectKind::TableExtension => {}
            _ if let Some(new) = sides.propagated(old) => content(Pair { sides, old, new }, &mut changes),
            _ => deleted(sides, old, &mut changes),
        },
    }
    procedures::lost_external_events(sides, old, &mut changes);
    changes
}

/// Whether a live object has taken the place of an obsolete one that was free to go.
fn is_replacement(old: &Object, new: &Object) -> bool {
    old.properties.is_obsolete() && !new.properties.is_obsolete() && !old.is_stored()
}

/// What must hold for an object wherever it lives, so for a table that another app has taken over too.
pub(super) fn content(pair: Pair<'_>, changes: &mut Vec<Change>) {
    let Pair { old, new, .. } = pair;
    tables::compare(pair, changes);
    members(pair, changes);
    if !old.is_public() {
        return;
    }
    if !new.is_public() {
        // No app can name a removed table anyway.
        let is_removed = new.properties.obsolete == Obsolete::Removed;
        changes.extend((!is_removed).then(|| Site::object(new).change(AS0049, "becomes internal")));
        interfaces::dropped(pair, changes);
        return;
    }
    if is_extensible(old) && !is_extensible(new) {
        changes.push(Site::object(new).change(AS0050, "is no longer extensible"));
    }
    members::page_properties(pair, changes);
    interfaces::compare(pair, changes);
}

fn members(pair: Pair<'_>, changes: &mut Vec<Change>) {
    fields::compare(pair, changes);
    // AS0049 stands for all that an object hides by becoming internal.
    // The stub of a table that has moved is held to its fields alone.
    if is_usable(pair.sides, pair.old) && pair.new.is_public() && pair.new.properties.obsolete != Obsolete::Moved {
        procedures::compare(pair, changes);
        members::variables(pair, changes);
        members::enum_values(pair, changes);
        members::page_elements(pair, changes);
    }
}

/// Whether other apps' code can use an old object.
fn is_usable<'a>(sides: Sides<'a>, old: &'a Object) -> bool {
    sides.is_exposed(old) && old.properties.obsolete != Obsolete::Removed
}

pub(super) fn is_extensible(object: &Object) -> bool {
    object.properties.written(Setting::Extensible).map_or(object.kind != ObjectKind::Enum, |value| value == "true")
}

/// The rules against deleting and against renaming an object of a kind.
fn guards(kind: ObjectKind) -> (Option<Rule>, Option<Rule>) {
    use ObjectKind::*;
    match kind {
        Table => (Some(AS0001), Some(AS0006)),
        TableExtension => (Some(AS0001), None),
        Page => (Some(AS0029), Some(AS0030)),
        PageExtension => (Some(AS0029), None),
        Codeunit | Report | Query | XmlPort | Enum | PermissionSet => (Some(AS0088), Some(AS0090)),
        PageCustomization | Profile | ControlAddIn => (Some(AS0089), None),
        Interface => (Some(AS0065), None),
        ReportExtension | EnumExtension | PermissionSetExtension | ProfileExtension | Entitlement => (None, None),
    }
}

fn deleted<'a>(sides: Sides<'a>, old: &'a Object, changes: &mut Vec<Change>) {
    let is_in_use = old.is_public() && !old.properties.is_obsolete();
    let (is_guarded, loses_data) = match old.kind {
        ObjectKind::TableExtension => {
            (old.fields.iter().any(|field| !sides.may_clean_up(&field.properties)), fields::loses_data(sides, old))
        }
        _ => (is_in_use || old.is_stored(), old.is_stored() && old.properties.obsolete != Obsolete::Moved),
    };
    if let (Some(rule), _) = guards(old.kind)
        && is_guarded
        && !sides.may_clean_up(&old.properties)
        && !sides.has_lost_its_table(old)
    {
        let renumbered = old.id.zip(sides.new.find(old.kind, &old.name).and_then(|namesake| namesake.id));
        let remark = renumbered.map(|(old, new)| format!(": its id changes from {old} to {new}")).unwrap_or_default();
        changes.push(Site::object(old).gone_with(rule, remark).breaking_schema(loses_data));
    }
    // They are lost even where another extension of the same object has their namesakes.
    if is_in_use {
        procedures::lost_with_object(old, changes);
        changes.extend(old.variables.iter().filter_map(|variable| members::lost_variable(old, variable)));
    }
}

fn heading(Pair { sides, old, new }: Pair<'_>, changes: &mut Vec<Change>) {
    let place = Site::object(new);
    // The database's names come from a table's, letter for letter.
    let is_renamed = if old.is_stored() { old.name != new.name } else { !is_same_name(&old.name, &new.name) };
    if let (_, Some(rule)) = guards(old.kind)
        && is_renamed
        && (old.is_stored() || old.is_public())
    {
        let change = place.named_after(old).change(rule, format_args!("is renamed to {}", quoted(&new.name)));
        changes.push(change.breaking_schema(old.is_stored()));
    }
    let has_namespace = !old.namespace.is_empty() && old.kind != ObjectKind::Entitlement;
    if has_namespace && old.is_public() && !is_same_name(&old.namespace, &new.namespace) {
        let destination = if new.namespace.is_empty() { "none" } else { &new.namespace };
        changes.push(place.change(AS0007, format_args!("goes from namespace {} to {destination}", old.namespace)));
    }
    let rule = match old.kind {
        ObjectKind::TableExtension => AS0068,
        ObjectKind::PageExtension | ObjectKind::PageCustomization => AS0124,
        _ => return,
    };
    if let (Some(base), Some(from), Some(to)) = (old.kind.base(), &old.extends, &new.extends)
        && !sides.is_same_object(base, from, to)
    {
        let change = place.change(rule, format_args!("extends {} instead of {}", quoted(to), quoted(from)));
        changes.push(change.breaking_schema(base == ObjectKind::Table && fields::loses_data(sides, old)));
    }
}
