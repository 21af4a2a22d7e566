//! What is worth trying for an environment that is blocked or at risk, the cheapest first: a release that exists, another
//! schedule, a release that bcplan can write, force sync, and last a release that someone still has to write.

use super::fix::declaring;
use crate::compat::Change;
use crate::model::{App, AppKey, BcRelease, Cadence, Environment, Scope, StagedFor, Version};
use crate::plan::releases::PlanContext;
use crate::plan::results::Plan;
use crate::plan::updates::{BlockCause, Blocker, Note, UpdatePath};
use crate::what_if::{Act, CustomerChange, Incompatible, Install, Step, Submission};

/// How many of an app's higher versions are tried.
const MOST_VERSIONS: usize = 6;

/// What the code of a proposed release has to do.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Need {
    WorksOn(BcRelease),
    KeepsData,
    DependsOn(String),
    AvoidsObsolete,
}

/// Steps, and with each release what its code has to do.
pub(crate) type Proposal = Vec<(Step, Option<Need>)>;

struct Acts<'a> {
    context: PlanContext<'a>,
    environment: &'a Environment,
    path: &'a UpdatePath,
}

/// For the environment at a position. Those about the app named `first` come first.
pub(super) fn proposals(plan: &Plan, position: usize, first: &str) -> Vec<Proposal> {
    let (environment, usual) = (&plan.matrix().environments[position], &plan.paths()[position]);
    let straight = usual.blocked_earlier_if_straight().filter(|_| usual.blocked.is_none());
    let acts = Acts { context: plan.context(), environment, path: straight.unwrap_or(usual) };
    match (acts.path.blocked_at(), usual.at_risk()) {
        (Some(at), _) => {
            let mut blockers: Vec<&Blocker> = acts.path.blockers().iter().collect();
            blockers.sort_by_key(|blocker| acts.app(blocker.app).name != first);
            let scheduled = straight.map(|_| acts.without_skipping(at)).unwrap_or_default();
            scheduled
                .into_iter()
                .chain(blockers.into_iter().flat_map(|blocker| acts.for_blocker(blocker, at)))
                .collect()
        }
        (None, Some((at, app, note))) => {
            let need = if let Note::WillBeRemoved { .. } = note { Need::AvoidsObsolete } else { Need::WorksOn(at) };
            [acts.existing(app, false), acts.new_releases(app, need, |_| {})].concat()
        }
        (None, None) => Vec::new(),
    }
}

