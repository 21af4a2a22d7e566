//! Literals and operators.

use super::{Binder, Form, Value};
use crate::al::{Expression, Kind, Node, ObjectKind};
use crate::uses::conversions::{Operator, unary};
use crate::uses::index::Referent;
use crate::uses::platform::Feature;
use crate::uses::ty::{Simple, TextKind, Ty};
use crate::uses::{AlCode, Detail};

fn computed(ty: Ty<'_>) -> Value<'_> {
    Value::new(ty, Form::Computed)
}

impl<'a> Binder<'a, '_> {
    pub(super) fn value(&mut self, node: Node<'a>) -> Value<'a> {
        let Some(expression) = node.expression() else { return Value::default() };
        match expression {
            Expression::Name => self.chain(node, std::iter::empty(), None),
            Expression::Literal => computed(self.literal(node)),
            Expression::Chain { first, links } => self.chain(first, links, None),
            Expression::Parenthesized(inner) => self.value(inner),
            Expression::Set(_) | Expression::Range(_) => {
                self.value_or_range(node, &Value::default());
                computed(Ty::Unknown)
            }
            Expression::Unary { operator, operand } => {
                let value = self.value(operand);
                let result = unary(operator.is("not"), &value.ty);
                if result.is_none() {
                    self.mistake(node, AlCode::AL0173, value.origin, Detail::Type(value.ty.to_string()));
                }
                computed(result.unwrap_or_default())
            }
            Expression::Binary { first, rest } => {
                let first = self.value(first);
                rest.fold(first, |left, (operator, right)| self.operation(&left, operator, right))
            }
            Expression::Cast { value, operator, interface } => {
                self.needs_runtime(operator, Feature::Syntax, "", operator.text());
                self.value(value);
                let interface = self.use_object(ObjectKind::Interface, interface);
                computed(if operator.is("is") { Ty::BOOLEAN } else { Ty::of_object(interface) })
            }
            Expression::Conditional { condition, operator, branches: [first, second] } => {
                self.needs_runtime(operator, Feature::Syntax, "", "?");
                self.test(condition);
                let first = self.value(first);
                let second = self.value_for(second, &first);
                // After a literal, the other branch tells more.
                computed(if matches!(first.ty, Ty::Text(TextKind::Literal | TextKind::Character, _)) {
                    second.ty
                } else {
                    first.ty
                })
            }
        }
    }

    fn literal(&mut self, node: Node<'a>) -> Ty<'a> {
        Ty::Simple(match node.kind() {
            Kind::Text => {
                if node.text().starts_with('@') {
                    self.needs_runtime(node, Feature::Syntax, "", "@");
                }
                let is_character = node.span().len() <= "'𝄞'".len() && node.value().chars().count() == 1;
                return Ty::Text(if is_character { TextKind::Character } else { TextKind::Literal }, None);
            }
            Kind::BigInteger => Simple::BigInteger,
            Kind::Decimal => Simple::Decimal,
            Kind::Date => Simple::Date,
            Kind::Time => Simple::Time,
            Kind::DateTime => Simple::DateTime,
            _ => Simple::Integer,
        })
    }

    fn operation(&mut self, left: &Value<'a>, operator: Node<'a>, right: Node<'a>) -> Value<'a> {
        if operator.is("in") {
            self.value_or_range(right, left);
            return computed(Ty::BOOLEAN);
        }
        let right = self.value(right);
        self.operate(operator, Operator::of(operator.text()), left, &right)
    }

    pub(super) fn operate(
        &mut self,
        node: Node<'a>,
        operator: Operator,
        left: &Value<'a>,
        right: &Value<'a>,
    ) -> Value<'a> {
        let (result, origin) = (operator.apply(&left.ty, &right.ty), self.blame(left, right));
        if result.is_none() {
            let types = [&left.ty, &right.ty].map(ToString::to_string);
            self.mistake(node, AlCode::AL0175, origin, Detail::Operands { operator: node.text().to_owned(), types });
        }
        Value { ty: result.unwrap_or_default(), form: Form::Computed, origin: None }
    }

    /// A set, a range or one value, all of which `wanted` is compared with.
    pub(super) fn value_or_range(&mut self, node: Node<'a>, wanted: &Value<'a>) {
        match node.expression() {
            Some(Expression::Set(values)) => values.for_each(|value| self.value_or_range(value, wanted)),
            Some(Expression::Range(ends)) => ends.into_iter().for_each(|end| _ = self.value_for(end, wanted)),
            _ => _ = self.value_for(node, wanted),
        }
    }

    /// Reads a value that has to convert to the type of another.
    pub(super) fn value_for(&mut self, node: Node<'a>, wanted: &Value<'a>) -> Value<'a> {
        let given = self.value(node);
        self.convert(node, &given, wanted);
        given
    }

    pub(super) fn convert(&mut self, node: Node<'a>, given: &Value<'a>, wanted: &Value<'a>) {
        let code = match &given.ty {
            ty if !ty.converts_to(&wanted.ty, self.compilation) => AlCode::AL0122,
            ty if ty.overflows(&wanted.ty) => AlCode::AL0777,
            _ => return,
        };
        self.mistake(node, code, self.blame(wanted, given), Detail::types(&given.ty, &wanted.ty));
    }

    /// Of two values that do not fit, what has changed is likelier to be another app's.
    pub(super) fn blame(&self, left: &Value<'a>, right: &Value<'a>) -> Option<Referent<'a>> {
        [left.origin, right.origin].into_iter().flatten().min_by_key(|origin| origin.object.is_in(self.compilation.own))
    }
}
