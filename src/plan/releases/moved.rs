//! The tables and fields that a release gives up or takes over, and whether another app uses them.

use std::fmt;

use uuid::Uuid;

use crate::al::{ObjectKind, is_same_name, quoted};
use crate::symbols::{Object, Obsolete, Properties, Symbols, references_of};

/// A table, or one of its fields, that changes owner.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MovedSymbol {
    pub table: String,
    pub table_id: Option<u32>,
    pub field: Option<String>,
    /// The id of the app at the other end: its `MovedTo` or its `MovedFrom`.
    pub other_end: Uuid,
}

/// What is known of an app's use of something.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Use {
    /// These objects name it.
    By(Vec<String>),
    None,
    Unknown,
}

/// The table that an object's fields belong to.
pub(crate) fn table_of(holder: &Object) -> &str {
    holder.extends.as_deref().unwrap_or(&holder.name)
}

impl MovedSymbol {
    /// The table that an object is, or extends.
    pub fn table(holder: &Object, other_end: Uuid) -> Self {
        let table_id = holder.id.filter(|_| holder.kind == ObjectKind::Table);
        Self { table: table_of(holder).to_owned(), table_id, field: None, other_end }
    }

    /// What is `Moved` in a release.
    pub fn given_up_in(symbols: &Symbols) -> Vec<Self> {
        Self::all_in(symbols, |properties| properties.moved_to.filter(|_| properties.obsolete == Obsolete::Moved))
    }

    /// What has a `MovedTo` in a release, whether it has left or only announces that.
    pub fn leaving_in(symbols: &Symbols) -> Vec<Self> {
        Self::all_in(symbols, |properties| properties.moved_to)
    }

    /// What has a `MovedFrom` in a release.
    pub fn taken_over_in(symbols: &Symbols) -> Vec<Self> {
        Self::all_in(symbols, |properties| properties.moved_from)
    }

    fn all_in(symbols: &Symbols, other_end: impl Fn(&Properties) -> Option<Uuid>) -> Vec<Self> {
        let mut moved: Vec<Self> = Vec::new();
        for object in &symbols.objects {
            let fields = object.fields.iter().map(|field| (Some(&field.name), &field.properties));
            for (field, properties) in std::iter::once((None, &object.properties)).chain(fields) {
                if let Some(other_end) = other_end(properties) {
                    moved.push(Self { field: field.cloned(), ..Self::table(object, other_end) });
                }
            }
        }
        moved
    }

    /// The properties that a release has for it and for what holds it. It is found by its table's name or id: where
    /// those two disagree, the takeover rules say so.
    fn declarations<'s>(&self, symbols: &'s Symbols) -> impl Iterator<Item = [&'s Properties; 2]> {
        let has_its_id =
            |table: &Object| table.kind == ObjectKind::Table && table.id.is_some() && table.id == self.table_id;
        let holders = symbols
            .objects
            .iter()
            .filter(move |holder| is_same_name(table_of(holder), &self.table) || has_its_id(holder));
        holders.filter_map(|holder| match &self.field {
            Some(field) => Some([&holder.field(field)?.properties, &holder.properties]),
            None => (holder.kind == ObjectKind::Table).then_some([&holder.properties; 2]),
        })
    }

    /// Whether a destination's release takes it over.
    pub fn is_taken_by(&self, destination: &Symbols) -> bool {
        self.declarations(destination).flatten().any(|properties| properties.moved_from.is_some())
    }

    /// Whether a source's release still owns it.
    pub fn is_kept_by(&self, source: &Symbols) -> bool {
        self.declarations(source).any(|both| both.iter().all(|properties| properties.obsolete != Obsolete::Moved))
    }

    /// Whether a source's release has given it up.
    pub fn is_given_up_by(&self, source: &Symbols) -> bool {
        self.declarations(source).flatten().any(|properties| properties.obsolete == Obsolete::Moved)
    }

    /// Symbols say which tables an object names, but not which of their fields, and a package leaves out the
    /// insides of procedures.
    pub fn use_in(&self, symbols: &Symbols) -> Use {
        let table = Object { id: self.table_id, name: self.table.clone(), ..Object::default() };
        let users = users_of(&table, symbols);
        match (users.is_empty(), &self.field) {
            // The app has a table of that name itself.
            (_, None) if self.is_kept_by(symbols) => Use::None,
            (false, None) => Use::By(users),
            (true, _) if symbols.has_bodies && symbols.unread.is_empty() => Use::None,
            _ => Use::Unknown,
        }
    }
}

/// `table Bin`, or `field Bin."Zone Code"`.
impl fmt::Display for MovedSymbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.field {
            Some(field) => write!(formatter, "field {}.{}", quoted(&self.table), quoted(field)),
            None => write!(formatter, "table {}", quoted(&self.table)),
        }
    }
}

/// The objects that name another, leaving out the stubs of moved tables.
fn users_of(used: &Object, symbols: &Symbols) -> Vec<String> {
    let live = symbols.objects.iter().filter(|object| object.properties.obsolete != Obsolete::Moved);
    let users =
        live.filter(|object| references_of(object).iter().any(|named| used.answers_to(named.kind, &named.name)));
    users.map(ToString::to_string).collect()
}
