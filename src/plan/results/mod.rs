//! A plan with its steps applied and simulated, and everything that can be said of it.

mod bugs;
mod check;
mod diagnostic;
mod gaps;
mod history;
mod outlook;
mod plan;
mod progress;
mod step_result;

pub(crate) use self::bugs::Sufferer;
pub(crate) use self::check::{Span, cautions, check, diff, of_paths};
pub(crate) use self::diagnostic::Diagnostic;
pub(crate) use self::gaps::{Gap, GapGroup};
pub use self::outlook::Readiness;
pub(crate) use self::outlook::{Hazard, Outlook, Standing, hazards};
pub(crate) use self::plan::{Plan, PlanStep};
pub use self::progress::StepProgress;
pub(crate) use self::progress::StepStanding;
pub(crate) use self::step_result::StepResult;
