//! What the rules have to go on.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::index::{Index, base_of};
use crate::al::{ObjectKind, is_same_name};
use crate::model::{Runtime, microsoft};
use crate::symbols::{Object, Obsolete, Properties};

/// The first runtime in which an extension of a table that Microsoft has removed may be deleted.
const CLEAN_UP_RUNTIME: Runtime = Runtime { major: 13, minor: 0 };

fn is_microsofts(app: &Index<'_>) -> bool {
    app.symbols.manifest.publisher.as_deref() == Some(microsoft::PUBLISHER)
}

/// The two releases, and the other apps that take part.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub old: &'a Index<'a>,
    pub new: &'a Index<'a>,
    pub with: &'a [Index<'a>],
}

impl<'a> Sides<'a> {
    /// What a name means in one of the two releases.
    pub fn resolve(self, side: &'a Index<'a>, kind: ObjectKind, name: &'a str) -> Option<&'a Object> {
        std::iter::once(side).chain(self.with).find_map(|index| index.find(kind, name))
    }

    /// The object that an old one is or extends, if it is known.
    pub fn old_base(self, object: &'a Object) -> Option<&'a Object> {
        let (kind, name) = base_of(object);
        if object.kind == kind { Some(object) } else { self.resolve(self.old, kind, name) }
    }

    /// The object that an old extension is part of: within one app, its members count as that object's own.
    pub fn merged_into(self, object: &'a Object) -> Option<&'a Object> {
        use ObjectKind::*;
        let (kind, name) = base_of(object);
        matches!(object.kind, TableExtension | PageExtension | EnumExtension).then(|| self.old.find(kind, name))?
    }

    /// The object that takes the place of an old one for every dependent, since the new release passes its app on.
    /// Stored data has to move instead.
    pub fn propagated(self, object: &'a Object) -> Option<&'a Object> {
        let manifest = &self.new.symbols.manifest;
        let is_passed_on =
            |app: &&Index<'_>| manifest.dependencies.iter().any(|on| Some(on.id) == app.symbols.manifest.id);
        let can_be_replaced =
            manifest.propagate_dependencies && object.fields.is_empty() && !object.properties.is_obsolete();
        let mut apps = self.with.iter().filter(|_| can_be_replaced).filter(is_passed_on);
        apps.find_map(|app| app.find(object.kind, &object.name))
            .filter(|new| is_same_name(&new.namespace, &object.namespace))
    }

    /// Whether other apps can name an old object, or the object that it is merged into.
    pub fn is_exposed(self, object: &'a Object) -> bool {
        self.merged_into(object).unwrap_or(object).is_public()
    }

    /// Whether an old table or field may be deleted whatever it holds: Microsoft, and no one else, may clean up
    /// what it has removed.
    pub fn may_clean_up(self, properties: &Properties) -> bool {
        properties.obsolete == Obsolete::Removed && is_microsofts(self.new)
    }

    /// Whether an old table extension may go because Microsoft has removed the table that it extends.
    pub fn has_lost_its_table(self, extension: &'a Object) -> bool {
        let (kind, name) = base_of(extension);
        let is_removed = |table: &Object| table.properties.obsolete == Obsolete::Removed;
        extension.kind == ObjectKind::TableExtension
            && self.new.symbols.manifest.runtime.is_none_or(|runtime| runtime >= CLEAN_UP_RUNTIME)
            && self.with.iter().any(|app| is_microsofts(app) && app.find(kind, name).is_some_and(is_removed))
    }

    /// Whether an old and a new name mean the same thing. An id that no app explains may stand for any name.
    pub fn is_same_name(self, kind: ObjectKind, old: &'a str, new: &'a str) -> bool {
        let spelt_out = |side, name: &'a str| match name.parse::<u32>() {
            Ok(_) => self.resolve(side, kind, name).map(|object| object.name.as_str()),
            Err(_) => Some(name),
        };
        is_same_name(old, new)
            || match (spelt_out(self.old, old), spelt_out(self.new, new)) {
                (Some(old), Some(new)) => is_same_name(old, new),
                (None, None) => false,
                // A release can spell out the ids of its own objects, so this id belongs to another app.
                (None, Some(new)) => self.new.find(kind, new).is_none(),
                (Some(old), None) => self.old.find(kind, old).is_none(),
            }
    }

    /// As [`Self::is_same_name`], but an object that was renamed is still the same.
    pub fn is_same_object(self, kind: ObjectKind, old: &'a str, new: &'a str) -> bool {
        let id = |side, name| self.resolve(side, kind, name)?.id;
        self.is_same_name(kind, old, new) || id(self.old, old).is_some_and(|old| Some(old) == id(self.new, new))
    }
}

/// One object in both releases. For an extension that was merged and is gone, `new` is the object that it extended.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub sides: Sides<'a>,
    pub old: &'a Object,
    pub new: &'a Object,
}

impl<'a> Pair<'a> {
    /// Each old member with its new version and the object that has that now, if there is one.
    pub fn match_members<T, K: Hash + Eq>(
        self,
        members: fn(&'a Object) -> &'a [T],
        key: fn(&'a T) -> K,
    ) -> impl Iterator<Item = (&'a T, Option<(&'a Object, &'a T)>)> {
        let keyed = move |owner: &'a Object| members(owner).iter().map(move |member| (key(member), (owner, member)));
        let mut anywhere: Option<FxHashMap<_, _>> = None;
        members(self.old).iter().enumerate().map(move |(position, old)| {
            // Most objects have not changed, and need no map.
            let in_place = members(self.new).get(position).filter(|new| key(new) == key(old));
            let new = in_place.map(|new| (self.new, new)).or_else(|| {
                let owners = self.sides.new.family(self.new).chain([self.new]);
                anywhere.get_or_insert_with(|| owners.flat_map(keyed).collect()).get(&key(old)).copied()
            });
            (old, new)
        })
    }
}
