//! A release planner for Microsoft Dynamics 365 Business Central apps.
#![allow(dead_code, unused_imports)]

mod compat;
mod disk;
mod files;
mod import;
mod model;
mod plan;
mod report;
mod symbols;
mod workspace;

pub use model::{BcRelease, Country, Finding, ParseError, Severity, Version};
