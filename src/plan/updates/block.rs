//! Why an update fails.

use std::sync::Arc;

use jiff::civil::Date;

use crate::compat::Change;
use crate::model::{AppKey, BcRelease, Version};
use crate::plan::install::{Obstacle, ObstacleChain};
use crate::plan::releases::MovedSymbol;
use crate::uses::Fault;

/// An app on which an update fails.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Blocker {
    pub app: AppKey,
    pub cause: BlockCause,
}

impl Blocker {
    /// The day of the planned release that it waits for, if it waits for one.
    pub fn awaited_day(&self) -> Option<Date> {
        let BlockCause::Incompatible { successor: Successor::NotInstallable(chain), .. } = &self.cause else {
            return None;
        };
        if let Obstacle::NotShipped(day) = chain.0.last()?.obstacle { Some(day) } else { None }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum BlockCause {
    Incompatible {
        version: Version,
        from: BcRelease,
        successor: Successor,
    },
    /// The app's new version has no place for data that its old one stores.
    DataLoss {
        from: Version,
        to: Version,
        losses: Arc<[Change]>,
    },
    /// The destination of a move has no place for data that the source gives up.
    TakeoverLoss {
        source: (AppKey, Version),
        destination: (AppKey, Version),
        losses: Arc<[Change]>,
    },
    /// The app, at this version, does not compile against the others. There is at least one fault.
    DoesNotCompile {
        version: Version,
        faults: Arc<[Fault]>,
    },
    /// The app still declares what one of its dependencies has taken over, by the plan. Its symbols are not at hand.
    DeclaredTwice {
        moved: MovedSymbol,
        destination: AppKey,
    },
    /// The app uses a table that `source` has given to an app which it cannot see.
    MovedTable {
        moved: MovedSymbol,
        source: AppKey,
    },
}

/// Why nothing replaces an incompatible release.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Successor {
    None,
    /// This version would do, but only its owner can install it.
    NotStaged(Version),
    NotInstallable(ObstacleChain),
}

impl BlockCause {
    /// The changes that a data upgrade fails on, if that is the cause.
    pub fn losses(&self) -> &[Change] {
        match self {
            Self::DataLoss { losses, .. } | Self::TakeoverLoss { losses, .. } => losses,
            Self::Incompatible { .. }
            | Self::DoesNotCompile { .. }
            | Self::DeclaredTwice { .. }
            | Self::MovedTable { .. } => &[],
        }
    }
}
