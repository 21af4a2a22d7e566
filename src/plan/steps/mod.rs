//! The what-ifs. A step adds releases or changes facts: [`Step::apply`] does that and validates it, and
//! [`AppliedStep::follow`] says what it means for each environment once the whole plan is known.

mod app_json;
mod customers;
mod error;
mod incompatible;
mod install_doubts;
pub(crate) mod moves;
mod obsolete;
mod old_ids;
mod planned;
mod progress;
mod release;
mod rename;
mod result;
pub(crate) mod sketch;
mod to_appsource;

use self::customers::ChangedCustomers;
use self::moves::MovePlan;
use self::to_appsource::ScopeChange;
use crate::model::{AppKey, Environment, Version};
use crate::plan::releases::{PlanContext, ReleaseSet};
use crate::plan::validation::{Problem, ReleaseDiagnostic, Verdict};
use crate::what_if::Step;

pub(crate) use self::error::{EditFault, StepError, find_app};

pub(crate) use self::moves::Dependent;
pub(crate) use self::planned::PlannedRelease;
pub(crate) use self::progress::{Difference, Traces};
pub(crate) use self::release::neighbours;

pub use self::result::Status;
pub(crate) use self::result::{
    Action, Aftermath, Case, EnvironmentResult, FactOutcome, MoveOutcome, Reason, ScopeOutcome,
};
pub(crate) use self::to_appsource::APPSOURCE_IDS;

/// What a step has added or changed, and what validation found.
#[derive(Debug)]
pub(crate) struct AppliedStep {
    /// The releases and the environments after it.
    pub releases: ReleaseSet,
    /// The release that it is mainly about, if it is about one.
    pub subject: Option<(AppKey, Version)>,
    /// Those that decide its verdict.
    pub diagnostics: Vec<ReleaseDiagnostic>,
    pub details: Details,
    pub traces: Traces,
}

#[derive(Debug)]
pub(crate) enum Details {
    Release(PlannedRelease),
    Move(Box<MovePlan>),
    Customers(ChangedCustomers),
    /// It changes a fact and nothing else, or the facts have overtaken it.
    Fact,
    /// The renamed app's release, and those of the apps that follow it.
    Rename(PlannedRelease, Vec<PlannedRelease>),
    ToAppSource(ScopeChange),
}

impl Step {
    pub fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        match self {
            Self::Customers(change) => change.apply(context),
            Self::Incompatible(mark) => mark.apply(context),
            _ if let Some(day) = self.when().on.filter(|day| *day > context.settings.today) => {
                self.apply_on(day, context)
            }
            Self::Release(submission) => submission.apply(context),
            Self::Move(request) => request.apply(context),
            Self::Rename(rename) => rename.apply(context),
            Self::ToAppSource(request) => request.apply(context),
        }
    }
}

impl Details {
    /// In publishing order.
    pub fn planned(&self) -> Vec<&PlannedRelease> {
        match self {
            Self::Release(release) | Self::ToAppSource(ScopeChange { release, .. }) => vec![release],
            Self::Move(plan) => plan.releases.iter().map(|release| &release.planned).collect(),
            Self::Rename(release, followers) => std::iter::once(release).chain(followers).collect(),
            Self::Customers(_) | Self::Fact => Vec::new(),
        }
    }
}

impl AppliedStep {
    /// A step that is about the first of its releases, and has the verdict of them all.
    fn of_releases(releases: ReleaseSet, details: Details) -> Self {
        let planned = details.planned();
        let diagnostics = planned.iter().flat_map(|release| release.validation.diagnostics.iter().cloned()).collect();
        Self {
            releases,
            subject: planned.first().map(|release| release.key()),
            diagnostics,
            details,
            traces: Traces::default(),
        }
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of(&self.diagnostics)
    }

    pub fn problems(&self) -> impl Iterator<Item = &Problem> + Clone {
        self.diagnostics.iter().map(|diagnostic| &diagnostic.problem)
    }

    /// Whether the environment at a position gets a result.
    pub fn concerns(&self, position: usize, environment: &Environment) -> bool {
        match &self.details {
            Details::Customers(changed) => changed.has(position),
            Details::ToAppSource(change) => environment.apps.get(change.pte).is_some(),
            _ => self.subject.is_some_and(|(app, _)| environment.apps.get(app).is_some()),
        }
    }

    /// A result for each of the cases.
    pub fn follow(&self, aftermath: Aftermath<'_>, cases: &[Case<'_>]) -> Vec<EnvironmentResult> {
        let app = self.subject.map(|(app, _)| app);
        match &self.details {
            Details::Release(release) | Details::Rename(release, _) => release.follow(aftermath, cases),
            Details::Move(plan) => plan.follow(aftermath.context, cases),
            Details::Customers(changed) => cases.iter().map(|case| changed.follow(case)).collect(),
            Details::Fact => cases.iter().map(|case| case.after_new_fact(app)).collect(),
            Details::ToAppSource(change) => change.follow(aftermath.context, cases),
        }
    }

    /// The other apps that it breaks or may break, whether or not anyone has installed them.
    pub fn dependents(&self, context: PlanContext<'_>) -> Vec<Dependent> {
        if let Details::Move(plan) = &self.details { plan.dependents(context) } else { Vec::new() }
    }
}
