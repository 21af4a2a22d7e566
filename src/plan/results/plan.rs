//! A matrix with what-if steps stacked on it, each seeing the earlier ones.

use std::sync::{Arc, OnceLock};

use super::step_result::StepResult;
use super::{Outlook, Standing};
use crate::model::{AppKey, BcRelease, Matrix, Version};
use crate::plan::releases::{Narrowing, PlanContext, ReleaseSet, Settings};
use crate::plan::steps::{AppliedStep, Status, StepError};
use crate::plan::updates::{EnvironmentPaths, default_horizon};
use crate::plan::validation::{Problem, ReleaseDiagnostic, Verdict};
use crate::what_if::Step;

/// Cheap to clone, and never changed: a step makes a new plan, which shares the earlier steps.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub settings: Settings,
    published: Arc<ReleaseSet>,
    /// For a part of a larger plan, the horizon of that.
    least_horizon: BcRelease,
    steps: Vec<Arc<PlanStep>>,
    /// Without any step, then after each, all to the same horizon.
    paths: Vec<Arc<EnvironmentPaths>>,
    /// Worked out when first asked for, since a plan that is only built on needs none.
    results: Arc<OnceLock<Vec<StepResult>>>,
    standings: Arc<OnceLock<Vec<Standing>>>,
}

#[derive(Debug)]
pub(crate) struct PlanStep {
    pub step: Step,
    /// A stored step may no longer fit the matrix. It then stays in the plan, and changes nothing.
    pub applied: Result<AppliedStep, StepError>,
    /// Once any step so far is rejected: the releases that can really be published up to here.
    publishable: Option<ReleaseSet>,
}

impl PlanStep {
    pub fn verdict(&self) -> Verdict {
        self.applied.as_ref().map_or(Verdict::NotChecked, AppliedStep::verdict)
    }

    /// The app that it is mainly about.
    pub fn app(&self) -> Option<AppKey> {
        self.applied.as_ref().ok()?.subject.map(|(app, _)| app)
    }

    /// Whether nobody should act on it as it is.
    pub fn is_void(&self) -> bool {
        let rests_on_rejected =
            |applied: &AppliedStep| applied.problems().any(|problem| *problem == Problem::RestsOnRejectedStep);
        self.verdict() == Verdict::Rejected || self.applied.as_ref().is_ok_and(rests_on_rejected)
    }
}

impl Plan {
    pub fn new(matrix: Matrix, settings: Settings) -> Self {
        Self::of_releases(ReleaseSet::published(matrix), settings, BcRelease::default()).simulated()
    }

    fn of_releases(releases: ReleaseSet, settings: Settings, least_horizon: BcRelease) -> Self {
        let (steps, paths, results, standings) = Default::default();
        Self { settings, published: Arc::new(releases), least_horizon, steps, paths, results, standings }
    }

    /// A plan without steps that starts where this one ends, for the environments at some positions only.
    pub fn narrowed(&self, narrowing: &Narrowing, positions: &[usize]) -> Self {
        let releases = narrowing.narrow(self.context().releases, positions);
        let mut plan = Self::of_releases(releases, self.settings.clone(), self.paths().horizon);
        // A path names apps by their keys.
        if plan.matrix().apps.len() == self.matrix().apps.len() {
            plan.paths.push(Arc::new(self.paths().only(positions)));
        }
        plan.simulated()
    }

    /// This plan with one more step.
    pub fn then(&self, step: Step) -> Result<Self, StepError> {
        let step = self.apply(step);
        if let Err(error) = &step.applied {
            return Err(error.clone());
        }
        let mut plan = self.clone();
        plan.steps.push(Arc::new(step));
        Ok(plan.simulated())
    }

    /// The same matrix with these steps. Those that it starts with already are not worked out again.
    pub fn with_steps(&self, steps: &[Step]) -> Self {
        let shared = self.requests().zip(steps).take_while(|(known, step)| known == step).count();
        if shared == steps.len() && shared == self.steps.len() {
            return self.clone();
        }
        let mut plan = self.clone();
        plan.steps.truncate(shared);
        plan.paths.truncate(shared + 1);
        for step in &steps[shared..] {
            plan.steps.push(Arc::new(plan.apply(step.clone())));
        }
        plan.simulated()
    }

    /// This plan with only its first steps.
    pub fn up_to(&self, steps: usize) -> Self {
        self.with_steps(&self.requests().take(steps).cloned().collect::<Vec<Step>>())
    }

    /// This plan with other steps in the place of one.
    pub fn replacing(&self, position: usize, with: &[Step]) -> Self {
        let (earlier, later) = (self.requests().take(position), self.requests().skip(position + 1));
        self.with_steps(&earlier.chain(with).chain(later).cloned().collect::<Vec<Step>>())
    }

