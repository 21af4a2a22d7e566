//! The upgrade graph. [`layout`] places rows, columns and lanes; [`canvas`] turns the visible edges into characters.

mod canvas;
mod layout;

use std::collections::BTreeSet;

use ratatui::layout::Rect;

use self::canvas::{Canvas, Stroke};
use self::layout::{Layout, Row, node_label};
use crate::model::text::count;
use crate::model::{AppKey, Version};
use crate::plan::charts::{Graph, Zoom};
use crate::present::charts::column_label;
use crate::report::{Line, Tone, steps};
use crate::tui::input::keys::{self, Action, Context};
use crate::tui::views::{Cached, Scene, Selection, short};
use crate::tui::widgets::cursor::{Cursor, cycle};
use crate::tui::widgets::painter::{Painter, Target, pointer, slice, take_bottom, take_left, take_top, text};

const MOST_LINES_PER_ROW: usize = 4;

#[derive(Default)]
pub(crate) struct GraphView {
    zoom: Zoom,
    is_unfolded: bool,
    graph: Cached<(AppKey, Zoom), Graph>,
    cursor: Cursor,
    first_column: usize,
    /// The selection that was last scrolled into view.
    followed: Option<(Selection, Zoom)>,
}

/// What shares the screen with the graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    /// Nothing, so it shows the last verdict itself.
    Alone,
    BesideDetails,
    /// A form, which has the keys.
    BesideForm,
}

/// The nodes of the lit path, by column.
type Trail = BTreeSet<(usize, Version)>;

impl GraphView {
    /// With the cursor on the selected version.
    fn parts(&mut self, scene: &Scene) -> (&Graph, Vec<Row>, &mut Cursor) {
        let (app, zoom) = (scene.selection.app, self.zoom);
        let graph = self.graph.get(scene, (app, zoom), || Graph::new(&scene.plan, app, zoom));
        let rows = layout::rows(graph, |version| {
            self.is_unfolded || Some(version) == scene.selection.version || graph.is_in_use(&scene.plan, version)
        });
        self.cursor.index = rows.iter().position(|row| row.version() == scene.selection.version).unwrap_or(0);
        (graph, rows, &mut self.cursor)
    }

    pub fn perform(&mut self, action: Action, scene: &Scene, selection: &mut Selection) {
        match action {
            Action::Left => self.first_column = self.first_column.saturating_sub(1),
            Action::Right => self.first_column += 1,
            Action::Fold => self.is_unfolded = !self.is_unfolded,
            Action::Zoom => self.zoom = if self.zoom == Zoom::Majors { Zoom::Minors } else { Zoom::Majors },
            Action::Go(motion) => {
                let (_, rows, cursor) = self.parts(scene);
                let from = cursor.index;
                cursor.go(motion, rows.len());
                // A fold cannot be selected: go on past it, or else come back.
                let (above, below) = rows.split_at(cursor.index);
                let (above, below) = (above.iter().rev().find_map(Row::version), below.iter().find_map(Row::version));
                let here = rows.get(cursor.index).and_then(Row::version);
                selection.version = if cursor.index < from { here.or(above).or(below) } else { below.or(above) };
            }
            Action::NextCustomer | Action::PreviousCustomer => {
                let customers: Vec<usize> = scene.customers().collect();
                let next = match customers.iter().position(|position| Some(*position) == selection.customer) {
                    Some(lit) => cycle(lit, customers.len(), action == Action::NextCustomer),
                    // The first is one who goes on from the selected version.
                    None => {
                        let goes_on = |position: &usize| {
                            let path = &scene.plan.paths()[*position];
                            path.today.apps.get(selection.app) == selection.version && !path.updates.is_empty()
                        };
                        customers.iter().position(goes_on).unwrap_or(0)
                    }
                };
                selection.customer = customers.get(next).copied();
            }
            _ => {}
        }
    }

