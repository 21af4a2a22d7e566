//! Where environments go, and when.

use std::fmt::{self, Display};

use super::overview::look;
use super::{Prose, Tone};
use crate::{AppChange, Block, Date, EnvironmentPath, EnvironmentType, Stop};

/// How many environments are rendered at a time, on all cores, so that a large report is never held whole.
pub(crate) const BATCH: usize = 256;

/// When an update falls due: the day that it ships, or for a major that has shipped, the day that it is enforced.
pub(crate) fn due(stop: &Stop, today: Date) -> String {
    match stop.enforced_on {
        _ if stop.date > today => format!("from {}", stop.date),
        Some(day) if day > today => format!("by {day}"),
        Some(_) => "overdue".to_owned(),
        None => "available".to_owned(),
    }
}

/// "sandbox, DK, apps update with every minor".
pub(crate) fn traits(path: &EnvironmentPath) -> String {
    let country = path.country.map(|country| format!(", {country}")).unwrap_or_default();
    let cadence = if path.has_minor_cadence { ", apps update with every minor" } else { "" };
    format!("{}{country}{cadence}", path.kind)
}

/// "Core 1.0.0.0 → 2.0.0.0".
pub(crate) fn change(AppChange { app, from, to, .. }: &AppChange) -> impl Display {
    fmt::from_fn(move |formatter| match (from, to) {
        (Some(from), Some(to)) => write!(formatter, "{app} {from} → {to}"),
        (None, Some(to)) => write!(formatter, "{app} {to} is installed"),
        (_, None) => write!(formatter, "{app} is removed"),
    })
}

/// Items with commas between them, or some words if there are none.
fn series(items: impl Iterator<Item: Display> + Clone, if_none: &str) -> impl Display {
    fmt::from_fn(move |formatter| {
        let mut items = items.clone();
        let Some(first) = items.next() else { return formatter.write_str(if_none) };
        first.fmt(formatter)?;
        items.try_for_each(|item| formatter.write_str(", ").and_then(|()| item.fmt(formatter)))
    })
}

/// One environment's path, a line for each stop.
pub(crate) fn path(path: &EnvironmentPath, today: Date) -> Prose {
    let mut prose = Prose::default();
    let (tone, _, _, state) = look(path.state);
    prose.line().add(Tone::Strong, path.label()).faint(format_args!("  {}  ", traits(path))).add(tone, state);
    for (position, stop) in path.stops.iter().enumerate() {
        let when = if position == 0 { "today".to_owned() } else { due(stop, today) };
        let line = prose.line().plain(format_args!("  BC {:6}", stop.bc)).faint(format_args!("{when:17}")).hang();
        let installed = stop.apps.iter().map(|(app, version)| fmt::from_fn(move |to| write!(to, "{app} {version}")));
        match position {
            0 => line.plain(series(installed, "no apps are listed")),
            _ => line.plain(series(stop.changes.iter().map(change), "no change")),
        };
    }
    if let Some(Block { at, reason, consequence, .. }) = &path.blocked {
        let line = prose.indented(2).signed(Tone::Bad).add(Tone::Bad, format_args!("blocked at BC {at}: "));
        line.plain(format_args!("{reason}. {consequence}"));
    }
    notes(&mut prose, 2, path);
    prose.line();
    prose
}

pub(crate) fn notes(prose: &mut Prose, indent: usize, path: &EnvironmentPath) {
    let on_premises = (path.kind == EnvironmentType::OnPremises)
        .then_some("Nothing updates by itself on-premises: these are the upgrades to make by hand.");
    for note in on_premises.into_iter().chain(path.notes.iter().map(String::as_str)) {
        prose.indented(indent).signed(Tone::Faint).faint(note);
    }
}
