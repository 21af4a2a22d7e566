//! The list of apps beside a view.

use ratatui::layout::Rect;

use super::{Cached, Scene};
use crate::report::{Line, Tone};
use crate::tui::input::keys::Action;
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::names::cut_apart;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, take_right};

#[derive(Default)]
pub(crate) struct AppList {
    cursor: Cursor,
    /// For each app, whether it blocks an environment or has a what-if.
    marks: Cached<(), Vec<Option<Tone>>>,
}

fn marks(scene: &Scene) -> Vec<Option<Tone>> {
    let planned = scene.planner.matrix().apps.iter().map(|app| app.releases.iter().any(|release| release.is_planned()));
    let mut marks: Vec<Option<Tone>> = planned.map(|is_planned| is_planned.then_some(Tone::Planned)).collect();
    for blocker in scene.planner.update_paths().iter().flat_map(|path| path.blockers()) {
        marks[blocker.app.0] = Some(Tone::Bad);
    }
    marks
}

impl AppList {
    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let inside = painter.pane(area, &Line::of(Tone::Strong, "Apps"), Tone::Faint);
        painter.target(area, Clickable::Wheel(Action::PreviousApp, Action::NextApp));
        let marks = self.marks.get(scene, (), || marks(scene));
        let shown = scene.planner.matrix().shown();
        self.cursor.index = shown.iter().position(|app| *app == scene.selection.app).unwrap_or(0);
        for (row, app) in
            inside.rows().zip(self.cursor.window(shown.len(), inside.height.into()).map(|index| shown[index]))
        {
            let (is_selected, mut rest) = (app == scene.selection.app, row);
            if let Some(tone) = marks[app.0] {
                painter.line_right(take_right(&mut rest, 2), &Line::of(tone, tone.sign()));
            }
            let tone = if is_selected { Tone::Accent } else { Tone::Plain };
            let matrix = scene.planner.matrix();
            let name = cut_apart(&matrix[app].name, matrix.names(), usize::from(rest.width).saturating_sub(2));
            painter.line(rest, pointer(is_selected).add(tone, name));
            painter.target(row, Clickable::App(app));
        }
    }
}
