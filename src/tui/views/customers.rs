//! The environments: where each is today, its path, and what the what-ifs change.

use std::cmp::Ordering;
use std::sync::Arc;

use jiff::civil::Date;
use ratatui::layout::Rect;
use tui_input::Input;

use super::scene::short;
use super::why::why;
use super::{Cached, Scene, Selection, draw_filter};
use crate::Readiness;
use crate::model::text::count;
use crate::model::{AppKey, Environment};
use crate::plan::results::Standing;
use crate::plan::steps::Status;
use crate::plan::updates::{Divergence, UpdatePath};
use crate::present::Filter;
use crate::report::{Line, Prose, Tone, overview};
use crate::tui::input::keys::Action;
use crate::tui::widgets::cursor::{Cursor, cycle};
use crate::tui::widgets::painter::{Clickable, Painter, pointer, slice, take_right, take_top};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Column {
    Customer,
    Bc,
    Runs,
    Path,
    /// Where the plan first changes its path.
    Change,
    #[default]
    Status,
}

const COLUMNS: [Column; 6] = [Column::Customer, Column::Bc, Column::Runs, Column::Path, Column::Change, Column::Status];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Order {
    by: Column,
    is_reversed: bool,
    /// Whether environments without the app are listed too.
    has_all: bool,
}

/// The environments of a node or a cause. They stay the same while the plan changes, to show what it does to them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Group {
    pub title: String,
    pub positions: Arc<[usize]>,
}

#[derive(Default)]
pub(crate) struct CustomersView {
    pub filter: Input,
    pub group: Option<Group>,
    order: Order,
    rows: Cached<(AppKey, Order, String, Option<Group>), Vec<usize>>,
    cursor: Cursor,
}

fn environment(scene: &Scene, position: usize) -> &Environment {
    &scene.planner.matrix().environments[position]
}

fn path_of(scene: &Scene, position: usize) -> &UpdatePath {
    &scene.planner.update_paths()[position]
}

fn status(scene: &Scene, position: usize) -> Option<Status> {
    scene.planner.status_of(position, scene.selection.app)
}

/// The path that an environment has without the plan.
fn baseline(scene: &Scene, position: usize) -> &UpdatePath {
    &scene.planner.paths_without_plan()[position]
}

fn divergence(scene: &Scene, position: usize) -> Option<Divergence> {
    baseline(scene, position).divergence(path_of(scene, position), scene.selection.app)
}

fn list_rows(scene: &Scene, filter: &str, order: Order, group: Option<&Group>) -> Vec<usize> {
    let (filter, app) = (Filter::parse(filter), scene.selection.app);
    let has_app = |position: &usize| order.has_all || path_of(scene, *position).ever_has(app);
    let all = || (0..scene.planner.matrix().environments.len()).filter(has_app).collect();
    let mut rows: Vec<usize> = group.map_or_else(all, |group| group.positions.to_vec());
    rows.retain(|position| scene.planner.admits(&filter, app, *position));
    match order.by {
        Column::Customer => {}
        Column::Bc => rows.sort_by_cached_key(|row| environment(scene, *row).bc),
        Column::Runs => rows.sort_by_cached_key(|row| environment(scene, *row).apps.get(app)),
        Column::Path => {
            rows.sort_by_cached_key(|row| (path_of(scene, *row).end().apps.get(app), path_of(scene, *row).last))
        }
        Column::Change => rows.sort_by_cached_key(|row| {
            let divergence = divergence(scene, *row);
            (baseline(scene, *row).last == path_of(scene, *row).last, divergence.is_none(), divergence)
        }),
        Column::Status => rows.sort_by_cached_key(|row| {
            let status = status(scene, *row);
            let Standing { readiness, deadline, .. } = scene.planner.standing(*row);
            let blocked_by = (readiness == Readiness::Blocked).then(|| deadline.unwrap_or(Date::MAX));
            (blocked_by.is_none(), blocked_by, status.is_none(), status, readiness)
        }),
    }
    if order.is_reversed {
        rows.reverse();
    }
    rows
}

