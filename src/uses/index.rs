//! One app's symbols, indexed by name and id.

use std::hash::BuildHasher;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::forecast::{self, CleanUps};
use crate::al::{Folded, ObjectKind, is_same_name};
use crate::symbols::{Access, Element, EnumValue, Field, Key, Notice, Object, Obsolete, Procedure, Symbols, Variable};

/// A name with its hash, which is worked out once and looked up in many places.
#[derive(Clone, Copy)]
pub(super) struct Name<'t> {
    pub text: &'t str,
    pub hash: u64,
}

impl<'t> Name<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, hash: FxBuildHasher.hash_one(Folded(text)) }
    }
}

/// The positions of objects, by kind and the hash of a name.
type Positions = FxHashMap<(ObjectKind, u64), Vec<usize>>;

#[derive(Debug)]
pub(crate) struct AppIndex {
    pub symbols: Arc<Symbols>,
    by_name: Positions,
    by_id: FxHashMap<(ObjectKind, u32), usize>,
    /// By the name or id that they extend.
    extensions: Positions,
    /// Each namespace and those around it, by hash.
    namespaces: FxHashMap<u64, String>,
    /// For each object, the hash and number of each member, sorted. Most objects are never asked.
    members: Vec<OnceLock<Vec<(u64, usize)>>>,
    clean_ups: Vec<OnceLock<CleanUps>>,
}

impl AppIndex {
    pub fn new(symbols: Arc<Symbols>) -> Self {
        let (mut by_name, mut extensions) = (Positions::default(), Positions::default());
        let (mut by_id, mut namespaces) = (FxHashMap::default(), FxHashMap::default());
        for (position, object) in symbols.objects.iter().enumerate() {
            by_name.entry((object.kind, Name::new(&object.name).hash)).or_default().push(position);
            object.id.into_iter().for_each(|id| _ = by_id.entry((object.kind, id)).or_insert(position));
            if let Some((kind, base)) = object.kind.base().zip(object.extends.as_ref()) {
                extensions.entry((kind, Name::new(base).hash)).or_default().push(position);
            }
        }
        for namespace in symbols.objects.iter().map(|object| &object.namespace).chain(&symbols.empty_namespaces) {
            for end in namespace.match_indices('.').map(|(dot, _)| dot).chain([namespace.len()]) {
                namespaces.entry(Name::new(&namespace[..end]).hash).or_insert_with(|| namespace[..end].to_owned());
            }
        }
        let members = symbols.objects.iter().map(|_| OnceLock::new()).collect();
        let clean_ups = symbols.objects.iter().map(|_| OnceLock::new()).collect();
        Self { symbols, by_name, by_id, extensions, namespaces, members, clean_ups }
    }

    pub(super) fn objects(&self) -> impl Iterator<Item = ObjectRef<'_>> {
        (0..self.symbols.objects.len()).map(|position| ObjectRef { app: self, position })
    }

    fn listed<'a>(&'a self, positions: Option<&'a Vec<usize>>) -> impl Iterator<Item = ObjectRef<'a>> {
        positions.into_iter().flatten().map(|position| ObjectRef { app: self, position: *position })
    }

    pub(super) fn named(&self, kind: ObjectKind, name: Name<'_>) -> impl Iterator<Item = ObjectRef<'_>> {
        self.listed(self.by_name.get(&(kind, name.hash))).filter(move |object| is_same_name(&object.name, name.text))
    }

    pub(super) fn numbered(&self, kind: ObjectKind, id: u32) -> Option<ObjectRef<'_>> {
        self.by_id.get(&(kind, id)).map(|position| ObjectRef { app: self, position: *position })
    }

    pub(super) fn extending(&self, kind: ObjectKind, base: Name<'_>) -> impl Iterator<Item = ObjectRef<'_>> {
        let extends_it =
            move |own: &ObjectRef<'_>| own.extends.as_ref().is_some_and(|own| is_same_name(own, base.text));
        self.listed(self.extensions.get(&(kind, base.hash))).filter(extends_it)
    }

    pub(super) fn in_namespace(&self, namespace: Name<'_>) -> Option<Referent<'_>> {
        let own = self.namespaces.get(&namespace.hash).filter(|own| is_same_name(own, namespace.text))?;
        Some(Referent::member(self.objects().next()?, Member::Namespace(own)))
    }
}

/// An object, with the app that it is in.
#[derive(Clone, Copy)]
pub(super) struct ObjectRef<'a> {
    pub app: &'a AppIndex,
    /// Among its app's objects.
    pub position: usize,
}

impl Deref for ObjectRef<'_> {
    type Target = Object;

    fn deref(&self) -> &Object {
        self.get()
    }
}

impl PartialEq for ObjectRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.is_in(other.app) && self.position == other.position
    }
}

