//! The fewest releases that put a fix within reach of every environment that a bug affects.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::remedies::{self, Remedy};
use crate::model::{App, AppKey, BcRelease, Country, Environment, Matrix, Release, Version, VersionRange};
use crate::plan::install::{Availability, Resolver};
use crate::plan::releases::PlanContext;
use crate::plan::results::Plan;
use crate::plan::updates::{Blocker, ManualInstall, Note, PathRequest, UpdatePath, simulate};
use crate::plan::validation::{self, Verdict, market_in};
use crate::what_if::{Step, Submission};

/// How often a rejected fix is edited as the next version demands, before it is left as it is.
const MOST_EDIT_ROUNDS: usize = 4;

/// Environments go by their positions.
#[derive(Debug, Clone)]
pub(crate) struct Cover {
    pub app: AppKey,
    /// Lowest version first.
    pub fixes: Vec<Fix>,
    pub unreached: Vec<(usize, Unreached)>,
    /// How many environments run an affected version.
    pub affected: usize,
    /// How many of those can install an unaffected one that is published already.
    pub need_none: usize,
    /// Those that are offered an unaffected version, with no symbols to show that they can install it.
    pub unchecked: Vec<usize>,
    /// Each affected version that updates bring after the fix, with the first BC release and the environments.
    pub relapses: BTreeMap<Version, (BcRelease, Vec<usize>)>,
    /// Each published version that some are counted on to install, with what blocks a later update of theirs then.
    pub stranded: FxHashMap<(Version, Vec<Blocker>), Vec<usize>>,
    /// The plan with a step for each fix, highest version first.
    pub plan: Plan,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Fix {
    pub submission: Submission,
    pub builds_on: Version,
    /// The environments that are offered it, and can install it.
    pub serves: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unreached {
    NothingInstallable,
    NoFreeVersion {
        above: Version,
        below: Option<Version>,
    },
    Hidden {
        base: Version,
        by: Version,
    },
    /// Installing a fix on `base` would fail, or lose data that the environment stores.
    FixFails {
        base: Version,
    },
    /// The same, for the unaffected release that it is offered already.
    OfferFails {
        offer: Version,
    },
    /// The line of `base` gets no release.
    NoFix {
        base: Version,
    },
    /// A fix on `base` is validated only for earlier BC releases than the one that it runs.
    PastWindow {
        base: Version,
    },
}

/// An environment that runs an affected version.
struct Affected<'m> {
    position: usize,
    environment: &'m Environment,
    runs: Version,
    /// Its highest installable release today.
    offer: Option<&'m Release>,
}

struct Bug<'a> {
    app: AppKey,
    affects: &'a VersionRange,
}

impl Bug<'_> {
    /// A fix is unaffected whatever its number.
    fn is_in(&self, app: &App, version: Version) -> bool {
        let mends = app.release(version).and_then(|release| release.planned.as_ref()?.fixes.as_ref());
        self.affects.contains(version) && mends != Some(self.affects)
    }

    fn offer<'m>(&self, resolver: &mut Resolver<'m>, environment: &Environment) -> Option<&'m Release> {
        resolver.enter(environment.bc, environment.country, &environment.apps);
        resolver.highest_installable(self.app)
    }

    /// The offered version, if installing it gets rid of the bug.
    fn cure(&self, app: &App, offer: Option<&Release>, runs: Version) -> Option<Version> {
        offer.map(|offer| offer.version).filter(|offer| *offer > runs && !self.is_in(app, *offer))
    }

    /// The environments that have it: those that are offered a cure already, and the others.
    fn affected<'m>(&self, matrix: &'m Matrix) -> (Vec<Affected<'m>>, Vec<Affected<'m>>) {
        let (app, availability) = (&matrix[self.app], Availability::new(matrix));
        let mut resolver = Resolver::new(&availability);
        let affected = matrix.environments.iter().enumerate().filter_map(|(position, environment)| {
            let runs = environment.apps.get(self.app).filter(|runs| self.is_in(app, *runs))?;
            let offer = self.offer(&mut resolver, environment).and_then(|offer| app.release(offer.version));
            Some(Affected { position, environment, runs, offer })
        });
        affected.partition(|user| self.cure(app, user.offer, user.runs).is_some())
    }
}

/// A fix for each release that someone's has to build on, with those environments, and who can have none.
pub(super) fn proposals(
    matrix: &Matrix,
    (app, affects): (AppKey, &VersionRange),
) -> (Vec<Fix>, BTreeMap<usize, Unreached>) {
    let (bug, mut why_not) = (Bug { app, affects }, BTreeMap::new());
    (propose(matrix, &bug, &bug.affected(matrix).1, &mut why_not), why_not)
}

/// Whom some fixes reach that have been added to a plan.
pub(super) fn follow(
    before: &Plan,
    after: Plan,
    (app, affects): (AppKey, &VersionRange),
    fixes: Vec<Fix>,
    mut why_not: BTreeMap<usize, Unreached>,
) -> Cover {
    let bug = Bug { app, affects };
    let (cured, needy) = bug.affected(before.matrix());
    Cover::new(after, &bug, fixes, (&cured, &needy), &mut why_not)
}

