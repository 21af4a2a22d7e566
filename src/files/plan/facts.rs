//! The steps about customers and about an app's identity, as the plan file has them.

use std::path::Path;

use toml_edit::Table;

use super::values::{inline, lines, source, table, text};
use crate::files::Mistake;
use crate::files::document::{Node, each, flag, optional};
use crate::files::keys::{CustomerChangeKeys, IncompatibleKeys, InstallKeys, RenameKeys, ToAppSourceKeys};
use crate::files::releases::read_source;
use crate::model::text::word_for;
use crate::model::{Cadence, StagedFor, parse_id};
use crate::plan::steps::{Act, CustomerChange, Incompatible, Install, Rename, Step, ToAppSource};

/// `None` unless exactly one is given.
pub(super) fn only_one<T>(choices: impl IntoIterator<Item = Option<T>>) -> Option<T> {
    let mut given = choices.into_iter().flatten();
    given.next().filter(|_| given.next().is_none())
}

pub(super) fn read_customers(node: Node<'_>) -> Result<Step, Mistake> {
    let CustomerChangeKeys { customers, install, cadence, next_update } = node.keys()?;
    let acts = [
        install.map(|own| read_install(own).map(Act::Install)),
        cadence.map(|own| own.word(Cadence::WORDS).map(Act::Cadence)),
        next_update.map(|own| own.parse().map(Act::NextUpdate)),
    ];
    let act = only_one(acts).ok_or_else(|| {
        node.mistake("a step does one thing").help("give it one of install, cadence and next-update")
    })??;
    Ok(Step::Customers(CustomerChange { customers: each(Some(customers), Node::string)?, act }))
}

fn read_install(node: Node<'_>) -> Result<Install, Mistake> {
    let InstallKeys { app, version, stage_for, force_sync, once_on } = node.keys()?;
    Ok(Install {
        app: app.string()?,
        version: version.parse()?,
        stage_for: optional(stage_for, |own| own.word(StagedFor::WORDS))?,
        force_sync: flag(force_sync)?,
        once_on: optional(once_on, Node::parse)?,
    })
}

pub(super) fn customers(CustomerChange { customers, act }: &CustomerChange) -> Table {
    let (key, value) = match act {
        Act::Install(Install { app, version, stage_for, force_sync, once_on }) => {
            let install = inline([
                ("app", Some(text(app))),
                ("version", Some(text(version))),
                ("for", stage_for.map(|update| text(word_for(StagedFor::WORDS, update)))),
                ("force-sync", force_sync.then(|| true.into())),
                ("once-on", once_on.map(text)),
            ]);
            ("install", install.into())
        }
        Act::Cadence(cadence) => ("cadence", text(word_for(Cadence::WORDS, *cadence))),
        Act::NextUpdate(bc) => ("next-update", text(bc)),
    };
    table([(key, Some(value)), ("customers", Some(lines(customers.iter().map(text))))])
}

pub(super) fn read_incompatible(node: Node<'_>) -> Result<Step, Mistake> {
    let IncompatibleKeys { app, version, from } = node.keys()?;
    Ok(Step::Incompatible(Incompatible { app: app.string()?, version: version.parse()?, from: from.parse()? }))
}

pub(super) fn incompatible(Incompatible { app, version, from }: &Incompatible) -> Table {
    table([("app", Some(text(app))), ("version", Some(text(version))), ("from", Some(text(from)))])
}

pub(super) fn read_rename(node: Node<'_>) -> Result<Step, Mistake> {
    let RenameKeys { app, name, publisher, version, application } = node.keys()?;
    Ok(Step::Rename(Rename {
        app: app.string()?,
        name: optional(name, Node::string)?,
        publisher: optional(publisher, Node::string)?,
        version: optional(version, Node::parse)?,
        application: optional(application, Node::parse)?,
    }))
}

pub(super) fn rename(Rename { app, name, publisher, version, application }: &Rename) -> Table {
    table([
        ("app", Some(text(app))),
        ("name", name.as_ref().map(text)),
        ("publisher", publisher.as_ref().map(text)),
        ("version", version.map(text)),
        ("application", application.map(text)),
    ])
}

pub(super) fn read_to_appsource(node: Node<'_>) -> Result<Step, Mistake> {
    let ToAppSourceKeys { app, name, id, ids, version, application, source } = node.keys()?;
    Ok(Step::ToAppSource(ToAppSource {
        app: app.string()?,
        name: optional(name, Node::string)?,
        id: optional(id, |own| own.parse_with(parse_id))?,
        ids: optional(ids, Node::parse)?,
        version: optional(version, Node::parse)?,
        application: optional(application, Node::parse)?,
        source: optional(source, read_source)?,
    }))
}

pub(super) fn to_appsource(request: &ToAppSource, folder: &Path) -> Table {
    table([
        ("app", Some(text(&request.app))),
        ("name", request.name.as_ref().map(text)),
        ("id", request.id.map(text)),
        ("ids", request.ids.map(text)),
        ("version", request.version.map(text)),
        ("application", request.application.map(text)),
        ("source", request.source.as_ref().and_then(|own| source(own, folder))),
    ])
}
