//! What a move adds to the app that receives: the source's own text, with `MovedFrom` on tables and fields.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use uuid::Uuid;
use wildmatch::WildMatch;

use super::Direction;
use super::contents::{MoveContents, Side};
use super::naming::Namer;
use crate::al::{Kind, Node, ObjectKind};
use crate::plan::steps::{obsolete, old_ids};
use crate::plan::validation::Problem;
use crate::project::{AlText, Project, Rewrite, file_name};
use crate::symbols::Object;
use crate::symbols::al_text::{literal, permission_set};
use crate::uses::Piece;

/// What an assignable permission set's name may have.
const LONGEST_SET_NAME: usize = 20;

pub(super) struct Taker<'a> {
    pub contents: &'a MoveContents,
    pub side: Side,
    /// The source's id.
    pub source: Uuid,
    pub namer: Namer<'a>,
    pub project: &'a mut Project,
    /// The old ids of the objects that have had to take new ones.
    pub renumbered: BTreeSet<u32>,
}

impl Taker<'_> {
    /// Returns the name of the permission set that it has added, if any.
    pub fn take(&mut self, direction: Direction) -> Option<String> {
        let contents = self.contents;
        let (whole, members): (Vec<&Piece>, Vec<&Piece>) =
            contents.going_to(self.side).partition(|piece| piece.member.is_none());
        let objects: Vec<&Object> = whole.into_iter().map(|piece| contents.object(piece)).collect();
        let mut files = contents.project.open_all(&objects);
        files.sort_by(|left, right| left.0.path.cmp(&right.0.path));
        for (text, positions) in &files {
            self.take_objects(text, &positions.iter().map(|position| objects[*position]).collect::<Vec<&Object>>());
        }
        // In a move down the source's field groups still see the fields.
        let takes_field_groups = self.side == Side::Destination && direction != Direction::Down;
        members
            .chunk_by(|left, right| left.object == right.object)
            .for_each(|pieces| self.extend_table(pieces, takes_field_groups));
        let pages: BTreeSet<usize> =
            contents.controls.iter().filter(|_| self.side == Side::Destination).map(|(page, _)| *page).collect();
        pages.into_iter().for_each(|page| self.extend_page(page));
        self.project.inherit_gap(contents.project.gap.clone());
        self.add_permission_set(&objects)
    }

    /// A copy of a file, without the objects that stay.
    fn take_objects(&mut self, text: &AlText, objects: &[&Object]) {
        let (mut rewrite, mut path) = (Rewrite::new(text), text.path.clone());
        let nodes = text.object_nodes();
        let by_start: FxHashMap<usize, &Object> =
            objects.iter().filter_map(|object| Some((nodes.of(object)?.span().start, *object))).collect();
        let elsewhere = text.beside(&file_name(objects[0].kind, &objects[0].name));
        for node in text.objects() {
            match by_start.get(&node.span().start) {
                Some(object) if object.kind == ObjectKind::Table => self.receive(&mut rewrite, node),
                // Only a table has to keep its id.
                Some(object) if let Some(id) = node.id().filter(|_| self.is_id_taken(object)) => {
                    rewrite.replace(id.span(), &self.namer.id(self.project, object.kind).to_string());
                    self.renumbered.extend(object.id);
                }
                Some(_) => {}
                None => {
                    path.clone_from(&elsewhere);
                    rewrite.remove(node);
                }
            }
        }
        if self.project.free_path(&path) != path {
            path.clone_from(&elsewhere);
        }
        self.save(&path, &rewrite);
        objects.iter().filter_map(|object| nodes.of(object)).for_each(|node| self.take_assets(text, node));
    }

    /// Each place in the source where a number may mean an object that has been renumbered.
    pub fn old_ids_in_code(&self) -> Vec<Problem> {
        let source = &*self.contents.project;
        let objects = source.symbols.objects.iter().filter(|_| !self.renumbered.is_empty());
        objects.flat_map(|object| old_ids::in_code(source, object, |id| self.renumbered.contains(&id))).collect()
    }

    fn is_id_taken(&self, object: &Object) -> bool {
        self.project.symbols.of_kind(object.kind).any(|own| own.id == object.id)
    }

    /// For a table or a field. An announcement of this very move does not go along.
    pub(super) fn receive(&self, rewrite: &mut Rewrite<'_>, node: Node<'_>) {
        if matches!(obsolete::state_of(node).as_deref(), Some("pendingmove" | "moved")) {
            rewrite.remove_properties(node, &obsolete::PROPERTIES);
        }
        rewrite.remove_properties(node, &["MovedTo"]);
        rewrite.set_property(node, "MovedFrom", &literal(&self.source.to_string()));
    }

    /// Adds a file of the source's. Its `#if` lines keep their meaning, whatever the two apps define.
    pub(super) fn save(&mut self, path: &str, rewrite: &Rewrite<'_>) {
        let [theirs, own]: [BTreeSet<String>; 2] =
            [&*self.contents.project, self.project].map(|side| side.defines().into_iter().collect());
        let differing = theirs
            .symmetric_difference(&own)
            .filter(|symbol| rewrite.text.tree.tested_symbols().any(|tested| tested == *symbol));
        let directive = |symbol: &String| {
            format!("#{} {symbol}{}", if theirs.contains(symbol) { "define" } else { "undef" }, rewrite.text.newline())
        };
        let text = differing.map(directive).collect::<String>() + &rewrite.finish();
        self.project.add(&self.project.free_path(path), &text, rewrite.text);
    }

    /// The layouts of a report, and the scripts and pictures of an add-in.
    fn take_assets(&mut self, text: &AlText, object: Node<'_>) {
        if !matches!(
            object.object_kind(),
            Some(ObjectKind::Report | ObjectKind::ReportExtension | ObjectKind::ControlAddIn)
        ) {
            return;
        }
        let source = Arc::clone(&self.contents.project);
        let values = object.descendants().filter(|node| node.kind() == Kind::Property).flat_map(Node::tokens);
        for named in values.filter(|token| token.kind() == Kind::Text).map(|token| token.value().replace('\\', "/")) {
            let named = named.trim_start_matches("./");
            let patterns =
                [named.to_owned(), text.beside(named)].map(|pattern| WildMatch::new_case_insensitive(&pattern));
            let assets = source.files().filter(|(path, _)| {
                !path.to_lowercase().ends_with(".al") && patterns.iter().any(|pattern| pattern.matches(path))
            });
            assets.for_each(|(path, _)| self.project.copy_file(&source, path));
        }
    }

    /// AppSource wants every table in a permission set of its own app.
    fn add_permission_set(&mut self, objects: &[&Object]) -> Option<String> {
        let (table, kind) =
            (*objects.iter().find(|object| object.kind == ObjectKind::Table)?, ObjectKind::PermissionSet);
        let name = self.namer.name(self.project, kind, &table.name, LONGEST_SET_NAME);
        let (text, like) =
            (permission_set(self.namer.id(self.project, kind), &name, objects), self.contents.project.open(table)?);
        let path = self.project.free_path(&like.beside(&file_name(kind, &name)));
        self.project.add(&path, &text.replace('\n', like.newline()), &like);
        Some(name)
    }
}
