//! The loop: it draws a frame, then waits for a key or the answer to a job.

mod editor;
pub(super) mod frame;
mod message;
mod signals;
pub(super) mod terminal;
mod watcher;
mod worker;

use std::io::{self, IsTerminal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use self::message::{Message, Turn};
use self::terminal::Terminal;
use self::watcher::Watcher;
use self::worker::Worker;
use super::input::keys::{self, Action, Context};
use super::jobs::{Job, Lane, Reply, Ticket};
use super::state::app::App;
use super::state::workbench::Workbench;
use super::widgets::theme::{Appearance, Theme};
use crate::report::Tone;
use crate::workspace::{OpenError, Options, Request};

/// How long a frame waits for a job, so that quick answers never flicker.
const PATIENCE: Duration = Duration::from_millis(14);
/// How often progress is redrawn. With no job running, nothing is.
const TICK: Duration = Duration::from_millis(100);

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "the terminal UI needs a terminal\n\
         In a script or a pipeline use `bcplan paths`, `hotfix`, `move`, `cover`, `check` or `export`; `bcplan --help` lists them."
    )]
    NoTerminal,
    #[error("the terminal failed: {0}")]
    Io(#[from] io::Error),
    #[error(transparent)]
    Open(#[from] OpenError),
    #[error("stopped by a bug in bcplan: {0}")]
    Crashed(String),
    #[error("stopped by a signal")]
    Terminated,
    #[error("{cause}\nThe steps of your plan are in {}.", plan.display())]
    Rescued { cause: Box<Self>, plan: PathBuf },
}

/// With no path it opens the demo.
pub(crate) fn run(paths: Vec<PathBuf>, options: Options, appearance: Appearance) -> Result<(), Error> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        return Err(Error::NoTerminal);
    }
    let ((sender, messages), request) = (mpsc::channel(), Request { paths, options });
    let worker = Worker::start(&sender)?;
    worker.submit(Ticket::default(), Job::Open(request.clone()));
    let mut terminal = Terminal::enter(appearance.has_mouse)?;
    let mut watcher = Watcher::start(sender.clone())?;
    signals::listen(sender.clone())?;
    terminal::forward_input(sender)?;
    let theme = Theme::new(appearance);
    let Some(workbench) = wait_for_opening(&mut terminal, &messages, theme)? else { return Ok(()) };
    let mut app = App::new(request, workbench, theme, appearance.has_mouse);
    let work = || {
        while !app.has_quit {
            terminal.capture_mouse(app.has_mouse)?;
            terminal.draw(|frame| frame::draw(frame, &mut app))?;
            watcher.watch(app.workbench.planner().read_paths());
            let _turn = absorb_messages(&mut app, (&worker, &mut terminal), &messages)?;
            if let Some(place) = app.to_edit.take() {
                terminal.lend(|| editor::open(&place))?.unwrap_or_else(|cause| app.say(Tone::Bad, cause));
            }
            if std::mem::take(&mut app.wants_to_suspend) {
                signals::suspend();
            }
        }
        Ok(())
    };
    let ended = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::Crashed("see above".to_owned())));
    ended.map_err(|cause| match app.workbench.rescue() {
        Some(plan) => Error::Rescued { cause: cause.into(), plan },
        None => cause,
    })
}

/// Shows progress until the input is open. `None` if the user quits first.
fn wait_for_opening(
    terminal: &mut Terminal,
    messages: &Receiver<Message>,
    theme: Theme,
) -> Result<Option<Workbench>, Error> {
    let (mut progress, mut drawn) = (None, Instant::now());
    loop {
        match messages.recv_timeout(TICK) {
            Ok(Message::Done(_, Reply::Opened(opened))) => return Ok(Some(Workbench::new(opened?))),
            Ok(Message::Progress(latest)) => progress = Some(latest),
            Ok(Message::Input(events, _)) => {
                let action = |event| keys::action_of(event, Context::Overview);
                if events?.iter().filter_map(action).any(|own| matches!(own, Action::Quit | Action::Interrupt)) {
                    return Ok(None);
                }
            }
            Ok(Message::Crashed(_)) | Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Crashed(terminal.last_fault()));
            }
            Ok(Message::Terminated) => return Err(Error::Terminated),
            Ok(Message::Resumed) => terminal.resume()?,
            Ok(Message::Done(..) | Message::Saved(_) | Message::NotWatched(..)) | Err(RecvTimeoutError::Timeout) => {}
        }
        if drawn.elapsed() >= TICK {
            terminal.draw(|frame| frame::draw_opening(frame, theme, progress.as_ref()))?;
            drawn = Instant::now();
        }
    }
}

/// Blocks until there is something new to draw, and takes in whatever else has arrived by then. It keeps the input's
/// turn if the editor is to run.
fn absorb_messages(
    app: &mut App,
    (worker, terminal): (&Worker, &mut Terminal),
    messages: &Receiver<Message>,
) -> Result<Option<Turn>, Error> {
    let mut draw_at = app.jobs.is_busy().then(|| Instant::now() + TICK);
    loop {
        // A frame that is due goes first, or it would share the processor with the search that follows it.
        if draw_at.is_none_or(|time| time > Instant::now()) {
            app.jobs.take().for_each(|(ticket, job)| worker.submit(ticket, job));
        }
        let message = match draw_at {
            Some(time) => messages.recv_timeout(time.saturating_duration_since(Instant::now())),
            None => messages.recv().map_err(RecvTimeoutError::from),
        };
        match message {
            Ok(Message::Input(events, turn)) => {
                events?.iter().for_each(|event| app.handle(event));
                if app.to_edit.is_some() {
                    return Ok(Some(turn));
                }
            }
            Ok(Message::Saved(saved)) => app.read_again(&saved),
            Ok(Message::NotWatched(source, cause)) => {
                app.say(Tone::Caution, format!("Cannot watch {}: {cause}. Press r after saving", source.display()));
            }
            Ok(Message::Done(ticket, reply)) => app.receive(ticket, reply),
            Ok(Message::Progress(_)) => continue,
            Ok(Message::Crashed(ticket)) => app.survive(ticket, &terminal.last_fault()),
            Ok(Message::Resumed) => terminal.resume()?,
            Ok(Message::Terminated) => return Err(Error::Terminated),
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Crashed(terminal.last_fault())),
            Err(RecvTimeoutError::Timeout) => return Ok(None),
        }
        let is_near = app.jobs.is_awaited() || app.jobs.is_running(Lane::Source);
        let soon = Instant::now() + if is_near { PATIENCE } else { Duration::ZERO };
        draw_at = Some(draw_at.map_or(soon, |time| time.min(soon)));
    }
}
