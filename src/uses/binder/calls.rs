//! Using a member that was found by name: its arguments, and which overload they fit.

use smallvec::SmallVec;

use super::chains::Rest;
use super::names::{Removed, Targets};
use super::{Aspect, Binder, Flaw, Form, Subject, Value};
use crate::al::{Kind, Node};
use crate::symbols::{Access, Obsolete, Procedure};
use crate::uses::index::{Member, Referent};
use crate::uses::platform::{Method, Slot};
use crate::uses::ty::{Simple, Ty};
use crate::uses::{AlCode, Detail};

/// What a name could stand for.
pub(super) struct Candidates<'a> {
    pub targets: Targets<'a>,
    /// The platform's methods of that name, and what they would be called on.
    pub built_ins: &'static [Method],
    pub receiver: Ty<'a>,
    /// Whether no app that is not at hand can add to them.
    pub is_whole: bool,
}

#[derive(Clone)]
pub(super) struct Argument<'a> {
    pub node: Node<'a>,
    pub value: Value<'a>,
}

pub(super) type Arguments<'a> = SmallVec<[Argument<'a>; 4]>;

/// The three ways to call.
pub(super) enum Call<'a> {
    With(Node<'a>),
    Bare,
    /// `Rec.FilterGroup := 2`
    Assigned(Argument<'a>),
}

/// Why some arguments do not fit one overload. Of several overloads, the greatest tells most.
#[derive(Clone)]
pub(super) enum Misfit<'a> {
    TooMany,
    TooFew,
    /// At this position, with the compiler's code and the type that is wanted.
    Argument(usize, AlCode, Ty<'a>),
}

impl<'a> Misfit<'a> {
    pub fn closeness(&self) -> usize {
        match self {
            Self::TooMany => 0,
            Self::TooFew => 1,
            Self::Argument(position, ..) => 2 + position,
        }
    }

    pub fn flaw(&self, name: Node<'_>, subject: Subject<'a>, arguments: &[Argument<'a>]) -> Flaw<'a> {
        let (node, code, detail) = match self {
            Self::TooMany => (name, AlCode::AL0126, Detail::None),
            Self::TooFew => (name, AlCode::AL0135, Detail::None),
            Self::Argument(position, code, wanted) => {
                let Argument { node, value } = &arguments[*position];
                (*node, *code, Detail::types(&value.ty, wanted))
            }
        };
        Flaw { span: node.span(), code, subject, detail }
    }
}

/// What it takes to pass a value. Of the overloads that fit, the compiler takes the cheapest.
pub(super) fn cost(given: &Ty<'_>, wanted: &Ty<'_>) -> usize {
    match wanted {
        _ if given.is_like(wanted) => 0,
        Ty::Text(..) if matches!(given, Ty::Text(..)) => 1,
        Ty::Simple(Simple::Variant | Simple::SecretText) => 3,
        _ => 2,
    }
}

impl<'a> Binder<'a, '_> {
    pub(super) fn arguments(&mut self, list: Option<Node<'a>>) -> Arguments<'a> {
        self.arguments_of(&[], &Ty::Unknown, list)
    }

    /// Records the use of the name that was just read, and reads its arguments.
    pub(super) fn access(&mut self, name: Node<'a>, candidates: &Candidates<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let Candidates { targets, built_ins, receiver, is_whole } = candidates;
        let procedures = || targets.iter().copied().filter(|target| target.procedure().is_some());
        let can_be_called = !built_ins.is_empty() || procedures().any(|procedure| self.can_reach(procedure));
        let other = self.best(targets.iter().copied().filter(|target| target.procedure().is_none()));
        if let Some(target) = other.filter(|target| !can_be_called || (!rest.is_at_call() && self.can_reach(*target))) {
            return self.read(name, target, candidates);
        }
        let call = rest.call();
        let takes_field = built_ins
            .iter()
            .any(|method| matches!(method.parameter(0), Some(first) if matches!(first.slot, Slot::Field)));
        let is_built_in = procedures().all(|procedure| !self.can_reach(procedure))
            || (takes_field && self.starts_with_field(&call, receiver));
        let is_built_in = is_built_in && !built_ins.is_empty();
        let known = self.binding.doubts.len();
        let arguments = match call {
            Call::With(list) => self.arguments_of(if is_built_in { built_ins } else { &[] }, receiver, Some(list)),
            Call::Bare => Arguments::new(),
            Call::Assigned(argument) => [argument].into_iter().collect(),
        };
        if self.binding.doubts.len() > known {
            procedures()
                .filter_map(Referent::procedure)
                .for_each(|procedure| self.excuse_options(procedure, &arguments, known));
        }
        let fits_own = || procedures().any(|procedure| self.fit(procedure, &arguments).is_ok());
        if is_built_in || (!built_ins.is_empty() && !fits_own() && self.fits_built_in(built_ins, receiver, &arguments))
        {
            return self.call_built_in(name, built_ins, receiver, &arguments, *is_whole);
        }
        let value = self.call(name, procedures().collect(), &arguments, *is_whole);
        let is_rivalled = !built_ins.is_empty() && self.fits_built_in(built_ins, receiver, &arguments);
        if is_rivalled { Value { ty: Ty::Unknown, ..value } } else { value }
    }

    /// For an option parameter, the compiler does not look up what stands before `::`. `known` doubts are older.
    fn excuse_options(&mut self, procedure: &Procedure, arguments: &[Argument<'a>], known: usize) {
        for (parameter, Argument { node, .. }) in procedure.parameters.iter().zip(arguments) {
            if parameter.data_type.keyword().eq_ignore_ascii_case("Option") && node.child(Kind::Scope).is_some() {
                let at_start =
                    self.binding.doubts[known..].iter_mut().filter(|doubt| doubt.place.0 == node.span().start);
                at_start.for_each(|doubt| doubt.is_certain = false);
            }
        }
    }

    /// A field, a variable or an element.
    fn read(&mut self, name: Node<'a>, target: Referent<'a>, candidates: &Candidates<'a>) -> Value<'a> {
        match target.member {
            Some(Member::Field(_)) => self.use_field_among(name, target, &candidates.targets),
            _ if self.can_reach(target) => self.record(name, target, Removed::Fails),
            _ => return self.out_of_sight(name, target, candidates.is_whole),
        }
        Value { ty: self.type_of(target), form: Form::Variable, origin: Some(target) }
    }

    /// A package does not list what is private, so this is a doubt, as it would be without source.
    fn out_of_sight(&mut self, name: Node<'a>, target: Referent<'a>, is_whole: bool) -> Value<'a> {
        let flaw =
            Flaw { span: name.span(), code: AlCode::AL0161, subject: Subject::Declared(target), detail: Detail::None };
        self.doubt(name, Aspect::Name, flaw, is_whole);
        Value::default()
    }

    fn call(
        &mut self,
        name: Node<'a>,
        procedures: Targets<'a>,
        arguments: &[Argument<'a>],
        is_whole: bool,
    ) -> Value<'a> {
        let fits: SmallVec<[_; 2]> = procedures.iter().map(|target| (*target, self.fit(*target, arguments))).collect();
        // With an argument of an unknown type, any overload that fits may be the one, so one that can be used is taken.
        let is_vague = arguments.iter().any(|argument| argument.value.ty.is_unknown());
        let ranks: SmallVec<[_; 2]> = fits
            .iter()
            .map(|(target, fit)| {
                let is_barred = self.targets_cloud() && target.is_on_premises_only();
                let cost = fit
                    .as_ref()
                    .map(|cost| if is_vague { 0 } else { *cost })
                    .map_err(|misfit| usize::MAX - misfit.closeness());
                ((fit.is_err(), !self.can_reach(*target), cost), is_barred, target.state() != Obsolete::No)
            })
            .collect();
        let Some(best) = (0..fits.len()).min_by_key(|position| ranks[*position]) else { return Value::default() };
        let (target, fit) = &fits[best];
        if target.access() == Access::Local && !self.can_reach(*target) {
            return self.out_of_sight(name, *target, is_whole);
        }
        self.record(name, *target, Removed::Fails);
        let mut rivals = (0..fits.len())
            .filter(|other| *other != best && ranks[*other].0 == ranks[best].0)
            .map(|other| fits[other].0);
        match fit {
            Err(misfit) => {
                self.doubt(name, Aspect::Fit, misfit.flaw(name, Subject::Declared(*target), arguments), is_whole)
            }
            Ok(_)
                if !is_vague
                    && let Some(rival) = rivals.find(|rival| self.is_ambiguous(*target, *rival, arguments)) =>
            {
                self.mistake(name, AlCode::AL0196, Some(rival), Detail::None);
            }
            Ok(_) => self.found(name, Aspect::Fit, *target),
        }
        let others: Targets<'a> =
            fits.iter().filter(|other| other.1.is_ok() == fit.is_ok()).map(|(other, _)| *other).collect();
        let ty = self.type_of(*target);
        let is_exact = matches!(fit, Ok(0)) && !is_vague;
        let is_sure = is_exact || (is_whole && others.into_iter().all(|other| self.type_of(other).is_like(&ty)));
        Value { ty: if is_sure { ty } else { Ty::Unknown }, form: Form::Call, origin: Some(*target) }
    }

    /// For two overloads that fit equally well: a variant could be either's argument, or two other apps declare one.
    fn is_ambiguous(&self, left: Referent<'a>, right: Referent<'a>, arguments: &[Argument<'a>]) -> bool {
        let (Some(first), Some(second)) = (left.procedure(), right.procedure()) else { return false };
        if self.has_same_parameters((first, left.object), (second, right.object)) {
            let is_foreign_extension =
                |target: Referent<'_>| target.object.extends.is_some() && !target.object.is_in(self.compilation.own);
            return is_foreign_extension(left) && is_foreign_extension(right) && !left.object.is_in(right.object.app);
        }
        let mut pairs = first.parameters.iter().zip(&second.parameters).zip(arguments);
        pairs.all(|((first, second), argument)| {
            // Two tables that are not at hand may differ, so the types have to be written alike too.
            (argument.value.ty.is(Simple::Variant) && !first.is_var && !second.is_var)
                || (first.data_type == second.data_type
                    && self.is_same_type((&first.data_type, left.object), (&second.data_type, right.object)))
        }) && arguments.iter().any(|argument| argument.value.ty.is(Simple::Variant))
    }

    /// The cost of calling a procedure with some arguments.
    fn fit(&self, target: Referent<'a>, arguments: &[Argument<'a>]) -> Result<usize, Misfit<'a>> {
        let parameters = target.procedure().map_or(&[][..], |procedure| &procedure.parameters);
        if parameters.len() != arguments.len() {
            return Err(if parameters.len() > arguments.len() { Misfit::TooFew } else { Misfit::TooMany });
        }
        let costs =
            parameters.iter().zip(arguments).enumerate().map(|(position, (parameter, Argument { value, .. }))| {
                let wanted = self.declared_type(&parameter.data_type, target.object);
                let converts = || value.ty.converts_to(&wanted, self.compilation);
                let code = match (parameter.is_var, value.form) {
                    (true, Form::Computed) if converts() => AlCode::AL0130,
                    (true, _) if value.ty.can_stand_for(&wanted) => return Ok(cost(&value.ty, &wanted)),
                    (false, _) if converts() => return Ok(cost(&value.ty, &wanted)),
                    _ => AlCode::AL0133,
                };
                Err(Misfit::Argument(position, code, wanted))
            });
        costs.sum()
    }
}
