//! The list of apps beside a view.

use ratatui::layout::Rect;

use super::{Cached, Scene, pointer};
use crate::model::AppKey;
use crate::report::Tone;
use crate::tui::cursor::Cursor;
use crate::tui::keys::Action;
use crate::tui::painter::{Painter, Target, take_right, text};

#[derive(Default)]
pub(in crate::tui) struct AppList {
    cursor: Cursor,
    /// For each app, whether it blocks an environment or has a what-if.
    marks: Cached<(), Vec<Option<Tone>>>,
}

fn marks(scene: &Scene) -> Vec<Option<Tone>> {
    let planned =
        scene.scenario.matrix().apps.iter().map(|app| app.releases.iter().any(|release| release.planned.is_some()));
    let mut marks: Vec<Option<Tone>> = planned.map(|is_planned| is_planned.then_some(Tone::Planned)).collect();
    for blocked in scene.scenario.fleet().routes.distinct().filter_map(|(_, route)| route.blocked.as_ref()) {
        marks[blocked.app.0] = Some(Tone::Bad);
    }
    marks
}

impl AppList {
    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let inside = painter.pane(area, &text(Tone::Strong, "Apps"), Tone::Faint);
        painter.target(area, Target::Wheel(Action::PreviousApp, Action::NextApp));
        let marks = self.marks.get(scene, (), || marks(scene));
        self.cursor.index = scene.selection.app.0;
        for (row, app) in inside.rows().zip(self.cursor.window(marks.len(), inside.height.into()).map(AppKey)) {
            let (is_selected, mut rest) = (app == scene.selection.app, row);
            if let Some(tone) = marks[app.0] {
                painter.line_right(take_right(&mut rest, 2), &text(tone, tone.sign()));
            }
            let tone = if is_selected { Tone::Accent } else { Tone::Plain };
            painter.line(rest, pointer(is_selected).add(tone, &scene.scenario.matrix()[app].name));
            painter.target(row, Target::App(app));
        }
    }
}
