//! Which part of an app uses which: what a move has to know before it takes anything out.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use uuid::Uuid;

use super::binder::{Binding, bind};
use super::index::{self, Name, Target};
use super::{AlCode, Compilation, files_of};
use crate::symbols::{Access, AlFile, EventKind, Folded, Node, ObjectKind, Role, TokenKind};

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
    pub file: Arc<str>,
    pub line: Option<u32>,
}

/// A name that did not resolve, and that the app has added to a table which is not at hand.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Guess {
    pub meant: Use,
    pub file: Arc<str>,
    pub line: Option<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct UseGraph {
    /// With each guess that can mean only one thing.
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
    pub fn nodes_in<'n>(&self, object: &'n Node) -> Vec<&'n Node> {
        let of_role = |role: Role, name: &str| {
            object.children.iter().filter(|node| node.role == role && node.is_named(name)).collect()
        };
        match self {
            Self::Field(name) => object.fields().filter(|field| field.is_named(name)).collect(),
            Self::Variable(name) => of_role(Role::Variable, name),
            Self::Procedure(name) => of_role(Role::Procedure, name),
            Self::Trigger(name) => of_role(Role::Trigger, name),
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
        let files = files_of(compilation).into_par_iter().map(|file| Self::of_file(&file, compilation, &adrift));
        let mut graph = files.reduce(Self::default, merge);
        // A package's symbols know of relations and formulas, which their declarations leave out.
        for user in compilation.own.objects().filter(|object| object.code.is_none()) {
            let of_fields = user.fields.iter().map(|field| (Some(Member::Field(field.name.clone())), &field.uses));
            for (member, named) in of_fields.chain([(None, &user.uses)]) {
                for used in named.iter().filter_map(|named| compilation.declared(named.kind, &named.name, user)) {
                    let user = Piece { object: user.position, member: member.clone() };
                    graph.add(user, Site::Other, Target::object(used), compilation);
                }
            }
        }
        graph
    }

    fn of_file(file: &AlFile, compilation: &Compilation<'_>, adrift: &PiecesByName<'_>) -> Self {
        let (tokens, outline, mut graph) = (file.tokens(), file.outline(), Self::default());
        let Binding { found, mut doubts, .. } = bind(file, &tokens, compilation, true);
        let file_name = compilation.own.symbols.file_name(&file.name);
        let position = |node: &Node| {
            let Role::Object(kind) = node.role else { return None };
            let named = compilation.own.named(kind, Name::new(node.name()));
            Some(named.min_by_key(|own| own.code.as_deref().is_none_or(|own| !std::ptr::eq(own, file)))?.position)
        };
        // Each of several variables in one declaration uses its type.
        let users_at = |offset: usize| -> Vec<(Piece, Site)> {
            let around = Node::around(&outline, offset);
            let Some(object) = around.first().and_then(|node| position(node)) else { return Vec::new() };
            members(&around).into_iter().map(|member| (Piece { object, member }, site(&around))).collect()
        };
        let (bound, mut lines): (FxHashSet<usize>, _) =
            (found.iter().map(|(place, _)| place.offset).collect(), file.lines());
        for [before, token, after] in tokens.array_windows().filter(|_| !adrift.is_empty()) {
            let is_declared = after.kind == TokenKind::Colon
                || (before.kind, after.kind) == (TokenKind::OpenParen, TokenKind::Semicolon);
            let name = token.value();
            let Some(meant) = adrift
                .get(&Folded(&name))
                .filter(|_| token.is_name() && !is_declared && !bound.contains(&token.offset))
            else {
                continue;
            };
            for (user, site) in users_at(token.offset) {
                for (used, is_internal) in meant.iter().cloned() {
                    let guess = Use { user: user.clone(), used, site: site.clone(), is_internal };
                    graph.own.extend((meant.len() == 1).then(|| guess.clone()));
                    graph.guesses.insert(Guess {
                        meant: guess,
                        file: Arc::clone(&file_name),
                        line: lines.at(token.offset),
                    });
                }
            }
        }
        for (place, target) in found.into_iter().filter(|(place, _)| place.is_name()) {
            users_at(place.offset).into_iter().for_each(|(user, site)| graph.add(user, site, target, compilation));
        }
        doubts.sort_by_key(|doubt| doubt.place.offset);
        let mut lines = file.lines();
        for doubt in doubts.into_iter().filter(|doubt| doubt.place.is_name()) {
            let (offset, code) = (doubt.place.offset, doubt.code);
            let using = Node::around(&outline, offset).pop().filter(|node| node.role == Role::Using);
            let token = tokens.get(tokens.partition_point(|token| token.offset < offset));
            let (name, users): (String, Vec<Piece>) = match (using, token) {
                (Some(using), _) => {
                    (using.name().to_owned(), outline.iter().filter_map(position).map(Piece::whole).collect())
                }
                (None, Some(token)) => {
                    (token.value().into_owned(), users_at(offset).into_iter().map(|(user, _)| user).collect())
                }
                (None, None) => continue,
            };
            let (is_using, line) = (using.is_some(), lines.at(offset));
            let unresolved =
                |user| Unresolved { user, name: name.clone(), is_using, code, file: Arc::clone(&file_name), line };
            graph.unresolved.extend(users.into_iter().map(unresolved));
        }
        graph
    }

    fn add(&mut self, user: Piece, site: Site, target: Target<'_>, compilation: &Compilation<'_>) {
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
        let is_internal_event =
            target.procedure().and_then(|own| own.event).is_some_and(|event| event.kind == EventKind::Internal);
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
    for object in compilation.own.objects().filter(|own| own.kind == ObjectKind::TableExtension) {
        let extension = object.get();
        if extension
            .extends
            .as_ref()
            .is_some_and(|table| compilation.declared(ObjectKind::Table, table, object).is_some())
        {
            continue;
        }
        let fields =
            extension.fields.iter().map(|own| (&own.name, Member::Field(own.name.clone()), own.properties.access));
        let procedures =
            extension.procedures.iter().map(|own| (&own.name, Member::Procedure(own.name.clone()), own.access));
        for (name, member, access) in fields.chain(procedures) {
            let piece = (Piece { object: object.position, member: Some(member) }, access == Access::Internal);
            let known = members.entry(Folded(name)).or_default();
            known.extend(Some(piece).filter(|piece| !known.contains(piece)));
        }
    }
    members
}

