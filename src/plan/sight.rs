//! Which apps an app can see, and whether it uses what another has given away.

use uuid::Uuid;

use crate::model::{AppKey, Matrix, Release, Target, microsoft};
use crate::symbols::{Object, ObjectKind, Obsolete, Properties, Symbols, quoted};

/// A table, or one of its fields, that an app has given up.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Gift {
    pub table: String,
    pub table_id: Option<u32>,
    pub field: Option<String>,
    pub to: Uuid,
}

/// What is known of an app's use of something.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Use {
    /// These objects name it.
    By(Vec<String>),
    None,
    Unknown,
}

impl Gift {
    /// Everything that is `Moved` in a release.
    pub fn all_in(symbols: &Symbols) -> Vec<Self> {
        let mut gifts: Vec<Self> = Vec::new();
        for object in &symbols.objects {
            let table = object.extends.as_ref().unwrap_or(&object.name);
            let table_id = object.id.filter(|_| object.kind == ObjectKind::Table);
            let fields = object.fields.iter().map(|field| (Some(&field.name), &field.properties));
            for (field, properties) in std::iter::once((None, &object.properties)).chain(fields) {
                if let (Obsolete::Moved, Some(to)) = (properties.obsolete, properties.moved_to) {
                    gifts.push(Self { table: table.clone(), table_id, field: field.cloned(), to });
                }
            }
        }
        gifts
    }

    pub fn label(&self) -> String {
        match &self.field {
            Some(field) => format!("field {}.{}", quoted(&self.table), quoted(field)),
            None => format!("table {}", quoted(&self.table)),
        }
    }

    /// Symbols say which tables an object names, but not which of their fields, and a package leaves out the
    /// insides of procedures.
    pub fn use_in(&self, symbols: &Symbols) -> Use {
        let table = Object { id: self.table_id, name: self.table.clone(), ..Object::default() };
        let has_its_own = symbols.of_kind(ObjectKind::Table).any(|own| {
            own.answers_to(table.kind, &table.name)
                && own.properties.obsolete != Obsolete::Moved
                && self.field.is_none()
        });
        let users = users_of(&table, symbols);
        match (users.is_empty(), &self.field) {
            _ if has_its_own => Use::None,
            (false, None) => Use::By(users),
            (true, _) if symbols.has_bodies && symbols.unread.is_empty() => Use::None,
            _ => Use::Unknown,
        }
    }
}

/// The objects that name another, leaving out the stubs of moved tables.
pub(super) fn users_of(used: &Object, symbols: &Symbols) -> Vec<String> {
    let live = symbols.objects.iter().filter(|object| object.properties.obsolete != Obsolete::Moved);
    let users = live.filter(|object| object.uses.iter().any(|named| used.answers_to(named.kind, &named.name)));
    users.map(ToString::to_string).collect()
}

/// Whether a release can name the objects of the app with an id: it depends on that app, or on one that passes it
/// on. `release_of` gives the release in use for each dependency.
pub(super) fn sees<'m>(
    matrix: &'m Matrix,
    release: &Release,
    id: Uuid,
    release_of: impl Fn(AppKey) -> Option<&'m Release>,
) -> bool {
    let names = |release: &Release| {
        release.dependencies.iter().any(|on| match &on.target {
            Target::App(needed) => matrix[*needed].id_or_stand_in() == id,
            Target::Unknown { id: known, .. } => *known == Some(id),
        })
    };
    let mut direct = release.known_dependencies().filter_map(|(needed, _)| release_of(needed));
    (microsoft::is_built_in(id) && release.application.is_some())
        || names(release)
        || direct.any(|dependency| dependency.propagate_dependencies && names(dependency))
}

/// Those of every object and field.
pub(super) fn all_properties(symbols: &Symbols) -> impl Iterator<Item = &Properties> {
    symbols.objects.iter().flat_map(|object| {
        std::iter::once(&object.properties).chain(object.fields.iter().map(|field| &field.properties))
    })
}
