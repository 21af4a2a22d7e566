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
    /// A job panicked, and the hook has restored the terminal.
    Crashed,
}
