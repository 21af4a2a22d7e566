//! A release planner for Microsoft Dynamics 365 Business Central apps.
#![allow(dead_code, unused_imports)]

#[cfg(feature = "terminal")]
mod cli;
mod compat;
mod disk;
mod files;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod import;
mod model;
mod plan;
mod report;
mod symbols;
#[cfg(feature = "terminal")]
mod tui;
mod workspace;

#[cfg(feature = "terminal")]
pub use cli::run;
pub use model::{BcRelease, Country, Finding, ParseError, Severity, Version};
