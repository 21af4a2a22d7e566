//! An environment's updates, release by release, as far as manifests can tell. `schema` then adds what needs symbols.

use super::catalog::Catalog;
use super::resolver::Resolver;
use super::route::{BlockCause, Blocked, Cause, LeftOut, Note, Route, Stop, Successor, dependent_of};
use crate::model::{
    AppKey, BcRelease, Cadence, Environment, EnvironmentType, Installed, Matrix, Release, Scope, Staged, StagedFor,
    Target, Version, microsoft,
};

/// On-premises, older majors reach later ones only through this.
const ON_PREMISES_GATEWAY: BcRelease = BcRelease::new(25, 0);

/// The releases that an environment updates to, in order, up to the horizon.
pub(crate) fn releases_ahead(environment: &Environment, horizon: BcRelease) -> impl Iterator<Item = BcRelease> + use<> {
    let first = environment.next_update.filter(|next| *next > environment.bc).unwrap_or(environment.bc.successor());
    let skips_gateway = environment.bc < ON_PREMISES_GATEWAY && first >= ON_PREMISES_GATEWAY.next_major();
    let is_detour = environment.kind == EnvironmentType::OnPremises && skips_gateway && ON_PREMISES_GATEWAY <= horizon;
    is_detour.then_some(ON_PREMISES_GATEWAY).into_iter().chain(first.through(horizon))
}

/// Every release that an environment is on along its route, today's included.
pub(crate) fn releases_walked(environment: &Environment, route: &Route) -> impl Iterator<Item = BcRelease> + use<> {
    std::iter::once(environment.bc).chain(releases_ahead(environment, route.last))
}

/// A release that someone installs by hand, once the environment is on `bc`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Click {
    pub bc: BcRelease,
    pub app: AppKey,
    pub version: Version,
}

pub(super) struct Walker<'m> {
    matrix: &'m Matrix,
    catalog: &'m Catalog<'m>,
    resolver: Resolver<'m>,
    horizon: BcRelease,
}

/// One update, while it is being worked out.
struct Update<'e> {
    environment: &'e Environment,
    stop: Stop,
    notes: Vec<Note>,
    /// The listed releases that it installs, whose dependencies have to follow.
    arrivals: Vec<(AppKey, &'e Release)>,
}

impl<'m> Walker<'m> {
    pub fn new(catalog: &'m Catalog<'m>, horizon: BcRelease) -> Self {
        Self { matrix: catalog.matrix, catalog, resolver: Resolver::new(catalog), horizon }
    }

    pub fn walk(&mut self, environment: &Environment, click: Option<Click>) -> Route {
        let mut route = self.start(environment);
        let mut staged = environment.staged.clone();
        self.click(environment, &mut route, click);
        let mut calm_before = self.calm_before(environment, &route.end().apps);
        for bc in releases_ahead(environment, self.horizon) {
            let is_major = bc.major() != route.last.major();
            let due: Vec<Staged> =
                staged.extract_if(.., |staged| is_major || staged.update == StagedFor::NextMinor).collect();
            if is_major || bc >= calm_before || !due.is_empty() {
                let Update { stop, notes, .. } = self.update(environment, &route, bc, &due);
                notes.into_iter().for_each(|note| route.note(note));
                if let Some((app, cause)) = self.incompatibility(&stop) {
                    route.blocked = Some(Box::new(Blocked { app, cause, attempt: stop }));
                    break;
                }
                if is_major || !stop.changes.is_empty() {
                    calm_before = self.calm_before(environment, &stop.apps);
                    route.updates.push(stop);
                }
            }
            route.last = bc;
            if self.click(environment, &mut route, click) {
                calm_before = self.calm_before(environment, &route.end().apps);
            }
        }
        route
    }

    fn start(&self, environment: &Environment) -> Route {
        let unlisted = environment.apps.iter().filter(|(app, version)| self.matrix[*app].release(*version).is_none());
        let stale = environment.next_update.filter(|next| *next <= environment.bc);
        Route {
            today: Stop {
                bc: environment.bc,
                comes_from: environment.bc,
                apps: environment.apps.clone(),
                changes: Vec::new(),
            },
            updates: Vec::new(),
            last: environment.bc,
            blocked: None,
            notes: unlisted
                .map(|(app, version)| Note::Unlisted { app, version })
                .chain(stale.map(Note::StaleNextUpdate))
                .collect(),
            has_unchecked_step: false,
        }
    }

    /// The first minor update that could change one of these apps. Most change nothing, and are not worked out.
    fn calm_before(&self, environment: &Environment, installed: &Installed) -> BcRelease {
        let never = BcRelease::new(u32::MAX, 0);
        let first_change = |(app, version): (AppKey, Version)| match (self.matrix[app].scope, environment.cadence) {
            (Scope::Microsoft | Scope::Dev, _) | (Scope::AppSource, Cadence::Minor) => Some(BcRelease::default()),
            _ => self.catalog.incompatible_from(app, version),
        };
        installed.iter().filter_map(first_change).min().unwrap_or(never)
    }

