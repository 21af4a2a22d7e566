//! Words for what the engine has worked out.
//!
//! The values made here are the library's results. Text, JSON, the plan file, the exports and the UI all show them, so
//! they cannot disagree.

mod backport;
mod bugs;
mod changes;
pub(crate) mod charts;
mod code;
pub(crate) mod codes;
mod concerns;
mod coverage;
mod customers;
mod filter;
mod findings;
mod move_details;
mod moves;
mod overview;
mod packages;
mod paths;
mod prediction;
mod problems;
mod progress;
mod reached;
pub(crate) mod steps;
mod timeline;
mod unblock;
pub(crate) mod updates;
mod uses;
mod way_out;

pub use self::backport::{Backported, CommitName, ConflictPlace, LineState, PortedLine, Served};
pub(crate) use self::backport::{backported, commit_name};
pub use self::bugs::{Exposed, KnownBug};
pub(crate) use self::changes::changes;
pub use self::changes::{Changes, StateChange};
pub use self::code::PlannedProject;
pub(crate) use self::code::writable;
pub(crate) use self::coverage::coverage;
pub use self::coverage::{Coverage, Fix, Unreached};
pub use self::customers::CustomerState;
pub(crate) use self::customers::customer_states;
pub(crate) use self::filter::Filter;
pub(crate) use self::findings::findings;
pub use self::move_details::{Companion, MoveDetails, MoveRelease};
pub(crate) use self::moves::refusal;
pub use self::overview::{ComingUpdate, Concern, Overview, Tally};
pub(crate) use self::packages::of_unread;
pub use self::packages::{Contents, DeclaredDependency, DeclaredObject, Diff};
pub(crate) use self::paths::environment_path;
pub use self::paths::{AppChange, Block, EnvironmentPath, Risk, Stop, Work};
pub use self::prediction::{Prediction, ReleaseDetails, SketchEdit};
pub(crate) use self::prediction::{prediction, predictions, without_ways_out};
pub use self::progress::StepState;
pub use self::reached::Reached;
pub use self::timeline::Month;
pub(crate) use self::unblock::unblocking;
pub use self::unblock::{CustomerWayOut, Unblocking};
pub use self::uses::{Impact, Uses};
pub use self::way_out::WayOut;
pub(crate) use self::way_out::ways_out;

use crate::model::text::some_of;
use crate::model::{AppKey, BcRelease, Matrix, Version};

/// "Stock 2.0.0.0".
fn release_name(matrix: &Matrix, (app, version): (AppKey, Version)) -> String {
    format!("{} {version}", matrix[app].name)
}

/// "Contoso, Fabrikam (Test) and 7 more".
fn environment_names(matrix: &Matrix, positions: &[usize], most: usize) -> String {
    some_of(positions.iter().map(|position| &matrix.environments[*position]), most)
}

/// "BC 28.0 to 28.2", for the releases from one up to another, which is left out.
pub(crate) fn bc_span(first: BcRelease, end: BcRelease) -> String {
    match first.through(end).filter(|bc| *bc < end).last().filter(|last| *last > first) {
        Some(last) => format!("BC {first} to {last}"),
        None => format!("BC {first} only"),
    }
}

#[cfg(test)]
mod tests;
