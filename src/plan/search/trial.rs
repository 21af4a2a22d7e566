//! Trying steps for some environments, on no more of the plan than those steps can touch.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::Need;
use super::acts::Proposal;
use crate::model::{BcRelease, Matrix};
use crate::plan::releases::Narrowing;
use crate::plan::results::Plan;
use crate::plan::updates::{Note, UpdatePath};
use crate::plan::validation::Verdict;
use crate::what_if::{Act, CustomerChange, Incompatible, Step, Submission};

/// How bad an environment's path is. The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trouble {
    /// At an update, by so many causes.
    Blocked(BcRelease, Reverse<usize>),
    /// The same on Microsoft's default schedule only.
    BlockedIfStraight(BcRelease, Reverse<usize>),
    AtRisk(BcRelease, Reverse<usize>),
    None,
}

impl Trouble {
    pub fn of(path: &UpdatePath) -> Self {
        let block = |path: &UpdatePath| Some((path.blocked_at()?, Reverse(path.blockers().len())));
        match (block(path), path.blocked_earlier_if_straight().and_then(block), path.at_risk()) {
            (Some((at, causes)), ..) => Self::Blocked(at, causes),
            (_, Some((at, causes)), _) => Self::BlockedIfStraight(at, causes),
            (.., Some((at, ..))) => Self::AtRisk(at, Reverse(path.notes().filter_map(Note::risk).count())),
            _ => Self::None,
        }
    }

    /// A risk that shows only once the block is gone is a matter for later.
    pub fn is_over(self, later: Self) -> bool {
        matches!((self, later), (_, Self::None) | (Self::Blocked(..) | Self::BlockedIfStraight(..), Self::AtRisk(..)))
    }
}

/// Steps to add to a plan.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Cure {
    /// Those about a global app, which can reach any environment. They come first.
    pub global: Proposal,
    /// Releases of PTEs, and what the customers do. They name nobody until the cure is tried.
    pub local: Proposal,
}

impl Cure {
    /// With more steps, whose apps are among those of `matrix`.
    pub fn with(&self, matrix: &Matrix, mut more: Proposal) -> Self {
        let mut cure = self.clone();
        name_customers(&mut more, &[]);
        for step in more {
            let app = released_app(&step.0).and_then(|name| matrix.find(name));
            if app.is_some_and(|app| matrix[app].scope.is_global()) { &mut cure.global } else { &mut cure.local }
                .push(step);
        }
        cure
    }

    pub fn steps_for(&self, customers: &[String]) -> Proposal {
        let mut steps = [&self.global[..], &self.local].concat();
        name_customers(&mut steps, customers);
        steps
    }

    /// The app that its last step is about, if any.
    pub fn last_app(&self) -> Option<&str> {
        match &self.global.iter().chain(&self.local).next_back()?.0 {
            Step::Customers(CustomerChange { act: Act::Install(install), .. }) => Some(&install.app),
            other => released_app(other),
        }
    }

    pub fn loses_data(&self) -> bool {
        self.local.iter().any(|(step, _)| step.forces_sync())
    }
}

fn released_app(step: &Step) -> Option<&str> {
    match step {
        Step::Release(Submission { app, .. }) | Step::Incompatible(Incompatible { app, .. }) => Some(app),
        _ => None,
    }
}

fn name_customers(steps: &mut Proposal, customers: &[String]) {
    for (step, _) in steps {
        if let Step::Customers(change) = step {
            change.customers = customers.to_vec();
        }
    }
}

/// The plan with more steps, unless one of them does not apply.
fn extended(plan: &Plan, steps: &[(Step, Option<Need>)]) -> Option<Plan> {
    steps.iter().try_fold(plan.clone(), |plan, (step, _)| plan.then(step.clone()).ok())
}

/// The worst among the steps after so many.
pub(super) fn verdict_after(plan: &Plan, steps: usize) -> Verdict {
    plan.steps()[steps..].iter().map(|step| step.verdict()).fold(Verdict::Accepted, Verdict::max)
}

