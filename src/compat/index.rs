//! Quick look-up in one release's symbols.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::al::{Folded, ObjectKind};
use crate::symbols::{ExternalEvent, Object, Symbols};

/// Items by key, each group in its original order.
pub(super) fn group<K: Hash + Eq, T>(items: impl IntoIterator<Item = (K, T)>) -> FxHashMap<K, Vec<T>> {
    let mut groups = FxHashMap::<K, Vec<T>>::default();
    for (key, item) in items {
        groups.entry(key).or_default().push(item);
    }
    groups
}

pub(super) struct Index<'a> {
    pub symbols: &'a Symbols,
    by_id: FxHashMap<(ObjectKind, u32), Vec<&'a Object>>,
    by_name: FxHashMap<(ObjectKind, Folded<'a>), Vec<&'a Object>>,
    families: FxHashMap<(ObjectKind, Folded<'a>), Vec<&'a Object>>,
}

/// The kind and name of the object that this one is, or extends.
pub(super) fn base_of(object: &Object) -> (ObjectKind, &str) {
    (object.kind.base().unwrap_or(object.kind), object.extends.as_deref().unwrap_or(&object.name))
}

impl<'a> Index<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        let objects = || symbols.objects.iter().map(AsRef::<Object>::as_ref);
        // What a customization adds, no other app can build on.
        let relatives = objects().filter(|object| object.kind != ObjectKind::PageCustomization);
        Self {
            symbols,
            by_id: group(objects().filter_map(|object| Some(((object.kind, object.id?), object)))),
            by_name: group(objects().map(|object| ((object.kind, Folded(&object.name)), object))),
            families: group(relatives.map(|object| ((base_of(object).0, Folded(base_of(object).1)), object))),
        }
    }

    /// The object with a name, or with an id written in its place.
    pub fn find(&self, kind: ObjectKind, name: &'a str) -> Option<&'a Object> {
        let numbered = || self.by_id.get(&(kind, name.parse().ok()?));
        self.by_name.get(&(kind, Folded(name))).or_else(numbered)?.first().copied()
    }

    /// This release's version of another release's object.
    pub fn counterpart(&self, object: &'a Object) -> Option<&'a Object> {
        let candidates = match object.id {
            Some(id) => self.by_id.get(&(object.kind, id)),
            None => self.by_name.get(&(object.kind, Folded(&object.name))),
        }?;
        // Several are possible only in a folder that holds more than one app.
        let likeness =
            |other: &&Object| (other.name == object.name, other.file == object.file, other.position == object.position);
        candidates.iter().copied().max_by_key(likeness)
    }

    pub fn has_external_event(&self, event: &ExternalEvent) -> bool {
        let procedures = self.symbols.objects.iter().flat_map(|object| &object.procedures);
        let mut events = procedures.filter_map(|procedure| procedure.external_event.as_ref());
        events.any(|other| other.name == event.name && other.version == event.version)
    }

    /// The object that `member` is or extends, and the extensions of it, as far as this release has them.
    pub fn family(&self, member: &'a Object) -> impl Iterator<Item = &'a Object> + use<'a, '_> {
        let (kind, name) = base_of(member);
        self.families.get(&(kind, Folded(name))).into_iter().flatten().copied()
    }
}
