//! A matrix with a plan on top of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::{CustomerAct, Error, Hotfix, Move, Rename, ToAppSource};
use crate::disk::Overwrite;
use crate::export::{CodeExport, Export, SavedCode};
use crate::import::Progress;
use crate::model::{AppKey, BcRelease, Finding, Version, VersionRange};
use crate::plan::results::{self, Plan, Span};
use crate::plan::search;
use crate::plan::steps::{self, Act, CustomerChange, Incompatible, Step, Submission, find_app, moves};
use crate::present::{
    self, Coverage, CustomerWayOut, EnvironmentPath, Filter, Overview, Prediction, Unblocking, WayOut,
};
use crate::workspace::{Options, Request, Workspace};

/// A matrix with a plan on top of it, which starts out empty unless a plan was opened.
#[derive(Debug, Clone)]
pub struct Planner {
    workspace: Workspace,
    plan: Plan,
}

/// An environment's way through the coming updates, in short. [`EnvironmentPath`] has dates, causes and notes too.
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

/// Opening.
impl Planner {
    /// Opens a matrix, a plan, a folder of packages or a git repository, and simulates it as of a day.
    ///
    /// # Errors
    /// If the file cannot be read or has a mistake in it.
    pub fn open(path: impl Into<PathBuf>, today: Date) -> Result<Self, Error> {
        Self::open_with(path, Options::new(today), |_| {})
    }

    /// As [`Self::open`]. `progress` hears, from any thread, how far the import of a folder or repository has come.
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_with(
        path: impl Into<PathBuf>,
        options: Options,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Self, Error> {
        Request { paths: vec![path.into()], options }.open(&progress).map(Self::new).map_err(Error::open)
    }

    /// Reads the text of a matrix or a plan. `path` need not exist: findings and plans name it, and the paths in the
    /// text are relative to its folder.
    ///
    /// # Errors
    /// If the text has a mistake in it, or is a plan whose matrix does not open.
    pub fn from_toml(text: &str, path: impl AsRef<Path>, options: Options) -> Result<Self, Error> {
        Request { paths: Vec::new(), options }
            .open_text(text, path.as_ref(), &|_| {})
            .map(Self::new)
            .map_err(Error::open)
    }

    fn new(workspace: Workspace) -> Self {
        Self { plan: workspace.simulate(), workspace }
    }
}

/// What there is, after the plan's last step.
impl Planner {
    /// How ready the environments are for each coming major, and what to do first. Each cause has its ways out, which
    /// [`Self::unblock`] takes.
    pub fn overview(&self) -> Overview {
        let overview = Overview::with_ways_out(&self.plan);
        Overview { findings: self.with_staleness(overview.findings), ..overview }
    }

    /// Every rule's findings, by severity and code.
    pub fn check(&self) -> Vec<Finding> {
        self.workspace.check(&self.plan, Span::All)
    }

    /// The same without [history](Finding::history), whose releases are not even read.
    pub fn check_current(&self) -> Vec<Finding> {
        self.workspace.check(&self.plan, Span::Current)
    }

    /// The last BC release that is simulated.
    pub fn horizon(&self) -> BcRelease {
        self.plan.paths().horizon
    }

    /// Every environment's path, by customer and name.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = EnvironmentPath> + Clone {
        (0..self.plan.matrix().environments.len()).map(|position| present::environment_path(&self.plan, position))
    }

    /// One of [`Self::paths`], by its position there.
    pub fn path(&self, position: usize) -> Option<EnvironmentPath> {
        (position < self.plan.matrix().environments.len()).then(|| present::environment_path(&self.plan, position))
    }

    /// The paths that are blocked, the first to be enforced first.
    pub fn blocked(&self) -> impl Iterator<Item = EnvironmentPath> {
        self.plan.paths().blocked(self.plan.matrix()).into_iter().filter_map(|position| self.path(position))
    }

    /// How many paths lack the symbols to show that the data survives each update.
    pub fn unchecked_paths(&self) -> usize {
        self.plan.paths().iter().filter(|path| path.data_unchecked_from.is_some()).count()
    }

    /// How many paths lack the symbols to show that every app still compiles.
    pub fn uncompiled_paths(&self) -> usize {
        self.plan.paths().iter().filter(|path| path.compile_unchecked_from.is_some()).count()
    }

    /// How many environments may have apps that the matrix does not list for them.
    pub fn paths_with_unknown_apps(&self) -> usize {
        self.plan.matrix().environments.iter().filter(|environment| environment.has_unknown_apps).count()
    }

