//! What a move takes along: the tables and fields asked for, what cannot move, and the companions.

use std::sync::Arc;

use super::Direction;
use crate::model::text::some_of;
use crate::model::{AppKey, Explanation, Finding};
use crate::plan::codes;
use crate::plan::dependencies::builds_on;
use crate::plan::sight::sees;
use crate::plan::step::{MoveItem, StepError};
use crate::plan::world::View;
use crate::symbols::{Field, Object, ObjectKind, Obsolete, Properties, Reference, Symbols, is_same_name, quoted};

#[derive(Debug, Clone)]
pub(super) struct Cargo {
    /// The source's latest symbols.
    pub symbols: Arc<Symbols>,
    pub tables: Vec<Object>,
    /// Each a copy of a table or table extension, with only the fields that move.
    pub fields: Vec<Object>,
    /// The source's objects that what moves needs, and that the destination could not see.
    pub companions: Vec<Object>,
    /// Other apps that what moves needs, and that its new owner has to depend on.
    pub needed_apps: Vec<AppKey>,
    pub refused: Vec<MoveItem>,
    pub findings: Vec<Finding>,
}

/// A table, table extension or field that a form can offer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub kind: ObjectKind,
    pub table: String,
    pub field: Option<String>,
    /// Why it cannot move, as a clause.
    pub refusal: Option<String>,
}

type Refusal = (Explanation, String);

fn holders(symbols: &Symbols) -> impl Iterator<Item = &Object> {
    symbols.of_kind(ObjectKind::Table).chain(symbols.of_kind(ObjectKind::TableExtension))
}

/// The table that an object's fields belong to.
pub(super) fn table_of(holder: &Object) -> &str {
    holder.extends.as_deref().unwrap_or(&holder.name)
}

/// Every table and table extension, each followed by its fields.
pub(crate) fn candidates(symbols: &Symbols) -> Vec<Candidate> {
    let mut candidates: Vec<Candidate> = Vec::new();
    for holder in holders(symbols) {
        let candidate = |field: Option<&Field>, refusal: Option<Refusal>| Candidate {
            kind: holder.kind,
            table: holder.name.clone(),
            field: field.map(|field| field.name.clone()),
            refusal: refusal.map(|(_, why)| why),
        };
        let relatives = relatives(symbols, holder);
        candidates.push(candidate(None, table_refusal(holder)));
        candidates
            .extend(holder.fields.iter().map(|field| candidate(Some(field), field_refusal(holder, &relatives, field))));
    }
    candidates
}

fn moved_before(properties: &Properties) -> Option<&'static str> {
    match properties {
        Properties { obsolete: Obsolete::Moved, .. } => Some("has been moved away already"),
        Properties { moved_from: Some(_), .. } => Some("was moved here from another app"),
        _ => None,
    }
}

fn table_refusal(table: &Object) -> Option<Refusal> {
    let moved_in =
        table.fields.iter().find(|field| field.properties.moved_from.is_some() && table.kind == ObjectKind::Table);
    let of_field = moved_in.map(|field| format!("has the field {}, which was moved here", quoted(&field.name)));
    moved_before(&table.properties).map(str::to_owned).or(of_field).map(|why| (codes::MOVE_TWICE, why))
}

/// The objects that can put a holder's fields in a key.
fn relatives<'s>(symbols: &'s Symbols, holder: &Object) -> Vec<&'s Object> {
    holders(symbols).filter(|other| is_same_name(table_of(other), table_of(holder))).collect()
}

fn field_refusal(holder: &Object, relatives: &[&Object], field: &Field) -> Option<Refusal> {
    if let Some(why) = moved_before(&field.properties).or(moved_before(&holder.properties)) {
        return Some((codes::MOVE_TWICE, why.to_owned()));
    }
    let primary = holder.primary_key();
    let mut keys = primary.iter().chain(relatives.iter().flat_map(|other| &other.keys));
    let key = keys.find(|key| key.fields.iter().any(|name| is_same_name(name, &field.name)))?;
    Some((codes::MOVE_KEY_FIELD, format!("is in the key {}", quoted(&key.name))))
}

