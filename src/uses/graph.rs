//! Which part of an app uses which: what a move has to know before it takes anything out.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use uuid::Uuid;

use super::binder::{Aspect, Binding, Purpose, bind};
use super::index::{self, Name, Referent};
use super::{AlCode, Compilation, files_of};
use crate::al::{AlFile, Bodies, Folded, Kind, Node, ObjectKind, Tree, unqualified};
use crate::model::Location;
use crate::symbols::{Access, EventKind};

/// An object of the app, or one of its members.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Piece {
    /// Its position among the app's objects.
    pub object: usize,
    pub member: Option<Member>,
}

/// By name, so a procedure stands for all its overloads.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Member {
    Field(String),
    Variable(String),
    Procedure(String),
    Trigger(String),
}

/// Where in its user a use stands.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Site {
    /// What an object extends or implements.
    Heading,
    SourceTable,
    FieldType,
    /// An entry of a permission set.
    Permission,
    FieldGroup,
    /// What this control shows.
    ControlSource(String),
    InsideControl(String),
    Other,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Use {
    pub user: Piece,
    pub used: Piece,
    pub site: Site,
    pub is_internal: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Unresolved {
    pub user: Piece,
    /// For a `using`, the whole namespace.
    pub name: String,
    pub is_using: bool,
    pub code: AlCode,
    pub location: Location,
}

/// A name that did not resolve, and that the app has added to a table which is not at hand.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guess {
    pub meant: Use,
    pub location: Location,
}

#[derive(Debug, Default)]
pub(crate) struct UseGraph {
    /// A guess is among them if its name has only one meaning.
    pub own: BTreeSet<Use>,
    pub guesses: BTreeSet<Guess>,
    /// Each with the id of the app that it uses, and that app's object.
    pub foreign: BTreeSet<(Piece, Uuid, String)>,
    pub unresolved: BTreeSet<Unresolved>,
}

impl Unresolved {
    /// Whether it is the object that an extension extends.
    pub fn is_extended(&self) -> bool {
        self.code == AlCode::AL0247
    }
}

impl Piece {
    pub fn whole(object: usize) -> Self {
        Self { object, member: None }
    }
}

impl Member {
    /// The nodes that declare it in an object.
    pub fn nodes_in<'t>(&self, object: Node<'t>) -> Vec<Node<'t>> {
        let of_kind = |kind: Kind, name: &str| object.children_of(kind).filter(|node| node.is_named(name)).collect();
        match self {
            Self::Field(name) => object.fields().filter(|field| field.is_named(name)).collect(),
            Self::Variable(name) => of_kind(Kind::Variable, name),
            Self::Procedure(name) => of_kind(Kind::Procedure, name),
            Self::Trigger(name) => of_kind(Kind::Trigger, name),
        }
    }
}

impl UseGraph {
    pub fn of(compilation: &Compilation<'_>) -> Self {
        let merge = |mut all: Self, mut more: Self| {
            all.own.append(&mut more.own);
            all.foreign.append(&mut more.foreign);
            all.guesses.append(&mut more.guesses);
            all.unresolved.append(&mut more.unresolved);
            all
        };
        let adrift = members_of_unknown_tables(compilation);
        let files = files_of(compilation).into_par_iter().map(|file| Self::of_file(file, compilation, &adrift));
        let mut graph = files.reduce(Self::default, merge);
        // A package's symbols know of relations and formulas, which their declarations leave out.
        for user in compilation.own.objects().filter(|object| object.code.is_none()) {
            let of_fields = user.fields.iter().map(|field| (Some(Member::Field(field.name.clone())), &field.uses));
            for (member, named) in of_fields.chain([(None, &user.uses)]) {
                for used in named.iter().filter_map(|named| compilation.declared(named.kind, &named.name, user)) {
                    let user = Piece { object: user.position, member: member.clone() };
                    graph.add(user, Site::Other, Referent::object(used), compilation);
                }
            }
        }
        graph
    }

