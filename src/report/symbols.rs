//! What a package or project holds.

use super::{Prose, Tone};
use crate::Contents;
use crate::model::text::count;

pub(crate) fn report(contents: &Contents) -> Prose {
    let mut prose = Prose::default();
    let mut row = |key: &str, value: Option<String>| {
        if let Some(value) = value {
            prose.line().faint(format_args!("{key:13}")).hang().plain(value);
        }
    };
    row("name", contents.name.clone());
    row("publisher", contents.publisher.clone());
    row("version", contents.version.map(|version| version.to_string()));
    row("id", contents.id.clone());
    row("application", contents.application.map(|version| version.to_string()));
    row("runtime", contents.runtime.clone());
    for on in &contents.dependencies {
        let verb = if contents.propagates_dependencies { "passes on" } else { "depends on" };
        row(verb, Some(format!("{} {}", on.name.as_ref().unwrap_or(&on.id), on.version)));
    }
    prose.heading(count(contents.objects.len(), "object"));
    for object in &contents.objects {
        let id = object.id.map(|id| id.to_string()).unwrap_or_default();
        let line =
            prose.indented(2).faint(format_args!("{:23}{id:>9}  ", object.kind.keyword())).hang().plain(&object.name);
        if let Some(base) = &object.extends {
            line.faint(format_args!("  extends {base}"));
        }
        if let Some(state) = &object.obsolete_state {
            line.add(Tone::Caution, format_args!("  {state}"));
        }
    }
    for finding in &contents.findings {
        prose.gap().line().signed(Tone::Caution).plain(&finding.message);
    }
    prose
}
