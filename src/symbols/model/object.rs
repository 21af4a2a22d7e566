//! AL objects.

use std::fmt;
use std::sync::Arc;

use super::{Element, EnumValue, Field, Key, Procedure, Properties, Setting, Variable};
use crate::al::{AlFile, Node, ObjectKind, Position, Tree, is_same_name, quoted};
use crate::model::Location;
use crate::symbols::al_text;

/// The ids below it are Microsoft's, and those of the fields that a table declares itself.
pub(crate) const FIRST_PARTNER_ID: u32 = 50_000;

/// One object naming another. [`super::Symbols::find`] resolves it.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Reference {
    pub kind: ObjectKind,
    /// Without its namespace. An id, where that is all that the source or the package gives.
    pub name: String,
}

/// Names are held without quotes, and the names of other objects without their namespace.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Object {
    pub kind: ObjectKind,
    pub id: Option<u32>,
    pub name: String,
    /// Empty if it has none.
    pub namespace: String,
    /// The namespaces that its file uses. A package's symbols do not have them.
    pub usings: Arc<[String]>,
    /// The objects that its heading, its properties and its blocks name with a namespace: each name and that namespace.
    pub qualified: Vec<(String, String)>,
    /// What an extension extends, or a customization customizes.
    pub extends: Option<String>,
    /// The interfaces that it implements or, if it is one itself, extends.
    pub interfaces: Vec<String>,
    pub properties: Properties,
    pub fields: Vec<Field>,
    pub keys: Vec<Key>,
    pub values: Vec<EnumValue>,
    pub procedures: Vec<Procedure>,
    pub variables: Vec<Variable>,
    /// A page's controls, actions and views, however deeply they are nested.
    pub elements: Vec<Element>,
    /// The data items and columns of a report, a query or an XMLport, a request page's controls, and an add-in's events.
    pub nodes: Vec<Element>,
    /// The file that it is written in, if it has one and [`crate::symbols::Keep`] says to keep it.
    pub code: Option<Arc<AlFile>>,
    /// The objects that a package's symbols say it names. Source tells that by its code.
    pub uses: Vec<Reference>,
    pub file: Location,
    /// That of its name.
    pub position: Option<Position>,
}

impl Object {
    pub fn answers_to(&self, kind: ObjectKind, name: &str) -> bool {
        self.kind == kind && (is_same_name(&self.name, name) || self.id.is_some_and(|id| name.parse() == Ok(id)))
    }

    pub fn qualifier_of(&self, name: &str) -> Option<&str> {
        self.qualified
            .iter()
            .find(|(qualified, _)| is_same_name(qualified, name))
            .map(|(_, namespace)| namespace.as_str())
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| is_same_name(&field.name, name))
    }

    /// The file that it is written in, or else its declarations written out.
    pub fn text(&self) -> Arc<AlFile> {
        let written_out = || AlFile { name: self.file.clone(), text: al_text::object(self), ..AlFile::default() };
        self.code.clone().unwrap_or_else(|| Arc::new(written_out()))
    }

    /// Its declaration in a tree of its file, or of another release's.
    pub fn node_in<'t>(&self, tree: &'t Tree) -> Option<Node<'t>> {
        tree.root().declarations().find(|node| node.object_kind() == Some(self.kind) && node.is_named(&self.name))
    }

    /// A place in its file, with the line of AL if the file was kept.
    pub fn locate(&self, position: Option<Position>) -> Location {
        match &self.code {
            Some(code) if code.name == self.file => code.locate(position),
            _ => self.file.clone().on_line(position.map(|position| position.line)),
        }
    }

    /// A table's first key. With none declared, the platform makes one of its lowest field, named after that field.
    pub fn primary_key(&self) -> Option<Key> {
        let implied = || {
            let name = self.fields.iter().min_by_key(|field| field.id)?.name.clone();
            Some(Key { fields: vec![name.clone()], name, properties: Properties::default(), position: self.position })
        };
        if self.kind == ObjectKind::Table { self.keys.first().cloned().or_else(implied) } else { None }
    }

    /// The ids that its app's `idRanges` must cover. A field that comes out of its own table keeps a low id.
    pub fn ids_in_range(&self) -> impl Iterator<Item = u32> {
        let members = self.fields.iter().map(|field| field.id).chain(self.values.iter().map(|value| value.ordinal));
        self.id.into_iter().chain(members.filter(|id| self.extends.is_some() && *id >= FIRST_PARTNER_ID))
    }

    pub fn is_public(&self) -> bool {
        self.properties.access.is_exposed()
    }

    /// Whether it is a table in the app's own database: not temporary, and not a view of an external system.
    pub fn is_stored(&self) -> bool {
        self.kind == ObjectKind::Table && self.properties.is(Setting::TableType, "Normal")
    }
}

/// `table "Storage Bin"`.
impl fmt::Display for Object {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.kind, quoted(&self.name))
    }
}