fn members(around: &[&Node]) -> Vec<Option<Member>> {
    let named = |node: &Node, member: fn(String) -> Member| node.names.iter().cloned().map(member).map(Some).collect();
    match around {
        [_, section, field, ..] if section.is_block("fields") && field.is_block("field") => named(field, Member::Field),
        [_, node, ..] if node.role == Role::Procedure => named(node, Member::Procedure),
        [_, node, ..] if node.role == Role::Trigger => named(node, Member::Trigger),
        [_, node, ..] if node.role == Role::Variable => named(node, Member::Variable),
        _ => vec![None],
    }
}

fn site(around: &[&Node]) -> Site {
    let is_set =
        |node: &Node| matches!(node.role, Role::Object(ObjectKind::PermissionSet | ObjectKind::PermissionSetExtension));
    match around {
        [_] => Site::Heading,
        [_, property] if property.word == "sourcetable" => Site::SourceTable,
        [set, property] if is_set(set) && property.word == "permissions" => Site::Permission,
        [_, section, _] if section.is_block("fields") => Site::FieldType,
        [_, section, _] if section.is_block("fieldgroups") => Site::FieldGroup,
        [_, section, rest @ ..] if section.is_block("layout") => {
            match rest.iter().position(|node| node.is_block("field")).map(|position| &rest[position..]) {
                Some([control]) => Site::ControlSource(control.name().to_owned()),
                Some([control, ..]) => Site::InsideControl(control.name().to_owned()),
                _ => Site::Other,
            }
        }
        _ => Site::Other,
    }
}
