//! The UI, driven by events and read from a test backend. Jobs run at once, on the test's thread.

mod agreement;
mod behaviour;
mod editing;
#[path = "../../../examples/repository.rs"]
#[expect(dead_code, reason = "its `main`")]
mod example_repository;
mod graph;
mod manual;
mod overview;
#[cfg(unix)]
mod panics;
mod robustness;
mod screens;
mod timeline;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::backend::TestBackend;
use ratatui::buffer::Buffer;

use super::Appearance;
use super::jobs::Simulation;
use super::runtime::frame;
use super::state::app::App;
use super::state::workbench::Workbench;
use super::widgets::theme::Theme;
use crate::workspace::{Opened, Options, Planner, Request};

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (160, 45);
const APPEARANCE: Appearance = Appearance { has_colour: true, is_ascii: false, has_mouse: true };

struct Driver {
    app: App,
    size: (u16, u16),
    _folder: Option<tempfile::TempDir>,
}

impl Driver {
    /// The demo's matrix, without its plan.
    fn demo(size: (u16, u16)) -> Self {
        Self::open(None, size)
    }

    fn demo_under_way(size: (u16, u16)) -> Self {
        Self::start(None, "", size, |opened| opened)
    }

    fn open(matrix: Option<&str>, size: (u16, u16)) -> Self {
        let folder = matrix.map(|text| {
            let folder = tempfile::tempdir().unwrap();
            std::fs::write(folder.path().join("releases.toml"), text).unwrap();
            folder
        });
        Self::open_in(folder, "", size)
    }

    fn open_in(folder: Option<tempfile::TempDir>, file: &str, size: (u16, u16)) -> Self {
        let is_demo = folder.is_none();
        Self::start(folder, file, size, |opened| Opened { plan: opened.plan.filter(|_| !is_demo), ..opened })
    }

    fn start(
        folder: Option<tempfile::TempDir>,
        file: &str,
        size: (u16, u16),
        change: impl Fn(Opened) -> Opened,
    ) -> Self {
        let paths = folder.iter().map(|folder| folder.path().join(file)).collect();
        let request = Request { paths, options: Options::new(jiff::civil::date(2026, 12, 20)) };
        let workbench =
            Workbench::new(Simulation::new(Planner::at_first_sight(change(request.open(&|_| {}).unwrap()))));
        let mut driver =
            Self { app: App::new(request, workbench, Theme::new(APPEARANCE), true), size, _folder: folder };
        driver.settle();
        driver
    }

    fn settle(&mut self) {
        while self.app.jobs.is_busy() {
            self.app.jobs.take().for_each(|(ticket, job)| self.app.receive(ticket, job.run(&|_| {})));
        }
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.app.handle(&event);
        self.settle();
        self.buffer();
        self
    }

    /// Characters are typed. Other keys are written as in `<Enter>`.
    fn keys(&mut self, keys: &str) -> &mut Self {
        events(keys).into_iter().for_each(|event| _ = self.send(event));
        self
    }

    fn click(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let (row, before) =
            screen.lines().enumerate().find_map(|(row, line)| Some((row, &line[..line.find(text)?]))).unwrap();
        self.send(mouse(MouseEventKind::Down(MouseButton::Left), before.chars().count() as u16, row as u16))
    }

    fn buffer(&mut self) -> Buffer {
        let mut terminal = ratatui::Terminal::new(TestBackend::new(self.size.0, self.size.1)).unwrap();
        terminal.draw(|frame| frame::draw(frame, &mut self.app)).unwrap().buffer.clone()
    }

    fn screen(&mut self) -> String {
        let buffer = self.buffer();
        let line = |cells: &[ratatui::buffer::Cell]| {
            cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned() + "\n"
        };
        buffer.content.chunks(usize::from(buffer.area.width).max(1)).map(line).collect()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        assert!(screen.contains(text), "no {text:?} on\n{screen}");
        self
    }
}

fn mouse(kind: MouseEventKind, column: u16, row: u16) -> Event {
    Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
}

fn events(mut keys: &str) -> Vec<Event> {
    use KeyCode::{BackTab, Delete, Down, Enter, Esc, F, Left, Right, Tab, Up};
    let named = [
        ("<Enter>", Enter),
        ("<Esc>", Esc),
        ("<Tab>", Tab),
        ("<BackTab>", BackTab),
        ("<Up>", Up),
        ("<Down>", Down),
        ("<Left>", Left),
        ("<Right>", Right),
        ("<Del>", Delete),
        ("<F1>", F(1)),
        ("<F2>", F(2)),
        ("<F6>", F(6)),
        ("<Ctrl+S>", KeyCode::Char('s')),
    ];
    let mut events = Vec::new();
    while let Some(first) = keys.chars().next() {
        let found = named.iter().find(|(name, _)| keys.starts_with(name)).map(|(name, code)| (name.len(), *code));
        let (length, code) = found.unwrap_or((first.len_utf8(), KeyCode::Char(first)));
        let modifiers = if keys.starts_with("<Ctrl+") { KeyModifiers::CONTROL } else { KeyModifiers::NONE };
        events.push(Event::Key(KeyEvent::new(code, modifiers)));
        keys = &keys[length..];
    }
    events
}
