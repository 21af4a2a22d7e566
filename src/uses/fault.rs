//! One piece of code that does not compile, or that the compiler warns of.

use uuid::Uuid;

use super::AlCode;
use super::index::{AppIndex, Member, Referent};
use super::ty::Ty;
use crate::al::quoted;
use crate::model::{Location, Runtime, Version, microsoft};
use crate::symbols::Notice;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Fault {
    /// It has no line where only declarations are known.
    pub location: Location,
    pub code: AlCode,
    /// The object and the procedure that it stands in, for an error in code.
    pub user: Option<String>,
    /// The kind of symbol, in AL's word for it.
    pub noun: &'static str,
    /// Such as `Customer."Home Page"`.
    pub symbol: String,
    /// That of an object, a field or an enum value.
    pub id: Option<u32>,
    /// The app that has the symbol, or no longer has it. `None` for what no app declares.
    pub owner: Option<Owner>,
    /// A higher version of the owner that has it, where it is too new and not gone.
    pub added_by: Option<Version>,
    /// What the owner has said of making it obsolete.
    pub notice: Option<Notice>,
    /// For a use of something obsolete of Microsoft's, the BC major that is likely to lack it.
    pub expected_removal: Option<u32>,
    pub detail: Detail,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Owner {
    pub id: Option<Uuid>,
    pub name: Option<String>,
    pub version: Option<Version>,
    pub is_microsofts: bool,
    /// Whether it is the app with the fault.
    pub is_own: bool,
}

/// What the code alone does not say. Types are as AL writes them.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Detail {
    #[default]
    None,
    /// With the platform's type that lacks it, and the name that was probably meant.
    Undeclared {
        on_type: Option<String>,
        meant: Option<String>,
        /// The namespace in which the app itself has an object of this name.
        lacks_using: Option<String>,
    },
    Twice,
    Type(String),
    Types {
        given: String,
        wanted: String,
    },
    Operands {
        operator: String,
        types: [String; 2],
    },
    Interfaces(Vec<String>),
    Runtime {
        needed: Runtime,
        has: Runtime,
    },
    /// In a call of one of the platform's methods.
    InCallOf(&'static str, Box<Detail>),
    Syntax(String),
}

impl Detail {
    pub(super) fn types(given: &Ty<'_>, wanted: &Ty<'_>) -> Self {
        Self::Types { given: given.to_string(), wanted: wanted.to_string() }
    }
}

impl Owner {
    pub(super) fn of(app: &AppIndex, own: &AppIndex) -> Self {
        let manifest = &app.symbols.manifest;
        let is_microsofts = manifest.publisher.as_deref().is_some_and(microsoft::is_publisher);
        Self {
            id: manifest.id,
            name: manifest.name.clone(),
            version: manifest.version,
            is_microsofts,
            is_own: std::ptr::eq(app, own),
        }
    }
}

impl Fault {
    /// The name, as it is written, of what is not found.
    pub fn missing_name(&self) -> Option<&str> {
        let is_missing = matches!(self.code, AlCode::AL0118 | AlCode::AL0132 | AlCode::AL0185)
            && !matches!(self.detail, Detail::Runtime { .. });
        self.location.excerpt().filter(|_| is_missing).map(|excerpt| &*excerpt.marked)
    }

    /// Whether it is the same fault, against another release of the owner.
    pub fn is_same_use(&self, other: &Self) -> bool {
        (&self.location, self.code) == (&other.location, other.code)
            && (self.location.excerpt().is_some() || self.symbol == other.symbol)
    }

    /// Whether its file ends in the middle of a declaration, as one does that was not saved or copied whole.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.code, AlCode::AL0104 | AlCode::AL0111) && self.symbol.is_empty()
    }

    pub fn is_error(&self) -> bool {
        self.code.is_error()
    }

    /// About something that no app declares.
    pub(super) fn new(code: AlCode, noun: &'static str, symbol: String, location: Location) -> Self {
        let (user, id, owner, added_by, notice, expected_removal) = Default::default();
        Self { location, code, user, noun, symbol, id, owner, added_by, notice, expected_removal, detail: Detail::None }
    }

    /// About a declaration. `owner` is the release of its app that is around `own`, which may no longer have it.
    pub(super) fn about(code: AlCode, target: Referent<'_>, [owner, own]: [&AppIndex; 2], location: Location) -> Self {
        let object = &*target.object;
        let noun = match target.member {
            None => object.kind.keyword(),
            Some(Member::Namespace(_)) => "namespace",
            Some(Member::Field(_)) => "field",
            Some(Member::Key(_)) => "key",
            Some(Member::Value(_)) => "value",
            Some(Member::Option(..)) => "option",
            Some(Member::Variable(_)) => "variable",
            Some(Member::Procedure(procedure)) if procedure.event.is_some() => "event",
            Some(Member::Procedure(_)) => "procedure",
            Some(Member::Element(element)) => element.kind.noun(),
        };
        let holder = quoted(object.extends.as_ref().unwrap_or(&object.name));
        let symbol = match target.member {
            None => quoted(&object.name).into_owned(),
            Some(Member::Namespace(name)) => name.to_owned(),
            Some(Member::Option(field, name)) => format!("{holder}.{}::{}", quoted(&field.name), quoted(name)),
            Some(member) => format!("{holder}.{}", quoted(member.name())),
        };
        let id = match target.member {
            Some(Member::Field(field)) => Some(field.id),
            Some(Member::Value(value)) => Some(value.ordinal),
            Some(_) => None,
            None => object.id,
        };
        let owner = Owner::of(owner, own);
        let added_by = target.object.app.symbols.manifest.version.filter(|version| Some(*version) > owner.version);
        Self {
            id,
            added_by,
            owner: Some(owner),
            notice: target.notice().cloned(),
            ..Self::new(code, noun, symbol, location)
        }
    }
}
