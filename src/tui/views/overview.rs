//! Who is in trouble across all apps, by when, and the act that helps.

use std::fmt::Display;

use jiff::civil::Date;
use ratatui::layout::Rect;

use super::{Cached, Room, Scene, code, legend, short};
use crate::model::text::{count, some_of};
use crate::report::{Detail, Document, Line, Marker, Prose, Tone, bugs, findings, overview, progress, unblock};
use crate::tui::input::keys::{self, Action, Context, Motion};
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, take_bottom, take_left, take_top};
use crate::{Concern, Finding, Readiness, Severity, StepProgress};

/// As many as there are keys for.
const MOST_WAYS_OUT: usize = 3;
/// Under the bars. The Findings view has the rest.
const MOST_FINDINGS: usize = 2;

/// What a list of customers needs, with its frame and its head.
const LEAST_ROWS: usize = 6;
const ROWS_FOR_EACH_STEP_LINE: usize = 12;
const ROWS_FOR_EACH_BUG_LINE: usize = 12;
const OWNER_WIDTH: usize = 12;

#[derive(Default)]
pub(crate) struct OverviewView {
    pub cursor: Cursor,
    headlines: Cached<(), Vec<Line>>,
}

impl OverviewView {
    /// With its position.
    pub fn selected<'s>(&self, scene: &'s Scene) -> Option<(usize, &'s Concern)> {
        scene.overview.causes.iter().enumerate().take(self.cursor.index + 1).next_back()
    }

    pub fn go(&mut self, motion: Motion, scene: &Scene) {
        self.cursor.go(motion, scene.overview.causes.len());
    }

    /// The rows that the list takes, with its frame.
    pub fn height(scene: &Scene) -> usize {
        scene.overview.causes.len() + usize::from(lead(scene).is_some()) + 2
    }

    /// Takes the top of an area for the bars and the plan's verdict.
    pub fn draw_updates(painter: &mut Painter<'_>, area: &mut Rect, scene: &Scene) {
        let (width, matrix) = (usize::from(area.width).saturating_sub(4), scene.planner.matrix());
        let due = progress::by_urgency(&scene.overview.steps)
            .into_iter()
            .filter(|step| progress::is_news(step) && step.progress <= StepProgress::Planned);
        let due = due.take((usize::from(area.height) / ROWS_FOR_EACH_STEP_LINE).max(1));
        let mut lines: Vec<Line> = due
            .map(|step| Line::default().signed(progress::tone(step)).extend(progress::headline(step)).clone())
            .collect();
        lines.extend(overview::bar_lines(&scene.overview, width));
        if matrix.environments.is_empty() {
            let shown = matrix.shown();
            let releases: usize = shown.iter().map(|app| matrix[*app].releases.len()).sum();
            let line = lines.push_mut(Line::default());
            line.plain(format_args!(
                "{} with {}, and no customers.  ",
                count(shown.len(), "app"),
                count(releases, "release")
            ));
            line.add(Tone::Accent, "1").faint(" graph  ").add(Tone::Accent, "4").faint(" findings");
        }
        let (mut known, mut most) =
            (Vec::from_iter(&scene.overview.bugs), usize::from(area.height) / ROWS_FOR_EACH_BUG_LINE);
        known.sort_by_key(|bug| std::cmp::Reverse((bug.affected, bug.not_checked)));
        for (position, bug) in known.iter().enumerate().take(most) {
            let mut fates = Document::default();
            bugs::add_fates(&mut fates, bug, Detail::Brief);
            lines.push_mut(Line::default()).signed(bugs::tone(bug)).extend(bugs::headline(bug));
            // Each bug gets its line before any gets its fates.
            for fate in fates.prose().lines.into_iter().take(most.saturating_sub(known.len().max(position + 1))) {
                lines.push_mut(Line::of(Tone::Plain, "  ")).extend(fate);
                most -= 1;
            }
        }
        // With one step, its verdict says that it is rejected.
        let is_news = |own: &&Finding| scene.predictions.len() > 1 || own.severity != Severity::Error;
        for finding in scene.overview.findings.iter().filter(is_news).take(MOST_FINDINGS) {
            findings::headline(lines.push_mut(Line::default()), finding);
        }
        if let Some(prediction) = scene.predictions.last() {
            let line = lines.push_mut(super::verdict_line(prediction));
            line.add(Tone::Accent, "   5").faint(" plan");
        }
        let pane = take_top(area, (lines.len() + 2).min(usize::from(area.height) * 3 / 5));
        let mut title = Line::of(Tone::Strong, "The coming updates");
        title.faint(format_args!("  {}", count(scene.overview.environments, "environment")));
        let inside = painter.pane(pane, &title, Tone::Faint);
        inside.rows().zip(&lines).for_each(|(row, line)| painter.line(row, line));
        if !scene.overview.updates.is_empty() {
            painter.footnote(pane, &legend::of_bars());
        }
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let mut inside = painter.pane(area, &Line::of(Tone::Strong, "What to do"), Tone::Faint);
        if let Some(lead) = lead(scene) {
            painter.line(take_top(&mut inside, 1), &lead);
        }
        let headlines = self.headlines.get(scene, (), || overview::headlines(&scene.overview));
        let window = self.cursor.window(headlines.len(), inside.height.into());
        if window.len() < headlines.len() {
            painter.footnote(
                area,
                &Line::of(Tone::Faint, format_args!("{} of {}", self.cursor.index + 1, headlines.len())),
            );
        }
        for (row, index) in inside.rows().zip(window) {
            painter.line(
                row,
                pointer(index == self.cursor.index)
                    .signed(scene.overview.causes[index].readiness.into())
                    .extend(headlines[index].clone()),
            );
            if index == self.cursor.index {
                painter.select(row);
            }
            painter.target(row, Clickable::Row(index));
        }
    }

    /// Takes what the list leaves of an area for the selected cause's environments, if that is enough for a few.
    pub fn draw_customers(&self, painter: &mut Painter<'_>, area: &mut Rect, scene: &Scene) {
        let height = usize::from(area.height);
        let room = height - Self::height(scene).min(height / 2);
        let Some((_, concern)) =
            self.selected(scene).filter(|(_, concern)| !concern.positions.is_empty() && room >= LEAST_ROWS)
        else {
            return;
        };
        let (pane, matrix) = (take_bottom(area, room), scene.planner.matrix());
        let mut inside = painter.pane(
            pane,
            Line::of(Tone::Strong, "Who has it")
                .faint(format_args!("  {}", count(concern.positions.len(), "environment"))),
            Tone::Faint,
        );
        let (head, app) = (take_top(&mut inside, 1), concern.app.as_deref().and_then(|name| matrix.find(name)));
        let mut positions = concern.positions.clone();
        positions.sort_by_key(|position| scene.planner.standing(*position).deadline.unwrap_or(Date::MAX));
        let rest = |bc: &dyn Display, runs: &dyn Display, by: &dyn Display| format!("{bc:7}{runs:11}{by:12}");
        let has_owners = positions.iter().any(|position| matrix.environments[*position].owner.is_some());
        let name_width = usize::from(inside.width)
            .saturating_sub(rest(&"", &"", &"").len() + if has_owners { OWNER_WIDTH } else { 0 });
        painter.line(
            head,
            &Line::of(
                Tone::Faint,
                format_args!(
                    "{:name_width$}{}{}",
                    "Customer",
                    rest(&"BC", &app.map_or("", |_| "Runs"), &"By"),
                    if has_owners { "Owner" } else { "" }
                ),
            ),
        );
        for (mut row, position) in inside.rows().zip(&positions) {
            let environment = &matrix.environments[*position];
            painter.line(
                take_left(&mut row, name_width),
                &Line::of(Tone::Plain, scene.label_within(*position, name_width.saturating_sub(1))),
            );
            let runs = app.map(|app| short(environment.apps.get(app))).unwrap_or_default();
            let by = scene.planner.standing(*position).deadline.map(|day| day.to_string()).unwrap_or_default();
            painter.line(
                row,
                Line::of(Tone::Plain, rest(&environment.bc, &runs, &by))
                    .faint(environment.owner.as_deref().unwrap_or_default()),
            );
        }
        if let more @ 1.. = positions.len().saturating_sub(inside.height.into()) {
            painter.footnote(
                pane,
                Line::of(Tone::Faint, format_args!("and {more} more  "))
                    .add(Tone::Accent, "Enter")
                    .faint(" lists them"),
            );
        }
    }

    pub fn details(&self, scene: &Scene, room: Room) -> Option<(String, Prose)> {
        let ((position, concern), mut prose) = (self.selected(scene)?, Prose::default());
        let ways_out = scene.ways_out_of(position);
        let mut offers = Document::default();
        for (number, way) in ways_out.into_iter().flatten().take(MOST_WAYS_OUT).enumerate() {
            unblock::add_way_out(
                &mut offers,
                Marker::Label(keys::key_for(Action::WayOut(number), Context::Overview)),
                way,
            );
        }
        prose.add(&offers);
        match (concern.readiness, ways_out.map(<[_]>::len)) {
            (Readiness::Ready, _) => _ = prose.line().signed(Tone::Good).plain("With the plan, nobody has this cause."),
            (_, None) if concern.may_have_way_out() => _ = prose.line().faint("Looking for a way out …"),
            (_, None | Some(0)) => _ = prose.line().add(Tone::Accent, "→ ").hang().plain(&concern.remedy),
            (_, Some(_)) => {}
        }
        if !concern.environments.is_empty() {
            let by = overview::due(concern, scene.overview.today);
            let most = if room == Room::Window { 20 } else { 4 };
            room.gap(&mut prose).line().faint(by).plain(some_of(&concern.environments, most));
        }
        if concern.findings.is_empty() || room != Room::Tight {
            concern.reasons.iter().for_each(|reason| _ = room.gap(&mut prose).line().plain(reason));
        }
        code::add_evidence(&mut prose, scene, &concern.findings, room);
        Some((concern.summary.clone(), prose))
    }
}

/// The line above the causes.
fn lead(scene: &Scene) -> Option<Line> {
    match scene.planner.has_symbols() {
        true if scene.overview.causes.iter().any(Concern::may_have_way_out) => None,
        true => {
            overview::verdict(&scene.overview).map(|(tone, words)| Line::default().signed(tone).plain(words).clone())
        }
        false => Some(Line::of(Tone::Caution, "Reading symbols, which may show more …")),
    }
}
