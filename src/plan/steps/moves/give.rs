//! What a move does to the source's text: first it announces, then it leaves stubs.

use std::collections::BTreeSet;

use super::contents::{Leaving, MoveContents, Side};
use super::{Direction, Parties};
use crate::al::{Kind, Node, ObjectKind, is_same_name};
use crate::model::{Matrix, Version};
use crate::plan::releases::table_of;
use crate::plan::steps::obsolete::Obsoletion;
use crate::project::{Project, Rewrite};
use crate::symbols::al_text::literal;
use crate::symbols::{Object, Obsolete};
use crate::uses::{Member, Piece, Site};

/// The properties that name other objects or code. A stub drops them, since whatever it names must resolve.
const NAMING_PROPERTIES: [&str; 11] = [
    "LookupPageId",
    "DrillDownPageId",
    "Permissions",
    "AccessByPermission",
    "TableRelation",
    "ValidateTableRelation",
    "TestTableRelation",
    "CalcFormula",
    "CaptionClass",
    "AutoFormatExpression",
    "DataCaptionFields",
];

pub(super) struct Giver<'a> {
    pub matrix: &'a Matrix,
    pub contents: &'a MoveContents,
    pub parties: Parties,
    pub version: Version,
    /// `PendingMove` or `Moved`.
    pub state: Obsolete,
}

/// The nodes of a piece in its object's node.
pub(super) fn nodes_of<'t>(piece: &Piece, object: Node<'t>) -> Vec<Node<'t>> {
    piece.member.as_ref().map_or_else(|| vec![object], |member| member.nodes_in(object))
}

/// The way from a page down to one of its controls.
pub(super) fn path_to_control<'t>(page: Node<'t>, name: &str) -> Option<Vec<Node<'t>>> {
    page.paths_to(&|node| node.is_block("field") && node.is_named(name)).pop()
}

impl MoveContents {
    /// Whether an entry of one of a holder's field groups is a field that goes to the destination.
    pub(super) fn is_field_lost(&self, holder: usize, item: Node<'_>) -> bool {
        let table = table_of(&self.project.symbols.objects[holder]);
        self.going_to(Side::Destination).any(|piece| {
            let is_named = self.field(piece).is_some_and(|field| is_same_name(&field.name, &item.last_word().value()));
            is_named && is_same_name(table_of(self.object(piece)), table)
        })
    }

    /// Whether an entry of a permission set, such as `tabledata Bin = RIMD`, is for an object that goes there.
    fn is_object_lost(&self, item: Node<'_>) -> bool {
        let (kind, Some(path)) = (item.head().text(), item.children().nth(1)) else { return false };
        let name = &path.last_word().value();
        let mut whole = self.going_to(Side::Destination).filter(|piece| piece.member.is_none());
        ObjectKind::named_by(kind).is_some_and(|kind| whole.any(|piece| self.object(piece).answers_to(kind, name)))
    }
}

