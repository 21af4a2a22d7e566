//! Who is in trouble across all apps, by when, and what helps.

use std::collections::BTreeSet;

use jiff::civil::Date;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::bugs::{KnownBug, known_bugs};
use super::progress::{StepState, step_states};
use super::timeline::{Month, months};
use super::unblock::CustomerWayOut;
use super::{CustomerState, concerns, customer_states, findings, unblocking};
use crate::model::{BcRelease, Finding};
use crate::plan::results::{GapGroup, Hazard, Outlook, Plan, Readiness, cautions};

/// How ready the environments are for the coming majors, and what to do first.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Overview {
    /// The day that it is for.
    pub today: Date,
    /// The BC release that is current then.
    pub current: BcRelease,
    /// How many environments there are.
    pub environments: usize,
    /// One for each coming major. Empty without environments.
    pub updates: Vec<ComingUpdate>,
    /// What blocks or threatens, by deadline; then what is not checked; then what the plan has cured.
    pub causes: Vec<Concern>,
    /// Each step of the plan, with how far it has come.
    pub steps: Vec<StepState>,
    /// The months that the steps and the updates are in.
    #[serde(skip)]
    pub months: Vec<Month>,
    /// The matrix's bugs, with who has them.
    pub bugs: Vec<KnownBug>,
    /// Each environment's state, in the order of [`crate::Planner::paths`].
    pub customers: Vec<CustomerState>,
    /// The steps that are rejected or no longer fit, which all of the above assumes to ship, and the updates that pass
    /// but leave data deleted or out of reach.
    pub findings: Vec<Finding>,
}

/// The update to one BC major.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ComingUpdate {
    /// The major.
    pub major: u32,
    /// The day on which it ships.
    pub ships_on: Date,
    /// The day on which it is enforced online.
    pub enforced_on: Date,
    /// Whether it lies beyond the releases that are simulated.
    pub forecast: bool,
    /// The environments after the plan's last step.
    #[serde(flatten)]
    pub tally: Tally,
    /// The same without the plan, if that has a step.
    pub without_plan: Option<Tally>,
}

/// How many environments have each [`Readiness`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// See [`Readiness::Ready`].
    pub ready: usize,
    /// See [`Readiness::AtRisk`].
    pub at_risk: usize,
    /// See [`Readiness::Blocked`].
    pub blocked: usize,
    /// See [`Readiness::NotChecked`].
    pub not_checked: usize,
}

/// One cause for which some environments are not ready.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Concern {
    /// What it makes of them. It is `Ready` for a cause that the plan has cured.
    pub readiness: Readiness,
    /// The cause in a few words.
    pub summary: String,
    /// The app that is to blame.
    pub app: Option<String>,
    /// The first update that it fails.
    pub at: Option<BcRelease>,
    /// The day by which the first environment needs help. It is today where that is overdue, and `None` on-premises.
    pub deadline: Option<Date>,
    /// The environments.
    pub environments: Vec<String>,
    /// Their positions among [`crate::Planner::paths`].
    #[serde(skip)]
    pub positions: Vec<usize>,
    /// How many environments it has without the plan, if that has a step.
    pub without_plan: Option<usize>,
    /// The cause in full, as one sentence for each way in which it comes about.
    pub reasons: Vec<String>,
    /// What to do, in general.
    pub remedy: String,
    /// The lines of code that it comes from.
    pub findings: Vec<Finding>,
    /// Steps that have been simulated to free the environments.
    pub ways_out: Vec<CustomerWayOut>,
    #[serde(skip)]
    pub(super) basis: Basis,
}

/// What a cause is known from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Manifests,
    Symbols,
    /// The path that skips releases.
    Schedule,
}

impl Concern {
    pub(super) fn new(readiness: Readiness, summary: String, remedy: impl Into<String>) -> Self {
        Self {
            readiness,
            summary,
            app: None,
            at: None,
            deadline: None,
            environments: Vec::new(),
            positions: Vec::new(),
            without_plan: None,
            reasons: Vec::new(),
            remedy: remedy.into(),
            findings: Vec::new(),
            ways_out: Vec::new(),
            basis: Basis::Manifests,
        }
    }

    /// Whether a search for ways out is worth while.
    pub(crate) fn may_have_way_out(&self) -> bool {
        self.readiness <= Readiness::AtRisk
    }
}

impl Tally {
    fn of(outlook: &Outlook<'_>, major: u32) -> Self {
        let mut tally = Self::default();
        for readiness in outlook.readiness(major) {
            *match readiness {
                Readiness::Ready => &mut tally.ready,
                Readiness::AtRisk => &mut tally.at_risk,
                Readiness::Blocked => &mut tally.blocked,
                Readiness::NotChecked => &mut tally.not_checked,
            } += 1;
        }
        tally
    }

    /// Each number, in the order of a bar.
    pub fn parts(self) -> [(Readiness, usize); 4] {
        use Readiness::*;
        [(Ready, self.ready), (AtRisk, self.at_risk), (Blocked, self.blocked), (NotChecked, self.not_checked)]
    }
}

