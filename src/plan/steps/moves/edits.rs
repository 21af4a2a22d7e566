//! What a move changes in each app's declarations.

use std::sync::Arc;

use uuid::Uuid;

use super::MoveItem;
use super::contents::MoveContents;
use crate::model::{App, AppKey, Matrix};
use crate::plan::releases::table_of;
use crate::symbols::{Field, Object, ObjectKind, Obsolete, Properties, Symbols, is_same_name};

/// AL allows an object's name this many characters.
const LONGEST_NAME: usize = 30;

/// A change that the app's author has to make in AL.
#[derive(Debug, Clone)]
pub(crate) enum AlEdit {
    GiveTable {
        table: Object,
        state: Obsolete,
        to: AppKey,
    },
    /// `holder` has only the fields that move.
    GiveFields {
        holder: Object,
        state: Obsolete,
        to: AppKey,
    },
    ObsoleteCompanion {
        companion: Object,
        to: AppKey,
    },
    DeleteCompanion {
        companion: Object,
        to: AppKey,
    },
    TakeObject {
        object: Object,
        from: AppKey,
    },
    TakeFields {
        home: Object,
        fields: Vec<Field>,
    },
    /// Without symbols, the names in the request are all that is known.
    GiveByName {
        item: MoveItem,
        state: Obsolete,
        to: AppKey,
    },
    TakeByName {
        item: MoveItem,
        from: AppKey,
    },
}

pub(super) struct Editor<'a> {
    pub matrix: &'a Matrix,
    pub contents: &'a MoveContents,
    pub source: AppKey,
    pub destination: AppKey,
    /// The app that takes the companions.
    pub common: AppKey,
}

impl Editor<'_> {
    /// Marks what moves in the source's symbols as `PendingMove` or `Moved`.
    pub fn give(&self, symbols: &mut Symbols, state: Obsolete) -> Vec<AlEdit> {
        let mark = |properties: &mut Properties, to: AppKey| {
            (properties.obsolete, properties.moved_to) = (state, Some(self.matrix[to].id_or_stand_in()));
        };
        let mut edits: Vec<AlEdit> = Vec::new();
        let tables = self.contents.tables.iter().map(|table| (table, self.destination));
        for (object, to) in tables.chain(self.contents.companions.iter().map(|companion| (companion, self.common))) {
            let Some(own) = symbols.find_mut(object.kind, &object.name) else { continue };
            edits.push(if object.kind == ObjectKind::Table {
                mark(&mut own.properties, to);
                AlEdit::GiveTable { table: object.clone(), state, to }
            } else if state == Obsolete::PendingMove {
                own.properties.obsolete = Obsolete::Pending;
                AlEdit::ObsoleteCompanion { companion: object.clone(), to }
            } else {
                symbols.objects.retain(|own| !own.answers_to(object.kind, &object.name));
                AlEdit::DeleteCompanion { companion: object.clone(), to }
            });
        }
        for holder in &self.contents.fields {
            let own = symbols.find_mut(holder.kind, &holder.name).into_iter().flat_map(|own| &mut own.fields);
            own.filter(|field| holder.field(&field.name).is_some())
                .for_each(|field| mark(&mut field.properties, self.destination));
            edits.push(AlEdit::GiveFields { holder: holder.clone(), state, to: self.destination });
        }
        edits
    }

    /// Declares in an app's symbols what it receives.
    pub fn take(&self, symbols: &mut Symbols, app: AppKey) -> Vec<AlEdit> {
        let (contents, source) = (self.contents, self.matrix[self.source].id_or_stand_in());
        let mut edits: Vec<AlEdit> = Vec::new();
        let tables = contents.tables.iter().filter(|_| app == self.destination);
        for object in tables.chain(contents.companions.iter().filter(|_| app == self.common)) {
            let mut copy = Object { file: "".into(), line: None, ..object.clone() };
            if copy.kind == ObjectKind::Table {
                receive(&mut copy.properties, source);
            }
            edits.push(AlEdit::TakeObject { object: copy.clone(), from: self.source });
            symbols.objects.retain(|own| !own.answers_to(copy.kind, &copy.name));
            symbols.objects.push(Arc::new(copy));
        }
        for holder in contents.fields.iter().filter(|_| app == self.destination) {
            let mut fields = holder.fields.clone();
            fields.iter_mut().for_each(|field| receive(&mut field.properties, source));
            let position = home_for_fields(symbols, holder, &self.matrix[app]);
            let home = Arc::make_mut(&mut symbols.objects[position]);
            home.fields.extend(fields.iter().cloned());
            edits.push(AlEdit::TakeFields { home: home.clone(), fields });
        }
        edits
    }
}

fn receive(properties: &mut Properties, source: Uuid) {
    (properties.moved_from, properties.moved_to) = (Some(source), None);
    if matches!(properties.obsolete, Obsolete::PendingMove | Obsolete::Moved) {
        properties.obsolete = Obsolete::No;
    }
}

/// The position of the object that takes a holder's fields: the table itself, an extension of it, or a new extension.
fn home_for_fields(symbols: &mut Symbols, holder: &Object, app: &App) -> usize {
    let table = table_of(holder);
    let position = |kind: ObjectKind| {
        let is_home = |object: &Arc<Object>| object.kind == kind && is_same_name(table_of(object), table);
        symbols.objects.iter().position(|object| is_home(object) && object.properties.obsolete != Obsolete::Moved)
    };
    position(ObjectKind::Table).or(position(ObjectKind::TableExtension)).unwrap_or_else(|| {
        let in_ranges = symbols.manifest.id_ranges.iter().flat_map(|(first, last)| *first..=*last);
        let first_known = symbols.objects.iter().filter_map(|object| object.id).min().or(holder.id).unwrap_or_default();
        let is_free = |id: &u32| symbols.of_kind(ObjectKind::TableExtension).all(|other| other.id != Some(*id));
        let extension = Object {
            kind: ObjectKind::TableExtension,
            id: in_ranges.chain(first_known..=u32::MAX).find(is_free),
            name: format!("{} {table}", app.name).chars().take(LONGEST_NAME).collect::<String>().trim_end().to_owned(),
            extends: Some(table.to_owned()),
            ..Object::default()
        };
        symbols.objects.push(Arc::new(extension));
        symbols.objects.len() - 1
    })
}
