//! Every environment's route. Environments that are alike are simulated once.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::catalog::Catalog;
use super::ripple::Ripple;
use super::route::{Blocked, Route};
use super::schema;
use super::walk::Walker;
use super::world::View;
use crate::model::{BcRelease, Environment, Matrix};

/// The environments of a matrix, sorted into groups that must have the same route.
#[derive(Debug)]
pub(crate) struct Groups {
    /// For each group, the position of its first environment.
    firsts: Vec<usize>,
    /// For each environment, its group.
    group_of: Vec<usize>,
}

impl Groups {
    pub fn of(environments: &[Environment]) -> Self {
        let mut known = FxHashMap::with_capacity_and_hasher(environments.len(), Default::default());
        let mut firsts: Vec<usize> = Vec::new();
        let mut group = |(position, environment)| {
            *known.entry(Environment::situation(environment)).or_insert_with(|| {
                firsts.push(position);
                firsts.len() - 1
            })
        };
        let group_of = environments.iter().enumerate().map(&mut group).collect();
        Self { firsts, group_of }
    }
}

/// A value for each environment, stored once for each group.
#[derive(Debug)]
pub(crate) struct PerEnvironment<T> {
    groups: Arc<Groups>,
    values: Vec<T>,
}

impl<T> std::ops::Index<usize> for PerEnvironment<T> {
    type Output = T;

    fn index(&self, environment: usize) -> &T {
        &self.values[self.groups.group_of[environment]]
    }
}

impl<T> PerEnvironment<T> {
    /// In the order of the matrix's environments.
    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.groups.group_of.iter().map(|group| &self.values[*group])
    }

    /// Each group's value, with the position of one of its environments.
    pub fn distinct(&self) -> impl Iterator<Item = (usize, &T)> {
        self.groups.firsts.iter().copied().zip(&self.values)
    }

    pub fn distinct_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.values.iter_mut()
    }
}

impl<T: Sync> PerEnvironment<T> {
    /// Works out another value for each group, on all cores. `work` gets a scratch value, the position of one of the
    /// group's environments, and the group's value.
    pub fn derive<S, U: Send>(
        &self,
        scratch: impl Fn() -> S + Sync + Send,
        work: impl Fn(&mut S, usize, &T) -> U + Sync + Send,
    ) -> PerEnvironment<U> {
        let pairs = self.groups.firsts.par_iter().zip(&self.values);
        let values = pairs.map_init(scratch, |scratch, (first, value)| work(scratch, *first, value)).collect();
        PerEnvironment { groups: Arc::clone(&self.groups), values }
    }
}

#[derive(Debug)]
pub(crate) struct Fleet {
    pub horizon: BcRelease,
    pub routes: PerEnvironment<Route>,
}

impl Fleet {
    pub fn simulate(view: View<'_>, groups: &Arc<Groups>, horizon: BcRelease) -> Self {
        let matrix = view.matrix();
        let catalog = Catalog::new(matrix);
        let blank = PerEnvironment { groups: Arc::clone(groups), values: vec![(); groups.firsts.len()] };
        let walk =
            |walker: &mut Walker<'_>, position: usize, (): &()| walker.walk(&matrix.environments[position], None);
        let mut routes = blank.derive(|| Walker::new(&catalog, horizon), walk);
        schema::apply(view, routes.distinct_mut().collect());
        Self { horizon, routes }
    }

    /// The routes after a step has added releases to `before`. Only those that it can change are walked again.
    pub fn after_step(&self, before: &Matrix, view: View<'_>) -> Self {
        let matrix = view.matrix();
        let (catalog, ripples) = (Catalog::new(matrix), Ripple::all(before, matrix));
        let is_touched = |position: usize| ripples.iter().any(|ripple| ripple.touches(&matrix.environments[position]));
        let walk = |walker: &mut Walker<'_>, position: usize, old: &Route| match is_touched(position) {
            true => walker.walk(&matrix.environments[position], None),
            false => old.clone(),
        };
        let mut routes = self.routes.derive(|| Walker::new(&catalog, self.horizon), walk);
        let walked =
            self.groups().firsts.iter().zip(routes.distinct_mut()).filter(|(position, _)| is_touched(**position));
        schema::apply(view, walked.map(|(_, route)| route).collect());
        Self { horizon: self.horizon, routes }
    }

    pub fn groups(&self) -> &Arc<Groups> {
        &self.routes.groups
    }

    /// Each environment with its route.
    pub fn of<'a>(&'a self, matrix: &'a Matrix) -> impl Iterator<Item = (&'a Environment, &'a Route)> + Clone {
        matrix.environments.iter().zip(self.routes.iter())
    }

    /// The blocked environments, the first to be enforced first.
    pub fn blocked<'a>(&'a self, matrix: &'a Matrix) -> Vec<(&'a Environment, &'a Route, &'a Blocked)> {
        let stuck =
            self.of(matrix).filter_map(|(environment, route)| Some((environment, route, route.blocked.as_deref()?)));
        let mut stuck: Vec<_> = stuck.collect();
        stuck.sort_by_cached_key(|(environment, route, _)| route.urgency(environment));
        stuck
    }
}

/// The coming major, or the highest floor if that is later.
pub(crate) fn default_horizon(matrix: &Matrix, current: BcRelease) -> BcRelease {
    let floors = matrix.apps.iter().flat_map(|app| app.releases.iter().map(|release| app.floor(release)));
    floors.filter(|floor| floor.major() <= BcRelease::HIGHEST_MAJOR).fold(current.next_major(), BcRelease::max)
}
