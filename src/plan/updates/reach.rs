//! Whether and how an environment gets one release.

use jiff::civil::Date;
use serde::Serialize;

use super::path::UpdatePath;
use crate::model::{AppKey, BcRelease, Environment, Release, Version, display_as_serialized};
use crate::plan::install::{ObstacleChain, Resolver, unavailability};

/// How an environment comes by a release, best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reach {
    /// An update on its path installs the release.
    Automatic,
    /// The admin center offers the release, and someone must click.
    Offered,
    /// It can be installed through the API, but a higher release is offered instead.
    ApiOnly,
    /// It cannot be installed at any stop.
    Never,
}

display_as_serialized!(Reach);

/// A reach with its reason.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum ReachReason {
    Automatic {
        at: BcRelease,
    },
    Offered {
        at: BcRelease,
    },
    ApiOnly {
        at: BcRelease,
        instead: Version,
    },
    AlreadyPast {
        runs: Version,
    },
    /// By the first release that could run it, an update has installed something higher.
    Overtaken {
        at: BcRelease,
        by: Version,
    },
    BlockedBefore {
        at: BcRelease,
    },
    BeyondHorizon {
        floor: BcRelease,
    },
    /// An update removes the app first.
    Removed,
    NotInstallable {
        at: BcRelease,
        obstacles: ObstacleChain,
    },
}

/// What an environment's path makes of a release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Prospect {
    pub reason: ReachReason,
    /// The first stop at which someone could install it by hand.
    pub first_chance: Option<BcRelease>,
}

/// For an environment that has the app.
pub(crate) fn prospect(
    resolver: &mut Resolver<'_>,
    environment: &Environment,
    path: &UpdatePath,
    (app, release): (AppKey, &Release),
    today: Date,
) -> Prospect {
    let runs = environment.apps.get(app).unwrap_or_default();
    if runs >= release.version {
        return Prospect { reason: ReachReason::AlreadyPast { runs }, first_chance: None };
    }
    let listed = &resolver.matrix()[app];
    let (mut first_chance, mut by_hand) = (None, None);
    for bc in path.releases() {
        let installed = path.apps_on(bc);
        if installed.get(app).is_none_or(|runs| runs >= release.version) {
            break;
        }
        let leaves_before = |ships_on: Date| {
            path.releases().find(|next| *next > bc).is_some_and(|next| (today..ships_on).contains(&path.day_of(next)))
        };
        if unavailability(listed, release, bc, environment.country).is_some()
            || release.ships_on().is_some_and(leaves_before)
        {
            continue;
        }
        resolver.enter(bc, environment.country, installed);
        if !resolver.is_installable(app, release) {
            continue;
        }
        first_chance.get_or_insert(bc);
        match resolver.highest_installable(app).filter(|highest| highest.version > release.version) {
            Some(higher) => _ = by_hand.get_or_insert(ReachReason::ApiOnly { at: bc, instead: higher.version }),
            None => {
                by_hand = Some(ReachReason::Offered { at: bc });
                break;
            }
        }
    }
    let installs = path.updates.iter().find(|stop| stop.apps.get(app) == Some(release.version));
    let reason = installs.map(|stop| ReachReason::Automatic { at: stop.bc }).or(by_hand);
    Prospect { reason: reason.unwrap_or_else(|| why_never(resolver, environment, path, app, release)), first_chance }
}

fn why_never(
    resolver: &mut Resolver<'_>,
    environment: &Environment,
    path: &UpdatePath,
    app: AppKey,
    release: &Release,
) -> ReachReason {
    let floor = resolver.matrix()[app].floor(release);
    let is_sold = release.is_sold_in(environment.country);
    let Some(at) = path.releases().find(|bc| *bc >= floor || !is_sold) else {
        return path.blocked_at().map_or(ReachReason::BeyondHorizon { floor }, |at| ReachReason::BlockedBefore { at });
    };
    let installed = path.apps_on(at);
    resolver.enter(at, environment.country, installed);
    resolver.on(path.day_of(at));
    match (installed.get(app).filter(|runs| *runs > release.version), resolver.explain(app, release)) {
        (Some(by), _) => ReachReason::Overtaken { at, by },
        (None, Some(obstacles)) => ReachReason::NotInstallable { at, obstacles },
        // Installable and not overtaken: an earlier update has removed the app.
        (None, None) => ReachReason::Removed,
    }
}

impl ReachReason {
    pub fn reach(&self) -> Reach {
        match self {
            Self::Automatic { .. } => Reach::Automatic,
            Self::Offered { .. } => Reach::Offered,
            Self::ApiOnly { .. } => Reach::ApiOnly,
            _ => Reach::Never,
        }
    }

    /// The BC release on which it first gets, or can get, the release.
    pub fn at(&self) -> Option<BcRelease> {
        match self {
            Self::Automatic { at } | Self::Offered { at } | Self::ApiOnly { at, .. } => Some(*at),
            _ => None,
        }
    }
}
