//! Chains such as `Rec.Kind::Cold` and `Lines.Get(1)[2]`: each step from what their first name stands for.

use smallvec::SmallVec;

use super::calls::{Argument, Call, Candidates};
use super::names::{Removed, Targets, system_field};
use super::outcome::Searched;
use super::{Aspect, Binder, Form, Value};
use crate::al::{Link, Node, ObjectKind};
use crate::symbols::ElementKind;
use crate::uses::index::{Member, Name, Referent};
use crate::uses::platform::PLATFORM;
use crate::uses::ty::{Options, Simple, Ty};
use crate::uses::{AlCode, Detail};

/// The links of a chain that are still to be read.
pub(super) struct Rest<'a, 'r> {
    pub links: &'r [Link<'a>],
    /// The value that is assigned to the chain, which its last name may take as an argument.
    pub setter: Option<Argument<'a>>,
}

impl<'a> Rest<'a, '_> {
    pub fn is_at_call(&self) -> bool {
        matches!(self.links, [Link::Call(_), ..])
    }

    pub fn skip(&mut self, links: usize) {
        self.links = &self.links[links..];
    }

    /// How the name that was just read is called, if it turns out to be a procedure.
    pub fn call(&mut self) -> Call<'a> {
        match *self.links {
            [Link::Call(list), ..] => {
                self.skip(1);
                Call::With(list)
            }
            [] if let Some(value) = self.setter.take() => Call::Assigned(value),
            _ => Call::Bare,
        }
    }

    /// The names after dots that come next.
    pub fn members(&self) -> impl Iterator<Item = Node<'a>> {
        self.links.iter().map_while(|link| if let Link::Member(name) = link { Some(*name) } else { None })
    }
}

