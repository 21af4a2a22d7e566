//! What one step means for one environment. Every report and export shows this value.

use std::sync::Arc;

use jiff::civil::Date;
use serde::Serialize;

use crate::model::{AppKey, BcRelease, Environment, Version, display_as_serialized};
use crate::plan::install::ObstacleChain;
use crate::plan::releases::{PlanContext, ReleaseSet};
use crate::plan::updates::{Blocker, Divergence, Note, Reach, ReachReason, UpdatePath};
use crate::plan::validation::NotInstalled;
use crate::uses::Fault;
use crate::what_if::Act;

/// What a step comes to for an environment, in one word. The most urgent sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Status {
    /// An update fails because of the step.
    Blocked,
    /// It can install the release, and a later update would then fail.
    Stranded,
    /// It is offered the release, and installing that would fail.
    WouldFail,
    /// A move's source gives the data up, and no destination takes it.
    Incomplete,
    /// It has to uninstall a PTE before it can install the AppSource app that takes its place.
    MustUninstall,
    /// As [`Reach::ApiOnly`].
    ApiOnly,
    /// As [`Reach::Automatic`].
    Automatic,
    /// As [`Reach::Offered`].
    Offered,
    /// A move's source and destination both arrive.
    Completed,
    /// It can run a PTE beside the AppSource app that takes its place, and copy the data across.
    SideBySide,
    /// It was blocked or at risk before the step, and is not any more.
    Freed,
    /// The step changes a fact about it, and neither blocks nor frees it.
    Changed,
    /// As [`Reach::Never`].
    Never,
    /// No update brings a move.
    NotReached,
}

display_as_serialized!(Status);

impl From<Reach> for Status {
    fn from(reach: Reach) -> Self {
        match reach {
            Reach::Automatic => Self::Automatic,
            Reach::Offered => Self::Offered,
            Reach::ApiOnly => Self::ApiOnly,
            Reach::Never => Self::Never,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct EnvironmentResult {
    pub status: Status,
    /// How it comes by the step's main release, whatever follows from that.
    pub reach: Reach,
    /// The BC release on which the step takes effect, or can.
    pub at: Option<BcRelease>,
    pub reason: Reason,
    /// For a status that is a failure: the BC release on which it comes, and the apps that cause it.
    pub failure: Option<(BcRelease, Vec<Blocker>)>,
    /// Whether the failure comes with installing the release by hand, and not with an update of Business Central.
    pub fails_at_once: bool,
    pub action: Option<Action>,
    /// What holds here because of the step, and is not on the environment's own path.
    pub notes: Vec<Note>,
    /// The release that Microsoft's default schedule goes straight to, and the status then, if that is another.
    pub if_straight: Option<(BcRelease, Status)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Reason {
    Release { app: AppKey, reach: ReachReason },
    Move { source: AppKey, destination: AppKey, outcome: MoveOutcome },
    Fact(FactOutcome),
    ToAppSource { pte: AppKey, outcome: ScopeOutcome },
}

/// What a new fact does to an environment.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum FactOutcome {
    Freed,
    /// It is free only if this release, which is not written yet, does what it is meant to.
    HangsOn((AppKey, Version)),
    StillBlocked {
        at: BcRelease,
    },
    /// An app has another version from some BC release on.
    Diverges {
        app: AppKey,
        divergence: Divergence,
    },
    SamePath,
    Refused(NotInstalled),
}

/// How an environment gets from a PTE to the AppSource app.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum ScopeOutcome {
    /// `dependents` are the installed apps that depend on the PTE. `clashes` is `None` where symbols are missing.
    Installable {
        dependents: Vec<AppKey>,
        clashes: Option<Arc<[Fault]>>,
    },
    NotInstallable(ObstacleChain),
}

/// How a move ends in an environment that has its source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MoveOutcome {
    /// `given_up` is earlier than `at` where the data is out of reach in between.
    Completed {
        given_up: BcRelease,
        at: BcRelease,
    },
    Incomplete {
        at: BcRelease,
    },
    Blocked {
        at: BcRelease,
    },
    /// The environment is blocked with or without the move.
    BlockedBefore {
        at: BcRelease,
    },
    NotReached {
        last: BcRelease,
    },
}

/// What a step asks of the people who run an environment. `on` is the BC release to wait for, if any.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Action {
    DoNotInstall {
        release: (AppKey, Version),
        fails_at_once: bool,
    },
    Install {
        release: (AppKey, Version),
        on: Option<BcRelease>,
    },
    UpdateInAdminCenter {
        release: (AppKey, Version),
        on: Option<BcRelease>,
    },
    InstallThroughApi {
        release: (AppKey, Version),
        on: Option<BcRelease>,
    },
    InstallDestination {
        destination: AppKey,
        once_on: Option<BcRelease>,
        before: BcRelease,
        deadline: Option<Date>,
    },
    /// No release of the destination that takes the data can be installed there.
    MakeAvailable {
        destination: AppKey,
    },
    /// What a step has it do.
    Do(Act),
    Migrate {
        pte: AppKey,
        to: (AppKey, Version),
        is_side_by_side: bool,
        on: Option<BcRelease>,
    },
    TellPteAuthors {
        destination: AppKey,
    },
    /// The step is rejected, or passes only thanks to one that is.
    Wait,
}

