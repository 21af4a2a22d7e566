//! What is open: the matrix, the plan's steps with their history, and the latest simulation of them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::model::{Finding, Release, Source};
use crate::plan::releases::Settings;
use crate::plan::results::Plan;
use crate::plan::steps::Step;
use crate::tui::jobs::{Opened, Replay, Simulation};
use crate::tui::views::Lookups;
use crate::workspace::Workspace;

pub(crate) struct Workbench {
    pub workspace: Arc<Workspace>,
    pub settings: Settings,
    /// Behind `history` while a job simulates that.
    pub simulation: Simulation,
    /// Whether `simulation` was made with symbols.
    pub has_symbols: bool,
    /// Whether a source has been saved since `simulation` read it.
    pub is_outdated: bool,
    /// Whether the last reload failed, so that the files are no longer what is shown.
    pub has_failed_reload: bool,
    /// Whether symbols come from other files, so that a full check is slow enough to wait until it is asked for.
    pub has_sources: bool,
    pub history: History,
    /// Those of `simulation`, once it has been checked.
    pub findings: Option<Arc<[Finding]>>,
    pub lookups: Arc<Lookups>,
}

/// The sources that the user has saved in.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    pub sources: BTreeSet<PathBuf>,
    /// Those whose manifest may have changed too.
    pub manifests: BTreeSet<PathBuf>,
}

fn is_among(source: &Source, paths: &BTreeSet<PathBuf>) -> bool {
    matches!(source, Source::Path(path) if paths.contains(path))
}

impl Workbench {
    pub fn new(Opened { workspace, settings, simulation, has_sources }: Opened) -> Self {
        let steps = workspace.stored_steps().to_vec();
        Self {
            workspace: Arc::new(workspace),
            settings,
            simulation,
            has_symbols: !has_sources,
            has_sources,
            history: History { exported: steps.clone(), steps, undone: Vec::new(), done: Vec::new() },
            findings: None,
            lookups: Arc::default(),
            is_outdated: false,
            has_failed_reload: false,
        }
    }

    pub fn plan(&self) -> &Arc<Plan> {
        &self.simulation.plan
    }

    /// Whether the simulation is of the steps and the sources as they are now.
    pub fn is_current(&self) -> bool {
        !self.is_outdated && self.plan().requests().eq(&self.history.steps)
    }

    /// Whether the matrix names one of some folders or packages.
    pub fn publishes(&self, paths: &BTreeSet<PathBuf>) -> bool {
        let releases = self.workspace.matrix.apps.iter().flat_map(|app| &app.releases);
        releases.flat_map(Release::entries).any(|own| own.source.as_ref().is_some_and(|source| is_among(source, paths)))
    }

    /// Lets go of what was read from some folders or packages.
    pub fn forget(&mut self, paths: &BTreeSet<PathBuf>) {
        let symbols = self.settings.symbols.without(|source| is_among(source, paths), self.publishes(paths));
        (self.settings.symbols, self.is_outdated) = (Arc::new(symbols), true);
    }

    /// What it takes to simulate the steps as they are now, with symbols.
    pub fn replay(&self) -> Replay {
        let steps = self.history.steps.clone();
        match self.has_symbols && !self.is_outdated {
            true => Replay::FromPlan(Arc::clone(self.plan()), steps),
            false => Replay::FromMatrix(self.workspace.matrix.clone(), self.settings.clone(), steps),
        }
    }
}

/// The plan's steps. Each change is kept with its name and the steps on its other side.
#[derive(Clone)]
pub(crate) struct History {
    pub steps: Vec<Step>,
    /// The steps as they were opened or last exported.
    pub exported: Vec<Step>,
    done: Vec<(String, Vec<Step>)>,
    undone: Vec<(String, Vec<Step>)>,
}

impl History {
    pub fn change(&mut self, name: String, steps: Vec<Step>) {
        self.done.push((name, std::mem::replace(&mut self.steps, steps)));
        self.undone.clear();
    }

    /// The name of the change that it took back.
    pub fn undo(&mut self) -> Option<&str> {
        swap_with_last(&mut self.steps, &mut self.done, &mut self.undone)
    }

    pub fn redo(&mut self) -> Option<&str> {
        swap_with_last(&mut self.steps, &mut self.undone, &mut self.done)
    }

    pub fn is_exported(&self) -> bool {
        self.steps == self.exported
    }
}

fn swap_with_last<'h>(
    steps: &mut Vec<Step>,
    from: &mut Vec<(String, Vec<Step>)>,
    to: &'h mut Vec<(String, Vec<Step>)>,
) -> Option<&'h str> {
    let (name, other) = from.pop()?;
    Some(&to.push_mut((name, std::mem::replace(steps, other))).0)
}
