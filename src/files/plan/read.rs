//! Reads a plan's steps. Of its results only the verdicts are read, to tell whether they still hold.

use jiff::civil::Date;

use super::{Origin, StoredPlan};
use crate::files::document::{Document, Node, each, optional};
use crate::files::releases::{read_countries, read_source};
use crate::files::{Mistake, keys};
use crate::model::Version;
use crate::plan::sketch::{Action, Edit, Part, Symbol};
use crate::plan::{Move, MoveItem, Step, Submission};
use crate::symbols::ObjectKind;

pub(crate) fn read_plan(document: &Document<'_>) -> Result<StoredPlan, Mistake> {
    let root = document.root();
    let [_format, head, steps, _results] = root.fields(&keys::PLAN)?;
    let head = root.required(head, "plan")?;
    let [matrix, import, demo, fingerprint, today, horizon, defines] = head.fields(&keys::PLAN_HEAD)?;
    let origin = match (matrix, import, demo) {
        (Some(matrix), None, None) => Origin::File(matrix.path()?),
        (None, Some(_), None) => Origin::Import(each(import, Node::path)?),
        (None, None, Some(day)) => Origin::Demo(read_date(day)?),
        _ => {
            return Err(head
                .mistake("a plan builds on one matrix")
                .help("write matrix = \"releases.toml\" under [plan]"));
        }
    };
    let (steps, verdicts) = each(steps, read_step)?.into_iter().unzip();
    Ok(StoredPlan {
        origin,
        fingerprint: optional(fingerprint, Node::string)?,
        today: optional(today, read_date)?,
        horizon: optional(horizon, Node::parse)?,
        defines: each(defines, Node::string)?,
        steps,
        verdicts,
    })
}

fn read_date(node: Node<'_>) -> Result<Date, Mistake> {
    node.text()?.parse().map_err(|_| node.mistake("this is not a date").help("write it as 2026-12-20"))
}

fn read_step(node: Node<'_>) -> Result<(Step, Option<String>), Mistake> {
    let [release, moving, result] = node.fields(&keys::STEP)?;
    let step = match (release, moving) {
        (Some(release), None) => Step::Release(read_submission(release)?),
        (None, Some(moving)) => Step::Move(read_move(moving)?),
        _ => {
            return Err(node
                .mistake("a step is one release or one move")
                .help("give it [step.release] or [step.move]"));
        }
    };
    Ok((step, optional(result.and_then(|result| result.get("verdict")), Node::string)?))
}

fn read_submission(node: Node<'_>) -> Result<Submission, Mistake> {
    let [app, version, application, countries, source, fixes, sketch] = node.fields(&keys::SUBMISSION)?;
    Ok(Submission {
        app: node.required(app, "app")?.string()?,
        version: node.required(version, "version")?.parse()?,
        application: node.required(application, "application")?.parse_with(Version::parse_application)?,
        countries: optional(countries, |_| read_countries(countries))?,
        source: optional(source, read_source)?,
        sketch: optional(sketch, |_| each(sketch, read_edit))?,
        fixes: optional(fixes, Node::parse)?,
    })
}

fn read_edit(node: Node<'_>) -> Result<Edit, Mistake> {
    let [action, kind, object, members @ .., al] = node.fields(&keys::EDIT)?;
    let action = match node.required(action, "action")?.word(&Action::all().map(|action| (action.word(), action)))? {
        Action::Add(_) => Action::Add(node.required(al, "al")?.verbatim()?.to_owned()),
        other => other,
    };
    let mut named = Part::ALL.into_iter().zip(members).filter_map(|(part, name)| Some((part, name?)));
    let (member, another) = (named.next(), named.next());
    if let Some((_, another)) = another {
        return Err(another.mistake("an edit changes one member").help("give the other an edit of its own"));
    }
    let symbol = Symbol {
        kind: node.required(kind, "kind")?.word(ObjectKind::WORDS)?,
        object: node.required(object, "object")?.verbatim()?.to_owned(),
        member: member.map(|(part, name)| name.verbatim().map(|name| (part, name.to_owned()))).transpose()?,
    };
    Ok(Edit { action, symbol })
}

fn read_move(node: Node<'_>) -> Result<Move, Mistake> {
    let [from, into, is_new_app, items, application, pending, propagate, link] = node.fields(&keys::MOVE)?;
    let flag = |field| optional(field, Node::boolean).map(Option::unwrap_or_default);
    Ok(Move {
        from: node.required(from, "from")?.string()?,
        into: node.required(into, "into")?.string()?,
        is_new_app: flag(is_new_app)?,
        items: each(Some(node.required(items, "tables")?), read_item)?,
        application: optional(application, Node::parse)?,
        pending_application: optional(pending, Node::parse)?,
        propagate: flag(propagate)?,
        link: flag(link)?,
    })
}

fn read_item(node: Node<'_>) -> Result<MoveItem, Mistake> {
    if !node.is_table() {
        return Ok(MoveItem { table: node.string()?, fields: Vec::new() });
    }
    let [table, fields] = node.fields(&keys::MOVE_ITEM)?;
    Ok(MoveItem { table: node.required(table, "table")?.string()?, fields: each(fields, Node::string)? })
}
