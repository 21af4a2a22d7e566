//! Procedures and triggers: their attributes, signatures and variables.

use super::Binder;
use super::blocks::Block;
use super::names::Removed;
use crate::al::{Kind, Node, ObjectKind, Position, is_same_name};
use crate::symbols::{ElementKind, Obsolete, Procedure, Shape};
use crate::uses::index::{Name, Referent};
use crate::uses::platform::{Feature, PLATFORM};
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

impl<'a> Binder<'a, '_> {
    pub(super) fn trigger(&mut self, node: Node<'a>, block: &Block<'a>) {
        let Some(name) = node.names().next() else { return };
        // A .NET variable's events are not known.
        let is_platforms = node.head().is("trigger") && node.child(Kind::Scope).is_none();
        if let Some(add_in) = block.shown.filter(|_| block.is_add_in) {
            self.use_element(add_in, ElementKind::AddInEvent, name, AlCode::AL0162);
        } else if let Some(control) =
            block.modified.filter(|control| control.element().is_some_and(|element| element.shape == Shape::Group))
        {
            self.mistake(name, AlCode::AL0162, Some(control), Detail::None);
        } else if is_platforms && !block.is_add_in {
            if PLATFORM.first_runtime(Feature::Trigger, "", &name.value()).is_none() && self.knows_platform() {
                self.mistake_in(
                    "trigger",
                    name,
                    AlCode::AL0162,
                    Detail::Undeclared { on_type: None, meant: None, lacks_using: None },
                );
            }
            self.needs_runtime(name, Feature::Trigger, "", &name.value());
        }
        // Of a codeunit's code, only this trigger has its record at hand without `Rec.`.
        let lends_record = name.is("OnRun") && self.own.object.kind == ObjectKind::Codeunit && self.has_implicit_with();
        let known = self.withs.len();
        self.withs.extend(self.own.record.clone().filter(|_| lends_record));
        self.signature_and_body(node);
        self.withs.truncate(known);
    }

    pub(super) fn procedure(&mut self, node: Node<'a>) {
        let state = self.own.state;
        if state == Obsolete::No && node.attribute("Obsolete").is_some() {
            self.own.state = Obsolete::Pending;
        }
        node.names().next().into_iter().for_each(|name| self.overload(name));
        let is_publisher =
            ["IntegrationEvent", "BusinessEvent", "InternalEvent"].iter().any(|word| node.attribute(word).is_some());
        let statements =
            || node.child(Kind::Body)?.child(Kind::Compound)?.parts().find(|part| part.kind() != Kind::Empty);
        if let Some(name) = node.names().next().filter(|_| is_publisher && statements().is_some()) {
            self.mistake_in("event", name, AlCode::AL0286, Detail::None);
        }
        self.signature_and_body(node);
        self.own.state = state;
    }

    /// No earlier procedure of its object may have its name and its parameters.
    fn overload(&mut self, name: Node<'a>) {
        let (own, text) = (self.own.object, name.value());
        let namesakes = || own.members(Name::new(&text)).filter_map(Referent::procedure);
        let is_here = |position: Option<Position>| position.is_some_and(|position| position.is_at(name));
        let Some(this) = namesakes().find(|procedure| is_here(procedure.position)) else { return };
        // Two tables that are not at hand may differ, so the types have to be written alike too.
        let is_twin = |other: &Procedure| {
            self.has_same_parameters((other, own), (this, own))
                && other.parameters.iter().zip(&this.parameters).all(|(left, right)| left.data_type == right.data_type)
        };
        if namesakes().take_while(|other| !is_here(other.position)).any(is_twin) {
            self.mistake_in("procedure", name, AlCode::AL0440, Detail::Twice);
        }
    }

    fn signature_and_body(&mut self, node: Node<'a>) {
        let mut event = None;
        self.result = Ty::Nothing;
        for part in node.children() {
            match part.kind() {
                Kind::Attribute if part.is_named("EventSubscriber") => event = self.subscription(part),
                Kind::Attribute => self.attribute(part),
                Kind::Parameter => {
                    let ty = self.declare(part);
                    event.iter().for_each(|event| self.subscribe_with(event, part, &ty));
                }
                Kind::Result => self.result = self.declare(part),
                Kind::Body => {
                    part.children_of(Kind::Variable).for_each(|variable| _ = self.declare(variable));
                    part.children_of(Kind::Compound).for_each(|statements| self.statement(statements));
                }
                _ => {}
            }
        }
        self.locals.clear();
    }

    /// A parameter, a result or some local variables.
    fn declare(&mut self, node: Node<'a>) -> Ty<'a> {
        let ty = self.written_type(node);
        for name in node.names() {
            let text = name.value();
            if self.locals.iter().any(|(earlier, _)| is_same_name(earlier, &text)) {
                self.mistake_in("variable", name, AlCode::AL0121, Detail::Twice);
            }
            self.locals.push((text, ty.clone()));
        }
        ty
    }

    fn attribute(&mut self, attribute: Node<'a>) {
        let Some(name) = attribute.names().next() else { return };
        let signatures = PLATFORM.attributes.named(Name::new(name.text()));
        // A permission may be for what is removed, or for on-premises only.
        if name.is_any(&["InherentPermissions", "RequiredPermissions"])
            && let Some((kind, path)) = attribute.arguments().nth(1).and_then(|object| self.object_id(object))
        {
            self.use_path(kind, &path, AlCode::AL0118, Removed::Passes);
            return;
        }
        let arguments = self.arguments(attribute.child(Kind::Arguments));
        if !signatures.is_empty() {
            self.call_built_in(name, signatures, &Ty::Unknown, &arguments, true);
        }
    }
}
