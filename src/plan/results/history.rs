//! Which releases nobody can do anything about any more.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use crate::model::{AppKey, Matrix, Version};
use crate::plan::validation::{Problem, ReleaseDiagnostic};

pub(super) struct History<'a> {
    matrix: &'a Matrix,
    /// What some environment runs, has staged or will try, with or without the plan's steps.
    in_use: FxHashSet<(AppKey, Version)>,
    lowest_in_use: FxHashMap<AppKey, Version>,
}

impl<'a> History<'a> {
    pub fn of(plan: &'a Plan) -> Self {
        let matrix = plan.context_after(0).matrix();
        let paths = plan.paths_after(0).iter().chain(plan.paths().iter().take(if plan.steps().is_empty() {
            0
        } else {
            usize::MAX
        }));
        let stops = paths.flat_map(|path| path.stops().chain(path.blocked.as_ref().map(|blocked| &blocked.attempt)));
        let staged = matrix.environments.iter().flat_map(|own| &own.staged).map(|own| (own.app, own.version));
        let in_use: FxHashSet<(AppKey, Version)> = stops.flat_map(|stop| stop.apps.iter()).chain(staged).collect();
        let mut lowest_in_use: FxHashMap<AppKey, Version> = FxHashMap::default();
        for &(app, version) in &in_use {
            lowest_in_use.entry(app).and_modify(|lowest| *lowest = version.min(*lowest)).or_insert(version);
        }
        Self { matrix, in_use, lowest_in_use }
    }

    fn has_higher(&self, (app, version): (AppKey, Version)) -> bool {
        self.matrix[app].latest().is_some_and(|latest| latest.version > version)
    }

    fn has_release(&self, release: (AppKey, Version)) -> bool {
        self.has_higher(release) && !self.in_use.contains(&release)
    }

    /// The step up to a release, which everyone below it has yet to cross.
    fn has_step_to(&self, (app, version): (AppKey, Version)) -> bool {
        self.has_higher((app, version)) && self.lowest_in_use.get(&app).is_none_or(|lowest| *lowest >= version)
    }

    /// Whether all that the validation of a release can find is history.
    pub fn has_all_of(&self, release: (AppKey, Version)) -> bool {
        self.has_release(release) && self.has_step_to(release)
    }

    /// For what the validation of `release` has found.
    pub fn has(
        &self,
        release: (AppKey, Version),
        ReleaseDiagnostic { version, problem, .. }: &ReleaseDiagnostic,
    ) -> bool {
        match problem {
            Problem::BreakingChange { .. } | Problem::UseNotChecked { .. } => self.has_step_to(release),
            _ if *version != release.1 => self.has_step_to(release),
            Problem::UnreadFile(_) | Problem::NoSymbols(_) => self.has_all_of(release),
            _ => self.has_release(release),
        }
    }
}
