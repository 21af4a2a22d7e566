//! What a move takes out of its source: the tables and fields asked for, and what goes along.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use uuid::Uuid;

use crate::al::{ObjectKind, is_same_name};
use crate::plan::releases::{MovedSymbol, table_of};
use crate::plan::steps::StepError;
use crate::plan::validation::{Problem, Refusal, Refused, holders, refusal};
use crate::project::Project;
use crate::symbols::{Field, Object, Obsolete, Procedure, Symbols};
use crate::uses::{Member, Piece, UseGraph};
use crate::what_if::MoveItem;

#[derive(Debug, Clone)]
pub(super) struct MoveContents {
    /// The source's latest release, whose objects a [`Piece`] counts.
    pub project: Arc<Project>,
    pub uses: Arc<UseGraph>,
    pub leaving: BTreeMap<Piece, Leaving>,
    /// The controls that show a field which leaves the source's sight, each with the position of its page.
    pub controls: BTreeSet<(usize, String)>,
}

/// The apps of a move.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Source,
    Destination,
    /// The dependency of both that takes what they share.
    Common,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Leaving {
    pub to: Side,
    pub why: Why<Piece>,
    /// Whether the source keeps it too, as it does a procedure that its own code still calls.
    pub is_copied: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Why<P> {
    Asked,
    NeededBy(P),
    /// It uses this, which the source will no longer see.
    Uses(P),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PieceName {
    /// AL's word for it.
    pub kind: &'static str,
    pub object: String,
    pub member: Option<String>,
}

impl Leaving {
    pub fn to_destination(why: Why<Piece>) -> Self {
        Self { to: Side::Destination, why, is_copied: false }
    }
}

/// A table, table extension or field that a form can offer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub kind: ObjectKind,
    pub table: String,
    pub field: Option<String>,
    pub refusal: Option<Refusal>,
}

pub(super) fn has_left(holder: &Object, field: Option<&Field>) -> bool {
    field.iter().map(|field| &field.properties).chain([&holder.properties]).any(|own| own.obsolete == Obsolete::Moved)
}

/// A holder as a whole, then each of its fields.
fn parts(holder: &Object) -> impl Iterator<Item = Option<&Field>> {
    std::iter::once(None).chain(holder.fields.iter().map(Some))
}

/// Every table and table extension, each followed by its fields.
pub(crate) fn candidates(symbols: &Symbols) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for holder in holders(symbols) {
        let relatives: Vec<&Object> =
            holders(symbols).filter(|other| is_same_name(table_of(other), table_of(holder))).collect();
        candidates.extend(parts(holder).map(|field| {
            Candidate {
                kind: holder.kind,
                table: holder.name.clone(),
                field: field.map(|field| field.name.clone()),
                refusal: has_left(holder, field)
                    .then_some(Refusal::MovedAway)
                    .or_else(|| refusal(holder, field, relatives.iter().copied())),
            }
        }));
    }
    candidates
}

impl MoveContents {
    pub fn select(project: Arc<Project>, items: &[MoveItem]) -> Result<Self, StepError> {
        let (symbols, mut asked) = (&project.symbols, BTreeSet::new());
        for item in items {
            let name = item.table.trim().trim_matches('"');
            let is_named =
                |holder: &Object| holder.answers_to(holder.kind, name) || is_same_name(table_of(holder), name);
            let is_holder = |object: &Object| matches!(object.kind, ObjectKind::Table | ObjectKind::TableExtension);
            let mut named: Vec<(usize, &Object)> = symbols.objects.iter().map(Arc::as_ref).enumerate().collect();
            named.retain(|(_, object)| is_holder(object) && is_named(object));
            named.sort_by_key(|(_, holder)| holder.kind);
            let all_fields =
                || named.iter().flat_map(|(object, holder)| holder.fields.iter().map(|field| (*object, field)));
            let piece =
                |(object, field): (usize, &Field)| Piece { object, member: Some(Member::Field(field.name.clone())) };
            match (named.first(), &item.fields[..]) {
                (None, _) => {
                    let known = holders(symbols).map(|holder| holder.name.clone()).collect();
                    return Err(StepError::UnknownTable { typed: name.to_owned(), known });
                }
                (Some((position, table)), []) if table.kind == ObjectKind::Table => {
                    _ = asked.insert(Piece::whole(*position))
                }
                (_, []) => asked.extend(all_fields().map(piece)),
                (_, wanted) => {
                    for typed in wanted.iter().map(|field| field.trim().trim_matches('"')) {
                        let known = || all_fields().map(|(_, field)| field.name.clone()).collect();
                        let found = all_fields().find(|(_, field)| is_same_name(&field.name, typed));
                        asked.insert(piece(
                            found.ok_or_else(|| StepError::UnknownField { typed: typed.to_owned(), known: known() })?,
                        ));
                    }
                }
            }
        }
        let whole = asked.clone();
        asked.retain(|piece| piece.member.is_none() || !whole.contains(&Piece::whole(piece.object)));
        if asked.is_empty() {
            return Err(StepError::NoFields);
        }
        let leaving = asked.into_iter().map(|piece| (piece, Leaving::to_destination(Why::Asked))).collect();
        Ok(Self { project, leaving, controls: BTreeSet::new(), uses: Arc::default() })
    }

