//! Types, as far as they lead to members or tell overloads apart.

use super::Binder;
use super::names::Removed;
use crate::symbols::{ElementKind, Field, ObjectKind, TokenKind as Kind, Type};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Target};

#[derive(Clone, Copy, Default)]
pub(super) enum Ty<'a> {
    /// It did not resolve, so it could be anything, a record too.
    #[default]
    Unknown,
    /// A built-in type that converts to and from others by rules that are not followed here.
    Other,
    Simple(Simple),
    /// A record, an enum value, or a variable of any other kind of object. An array counts as its element.
    Object(ObjectRef<'a>),
    TestPage(ObjectRef<'a>),
    /// A part on a page, whose `.Page` is this.
    Part(ObjectRef<'a>),
    Option(ObjectRef<'a>, &'a Field),
}

/// Built-in types, in groups that never convert to one another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Simple {
    Text,
    SecretText,
    Number,
    Boolean,
    Date,
    Time,
    DateTime,
}

impl Ty<'_> {
    fn of_keyword(keyword: &str) -> Self {
        const GROUPS: [(&[&str], Simple); 7] = [
            (&["Text", "Code", "Label", "TextConst"], Simple::Text),
            (&["Integer", "Decimal", "BigInteger"], Simple::Number),
            (&["Boolean"], Simple::Boolean),
            (&["Date"], Simple::Date),
            (&["Time"], Simple::Time),
            (&["DateTime"], Simple::DateTime),
            (&["SecretText"], Simple::SecretText),
        ];
        let group = GROUPS.iter().find(|(words, _)| words.iter().any(|word| word.eq_ignore_ascii_case(keyword)));
        group.map_or(Self::Other, |(_, simple)| Self::Simple(*simple))
    }

    /// Whether a value of this type can never be given where `wanted` is declared.
    pub fn never_fits(self, wanted: Self) -> bool {
        let is_record = |object: ObjectRef<'_>| object.kind == ObjectKind::Table;
        match (self, wanted) {
            (Self::Simple(Simple::Text), Self::Simple(Simple::SecretText)) => false,
            (Self::Simple(given), Self::Simple(wanted)) => given != wanted,
            (Self::Object(given), Self::Object(wanted)) => is_record(given) && is_record(wanted) && given != wanted,
            (Self::Object(object), Self::Simple(_)) | (Self::Simple(_), Self::Object(object)) => is_record(object),
            _ => false,
        }
    }
}

impl<'a> Binder<'a, '_> {
    /// Reads a type, and records the objects that it names.
    pub(super) fn data_type(&mut self) -> Ty<'a> {
        let Some(keyword) = self.eat_name() else { return Ty::Unknown };
        if keyword.is("array") {
            self.eat(Kind::OpenBracket);
            self.skip_past(Kind::CloseBracket);
            self.eat_word("of");
            return self.nested(Self::data_type);
        }
        if keyword.is_any(&["list", "dictionary"]) && self.eat_word("of") && self.eat(Kind::OpenBracket) {
            self.list(Kind::Comma, |binder| _ = binder.nested(Self::data_type));
            self.skip_past(Kind::CloseBracket);
            return Ty::Other;
        }
        if keyword.is("dotnet") {
            self.whole_path();
        }
        let Some(kind) = ObjectKind::named_by(keyword.text) else {
            if self.is_at(Kind::OpenBracket) && self.ahead(1).kind == Kind::Number {
                self.position += 3;
            }
            return Ty::of_keyword(keyword.text);
        };
        let path = self.whole_path();
        let object = self.use_object(kind, path, AlCode::AL0185, Removed::Fails);
        self.eat_word("temporary");
        object.map_or(
            Ty::Unknown,
            if keyword.is_any(&["testpage", "testrequestpage"]) { Ty::TestPage } else { Ty::Object },
        )
    }

    /// A type from a declaration in `user`.
    pub(super) fn declared_type(&self, declared: &Type, user: ObjectRef<'a>) -> Ty<'a> {
        match declared {
            Type::Plain { keyword, .. } => Ty::of_keyword(keyword),
            Type::Array { of, .. } => self.declared_type(of, user),
            Type::Named { keyword, name } => {
                let Some(kind) = ObjectKind::named_by(keyword) else { return Ty::Other };
                let is_test = keyword.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("test"));
                self.declared(kind, name, user).map_or(Ty::Unknown, if is_test { Ty::TestPage } else { Ty::Object })
            }
            Type::Option(_) | Type::Collection { .. } => Ty::Other,
        }
    }

    /// That of a field, a variable, a procedure's result, a data item or a control.
    pub(super) fn type_of(&mut self, target: Target<'a>) -> Ty<'a> {
        let holder = target.object;
        match target.member {
            Some(Member::Field(field @ Field { data_type: Type::Option(_), .. })) => Ty::Option(holder, field),
            Some(Member::Field(field)) => self.declared_type(&field.data_type, holder),
            Some(Member::Variable(variable)) => self.declared_type(&variable.data_type, holder),
            Some(Member::Procedure(procedure)) => {
                procedure.returns.as_ref().map_or(Ty::Other, |returns| self.declared_type(returns, holder))
            }
            Some(Member::Element(element)) => match (element.kind, &element.target) {
                (ElementKind::Column, Some(field)) => self.column_type(holder, field),
                (ElementKind::DataItem, Some(table)) => {
                    self.declared(ObjectKind::Table, table, holder).map_or(Ty::Unknown, Ty::Object)
                }
                (_, Some(name)) => {
                    let part = self.declared(ObjectKind::Page, name, holder).map(Ty::Part);
                    part.or_else(|| self.declared(ObjectKind::ControlAddIn, name, holder).map(Ty::Object))
                        .unwrap_or_default()
                }
                (_, None) => Ty::Other,
            },
            _ => Ty::Other,
        }
    }

    /// That of the field which a query's column shows, if only one of its tables has such a field.
    fn column_type(&mut self, query: ObjectRef<'a>, field: &str) -> Ty<'a> {
        let items = query.get().nodes.iter().filter(|node| node.kind == ElementKind::DataItem);
        let tables: Vec<ObjectRef<'a>> =
            items.filter_map(|item| self.declared(ObjectKind::Table, item.target.as_ref()?, query)).collect();
        let of_table = |table| self.members(table, Name::new(field), |member| matches!(member, Member::Field(_)));
        match tables.into_iter().flat_map(of_table).collect::<Vec<Target<'a>>>()[..] {
            [only] => self.type_of(only),
            _ => Ty::Other,
        }
    }
}