    /// How many paths a forecast puts at risk.
    pub fn paths_at_risk(&self) -> usize {
        self.plan.paths().iter().filter(|path| path.at_risk().is_some()).count()
    }

    /// [`Self::paths`] in short.
    pub fn journeys(&self) -> impl Iterator<Item = Journey> {
        self.paths().map(|EnvironmentPath { customer, name, stops, blocked, .. }| Journey {
            customer,
            name,
            path: stops.into_iter().map(|stop| (stop.bc, stop.apps.into_iter().collect())).collect(),
            blocked: blocked.map(|block| (block.at, block.reason)),
        })
    }

    /// The blocked environments, and what the paths leave out, lose or assume.
    pub fn path_findings(&self) -> Vec<Finding> {
        present::findings(&self.plan, results::of_paths(&self.plan))
    }

    /// What every result is subject to: steps that are rejected or no longer fit, and changes since the plan's export.
    pub fn plan_findings(&self) -> Vec<Finding> {
        self.with_staleness(present::findings(&self.plan, self.plan.faults()))
    }

    /// What came of each step of the plan.
    pub fn predictions(&self) -> Vec<Prediction> {
        present::predictions(&self.plan)
    }

    fn with_staleness(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        findings.extend(self.workspace.staleness(&self.plan));
        findings.sort();
        findings
    }
}

/// What-ifs. Each is added to the plan whatever its verdict, and sees the earlier ones.
impl Planner {
    /// Simulates a submission.
    ///
    /// # Errors
    /// If the matrix has no such app, or an edit of its sketch does not apply.
    pub fn hotfix(&mut self, Hotfix(submission): Hotfix) -> Result<Prediction, Error> {
        self.add(Step::Release(Submission { app: self.name_of(&submission.app)?, ..submission }))
    }

    /// Plans the releases that move tables or fields to another app.
    ///
    /// # Errors
    /// If there is no such app, table or field.
    pub fn move_tables(&mut self, Move(request): Move) -> Result<Prediction, Error> {
        let (from, listed) = (self.name_of(&request.from)?, self.name_of(&request.into).ok());
        let is_new_app =
            listed.is_none() && (request.is_new_app || moves::sounds_new(self.plan.matrix(), &request.into));
        self.add(Step::Move(steps::Move { from, into: listed.unwrap_or(request.into), is_new_app, ..request }))
    }

    /// Has some environments install or stage a version, or change when they update. They go by their labels, such as
    /// "Contoso" or "Contoso (Test)".
    ///
    /// # Errors
    /// If there is no such environment, app or version, or the platform has no such act for it.
    pub fn change_customers(
        &mut self,
        customers: impl IntoIterator<Item = impl Into<String>>,
        act: impl Into<CustomerAct>,
    ) -> Result<Prediction, Error> {
        let CustomerAct(mut act) = act.into();
        if let Act::Install(install) = &mut act {
            install.app = self.name_of(&install.app)?;
        }
        self.add(Step::Customers(CustomerChange { customers: customers.into_iter().map(Into::into).collect(), act }))
    }

    /// The labels of the environments that have `app` and match a filter: words such as `blocked` or `DK`, a range of
    /// the app's versions such as `<3.2`, and `via:3.2` for those that pass a version.
    ///
    /// # Errors
    /// If the matrix has no such app, or a version in the filter is misspelt.
    pub fn find_customers(&self, filter: &str, app: Option<&str>) -> Result<Vec<String>, Error> {
        Filter::parse(filter).labels(&self.plan, app.map(|app| self.app(app)).transpose()?).map_err(Error::filter)
    }

    /// Marks a release as no longer working from a BC release on.
    ///
    /// # Errors
    /// If there is no such app or version.
    pub fn mark_incompatible(&mut self, app: &str, version: Version, from: BcRelease) -> Result<Prediction, Error> {
        self.add(Step::Incompatible(Incompatible { app: self.name_of(app)?, version, from }))
    }

    /// Plans the release with a new name or publisher, and those in which its dependents follow.
    ///
    /// # Errors
    /// If there is no such app, or nothing would change.
    pub fn rename(&mut self, Rename(rename): Rename) -> Result<Prediction, Error> {
        self.add(Step::Rename(steps::Rename { app: self.name_of(&rename.app)?, ..rename }))
    }

    /// Plans a PTE's first release on AppSource, and each customer's way there.
    ///
    /// # Errors
    /// If there is no such PTE, or the range of ids is missing or too small.
    pub fn take_to_appsource(&mut self, ToAppSource(request): ToAppSource) -> Result<Prediction, Error> {
        self.add(Step::ToAppSource(steps::ToAppSource { app: self.name_of(&request.app)?, ..request }))
    }

