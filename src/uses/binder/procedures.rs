//! Procedures, triggers, variables and event subscribers.

use super::names::Removed;
use super::types::Ty;
use super::{Binder, builtins};
use crate::symbols::{ElementKind, EventKind, ObjectKind, Obsolete, Token, TokenKind as Kind, is_same_name};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Target};

/// What the attributes before a procedure say.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    is_obsolete: bool,
    /// The event that it subscribes to, if that is a declared one.
    event: Option<Target<'a>>,
}

impl<'a, 't> Binder<'a, 't> {
    /// From its attributes on, if it has any. `add_in` is that of the control which it stands in.
    pub(super) fn procedure_or_variable(&mut self, add_in: Option<ObjectRef<'a>>) {
        let start = self.position;
        while self.eat(Kind::OpenBracket) {
            self.skip_past(Kind::CloseBracket);
        }
        if matches!(self.ahead(1).kind, Kind::Colon | Kind::Comma) {
            self.variables();
            return;
        }
        let words = if self.next().is_any(&["local", "internal", "protected"]) { 2 } else { 1 };
        let (is_trigger, name) = (self.next().is_any(&["trigger", "event"]), self.ahead(words));
        let (signature, state) = (self.position + words, self.own.map(|own| own.state));
        if let Some(add_in) = add_in.filter(|_| is_trigger) {
            self.use_element(add_in, ElementKind::AddInEvent, name, AlCode::AL0162);
        }
        self.position = start;
        let attributes = self.attributes();
        if let Some(own) = self.own.as_mut().filter(|own| attributes.is_obsolete && own.state == Obsolete::No) {
            own.state = Obsolete::Pending;
        }
        self.position = signature;
        self.procedure(&attributes, is_trigger);
        self.own.iter_mut().zip(state).for_each(|(own, state)| own.state = state);
    }

