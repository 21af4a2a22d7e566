//! What each edit of a sketch does to the source.

use std::sync::Arc;

use super::Neighbours;
use super::model::{self, declare};
use crate::al::{Kind, Node, is_same_name};
use crate::model::Version;
use crate::plan::steps::error::{EditFault, StepError};
use crate::plan::steps::obsolete::Obsoletion;
use crate::project::{AlText, Gap, Project, Rewrite, file_name};
use crate::symbols::{Object, Symbols, al_text};
use crate::what_if::{Edit, EditAction, Part, Symbol};

impl Edit {
    /// `version` is the release that it is part of.
    pub(in crate::plan::steps) fn apply(
        &self,
        project: &mut Project,
        version: Version,
        neighbours: &Neighbours,
    ) -> Result<(), StepError> {
        let (Symbol { kind, object: name, member }, before) = (&self.symbol, Arc::clone(&project.symbols));
        let fail = |fault: EditFault| StepError::CannotEdit(Box::new(self.clone()), fault);
        let (own, none) = (before.find(*kind, name), Symbols::default());
        let (model, side): (Option<Object>, &Symbols) = match &self.action {
            EditAction::Add(al) => {
                let owner = member.as_ref().map(|_| own.ok_or_else(|| fail(EditFault::NoSuchObject)));
                let declared = declare(al, owner.transpose()?)?;
                let is_it = declared.answers_to(*kind, name) && self.symbol.is_part_of(&declared);
                (Some(is_it.then_some(declared).ok_or_else(|| fail(EditFault::DeclaresSomethingElse))?), &none)
            }
            EditAction::Backport => {
                let next = neighbours.next.as_deref().ok_or_else(|| fail(EditFault::NoNextVersion))?;
                let model = next.find(*kind, name).filter(|model| self.symbol.is_part_of(model));
                (Some(model.ok_or_else(|| fail(EditFault::NotInNextVersion))?.clone()), next)
            }
            EditAction::Restore => {
                let previous = neighbours.previous.as_deref().ok_or_else(|| fail(EditFault::NoPreviousVersion))?;
                (previous.find(*kind, name).cloned(), previous)
            }
            _ if !self.symbol.is_in(&before) => return Err(fail(EditFault::NotInBase)),
            EditAction::Remove => (None, &none),
            EditAction::Internal if !self.symbol.can_be_internal() => return Err(fail(EditFault::CannotBeInternal)),
            EditAction::Obsolete | EditAction::Internal => {
                own.into_iter()
                    .for_each(|own| project.edit(own, |rewrite, node| self.restrict(rewrite, node, version)));
                return Ok(());
            }
        };
        let text = model.as_ref().map(AlText::of);
        project.inherit_gap(
            text.as_ref()
                .filter(|own| own.is_declarations())
                .map(|own| Gap::NoSource(own.tree.file.name.file().into())),
        );
        let model = text.as_ref().zip(model.as_ref()).and_then(|(text, model)| Some((text, text.object(model)?)));
        match (member, own) {
            (Some(_), None) => return Err(fail(EditFault::NotInBase)),
            (Some((part, name)), Some(own)) => {
                project.edit(own, |rewrite, node| copy_member(rewrite, node, (*part, name), model, [side, &before]));
            }
            (None, _) => copy_object(project, &self.symbol, own, model),
        }
        check_ids(&project.symbols, &self.symbol).map_err(fail)
    }

    fn restrict(&self, rewrite: &mut Rewrite<'_>, object: Node<'_>, version: Version) {
        let nodes: Vec<Node<'_>> = match &self.symbol.member {
            Some((part, name)) => part.paths_in(object, name).into_iter().filter_map(|mut path| path.pop()).collect(),
            None => vec![object],
        };
        for node in nodes {
            match (&self.action, node.kind()) {
                (EditAction::Obsolete, _) => Obsoletion::of_sketch(version).mark(rewrite, node),
                (_, Kind::Procedure) if node.head().is("local") => {}
                (_, Kind::Procedure) => rewrite.set_access(node, "internal"),
                _ => rewrite.set_property(node, "Access", "Internal"),
            }
        }
    }
}

