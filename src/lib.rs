//! A release planner for Microsoft Dynamics 365 Business Central apps.
//!
//! Most people want the `bcplan` program. The library is its engine: open a release matrix with [`Planner`], follow
//! each customer through the coming updates, and try a hotfix before Microsoft does. With `default-features = false`
//! it brings no terminal code.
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
mod planner;
#[cfg(test)]
mod properties;
#[cfg(feature = "terminal")]
mod report;
mod symbols;
#[cfg(feature = "terminal")]
mod tui;
mod workspace;

#[cfg(feature = "terminal")]
pub use cli::run;
#[doc(no_inline)]
pub use jiff::civil::Date;
pub use model::{BcRelease, Finding, ParseError, Severity, Version};
pub use plan::{Reach, Verdict};
pub use planner::{Error, Hotfix, Journey, Planner, Prediction, Reached};
