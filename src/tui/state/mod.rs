//! What is open and selected, and what each event does to that.

mod actions;
pub(crate) mod app;
mod editing;
mod events;
mod form_actions;
pub(crate) mod lookups;
pub(crate) mod overlay;
pub(crate) mod workbench;
