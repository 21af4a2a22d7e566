//! A table's properties and keys, and the rules on properties that tables share with fields and pages.

use super::change::{Change, MemberKind, Site};
use super::comparison::{Pair, Sides};
use super::moves;
use super::rules::Rule::{self, *};
use crate::al::{ObjectKind, is_same_name, quoted};
use crate::model::text::list;
use crate::symbols::{Key, Object, Properties, Setting};

/// The rule against giving a property another value, and the one against leaving it out.
#[derive(Clone, Copy)]
pub(super) struct PropertyRules {
    pub changed: Rule,
    pub removed: Rule,
}

const TABLE: PropertyRules = PropertyRules { changed: AS0034, removed: AS0039 };
const KEY: PropertyRules = PropertyRules { changed: AS0038, removed: AS0042 };

impl PropertyRules {
    /// The finding, if the value that holds is another than it was.
    pub fn check(self, place: Site<'_>, setting: Setting, old: &Properties, new: &Properties) -> Option<Change> {
        let from = old.value(setting).filter(|from| !new.is(setting, from))?;
        Some(self.report(place, &setting.to_string(), from, new.written(setting)))
    }

    pub fn report(self, place: Site<'_>, name: &str, from: &str, to: Option<&str>) -> Change {
        match to {
            Some(to) => place.property(name).change(self.changed, format_args!("changes {name} from {from} to {to}")),
            None => place.property(name).change(self.removed, format_args!("loses {name} = {from}")),
        }
    }
}

/// Whether an old table, or the table that an old extension extends, is in the database. An unknown one is taken to be.
pub(super) fn is_stored<'a>(sides: Sides<'a>, object: &'a Object) -> bool {
    sides.old_base(object).is_none_or(Object::is_stored)
}

/// A table's way through the obsolete states, within one app.
pub(super) fn transition<'a>(sides: Sides<'a>, old: &'a Object, new: &'a Object, changes: &mut Vec<Change>) {
    if is_guarded(old) {
        changes.extend(moves::transition(sides, &old.properties, moves::Movable::table(new)));
        changes.extend(moves::forgotten_ends(TABLE, Site::object(new), &old.properties, &new.properties));
    }
}

fn is_guarded(object: &Object) -> bool {
    object.kind == ObjectKind::Table && (object.is_stored() || object.is_public())
}

pub(super) fn compare(Pair { sides, old, new }: Pair<'_>, changes: &mut Vec<Change>) {
    if is_guarded(old) && !may_change_storage(old, new) {
        for setting in [Setting::DataPerCompany, Setting::LinkedObject] {
            let change = TABLE.check(Site::object(new), setting, &old.properties, &new.properties);
            changes.extend(change.map(|change| change.breaking_schema(old.is_stored())));
        }
    }
    if old.is_stored() != new.is_stored() {
        table_type(old, new, changes);
    } else if old.is_stored() || (old.kind == ObjectKind::TableExtension && is_stored(sides, old)) {
        keys(old, new, changes);
    }
}

fn is_temporary(table: &Object) -> bool {
    table.properties.is(Setting::TableType, "Temporary")
}

/// An obsolete table may become temporary, or stop being so.
fn may_change_storage(old: &Object, new: &Object) -> bool {
    old.properties.is_obsolete() && old.is_stored() != new.is_stored() && (is_temporary(old) || is_temporary(new))
}

fn table_type(old: &Object, new: &Object, changes: &mut Vec<Change>) {
    if !may_change_storage(old, new) {
        let change = TABLE.check(Site::object(new), Setting::TableType, &old.properties, &new.properties);
        changes.extend(change.map(|change| change.breaking_schema(old.is_stored())));
    }
    if is_temporary(new) {
        let change = Site::object(new).change(AS0109, "becomes temporary, which fails where it holds data");
        changes.push(change.breaking_schema(true));
    }
}

fn is_clustered(key: &Key) -> bool {
    key.properties.is(Setting::Clustered, "true")
}

fn place<'a>(table: &'a Object, key: &'a Key) -> Site<'a> {
    Site::member(table, MemberKind::Key, &key.name, key.position)
}

/// Other keys are only indexes, so just the primary and the clustered key are compared. Case counts in their names.
fn keys(old: &Object, new: &Object, changes: &mut Vec<Change>) {
    let mut found = Vec::new();
    let (old_primary, new_primary) = (old.primary_key(), new.primary_key());
    if let Some((was, is)) = old_primary.as_ref().zip(new_primary.as_ref()) {
        if was.name == is.name {
            found.extend(key_fields((old, was), (new, is)));
        } else {
            found
                .push(place(new, is).change(AS0010, format_args!("replaces {} as the primary key", quoted(&was.name))));
        }
    }
    for was in &old.keys {
        let Some(is) = new.keys.iter().find(|key| key.name == was.name) else {
            found.extend(is_clustered(was).then(|| place(old, was).gone_with(AS0043, ", and was the clustered key")));
            continue;
        };
        if is_clustered(was) && old_primary.as_ref() != Some(was) {
            found.extend(key_fields((old, was), (new, is)));
        }
        found.extend(KEY.check(place(new, is), Setting::Clustered, &was.properties, &is.properties));
        if is.properties.is(Setting::Unique, "true") {
            found.extend(KEY.check(place(new, is), Setting::Unique, &was.properties, &is.properties));
        }
    }
    if !old.keys.iter().any(is_clustered) {
        let clustered = new.keys.iter().filter(|key| is_clustered(key));
        found.extend(clustered.map(|key| place(new, key).change(AS0123, "is clustered, where no key was")));
    }
    changes.extend(found.into_iter().map(|change| change.breaking_schema(true)));
}

/// A key holds fields by their ids, so renaming one leaves the key as it was, and renumbering one does not.
fn key_fields((old, was): (&Object, &Key), (new, is): (&Object, &Key)) -> Option<Change> {
    let is_same = |(from, to): (&String, &String)| match (old.field(from), new.field(to)) {
        (Some(from), Some(to)) => from.id == to.id,
        _ => is_same_name(from, to),
    };
    if was.fields.len() == is.fields.len() && was.fields.iter().zip(&is.fields).all(is_same) {
        return None;
    }
    let describe = |table: &Object, key: &Key| {
        list(key.fields.iter().map(|name| match table.field(name) {
            Some(field) => format!("{} ({})", quoted(name), field.id),
            None => quoted(name).into_owned(),
        }))
    };
    let (from, to) = (describe(old, was), describe(new, is));
    Some(place(new, is).change(AS0009, format_args!("changes its fields from {from} to {to}")))
}
