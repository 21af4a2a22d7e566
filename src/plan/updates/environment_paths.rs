//! Every environment's path.

use std::ops::Index;
use std::sync::Arc;

use jiff::civil::Date;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::changed_app::ChangedApp;
use super::data_upgrade;
use super::note::Note;
use super::path::UpdatePath;
use super::recompile::{FORECAST_MAJORS, Recompiler};
use super::schedule::{Schedule, last_scheduled};
use super::simulator::{PathRequest, UpdateSimulator};
use crate::model::{AppKey, BcRelease, Environment, Matrix, Version};
use crate::plan::install::Availability;
use crate::plan::releases::PlanContext;

/// Most straight paths are dropped once compared, and so many at a time reuse the same memory.
const STRAIGHT_BATCH: usize = 512;

/// A path for each request, worked out on all cores.
pub(crate) fn simulate<'e>(
    context: PlanContext<'_>,
    horizon: BcRelease,
    requests: &[PathRequest<'e>],
) -> Vec<UpdatePath> {
    let mut paths = simulate_once(context, horizon, requests);
    let releases =
        context.releases.planned_symbols.keys().filter_map(|(app, version)| context.matrix()[*app].release(*version));
    let days: Vec<Date> = releases.filter_map(|release| release.ships_on()).collect();
    if days.is_empty() {
        return paths;
    }
    // An update that is out already and has no day is tried again until it is enforced, so it can wait for a release.
    let waiting = |(position, (path, request)): (usize, (&UpdatePath, &PathRequest<'e>))| {
        path.blocked_at().filter(|at| path.day_of(*at) < context.settings.today)?;
        let last = path.enforced_on(request.environment).unwrap_or(Date::MAX);
        let (mut schedule, day) = (request.schedule, days.iter().copied().filter(|day| *day <= last).max()?);
        schedule.start = Some(day);
        Some((position, PathRequest { schedule, ..*request }))
    };
    let (positions, again): (Vec<usize>, Vec<PathRequest<'e>>) =
        paths.iter().zip(requests).enumerate().filter_map(waiting).unzip();
    for (position, path) in positions.into_iter().zip(simulate_once(context, horizon, &again)) {
        if path.last > paths[position].last {
            paths[position] = path;
        }
    }
    paths
}

fn simulate_once(context: PlanContext<'_>, horizon: BcRelease, requests: &[PathRequest<'_>]) -> Vec<UpdatePath> {
    if requests.is_empty() {
        return Vec::new();
    }
    let availability = Availability::new(context.matrix());
    let simulator = || UpdateSimulator::new(&availability, horizon);
    let mut paths: Vec<UpdatePath> =
        requests.par_iter().map_init(simulator, |own, request| own.walk(*request)).collect();
    data_upgrade::check(context, &mut paths);
    if context.matrix().keys().any(|app| context.may_have_symbols(app)) {
        let mut recompiler = Recompiler::new(context, horizon);
        paths
            .iter_mut()
            .zip(requests)
            .for_each(|(path, request)| recompiler.inspect(path, request.environment.country));
    }
    paths.iter_mut().filter(|path| path.blocked.is_none()).for_each(|path| note_incompatible_apps(context, path));
    for (path, _) in paths.iter_mut().zip(requests).filter(|(_, request)| request.environment.has_unknown_apps) {
        (path.data_unchecked_from, path.compile_unchecked_from) = (Some(path.today.bc), Some(path.today.bc));
    }
    paths
}

/// Whether a later update replaces them is not simulated, so each is a risk.
fn note_incompatible_apps(context: PlanContext<'_>, path: &mut UpdatePath) {
    let (matrix, last_major) = (context.matrix(), context.settings.current().major() + FORECAST_MAJORS);
    let note = |(app, version): (AppKey, Version)| {
        let at = matrix[app].release(version)?.incompatible_from?.max(path.last.successor());
        (at.major() <= last_major).then_some(Note::WillBeIncompatible { app, version, at })
    };
    let notes: Vec<Note> = path.end().apps.iter().filter_map(note).collect();
    notes.into_iter().for_each(|note| path.note(path.today.bc, note));
}

/// The coming major, or later if a floor or something that an environment has scheduled is.
pub(crate) fn default_horizon(matrix: &Matrix, current: BcRelease) -> BcRelease {
    let floors = matrix.apps.iter().flat_map(|app| app.releases.iter().map(|release| app.floor(release)));
    let wanted = floors.chain(matrix.environments.iter().filter_map(last_scheduled));
    let horizon = wanted.filter(|bc| bc.major() <= BcRelease::HIGHEST_MAJOR).fold(current.next_major(), BcRelease::max);
    // From a high on-premises minor, that major starts with a minor too.
    let on_premises = matrix
        .environments
        .iter()
        .filter(|environment| environment.is_on_premises() && environment.bc.major() < horizon.major());
    on_premises.map(|own| Schedule::of(own).lowest_target_in(horizon.major())).fold(horizon, BcRelease::max)
}

/// In the order of the matrix's environments. Those that are alike share a path.
#[derive(Debug)]
pub(crate) struct EnvironmentPaths {
    pub horizon: BcRelease,
    paths: Vec<Arc<UpdatePath>>,
}

impl EnvironmentPaths {
    pub fn simulate(context: PlanContext<'_>, horizon: BcRelease) -> Self {
        Self { horizon, paths: paths_of(context, horizon, context.matrix().environments.iter()) }
    }

    /// The paths after a step has changed `before`. Only those that it can change are simulated again.
    pub fn after_step(&self, before: &Matrix, context: PlanContext<'_>) -> Self {
        let (environments, changed) = (&context.matrix().environments, ChangedApp::all(before, context.matrix()));
        let is_affected = |position: &usize| {
            let (old, new) = (&before.environments[*position], &environments[*position]);
            (!std::ptr::eq(old, new) && old != new) || changed.iter().any(|app| app.affects(new))
        };
        let affected: Vec<usize> = (0..environments.len()).filter(is_affected).collect();
        let fresh = paths_of(context, self.horizon, affected.iter().map(|position| &environments[*position]));
        let mut paths = self.paths.clone();
        affected.into_iter().zip(fresh).for_each(|(position, path)| paths[position] = path);
        Self { horizon: self.horizon, paths }
    }

    pub fn only(&self, positions: &[usize]) -> Self {
        Self {
            horizon: self.horizon,
            paths: positions.iter().map(|position| Arc::clone(&self.paths[*position])).collect(),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &UpdatePath> + Clone {
        self.paths.iter().map(Arc::as_ref)
    }

    /// Each environment with its path.
    pub fn of<'a>(&'a self, matrix: &'a Matrix) -> impl Iterator<Item = (&'a Environment, &'a UpdatePath)> + Clone {
        matrix.environments.iter().zip(self.iter())
    }

    /// The positions of the blocked environments, the first to be enforced first.
    pub fn blocked(&self, matrix: &Matrix) -> Vec<usize> {
        let mut blocked: Vec<usize> =
            (0..self.paths.len()).filter(|position| self[*position].blocked.is_some()).collect();
        blocked.sort_by_cached_key(|position| self[*position].urgency(&matrix.environments[*position]));
        blocked
    }
}

impl Index<usize> for EnvironmentPaths {
    type Output = UpdatePath;

    fn index(&self, environment: usize) -> &UpdatePath {
        &self.paths[environment]
    }
}

/// Each environment's path, with the one that it has if it goes straight to the latest release.
fn paths_of<'e>(
    context: PlanContext<'_>,
    horizon: BcRelease,
    environments: impl Iterator<Item = &'e Environment>,
) -> Vec<Arc<UpdatePath>> {
    let (mut known, mut usual) = (FxHashMap::default(), Vec::new());
    let position_of = |environment: &'e Environment| {
        *known.entry(environment.situation()).or_insert_with(|| {
            usual.push(PathRequest::of(environment));
            usual.len() - 1
        })
    };
    let positions: Vec<usize> = environments.map(position_of).collect();
    let straight = |(position, request): (usize, &PathRequest<'e>)| {
        let schedule = Schedule::straight(request.environment, context.settings.current().min(horizon))?;
        Some((position, PathRequest { schedule, ..*request }))
    };
    let mut paths = simulate(context, horizon, &usual);
    let behind: Vec<(usize, PathRequest<'e>)> = usual.iter().enumerate().filter_map(straight).collect();
    let has_steps = !context.releases.planned_symbols.is_empty();
    for batch in behind.chunks(STRAIGHT_BATCH) {
        let (positions, requests): (Vec<usize>, Vec<PathRequest<'e>>) = batch.iter().copied().unzip();
        for (position, straight) in positions.into_iter().zip(simulate(context, horizon, &requests)) {
            add_straight(&mut paths[position], straight, has_steps);
        }
    }
    let paths: Vec<Arc<UpdatePath>> = paths.into_iter().map(Arc::new).collect();
    positions.into_iter().map(|position| Arc::clone(&paths[position])).collect()
}

fn add_straight(path: &mut UpdatePath, straight: UpdatePath, has_steps: bool) {
    // Within a major, another minor changes neither who is to blame nor the day of enforcement.
    let block = |path: &UpdatePath| {
        path.blocked.as_ref().map(|blocked| (path.last.major(), blocked.apps().collect::<Vec<AppKey>>()))
    };
    if block(path) != block(&straight) {
        let blocked = straight.blocked_at().zip(block(&straight).map(|(_, apps)| apps));
        path.note(path.today.bc, Note::BlockDependsOnSchedule { straight_to: straight.straight_to(), blocked });
    }
    // Without steps, all that is asked of it is what blocks it.
    if has_steps || path.blocked.is_some() || straight.blocked.is_some() {
        path.straight = Some(Box::new(straight));
    }
}