    /// Returns whether the row was selected already.
    pub fn click(&mut self, row: usize, scene: &Scene, selection: &mut Selection) -> bool {
        let Some(version) = self.parts(scene).1.get(row).and_then(Row::version) else {
            self.is_unfolded = true;
            return false;
        };
        selection.version.replace(version) == Some(version)
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, place: Place) {
        let mut inside = painter.pane(area, &scene.title(), Tone::Faint);
        let captions = captions(scene, place == Place::Alone);
        for caption in captions.iter().rev().take(usize::from(inside.height) / 3) {
            painter.line(take_bottom(&mut inside, 1), caption);
        }
        let (mut first, focus) = (self.first_column, Some((scene.selection, self.zoom)));
        let has_moved = std::mem::replace(&mut self.followed, focus) != focus;
        let (graph, rows, cursor) = self.parts(scene);
        let path = scene.selection.customer.map(|position| &scene.plan.paths()[position]);
        let trail: Trail = path.into_iter().flat_map(|path| graph.trail(path)).collect();

        let version_width = rows.iter().map(|row| row.label().len()).max().unwrap_or(0).max("version".len());
        let mut gutter = take_left(&mut inside, version_width + 10);
        let (gutter_head, head) = (take_top(&mut gutter, 1), take_top(&mut inside, 1));
        let spacing = (usize::from(inside.height) / rows.len().max(1)).clamp(1, MOST_LINES_PER_ROW);
        [&mut gutter, &mut inside].into_iter().for_each(|area| _ = take_top(area, usize::from(spacing > 1)));
        let window = cursor.window(rows.len(), usize::from(inside.height).div_ceil(spacing));
        let layout = Layout::new(graph, &rows, spacing, inside.width.into());
        let room = usize::from(inside.width);
        if has_moved {
            let selected = graph
                .drawn_nodes()
                .find(|(version, ..)| Some(*version) == scene.selection.version)
                .map(|(_, column, _)| column);
            if let Some(column) = trail.first().map(|(column, _)| *column).or(selected) {
                first = first.max(layout.first_to_show(column + 1, room)).min(column);
            }
        }
        first = first.min(layout.first_to_show(usize::MAX, room));
        let scroll = layout.columns.get(first).map_or(0, |span| span.x);

        painter.line(gutter_head, &text(Tone::Faint, format_args!("  {:version_width$} today", "version")));
        for (row, index) in gutter.rows().step_by(spacing).zip(window.clone()) {
            draw_heading(painter, row, scene, graph, (&rows[index], version_width), index == cursor.index);
            painter.target(Rect { width: row.width + inside.width, ..row }, Target::Row(index));
        }
        let mut labels = Canvas::new(head, scroll, 0);
        for (column, span) in graph.columns.iter().zip(&layout.columns) {
            let is_now = column.bc == graph.zoom.column_of(scene.plan.current()) && !column.is_leaving;
            let tone = if column.is_leaving {
                Tone::Faint
            } else if is_now {
                Tone::Accent
            } else {
                Tone::Strong
            };
            labels.write(span.x, 0, &text(tone, column_label(*column, graph.zoom)));
        }
        labels.paint(painter, graph.heavy_from());
        let mut canvas = Canvas::new(inside, scroll, window.start * spacing);
        plot(&mut canvas, scene, graph, &layout, &trail, rows[window.clone()].iter().filter_map(Row::version));
        canvas.paint(painter, graph.heavy_from());

        let is_cut = [scroll > 0, window.start > 0, window.end < rows.len(), scroll + room < layout.width];
        let arrows: String = ["← ", "↑ ", "↓ ", "→ "]
            .into_iter()
            .zip(is_cut)
            .filter(|(_, is_cut)| *is_cut)
            .map(|(arrow, _)| arrow)
            .collect();
        let who = if graph.environments == 0 {
            "no customers: the way that one would go".to_owned()
        } else {
            count(graph.environments, "environment")
        };
        let other_zoom = if graph.zoom == Zoom::Majors { " minors  " } else { " majors  " };
        let mut note = text(Tone::Accent, arrows);
        if place != Place::BesideForm {
            note.add(Tone::Accent, keys::key_for(Action::Zoom, Context::Graph)).faint(other_zoom);
        }
        painter.footnote(area, note.faint(who));
        self.first_column = first;
    }
}