impl Cargo {
    pub fn select(symbols: Arc<Symbols>, items: &[MoveItem]) -> Result<Self, StepError> {
        let mut cargo = Self {
            symbols: Arc::clone(&symbols),
            tables: Vec::new(),
            fields: Vec::new(),
            companions: Vec::new(),
            needed_apps: Vec::new(),
            refused: Vec::new(),
            findings: Vec::new(),
        };
        for item in items {
            let name = item.table.trim().trim_matches('"');
            let is_named =
                |holder: &&Object| holder.answers_to(holder.kind, name) || is_same_name(table_of(holder), name);
            let named: Vec<&Object> = holders(&symbols).filter(is_named).collect();
            match (named.first(), &item.fields[..]) {
                (None, _) => {
                    return Err(StepError::unknown(
                        "table",
                        name,
                        holders(&symbols).map(|holder| holder.name.as_str()),
                    ));
                }
                (Some(table), []) if table.kind == ObjectKind::Table => cargo.add_table(table),
                (_, []) => named
                    .iter()
                    .for_each(|holder| holder.fields.iter().for_each(|field| cargo.add_field(holder, field))),
                (_, fields) => {
                    for wanted in fields.iter().map(|field| field.trim().trim_matches('"')) {
                        let known = named.iter().flat_map(|holder| &holder.fields).map(|field| field.name.as_str());
                        let found = named.iter().find_map(|holder| Some((holder, holder.field(wanted)?)));
                        let (holder, field) = found.ok_or_else(|| StepError::unknown("field", wanted, known))?;
                        cargo.add_field(holder, field);
                    }
                }
            }
        }
        let Self { tables, fields, .. } = &mut cargo;
        fields.retain(|holder| !tables.iter().any(|table| table.answers_to(holder.kind, &holder.name)));
        if tables.is_empty() && fields.is_empty() {
            return Err(StepError("there is no field in it to move".to_owned()));
        }
        Ok(cargo)
    }

    fn refuse(&mut self, holder: &Object, field: Option<&Field>, (code, why): Refusal) {
        let symbol = field.map_or_else(
            || holder.to_string(),
            |field| format!("field {}.{}", quoted(&holder.name), quoted(&field.name)),
        );
        let finding = Finding { symbol: Some(symbol.clone()), ..code.finding(format!("The {symbol} {why}.")) };
        let line = field.map_or(holder.line, |field| field.line);
        self.findings.push(if holder.file.is_empty() { finding } else { finding.at(&*holder.file, line) });
        self.refused.push(MoveItem {
            table: holder.name.clone(),
            fields: field.map(|field| field.name.clone()).into_iter().collect(),
        });
    }

    fn add_table(&mut self, table: &Object) {
        if !self.tables.contains(table) {
            table_refusal(table).into_iter().for_each(|refusal| self.refuse(table, None, refusal));
            self.tables.push(table.clone());
        }
    }

