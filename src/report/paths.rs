//! Where environments go, when, and why.

use std::fmt::{self, Display};

use jiff::civil::Date;

use super::impact::{Impact, explained};
use super::{Prose, Tone};
use crate::model::text::{capitalized, count, list, word_for};
use crate::model::{AppKey, Environment, EnvironmentType, Matrix, Version};
use crate::plan::offers::standings;
use crate::plan::{Parting, Route, Scenario, Stop};

/// When an update falls due: the day that it ships, or for a major that has shipped, the day that it is enforced.
pub(crate) fn due(environment: &Environment, stop: &Stop, today: Date) -> String {
    let ships = stop.bc.date();
    match stop.enforced_on(environment) {
        _ if ships > today => format!("from {ships}"),
        Some(day) if day > today => format!("by {day}"),
        Some(_) => "overdue".to_owned(),
        None => "available".to_owned(),
    }
}

/// "sandbox, DK, updates apps with every minor".
pub(crate) fn traits(environment: &Environment) -> String {
    let country = environment.country.map(|country| format!(", {country}")).unwrap_or_default();
    let cadence =
        if environment.cadence == crate::model::Cadence::Minor { ", apps update with every minor" } else { "" };
    format!("{}{country}{cadence}", word_for(EnvironmentType::WORDS, environment.kind))
}

/// "Core 1.0.0.0 → 2.0.0.0".
fn change<'a>(matrix: &'a Matrix, app: AppKey, before: &Stop, after: &Stop) -> impl Display + use<'a> {
    let (name, old, new) = (&matrix[app].name, before.apps.get(app), after.apps.get(app));
    fmt::from_fn(move |formatter| match (old, new) {
        (Some(old), Some(new)) => {
            name_and_version(formatter, name, old)?;
            name_and_version(formatter, " →", new)
        }
        (None, Some(new)) => write!(formatter, "{name} {new} is installed"),
        (_, None) => write!(formatter, "{name} is removed"),
    })
}

