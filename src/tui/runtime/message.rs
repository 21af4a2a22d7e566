//! What wakes the loop.

use std::io;

use crossterm::event::Event;

use crate::import::Progress;
use crate::tui::jobs::{Reply, Ticket};

pub(super) enum Message {
    Input(io::Result<Event>),
    Progress(Progress),
    Done(Ticket, Reply),
    /// A job panicked, and the hook has restored the terminal.
    Crashed,
}
