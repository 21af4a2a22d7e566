//! TOML values as the plan file writes them.

use std::fmt::Display;
use std::path::Path;

use toml_edit::{Array, InlineTable, Item, Table, Value};

use crate::disk::relative_to;
use crate::model::text::is_unprintable;
use crate::model::{FeedPackage, Source};

/// A string value. Characters that would steer a terminal are written as escapes, which keeps them and defuses them.
pub(super) fn text(value: impl Display) -> Value {
    let text = value.to_string();
    if !text.contains(|character| is_unprintable(character) && character != '\n') {
        return text.into();
    }
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if is_unprintable(character) => format!("\\u{:04X}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>()).parse().unwrap_or_else(|_| text.into())
}

pub(super) fn texts(values: impl IntoIterator<Item = impl Display>) -> Value {
    values.into_iter().map(text).collect::<Array>().into()
}

/// A list with one item on each line.
pub(super) fn lines(values: impl IntoIterator<Item = impl Into<Value>>) -> Value {
    let mut array = Array::new();
    values.into_iter().for_each(|value| array.push_formatted(value.into().decorated("\n    ", "")));
    if !array.is_empty() {
        array.set_trailing_comma(true);
        array.set_trailing("\n");
    }
    array.into()
}

/// The keys that have a value.
pub(super) fn inline<const N: usize>(entries: [(&str, Option<Value>); N]) -> InlineTable {
    entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

pub(super) fn table<const N: usize>(entries: [(&str, Option<Value>); N]) -> Table {
    entries.into_iter().filter_map(|(key, value)| Some((key, Item::Value(value?)))).collect()
}

pub(super) fn source(source: &Source, folder: &Path) -> Option<Value> {
    let relative = |path: &Path| Some(text(relative_to(path, folder)));
    match source {
        Source::Path(path) => relative(path),
        Source::Zip { archive, entry } => {
            Some(inline([("zip", relative(archive)), ("path", Some(text(entry)))]).into())
        }
        Source::Git { repository, reference, path } => Some(
            inline([("git", relative(repository)), ("ref", Some(text(reference))), ("path", Some(text(path)))]).into(),
        ),
        Source::Feed(FeedPackage { feed, id, version }) => Some(
            inline([("feed", Some(text(feed))), ("package", Some(text(id))), ("version", Some(text(version)))]).into(),
        ),
        // Only a matrix holds AL in place; a step's own AL is its sketch.
        Source::Inline { .. } => None,
    }
}
