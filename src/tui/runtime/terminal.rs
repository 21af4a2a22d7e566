//! Takes the terminal over, and gives it back on return, error and panic.

use std::io::{self, BufWriter, Stdout};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crossterm::event::{self, DisableMouseCapture, EnableMouseCapture, Event, KeyEventKind, MouseEventKind};
use crossterm::terminal::{
    Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use crossterm::{cursor, execute};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;

use super::message::Message;

/// Room for a whole frame, which then reaches the terminal in one write.
const FRAME_BYTES: usize = 1 << 16;

type Screen = ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>;

pub(crate) struct Terminal {
    screen: Screen,
    has_mouse: bool,
    /// What the last panic on another thread has said.
    fault: Arc<Mutex<String>>,
}

impl Terminal {
    pub fn enter(has_mouse: bool) -> io::Result<Self> {
        let (report, own_thread, fault) =
            (std::panic::take_hook(), std::thread::current().id(), Arc::<Mutex<String>>::default());
        let noted = Arc::clone(&fault);
        std::panic::set_hook(Box::new(move |panic| {
            if std::thread::current().id() == own_thread || is_restored() {
                restore();
                report(panic);
            } else {
                *noted.lock().unwrap_or_else(PoisonError::into_inner) = panic.to_string();
            }
        }));
        // From here on, dropping it undoes whatever has been done.
        let mut terminal = Self { screen: blank_screen()?, has_mouse: false, fault };
        take_over()?;
        terminal.capture_mouse(has_mouse)?;
        Ok(terminal)
    }

    /// Lends the terminal to another program.
    pub fn lend<T>(&mut self, run: impl FnOnce() -> T) -> io::Result<T> {
        restore();
        let result = run();
        self.resume().map(|()| result)
    }

    /// Takes the terminal over again.
    pub fn resume(&mut self) -> io::Result<()> {
        (self.screen, self.has_mouse) = (blank_screen()?, false);
        take_over()
    }

    pub fn last_fault(&self) -> String {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn capture_mouse(&mut self, is_wanted: bool) -> io::Result<()> {
        match (std::mem::replace(&mut self.has_mouse, is_wanted), is_wanted) {
            (false, true) => execute!(io::stdout(), EnableMouseCapture),
            (true, false) => execute!(io::stdout(), DisableMouseCapture),
            _ => Ok(()),
        }
    }

    pub fn draw(&mut self, render: impl FnOnce(&mut Frame<'_>)) -> io::Result<()> {
        // A signal gives the terminal back at any moment, and no frame may follow that.
        let _alone = io::stdout().lock();
        if is_restored() { Ok(()) } else { self.screen.draw(render).map(drop) }
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

fn blank_screen() -> io::Result<Screen> {
    ratatui::Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(FRAME_BYTES, io::stdout())))
}

fn take_over() -> io::Result<()> {
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, Clear(ClearType::All))?;
    // The Windows console sends a paste as keys, and fails on being asked for anything else.
    if cfg!(unix) { execute!(io::stdout(), event::EnableBracketedPaste) } else { Ok(()) }
}

fn is_restored() -> bool {
    !crossterm::terminal::is_raw_mode_enabled().unwrap_or(true)
}

/// Each part is tried whatever became of the others: there is nobody to tell of a failure. Returns whether the
/// terminal had been taken over.
pub(super) fn restore() -> bool {
    let _alone = io::stdout().lock();
    // Leaving the alternate screen twice would put the cursor back over a panic's report.
    if is_restored() {
        return false;
    }
    if cfg!(unix) {
        _ = execute!(io::stdout(), event::DisableBracketedPaste);
    }
    _ = execute!(io::stdout(), DisableMouseCapture);
    _ = disable_raw_mode();
    _ = execute!(io::stdout(), LeaveAlternateScreen, cursor::Show);
    true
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

/// Waits for an event that matters, and takes those that have come with it.
fn read_events() -> io::Result<Vec<Event>> {
    let mut events: Vec<Event> = Vec::new();
    while events.is_empty() || event::poll(Duration::ZERO)? {
        events.extend(Some(event::read()?).filter(matters));
    }
    Ok(events)
}

pub(super) fn forward_input(sender: Sender<Message>) -> io::Result<()> {
    let forward = move || loop {
        let (events, (turn, end_of_turn)) = (read_events(), mpsc::channel());
        let is_last = events.is_err();
        if sender.send(Message::Input(events, turn)).is_err() || is_last {
            break;
        }
        _ = end_of_turn.recv();
    };
    std::thread::Builder::new().name("input".to_owned()).spawn(forward).map(drop)
}
