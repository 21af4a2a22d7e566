//! BC's releases, the fleet's updates and the plan's steps on one axis.

use ratatui::layout::Rect;

use super::{Group, Scene, legend};
use crate::model::text::count;
use crate::report::timeline::{Axis, FLEET_ROWS, LEAST_MONTH_WIDTH};
use crate::report::{Line, Prose, Tone, overview, progress};
use crate::tui::input::keys::Action;
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, slice, take_bottom, take_left, take_top};

const MOST_TITLE_WIDTH: usize = 44;
/// With its frame.
const ABOUT_ROWS: usize = 5;

#[derive(Default)]
pub(crate) struct TimelineView {
    pub row: Cursor,
    month: Cursor,
    /// Until then the selected month is today's.
    has_been_drawn: bool,
}

impl TimelineView {
    fn rows(scene: &Scene) -> usize {
        FLEET_ROWS.len() + scene.overview.steps.len()
    }

    /// The position of the selected step.
    pub fn step(&self, scene: &Scene) -> Option<usize> {
        self.row.index.min(Self::rows(scene) - 1).checked_sub(FLEET_ROWS.len())
    }

    pub fn perform(&mut self, action: Action, scene: &Scene) {
        let last = scene.overview.months.len().saturating_sub(1);
        match action {
            Action::Go(motion) => self.row.go(motion, Self::rows(scene)),
            Action::Left => self.month.index = self.month.index.min(last).saturating_sub(1),
            Action::Right => self.month.index = last.min(self.month.index + 1),
            _ => {}
        }
    }

    /// Who is behind the selected mark.
    pub fn group(&self, scene: &Scene) -> Option<Group> {
        if let Some(step) = self.step(scene) {
            let positions = scene.predictions[step].environments.iter().map(|reached| reached.position).collect();
            return Some(Group { title: scene.predictions[step].title.clone(), positions });
        }
        let month = scene.overview.months.get(self.month.index)?;
        let (name, environments) = (month.start.strftime("%B %Y"), &scene.planner.matrix().environments);
        let (title, positions) = match self.row.index {
            1 => {
                let is_behind = |position: &usize| {
                    !environments[*position].is_on_premises()
                        && Some(environments[*position].bc.major()) < month.enforces
                };
                (
                    format!("Yet to take the update that is enforced in {name}"),
                    (0..environments.len()).filter(is_behind).collect(),
                )
            }
            3 => (format!("Their update fails in {name}"), month.failing[..].into()),
            _ => (format!("They update in {name}"), month.updating[..].into()),
        };
        Some(Group { title, positions })
    }

    fn about(&self, scene: &Scene) -> (String, Prose) {
        let mut prose = Prose::default();
        let Some(step) = self.step(scene).map(|step| &scene.overview.steps[step]) else {
            let Some(Group { title, positions }) = self.group(scene) else { return Default::default() };
            prose.line().plain(count(positions.len(), "environment"));
            for environment in positions.iter().map(|position| &scene.planner.matrix().environments[*position]) {
                let day = environment.update_on.map(|day| format!(", next update on {day}")).unwrap_or_default();
                prose.line().plain(environment).faint(format_args!("  on BC {}{day}", environment.bc));
            }
            return (title, prose);
        };
        prose.line().add(progress::tone(step), crate::model::text::capitalized(&progress::words(step)));
        step.differences.iter().for_each(|difference| _ = prose.line().plain(difference));
        step.note.iter().for_each(|note| _ = prose.line().faint(note));
        self.step(scene).into_iter().for_each(|step| prose.lines.push(super::verdict_line(&scene.predictions[step])));
        (step.title.clone(), prose)
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, mut area: Rect, scene: &Scene) {
        let (bars, height) =
            (overview::bar_lines(&scene.overview, usize::from(area.width).saturating_sub(4)), usize::from(area.height));
        let of_bars = take_bottom(&mut area, if bars.is_empty() { 0 } else { (bars.len() + 2).min(height / 3) });
        let room = usize::from(area.height).saturating_sub(Self::rows(scene) + 3);
        let of_about = take_bottom(&mut area, room.max(ABOUT_ROWS.min(height / 4)));
        let mut inside = painter.pane(area, &Line::of(Tone::Strong, "Timeline"), Tone::Faint);
        let (all, title_width) = (&scene.overview.months, MOST_TITLE_WIDTH.min(usize::from(inside.width) * 2 / 5));
        let width = usize::from(inside.width) - title_width;
        let day = self.step(scene).map(|step| scene.overview.steps[step].on.unwrap_or(scene.overview.today));
        let is_new = !std::mem::replace(&mut self.has_been_drawn, true);
        let day = day.or(is_new.then_some(scene.overview.today));
        self.month.index =
            day.and_then(|day| all.iter().rposition(|month| month.start <= day)).unwrap_or(self.month.index);
        let shown = self.month.window(all.len(), width / LEAST_MONTH_WIDTH);
        let axis =
            Axis { months: &all[shown.clone()], month_width: width / shown.len().max(1), today: scene.overview.today };
        painter.line(slice(take_top(&mut inside, 1), title_width, width), &axis.head());
        for (mut row, index) in inside.rows().zip(self.row.window(Self::rows(scene), inside.height.into())) {
            painter.target(row, Clickable::Row(index));
            let (is_selected, step) =
                (index == self.row.index, index.checked_sub(FLEET_ROWS.len()).map(|step| &scene.overview.steps[step]));
            let heading = take_left(&mut row, title_width);
            painter.line(
                slice(heading, 0, title_width.saturating_sub(1)),
                pointer(is_selected).plain(step.map_or_else(|| FLEET_ROWS[index], |step| &step.title)),
            );
            painter.line(row, &step.map_or_else(|| axis.fleet_row(index), |step| axis.step_row(step)));
            if is_selected {
                let month = axis.span(self.month.index.saturating_sub(shown.start));
                painter.select(if step.is_some() { heading } else { slice(row, month.start, month.len()) });
            }
        }
        let (title, prose) = self.about(scene);
        painter.reader(of_about, &Line::of(Tone::Strong, title), &prose, &mut 0, "i");
        if !of_bars.is_empty() {
            let inside = painter.pane(of_bars, &Line::of(Tone::Strong, "The coming updates"), Tone::Faint);
            inside.rows().zip(&bars).for_each(|(row, line)| painter.line(row, line));
            painter.footnote(of_bars, &legend::of_bars());
        }
    }

    pub fn details(&self, scene: &Scene) -> Option<(String, Prose)> {
        Some(self.about(scene))
    }
}
