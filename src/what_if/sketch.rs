//! The changes that a sketch makes to the version below.

use std::fmt;

use crate::al::{ObjectKind, is_same_name, quoted};
use crate::symbols::{Object, Symbols};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Edit {
    pub action: EditAction,
    pub symbol: Symbol,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum EditAction {
    /// Declares it with this AL, instead of anything of its name.
    Add(String),
    /// Declares it as the next version does.
    Backport,
    /// Puts it back as the previous version has it, or lacks it.
    Restore,
    Remove,
    Obsolete,
    Internal,
}

/// An object, or one of its members.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbol {
    pub kind: ObjectKind,
    pub object: String,
    pub member: Option<(Part, String)>,
}

/// The kinds of member that a sketch can change. A procedure stands for all its overloads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Field,
    Value,
    Procedure,
    /// A page's control, action or view.
    Element,
}

impl Part {
    pub const ALL: [Self; 4] = [Self::Field, Self::Value, Self::Procedure, Self::Element];

    pub fn word(self) -> &'static str {
        match self {
            Self::Field => "field",
            Self::Value => "value",
            Self::Procedure => "procedure",
            Self::Element => "element",
        }
    }

    pub fn names_in(self, object: &Object) -> Vec<&str> {
        let mut names: Vec<&str> = match self {
            Self::Field => object.fields.iter().map(|field| field.name.as_str()).collect(),
            Self::Value => object.values.iter().map(|value| value.name.as_str()).collect(),
            Self::Procedure => object.procedures.iter().map(|procedure| procedure.name.as_str()).collect(),
            Self::Element => object.elements.iter().map(|element| element.name.as_str()).collect(),
        };
        names.dedup();
        names
    }
}

impl EditAction {
    /// One of each, `Add` with no AL yet.
    pub fn all() -> [Self; 6] {
        [Self::Add(String::new()), Self::Backport, Self::Restore, Self::Remove, Self::Obsolete, Self::Internal]
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Add(_) => "add",
            Self::Backport => "backport",
            Self::Restore => "restore",
            Self::Remove => "remove",
            Self::Obsolete => "obsolete",
            Self::Internal => "internal",
        }
    }
}

impl Symbol {
    pub fn of(object: &Object) -> Self {
        Self { kind: object.kind, object: object.name.clone(), member: None }
    }

    /// An object's members.
    pub fn members_of(object: &Object) -> impl Iterator<Item = Self> {
        Part::ALL.into_iter().flat_map(move |part| {
            part.names_in(object)
                .into_iter()
                .map(move |name| Self { member: Some((part, name.to_owned())), ..Self::of(object) })
        })
    }

    pub fn is_in(&self, symbols: &Symbols) -> bool {
        symbols.find(self.kind, &self.object).is_some_and(|object| self.is_part_of(object))
    }

    pub fn can_be_internal(&self) -> bool {
        use ObjectKind::{Codeunit, Enum, Interface, PermissionSet, Query, Table};
        match &self.member {
            Some((part, _)) => matches!(part, Part::Field | Part::Procedure) && self.kind != Interface,
            None => matches!(self.kind, Table | Codeunit | Query | Enum | Interface | PermissionSet),
        }
    }

    pub fn is_part_of(&self, object: &Object) -> bool {
        self.member.as_ref().is_none_or(|(part, name)| part.names_in(object).iter().any(|own| is_same_name(own, name)))
    }
}

/// `field Bin."Zone Code"`.
impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.member {
            Some((part, name)) => write!(formatter, "{} {}.{}", part.word(), quoted(&self.object), quoted(name)),
            None => write!(formatter, "{} {}", self.kind, quoted(&self.object)),
        }
    }
}