impl Acts<'_> {
    fn app(&self, key: AppKey) -> &App {
        &self.context.matrix()[key]
    }

    fn act(&self, act: Act) -> (Step, Option<Need>) {
        (
            Step::Customers(CustomerChange {
                when: Default::default(),
                customers: vec![self.environment.label()],
                act,
            }),
            None,
        )
    }

    /// The version that the failing update would leave installed, or else the one that the path ends with.
    fn version_then(&self, app: AppKey) -> Option<Version> {
        self.path.blocked.as_ref().map_or(self.path.end(), |blocked| &blocked.attempt).apps.get(app)
    }

    fn for_blocker(&self, Blocker { app, cause }: &Blocker, at: BcRelease) -> Vec<Proposal> {
        let (app, matrix) = (*app, self.context.matrix());
        let (written, need) = match cause {
            BlockCause::DataLoss { from, to, losses } => {
                (self.keeping_data((app, *from), (app, *to), losses), Need::KeepsData)
            }
            BlockCause::TakeoverLoss { source, destination, losses } => {
                (self.keeping_data(*source, *destination, losses), Need::KeepsData)
            }
            BlockCause::MovedTable { moved, .. } => {
                let owner = matrix.with_id_or_stand_in(moved.other_end).and_then(|owner| {
                    Some((owner, self.version_then(owner).or(Some(matrix[owner].latest()?.version))?))
                });
                let depending = |(owner, version): (AppKey, Version)| {
                    self.new_releases(app, Need::DependsOn(matrix[owner].name.clone()), |own| {
                        (own.sketch, own.dependencies) =
                            (Some(Vec::new()), vec![(matrix[owner].name.clone(), version)]);
                    })
                };
                (owner.map(depending).unwrap_or_default(), Need::WorksOn(at))
            }
            _ => (Vec::new(), Need::WorksOn(at)),
        };
        let forced = if need == Need::KeepsData && !self.app(app).scope.is_global() {
            self.existing(app, true)
        } else {
            Vec::new()
        };
        let owner = if let BlockCause::TakeoverLoss { destination, .. } = cause { destination.0 } else { app };
        [self.existing(app, false), self.rescheduled(app, at), written, forced, self.new_releases(owner, need, |_| {})]
            .concat()
    }

    /// Each way to bring a version in before the trouble, or with the update that has it.
    fn bringing(&self, app: AppKey, version: Version, force_sync: bool) -> Vec<(Step, Option<Need>)> {
        let (last, listed) = (self.path.last, self.app(app));
        let mut ways: Vec<(Option<StagedFor>, BcRelease)> = Vec::new();
        if matches!(listed.scope, Scope::Pte | Scope::Embed) && !self.environment.is_on_premises() {
            let is_major = self.path.blocked_at().is_none_or(|at| at.major() != last.major());
            match is_major {
                true => {
                    ways.extend([self.environment.bc, last.first_of_major()].map(|on| (Some(StagedFor::NextMajor), on)))
                }
                false => ways.extend([self.environment.bc, last].map(|on| (Some(StagedFor::NextMinor), on))),
            }
        }
        ways.extend([self.environment.bc, last].map(|on| (None, on)));
        let install = |(stage_for, on): (Option<StagedFor>, BcRelease)| {
            let once_on = Some(on).filter(|on| *on > self.environment.bc);
            self.act(Act::Install(Install { app: listed.name.clone(), version, stage_for, force_sync, once_on }))
        };
        let mut acts: Vec<(Step, Option<Need>)> = ways.into_iter().map(install).collect();
        acts.dedup();
        acts
    }

    fn existing(&self, app: AppKey, force_sync: bool) -> Vec<Proposal> {
        let runs = self.path.end().apps.get(app).unwrap_or_default();
        let fits = |floor: BcRelease| floor <= self.path.blocked_at().unwrap_or(self.path.last);
        let higher =
            self.app(app).above(runs).iter().rev().filter(|own| !own.preview && fits(self.app(app).floor(own)));
        higher
            .take(MOST_VERSIONS)
            .flat_map(|release| self.bringing(app, release.version, force_sync))
            .map(|act| vec![act])
            .collect()
    }

    /// Where only the update that skips to `at` fails: to choose an earlier release of that major.
    fn without_skipping(&self, at: BcRelease) -> Vec<Proposal> {
        let earlier = at.first_of_major().through(at).filter(|bc| *bc < at && self.environment.can_update_to(*bc));
        earlier.map(|bc| vec![self.act(Act::NextUpdate(bc))]).collect()
    }

    /// Where a minor is the trouble, an update that brings a higher version with it may get past.
    fn rescheduled(&self, app: AppKey, at: BcRelease) -> Vec<Proposal> {
        let (listed, Some(runs)) = (self.app(app), self.version_then(app)) else { return Vec::new() };
        let successor = listed.above(runs).iter().map(|higher| listed.floor(higher)).filter(|floor| *floor > at).min();
        let skip = successor.filter(|floor| *floor <= self.context.settings.current()).map(Act::NextUpdate);
        let cadence = (self.environment.cadence == Cadence::Major && !self.environment.is_on_premises())
            .then_some(Act::Cadence(Cadence::Minor));
        let mark = Step::Incompatible(Incompatible {
            when: Default::default(),
            app: listed.name.clone(),
            versions: crate::what_if::Versions::One(runs),
            from: at,
        });
        let acts = skip.into_iter().chain(cadence).map(|act| self.act(act)).chain([(mark, None)]);
        acts.filter(|_| listed.scope == Scope::AppSource).map(|act| vec![act]).collect()
    }

    /// A release above `loser` that declares what `holder` has and it lacks.
    fn keeping_data(&self, holder: (AppKey, Version), loser: (AppKey, Version), losses: &[Change]) -> Vec<Proposal> {
        let symbols = |(app, version): (AppKey, Version)| self.context.symbols_as_read(app, version).ok();
        let Some((model, target)) = symbols(holder).zip(symbols(loser)) else { return Vec::new() };
        let mut edits: Vec<_> = losses.iter().filter_map(|loss| declaring(loss, &model, &target)).collect();
        edits.dedup();
        self.new_releases(loser.0, Need::KeepsData, |own| own.sketch = Some(edits.clone()))
    }

    /// The next version on the environment's line, or else a new highest one, each by itself and with each way to bring it.
    fn new_releases(&self, key: AppKey, need: Need, write: impl Fn(&mut Submission)) -> Vec<Proposal> {
        let (app, Some(base)) = (self.app(key), self.version_then(key)) else { return Vec::new() };
        let on_its_line = app.free_version(base, app.above(base).first().map(|higher| higher.version));
        let highest = app.releases.last().and_then(|highest| app.free_version(highest.version.max(base), None));
        let mut versions: Vec<Version> = on_its_line.into_iter().chain(highest).collect();
        versions.dedup();
        let floor = app.release(base).map(|release| app.floor(release)).filter(|floor| floor.major() > 0);
        let floor = floor.unwrap_or(self.environment.bc.first_of_major());
        // A hotfix is offered only until the next version's floor, so a later floor can reach further.
        let late = self.path.blocked_at().filter(|at| *at > floor);
        let mut proposals: Vec<Proposal> = Vec::new();
        for (version, floor) in versions
            .into_iter()
            .flat_map(|version| [Some(floor), late].into_iter().flatten().map(move |floor| (version, floor)))
        {
            let mut submission =
                Submission { app: app.name.clone(), version, application: floor.as_version(), ..Submission::default() };
            let is_sold_there = app.below(version).is_none_or(|below| below.is_sold_in(self.environment.country));
            submission.countries = self.environment.country.filter(|_| !is_sold_there).map(|country| vec![country]);
            write(&mut submission);
            let release = (Step::Release(submission), Some(need.clone()));
            proposals.extend(app.scope.is_fetched_on_demand().then(|| vec![release.clone()]));
            proposals.extend(self.bringing(key, version, false).into_iter().map(|act| vec![release.clone(), act]));
        }
        proposals.retain(|_| !app.is_microsofts());
        proposals
    }
}
