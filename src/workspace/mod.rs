//! What is open. The library, the commands and the terminal UI all work on one [`Planner`].
//!
//! Its public methods are in `library`. Those here are what the UI needs besides.

mod aids;
mod bugs;
mod editing;
mod open;
mod outputs;
mod source_text;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use jiff::civil::Date;

use crate::files;
use crate::model::{AppKey, BcRelease, Finding, Location, Matrix, Version};
use crate::plan::charts::{Graph, VersionTable, Zoom};
use crate::plan::install::{AvailableUpdate, available_updates};
use crate::plan::releases::{Settings, SymbolCache};
use crate::plan::results::{Plan, Readiness, Standing};
use crate::plan::steps::{Status, StepError};
use crate::plan::updates::{EnvironmentPaths, Stop};
use crate::present::{self, Changes, Filter, Overview, Prediction, WayOut, codes};
use crate::what_if::Step;

pub(crate) use self::aids::{Movable, SketchAids, movable};
pub use self::open::{DEFAULT_FILE, Options};
pub(crate) use self::open::{OpenError, Opened, Request};
pub(crate) use self::outputs::refuse_matrix;
pub(crate) use self::source_text::SourceText;

/// A matrix with a plan on top of it, which starts out empty unless a plan was opened. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Planner {
    pub(crate) opened: Arc<Opened>,
    /// With the symbols as they are now. The plan has others while it is behind.
    settings: Settings,
    plan: Plan,
}

/// Making and changing it.
impl Planner {
    pub(crate) fn new(opened: Opened) -> Self {
        let settings = opened.settings();
        Self::simulated(Arc::new(opened), settings.clone(), settings)
    }

    /// Without the symbols in other files, so that a first picture need not wait for them. It is behind if there are any.
    pub(crate) fn at_first_sight(opened: Opened) -> Self {
        if !opened.has_source_files() {
            return Self::new(opened);
        }
        let settings = opened.settings();
        let for_now = Settings { symbols: Arc::new(SymbolCache::closed()), ..settings.clone() };
        Self::simulated(Arc::new(opened), settings, for_now)
    }

    fn simulated(opened: Arc<Opened>, settings: Settings, for_now: Settings) -> Self {
        let plan = Plan::new(opened.matrix.clone(), for_now).with_steps(opened.stored_steps());
        Self { opened, settings, plan }
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }

    pub(crate) fn with_plan(&self, plan: Plan) -> Self {
        Self { opened: Arc::clone(&self.opened), settings: self.settings.clone(), plan }
    }

    /// With the same steps on other facts.
    pub(crate) fn with_matrix(&self, matrix: Matrix) -> Self {
        let steps: Vec<Step> = self.steps().cloned().collect();
        // What has been compiled goes by the releases' versions.
        let symbols = Arc::new(self.settings.symbols.without(|_| false, true));
        let settings = Settings { symbols, ..self.settings.clone() };
        let plan = Plan::new(matrix.clone(), settings.clone()).with_steps(&steps);
        Self { opened: Arc::new(Opened { matrix, ..Opened::clone(&self.opened) }), settings, plan }
    }

    /// With these steps, and no longer behind.
    pub(crate) fn with_steps(&self, steps: &[Step]) -> Self {
        self.with_plan(match self.is_behind() {
            true => Plan::new(self.opened.matrix.clone(), self.settings.clone()).with_steps(steps),
            false => self.plan.with_steps(steps),
        })
    }

    pub(crate) fn then(&self, step: Step) -> Result<Self, StepError> {
        self.plan.then(step).map(|plan| self.with_plan(plan))
    }

    /// With only its first steps.
    pub(crate) fn up_to(&self, steps: usize) -> Self {
        self.with_plan(self.plan.up_to(steps))
    }

    /// Lets go of what was read from some folders or packages, and so falls behind.
    pub(crate) fn forget(&mut self, paths: &BTreeSet<PathBuf>) {
        let symbols = self.settings.symbols.without(|source| source.is_among(paths), self.opened.publishes(paths));
        self.settings.symbols = Arc::new(symbols);
    }
}

/// How current it is.
impl Planner {
    /// Whether its results were made without the symbols as they are now.
    pub(crate) fn is_behind(&self) -> bool {
        !Arc::ptr_eq(&self.settings.symbols, &self.plan.settings.symbols)
    }

    pub(crate) fn has_symbols(&self) -> bool {
        !self.plan.settings.symbols.is_closed()
    }

    /// How many sources have been read and how many asked for, while the two differ.
    pub(crate) fn reading_progress(&self) -> Option<(usize, usize)> {
        self.settings.symbols.progress()
    }

    /// The folders and packages on disk that have been asked for.
    pub(crate) fn read_paths(&self) -> Vec<PathBuf> {
        self.settings.symbols.paths()
    }

