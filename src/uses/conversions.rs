//! Which types convert to which, and what operators make of them. `tests/cases/types.json` has the compiler's answer
//! for each pair. An unknown type fits everywhere.

use super::Compilation;
use super::index::ObjectRef;
use super::ty::{Options, Simple, TextKind, Ty};
use crate::al::ObjectKind;
use crate::symbols::Setting;

/// What a GUID needs as text.
const GUID_LENGTH: u32 = 36;

impl<'a> Ty<'a> {
    /// An enum is none: it converts only to whole numbers.
    fn is_number(&self) -> bool {
        use Simple::*;
        matches!(
            self,
            Self::Simple(Integer | BigInteger | Decimal | Duration | Char | Byte)
                | Self::Option(_)
                | Self::Text(TextKind::Character, _)
        )
    }

    /// What an enum converts to and from.
    fn is_ordinal(&self) -> bool {
        matches!(self, Self::Simple(Simple::Integer | Simple::BigInteger) | Self::Option(_))
    }

    /// Whether both are enums, and `AssignmentCompatibility` lets one be given for the other.
    fn is_compatible_enum(&self, other: &Self) -> bool {
        let enums = self.object_of(ObjectKind::Enum).zip(other.object_of(ObjectKind::Enum));
        enums.is_some_and(|both| {
            <[_; 2]>::from(both).iter().any(|each| each.properties.is(Setting::AssignmentCompatibility, "true"))
        })
    }

    /// What can stand beside an enum in an operation.
    fn is_small_integer(&self) -> bool {
        self.is_enum()
            || (self.is_number()
                && !matches!(self, Self::Simple(Simple::BigInteger | Simple::Decimal | Simple::Duration)))
    }

    fn is_textual(&self) -> bool {
        matches!(self, Self::Text(..) | Self::Simple(Simple::Guid | Simple::Char))
    }

    fn is_moment(&self) -> bool {
        matches!(self, Self::Simple(Simple::Date | Simple::Time | Simple::DateTime))
    }

    fn is_record(&self) -> bool {
        self.object_of(ObjectKind::Table).is_some() || matches!(self, Self::AnyObject(ObjectKind::Table))
    }

    /// Whether a `Variant` can be given for it.
    fn comes_from_variant(&self) -> bool {
        match self {
            Self::Object(object) => !matches!(object.kind, ObjectKind::Enum | ObjectKind::Interface | ObjectKind::Page),
            Self::Simple(Simple::SecretText) | Self::Platform("ErrorInfo") | Self::Array(..) | Self::Nothing => false,
            _ => true,
        }
    }

