//! The properties that decide compatibility. All others are dropped on reading.

use std::fmt;

use uuid::Uuid;

use crate::al::{is_same_name, look_up};
use crate::model::parse_id;

/// Who can name a symbol, from the fewest to the most.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Access {
    Local,
    Internal,
    Protected,
    #[default]
    Public,
}

impl Access {
    const WORDS: &[(&str, Self)] = &[
        ("local", Self::Local),
        ("internal", Self::Internal),
        ("protected", Self::Protected),
        ("public", Self::Public),
    ];

    pub fn from_keyword(word: &str) -> Option<Self> {
        look_up(Self::WORDS, word)
    }

    /// Whether other apps can name the symbol.
    pub fn is_exposed(self) -> bool {
        self >= Self::Protected
    }
}

impl fmt::Display for Access {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::WORDS[*self as usize].0)
    }
}

/// The `ObsoleteState` property.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Obsolete {
    #[default]
    No,
    Pending,
    Removed,
    PendingMove,
    Moved,
}

impl Obsolete {
    const WORDS: &[(&str, Self)] = &[
        ("No", Self::No),
        ("Pending", Self::Pending),
        ("Removed", Self::Removed),
        ("PendingMove", Self::PendingMove),
        ("Moved", Self::Moved),
    ];
}

impl fmt::Display for Obsolete {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::WORDS[*self as usize].0)
    }
}

/// A property whose value is only ever compared, as text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setting {
    AssignmentCompatibility,
    AutoIncrement,
    Clustered,
    Compressed,
    DataPerCompany,
    DefaultImplementation,
    Enabled,
    Extensible,
    FieldClass,
    LinkedObject,
    Method,
    PageType,
    Promoted,
    Scope,
    SourceTable,
    SqlDataType,
    SqlTimestamp,
    Subtype,
    TableType,
    Unique,
}

impl Setting {
    const WORDS: &[(&str, Self)] = &[
        ("AssignmentCompatibility", Self::AssignmentCompatibility),
        ("AutoIncrement", Self::AutoIncrement),
        ("Clustered", Self::Clustered),
        ("Compressed", Self::Compressed),
        ("DataPerCompany", Self::DataPerCompany),
        ("DefaultImplementation", Self::DefaultImplementation),
        ("Enabled", Self::Enabled),
        ("Extensible", Self::Extensible),
        ("FieldClass", Self::FieldClass),
        ("LinkedObject", Self::LinkedObject),
        ("Method", Self::Method),
        ("PageType", Self::PageType),
        ("Promoted", Self::Promoted),
        ("Scope", Self::Scope),
        ("SourceTable", Self::SourceTable),
        ("SqlDataType", Self::SqlDataType),
        ("SqlTimestamp", Self::SqlTimestamp),
        ("Subtype", Self::Subtype),
        ("TableType", Self::TableType),
        ("Unique", Self::Unique),
    ];

    /// The value that holds when the property is not written. `Extensible` has none: it depends on the object's kind.
    pub fn default_value(self) -> Option<&'static str> {
        match self {
            Self::AssignmentCompatibility
            | Self::AutoIncrement
            | Self::Clustered
            | Self::LinkedObject
            | Self::Promoted
            | Self::SqlTimestamp
            | Self::Unique => Some("false"),
            Self::Compressed | Self::DataPerCompany | Self::Enabled => Some("true"),
            Self::FieldClass | Self::TableType => Some("Normal"),
            Self::PageType => Some("Card"),
            Self::SqlDataType => Some("Varchar"),
            Self::Subtype => Some("UserDefined"),
            Self::DefaultImplementation | Self::Extensible | Self::Method | Self::Scope | Self::SourceTable => None,
        }
    }

    fn is_boolean(self) -> bool {
        self == Self::Extensible || matches!(self.default_value(), Some("true" | "false"))
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::WORDS[*self as usize].0)
    }
}

/// `ObsoleteReason` and `ObsoleteTag`. Either may be empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Notice {
    pub reason: String,
    pub tag: String,
}

impl Notice {
    /// From the arguments of an `Obsolete` attribute.
    pub fn of_attribute(arguments: &[impl AsRef<str>]) -> Box<Self> {
        let argument = |index: usize| arguments.get(index).map(|own| own.as_ref().to_owned()).unwrap_or_default();
        Box::new(Self { reason: argument(0), tag: argument(1) })
    }

    /// The BC major that Microsoft's tags start with.
    pub fn major(&self) -> Option<u32> {
        self.tag.trim().split('.').next()?.parse().ok()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Properties {
    pub access: Access,
    pub obsolete: Obsolete,
    pub notice: Option<Box<Notice>>,
    pub moved_to: Option<Uuid>,
    pub moved_from: Option<Uuid>,
    /// Only those that are written, each with its value as AL spells it.
    pub settings: Vec<(Setting, String)>,
}

impl Properties {
    /// Takes in a property as source or a package gives it. `value` is called only for one that is kept.
    pub fn set(&mut self, name: &str, value: impl FnOnce() -> String) -> Result<(), String> {
        let is = |known: &str| known.eq_ignore_ascii_case(name);
        let unknown = |value: &str| format!("`{value}` is not a value of {name}");
        let app_id = |value: String| parse_id(&value).map(Some).map_err(|error| format!("{name}: {error}"));
        if is("Access") {
            let value = value();
            self.access = Access::from_keyword(&value).ok_or_else(|| unknown(&value))?;
        } else if is("ObsoleteState") {
            let value = value();
            self.obsolete = look_up(Obsolete::WORDS, &value).ok_or_else(|| unknown(&value))?;
        } else if is("ObsoleteReason") {
            self.notice.get_or_insert_default().reason = value();
        } else if is("ObsoleteTag") {
            self.notice.get_or_insert_default().tag = value();
        } else if is("MovedTo") {
            self.moved_to = app_id(value())?;
        } else if is("MovedFrom") {
            self.moved_from = app_id(value())?;
        } else if let Some(setting) = look_up(Setting::WORDS, name) {
            const BOOLEANS: &[(&str, &str)] = &[("1", "true"), ("true", "true"), ("0", "false"), ("false", "false")];
            let value = value();
            let boolean = look_up(BOOLEANS, &value).filter(|_| setting.is_boolean());
            self.settings.retain(|(known, _)| *known != setting);
            // Most have one or none.
            self.settings.reserve_exact(1);
            self.settings.push((setting, boolean.map_or(value, str::to_owned)));
        }
        Ok(())
    }

    /// The value, if the property is written.
    pub fn written(&self, setting: Setting) -> Option<&str> {
        self.settings.iter().find(|(known, _)| *known == setting).map(|(_, value)| value.as_str())
    }

    /// The value that holds, written or not.
    pub fn value(&self, setting: Setting) -> Option<&str> {
        self.written(setting).or(setting.default_value())
    }

    pub fn is(&self, setting: Setting, value: &str) -> bool {
        self.value(setting).is_some_and(|own| is_same_name(own, value))
    }

    /// `Internal` is the name that `OnPrem` had before runtime 4.0.
    pub fn is_on_premises_only(&self) -> bool {
        self.is(Setting::Scope, "OnPrem") || self.is(Setting::Scope, "Internal")
    }

    pub fn is_obsolete(&self) -> bool {
        self.obsolete != Obsolete::No
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_prints_as_the_word_that_reads_it() {
        assert!(Access::WORDS.iter().all(|(word, value)| value.to_string() == *word));
        assert!(Obsolete::WORDS.iter().all(|(word, value)| value.to_string() == *word));
        assert!(Setting::WORDS.iter().all(|(word, value)| value.to_string() == *word));
    }
}