impl Column {
    fn title(self) -> &'static str {
        ["  Customer", "BC", "Runs", "Path (version@BC)", "Before → after", "Status"][self as usize]
    }

    fn cell(self, scene: &Scene, position: usize, is_selected: bool) -> Line {
        let (environment, path, app) = (environment(scene, position), path_of(scene, position), scene.selection.app);

        let mut line = Line::default();
        match self {
            Self::Customer => {
                line = pointer(is_selected);
                line.plain(environment.label())
                    .faint(environment.country.map(|country| format!(" {country}")).unwrap_or_default())
            }
            Self::Bc => line.plain(environment.bc),
            Self::Runs => line.plain(short(environment.apps.get(app))),
            Self::Path => line.extend(scene.path_line(path)),
            Self::Change => match (path.last.cmp(&baseline(scene, position).last), divergence(scene, position)) {
                (Ordering::Less, _) => line.plain("fine").faint(" → ").add(Tone::Bad, "blocked"),
                (Ordering::Greater, _) => line.plain("blocked").faint(" → ").add(Tone::Good, "freed"),
                (_, Some(Divergence { at, before, after })) => line
                    .plain(short(before))
                    .faint(" → ")
                    .add(Tone::Planned, short(after))
                    .faint(format_args!("@{}", at.short())),
                (_, None) => line.faint("same path"),
            },
            Self::Status => {
                let standing = scene.planner.standing(position);
                let (tone, sign, _, word) = overview::look(standing.readiness);
                let is_troubled = standing.readiness < Readiness::NotChecked;
                let is_news = |status: &Status| {
                    !is_troubled || !matches!(status, Status::Blocked | Status::Never | Status::Freed | Status::Changed)
                };
                match (standing.readiness, status(scene, position).filter(is_news)) {
                    (Readiness::Blocked, _) if let Some(day) = standing.deadline => {
                        line.add(tone, format_args!("{sign} {day}"))
                    }
                    (Readiness::AtRisk, None) if let Some(at) = standing.at => {
                        line.add(tone, format_args!("{sign} {word}@{}", at.short()))
                    }
                    (Readiness::Blocked, _) | (_, None) => line.add(tone, format_args!("{sign} {word}")),
                    (_, Some(_)) => line.add(tone, sign),
                };
                status(scene, position)
                    .filter(is_news)
                    .into_iter()
                    .for_each(|status| _ = line.add(status.into(), format_args!(" {status}")));
                &mut line
            }
        };
        line
    }
}

impl CustomersView {
    fn parts(&mut self, scene: &Scene) -> (&[usize], &mut Cursor) {
        let (filter, order) = (self.filter.value(), self.order);
        let key = (scene.selection.app, order, filter.to_owned(), self.group.clone());
        let rows = self.rows.get(scene, key, || list_rows(scene, filter, order, self.group.as_ref()));
        self.cursor.index = rows.iter().position(|row| Some(*row) == scene.selection.customer).unwrap_or(0);
        (rows, &mut self.cursor)
    }

    pub fn sort_by(&mut self, column: usize) {
        let by = COLUMNS[column];
        self.order = Order { by, is_reversed: by == self.order.by && !self.order.is_reversed, ..self.order };
    }

    pub fn perform(&mut self, action: Action, scene: &Scene, selection: &mut Selection) {
        match action {
            Action::Sort => {
                let next = |column: usize| cycle(column, COLUMNS.len(), true);
                let column = next(self.order.by as usize);
                let is_hidden = COLUMNS[column] == Column::Change && scene.predictions.is_empty();
                self.sort_by(if is_hidden { next(column) } else { column });
            }
            Action::Reverse => self.order.is_reversed = !self.order.is_reversed,
            Action::AllApps => self.order.has_all = !self.order.has_all,
            Action::Go(motion) => {
                let (rows, cursor) = self.parts(scene);
                cursor.go(motion, rows.len());
                selection.customer = rows.get(cursor.index).copied();
            }
            _ => {}
        }
    }

    pub fn click(&mut self, row: usize, scene: &Scene, selection: &mut Selection) -> bool {
        let (rows, cursor) = self.parts(scene);
        selection.customer = rows.get(row).copied();
        cursor.index == row
    }

    /// What a what-if is for: the filter if there is one, and else the environment under the cursor.
    pub fn chosen(&mut self, scene: &Scene) -> String {
        match self.filter.value().trim() {
            "" => self.selected(scene).map(|position| environment(scene, position).label()).unwrap_or_default(),
            filter => filter.to_owned(),
        }
    }

    /// The environment under the cursor.
    pub fn selected(&mut self, scene: &Scene) -> Option<usize> {
        let (rows, cursor) = self.parts(scene);
        rows.get(cursor.index).copied()
    }

