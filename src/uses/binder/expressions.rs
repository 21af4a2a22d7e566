//! Expressions: operands, chains of members, and what a bare name stands for.

use super::calls::Candidates;
use super::names::Removed;
use super::types::{Simple, Ty};
use super::{Binder, Own, builtins};
use crate::symbols::{Access, ElementKind, ObjectKind, Token, TokenKind as Kind, Type, is_same_name};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Target};

#[derive(Clone, Copy, Default)]
pub(super) struct Value<'a> {
    pub ty: Ty<'a>,
    /// Whether it is a literal or the result of an operator, which cannot be passed by reference.
    pub is_computed: bool,
    /// The field, variable or procedure that gives it its type.
    pub member: Option<Target<'a>>,
}

impl<'a> From<Ty<'a>> for Value<'a> {
    fn from(ty: Ty<'a>) -> Self {
        Self { ty, ..Self::default() }
    }
}

fn computed(ty: Ty<'_>) -> Value<'_> {
    Value { ty, is_computed: true, member: None }
}

impl<'a, 't> Binder<'a, 't> {
    pub(super) fn expression(&mut self) -> Value<'a> {
        self.nested(|binder| {
            let (mut value, mut is_comparison) = (binder.operand(), false);
            loop {
                let operator = binder.next();
                let is_assignment =
                    operator.text == ":=" || ("+-*/".contains(operator.text) && binder.ahead(1).kind == Kind::Equals);
                if operator.is_any(&["is", "as"]) {
                    binder.advance();
                    let interface = binder.object(ObjectKind::Interface).filter(|_| operator.is("as"));
                    value = interface.map_or(Ty::Other, Ty::Object).into();
                } else if operator.text == "?" {
                    binder.advance();
                    binder.expression();
                    binder.eat(Kind::Colon);
                    binder.expression();
                    return computed(Ty::Other);
                } else if matches!(operator.kind, Kind::Operator | Kind::Equals) && !is_assignment
                    || operator.is_any(&["and", "or", "xor", "div", "mod", "in"])
                {
                    binder.advance();
                    is_comparison |= matches!(operator.text, "<" | ">" | "=");
                    // `<=` and `<>` are two tokens each.
                    _ = binder.eat(Kind::Equals) || (binder.next().text == ">" && binder.eat(Kind::Operator));
                    binder.operand();
                    value = computed(if is_comparison { Ty::Simple(Simple::Boolean) } else { Ty::Other });
                } else {
                    return value;
                }
            }
        })
    }

    fn operand(&mut self) -> Value<'a> {
        let mut has_sign = false;
        while self.next().is("not") || matches!(self.next().text, "-" | "+") {
            has_sign = self.advance().kind != Kind::End;
        }
        let first = self.next();
        let mut value = match first.kind {
            Kind::Word if builtins::is_keyword(first.text) => return Value::default(),
            Kind::Word | Kind::QuotedName => self.name(),
            Kind::Number => self.number(),
            Kind::Text => {
                self.advance();
                computed(if first.value().chars().count() == 1 { Ty::Other } else { Ty::Simple(Simple::Text) })
            }
            Kind::OpenParen => {
                self.advance();
                let inner = self.expression();
                self.skip_past(Kind::CloseParen);
                inner
            }
            Kind::OpenBracket => {
                self.indexes();
                computed(Ty::Other)
            }
            _ => return Value::default(),
        };
        loop {
            value = match (self.next().kind, self.ahead(1).is_name()) {
                (Kind::Dot, true) => self.member(value.ty),
                (Kind::Scope, _) => self.value_of(value.ty),
                (Kind::OpenBracket, _) if self.tokens[self.position - 1].kind != Kind::Number => {
                    self.indexes();
                    if let Ty::Simple(_) = value.ty { Ty::Other.into() } else { value.ty.into() }
                }
                _ if has_sign => return computed(Ty::Other),
                _ => return value,
            };
        }
    }

    fn indexes(&mut self) {
        self.advance();
        self.list(Kind::Comma, |binder| _ = binder.expression());
        self.skip_past(Kind::CloseBracket);
    }

    /// `1`, `1.5`, or a date or time such as `0D`.
    fn number(&mut self) -> Value<'a> {
        let mut last = self.advance();
        while self.next().offset == last.offset + last.text.len()
            && matches!(self.next().kind, Kind::Dot | Kind::Number | Kind::Word)
        {
            last = self.advance();
        }
        computed(if last.kind == Kind::Number { Ty::Simple(Simple::Number) } else { Ty::Other })
    }

    /// `::Open`, after an enum or an option.
    fn value_of(&mut self, ty: Ty<'a>) -> Value<'a> {
        self.advance();
        if self.next().is_name() || self.is_at(Kind::Number) {
            let name = self.advance();
            self.use_value(ty, name, AlCode::AL0132);
        }
        computed(if let Ty::Object(_) = ty { ty } else { Ty::Other })
    }

    /// Records one of an enum's values or an option's members. Any other type has none to find.
    pub(super) fn use_value(&mut self, ty: Ty<'a>, name: Token<'_>, missing: AlCode) {
        let text = name.value();
        let found = match ty {
            Ty::Object(object) if object.kind == ObjectKind::Enum => {
                self.members(object, Name::new(&text), |member| matches!(member, Member::Value(_))).first().copied()
            }
            Ty::Option(table, field) => {
                let Type::Option(members) = &field.data_type else { return };
                let member = members.iter().find(|member| is_same_name(member, &text));
                member.map(|member| Target::member(table, Member::Option(field, member)))
            }
            _ => return,
        };
        match found {
            Some(target) => self.record(name, target, Removed::Fails),
            None => self.missing(name, missing),
        }
    }

    /// `.Name`, with its arguments.
    fn member(&mut self, of: Ty<'a>) -> Value<'a> {
        self.advance();
        let name = self.advance();
        let object = match of {
            Ty::Object(object) | Ty::TestPage(object) => object,
            Ty::Part(page) if name.is("page") => return Ty::Object(page).into(),
            Ty::Unknown => return self.built_in(name, None, true).into(),
            _ => return self.built_in(name, None, false).into(),
        };
        let is_test = matches!(of, Ty::TestPage(_));
        if is_test && name.is("filter") && self.is_at(Kind::Dot) {
            return self.table_of(object).map_or(Ty::Unknown, Ty::Object).into();
        }
        let is_wanted = |member: Member<'_>| match member {
            Member::Element(element) if is_test => matches!(element.kind, ElementKind::Control | ElementKind::Action),
            Member::Element(element) if object.kind == ObjectKind::Query => element.kind == ElementKind::Column,
            Member::Element(element) => object.kind == ObjectKind::Page && element.kind == ElementKind::Control,
            Member::Value(_) => false,
            _ => !is_test,
        };
        let targets = self.members(object, Name::new(&name.value()), is_wanted);
        let is_built_in = builtins::is_method(object.kind, is_test, &name.value());
        let value =
            self.access(name, &Candidates { targets, is_built_in, receiver: Some(object), missing: AlCode::AL0132 });
        match value.ty {
            Ty::Part(page) if is_test => Ty::TestPage(page).into(),
            _ if object.kind == ObjectKind::Enum && name.is("frominteger") => of.into(),
            _ => value,
        }
    }

    /// A name that nothing qualifies, with its arguments.
    fn name(&mut self) -> Value<'a> {
        let (name, text) = (self.next(), self.next().value());
        let kind = ObjectKind::named_by(name.text).filter(|_| self.ahead(1).kind == Kind::Scope);
        let is_called = self.ahead(1).kind == Kind::OpenParen;
        let is_field = |member: Member<'_>| matches!(member, Member::Field(_));
        // The record of an explicit `with` is nearer than the procedure's variables.
        let explicit = self.withs[self.withs.len() - self.explicit_withs..].to_vec();
        let is_hidden = explicit
            .into_iter()
            .any(|ty| matches!(ty, Ty::Object(record) if !self.members(record, Name::new(&text), is_field).is_empty()));
        let local = self.locals.iter().rev().find(|(own, _)| is_same_name(own, &text)).map(|(_, ty)| *ty);
        // `Report::Sales` names an object, unless a variable or a field called Report has such a value.
        let names_object = kind.is_some_and(|kind| self.find_object(kind, None, &self.ahead(2).value()).is_some());
        if let Some(ty) = local.filter(|_| !is_called && !names_object && !is_hidden) {
            self.advance();
            return ty.into();
        }
        let Some(own) = self.own else { return self.advance_unknown() };
        if let Some(ty) = self.special(name, own) {
            self.advance();
            return ty.into();
        }
        if !names_object && let Some(candidates) = self.in_scope(own, Name::new(&text), is_called) {
            self.advance();
            return self.access(name, &candidates);
        }
        if let Some(kind) = kind {
            self.position += 2;
            let path = self.leading_path(kind);
            let object = self.use_object(kind, path, AlCode::AL0118, Removed::Fails);
            return computed(if kind == ObjectKind::Enum { object.map_or(Ty::Unknown, Ty::Object) } else { Ty::Other });
        }
        if name.is_any(&["true", "false"]) {
            self.advance();
            return computed(Ty::Simple(Simple::Boolean));
        }
        let is_qualifier = matches!(self.ahead(1).kind, Kind::Scope | Kind::Dot);
        let is_enum = is_qualifier && self.find_object(ObjectKind::Enum, None, &text).is_some();
        let starts_path = is_qualifier && self.ahead(3).kind == Kind::Dot && self.namespace_named(&text).is_some();
        if !is_enum && !starts_path && builtins::is_global(own.object.kind, &text) {
            self.advance();
            return self.built_in(name, None, false).into();
        }
        if is_qualifier {
            let path = self.leading_path(ObjectKind::Enum);
            return self
                .use_object(ObjectKind::Enum, path, AlCode::AL0118, Removed::Fails)
                .map_or(Ty::Unknown, Ty::Object)
                .into();
        }
        self.missing(name, AlCode::AL0118);
        self.advance_unknown()
    }

    fn advance_unknown(&mut self) -> Value<'a> {
        let name = self.advance();
        self.built_in(name, None, true);
        Value::default()
    }

    /// The variables that an object has without declaring them.
    fn special(&mut self, name: Token<'_>, own: Own<'a>) -> Option<Ty<'a>> {
        let of = |object: Option<ObjectRef<'a>>| object.map_or(Ty::Unknown, Ty::Object);
        if name.is_any(&["rec", "xrec"]) && own.object.members(Name::new(name.text)).next().is_none() {
            Some(of(own.record))
        } else if name.is_any(&["currpage", "this"]) {
            Some(of(own.base))
        } else {
            None
        }
    }

    /// What a bare name can stand for, from the innermost scope that has it.
    fn in_scope(&mut self, own: Own<'a>, name: Name<'_>, is_called: bool) -> Option<Candidates<'a>> {
        let is_table = own.object.kind.base().unwrap_or(own.object.kind) == ObjectKind::Table;
        let mut scopes: Vec<Option<ObjectRef<'a>>> = Vec::new();
        scopes.extend(
            self.withs
                .iter()
                .rev()
                .filter_map(|ty| if let Ty::Object(record) = ty { Some(Some(*record)) } else { None }),
        );
        // A table's own variables come before its fields. Everywhere else the record comes first.
        scopes.push(None);
        scopes.extend(own.record.filter(|_| is_table).map(Some));
        let mut out_of_reach: Option<Candidates<'a>> = None;
        for record in scopes {
            let is_wanted = |member: Member<'_>| match member {
                Member::Procedure(_) => true,
                Member::Field(_) => record.is_some() && !is_called,
                Member::Variable(_) => record.is_none() && !is_called,
                Member::Element(element) => {
                    let is_variable = own.object.kind == ObjectKind::XmlPort
                        || (own.object.kind == ObjectKind::Query && element.kind == ElementKind::Column);
                    record.is_none() && !is_called && (is_variable || element.kind == ElementKind::DataItem)
                }
                _ => false,
            };
            let mut targets: Vec<Target<'a>> = Vec::new();
            if record.is_none() {
                targets.extend(own.object.members(name).filter(|target| target.member.is_some_and(is_wanted)));
            }
            // An extension's own variable hides the others. Its procedures are overloads among theirs.
            if let Some(base) =
                record.or(own.base).filter(|_| targets.iter().all(|target| target.procedure().is_some()))
            {
                targets.extend(
                    self.members(base, name, is_wanted)
                        .into_iter()
                        .filter(|target| record.is_some() || target.object != own.object),
                );
            }
            let receiver =
                record.or(own.record.filter(|_| is_table)).or(own.base.filter(|base| base.kind == ObjectKind::Query));
            let is_built_in = match (record, receiver) {
                (Some(record), _) => builtins::is_method(record.kind, false, name.text),
                (None, Some(receiver)) => {
                    (!targets.is_empty() || !is_table) && builtins::is_method(receiver.kind, false, name.text)
                }
                (None, None) => false,
            };
            let is_built_in =
                is_built_in || (!targets.is_empty() && is_called && builtins::is_global(own.object.kind, name.text));
            let candidates = Candidates { targets, is_built_in, receiver, missing: AlCode::AL0118 };
            // The object's own procedure or variable is meant where the record only has a built-in of that name.
            let is_hidden = record.is_some()
                && own.object.members(name).any(|own| own.procedure().is_some() || own.access() == Access::Local);
            if candidates.targets.iter().any(|target| self.can_reach(*target))
                || (candidates.is_built_in && (is_table || !is_hidden))
            {
                return Some(candidates);
            }
            out_of_reach = out_of_reach.or(Some(candidates).filter(|candidates| !candidates.targets.is_empty()));
        }
        out_of_reach.filter(|_| !builtins::is_global(own.object.kind, name.text))
    }
}