    /// Simulates a way out for each environment that is blocked or at risk. The plan stays as it is.
    pub fn unblocking(&self) -> Unblocking {
        present::unblocking(&self.plan)
    }

    /// Adds the steps of one of [`Self::unblocking`]'s ways out.
    ///
    /// # Errors
    /// If the plan has changed since it was found.
    pub fn unblock(&mut self, way: &CustomerWayOut) -> Result<(), Error> {
        if !self.plan.requests().eq(&way.follows) {
            return Err(Error::outdated_way_out());
        }
        self.plan = self.plan.with_steps(&[&way.follows[..], &way.steps].concat());
        Ok(())
    }

    /// Adds one way out after another, for as long as there is one.
    pub fn unblock_all(&mut self) {
        self.plan = search::rescue_all(&self.plan);
    }

    /// Finds the fewest releases that bring a fix to every environment on an affected version.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn cover(&mut self, app: &str, affects: &VersionRange) -> Result<Coverage, Error> {
        let cover = search::cover(&self.plan, self.app(app)?, affects);
        let coverage = present::coverage(&cover);
        self.plan = cover.plan;
        Ok(Coverage { findings: self.with_staleness(coverage.findings), ..coverage })
    }

    /// Puts a way out in the place of the step that it is for. [`Self::predictions`] then has the new results.
    ///
    /// # Errors
    /// If the plan has changed since the way out was found.
    pub fn take_way_out(&mut self, way: &WayOut) -> Result<(), Error> {
        let (steps, position) = &way.replaces;
        if !self.plan.requests().eq(steps) {
            return Err(Error::outdated_way_out());
        }
        self.plan = self.plan.replacing(*position, &way.steps);
        Ok(())
    }

    fn add(&mut self, step: Step) -> Result<Prediction, Error> {
        self.plan = self.plan.then(step).map_err(Error::step)?;
        let prediction = present::prediction(&self.plan, self.plan.steps().len() - 1);
        Ok(Prediction { findings: self.with_staleness(prediction.findings), ..prediction })
    }

    fn app(&self, name_or_id: &str) -> Result<AppKey, Error> {
        find_app(self.plan.matrix(), name_or_id).map_err(Error::step)
    }

    /// A plan names apps as the matrix does, however they were typed.
    fn name_of(&self, name_or_id: &str) -> Result<String, Error> {
        Ok(self.plan.matrix()[self.app(name_or_id)?].name.clone())
    }
}

/// Handing the plan over. A graph shows `app`, or else every app.
impl Planner {
    /// The plan as TOML, with its paths relative to the folder that it will be kept in.
    pub fn to_toml(&self, folder: impl AsRef<Path>) -> String {
        Export::Toml.render(&self.plan, &self.workspace.origin, folder.as_ref(), None)
    }

    /// The text of an export that will be kept in the working folder.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn export(&self, form: Export, app: Option<&str>) -> Result<String, Error> {
        let app = app.map(|app| self.app(app)).transpose()?;
        Ok(form.render(&self.plan, &self.workspace.origin, Path::new(""), app))
    }

    /// What will keep an export from showing where it is meant to.
    ///
    /// # Errors
    /// If the matrix has no such app.
    pub fn export_warning(&self, form: Export, app: Option<&str>) -> Result<Option<String>, Error> {
        Ok(form.warning(&self.plan, app.map(|app| self.app(app)).transpose()?))
    }

    /// Writes an export. A matrix is never overwritten, and any other file only if `overwrite` says so.
    ///
    /// # Errors
    /// If the matrix has no such app, or the file cannot be written.
    pub fn save(&self, form: Export, app: Option<&str>, path: impl AsRef<Path>, overwrite: bool) -> Result<(), Error> {
        let app = app.map(|app| self.app(app)).transpose()?;
        let overwrite = if overwrite { Overwrite::Allow } else { Overwrite::Refuse };
        form.save(&self.workspace, &self.plan, app, path.as_ref(), overwrite).map_err(Error::file)
    }

    /// Writes each planned release as source code into a folder, which is never one of the sources. What is there under
    /// the same name is replaced only if `overwrite` says so.
    ///
    /// # Errors
    /// If the plan has no release, or the folder cannot be written to.
    pub fn save_code(&self, form: CodeExport, folder: impl AsRef<Path>, overwrite: bool) -> Result<SavedCode, Error> {
        let overwrite = if overwrite { Overwrite::Allow } else { Overwrite::Refuse };
        form.save(&self.plan, folder.as_ref(), overwrite).map_err(Error::file)
    }
}
