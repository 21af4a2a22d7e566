//! The lines under the graph: the what-if's verdict, what is lit, and the legend.

use crate::model::text::list;
use crate::plan::charts::{Graph, Spot};
use crate::present::charts::column_label;
use crate::report::{Line, Tone, steps};
use crate::tui::views::legend::{self, AVAILABLE, BLOCKED, BUG, CLICK, LATER, OFFERED, PLANNED, TODAY};
use crate::tui::views::{Scene, short, verdict_line};

/// "Warehouse 3.2.0.0 at BC 28".
pub(super) fn name_of(scene: &Scene, graph: &Graph, Spot { column, version }: Spot) -> String {
    format!("{} {version} at {}", scene.app().name, column_label(graph.columns[column], graph.zoom))
}

fn of_node(scene: &Scene, graph: &Graph, spot: Spot) -> Line {
    let node = graph.node(spot);
    let parts = [(node.today, "today"), (node.later(), "later"), (node.offers, "offered")];
    let parts = parts.into_iter().filter(|(number, _)| *number > 0).map(|(number, word)| format!("{number} {word}"));
    let mut line = Line::of(Tone::Accent, name_of(scene, graph, spot));
    line.plain(if graph.environments > 0 { ": " } else { "" }).plain(list(parts));
    if node.blocked > 0 {
        line.plain(", ").add(Tone::Bad, format_args!("{} of them blocked", node.blocked));
    }
    line
}

fn of_customer(scene: &Scene, position: usize) -> Line {
    let (environment, path) = (&scene.planner.matrix().environments[position], &scene.planner.update_paths()[position]);
    let mut line = Line::of(Tone::Accent, environment.label());
    line.faint(format_args!(" on BC {}: ", environment.bc));
    match path.ever_has(scene.selection.app) {
        true => line.plain(short(environment.apps.get(scene.selection.app))).faint(" → ").extend(scene.path_line(path)),
        false => line.faint("does not have this app"),
    };
    line
}

pub(super) fn captions(
    scene: &Scene,
    graph: &Graph,
    selected: Option<Spot>,
    (has_verdict, width): (bool, usize),
) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    if let Some(prediction) = scene.last_step_of_app().map(|step| &scene.predictions[step]).filter(|_| has_verdict) {
        lines.push(verdict_line(prediction));
        let tally = lines.push_mut(Line::of(Tone::Plain, "  "));
        steps::tally(tally, prediction);
        tally.add(Tone::Accent, "   i").faint(" details");
        if !prediction.ways_out.is_empty() {
            tally.add(Tone::Accent, "  w").faint(" way out");
        }
    }
    let lit = scene.selection.customer.map(|position| of_customer(scene, position));
    lines.push(lit.or_else(|| Some(of_node(scene, graph, selected?))).unwrap_or_default());
    let mut signs = vec![TODAY, LATER, BLOCKED, BUG, OFFERED, PLANNED, AVAILABLE, CLICK];
    signs.retain(|sign| sign.glyph != BUG.glyph || !scene.app().bugs.is_empty());
    lines.push(legend::line(&signs, width));
    lines
}
