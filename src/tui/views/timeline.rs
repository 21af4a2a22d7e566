//! The top of a customer's page: each of its apps against the coming releases, with their dates.

use std::collections::BTreeSet;

use super::{Scene, short};
use crate::model::{AppKey, BcRelease};
use crate::plan::updates::{Note, Stop};
use crate::report::{Line, Tone};
use crate::tui::widgets::painter::text;
use crate::tui::widgets::table::Table;

pub(crate) fn timeline(scene: &Scene, position: usize) -> Table {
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
        [text(tone, title), text(Tone::Plain, stop.bc.date()), text(Tone::Plain, enforced)]
    };
    let version = |stop: &Stop, app: AppKey| short(stop.apps.get(app));

    let names = ["", "ships", "enforced"].map(|word| text(Tone::Faint, word));
    let today = [text(Tone::Strong, format_args!("BC {}", path.today.bc)), text(Tone::Faint, "today"), Line::default()];
    let mut columns = vec![
        column(names, &|app| text(Tone::Plain, &matrix[app].name)),
        column(today, &|app| text(Tone::Plain, version(&path.today, app))),
    ];
    for (before, after) in path.steps() {
        let cell = |app: AppKey| {
            let release = after.apps.get(app).and_then(|own| matrix[app].release(own));
            let (tone, sign) = match before.apps.get(app) != after.apps.get(app) {
                _ if is_at_risk(app, after.bc) => (Tone::Caution, "! "),
                true if release.is_some_and(|own| own.is_planned()) => (Tone::Planned, "◆ "),
                true => (Tone::Strong, "→ "),
                false => (Tone::Faint, "  "),
            };
            text(tone, format_args!("{sign}{}", version(after, app)))
        };
        columns.push(column(head(after, Tone::Strong), &cell));
    }
    if let Some(attempt) = attempt {
        let cell = |app: AppKey| match path.blockers().iter().any(|blocker| blocker.app == app) {
            true => text(Tone::Bad, format_args!("✗ {}", version(attempt, app))),
            false => text(Tone::Faint, "  waits"),
        };
        let [title, ships, _] = head(attempt, Tone::Bad);
        let enforced = text(Tone::Bad, path.enforced_on(environment).map(|day| day.to_string()).unwrap_or_default());
        columns.push(column([title, ships, enforced], &cell));
    }
    for bc in risks().map(|(at, _)| at).filter(|at| *at > path.last).collect::<BTreeSet<BcRelease>>() {
        let head = [
            text(Tone::Caution, format_args!("BC {bc}")),
            text(Tone::Plain, bc.date()),
            text(Tone::Faint, "a forecast"),
        ];
        columns.push(column(head, &|app| text(Tone::Caution, if is_at_risk(app, bc) { "! at risk" } else { "" })));
    }
    Table { columns }
}
