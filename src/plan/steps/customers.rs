//! What some customers do: install or stage a version, or change when they update.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::error::{StepError, find_app, find_release};
use super::install_doubts::InstallDoubts;
use super::result::{Action, Case, EnvironmentResult, FactOutcome, Reason, Status};
use super::{AppliedStep, Details};
use crate::model::{AppKey, BcRelease, Environment, Matrix, PlannedInstall, Scope, Staged, Version};
use crate::plan::releases::PlanContext;
use crate::plan::updates::{
    BlockCause, Blocker, LeftOut, Note, PathRequest, UpdatePath, default_horizon, last_scheduled, reached_by, simulate,
};
use crate::plan::validation::{NotInstalled, Problem, ReleaseDiagnostic};
use crate::what_if::{Act, CustomerChange, Install};

#[derive(Debug)]
pub(crate) struct ChangedCustomers {
    act: Act,
    release: Option<(AppKey, Version)>,
    /// By position: why it cannot be done there, or else what doing it today loses or assumes.
    outcomes: BTreeMap<usize, Result<Vec<Note>, NotInstalled>>,
}

impl CustomerChange {
    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (matrix, mut releases) = (context.matrix(), context.releases.clone());
        let (positions, mut environments) = (self.positions(matrix)?, matrix.environments.to_vec());
        let outcomes = positions.iter().map(|position| (*position, Ok(Vec::new()))).collect();
        let mut doubts = InstallDoubts::default();
        let mut changed = ChangedCustomers { act: self.act.clone(), release: None, outcomes };
        match &self.act {
            Act::Cadence(cadence) => positions.iter().for_each(|position| environments[*position].cadence = *cadence),
            Act::NextUpdate(next) => {
                for environment in positions.iter().map(|position| &environments[*position]) {
                    if !environment.can_update_to(*next) {
                        return Err(StepError::CannotUpdateTo {
                            environment: environment.label(),
                            runs: environment.bc,
                            next: *next,
                        });
                    }
                }
                positions.iter().for_each(|position| environments[*position].next_update = Some(*next));
            }
            Act::Install(install) => {
                let planned = PlannedInstall {
                    day: self.when.on.filter(|day| *day > context.settings.today),
                    ..install.planned(matrix)?
                };
                changed.release = Some((planned.app, planned.version));
                changed.outcomes = install_in(context, planned, &positions, &mut environments, &mut doubts);
            }
        }
        releases.matrix.environments = environments.into();
        Ok(AppliedStep {
            releases,
            subject: changed.release,
            diagnostics: changed
                .diagnostics()
                .into_iter()
                .chain(changed.release.into_iter().flat_map(|release| doubts.diagnostics(context, release)))
                .collect(),
            details: Details::Customers(changed),
            traces: super::Traces::default(),
        })
    }

    pub(super) fn positions(&self, matrix: &Matrix) -> Result<BTreeSet<usize>, StepError> {
        let labels = || matrix.environments.iter().map(Environment::label);
        let known: FxHashMap<String, usize> = labels().map(|label| label.to_lowercase()).zip(0..).collect();
        let position = |typed: &String| {
            known
                .get(&typed.trim().to_lowercase())
                .copied()
                .ok_or_else(|| StepError::UnknownCustomer { typed: typed.clone(), known: labels().collect() })
        };
        if self.customers.is_empty() {
            Err(StepError::NoCustomers)
        } else {
            self.customers.iter().map(position).collect()
        }
    }
}

impl Install {
    fn planned(&self, matrix: &Matrix) -> Result<PlannedInstall, StepError> {
        let Self { version, stage_for, force_sync, once_on, .. } = *self;
        let app = find_app(matrix, &self.app)?;
        find_release(&matrix[app], version)?;
        if force_sync && matrix[app].scope.is_global() {
            return Err(StepError::CannotForceSync(matrix[app].name.clone()));
        }
        if stage_for.is_some() && !matches!(matrix[app].scope, Scope::Pte | Scope::Embed) {
            return Err(StepError::CannotStage(matrix[app].name.clone()));
        }
        Ok(PlannedInstall { on: once_on.unwrap_or_default(), day: None, app, version, stage_for, force_sync })
    }
}

