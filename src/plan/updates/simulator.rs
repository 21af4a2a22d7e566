//! An environment's updates, release by release, as far as manifests can tell.

use std::cmp::Reverse;

use super::block::{BlockCause, Blocker, Successor};
use super::note::{LeftOut, Note};
use super::path::{AppChange, Blocked, Cause, Stop, UpdatePath, dependent_of};
use super::schedule::Schedule;
use crate::model::{AppKey, BcRelease, Cadence, Environment, EnvironmentType, Installed, Matrix, Release, Scope};
use crate::model::{PlannedInstall, Staged, StagedFor, Version};
use crate::plan::install::{Availability, Resolver};

/// A release that someone installs by hand, once the environment is on `bc`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct ManualInstall {
    pub bc: BcRelease,
    pub app: AppKey,
    pub version: Version,
}

/// Everything that a path depends on, besides the releases.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PathRequest<'e> {
    pub environment: &'e Environment,
    pub(super) schedule: Schedule,
    pub(super) install: Option<ManualInstall>,
}

impl<'e> PathRequest<'e> {
    pub fn of(environment: &'e Environment) -> Self {
        Self { environment, schedule: Schedule::of(environment), install: None }
    }

    /// With the same updates as a path that the environment has already.
    pub fn like(environment: &'e Environment, path: &UpdatePath, install: Option<ManualInstall>) -> Self {
        Self { environment, schedule: path.schedule, install }
    }
}

pub(super) struct UpdateSimulator<'m> {
    matrix: &'m Matrix,
    availability: &'m Availability<'m>,
    resolver: Resolver<'m>,
    horizon: BcRelease,
}

/// One update, while it is being worked out.
struct Update<'e> {
    matrix: &'e Matrix,
    environment: &'e Environment,
    stop: Stop,
    schedule: Schedule,
    notes: Vec<Note>,
    /// The listed releases that it installs, whose dependencies have to follow.
    arrivals: Vec<(AppKey, &'e Release)>,
}

impl<'m> UpdateSimulator<'m> {
    pub fn new(availability: &'m Availability<'m>, horizon: BcRelease) -> Self {
        Self { matrix: availability.matrix, availability, resolver: Resolver::new(availability), horizon }
    }

    pub fn walk(&mut self, request: PathRequest<'_>) -> UpdatePath {
        let PathRequest { environment, schedule, .. } = request;
        let mut path = self.start(request);
        let (mut staged, mut planned) = (environment.staged.clone(), environment.planned_installs.clone());
        self.install_planned(environment, &mut planned, &mut staged, &mut path);
        self.install_by_hand(request, &mut path);
        let mut next_change = self.first_minor_with_changes(environment, &path.end().apps);
        for bc in schedule.releases_ahead(self.horizon) {
            let is_major = bc.major() != path.last.major();
            let due: Vec<Staged> =
                staged.extract_if(.., |staged| is_major || staged.update == StagedFor::NextMinor).collect();
            if is_major || bc >= next_change || !due.is_empty() {
                let Update { stop, notes, .. } = self.update(environment, &path, bc, due);
                notes.into_iter().for_each(|note| path.note(bc, note));
                let blockers = self.incompatible_apps(&stop);
                if !blockers.is_empty() {
                    path.blocked = Some(Box::new(Blocked { blockers, attempt: stop }));
                    break;
                }
                if is_major || !stop.changes.is_empty() {
                    next_change = self.first_minor_with_changes(environment, &stop.apps);
                    path.updates.push(stop);
                }
            }
            path.last = bc;
            let has_installed = self.install_planned(environment, &mut planned, &mut staged, &mut path);
            if self.install_by_hand(request, &mut path) || has_installed {
                next_change = self.first_minor_with_changes(environment, &path.end().apps);
            }
        }
        path
    }

    fn start(&self, PathRequest { environment, schedule, .. }: PathRequest<'_>) -> UpdatePath {
        let about = |(app, version): (AppKey, Version)| match self.matrix[app].release(version) {
            None => Some(Note::Unlisted { app, version }),
            Some(release) => (release.preview && environment.kind != EnvironmentType::Sandbox)
                .then_some(Note::PreviewOutsideSandbox { app, version }),
        };
        let ignored = environment.next_update.filter(|next| !environment.can_update_to(*next));
        let stale = ignored.map(|next| {
            if next <= environment.bc { Note::StaleNextUpdate(next) } else { Note::ImpossibleNextUpdate(next) }
        });
        let bc = environment.bc;
        UpdatePath {
            schedule,
            today: Stop { bc, comes_from: bc, apps: environment.apps.clone(), changes: Vec::new() },
            updates: Vec::new(),
            last: bc,
            blocked: None,
            notes: environment
                .apps
                .iter()
                .filter_map(about)
                .chain(stale)
                .chain(self.lacking_dependencies(environment))
                .chain(environment.has_unknown_apps.then_some(Note::UnknownApps))
                .map(|note| (bc, note))
                .collect(),
            data_unchecked_from: None,
            compile_unchecked_from: Some(environment.bc),
            work: Vec::new(),
            straight: None,
        }
    }

