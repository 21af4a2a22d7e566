//! Using a member that was found by name: its arguments, and which overload they fit.

use super::builtins::{self, FieldArguments};
use super::expressions::Value;
use super::names::Removed;
use super::types::{Simple, Ty};
use super::{Binder, Doubt, Place};
use crate::symbols::{Access, ElementKind, ObjectKind, Obsolete, Token, TokenKind as Kind};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Target};

/// What a name could stand for.
pub(super) struct Candidates<'a> {
    pub targets: Vec<Target<'a>>,
    /// Whether the platform has a method or a field of that name too.
    pub is_built_in: bool,
    /// The object that the built-in would be called on.
    pub receiver: Option<ObjectRef<'a>>,
    /// The compiler's code for finding nothing.
    pub missing: AlCode,
}

impl<'a> Binder<'a, '_> {
    /// Records the use of the name that was just read, and reads its arguments.
    pub(super) fn access(&mut self, name: Token<'_>, candidates: &Candidates<'a>) -> Value<'a> {
        let Candidates { targets, is_built_in, receiver, missing } = candidates;
        let is_called = self.is_at(Kind::OpenParen);
        let (procedures, others): (Vec<Target<'a>>, Vec<Target<'a>>) =
            targets.iter().partition(|target| target.procedure().is_some());
        let has_procedure = procedures.iter().any(|procedure| self.can_reach(*procedure));
        if let Some(target) = self.best(&others).filter(|_| !(is_called && (*is_built_in || has_procedure)))
            && (self.can_reach(target) || !(has_procedure || *is_built_in))
        {
            match target.member {
                Some(Member::Field(_)) => self.use_field_among(name, target, &others),
                _ if self.can_reach(target) => self.record(name, target, Removed::Fails),
                _ => self.out_of_sight(name, AlCode::AL0161, Some(target)),
            }
            self.arguments(None, FieldArguments::None);
            return Value { ty: self.type_of(target), is_computed: false, member: Some(target) };
        }
        if *is_built_in && (!has_procedure || builtins::field_arguments(name.text) != FieldArguments::None) {
            return self.built_in(name, *receiver, false).into();
        }
        let arguments = self.arguments(None, FieldArguments::None);
        let rank = |target: &Target<'a>| {
            (!self.can_reach(*target), self.misfit(*target, &arguments).is_some(), target.state() != Obsolete::No)
        };
        let Some(best) = procedures.iter().copied().min_by_key(rank) else {
            self.missing(name, *missing);
            return Value::default();
        };
        let misfit = self.misfit(best, &arguments);
        if *is_built_in && misfit.is_some() {
            return Ty::Other.into();
        }
        if best.access() == Access::Local && !self.can_reach(best) {
            self.out_of_sight(name, *missing, None);
            return Value::default();
        }
        // Types are only roughly known, so among several that fit, one that can be used may be the one that is meant.
        let is_usable = |target: &Target<'a>| {
            self.misfit(*target, &arguments).is_none() && target.procedure().is_some_and(|own| !own.is_on_premises_only)
        };
        let best = procedures
            .iter()
            .copied()
            .filter(is_usable)
            .min_by_key(rank)
            .filter(|own| self.can_reach(*own))
            .unwrap_or(best);
        self.record(name, best, Removed::Fails);
        self.fit(name, best, misfit);
        let is_sole = procedures.iter().filter(|other| self.misfit(**other, &arguments).is_none()).count() == 1;
        match self.type_of(best) {
            Ty::Simple(_) if !is_sole => Ty::Other.into(),
            ty => Value { ty, is_computed: false, member: Some(best) },
        }
    }

    /// For what a package does not list at all, so that source and package give the same answer.
    fn out_of_sight(&mut self, name: Token<'_>, code: AlCode, target: Option<Target<'a>>) {
        self.binding.doubts.push(Doubt {
            place: Place { offset: name.offset, is_fit: false },
            code,
            target,
            property: None,
        });
    }

    fn misfit(&self, target: Target<'a>, arguments: &[Value<'a>]) -> Option<AlCode> {
        let parameters = &target.procedure()?.parameters;
        if parameters.len() != arguments.len() {
            return Some(if parameters.len() > arguments.len() { AlCode::AL0135 } else { AlCode::AL0126 });
        }
        parameters.iter().zip(arguments).find_map(|(parameter, argument)| {
            let wanted = self.declared_type(&parameter.data_type, target.object);
            // A literal is never a secret.
            let is_exposed = argument.is_computed
                && matches!((argument.ty, wanted), (Ty::Simple(Simple::Text), Ty::Simple(Simple::SecretText)));
            let of_type = (argument.ty.never_fits(wanted) || is_exposed).then_some(AlCode::AL0133);
            of_type.or((parameter.is_var && argument.is_computed).then_some(AlCode::AL0130))
        })
    }

    /// Reads the arguments of one of the platform's methods. `may_be_record` if the receiver did not resolve.
    pub(super) fn built_in(&mut self, name: Token<'_>, receiver: Option<ObjectRef<'a>>, may_be_record: bool) -> Ty<'a> {
        let receiver = receiver.filter(|object| matches!(object.kind, ObjectKind::Table | ObjectKind::Query));
        let has_fields = self.is_at(Kind::OpenParen) && (receiver.is_some() || may_be_record);
        self.arguments(receiver, if has_fields { builtins::field_arguments(name.text) } else { FieldArguments::None });
        if may_be_record { Ty::Unknown } else { Ty::Other }
    }

    fn arguments(&mut self, receiver: Option<ObjectRef<'a>>, fields: FieldArguments) -> Vec<Value<'a>> {
        let mut values: Vec<Value<'a>> = Vec::new();
        if !self.eat(Kind::OpenParen) || self.eat(Kind::CloseParen) {
            return values;
        }
        self.list(Kind::Comma, |binder| {
            let is_field = fields == FieldArguments::All || (fields == FieldArguments::First && values.is_empty());
            let is_bare = binder.next().is_name() && matches!(binder.ahead(1).kind, Kind::Comma | Kind::CloseParen);
            values.push(if is_field && is_bare { binder.field_argument(receiver) } else { binder.expression() });
        });
        self.skip_past(Kind::CloseParen);
        values
    }

    /// A field or a query's column, which `SetRange` and its kin take without a qualifier.
    fn field_argument(&mut self, receiver: Option<ObjectRef<'a>>) -> Value<'a> {
        let name = self.advance();
        match receiver {
            Some(query) if query.kind == ObjectKind::Query => {
                self.use_element(query, ElementKind::Column, name, AlCode::AL0118)
            }
            Some(table) => self.use_field(table, name, AlCode::AL0118),
            None => {
                self.missing(name, AlCode::AL0118);
                None
            }
        };
        Value::default()
    }

    /// Resolves and records a control, an action, a view, a data item or a column.
    pub(super) fn use_element(
        &mut self,
        object: ObjectRef<'a>,
        kind: ElementKind,
        name: Token<'_>,
        missing: AlCode,
    ) -> Option<Target<'a>> {
        let is_wanted = |member: Member<'_>| matches!(member, Member::Element(element) if element.kind == kind);
        let text = name.value();
        let own = self
            .own
            .filter(|own| own.base == Some(object))
            .and_then(|own| own.object.members(Name::new(&text)).find(|own| own.member.is_some_and(is_wanted)));
        let found = self.members(object, Name::new(&text), is_wanted).first().copied().or(own);
        match found {
            Some(target) => self.record(name, target, Removed::Fails),
            None => self.missing(name, missing),
        }
        found
    }
}
