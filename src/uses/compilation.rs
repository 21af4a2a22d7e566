//! An app with the apps that it can see.

use smallvec::SmallVec;
use uuid::Uuid;

use super::index::{AppIndex, Member, Name, ObjectRef, Referent};
use crate::al::{ObjectKind, is_same_name};
use crate::model::microsoft;
use crate::symbols::Setting;

#[derive(Debug, Clone)]
pub(crate) struct Compilation<'a> {
    pub own: &'a AppIndex,
    pub dependencies: Vec<&'a AppIndex>,
    /// The ids of the apps that it can see, and whose symbols are not at hand.
    pub unknown: Vec<Uuid>,
    /// Whether the apps around it may have more than these show, as where a country's symbols are missing.
    pub is_approximate: bool,
}

/// The namespaces that some code can see into.
#[derive(Clone, Copy)]
pub(super) struct Viewpoint<'v> {
    pub namespace: &'v str,
    pub usings: &'v [String],
}

impl Viewpoint<'_> {
    /// How near an object's namespace is, or `None` if it is out of sight. `written` is the one before its name.
    pub fn distance(self, object: ObjectRef<'_>, written: Option<&str>) -> Option<u8> {
        let is = |namespace: &str| is_same_name(namespace, &object.namespace);
        let is_around = || self.namespace.match_indices('.').any(|(dot, _)| is(&self.namespace[..dot]));
        match written {
            Some(namespace) => is(namespace).then_some(0),
            None if !self.namespace.is_empty() && is(self.namespace) => Some(0),
            None if self.usings.iter().any(|using| is(using)) => Some(1),
            None if self.namespace.is_empty() || object.namespace.is_empty() || is_around() => Some(2),
            None => None,
        }
    }
}

