//! The upgrade graph. [`layout`] places rows, columns and lanes, [`plot`] says what is drawn there, and [`canvas`]
//! turns that into characters.

mod canvas;
mod captions;
mod layout;
mod plot;

use ratatui::layout::Rect;

use self::canvas::Canvas;
use self::layout::{Layout, Row};
use self::plot::Light;
use crate::model::AppKey;
use crate::model::text::count;
use crate::plan::charts::{Column, Edge, Graph, Spot, Traffic, Zoom};
use crate::present::charts::column_label;
use crate::report::{Line, Tone};
use crate::tui::input::keys::{self, Action, Context, Motion};
use crate::tui::views::{Cached, Group, Scene, Selection, legend};
use crate::tui::widgets::cursor::{Cursor, cycle};
use crate::tui::widgets::painter::{Clickable, Painter, pointer, slice, take_bottom, take_left, take_top};

const MOST_LINES_PER_ROW: usize = 4;
/// The pointer before a version, and the sign of a what-if after it.
const GUTTER_MARGINS: usize = 5;

#[derive(Default)]
pub(crate) struct GraphView {
    zoom: Zoom,
    is_unfolded: bool,
    graph: Cached<(AppKey, Zoom), Graph>,
    cursor: Cursor,
    /// Where the user last went sideways. Going up and down keeps as near to it as each row allows.
    wanted: Option<(AppKey, Column)>,
    first_column: usize,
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

struct Parts<'v> {
    graph: &'v Graph,
    rows: Vec<Row>,
    /// On the selected version.
    cursor: &'v mut Cursor,
    /// The nodes of the lit route.
    trail: Vec<Spot>,
    /// `None` on a version that nobody is on or reaches.
    selected: Option<Spot>,
}

impl Parts<'_> {
    /// Along the lit route, or else the busiest edge, or else to the nearest node of the next column that has one.
    fn beside(&self, is_forward: bool) -> Option<Spot> {
        let (here, end) = (self.selected?, usize::from(is_forward));
        let is_beyond = |spot: &Spot| if is_forward { spot.column > here.column } else { spot.column < here.column };
        let distance = |spot: &Spot| spot.column.abs_diff(here.column);
        if !self.trail.is_empty() {
            return self.trail.iter().copied().filter(is_beyond).min_by_key(distance);
        }
        let ways = self.graph.edges.iter().filter(|(edge, _)| edge.ends()[1 - end] == here);
        let busiest = ways.max_by_key(|(_, Traffic { environments, offers })| environments + offers);
        let row = |spot: &Spot| self.rows.iter().position(|row| row.version() == Some(spot.version)).unwrap_or(0);
        let nearest =
            || self.graph.spots().filter(is_beyond).min_by_key(|own| (distance(own), row(own).abs_diff(row(&here))));
        busiest.map(|(edge, _)| Edge::ends(edge)[end]).or_else(nearest)
    }
}