pub(crate) fn cover(plan: &Plan, app: AppKey, affects: &VersionRange) -> Cover {
    let (matrix, bug) = (plan.matrix(), Bug { app, affects });
    let (cured, needy) = bug.affected(matrix);
    let mut why_not: BTreeMap<usize, Unreached> = BTreeMap::new();
    let mut fixes = prune(matrix, &bug, &needy, propose(matrix, &bug, &needy, &mut why_not));
    // A fix that nobody can install is dropped, and that changes what the others are compared with.
    loop {
        let with_fixes = publish(plan, &mut fixes);
        let mut cover = Cover::new(with_fixes, &bug, fixes, (&cured, &needy), &mut why_not);
        if cover.fixes.extract_if(.., |fix| fix.serves.is_empty()).count() == 0 {
            return cover;
        }
        fixes = cover.fixes;
    }
}

impl Cover {
    /// Walks each environment on from its installing today what it is offered.
    fn new(
        plan: Plan,
        bug: &Bug<'_>,
        mut fixes: Vec<Fix>,
        (cured, needy): (&[Affected<'_>], &[Affected<'_>]),
        why_not: &mut BTreeMap<usize, Unreached>,
    ) -> Self {
        let (context, app) = (plan.context(), bug.app);
        let all: Vec<&Affected<'_>> = cured.iter().chain(needy).collect();
        let offers = cures(context.matrix(), bug, all.iter().copied());
        let request = |(user, offer): (&&Affected<'_>, &Option<Version>)| {
            let install = ManualInstall { bc: user.environment.bc, app, version: (*offer)? };
            Some(PathRequest::like(
                &context.matrix().environments[user.position],
                &plan.paths()[user.position],
                Some(install),
            ))
        };
        let requests: Vec<PathRequest<'_>> = all.iter().zip(&offers).filter_map(request).collect();
        let mut paths = simulate(context, plan.paths().horizon, &requests).into_iter();
        fixes.iter_mut().for_each(|fix| fix.serves.clear());
        let (unreached, unchecked, relapses, stranded) = Default::default();
        let mut cover = Self {
            app,
            fixes,
            unreached,
            affected: all.len(),
            need_none: 0,
            unchecked,
            relapses,
            stranded,
            plan: plan.clone(),
        };
        for (user, offer) in all.into_iter().zip(offers) {
            let why = match offer.and_then(|offer| Some((offer, paths.next()?))) {
                Some((offer, path)) => cover.take(bug, user, offer, &path),
                None => {
                    let otherwise = user
                        .offer
                        .map_or(Unreached::NothingInstallable, |base| Unreached::PastWindow { base: base.version });
                    Some(why_not.get(&user.position).copied().unwrap_or(otherwise))
                }
            };
            why_not.extend(why.map(|why| (user.position, why)));
            cover.unreached.extend(why.map(|why| (user.position, why)));
        }
        cover.unreached.sort_by_key(|(position, _)| *position);
        cover.unchecked.sort_unstable();
        cover
    }

    /// Records what comes of an environment's installing an unaffected version. Returns why it cannot, if so.
    fn take(&mut self, bug: &Bug<'_>, user: &Affected<'_>, offer: Version, path: &UpdatePath) -> Option<Unreached> {
        let (context, fix) = (self.plan.context(), self.fixes.iter_mut().find(|fix| fix.submission.version == offer));
        let loses_data =
            |note: &Note| matches!(note, Note::ForceSyncLosesData { app, to, .. } if (*app, *to) == (bug.app, offer));
        match (path.passes_through(bug.app, offer) && !path.notes().any(loses_data), fix) {
            (false, Some(fix)) => return Some(Unreached::FixFails { base: fix.builds_on }),
            (false, None) => return Some(Unreached::OfferFails { offer }),
            (true, Some(fix)) => fix.serves.push(user.position),
            (true, None) => {
                self.need_none += 1;
                let blockers: Vec<Blocker> = path.blockers_beyond(&self.plan.paths()[user.position]).cloned().collect();
                if !blockers.is_empty() {
                    self.stranded.entry((offer, blockers)).or_default().push(user.position);
                }
            }
        }
        if ![user.runs, offer].into_iter().all(|version| context.has_all_symbols(bug.app, version)) {
            self.unchecked.push(user.position);
        }
        let mut versions = path.updates.iter().filter_map(|stop| Some((stop.bc, stop.apps.get(bug.app)?)));
        if let Some((at, version)) = versions.find(|(_, version)| bug.is_in(&context.matrix()[bug.app], *version)) {
            let (first, environments) = self.relapses.entry(version).or_insert((at, Vec::new()));
            *first = at.min(*first);
            environments.push(user.position);
        }
        None
    }

    /// Each fix with the position of its step in the plan.
    pub fn steps(&self) -> impl Iterator<Item = (&Fix, usize)> {
        self.fixes.iter().zip((0..self.plan.steps().len()).rev())
    }
}

