//! Writes a plan. The same matrix, steps and day always give the same text.

use std::fmt::Display;
use std::path::Path;

use toml_edit::{Array, ArrayOfTables, DocumentMut, InlineTable, Item, Table, Value};

use super::{Origin, fingerprint, results};
use crate::disk::relative_to;
use crate::files::document::FORMAT;
use crate::model::Source;
use crate::model::text::is_unprintable;
use crate::plan::sketch::Edit;
use crate::plan::{Move, MoveItem, Scenario, Step, Submission};

const HEADING: &str = "\
# A release plan. `bcplan THIS-FILE` replays its steps on the matrix as it is then.
# The results are for people to read: editing them changes nothing.
";

/// The text of a plan that will be kept in `folder`.
pub(crate) fn write_plan(scenario: &Scenario, origin: &Origin, folder: &Path) -> String {
    let mut document = DocumentMut::new();
    document["format"] = i64::from(FORMAT).into();
    document["plan"] = head(scenario, origin, folder).into();
    let steps = scenario.stages().iter().map(|stage| {
        let mut table = Table::new();
        match &stage.step {
            Step::Release(submission) => table["release"] = release(submission, folder).into(),
            Step::Move(request) => table["move"] = moving(request).into(),
        }
        table["result"] = results::of_stage(stage).into();
        table
    });
    document["step"] = steps.collect::<ArrayOfTables>().into();
    document["result"] = results::of_plan(scenario).into();
    format!("{HEADING}{document}")
}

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

fn head(scenario: &Scenario, origin: &Origin, folder: &Path) -> Table {
    let settings = &scenario.settings;
    let (key, origin) = match origin {
        Origin::File(path) => ("matrix", text(relative_to(path, folder))),
        Origin::Import(paths) => ("import", texts(paths.iter().map(|path| relative_to(path, folder)))),
        Origin::Demo(day) => ("demo", text(day)),
    };
    let defines = settings.library.defines();
    table([
        (key, Some(origin)),
        ("fingerprint", Some(text(fingerprint(&scenario.baseline().world.matrix)))),
        ("today", Some(text(settings.today))),
        ("to", settings.horizon.map(text)),
        ("define", (!defines.is_empty()).then(|| texts(defines))),
    ])
}

fn release(submission: &Submission, folder: &Path) -> Table {
    table([
        ("app", Some(text(&submission.app))),
        ("version", Some(text(submission.version))),
        ("application", Some(text(submission.application))),
        ("countries", submission.countries.as_ref().map(texts)),
        ("source", submission.source.as_ref().and_then(|own| source(own, folder))),
        ("fixes", submission.fixes.as_ref().map(text)),
        ("sketch", submission.sketch.as_ref().map(|edits| lines(edits.iter().map(edit)))),
    ])
}

fn source(source: &Source, folder: &Path) -> Option<Value> {
    let relative = |path: &Path| Some(text(relative_to(path, folder)));
    match source {
        Source::Path(path) => relative(path),
        Source::Zip { archive, entry } => {
            Some(inline([("zip", relative(archive)), ("path", Some(text(entry)))]).into())
        }
        Source::Git { repository, reference, path } => Some(
            inline([("git", relative(repository)), ("ref", Some(text(reference))), ("path", Some(text(path)))]).into(),
        ),
        // Only a matrix holds AL in place; a step's own AL is its sketch.
        Source::Inline { .. } => None,
    }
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
    let flag = |is_set: bool| is_set.then(|| true.into());
    table([
        ("from", Some(text(&request.from))),
        ("into", Some(text(&request.into))),
        ("new-app", flag(request.is_new_app)),
        ("tables", Some(request.items.iter().map(item).collect::<Array>().into())),
        ("application", request.application.map(text)),
        ("pending-application", request.pending_application.map(text)),
        ("propagate", flag(request.propagate)),
        ("link", flag(request.link)),
    ])
}