    fn attributes(&mut self) -> Attributes<'a> {
        let mut attributes = Attributes::default();
        while self.eat(Kind::OpenBracket) {
            let name = self.advance();
            attributes.is_obsolete |= name.is("obsolete");
            if name.is("eventsubscriber") && self.eat(Kind::OpenParen) {
                attributes.event = self.subscription();
                self.skip_past(Kind::CloseParen);
            } else if name.is("inherentpermissions") && self.eat(Kind::OpenParen) {
                self.skip_past(Kind::Comma);
                self.permitted_object();
                self.skip_past(Kind::CloseParen);
            }
            self.skip_past(Kind::CloseBracket);
        }
        attributes
    }

    /// `Database::Customer`.
    fn permitted_object(&mut self) {
        if let Some(kind) = ObjectKind::named_by(self.advance().text).filter(|_| self.eat(Kind::Scope)) {
            let path = self.whole_path();
            self.use_object(kind, path, AlCode::AL0118, Removed::Passes);
        }
    }

    /// `ObjectType::Table, Database::Customer, 'OnAfterValidateEvent', 'Name'`.
    fn subscription(&mut self) -> Option<Target<'a>> {
        let kind = ObjectKind::named_by(self.ahead(2).text)?;
        self.skip_past(Kind::Comma);
        let is_named = self.ahead(1).kind == Kind::Scope;
        self.position += if is_named { 2 } else { 0 };
        let path = self.whole_path();
        let publisher =
            self.use_object(kind, path, if is_named { AlCode::AL0118 } else { AlCode::AL0185 }, Removed::Fails)?;
        let (name, element) = (self.ahead(1), self.ahead(3));
        let is_event = |member: Member<'_>| matches!(member, Member::Procedure(procedure) if procedure.event.is_some());
        let Some(event) = self.members(publisher, Name::new(&name.value()), is_event).first().copied() else {
            match (builtins::is_trigger_event(&name.value()), kind) {
                (false, _) => self.missing(name, AlCode::AL0280),
                _ if element.value().is_empty() => {}
                (true, ObjectKind::Table) => {
                    _ = self.leniently(AlCode::AL0433, |binder| binder.use_field(publisher, element, AlCode::AL0295))
                }
                _ if name.value().to_ascii_lowercase().contains("action") => {
                    self.use_element(publisher, ElementKind::Action, element, AlCode::AL0271);
                }
                _ => _ = self.use_element(publisher, ElementKind::Control, element, AlCode::AL0270),
            }
            return None;
        };
        // Anyone may subscribe to a local event, so it is not judged as a call is.
        self.binding.found.push((super::Place { offset: name.offset, is_fit: false }, event));
        let is_internal = event.procedure()?.event?.kind == EventKind::Internal;
        if is_internal && !self.sees_internals_of(event.object) {
            self.fault(name, AlCode::AL0161, event);
        } else if event.state() == Obsolete::Pending {
            self.fault(name, AlCode::AL0432, event);
        }
        Some(event)
    }

    /// From its name on.
    fn procedure(&mut self, attributes: &Attributes<'a>, is_trigger: bool) {
        let name = self.advance();
        while !self.is_at(Kind::OpenParen) && !self.is_at_brace() {
            self.advance();
        }
        if self.eat(Kind::OpenParen) && !self.eat(Kind::CloseParen) {
            while self.parameter(attributes.event) == Kind::Semicolon {}
        }
        let result = self.eat_name_before(Kind::Colon);
        if self.eat(Kind::Colon) {
            let ty = self.data_type();
            self.locals.extend(result.map(|name| (name.value(), ty)));
            while !self.next().is_any(&["var", "begin", "procedure"])
                && !self.is_at_brace()
                && !self.is_at(Kind::OpenBracket)
                && !self.eat(Kind::Semicolon)
            {
                self.advance();
            }
        }
        self.eat(Kind::Semicolon);
        if self.eat_word("var") {
            while !self.is_at_brace()
                && (!self.next().is_any(&["begin", "procedure"]) || self.ahead(1).kind == Kind::Colon)
            {
                self.attributes();
                let (names, ty) = self.variables();
                self.locals.extend(names.into_iter().map(|name| (name.value(), ty)));
            }
        }
        if self.eat_word("begin") {
            // Of a codeunit's code, only this trigger has its record at hand without `Rec.`.
            let is_run = is_trigger && name.is("onrun") && self.compilation.own.symbols.manifest.has_implicit_with();
            let record =
                self.own.filter(|own| is_run && own.object.kind == ObjectKind::Codeunit).and_then(|own| own.record);
            self.withs.extend(record.map(Ty::Object));
            self.statements("end");
            self.withs.truncate(self.withs.len() - usize::from(record.is_some()));
        }
        self.locals.clear();
    }

    fn eat_name_before(&mut self, kind: Kind) -> Option<Token<'t>> {
        if self.ahead(1).kind == kind { self.eat_name() } else { None }
    }

    /// Returns the kind of token that ends it.
    fn parameter(&mut self, event: Option<Target<'a>>) -> Kind {
        let is_var = self.ahead(1).kind != Kind::Colon && self.eat_word("var");
        if let Some(name) = self.eat_name_before(Kind::Colon) {
            self.advance();
            let ty = self.data_type();
            self.locals.push((name.value(), ty));
            event.into_iter().for_each(|event| self.subscribe_with(event, name, ty, is_var));
        }
        while !matches!(self.next().kind, Kind::Semicolon | Kind::CloseParen) && !self.is_at_brace() {
            self.advance();
        }
        if self.is_at_brace() { Kind::End } else { self.advance().kind }
    }

    /// A subscriber takes whichever of the event's parameters it likes, by name.
    fn subscribe_with(&mut self, event: Target<'a>, name: Token<'_>, ty: Ty<'a>, is_var: bool) {
        let Some((procedure, flags)) = event.procedure().and_then(|procedure| Some((procedure, procedure.event?)))
        else {
            return;
        };
        let text = name.value();
        let misfit = match procedure.parameters.iter().find(|parameter| is_same_name(&parameter.name, &text)) {
            Some(parameter) if ty.never_fits(self.declared_type(&parameter.data_type, event.object)) => {
                Some(AlCode::AL0284)
            }
            Some(parameter) => (is_var && !parameter.is_var).then_some(AlCode::AL0288),
            None if flags.includes_sender && is_same_name(&text, "sender") => None,
            None if flags.shares_globals => None,
            None => Some(AlCode::AL0282),
        };
        self.fit(name, event, misfit);
    }

    /// `A, B: Record Customer;`
    fn variables(&mut self) -> (Vec<Token<'t>>, Ty<'a>) {
        let (mut names, start) = (Vec::new(), self.position);
        self.list(Kind::Comma, |binder| names.extend(binder.eat_name()));
        let ty = if self.eat(Kind::Colon) { self.data_type() } else { Ty::Unknown };
        self.skip_past(Kind::Semicolon);
        self.position += usize::from(self.position == start && !self.is_at_brace());
        (names, ty)
    }
}