fn draw_heading(
    painter: &mut Painter<'_>,
    area: Rect,
    scene: &Scene,
    graph: &Graph,
    (row, width): (&Row, usize),
    is_selected: bool,
) {
    let mut line = pointer(is_selected);
    let Some(version) = row.version() else { return painter.line(area, line.faint(row.label())) };
    let today: usize = graph.nodes.range((version, 0)..=(version, usize::MAX)).map(|(_, node)| node.today).sum();
    line.add(scene.tone_of(version), format_args!("{:width$}", row.label()));
    match today {
        0 if scene.is_planned(version) => line.add(Tone::Planned, "     ◆"),
        0 => line.faint("     ·"),
        _ => line.plain(format_args!("{today:6}")),
    };
    painter.line(area, &line);
    if is_selected {
        painter.select(slice(area, 0, line.width()));
    }
}

fn plot(
    canvas: &mut Canvas,
    scene: &Scene,
    graph: &Graph,
    layout: &Layout,
    trail: &Trail,
    visible: impl Iterator<Item = Version>,
) {
    for version in visible {
        let columns = graph.columns.iter().zip(&layout.columns);
        for (_, span) in columns.filter(|(column, _)| graph.is_available(&scene.plan, version, **column)) {
            canvas.backdrop(span.x, layout.y(version), '·');
        }
    }
    let usual = if trail.is_empty() { Tone::Plain } else { Tone::Faint };
    let label = |version: Version, column: usize| {
        let tone = if trail.contains(&(column, version)) {
            Tone::Accent
        } else if scene.is_planned(version) {
            Tone::Planned
        } else {
            usual
        };
        node_label(&graph.nodes.get(&(version, column)).copied().unwrap_or_default(), tone, scene.is_planned(version))
    };
    for (edge, traffic) in &graph.edges {
        let is_lit = trail.contains(&(edge.column, edge.from)) && trail.contains(&(edge.column + 1, edge.to));
        let tone = if is_lit {
            Tone::Accent
        } else if scene.is_planned(edge.to) || scene.is_planned(edge.from) {
            Tone::Planned
        } else {
            usual
        };
        let stroke = Stroke { tone, environments: traffic.environments, is_dashed: traffic.is_only_offered() };
        let start = layout.columns[edge.column].x + label(edge.from, edge.column).width() + 1;
        let end = layout.columns[edge.column + 1].x - 1;
        canvas.edge((start, layout.y(edge.from)), layout.lane(edge), (end, layout.y(edge.to)), stroke);
    }
    for (version, column, _) in graph.drawn_nodes() {
        canvas.write(layout.columns[column].x, layout.y(version), &label(version, column));
    }
}

/// The lines under the graph: the what-if's verdict, the lit path, and the legend.
fn captions(scene: &Scene, has_verdict: bool) -> Vec<Line> {
    let mut legend = Line::default();
    let signs = [
        (Tone::Plain, "●", "customers"),
        (Tone::Plain, "━", "many"),
        (Tone::Planned, "◆", "what-if"),
        (Tone::Planned, "╌○", "offered"),
        (Tone::Bad, "✗", "blocked"),
        (Tone::Faint, "·", "available"),
    ];
    signs.into_iter().for_each(|(tone, sign, word)| _ = legend.add(tone, sign).faint(format_args!(" {word}  ")));
    let mut captions = vec![legend];
    if let Some(position) = scene.selection.customer {
        let (environment, path) = (&scene.plan.matrix().environments[position], &scene.plan.paths()[position]);
        let line = captions.insert_mut(0, text(Tone::Accent, format_args!("◉ {}", environment.label())));
        line.faint(format_args!(" on BC {}: ", environment.bc));
        match path.ever_has(scene.selection.app) {
            true => {
                line.plain(short(environment.apps.get(scene.selection.app))).faint(" → ").extend(scene.path_line(path))
            }
            false => line.faint("does not have this app"),
        };
    }
    if let Some(prediction) = scene.predictions.last().filter(|_| has_verdict) {
        let mut tally = text(Tone::Plain, "  ");
        steps::tally(&mut tally, prediction);
        tally.add(Tone::Accent, "   i").faint(" details");
        if !prediction.ways_out.is_empty() {
            tally.add(Tone::Accent, "  w").faint(" way out");
        }
        let mut title = Line::default();
        steps::headline(&mut title, prediction).plain(format_args!(": {}", prediction.title));
        captions.splice(0..0, [title, tally]);
    }
    captions
}
