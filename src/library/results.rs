//! Opening a matrix or a plan, and what there is to say of it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jiff::civil::Date;

use super::Error;
use crate::import::Progress;
use crate::model::{BcRelease, Finding, Version};
use crate::plan::results::{self, Readiness, Span};
use crate::present::{self, EnvironmentPath, Prediction};
use crate::workspace::{Options, Planner, Request};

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

    /// Opens a matrix or a plan as a tag, a branch or a commit of its repository has it.
    ///
    /// # Errors
    /// If it is in no repository, that commit lacks it, or it had a mistake in it.
    pub fn open_at(path: impl AsRef<Path>, reference: &str, options: Options) -> Result<Self, Error> {
        Request { paths: Vec::new(), options }.open_at(path.as_ref(), reference).map(Self::new).map_err(Error::open)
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
}

/// What there is, after the plan's last step.
impl Planner {
    /// Every rule's findings, by severity and code.
    pub fn check(&self) -> Vec<Finding> {
        self.findings(Span::All)
    }

    /// The same without [history](Finding::history), whose releases are not even read.
    pub fn check_current(&self) -> Vec<Finding> {
        self.findings(Span::Current)
    }

    fn findings(&self, span: Span) -> Vec<Finding> {
        let of_rules = present::findings(self.plan(), results::check(self.plan(), span));
        self.with_staleness([of_rules, self.opened.remarks.clone()].concat())
    }

    /// The last BC release that is simulated.
    pub fn horizon(&self) -> BcRelease {
        self.plan().paths().horizon
    }

    /// Every environment's path, by customer and name.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = EnvironmentPath> + Clone {
        (0..self.matrix().environments.len()).map(|position| present::environment_path(self.plan(), position))
    }

    /// One of [`Self::paths`], by its position there.
    pub fn path(&self, position: usize) -> Option<EnvironmentPath> {
        (position < self.matrix().environments.len()).then(|| present::environment_path(self.plan(), position))
    }

    /// The paths that are blocked, the first to be enforced first.
    pub fn blocked(&self) -> impl Iterator<Item = EnvironmentPath> {
        self.plan().paths().blocked(self.matrix()).into_iter().filter_map(|position| self.path(position))
    }

    /// How many paths lack the symbols to show that the data survives each update.
    pub fn unchecked_paths(&self) -> usize {
        self.plan().paths().iter().filter(|path| path.data_unchecked_from.is_some()).count()
    }

    /// How many paths lack the symbols to show that every app still compiles.
    pub fn uncompiled_paths(&self) -> usize {
        self.plan().paths().iter().filter(|path| path.compile_unchecked_from.is_some()).count()
    }

    /// How many environments may have apps that the matrix does not list for them.
    pub fn paths_with_unknown_apps(&self) -> usize {
        self.matrix().environments.iter().filter(|environment| environment.has_unknown_apps).count()
    }

    /// How many environments are [`Readiness::AtRisk`].
    pub fn paths_at_risk(&self) -> usize {
        self.plan().standings().iter().filter(|standing| standing.readiness == Readiness::AtRisk).count()
    }

    /// The state of one of [`Self::paths`], by its position there.
    pub fn readiness(&self, position: usize) -> Option<Readiness> {
        self.plan().standings().get(position).map(|standing| standing.readiness)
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
        present::findings(self.plan(), results::of_paths(self.plan()))
    }

    /// What every result is subject to: steps that are rejected or no longer fit, and changes since the plan's export.
    pub fn plan_findings(&self) -> Vec<Finding> {
        self.with_staleness(present::findings(self.plan(), self.plan().faults()))
    }

    /// What came of each step of the plan.
    pub fn predictions(&self) -> Vec<Prediction> {
        present::predictions(self.plan())
    }
}