    /// The same type, whatever its length or its option's members.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Unknown, _)
            | (_, Self::Unknown)
            | (Self::Option(_), Self::Option(_))
            | (Self::Nothing, Self::Nothing) => true,
            (Self::Simple(left), Self::Simple(right)) => left == right,
            (Self::Text(left, _), Self::Text(right, _)) => (*left == TextKind::Code) == (*right == TextKind::Code),
            (Self::Platform(left), Self::Platform(right)) => left == right,
            (Self::Object(left), Self::Object(right)) | (Self::TestPage(left), Self::TestPage(right)) => left == right,
            (Self::Object(object) | Self::TestPage(object), Self::AnyObject(kind))
            | (Self::AnyObject(kind), Self::Object(object) | Self::TestPage(object)) => object.kind == *kind,
            (Self::AnyObject(left), Self::AnyObject(right)) => left == right,
            (Self::Collection(left), Self::Collection(right)) => {
                left.len() == right.len() && left.iter().zip(right.iter()).all(|(left, right)| left.is_like(right))
            }
            (Self::Array(left, rank), Self::Array(right, other_rank)) => {
                // The platform's methods take an array of `Code` for one of `Text`.
                let is_platforms = rank.and(*other_rank).is_none();
                (is_platforms && left.is_textual() && right.is_textual())
                    || (left.is_like(right) && (is_platforms || rank == other_rank))
            }
            _ => false,
        }
    }

    /// Whether a value of this type can be assigned to `wanted`, or passed for it by value.
    pub fn converts_to(&self, wanted: &Self, compilation: &Compilation<'a>) -> bool {
        match (self, wanted) {
            _ if self.is_like(wanted) => true,
            (Self::Nothing | Self::Simple(Simple::SecretText) | Self::Array(..), _) => false,
            (_, Self::Simple(Simple::Variant)) => true,
            (Self::Simple(Simple::Variant), _) => wanted.comes_from_variant(),
            (_, Self::Text(..)) => self.is_textual(),
            (Self::Text(..), Self::Simple(Simple::Guid)) => true,
            // A secret that is written in the code is none.
            (Self::Text(kind, _), Self::Simple(Simple::SecretText)) => matches!(kind, TextKind::Text | TextKind::Code),
            (Self::Object(given), Self::Object(wanted)) if wanted.kind == ObjectKind::Interface => {
                implements(*given, *wanted, compilation)
            }
            (Self::Simple(Simple::RecordRef), record) | (record, Self::Simple(Simple::RecordRef)) => record.is_record(),
            _ if wanted.is_enum() => self.is_ordinal() || self.is_compatible_enum(wanted),
            _ if self.is_enum() => wanted.is_ordinal(),
            _ => self.is_number() && wanted.is_number(),
        }
    }

    /// Whether it is a GUID that is too long for `wanted`. The compiler minds that in an assignment and not in a call.
    pub fn overflows(&self, wanted: &Self) -> bool {
        self.is(Simple::Guid) && matches!(wanted, Self::Text(_, Some(length)) if *length < GUID_LENGTH)
    }

    /// Whether a variable of this type can be passed for a `var` parameter.
    pub fn can_stand_for(&self, wanted: &Self) -> bool {
        let is_whole = |ty: &Self| matches!(ty, Self::Simple(Simple::Integer | Simple::BigInteger));
        let is_option_and_enum = |left: &Self, right: &Self| matches!(left, Self::Option(_)) && right.is_enum();
        self.is_like(wanted)
            || (self.is(Simple::Variant) && wanted.comes_from_variant())
            || (is_whole(self) && is_whole(wanted))
            || is_option_and_enum(self, wanted)
            || is_option_and_enum(wanted, self)
    }

    /// Whether a subscriber can take a parameter as this, where the event has it as `published`.
    pub fn can_subscribe_to(&self, published: &Self) -> bool {
        self.is_like(published)
            || (self.is(Simple::Integer) && published.is(Simple::BigInteger))
            || (matches!(self, Self::Option(_)) && published.is_enum())
    }

    /// Whether `for` can count with it.
    pub fn can_count(&self) -> bool {
        let is_other = matches!(self, Self::Unknown | Self::Simple(Simple::Boolean | Simple::Date | Simple::Time));
        is_other || self.is_enum() || (self.is_number() && !self.is(Simple::Duration))
    }

    /// Whether a FlowField can add it up.
    pub fn can_be_summed(&self) -> bool {
        matches!(
            self,
            Self::Unknown | Self::Simple(Simple::Integer | Simple::BigInteger | Simple::Decimal | Simple::Duration)
        )
    }

    /// Whether a FlowField of this type can look up a field of another.
    pub fn can_look_up(&self, source: &Self) -> bool {
        let both = |holds: fn(&Self) -> bool| holds(self) && holds(source);
        self.is_like(source)
            || both(Self::is_ordinal)
            || both(|ty| matches!(ty, Self::Text(..) | Self::Simple(Simple::DateFormula)))
            || both(|ty| ty.is_enum() || matches!(ty, Self::Option(_)))
    }

    /// What `foreach` finds in it.
    pub fn element(&self) -> Option<Self> {
        match self {
            Self::Unknown => Some(Self::Unknown),
            Self::Text(..) => Some(Self::Simple(Simple::Char)),
            Self::Collection(of) if of.len() == 1 => of.first().cloned(),
            Self::Platform("JsonArray") => Some(Self::Platform("JsonToken")),
            Self::Platform("XmlNodeList") => Some(Self::Platform("XmlNode")),
            Self::Platform("XmlAttributeCollection") => Some(Self::Platform("XmlAttribute")),
            _ => None,
        }
    }
}

