//! The library's public face. Its results are plain values, which stay the same while the engine behind them changes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::civil::Date;

use crate::files::write_plan;
use crate::model::{BcRelease, Finding, Source, Version};
use crate::plan::{self, Outcome, Reach, Scenario, Stage, Step, StepError, Submission, Verdict};
use crate::workspace::{OpenError, Request, Workspace};

/// Why a file does not open or a what-if cannot be simulated. It displays as the program's own message would.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Open(OpenError),
    #[error(transparent)]
    Step(StepError),
}

/// A matrix with a plan on top of it, which starts out empty unless a plan was opened.
#[derive(Debug, Clone)]
pub struct Planner {
    workspace: Workspace,
    scenario: Scenario,
}

/// An environment's way through the coming updates.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Journey {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Today, each major, and each minor that changes an app: the BC release, and each app's version by name.
    pub path: Vec<(BcRelease, BTreeMap<String, Version>)>,
    /// The update that fails and why, if one does.
    pub blocked: Option<(BcRelease, String)>,
}

/// A new version of an app, hotfix or not.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hotfix(Submission);

/// What came of a what-if.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prediction {
    /// What Microsoft would say.
    pub verdict: Verdict,
    /// What the verdict rests on, and what the step does to customers.
    pub findings: Vec<Finding>,
    /// Each environment that has the app.
    pub environments: Vec<Reached>,
}

/// How one environment comes by a new version.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reached {
    /// The customer's name.
    pub customer: String,
    /// The environment's name.
    pub name: String,
    /// Whether and how it gets the version.
    pub reach: Reach,
    /// Why, in words.
    pub reason: String,
}

impl Hotfix {
    /// A version that runs from a BC release on. It inherits the dependencies and countries of the version below it.
    pub fn new(app: impl Into<String>, version: Version, application: BcRelease) -> Self {
        Self(Submission { app: app.into(), version, application: application.as_version(), ..Submission::default() })
    }

    /// Its package or project folder. Without symbols a verdict is [`Verdict::NotChecked`] at best.
    #[must_use]
    pub fn with_source(self, path: impl Into<PathBuf>) -> Self {
        Self(Submission { source: Some(Source::Path(path.into())), ..self.0 })
    }
}

impl Planner {
    /// Opens a matrix, a plan, a folder of packages or a git repository, and simulates it as of a day.
    ///
    /// # Errors
    /// If the file cannot be read or has a mistake in it.
    pub fn open(path: impl Into<PathBuf>, today: Date) -> Result<Self, Error> {
        let request = Request { paths: vec![path.into()], today, horizon: None, defines: Vec::new() };
        let workspace = request.open(&|_| {}).map_err(|error| Error(Cause::Open(error)))?;
        Ok(Self { scenario: workspace.scenario(), workspace })
    }

    /// Every rule's findings, by severity and code.
    pub fn check(&self) -> Vec<Finding> {
        self.workspace.check(&self.scenario)
    }

    /// Every environment's path after the plan's steps, by customer and name.
    pub fn journeys(&self) -> impl Iterator<Item = Journey> {
        let matrix = self.scenario.matrix();
        let stop = |stop: &plan::Stop| {
            (stop.bc, stop.apps.iter().map(|(app, version)| (matrix[app].name.clone(), version)).collect())
        };
        self.scenario.fleet().of(matrix).map(move |(environment, route)| Journey {
            customer: environment.customer.clone(),
            name: environment.name.clone(),
            path: route.stops().map(stop).collect(),
            blocked: route.blocked.as_ref().map(|blocked| (blocked.attempt.bc, blocked.describe(matrix))),
        })
    }

    /// Simulates a submission, and adds it to the plan whatever the verdict.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn hotfix(&mut self, hotfix: Hotfix) -> Result<Prediction, Error> {
        let (scenario, stage) =
            self.scenario.then(Step::Release(hotfix.0)).map_err(|error| Error(Cause::Step(error)))?;
        self.scenario = scenario;
        Ok(Prediction { verdict: stage.verdict, findings: stage.findings.clone(), environments: reached(&stage) })
    }

    /// The plan as TOML, with its paths relative to the folder that it will be kept in.
    pub fn to_toml(&self, folder: impl AsRef<Path>) -> String {
        write_plan(&self.scenario, &self.workspace.origin, folder.as_ref())
    }
}

fn reached(stage: &Stage) -> Vec<Reached> {
    let (Outcome::Release(outcome), matrix) = (&stage.outcome, stage.matrix()) else { return Vec::new() };
    let reached = outcome.prospects().map(|(position, prospect)| {
        let environment = &matrix.environments[position];
        Reached {
            customer: environment.customer.clone(),
            name: environment.name.clone(),
            reach: prospect.access.reach(),
            reason: prospect.access.describe(matrix, environment, outcome.validation.app),
        }
    });
    reached.collect()
}
