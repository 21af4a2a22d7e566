//! What a move takes along: the tables and fields asked for, and their companions.

use std::collections::BTreeSet;
use std::sync::Arc;

use uuid::Uuid;

use super::{Direction, MoveItem};
use crate::model::AppKey;
use crate::plan::releases::{MovedSymbol, PlanContext, builds_on, sees, table_of};
use crate::plan::steps::StepError;
use crate::plan::validation::{Problem, Refusal, Refused, holders, refusal};
use crate::symbols::{Field, Object, ObjectKind, Obsolete, Reference, Symbols, is_same_name};

#[derive(Debug, Clone)]
pub(super) struct MoveContents {
    /// The source's latest symbols.
    symbols: Arc<Symbols>,
    pub tables: Vec<Object>,
    /// Each a copy of a table or table extension, with only the fields that move.
    pub fields: Vec<Object>,
    /// The source's objects that what moves needs, and that the destination could not see.
    pub companions: Vec<Object>,
    /// Other apps that what moves needs, and that its new owner has to depend on.
    pub needed_apps: Vec<AppKey>,
}

/// A table, table extension or field that a form can offer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub kind: ObjectKind,
    pub table: String,
    pub field: Option<String>,
    pub refusal: Option<Refusal>,
}

fn has_left(holder: &Object, field: Option<&Field>) -> bool {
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
    pub fn select(symbols: Arc<Symbols>, items: &[MoveItem]) -> Result<Self, StepError> {
        let (mut tables, mut fields): (Vec<Object>, Vec<Object>) = Default::default();
        for item in items {
            let name = item.table.trim().trim_matches('"');
            let is_named =
                |holder: &&Object| holder.answers_to(holder.kind, name) || is_same_name(table_of(holder), name);
            let named: Vec<&Object> = holders(&symbols).filter(is_named).collect();
            let all_fields = || named.iter().flat_map(|holder| holder.fields.iter().map(move |field| (*holder, field)));
            match (named.first(), &item.fields[..]) {
                (None, _) => {
                    let known = holders(&symbols).map(|holder| holder.name.clone()).collect();
                    return Err(StepError::UnknownTable { typed: name.to_owned(), known });
                }
                (Some(table), []) if table.kind == ObjectKind::Table => {
                    tables.retain(|known| known != *table);
                    tables.push(Object::clone(table));
                }
                (_, []) => all_fields().for_each(|(holder, field)| add_field(&mut fields, holder, field)),
                (_, wanted) => {
                    for typed in wanted.iter().map(|field| field.trim().trim_matches('"')) {
                        let known = || all_fields().map(|(_, field)| field.name.clone()).collect();
                        let found = all_fields().find(|(_, field)| is_same_name(&field.name, typed));
                        let (holder, field) =
                            found.ok_or_else(|| StepError::UnknownField { typed: typed.to_owned(), known: known() })?;
                        add_field(&mut fields, holder, field);
                    }
                }
            }
        }
        fields.retain(|holder| !tables.iter().any(|table| table.answers_to(holder.kind, &holder.name)));
        if tables.is_empty() && fields.is_empty() {
            return Err(StepError::NoFields);
        }
        Ok(Self { symbols, tables, fields, companions: Vec::new(), needed_apps: Vec::new() })
    }

    /// The tables and fields that were asked for.
    pub fn moved_symbols(&self, other_end: Uuid) -> Vec<MovedSymbol> {
        let fields = self.fields.iter().flat_map(|holder| {
            holder.fields.iter().map(move |field| MovedSymbol {
                field: Some(field.name.clone()),
                ..MovedSymbol::table(holder, other_end)
            })
        });
        self.tables.iter().map(|table| MovedSymbol::table(table, other_end)).chain(fields).collect()
    }

    /// The holders of moving fields whose table stays in the source.
    fn staying_tables(&self) -> impl Iterator<Item = &Object> {
        let is_live = |table: &Object| table.properties.obsolete != Obsolete::Moved && !self.tables.contains(table);
        self.fields
            .iter()
            .filter(move |holder| self.symbols.find(ObjectKind::Table, table_of(holder)).is_some_and(is_live))
    }

    /// Whether the destination has to extend a table that the source keeps.
    pub fn extends_the_source(&self) -> bool {
        self.staying_tables().next().is_some()
    }

    /// Finds the companions and the needed apps. Returns what stands in the way of the move as a whole.
    pub fn find_needs(
        &mut self,
        context: PlanContext<'_>,
        [source, destination]: [AppKey; 2],
        direction: Direction,
    ) -> Vec<Problem> {
        let mut problems = self.gone_already();
        let staying: Vec<String> = self.staying_tables().map(|holder| table_of(holder).to_owned()).collect();
        let foreign = self.find_companions(&staying, direction);
        problems.extend(self.find_needed_apps(context, [source, destination], &foreign));
        if direction != Direction::Up {
            problems.extend(staying.into_iter().map(|table| Problem::CannotExtend { table, destination }));
            let has_procedures = self.tables.iter().chain(&self.companions).any(|object| !object.procedures.is_empty());
            problems.extend((has_procedures && !self.symbols.has_bodies).then_some(Problem::BodiesUnknown));
        }
        problems
    }

    /// What was asked for and is only a stub.
    fn gone_already(&self) -> Vec<Problem> {
        let fields = self.fields.iter().flat_map(|holder| holder.fields.iter().map(move |field| (holder, Some(field))));
        let gone = self
            .tables
            .iter()
            .map(|table| (table, None))
            .chain(fields)
            .filter(|(holder, field)| has_left(holder, *field));
        gone.map(|(holder, field)| Problem::CannotMove(Refused::new(holder, field, Refusal::MovedAway))).collect()
    }

    /// Follows what moves to the objects that it names, and on from those. Returns the names of other apps' objects.
    fn find_companions(&mut self, staying: &[String], direction: Direction) -> Vec<Reference> {
        let of_fields = self.fields.iter().flat_map(|holder| {
            let table = Reference { kind: ObjectKind::Table, name: table_of(holder).to_owned() };
            holder.fields.iter().flat_map(|field| field.uses.iter().cloned()).chain([table])
        });
        let mut wanted: Vec<Reference> =
            self.tables.iter().flat_map(|table| table.uses.iter().cloned()).chain(of_fields).collect();
        let (symbols, mut foreign) = (Arc::clone(&self.symbols), Vec::new());
        let stays =
            |own: &Object| own.kind == ObjectKind::Table && staying.iter().any(|table| is_same_name(table, &own.name));
        while let Some(reference) = wanted.pop() {
            match symbols.find(reference.kind, &reference.name).filter(|own| !has_left(own, None)) {
                None => foreign.push(reference),
                Some(own) if direction == Direction::Up || stays(own) || self.takes(own) => {}
                Some(own) => {
                    wanted.extend(own.uses.iter().cloned());
                    self.companions.push(own.clone());
                }
            }
        }
        self.companions.sort_by(|left, right| (left.kind, &left.name).cmp(&(right.kind, &right.name)));
        foreign
    }

    /// Whether an object leaves the source whole.
    fn takes(&self, object: &Object) -> bool {
        self.tables.iter().chain(&self.companions).any(|taken| taken.answers_to(object.kind, &object.name))
    }

    fn find_needed_apps(
        &mut self,
        context: PlanContext<'_>,
        [source, destination]: [AppKey; 2],
        foreign: &[Reference],
    ) -> Vec<Problem> {
        let (matrix, mut problems) = (context.matrix(), Vec::new());
        let latest = |app: AppKey| matrix[app].latest();
        let is_seen =
            |app: AppKey| latest(source).is_some_and(|own| sees(matrix, own, matrix[app].id_or_stand_in(), latest));
        for owner in matrix.keys().filter(|app| *app != destination && is_seen(*app)) {
            let Some(Ok(symbols)) = latest(owner).map(|own| context.symbols_as_read(owner, own.version)) else {
                continue;
            };
            let found = foreign.iter().filter_map(|reference| symbols.find(reference.kind, &reference.name));
            let objects: BTreeSet<String> =
                found.filter(|object| !has_left(object, None)).map(ToString::to_string).collect();
            match (objects.is_empty(), builds_on(matrix, owner, destination)) {
                (true, _) => {}
                (false, false) => self.needed_apps.push(owner),
                (false, true) => problems.push(Problem::NeedsDependent {
                    objects: objects.into_iter().collect(),
                    owner,
                    destination,
                }),
            }
        }
        problems
    }
}

fn add_field(chosen: &mut Vec<Object>, holder: &Object, field: &Field) {
    match chosen.iter_mut().find(|known| known.answers_to(holder.kind, &holder.name)) {
        Some(known) if known.fields.contains(field) => {}
        Some(known) => known.fields.push(field.clone()),
        None => chosen.push(Object { fields: vec![field.clone()], ..holder.clone() }),
    }
}
