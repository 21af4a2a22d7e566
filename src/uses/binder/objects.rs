//! An object's heading: what it extends or implements, and what `Rec` is in it.

use super::blocks::Block;
use super::names::{Path, Removed};
use super::{Aspect, Binder, Flaw, Own, Subject};
use crate::al::{Node, ObjectKind};
use crate::symbols::{Obsolete, Procedure, Setting};
use crate::uses::compilation::is_extensible;
use crate::uses::index::{Member, Name, ObjectRef, Referent};
use crate::uses::platform::Feature;
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

const LONGEST_NAME: usize = 30;
/// Microsoft's own enums and extensions have longer ones.
const KINDS_WITH_SHORT_NAMES: [ObjectKind; 6] = [
    ObjectKind::Table,
    ObjectKind::Page,
    ObjectKind::Codeunit,
    ObjectKind::Report,
    ObjectKind::Query,
    ObjectKind::XmlPort,
];

impl<'a> Binder<'a, '_> {
    pub(super) fn object(&mut self, node: Node<'a>, object: ObjectRef<'a>) {
        self.own = Own::new(object);
        // A table that has moved may go on naming itself. Its fields' types still have to resolve.
        if object.is_stub() {
            self.own.state = Obsolete::Removed;
            return node.fields().for_each(|field| _ = self.written_type(field));
        }
        let is_too_long = KINDS_WITH_SHORT_NAMES.contains(&object.kind) && object.name.chars().count() > LONGEST_NAME;
        if let Some(name) = node.names().next().filter(|_| is_too_long) {
            self.mistake_in("name", name, AlCode::AL0305, Detail::None);
        }
        let mut named = node.items().filter_map(|item| item.children().next());
        match object.kind.base() {
            Some(kind) => self.own.base = named.next().and_then(|path| self.extended(kind, path)),
            None => named.for_each(|path| self.interface(path)),
        }
        let kind = object.kind.base().unwrap_or(object.kind);
        self.own.record = self.record_of(node, kind);
        let has_implicit_with = kind == ObjectKind::Page && self.has_implicit_with();
        self.withs = self.own.record.clone().filter(|_| has_implicit_with).into_iter().collect();
        let table = self.own.record.as_ref().and_then(|record| record.object_of(ObjectKind::Table));
        self.block(node, &Block::of_table(table));
    }

    pub(super) fn has_implicit_with(&self) -> bool {
        self.compilation.own.symbols.manifest.has_implicit_with()
    }

    fn record_of(&mut self, node: Node<'a>, kind: ObjectKind) -> Option<Ty<'a>> {
        let request_page = node.declarations().find(|section| section.is_block("requestpage"));
        let property = match kind {
            ObjectKind::Table => return Some(Ty::of_object(self.own.base)),
            // The symbols of a report do not keep its request page's table.
            ObjectKind::Report if self.own.base != Some(self.own.object) => return Some(Ty::Unknown),
            ObjectKind::Page if self.own.base != Some(self.own.object) => {
                let Some(page) = self.own.base else { return Some(Ty::Unknown) };
                return page.properties.written(Setting::SourceTable).map(|_| Ty::of_object(self.table_of(page)));
            }
            ObjectKind::Codeunit => node.property("TableNo")?,
            _ => request_page.unwrap_or(node).property("SourceTable")?,
        };
        let path = property.first_value().and_then(Path::of);
        let found =
            path.and_then(|path| self.find_object(ObjectKind::Table, path.namespace.as_deref(), &path.name.value()));
        Some(Ty::of_object(found.map(|(table, _)| table).filter(|table| !table.is_stub())))
    }

    fn extended(&mut self, kind: ObjectKind, path: Node<'a>) -> Option<ObjectRef<'a>> {
        let (own, base) = (self.own.object, self.use_path(kind, &Path::of(path)?, AlCode::AL0247, Removed::Passes)?);
        if own.kind == ObjectKind::PageCustomization {
            return Some(base);
        }
        let table = if kind == ObjectKind::Page { self.table_of(base) } else { Some(base) }.map(Referent::object);
        if !is_extensible(base) {
            self.fault(
                path,
                if kind == ObjectKind::Enum { AlCode::AL0504 } else { AlCode::AL0564 },
                Referent::object(base),
            );
        } else if kind == ObjectKind::Page && base.properties.is(Setting::PageType, "API") {
            self.fault(path, AlCode::AL0454, Referent::object(base));
        } else if let Some(table) = table.filter(|table| self.targets_cloud() && table.is_on_premises_only()) {
            self.fault(path, AlCode::AL0296, table);
        }
        let is_sibling = |other: &ObjectRef<'_>| {
            *other != own && other.is_in(own.app) && other.kind != ObjectKind::PageCustomization
        };
        if matches!(kind, ObjectKind::Table | ObjectKind::Page) && self.family(base).iter().any(is_sibling) {
            self.needs_runtime_as(AlCode::AL0334, path, Feature::Syntax, ("", "several extensions"));
        }
        Some(base)
    }

    fn interface(&mut self, path: Node<'a>) {
        let own = self.own.object;
        if own.kind == ObjectKind::Interface {
            self.needs_runtime(path, Feature::Syntax, "", "extends");
        }
        let Some(interface) = self.use_object(ObjectKind::Interface, path).filter(|_| own.kind == ObjectKind::Codeunit)
        else {
            return;
        };
        let family = self.family(interface);
        let mut methods =
            family.iter().flat_map(|&holder| holder.get().procedures.iter().map(move |method| (holder, method)));
        let lacking = methods.find(|&(holder, method)| {
            let mut candidates = own.members(Name::new(&method.name)).filter_map(Referent::procedure);
            !method.has_default && !candidates.any(|candidate| self.implements(candidate, (method, holder)))
        });
        let Some((holder, method)) = lacking else { return self.found(path, Aspect::Fit, Referent::object(interface)) };
        let subject = Subject::Declared(Referent::member(holder, Member::Procedure(method)));
        self.doubt(
            path,
            Aspect::Fit,
            Flaw { span: path.span(), code: AlCode::AL0582, subject, detail: Detail::None },
            true,
        );
    }

    fn implements(&self, candidate: &Procedure, (method, holder): (&Procedure, ObjectRef<'a>)) -> bool {
        let has_same_result = match (&candidate.returns, &method.returns) {
            (Some(given), Some(wanted)) => self.is_same_type((given, self.own.object), (wanted, holder)),
            (given, wanted) => given.is_none() && wanted.is_none(),
        };
        has_same_result && self.has_same_parameters((candidate, self.own.object), (method, holder))
    }

    pub(super) fn has_same_parameters(
        &self,
        (left, left_user): (&Procedure, ObjectRef<'a>),
        (right, right_user): (&Procedure, ObjectRef<'a>),
    ) -> bool {
        left.parameters.len() == right.parameters.len()
            && left.parameters.iter().zip(&right.parameters).all(|(left, right)| {
                left.is_var == right.is_var
                    && self.is_same_type((&left.data_type, left_user), (&right.data_type, right_user))
            })
    }

    /// Each value of an enum needs a codeunit for each of the enum's interfaces, unless the enum has a default.
    pub(super) fn enum_value(&mut self, value: Node<'a>) {
        let Some(base) = self.own.base else { return };
        let (interfaces, is_whole) = self.compilation.interfaces_of(base);
        let paths = value
            .property("Implementation")
            .into_iter()
            .flat_map(Node::items)
            .filter_map(|item| Path::of(item.children().next()?));
        let mut implemented: Vec<ObjectRef<'a>> = Vec::new();
        for path in paths {
            let Some((interface, _)) =
                self.find_object(ObjectKind::Interface, path.namespace.as_deref(), &path.name.value())
            else {
                return;
            };
            if is_whole && !interfaces.contains(&interface) {
                self.mistake(
                    path.node,
                    AlCode::AL0595,
                    Some(Referent::object(base)),
                    Detail::Interfaces(vec![interface.name.clone()]),
                );
            }
            implemented.push(interface);
        }
        // Symbols keep only the codeunits of the defaults, so those are counted.
        let defaults = base.properties.written(Setting::DefaultImplementation).map_or(0, |all| all.split(',').count());
        let is_lacking = |name: &&String| !implemented.iter().any(|each| each.answers_to(ObjectKind::Interface, name));
        let lacking: Vec<String> = base.interfaces.iter().filter(is_lacking).cloned().collect();
        if let Some(name) = value.names().next().filter(|_| is_whole && lacking.len() > defaults) {
            self.mistake(name, AlCode::AL0596, Some(Referent::object(base)), Detail::Interfaces(lacking));
        }
    }
}
