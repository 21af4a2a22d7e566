//! Finding objects and members, and judging whether the code may use them.

use std::rc::Rc;

use smallvec::SmallVec;

use super::outcome::Searched;
use super::{Aspect, Binder};
use crate::al::{Kind, Node, ObjectKind, is_same_name, look_up};
use crate::model::microsoft;
use crate::symbols::{Access, ElementKind, Obsolete, Setting};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef, Referent};
use crate::uses::ty::{Options, Simple, Ty};

/// What one name stands for. Only overloads and clashes make several.
pub(super) type Targets<'a> = SmallVec<[Referent<'a>; 2]>;

/// The name of an object, as code writes it.
pub(super) struct Path<'a> {
    /// What a fault points at.
    pub node: Node<'a>,
    pub namespace: Option<String>,
    pub name: Node<'a>,
}

impl<'a> Path<'a> {
    /// From a [`Kind::Path`], a plain name or an id.
    pub fn of(node: Node<'a>) -> Option<Self> {
        let is_path = node.kind().is_name() || matches!(node.kind(), Kind::Path | Kind::Number);
        is_path.then(|| Self { node, namespace: node.qualifier(), name: node.last_word() })
    }
}

/// Whether naming something removed is an error. Some properties let it pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Removed {
    Fails,
    Passes,
}

/// The type of a field that every table has.
pub(super) fn system_field(name: &str) -> Option<Ty<'static>> {
    const FIELDS: &[(&str, Simple)] = &[
        ("SystemId", Simple::Guid),
        ("SystemCreatedAt", Simple::DateTime),
        ("SystemCreatedBy", Simple::Guid),
        ("SystemModifiedAt", Simple::DateTime),
        ("SystemModifiedBy", Simple::Guid),
        ("SystemRowVersion", Simple::BigInteger),
    ];
    look_up(FIELDS, name).map(Ty::Simple)
}

