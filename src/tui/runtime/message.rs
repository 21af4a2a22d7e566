//! What wakes the loop.

use std::convert::Infallible;
use std::io;
use std::path::PathBuf;
use std::sync::mpsc::Sender;

use crossterm::event::Event;

use crate::import::Progress;
use crate::tui::jobs::{Reply, Ticket};
use crate::tui::state::workbench::Saved;

pub(super) type Turn = Sender<Infallible>;

pub(super) enum Message {
    /// All that has been typed so far. No more is read until the turn is dropped, so an editor gets every key.
    Input(io::Result<Vec<Event>>, Turn),
    Saved(Saved),
    /// A source, and why its changes will go unnoticed.
    NotWatched(PathBuf, String),
    Progress(Progress),
    Done(Ticket, Reply),
    /// A job has panicked.
    Crashed(Ticket),
    /// The program goes on after Ctrl+Z, and has to take the terminal over again.
    Resumed,
    /// It has been told to end, and the terminal is as it was.
    Terminated,
}
