//! Puts the nodes and edges on the canvas, with the selected node's ways or a customer's route lit.

use std::collections::BTreeSet;

use super::canvas::{Canvas, Stroke};
use super::layout::{Layout, edge_label, node_label};
use crate::model::Version;
use crate::plan::charts::{Edge, Graph, Spot};
use crate::report::{Line, Tone};
use crate::tui::views::{Scene, legend};

/// What stands out while the rest dims.
#[derive(Default)]
pub(super) struct Light {
    nodes: BTreeSet<Spot>,
    edges: BTreeSet<Edge>,
    has_counts: bool,
}

impl Light {
    pub fn on_node(graph: &Graph, spot: Spot) -> Self {
        let edges: BTreeSet<Edge> = graph.edges.keys().filter(|edge| edge.ends().contains(&spot)).copied().collect();
        Self { nodes: edges.iter().flat_map(Edge::ends).chain([spot]).collect(), edges, has_counts: true }
    }

    pub fn on_trail(trail: &[Spot]) -> Self {
        let edge = |[from, to]: &[Spot; 2]| Edge { column: from.column, from: from.version, to: to.version };
        Self {
            nodes: trail.iter().copied().collect(),
            edges: trail.array_windows().map(edge).collect(),
            has_counts: false,
        }
    }

    fn tone(&self, is_lit: bool, is_planned: bool) -> Tone {
        match (is_lit, is_planned) {
            (false, _) if !self.nodes.is_empty() => Tone::Faint,
            (_, true) => Tone::Planned,
            (true, false) => Tone::Accent,
            (false, false) => Tone::Plain,
        }
    }

    pub fn label(&self, scene: &Scene, graph: &Graph, spot: Spot) -> Line {
        node_label(graph.node(spot), self.tone(self.nodes.contains(&spot), scene.is_planned(spot.version)))
    }
}

pub(super) fn plot(
    canvas: &mut Canvas,
    scene: &Scene,
    (graph, layout): (&Graph, &Layout),
    light: &Light,
    visible: impl Iterator<Item = Version>,
) {
    for version in visible {
        let columns = graph.columns.iter().zip(&layout.columns);
        for (_, span) in columns.filter(|(column, _)| graph.is_available(scene.planner.matrix(), version, **column)) {
            canvas.write(span.x, layout.y(version), &Line::of(legend::AVAILABLE.tone, legend::AVAILABLE.glyph));
        }
    }
    for (edge, traffic) in &graph.edges {
        let (is_lit, [from, to]) = (light.edges.contains(edge), edge.ends());
        let tone = light.tone(is_lit, scene.is_planned(edge.to) || scene.is_planned(edge.from));
        let (span, lane) = (&layout.columns[from.column], layout.lane(edge));
        let start = (span.x + light.label(scene, graph, from).width() + 1, layout.y(edge.from));
        let end = (layout.columns[to.column].x - 1, layout.y(edge.to));
        canvas.edge(start, lane, end, Stroke { tone, is_lit, is_dashed: traffic.is_only_offered() });
        if is_lit && light.has_counts {
            let y = if lane.is_some_and(|lane| span.count_x < lane) { start.1 } else { end.1 };
            canvas.write(span.count_x, y, &Line::of(Tone::Strong, edge_label(*traffic)));
        }
    }
    for (version, column, _) in graph.drawn_nodes() {
        canvas.write(layout.columns[column].x, layout.y(version), &light.label(scene, graph, Spot { column, version }));
    }
}