    fn of_file(file: Arc<AlFile>, compilation: &Compilation<'_>, adrift: &PiecesByName<'_>) -> Self {
        let (tree, mut graph) = (Tree::parse(file, Bodies::Parsed), Self::default());
        let Binding { found, doubts, .. } = bind(&tree, compilation, Purpose::Judged);
        let (root, mut lines) = (tree.root(), tree.file.lines());
        let mut locate = |span| compilation.own.symbols.place(tree.file.locate(lines.position(span)));
        let position = |node: Node<'_>| {
            let name = node.name();
            let named = compilation.own.named(node.object_kind()?, Name::new(&name));
            Some(
                named
                    .min_by_key(|object| object.code.as_ref().is_none_or(|code| !Arc::ptr_eq(code, &tree.file)))?
                    .position,
            )
        };
        let objects: Vec<Node<'_>> = root.declarations().collect();
        // Each of several variables in one declaration uses its type.
        let users_at = |offset: usize| -> Vec<(Piece, Site)> {
            let holder = objects
                .get(objects.partition_point(|object| object.span().end <= offset))
                .filter(|object| object.span().start <= offset);
            let around: Vec<Node<'_>> =
                holder.into_iter().flat_map(|object| std::iter::once(*object).chain(object.around(offset))).collect();
            let Some(object) = around.first().and_then(|node| position(*node)) else { return Vec::new() };
            members(&around).into_iter().map(|member| (Piece { object, member }, site(&around))).collect()
        };
        let bound: FxHashSet<usize> = found.iter().map(|((offset, _), _)| *offset).collect();
        // A name that stands directly in a declaration is what that declares.
        let holders = root.descendants().filter(|node| !node.kind().is_declaration() && node.kind() != Kind::Parameter);
        let names =
            holders.take_while(|_| !adrift.is_empty()).flat_map(Node::children).filter(|child| child.kind().is_name());
        for name in names.filter(|name| !bound.contains(&name.span().start)) {
            let text = name.value();
            let Some(meant) = adrift.get(&Folded(&text)) else { continue };
            for (user, site) in users_at(name.span().start) {
                for (used, is_internal) in meant.iter().cloned() {
                    let guess = Use { user: user.clone(), used, site: site.clone(), is_internal };
                    graph.own.extend((meant.len() == 1).then(|| guess.clone()));
                    graph.guesses.insert(Guess { meant: guess, location: locate(name.span()) });
                }
            }
        }
        for ((offset, _), target) in found.into_iter().filter(|((_, aspect), _)| *aspect == Aspect::Name) {
            users_at(offset).into_iter().for_each(|(user, site)| graph.add(user, site, target, compilation));
        }
        for flaw in doubts.into_iter().filter(|doubt| doubt.place.1 == Aspect::Name).map(|doubt| doubt.flaw) {
            let using = root.around(flaw.span.start).pop().filter(|node| node.kind() == Kind::Using);
            let (name, users): (String, Vec<Piece>) = match using {
                Some(using) => {
                    (using.name().into_owned(), root.declarations().filter_map(position).map(Piece::whole).collect())
                }
                None => (
                    unqualified(&tree.file.text[flaw.span.clone()]),
                    users_at(flaw.span.start).into_iter().map(|(user, _)| user).collect(),
                ),
            };
            let (is_using, code, location) = (using.is_some(), flaw.code, locate(flaw.span));
            let unresolved = |user| Unresolved { user, name: name.clone(), is_using, code, location: location.clone() };
            graph.unresolved.extend(users.into_iter().map(unresolved));
        }
        graph
    }

    fn add(&mut self, user: Piece, site: Site, target: Referent<'_>, compilation: &Compilation<'_>) {
        if !target.object.is_in(compilation.own) {
            let owner = target.object.app.symbols.manifest.id;
            return self.foreign.extend(owner.map(|owner| (user, owner, target.object.to_string())));
        }
        let member = match target.member {
            Some(index::Member::Field(field) | index::Member::Option(field, _)) => {
                Some(Member::Field(field.name.clone()))
            }
            Some(index::Member::Procedure(procedure)) => Some(Member::Procedure(procedure.name.clone())),
            Some(index::Member::Variable(variable)) => Some(Member::Variable(variable.name.clone())),
            _ => None,
        };
        let is_internal_event = target
            .procedure()
            .and_then(|procedure| procedure.event)
            .is_some_and(|event| event.kind == EventKind::Internal);
        let is_internal =
            is_internal_event || [target.access(), target.object.properties.access].contains(&Access::Internal);
        self.own.insert(Use { user, used: Piece { object: target.object.position, member }, site, is_internal });
    }
}

/// Each with whether it is internal.
type PiecesByName<'a> = FxHashMap<Folded<'a>, Vec<(Piece, bool)>>;

/// The fields and procedures that the binder cannot find, since it does not find the table that they extend.
fn members_of_unknown_tables<'a>(compilation: &Compilation<'a>) -> PiecesByName<'a> {
    let mut members = PiecesByName::default();
    for object in compilation.own.objects().filter(|object| object.kind == ObjectKind::TableExtension) {
        let extension = object.get();
        if extension
            .extends
            .as_ref()
            .is_some_and(|table| compilation.declared(ObjectKind::Table, table, object).is_some())
        {
            continue;
        }
        let fields = extension
            .fields
            .iter()
            .map(|field| (&field.name, Member::Field(field.name.clone()), field.properties.access));
        let procedures = extension
            .procedures
            .iter()
            .map(|procedure| (&procedure.name, Member::Procedure(procedure.name.clone()), procedure.access));
        for (name, member, access) in fields.chain(procedures) {
            let piece = (Piece { object: object.position, member: Some(member) }, access == Access::Internal);
            let known = members.entry(Folded(name)).or_default();
            known.extend(Some(piece).filter(|piece| !known.contains(piece)));
        }
    }
    members
}

fn members(around: &[Node<'_>]) -> Vec<Option<Member>> {
    let named = |node: Node<'_>, member: fn(String) -> Member| {
        node.names().map(|name| Some(member(name.value().into_owned()))).collect()
    };
    match *around {
        [_, section, field, ..] if section.is_block("fields") && field.is_block("field") => named(field, Member::Field),
        [_, node, ..] if node.kind() == Kind::Procedure => named(node, Member::Procedure),
        [_, node, ..] if node.kind() == Kind::Trigger => named(node, Member::Trigger),
        [_, node, ..] if node.kind() == Kind::Variable => named(node, Member::Variable),
        _ => vec![None],
    }
}

fn site(around: &[Node<'_>]) -> Site {
    let is_set = |node: Node<'_>| {
        matches!(node.object_kind(), Some(ObjectKind::PermissionSet | ObjectKind::PermissionSetExtension))
    };
    match *around {
        [_] => Site::Heading,
        [_, property] if property.head().is("SourceTable") => Site::SourceTable,
        [set, property] if is_set(set) && property.head().is("Permissions") => Site::Permission,
        [_, section, _] if section.is_block("fields") => Site::FieldType,
        [_, section, _] if section.is_block("fieldgroups") => Site::FieldGroup,
        [_, section, ref rest @ ..] if section.is_block("layout") => {
            match rest.iter().position(|node| node.is_block("field")).map(|position| &rest[position..]) {
                Some([control]) => Site::ControlSource(control.name().into_owned()),
                Some([control, ..]) => Site::InsideControl(control.name().into_owned()),
                _ => Site::Other,
            }
        }
        _ => Site::Other,
    }
}
