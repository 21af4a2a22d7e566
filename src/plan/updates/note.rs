//! What a path left out, lost, could not check or had to assume.

use std::sync::Arc;

use crate::compat::Change;
use crate::model::{AppKey, BcRelease, Version};
use crate::plan::install::ObstacleChain;
use crate::plan::releases::MovedSymbol;
use crate::uses::Fault;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Note {
    StagedLeftOut {
        app: AppKey,
        version: Version,
        at: BcRelease,
        why: LeftOut,
    },
    /// A what-if's installation is not made.
    InstallLeftOut {
        app: AppKey,
        version: Version,
        at: BcRelease,
        why: LeftOut,
    },
    /// Both of an app's staged versions are due with one update, which installs the higher.
    StagedTwice {
        app: AppKey,
        lower: Version,
        higher: Version,
        at: BcRelease,
    },
    ForceSyncLosesData {
        app: AppKey,
        from: Version,
        to: Version,
        losses: Arc<[Change]>,
    },
    /// The app uses what Microsoft has marked obsolete, and is likely to have removed by `at`.
    WillBeRemoved {
        app: AppKey,
        at: BcRelease,
        faults: Arc<[Fault]>,
    },
    /// The installed version does not compile against the symbols of `on`, which it runs on, so the update to `at` is
    /// likely to fail, unless those symbols are not what the environment has.
    FailsAlready {
        app: AppKey,
        version: Version,
        on: BcRelease,
        at: BcRelease,
        faults: Arc<[Fault]>,
    },
    /// The app and another installed one give their controls or data items one name.
    MayClash {
        app: AppKey,
        faults: Arc<[Fault]>,
    },
    /// The version that the path ends with is incompatible on `at`, which lies beyond the horizon.
    WillBeIncompatible {
        app: AppKey,
        version: Version,
        at: BcRelease,
    },
    PreviewOutsideSandbox {
        app: AppKey,
        version: Version,
    },
    /// `source` gives data up on `at`, and the destination takes it only on `taken`, or never.
    MoveIncomplete {
        source: AppKey,
        moved: Vec<MovedSymbol>,
        at: BcRelease,
        taken: Option<BcRelease>,
    },
    /// `destination` takes data over that `source` still owns.
    TakenTooSoon {
        source: AppKey,
        destination: AppKey,
    },
    /// The update goes straight to the release that gives a table up, so nobody sees the compiler's warning.
    JumpsPendingMove {
        source: AppKey,
    },
    /// Going straight to this release, the environment is blocked by other apps or on another major, or not at all.
    BlockDependsOnSchedule {
        straight_to: BcRelease,
        blocked: Option<(BcRelease, Vec<AppKey>)>,
    },
    /// The matrix does not list this installed or staged version.
    Unlisted {
        app: AppKey,
        version: Version,
    },
    /// Whether `app` uses a table or field that `source` has given up cannot be seen.
    UnknownUse {
        app: AppKey,
        source: AppKey,
        moved: MovedSymbol,
    },
    /// Whether the data survives installing `to` cannot be seen.
    UnknownUpgrade {
        app: AppKey,
        to: Version,
    },
    /// The environment may have apps that the matrix does not list for it.
    UnknownApps,
    UnknownCountry,
    UnknownDependency {
        app: AppKey,
        on: Arc<str>,
    },
    /// A release with neither `application` nor `runtime` is taken to run on any BC release.
    UnknownFloor {
        app: AppKey,
        version: Version,
    },
    /// `next-update` is not after the release that it runs.
    StaleNextUpdate(BcRelease),
    /// No online update can go to its `next-update`.
    ImpossibleNextUpdate(BcRelease),
    /// The installed `app` needs at least `minimum` of another, which the matrix does not list for the environment.
    LacksDependency {
        app: AppKey,
        needs: AppKey,
        minimum: Version,
    },
    /// The update to `to` makes tables temporary, and fails unless they are empty.
    MustBeEmpty {
        app: AppKey,
        to: Version,
        tables: Arc<[Change]>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum LeftOut {
    NotAbove(Version),
    /// The service updates apps of its scope by itself.
    WrongScope,
    /// A PTE is staged only as an update of one that is installed.
    NotInstalled,
    /// It is a DEV extension, and the environment is no sandbox.
    NoSandbox,
    NotInstallable(ObstacleChain),
}

impl Note {
    /// The BC release from which it puts the environment at risk, and the app that is to blame.
    pub fn risk(&self) -> Option<(BcRelease, AppKey)> {
        match *self {
            Self::WillBeRemoved { app, at, .. }
            | Self::FailsAlready { app, at, .. }
            | Self::WillBeIncompatible { app, at, .. } => Some((at, app)),
            _ => None,
        }
    }

    /// The code that it is about.
    pub fn faults(&self) -> &[Fault] {
        match self {
            Self::WillBeRemoved { faults, .. } | Self::FailsAlready { faults, .. } | Self::MayClash { faults, .. } => {
                faults
            }
            _ => &[],
        }
    }

    /// Whether an update passes, but the customer no longer has some of its data.
    pub fn loses_data(&self) -> bool {
        matches!(self, Self::ForceSyncLosesData { .. } | Self::MoveIncomplete { .. })
    }

    pub fn is_unchecked(&self) -> bool {
        matches!(
            self,
            Self::Unlisted { .. }
                | Self::UnknownUse { .. }
                | Self::UnknownUpgrade { .. }
                | Self::UnknownApps
                | Self::LacksDependency { .. }
                | Self::MustBeEmpty { .. }
        )
    }
}
