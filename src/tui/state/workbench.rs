//! What is open: the matrix, the plan's steps with their history, and the latest simulation of them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::SystemTime;

use crate::files::Fact;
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
    /// The text that was last saved to the matrix file.
    pub written: Option<Arc<str>>,
    /// When the plan file was changed, as of the last time that it was read or written.
    pub plan_stamp: Option<SystemTime>,

    /// Those of `simulation`, once it has been checked.
    pub findings: Option<Arc<[Finding]>>,
    pub lookups: Arc<Lookups>,
}

impl Workbench {
    pub fn new(simulation: Simulation) -> Self {
        let steps: Vec<Step> = simulation.planner.steps().cloned().collect();
        Self {
            plan_stamp: simulation.planner.opened.plan_stamp(),
            simulation,
            history: History { exported: steps.clone(), steps, ..History::default() },
            written: None,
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
        !self.planner().is_behind()
            && self.planner().steps().eq(&self.history.steps)
            && self.planner().edits() == self.history.edits
    }
}

/// The sources that the user has saved in.
#[derive(Debug, Default)]
pub(crate) struct Saved {
    pub sources: BTreeSet<PathBuf>,
    /// Those whose manifest may have changed too.
    pub manifests: BTreeSet<PathBuf>,
}

/// The plan's steps and the edits to the matrix. Each change is kept with its name and both on its other side.
#[derive(Clone, Default)]
pub(crate) struct History {
    pub steps: Vec<Step>,
    pub edits: Vec<Fact>,
    /// The steps as they were opened or last exported.
    pub exported: Vec<Step>,
    /// The edits that the matrix file has.
    pub saved: Vec<Fact>,
    done: Vec<Change>,
    undone: Vec<Change>,
}

#[derive(Clone)]
struct Change {
    name: String,
    steps: Vec<Step>,
    edits: Vec<Fact>,
}

impl History {
    pub fn change(&mut self, name: String, steps: Vec<Step>) {
        self.done.push(Change { name, steps: std::mem::replace(&mut self.steps, steps), edits: self.edits.clone() });
        self.undone.clear();
    }

    pub fn edit(&mut self, name: String, fact: Fact) {
        self.change(name, self.steps.clone());
        self.edits.push(fact);
    }

    /// The name of the change that it took back.
    pub fn undo(&mut self) -> Option<&str> {
        let change = self.done.pop()?;
        let other_side = self.swap_with(change);
        Some(&self.undone.push_mut(other_side).name)
    }

    pub fn redo(&mut self) -> Option<&str> {
        let change = self.undone.pop()?;
        let other_side = self.swap_with(change);
        Some(&self.done.push_mut(other_side).name)
    }

    fn swap_with(&mut self, Change { name, steps, edits }: Change) -> Change {
        Change {
            name,
            steps: std::mem::replace(&mut self.steps, steps),
            edits: std::mem::replace(&mut self.edits, edits),
        }
    }

    /// For a file that has been read again, and so has the saved edits in its text.
    pub fn take_edits_of(&mut self, old: &Self) {
        let unsaved = |edits: &[Fact]| edits.strip_prefix(&old.saved[..]).unwrap_or_default().to_vec();
        (self.edits, self.saved) = (unsaved(&old.edits), Vec::new());
        self.done.iter_mut().chain(&mut self.undone).for_each(|change| change.edits = unsaved(&change.edits));
    }

    pub fn is_exported(&self) -> bool {
        self.steps == self.exported
    }

    pub fn is_saved(&self) -> bool {
        self.edits == self.saved
    }
}
