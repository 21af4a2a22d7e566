//! Statements, and the types that each wants of its values.

use smallvec::SmallVec;

use super::calls::Argument;

use super::{Binder, Form, Value};
use crate::al::{Expression, Kind, Node, ObjectKind, Statement};
use crate::uses::conversions::Operator;
use crate::uses::platform::Feature;
use crate::uses::ty::{Simple, TextKind, Ty};
use crate::uses::{AlCode, Detail};

impl<'a> Binder<'a, '_> {
    pub(super) fn statement(&mut self, node: Node<'a>) {
        let Some(statement) = node.statement() else { return };
        match statement {
            Statement::Sequence(statements) => statements.for_each(|each| self.statement(each)),
            Statement::If(mut parts) => {
                while let Some(first) = parts.next() {
                    let statement = parts.next().inspect(|_| self.test(first));
                    self.statement(statement.unwrap_or(first));
                }
            }
            Statement::Case { value, arms } => self.case(value, arms),
            Statement::For { variable, bounds, body } => {
                let mut counter = self.value(variable);
                if !counter.ty.can_count() {
                    self.mistake(variable, AlCode::AL0136, counter.origin, Detail::Type(counter.ty.to_string()));
                    counter = Value::default();
                }
                bounds.into_iter().for_each(|bound| _ = self.value_for(bound, &counter));
                self.in_loop(body);
            }
            Statement::ForEach { variable, collection, body } => {
                let (wanted, all) = (self.value(variable), self.value(collection));
                match all.ty.element() {
                    Some(ty) => self.convert(collection, &Value { ty, ..all }, &wanted),
                    None => self.mistake(collection, AlCode::AL0421, all.origin, Detail::Type(all.ty.to_string())),
                }
                self.in_loop(body);
            }
            Statement::While { condition, body } => {
                self.test(condition);
                self.in_loop(body);
            }
            Statement::Repeat(parts) => {
                let mut parts = parts.peekable();
                while let Some(part) = parts.next() {
                    if parts.peek().is_some() { self.in_loop(part) } else { self.test(part) }
                }
            }
            Statement::With { record, body } => {
                let record = self.value(record).ty;
                self.withs.push(record);
                self.explicit_withs += 1;
                self.statement(body);
                self.explicit_withs -= 1;
                self.withs.pop();
            }
            Statement::Exit(None) => {}
            Statement::Exit(Some(result)) if matches!(self.result, Ty::Nothing) => {
                self.value(result);
                self.mistake(result, AlCode::AL0139, None, Detail::None);
            }
            Statement::Exit(Some(result)) => {
                _ = self.value_for(result, &Value::new(self.result.clone(), Form::Variable))
            }
            Statement::Assignment { target, operator, value } => self.assignment(target, operator, value),
            Statement::Expression => self.call_statement(node),
        }
    }

    /// A condition.
    pub(super) fn test(&mut self, node: Node<'a>) {
        self.value_for(node, &Value::new(Ty::BOOLEAN, Form::Computed));
    }

    fn in_loop(&mut self, body: Node<'a>) {
        self.loops += 1;
        self.statement(body);
        self.loops -= 1;
    }

    fn call_statement(&mut self, node: Node<'a>) {
        let is_continue = node.is("continue") && !self.is_declared("continue");
        if is_continue {
            self.needs_runtime_as(AlCode::AL0118, node, Feature::Syntax, ("", "continue"));
        }
        if is_continue || node.is("break") {
            // A report and an XMLport have a method `Break` of their own.
            let has_method = matches!(self.own_kind(), ObjectKind::Report | ObjectKind::XmlPort);
            if self.loops == 0 && (is_continue || !has_method) {
                self.mistake(node, if is_continue { AlCode::AL0873 } else { AlCode::AL0137 }, None, Detail::None);
            }
            return;
        }
        let value = self.value(node);
        if value.form != Form::Call && !value.ty.is_unknown() {
            self.mistake(node, AlCode::AL0117, None, Detail::None);
        }
    }

    fn case(&mut self, subject: Node<'a>, arms: impl Iterator<Item = Node<'a>>) {
        let mut wanted = self.value(subject);
        let refusal = match &wanted.ty {
            Ty::Array(..) => Some(AlCode::AL0138),
            Ty::Object(object) if object.kind != ObjectKind::Enum => Some(AlCode::AL0698),
            ty => ty.is(Simple::RecordRef).then_some(AlCode::AL0698),
        };
        if let Some(code) = refusal {
            self.mistake(subject, code, wanted.origin, Detail::Type(wanted.ty.to_string()));
            wanted = Value::default();
        }
        // The values are only compared, so no length matters.
        if let Ty::Text(_, length) = &mut wanted.ty {
            *length = None;
        }
        let mut constants: SmallVec<[&str; 16]> = SmallVec::new();
        for (values, statements) in arms.map(Node::arm) {
            for value in values {
                self.value_or_range(value, &wanted);
                // Only what is plainly a constant is compared.
                let is_named = wanted.ty.is_enum() || matches!(wanted.ty, Ty::Option(_));
                if value.kind() == Kind::Number || (is_named && value.child(Kind::Scope).is_some()) {
                    if constants.contains(&value.text()) {
                        self.mistake(value, AlCode::AL0402, None, Detail::None);
                    }
                    constants.push(value.text());
                }
            }
            statements.for_each(|statement| self.statement(statement));
        }
    }

    fn assignment(&mut self, target: Node<'a>, operator: Node<'a>, node: Node<'a>) {
        let (given, is_plain) = (self.value(node), operator.text() == ":=");
        // `Rec.FilterGroup := 2` calls a method with that value.
        let setter = is_plain.then(|| Argument { node, value: given.clone() });
        let wanted = match target.expression() {
            Some(Expression::Chain { first, links }) => self.chain(first, links, setter),
            Some(Expression::Name) => self.chain(target, std::iter::empty(), setter),
            _ => self.value(target),
        };
        let is_label = matches!(wanted.ty, Ty::Text(TextKind::Label | TextKind::TextConst, _));
        let ends_with_call = target.children().last().is_some_and(|last| last.kind() == Kind::Arguments);
        match wanted.form {
            Form::Call if is_plain && !ends_with_call => {}
            _ if is_label || wanted.form == Form::Computed => {
                self.mistake(target, AlCode::AL0129, wanted.origin, Detail::None)
            }
            _ if matches!(wanted.ty, Ty::Array(..)) => {
                self.mistake(target, AlCode::AL0145, wanted.origin, Detail::None)
            }
            _ if is_plain => self.convert(node, &given, &wanted),
            _ => {
                let result = self.operate(operator, Operator::of(operator.text()), &wanted, &given);
                self.convert(node, &result, &wanted);
            }
        }
    }
}