impl GraphView {
    fn parts(&mut self, scene: &Scene) -> Parts<'_> {
        let (Selection { app, version, customer }, zoom) = (scene.selection, self.zoom);
        let graph = self.graph.get(scene, (app, zoom), || scene.planner.graph(app, zoom));
        let rows = layout::rows(graph, |own| {
            self.is_unfolded || Some(own) == version || graph.is_in_use(scene.planner.matrix(), own)
        });
        self.cursor.index = rows.iter().position(|row| row.version() == version).unwrap_or(0);
        let trail: Vec<Spot> =
            customer.into_iter().flat_map(|own| graph.trail(&scene.planner.update_paths()[own])).collect();
        let wanted = self.wanted.filter(|(own, _)| *own == app);
        let wanted = wanted.map(|(_, column)| graph.columns.partition_point(|other| *other < column));
        let on_row =
            graph.spots().filter(|spot| Some(spot.version) == version && (trail.is_empty() || trail.contains(spot)));
        let selected = on_row.min_by_key(|spot| {
            let node = graph.node(*spot);
            (wanted.map(|wanted| wanted.abs_diff(spot.column)), usize::MAX - node.today, usize::MAX - node.offers)
        });
        Parts { graph, rows, cursor: &mut self.cursor, selected: selected.or(trail.first().copied()), trail }
    }

    fn select(&mut self, spot: Spot, scene: &Scene, selection: &mut Selection) {
        self.wanted = self.parts(scene).graph.columns.get(spot.column).map(|column| (selection.app, *column));
        selection.version = Some(spot.version);
    }

    pub fn perform(&mut self, action: Action, scene: &Scene, selection: &mut Selection) {
        match action {
            Action::Fold => self.is_unfolded = !self.is_unfolded,
            Action::Zoom => self.zoom = if self.zoom == Zoom::Majors { Zoom::Minors } else { Zoom::Majors },
            Action::Left | Action::Right => {
                let beside = self.parts(scene).beside(action == Action::Right);
                beside.into_iter().for_each(|spot| self.select(spot, scene, selection));
            }
            Action::Go(motion) => self.go(motion, scene, selection),
            Action::NextCustomer | Action::PreviousCustomer => {
                let customers: Vec<usize> = scene.customers().collect();
                let next = match customers.iter().position(|position| Some(*position) == selection.customer) {
                    Some(lit) => cycle(lit, customers.len(), action == Action::NextCustomer),
                    None => {
                        let first = self.group(scene).and_then(|group| group.positions.first().copied());
                        customers.iter().position(|position| Some(*position) == first).unwrap_or(0)
                    }
                };
                selection.customer = customers.get(next).copied();
            }
            _ => {}
        }
    }

    fn go(&mut self, motion: Motion, scene: &Scene, selection: &mut Selection) {
        if self.wanted.is_none_or(|(app, _)| app != selection.app)
            && let Some(spot) = self.parts(scene).selected
        {
            self.select(spot, scene, selection);
        }
        let Parts { rows, cursor, .. } = self.parts(scene);
        let from = cursor.index;
        cursor.go(motion, rows.len());
        // A fold cannot be selected: go on past it, or else come back.
        let (above, below) = rows.split_at(cursor.index);
        let (above, below) = (above.iter().rev().find_map(Row::version), below.iter().find_map(Row::version));
        let here = rows.get(cursor.index).and_then(Row::version);
        selection.version = if cursor.index < from { here.or(above).or(below) } else { below.or(above) };
        selection.customer = None;
    }

    /// Returns whether the row was selected already.
    pub fn click(&mut self, row: usize, scene: &Scene, selection: &mut Selection) -> bool {
        let Some(version) = self.parts(scene).rows.get(row).and_then(Row::version) else {
            self.is_unfolded = true;
            return false;
        };
        selection.customer = None;
        selection.version.replace(version) == Some(version)
    }

    /// Returns whether the node was selected already.
    pub fn click_node(&mut self, spot: Spot, scene: &Scene, selection: &mut Selection) -> bool {
        let was_selected = self.parts(scene).selected == Some(spot);
        self.select(spot, scene, selection);
        selection.customer.take().is_none() && was_selected
    }

    /// The environments that the selected node counts.
    pub fn group(&mut self, scene: &Scene) -> Option<Group> {
        let Parts { graph, selected, .. } = self.parts(scene);
        let positions = graph.environments_at(scene.planner.update_paths(), selected?).into();
        Some(Group { title: captions::name_of(scene, graph, selected?), positions })
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, place: Place) {
        let (mut inside, mut first) = (painter.pane(area, &scene.title(), Tone::Faint), self.first_column);
        let Parts { graph, rows, cursor, trail, selected } = self.parts(scene);
        let captions = captions::captions(scene, graph, selected, (place == Place::Alone, inside.width.into()));
        for caption in captions.iter().rev().take(usize::from(inside.height) / 3) {
            painter.line(take_bottom(&mut inside, 1), caption);
        }
        let version_width = rows.iter().map(|row| row.label().len()).max().unwrap_or(0);
        let mut gutter = take_left(&mut inside, version_width + GUTTER_MARGINS);
        let (_, head) = (take_top(&mut gutter, 1), take_top(&mut inside, 1));
        let spacing = (usize::from(inside.height) / rows.len().max(1)).clamp(1, MOST_LINES_PER_ROW);
        [&mut gutter, &mut inside].into_iter().for_each(|area| _ = take_top(area, usize::from(spacing > 1)));
        let (window, room) =
            (cursor.window(rows.len(), usize::from(inside.height).div_ceil(spacing)), inside.width.into());
        let layout = Layout::new(graph, &rows, (spacing, room), selected.map(|spot| spot.column));
        if let Some(Spot { column, .. }) = selected {
            // Its neighbours too, as far as they fit.
            first = first.min(column.saturating_sub(1)).max(layout.first_to_show(column + 1, room)).min(column);
        }
        first = first.min(layout.first_to_show(usize::MAX, room));
        let scroll = layout.columns.get(first).map_or(0, |span| span.x);

        for (row, index) in gutter.rows().step_by(spacing).zip(window.clone()) {
            draw_heading(painter, row, scene, rows[index], index == cursor.index && selected.is_none());
            painter.target(Rect { width: row.width + inside.width, ..row }, Clickable::Row(index));
        }
        draw_columns(painter, Canvas::new(head, scroll, 0), scene, graph, &layout);
        let light = match selected {
            _ if !trail.is_empty() => Light::on_trail(&trail),
            Some(spot) => Light::on_node(graph, spot),
            None => Light::default(),
        };
        let mut canvas = Canvas::new(inside, scroll, window.start * spacing);
        plot::plot(&mut canvas, scene, (graph, &layout), &light, rows[window.clone()].iter().filter_map(Row::version));
        canvas.paint(painter);
        for spot in graph.spots() {
            let width = light.label(scene, graph, spot).width();
            let Some(area) = canvas.area_of(layout.columns[spot.column].x, layout.y(spot.version), width) else {
                continue;
            };
            painter.target(area, Clickable::Node(spot.column, spot.version));
            if Some(spot) == selected {
                painter.select(area);
            }
        }

        let is_cut = [scroll > 0, window.start > 0, window.end < rows.len(), scroll + room < layout.width];
        let arrows = ["← ", "↑ ", "↓ ", "→ "].into_iter().zip(is_cut).filter(|(_, is_cut)| *is_cut);
        let mut note = Line::of(Tone::Accent, arrows.map(|(arrow, _)| arrow).collect::<String>());
        if place != Place::BesideForm {
            let other_zoom = if graph.zoom == Zoom::Majors { " minors  " } else { " majors  " };
            note.add(Tone::Accent, keys::key_for(Action::Zoom, Context::Graph)).faint(other_zoom);
        }
        match graph.environments {
            0 => note.faint("no customers: the way that one would go"),
            number => note.faint(count(number, "environment")),
        };
        painter.footnote(area, &note);
        self.first_column = first;
    }
}