    pub fn object(&self, piece: &Piece) -> &Object {
        &self.project.symbols.objects[piece.object]
    }

    pub fn field(&self, piece: &Piece) -> Option<&Field> {
        if let Some(Member::Field(name)) = &piece.member { self.object(piece).field(name) } else { None }
    }

    /// Whether it is a table or a field, which leaves a stub behind.
    pub fn holds_data(&self, piece: &Piece) -> bool {
        self.field(piece).is_some() || (piece.member.is_none() && self.object(piece).kind == ObjectKind::Table)
    }

    pub fn asked(&self) -> impl Iterator<Item = &Piece> {
        self.leaving.iter().filter(|(_, leaving)| leaving.why == Why::Asked).map(|(piece, _)| piece)
    }

    pub fn going_to(&self, receiver: Side) -> impl Iterator<Item = &Piece> {
        self.leaving.iter().filter(move |(_, leaving)| leaving.to == receiver).map(|(piece, _)| piece)
    }

    /// The tables and fields that go to the destination.
    pub fn moved_symbols(&self, other_end: Uuid) -> Vec<MovedSymbol> {
        let moved = |piece: &Piece| MovedSymbol {
            field: self.field(piece).map(|field| field.name.clone()),
            ..MovedSymbol::table(self.object(piece), other_end)
        };
        self.going_to(Side::Destination).filter(|piece| self.holds_data(piece)).map(moved).collect()
    }

    /// The positions of the tables that stay in the source while some of their fields were asked for.
    pub fn staying_tables(&self) -> BTreeSet<usize> {
        let (objects, asked) = (&self.project.symbols.objects, || self.asked());
        let table = |field: &Piece| {
            objects.iter().position(|object| object.answers_to(ObjectKind::Table, table_of(self.object(field))))
        };
        let stays =
            |table: &usize| !has_left(&objects[*table], None) && asked().all(|own| *own != Piece::whole(*table));
        asked().filter(|piece| piece.member.is_some()).filter_map(table).filter(stays).collect()
    }

    /// Whether all that leaves has been announced by an earlier release, or needs no announcement.
    pub fn is_announced(&self, is_passed_on: bool) -> bool {
        let is_marked = |(piece, leaving): (&Piece, &Leaving)| {
            let state = self.field(piece).map_or(&self.object(piece).properties, |field| &field.properties).obsolete;
            match self.holds_data(piece) {
                true => is_passed_on || state == Obsolete::PendingMove,
                false => leaving.is_copied || state != Obsolete::No,
            }
        };
        let is_obsolete = |(page, name): &(usize, String)| {
            self.project.symbols.objects[*page]
                .elements
                .iter()
                .any(|element| element.name == *name && element.is_obsolete)
        };
        self.leaving.iter().all(is_marked)
            && self.controls.iter().all(is_obsolete)
            && self.live_external_events().is_empty()
    }

    /// The names of the external business events that leave, and whose subscribers have not been told.
    pub fn live_external_events(&self) -> Vec<String> {
        let procedures = self.leaving.iter().filter(|(_, own)| !own.is_copied).flat_map(|(piece, _)| {
            let is_in_it = |own: &&Procedure| {
                piece.member.as_ref().is_none_or(|member| *member == Member::Procedure(own.name.clone()))
            };
            self.object(piece).procedures.iter().filter(is_in_it)
        });
        let live = |own: &Procedure| {
            let event = own.external_event.as_ref().filter(|event| !(own.is_obsolete && event.is_announced_obsolete));
            event.map(|event| event.name.clone())
        };
        procedures.filter_map(live).collect()
    }

    /// What was asked for and is only a stub.
    pub fn gone_already(&self) -> impl Iterator<Item = Problem> {
        let gone = self
            .asked()
            .map(|piece| (self.object(piece), self.field(piece)))
            .filter(|(holder, field)| has_left(holder, *field));
        gone.map(|(holder, field)| {
            Problem::CannotMove(Refused::new(&self.project.symbols, holder, field, Refusal::MovedAway))
        })
    }

    /// `table Bin`, or `procedure Bin.IsCold`.
    pub fn name_of(&self, piece: &Piece) -> PieceName {
        let object = self.object(piece);
        let (kind, member) = match &piece.member {
            None => (object.kind.keyword(), None),
            Some(Member::Field(name)) => ("field", Some(name)),
            Some(Member::Variable(name)) => ("variable", Some(name)),
            Some(Member::Procedure(name)) => ("procedure", Some(name)),
            Some(Member::Trigger(name)) => ("trigger", Some(name)),
        };
        PieceName { kind, object: object.name.clone(), member: member.cloned() }
    }
}
