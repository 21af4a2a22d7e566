//! The library's results as text, JSON and annotations. The command line and the terminal UI show the same [`Prose`].
//!
//! Only what the library makes public is used here, so whatever a report can say, another program can too.

pub(crate) mod cover;
pub(crate) mod findings;
pub(crate) mod folding;
pub(crate) mod github;
pub(crate) mod impact;
pub(crate) mod json;
pub(crate) mod overview;
pub(crate) mod paths;
mod prose;
pub(crate) mod steps;
pub(crate) mod symbols;
pub(crate) mod unblock;

pub(crate) use prose::{Line, Prose, Tone};