/// The plan after its last step, in which a step is followed.
#[derive(Clone, Copy)]
pub(crate) struct Aftermath<'a> {
    pub context: PlanContext<'a>,
    pub horizon: BcRelease,
    /// The releases before the step that is being followed.
    pub before: &'a ReleaseSet,
}

/// An environment that a step concerns, and its path after the plan's last step.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub position: usize,
    pub environment: &'a Environment,
    /// Its path before the step.
    pub before: &'a UpdatePath,
    pub path: &'a UpdatePath,
    pub is_blocked_by_step: bool,
    /// A planned release on its path whose code is not written yet.
    pub unwritten: Option<(AppKey, Version)>,
}

impl Case<'_> {
    /// The failure that the step has put on the environment's own path.
    pub(super) fn block(&self) -> Option<(BcRelease, Vec<Blocker>)> {
        self.path.blocked_at().filter(|_| self.is_blocked_by_step).map(|at| (at, self.path.blockers().to_vec()))
    }

    /// The result of a step that adds no release. `app` is the one that it is about, if any.
    pub(super) fn after_new_fact(&self, app: Option<AppKey>) -> EnvironmentResult {
        let Self { before, path, .. } = self;
        let apps = app.into_iter().chain(path.end().apps.iter().map(|(app, _)| app));
        let divergence =
            apps.filter_map(|app| Some((app, before.divergence(path, app)?))).min_by_key(|(_, own)| own.at);
        let is_freed = before.blocked_at().is_some_and(|at| path.last >= at)
            || (before.at_risk().is_some() && path.at_risk().is_none());
        let (status, outcome) = match (path.blocked_at(), divergence) {
            (Some(at), _) => (
                if self.is_blocked_by_step { Status::Blocked } else { Status::Changed },
                FactOutcome::StillBlocked { at },
            ),
            _ if let Some(release) = self.unwritten.filter(|_| is_freed) => {
                (Status::Changed, FactOutcome::HangsOn(release))
            }
            _ if is_freed => (Status::Freed, FactOutcome::Freed),
            (_, Some((app, divergence))) => (Status::Changed, FactOutcome::Diverges { app, divergence }),
            (_, None) => (Status::Changed, FactOutcome::SamePath),
        };
        let at = divergence.map(|(_, own)| own.at);
        EnvironmentResult { at, failure: self.block(), ..EnvironmentResult::new(status, Reason::Fact(outcome)) }
    }
}

impl EnvironmentResult {
    /// For a step that brings no release by an update or a click.
    pub(super) fn new(status: Status, reason: Reason) -> Self {
        Self {
            status,
            reach: Reach::Never,
            at: None,
            reason,
            failure: None,
            fails_at_once: false,
            action: None,
            notes: Vec::new(),
            if_straight: None,
        }
    }
}
