//! What an environment, or a new installation, is offered and what it is not.

use super::catalog::Catalog;
use super::resolver::Resolver;
use super::route::Stop;
use crate::model::{AppKey, Environment, Matrix, Version};

/// How an app stands at one stop, where something higher exists.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Standing {
    /// The highest installable version, if that is above the installed one.
    pub offered: Option<Version>,
    /// Why the nearest version above that cannot be installed, as a clause.
    pub held_back: Option<String>,
}

pub(crate) fn standings(matrix: &Matrix, environment: &Environment, stop: &Stop) -> Vec<(AppKey, Standing)> {
    let catalog = Catalog::new(matrix);
    let mut resolver = Resolver::new(&catalog);
    resolver.enter(stop.bc, environment.country, &stop.apps);
    let standing = |(app, runs): (AppKey, Version)| {
        let offered =
            resolver.highest_installable(app).map(|release| release.version).filter(|version| *version > runs);
        let nearest = resolver.nearest_above(app, offered.unwrap_or(runs));
        let held_back = nearest.and_then(|release| resolver.explain(app, release)).map(|chain| chain.describe(matrix));
        (app, Standing { offered, held_back })
    };
    stop.apps.iter().map(standing).collect()
}