    /// What has changed under a stored plan since it was exported. Without symbols no verdict would match, so then
    /// nothing is compared.
    pub(crate) fn staleness(&self) -> Vec<Finding> {
        let Some((path, stored)) = self.opened.plan.as_ref().filter(|_| self.has_symbols()) else { return Vec::new() };
        let mut changes: Vec<String> = Vec::new();
        // A plan that is under way is meant to meet other facts.
        let is_under_way = |step: usize| !self.plan.progress_of(step).0.is_open();
        let has_changed =
            stored.fingerprint.as_ref().is_some_and(|stored| *stored != files::fingerprint(&self.opened.matrix));
        if has_changed && !(0..self.plan.steps().len()).any(is_under_way) {
            changes.push(
                "The matrix has changed since this plan was exported; its steps are replayed on the new one."
                    .to_owned(),
            );
        }
        let other_day = stored.today.filter(|day| *day != self.today());
        let when = other_day.map_or_else(|| "when it was exported".to_owned(), |day| format!("on {day}"));
        for (_, ((now, step), verdict)) in self
            .plan
            .steps()
            .iter()
            .zip(&stored.steps)
            .zip(&stored.verdicts)
            .enumerate()
            .filter(|(step, _)| !is_under_way(*step))
        {
            if let Some(was) = verdict.as_ref().filter(|was| now.step == *step && **was != now.verdict().to_string()) {
                changes.push(format!("{step} was {was} {when}, and is {} now.", now.verdict()));
            }
        }
        let finding = |message: String| codes::PLAN_OUTDATED.finding(message).at(Location::named(path.display()));
        changes.into_iter().map(finding).collect()
    }

    pub(crate) fn with_staleness(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        findings.extend(self.staleness());
        findings.sort();
        findings
    }

    /// Whether a step is rejected or no longer fits.
    pub(crate) fn has_faults(&self) -> bool {
        self.plan.faults().next().is_some()
    }
}

/// Its results as data, after the plan's last step. Environments go by their positions.
impl Planner {
    pub(crate) fn matrix(&self) -> &Matrix {
        self.plan.matrix()
    }

    pub(crate) fn matrix_after(&self, steps: usize) -> &Matrix {
        self.plan.context_after(steps).matrix()
    }

    pub(crate) fn today(&self) -> Date {
        self.settings.today
    }

    pub(crate) fn current(&self) -> BcRelease {
        self.settings.current()
    }

    pub(crate) fn steps(&self) -> impl ExactSizeIterator<Item = &Step> {
        self.plan.requests()
    }

    /// The release that the step at a position is mainly about.
    pub(crate) fn subject_of(&self, step: usize) -> Option<(AppKey, Version)> {
        self.plan.steps().get(step)?.applied.as_ref().ok()?.subject
    }

    pub(crate) fn update_paths(&self) -> &EnvironmentPaths {
        self.plan.paths()
    }

    pub(crate) fn paths_without_plan(&self) -> &EnvironmentPaths {
        self.plan.paths_after(0)
    }

    pub(crate) fn standing(&self, environment: usize) -> Standing {
        self.plan.standings()[environment]
    }

    /// The most urgent status that the steps about an app give an environment.
    pub(crate) fn status_of(&self, environment: usize, app: AppKey) -> Option<Status> {
        self.plan.status_of(environment, app)
    }

    pub(crate) fn admits(&self, filter: &Filter<'_>, app: AppKey, environment: usize) -> bool {
        filter.admits(&self.plan, Some(app), environment)
    }

    /// What an environment could install by hand at one of its stops.
    pub(crate) fn available_updates(&self, environment: usize, stop: &Stop) -> Vec<AvailableUpdate> {
        available_updates(self.matrix(), stop.bc, self.matrix().environments[environment].country, &stop.apps)
    }

    pub(crate) fn graph(&self, app: AppKey, zoom: Zoom) -> Graph {
        Graph::new(&self.plan, app, zoom)
    }

    pub(crate) fn version_table(&self, app: AppKey) -> VersionTable {
        VersionTable::new(&self.plan, app)
    }
}

/// Dates.
impl Planner {
    /// Plans the what-ifs that are added from now on for a day. `None` is today, whichever day that is.
    pub fn plan_for(&mut self, day: impl Into<Option<Date>>) {
        let day = day.into();
        (self.settings.day_of_new_steps, self.plan.settings.day_of_new_steps) = (day, day);
    }

    /// Who has another state here than in another plan or matrix, and what is new.
    pub fn changes_since(&self, other: &Self) -> Changes {
        present::changes((&other.plan, &Overview::of(&other.plan)), (&self.plan, &Overview::of(&self.plan)))
    }
}

/// The results that take a search, in parts: a screen shows what it has, and the ways out follow.
impl Planner {
    /// How ready the environments are for each coming major, and what to do first. Each cause has its ways out, which
    /// [`Self::unblock`] takes.
    pub fn overview(&self) -> Overview {
        let overview = Overview::with_ways_out(self.plan());
        Overview { findings: self.with_staleness(overview.findings), ..overview }
    }

    pub(crate) fn overview_without_ways_out(&self) -> Overview {
        let mut overview = Overview::of(&self.plan);
        // What is missing cannot be told before the symbols are in.
        overview.causes.retain(|cause| self.has_symbols() || cause.readiness < Readiness::NotChecked);
        Overview { findings: self.with_staleness(overview.findings), ..overview }
    }

    pub(crate) fn prediction_without_ways_out(&self, step: usize) -> Prediction {
        present::without_ways_out(&self.plan, step)
    }

    pub(crate) fn ways_out_of(&self, step: usize) -> Vec<WayOut> {
        present::ways_out(&self.plan, step)
    }
}
