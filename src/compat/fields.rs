//! Table fields.

use super::change::{Change, MemberKind, Site};
use super::comparison::{Pair, Sides};
use super::rules::Rule::*;
use super::tables::{self, PropertyRules};
use super::{moves, signatures};
use crate::al::{ObjectKind, is_same_name, quoted};
use crate::model::Runtime;
use crate::symbols::{EnumValue, Field, Object, Obsolete, Setting, Type};

const FIELD: PropertyRules = PropertyRules { changed: AS0036, removed: AS0041 };
/// The properties that decide what column a field gets.
const COLUMN_SETTINGS: [Setting; 5] =
    [Setting::SqlDataType, Setting::AutoIncrement, Setting::SqlTimestamp, Setting::Compressed, Setting::Subtype];
/// The first runtime that can widen an Integer column.
const WIDENING_RUNTIME: Runtime = Runtime { major: 18, minor: 0 };

/// An old field, with the table or extension that declares it.
#[derive(Clone, Copy)]
pub(super) struct OldField<'a> {
    pub sides: Sides<'a>,
    pub owner: &'a Object,
    pub field: &'a Field,
}

pub(super) fn place<'a>(owner: &'a Object, field: &'a Field) -> Site<'a> {
    Site::member(owner, MemberKind::Field, &field.name, field.position)
}

pub(super) fn compare(pair: Pair<'_>, changes: &mut Vec<Change>) {
    let Pair { sides, old: owner, .. } = pair;
    if owner.fields.is_empty() || !(tables::is_stored(sides, owner) || sides.is_exposed(owner)) {
        return;
    }
    for (field, new) in pair.match_members(|object| &object.fields, |field| field.id) {
        let old = OldField { sides, owner, field };
        match new {
            Some((new_owner, new)) => {
                changes.extend(moves::transition(sides, &field.properties, moves::Movable::field(new_owner, new)));
                changes.extend(moves::forgotten_ends(FIELD, place(new_owner, new), &field.properties, &new.properties));
                old.compare_name(new_owner, new, changes);
                old.compare_definition(new_owner, new, changes);
            }
            None if old.is_guarded() => {
                let renumbered =
                    pair.new.field(&field.name).map(|new| format!(": its id changes from {} to {}", field.id, new.id));
                let place = place(owner, field).named_after(sides.merged_into(owner).unwrap_or(owner));
                let change = place.gone_with(AS0002, renumbered.unwrap_or_default());
                changes.push(change.breaking_schema(old.holds_data()));
            }
            None => {}
        }
    }
}

/// Whether an old extension has a field with data that its table no longer has, through any extension.
pub(super) fn loses_data<'a>(sides: Sides<'a>, owner: &'a Object) -> bool {
    let is_kept = |field: &Field| sides.new.family(owner).flat_map(|new| &new.fields).any(|new| new.id == field.id);
    owner.fields.iter().any(|field| OldField { sides, owner, field }.holds_data() && !is_kept(field))
}

impl<'a> OldField<'a> {
    fn has_column(self) -> bool {
        self.field.is_stored() && tables::is_stored(self.sides, self.owner)
    }

    /// The data of what has moved away is the destination's.
    fn holds_data(self) -> bool {
        let has_left = [&self.field.properties, &self.owner.properties].iter().any(|properties| {
            properties.obsolete == Obsolete::Moved && properties.moved_to != self.sides.new.symbols.manifest.id
        });
        self.has_column() && !has_left && self.field.properties.is(Setting::Enabled, "true")
    }

    fn is_guarded(self) -> bool {
        let properties = &self.field.properties;
        let is_in_use = properties.access.is_exposed() && !properties.is_obsolete();
        (self.has_column() || is_in_use) && !self.sides.may_clean_up(properties)
    }

    fn compare_name(self, owner: &Object, new: &Field, changes: &mut Vec<Change>) {
        let is_replaced = self.field.properties.is_obsolete() && !new.properties.is_obsolete();
        let is_free = !self.has_column() && (is_replaced || !self.field.properties.access.is_exposed());
        if self.field.name != new.name && !is_free {
            let change = place(owner, new).change(AS0005, format_args!("is renamed from {}", quoted(&self.field.name)));
            changes.push(change.breaking_schema(self.holds_data()));
        }
    }

    /// Its type and properties.
    pub fn compare_definition(self, owner: &'a Object, new: &'a Field, changes: &mut Vec<Change>) {
        let (old, place) = (self.field, place(owner, new));
        if old.data_type == new.data_type && old.properties == new.properties {
            return;
        }
        let destructive = |change: Change| change.breaking_schema(self.holds_data());
        changes.extend(self.type_changes(place, &new.data_type));
        changes.extend(self.length_change(place, &new.data_type));
        // A field may gain a column, but not lose it.
        let has_no_column =
            [(Setting::Enabled, new.properties.is(Setting::Enabled, "false")), (Setting::FieldClass, !new.is_stored())];
        let settings = has_no_column.into_iter().filter_map(|(setting, holds)| holds.then_some(setting));
        let checked = settings
            .chain(COLUMN_SETTINGS)
            .filter_map(|setting| FIELD.check(place, setting, &old.properties, &new.properties));
        changes.extend(checked.map(destructive));
        let (from, to) = (old.properties.access, new.properties.access);
        if self.sides.is_exposed(self.owner) && from.is_exposed() && to < from {
            changes.push(place.change(AS0095, format_args!("goes from {from} to {to}")));
        }
    }

