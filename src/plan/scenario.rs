//! A matrix with what-if steps stacked on it, each seeing the earlier ones.

use std::sync::Arc;

use jiff::civil::Date;

use super::fleet::{Fleet, Groups, default_horizon};
use super::library::Library;
use super::moves::{self, MoveOutcome};
use super::step::{Step, StepError};
use super::submission::{self, ReleaseOutcome};
use super::validation::Verdict;
use super::way_out::{self, WayOut};
use super::world::{View, World};
use super::{check, codes};
use crate::model::{AppKey, BcRelease, Finding, Matrix};

/// What stays the same through all steps.
#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub today: Date,
    /// The last BC release to simulate, if not the default.
    pub horizon: Option<BcRelease>,
    pub library: Arc<Library>,
}

/// The releases that exist at one point of a plan, and where they lead every environment.
#[derive(Debug)]
pub(crate) struct State {
    pub world: World,
    pub fleet: Fleet,
}

/// One step and what came of it.
#[derive(Debug)]
pub(crate) struct Stage {
    pub step: Step,
    pub verdict: Verdict,
    /// In order of severity and code.
    pub findings: Vec<Finding>,
    pub outcome: Outcome,
    pub ways_out: Vec<WayOut>,
    pub after: Arc<State>,
    /// The matrix without any step, simulated as far as `after`.
    baseline: Arc<State>,
}

#[derive(Debug)]
pub(crate) enum Outcome {
    Release(ReleaseOutcome),
    Move(MoveOutcome),
    /// A stored step that no longer fits the matrix. It stays in the plan, and changes nothing.
    Failed,
}

/// Cheap to clone, and never changed: a step makes a new scenario.
#[derive(Debug, Clone)]
pub(crate) struct Scenario {
    pub settings: Settings,
    base: Arc<State>,
    stages: Vec<Arc<Stage>>,
}

impl State {
    fn simulate(world: World, settings: &Settings, groups: &Arc<Groups>, horizon: BcRelease) -> Arc<Self> {
        let fleet = Fleet::simulate(View { world: &world, settings }, groups, horizon);
        Arc::new(Self { world, fleet })
    }

    fn as_far_as(self: &Arc<Self>, horizon: BcRelease, settings: &Settings) -> Arc<Self> {
        if self.fleet.horizon == horizon {
            return Arc::clone(self);
        }
        Self::simulate(self.world.clone(), settings, self.fleet.groups(), horizon)
    }
}

impl Settings {
    pub fn current(&self) -> BcRelease {
        BcRelease::current(self.today)
    }

    fn horizon_for(&self, matrix: &Matrix) -> BcRelease {
        self.horizon.unwrap_or_else(|| default_horizon(matrix, self.current()))
    }
}

impl Scenario {
    pub fn new(matrix: Matrix, settings: Settings) -> Self {
        let (groups, horizon) = (Arc::new(Groups::of(&matrix.environments)), settings.horizon_for(&matrix));
        Self { base: State::simulate(World::new(matrix), &settings, &groups, horizon), settings, stages: Vec::new() }
    }

    /// This scenario with one more step, and what came of that step.
    pub fn then(&self, step: Step) -> Result<(Self, Arc<Stage>), StepError> {
        let mut stage = self.run(step)?;
        stage.ways_out = way_out::search(self, &stage);
        let stage = Arc::new(stage);
        Ok((self.with(Arc::clone(&stage)), stage))
    }

    /// The same matrix with these steps. Those that it starts with already are not simulated again.
    pub fn replay(&self, steps: &[Step]) -> Self {
        let shared = self.steps().zip(steps).take_while(|(known, step)| known == step).count();
        steps[shared..].iter().fold(self.up_to(shared), |scenario, step| {
            let failed = |error| scenario.with(Arc::new(scenario.failed(step.clone(), error)));
            scenario.then(step.clone()).map_or_else(failed, |(longer, _)| longer)
        })
    }

    /// This scenario with only its first steps.
    pub fn up_to(&self, steps: usize) -> Self {
        Self { stages: self.stages.iter().take(steps).cloned().collect(), ..self.clone() }
    }

    fn with(&self, stage: Arc<Stage>) -> Self {
        let mut scenario = self.clone();
        scenario.stages.push(stage);
        scenario
    }

    /// Simulates a further step, without looking for ways out.
    pub(super) fn run(&self, step: Step) -> Result<Stage, StepError> {
        let settings = &self.settings;
        let simulate = |world: World| {
            let before = self.state().as_far_as(settings.horizon_for(&world.matrix), settings);
            let fleet = before.fleet.after_step(&before.world.matrix, View { world: &world, settings });
            (before, Arc::new(State { world, fleet }))
        };
        let (verdict, mut findings, outcome, before, after) = match &step {
            Step::Release(submission) => {
                let (world, validation) = submission::submit(self.view(), submission)?;
                let (before, after) = simulate(world);
                let (outcome, findings) =
                    submission::follow(settings, &before, &after, validation, submission.source.is_some());
                (outcome.validation.verdict, findings, Outcome::Release(outcome), before, after)
            }
            Step::Move(request) => {
                let (world, plan) = moves::plan(self.view(), request)?;
                let (before, after) = simulate(world);
                let (outcome, findings) = moves::follow(settings, &before, &after, plan);
                (outcome.plan.verdict, findings, Outcome::Move(outcome), before, after)
            }
        };
        findings.extend(check::of_changed_paths(&after.world.matrix, &before.fleet, &after.fleet));
        findings.sort();
        findings.dedup();
        let baseline =
            if self.stages.is_empty() { before } else { self.baseline().as_far_as(after.fleet.horizon, settings) };
        Ok(Stage { step, verdict, findings, outcome, ways_out: Vec::new(), after, baseline })
    }

    fn failed(&self, step: Step, error: StepError) -> Stage {
        Stage {
            verdict: Verdict::NotChecked,
            findings: vec![codes::STEP_FAILED.finding(format!("{} cannot be simulated: {error}", step.title()))],
            step,
            outcome: Outcome::Failed,
            ways_out: Vec::new(),
            after: Arc::clone(self.state()),
            baseline: Arc::clone(self.baseline()),
        }
    }

    pub fn stages(&self) -> &[Arc<Stage>] {
        &self.stages
    }

    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.stages.iter().map(|stage| &stage.step)
    }

    /// After every step.
    pub fn state(&self) -> &Arc<State> {
        self.stages.last().map_or(&self.base, |stage| &stage.after)
    }

    /// Without any step, to the same horizon as `state`.
    pub fn baseline(&self) -> &Arc<State> {
        self.stages.last().map_or(&self.base, |stage| &stage.baseline)
    }

    pub fn view(&self) -> View<'_> {
        View { world: &self.state().world, settings: &self.settings }
    }

    pub fn matrix(&self) -> &Matrix {
        &self.state().world.matrix
    }

    pub fn fleet(&self) -> &Fleet {
        &self.state().fleet
    }

    pub fn current(&self) -> BcRelease {
        self.settings.current()
    }
}

impl Stage {
    pub fn matrix(&self) -> &Matrix {
        &self.after.world.matrix
    }

    /// The app that it is about: a move's source.
    pub fn app(&self) -> Option<AppKey> {
        match &self.outcome {
            Outcome::Release(outcome) => Some(outcome.validation.app),
            Outcome::Move(outcome) => Some(outcome.plan.source),
            Outcome::Failed => None,
        }
    }
}
