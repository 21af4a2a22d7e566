//! From the types that are written to the types of values.

use std::sync::Arc;

use super::Binder;
use super::names::system_field;
use super::outcome::Searched;
use crate::al::{Kind, Node, ObjectKind};
use crate::symbols::{self, Element, ElementKind, Shape, Type};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Referent};
use crate::uses::platform::{Feature, PLATFORM};
use crate::uses::ty::{Options, Ty};

impl<'a> Binder<'a, '_> {
    /// That of a parameter, a variable, a result or a field. Records the objects that it names.
    pub(super) fn written_type(&mut self, declaration: Node<'a>) -> Ty<'a> {
        let Some(node) = declaration.child(Kind::Type) else { return Ty::Unknown };
        self.use_type(node);
        match symbols::data_type(node) {
            Type::Option(_) => Ty::Option(Options::Written(node)),
            other => self.declared_type(&other, self.own.object),
        }
    }

    fn use_type(&mut self, node: Node<'a>) {
        let word = node.head();
        if let Some((kind, path)) = ObjectKind::named_by(&word.value()).zip(node.children().nth(1)) {
            self.use_object(kind, path);
        } else if !word.is("array") {
            match PLATFORM.data_type(&word.value()).map(|found| self.too_new(found.runtime)) {
                Some(Some(detail)) => self.mistake_in("type", word, AlCode::AL0666, detail),
                Some(None) => {}
                None => self.missing(word, AlCode::AL0134, Searched::Types),
            }
        }
        for inner in node.children_of(Kind::Type) {
            if word.is("dictionary") && inner.head().is("interface") {
                self.needs_runtime_as(AlCode::AL0408, inner, Feature::Syntax, ("", "dictionary of interfaces"));
            }
            self.use_type(inner);
        }
    }

    /// A type from a declaration in `user`.
    pub(super) fn declared_type(&self, declared: &Type, user: ObjectRef<'a>) -> Ty<'a> {
        match declared {
            Type::Plain { keyword, length } => PLATFORM.ty(keyword, *length),
            Type::Option(_) => Ty::Option(Options::Unknown),
            Type::Array { of, dimensions } => Ty::Array(Arc::new(self.declared_type(of, user)), Some(dimensions.len())),
            Type::Collection { of, .. } => {
                Ty::Collection(of.iter().map(|each| self.declared_type(each, user)).collect())
            }
            Type::Named { keyword, name, namespace, .. } => {
                let object = ObjectKind::named_by(keyword)
                    .and_then(|kind| self.declared(kind, (namespace.as_deref(), name), user));
                let is_test = keyword.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("test"));
                object.map_or(Ty::Unknown, if is_test { Ty::TestPage } else { Ty::Object })
            }
        }
    }

    /// Whether two declarations have one type, down to lengths and `temporary`.
    pub(super) fn is_same_type(
        &self,
        (left, left_user): (&Type, ObjectRef<'a>),
        (right, right_user): (&Type, ObjectRef<'a>),
    ) -> bool {
        let is_same = |left: &Type, right: &Type| self.is_same_type((left, left_user), (right, right_user));
        let has_same_form = match (left, right) {
            (Type::Named { is_temporary: left, .. }, Type::Named { is_temporary: right, .. }) => left == right,
            (Type::Array { dimensions, of: left }, Type::Array { dimensions: others, of: right }) => {
                dimensions == others && is_same(left, right)
            }
            (Type::Collection { of: left, .. }, Type::Collection { of: right, .. }) => {
                left.iter().zip(right).all(|(left, right)| is_same(left, right))
            }
            _ => left.length() == right.length(),
        };
        has_same_form
            && left.keyword().eq_ignore_ascii_case(right.keyword())
            && self.declared_type(left, left_user).is_like(&self.declared_type(right, right_user))
    }

    /// That of a field, a variable, a procedure's result, a data item or a control.
    pub(super) fn type_of(&mut self, target: Referent<'a>) -> Ty<'a> {
        let declared = match target.member {
            Some(Member::Field(field)) => &field.data_type,
            Some(Member::Variable(variable)) => &*variable.data_type,
            Some(Member::Procedure(procedure)) => {
                return procedure
                    .returns
                    .as_ref()
                    .map_or(Ty::Nothing, |returns| self.declared_type(returns, target.object));
            }
            Some(Member::Element(element)) => return self.element_type(element, target.object),
            _ => return Ty::Unknown,
        };
        match declared {
            Type::Option(members) => Ty::Option(Options::Declared(target, members)),
            _ => self.declared_type(declared, target.object),
        }
    }

    /// That of what [`Self::use_field`] gave for a name.
    pub(super) fn field_type(&mut self, field: Option<Referent<'a>>, name: Node<'_>) -> Ty<'a> {
        field.map(|field| self.type_of(field)).or_else(|| system_field(&name.value())).unwrap_or_default()
    }

    fn element_type(&mut self, element: &'a Element, holder: ObjectRef<'a>) -> Ty<'a> {
        let Some(target) = &element.target else { return Ty::Unknown };
        let declared = |kind: ObjectKind| self.named_by(holder, kind, target);
        match element.kind {
            ElementKind::Column if element.shape == Shape::Field => self.column_type(holder, target),
            ElementKind::Column => Ty::Unknown,
            ElementKind::DataItem => Ty::of_object(declared(ObjectKind::Table)),
            _ => declared(ObjectKind::Page).map_or_else(|| Ty::of_object(declared(ObjectKind::ControlAddIn)), Ty::Part),
        }
    }

    /// That of the field which a query's column shows, if only one of its tables can have such a field.
    fn column_type(&mut self, query: ObjectRef<'a>, field: &str) -> Ty<'a> {
        let items = query.get().nodes.iter().filter(|node| node.kind == ElementKind::DataItem);
        let tables: Option<Vec<ObjectRef<'a>>> =
            items.map(|item| self.named_by(query, ObjectKind::Table, item.target.as_ref()?)).collect();
        let of_table = |table| self.members(table, Name::new(field), |member| matches!(member, Member::Field(_)));
        match tables.into_iter().flatten().flat_map(of_table).collect::<Vec<Referent<'a>>>()[..] {
            [only] => self.type_of(only),
            _ => Ty::Unknown,
        }
    }
}
