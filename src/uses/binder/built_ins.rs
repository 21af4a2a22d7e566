//! Calls of the platform's methods.

use std::sync::Arc;

use super::calls::{Argument, Arguments, Call, Misfit, cost};
use super::outcome::Searched;
use super::{Aspect, Binder, Flaw, Form, Subject, Value};
use crate::al::{Node, ObjectKind};
use crate::symbols::ElementKind;
use crate::uses::index::{Member, Name};
use crate::uses::platform::{Method, Slot};
use crate::uses::ty::{Simple, Ty};
use crate::uses::{AlCode, Detail};

/// The type of a parameter or a result, in one call.
fn type_of_slot<'a>(slot: &Slot, receiver: &Ty<'a>, arguments: &[Argument<'a>]) -> Ty<'a> {
    let element = |position: usize| {
        if let Ty::Collection(of) = receiver { of.get(position).cloned() } else { None }.unwrap_or_default()
    };
    match slot {
        Slot::Is(ty) => ty.clone(),
        Slot::Any | Slot::Field => Ty::Unknown,
        Slot::FieldValue => arguments.first().map(|field| field.value.ty.clone()).unwrap_or_default(),
        Slot::Element(position) => element(*position),
        Slot::ListOfElement(position) => Ty::Collection(Arc::new([element(*position)])),
    }
}

impl<'a> Binder<'a, '_> {
    /// Reads a list of arguments, of which some may be bare fields if it is for one of `methods`.
    pub(super) fn arguments_of(
        &mut self,
        methods: &[Method],
        receiver: &Ty<'a>,
        list: Option<Node<'a>>,
    ) -> Arguments<'a> {
        let mut arguments = Arguments::new();
        for (position, node) in list.into_iter().flat_map(Node::parts).enumerate() {
            let takes_field = |method: &Method| {
                method.parameter(position).is_some_and(|parameter| matches!(parameter.slot, Slot::Field))
            };
            let is_field = node.kind().is_name() && methods.iter().any(takes_field);
            arguments.push(Argument {
                node,
                value: if is_field { self.field_argument(receiver, node) } else { self.value(node) },
            });
        }
        arguments
    }

    pub(super) fn starts_with_field(&mut self, call: &Call<'a>, receiver: &Ty<'a>) -> bool {
        let (Call::With(list), Ty::Object(table)) = (call, receiver) else { return false };
        let is_field = |member: Member<'_>| matches!(member, Member::Field(_));
        list.parts().next().is_some_and(|first| !self.members(*table, Name::new(&first.value()), is_field).is_empty())
    }

    /// A field or a query's column, which `SetRange` and its kin take without a qualifier.
    fn field_argument(&mut self, receiver: &Ty<'a>, name: Node<'a>) -> Value<'a> {
        let origin = match *receiver {
            Ty::Object(query) if query.kind == ObjectKind::Query => {
                self.use_element(query, ElementKind::Column, name, AlCode::AL0118)
            }
            Ty::Object(table) => self.use_field(table, name, AlCode::AL0118),
            _ => {
                self.missing(name, AlCode::AL0118, Searched::Partly);
                None
            }
        };
        Value { ty: self.field_type(origin, name), form: Form::Variable, origin }
    }

    pub(super) fn fits_built_in(&self, methods: &[Method], receiver: &Ty<'a>, arguments: &[Argument<'a>]) -> bool {
        methods.iter().any(|method| self.fit_built_in(method, receiver, arguments).is_ok())
    }

    /// `is_whole` says that the name can mean nothing else.
    pub(super) fn call_built_in(
        &mut self,
        name: Node<'a>,
        methods: &[Method],
        receiver: &Ty<'a>,
        arguments: &[Argument<'a>],
        is_whole: bool,
    ) -> Value<'a> {
        // An object's own methods and those of its type can share a name, as `Run` does.
        let is_static = matches!(receiver, Ty::Static(_));
        let has_own = methods.iter().any(|method| method.is_static == is_static);
        let methods = methods.iter().filter(|method| {
            method.is_static == is_static || !has_own || (!is_static && matches!(receiver, Ty::Object(_)))
        });
        let fits = methods.map(|method| (method, self.fit_built_in(method, receiver, arguments)));
        let fits: smallvec::SmallVec<[_; 4]> = fits.collect();
        let rank = |(method, fit): &&(&Method, Result<usize, Misfit<'a>>)| {
            let is_barred =
                self.too_new(method.runtime).is_some() || (method.is_on_premises_only && self.targets_cloud());
            (
                fit.is_err(),
                fit.is_ok() && is_barred,
                fit.as_ref().copied().map_err(|misfit| usize::MAX - misfit.closeness()),
                method.runtime,
            )
        };
        let Some((method, fit)) = fits.iter().min_by_key(rank) else { return Value::default() };
        let result = |method: &Method| type_of_slot(&method.result, receiver, arguments);
        match fit {
            Err(misfit) => {
                // What has changed is the field or the argument, since the platform's methods stay as they are.
                let (blamed, is_about_field) = match *misfit {
                    Misfit::Argument(position, AlCode::AL0193, _) => {
                        (self.blame(&arguments[0].value, &arguments[position].value), true)
                    }
                    Misfit::Argument(position, ..) => (arguments[position].value.origin, false),
                    _ => (None, false),
                };
                let flaw =
                    misfit.flaw(name, blamed.map_or(Subject::Written("method", None), Subject::Declared), arguments);
                let flaw = Flaw { detail: Detail::InCallOf(method.name, Box::new(flaw.detail)), ..flaw };
                self.doubt(name, Aspect::Fit, flaw, (is_whole || is_about_field) && self.knows_platform());
            }
            Ok(_) if let Some(detail) = self.too_new(method.runtime) => {
                self.mistake_in("method", name, AlCode::AL0666, detail)
            }
            Ok(_) if method.is_on_premises_only && self.targets_cloud() => {
                self.mistake_in("method", name, AlCode::AL0296, Detail::None)
            }
            Ok(_) => {}
        }
        let ty = if name.is("FromInteger") { receiver.clone() } else { result(method) };
        let is_sure =
            fits.iter().filter(|(_, other)| other.is_ok() == fit.is_ok()).all(|(other, _)| result(other).is_like(&ty));
        Value::new(if is_sure && fit.is_ok() { ty } else { Ty::Unknown }, Form::Call)
    }

    /// The cost of calling a method with some arguments. The platform converts what it takes as `var` too.
    fn fit_built_in(
        &self,
        method: &Method,
        receiver: &Ty<'a>,
        arguments: &[Argument<'a>],
    ) -> Result<usize, Misfit<'a>> {
        if method.parameters.get(arguments.len()).is_some_and(|parameter| !parameter.is_optional) {
            return Err(Misfit::TooFew);
        }
        if arguments.len() > method.parameters.len() && method.parameter(arguments.len()).is_none() {
            return Err(Misfit::TooMany);
        }
        let parameters = (0..).map_while(|position| method.parameter(position));
        let costs =
            arguments.iter().zip(parameters).enumerate().map(|(position, (Argument { value, .. }, parameter))| {
                let wanted = match &parameter.slot {
                    Slot::Any => Ty::Simple(Simple::Variant),
                    slot => type_of_slot(slot, receiver, arguments),
                };
                let is_tested = method.name == "TestField" && matches!(parameter.slot, Slot::FieldValue);
                let code = match parameter.slot {
                    _ if value.ty.converts_to(&wanted, self.compilation) => match value.ty {
                        // `TestField` has an overload for each type of field, and these fit several.
                        Ty::Simple(Simple::Variant | Simple::Char | Simple::Byte)
                            if is_tested && !wanted.is_unknown() =>
                        {
                            AlCode::AL0196
                        }
                        _ if parameter.is_var && !parameter.repeats && value.form == Form::Computed => AlCode::AL0130,
                        _ => return Ok(cost(&value.ty, &wanted)),
                    },
                    Slot::FieldValue if !is_tested => AlCode::AL0193,
                    _ => AlCode::AL0133,
                };
                Err(Misfit::Argument(position, code, wanted))
            });
        costs.sum()
    }
}