impl Overview {
    /// Without the ways out, each of which takes several simulations, and so without the customers.
    pub(crate) fn of(plan: &Plan) -> Self {
        let (steps, environments) = (plan.steps().len(), &plan.matrix().environments);
        let (after, before) = (Outlook::after(plan, steps), (steps > 0).then(|| Outlook::after(plan, 0)));
        let majors: BTreeSet<u32> = before.iter().chain([&after]).flat_map(Outlook::majors).collect();
        let last_major = majors.last().copied().unwrap_or_default();
        let update = |major: u32| ComingUpdate {
            major,
            ships_on: BcRelease::new(major, 0).date(),
            enforced_on: BcRelease::new(major, 0).enforced_on(),
            forecast: after.is_forecast(major),
            tally: Tally::of(&after, major),
            without_plan: before.as_ref().map(|before| Tally::of(before, major)),
        };
        let mut causes = of_hazards(&after);
        if let Some(before) = &before {
            compare(&mut causes, before, &after);
        }
        causes.extend(of_gaps(&after, last_major));
        causes.sort_by_key(|cause| {
            let kind = cause.readiness.max(Readiness::AtRisk);
            (kind, cause.deadline.unwrap_or(Date::MAX), cause.readiness, cause.at, usize::MAX - cause.positions.len())
        });
        for cause in &mut causes {
            cause.environments = cause.positions.iter().map(|position| environments[*position].label()).collect();
        }
        let states = step_states(plan);
        Self {
            today: plan.settings.today,
            current: plan.current(),
            environments: environments.len(),
            updates: majors.into_iter().filter(|_| !environments.is_empty()).map(update).collect(),
            causes,
            months: months(plan, &states),
            steps: states,
            bugs: known_bugs(plan),
            customers: Vec::new(),
            findings: findings(plan, plan.faults().chain(cautions(plan))),
        }
    }

    pub(crate) fn with_ways_out(plan: &Plan) -> Self {
        let mut overview = Self::of(plan);
        let mut causes_of: Vec<Vec<usize>> = vec![Vec::new(); overview.environments];
        for (index, cause) in overview.causes.iter().enumerate().filter(|(_, cause)| cause.may_have_way_out()) {
            cause.positions.iter().for_each(|position| causes_of[*position].push(index));
        }
        for way in unblocking(plan).ways_out {
            let causes: BTreeSet<usize> =
                way.positions.iter().flat_map(|position| &causes_of[*position]).copied().collect();
            causes.into_iter().for_each(|index| overview.causes[index].ways_out.push(way.clone()));
        }
        overview.customers = customer_states(plan, &overview);
        overview
    }
}

/// Hazards that read the same in short are one concern.
fn of_hazards(outlook: &Outlook<'_>) -> Vec<Concern> {
    let (matrix, today) = (outlook.context.matrix(), outlook.context.settings.today);
    let mut all: Vec<Concern> = Vec::new();
    let mut known: FxHashMap<(BcRelease, Hazard<'_>), usize> = FxHashMap::default();
    let mut told = FxHashSet::default();
    let mut by_summary: FxHashMap<String, usize> = FxHashMap::default();
    for (position, (environment, (path, hazards))) in matrix.environments.iter().zip(&outlook.paths).enumerate() {
        for &(at, hazard) in hazards {
            let index = *known.entry((at, hazard)).or_insert_with(|| {
                let worded = concerns::of_hazard(matrix, hazard, at);
                let index = *by_summary.entry(worded.summary.clone()).or_insert(all.len());
                match all.get_mut(index) {
                    Some(same) => merge(same, worded),
                    None => all.push(worded),
                }
                index
            });
            let deadline = hazard.deadline(at, (environment, path), today);
            let concern = &mut all[index];
            let later = path
                .work
                .iter()
                .filter(|work| work.app == hazard.app() && work.at > at && matches!(hazard, Hazard::Blocks(_)));
            for work in later.filter(|work| told.insert((index, work.at, &work.faults))) {
                merge(concern, Concern { at: concern.at, ..concerns::later_work(matrix, work) });
            }
            concern.deadline = concern.deadline.into_iter().chain(deadline).min();
            concern.positions.extend(Some(position).filter(|own| concern.positions.last() != Some(own)));
        }
    }
    all
}

fn merge(concern: &mut Concern, other: Concern) {
    fn extend<T: PartialEq>(known: &mut Vec<T>, more: Vec<T>) {
        more.into_iter().for_each(|new| known.extend(Some(new).filter(|new| !known.contains(new))));
    }
    concern.at = concern.at.min(other.at);
    extend(&mut concern.reasons, other.reasons);
    extend(&mut concern.findings, other.findings);
}

/// Gives each concern its size without the plan, and adds those that have gone with it. One that can no longer be seen
/// is not cured.
fn compare(concerns: &mut Vec<Concern>, before: &Outlook<'_>, after: &Outlook<'_>) {
    concerns.iter_mut().for_each(|concern| concern.without_plan = Some(0));
    for old in of_hazards(before) {
        let without_plan = Some(old.positions.len());
        if let Some(same) = concerns.iter_mut().find(|concern| concern.summary == old.summary) {
            same.without_plan = without_plan;
            continue;
        }
        let is_out_of_sight = |position: &usize| {
            let [then, now] = [before, after].map(|own| own.paths[*position].0.blocked_at());
            let ends_before = now.is_none() && Some(after.paths[*position].0.last) < then;
            ends_before
                || now.is_some_and(|now| then.is_none_or(|then| now < then))
                || (old.basis != Basis::Manifests && old.at.is_some_and(|at| !after.has_checked(*position, at.major())))
        };
        let positions: Vec<usize> = old.positions.iter().copied().filter(is_out_of_sight).collect();
        let gone = match positions.is_empty() {
            true => Concern::new(Readiness::Ready, old.summary, ""),
            false => concerns::out_of_sight(&old.summary),
        };
        concerns.push(Concern { app: old.app, at: old.at, positions, without_plan, ..gone });
    }
}

fn of_gaps(outlook: &Outlook<'_>, major: u32) -> impl Iterator<Item = Concern> {
    let matrix = outlook.context.matrix();
    let worded = |GapGroup { gaps, positions }| Some(Concern { positions, ..concerns::of_gaps(matrix, &gaps)? });
    let no_customers = matrix.environments.is_empty().then(concerns::no_customers);
    no_customers.into_iter().chain(outlook.gaps(major).into_iter().filter_map(worded))
}
