//! The planner: environment updates, submissions, moves, `cover` and `check`.

mod al_text;
mod app_json;
mod catalog;
pub(crate) mod check;
pub(crate) mod codes;
pub(crate) mod cover;
mod dependencies;
mod fleet;
pub(crate) mod graph;
pub(crate) mod grid;
mod identity;
mod library;
mod market;
mod mend;
pub(crate) mod moves;
mod obstacle;
pub(crate) mod offers;
mod reach;
mod resolver;
mod ripple;
mod route;
mod scenario;
mod schema;
mod sight;
pub(crate) mod sketch;
mod step;
mod submission;
mod validation;
mod walk;
mod way_out;
mod world;

#[cfg(test)]
pub(crate) use fleet::Fleet;
pub(crate) use library::Library;
pub(crate) use market::Market;
pub use reach::Reach;
pub(crate) use route::{Parting, Route, Stop};
pub(crate) use scenario::{Outcome, Scenario, Settings, Stage, State};
pub(crate) use step::{Move, MoveItem, Step, StepError, Submission, find_app};
pub(crate) use submission::{ReleaseOutcome, neighbours};
pub(crate) use validation::Comparison;
pub use validation::Verdict;
pub(crate) use way_out::WayOut;
