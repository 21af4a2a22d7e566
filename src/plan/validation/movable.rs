//! Which tables and fields may change owner.

use crate::plan::releases::table_of;
use std::sync::Arc;

use crate::al::{ObjectKind, is_same_name};
use crate::model::Location;
use crate::symbols::{Field, Object, Symbols};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Refusal {
    MovedAway,
    MovedHere,
    /// This field of the table was moved here.
    FieldMovedHere(String),
    /// It is a field in this key.
    InKey(String),
}

/// A table or field that cannot move, and where it is declared.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Refused {
    pub kind: ObjectKind,
    pub holder: String,
    pub field: Option<String>,
    pub why: Refusal,
    pub location: Location,
}

impl Refused {
    pub fn new(app: &Symbols, holder: &Object, field: Option<&Field>, why: Refusal) -> Self {
        Self {
            kind: holder.kind,
            holder: holder.name.clone(),
            field: field.map(|field| field.name.clone()),
            why,
            location: app.place(holder.locate(field.map_or(holder.position, |field| field.position))),
        }
    }
}

/// The objects that have fields: tables, then table extensions.
pub(crate) fn holders(symbols: &Symbols) -> impl Iterator<Item = &Object> + Clone {
    let of_kind = |kind: ObjectKind| symbols.objects.iter().map(Arc::as_ref).filter(move |object| object.kind == kind);
    of_kind(ObjectKind::Table).chain(of_kind(ObjectKind::TableExtension))
}

/// Why a table, or one field of a holder, may not leave its app. `relatives` are the objects whose keys can hold the
/// field, and may include others.
pub(crate) fn refusal<'s>(
    holder: &Object,
    field: Option<&Field>,
    relatives: impl Iterator<Item = &'s Object>,
) -> Option<Refusal> {
    if field.and_then(|field| field.properties.moved_from).or(holder.properties.moved_from).is_some() {
        return Some(Refusal::MovedHere);
    }
    let Some(field) = field else {
        let moved_in = holder.fields.iter().find(|field| field.properties.moved_from.is_some());
        return moved_in
            .filter(|_| holder.kind == ObjectKind::Table)
            .map(|field| Refusal::FieldMovedHere(field.name.clone()));
    };
    let has_it = |fields: &[String]| fields.iter().any(|name| is_same_name(name, &field.name));
    let mut keys =
        relatives.filter(|other| is_same_name(table_of(other), table_of(holder))).flat_map(|other| &other.keys);
    let primary = holder.primary_key().filter(|key| has_it(&key.fields));
    primary.or_else(|| keys.find(|key| has_it(&key.fields)).cloned()).map(|key| Refusal::InKey(key.name))
}
