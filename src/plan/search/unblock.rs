//! A way out for each environment that is blocked or at risk. Each is simulated before it is offered, and the
//! environments that the same steps free share one.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::acts::{Need, proposals};
use crate::model::BcRelease;
use crate::plan::results::Plan;
use crate::plan::steps::{Act, CustomerChange, Step};
use crate::plan::updates::{Note, UpdatePath};
use crate::plan::validation::Verdict;

/// How many causes in a row one way out mends.
const MOST_CAUSES: usize = 6;

#[derive(Debug, Clone)]
pub(crate) struct Rescue {
    /// To add to the plan. A release comes with what its code has to do.
    pub steps: Vec<(Step, Option<Need>)>,
    /// The positions of the environments that it frees, the most urgent first.
    pub freed: Vec<usize>,
    /// The worst among its steps.
    pub verdict: Verdict,
    pub loses_data: bool,
}

/// The worst sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trouble {
    Blocked(BcRelease, Reverse<usize>),
    AtRisk(BcRelease, Reverse<usize>),
    None,
}

impl Trouble {
    fn of(path: &UpdatePath) -> Self {
        let risks = path.notes().filter_map(Note::risk).count();
        match (path.blocked_at(), path.at_risk()) {
            (Some(at), _) => Self::Blocked(at, Reverse(path.blockers().len())),
            (None, Some((at, ..))) => Self::AtRisk(at, Reverse(risks)),
            (None, None) => Self::None,
        }
    }

    /// A risk that shows only once the block is gone is a matter for later.
    fn is_over(self, later: Self) -> bool {
        matches!((self, later), (_, Self::None) | (Self::Blocked(..), Self::AtRisk(..)))
    }
}

/// The ways out for the environments at some positions, the most urgent first, and those for which none was found.
pub(crate) fn rescues(plan: &Plan, among: impl IntoIterator<Item = usize>) -> (Vec<Rescue>, Vec<usize>) {
    let (mut rescues, mut stuck): (Vec<Rescue>, Vec<usize>) = Default::default();
    search(plan, among).for_each(|found| match found {
        Ok(rescue) => rescues.push(rescue),
        Err(positions) => stuck.extend(positions),
    });
    (rescues, stuck)
}