    /// No app can be installed without its dependencies, so the matrix has left something out. Lists of apps usually
    /// leave Microsoft's out on purpose.
    fn lacking_dependencies(&self, environment: &Environment) -> impl Iterator<Item = Note> {
        let (matrix, installed) = (self.matrix, &environment.apps);
        let releases = installed.iter().filter_map(|(app, version)| Some((app, matrix[app].release(version)?)));
        releases.filter(|_| !environment.has_unknown_apps).flat_map(move |(app, release)| {
            let is_lacking = move |(needs, minimum): &(AppKey, Version)| {
                installed.get(*needs) < Some(*minimum) && !matrix[*needs].is_microsofts()
            };
            release.known_dependencies().filter(is_lacking).map(move |(needs, minimum)| Note::LacksDependency {
                app,
                needs,
                minimum,
            })
        })
    }

    /// The first minor update that could change one of these apps. Most change nothing, and are not worked out.
    fn first_minor_with_changes(&self, environment: &Environment, installed: &Installed) -> BcRelease {
        let never = BcRelease::new(u32::MAX, 0);
        let first_change = |(app, version): (AppKey, Version)| match (self.matrix[app].scope, environment.cadence) {
            (Scope::Microsoft | Scope::Dev, _) | (Scope::AppSource, Cadence::Minor) => Some(BcRelease::default()),
            _ => self.availability.incompatible_from(app, version),
        };
        installed.iter().filter_map(first_change).min().unwrap_or(never)
    }

    /// Makes the request's manual install if the path has just reached its BC release. Returns whether it did.
    fn install_by_hand(&mut self, request: PathRequest<'_>, path: &mut UpdatePath) -> bool {
        let due = request.install.filter(|install| install.bc == path.last);
        let Some(ManualInstall { bc, app, version }) = due else { return false };
        let Some(release) = self.matrix[app].release(version) else { return false };
        self.resolver.enter(bc, request.environment.country, &path.end().apps);
        self.install_now(request.environment, path, (app, release), false);
        true
    }

    /// Installs or stages what the plan has for the BC release that the path has reached. Returns whether it had any.
    fn install_planned(
        &mut self,
        environment: &Environment,
        planned: &mut Vec<PlannedInstall>,
        staged: &mut Vec<Staged>,
        path: &mut UpdatePath,
    ) -> bool {
        let (at, count) = (path.last, planned.len());
        for install @ PlannedInstall { app, version, force_sync, .. } in planned.extract_if(.., |own| own.on <= at) {
            let Some(release) = self.matrix[app].release(version).filter(|_| install.stage_for.is_none()) else {
                install.staged().into_iter().for_each(|new| Staged::put(staged, new));
                continue;
            };
            self.resolver.enter(at, environment.country, &path.end().apps);
            self.resolver
                .on(install.day.max((at > environment.bc).then(|| path.day_of(at))).unwrap_or(jiff::civil::Date::MIN));
            let not_above = path.end().apps.get(app).filter(|runs| *runs >= version).map(LeftOut::NotAbove);
            let is_misplaced = self.matrix[app].scope == Scope::Dev && environment.kind != EnvironmentType::Sandbox;
            match not_above
                .or(is_misplaced.then_some(LeftOut::NoSandbox))
                .or_else(|| self.resolver.explain(app, release).map(LeftOut::NotInstallable))
            {
                Some(why) => path.note(at, Note::InstallLeftOut { app, version, at, why }),
                None => {
                    staged.retain(|waiting| waiting.app != app || waiting.version > version);
                    self.install_now(environment, path, (app, release), force_sync);
                }
            }
        }
        planned.len() < count
    }

