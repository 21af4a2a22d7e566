//! A plan with all that the views show of it, so that a frame has nothing left to work out.

use std::sync::Arc;

use crate::model::Source;
use crate::plan::releases::{Settings, SymbolCache};
use crate::plan::results::{Plan, Readiness};
use crate::present::{self, Overview, Prediction};
use crate::workspace::Workspace;

#[derive(Clone)]
pub(crate) struct Simulation {
    pub plan: Arc<Plan>,
    /// One for each step.
    pub predictions: Arc<[Prediction]>,
    /// Without its ways out.
    pub overview: Arc<Overview>,
}

impl Simulation {
    pub fn new(plan: Plan) -> Self {
        Self {
            predictions: present::predictions(&plan).into(),
            overview: Overview::of(&plan).into(),
            plan: Arc::new(plan),
        }
    }
}

/// What has just been opened.
pub(crate) struct Opened {
    pub workspace: Workspace,
    pub settings: Settings,
    /// Made without the symbols in other files: the first picture does not wait for them.
    pub simulation: Simulation,
    /// Whether there are such files.
    pub has_sources: bool,
}

impl Opened {
    pub fn new(workspace: Workspace) -> Self {
        let settings = workspace.settings();
        let mut sources =
            workspace.matrix.apps.iter().flat_map(|app| &app.releases).filter_map(|release| release.source.as_ref());
        let has_sources = sources.any(|source| !matches!(source, Source::Inline { .. }));
        let symbols = if has_sources { Arc::new(SymbolCache::closed()) } else { Arc::clone(&settings.symbols) };
        let plan = Plan::new(workspace.matrix.clone(), Settings { symbols, ..settings.clone() });
        let mut simulation = Simulation::new(plan.with_steps(workspace.stored_steps()));
        // What is missing cannot be told before the symbols are in.
        Arc::make_mut(&mut simulation.overview)
            .causes
            .retain(|own| !has_sources || own.readiness < Readiness::NotChecked);
        Self { simulation, workspace, settings, has_sources }
    }
}