/// For the most urgent environment that is still waiting: its way out, or else the environments that share its path.
fn search(plan: &Plan, among: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Result<Rescue, Vec<usize>>> {
    let (paths, environments) = (plan.paths(), &plan.matrix().environments);
    let mut waiting: Vec<usize> = among.into_iter().filter(|own| Trouble::of(&paths[*own]) != Trouble::None).collect();
    waiting.sort_by_cached_key(|own| (paths[*own].urgency(&environments[*own]), Trouble::of(&paths[*own])));
    std::iter::from_fn(move || {
        let first = *waiting.first()?;
        let found = steps_for(plan, first).and_then(|steps| widened(plan, &steps, first, &waiting));
        let is_settled = |own: &mut usize| match &found {
            Some(rescue) => rescue.freed.contains(own),
            None => std::ptr::eq(&paths[*own], &paths[first]),
        };
        let settled: Vec<usize> = waiting.extract_if(.., is_settled).collect();
        Some(found.ok_or(settled))
    })
}

/// For environments that are blocked only if their update skips releases: to select the start of the next major.
pub(crate) fn rescues_from_skipping(plan: &Plan, among: &[usize]) -> Vec<Rescue> {
    let environments = &plan.matrix().environments;
    let mut by_target: BTreeMap<BcRelease, Vec<usize>> = BTreeMap::new();
    among.iter().for_each(|own| by_target.entry(environments[*own].bc.next_major()).or_default().push(*own));
    let rescue = |(target, freed): (BcRelease, Vec<usize>)| {
        let customers = freed.iter().map(|own| environments[*own].label()).collect();
        let steps = vec![(Step::Customers(CustomerChange { customers, act: Act::NextUpdate(target) }), None)];
        let after = tried(plan, &steps)?;
        let verdict = after.steps().last()?.verdict();
        freed.iter().all(|own| after.paths()[*own].last >= target).then_some(Rescue {
            steps,
            freed,
            verdict,
            loses_data: false,
        })
    };
    by_target.into_iter().filter(|(target, _)| *target <= plan.current()).filter_map(rescue).collect()
}

/// Those for which [`rescues_from_skipping`] is meant.
pub(crate) fn blocked_by_skipping(plan: &Plan) -> Vec<usize> {
    (0..plan.paths().iter().len()).filter(|own| plan.paths()[*own].blocked_earlier_if_straight().is_some()).collect()
}

/// The plan with every way out. Each is searched for anew, since two that hold by themselves may take the same version.
pub(crate) fn rescue_all(plan: &Plan) -> Plan {
    let (mut plan, most) = (plan.clone(), plan.matrix().environments.len() * 2);
    for _ in 0..most {
        let found = search(&plan, 0..plan.paths().iter().len()).find_map(Result::ok);
        let Some(rescue) = found.or_else(|| rescues_from_skipping(&plan, &blocked_by_skipping(&plan)).pop()) else {
            break;
        };
        plan = plan.with_steps(
            &plan.requests().cloned().chain(rescue.steps.into_iter().map(|(step, _)| step)).collect::<Vec<Step>>(),
        );
    }
    plan
}

/// The plan with more steps, unless one of them is rejected or they block someone earlier than before.
fn tried(plan: &Plan, steps: &[(Step, Option<Need>)]) -> Option<Plan> {
    let after = steps.iter().try_fold(plan.clone(), |plan, (step, _)| plan.then(step.clone()).ok())?;
    let is_rejected = after.steps()[plan.steps().len()..].iter().any(|step| step.verdict() == Verdict::Rejected);
    // The steps may have moved the horizon.
    let before = after.paths_after(plan.steps().len());
    let blocks = after.paths().iter().zip(before.iter()).any(|(new, old)| new.blockers_beyond(old).next().is_some());
    (!is_rejected && !blocks).then_some(after)
}

/// Mends one cause after another, each with the first proposal that gets the environment further.
fn steps_for(plan: &Plan, position: usize) -> Option<Vec<(Step, Option<Need>)>> {
    let trouble = |plan: &Plan| Trouble::of(&plan.paths()[position]);
    let (mut steps, mut reached) = (Vec::new(), plan.clone());
    for _ in 0..MOST_CAUSES {
        let further =
            |more: Vec<_>| tried(&reached, &more).filter(|after| trouble(after) > trouble(&reached)).zip(Some(more));
        let (after, more) = proposals(&reached, position).into_iter().find_map(further)?;
        steps.extend(more);
        if trouble(plan).is_over(trouble(&after)) {
            return Some(steps);
        }
        reached = after;
    }
    None
}

/// The same steps for each waiting environment that they free too.
fn widened(plan: &Plan, steps: &[(Step, Option<Need>)], first: usize, waiting: &[usize]) -> Option<Rescue> {
    let (paths, environments) = (plan.paths(), &plan.matrix().environments);
    let for_all = |positions: &[usize]| -> Vec<(Step, Option<Need>)> {
        let mut steps = steps.to_vec();
        for (step, _) in &mut steps {
            if let Step::Customers(change) = step {
                change.customers = positions.iter().map(|own| environments[*own].label()).collect();
            }
        }
        steps
    };
    let freed_in = |after: &Plan, among: &[usize]| -> Vec<usize> {
        among
            .iter()
            .copied()
            .filter(|own| Trouble::of(&paths[*own]).is_over(Trouble::of(&after.paths()[*own])))
            .collect()
    };
    // Only the same cause is worth the same price: another may have a way out that loses no data.
    let cause = |own: usize| (paths[own].blockers(), paths[own].at_risk().map(|(_, app, _)| app));
    let is_lossy = steps.iter().any(|(step, _)| step.forces_sync());
    let apps = |own: usize| (cause(own).0.iter().map(|blocker| blocker.app).collect::<Vec<_>>(), cause(own).1);
    let is_alike = |own: &usize| if is_lossy { cause(*own) == cause(first) } else { apps(*own) == apps(first) };
    let alike: Vec<usize> = waiting.iter().copied().filter(is_alike).collect();
    let all: Vec<Step> = plan.requests().cloned().chain(for_all(&alike).into_iter().map(|(step, _)| step)).collect();
    let group = freed_in(&plan.with_steps(&all), &alike);
    let rescue = |group: &[usize]| {
        let (steps, after) = (for_all(group), tried(plan, &for_all(group))?);
        let freed = Some(freed_in(&after, waiting)).filter(|freed| freed.contains(&first))?;
        let verdict = after.steps()[plan.steps().len()..].iter().map(|step| step.verdict()).max()?;
        Some(Rescue { steps, freed, verdict, loses_data: is_lossy })
    };
    rescue(&group).or_else(|| rescue(&[first]))
}