    /// Adds a stop without an update of Business Central. The resolver must be where the path ends.
    fn install_now(
        &mut self,
        environment: &Environment,
        path: &mut UpdatePath,
        (app, release): (AppKey, &'m Release),
        force_sync: bool,
    ) {
        let mut update = Update::new(self.matrix, environment, path, path.last);
        update.install(app, release, Cause::ManualInstall);
        if force_sync {
            update.force_sync(app);
        }
        self.install_dependencies(&mut update);
        update.notes.into_iter().for_each(|note| path.note(update.stop.bc, note));
        path.updates.push(update.stop);
    }

    fn update<'e>(
        &mut self,
        environment: &'e Environment,
        path: &UpdatePath,
        bc: BcRelease,
        due: Vec<Staged>,
    ) -> Update<'e>
    where
        'm: 'e,
    {
        let (before, is_major) = (&path.end().apps, bc.major() != path.last.major());
        let mut update = Update::new(self.matrix, environment, path, bc);
        self.remove_dev_extensions(&mut update, before);
        self.install_staged(&mut update, due);
        for (app, version) in before.iter() {
            let cause = match self.matrix[app].scope {
                Scope::Microsoft => Cause::MicrosoftApp,
                Scope::AppSource if is_major => Cause::MajorUpdate,
                Scope::AppSource if environment.cadence == Cadence::Minor => Cause::MinorCadence,
                Scope::AppSource if self.availability.is_incompatible(app, version, bc) => Cause::Incompatible,
                _ => continue,
            };
            if let Some(release) = self.resolver.choice(app).filter(|release| release.version > version) {
                update.install(app, release, cause);
            }
        }
        self.install_dependencies(&mut update);
        update.stop.changes.sort_unstable_by_key(|change| change.app);
        update
    }

    fn remove_dev_extensions(&self, update: &mut Update<'_>, before: &Installed) {
        let scope = |app: AppKey| self.matrix[app].scope;
        let mut gone: Vec<AppKey> = before.iter().map(|(app, _)| app).filter(|app| scope(*app) == Scope::Dev).collect();
        if gone.is_empty() {
            return;
        }
        gone.iter().for_each(|app| update.remove(*app, Cause::DevRemoved));
        while let Some((app, lost)) = dependent_of(self.matrix, before, &gone, |app| scope(app) == Scope::Pte) {
            update.remove(app, Cause::LostDependency(lost));
            gone.push(app);
        }
    }

    /// Installs the highest staged version of each app that can be installed, and leaves the resolver in this update.
    fn install_staged<'e>(&mut self, update: &mut Update<'e>, mut due: Vec<Staged>)
    where
        'm: 'e,
    {
        due.retain(|staged| update.admits(staged));
        due.sort_by_key(|staged| (staged.app, Reverse(staged.version), !staged.force_sync));
        // Staged versions can need each other, so leaving one out starts the question anew.
        while let Some((position, why)) = self.first_not_installable(update, &due) {
            update.leave_out(due.remove(position), why);
        }
        for versions in due.chunk_by(|left, right| left.app == right.app) {
            let Staged { app, version: higher, force_sync, .. } = versions[0];
            match self.matrix[app].release(higher) {
                Some(release) => update.install(app, release, Cause::Staged),
                None => {
                    update.set(app, higher, Cause::Staged);
                    update.notes.push(Note::Unlisted { app, version: higher });
                }
            }
            let lower = versions.iter().map(|staged| staged.version).filter(|version| *version < higher);
            update.notes.extend(lower.map(|lower| Note::StagedTwice { app, lower, higher, at: update.stop.bc }));
            if force_sync && !self.matrix[app].scope.is_global() {
                update.force_sync(app);
            }
        }
    }

    /// `due` has each app's highest version first, and only that one is tried.
    fn first_not_installable(&mut self, update: &Update<'_>, due: &[Staged]) -> Option<(usize, LeftOut)> {
        let is_highest = |position: usize| position == 0 || due[position - 1].app != due[position].app;
        let mut highest = due.iter().enumerate().filter(|(position, _)| is_highest(*position));
        // What an unlisted version needs is unknown, so it counts as installed.
        let mut installed = std::borrow::Cow::Borrowed(&update.stop.apps);
        for (_, staged) in highest.clone().filter(|(_, own)| self.matrix[own.app].release(own.version).is_none()) {
            installed.to_mut().set(staged.app, staged.version);
        }
        self.resolver.enter(update.stop.bc, update.environment.country, &installed);
        if self.availability.has_dates {
            self.resolver.on(update.schedule.day_of(update.stop.bc));
        }
        highest.clone().for_each(|(_, staged)| self.resolver.stage(staged.app, staged.version));
        highest.find_map(|(position, staged)| {
            let obstacles = self.resolver.explain(staged.app, self.matrix[staged.app].release(staged.version)?)?;
            Some((position, LeftOut::NotInstallable(obstacles)))
        })
    }

    /// Installs or raises what the changed apps need, and what that needs in turn.
    fn install_dependencies<'e>(&mut self, update: &mut Update<'e>)
    where
        'm: 'e,
    {
        let mut position = 0;
        while let Some(&(app, release)) = update.arrivals.get(position) {
            position += 1;
            for (needed, minimum) in self.resolver.needs(app, release) {
                if !update.has_changed(needed)
                    && !self.resolver.is_met_as_installed(needed, minimum)
                    && let Some(choice) = self.resolver.choice(needed)
                {
                    update.install(needed, choice, Cause::NeededBy(app));
                }
            }
        }
    }

    /// The apps that are still incompatible after an update. The resolver must still be in that update.
    fn incompatible_apps(&mut self, stop: &Stop) -> Vec<Blocker> {
        let blocker = |(app, version): (AppKey, Version)| {
            let from = self.availability.incompatible_from(app, version).filter(|from| *from <= stop.bc)?;
            let successor = match self.resolver.highest_installable(app).filter(|release| release.version > version) {
                Some(release) => Successor::NotStaged(release.version),
                None => {
                    let nearest = self.resolver.nearest_above(app, version);
                    let obstacles = nearest.and_then(|release| self.resolver.explain(app, release));
                    obstacles.map_or(Successor::None, Successor::NotInstallable)
                }
            };
            Some(Blocker { app, cause: BlockCause::Incompatible { version, from, successor } })
        };
        stop.apps.iter().filter_map(blocker).collect()
    }
}

