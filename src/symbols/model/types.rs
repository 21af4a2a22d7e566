//! The types of fields, parameters and variables.

use std::borrow::Cow;
use std::fmt;

use super::Reference;
use crate::al::{ObjectKind, quoted};

/// The commonest keywords, so that they need no allocation and print in one spelling.
const KEYWORDS: &[&str] = &[
    "Record",
    "Boolean",
    "Code",
    "Text",
    "Decimal",
    "Integer",
    "Label",
    "Date",
    "Enum",
    "Codeunit",
    "Variant",
    "Guid",
    "DateTime",
    "RecordRef",
    "FieldRef",
    "RecordId",
    "BigInteger",
    "DateFormula",
    "Time",
    "Duration",
    "Blob",
    "Media",
    "MediaSet",
    "Page",
    "Report",
    "Query",
    "XmlPort",
    "Interface",
    "List",
    "Dictionary",
    "DotNet",
    "InStream",
    "OutStream",
    "JsonObject",
    "SecretText",
    "TableFilter",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Type {
    /// `Integer`, `Code[20]`.
    Plain { keyword: Cow<'static, str>, length: Option<u32> },
    /// `Record Customer`, `Enum "Bin State"`, `DotNet Uri`.
    Named { keyword: Cow<'static, str>, name: String, namespace: Option<Box<str>>, is_temporary: bool },
    /// With its members in order. A gap is an empty name.
    Option(Vec<String>),
    /// `List of [Text]`.
    Collection { keyword: Cow<'static, str>, of: Box<[Type]> },
    /// `array[2, 3] of Date`.
    Array { dimensions: Box<[u32]>, of: Box<Type> },
}

impl Type {
    pub fn plain(keyword: &str, length: Option<u32>) -> Self {
        Self::Plain { keyword: intern(keyword), length }
    }

    pub fn named(keyword: &str, namespace: Option<String>, name: String, is_temporary: bool) -> Self {
        Self::Named { keyword: intern(keyword), name, namespace: namespace.map(Into::into), is_temporary }
    }

    pub fn collection(keyword: &str, of: Vec<Self>) -> Self {
        Self::Collection { keyword: intern(keyword), of: of.into() }
    }

    /// Its first word.
    pub fn keyword(&self) -> &str {
        match self {
            Self::Plain { keyword, .. } | Self::Named { keyword, .. } | Self::Collection { keyword, .. } => keyword,
            Self::Option(_) => "Option",
            Self::Array { .. } => "array",
        }
    }

    pub fn length(&self) -> Option<u32> {
        if let Self::Plain { length, .. } = self { *length } else { None }
    }

    /// The object that it names, if it is a type such as `Record X`.
    pub fn reference(&self) -> Option<Reference> {
        let Self::Named { keyword, name, .. } = self else { return None };
        Some(Reference { kind: ObjectKind::named_by(keyword)?, name: name.clone() })
    }
}

fn intern(keyword: &str) -> Cow<'static, str> {
    let known = KEYWORDS.iter().find(|known| known.eq_ignore_ascii_case(keyword));
    known.map_or_else(|| keyword.to_owned().into(), |known| Cow::Borrowed(*known))
}

/// As AL writes it in a field: an option's members are left out.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn joined(items: &[impl ToString]) -> String {
            items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
        }
        formatter.write_str(self.keyword())?;
        match self {
            Self::Plain { length: None, .. } | Self::Option(_) => Ok(()),
            Self::Plain { length: Some(length), .. } => write!(formatter, "[{length}]"),
            Self::Named { name, .. } if name.parse::<u32>().is_ok() => write!(formatter, " {name}"),
            Self::Named { name, .. } => write!(formatter, " {}", quoted(name)),
            Self::Collection { of, .. } => write!(formatter, " of [{}]", joined(of)),
            Self::Array { dimensions, of } => write!(formatter, "[{}] of {of}", joined(dimensions)),
        }
    }
}
