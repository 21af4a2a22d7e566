//! What an environment could install by hand, and what it could not.

use super::availability::Availability;
use super::obstacle::ObstacleChain;
use super::resolver::Resolver;
use crate::model::{AppKey, BcRelease, Country, Installed, Matrix, Version};

/// What lies above one installed app.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct AvailableUpdate {
    pub app: AppKey,
    /// The highest installable version, if that is above the installed one.
    pub offered: Option<Version>,
    /// Why the nearest version above that cannot be installed.
    pub held_back: Option<ObstacleChain>,
}

pub(crate) fn available_updates(
    matrix: &Matrix,
    bc: BcRelease,
    country: Option<Country>,
    installed: &Installed,
) -> Vec<AvailableUpdate> {
    let availability = Availability::new(matrix);
    let mut resolver = Resolver::new(&availability);
    resolver.enter(bc, country, installed);
    let update = |(app, runs): (AppKey, Version)| {
        let offered =
            resolver.highest_installable(app).map(|release| release.version).filter(|version| *version > runs);
        let nearest = resolver.nearest_above(app, offered.unwrap_or(runs));
        AvailableUpdate { app, offered, held_back: nearest.and_then(|release| resolver.explain(app, release)) }
    };
    installed.iter().map(update).collect()
}