impl<'e> Update<'e> {
    fn new(matrix: &'e Matrix, environment: &'e Environment, path: &UpdatePath, bc: BcRelease) -> Self {
        let stop = Stop { bc, comes_from: path.last, apps: path.end().apps.clone(), changes: Vec::new() };
        Self { matrix, environment, stop, schedule: path.schedule, notes: Vec::new(), arrivals: Vec::new() }
    }

    fn has_changed(&self, app: AppKey) -> bool {
        self.stop.changes.iter().any(|change| change.app == app)
    }

    /// Whether only the availability and the dependencies of a staged version remain to be checked.
    fn admits(&mut self, staged: &Staged) -> bool {
        let why = match self.stop.apps.get(staged.app) {
            _ if !matches!(self.matrix[staged.app].scope, Scope::Pte | Scope::Embed) => LeftOut::WrongScope,
            Some(installed) if installed >= staged.version => LeftOut::NotAbove(installed),
            None if self.matrix[staged.app].scope == Scope::Pte && !self.environment.has_unknown_apps => {
                LeftOut::NotInstalled
            }
            _ => return true,
        };
        self.leave_out(*staged, why);
        false
    }

    fn set(&mut self, app: AppKey, version: Version, cause: Cause) {
        self.stop.apps.set(app, version);
        // Most updates that change one app change nearly all.
        self.stop.changes.reserve_exact(self.stop.apps.iter().len().saturating_sub(self.stop.changes.len()));
        self.stop.changes.retain(|change| change.app != app);
        self.stop.changes.push(AppChange { app, cause, is_force_synced: false });
    }

    fn force_sync(&mut self, app: AppKey) {
        self.stop
            .changes
            .iter_mut()
            .filter(|change| change.app == app)
            .for_each(|change| change.is_force_synced = true);
    }

    fn install(&mut self, app: AppKey, release: &'e Release, cause: Cause) {
        self.arrivals.push((app, release));
        self.set(app, release.version, cause);
        if release.planned.as_ref().is_some_and(|planned| planned.force_sync) {
            self.force_sync(app);
        }
        if self.environment.country.is_none() && !release.countries.is_empty() {
            self.notes.push(Note::UnknownCountry);
        }
        if self.matrix[app].floor(release) == BcRelease::default() {
            self.notes.push(Note::UnknownFloor { app, version: release.version });
        }
        self.notes.extend(release.unlisted_dependencies().map(|on| Note::UnknownDependency { app, on: on.clone() }));
    }

    fn remove(&mut self, app: AppKey, cause: Cause) {
        self.stop.apps.remove(app);
        self.stop.changes.push(AppChange { app, cause, is_force_synced: false });
    }

    fn leave_out(&mut self, Staged { app, version, .. }: Staged, why: LeftOut) {
        self.notes.push(Note::StagedLeftOut { app, version, at: self.stop.bc, why });
    }
}
