//! Which releases nobody can do anything about any more.

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::Plan;
use crate::model::{AppKey, Matrix, Version};
use crate::plan::install::{Availability, Resolver};
use crate::plan::validation::{Problem, ReleaseDiagnostic};

pub(super) struct History<'a> {
    matrix: &'a Matrix,
    /// What some environment runs, has staged, is offered or will try, with or without the plan's steps.
    in_use: FxHashSet<(AppKey, Version)>,
    lowest_in_use: FxHashMap<AppKey, Version>,
    /// Whether some environment may run anything.
    has_unknown_apps: bool,
}

impl<'a> History<'a> {
    pub fn of(plan: &'a Plan) -> Self {
        let matrix = plan.context_after(0).matrix();
        let with_steps = plan.paths().of(matrix).filter(|_| !plan.steps().is_empty());
        let availability = Availability::new(matrix);
        let (mut resolver, mut seen) = (Resolver::new(&availability), FxHashSet::default());
        let staged = matrix.environments.iter().flat_map(|environment| &environment.staged);
        let mut in_use: FxHashSet<(AppKey, Version)> = staged.map(|staging| (staging.app, staging.version)).collect();
        for (environment, path) in plan.paths_after(0).of(matrix).chain(with_steps) {
            in_use.extend(path.tried_stops().flat_map(|stop| stop.apps.iter()));
            let today = &path.today;
            if seen.insert((today.bc, environment.country, &today.apps)) {
                resolver.enter(today.bc, environment.country, &today.apps);
                let offer = |(app, runs): (AppKey, Version)| {
                    Some((app, resolver.highest_installable(app)?.version)).filter(|(_, offered)| *offered > runs)
                };
                in_use.extend(today.apps.iter().filter_map(offer));
            }
        }
        let mut lowest_in_use: FxHashMap<AppKey, Version> = FxHashMap::default();
        for &(app, version) in &in_use {
            lowest_in_use.entry(app).and_modify(|lowest| *lowest = version.min(*lowest)).or_insert(version);
        }
        let has_unknown_apps = matrix.environments.iter().any(|environment| environment.has_unknown_apps);
        Self { matrix, in_use, lowest_in_use, has_unknown_apps }
    }

    fn can_be_left(&self, (app, version): (AppKey, Version)) -> bool {
        !self.has_unknown_apps && self.matrix[app].latest().is_some_and(|latest| latest.version > version)
    }

    fn has_release(&self, release: (AppKey, Version)) -> bool {
        self.can_be_left(release) && !self.in_use.contains(&release)
    }

    /// The step up to a release, which everyone below it has yet to cross.
    fn has_step_to(&self, (app, version): (AppKey, Version)) -> bool {
        self.can_be_left((app, version)) && self.lowest_in_use.get(&app).is_none_or(|lowest| *lowest >= version)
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
