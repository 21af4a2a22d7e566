//! Where environments go, and when.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use super::{Prose, Tone, findings};
use crate::model::text::{count, list};
use crate::{AppChange, Block, Date, EnvironmentPath, EnvironmentType, Finding, Planner, Severity, Stop};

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
    prose.line().add(Tone::Strong, path.label()).faint(format_args!("  {}", traits(path)));
    for (position, stop) in path.stops.iter().enumerate() {
        let when = if position == 0 { "today".to_owned() } else { due(stop, today) };
        let line = prose.line().plain(format_args!("  BC {:6}", stop.bc)).faint(format_args!("{when:17}")).hang();
        let installed = stop.apps.iter().map(|(app, version)| fmt::from_fn(move |to| write!(to, "{app} {version}")));
        match position {
            0 => line.plain(series(installed, "no apps")),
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
        .then_some("Nothing updates by itself on-premises: this is the path to take.");
    for note in on_premises.into_iter().chain(path.notes.iter().map(String::as_str)) {
        prose.indented(indent).signed(Tone::Faint).faint(note);
    }
}

/// What follows all the paths: who is blocked, the most urgent first, and what the paths are subject to.
pub(crate) fn summary(planner: &Planner, of_paths: &[Finding], of_plan: &[Finding]) -> Prose {
    let (mut prose, environments) = (Prose::default(), planner.paths().len());
    let blocked: Vec<EnvironmentPath> = planner.blocked().collect();
    let all = format!("{} up to BC {}", count(environments, "environment"), planner.horizon());
    let warnings: BTreeSet<&str> =
        of_paths.iter().filter(|finding| finding.severity == Severity::Warning).map(|finding| finding.code).collect();
    let is_in_doubt = !warnings.is_empty() || !of_plan.is_empty() || planner.uncompiled_paths() > 0;
    match blocked.len() {
        _ if environments == 0 => {
            prose.line().plain("The matrix has no environments. `bcplan import` reads customer lists.")
        }
        0 if let unknown @ 1.. = planner.paths_with_unknown_apps() => prose
            .line()
            .signed(Tone::Caution)
            .add(Tone::Strong, format_args!("{all}, {unknown} not checked, since their apps are unknown")),
        0 => prose
            .line()
            .signed(if is_in_doubt { Tone::Caution } else { Tone::Good })
            .add(Tone::Strong, format_args!("{all}, none blocked")),
        number => prose.line().signed(Tone::Bad).add(Tone::Strong, format_args!("{all}, {number} blocked")),
    };
    for (path, block) in blocked.iter().filter_map(|path| Some((path, path.blocked.as_ref()?))) {
        let when = block.enforced_on.map_or_else(|| "never enforced".to_owned(), |day| format!("enforced {day}"));
        let line = prose.indented(2).faint(format_args!("{when:21}")).hang();
        line.plain(format_args!("{} at BC {}, by {}", path.label(), block.at, list(&block.apps)));
    }
    if let unchecked @ 1.. = planner.unchecked_paths() {
        let paths = count(unchecked, "path");
        prose.line().signed(Tone::Caution).plain(format_args!(
            "On {paths}, whether the data survives each update is not checked: symbols are missing."
        ));
    }
    if let at_risk @ 1.. = planner.paths_at_risk() {
        let line = prose.line().signed(Tone::Caution);
        line.plain(format_args!("{} at risk at a later update.", count(at_risk, "environment")));
    }
    if !blocked.is_empty() || planner.paths_at_risk() > 0 {
        prose.line().add(Tone::Accent, "→ ").hang().plain("`bcplan unblock` simulates a way out for each.");
    }
    if let unchecked @ 1.. = planner.uncompiled_paths() {
        let line = prose.line().signed(Tone::Caution);
        line.plain(format_args!(
            "On {}, whether each app still compiles is not checked in full. ",
            count(unchecked, "path")
        ));
        line.plain("It takes the apps' source, and Microsoft's symbols: `bcplan fetch` brings them.");
    }
    if !warnings.is_empty() {
        prose
            .line()
            .signed(Tone::Caution)
            .plain(format_args!("The notes above hold warnings ({}). `bcplan check` lists them.", list(warnings)));
    }
    of_plan.iter().for_each(|finding| findings::add(&mut prose, finding));
    prose
}
