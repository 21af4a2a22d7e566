//! Findings before they are worded.

use std::collections::BTreeSet;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::plan::Plan;
use crate::model::{AppKey, BcRelease, Version};
use crate::plan::releases::PlanContext;
use crate::plan::steps::{Dependent, EnvironmentResult, Status};
use crate::plan::updates::{Blocker, Note};
use crate::plan::validation::{Problem, ReleaseDiagnostic, Verdict};

/// Environments and steps go by their positions.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Diagnostic {
    Release(ReleaseDiagnostic),
    /// The same where nothing can be done about it any more.
    History(ReleaseDiagnostic),
    Dependent(Dependent),
    Blocked {
        environment: usize,
    },
    DevOutsideSandbox {
        environment: usize,
        app: AppKey,
    },
    Note {
        note: Note,
        environments: Vec<usize>,
    },
    Stranded {
        release: (AppKey, Version),
        blockers: Vec<Blocker>,
        environments: Vec<usize>,
    },
    WouldFail {
        release: (AppKey, Version),
        blockers: Vec<Blocker>,
        environments: Vec<usize>,
    },
    /// On Microsoft's default schedule these environments have the status `straight` instead of `usual`.
    StatusDependsOnSchedule {
        release: (AppKey, Version),
        straight_to: BcRelease,
        usual: Status,
        straight: Status,
        environments: Vec<usize>,
    },
    /// `majors` are those on their way that lack Microsoft's symbols.
    NotCompiled {
        environments: Vec<usize>,
        majors: BTreeSet<u32>,
    },
    /// A bug goes by its app and its position there. `at` is the first update in which it happens to anyone.
    LosesFix {
        bug: (AppKey, usize),
        from: Version,
        to: Version,
        at: Option<BcRelease>,
        environments: Vec<usize>,
    },
    /// With the versions that someone runs or will pass, and that could not be judged.
    BugNotChecked {
        bug: (AppKey, usize),
        versions: Vec<Version>,
    },
    StepRejected {
        step: usize,
    },
    StepFailed {
        step: usize,
    },
}

/// The environments that have each value, in their order.
fn group<K: Hash + Eq>(values: impl Iterator<Item = (K, usize)>) -> FxHashMap<K, Vec<usize>> {
    let mut groups: FxHashMap<K, Vec<usize>> = FxHashMap::default();
    values.for_each(|(key, environment)| groups.entry(key).or_default().push(environment));
    groups.values_mut().for_each(Vec::dedup);
    groups
}

pub(super) fn of_notes<'n>(notes: impl Iterator<Item = (&'n Note, usize)>) -> impl Iterator<Item = Diagnostic> {
    group(notes).into_iter().map(|(note, environments)| Diagnostic::Note { note: note.clone(), environments })
}

/// Leaves out what a later step has mended: a table that nobody took when the release was validated.
pub(super) fn of_release(context: PlanContext<'_>, diagnostic: ReleaseDiagnostic) -> Option<Diagnostic> {
    if let Problem::NotTakenOver { meeting, moved } = &diagnostic.problem {
        let (app, listed) = (meeting.destination.0, &context.matrix()[meeting.destination.0]);
        let mut planned = listed.above(meeting.destination.1).iter().filter(|release| release.is_planned());
        let is_mended = planned.any(|release| {
            let takes_all = context
                .symbols_as_read(app, release.version)
                .is_ok_and(|own| moved.iter().all(|each| each.is_taken_by(&own)));
            takes_all && listed.floor(release) <= meeting.bc && release.is_sold_in(Some(meeting.country))
        });
        if is_mended {
            return None;
        }
    }
    Some(Diagnostic::Release(diagnostic))
}

impl Plan {
    /// The steps that are rejected or no longer fit. Every result of the plan rests on them.
    pub fn faults(&self) -> impl Iterator<Item = Diagnostic> {
        self.faults_before(self.steps().len())
    }

    pub fn faults_before(&self, step: usize) -> impl Iterator<Item = Diagnostic> {
        self.steps()[..step].iter().enumerate().filter_map(|(step, own)| match own.applied {
            Err(_) => Some(Diagnostic::StepFailed { step }),
            Ok(_) => (own.verdict() == Verdict::Rejected).then_some(Diagnostic::StepRejected { step }),
        })
    }

    /// Everything that there is to say about a step.
    pub fn diagnostics_of(&self, step: usize) -> Vec<Diagnostic> {
        let (before, after) = (self.paths_after(step), self.paths_after(step + 1));
        let brought = self.paths().iter().enumerate().flat_map(|(position, path)| {
            let is_new = move |note: &&Note| after[position].has_note(note) && !before[position].has_note(note);
            path.notes().filter(is_new).map(move |note| (note, position))
        });
        let blocked = self.results()[step].blocks.iter().map(|&environment| Diagnostic::Blocked { environment });
        self.own_diagnostics(step, brought).into_iter().chain(blocked).chain(self.unknown_apps()).collect()
    }

    /// The environments that may have any app, and so may be concerned by any step.
    pub fn unknown_apps(&self) -> impl Iterator<Item = Diagnostic> {
        let all = self.matrix().environments.iter().enumerate();
        of_notes(all.filter(|(_, own)| own.has_unknown_apps).map(|(position, _)| (&Note::UnknownApps, position)))
    }

    /// Those of a step that no environment's path shows by itself, with the notes of `more`.
    pub(super) fn own_diagnostics<'a>(
        &'a self,
        step: usize,
        more: impl Iterator<Item = (&'a Note, usize)>,
    ) -> Vec<Diagnostic> {
        let Ok(applied) = &self.steps()[step].applied else { return vec![Diagnostic::StepFailed { step }] };
        let result = &self.results()[step];
        let results = || result.environments.iter().map(|(position, result)| (result, *position));
        let mut all: Vec<Diagnostic> = applied
            .diagnostics
            .iter()
            .filter_map(|diagnostic| of_release(self.context(), diagnostic.clone()))
            .collect();
        all.extend(result.dependents.iter().cloned().map(Diagnostic::Dependent));
        all.extend(of_notes(
            results().flat_map(|(result, position)| result.notes.iter().map(move |note| (note, position))).chain(more),
        ));
        let Some(release) = applied.subject else { return all };
        let failure = |(result, position): (&'a EnvironmentResult, usize)| {
            Some(((result.status, &result.failure.as_ref()?.1), position))
        };
        for ((status, blockers), environments) in group(results().filter_map(failure)) {
            let blockers = blockers.clone();
            match status {
                Status::Stranded => all.push(Diagnostic::Stranded { release, blockers, environments }),
                Status::WouldFail => all.push(Diagnostic::WouldFail { release, blockers, environments }),
                _ => {}
            }
        }
        let differing =
            results().filter_map(|(result, position)| Some(((result.status, result.if_straight?), position)));
        all.extend(group(differing).into_iter().map(|((usual, (straight_to, straight)), environments)| {
            Diagnostic::StatusDependsOnSchedule { release, straight_to, usual, straight, environments }
        }));
        all
    }
}
