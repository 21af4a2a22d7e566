//! The kinds of AL object.

use std::fmt;

use serde::{Serialize, Serializer};

use super::look_up;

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
        look_up(Self::WORDS, word)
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
        look_up(ALIASES, word).or_else(|| Self::from_keyword(word))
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
