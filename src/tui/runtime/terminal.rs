//! Takes the terminal over, and gives it back on return, error and panic.

use std::io::{self, BufWriter, Stdout};
use std::sync::mpsc::Sender;

use crossterm::event::{self, DisableMouseCapture, EnableMouseCapture, Event, KeyEventKind, MouseEventKind};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

use super::message::Message;

/// Room for a whole frame, which then reaches the terminal in one write.
const FRAME_BYTES: usize = 1 << 16;

pub(crate) struct Terminal {
    screen: ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>,
    has_mouse: bool,
}

impl Terminal {
    pub fn enter(has_mouse: bool) -> io::Result<Self> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        let backend = CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, io::stdout()));
        // From here on, dropping it undoes whatever has been done.
        let mut terminal = Self { screen: ratatui::Terminal::new(backend)?, has_mouse: false };
        enable_raw_mode()?;
        execute!(io::stdout(), EnterAlternateScreen)?;
        // The Windows console sends a paste as keys, and fails on being asked for anything else.
        if cfg!(unix) {
            execute!(io::stdout(), event::EnableBracketedPaste)?;
        }
        terminal.capture_mouse(has_mouse)?;
        Ok(terminal)
    }

    pub fn capture_mouse(&mut self, is_wanted: bool) -> io::Result<()> {
        match (std::mem::replace(&mut self.has_mouse, is_wanted), is_wanted) {
            (false, true) => execute!(io::stdout(), EnableMouseCapture),
            (true, false) => execute!(io::stdout(), DisableMouseCapture),
            _ => Ok(()),
        }
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        // A panic on another thread gives the terminal back at any moment, and no frame may follow that.
        let _alone = io::stdout().lock();
        if is_restored() { Ok(()) } else { self.screen.draw(render).map(drop) }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn is_restored() -> bool {
    !crossterm::terminal::is_raw_mode_enabled().unwrap_or(true)
}

/// Each part is tried whatever became of the others: there is nobody to tell of a failure.
fn restore() {
    let _alone = io::stdout().lock();
    // Leaving the alternate screen twice would put the cursor back over a panic's report.
    if is_restored() {
        return;
    }
    if cfg!(unix) {
        _ = execute!(io::stdout(), event::DisableBracketedPaste);
    }
    _ = execute!(io::stdout(), DisableMouseCapture);
    _ = disable_raw_mode();
    _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
}

/// Whether an event is worth waking for. Windows reports each key's release too, and capture every pointer move.
pub(crate) fn matters(event: &Event) -> bool {
    match event {
        Event::Key(key) => key.kind != KeyEventKind::Release,
        Event::Mouse(mouse) => {
            !matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Drag(_) | MouseEventKind::Up(_))
        }
        Event::Paste(_) | Event::Resize(..) => true,
        Event::FocusGained | Event::FocusLost => false,
    }
}

pub(super) fn forward_input(sender: Sender<Message>) -> io::Result<()> {
    let forward = move || {
        for event in std::iter::repeat_with(event::read).filter(|event| event.as_ref().map_or(true, matters)) {
            let is_last = event.is_err();
            if sender.send(Message::Input(event)).is_err() || is_last {
                break;
            }
        }
    };
    std::thread::Builder::new().name("input".to_owned()).spawn(forward).map(drop)
}
