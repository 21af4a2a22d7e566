//! A way out for each environment that is blocked or at risk.
//!
//! Each cause gets its cure once: the cure is found for one environment by itself, and then simulated for all that the
//! same app troubles. Those that it helps and that have another cause go on to the cure for that.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::BuildHasher;

use super::acts::{Proposal, proposals};
use super::trial::{Cure, Trial, Trials, Trouble, is_sound_after, labels, tried, verdict_after};
use crate::model::{AppKey, Environment, Version};
use crate::plan::results::{Plan, hazards};
use crate::plan::updates::Blocker;
use crate::plan::validation::Verdict;
use crate::what_if::{Step, Submission};

/// How many causes in a row one way out mends.
const MOST_CAUSES: usize = 6;
/// Where global apps block in more combinations than this, one way out publishes the releases for them all.
const MOST_COMBINATIONS: usize = 6;

#[derive(Debug, Clone)]
pub(crate) struct Rescue {
    /// To add to the plan. A release comes with what its code has to do.
    pub steps: Proposal,
    /// The positions of the environments that it frees, the most urgent first.
    pub freed: Vec<usize>,
    /// The worst among its steps. It is not checked either where the data of one of them is not.
    pub verdict: Verdict,
    pub loses_data: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Rescues {
    /// The most urgent first, and last those against an update that skips releases.
    pub found: Vec<Rescue>,
    /// The positions of the environments that nothing frees.
    pub stuck: Vec<usize>,
}

/// An environment that is being helped, as the cure so far leaves it.
#[derive(Clone)]
struct Waiting {
    position: usize,
    trouble: Trouble,
    /// The names of the apps that are to blame. Keys differ from one trial to the next.
    blamed: Vec<String>,
    /// The same for all environments that have the same causes, and to which the same acts are open.
    situation: u64,
    /// That of the cure so far.
    verdict: Verdict,
}

impl Waiting {
    /// `index` is the environment's position in `plan`, which may be a trial's.
    fn new(position: usize, (plan, index): (&Plan, usize), verdict: Verdict) -> Self {
        let (matrix, path) = (plan.matrix(), &plan.paths()[index]);
        let (Environment { kind, country, bc, cadence, .. }, hazards) = (&matrix.environments[index], hazards(path));
        let worst = hazards.iter().map(|(at, hazard)| (hazard.is_forecast(), hazard.readiness(), *at)).min();
        let first =
            hazards.iter().filter(|(at, hazard)| Some((hazard.is_forecast(), hazard.readiness(), *at)) == worst);
        let mut blamed: Vec<String> = first.map(|(_, hazard)| matrix[hazard.app()].name.clone()).collect();
        blamed.dedup();
        Self {
            position,
            trouble: Trouble::of(path),
            situation: FxBuildHasher.hash_one((&blamed, &hazards, kind, country, bc, cadence)),
            blamed,
            verdict: verdict.max(if path.is_unchecked() { Verdict::NotChecked } else { Verdict::Accepted }),
        }
    }
}

/// An environment, and its cure if it has one.
type Outcome = (Waiting, Option<Arc<Cure>>);

struct Search<'p>(Trials<'p>);

pub(crate) fn rescues(plan: &Plan) -> Rescues {
    let (paths, matrix) = (plan.paths(), plan.matrix());
    let urgency = |position: usize| {
        let trouble = Trouble::of(&paths[position]);
        (
            matches!(trouble, Trouble::BlockedIfStraight(..)),
            paths[position].urgency(&matrix.environments[position]),
            trouble,
            position,
        )
    };
    let mut troubled: Vec<usize> =
        (0..matrix.environments.len()).filter(|position| Trouble::of(&paths[*position]) != Trouble::None).collect();
    if troubled.is_empty() {
        return Rescues::default();
    }
    troubled.sort_by_cached_key(|position| urgency(*position));
    let (search, tangled) = (Search(Trials::new(plan)), tangled(plan, &mut troubled));
    let (mut outcomes, more) = rayon::join(
        || search.start(Cure::default(), &troubled),
        || search.start(search.common_cure(&tangled), &tangled),
    );
    outcomes.extend(more);
    outcomes.sort_by_cached_key(|(waiting, _)| urgency(waiting.position));
    gathered(plan, outcomes)
}

/// Takes out those that several global apps block, if their combinations are too many to try each.
fn tangled(plan: &Plan, troubled: &mut Vec<usize>) -> Vec<usize> {
    let global_blockers = |position: usize| -> Vec<AppKey> {
        let apps = plan.paths()[position].blocked.iter().flat_map(|blocked| blocked.apps());
        apps.filter(|app| plan.matrix()[*app].scope.is_global()).collect()
    };
    let combinations: FxHashSet<Vec<AppKey>> =
        troubled.iter().map(|position| global_blockers(*position)).filter(|apps| apps.len() > 1).collect();
    troubled
        .extract_if(.., |position| combinations.len() > MOST_COMBINATIONS && global_blockers(*position).len() > 1)
        .collect()
}

