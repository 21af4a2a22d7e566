//! One entry of a matrix that someone adds or corrects, by the keys that they have typed.

use std::path::Path;

use toml_edit::{Array, Datetime, TableLike, Value};

use super::edit::{self, MatrixEditor, TableEditor};
use crate::disk::FileError;
use crate::model::text::same_name;
use crate::model::{Environment, Version};

/// Typed in the place of a value, it takes the key out.
const REMOVE: &str = "-";

/// The entry with its name, which is added if there is none.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Subject {
    App(String),
    Release { app: String, version: Version },
    Bug { app: String, name: String },
    Environment { customer: String, name: String },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fact {
    pub subject: Subject,
    /// Keys that are not here stay as they are.
    pub values: Vec<(&'static str, String)>,
}

/// A list's key, and what tells one of its entries from the others.
type Level<'a> = (&'static str, Vec<(&'static str, &'a str)>);

impl Subject {
    /// The way from the top of the file to it. `version` holds the text of a release's version.
    fn levels<'a>(&'a self, version: &'a mut String) -> Vec<Level<'a>> {
        let of_app = |app: &'a String| ("app", vec![("name", app.as_str())]);
        match self {
            Self::App(app) => vec![of_app(app)],
            Self::Release { app, version: number } => {
                *version = number.short();
                vec![of_app(app), ("release", vec![("version", version)])]
            }
            Self::Bug { app, name } => vec![of_app(app), ("bug", vec![("name", name)])],
            Self::Environment { customer, name } => vec![("environment", vec![("customer", customer), ("name", name)])],
        }
    }

    /// What a matrix's text has for some of its keys. `None` if it has no such entry.
    pub fn values_in(&self, text: &str, keys: &[&'static str]) -> Option<Vec<Option<String>>> {
        let (editor, mut version) = (MatrixEditor::new(text, Path::new("")).ok()?, String::new());
        let mut table: &dyn TableLike = editor.table();
        for level in self.levels(&mut version) {
            table = edit::list(table, level.0)[position_of(table, &level)?];
        }
        Some(keys.iter().map(|key| edit::text(table, key)).collect())
    }
}

impl std::fmt::Display for Subject {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::App(name) | Self::Bug { name, .. } => formatter.write_str(name),
            Self::Release { app, version } => write!(formatter, "{app} {version}"),
            Self::Environment { customer, name } => formatter.write_str(&Environment::label_of(customer, name)),
        }
    }
}

fn position_of(parent: &dyn TableLike, (list, identity): &Level<'_>) -> Option<usize> {
    let is_same = |entry: &dyn TableLike, (key, wanted): &(&str, &str)| match edit::text(entry, key) {
        Some(found) if *key == "version" => found.parse::<Version>().ok() == wanted.parse().ok(),
        Some(found) => same_name(&found, wanted),
        None => *list == "environment" && same_name(wanted, Environment::DEFAULT_NAME),
    };
    edit::list(parent, list).into_iter().position(|entry| identity.iter().all(|part| is_same(entry, part)))
}

impl Fact {
    /// A matrix's text with it. Comments, order and line endings stay.
    pub fn written_into(&self, text: &str, path: &Path) -> Result<String, FileError> {
        let (mut editor, mut version) = (MatrixEditor::new(text, path)?, String::new());
        let odd = || FileError::new(path.display(), "that entry is written in a form which cannot be edited");
        let mut entry = editor.root();
        for level in self.subject.levels(&mut version) {
            entry = find_or_add(entry, &level).ok_or_else(odd)?;
        }
        for (key, typed) in &self.values {
            match *key {
                _ if typed == REMOVE => entry
                    .find_key(|written| super::document::spells(written, key))
                    .iter()
                    .for_each(|written| entry.remove(written)),
                "apps" | "dependencies" => {
                    let mut map = entry.reborrow().child(key).ok_or_else(odd)?;
                    typed
                        .split(';')
                        .try_for_each(|item| set_version(&mut map, item.trim()))
                        .map_err(|cause| FileError::new(key, cause))?;
                }
                "commits" | "countries" => {
                    entry.set(key, typed.split([' ', ',']).filter(|item| !item.is_empty()).collect::<Array>())
                }
                "update-on" if let Ok(day) = typed.parse::<Datetime>() => entry.set(key, day),
                _ => entry.set(key, typed),
            }
        }
        Ok(editor.text())
    }
}

fn find_or_add<'d>(parent: TableEditor<'d>, level @ (list, identity): &Level<'_>) -> Option<TableEditor<'d>> {
    if let Some(position) = position_of(parent.table(), level) {
        return parent.item(list, position);
    }
    let end = edit::list(parent.table(), list).len();
    let mut entry = parent.insert_item(list, end)?;
    let is_default =
        |(key, value): &&(&str, &str)| *list == "environment" && (*key, *value) == ("name", Environment::DEFAULT_NAME);
    identity.iter().filter(|part| !is_default(part)).for_each(|(key, value)| entry.set(key, *value));
    Some(entry)
}

/// `item` is as in `Warehouse 2.0`.
fn set_version(map: &mut TableEditor<'_>, item: &str) -> Result<(), &'static str> {
    let (app, version) = item.rsplit_once(' ').ok_or("write each app with its version, as in Core 1.0; Stock 2.1")?;
    let written = map.find_key(|written| same_name(written, app.trim())).unwrap_or_else(|| app.trim().to_owned());
    if version == REMOVE {
        map.remove(&written)
    } else {
        map.put(&written, Value::from(version))
    }
    Ok(())
}
