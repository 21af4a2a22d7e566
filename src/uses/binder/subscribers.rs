//! Event subscribers: the event that each names, and the parameters that it takes of that.

use super::names::{Path, Removed};
use super::outcome::Searched;
use super::{Aspect, Binder, Flaw, Subject};
use crate::al::{Kind, Node, ObjectKind, is_same_name};
use crate::symbols::{ElementKind, EventKind, Obsolete};
use crate::uses::index::{Member, Name, ObjectRef, Referent};
use crate::uses::platform::{Feature, Method, PLATFORM, Slot};
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

pub(super) enum Event<'a> {
    /// With the object that the subscriber names, of which it may be in an extension.
    Declared(Referent<'a>, ObjectRef<'a>),
    /// One that the platform raises for every table or page.
    OfPlatform(&'static Method, ObjectRef<'a>),
}

impl<'a> Binder<'a, '_> {
    /// `EventSubscriber(ObjectType::Table, Database::Customer, 'OnAfterValidateEvent', 'Name', …)`
    pub(super) fn subscription(&mut self, attribute: Node<'a>) -> Option<Event<'a>> {
        let mut arguments = attribute.arguments();
        let (kind, object) = (ObjectKind::named_by(arguments.next()?.last_word().text())?, arguments.next()?);
        let (name, element) = (arguments.next()?, arguments.next()?);
        if name.kind().is_name() {
            self.needs_runtime(name, Feature::Syntax, "", "event by name");
        }
        let publisher = match self.object_id(object) {
            Some((_, path)) => self.use_path(kind, &path, AlCode::AL0118, Removed::Fails)?,
            None => self.use_path(kind, &Path::of(object)?, AlCode::AL0185, Removed::Fails)?,
        };
        let is_event = |member: Member<'_>| matches!(member, Member::Procedure(procedure) if procedure.event.is_some());
        let Some(event) = self.members(publisher, Name::new(&name.value()), is_event).first().copied() else {
            return self.trigger_event(publisher, name, element);
        };
        // Anyone may subscribe to a local event, so it is not judged as a call is.
        self.found(name, Aspect::Name, event);
        if event.procedure()?.event?.kind == EventKind::Internal && !self.sees_internals_of(event.object) {
            self.fault(name, AlCode::AL0161, event);
        } else if event.state() == Obsolete::Pending {
            self.fault(name, AlCode::AL0432, event);
        }
        Some(Event::Declared(event, publisher))
    }

    fn trigger_event(&mut self, publisher: ObjectRef<'a>, name: Node<'a>, element: Node<'a>) -> Option<Event<'a>> {
        let Some(event) = PLATFORM.event(publisher.kind, &name.value()) else {
            self.missing(name, AlCode::AL0280, Searched::Members(Ty::Object(publisher), "event"));
            return None;
        };
        match publisher.kind {
            _ if element.value().is_empty() => {}
            ObjectKind::Table if event.name.contains("Validate") => {
                self.leniently(AlCode::AL0433, |binder| binder.use_field(publisher, element, AlCode::AL0295));
            }
            _ if event.name.contains("Action") => {
                _ = self.use_element(publisher, ElementKind::Action, element, AlCode::AL0271)
            }
            _ if event.name.contains("Validate") => {
                _ = self.use_element(publisher, ElementKind::Control, element, AlCode::AL0270)
            }
            _ => {}
        }
        Some(Event::OfPlatform(event, publisher))
    }

    /// A subscriber takes whichever of the event's parameters it likes, by name.
    pub(super) fn subscribe_with(&mut self, event: &Event<'a>, parameter: Node<'a>, ty: &Ty<'a>) {
        let Some(name) = parameter.names().next() else { return };
        let text = name.value();
        let (blamed, published) = match *event {
            Event::Declared(event, publisher) => {
                let Some((procedure, flags)) =
                    event.procedure().and_then(|procedure| Some((procedure, procedure.event?)))
                else {
                    return;
                };
                let published = match procedure.parameters.iter().find(|each| is_same_name(&each.name, &text)) {
                    Some(found) => Some((self.declared_type(&found.data_type, event.object), found.is_var)),
                    None if flags.includes_sender && is_same_name(&text, "sender") => {
                        Some((Ty::Object(publisher), true))
                    }
                    None => flags.shares_globals.then_some((Ty::Unknown, true)),
                };
                (event, published)
            }
            Event::OfPlatform(event, publisher) => {
                let table =
                    if publisher.kind == ObjectKind::Table { Some(publisher) } else { self.table_of(publisher) };
                let published =
                    match event.parameters.iter().find(|each| is_same_name(each.name, &text)).map(|each| &each.slot) {
                        Some(Slot::Is(Ty::AnyObject(_))) => Ty::of_object(table),
                        Some(Slot::Is(ty)) => ty.clone(),
                        _ => Ty::Unknown,
                    };
                (Referent::object(publisher), Some((published, true)))
            }
        };
        let (code, detail) = match published {
            None => (AlCode::AL0282, Detail::None),
            Some((published, _)) if !ty.can_subscribe_to(&published) => (AlCode::AL0284, Detail::types(ty, &published)),
            Some((_, false)) if parameter.head().kind() == Kind::Keyword => (AlCode::AL0288, Detail::None),
            Some(_) => return self.found(name, Aspect::Fit, blamed),
        };
        self.doubt(
            name,
            Aspect::Fit,
            Flaw { span: name.span(), code, subject: Subject::Declared(blamed), detail },
            true,
        );
    }
}
