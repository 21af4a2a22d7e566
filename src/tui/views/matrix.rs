//! Versions against BC majors.

use ratatui::layout::Rect;

use super::legend::{self, AVAILABLE, LATER, OFFERED, PLANNED, TODAY};
use super::{Cached, Scene, Selection};
use crate::model::AppKey;
use crate::plan::charts::{Cell, Supply, VersionTable};
use crate::report::{Line, Tone};
use crate::tui::input::keys::Action;
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, slice, take_bottom, take_top};

#[derive(Default)]
pub(super) struct MatrixView {
    table: Cached<AppKey, VersionTable>,
    cursor: Cursor,
    /// How many majors lie beyond the right edge. Recent ones matter most, so it starts at that end.
    scroll: usize,
}

fn label(cell: Cell) -> Line {
    let mut line = match cell.supply {
        Supply::None => Line::of(Tone::Plain, " "),
        Supply::Available => Line::of(AVAILABLE.tone, AVAILABLE.glyph),
        Supply::Offered => Line::of(OFFERED.tone, OFFERED.glyph),
    };
    for (sign, tone, number) in [(TODAY, Tone::Strong, cell.today), (LATER, Tone::Plain, cell.later)] {
        if number > 0 {
            line.add(tone, format_args!(" {}{number}", sign.glyph));
        }
    }
    line
}

impl MatrixView {
    /// With the cursor on the selected version.
    fn parts(&mut self, scene: &Scene) -> (&VersionTable, &mut Cursor) {
        let table = self.table.get(scene, scene.selection.app, || scene.planner.version_table(scene.selection.app));
        self.cursor.index =
            table.versions.iter().position(|version| Some(*version) == scene.selection.version).unwrap_or(0);
        (table, &mut self.cursor)
    }

    pub fn perform(&mut self, action: Action, scene: &Scene, selection: &mut Selection) {
        match action {
            Action::Left => self.scroll += 1,
            Action::Right => self.scroll = self.scroll.saturating_sub(1),
            Action::Go(motion) => {
                let (table, cursor) = self.parts(scene);
                cursor.go(motion, table.versions.len());
                selection.version = table.versions.get(cursor.index).copied();
            }
            _ => {}
        }
    }

    pub fn click(&mut self, row: usize, scene: &Scene, selection: &mut Selection) -> bool {
        let version = self.parts(scene).0.versions.get(row).copied();
        std::mem::replace(&mut selection.version, version) == version
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let mut inside = painter.pane(area, &scene.title(), Tone::Faint);
        let legend = legend::line(&[TODAY, LATER, OFFERED, AVAILABLE, PLANNED], inside.width.into());
        painter.line(take_bottom(&mut inside, 1), &legend);
        let (head, wanted_scroll) = (take_top(&mut inside, 1), self.scroll);
        let (table, cursor) = self.parts(scene);
        let version_width = table.versions.iter().map(|version| version.to_string().len()).max().unwrap_or(0).max(7);
        let gutter = version_width + 10;
        let room = usize::from(inside.width).saturating_sub(gutter);
        let needed = table.busy_cells().map(|cell| label(cell).width()).max().unwrap_or(0).max(6) + 2;
        let width = (room / table.majors.len().max(1)).clamp(needed, needed.max(16));
        let hidden = table.majors.len().saturating_sub((room / width).max(1));
        let scroll = wanted_scroll.min(hidden);
        let majors = || {
            table.majors[hidden - scroll..table.majors.len() - scroll].iter().copied().zip((gutter..).step_by(width))
        };
        painter.line(head, &Line::of(Tone::Faint, format_args!("  {:version_width$} floor", "version")));
        for (major, x) in majors() {
            let tone = if major == scene.planner.current().first_of_major() { Tone::Accent } else { Tone::Strong };
            painter.line(slice(head, x, width), &Line::of(tone, format_args!("BC {}", major.major())));
        }
        for (row, index) in inside.rows().zip(cursor.window(table.versions.len(), inside.height.into())) {
            let (version, is_selected) = (table.versions[index], index == cursor.index);
            let floor = scene
                .app()
                .release(version)
                .map(|release| scene.app().floor(release))
                .filter(|floor| floor.major() > 0);
            let mut heading = pointer(is_selected);
            heading.add(scene.tone_of(version), format_args!("{:version_width$} ", version.to_string()));
            heading.faint(floor.map(|floor| floor.to_string()).unwrap_or_default());
            painter.line(row, heading.add(Tone::Planned, if scene.is_planned(version) { " ◆" } else { "" }));
            majors().for_each(|(major, x)| {
                painter.line(slice(row, x, width), &label(table.cell(scene.planner.matrix(), version, major)))
            });
            if is_selected {
                painter.select(row);
            }
            painter.target(row, Clickable::Row(index));
        }
        let sides = [(scroll < hidden, "← earlier  "), (scroll > 0, "later →  ")];
        let sides: String = sides.into_iter().filter(|(is_there, _)| *is_there).map(|(_, words)| words).collect();
        painter.footnote(
            area,
            &Line::of(
                Tone::Faint,
                format_args!("{sides}{} of {}", table.versions.len().min(cursor.index + 1), table.versions.len()),
            ),
        );
        self.scroll = scroll;
    }
}
