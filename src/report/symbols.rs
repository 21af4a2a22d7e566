//! What a package or project holds.

use super::{Prose, Tone};
use crate::model::text::count;
use crate::symbols::{Object, Obsolete, Symbols};

/// By kind, id and name.
pub(crate) fn sorted_objects(symbols: &Symbols) -> Vec<&Object> {
    let mut objects: Vec<&Object> = symbols.objects.iter().map(AsRef::as_ref).collect();
    objects.sort_by_key(|object| (object.kind, object.id, &object.name));
    objects
}

pub(crate) fn report(symbols: &Symbols) -> Prose {
    let (manifest, mut prose) = (&symbols.manifest, Prose::default());
    let mut row = |key: &str, value: Option<String>| {
        if let Some(value) = value {
            prose.line().faint(format_args!("{key:13}")).hang().plain(value);
        }
    };
    row("name", manifest.name.clone());
    row("publisher", manifest.publisher.clone());
    row("version", manifest.version.map(|version| version.to_string()));
    row("id", manifest.id.map(|id| id.to_string()));
    row("application", manifest.application.map(|version| version.to_string()));
    row("runtime", manifest.runtime.map(|runtime| runtime.to_string()));
    for on in &manifest.dependencies {
        let verb = if manifest.propagate_dependencies { "passes on" } else { "depends on" };
        row(verb, Some(format!("{} {}", on.name.clone().unwrap_or_else(|| on.id.to_string()), on.minimum)));
    }
    prose.heading(count(symbols.objects.len(), "object"));
    for object in sorted_objects(symbols) {
        let id = object.id.map(|id| id.to_string()).unwrap_or_default();
        let line =
            prose.indented(2).faint(format_args!("{:23}{id:>9}  ", object.kind.keyword())).hang().plain(&object.name);
        if let Some(base) = &object.extends {
            line.faint(format_args!("  extends {base}"));
        }
        if object.properties.obsolete != Obsolete::No {
            line.add(Tone::Caution, format_args!("  {}", object.properties.obsolete));
        }
    }
    for error in &symbols.unread {
        prose.gap().line().signed(Tone::Caution).plain(format_args!("not read: {error}"));
    }
    prose
}
