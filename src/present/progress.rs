//! How far each step has come, and by when it must be done.

use jiff::civil::Date;
use serde::Serialize;

use super::release_name;
use crate::model::Matrix;
use crate::model::text::{list, some_of};
use crate::plan::results::{Plan, StepProgress, StepStanding};
use crate::plan::steps::Difference;

/// One step of the plan, held against the facts and the calendar.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct StepState {
    /// As [`crate::Prediction::title`].
    pub title: String,
    /// The day for which it is planned.
    pub on: Option<Date>,
    /// What the plan notes of it.
    pub note: Option<String>,
    /// How far it has come.
    pub progress: StepProgress,
    /// How many environments have its release, or have done it.
    pub installed: usize,
    /// How many are still to.
    pub waiting: usize,
    /// Those of its releases that exist.
    pub shipped: Vec<String>,
    /// How the facts differ from it, as sentences.
    pub differences: Vec<String>,
    /// The last day for an open step, if an update depends on it.
    pub latest: Option<Date>,
    /// The environments that are blocked if it comes later.
    pub depending: Vec<String>,
}

impl StepState {
    /// Whether it is planned for a day after its last.
    pub fn is_too_late(&self) -> bool {
        self.on.zip(self.latest).is_some_and(|(on, latest)| on > latest)
    }
}

pub(super) fn step_states(plan: &Plan) -> Vec<StepState> {
    let matrix = plan.matrix();
    let state = |(step, StepStanding { progress, installed, waiting, latest }): (
        &std::sync::Arc<crate::plan::results::PlanStep>,
        StepStanding,
    )| {
        let traces = step.applied.as_ref().map(|applied| applied.traces.clone()).unwrap_or_default();
        let (latest, depending) = latest.unzip();
        StepState {
            title: step.step.to_string(),
            on: step.step.when().on,
            note: step.step.when().note.clone(),
            progress,
            installed,
            waiting,
            shipped: traces.shipped.iter().map(|release| release_name(matrix, *release)).collect(),
            differences: traces
                .differences
                .iter()
                .map(|(app, version, how)| {
                    format!("{} {}.", release_name(matrix, (*app, *version)), difference(matrix, how))
                })
                .collect(),
            latest,
            depending: depending.into_iter().flatten().map(|position| matrix.environments[position].label()).collect(),
        }
    };
    plan.steps().iter().zip(plan.step_standings()).map(state).collect()
}

fn difference(matrix: &Matrix, difference: &Difference) -> String {
    match difference {
        Difference::Floor { planned, found } => format!("has shipped for BC {found}, and was planned for {planned}"),
        Difference::Countries { planned, found } => {
            let [planned, found] = [planned, found]
                .map(|countries| if countries.is_empty() { "every country".to_owned() } else { list(countries) });
            format!("has shipped for {found}, and was planned for {planned}")
        }
        Difference::Dependency { on, planned, found } => {
            let [planned, found] = [planned, found]
                .map(|minimum| minimum.map_or_else(|| "no version".to_owned(), |minimum| minimum.to_string()));
            format!("needs {found} of {}, and was planned to need {planned}", matrix[*on].name)
        }
        Difference::Declarations { extra, missing } => {
            let parts = [("with", extra), ("without", missing)].into_iter().filter(|(_, names)| !names.is_empty());
            format!(
                "has shipped {}",
                parts
                    .map(|(word, names)| format!("{word} {}", some_of(names, 3)))
                    .collect::<Vec<String>>()
                    .join(", and ")
            )
        }
        Difference::IncompatibleFrom { planned, found } => {
            format!("is marked incompatible from BC {found}, and not from {planned}")
        }
    }
}