/// Where an interface on the way is not at hand, it may.
fn implements<'a>(given: ObjectRef<'a>, wanted: ObjectRef<'a>, compilation: &Compilation<'a>) -> bool {
    let (interfaces, is_whole) = compilation.interfaces_of(given);
    !is_whole || interfaces.contains(&wanted)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    /// `=` and `<>`.
    Equality,
    /// `<`, `<=`, `>` and `>=`.
    Order,
    Add,
    Subtract,
    /// `*`, `div` and `mod`.
    Multiply,
    Divide,
    /// `and`, `or` and `xor`.
    Logic,
}

impl Operator {
    pub fn of(written: &str) -> Self {
        match written.as_bytes() {
            b"=" | b"<>" => Self::Equality,
            [b'<' | b'>', ..] => Self::Order,
            [b'+', ..] => Self::Add,
            [b'-', ..] => Self::Subtract,
            [b'/', ..] => Self::Divide,
            [b'*' | b'd' | b'D' | b'm' | b'M', ..] => Self::Multiply,
            _ => Self::Logic,
        }
    }

    /// The type of its result, or `None` if it does not take these operands.
    pub fn apply<'a>(self, left: &Ty<'a>, right: &Ty<'a>) -> Option<Ty<'a>> {
        let is_test = matches!(self, Self::Equality | Self::Order | Self::Logic);
        if left.is_unknown() || right.is_unknown() {
            return Some(if is_test { Ty::BOOLEAN } else { Ty::Unknown });
        }
        let are_numbers =
            (left.is_number() && right.is_number()) || (left.is_small_integer() && right.is_small_integer());
        let are_texts = left.is_textual() && right.is_textual();
        let is_character = |ty: &Ty<'_>| matches!(ty, Ty::Text(TextKind::Character, _) | Ty::Simple(Simple::Char));
        match self {
            Self::Logic => (left.is(Simple::Boolean) && right.is(Simple::Boolean)).then_some(Ty::BOOLEAN),
            Self::Equality | Self::Order => {
                (are_numbers || are_texts || self.compares(left, right)).then_some(Ty::BOOLEAN)
            }
            // Two characters make a number or a text, whichever is wanted.
            Self::Add if is_character(left) && is_character(right) => Some(Ty::Text(TextKind::Character, None)),
            _ if are_numbers => Some(self.number(left, right)),
            Self::Add if are_texts => Some(Ty::Text(TextKind::Text, None)),
            Self::Add | Self::Subtract if left.is_moment() && (right.is_number() || right.is_enum()) => {
                Some(left.clone())
            }
            Self::Subtract if left.is_moment() && left.is_like(right) => {
                Some(if left.is(Simple::DateTime) { Ty::Simple(Simple::Duration) } else { Ty::INTEGER })
            }
            _ => None,
        }
    }

    /// For two operands that are neither numbers nor texts.
    fn compares(self, left: &Ty<'_>, right: &Ty<'_>) -> bool {
        let is_ordered = left.is_moment() || matches!(left, Ty::Simple(Simple::Boolean) | Ty::Platform("Version"));
        let has_equality = matches!(left, Ty::Simple(Simple::DateFormula | Simple::RecordId));
        left.is_like(right) && (is_ordered || (has_equality && self == Self::Equality))
    }

    fn number<'a>(self, left: &Ty<'a>, right: &Ty<'a>) -> Ty<'a> {
        let wider = [Simple::Decimal, Simple::Duration, Simple::BigInteger]
            .into_iter()
            .find(|wide| left.is(*wide) || right.is(*wide));
        Ty::Simple(if self == Self::Divide { Simple::Decimal } else { wider.unwrap_or(Simple::Integer) })
    }
}

/// The result of `not`, `-` or `+` before an operand.
pub(super) fn unary<'a>(is_not: bool, operand: &Ty<'a>) -> Option<Ty<'a>> {
    match operand {
        Ty::Unknown | Ty::Simple(Simple::Boolean) if is_not => Some(Ty::BOOLEAN),
        _ if is_not => None,
        Ty::Unknown => Some(Ty::Unknown),
        _ => Operator::Multiply.apply(&Ty::Option(Options::Unknown), operand),
    }
}
