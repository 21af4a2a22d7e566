//! What one step means for one environment. Every report and export shows this value.

use jiff::civil::Date;
use serde::Serialize;

use crate::model::{AppKey, BcRelease, Environment, Version, display_as_serialized};
use crate::plan::releases::{PlanContext, ReleaseSet};
use crate::plan::updates::{Blocker, Note, Reach, ReachReason, UpdatePath};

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
    /// As [`Reach::ApiOnly`].
    ApiOnly,
    /// As [`Reach::Automatic`].
    Automatic,
    /// As [`Reach::Offered`].
    Offered,
    /// A move's source and destination both arrive.
    Completed,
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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
        before: BcRelease,
        deadline: Option<Date>,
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

/// An environment that has the step's app, and its path after the plan's last step.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub environment: &'a Environment,
    pub path: &'a UpdatePath,
    pub is_blocked_by_step: bool,
}

impl Case<'_> {
    /// The failure that the step has put on the environment's own path.
    pub(super) fn block(&self) -> Option<(BcRelease, Vec<Blocker>)> {
        self.path.blocked_at().filter(|_| self.is_blocked_by_step).map(|at| (at, self.path.blockers().to_vec()))
    }
}