/// The environments that have the same cure share one way out.
fn gathered(plan: &Plan, outcomes: Vec<Outcome>) -> Rescues {
    let mut cures: Vec<(Arc<Cure>, Vec<usize>, Verdict)> = Vec::new();
    let mut stuck: Vec<usize> = Vec::new();
    let mut by_last_app: FxHashMap<Option<String>, Vec<usize>> = FxHashMap::default();
    for (Waiting { position, verdict, .. }, cure) in outcomes {
        let Some(cure) = cure else {
            stuck.push(position);
            continue;
        };
        let alike = by_last_app.entry(cure.last_app().map(str::to_owned)).or_default();
        let known = alike.iter().copied().find(|index| Arc::ptr_eq(&cures[*index].0, &cure) || cures[*index].0 == cure);
        let index = known.unwrap_or_else(|| *alike.push_mut(cures.len()));
        cures.extend(known.is_none().then(|| (cure, Vec::new(), verdict)));
        cures[index].1.push(position);
        cures[index].2 = verdict.max(cures[index].2);
    }
    // A step may pass only thanks to one that is rejected.
    let least = if plan.faults().next().is_some() { Verdict::NotChecked } else { Verdict::Accepted };
    let rescue = |(cure, freed, verdict): (Arc<Cure>, Vec<usize>, Verdict)| Rescue {
        steps: cure.steps_for(&labels(plan.matrix(), &freed)),
        freed,
        verdict: verdict.max(least),
        loses_data: cure.loses_data(),
    };
    Rescues { found: cures.into_iter().map(rescue).collect(), stuck }
}

impl Search<'_> {
    fn start(&self, cure: Cure, positions: &[usize]) -> Vec<Outcome> {
        let Some(plan) = self.0.whole_with(&cure.global) else { return Vec::new() };
        let verdict = verdict_after(&plan, self.0.plan.steps().len());
        self.go_on(
            cure,
            positions.iter().map(|position| Waiting::new(*position, (&plan, *position), verdict)).collect(),
            0,
        )
    }

    /// The global steps that each take a cause off one of some environments.
    fn common_cure(&self, positions: &[usize]) -> Cure {
        let (mut cure, mut tried): (Cure, FxHashSet<Blocker>) = Default::default();
        let mut plan = self.0.plan.clone();
        for &position in positions {
            while let Some(blocker) =
                plan.paths()[position].blockers().iter().find(|blocker| !tried.contains(*blocker)).cloned()
            {
                let app = &self.0.plan.matrix()[blocker.app];
                let mut longer = self.longer_cures(&cure, position, &app.name).filter(|_| app.scope.is_global());
                if let Some((found, whole)) = longer.find_map(|longer| {
                    longer.local.is_empty().then(|| self.0.whole_with(&longer.global))?.map(|whole| (longer, whole))
                }) {
                    (cure, plan) = (found, whole);
                }
                tried.insert(blocker);
            }
        }
        cure
    }

    /// `cure` with each proposal that gets an environment further, when that is by itself. Those about `app` come first.
    fn longer_cures(&self, cure: &Cure, position: usize, app: &str) -> impl Iterator<Item = Cure> + use<> {
        let (cure, alone) = (cure.clone(), self.0.alone(cure, position));
        let all = alone.as_ref().map(|alone| proposals(alone, 0, app)).unwrap_or_default();
        all.into_iter().filter_map(move |proposal| {
            let (before, trouble) = (alone.as_ref()?, |plan: &Plan| Trouble::of(&plan.paths()[0]));
            (trouble(&tried(before, &proposal)?) > trouble(before)).then(|| cure.with(before.matrix(), proposal))
        })
    }

    /// Finishes those whose trouble `cure` has ended, and looks for more steps for the others. `causes` have been mended.
    fn go_on(&self, cure: Cure, mut waiting: Vec<Waiting>, causes: usize) -> Vec<Outcome> {
        let (cure, at_first) =
            (Arc::new(cure), |waiting: &Waiting| Trouble::of(&self.0.plan.paths()[waiting.position]));
        let freed = waiting.extract_if(.., |waiting| at_first(waiting).is_over(waiting.trouble));
        let mut outcomes: Vec<Outcome> = freed.map(|waiting| (waiting, Some(Arc::clone(&cure)))).collect();
        let groups = by_commonest_app(waiting).into_par_iter();
        let further: Vec<Outcome> =
            groups.flat_map_iter(|(app, group)| self.help(&cure, &app, group, causes)).collect();
        outcomes.extend(further);
        // To be blocked only on the default schedule is better than to be blocked.
        let is_unblocked = |waiting: &Waiting| {
            matches!((at_first(waiting), waiting.trouble), (Trouble::Blocked(..), Trouble::BlockedIfStraight(..)))
        };
        for (_, found) in outcomes.iter_mut().filter(|(waiting, found)| found.is_none() && is_unblocked(waiting)) {
            *found = Some(Arc::clone(&cure));
        }
        outcomes
    }

    /// For the environments that one app troubles, the most urgent first.
    fn help(&self, cure: &Cure, app: &str, mut group: Vec<Waiting>, causes: usize) -> Vec<Outcome> {
        let mut outcomes: Vec<Outcome> = Vec::new();
        while let Some(first) = group.first().cloned() {
            let mut longer = self.longer_cures(cure, first.position, app).take_while(|_| causes < MOST_CAUSES);
            match longer.find_map(|longer| Some((self.helped_by(&longer, &group)?, longer))) {
                Some((helped, longer)) => {
                    let positions: FxHashSet<usize> = helped.iter().map(|waiting| waiting.position).collect();
                    group.retain(|waiting| !positions.contains(&waiting.position));
                    outcomes.extend(self.go_on(longer, helped, causes + 1));
                }
                None => outcomes.extend(
                    group.extract_if(.., |waiting| waiting.situation == first.situation).map(|waiting| (waiting, None)),
                ),
            }
        }
        outcomes
    }

    /// Those of a group that a cure gets further, as it leaves them. `None` unless the first is among them.
    fn helped_by(&self, cure: &Cure, group: &[Waiting]) -> Option<Vec<Waiting>> {
        let first = group.first()?;
        let blockers = |waiting: &Waiting| self.0.plan.paths()[waiting.position].blockers();
        // Only the same cause is worth the same price: another may have a way out that loses no data.
        let is_alike = |waiting: &&Waiting| !cure.loses_data() || blockers(waiting) == blockers(first);
        let mut among: Vec<&Waiting> = group.iter().filter(is_alike).collect();
        loop {
            let positions: Vec<usize> = among.iter().map(|waiting| waiting.position).collect();
            let trial = self.0.of(cure, &positions);
            let is_further = |index: &usize| {
                trial.as_ref().is_some_and(|trial| Trouble::of(&trial.plan.paths()[*index]) > among[*index].trouble)
            };
            let helped: Vec<usize> = (0..among.len()).filter(is_further).collect();
            if let Some(Trial { plan, verdict, .. }) =
                trial.as_ref().filter(|trial| trial.is_sound && helped.first() == Some(&0))
            {
                return Some(
                    helped.into_iter().map(|index| Waiting::new(positions[index], (plan, index), *verdict)).collect(),
                );
            }
            // An act fails for all if it fails for one, so it is tried again for those that it did help, and then for fewer.
            let is_same = |waiting: &&Waiting| waiting.situation == first.situation;
            among = match among.iter().copied().filter(is_same).collect::<Vec<&Waiting>>() {
                _ if among.len() == 1 || cure.local.is_empty() => return None,
                _ if helped.first() == Some(&0) && helped.len() < among.len() => {
                    helped.into_iter().map(|index| among[index]).collect()
                }
                same if same.len() < among.len() => same,
                _ => vec![first],
            };
        }
    }
}

