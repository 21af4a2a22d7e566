//! The library's results, laid out for people.
//!
//! A report is a [`Document`]. [`text`], [`markdown`] and [`html`] render it, so the terminal, the runbook and the page
//! say the same. Only what the library makes public is used here, so whatever a report can say, another program can too.

pub(crate) mod annotations;
pub(crate) mod backport;
pub(crate) mod bugs;
pub(crate) mod changes;
pub(crate) mod cover;
pub(crate) mod customers;
mod document;
pub(crate) mod findings;
pub(crate) mod folding;

pub(crate) mod html;
pub(crate) mod impact;
pub(crate) mod markdown;
pub(crate) mod overview;
pub(crate) mod paths;
pub(crate) mod plan;
pub(crate) mod preflight;
pub(crate) mod progress;
mod prose;
pub(crate) mod steps;
pub(crate) mod symbols;
pub(crate) mod text;
pub(crate) mod timeline;
pub(crate) mod unblock;

pub(crate) use document::{Detail, Document, Marker};
pub(crate) use prose::{Line, Prose, Tone};