impl<'a> Binder<'a, '_> {
    /// The path that some names start with, where members may follow it, and how many of them it takes.
    pub(super) fn leading_path(&self, kind: ObjectKind, names: &[Node<'a>]) -> (Path<'a>, usize) {
        let mut path = Path { node: names[0], namespace: None, name: names[0] };
        let is_object = || names.len() == 2 && !self.compilation.objects(kind, Name::new(&names[0].value())).is_empty();
        if names.len() == 1 || is_object() {
            return (path, 1);
        }
        for (taken, next) in names.iter().enumerate().skip(1) {
            let part = path.name.value();
            let longer = path.namespace.as_ref().map_or_else(|| part.to_string(), |start| format!("{start}.{part}"));
            let is_whole = taken > 1
                && self.find_object(kind, path.namespace.as_deref(), &part).is_some()
                && taken + 1 == names.len();
            if is_whole || self.compilation.namespace(&longer).is_none() {
                return (path, taken);
            }
            (path.namespace, path.name) = (Some(longer), *next);
        }
        (path, names.len())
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
            let distance = if is_id { 0 } else { self.viewpoint.distance(object, namespace)? };
            let is_hidden = !self.can_reach(Referent::object(object));
            // Microsoft's apps have internal namesakes of its base apps' objects.
            let may_be_namesake = !object.is_public()
                && !object.is_in(self.compilation.own)
                && object.namespace.starts_with("Microsoft.")
                && self.compilation.unknown.contains(&microsoft::BASE_APPLICATION);
            (!may_be_namesake).then_some(((object.is_stub(), is_hidden, distance), object))
        };
        let mut ranked: SmallVec<[_; 2]> =
            self.compilation.objects(kind, Name::new(name)).into_iter().filter_map(rank).collect();
        ranked.sort_by_key(|(rank, _)| *rank);
        let (best, object) = *ranked.first()?;
        let rival =
            ranked.get(1).filter(|(rank, other)| *rank == best && !best.0 && !best.1 && !other.is_in(object.app));
        Some((object, rival.map(|(_, other)| *other)))
    }

    /// Resolves and records a path. `missing` is the compiler's code for not finding it there.
    pub(super) fn use_path(
        &mut self,
        kind: ObjectKind,
        path: &Path<'a>,
        missing: AlCode,
        removed: Removed,
    ) -> Option<ObjectRef<'a>> {
        let Some((object, rival)) = self.find_object(kind, path.namespace.as_deref(), &path.name.value()) else {
            self.missing(path.node, missing, Searched::Objects(kind));
            return None;
        };
        if let Some(rival) = rival {
            self.fault(path.node, AlCode::AL0275, Referent::object(rival));
        }
        self.record(path.node, Referent::object(object), removed);
        Some(object).filter(|object| !object.is_stub())
    }

    /// The same for a node that is all path, in a declaration.
    pub(super) fn use_object(&mut self, kind: ObjectKind, path: Node<'a>) -> Option<ObjectRef<'a>> {
        self.use_path(kind, &Path::of(path)?, AlCode::AL0185, Removed::Fails)
    }

    /// The object that a declaration in `user` names.
    pub(super) fn declared(
        &self,
        kind: ObjectKind,
        (namespace, name): (Option<&str>, &str),
        user: ObjectRef<'a>,
    ) -> Option<ObjectRef<'a>> {
        let found = match user == self.own.object {
            true => self.find_object(kind, namespace, name).map(|(object, _)| object),
            false => None,
        };
        found.or_else(|| self.compilation.declared_in(kind, namespace, name, user)).filter(|object| !object.is_stub())
    }

    /// The same for its heading, a property or a block.
    pub(super) fn named_by(&self, user: ObjectRef<'a>, kind: ObjectKind, name: &str) -> Option<ObjectRef<'a>> {
        self.declared(kind, (user.qualifier_of(name), name), user)
    }

    /// A page's source table.
    pub(super) fn table_of(&self, page: ObjectRef<'a>) -> Option<ObjectRef<'a>> {
        self.named_by(page, ObjectKind::Table, page.properties.written(Setting::SourceTable)?)
    }

    /// An object, then its extensions. For an interface, the ones that it extends.
    pub(super) fn family(&mut self, base: ObjectRef<'a>) -> Rc<[ObjectRef<'a>]> {
        let compilation = self.compilation;
        let gather = || match base.kind {
            ObjectKind::Interface => std::iter::once(base).chain(compilation.interfaces_of(base).0).collect(),
            _ => compilation.with_extensions(base).into(),
        };
        Rc::clone(self.families.entry(std::ptr::from_ref(base.get())).or_insert_with(gather))
    }

    /// The members of a name in an object and its extensions.
    pub(super) fn members(
        &mut self,
        base: ObjectRef<'a>,
        name: Name<'_>,
        is_wanted: impl Fn(Member<'a>) -> bool,
    ) -> Targets<'a> {
        let mut targets = Targets::new();
        for object in self.family(base).iter() {
            targets.extend(object.members(name).filter(|target| target.member.is_some_and(&is_wanted)));
        }
        targets
    }

    /// Whether a type can have no member of a name but those that are known here.
    pub(super) fn knows_members_of(&self, ty: &Ty<'a>, name: &str) -> bool {
        match ty {
            Ty::Unknown | Ty::AnyObject(_) | Ty::TestPage(_) | Ty::Part(_) | Ty::Option(Options::Platform(_)) => false,
            Ty::Object(object) => self.compilation.knows_members_of(*object, name),
            Ty::Option(Options::Declared(holder, _)) => self.compilation.knows_whole(holder.object),
            _ => true,
        }
    }

    /// Those of a type, built-in ones too.
    pub(super) fn member_names(&mut self, ty: &Ty<'a>) -> Vec<&'a str> {
        let mut names: Vec<&'a str> =
            ty.platform_type().into_iter().flat_map(|built_in| built_in.methods.names()).collect();
        match ty {
            Ty::Object(object) => {
                names.extend(self.family(*object).iter().flat_map(|each| each.all_members()).map(Member::name))
            }
            Ty::Option(Options::Declared(_, members)) => names.extend(members.iter().map(String::as_str)),
            Ty::Option(Options::Written(node)) => names.extend(node.items().map(|item| item.text().trim_matches('"'))),
            _ => {}
        }
        names
    }

    /// Of several members with one name, the one that the code can use if there is one.
    pub(super) fn best(&self, targets: impl Iterator<Item = Referent<'a>>) -> Option<Referent<'a>> {
        targets.min_by_key(|target| {
            (!self.can_reach(*target), matches!(target.state(), Obsolete::Moved | Obsolete::Removed))
        })
    }

    /// Resolves and records a field of a table. A system field has a type and no declaration.
    pub(super) fn use_field(&mut self, table: ObjectRef<'a>, name: Node<'_>, missing: AlCode) -> Option<Referent<'a>> {
        let text = name.value();
        let fields = self.members(table, Name::new(&text), |member| matches!(member, Member::Field(_)));
        let field = self.best(fields.iter().copied());
        match field {
            Some(field) => self.use_field_among(name, field, &fields),
            None if system_field(&text).is_some() => {}
            None => self.missing(name, missing, Searched::Members(Ty::Object(table), "field")),
        }
        field
    }

    pub(super) fn use_field_among(&mut self, name: Node<'_>, field: Referent<'a>, all: &[Referent<'a>]) {
        let is_rival = |other: &&Referent<'a>| {
            other.field().is_some()
                && !other.object.is_in(field.object.app)
                && other.state() != Obsolete::Moved
                && self.can_reach(**other)
        };
        // A clash with the app's own field is reported where that is declared.
        let is_foreign = || all.iter().all(|each| !each.object.is_in(self.compilation.own));
        if let Some(rival) = all.iter().find(is_rival).filter(|_| is_foreign()) {
            self.fault(name, AlCode::AL0275, *rival);
        }
        self.record(name, field, Removed::Fails);
    }

    /// A control, an action, a view, a data item or a column.
    pub(super) fn find_element(
        &mut self,
        object: ObjectRef<'a>,
        kind: ElementKind,
        name: &str,
    ) -> Option<Referent<'a>> {
        let is_wanted = |member: Member<'_>| matches!(member, Member::Element(element) if element.kind == kind);
        let (own, name) = (self.own.object, Name::new(name));
        // A page customization is no extension, and sees its own elements too.
        let in_own = || own.members(name).find(|target| target.member.is_some_and(is_wanted));
        let is_own_base = self.own.base == Some(object);
        self.members(object, name, is_wanted).first().copied().or_else(|| is_own_base.then(in_own)?)
    }

    pub(super) fn use_element(
        &mut self,
        object: ObjectRef<'a>,
        kind: ElementKind,
        name: Node<'_>,
        missing: AlCode,
    ) -> Option<Referent<'a>> {
        let found = self.find_element(object, kind, &name.value());
        match found {
            Some(target) => self.record(name, target, Removed::Fails),
            None => self.missing(name, missing, Searched::Members(Ty::Object(object), kind.noun())),
        }
        found
    }

    /// Records one of an enum's values or an option's members. Any other type has none to find.
    pub(super) fn use_value(&mut self, ty: &Ty<'a>, name: Node<'_>, missing: AlCode) {
        let text = name.value();
        let found = match ty {
            _ if name.kind() == Kind::Number => return,
            Ty::Object(object) if object.kind == ObjectKind::Enum => {
                self.members(*object, Name::new(&text), |member| matches!(member, Member::Value(_))).first().copied()
            }
            Ty::Option(Options::Declared(holder, members)) if !members.is_empty() => {
                let member = members.iter().find(|member| is_same_name(member, &text));
                match holder.field() {
                    Some(field) => member.map(|member| Referent::member(holder.object, Member::Option(field, member))),
                    None if member.is_some() => return,
                    None => None,
                }
            }
            Ty::Option(Options::Written(node))
                if !node.items().any(|item| is_same_name(&item.last_word().value(), &text)) =>
            {
                None
            }
            _ => return,
        };
        match found {
            Some(target) => self.record(name, target, Removed::Fails),
            None => self.missing(name, missing, Searched::Members(ty.clone(), "value")),
        }
    }

    pub(super) fn sees_internals_of(&self, holder: ObjectRef<'_>) -> bool {
        let own = self.compilation.own;
        holder.is_in(own) || holder.app.symbols.manifest.shows_internals_to(&own.symbols.manifest)
    }

    pub(super) fn can_reach(&self, target: Referent<'_>) -> bool {
        let (own_app, holder) = (self.compilation.own, target.object);
        match target.access() {
            Access::Public => true,
            Access::Internal => self.sees_internals_of(holder),
            Access::Local => self.own.object == holder || (target.field().is_some() && holder.is_in(own_app)),
            Access::Protected => {
                let is_related = |base: ObjectRef<'_>| {
                    base == holder || holder.extends.as_ref().is_some_and(|name| base.answers_to(base.kind, name))
                };
                holder.is_in(own_app) || self.own.base.is_some_and(is_related)
            }
        }
    }

    pub(super) fn targets_cloud(&self) -> bool {
        !self.compilation.own.symbols.manifest.targets_on_premises
    }

    /// Records a use, and whatever is wrong with it for certain.
    pub(super) fn record(&mut self, name: Node<'_>, target: Referent<'a>, removed: Removed) {
        self.found(name, Aspect::Name, target);
        let code = if !self.can_reach(target) && self.own.state != Obsolete::Removed {
            Some(AlCode::AL0161)
        } else if self.targets_cloud() && removed == Removed::Fails && target.is_on_premises_only() {
            Some(AlCode::AL0296)
        } else {
            self.of_obsolete(target, removed)
        };
        code.into_iter().for_each(|code| self.fault(name, code, target));
    }

    fn of_obsolete(&self, target: Referent<'_>, removed: Removed) -> Option<AlCode> {
        let own = &self.own;
        match target.state() {
            Obsolete::No => None,
            Obsolete::Pending => Some(AlCode::AL0432).filter(|_| target.object != own.object),
            Obsolete::PendingMove => Some(AlCode::AL0801).filter(|_| target.object != own.object),
            Obsolete::Removed => {
                // Upgrade and install code has to read what was removed.
                let is_exempt =
                    ["Upgrade", "Install"].iter().any(|kind| own.object.properties.is(Setting::Subtype, kind))
                        || own.state == Obsolete::Removed;
                (removed == Removed::Fails && !is_exempt).then_some(AlCode::AL0433)
            }
            Obsolete::Moved => {
                let properties = target.field().map_or(&target.object.get().properties, |field| &field.properties);
                let may_be_there = properties.moved_to.is_some_and(|id| self.compilation.unknown.contains(&id));
                (!may_be_there && own.state != Obsolete::Removed).then_some(AlCode::AL0797)
            }
        }
    }
}
