//! The answer to "why?" for one environment, in sentences.

use super::Scene;
use crate::model::Version;
use crate::model::text::{capitalized, list};
use crate::plan::updates::{Divergence, Stop};
use crate::present::updates;
use crate::report::{Prose, Tone, overview, paths};

pub(crate) fn why(scene: &Scene, position: usize) -> Prose {
    let (matrix, path, worded) =
        (scene.planner.matrix(), &scene.planner.update_paths()[position], scene.planner.path(position));
    let Some(worded) = worded else { return Prose::default() };
    let (environment, mut prose) = (&matrix.environments[position], Prose::default());
    let updates_on = |stop: &Stop| scene.planner.available_updates(position, stop);
    let (tone, sign, _, state) = overview::look(worded.state);
    prose.line().add(tone, format_args!("{sign} {state}")).faint(format_args!("  {}", paths::traits(&worded)));
    for (role, who) in [("Owner", &environment.owner), ("Contact", &environment.contact)] {
        who.iter().for_each(|who| _ = prose.line().faint(format_args!("{role}: ")).plain(who));
    }
    let others = matrix
        .environments
        .iter()
        .filter(|other| other.customer == environment.customer && other.name != environment.name);
    if others.clone().next().is_some() {
        prose.line().faint(format_args!("The customer also has {}.", list(others.map(|own| &own.name))));
    }
    what_ifs(&mut prose, scene, position);
    prose.heading(format_args!("Today, on BC {}", environment.bc));
    for update in updates_on(&path.today) {
        let (app, offered, held_back) = (update.app, update.offered, update.held_back);
        let runs = environment.apps.get(app).unwrap_or_default();
        let line = prose.indented(2).plain(format_args!("It runs {} {runs}", matrix[app].name));
        line.plain(offered.map_or_else(|| ".".to_owned(), |offered| format!(", and can install {offered}.")));
        if let Some(obstacles) = held_back {
            line.faint(format_args!(" {}.", updates::obstacles(matrix, &obstacles)));
        }
    }
    for ((before, after), stop) in path.steps().zip(&worded.stops[1..]) {
        prose
            .heading(format_args!("BC {}", after.bc))
            .faint(format_args!("  {}", paths::due(stop, scene.planner.today())));
        for (own, change) in after.changes.iter().zip(&stop.changes) {
            prose
                .indented(2)
                .plain(paths::change(change))
                .faint(format_args!(", because {}.", updates::cause(matrix, own.cause)));
        }
        let mut kept: Vec<&str> = Vec::new();
        for update in
            updates_on(after).into_iter().filter(|update| after.apps.get(update.app) == before.apps.get(update.app))
        {
            let name = &matrix[update.app].name;
            match update.held_back.filter(|_| update.offered.is_none()) {
                Some(obstacles) => {
                    let reason = updates::obstacles(matrix, &obstacles);
                    prose.indented(2).plain(format_args!("{name} stays")).faint(format_args!(", because {reason}."));
                }
                None => kept.push(name),
            }
        }
        if !kept.is_empty() {
            prose.indented(2).faint(format_args!("No change to {}.", list(kept)));
        }
    }
    if let Some(block) = &worded.blocked {
        prose.gap().line().signed(Tone::Bad).add(Tone::Bad, format_args!("The update to BC {} fails", block.at));
        prose.indented(2).plain(format_args!("{}. {}", block.reason, block.consequence));
        prose
            .indented(2)
            .add(Tone::Accent, "→ ")
            .hang()
            .plain(&block.remedy)
            .faint(" The Overview has a simulated way out.");
    }
    paths::notes(prose.gap(), 0, &worded);
    if !worded.schema_checked {
        prose
            .line()
            .signed(Tone::Caution)
            .plain("Whether its data survives each update is not checked: symbols are missing.");
    }
    if !worded.compile_checked {
        let line = prose.line().signed(Tone::Caution).plain("Whether its apps still compile is not checked in full. ");
        line.faint("`bcplan fetch` brings Microsoft's symbols.");
    }
    prose
}

fn what_ifs(prose: &mut Prose, scene: &Scene, position: usize) {
    for prediction in scene.predictions.iter() {
        let Some(reached) = prediction.environments.iter().find(|reached| reached.position == position) else {
            continue;
        };
        let line = prose.gap().line().signed(Tone::Planned).add(Tone::Strong, &prediction.title);
        line.plain(": ").add(reached.status.into(), reached.status);
        if prediction.verdict == crate::Verdict::Rejected {
            line.add(Tone::Bad, ", if it were not rejected");
        }
        prose.indented(2).plain(format_args!("{}.", capitalized(&reached.reason)));
        reached.notes.iter().for_each(|note| _ = prose.indented(2).signed(Tone::Caution).plain(note));
    }
    let (matrix, without, with) = (
        scene.planner.matrix(),
        &scene.planner.paths_without_plan()[position],
        &scene.planner.update_paths()[position],
    );
    let version =
        |version: Option<Version>| version.map_or_else(|| "not installed".to_owned(), |version| version.to_string());
    for (app, Divergence { at, before, after }) in
        matrix.keys().filter_map(|app| Some((app, without.divergence(with, app)?)))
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
