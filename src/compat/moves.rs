//! Tables and fields that are retired, or that move to another app.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::change::{Change, Site};
use super::comparison::{Pair, Sides};
use super::fields::{self, OldField};
use super::index::Index;
use super::objects;
use super::rules::Rule::*;
use super::tables::PropertyRules;
use crate::al::{ObjectKind, quoted};
use crate::model::text::count;
use crate::symbols::{Field, Object, Obsolete, Properties};

/// A table, or a field of a table or of a table extension.
#[derive(Clone, Copy)]
pub(super) struct Movable<'a> {
    owner: &'a Object,
    field: Option<&'a Field>,
}

impl<'a> Movable<'a> {
    pub fn table(owner: &'a Object) -> Self {
        Self { owner, field: None }
    }

    pub fn field(owner: &'a Object, field: &'a Field) -> Self {
        Self { owner, field: Some(field) }
    }

    fn all_in(app: &Index<'a>) -> impl Iterator<Item = Self> + use<'a> {
        app.symbols.objects.iter().flat_map(|owner| {
            let table = (owner.kind == ObjectKind::Table).then(|| Self::table(owner));
            table.into_iter().chain(owner.fields.iter().map(|field| Self::field(owner, field)))
        })
    }

    fn properties(self) -> &'a Properties {
        self.field.map_or(&self.owner.properties, |field| &field.properties)
    }

    fn name(self) -> &'a str {
        self.field.map_or(&self.owner.name, |field| &field.name)
    }

    fn place(self) -> Site<'a> {
        self.field.map_or(Site::object(self.owner), |field| fields::place(self.owner, field))
    }

    /// The same table or field in another app or release.
    fn find_in(self, app: &Index<'a>) -> Option<Self> {
        let Some(field) = self.field else { return app.counterpart(self.owner).map(Self::table) };
        let in_owner =
            |owner: &'a Object| Some(Self::field(owner, owner.fields.iter().find(|other| other.id == field.id)?));
        // A folder of source may still hold the declaration from before the move.
        let takes_part = |found: &Self| found.properties().moved_from.or(found.properties().moved_to).is_some();
        app.family(self.owner).filter_map(in_owner).max_by_key(takes_part)
    }
}

fn id_of(app: &Index<'_>) -> Option<Uuid> {
    app.symbols.manifest.id
}

fn name_of(app: &Index<'_>) -> String {
    let manifest = &app.symbols.manifest;
    manifest.name.clone().or_else(|| manifest.id.map(|id| id.to_string())).unwrap_or_else(|| "the other app".into())
}

/// `Removed` and `Moved` must each be announced by a release in the state before.
pub(super) fn transition<'a>(sides: Sides<'a>, old: &Properties, new: Movable<'a>) -> Option<Change> {
    match (old.obsolete, new.properties().obsolete) {
        (Obsolete::Pending | Obsolete::Removed, Obsolete::Removed) | (Obsolete::Moved, Obsolete::Moved) => None,
        (_, Obsolete::Removed) => Some(new.place().change(AS0115, "becomes Removed without having been Pending")),
        (before, Obsolete::Moved) => {
            let destination =
                sides.with.iter().find(|app| id_of(app).is_some() && id_of(app) == new.properties().moved_to);
            let arrival = destination.and_then(|app| Some((app, new.find_in(app)?)));
            if before != Obsolete::PendingMove && !arrival.is_some_and(|(app, _)| depends_on(sides, app)) {
                return Some(new.place().change(AS0117, "becomes Moved without having been PendingMove"));
            }
            arrival.and_then(|(_, arrived)| unacknowledged(sides.new, arrived))
        }
        _ => None,
    }
}

/// Whether the new release depends on an app, directly or through the other apps that take part.
fn depends_on(sides: Sides<'_>, target: &Index<'_>) -> bool {
    let mut reached = vec![sides.new];
    let mut unreached: Vec<_> = sides.with.iter().collect();
    while let Some(app) = reached.pop() {
        if std::ptr::eq(app, target) {
            return true;
        }
        let dependencies = &app.symbols.manifest.dependencies;
        reached.extend(unreached.extract_if(.., |other| dependencies.iter().any(|on| Some(on.id) == id_of(other))));
    }
    false
}

