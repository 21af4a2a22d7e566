//! The extensions in which an app receives single fields, and shows them on the source's pages.

use super::give::{nodes_of, path_to_control};
use super::take::Taker;
use crate::al::{ANCHORS, Kind, Node, ObjectKind, quoted};
use crate::plan::releases::table_of;
use crate::project::{AlText, Rewrite, file_name};
use crate::symbols::Object;
use crate::symbols::al_text::{INDENT, extension_heading, field_group_addition};
use crate::uses::Piece;

/// What AL allows an object's name.
const LONGEST_NAME: usize = 30;

/// `heading { parts }` at a depth. A part that has an indent keeps it, since it comes from the same depth.
fn block(depth: usize, heading: &str, parts: &[String]) -> String {
    let indent = INDENT.repeat(depth);
    let part = |text: &String| {
        if text.starts_with([' ', '\t', '#']) || text.is_empty() {
            format!("{text}\n")
        } else {
            format!("{indent}{INDENT}{text}\n")
        }
    };
    format!("{indent}{heading}\n{indent}{{\n{}{indent}}}", parts.iter().map(part).collect::<String>())
}

impl Taker<'_> {
    /// `pieces` are members of one table or table extension.
    pub(super) fn extend_table(&mut self, pieces: &[&Piece], takes_field_groups: bool) {
        let (contents, holder) = (self.contents, self.contents.object(pieces[0]));
        let Some(text) = contents.project.open(holder) else { return };
        let Some(object) = text.object(holder) else { return };
        let mut rewrite = Rewrite::new(&text);
        let mut nodes: Vec<(Node<'_>, &Piece)> = pieces
            .iter()
            .flat_map(|piece| nodes_of(piece, object).into_iter().map(move |node| (node, *piece)))
            .collect();
        nodes.sort_by_key(|(node, _)| node.span().start);
        nodes.dedup_by_key(|(node, _)| node.span().start);
        for &(node, piece) in &nodes {
            match node.kind() {
                Kind::Block => self.receive(&mut rewrite, node),
                // The source's own stays the one that other code calls.
                Kind::Procedure if contents.leaving[piece].is_copied && !node.head().is("local") => {
                    rewrite.set_access(node, "local")
                }
                _ => {}
            }
        }
        let of_kind = |kind: Kind| -> Vec<String> {
            nodes
                .iter()
                .filter(|(node, _)| node.kind() == kind)
                .map(|(node, _)| rewrite.conditional_declaration(*node, object))
                .collect()
        };
        let group = |group: Node<'_>| {
            let lost = group.items().filter(|item| contents.is_field_lost(pieces[0].object, *item));
            let fields: Vec<&str> = lost.map(Node::text).collect();
            (!fields.is_empty()).then(|| field_group_addition(&group.name(), &fields))
        };
        let groups = object.in_section("fieldgroups").filter(|_| takes_field_groups).filter_map(group);
        let section = |name: &str, parts: Vec<String>| (!parts.is_empty()).then(|| block(1, name, &parts));
        let variables = Some(of_kind(Kind::Variable)).filter(|own| !own.is_empty());
        let variables = variables.map(|variable| format!("{INDENT}var\n{}", variable.join("\n")));
        let sections =
            [section("fields", of_kind(Kind::Block)), section("fieldgroups", groups.collect())].into_iter().flatten();
        let parts: Vec<String> =
            sections.chain(of_kind(Kind::Trigger)).chain(variables).chain(of_kind(Kind::Procedure)).collect();
        self.add_extension(&text, (holder, object), ObjectKind::TableExtension, &parts);
    }

    /// Shows the controls that a page of the source's loses, where they were.
    pub(super) fn extend_page(&mut self, position: usize) {
        let (contents, page) = (self.contents, self.contents.object(&Piece::whole(position)));
        let Some(text) = contents.project.open(page) else { return };
        let Some(object) = text.object(page) else { return };
        let is_lost = |node: Node<'_>| contents.controls.contains(&(position, node.name().into_owned()));
        let names = contents.controls.iter().filter(|(own, _)| *own == position).map(|(_, name)| name);
        let mut paths: Vec<Vec<Node<'_>>> = names.filter_map(|name| path_to_control(object, name)).collect();
        paths.sort_by_key(|path| path.last().map(|control| control.span().start));
        let anchored = |path: &Vec<Node<'_>>| {
            let [.., parent, control] = path[..] else { return None };
            let earlier = parent.declarations().take_while(|declaration| *declaration != control);
            let anchor = match earlier.filter(|own| own.kind() == Kind::Block && !is_lost(*own)).last() {
                _ if parent.head().is_any(ANCHORS) => {
                    format!("{}({})", parent.head().text().to_ascii_lowercase(), quoted(&parent.name()))
                }
                Some(neighbour) => format!("addafter({})", quoted(&neighbour.name())),
                None => format!("addfirst({})", quoted(&parent.name())),
            };
            Some((anchor, Rewrite::new(&text).conditional_declaration(control, object)))
        };
        let controls: Vec<(String, String)> = paths.iter().filter_map(anchored).collect();
        let anchor = |run: &[(String, String)]| {
            block(2, &run[0].0, &run.iter().map(|(_, control)| control.clone()).collect::<Vec<String>>())
        };
        let anchors: Vec<String> = controls.chunk_by(|left, right| left.0 == right.0).map(anchor).collect();
        self.add_extension(&text, (page, object), ObjectKind::PageExtension, &[block(1, "layout", &anchors)]);
    }

    /// It stands in the place of its model, in a copy of that file, and so has the same namespace and usings.
    fn add_extension(&mut self, text: &AlText, (model, node): (&Object, Node<'_>), kind: ObjectKind, parts: &[String]) {
        let base = node.items().next().map_or_else(|| quoted(&model.name), |base| base.text().into());
        let name = self.namer.name(self.project, kind, table_of(model), LONGEST_NAME);
        let heading = extension_heading(kind, self.namer.id(self.project, kind), &name, &base);
        let mut rewrite = Rewrite::new(text);
        text.objects().filter(|other| *other != node).for_each(|other| rewrite.remove(other));
        rewrite.replace(node.span(), &block(0, &heading, &[parts.join("\n\n")]));
        self.save(&text.beside(&file_name(kind, &name)), &rewrite);
    }
}
