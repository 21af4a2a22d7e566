//! Why a release cannot be installed, as data.

use crate::model::{AppKey, BcRelease, Country, Version};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    Preview,
    /// It is planned for this later day.
    NotShipped(jiff::civil::Date),
    /// It is not sold in this country.
    Country(Country),
    /// It needs this BC release.
    Floor(BcRelease),
    /// It is incompatible from this BC release.
    Incompatible(BcRelease),
    /// It is a hotfix, validated only before this BC release.
    PastWindow(BcRelease),
    /// It names Microsoft's Base Application, which a customised base app replaces here.
    BaseReplaced,
    Needs {
        app: AppKey,
        minimum: Version,
        shortfall: Shortfall,
    },
}

/// Why a dependency is not met.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Shortfall {
    /// No release is high enough.
    NoRelease,
    /// It is a PTE, an embed app or a DEV extension, which nothing installs for another app's sake.
    NotFetched,
    /// A release is high enough, and the chain's next link says what stops that one.
    NotInstallable,
}

/// A release and what stops it, then the dependency behind that and what stops it, and so on.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct ObstacleChain(pub Vec<Link>);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Link {
    pub app: AppKey,
    pub version: Version,
    pub obstacle: Obstacle,
}

impl ObstacleChain {
    pub fn first(&self) -> Option<Obstacle> {
        self.0.first().map(|link| link.obstacle)
    }
}