/// The plan with the fixes, each edited as its next version demands. The highest goes first, since what a lower one
/// adds must be in the next version already.
fn publish(plan: &Plan, fixes: &mut [Fix]) -> Plan {
    let mut releases = plan.context().releases.clone();
    for fix in fixes.iter_mut().rev() {
        let before = PlanContext { releases: &releases, settings: &plan.settings };
        (fix.submission.sketch, fix.submission.when.on) = (Some(Vec::new()), plan.settings.day_of_new_steps);
        if let Some(edited) = edited_to_pass(before, fix.submission.clone()) {
            fix.submission = edited;
        }
        if let Ok(applied) = Step::Release(fix.submission.clone()).apply(before) {
            releases = applied.releases;
        }
    }
    let steps = fixes.iter().rev().map(|fix| Step::Release(fix.submission.clone()));
    plan.with_steps(&plan.requests().cloned().chain(steps).collect::<Vec<Step>>())
}

fn edited_to_pass(before: PlanContext<'_>, mut submission: Submission) -> Option<Submission> {
    for _ in 0..=MOST_EDIT_ROUNDS {
        let step = Step::Release(submission.clone());
        let applied = step.apply(before).ok()?;
        if applied.verdict() != Verdict::Rejected {
            return Some(submission);
        }
        let proposals = remedies::for_verdict(before, &step, &applied);
        submission = proposals.into_iter().find_map(|(remedy, mut steps)| match (remedy, steps.pop()) {
            (Remedy::Edit(_), Some(Step::Release(edited))) => Some(edited),
            _ => None,
        })?;
    }
    None
}

/// One fix for each release that some environment's fix has to build on.
fn propose(
    matrix: &Matrix,
    bug: &Bug<'_>,
    needy: &[Affected<'_>],
    why_not: &mut BTreeMap<usize, Unreached>,
) -> Vec<Fix> {
    let app = &matrix[bug.app];
    let mut lines: BTreeMap<Version, (&Release, Vec<&Affected<'_>>)> = BTreeMap::new();
    for (user, base) in needy.iter().filter_map(|user| Some((user, user.offer?))) {
        lines.entry(base.version).or_insert((base, Vec::new())).1.push(user);
    }
    let propose_for = |(base, mut needy): (&Release, Vec<&Affected<'_>>)| {
        let below = app.above(base.version).iter().find(|release| !release.preview).map(|release| release.version);
        let free_for = |user: &Affected<'_>| app.free_version(user.runs.max(base.version), below);
        for user in needy.extract_if(.., |user| free_for(user).is_none()) {
            why_not.insert(user.position, Unreached::NoFreeVersion { above: user.runs.max(base.version), below });
        }
        let mut submission = Submission {
            app: app.name.clone(),
            version: free_for(needy.iter().max_by_key(|user| user.runs)?)?,
            application: app.floor(base).as_version(),
            fixes: Some(bug.affects.clone()),
            ..Submission::default()
        };
        let (markets, serves) = (submission.markets(app), needy.iter().map(|user| user.position).collect());
        if let Some(by) = markets.iter().find(|market| market.hidden).and_then(|market| market.next) {
            // It can still go to the countries where the higher version is not sold.
            let is_open = |country: &Country| market_in(&markets, *country).is_some_and(|market| !market.hidden);
            let mut open: BTreeSet<Country> = BTreeSet::new();
            for user in needy {
                match user.environment.country.filter(is_open) {
                    Some(country) => _ = open.insert(country),
                    None => _ = why_not.insert(user.position, Unreached::Hidden { base: base.version, by }),
                }
            }
            submission.countries = Some(open.first().map(|_| open.iter().copied().collect())?);
        }
        Some(Fix { submission, builds_on: base.version, serves })
    };
    lines.into_values().filter_map(propose_for).collect()
}

/// For each environment, the unaffected version that a matrix offers it today.
fn cures<'a>(matrix: &Matrix, bug: &Bug<'_>, affected: impl Iterator<Item = &'a Affected<'a>>) -> Vec<Option<Version>> {
    let availability = Availability::new(matrix);
    let mut resolver = Resolver::new(&availability);
    affected.map(|user| bug.cure(&matrix[bug.app], bug.offer(&mut resolver, user.environment), user.runs)).collect()
}

/// Drops each fix that nobody would miss, as when a higher fix is installable where its base was not.
fn prune(matrix: &Matrix, bug: &Bug<'_>, needy: &[Affected<'_>], mut fixes: Vec<Fix>) -> Vec<Fix> {
    let offered = |fixes: &[Fix]| {
        let mut matrix = matrix.clone();
        for fix in fixes.iter().rev() {
            let release = fix.submission.release(&matrix[bug.app]);
            validation::publish(matrix.app_mut(bug.app), release);
        }
        cures(&matrix, bug, needy.iter()).iter().flatten().count()
    };
    let everyone = offered(&fixes);
    let mut position = 0;
    while position < fixes.len() {
        let dropped = fixes.remove(position);
        if offered(&fixes) < everyone {
            fixes.insert(position, dropped);
            position += 1;
        }
    }
    fixes
}