    fn type_changes(self, place: Site<'_>, new: &'a Type) -> Vec<Change> {
        let old = &self.field.data_type;
        let destructive = |change: Change| change.breaking_schema(self.holds_data());
        let retyped = |rule| place.change(rule, format_args!("changes type from {old} to {new}"));
        let can_widen = self.sides.new.symbols.manifest.runtime.is_none_or(|runtime| runtime >= WIDENING_RUNTIME);
        match (old, new) {
            (Type::Option(from), Type::Option(to)) => {
                let is_kept = |(position, name): &(usize, &String)| {
                    is_same_name(name, to.get(*position).map_or("", String::as_str))
                };
                let lost =
                    from.iter().enumerate().filter(|member| !is_kept(member)).min_by_key(|(_, name)| name.is_empty());
                let report = |(position, name): (usize, &String)| match name.is_empty() {
                    true => place.change(AS0044, format_args!("fills the gap at option {position}")),
                    false => destructive(
                        place.change(AS0044, format_args!("no longer has {} as option {position}", quoted(name))),
                    ),
                };
                lost.map(report).into_iter().collect()
            }
            (Type::Option(members), Type::Named { name, .. }) if new.keyword() == "Enum" => {
                match self.enum_values(name) {
                    Some(values) => options_to_enum(place, members, name, &values).map(destructive).collect(),
                    None => {
                        let predicate = format_args!("goes from an option to {new}, whose values are not known");
                        vec![place.change(EnumNotChecked, predicate)]
                    }
                }
            }
            _ if signatures::is_same_type(self.sides, old, new) => Vec::new(),
            _ if can_widen && (old.keyword(), new.keyword()) == ("Integer", "BigInteger") => vec![retyped(AS0146)],
            // The column holds the same numbers as before.
            (Type::Named { name: from, .. }, Type::Named { name: to, .. })
                if [old.keyword(), new.keyword()] == ["Enum"; 2]
                    && self.sides.is_same_object(ObjectKind::Enum, from, to) =>
            {
                vec![retyped(AS0004)]
            }
            (Type::Option(members), _) if !members.is_empty() => {
                let lost_members = FIELD.report(place, "OptionMembers", &members.join(","), None);
                vec![destructive(retyped(AS0004)), destructive(lost_members)]
            }
            _ => vec![destructive(retyped(AS0004))],
        }
    }

    /// The values of an enum, with those that the new release and the other apps add to it.
    fn enum_values(self, name: &'a str) -> Option<Vec<&'a EnumValue>> {
        let Sides { new, with, .. } = self.sides;
        let base = self.sides.resolve(new, ObjectKind::Enum, name)?;
        let family = std::iter::once(new).chain(with).flat_map(|app| app.family(base));
        Some(family.flat_map(|object| &object.values).collect())
    }

    /// A type without a length counts as length 0.
    fn length_change(self, place: Site<'_>, new: &Type) -> Option<Change> {
        let to = new.length().unwrap_or(0);
        let from = self.field.data_type.length().filter(|from| *from != to)?;
        let primary_key = self.owner.primary_key().map(|key| key.fields).unwrap_or_default();
        let is_in_key = primary_key.iter().any(|name| is_same_name(name, &self.field.name));
        let (rule, remark) = match (is_in_key, to < from) {
            (true, _) => (AS0118, ", and is in the primary key"),
            (false, true) => (AS0080, ""),
            (false, false) => (AS0086, ""),
        };
        let verb = if to < from { "shrinks" } else { "grows" };
        let change = place.change(rule, format_args!("{verb} from {} to {new}{remark}", self.field.data_type));
        Some(change.breaking_schema(self.holds_data() && (is_in_key || to < from)))
    }
}

/// Each option must become the value with its position and name. A gap in the options needs none.
fn options_to_enum(
    place: Site<'_>,
    members: &[String],
    name: &str,
    values: &[&EnumValue],
) -> impl Iterator<Item = Change> {
    (0..).zip(members).filter(|(_, member)| !member.is_empty()).filter_map(move |(position, member)| {
        let in_position = values.iter().find(|value| value.ordinal == position);
        let namesake = values.iter().find(|value| is_same_name(&value.name, member));
        let (rule, outcome) = match (in_position, namesake) {
            (Some(value), _) if is_same_name(&value.name, member) => return None,
            (Some(value), _) => (AS0070, format!("is called {}", quoted(&value.name))),
            (None, Some(value)) => (AS0071, format!("is number {}", value.ordinal)),
            (None, None) => (AS0069, "is missing".to_owned()),
        };
        let (name, member) = (quoted(name), quoted(member));
        Some(place.change(rule, format_args!("becomes enum {name}, where option {position}, {member}, {outcome}")))
    })
}
