//! The terminal UI.
//!
//! One blocking loop turns events into actions, applies them to the state and draws that. Whatever can take long is a
//! job, which runs on another thread. A part uses only those above it:
//!
//! | Part | Job |
//! |---|---|
//! | [`input`] | what keys and pastes mean |
//! | [`widgets`] | panes, lists and text fields, which know nothing of plans |
//! | [`jobs`] | the work that is asked of the planner, and its answers |
//! | [`views`] | the six views of a simulated plan |
//! | [`forms`] | the what-ifs and the export, as fields |
//! | [`state`] | what is open and selected, and what each action does to that |
//! | [`runtime`] | the loop, the terminal, the worker threads, the watcher, the editor and the frame |

mod forms;
mod input;
mod jobs;
mod runtime;
mod state;
#[cfg(test)]
mod tests;
mod views;
mod widgets;

pub(crate) use self::runtime::{Error, run};
pub(crate) use self::widgets::theme::Appearance;
