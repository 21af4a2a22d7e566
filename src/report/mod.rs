//! Results in the forms that people and programs read. The command line and the terminal UI show the same [`Prose`].

mod contacts;
mod export;
pub(crate) mod findings;
pub(crate) mod github;
mod impact;
pub(crate) mod json;
mod markdown;
mod mermaid;
pub(crate) mod paths;
mod prose;
pub(crate) mod steps;
mod svg;
pub(crate) mod symbols;

pub(crate) use export::Export;
pub(crate) use impact::Impact;
pub(crate) use prose::{Line, Prose, Tone};
