//! AL objects.

use std::fmt;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::{Element, EnumValue, Field, Key, Procedure, Properties, Setting, Variable, is_same_name, quoted};
use crate::symbols::AlFile;

/// The ids below it are Microsoft's, and those of the fields that a table declares itself.
pub(crate) const FIRST_PARTNER_ID: u32 = 50_000;

/// The kinds of AL object. Each displays as its keyword.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the variants are AL's own keywords")]
pub enum ObjectKind {
    #[default]
    Table,
    TableExtension,
    Page,
    PageExtension,
    PageCustomization,
    Codeunit,
    Report,
    ReportExtension,
    Query,
    XmlPort,
    Enum,
    EnumExtension,
    Interface,
    PermissionSet,
    PermissionSetExtension,
    Profile,
    ProfileExtension,
    ControlAddIn,
    Entitlement,
}

impl ObjectKind {
    /// AL's keyword for each kind, in the order of the variants.
    pub(crate) const WORDS: &[(&str, Self)] = &[
        ("table", Self::Table),
        ("tableextension", Self::TableExtension),
        ("page", Self::Page),
        ("pageextension", Self::PageExtension),
        ("pagecustomization", Self::PageCustomization),
        ("codeunit", Self::Codeunit),
        ("report", Self::Report),
        ("reportextension", Self::ReportExtension),
        ("query", Self::Query),
        ("xmlport", Self::XmlPort),
        ("enum", Self::Enum),
        ("enumextension", Self::EnumExtension),
        ("interface", Self::Interface),
        ("permissionset", Self::PermissionSet),
        ("permissionsetextension", Self::PermissionSetExtension),
        ("profile", Self::Profile),
        ("profileextension", Self::ProfileExtension),
        ("controladdin", Self::ControlAddIn),
        ("entitlement", Self::Entitlement),
    ];

    /// The word that declares it in AL.
    pub fn keyword(self) -> &'static str {
        Self::WORDS[self as usize].0
    }

    pub(crate) fn from_keyword(word: &str) -> Option<Self> {
        super::properties::look_up(Self::WORDS, word)
    }

    /// The kind that a word names in a type (`Record X`), in code (`Database::X`) or in a permission.
    pub(crate) fn named_by(word: &str) -> Option<Self> {
        const ALIASES: &[(&str, ObjectKind)] = &[
            ("record", ObjectKind::Table),
            ("database", ObjectKind::Table),
            ("tabledata", ObjectKind::Table),
            ("testpage", ObjectKind::Page),
            ("testrequestpage", ObjectKind::Report),
        ];
        super::properties::look_up(ALIASES, word).or_else(|| Self::from_keyword(word))
    }

    /// Whether its objects have an id. The others are known by name alone.
    pub(crate) fn is_numbered(self) -> bool {
        use ObjectKind::*;
        !matches!(self, PageCustomization | Interface | Profile | ProfileExtension | ControlAddIn | Entitlement)
    }

    /// The kind that it extends or customizes.
    pub(crate) fn base(self) -> Option<Self> {
        match self {
            Self::TableExtension => Some(Self::Table),
            Self::PageExtension | Self::PageCustomization => Some(Self::Page),
            Self::ReportExtension => Some(Self::Report),
            Self::EnumExtension => Some(Self::Enum),
            Self::PermissionSetExtension => Some(Self::PermissionSet),
            Self::ProfileExtension => Some(Self::Profile),
            _ => None,
        }
    }
}

impl fmt::Display for ObjectKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.keyword())
    }
}

impl Serialize for ObjectKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.keyword())
    }
}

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
    /// The file that it is written in, if [`crate::symbols::ReadOptions::keeps_code`] asked for that and there is one.
    pub code: Option<Arc<AlFile>>,
    /// The objects that it names, sorted. Empty unless [`crate::symbols::ReadOptions::references`] asked for them.
    pub uses: Vec<Reference>,
    pub file: Arc<str>,
    pub line: Option<u32>,
}

impl Object {
    pub fn answers_to(&self, kind: ObjectKind, name: &str) -> bool {
        self.kind == kind && (is_same_name(&self.name, name) || self.id.is_some_and(|id| name.parse() == Ok(id)))
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| is_same_name(&field.name, name))
    }

    /// Sets `uses` to what its heading names and what its body does, leaving out the object itself.
    pub(in crate::symbols) fn set_uses(&mut self, mut uses: Vec<Reference>) {
        uses.extend(self.kind.base().zip(self.extends.clone()).map(|(kind, name)| Reference { kind, name }));
        uses.extend(self.interfaces.iter().map(|name| Reference { kind: ObjectKind::Interface, name: name.clone() }));
        uses.retain(|used| !self.answers_to(used.kind, &used.name));
        uses.sort();
        uses.dedup();
        self.uses = uses;
    }

    /// A table's first key. With none declared, the platform makes one of its lowest field, named after that field.
    pub fn primary_key(&self) -> Option<Key> {
        let implied = || {
            let name = self.fields.iter().min_by_key(|field| field.id)?.name.clone();
            Some(Key { fields: vec![name.clone()], name, properties: Properties::default(), line: self.line })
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_has_its_own_keyword() {
        for (word, kind) in ObjectKind::WORDS {
            assert_eq!(kind.keyword(), *word);
            assert_eq!(ObjectKind::from_keyword(&word.to_uppercase()), Some(*kind));
        }
    }
}