    fn add_field(&mut self, holder: &Object, field: &Field) {
        let refusal = field_refusal(holder, &relatives(&self.symbols, holder), field);
        refusal.into_iter().for_each(|refusal| self.refuse(holder, Some(field), refusal));
        match self.fields.iter_mut().find(|known| known.answers_to(holder.kind, &holder.name)) {
            Some(known) if known.fields.contains(field) => {}
            Some(known) => known.fields.push(field.clone()),
            None => self.fields.push(Object { fields: vec![field.clone()], ..holder.clone() }),
        }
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

    /// Follows what the cargo names, and what that names in turn, to whatever the destination could not see.
    pub fn find_needs(&mut self, view: View<'_>, [source, destination]: [AppKey; 2], direction: Direction) {
        let name = |app: AppKey| &view.matrix()[app].name;
        let staying: Vec<String> = self.staying_tables().map(|holder| table_of(holder).to_owned()).collect();
        for table in staying.iter().filter(|_| direction != Direction::Up) {
            let message = format!(
                "{} cannot extend table {}, which stays in {}.",
                name(destination),
                quoted(table),
                name(source)
            );
            self.findings.push(codes::MOVE_UNSEEN.finding(message));
        }
        let of_fields = self.fields.iter().flat_map(|holder| {
            let table = Reference { kind: ObjectKind::Table, name: table_of(holder).to_owned() };
            holder.fields.iter().flat_map(|field| field.uses.iter().cloned()).chain([table])
        });
        let mut wanted: Vec<Reference> =
            self.tables.iter().flat_map(|table| table.uses.iter().cloned()).chain(of_fields).collect();
        let (symbols, mut foreign) = (Arc::clone(&self.symbols), Vec::new());
        while let Some(reference) = wanted.pop() {
            match symbols.find(reference.kind, &reference.name).filter(|own| own.properties.obsolete != Obsolete::Moved)
            {
                None => foreign.push(reference),
                Some(own)
                    if own.kind == ObjectKind::Table && staying.iter().any(|table| is_same_name(table, &own.name)) => {}
                Some(own) if direction == Direction::Up || self.takes(own) => {}
                Some(own) => {
                    wanted.extend(own.uses.iter().cloned());
                    if own.kind == ObjectKind::Table {
                        table_refusal(own).into_iter().for_each(|refusal| self.refuse(own, None, refusal));
                    }
                    self.companions.push(own.clone());
                }
            }
        }
        self.companions.sort_by(|left, right| (left.kind, &left.name).cmp(&(right.kind, &right.name)));
        self.find_needed_apps(view, [source, destination], &foreign);
        if !symbols.has_bodies
            && direction != Direction::Up
            && self.tables.iter().chain(&self.companions).any(|object| !object.procedures.is_empty())
        {
            let message = "What the procedures of the moving objects use inside is not checked: a package's symbols leave that out.";
            self.findings.push(
                codes::NOT_CHECKED
                    .finding(message)
                    .with_advice("Give the source's latest release its project as `source`."),
            );
        }
    }

    /// Whether an object leaves the source whole.
    pub fn takes(&self, object: &Object) -> bool {
        self.tables.iter().chain(&self.companions).any(|taken| taken.answers_to(object.kind, &object.name))
    }

    fn find_needed_apps(&mut self, view: View<'_>, [source, destination]: [AppKey; 2], foreign: &[Reference]) {
        let matrix = view.matrix();
        let latest = |app: AppKey| matrix[app].latest();
        let is_seen_by = |viewer: AppKey, app: AppKey| {
            latest(viewer).is_some_and(|release| sees(matrix, release, matrix[app].id_or_stand_in(), latest))
        };
        for app in matrix.keys().filter(|app| *app != destination && is_seen_by(source, *app)) {
            let Some(Ok(symbols)) = latest(app).map(|release| view.symbols(app, release.version)) else { continue };
            let found = foreign.iter().filter_map(|reference| symbols.find(reference.kind, &reference.name));
            let mut used: Vec<String> =
                found.filter(|object| object.properties.obsolete != Obsolete::Moved).map(ToString::to_string).collect();
            used.sort();
            used.dedup();
            match (used.is_empty(), builds_on(matrix, app, destination)) {
                (true, _) => {}
                (false, false) => self.needed_apps.push(app),
                (false, true) => {
                    let (owner, taker) = (&matrix[app].name, &matrix[destination].name);
                    let message =
                        format!("What moves needs {} of {owner}, which depends on {taker}.", some_of(used, 5));
                    self.findings.push(codes::MOVE_UNSEEN.finding(message));
                }
            }
        }
    }
}
