//! Finding objects and members, and judging whether the code may use them.

use std::rc::Rc;

use super::{Binder, Place};
use crate::symbols::{Access, ObjectKind, Obsolete, Setting, Token, TokenKind as Kind, is_same_name};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Target};

/// The name of an object, as code writes it.
pub(super) struct Path<'t> {
    /// Where it starts.
    pub first: Token<'t>,
    pub namespace: Option<String>,
    pub name: Token<'t>,
}

/// Whether naming something removed is an error. Some properties let it pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Removed {
    Fails,
    Passes,
}

impl<'a, 't> Binder<'a, 't> {
    /// `A.B.C`, all of which is the name.
    pub(super) fn whole_path(&mut self) -> Option<Path<'t>> {
        self.path(|_, _| true)
    }

    /// The same where a member may follow, so that only a known namespace counts as one.
    pub(super) fn leading_path(&mut self, kind: ObjectKind) -> Option<Path<'t>> {
        let is_object = self.ahead(1).kind != Kind::Dot
            || (self.ahead(3).kind != Kind::Dot
                && !self.compilation.objects(kind, Name::new(&self.next().value())).is_empty());
        self.path(|binder, namespace| !is_object && binder.namespace_named(namespace).is_some())
    }

    fn path(&mut self, is_namespace: impl Fn(&Self, &str) -> bool) -> Option<Path<'t>> {
        let first = (self.next().is_name() || self.is_at(Kind::Number)).then(|| self.advance())?;
        let mut path = Path { first, namespace: None, name: first };
        while self.is_at(Kind::Dot) && self.ahead(1).is_name() {
            let part = path.name.value();
            let longer = path.namespace.as_ref().map_or_else(|| part.to_string(), |start| format!("{start}.{part}"));
            if !is_namespace(self, &longer) {
                break;
            }
            self.advance();
            (path.namespace, path.name) = (Some(longer), self.advance());
        }
        Some(path)
    }

    pub(super) fn namespace_named(&self, namespace: &str) -> Option<Target<'a>> {
        let name = Name::new(namespace);
        self.compilation.apps().find_map(|app| app.in_namespace(name))
    }

    /// How near an object's namespace is to this file, or `None` if the file cannot see into it.
    fn distance(&self, object: ObjectRef<'_>, written: Option<&str>) -> Option<u8> {
        let is = |namespace: &str| is_same_name(namespace, &object.namespace);
        let is_around = || self.namespace.match_indices('.').any(|(dot, _)| is(&self.namespace[..dot]));
        match written {
            Some(namespace) => is(namespace).then_some(0),
            None if !self.namespace.is_empty() && is(&self.namespace) => Some(0),
            None if self.usings.iter().any(|using| is(using)) => Some(1),
            None if self.namespace.is_empty() || object.namespace.is_empty() || is_around() => Some(2),
            None => None,
        }
    }

    /// The object that this file means by a name, and another that it could mean just as well.
    pub(super) fn find_object(
        &self,
        kind: ObjectKind,
        namespace: Option<&str>,
        name: &str,
    ) -> Option<(ObjectRef<'a>, Option<ObjectRef<'a>>)> {
        let is_id = name.parse::<u32>().is_ok();
        let rank = |object: ObjectRef<'a>| {
            let distance = if is_id { 0 } else { self.distance(object, namespace)? };
            Some(((object.is_stub(), !self.can_reach(Target::object(object)), distance), object))
        };
        let mut ranked: Vec<_> = self.compilation.objects(kind, Name::new(name)).into_iter().filter_map(rank).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        let (best, object) = *ranked.first()?;
        let rival =
            ranked.get(1).filter(|(rank, other)| *rank == best && !best.0 && !best.1 && !other.is_in(object.app));
        Some((object, rival.map(|(_, other)| *other)))
    }

    /// Resolves and records a path. `missing` is the compiler's code for not finding it there.
    pub(super) fn use_object(
        &mut self,
        kind: ObjectKind,
        path: Option<Path<'t>>,
        missing: AlCode,
        removed: Removed,
    ) -> Option<ObjectRef<'a>> {
        let Path { first, namespace, name } = path?;
        let Some((object, rival)) = self.find_object(kind, namespace.as_deref(), &name.value()) else {
            self.missing(first, missing);
            return None;
        };
        if let Some(rival) = rival {
            self.fault(first, AlCode::AL0275, Target::object(rival));
        }
        self.record(first, Target::object(object), removed);
        Some(object).filter(|object| !object.is_stub())
    }

    /// As [`Self::use_object`], for the path that comes next.
    pub(super) fn object(&mut self, kind: ObjectKind) -> Option<ObjectRef<'a>> {
        let path = self.whole_path();
        self.use_object(kind, path, AlCode::AL0185, Removed::Fails)
    }

    /// The object that a declaration in `user` names.
    pub(super) fn declared(&self, kind: ObjectKind, name: &str, user: ObjectRef<'a>) -> Option<ObjectRef<'a>> {
        let in_this_file = self.own.filter(|own| own.object == user).and_then(|_| self.find_object(kind, None, name));
        in_this_file
            .map(|(object, _)| object)
            .or_else(|| self.compilation.declared(kind, name, user))
            .filter(|object| !object.is_stub())
    }

    /// A page's source table.
    pub(super) fn table_of(&self, page: ObjectRef<'a>) -> Option<ObjectRef<'a>> {
        self.declared(ObjectKind::Table, page.properties.written(Setting::SourceTable)?, page)
    }

    /// An object, then its extensions. For an interface, the ones that it extends.
    pub(super) fn family(&mut self, base: ObjectRef<'a>) -> Rc<[ObjectRef<'a>]> {
        let compilation = self.compilation;
        let gather = || {
            let (mut family, mut position) = (compilation.with_extensions(base), 0);
            while let Some(&member) = family.get(position).filter(|_| base.kind == ObjectKind::Interface) {
                let extended =
                    member.get().interfaces.iter().filter_map(|name| compilation.declared(base.kind, name, member));
                let new: Vec<ObjectRef<'a>> = extended.filter(|other| !family.contains(other)).collect();
                family.extend(new);
                position += 1;
            }
            family.into()
        };
        Rc::clone(self.families.entry(std::ptr::from_ref(base.get())).or_insert_with(gather))
    }

    /// The members of a name in an object and its extensions.
    pub(super) fn members(
        &mut self,
        base: ObjectRef<'a>,
        name: Name<'_>,
        is_wanted: impl Fn(Member<'a>) -> bool,
    ) -> Vec<Target<'a>> {
        let family = self.family(base);
        family
            .iter()
            .flat_map(|object| object.members(name))
            .filter(|target| target.member.is_some_and(&is_wanted))
            .collect()
    }

    /// Of several members with one name, the one that the code can use if there is one.
    pub(super) fn best(&self, targets: &[Target<'a>]) -> Option<Target<'a>> {
        targets.iter().copied().min_by_key(|target| {
            (!self.can_reach(*target), matches!(target.state(), Obsolete::Moved | Obsolete::Removed))
        })
    }

    /// Reads something in which the compiler lets one kind of fault pass.
    pub(super) fn leniently<T>(&mut self, passes: AlCode, read: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.binding.faults.len();
        let value = read(self);
        self.binding.faults.extract_if(known.., |(_, code, _)| *code == passes).for_each(drop);
        value
    }

    /// Resolves and records a field of a table.
    pub(super) fn use_field(&mut self, table: ObjectRef<'a>, name: Token<'_>, missing: AlCode) -> Option<Target<'a>> {
        let fields = self.members(table, Name::new(&name.value()), |member| matches!(member, Member::Field(_)));
        let field = self.best(&fields);
        match field {
            Some(field) => self.use_field_among(name, field, &fields),
            None if super::builtins::is_system_field(&name.value()) => {}
            None => self.missing(name, missing),
        }
        field
    }

    pub(super) fn use_field_among(&mut self, name: Token<'_>, field: Target<'a>, all: &[Target<'a>]) {
        let is_rival = |other: &&Target<'a>| {
            other.field().is_some()
                && !other.object.is_in(field.object.app)
                && other.state() != Obsolete::Moved
                && self.can_reach(**other)
        };
        // A clash with its own field is reported where that is declared.
        if let Some(rival) =
            all.iter().find(is_rival).filter(|_| all.iter().all(|own| !own.object.is_in(self.compilation.own)))
        {
            self.fault(name, AlCode::AL0275, *rival);
        }
        self.record(name, field, Removed::Fails);
    }

    pub(super) fn sees_internals_of(&self, holder: ObjectRef<'_>) -> bool {
        let (own, friends) = (self.compilation.own, &holder.app.symbols.manifest.internals_visible_to);
        holder.is_in(own) || own.symbols.manifest.id.is_some_and(|id| friends.contains(&id))
    }

    pub(super) fn can_reach(&self, target: Target<'_>) -> bool {
        let (own_app, holder) = (self.compilation.own, target.object);
        let is_own_object = self.own.is_some_and(|own| own.object == holder);
        match target.access() {
            Access::Public => true,
            Access::Internal => self.sees_internals_of(holder),
            Access::Local => is_own_object || (target.field().is_some() && holder.is_in(own_app)),
            Access::Protected => {
                let is_related = |base: ObjectRef<'_>| {
                    base == holder || holder.extends.as_ref().is_some_and(|name| base.answers_to(base.kind, name))
                };
                is_own_object || holder.is_in(own_app) || self.own.and_then(|own| own.base).is_some_and(is_related)
            }
        }
    }

    /// Records a use, and whatever is wrong with it for certain.
    pub(super) fn record(&mut self, token: Token<'_>, target: Target<'a>, removed: Removed) {
        self.binding.found.push((Place { offset: token.offset, is_fit: false }, target));
        let is_on_premises_only = target.procedure().is_some_and(|procedure| procedure.is_on_premises_only);
        let code = if !self.can_reach(target) {
            Some(AlCode::AL0161)
        } else if is_on_premises_only && !self.compilation.own.symbols.manifest.targets_on_premises {
            Some(AlCode::AL0296)
        } else {
            self.of_obsolete(target, removed)
        };
        code.into_iter().for_each(|code| self.fault(token, code, target));
    }

    fn of_obsolete(&self, target: Target<'_>, removed: Removed) -> Option<AlCode> {
        let own = self.own?;
        match target.state() {
            Obsolete::No => None,
            Obsolete::Pending => Some(AlCode::AL0432).filter(|_| target.object != own.object),
            Obsolete::PendingMove => Some(AlCode::AL0801).filter(|_| target.object != own.object),
            Obsolete::Removed => {
                // Upgrade and install code has to read what was removed.
                let is_exempt =
                    ["Upgrade", "Install"].iter().any(|kind| own.object.properties.is(Setting::Subtype, kind))
                        || own.state == Obsolete::Removed;
                (removed == Removed::Fails && !is_exempt && !target.object.is_in(own.object.app))
                    .then_some(AlCode::AL0433)
            }
            Obsolete::Moved => {
                let properties = target.field().map_or(&target.object.get().properties, |field| &field.properties);
                let may_be_there = properties.moved_to.is_some_and(|id| self.compilation.unknown.contains(&id));
                (!may_be_there && own.state != Obsolete::Removed).then_some(AlCode::AL0797)
            }
        }
    }
}