/// Each environment goes with that one of its blamed apps which troubles the most.
fn by_commonest_app(waiting: Vec<Waiting>) -> BTreeMap<String, Vec<Waiting>> {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    waiting.iter().flat_map(|waiting| &waiting.blamed).for_each(|app| *counts.entry(app.clone()).or_default() += 1);
    let mut groups: BTreeMap<String, Vec<Waiting>> = BTreeMap::new();
    for waiting in waiting {
        let app = waiting.blamed.iter().min_by_key(|app| Reverse(counts[*app])).cloned();
        groups.entry(app.unwrap_or_default()).or_default().push(waiting);
    }
    groups
}

/// The plan with every way out. Two that hold by themselves may not hold together, and are then searched for anew.
pub(crate) fn rescue_all(plan: &Plan) -> Plan {
    let mut plan = plan.clone();
    for _ in 0..plan.matrix().environments.len() * 2 {
        let Rescues { found, .. } = rescues(&plan);
        if found.is_empty() {
            break;
        }
        let with = |rescues: &[Rescue]| {
            plan.with_steps(&plan.requests().cloned().chain(together(rescues)).collect::<Vec<Step>>())
        };
        plan = Some(with(&found))
            .filter(|all| is_sound_after(all, plan.steps().len()))
            .unwrap_or_else(|| with(&found[..1]));
    }
    plan
}

/// The steps of some ways out, with each release once. One that needs other code under the same version waits.
fn together(rescues: &[Rescue]) -> Vec<Step> {
    let (mut steps, mut releases): (Vec<Step>, FxHashMap<(&str, Version), &Submission>) = Default::default();
    for Rescue { steps: more, .. } in rescues {
        let submissions = || {
            more.iter()
                .filter_map(|(step, _)| if let Step::Release(submission) = step { Some(submission) } else { None })
        };
        if submissions().all(|new| releases.get(&(&*new.app, new.version)).is_none_or(|known| *known == new)) {
            let is_new =
                |step: &&Step| !matches!(step, Step::Release(new) if releases.contains_key(&(&*new.app, new.version)));
            steps.extend(more.iter().map(|(step, _)| step).filter(is_new).cloned());
            releases.extend(submissions().map(|new| ((&*new.app, new.version), new)));
        }
    }
    steps
}
