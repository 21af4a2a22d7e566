//! A release planner for Microsoft Dynamics 365 Business Central apps.
//!
//! Most people want the `bcplan` program. The library is its engine: open a release matrix with [`Planner`], follow
//! each customer through the coming updates, and try a hotfix or a move before Microsoft does. The program's reports
//! are made from the library's results alone. With `default-features = false` it brings no terminal code.
//!
//! ```
//! use bcplan::{Date, Hotfix, Planner, Reach, Verdict};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let today: Date = "2026-12-20".parse()?;
//! let mut planner = Planner::open("examples/hotfix-reach.toml", today)?;
//! let prediction = planner.hotfix(Hotfix::new("Stock", "1.0.1".parse()?, "27.0".parse()?))?;
//!
//! // Without symbols nothing is ever accepted.
//! assert_eq!(prediction.verdict, Verdict::NotChecked);
//! assert!(prediction.environments.iter().any(|environment| environment.reach == Reach::Offered));
//! # Ok(())
//! # }
//! ```

// Much of the engine's vocabulary is for the front ends.
#![cfg_attr(not(feature = "terminal"), allow(dead_code, unused_imports))]

mod al;
#[cfg(feature = "terminal")]
mod cli;
mod compat;
mod disk;
mod export;
#[cfg(feature = "terminal")]
mod fetch;
mod files;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod import;
mod library;
mod model;
mod pick;
mod plan;
mod present;
mod project;
#[cfg(test)]
mod properties;
mod report;
mod symbols;
#[cfg(feature = "terminal")]
mod tui;
mod uses;
mod what_if;
mod workspace;

pub use al::ObjectKind;
#[cfg(feature = "terminal")]
pub use cli::run;
pub use disk::CodePage;
pub use export::{CodeExport, Export, SavedCode};
pub use files::{demo, json_schema};
pub use import::Progress;
#[doc(no_inline)]
pub use jiff::civil::Date;
pub use library::*;
pub use model::{
    BcRelease, Cadence, Country, EnvironmentType, Excerpt, Explanation, Finding, IdRange, ParseError, Severity,
    StagedFor, Version, VersionRange,
};
pub use plan::results::{Readiness, StepProgress};
pub use plan::steps::Status;
pub use plan::steps::moves::{Direction, MoveRole};
pub use plan::updates::Reach;
pub use plan::validation::{Comparison, Market, Unchecked, Verdict};
pub use present::codes::explanations;
pub use present::{
    AppChange, Backported, Block, Changes, ComingUpdate, CommitName, Companion, Concern, ConflictPlace, Contents,
    Coverage, CustomerState, CustomerWayOut, DeclaredDependency, DeclaredObject, Diff, EnvironmentPath, Exposed, Fix,
    Impact, KnownBug, LineState, Month, MoveDetails, MoveRelease, Overview, PlannedProject, PortedLine, Prediction,
    Reached, ReleaseDetails, Risk, Served, SketchEdit, StateChange, StepState, Stop, Tally, Unblocking, Unreached,
    Uses, WayOut, Work,
};
pub use workspace::{DEFAULT_FILE, Options, Planner};
