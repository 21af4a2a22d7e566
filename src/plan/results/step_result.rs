//! What one step means for the environments, on the plan as it stands after its last step.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::plan::Plan;
use crate::model::{AppKey, Version};
use crate::plan::releases::MissingSymbols;
use crate::plan::steps::{Action, Aftermath, Case, Dependent, EnvironmentResult};
use crate::plan::updates::UpdatePath;
use crate::what_if::Step;

#[derive(Debug, Default)]
pub(crate) struct StepResult {
    /// Each environment that the step concerns, by position.
    pub environments: Vec<(usize, EnvironmentResult)>,
    /// The positions of the environments that the step blocks, whether or not they have its app.
    pub blocks: Vec<usize>,
    pub dependents: Vec<Dependent>,
}

impl StepResult {
    pub(super) fn of<'p>(plan: &'p Plan, step: usize) -> Self {
        let Ok(applied) = &plan.steps()[step].applied else { return Self::default() };
        let (context, environments) = (plan.context(), &plan.matrix().environments);
        let paths = |position: usize| {
            [plan.paths_after(step), plan.paths_after(step + 1), plan.paths()].map(|all| &all[position])
        };
        let planned = context.releases.planned_symbols.iter();
        let unwritten: BTreeSet<(AppKey, Version)> = planned
            .filter(|(_, symbols)| matches!(symbols, Err(MissingSymbols::NoSource)))
            .map(|(release, _)| *release)
            .collect();
        let case = |position: usize, paths @ [before, _, path]: [&'p UpdatePath; 3]| Case {
            position,
            before,
            environment: &environments[position],
            path,
            is_blocked_by_step: is_to_blame(paths),
            unwritten: unwritten.iter().copied().find(|(app, version)| path.passes_through(*app, *version)),
        };
        // A mark is about nobody whose way it leaves as it was.
        let is_untouched = |[before, after, _]: [&UpdatePath; 3]| {
            matches!(plan.steps()[step].step, Step::Incompatible(_))
                && (&before.updates, &before.blocked, before.at_risk(), before.blocked_earlier_if_straight().is_some())
                    == (&after.updates, &after.blocked, after.at_risk(), after.blocked_earlier_if_straight().is_some())
        };
        let is_concerned =
            |position: &usize| applied.concerns(*position, &environments[*position]) && !is_untouched(paths(*position));
        let concerned: Vec<usize> = (0..environments.len()).filter(is_concerned).collect();
        let straight = |(index, position): (usize, &usize)| {
            let [before, after, last] = paths(*position);
            let [before, after] = [before, after].map(|path| path.straight.as_deref().unwrap_or(path));
            Some((index, case(*position, [before, after, last.straight.as_deref()?])))
        };
        let (behind, straight): (Vec<usize>, Vec<Case<'_>>) =
            concerned.par_iter().enumerate().filter_map(straight).unzip();
        let cases: Vec<Case<'_>> =
            concerned.par_iter().map(|position| case(*position, paths(*position))).chain(straight).collect();

        let aftermath = Aftermath { context, horizon: plan.paths().horizon, before: plan.context_after(step).releases };
        let mut results = applied.follow(aftermath, &cases);
        let straight = results.split_off(concerned.len()).into_iter().zip(&cases[concerned.len()..]);
        for (index, (other, case)) in behind.into_iter().zip(straight) {
            let result = &mut results[index];
            result.if_straight = (other.status != result.status).then(|| (case.path.straight_to(), other.status));
        }
        if plan.steps()[step].is_void() {
            results.iter_mut().filter_map(|result| result.action.as_mut()).for_each(|action| *action = Action::Wait);
        }
        Self {
            environments: concerned.into_iter().zip(results).collect(),
            blocks: (0..environments.len()).into_par_iter().filter(|position| is_to_blame(paths(*position))).collect(),
            dependents: applied.dependents(context),
        }
    }

    pub fn of_environment(&self, position: usize) -> Option<&EnvironmentResult> {
        let index = self.environments.binary_search_by_key(&position, |(own, _)| *own).ok()?;
        Some(&self.environments[index].1)
    }
}

/// Whether a step has brought a blocker that is still there after the plan's last step.
fn is_to_blame([before, after, last]: [&UpdatePath; 3]) -> bool {
    !std::ptr::eq(before, after)
        && after.blockers_beyond(before).any(|brought| last.blockers_beyond(before).any(|left| left.app == brought.app))
}
