//! Where the graph's rows, columns and lanes go, in cells.
//!
//! An edge runs right, climbs in a lane, and runs right again. A lane leads to one version, and a higher version's
//! lanes lie further left, so on any row what leaves a node turns off before what arrives at the next turns in.
//! An edge joins a lane only where its row ends there. So no cell has four arms, and a line that passes a lane crosses it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::Version;
use crate::plan::charts::{Edge, Graph, Node, Traffic};
use crate::present::charts::column_label;
use crate::report::{Line, Tone};
use crate::tui::views::legend::{BLOCKED, LATER, OFFERED, TODAY};

/// What an edge takes besides its lanes and its count: a space, a stub, and the arrow.
const EDGE_WIDTH: usize = 3;
/// With a cell between lanes, a line that crosses one shows on both sides.
const LANE_WIDTH: usize = 2;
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

/// "●10 ○4 ✗2". Without any environment, a node is what a new one would be offered.
pub(super) fn node_label(node: Node, tone: Tone) -> Line {
    let mut line = Line::default();
    let parts = [(TODAY, node.today), (LATER, node.later()), (OFFERED, node.offers), (BLOCKED, node.blocked)];
    for (sign, number) in parts.into_iter().filter(|(_, number)| *number > 0) {
        let (space, tone) =
            (if line.width() == 0 { "" } else { " " }, if sign.tone == Tone::Bad { sign.tone } else { tone });
        line.add(tone, format_args!("{space}{}{number}", sign.glyph));
    }
    if line.width() == 0 {
        line.add(tone, OFFERED.glyph);
    }
    line
}

/// "13", "◇4" or "13◇4".
pub(super) fn edge_label(Traffic { environments, offers }: Traffic) -> String {
    let part = |sign: &str, number: usize| if number > 0 { format!("{sign}{number}") } else { String::new() };
    part("", environments) + &part(OFFERED.glyph, offers)
}

pub(super) struct Span {
    pub x: usize,
    /// Where a count starts on an edge that leaves this column.
    pub count_x: usize,
    first_lane: usize,
}

pub(super) struct Layout {
    pub columns: Vec<Span>,
    pub width: usize,
    lines: FxHashMap<Version, usize>,
    /// For each edge that climbs, the number of its lane from the left.
    lanes: BTreeMap<Edge, usize>,
}

impl Layout {
    /// `spacing` is the lines for each row. Columns spread to fill `room`. The edges into the `selected` column have
    /// their counts before the lanes, where they are still apart, and all others after them.
    pub fn new(graph: &Graph, rows: &[Row], (spacing, room): (usize, usize), selected: Option<usize>) -> Self {
        let mut widths: Vec<usize> =
            graph.columns.iter().map(|column| column_label(*column, graph.zoom).len()).collect();
        for (_, column, node) in graph.drawn_nodes() {
            widths[column] = widths[column].max(node_label(node, Tone::Plain).width());
        }
        let (lanes, mut gaps) = (lanes(graph), vec![(0, 0); widths.len()]);
        for (edge, traffic) in &graph.edges {
            let (count, all_lanes) = &mut gaps[edge.column];
            *count = edge_label(*traffic).chars().count().max(*count);
            *all_lanes = lanes.get(edge).map_or(0, |lane| (lane + 1) * LANE_WIDTH).max(*all_lanes);
        }
        let between = widths.len().saturating_sub(1);
        let tight =
            widths.iter().zip(&gaps).map(|(width, gap)| width + gap.0 + gap.1).sum::<usize>() + between * EDGE_WIDTH;
        let (stretch, mut next) = ((room.saturating_sub(tight) / between.max(1)).min(MOST_STRETCH), 0);
        let place = |(column, (width, (count, all_lanes))): (usize, (&usize, (usize, usize)))| {
            let (x, after_stub) = (next, next + width + EDGE_WIDTH - 1 + stretch / 2);
            next += width + EDGE_WIDTH + count + all_lanes + stretch;
            match selected == Some(column + 1) {
                true => Span { x, count_x: after_stub, first_lane: after_stub + count },
                false => Span { x, count_x: after_stub + all_lanes, first_lane: after_stub },
            }
        };
        Self {
            columns: widths.iter().zip(gaps).enumerate().map(place).collect(),
            width: tight + stretch * between,
            lines: rows.iter().enumerate().filter_map(|(index, row)| Some((row.version()?, index * spacing))).collect(),
            lanes,
        }
    }

    pub fn y(&self, version: Version) -> usize {
        self.lines.get(&version).copied().unwrap_or_default()
    }

    /// Where an edge turns. `None` for one that stays on its version.
    pub fn lane(&self, edge: &Edge) -> Option<usize> {
        Some(self.columns[edge.column].first_lane + self.lanes.get(edge)? * LANE_WIDTH)
    }

    /// The leftmost column from which another, or the last, is still in view.
    pub fn first_to_show(&self, column: usize, room: usize) -> usize {
        let end = self.columns.get(column).map_or(self.width, |span| span.first_lane.min(span.count_x).min(self.width));
        self.columns.partition_point(|span| span.x + room < end).min(self.columns.len().saturating_sub(1))
    }
}

fn lanes(graph: &Graph) -> BTreeMap<Edge, usize> {
    let mut lowest_target: FxHashMap<(usize, Version), Version> = FxHashMap::default();
    graph.edges.keys().for_each(|edge| _ = lowest_target.entry((edge.column, edge.from)).or_insert(edge.to));
    let mut climbs: Vec<(&Edge, &Traffic)> = graph.edges.iter().filter(|(edge, _)| edge.from != edge.to).collect();
    climbs.sort_by_key(|(edge, _)| (edge.column, Reverse(edge.to), edge.from));
    // An offer keeps to lanes of its own, so that it stays dashed.
    let mut first_lanes: FxHashMap<(usize, Version, bool), usize> = FxHashMap::default();
    let mut counts: Vec<usize> = vec![0; graph.columns.len()];
    let assign = |(edge, traffic): (&Edge, &Traffic)| {
        let fresh = counts[edge.column];
        let first = *first_lanes.entry((edge.column, edge.to, traffic.is_only_offered())).or_insert(fresh);
        let ends_its_row = lowest_target.get(&(edge.column, edge.from)) == Some(&edge.to);
        let lane = if ends_its_row { first } else { fresh };
        counts[edge.column] += usize::from(lane == fresh);
        (*edge, lane)
    };
    climbs.into_iter().map(assign).collect()
}
