//! A few environments out of a large matrix, with only the apps that can matter to them. A trial then costs what those
//! environments cost, and not what the matrix does.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{PlannedMove, ReleaseSet};
use crate::model::{App, AppKey, Environment, Installed, Matrix, Needed, Release, Version};

/// Leaving out fewer apps than this saves less than giving the rest new keys costs.
const FEWEST_LEFT_OUT: usize = 16;

/// It holds for a matrix, and for that matrix with more releases.
pub(crate) struct Narrowing {
    /// The global apps and what they depend on. Validation looks at them all.
    always: BTreeSet<AppKey>,
    /// The positions of the environments that have each PTE or DEV extension, or will.
    users: FxHashMap<AppKey, Vec<usize>>,
}

fn apps_of(environment: &Environment) -> impl Iterator<Item = AppKey> {
    let (staged, planned) = (environment.staged.iter(), environment.planned_installs.iter());
    environment
        .apps
        .iter()
        .map(|(app, _)| app)
        .chain(staged.map(|staged| staged.app))
        .chain(planned.map(|install| install.app))
}

/// Adds some apps, and whatever a release of one of them names.
fn add_with_needs(matrix: &Matrix, kept: &mut BTreeSet<AppKey>, mut more: Vec<AppKey>) {
    while let Some(app) = more.pop() {
        if kept.insert(app) {
            for release in matrix[app].releases.iter().flat_map(Release::entries) {
                more.extend(release.known_dependencies().map(|(needed, _)| needed));
                more.extend(release.planned.as_ref().and_then(|planned| planned.move_partner));
            }
        }
    }
}

impl Narrowing {
    pub fn of(matrix: &Matrix) -> Self {
        let (mut always, mut users): (BTreeSet<AppKey>, FxHashMap<AppKey, Vec<usize>>) = Default::default();
        add_with_needs(matrix, &mut always, matrix.keys().filter(|app| matrix[*app].scope.is_global()).collect());
        for (position, environment) in matrix.environments.iter().enumerate() {
            let tenant_apps = apps_of(environment).filter(|app| !matrix[*app].scope.is_global());
            tenant_apps.for_each(|app| users.entry(app).or_default().push(position));
        }
        Self { always, users }
    }

    pub fn users_of(&self, app: AppKey) -> &[usize] {
        self.users.get(&app).map_or(&[], Vec::as_slice)
    }

    /// With only the environments at some positions, in that order. If it has fewer apps too, they have new keys.
    pub fn narrow(&self, releases: &ReleaseSet, positions: &[usize]) -> ReleaseSet {
        let matrix = &releases.matrix;
        let environments = positions.iter().map(|position| &matrix.environments[*position]);
        let mut kept = self.always.clone();
        add_with_needs(matrix, &mut kept, environments.clone().flat_map(apps_of).collect());
        if kept.len() + FEWEST_LEFT_OUT > matrix.apps.len() {
            let mut narrowed = releases.clone();
            narrowed.matrix.environments = environments.cloned().collect();
            return narrowed;
        }
        let keys = NewKeys(kept.into_iter().collect());
        let apps = keys.0.iter().map(|app| keys.app(&matrix.apps[app.0])).collect();
        let environments = environments.map(|environment| keys.environment(environment)).collect();
        let moved = |planned: &PlannedMove| {
            let (give_up, take_over) = (keys.release(planned.give_up)?, keys.release(planned.take_over)?);
            Some(PlannedMove { give_up, take_over, symbols: planned.symbols.clone() })
        };
        ReleaseSet {
            matrix: Matrix {
                file: Arc::clone(&matrix.file),
                apps,
                environments,
                unread: Arc::clone(&matrix.unread),
                ..Matrix::default()
            },
            planned_symbols: keys.map(&releases.planned_symbols),
            planned_projects: keys.map(&releases.planned_projects),
            planned_moves: releases.planned_moves.iter().filter_map(moved).collect(),
            compiled: Arc::clone(&releases.compiled),
            whole_keys: Some(keys.0.iter().map(|app| releases.whole_key(*app)).collect()),
        }
    }
}

/// The old keys of the apps that are kept, in order.
struct NewKeys(Vec<AppKey>);

impl NewKeys {
    /// For an app that is kept.
    fn key(&self, old: AppKey) -> AppKey {
        AppKey(self.0.partition_point(|kept| *kept < old))
    }

    fn release(&self, (app, version): (AppKey, Version)) -> Option<(AppKey, Version)> {
        Some((AppKey(self.0.binary_search(&app).ok()?), version))
    }

    fn map<T: Clone>(&self, old: &FxHashMap<(AppKey, Version), T>) -> FxHashMap<(AppKey, Version), T> {
        old.iter().filter_map(|(release, value)| Some((self.release(*release)?, value.clone()))).collect()
    }

    fn app(&self, app: &Arc<App>) -> Arc<App> {
        let mut app = Arc::clone(app);
        if app
            .releases
            .iter()
            .flat_map(Release::entries)
            .any(|release| !release.dependencies.is_empty() || release.is_planned())
        {
            Arc::make_mut(&mut app).releases.iter_mut().for_each(|release| self.change_keys(release));
        }
        app
    }

    fn change_keys(&self, release: &mut Release) {
        for dependency in &mut release.dependencies {
            if let Needed::App(app) = &mut dependency.target {
                *app = self.key(*app);
            }
        }
        let partner = release.planned.as_mut().and_then(|planned| planned.move_partner.as_mut());
        partner.into_iter().for_each(|app| *app = self.key(*app));
        release.localized.iter_mut().for_each(|entry| self.change_keys(entry));
    }

    fn environment(&self, old: &Environment) -> Environment {
        let mut environment = Environment { apps: Installed::default(), ..old.clone() };
        old.apps.iter().for_each(|(app, version)| environment.apps.set(self.key(app), version));
        environment.staged.iter_mut().for_each(|staged| staged.app = self.key(staged.app));
        environment.planned_installs.iter_mut().for_each(|install| install.app = self.key(install.app));
        environment
    }
}