/// Without `write!`, whose own work would be a good part of a large report's.
fn name_and_version(formatter: &mut fmt::Formatter<'_>, name: &str, version: Version) -> fmt::Result {
    formatter.write_str(name)?;
    formatter.write_str(" ")?;
    version.fmt(formatter)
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

const ON_PREMISES: &str = "Nothing updates by itself on-premises: this is the path to take.";

/// One environment's path, a line for each stop.
pub(crate) fn route(matrix: &Matrix, environment: &Environment, route: &Route, today: Date) -> Prose {
    let mut prose = Prose::default();
    prose.line().add(Tone::Strong, environment.label()).faint(format_args!("  {}", traits(environment)));
    let mut stop_line = |stop: &Stop, when: &str, what: &dyn Display| {
        prose.line().plain(format_args!("  BC {:6}", stop.bc)).faint(format_args!("{when:17}")).hang().plain(what);
    };
    let installed =
        route.today.apps.iter().map(|(app, version)| {
            fmt::from_fn(move |formatter| name_and_version(formatter, &matrix[app].name, version))
        });
    stop_line(&route.today, "today", &series(installed, "no apps"));
    for (before, after) in route.steps() {
        let changes = after.changes.iter().map(|(app, _)| change(matrix, *app, before, after));
        stop_line(after, &due(environment, after, today), &series(changes, "no change"));
    }
    if let Some(blocked) = &route.blocked {
        let line =
            prose.indented(2).signed(Tone::Bad).add(Tone::Bad, format_args!("blocked at BC {}: ", blocked.attempt.bc));
        line.plain(format_args!("{}. {}", blocked.describe(matrix), route.enforcement(matrix, environment)));
    }
    notes(&mut prose, 2, matrix, environment, route);
    prose.line();
    prose
}

fn notes(prose: &mut Prose, indent: usize, matrix: &Matrix, environment: &Environment, route: &Route) {
    let on_premises = (environment.kind == EnvironmentType::OnPremises).then(|| ON_PREMISES.to_owned());
    for note in on_premises.into_iter().chain(route.notes.iter().map(|note| note.describe(matrix))) {
        prose.indented(indent).signed(Tone::Faint).faint(note);
    }
}

/// What follows all the paths: who is blocked, the most urgent first.
pub(crate) fn summary(scenario: &Scenario) -> Prose {
    let (matrix, fleet, mut prose) = (scenario.matrix(), scenario.fleet(), Prose::default());
    let blocked = fleet.blocked(matrix);
    let all = format!("{} up to BC {}", count(matrix.environments.len(), "environment"), fleet.horizon);
    match blocked.len() {
        _ if matrix.environments.is_empty() => {
            prose.line().plain("The matrix has no environments. `bcplan import` reads customer lists.")
        }
        0 => prose.line().signed(Tone::Good).add(Tone::Strong, format_args!("{all}, none blocked")),
        number => prose.line().signed(Tone::Bad).add(Tone::Strong, format_args!("{all}, {number} blocked")),
    };
    for (environment, route, blocked) in blocked {
        let when =
            route.enforced_on(environment).map_or_else(|| "never enforced".to_owned(), |day| format!("enforced {day}"));
        let line = prose.indented(2).faint(format_args!("{when:21}")).hang();
        line.plain(format_args!(
            "{} at BC {}, by {}",
            environment.label(),
            blocked.attempt.bc,
            matrix[blocked.app].name
        ));
    }
    let unchecked = fleet.routes.iter().filter(|route| route.has_unchecked_step).count();
    if unchecked > 0 {
        let line = prose.line().signed(Tone::Caution);
        line.plain(format_args!(
            "On {}, whether the data survives each update is not checked: symbols are missing.",
            count(unchecked, "path")
        ));
    }
    prose
}

/// The answer to "why?" for one environment, in sentences.
pub(crate) fn why(scenario: &Scenario, position: usize) -> Prose {
    let (matrix, route) = (scenario.matrix(), &scenario.fleet().routes[position]);
    let (environment, mut prose) = (&matrix.environments[position], Prose::default());
    prose.line().faint(capitalized(&traits(environment)));
    what_ifs(&mut prose, scenario, position);
    prose.heading(format_args!("Today, on BC {}", environment.bc));
    for (app, standing) in standings(matrix, environment, &route.today) {
        let runs = environment.apps.get(app).unwrap_or_default();
        let line = prose.indented(2).plain(format_args!("It runs {} {runs}", matrix[app].name));
        match standing.offered {
            Some(offered) => line.plain(format_args!(", and can install {offered}.")),
            None => line.plain("."),
        };
        standing.held_back.into_iter().for_each(|reason| _ = line.faint(format_args!(" {reason}.")));
    }
    for (before, after) in route.steps() {
        prose
            .heading(format_args!("BC {}", after.bc))
            .faint(format_args!("  {}", due(environment, after, scenario.settings.today)));
        for (app, cause) in &after.changes {
            prose
                .indented(2)
                .plain(change(matrix, *app, before, after))
                .faint(format_args!(", because {}.", cause.describe(matrix)));
        }
        let unchanged = standings(matrix, environment, after)
            .into_iter()
            .filter(|(app, _)| after.apps.get(*app) == before.apps.get(*app));
        let (held, kept): (Vec<_>, Vec<_>) =
            unchanged.partition(|(_, standing)| standing.offered.is_none() && standing.held_back.is_some());
        for (app, standing) in held {
            let reason = standing.held_back.unwrap_or_default();
            prose
                .indented(2)
                .plain(format_args!("{} stays", matrix[app].name))
                .faint(format_args!(", because {reason}."));
        }
        if !kept.is_empty() {
            prose
                .indented(2)
                .faint(format_args!("No change to {}.", list(kept.iter().map(|(app, _)| &matrix[*app].name))));
        }
    }
    if let Some(blocked) = &route.blocked {
        prose
            .gap()
            .line()
            .signed(Tone::Bad)
            .add(Tone::Bad, format_args!("The update to BC {} fails", blocked.attempt.bc));
        prose.indented(2).plain(format_args!(
            "{}. {}",
            blocked.describe(matrix),
            route.enforcement(matrix, environment)
        ));
        prose.indented(2).add(Tone::Accent, "→ ").hang().plain(blocked.remedy(matrix));
    }
    notes(prose.gap(), 0, matrix, environment, route);
    if route.has_unchecked_step {
        prose
            .line()
            .signed(Tone::Caution)
            .plain("Whether its data survives each update is not checked: symbols are missing.");
    }
    prose
}

fn what_ifs(prose: &mut Prose, scenario: &Scenario, position: usize) {
    for stage in scenario.stages() {
        if let Some((Impact { tone, word }, reason)) = explained(stage, position) {
            prose.gap().line().signed(Tone::Planned).add(Tone::Strong, stage.step.title()).plain(": ").add(tone, word);
            prose.indented(2).plain(format_args!("{}.", capitalized(&reason)));
        }
    }
    let (matrix, without, with) =
        (scenario.matrix(), &scenario.baseline().fleet.routes[position], &scenario.fleet().routes[position]);
    let version =
        |version: Option<Version>| version.map_or_else(|| "not installed".to_owned(), |version| version.to_string());
    for (app, Parting { at, before, after }) in matrix.keys().filter_map(|app| Some((app, without.parting(with, app)?)))
    {
        let (name, before, after) = (&matrix[app].name, version(before), version(after));
        prose.indented(2).faint(format_args!("On BC {at}, {name} is {after} with the plan and {before} without it."));
    }
    if without.last != with.last {
        prose.indented(2).faint(format_args!(
            "It gets as far as BC {} with the plan and BC {} without it.",
            with.last, without.last
        ));
    }
}
