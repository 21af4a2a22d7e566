//! What is open: the matrix, the plan's steps with their history, and the latest simulation of them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::model::Finding;
use crate::tui::jobs::Simulation;
use crate::tui::views::Lookups;
use crate::what_if::Step;
use crate::workspace::Planner;

pub(crate) struct Workbench {
    /// Behind `history` while a job simulates that.
    pub simulation: Simulation,
    /// Whether the last reload failed, so that the files are no longer what is shown.
    pub has_failed_reload: bool,
    pub history: History,
    /// Those of `simulation`, once it has been checked.
    pub findings: Option<Arc<[Finding]>>,
    pub lookups: Arc<Lookups>,
}

impl Workbench {
    pub fn new(simulation: Simulation) -> Self {
        let steps: Vec<Step> = simulation.planner.steps().cloned().collect();
        Self {
            simulation,
            history: History { exported: steps.clone(), steps, undone: Vec::new(), done: Vec::new() },
            findings: None,
            lookups: Arc::default(),
            has_failed_reload: false,
        }
    }

    pub fn planner(&self) -> &Arc<Planner> {
        &self.simulation.planner
    }

    /// Saves the steps in a file of their own, unless they are saved already.
    pub fn rescue(&mut self) -> Option<PathBuf> {
        let path = (!self.history.is_exported()).then(|| self.planner().rescue(&self.history.steps))??;
        self.history.exported = self.history.steps.clone();
        Some(path)
    }

    /// Whether the simulation is of the steps and the sources as they are now.
    pub fn is_current(&self) -> bool {
        !self.planner().is_behind() && self.planner().steps().eq(&self.history.steps)
    }
}

/// The sources that the user has saved in.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    pub sources: BTreeSet<PathBuf>,
    /// Those whose manifest may have changed too.
    pub manifests: BTreeSet<PathBuf>,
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