    pub fn details(&mut self, scene: &Scene) -> Option<(String, Prose)> {
        let position = self.selected(scene)?;
        Some((environment(scene, position).label(), why(scene, position)))
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, is_typing: bool) {
        let mut inside = painter.pane(area, &scene.title(), Tone::Faint);
        if let Some(group) = &self.group {
            let mut row = take_top(&mut inside, 1);
            painter.line_right(take_right(&mut row, 12), Line::of(Tone::Accent, "Esc").faint(" clears"));
            painter.line(row, Line::of(Tone::Faint, "Only: ").plain(&group.title));
        }
        draw_filter(painter, &mut inside, &self.filter, "words, a range such as <3.2, or via:3.2", is_typing);
        let (head, order) = (take_top(&mut inside, 1), self.order);
        let (rows, cursor) = self.parts(scene);
        let window = cursor.window(rows.len(), inside.height.into());
        let columns: Vec<Column> =
            COLUMNS.into_iter().filter(|column| *column != Column::Change || !scene.predictions.is_empty()).collect();
        let cells = |index: usize| {
            columns.iter().map(|column| column.cell(scene, rows[index], index == cursor.index)).collect::<Vec<Line>>()
        };
        let table: Vec<Vec<Line>> = window.clone().map(cells).collect();
        let mut x = 0;
        for (number, (column, width)) in columns.iter().zip(widths(&columns, &table, inside.width.into())).enumerate() {
            let arrow = if order.is_reversed { "↑" } else { "↓" };
            let title = if width > column.title().len() {
                column.title()
            } else {
                column.title().split(" (").next().unwrap_or_default()
            };
            painter.line(
                slice(head, x, width),
                Line::of(Tone::Strong, title).add(Tone::Accent, if order.by == *column { arrow } else { "" }),
            );
            painter.target(slice(head, x, width), Clickable::Column(*column as usize));
            for ((row, cells), index) in inside.rows().zip(&table).zip(window.clone()) {
                let is_cut = *column == Column::Customer && cells[number].width() > width;
                let name = is_cut.then(|| {
                    pointer(index == cursor.index)
                        .plain(scene.label_within(rows[index], width.saturating_sub(2)))
                        .clone()
                });
                painter.line(slice(row, x, width), name.as_ref().unwrap_or(&cells[number]));
            }
            x += width + GAP;
        }
        for (row, index) in inside.rows().zip(window) {
            painter.target(row, Clickable::Row(index));
            if index == cursor.index {
                painter.select(row);
            }
        }
        if rows.is_empty() {
            let has_none = scene.planner.matrix().environments.is_empty();
            painter.line(
                inside,
                &Line::of(
                    Tone::Faint,
                    if has_none {
                        "  No customers yet: `bcplan import` reads lists of them."
                    } else {
                        "  No environment matches."
                    },
                ),
            );
        }
        let blocked = rows.iter().filter(|row| path_of(scene, **row).blocked.is_some()).count();
        let mut note = Line::of(Tone::Faint, count(rows.len(), "environment"));
        painter.footnote(
            area,
            if blocked > 0 {
                note.add(Tone::Bad, format_args!("  ✗ {blocked} blocked")).faint(", with the day of enforcement")
            } else {
                &note
            },
        );
    }
}

const GAP: usize = 1;
/// Room for one status. A blocked environment can have two, and the second gives way to the names.
const STATUS_WIDTH: usize = 13;
const ROOM_FOR_TWO_STATUSES: usize = 110;
const LONGEST_NAME: usize = 40;

/// The short columns get what they need. The name and the path share the rest.
fn widths(columns: &[Column], table: &[Vec<Line>], room: usize) -> Vec<usize> {
    let needed = |(number, column): (usize, &Column)| {
        let most = if *column == Column::Status && room < ROOM_FOR_TWO_STATUSES { STATUS_WIDTH } else { usize::MAX };
        let least =
            if *column == Column::Status { STATUS_WIDTH } else { Line::of(Tone::Plain, column.title()).width() + 1 };
        table
            .iter()
            .map(|cells| cells[number].width() + usize::from(*column != Column::Status))
            .fold(least, usize::max)
            .min(most)
    };
    let is_elastic = |column: &Column| matches!(column, Column::Customer | Column::Path);
    let needs: Vec<usize> = columns.iter().enumerate().map(needed).collect();
    let fixed: usize =
        columns.iter().zip(&needs).filter(|(column, _)| !is_elastic(column)).map(|(_, width)| width).sum();
    let rest = room.saturating_sub(fixed + GAP * (columns.len() - 1));
    let name = (rest * 3 / 5).min(LONGEST_NAME);
    let width = |(column, need): (&Column, usize)| match column {
        Column::Customer => name,
        Column::Path => rest - name,
        _ => need,
    };
    columns.iter().zip(needs).map(width).collect()
}