impl<'a> Compilation<'a> {
    pub(super) fn apps(&self) -> impl Iterator<Item = &'a AppIndex> {
        std::iter::once(self.own).chain(self.dependencies.iter().copied())
    }

    /// The release here of an app from another compilation.
    pub(super) fn counterpart(&self, other: &AppIndex) -> Option<&'a AppIndex> {
        let identity = |app: &'_ AppIndex| {
            (app.symbols.manifest.id, app.symbols.manifest.id.is_none().then(|| app.symbols.manifest.name.clone()))
        };
        self.apps().find(|app| identity(app) == identity(other))
    }

    /// Whether something of another compilation's app that is not found here is really not there.
    pub(super) fn knows_all_of(&self, other: &AppIndex) -> bool {
        match self.counterpart(other) {
            Some(app) => app.symbols.unread.is_empty(),
            None => other.symbols.manifest.id.is_some_and(|id| !self.unknown.contains(&id)),
        }
    }

    /// Whether another compilation's app is one that this can see, and has no symbols of.
    pub(super) fn lacks(&self, other: &AppIndex) -> bool {
        self.counterpart(other).is_none() && !self.knows_all_of(other)
    }

    /// Whether what `witness` found may be here as well, behind an app whose symbols are not at hand. So it is with
    /// an extension's field on a table of that app.
    pub(super) fn may_hide(&self, found: Referent<'_>, witness: &Compilation<'_>) -> bool {
        let is_declared = |app: &AppIndex| {
            app.named(found.object.kind, Name::new(&found.object.name)).any(|object| match found.member {
                None | Some(Member::Option(..) | Member::Namespace(_)) => true,
                Some(member) => object.members(Name::new(member.name())).next().is_some(),
            })
        };
        witness.apps().any(|app| !self.knows_all_of(app)) && self.counterpart(found.object.app).is_some_and(is_declared)
    }

    /// The apps that are not at hand and that declare anything. Microsoft's Application only bundles others.
    fn gaps(&self) -> impl Iterator<Item = Uuid> {
        let base = self.apps().find(|app| app.symbols.manifest.id == Some(microsoft::BASE_APPLICATION));
        let version = base.and_then(|base| base.symbols.manifest.version);
        let has_foundation =
            version.is_none_or(|version| version.release().major() >= microsoft::FIRST_WITH_FOUNDATION);
        let is_empty = move |id: &Uuid| {
            *id == microsoft::APPLICATION || (*id == microsoft::BUSINESS_FOUNDATION && !has_foundation)
        };
        self.unknown.iter().copied().filter(move |id| !is_empty(id))
    }

    /// Whether an object or a namespace of this name would have been found.
    pub(super) fn knows_every_object(&self, name: &str) -> bool {
        !self.is_approximate
            && self.gaps().next().is_none()
            && self.apps().all(|app| !app.symbols.may_have_unread(name))
    }

    /// Whether a namespace would have been found. Microsoft's apps have none outside its own two.
    pub(super) fn knows_every_namespace(&self, namespace: &str) -> bool {
        let root = namespace.split('.').next().unwrap_or_default();
        let is_microsofts = ["Microsoft", "System"].iter().any(|known| known.eq_ignore_ascii_case(root));
        !self.is_approximate
            && self.gaps().all(|id| !is_microsofts && microsoft::is_built_in(id))
            && self.apps().all(|app| !app.symbols.may_have_unread(namespace.rsplit('.').next().unwrap_or_default()))
    }

    /// Whether an object is here as it will be when the app is compiled.
    pub(super) fn knows_whole(&self, object: ObjectRef<'a>) -> bool {
        object.is_in(self.own) || !self.is_approximate
    }

    /// Whether a member of this name would have been found in an object or its extensions.
    pub(super) fn knows_members_of(&self, object: ObjectRef<'a>, name: &str) -> bool {
        use ObjectKind::*;
        let (is_own, owner) = (object.is_in(self.own), object.app.symbols.manifest.id);
        let can_extend_it = |other: Uuid| !microsoft::is_below(other, owner);
        let has_unknown_part = match object.kind {
            Table | Page | Report | Enum => !is_own && self.gaps().any(can_extend_it),
            Interface => !self.interfaces_of(object).1,
            _ => false,
        };
        self.knows_whole(object) && !has_unknown_part && self.apps().all(|app| !app.symbols.may_have_unread(name))
    }

    pub(super) fn namespace(&self, namespace: &str) -> Option<Referent<'a>> {
        let name = Name::new(namespace);
        self.apps().find_map(|app| app.in_namespace(name))
    }

    /// Every object of a name, or of an id written in its place.
    pub(super) fn objects(&self, kind: ObjectKind, name: Name<'_>) -> SmallVec<[ObjectRef<'a>; 2]> {
        let mut found = SmallVec::new();
        self.apps().for_each(|app| found.extend(app.named(kind, name)));
        match name.text.parse() {
            Ok(id) if found.is_empty() => self.apps().filter_map(|app| app.numbered(kind, id)).collect(),
            _ => found,
        }
    }

    /// The object that the heading, a property or a block of `user` means.
    pub(super) fn declared(&self, kind: ObjectKind, name: &str, user: ObjectRef<'_>) -> Option<ObjectRef<'a>> {
        self.declared_in(kind, user.qualifier_of(name), name, user)
    }

    /// The object that a declaration in `user` means. A package keeps no usings, so there its own app's comes first.
    pub(super) fn declared_in(
        &self,
        kind: ObjectKind,
        namespace: Option<&str>,
        name: &str,
        user: ObjectRef<'_>,
    ) -> Option<ObjectRef<'a>> {
        let mut found = self.objects(kind, Name::new(name));
        // No app sees one that depends on it, but a table may have moved there.
        let has_moved = found.iter().any(|object| object.is_stub());
        found.retain(|object| user.is_in(self.own) || !object.is_in(self.own) || has_moved);
        if let Some(namespace) = namespace.filter(|_| user.is_in(self.own) && !has_moved) {
            found.retain(|object| is_same_name(&object.namespace, namespace));
        }
        if found.len() < 2 {
            return found.pop();
        }
        let viewpoint = Viewpoint { namespace: &user.namespace, usings: &user.usings };
        let distance = |object: ObjectRef<'_>| viewpoint.distance(object, namespace).unwrap_or(u8::MAX);
        let is_hidden = |object: ObjectRef<'_>| !object.is_public() && !object.is_in(user.app);
        found
            .into_iter()
            .min_by_key(|object| (object.is_stub(), is_hidden(*object), distance(*object), !object.is_in(user.app)))
    }

    /// An object, then its extensions.
    pub(super) fn with_extensions(&self, base: ObjectRef<'a>) -> Vec<ObjectRef<'a>> {
        let id = base.id.map(|id| id.to_string());
        let names: Vec<Name<'_>> = std::iter::once(&base.name).chain(&id).map(|name| Name::new(name)).collect();
        let apps = self.apps().filter(|_| base.kind == ObjectKind::Enum || is_extensible(base));
        let extensions = apps.flat_map(|app| names.iter().flat_map(|name| app.extending(base.kind, *name)));
        // It may extend a namesake in another namespace.
        let extends_it = |extension: &ObjectRef<'a>| {
            let meant = self.declared(base.kind, &base.name, *extension);
            meant.is_none_or(|meant| meant == base || meant.namespace == base.namespace || base.is_stub())
        };
        std::iter::once(base).chain(extensions.filter(extends_it)).collect()
    }

    /// Those that an object implements or extends, directly or not, and whether all of them were found.
    pub(super) fn interfaces_of(&self, object: ObjectRef<'a>) -> (Vec<ObjectRef<'a>>, bool) {
        let (mut found, mut is_whole, mut pending) = (Vec::new(), true, vec![object]);
        while let Some(user) = pending.pop() {
            for name in &user.get().interfaces {
                let interface = self.declared(ObjectKind::Interface, name, user);
                is_whole &= interface.is_some();
                let new = interface.filter(|interface| !found.contains(interface));
                found.extend(new);
                pending.extend(new);
            }
        }
        (found, is_whole)
    }
}

pub(super) fn is_extensible(object: ObjectRef<'_>) -> bool {
    object.properties.written(Setting::Extensible).map_or(object.kind != ObjectKind::Enum, |value| value == "true")
}
