//! The top of a customer's page: each of its apps against the coming releases, with their dates.

use std::collections::BTreeSet;

use super::{Scene, short};
use crate::model::{AppKey, BcRelease};
use crate::plan::updates::{Note, Stop};
use crate::report::{Line, Tone};
use crate::tui::widgets::table::Table;

pub(crate) fn journey(scene: &Scene, position: usize) -> Table {
    let (matrix, path) = (scene.planner.matrix(), &scene.planner.update_paths()[position]);
    let (environment, attempt) = (&matrix.environments[position], path.blocked.as_ref().map(|own| &own.attempt));
    let apps: BTreeSet<AppKey> = path.tried_stops().flat_map(|stop| stop.apps.iter()).map(|(app, _)| app).collect();
    let risks = || path.notes().filter_map(Note::risk);
    let is_at_risk = |app: AppKey, bc: BcRelease| risks().any(|(at, own)| own == app && at <= bc);
    let column = |head: [Line; 3], cell: &dyn Fn(AppKey) -> Line| -> Vec<Line> {
        head.into_iter().chain(apps.iter().map(|app| cell(*app))).collect()
    };
    let head = |stop: &Stop, tone: Tone| {
        let enforced = stop.enforced_on(environment).map(|day| day.to_string()).unwrap_or_default();
        let title = format!("BC {}{}", stop.bc, if stop.is_manual() { ", by hand" } else { "" });
        let ships =
            if stop.bc.date() > scene.planner.today() { stop.bc.date().to_string() } else { "is out".to_owned() };
        [Line::of(tone, title), Line::of(Tone::Plain, ships), Line::of(Tone::Plain, enforced)]
    };
    let version = |stop: &Stop, app: AppKey| short(stop.apps.get(app));

    let names = ["", "ships", "enforced"].map(|word| Line::of(Tone::Faint, word));
    let today =
        [Line::of(Tone::Strong, format_args!("BC {}", path.today.bc)), Line::of(Tone::Faint, "today"), Line::default()];
    let mut columns = vec![
        column(names, &|app| Line::of(Tone::Plain, &matrix[app].name)),
        column(today, &|app| Line::of(Tone::Plain, version(&path.today, app))),
    ];
    for (before, after) in path.steps() {
        let cell = |app: AppKey| {
            let release = after.apps.get(app).and_then(|own| matrix[app].release(own));
            let (tone, sign) = match before.apps.get(app) != after.apps.get(app) {
                _ if is_at_risk(app, after.bc) => (Tone::Caution, "! "),
                true if release.is_some_and(|release| release.is_planned()) => (Tone::Planned, "◆ "),
                true => (Tone::Strong, "→ "),
                false => (Tone::Faint, "  "),
            };
            Line::of(tone, format_args!("{sign}{}", version(after, app)))
        };
        columns.push(column(head(after, Tone::Strong), &cell));
    }
    if let Some(attempt) = attempt {
        let cell = |app: AppKey| match path.blockers().iter().any(|blocker| blocker.app == app) {
            true => Line::of(Tone::Bad, format_args!("✗ {}", version(attempt, app))),
            false => Line::of(Tone::Faint, "  waits"),
        };
        let [title, ships, _] = head(attempt, Tone::Bad);
        let enforced =
            Line::of(Tone::Bad, path.enforced_on(environment).map(|day| day.to_string()).unwrap_or_default());
        columns.push(column([title, ships, enforced], &cell));
    }
    for bc in risks().map(|(at, _)| at).filter(|at| *at > path.last).collect::<BTreeSet<BcRelease>>() {
        let head = [
            Line::of(Tone::Caution, format_args!("BC {bc}")),
            Line::of(Tone::Plain, bc.date()),
            Line::of(Tone::Faint, "a forecast"),
        ];
        columns.push(column(head, &|app| Line::of(Tone::Caution, if is_at_risk(app, bc) { "! at risk" } else { "" })));
    }
    Table { columns }
}