impl<'a> ObjectRef<'a> {
    pub fn get(self) -> &'a Object {
        &self.app.symbols.objects[self.position]
    }

    pub fn is_in(self, app: &AppIndex) -> bool {
        std::ptr::eq(self.app, app)
    }

    /// Whether it is only what is left of a table that has moved to another app.
    pub fn is_stub(self) -> bool {
        self.properties.obsolete == Obsolete::Moved
    }

    pub fn clean_ups(self) -> &'a [(u32, Option<Arc<Object>>)] {
        self.app.clean_ups[self.position].get_or_init(|| forecast::clean_ups(&self))
    }

    /// Counting through its fields, procedures, variables, values and elements.
    fn member(self, mut number: usize) -> Option<Member<'a>> {
        fn next<'a, T>(items: &'a [T], number: &mut usize) -> Option<&'a T> {
            items.get(*number).or_else(|| {
                *number -= items.len();
                None
            })
        }
        let object = self.get();
        (next(&object.fields, &mut number).map(Member::Field))
            .or_else(|| next(&object.procedures, &mut number).map(Member::Procedure))
            .or_else(|| next(&object.variables, &mut number).map(Member::Variable))
            .or_else(|| next(&object.values, &mut number).map(Member::Value))
            .or_else(|| next(&object.elements, &mut number).map(Member::Element))
            .or_else(|| next(&object.nodes, &mut number).map(Member::Element))
    }

    pub fn all_members(self) -> impl Iterator<Item = Member<'a>> {
        (0..).map_while(move |number| self.member(number))
    }

    /// Its own members of a name, of every kind.
    pub fn members(self, name: Name<'_>) -> impl Iterator<Item = Referent<'a>> {
        let index = self.app.members[self.position].get_or_init(|| {
            let mut index: Vec<(u64, usize)> =
                self.all_members().map(|member| Name::new(member.name()).hash).zip(0..).collect();
            index.sort_unstable();
            index
        });
        let same_hash = index[index.partition_point(|(hash, _)| *hash < name.hash)..]
            .iter()
            .take_while(move |(hash, _)| *hash == name.hash);
        let members = same_hash.filter_map(move |(_, number)| self.member(*number));
        members
            .filter(move |member| is_same_name(member.name(), name.text))
            .map(move |member| Referent::member(self, member))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Member<'a> {
    Field(&'a Field),
    Procedure(&'a Procedure),
    Variable(&'a Variable),
    Value(&'a EnumValue),
    Element(&'a Element),
    /// Code cannot name one, so only a clash has it.
    Key(&'a Key),
    /// One of an option field's members.
    Option(&'a Field, &'a str),
    /// The object stands only for its app.
    Namespace(&'a str),
}

impl<'a> Member<'a> {
    pub fn name(self) -> &'a str {
        match self {
            Self::Field(Field { name, .. })
            | Self::Procedure(Procedure { name, .. })
            | Self::Variable(Variable { name, .. })
            | Self::Value(EnumValue { name, .. })
            | Self::Key(Key { name, .. })
            | Self::Element(Element { name, .. }) => name,
            Self::Option(_, name) | Self::Namespace(name) => name,
        }
    }
}

/// What a name stands for: an object, or a member of it.
#[derive(Clone, Copy)]
pub(super) struct Referent<'a> {
    pub object: ObjectRef<'a>,
    pub member: Option<Member<'a>>,
}

impl<'a> Referent<'a> {
    pub fn object(object: ObjectRef<'a>) -> Self {
        Self { object, member: None }
    }

    pub fn member(object: ObjectRef<'a>, member: Member<'a>) -> Self {
        Self { object, member: Some(member) }
    }

    pub fn field(self) -> Option<&'a Field> {
        if let Some(Member::Field(field)) = self.member { Some(field) } else { None }
    }

    pub fn procedure(self) -> Option<&'a Procedure> {
        if let Some(Member::Procedure(procedure)) = self.member { Some(procedure) } else { None }
    }

    pub fn element(self) -> Option<&'a Element> {
        if let Some(Member::Element(element)) = self.member { Some(element) } else { None }
    }

    pub fn state(self) -> Obsolete {
        match self.member {
            None => self.object.properties.obsolete,
            Some(Member::Field(field)) => field.properties.obsolete,
            Some(
                Member::Procedure(Procedure { is_obsolete: true, .. })
                | Member::Variable(Variable { is_obsolete: true, .. })
                | Member::Value(EnumValue { is_obsolete: true, .. })
                | Member::Element(Element { is_obsolete: true, .. }),
            ) => Obsolete::Pending,
            Some(_) => Obsolete::No,
        }
    }

    pub fn is_on_premises_only(self) -> bool {
        match self.member {
            None => self.object.kind == ObjectKind::Table && self.object.properties.is_on_premises_only(),
            Some(Member::Procedure(procedure)) => procedure.is_on_premises_only,
            Some(_) => false,
        }
    }

    pub fn access(self) -> Access {
        match self.member {
            None => self.object.properties.access,
            Some(Member::Field(field)) => field.properties.access,
            Some(Member::Procedure(procedure)) => procedure.access,
            Some(Member::Variable(variable)) if variable.is_protected => Access::Protected,
            Some(Member::Variable(_)) => Access::Local,
            Some(_) => Access::Public,
        }
    }

    pub fn notice(self) -> Option<&'a Notice> {
        match self.member {
            None => self.object.get().properties.notice.as_deref(),
            Some(Member::Field(field)) => field.properties.notice.as_deref(),
            Some(
                Member::Procedure(Procedure { notice, .. })
                | Member::Variable(Variable { notice, .. })
                | Member::Value(EnumValue { notice, .. })
                | Member::Element(Element { notice, .. }),
            ) => notice.as_deref(),
            Some(Member::Key(_) | Member::Option(..) | Member::Namespace(_)) => None,
        }
    }
}
