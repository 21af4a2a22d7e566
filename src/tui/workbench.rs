//! What is open: the matrix, the plan's steps with their history, and the latest simulation of them.

use std::sync::Arc;

use super::jobs::Job;
use crate::model::{Finding, Source};
use crate::plan::{Library, Scenario, Settings, Step};
use crate::workspace::Workspace;

pub(super) struct Workbench {
    pub workspace: Arc<Workspace>,
    pub settings: Settings,
    /// Behind `history` while a simulation runs.
    pub scenario: Scenario,
    /// Whether `scenario` was made with symbols. The first picture does not wait for them.
    pub has_symbols: bool,
    /// Whether symbols come from other files, so that a full check is slow enough to wait until it is asked for.
    pub has_sources: bool,
    pub history: History,
    /// Those of `scenario`, once it has been checked.
    pub findings: Option<Arc<[Finding]>>,
}

impl Workbench {
    pub fn new(workspace: Workspace) -> Self {
        let settings = workspace.settings();
        let mut sources =
            workspace.matrix.apps.iter().flat_map(|app| &app.releases).filter_map(|release| release.source.as_ref());
        let has_sources = sources.any(|source| !matches!(source, Source::Inline { .. }));
        let library = if has_sources { Arc::new(Library::closed()) } else { Arc::clone(&settings.library) };
        let steps = workspace.stored_steps().to_vec();
        Self {
            scenario: Scenario::new(workspace.matrix.clone(), Settings { library, ..settings.clone() }).replay(&steps),
            workspace: Arc::new(workspace),
            settings,
            has_symbols: !has_sources,
            has_sources,
            history: History { exported: steps.clone(), steps, undone: Vec::new(), done: Vec::new() },
            findings: None,
        }
    }

    /// The job that brings `scenario` up to date, unless it is.
    pub fn catch_up(&self) -> Option<Job> {
        let steps = &self.history.steps;
        if !self.has_symbols {
            return Some(Job::Read(Arc::clone(&self.workspace), self.settings.clone(), steps.clone()));
        }
        (!self.scenario.steps().eq(steps)).then(|| Job::Replay(self.scenario.clone(), steps.clone()))
    }
}

/// The plan's steps. Each change is kept with its name and the steps on its other side.
#[derive(Clone)]
pub(super) struct History {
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
        travel(&mut self.steps, &mut self.done, &mut self.undone)
    }

    pub fn redo(&mut self) -> Option<&str> {
        travel(&mut self.steps, &mut self.undone, &mut self.done)
    }

    pub fn is_exported(&self) -> bool {
        self.steps == self.exported
    }
}

fn travel<'h>(
    steps: &mut Vec<Step>,
    from: &mut Vec<(String, Vec<Step>)>,
    to: &'h mut Vec<(String, Vec<Step>)>,
) -> Option<&'h str> {
    let (name, other) = from.pop()?;
    Some(&to.push_mut((name, std::mem::replace(steps, other))).0)
}