    /// Takes the release if the route has just reached the click's BC release. Returns whether it did.
    fn click(&mut self, environment: &Environment, route: &mut Route, click: Option<Click>) -> bool {
        let Some(Click { bc, app, version }) = click.filter(|click| click.bc == route.last) else { return false };
        let Some(release) = self.matrix[app].release(version) else { return false };
        let mut update = Update::new(environment, route, bc);
        self.resolver.enter(bc, environment.country, &update.stop.apps);
        update.install(app, release, Cause::Taken);
        self.install_dependencies(&mut update);
        route.updates.push(update.stop);
        true
    }

    fn update<'e>(&mut self, environment: &'e Environment, route: &Route, bc: BcRelease, due: &[Staged]) -> Update<'e>
    where
        'm: 'e,
    {
        let (before, is_major) = (&route.end().apps, bc.major() != route.last.major());
        let mut update = Update::new(environment, route, bc);
        self.remove_dev_extensions(&mut update, before);
        let staged: Vec<(AppKey, &Release)> =
            due.iter().filter_map(|staged| Some((staged.app, self.admit(&mut update, staged)?))).collect();
        self.resolver.enter(bc, environment.country, &update.stop.apps);
        staged.iter().for_each(|(app, release)| self.resolver.stage(*app, release.version));
        for (app, release) in staged {
            match self.resolver.explain(app, release) {
                None => update.install(app, release, Cause::Staged),
                Some(chain) => update.leave_out(app, release.version, LeftOut::NotInstallable(chain)),
            }
        }
        for (app, version) in before.iter() {
            let cause = match self.matrix[app].scope {
                Scope::Microsoft => Cause::MicrosoftApp,
                Scope::AppSource if is_major => Cause::MajorUpdate,
                Scope::AppSource if environment.cadence == Cadence::Minor => Cause::MinorCadence,
                Scope::AppSource if self.catalog.is_incompatible(app, version, bc) => Cause::Incompatible,
                _ => continue,
            };
            if let Some(release) = self.resolver.choice(app).filter(|release| release.version > version) {
                update.install(app, release, cause);
            }
        }
        self.install_dependencies(&mut update);
        update.stop.changes.sort_unstable_by_key(|(app, _)| *app);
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

    /// The staged release, if only its availability and dependencies remain to be checked.
    fn admit(&self, update: &mut Update<'_>, &Staged { app, version, .. }: &Staged) -> Option<&'m Release> {
        let release = self.matrix[app].release(version);
        match update.stop.apps.get(app) {
            _ if !matches!(self.matrix[app].scope, Scope::Pte | Scope::Embed) => {
                update.leave_out(app, version, LeftOut::WrongScope);
            }
            Some(installed) if installed >= version => update.leave_out(app, version, LeftOut::NotAbove(installed)),
            _ if release.is_none() => {
                update.set(app, version, Cause::Staged);
                update.notes.push(Note::Unlisted { app, version });
            }
            _ => return release,
        }
        None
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

    /// The first app that is still incompatible after an update. The resolver must still be in that update.
    fn incompatibility(&mut self, stop: &Stop) -> Option<(AppKey, BlockCause)> {
        let (app, version) =
            stop.apps.iter().find(|(app, version)| self.catalog.is_incompatible(*app, *version, stop.bc))?;
        let from = self.catalog.incompatible_from(app, version)?;
        let successor = match self.resolver.highest_installable(app).filter(|release| release.version > version) {
            Some(release) => Successor::NotStaged(release.version),
            None => {
                let nearest = self.resolver.nearest_above(app, version);
                nearest
                    .and_then(|release| self.resolver.explain(app, release))
                    .map_or(Successor::None, Successor::NotInstallable)
            }
        };
        Some((app, BlockCause::Incompatible { version, from, successor }))
    }
}

impl<'e> Update<'e> {
    fn new(environment: &'e Environment, route: &Route, bc: BcRelease) -> Self {
        let stop = Stop { bc, comes_from: route.last, apps: route.end().apps.clone(), changes: Vec::new() };
        Self { environment, stop, notes: Vec::new(), arrivals: Vec::new() }
    }

    fn has_changed(&self, app: AppKey) -> bool {
        self.stop.changes.iter().any(|(changed, _)| *changed == app)
    }

    fn set(&mut self, app: AppKey, version: Version, cause: Cause) {
        self.stop.apps.set(app, version);
        // Most updates that change one app change nearly all.
        self.stop.changes.reserve_exact(self.stop.apps.iter().len().saturating_sub(self.stop.changes.len()));
        self.stop.changes.retain(|(changed, _)| *changed != app);
        self.stop.changes.push((app, cause));
    }

    fn install(&mut self, app: AppKey, release: &'e Release, cause: Cause) {
        self.arrivals.push((app, release));
        self.set(app, release.version, cause);
        if self.environment.country.is_none() && !release.countries.is_empty() {
            self.notes.push(Note::UnknownCountry);
        }
        for dependency in &release.dependencies {
            if let Target::Unknown { label, id } = &dependency.target
                && !id.is_some_and(microsoft::is_built_in)
            {
                self.notes.push(Note::UnknownDependency { app, on: label.clone() });
            }
        }
    }

    fn remove(&mut self, app: AppKey, cause: Cause) {
        self.stop.apps.remove(app);
        self.stop.changes.push((app, cause));
    }

    fn leave_out(&mut self, app: AppKey, version: Version, why: LeftOut) {
        self.notes.push(Note::StagedLeftOut { app, version, at: self.stop.bc, why });
    }
}
