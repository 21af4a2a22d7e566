//! Each kind of step, as the plan file has it.

use std::path::Path;

use toml_edit::{Array, InlineTable, Table};

use super::facts::{self, only_one};
use super::values::{inline, lines, source, table, text, texts};
use crate::al::ObjectKind;
use crate::files::Mistake;
use crate::files::document::{Node, each, flag, optional};
use crate::files::keys::{EditKeys, MoveItemKeys, MoveKeys, StepKeys, SubmissionKeys};
use crate::files::releases::{read_countries, read_source};
use crate::model::Version;
use crate::plan::steps::sketch::{Edit, EditAction, Part, Symbol};
use crate::plan::steps::{Move, MoveItem, Step, Submission};

/// The key that a step goes under, and its table.
pub(super) fn write_step(step: &Step, folder: &Path) -> (&'static str, Table) {
    match step {
        Step::Release(submission) => ("release", release(submission, folder)),
        Step::Move(request) => ("move", moving(request)),
        Step::Customers(change) => ("environment", facts::customers(change)),
        Step::Incompatible(mark) => ("incompatible", facts::incompatible(mark)),
        Step::Rename(rename) => ("rename", facts::rename(rename)),
        Step::ToAppSource(request) => ("to-appsource", facts::to_appsource(request, folder)),
    }
}

/// A step, and the verdict that was written down for it.
pub(super) fn read_step(node: Node<'_>) -> Result<(Step, Option<String>), Mistake> {
    let StepKeys { release, moving, environment, incompatible, rename, to_appsource, result } = node.keys()?;
    let kinds = [
        release.map(|own| read_submission(own).map(Step::Release)),
        moving.map(|own| read_move(own).map(Step::Move)),
        environment.map(facts::read_customers),
        incompatible.map(facts::read_incompatible),
        rename.map(facts::read_rename),
        to_appsource.map(facts::read_to_appsource),
    ];
    let step = only_one(kinds).ok_or_else(|| {
        node.mistake("a step does one thing").help(
            "give it one of release, move, environment, incompatible, rename and to-appsource, as in [step.release]",
        )
    })??;
    Ok((step, optional(result.and_then(|result| result.get("verdict")), Node::string)?))
}

fn read_submission(node: Node<'_>) -> Result<Submission, Mistake> {
    let SubmissionKeys { app, version, application, countries, dependencies, source, fixes, sketch, force_sync } =
        node.keys()?;
    let needs =
        |table: Node<'_>| table.entries()?.map(|entry| Ok((entry.key.to_owned(), entry.value.parse()?))).collect();
    Ok(Submission {
        dependencies: optional(dependencies, needs)?.unwrap_or_default(),
        app: app.string()?,
        version: version.parse()?,
        application: application.parse_with(Version::parse_application)?,
        countries: optional(countries, |_| read_countries(countries))?,
        source: optional(source, read_source)?,
        sketch: optional(sketch, |_| each(sketch, read_edit))?,
        fixes: optional(fixes, Node::parse)?,
        force_sync: flag(force_sync)?,
    })
}

fn read_edit(node: Node<'_>) -> Result<Edit, Mistake> {
    let EditKeys { action, kind, object, field, value, procedure, element, al } = node.keys()?;
    let action = match action.word(&EditAction::all().map(|action| (action.word(), action)))? {
        EditAction::Add(_) => EditAction::Add(node.required(al, "al")?.verbatim()?.to_owned()),
        other => other,
    };
    let members = [(Part::Field, field), (Part::Value, value), (Part::Procedure, procedure), (Part::Element, element)];
    let mut named = members.into_iter().filter_map(|(part, name)| Some((part, name?)));
    let (member, another) = (named.next(), named.next());
    if let Some((_, another)) = another {
        return Err(another.mistake("an edit changes one member").help("give the other an edit of its own"));
    }
    let symbol = Symbol {
        kind: kind.word(ObjectKind::WORDS)?,
        object: object.verbatim()?.to_owned(),
        member: member.map(|(part, name)| name.verbatim().map(|name| (part, name.to_owned()))).transpose()?,
    };
    Ok(Edit { action, symbol })
}

fn read_move(node: Node<'_>) -> Result<Move, Mistake> {
    let MoveKeys { from, into, new_app, tables, application, pending_application, propagate, link, take_users } =
        node.keys()?;
    Ok(Move {
        from: from.string()?,
        into: into.string()?,
        is_new_app: flag(new_app)?,
        items: each(Some(tables), read_item)?,
        application: optional(application, Node::parse)?,
        pending_application: optional(pending_application, Node::parse)?,
        propagate: flag(propagate)?,
        link: flag(link)?,
        takes_users: flag(take_users)?,
    })
}

fn read_item(node: Node<'_>) -> Result<MoveItem, Mistake> {
    if !node.is_table() {
        return Ok(MoveItem { table: node.string()?, fields: Vec::new() });
    }
    let MoveItemKeys { table, fields } = node.keys()?;
    Ok(MoveItem { table: table.string()?, fields: each(fields, Node::string)? })
}

fn release(submission: &Submission, folder: &Path) -> Table {
    let needs: InlineTable =
        submission.dependencies.iter().map(|(app, minimum)| (app.as_str(), text(minimum))).collect();
    table([
        ("app", Some(text(&submission.app))),
        ("version", Some(text(submission.version))),
        ("application", Some(text(submission.application))),
        ("countries", submission.countries.as_ref().map(texts)),
        ("dependencies", (!needs.is_empty()).then(|| needs.into())),
        ("source", submission.source.as_ref().and_then(|own| source(own, folder))),
        ("fixes", submission.fixes.as_ref().map(text)),
        ("sketch", submission.sketch.as_ref().map(|edits| lines(edits.iter().map(edit)))),
        ("force-sync", submission.force_sync.then(|| true.into())),
    ])
}

fn edit(edit @ Edit { action, symbol }: &Edit) -> InlineTable {
    let (part, member) = symbol.member.as_ref().map(|(part, name)| (part.word(), text(name))).unzip();
    inline([
        ("action", Some(text(action.word()))),
        ("kind", Some(text(symbol.kind))),
        ("object", Some(text(&symbol.object))),
        (part.unwrap_or_default(), member),
        ("al", edit.al().map(text)),
    ])
}

fn moving(request: &Move) -> Table {
    let item = |item: &MoveItem| match &item.fields[..] {
        [] => text(&item.table),
        fields => inline([("table", Some(text(&item.table))), ("fields", Some(texts(fields)))]).into(),
    };
    let if_set = |is_set: bool| is_set.then(|| true.into());
    table([
        ("from", Some(text(&request.from))),
        ("into", Some(text(&request.into))),
        ("new-app", if_set(request.is_new_app)),
        ("tables", Some(request.items.iter().map(item).collect::<Array>().into())),
        ("application", request.application.map(text)),
        ("pending-application", request.pending_application.map(text)),
        ("propagate", if_set(request.propagate)),
        ("link", if_set(request.link)),
        ("take-users", if_set(request.takes_users)),
    ])
}
