//! Which releases are installable in one environment on one BC release.
//!
//! A release is installable if its dependencies are, and dependencies can run in circles between apps. So each app
//! starts at its highest available release and steps down while a dependency is unmet, until nothing moves. The
//! answer does not depend on the order of the questions, and no depth of dependencies can overflow the stack.

use jiff::civil::Date;

use super::availability::{Availability, unavailability};
use super::obstacle::{Link, Obstacle, ObstacleChain, Shortfall};
use crate::model::{AppKey, BcRelease, Country, Installed, Matrix, Release, Version, microsoft};

/// Which releases can meet a dependency.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Provider {
    /// Those that the service fetches by itself, and those that are staged.
    Service,
    /// Any that is published, whoever has to install it.
    Published,
}

/// Reusable: each `enter` starts a new question without allocating.
pub(crate) struct Resolver<'m> {
    availability: &'m Availability<'m>,
    bc: BcRelease,
    country: Option<Country>,
    /// What ships after it is not there yet.
    day: Date,
    provider: Provider,
    installed: Installed,
    is_base_replaced: bool,
    staged: Vec<(AppKey, Version)>,
    /// For each app that has come up: its releases that are not ruled out. The last is the candidate.
    candidates: Vec<Option<&'m [Release]>>,
    /// The apps that have come up, in that order.
    visited: Vec<AppKey>,
}

impl<'m> Resolver<'m> {
    pub fn new(availability: &'m Availability<'m>) -> Self {
        Self {
            availability,
            bc: BcRelease::default(),
            country: None,
            day: Date::MAX,
            provider: Provider::Service,
            installed: Installed::default(),
            is_base_replaced: false,
            staged: Vec::new(),
            candidates: vec![None; availability.matrix.apps.len()],
            visited: Vec::new(),
        }
    }