fn draw_columns(painter: &mut Painter<'_>, mut head: Canvas, scene: &Scene, graph: &Graph, layout: &Layout) {
    for (column, span) in graph.columns.iter().zip(&layout.columns) {
        let tone = match (column.is_leaving, column.bc == graph.zoom.column_of(scene.planner.current())) {
            (true, _) => Tone::Faint,
            (false, true) => Tone::Accent,
            (false, false) => Tone::Strong,
        };
        head.write(span.x, 0, &Line::of(tone, column_label(*column, graph.zoom)));
    }
    head.paint(painter);
}

/// A row `is_selected` as a whole only where it has no node to select.
fn draw_heading(painter: &mut Painter<'_>, area: Rect, scene: &Scene, row: Row, is_selected: bool) {
    let Some(version) = row.version() else { return painter.line(area, pointer(false).faint(row.label())) };
    let mut line = pointer(Some(version) == scene.selection.version);
    line.add(scene.tone_of(version), row.label());
    let has_bug = scene.app().bugs_in(version).next().is_some();
    line.add(legend::BUG.tone, if has_bug { legend::BUG.glyph } else { "" });
    if scene.is_planned(version) {
        line.plain(if has_bug { "" } else { " " }).add(legend::PLANNED.tone, legend::PLANNED.glyph);
    }
    painter.line(area, &line);
    if is_selected {
        painter.select(slice(area, 0, line.width()));
    }
}
