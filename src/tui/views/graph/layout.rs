//! Where the graph's rows, columns and lanes go, in cells.
//!
//! Edges only climb. Those into one version share a lane between two columns, and a higher version's lane lies further
//! left. So on any row, what leaves a version turns off before what arrives at it turns in, and the two never overlap.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::Version;
use crate::plan::charts::{Edge, Graph, Node};
use crate::present::charts::column_label;
use crate::report::{Line, Tone};
use crate::tui::widgets::painter::text;

/// The least that an edge takes besides its lanes: a space, a stub, and the arrow.
const EDGE_WIDTH: usize = 3;
/// How far columns spread at most when there is room.
const MOST_STRETCH: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Row {
    Version(Version),
    /// So many versions in a row that nobody is on or reaches.
    Fold(usize),
}

impl Row {
    pub fn version(&self) -> Option<Version> {
        if let Self::Version(version) = self { Some(*version) } else { None }
    }

    pub fn label(&self) -> String {
        match self {
            Self::Version(version) => version.to_string(),
            Self::Fold(number) => format!("+{number} more"),
        }
    }
}

pub(super) fn rows(graph: &Graph, is_kept: impl Fn(Version) -> bool) -> Vec<Row> {
    let marked: Vec<(Version, bool)> = graph.versions.iter().map(|version| (*version, is_kept(*version))).collect();
    let row = |run: &[(Version, bool)]| if let [(only, _)] = run { Row::Version(*only) } else { Row::Fold(run.len()) };
    marked.chunk_by(|left, right| !left.1 && !right.1).map(row).collect()
}

/// "● 14 ✗2".
pub(super) fn node_label(node: &Node, tone: Tone, is_planned: bool) -> Line {
    let sign = if tone == Tone::Accent {
        "◉"
    } else if is_planned {
        "◆"
    } else {
        "●"
    };
    let mut line = match (node.environments, node.offers) {
        (0, 0) => text(tone, sign),
        (0, offers) => text(tone, format_args!("○ {offers}")),
        (here, 0) => text(tone, format_args!("{sign} {here}")),
        (here, offers) => text(tone, format_args!("{sign} {here} ○{offers}")),
    };
    if node.blocked > 0 {
        line.add(Tone::Bad, format_args!(" ✗{}", node.blocked));
    }
    line
}

pub(super) struct Span {
    pub x: usize,
    /// For each version of the next column that an edge climbs to, where that edge turns.
    lanes: BTreeMap<Version, usize>,
}

pub(super) struct Layout {
    pub columns: Vec<Span>,
    pub width: usize,
    lines: FxHashMap<Version, usize>,
}

impl Layout {
    /// `spacing` is the lines for each row. Columns spread to fill `room`.
    pub fn new(graph: &Graph, rows: &[Row], spacing: usize, room: usize) -> Self {
        let mut widths: Vec<usize> =
            graph.columns.iter().map(|column| column_label(*column, graph.zoom).len()).collect();
        for (_, column, node) in graph.drawn_nodes() {
            widths[column] = widths[column].max(node_label(&node, Tone::Plain, false).width());
        }
        let lanes = lanes(graph);
        let lane_count = |column: usize| lanes[column].values().max().map_or(0, |last| last + 1);
        let (gaps, all_lanes) = (widths.len().saturating_sub(1), (0..widths.len()).map(lane_count).sum::<usize>());
        let without_lanes = widths.iter().sum::<usize>() + gaps * EDGE_WIDTH;
        // Lanes stand apart unless closing them up is what makes the graph fit.
        let lane_width = if (without_lanes + all_lanes..without_lanes + 2 * all_lanes).contains(&room) { 1 } else { 2 };
        let tight = without_lanes + all_lanes * lane_width;
        let stretch = (room.saturating_sub(tight) / gaps.max(1)).min(MOST_STRETCH);
        let mut x = 0;
        let place = |(column, width): (usize, &usize)| {
            let first_lane = x + width + EDGE_WIDTH - 1 + stretch / 2;
            let span = Span {
                x,
                lanes: lanes[column].iter().map(|(to, lane)| (*to, first_lane + lane * lane_width)).collect(),
            };
            x += width + EDGE_WIDTH + lane_count(column) * lane_width + stretch;
            span
        };
        Self {
            columns: widths.iter().enumerate().map(place).collect(),
            width: tight + stretch * gaps,
            lines: rows.iter().enumerate().filter_map(|(index, row)| Some((row.version()?, index * spacing))).collect(),
        }
    }

    pub fn y(&self, version: Version) -> usize {
        self.lines.get(&version).copied().unwrap_or_default()
    }

    /// `None` for an edge that stays on its version.
    pub fn lane(&self, edge: &Edge) -> Option<usize> {
        self.columns[edge.column].lanes.get(&edge.to).copied().filter(|_| edge.from != edge.to)
    }

    /// The leftmost column from which another, or the last, is still in view.
    pub fn first_to_show(&self, column: usize, room: usize) -> usize {
        let end = self.columns.get(column.saturating_add(1)).map_or(self.width, |span| span.x);
        self.columns.partition_point(|span| span.x + room < end).min(self.columns.len().saturating_sub(1))
    }
}

/// For each column, the lane of each version that edges climb to. Climbs that do not overlap share one.
fn lanes(graph: &Graph) -> Vec<BTreeMap<Version, usize>> {
    let mut lowest_sources: Vec<BTreeMap<Version, Version>> = vec![BTreeMap::new(); graph.columns.len()];
    for edge in graph.edges.keys().filter(|edge| edge.from != edge.to) {
        lowest_sources[edge.column].entry(edge.to).or_insert(edge.from);
    }
    let assign = |climbs: BTreeMap<Version, Version>| {
        let mut placed: Vec<(Version, Version, usize)> = Vec::new();
        for (to, from) in climbs.into_iter().rev() {
            let passing = placed.iter().filter(|(_, lowest, _)| *lowest <= to);
            placed.push((to, from, passing.map(|(.., lane)| lane + 1).max().unwrap_or(0)));
        }
        placed.into_iter().map(|(to, _, lane)| (to, lane)).collect()
    };
    lowest_sources.into_iter().map(assign).collect()
}