/// The positions of the environments that the steps after so many block earlier than before.
fn harmed_after(plan: &Plan, steps: usize) -> impl Iterator<Item = usize> {
    // The steps may have moved the horizon, so both paths are this plan's.
    let paths = plan.paths().iter().zip(plan.paths_after(steps).iter()).enumerate();
    paths.filter(|(_, (new, old))| new.blockers_beyond(old).next().is_some()).map(|(position, _)| position)
}

/// Whether the steps after so many pass validation and block nobody.
pub(super) fn is_sound_after(plan: &Plan, steps: usize) -> bool {
    verdict_after(plan, steps) != Verdict::Rejected && harmed_after(plan, steps).next().is_none()
}

/// The plan with more steps, if they are sound.
pub(super) fn tried(plan: &Plan, steps: &[(Step, Option<Need>)]) -> Option<Plan> {
    extended(plan, steps).filter(|after| is_sound_after(after, plan.steps().len()))
}

/// What came of a cure for some environments.
pub(super) struct Trial {
    /// Its first environments are those, in their order.
    pub plan: Plan,
    pub verdict: Verdict,
    /// Whether no step is rejected, and nobody at all is blocked earlier than before.
    pub is_sound: bool,
}

/// A plan, and what is known of it with some global steps.
pub(super) struct Trials<'p> {
    pub plan: &'p Plan,
    narrowing: Narrowing,
    /// Each of these takes a simulation of the whole fleet, so it is made once.
    with_global: Mutex<Vec<(Proposal, Option<Plan>)>>,
}

impl<'p> Trials<'p> {
    pub fn new(plan: &'p Plan) -> Self {
        Self { plan, narrowing: Narrowing::of(plan.matrix()), with_global: Mutex::default() }
    }

    /// The whole plan with some global steps, if they are sound.
    pub fn whole_with(&self, global: &[(Step, Option<Need>)]) -> Option<Plan> {
        let Some((last, earlier)) = global.split_last() else { return Some(self.plan.clone()) };
        let known = || self.with_global.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = known().iter().find(|(steps, _)| steps == global) {
            return plan.clone();
        }
        let plan = self.whole_with(earlier).and_then(|plan| tried(&plan, std::slice::from_ref(last)));
        known().push((global.to_vec(), plan.clone()));
        plan
    }

    /// `None` if a step does not apply, or the global ones are not sound.
    pub fn of(&self, cure: &Cure, positions: &[usize]) -> Option<Trial> {
        let (with_global, matrix) = (self.whole_with(&cure.global)?, self.plan.matrix());
        // A PTE's release concerns the others who have that PTE too.
        let released = cure.local.iter().filter_map(|(step, _)| released_app(step));
        let apps = || {
            positions
                .iter()
                .flat_map(|position| self.plan.paths()[*position].tried_stops())
                .flat_map(|stop| stop.apps.iter())
        };
        let ptes = released.filter_map(|name| apps().map(|(app, _)| app).find(|app| matrix[*app].name == name));
        let mut others: BTreeSet<usize> = ptes.flat_map(|app| self.narrowing.users_of(app)).copied().collect();
        positions.iter().for_each(|position| _ = others.remove(position));
        let all: Vec<usize> = positions.iter().copied().chain(others).collect();
        let mut local = cure.local.clone();
        if !local.is_empty() {
            name_customers(&mut local, &labels(matrix, positions));
        }
        let plan = extended(&with_global.narrowed(&self.narrowing, &all), &local)?;
        let verdict = verdict_after(&with_global, self.plan.steps().len()).max(verdict_after(&plan, 0));
        Some(Trial { verdict, is_sound: is_sound_after(&plan, 0), plan })
    }

    /// The environment at a position by itself, after a cure.
    pub fn alone(&self, cure: &Cure, position: usize) -> Option<Plan> {
        let mut local = cure.local.clone();
        name_customers(&mut local, &labels(self.plan.matrix(), &[position]));
        extended(&self.whole_with(&cure.global)?.narrowed(&self.narrowing, &[position]), &local)
    }
}

pub(super) fn labels(matrix: &Matrix, positions: &[usize]) -> Vec<String> {
    positions.iter().map(|position| matrix.environments[*position].label()).collect()
}