/// Tries it in each environment. One in which it fails stays as it is.
fn install_in(
    context: PlanContext<'_>,
    install: PlannedInstall,
    positions: &BTreeSet<usize>,
    environments: &mut [Environment],
    doubts: &mut InstallDoubts,
) -> BTreeMap<usize, Result<Vec<Note>, NotInstalled>> {
    // By its day, the environment may have been updated.
    let in_environment = |environment: &Environment| {
        let then = install.day.map(|day| reached_by(environment, context.settings.today, day));
        PlannedInstall { on: install.on.max(then.unwrap_or_default()), ..install }
    };
    let with_it = |position: &usize| {
        let (mut environment, install) = (environments[*position].clone(), in_environment(&environments[*position]));
        match install.staged().filter(|_| install.on <= environment.bc) {
            Some(staged) => Staged::put(&mut environment.staged, staged),
            None => environment.planned_installs.push(install),
        }
        environment
    };
    let trials: Vec<Environment> = positions.iter().map(with_it).collect();
    let horizon =
        context.settings.horizon.unwrap_or_else(|| default_horizon(context.matrix(), context.settings.current()));
    let horizon = trials.iter().filter_map(last_scheduled).fold(horizon.max(install.on), BcRelease::max);
    let paths = simulate(context, horizon, &trials.iter().map(PathRequest::of).collect::<Vec<_>>());
    let mut outcomes = BTreeMap::new();
    for ((position, mut trial), path) in positions.iter().zip(trials).zip(paths) {
        let install = in_environment(&trial);
        let today = path
            .updates
            .first()
            .filter(|stop| install.stage_for.is_none() && install.on <= trial.bc && stop.bc == trial.bc);
        let was_blocked = || {
            let without = simulate(context, horizon, &[PathRequest::of(&environments[*position])]);
            without.iter().flat_map(UpdatePath::blockers).any(|blocker| blocker.app == install.app)
        };
        let refusal = refusal(install, &path, was_blocked);
        if refusal.is_none() {
            doubts.add(context, (install.app, install.version), &trial, &path);
        }
        let outcome = match (refusal, today) {
            (Some(why), _) => Err(why),
            // What is done today is a fact like any other, which later steps see.
            (None, Some(stop)) => {
                trial.planned_installs.pop();
                trial.staged.retain(|staged| staged.app != install.app || staged.version > install.version);
                environments[*position] = Environment { apps: stop.apps.clone(), ..trial };
                Ok(path.notes_on(stop.bc).cloned().collect())
            }
            (None, None) => {
                environments[*position] = trial;
                Ok(Vec::new())
            }
        };
        outcomes.insert(*position, outcome);
    }
    outcomes
}

fn refusal(
    PlannedInstall { app, version, on, stage_for, .. }: PlannedInstall,
    path: &UpdatePath,
    was_blocked: impl Fn() -> bool,
) -> Option<NotInstalled> {
    let left_out = path.notes().find_map(|note| match (note, stage_for) {
        (Note::StagedLeftOut { app: left_app, version: left_version, at, why }, Some(_))
        | (Note::InstallLeftOut { app: left_app, version: left_version, at, why }, None)
            if (*left_app, *left_version) == (app, version) =>
        {
            Some(NotInstalled::LeftOut { at: *at, why: why.clone() })
        }
        _ => None,
    });
    // A block that a staged version brings is told as such. One that takes the place of another would go unseen.
    let loses_data = |blocker: &Blocker| {
        blocker.app == app && matches!(blocker.cause, BlockCause::DataLoss { to, .. } if to == version) && was_blocked()
    };
    let failed = path.blocked.as_ref().and_then(|blocked| {
        let is_its_fault = |blocker: &&Blocker| blocked.attempt.is_manual() || loses_data(blocker);
        let blockers: Vec<Blocker> = blocked.blockers.iter().filter(is_its_fault).cloned().collect();
        (!blockers.is_empty()).then_some(NotInstalled::Fails(blockers))
    });
    left_out.or(failed).or(path.blocked_at().filter(|_| path.last < on).map(NotInstalled::BlockedBefore))
}

fn is_past_it(why: &NotInstalled) -> bool {
    matches!(why, NotInstalled::LeftOut { why: LeftOut::NotAbove(_), .. })
}

impl ChangedCustomers {
    pub(super) fn has(&self, position: usize) -> bool {
        self.outcomes.contains_key(&position)
    }

    fn diagnostics(&self) -> Vec<ReleaseDiagnostic> {
        let Some((app, version)) = self.release else { return Vec::new() };
        let mut refused: Vec<(&NotInstalled, Vec<usize>)> = Vec::new();
        for (position, why) in
            self.outcomes.iter().filter_map(|(position, outcome)| Some((*position, outcome.as_ref().err()?)))
        {
            match refused.iter_mut().find(|(known, _)| *known == why) {
                Some((_, environments)) => environments.push(position),
                None => refused.push((why, vec![position])),
            }
        }
        let helps_any = self.outcomes.values().any(Result::is_ok);
        let problems = refused.into_iter().map(|(why, environments)| Problem::CannotInstall {
            is_harmless: helps_any && is_past_it(why),
            why: why.clone(),
            environments,
        });
        problems.map(|problem| ReleaseDiagnostic { app, version, problem }).collect()
    }

    pub(super) fn follow(&self, case: &Case<'_>) -> EnvironmentResult {
        match self.outcomes.get(&case.position) {
            Some(Err(why)) => {
                let reason = Reason::Fact(FactOutcome::Refused(why.clone()));
                EnvironmentResult::new(if is_past_it(why) { Status::Never } else { Status::WouldFail }, reason)
            }
            outcome => EnvironmentResult {
                action: Some(Action::Do(self.act.clone())),
                notes: outcome
                    .into_iter()
                    .flatten()
                    .flatten()
                    .filter(|note| !case.before.has_note(note))
                    .cloned()
                    .collect(),
                ..case.after_new_fact(self.release.map(|(app, _)| app))
            },
        }
    }
}
