//! An app with the apps that it can see.

use uuid::Uuid;

use super::index::{AppIndex, Member, Name, ObjectRef, Target};
use crate::symbols::{ObjectKind, Setting};

#[derive(Debug, Clone)]
pub(crate) struct Compilation<'a> {
    pub own: &'a AppIndex,
    pub dependencies: Vec<&'a AppIndex>,
    /// The ids of the apps that it can see, and whose symbols are not at hand.
    pub unknown: Vec<Uuid>,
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
    pub(super) fn may_hide(&self, found: Target<'_>, witness: &Compilation<'_>) -> bool {
        let is_declared = |app: &AppIndex| {
            app.named(found.object.kind, Name::new(&found.object.name)).any(|object| match found.member {
                None | Some(Member::Option(..) | Member::Namespace(_)) => true,
                Some(member) => object.members(Name::new(member.name())).next().is_some(),
            })
        };
        witness.apps().any(|app| !self.knows_all_of(app)) && self.counterpart(found.object.app).is_some_and(is_declared)
    }

    /// Every object of a name, or of an id written in its place.
    pub(super) fn objects(&self, kind: ObjectKind, name: Name<'_>) -> Vec<ObjectRef<'a>> {
        let named: Vec<ObjectRef<'a>> = self.apps().flat_map(|app| app.named(kind, name)).collect();
        match name.text.parse() {
            Ok(id) if named.is_empty() => self.apps().filter_map(|app| app.numbered(kind, id)).collect(),
            _ => named,
        }
    }

    /// The object that a declaration in `user` means. Declarations keep no namespaces, so its own app's comes first.
    pub(super) fn declared(&self, kind: ObjectKind, name: &str, user: ObjectRef<'_>) -> Option<ObjectRef<'a>> {
        let distance = |object: &ObjectRef<'_>| (object.is_stub(), !object.is_in(user.app), object.is_in(self.own));
        self.objects(kind, Name::new(name)).into_iter().min_by_key(distance)
    }

    /// An object, then its extensions.
    pub(super) fn with_extensions(&self, base: ObjectRef<'a>) -> Vec<ObjectRef<'a>> {
        let id = base.id.map(|id| id.to_string());
        let names: Vec<Name<'_>> = std::iter::once(&base.name).chain(&id).map(|name| Name::new(name)).collect();
        let apps = self.apps().filter(|_| base.kind == ObjectKind::Enum || is_extensible(base));
        let extensions = apps.flat_map(|app| names.iter().flat_map(|name| app.extending(base.kind, *name)));
        std::iter::once(base).chain(extensions).collect()
    }
}

pub(super) fn is_extensible(object: ObjectRef<'_>) -> bool {
    object.properties.written(Setting::Extensible).map_or(object.kind != ObjectKind::Enum, |value| value == "true")
}