/// Makes an object that of `model`, or deletes it if there is none.
fn copy_object(project: &mut Project, symbol: &Symbol, own: Option<&Object>, model: Option<(&AlText, Node<'_>)>) {
    let open = own.and_then(|own| project.open(own));
    own.into_iter().for_each(|own| project.edit(own, |rewrite, node| rewrite.remove(node)));
    let Some((text, node)) = model else { return };
    let (al, name) = (format!("{}\n", model::only(text, node).trim()), file_name(symbol.kind, &symbol.object));
    let relative = project.symbols.of_kind(symbol.kind).chain(project.symbols.objects.iter().map(Arc::as_ref)).next();
    let path = match (open, relative.and_then(|relative| project.open(relative))) {
        (Some(open), _) if open.objects().count() == 1 => open.path,
        (Some(near), _) | (None, Some(near)) => near.beside(&name),
        (None, None) => name,
    };
    project.add(&project.free_path(&path), &al, text);
}

/// Makes the members of a name in `object` those of `model`, which may have none.
fn copy_member(
    rewrite: &mut Rewrite<'_>,
    object: Node<'_>,
    (part, name): (Part, &str),
    model: Option<(&AlText, Node<'_>)>,
    sides: [&Symbols; 2],
) {
    let old: Vec<Node<'_>> = part.paths_in(object, name).into_iter().filter_map(|mut path| path.pop()).collect();
    old.iter().for_each(|node| rewrite.remove(*node));
    let Some((text, model)) = model else { return };
    let mut usings: Vec<String> = Vec::new();
    for path in part.paths_in(model, name) {
        let Some((&member, around)) = path.split_last() else { continue };
        let al = Rewrite::new(text).declaration(member);
        usings.extend(model::usings(text, member, sides));
        match old.first() {
            Some(old) => rewrite.insert_before(*old, &al),
            None => insert_within(rewrite, object, (text, around), al),
        }
    }
    usings.sort();
    usings.dedup();
    usings.retain(|line| rewrite.text.usings().all(|using| !using.text().eq_ignore_ascii_case(line)));
    usings.iter().for_each(|line| rewrite.add_using(line));
}

/// Adds a member where its model has it, with the blocks around it that `parent` lacks.
fn insert_within(rewrite: &mut Rewrite<'_>, parent: Node<'_>, (text, around): (&AlText, &[Node<'_>]), al: String) {
    let Some((outer, inner)) = around.split_first() else { return rewrite.insert_last(parent, &al) };
    let is_same = |own: &Node<'_>| own.is_block(outer.head().text()) && is_same_name(&own.name(), &outer.name());
    if let Some(own) = parent.declarations().find(is_same) {
        return insert_within(rewrite, own, (text, inner), al);
    }
    let heading = |node: Node<'_>| {
        text.text()[node.span().start..node.inside().map_or(node.span().end, |inside| inside.start - 1)].trim()
    };
    let al = around.iter().rfold(al.trim_start().to_owned(), |inside, node| al_text::block(heading(*node), &[inside]));
    // AL wants properties first, then fields or layout, then the other sections, and code last.
    let is_first_section = outer.is_block("fields") || outer.is_block("layout");
    match parent
        .declarations()
        .find(|declaration| declaration.is_code() || (is_first_section && declaration.kind() == Kind::Block))
    {
        Some(next) => rewrite.insert_before(next, &al),
        None => rewrite.insert_last(parent, &al),
    }
}

/// The compiler would refuse these before anything else.
fn check_ids(symbols: &Symbols, symbol: &Symbol) -> Result<(), EditFault> {
    let Some(object) = symbols.find(symbol.kind, &symbol.object) else { return Ok(()) };
    let ids = object.fields.iter().map(|field| (field.id, &field.name));
    let mut ids: Vec<(u32, &String)> =
        ids.chain(object.values.iter().map(|value| (value.ordinal, &value.name))).collect();
    ids.sort();
    if let Some([(id, first), (_, second)]) = ids.array_windows().find(|[left, right]| left.0 == right.0) {
        return Err(EditFault::MemberIdTaken { id: *id, names: [first, second].map(|name| name.to_string()) });
    }
    match symbols
        .of_kind(object.kind)
        .find(|other| other.id.is_some() && other.id == object.id && other.name != object.name)
    {
        Some(other) => Err(EditFault::ObjectIdTaken(other.to_string())),
        None => Ok(()),
    }
}
