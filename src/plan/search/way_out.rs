//! Ways out of a step that is rejected, is hidden, or harms customers. Each is simulated with the customers, in the
//! whole plan, before it is offered.

use std::collections::VecDeque;

use super::remedies::{self, Proposal, Remedy};
use crate::plan::releases::PlanContext;
use crate::plan::results::{Plan, PlanStep};
use crate::plan::steps::{AppliedStep, Status};
use crate::plan::updates::Note;
use crate::plan::validation::{Problem, Verdict};
use crate::what_if::Step;

const MOST_OFFERED: usize = 3;
/// The search runs while the user is typing. So it combines only so many remedies, validates only so many
/// combinations, and simulates only so many of those that pass.
const MOST_COMBINED: usize = 4;
const MOST_VALIDATED: usize = 24;
const MOST_SIMULATED: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct WayOut {
    /// Each with the step that it changes, where that is one which an earlier remedy has added.
    pub remedies: Vec<(Remedy, Option<Step>)>,
    /// The steps that take the place of the one in trouble.
    pub steps: Vec<Step>,
    pub effect: Effect,
}

/// What some steps of a plan come to. The counts are of environments, unless they say otherwise.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Effect {
    /// The worst among them. `None` if there is no step.
    pub verdict: Option<Verdict>,
    /// Those that have the last step's app.
    pub concerned: usize,
    /// Those that get the last step by an update or a click, and come to no harm by it.
    pub reaches: usize,
    pub blocks: usize,
    pub strands: usize,
    pub would_fail: usize,
    /// Those whose data is out of reach for a time, or for good.
    pub incomplete: usize,
    /// Those that lose data to a force sync.
    pub lose_data: usize,
    pub broken_apps: usize,
    /// The later steps of the plan that pass now, and would not then.
    pub broken_steps: usize,
}

impl Effect {
    /// That of `length` steps from `first`.
    fn of(plan: &Plan, first: usize, length: usize) -> Self {
        let (steps, results) = (&plan.steps()[first..][..length], &plan.results()[first..][..length]);
        let count =
            |applies: &dyn Fn(usize) -> bool| (0..plan.matrix().environments.len()).filter(|own| applies(*own)).count();
        let of_environment = |position: usize| results.iter().filter_map(move |result| result.of_environment(position));
        let with_status =
            |status: Status| count(&|position| of_environment(position).any(|result| result.status == status));
        let with_note = |is_it: fn(&Note) -> bool| {
            count(&|position| {
                let on_path = plan.paths()[position]
                    .notes()
                    .filter(|note| is_it(note) && !plan.paths_after(first)[position].has_note(note));
                length > 0 && on_path.chain(of_environment(position).flat_map(|result| &result.notes)).any(is_it)
            })
        };
        let last = results.last().map_or(&[][..], |result| &result.environments);
        let is_reached = |status: Status| {
            matches!(status, Status::Automatic | Status::Offered | Status::Completed | Status::Freed | Status::Changed)
        };
        Self {
            verdict: steps.iter().map(|step| step.verdict()).max(),
            concerned: last.len(),
            reaches: last.iter().filter(|(_, own)| is_reached(own.status)).count(),
            blocks: count(&|position| results.iter().any(|result| result.blocks.binary_search(&position).is_ok())),
            strands: with_status(Status::Stranded),
            would_fail: with_status(Status::WouldFail),
            incomplete: with_note(|note| matches!(note, Note::MoveIncomplete { .. })),
            lose_data: with_note(|note| matches!(note, Note::ForceSyncLosesData { .. })),
            broken_apps: results
                .iter()
                .flat_map(|result| &result.dependents)
                .filter(|own| own.faults.is_some())
                .count(),
            broken_steps: 0,
        }
    }

    /// How much it breaks. Ways out are ordered by this.
    fn harm(self) -> usize {
        self.blocks + self.strands + self.broken_apps + self.broken_steps
    }
}

impl WayOut {
    /// Whether it takes all of another's remedies and more, for nothing.
    fn only_adds_to(&self, other: &Self) -> bool {
        self.remedies.len() > other.remedies.len()
            && other.remedies.iter().all(|remedy| self.remedies.contains(remedy))
            && self.effect.harm() >= other.effect.harm()
    }
}

fn passes(step: &PlanStep) -> bool {
    step.applied.is_ok() && !step.is_void()
}

fn is_hidden(applied: &AppliedStep) -> bool {
    applied.problems().any(|problem| matches!(problem, Problem::Hidden { .. }))
}