impl<'a> Binder<'a, '_> {
    pub(super) fn chain(
        &mut self,
        first: Node<'a>,
        links: impl Iterator<Item = Link<'a>>,
        setter: Option<Argument<'a>>,
    ) -> Value<'a> {
        let links: SmallVec<[Link<'a>; 4]> = links.collect();
        let mut rest = Rest { links: &links, setter };
        let mut value = if first.kind().is_name() { self.name(first, &mut rest) } else { self.value(first) };
        while let Some(&link) = rest.links.first() {
            rest.skip(1);
            value = match link {
                Link::Member(name) => self.member(&value, name, &mut rest),
                Link::Value(name) => self.value_of(value, name),
                Link::Index(indexes) => self.index(value, indexes),
                Link::Call(list) => {
                    self.arguments(Some(list));
                    Value::new(Ty::Unknown, Form::Call)
                }
            };
        }
        value
    }

    /// `::Open`, after an enum or an option.
    fn value_of(&mut self, mut of: Value<'a>, name: Node<'a>) -> Value<'a> {
        if let Ty::Array(element, _) = &of.ty {
            of.ty = Ty::clone(element);
        }
        self.use_value(&of.ty, name, AlCode::AL0132);
        if !of.ty.is_enum() && !matches!(of.ty, Ty::Unknown | Ty::Option(_)) {
            self.mistake(name, AlCode::AL0151, of.origin, Detail::Type(of.ty.to_string()));
            return Value::default();
        }
        Value { form: Form::Computed, ..of }
    }

    fn index(&mut self, of: Value<'a>, indexes: Node<'a>) -> Value<'a> {
        let position = Value::new(Ty::INTEGER, Form::Computed);
        let count = indexes.parts().map(|index| self.value_for(index, &position)).count();
        let ty = match &of.ty {
            Ty::Array(element, Some(rank)) if count < *rank => Ty::Array(element.clone(), Some(rank - count)),
            Ty::Array(element, Some(rank)) if count > *rank => Ty::Unknown,
            Ty::Array(element, _) => Ty::clone(element),
            Ty::Text(..) => Ty::Simple(Simple::Char),
            Ty::Unknown => Ty::Unknown,
            other => {
                self.mistake(indexes, AlCode::AL0143, of.origin, Detail::Type(other.to_string()));
                Ty::Unknown
            }
        };
        Value { ty, form: Form::Variable, ..of }
    }

    /// `.Name`, with its arguments.
    fn member(&mut self, of: &Value<'a>, name: Node<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let text = name.value();
        let (key, mut targets) = (Name::new(&text), Targets::new());
        match of.ty {
            Ty::Part(page) if name.is("page") => return Value::new(Ty::Object(page), Form::Variable),
            Ty::Unknown | Ty::AnyObject(_) | Ty::Part(_) | Ty::Option(Options::Platform(_)) => {
                return self.unknown_call(name, rest);
            }
            Ty::TestPage(_) => return self.test_page_member(&of.ty, name, rest),
            Ty::Object(object) => {
                let is_wanted = |member: Member<'_>| match member {
                    Member::Element(element) if object.kind == ObjectKind::Query => element.kind == ElementKind::Column,
                    Member::Element(element) => object.kind == ObjectKind::Page && element.kind == ElementKind::Control,
                    Member::Value(_) => false,
                    _ => true,
                };
                targets = self.members(object, key, is_wanted);
                // `CurrPage` means the control and `this` the variable, where a page has both.
                if targets.iter().any(|target| target.element().is_some()) && targets.len() > 1 && !rest.is_at_call() {
                    targets.iter().for_each(|target| self.found(name, Aspect::Name, *target));
                    return Value::default();
                }
                // `CurrReport.Language` is the platform's and `this.Language` the variable, where a report has both.
                let is_variable = |target: &Referent<'_>| matches!(target.member, Some(Member::Variable(_)));
                let is_built_in = || of.ty.platform_type().is_some_and(|own| !own.methods.named(key).is_empty());
                if object.kind != ObjectKind::Table
                    && self.own.base == Some(object)
                    && targets.iter().any(is_variable)
                    && !rest.is_at_call()
                    && is_built_in()
                {
                    return Value::default();
                }
                if let Some(ty) = system_field(&text).filter(|_| object.kind == ObjectKind::Table && targets.is_empty())
                {
                    return Value::new(ty, Form::Variable);
                }
            }
            _ => {}
        }
        let built_ins = of.ty.platform_type().map_or(&[][..], |built_in| built_in.methods.named(key));
        if targets.is_empty() && built_ins.is_empty() {
            let searched = if self.knows_platform() || !rest.is_at_call() {
                Searched::Members(of.ty.clone(), "member")
            } else {
                Searched::Partly
            };
            self.missing(name, AlCode::AL0132, searched);
            return self.unknown_call(name, rest);
        }
        let is_whole = self.knows_members_of(&of.ty, &text);
        self.access(name, &Candidates { targets, built_ins, receiver: of.ty.clone(), is_whole }, rest)
    }

    /// A test page's controls and actions are followed, and what is done with them is not checked.
    fn test_page_member(&mut self, of: &Ty<'a>, name: Node<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let (&Ty::TestPage(page), text) = (of, name.value()) else { return Value::default() };
        let is_wanted =
            |member: Member<'_>| matches!(member, Member::Element(element) if element.kind != ElementKind::Column);
        let element = self.members(page, Name::new(&text), is_wanted).first().copied().filter(|_| !rest.is_at_call());
        let has = |word: &str| {
            PLATFORM.data_type(word).is_some_and(|found| !found.methods.named(Name::new(&text)).is_empty())
        };
        match element {
            Some(element) => self.record(name, element, Removed::Fails),
            None if name.is("filter") || ["TestPage", "TestPart", "TestRequestPage"].into_iter().any(has) => {}
            None => self.missing(name, AlCode::AL0132, Searched::Partly),
        }
        match element.map(|element| self.type_of(element)) {
            Some(Ty::Part(part)) => Value::new(Ty::TestPage(part), Form::Variable),
            _ => self.unknown_call(name, rest),
        }
    }

    /// Reads the arguments of something that did not resolve. It may be a record's method, which takes bare fields.
    pub(super) fn unknown_call(&mut self, name: Node<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let Call::With(list) = rest.call() else { return Value::default() };
        let of_type = |word: &str| {
            Some(PLATFORM.data_type(word)?.methods.named(Name::new(name.text()))).filter(|all| !all.is_empty())
        };
        let methods = ["Record", "Query", "TestPage"].into_iter().find_map(of_type).unwrap_or_default();
        self.arguments_of(methods, &Ty::Unknown, Some(list));
        Value::new(Ty::Unknown, Form::Call)
    }
}