    /// Applies a step after the last one.
    fn apply(&self, step: Step) -> PlanStep {
        let (mut applied, earlier) = (
            step.apply_to_facts(self.context(), &self.published.matrix),
            self.steps.last().and_then(|last| last.publishable.as_ref()),
        );
        if let Ok(applied) = &mut applied {
            applied.diagnostics.extend(self.out_of_order(&step, applied));
        }
        let publishable = match (&mut applied, earlier) {
            (Ok(own), _) if own.verdict() == Verdict::Rejected => {
                Some(earlier.unwrap_or(self.context().releases).clone())
            }
            // A rejected step is still simulated, so a later one may pass only thanks to it.
            (Ok(own), Some(releases)) => {
                let alone = step
                    .apply_to_facts(PlanContext { releases, settings: &self.settings }, &self.published.matrix)
                    .ok();
                if let Some((app, version)) = own.subject
                    && alone.as_ref().is_none_or(|alone| alone.verdict() > own.verdict())
                {
                    own.diagnostics.push(ReleaseDiagnostic { app, version, problem: Problem::RestsOnRejectedStep });
                }
                let passed = alone.filter(|alone| alone.verdict() != Verdict::Rejected);
                Some(passed.map_or_else(|| releases.clone(), |alone| alone.releases))
            }
            _ => earlier.cloned(),
        };
        PlanStep { step, applied, publishable }
    }

    /// A release is validated with those of the earlier steps, which proves little if it is to ship before them.
    fn out_of_order(&self, step: &Step, applied: &AppliedStep) -> Option<ReleaseDiagnostic> {
        let (matrix, day) = (self.matrix(), step.when().on.unwrap_or(self.settings.today));
        let mut open = applied
            .details
            .planned()
            .into_iter()
            .map(|release| release.key())
            .filter(|key| !applied.traces.shipped.contains(key));
        open.find_map(|(app, version)| {
            let needed = applied.releases.matrix[app].release(version)?.known_dependencies();
            let later = |(other, only): (AppKey, Option<Version>)| {
                let mut releases = matrix
                    .apps
                    .get(other.0)?
                    .releases
                    .iter()
                    .filter(|release| only.is_none_or(|only| release.version == only));
                releases.find_map(|release| {
                    Some((other, release.version, release.ships_on().filter(|ships_on| *ships_on > day)?))
                })
            };
            let (other, number, ships_on) =
                needed.map(|(other, minimum)| (other, Some(minimum))).chain([(app, None)]).find_map(later)?;
            Some(ReleaseDiagnostic { app, version, problem: Problem::BeforeEarlierStep((other, number), ships_on) })
        })
    }

    /// Brings the paths up to the last step.
    fn simulated(mut self) -> Self {
        // A step that takes something off the schedule is still compared with what would have happened.
        let needed = |steps: usize| default_horizon(self.context_after(steps).matrix(), self.current());
        let horizon =
            self.settings.horizon.unwrap_or_else(|| self.least_horizon.max(needed(0)).max(needed(self.steps.len())));
        self.paths.retain(|paths| paths.horizon == horizon);
        for steps in self.paths.len()..=self.steps.len() {
            let paths = match self.paths.last() {
                Some(before) => before.after_step(self.context_after(steps - 1).matrix(), self.context_after(steps)),
                None => EnvironmentPaths::simulate(self.context_after(0), horizon),
            };
            self.paths.push(Arc::new(paths));
        }
        Self { results: Arc::default(), standings: Arc::default(), ..self }
    }

    pub fn steps(&self) -> &[Arc<PlanStep>] {
        &self.steps
    }

    /// The steps as the user asked for them.
    pub fn requests(&self) -> impl ExactSizeIterator<Item = &Step> {
        self.steps.iter().map(|step| &step.step)
    }

    /// For each step, what it means for the environments after the plan's last step.
    pub fn results(&self) -> &[StepResult] {
        self.results.get_or_init(|| (0..self.steps.len()).map(|position| StepResult::of(self, position)).collect())
    }

    /// That of each environment, up to the last major that anyone has trouble with, with the plan or without.
    pub fn standings(&self) -> &[Standing] {
        self.standings.get_or_init(|| {
            let (after, before) =
                (Outlook::after(self, self.steps.len()), self.steps.first().map(|_| Outlook::after(self, 0)));
            let last_major = before.iter().chain([&after]).map(|outlook| *outlook.majors().end()).max();
            after.standings(last_major.unwrap_or_default())
        })
    }

    /// The most urgent status that the steps about an app give the environment at a position.
    pub fn status_of(&self, position: usize, app: AppKey) -> Option<Status> {
        let own = self.steps.iter().zip(self.results()).filter(|(step, _)| step.app() == Some(app));
        own.filter_map(|(_, result)| Some(result.of_environment(position)?.status)).min()
    }

    /// The releases after so many steps.
    pub fn context_after(&self, steps: usize) -> PlanContext<'_> {
        let last = self.steps[..steps].iter().rev().find_map(|step| step.applied.as_ref().ok());
        PlanContext { releases: last.map_or(&self.published, |applied| &applied.releases), settings: &self.settings }
    }

    /// The paths after so many steps.
    pub fn paths_after(&self, steps: usize) -> &EnvironmentPaths {
        &self.paths[steps]
    }

    pub fn context(&self) -> PlanContext<'_> {
        self.context_after(self.steps.len())
    }

    pub fn matrix(&self) -> &Matrix {
        self.context().matrix()
    }

    pub fn paths(&self) -> &EnvironmentPaths {
        self.paths_after(self.steps.len())
    }

    pub fn current(&self) -> BcRelease {
        self.settings.current()
    }
}