/// The ways out for the step at a position, the least harmful first. A rejected step always has one.
pub(crate) fn ways_out(plan: &Plan, position: usize) -> Vec<WayOut> {
    let step = &plan.steps()[position];
    let Ok(applied) = &step.applied else { return Vec::new() };
    let (is_rejected, own) = (step.verdict() == Verdict::Rejected, Effect::of(plan, position, 1));
    if !is_rejected && !is_hidden(applied) && own.harm() == 0 {
        return Vec::new();
    }
    let mut search = Search { plan, position, found: Vec::new() };
    search.run(Candidate { remedies: Vec::new(), steps: vec![step.step.clone()] });
    if is_rejected && !search.has_harmless() {
        let highest = remedies::as_new_highest(plan.context_after(position), &step.step);
        highest
            .into_iter()
            .for_each(|(remedy, steps)| _ = search.try_out(&Candidate { remedies: vec![(remedy, None)], steps }));
    }
    let (has_harmless, mut found) = (search.has_harmless(), std::mem::take(&mut search.found));
    // A harmful way out is offered only for want of a better one, and only if it is better than the step itself.
    let is_better = |way: &WayOut| !has_harmless && (is_rejected || way.effect.harm() < own.harm());
    found.retain(|way| !way.remedies.is_empty() && (way.effect.harm() == 0 || is_better(way)));
    let all = found.clone();
    found.retain(|way| !all.iter().any(|other| way.only_adds_to(other)));
    found.sort_by_key(|way| (way.effect.harm(), way.effect.reaches == 0));
    found.truncate(MOST_OFFERED - usize::from(!has_harmless));
    if is_rejected && !has_harmless {
        found.push(search.simulate(&Candidate { remedies: vec![(Remedy::Drop, None)], steps: Vec::new() }).0);
    }
    found
}

#[derive(Clone)]
struct Candidate {
    remedies: Vec<(Remedy, Option<Step>)>,
    steps: Vec<Step>,
}

struct Search<'a> {
    plan: &'a Plan,
    position: usize,
    /// Every candidate that passed validation.
    found: Vec<WayOut>,
}

impl Search<'_> {
    fn has_harmless(&self) -> bool {
        self.found.iter().any(|way| way.effect.harm() == 0)
    }

    /// Breadth first, so that the fewest remedies are found first.
    fn run(&mut self, start: Candidate) {
        let (mut queue, mut tried): (VecDeque<Candidate>, Vec<Vec<Step>>) = ([start].into(), Vec::new());
        while let Some(candidate) = queue.pop_front() {
            let harmless = self.found.iter().filter(|way| way.effect.harm() == 0).count();
            if tried.len() == MOST_VALIDATED || self.found.len() == MOST_SIMULATED || harmless == MOST_OFFERED {
                break;
            }
            if tried.contains(&candidate.steps) {
                continue;
            }
            tried.push(candidate.steps.clone());
            let Some((index, proposals)) = self.try_out(&candidate) else { continue };
            if candidate.remedies.len() < MOST_COMBINED && !self.has_harmless() {
                queue.extend(proposals.into_iter().map(|proposal| candidate.with(index, proposal)));
            }
        }
    }

    /// Keeps a candidate that passes validation. Returns which of its steps needs mending, and what could do that.
    fn try_out(&mut self, candidate: &Candidate) -> Option<(usize, Vec<Proposal>)> {
        let (start, last) = (self.plan.context_after(self.position), candidate.steps.len().checked_sub(1)?);
        let mut earlier: Option<AppliedStep> = None;
        for (index, step) in candidate.steps.iter().enumerate() {
            let before = earlier.as_ref().map_or(start, |earlier| PlanContext { releases: &earlier.releases, ..start });
            let applied = step.apply(before).ok()?;
            if applied.verdict() == Verdict::Rejected || (index == last && is_hidden(&applied)) {
                return Some((index, remedies::for_verdict(before, step, &applied)));
            }
            earlier = Some(applied);
        }
        let (way, plan) = self.simulate(candidate);
        self.found.push(way);
        let (position, applied) = (self.position + last, earlier?);
        let proposals = remedies::for_customers(
            plan.context_after(position),
            &candidate.steps[last],
            &applied,
            &plan.results()[position],
        );
        Some((last, proposals))
    }

    fn simulate(&self, Candidate { remedies, steps }: &Candidate) -> (WayOut, Plan) {
        let plan = self.plan.replacing(self.position, steps);
        let later = self.plan.steps()[self.position + 1..].iter().zip(&plan.steps()[self.position + steps.len()..]);
        let broken_steps = later.filter(|(now, then)| passes(now) && !passes(then)).count();
        let effect = Effect { broken_steps, ..Effect::of(&plan, self.position, steps.len()) };
        (WayOut { remedies: remedies.clone(), steps: steps.clone(), effect }, plan)
    }
}

impl Candidate {
    /// With a proposal in the place of one of its steps.
    fn with(&self, index: usize, (remedy, instead): Proposal) -> Self {
        let mut candidate = self.clone();
        let step = (index + 1 < self.steps.len()).then(|| self.steps[index].clone());
        candidate.remedies.retain(|(earlier, of)| !(remedy.overrides(earlier) && of.is_none() && step.is_none()));
        candidate.remedies.push((remedy, step));
        candidate.steps.splice(index..=index, instead);
        candidate
    }
}