/// `MovedTo` and `MovedFrom` stay for good.
pub(super) fn forgotten_ends(
    rules: PropertyRules,
    place: Site<'_>,
    old: &Properties,
    new: &Properties,
) -> impl Iterator<Item = Change> {
    let ends = [("MovedTo", old.moved_to, new.moved_to), ("MovedFrom", old.moved_from, new.moved_from)];
    ends.into_iter().filter(|(_, from, to)| from != to).filter_map(move |(name, from, to)| {
        Some(rules.report(place, name, &from?.to_string(), to.map(|to| to.to_string()).as_deref()))
    })
}

/// Checks what the new release takes over, and the old one had not, against the apps that it comes from.
pub(super) fn new_takeovers(sides: Sides<'_>) -> Vec<Change> {
    let mut by_source = BTreeMap::<_, Vec<_>>::new();
    for arrived in Movable::all_in(sides.new) {
        if let Some(source) = arrived.properties().moved_from
            && arrived.find_in(sides.old).is_none_or(|before| before.properties().moved_from.is_none())
        {
            by_source.entry(source).or_default().push(arrived);
        }
    }
    let mut changes = Vec::new();
    for (id, arrivals) in by_source {
        if let Some(source) = sides.with.iter().find(|app| id_of(app) == Some(id)) {
            arrivals.into_iter().for_each(|arrived| takeover(Sides { old: source, ..sides }, arrived, &mut changes));
        } else if let [first, others @ ..] = &arrivals[..] {
            let also =
                if others.is_empty() { String::new() } else { format!(", with {},", count(others.len(), "other")) };
            changes.push(first.place().change(AS0116, format_args!("comes{also} from app {id}, which is not at hand")));
        }
    }
    changes
}

/// Checks every move from the app on the old side to the app on the new side.
pub(super) fn both_ends(sides: Sides<'_>) -> Vec<Change> {
    let (source, destination) = (id_of(sides.old), id_of(sides.new));
    let mut changes = Vec::new();
    for arrived in
        Movable::all_in(sides.new).filter(|arrived| source.is_some() && arrived.properties().moved_from == source)
    {
        takeover(sides, arrived, &mut changes);
    }
    let given =
        Movable::all_in(sides.old).filter(|left| destination.is_some() && left.properties().moved_to == destination);
    changes.extend(given.filter_map(|left| unacknowledged(sides.old, left.find_in(sides.new)?)));
    changes
}

/// The finding for what `source` gave away, if its destination does not say where it came from.
fn unacknowledged(source: &Index<'_>, arrived: Movable<'_>) -> Option<Change> {
    let id = id_of(source)?;
    let is_acknowledged = arrived.properties().moved_from.or(arrived.owner.properties.moved_from) == Some(id);
    let predicate = || format!("comes from {}, and its MovedFrom is not {id}", name_of(source));
    (!is_acknowledged).then(|| arrived.place().change(AS0120, predicate()))
}

/// Compares what has arrived on the new side with the stub that it left on the old side.
fn takeover<'a>(sides: Sides<'a>, arrived: Movable<'a>, changes: &mut Vec<Change>) {
    let (place, source) = (arrived.place(), name_of(sides.old));
    let Some(stub) = arrived.find_in(sides.old) else {
        let change = place.change(AS0122, format_args!("comes from {source}, which has nothing with its id"));
        changes.extend(sides.old.symbols.unread.is_empty().then_some(change));
        return;
    };
    match (stub.properties().moved_to.or(stub.owner.properties.moved_to), id_of(sides.new)) {
        (None, _) => changes.push(place.change(AS0119, format_args!("comes from {source}, which does not give it up"))),
        (Some(other), Some(own)) if other != own => {
            changes.push(place.change(AS0119, format_args!("comes from {source}, which gives it to app {other}")));
        }
        _ => {}
    }
    if stub.name() != arrived.name() {
        changes.push(place.change(AS0121, format_args!("is called {} in {source}", quoted(stub.name()))));
    }
    match stub.field.zip(arrived.field) {
        Some((field, new)) => {
            OldField { sides, owner: stub.owner, field }.compare_definition(arrived.owner, new, changes)
        }
        None => objects::content(Pair { sides, old: stub.owner, new: arrived.owner }, changes),
    }
}
