//! Enum values, protected variables, and the parts of pages.

use super::change::{Change, MemberKind, Site};
use super::comparison::Pair;
use super::objects::is_extensible;
use super::rules::Rule::*;
use super::signatures;
use super::tables::PropertyRules;
use crate::al::{Folded, ObjectKind, is_same_name, quoted};
use crate::symbols::{ElementKind, Object, Setting, Variable};

const PAGE: PropertyRules = PropertyRules { changed: AS0035, removed: AS0040 };

pub(super) fn enum_values(pair: Pair<'_>, changes: &mut Vec<Change>) {
    for (old, new) in pair.match_members(|object| &object.values, |value| value.ordinal) {
        match new {
            None if !old.is_obsolete => {
                let place = Site::member(pair.old, MemberKind::Value, &old.name, old.position);
                changes.push(place.gone_with(AS0083, format_args!(": no value has number {}", old.ordinal)));
            }
            Some((owner, new)) if !is_same_name(&old.name, &new.name) && (new.is_obsolete || !old.is_obsolete) => {
                let place = Site::member(owner, MemberKind::Value, &new.name, new.position);
                changes.push(place.change(AS0082, format_args!("is renamed from {}", quoted(&old.name))));
            }
            _ => {}
        }
    }
}

pub(super) fn lost_variable(owner: &Object, variable: &Variable) -> Option<Change> {
    let place = Site::member(owner, MemberKind::Variable, &variable.name, variable.position);
    (variable.is_protected && !variable.is_obsolete).then(|| place.gone(AS0106))
}

pub(super) fn variables(pair: Pair<'_>, changes: &mut Vec<Change>) {
    if !pair.old.variables.iter().any(|variable| variable.is_protected) {
        return;
    }
    let matches = pair.match_members(|object| &object.variables, |variable| Folded(&variable.name));
    for (old, new) in matches.filter(|(old, _)| old.is_protected) {
        let Some((owner, new)) = new.filter(|(owner, new)| new.is_protected || std::ptr::eq(*owner, pair.new)) else {
            changes.extend(lost_variable(pair.old, old));
            continue;
        };
        if old.is_obsolete && !new.is_obsolete {
            continue;
        }
        let place = Site::member(owner, MemberKind::Variable, &new.name, new.position);
        if !new.is_protected {
            changes.push(place.change(AS0107, "is no longer protected"));
        }
        let (from, to) = (&old.data_type, &new.data_type);
        if !signatures::accepts(pair.sides, from, to) {
            changes.push(place.change(AS0108, format_args!("changes type from {from} to {to}")));
        }
    }
}

pub(super) fn page_properties(Pair { sides, old, new }: Pair<'_>, changes: &mut Vec<Change>) {
    if old.kind == ObjectKind::Page {
        changes.extend(PAGE.check(Site::object(new), Setting::PageType, &old.properties, &new.properties));
        let to = new.properties.written(Setting::SourceTable);
        if let Some(from) = old.properties.written(Setting::SourceTable)
            && to.is_none_or(|to| !sides.is_same_object(ObjectKind::Table, from, to))
        {
            changes.push(PAGE.report(Site::object(new), "SourceTable", from, to));
        }
    }
}

pub(super) fn page_elements(pair: Pair<'_>, changes: &mut Vec<Change>) {
    let merged_into = pair.sides.merged_into(pair.old);
    // Only an extension can name them.
    if !is_extensible(merged_into.unwrap_or(pair.old)) {
        return;
    }
    let matches = pair.match_members(|object| &object.elements, |element| (element.kind, Folded(&element.name)));
    // With the last promoted action, the compiler's references to them go unnoticed.
    let promotes = pair.new.elements.iter().any(|element| element.is_implicit);
    for (element, _) in matches.filter(|(old, new)| new.is_none() && !old.is_obsolete && (promotes || !old.is_implicit))
    {
        let (rule, kind) = match element.kind {
            ElementKind::Control => (AS0032, MemberKind::Control),
            ElementKind::Action => (AS0031, MemberKind::Action),
            ElementKind::View => (AS0033, MemberKind::View),
            ElementKind::AnalysisView => (AS0140, MemberKind::View),
            ElementKind::DataItem | ElementKind::Column | ElementKind::AddInEvent => continue,
        };
        let place = Site::member(pair.old, kind, &element.name, element.position);
        changes.push(place.named_after(merged_into.unwrap_or(pair.new)).gone(rule));
    }
}
