//! The plan file: the matrix that it builds on, the steps, and their results for people to read.

mod fingerprint;
mod read;
mod results;
mod steps;
mod values;
mod write;

use std::path::PathBuf;

use jiff::civil::Date;

use crate::model::BcRelease;
use crate::what_if::Step;

pub(crate) use self::fingerprint::fingerprint;
pub(crate) use self::read::read_plan;
pub(super) use self::steps::StepKeys;
pub(crate) use self::write::{write_plan, write_steps};

/// Where a matrix comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Origin {
    File(PathBuf),
    /// Packages, repositories and customer lists, imported anew each time.
    Import(Vec<PathBuf>),
    /// The built-in demo, as it is on this day.
    Demo(Date),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StoredPlan {
    pub origin: Origin,
    pub fingerprint: Option<String>,
    /// The day that it was simulated for.
    pub today: Option<Date>,
    pub horizon: Option<BcRelease>,
    pub defines: Vec<String>,
    pub steps: Vec<Step>,
    /// For each step, the verdict that was written down.
    pub verdicts: Vec<Option<String>>,
    /// For each step, the releases that it was to make.
    pub releases: Vec<Vec<(String, crate::model::Version)>>,
}
