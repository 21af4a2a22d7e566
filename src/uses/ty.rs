//! The types of values, with the objects that they name resolved.

use std::fmt;
use std::sync::Arc;

use super::index::{ObjectRef, Referent};
use super::platform::{PLATFORM, PlatformType};
use crate::al::{Node, ObjectKind, quoted};

#[derive(Clone, Default)]
pub(super) enum Ty<'a> {
    /// It did not resolve, or is .NET's. It fits everywhere, so that one gap causes no further errors.
    #[default]
    Unknown,
    /// The result of a procedure that has none.
    Nothing,
    Simple(Simple),
    /// With its length, if it has one.
    Text(TextKind, Option<u32>),
    Option(Options<'a>),
    /// Any other of the platform's types, such as `JsonObject`. It converts to nothing.
    Platform(&'static str),
    /// A record, an enum value, or a variable of any other kind of object.
    Object(ObjectRef<'a>),
    /// What one of the platform's methods takes or gives where any record will do, or any codeunit.
    AnyObject(ObjectKind),
    /// A list with its element, or a dictionary with its key and value.
    Collection(Arc<[Ty<'a>]>),
    /// With its number of dimensions.
    Array(Arc<Ty<'a>>, Option<usize>),
    /// The name of one of the platform's types, before a static method.
    Static(&'static str),
    TestPage(ObjectRef<'a>),
    /// A part on a page, whose `.Page` is this.
    Part(ObjectRef<'a>),
}

/// The platform's types that convert by rules of their own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Simple {
    Integer,
    Boolean,
    Decimal,
    Date,
    BigInteger,
    Duration,
    Char,
    Byte,
    Time,
    DateTime,
    DateFormula,
    Guid,
    RecordId,
    RecordRef,
    SecretText,
    Variant,
}

impl Simple {
    /// In the order of the variants.
    pub const WORDS: &[(&str, Self)] = &[
        ("Integer", Self::Integer),
        ("Boolean", Self::Boolean),
        ("Decimal", Self::Decimal),
        ("Date", Self::Date),
        ("BigInteger", Self::BigInteger),
        ("Duration", Self::Duration),
        ("Char", Self::Char),
        ("Byte", Self::Byte),
        ("Time", Self::Time),
        ("DateTime", Self::DateTime),
        ("DateFormula", Self::DateFormula),
        ("Guid", Self::Guid),
        ("RecordId", Self::RecordId),
        ("RecordRef", Self::RecordRef),
        ("SecretText", Self::SecretText),
        ("Variant", Self::Variant),
    ];
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum TextKind {
    Text,
    Code,
    Label,
    TextConst,
    Literal,
    /// A literal of one character, which is a `Char` too.
    Character,
}

impl TextKind {
    pub const WORDS: &[(&str, Self)] =
        &[("Text", Self::Text), ("Code", Self::Code), ("Label", Self::Label), ("TextConst", Self::TextConst)];
}

/// Where an option's members are.
#[derive(Clone, Copy)]
pub(super) enum Options<'a> {
    Unknown,
    /// One of the platform's, such as `TextEncoding`. Its reference does not list all their members.
    Platform(&'static str),
    /// A field's or a global variable's.
    Declared(Referent<'a>, &'a [String]),
    /// The type of a parameter or a local variable.
    Written(Node<'a>),
}

impl<'a> Ty<'a> {
    pub const BOOLEAN: Self = Self::Simple(Simple::Boolean);
    pub const INTEGER: Self = Self::Simple(Simple::Integer);

    pub fn of_object(object: Option<ObjectRef<'a>>) -> Self {
        object.map_or(Self::Unknown, Self::Object)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self, Self::Unknown)
    }

    pub fn is(&self, wanted: Simple) -> bool {
        matches!(self, Self::Simple(simple) if *simple == wanted)
    }

    pub fn object_of(&self, kind: ObjectKind) -> Option<ObjectRef<'a>> {
        if let Self::Object(object) = self { Some(*object).filter(|object| object.kind == kind) } else { None }
    }

    pub fn is_enum(&self) -> bool {
        self.object_of(ObjectKind::Enum).is_some()
    }

    /// The platform's word for it, which is what has its built-in methods.
    fn word(&self) -> &'static str {
        let of_kind = |kind: ObjectKind| match kind {
            ObjectKind::Table => "Record",
            ObjectKind::Page => "Page",
            ObjectKind::Codeunit => "Codeunit",
            ObjectKind::Report => "Report",
            ObjectKind::Query => "Query",
            ObjectKind::XmlPort => "XmlPort",
            ObjectKind::Enum => "Enum",
            ObjectKind::Interface => "Interface",
            other => other.keyword(),
        };
        match self {
            Self::Unknown => "an unknown type",
            Self::Nothing => "no value",
            Self::Simple(simple) => Simple::WORDS[*simple as usize].0,
            Self::Text(TextKind::Literal | TextKind::Character, _) => "Text",
            Self::Text(kind, _) => TextKind::WORDS[*kind as usize].0,
            Self::Option(Options::Platform(name)) | Self::Platform(name) | Self::Static(name) => name,
            Self::Option(_) => "Option",
            Self::Object(object) => of_kind(object.kind),
            Self::AnyObject(kind) => of_kind(*kind),
            Self::Collection(of) if of.len() == 1 => "List",
            Self::Collection(_) => "Dictionary",
            Self::Array(..) => "array",
            Self::TestPage(object) if object.kind == ObjectKind::Report => "TestRequestPage",
            Self::TestPage(_) => "TestPage",
            Self::Part(_) => "a part",
        }
    }

    /// What has its built-in methods.
    pub fn platform_type(&self) -> Option<&'static PlatformType> {
        PLATFORM.data_type(if let Self::Text(TextKind::Code, _) = self { "Text" } else { self.word() })
    }
}

/// As AL writes it.
impl fmt::Display for Ty<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.word())?;
        match self {
            Self::Text(_, Some(length)) => write!(formatter, "[{length}]"),
            Self::Object(object) | Self::TestPage(object) => write!(formatter, " {}", quoted(&object.name)),
            Self::Collection(of) => {
                write!(formatter, " of [{}]", of.iter().map(ToString::to_string).collect::<Vec<String>>().join(", "))
            }
            Self::Array(of, _) if !of.is_unknown() => write!(formatter, " of {of}"),
            _ => Ok(()),
        }
    }
}
