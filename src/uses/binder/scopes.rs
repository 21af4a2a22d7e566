//! What a name stands for when nothing qualifies it.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::calls::Candidates;
use super::chains::Rest;
use super::names::{Path, Removed, Targets, system_field};
use super::outcome::Searched;
use super::{Binder, Form, Value};
use crate::al::{Expression, Link, Node, ObjectKind, is_same_name};
use crate::symbols::{Access, ElementKind};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef};
use crate::uses::platform::{Feature, Method, PLATFORM};
use crate::uses::ty::{Options, Ty};

fn built_ins(ty: &Ty<'_>, name: Name<'_>) -> &'static [Method] {
    ty.platform_type().map_or(&[], |found| found.methods.named(name))
}

impl<'a> Binder<'a, '_> {
    /// Reads the first name of a chain, and as many of its links as belong to that.
    pub(super) fn name(&mut self, name: Node<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let text = name.value();
        if name.is_any(&["true", "false"]) {
            return Value::new(Ty::BOOLEAN, Form::Computed);
        }
        let (key, is_called) = (Name::new(&text), rest.is_at_call());
        if !self.names_type(name, rest) {
            if let Some(ty) = self.local(key).filter(|_| !is_called) {
                return Value::new(ty, Form::Variable);
            }
            if let Some(candidates) = self.in_scope(key, is_called) {
                // A record that is not at hand may have a field of this name, which would come first.
                let may_be_hidden = !is_called && self.withs.iter().any(Ty::is_unknown);
                let value = self.access(name, &candidates, rest);
                return if may_be_hidden { Value { ty: Ty::Unknown, ..value } } else { value };
            }
            if let Some(ty) = self.implicit_variable(name).filter(|_| !is_called) {
                return Value::new(ty, Form::Variable);
            }
        }
        self.type_or_global(name, rest)
    }

    /// Whether the name before `::` is a kind of object, an enum or one of the platform's options, although something
    /// in scope has it too. So it is unless that has options of its own.
    fn names_type(&mut self, name: Node<'a>, rest: &Rest<'a, '_>) -> bool {
        let ([Link::Value(after), ..], text) = (rest.links, name.value()) else { return false };
        let kind = ObjectKind::named_by(name.text());
        if kind.is_some_and(|kind| self.find_object(kind, None, &after.value()).is_some()) {
            return true;
        }
        let key = Name::new(&text);
        let member = |binder: &mut Self| binder.in_scope(key, false)?.targets.first().copied();
        let Some(ty) = self.local(key).or_else(|| member(self).map(|member| self.type_of(member))) else {
            return false;
        };
        let has_options = ty.is_enum() || matches!(ty, Ty::Option(_) | Ty::Array(..) | Ty::Unknown);
        let is_option = PLATFORM.data_type(&text).is_some_and(|found| found.is_option);
        match has_options {
            true if (is_option || kind.is_some()) && !ty.is_unknown() => {
                !self.member_names(&ty).into_iter().any(|member| is_same_name(member, &after.value()))
            }
            true => false,
            false => is_option || kind.is_some() || self.find_object(ObjectKind::Enum, None, &text).is_some(),
        }
    }

    /// The record of a `with` statement is nearer than the procedure's variables.
    fn local(&mut self, name: Name<'_>) -> Option<Ty<'a>> {
        let ty = self.locals.iter().rev().find(|(local, _)| is_same_name(local, name.text))?.1.clone();
        for position in self.withs.len() - self.explicit_withs..self.withs.len() {
            match self.withs[position].clone() {
                Ty::Object(record)
                    if !self.members(record, name, |member| matches!(member, Member::Field(_))).is_empty() =>
                {
                    return None;
                }
                Ty::Unknown => return Some(Ty::Unknown),
                _ => {}
            }
        }
        Some(ty)
    }

    pub(super) fn is_declared(&mut self, name: &str) -> bool {
        self.in_scope(Name::new(name), true).is_some()
    }

    /// The kind of the object, or of what it extends.
    pub(super) fn own_kind(&self) -> ObjectKind {
        self.own.object.kind.base().unwrap_or(self.own.object.kind)
    }

    /// The variables that an object has without declaring them.
    fn implicit_variable(&mut self, name: Node<'a>) -> Option<Ty<'a>> {
        let itself = Ty::of_object(self.own.base);
        match self.own_kind() {
            _ if name.is_any(&["Rec", "xRec"]) => self.own.record.clone(),
            _ if name.is("this") => {
                self.needs_runtime_as(AlCode::AL0118, name, Feature::Syntax, ("", "this"));
                Some(itself)
            }
            ObjectKind::Table if name.is("CurrFieldNo") => Some(Ty::INTEGER),
            ObjectKind::Page if name.is("CurrPage") => Some(itself),
            ObjectKind::Report if name.is("CurrReport") => Some(itself),
            ObjectKind::XmlPort if name.is("CurrXmlPort") => Some(itself),
            ObjectKind::Query if name.is("CurrQuery") => Some(itself),
            ObjectKind::Report | ObjectKind::XmlPort if name.is_any(&["RequestOptionsPage", "CurrPage"]) => {
                Some(Ty::Unknown)
            }
            _ => system_field(&name.value()).filter(|_| self.own_kind() == ObjectKind::Table || !self.withs.is_empty()),
        }
    }

    /// What a name can stand for, from the innermost scope that has it.
    fn in_scope(&mut self, name: Name<'_>, is_called: bool) -> Option<Candidates<'a>> {
        let is_table = self.own_kind() == ObjectKind::Table;
        // `None` is the object itself. A table's own variables come before its fields, and elsewhere the record is first.
        let records = self
            .withs
            .iter()
            .rev()
            .filter_map(|ty| if let Ty::Object(record) = ty { Some(Some(*record)) } else { None });
        let mut scopes: SmallVec<[Option<ObjectRef<'a>>; 4]> =
            records.chain([None]).chain(self.own.base.filter(|_| is_table).map(Some)).collect();
        // An XMLport's own nodes come first too.
        if self.own_kind() == ObjectKind::XmlPort && self.explicit_withs == 0 {
            scopes.rotate_right(1);
        }
        let mut out_of_reach: Option<Candidates<'a>> = None;
        for scope in scopes {
            let (targets, receiver) = match scope {
                Some(record) => {
                    let is_wanted = |member: Member<'_>| match member {
                        Member::Procedure(_) => true,
                        Member::Field(_) => !is_called,
                        Member::Element(element) => !is_called && element.kind == ElementKind::Column,
                        _ => false,
                    };
                    let mut targets = self.members(record, name, is_wanted);
                    // The object's own procedures are overloads among those of a record that it is not.
                    if !is_table && targets.iter().any(|target| target.procedure().is_some() && self.can_reach(*target))
                    {
                        targets.extend(self.own.object.members(name).filter(|target| target.procedure().is_some()));
                    }
                    (targets, Ty::Object(record))
                }
                None => (
                    self.own_members(name, is_called),
                    self.own.base.map_or(Ty::AnyObject(self.own_kind()), Ty::Object),
                ),
            };
            let mut methods = built_ins(&receiver, name);
            // The object's own procedure or variable is meant where a record only has a built-in of that name.
            let is_own = || {
                self.own
                    .object
                    .members(name)
                    .any(|member| member.procedure().is_some() || member.access() == Access::Local)
            };
            let is_passed_over = if scope.is_some() { !is_table && !methods.is_empty() && is_own() } else { is_table };
            let is_found =
                targets.iter().any(|target| self.can_reach(*target)) || (!methods.is_empty() && !is_passed_over);
            if methods.is_empty() && is_called {
                methods = PLATFORM.globals.named(name);
            }
            if is_found || (out_of_reach.is_none() && !targets.is_empty()) {
                let candidates =
                    Candidates { targets, built_ins: methods, receiver, is_whole: self.knows_scope(name.text) };
                if is_found {
                    return Some(candidates);
                }
                out_of_reach = Some(candidates);
            }
        }
        out_of_reach.filter(|_| PLATFORM.globals.named(name).is_empty() && PLATFORM.data_type(name.text).is_none())
    }

    /// Those of the object, and of what it extends. An extension's variable hides the others, and its procedures are
    /// overloads among theirs.
    fn own_members(&mut self, name: Name<'_>, is_called: bool) -> Targets<'a> {
        let own = self.own.object;
        let is_wanted = |member: Member<'_>| match member {
            Member::Procedure(_) => true,
            Member::Variable(_) => !is_called,
            // While the table that it extends is not at hand, an extension still has its own fields.
            Member::Field(_) => !is_called && self.own.base.is_none(),
            Member::Element(element) => {
                let is_variable =
                    matches!(own.kind, ObjectKind::XmlPort | ObjectKind::Query) && element.kind == ElementKind::Column;
                !is_called && (is_variable || element.kind == ElementKind::DataItem)
            }
            _ => false,
        };
        let mut targets: Targets<'a> =
            own.members(name).filter(|target| target.member.is_some_and(is_wanted)).collect();
        if let Some(base) = self.own.base.filter(|_| targets.iter().all(|target| target.procedure().is_some())) {
            let is_wanted = |member: Member<'_>| match member {
                Member::Procedure(_) => true,
                Member::Variable(_) => !is_called,
                Member::Element(element) => !is_called && element.kind == ElementKind::DataItem,
                _ => false,
            };
            targets.extend(self.members(base, name, is_wanted).into_iter().filter(|target| target.object != own));
        }
        targets
    }

    /// Whether no object in scope can have a member of a name but those that are known here.
    fn knows_scope(&self, name: &str) -> bool {
        self.knows_members_of(&Ty::of_object(self.own.base), name)
            && self.withs.iter().all(|ty| self.knows_members_of(ty, name))
    }

    pub(super) fn names_in_scope(&mut self) -> Vec<Cow<'a, str>> {
        let mut names: Vec<Cow<'a, str>> = self.locals.iter().map(|(name, _)| name.clone()).collect();
        for ty in self.withs.clone().into_iter().chain([Ty::of_object(self.own.base)]) {
            names.extend(self.member_names(&ty).into_iter().map(Cow::from));
        }
        PLATFORM.globals.names().for_each(|name| names.push(name.into()));
        names
    }

    /// The kind and the path in `Database::Customer`, if that is all of an expression.
    pub(super) fn object_id(&self, node: Node<'a>) -> Option<(ObjectKind, Path<'a>)> {
        let Some(Expression::Chain { first, links }) = node.expression() else { return None };
        let names: Vec<Node<'a>> = links
            .filter_map(|link| if let Link::Member(name) | Link::Value(name) = link { Some(name) } else { None })
            .collect();
        let (name, namespace) = names.split_last()?;
        let namespace =
            (!namespace.is_empty()).then(|| namespace.iter().map(|part| part.value()).collect::<Vec<_>>().join("."));
        Some((ObjectKind::named_by(first.text())?, Path { node: names[0], namespace, name: *name }))
    }

    /// A name that no scope has: a kind of object, an enum, or one of the platform's types or methods.
    fn type_or_global(&mut self, name: Node<'a>, rest: &mut Rest<'a, '_>) -> Value<'a> {
        let text = name.value();
        if let (Some(kind), [Link::Value(first), ..]) = (ObjectKind::named_by(name.text()), rest.links) {
            let first = *first;
            rest.skip(1);
            let object = self.object_at(kind, first, rest);
            return Value::new(
                if kind == ObjectKind::Enum { Ty::of_object(object) } else { Ty::INTEGER },
                Form::Computed,
            );
        }
        let names: SmallVec<[Node<'a>; 4]> = std::iter::once(name).chain(rest.members()).collect();
        let has_value = matches!(rest.links.get(names.len() - 1), Some(Link::Value(_)));
        let may_be_enum =
            has_value || names[1..].iter().any(|method| method.is_any(&["FromInteger", "Names", "Ordinals"]));
        let is_enum = may_be_enum && self.find_object(ObjectKind::Enum, None, &text).is_some();
        let starts_path = may_be_enum && names.len() > 1 && self.compilation.namespace(&text).is_some();
        let (built_in, globals) = (PLATFORM.data_type(&text), PLATFORM.globals.named(Name::new(&text)));
        let is_scope_whole = self.knows_scope(&text);
        match (built_in, rest.links.first()) {
            (Some(found), Some(Link::Value(_))) if found.is_option && !(is_enum && self.has_value(&text, rest)) => {
                self.too_new(found.runtime)
                    .into_iter()
                    .for_each(|detail| self.mistake_in("type", name, AlCode::AL0666, detail));
                return Value::new(Ty::Option(Options::Platform(found.name)), Form::Computed);
            }
            _ if is_enum || starts_path => {}
            (Some(found), Some(Link::Member(method)))
                if found.methods.named(Name::new(&method.value())).iter().any(|each| each.is_static) =>
            {
                return Value::new(Ty::Static(found.name), Form::Computed);
            }
            // Without such a method on its values either, the type was meant and the method is wrong.
            (Some(found), Some(Link::Member(method)))
                if globals.is_empty()
                    && is_scope_whole
                    && found.methods.named(Name::new(&method.value())).is_empty() =>
            {
                return Value::new(Ty::Static(found.name), Form::Computed);
            }
            _ if !globals.is_empty() && (is_scope_whole || rest.is_at_call()) => {
                let candidates = Candidates {
                    targets: Targets::new(),
                    built_ins: globals,
                    receiver: Ty::Unknown,
                    is_whole: is_scope_whole,
                };
                return self.access(name, &candidates, rest);
            }
            _ if !globals.is_empty() => return Value::default(),
            _ if may_be_enum && is_scope_whole => {}
            _ => {
                let is_whole = is_scope_whole && (self.knows_platform() || rest.links.is_empty());
                self.missing(name, AlCode::AL0118, if is_whole { Searched::Scope } else { Searched::Partly });
                return self.unknown_call(name, rest);
            }
        }
        Value::new(Ty::of_object(self.object_at(ObjectKind::Enum, name, rest)), Form::Computed)
    }

    /// Whether the enum of a name has the value that comes next.
    fn has_value(&mut self, name: &str, rest: &Rest<'a, '_>) -> bool {
        let (Some((object, _)), [Link::Value(value), ..]) =
            (self.find_object(ObjectKind::Enum, None, name), rest.links)
        else {
            return false;
        };
        !self.members(object, Name::new(&value.value()), |member| matches!(member, Member::Value(_))).is_empty()
    }

    /// The object whose path starts with a name, and takes as many of the next links as it needs.
    fn object_at(&mut self, kind: ObjectKind, first: Node<'a>, rest: &mut Rest<'a, '_>) -> Option<ObjectRef<'a>> {
        let names: SmallVec<[Node<'a>; 4]> = std::iter::once(first).chain(rest.members()).collect();
        let (path, taken) = self.leading_path(kind, &names);
        rest.skip(taken - 1);
        let object = self.use_path(kind, &path, AlCode::AL0118, Removed::Fails);
        // The rest of a path that is not at hand is no member of a number.
        rest.skip(if object.is_none() && kind != ObjectKind::Enum { names.len() - taken } else { 0 });
        object
    }
}