impl Giver<'_> {
    pub fn give(&self, project: &mut Project) {
        let contents = self.contents;
        let leaving: Vec<(&Piece, &Leaving)> = contents.leaving.iter().filter(|(_, own)| !own.is_copied).collect();
        let pieces: Vec<&[(&Piece, &Leaving)]> =
            leaving.chunk_by(|left, right| left.0.object == right.0.object).collect();
        let holders: Vec<&Object> = pieces.iter().map(|pieces| contents.object(pieces[0].0)).collect();
        project.edit_all(&holders, |position, rewrite, object| self.give_pieces(rewrite, object, pieces[position]));
        for (page, name) in &contents.controls {
            project.edit(contents.object(&Piece::whole(*page)), |rewrite, page| {
                let control = path_to_control(page, name).and_then(|mut path| path.pop());
                control.into_iter().for_each(|control| self.retire(rewrite, control, Side::Destination));
            });
        }
        if self.state == Obsolete::Moved && self.parties.direction != Direction::Down {
            self.shorten_lists(project);
        }
    }

    fn obsoletion(&self, to: Side) -> Obsoletion {
        Obsoletion::of_move(&self.matrix[self.parties.app(to)].name, self.version)
    }

    fn give_pieces(&self, rewrite: &mut Rewrite<'_>, object: Node<'_>, pieces: &[(&Piece, &Leaving)]) {
        let is_gone = |name: Node<'_>| {
            pieces.iter().any(|(piece, _)| piece.member == Some(Member::Variable(name.value().into_owned())))
        };
        // Any attribute may make a local procedure an event.
        let is_unseen =
            |procedure: Node<'_>| procedure.head().is("local") && procedure.child(Kind::Attribute).is_none();
        for (piece, Leaving { to, .. }) in pieces {
            if piece.member.is_none() && self.state != Obsolete::Moved {
                self.obsoletion(*to).mark_external_events(rewrite, object);
            }
            for node in nodes_of(piece, object) {
                match &piece.member {
                    _ if self.contents.holds_data(piece) => self.hand_over(rewrite, node, *to),
                    Some(Member::Variable(_)) if !node.names().all(is_gone) => {}
                    Some(Member::Procedure(_)) if self.state != Obsolete::Moved && is_unseen(node) => {}
                    _ => self.retire(rewrite, node, *to),
                }
            }
        }
        let declarations: Vec<Node<'_>> = object.declarations().collect();
        let sections = declarations.chunk_by(|_, next| next.kind() == Kind::Variable);
        for section in sections.filter(|nodes| nodes.len() > 1 && self.state == Obsolete::Moved) {
            if section[1..].iter().flat_map(|variable| variable.names()).all(is_gone) {
                rewrite.remove(section[0]);
            }
        }
    }

    /// For a table or a field.
    fn hand_over(&self, rewrite: &mut Rewrite<'_>, node: Node<'_>, to: Side) {
        self.obsoletion(to).set(rewrite, node, self.state);
        rewrite.set_property(
            node,
            "MovedTo",
            &literal(&self.matrix[self.parties.app(to)].id_or_stand_in().to_string()),
        );
        for part in std::iter::once(node).chain(node.fields()).filter(|_| self.state == Obsolete::Moved) {
            rewrite.remove_properties(part, &NAMING_PROPERTIES);
            part.declarations()
                .filter(|declaration| declaration.is_code() || declaration.is_block("fieldgroups"))
                .for_each(|own| rewrite.remove(own));
        }
    }

    /// For anything else, which is obsolete first and then deleted.
    fn retire(&self, rewrite: &mut Rewrite<'_>, node: Node<'_>, to: Side) {
        if self.state == Obsolete::Moved { rewrite.remove(node) } else { self.obsoletion(to).mark(rewrite, node) }
    }

    /// Takes what the source no longer sees out of its permission sets and field groups.
    fn shorten_lists(&self, project: &mut Project) {
        let contents = self.contents;
        let lists = contents.uses.own.iter().filter(|own| matches!(own.site, Site::Permission | Site::FieldGroup));
        let holders: BTreeSet<usize> = lists.map(|used| used.user.object).collect();
        for holder in holders.into_iter().filter(|holder| !contents.leaving.contains_key(&Piece::whole(*holder))) {
            project.edit(contents.object(&Piece::whole(holder)), |rewrite, node| {
                let permissions = node.property("Permissions").filter(|_| {
                    matches!(node.object_kind(), Some(ObjectKind::PermissionSet | ObjectKind::PermissionSetExtension))
                });
                permissions
                    .into_iter()
                    .for_each(|list| rewrite.remove_items(list, |item| contents.is_object_lost(item)));
                node.in_section("fieldgroups")
                    .for_each(|list| rewrite.remove_items(list, |item| contents.is_field_lost(holder, item)));
            });
        }
    }
}
