//! Why a release cannot be installed, as data.

use crate::model::{AppKey, BcRelease, Country, Matrix, Version};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Preview,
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
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shortfall {
    /// No release is high enough.
    NoRelease,
    /// It is a PTE, an embed app or a DEV extension, which nothing installs for another app's sake.
    NotFetched,
    /// A release is high enough, and the chain's next link says what stops that one.
    NotInstallable,
}

/// A release and what stops it, then the dependency behind that and what stops it, and so on.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Chain(pub Vec<Link>);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link {
    pub app: AppKey,
    pub version: Version,
    pub obstacle: Obstacle,
}

impl Chain {
    pub fn first(&self) -> Option<Obstacle> {
        self.0.first().map(|link| link.obstacle)
    }

    /// "Stock 2.0.0.0 needs Core 2.0.0.0, and Core 2.0.0.0 is not available in DK".
    pub fn describe(&self, matrix: &Matrix) -> String {
        let clauses: Vec<String> = self.0.iter().map(|link| link.describe(matrix)).collect();
        clauses.join(", and ")
    }
}

impl Link {
    fn describe(&self, matrix: &Matrix) -> String {
        let predicate = match self.obstacle {
            Obstacle::Preview => "is only a preview".to_owned(),
            Obstacle::Country(Country::ELSEWHERE) => "is available only in the countries that it lists".to_owned(),
            Obstacle::Country(country) => format!("is not available in {country}"),
            Obstacle::Floor(floor) => format!("needs BC {floor}"),
            Obstacle::Incompatible(from) => format!("is incompatible from BC {from}"),
            Obstacle::PastWindow(end) => format!("is a hotfix for releases before BC {end}"),
            Obstacle::BaseReplaced => {
                "depends on Base Application, which a customised base app replaces here".to_owned()
            }
            Obstacle::Needs { app, minimum, shortfall } => {
                let needed = &matrix[app];
                let why = match shortfall {
                    Shortfall::NoRelease => ", which has no such release".to_owned(),
                    Shortfall::NotFetched => format!(", {} that no update installs", needed.scope.noun()),
                    Shortfall::NotInstallable => String::new(),
                };
                format!("needs {} {minimum}{why}", needed.name)
            }
        };
        format!("{} {} {predicate}", matrix[self.app].name, self.version)
    }
}
