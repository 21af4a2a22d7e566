//! The what-ifs. A step only adds releases: [`Step::apply`] makes and validates them, and [`AppliedStep::follow`] says
//! what they mean for each environment once the whole plan is known.

mod app_json;
mod error;
pub(crate) mod moves;
mod release;
mod result;
pub(crate) mod sketch;

pub(crate) use self::app_json::ManifestChange;
pub(crate) use self::error::{EditFault, StepError, find_app};
use self::moves::MovePlan;
pub(crate) use self::moves::{Dependent, Move, MoveItem};
pub(crate) use self::release::{PlannedRelease, Submission, free_version, neighbours};
pub use self::result::Status;
pub(crate) use self::result::{Action, Aftermath, Case, EnvironmentResult, MoveOutcome, Reason};
use crate::model::{AppKey, Version};
use crate::plan::releases::{PlanContext, ReleaseSet};
use crate::plan::validation::{Problem, ReleaseDiagnostic, Verdict};

/// A what-if, as the user asks for it. Apps go by name, so that a step outlives a change to the matrix.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Step {
    Release(Submission),
    Move(Move),
}

/// What a step has added, and what validation found.
#[derive(Debug)]
pub(crate) struct AppliedStep {
    /// The releases with the step's own among them.
    pub releases: ReleaseSet,
    /// The release that it is mainly about. The environments that have this app get a result.
    pub subject: (AppKey, Version),
    /// Those that decide its verdict.
    pub diagnostics: Vec<ReleaseDiagnostic>,
    pub details: Details,
}

#[derive(Debug)]
pub(crate) enum Details {
    Release(PlannedRelease),
    Move(Box<MovePlan>),
}

impl Step {
    pub fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        match self {
            Self::Release(submission) => submission.apply(context),
            Self::Move(request) => request.apply(context),
        }
    }
}

impl AppliedStep {
    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.diagnostics)
    }

    pub fn problems(&self) -> impl Iterator<Item = &Problem> + Clone {
        self.diagnostics.iter().map(|diagnostic| &diagnostic.problem)
    }

    /// A result for each of the cases.
    pub fn follow(&self, aftermath: Aftermath<'_>, cases: &[Case<'_>]) -> Vec<EnvironmentResult> {
        match &self.details {
            Details::Release(release) => release.follow(aftermath, cases),
            Details::Move(plan) => cases.iter().map(|case| plan.follow(aftermath.context.matrix(), case)).collect(),
        }
    }

    /// The other apps that it breaks or may break, whether or not anyone has installed them.
    pub fn dependents(&self, context: PlanContext<'_>) -> Vec<Dependent> {
        if let Details::Move(plan) = &self.details { plan.dependents(context) } else { Vec::new() }
    }
}