    pub fn matrix(&self) -> &'m Matrix {
        self.availability.matrix
    }

    /// Answers from now on for an environment with these apps.
    pub fn enter(&mut self, bc: BcRelease, country: Option<Country>, installed: &Installed) {
        (self.bc, self.country, self.day, self.provider) = (bc, country, Date::MAX, Provider::Service);
        self.installed.copy_from(installed);
        self.is_base_replaced = self.availability.replaces_base_application(installed);
        self.staged.clear();
        for app in self.visited.drain(..) {
            self.candidates[app.0] = None;
        }
    }

    /// Answers from now on as Microsoft's validation does: nothing is installed, and anything published can be.
    pub fn enter_validation(&mut self, bc: BcRelease, country: Option<Country>) {
        self.enter(bc, country, &Installed::default());
        self.provider = Provider::Published;
    }

    /// Leaves out what ships after a day. Call it before any question.
    pub fn on(&mut self, day: Date) {
        self.day = day;
    }

    /// Lets one version of an app that is never fetched take part. Call it before any question.
    pub fn stage(&mut self, app: AppKey, version: Version) {
        self.staged.push((app, version));
    }

    /// The release that an update would choose, were it above the installed one.
    pub fn choice(&mut self, app: AppKey) -> Option<&'m Release> {
        if self.candidates[app.0].is_none() {
            let settled = self.visited.len();
            self.visit(app);
            while self.step_down_from(settled) {}
        }
        self.candidates[app.0]?.last()
    }

    /// The highest installable release, even of an app that someone has to install by hand.
    pub fn highest_installable(&mut self, app: AppKey) -> Option<&'m Release> {
        self.availability.up_to_floor(app, self.bc).iter().rfind(|release| self.is_installable(app, release))
    }

    pub fn is_installable(&mut self, app: AppKey, release: &Release) -> bool {
        self.is_available(app, release) && self.unmet_need(app, release).is_none()
    }

    /// What stops a release, down to the root cause. `None` if it is installable.
    pub fn explain(&mut self, app: AppKey, release: &Release) -> Option<ObstacleChain> {
        let mut links: Vec<Link> = Vec::new();
        let mut next = Some((app, release));
        while let Some((app, release)) = next.take() {
            let obstacle = match self.unavailability(app, release) {
                Some(obstacle) => obstacle,
                None => {
                    let Some((needed, minimum)) = self.unmet_need(app, release) else { break };
                    let (shortfall, nearest) = self.shortfall(needed, minimum);
                    let is_new = needed != app && links.iter().all(|link| link.app != needed);
                    next = nearest.filter(|_| is_new).map(|nearest| (needed, nearest));
                    Obstacle::Needs { app: needed, minimum, shortfall }
                }
            };
            links.push(Link { app, version: release.version, obstacle });
        }
        (!links.is_empty()).then_some(ObstacleChain(links))
    }

    /// Of the releases above `version`, the one whose obstacle is most worth telling: the highest that is
    /// available, else the first to become so.
    pub fn nearest_above(&self, app: AppKey, version: Version) -> Option<&'m Release> {
        self.nearest(app, self.matrix()[app].above(version))
    }

    fn nearest(&self, app: AppKey, releases: &'m [Release]) -> Option<&'m Release> {
        let reachable = |release: &&Release| !release.preview && !release.is_incompatible_with(self.bc);
        let available = releases.iter().rfind(|release| self.is_available(app, release));
        available.or_else(|| releases.iter().find(reachable)).or(releases.last())
    }

    /// What a release needs: its dependencies, and its `application` where a substitute stands in for that.
    pub fn needs<'r>(
        &self,
        app: AppKey,
        release: &'r Release,
    ) -> impl Iterator<Item = (AppKey, Version)> + use<'r, 'm> {
        let substitute =
            self.availability.application_substitute.filter(|key| *key != app && self.installed.get(*key).is_some());
        // Microsoft's base apps are in every environment, whichever of their releases the matrix has symbols for.
        let matrix = self.matrix();
        let listed = release.known_dependencies().filter(move |(needed, _)| !matrix[*needed].is_base_app());
        listed.chain(substitute.zip(release.application))
    }

    /// Whether the installed version is high enough and still compatible.
    pub fn is_met_as_installed(&self, app: AppKey, minimum: Version) -> bool {
        self.installed
            .get(app)
            .is_some_and(|version| version >= minimum && !self.availability.is_incompatible(app, version, self.bc))
    }

    fn unavailability(&self, app: AppKey, release: &Release) -> Option<Obstacle> {
        let lacks_base = || self.is_base_replaced && self.matrix().names_id(release, microsoft::BASE_APPLICATION);
        unavailability(&self.matrix()[app], release, self.bc, self.country)
            .or_else(|| release.ships_on().filter(|day| *day > self.day).map(Obstacle::NotShipped))
            .or_else(|| lacks_base().then_some(Obstacle::BaseReplaced))
    }

    fn is_available(&self, app: AppKey, release: &Release) -> bool {
        self.unavailability(app, release).is_none()
    }

    fn would_meet(&self, candidate: Option<&Release>, app: AppKey, minimum: Version) -> bool {
        candidate.is_some_and(|release| release.version >= minimum && Some(release.version) > self.installed.get(app))
    }

    fn unmet_need(&mut self, app: AppKey, release: &Release) -> Option<(AppKey, Version)> {
        self.needs(app, release).find(|&(needed, minimum)| {
            if self.is_met_as_installed(needed, minimum) {
                return false;
            }
            let choice = self.choice(needed);
            !self.would_meet(choice, needed, minimum)
        })
    }

    fn is_fetched(&self, app: AppKey) -> bool {
        self.provider == Provider::Published || self.matrix()[app].scope.is_fetched_on_demand()
    }

    fn shortfall(&self, app: AppKey, minimum: Version) -> (Shortfall, Option<&'m Release>) {
        if !self.is_fetched(app) {
            return (Shortfall::NotFetched, None);
        }
        let releases = &self.matrix()[app].releases;
        let high_enough =
            &releases[releases.partition_point(|release| !self.would_meet(Some(release), app, minimum))..];
        match self.nearest(app, high_enough) {
            Some(release) => (Shortfall::NotInstallable, Some(release)),
            None => (Shortfall::NoRelease, None),
        }
    }

    /// An app's candidate, after making it one of the visited if it is new.
    fn visit(&mut self, app: AppKey) -> Option<&'m Release> {
        if self.candidates[app.0].is_none() {
            let releases = if self.is_fetched(app) {
                self.availability.up_to_floor(app, self.bc)
            } else {
                let staged = self.staged.iter().find(|(staged, _)| *staged == app);
                staged
                    .and_then(|(_, version)| self.matrix()[app].release(*version))
                    .map_or(&[][..], std::slice::from_ref)
            };
            self.candidates[app.0] = Some(self.up_to_highest_available(app, releases));
            self.visited.push(app);
        }
        self.candidates[app.0]?.last()
    }

    fn up_to_highest_available(&self, app: AppKey, releases: &'m [Release]) -> &'m [Release] {
        &releases[..releases.iter().rposition(|release| self.is_available(app, release)).map_or(0, |last| last + 1)]
    }

    /// One pass over the apps that are not settled yet. Returns whether any candidate was ruled out.
    fn step_down_from(&mut self, settled: usize) -> bool {
        let mut moved = false;
        let mut position = settled;
        while let Some(&app) = self.visited.get(position) {
            let Some([lower @ .., candidate]) = self.candidates[app.0] else {
                position += 1;
                continue;
            };
            let is_met = self.needs(app, candidate).all(|(needed, minimum)| {
                self.is_met_as_installed(needed, minimum) || {
                    let candidate = self.visit(needed);
                    self.would_meet(candidate, needed, minimum)
                }
            });
            if is_met {
                position += 1;
            } else {
                self.candidates[app.0] = Some(self.up_to_highest_available(app, lower));
                moved = true;
            }
        }
        moved
    }
}
