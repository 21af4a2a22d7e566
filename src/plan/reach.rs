//! Whether and how an environment gets one release.

use serde::Serialize;

use super::catalog::unavailability;
use super::obstacle::{Chain, Obstacle};
use super::resolver::Resolver;
use super::route::Route;
use super::walk::releases_walked;
use crate::model::{AppKey, BcRelease, Environment, EnvironmentType, Matrix, Release, Version};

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

impl Reach {
    pub(crate) const ALL: [Self; 4] = [Self::Automatic, Self::Offered, Self::ApiOnly, Self::Never];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Offered => "offered",
            Self::ApiOnly => "api-only",
            Self::Never => "never",
        }
    }
}

impl std::fmt::Display for Reach {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.word())
    }
}

/// A reach with its reason.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Access {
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
        chain: Chain,
    },
}

/// What an environment's route makes of a release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Prospect {
    pub access: Access,
    /// The first stop at which someone could install it by hand.
    pub first_chance: Option<BcRelease>,
}

/// `None` if the environment does not have the app.
pub(super) fn prospect(
    resolver: &mut Resolver<'_>,
    environment: &Environment,
    route: &Route,
    app: AppKey,
    release: &Release,
) -> Option<Prospect> {
    let runs = environment.apps.get(app)?;
    if runs >= release.version {
        return Some(Prospect { access: Access::AlreadyPast { runs }, first_chance: None });
    }
    let listed = &resolver.matrix()[app];
    let (mut first_chance, mut by_hand) = (None, None);
    for bc in releases_walked(environment, route) {
        let installed = route.apps_on(bc);
        if installed.get(app).is_none_or(|runs| runs >= release.version) {
            break;
        }
        if unavailability(listed, release, bc, environment.country).is_some() {
            continue;
        }
        resolver.enter(bc, environment.country, installed);
        if !resolver.is_installable(app, release) {
            continue;
        }
        first_chance.get_or_insert(bc);
        match resolver.highest_installable(app).filter(|highest| highest.version > release.version) {
            Some(higher) => _ = by_hand.get_or_insert(Access::ApiOnly { at: bc, instead: higher.version }),
            None => {
                by_hand = Some(Access::Offered { at: bc });
                break;
            }
        }
    }
    let installs = route.updates.iter().find(|stop| stop.apps.get(app) == Some(release.version));
    let access = installs.map(|stop| Access::Automatic { at: stop.bc }).or(by_hand);
    Some(Prospect {
        access: access.unwrap_or_else(|| why_never(resolver, environment, route, app, release)),
        first_chance,
    })
}

fn why_never(
    resolver: &mut Resolver<'_>,
    environment: &Environment,
    route: &Route,
    app: AppKey,
    release: &Release,
) -> Access {
    let floor = resolver.matrix()[app].floor(release);
    let is_sold = release.is_sold_in(environment.country);
    let Some(at) = releases_walked(environment, route).find(|bc| *bc >= floor || !is_sold) else {
        return route.blocked_at().map_or(Access::BeyondHorizon { floor }, |at| Access::BlockedBefore { at });
    };
    let installed = route.apps_on(at);
    resolver.enter(at, environment.country, installed);
    match (installed.get(app).filter(|runs| *runs > release.version), resolver.explain(app, release)) {
        (Some(by), _) => Access::Overtaken { at, by },
        (None, Some(chain)) => Access::NotInstallable { at, chain },
        // Installable and not overtaken: an earlier update has removed the app.
        (None, None) => Access::Removed,
    }
}

impl Access {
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

    /// The kind of reason behind a "never", in a few words.
    pub fn never_because(&self) -> Option<&'static str> {
        Some(match self {
            Self::Automatic { .. } | Self::Offered { .. } | Self::ApiOnly { .. } => return None,
            Self::AlreadyPast { .. } | Self::Overtaken { .. } => "already past it",
            Self::BlockedBefore { .. } => "blocked before it",
            Self::BeyondHorizon { .. } => "BC release",
            Self::Removed => "app removed",
            Self::NotInstallable { chain, .. } => match chain.first() {
                Some(Obstacle::Country(_)) => "country",
                Some(Obstacle::Needs { .. } | Obstacle::BaseReplaced) => "dependency",
                _ => "BC release",
            },
        })
    }

    /// The reason, as a clause about the release, which it calls "it".
    pub fn describe(&self, matrix: &Matrix, environment: &Environment, app: AppKey) -> String {
        let when = |at: &BcRelease| if *at == environment.bc { "today".to_owned() } else { format!("from BC {at}") };
        let is_on_premises = environment.kind == EnvironmentType::OnPremises;
        match self {
            Self::Automatic { at } if is_on_premises => format!("on the path to take, with the upgrade to BC {at}"),
            Self::Automatic { at } => format!("the update to BC {at} installs it"),
            Self::Offered { at } if is_on_premises || !matrix[app].scope.is_fetched_on_demand() => {
                format!("it can be installed {}, and someone must do it", when(at))
            }
            Self::Offered { at } => format!("the admin center offers it {}, and someone must click", when(at)),
            Self::ApiOnly { at, instead } => {
                format!("it can be installed {}, but {instead} is offered instead", when(at))
            }
            Self::AlreadyPast { runs } => format!("already past it: runs {runs}"),
            Self::Overtaken { at, by } => format!("already past it by BC {at}, where an update installs {by}"),
            Self::BlockedBefore { at } => format!("blocked before it, at the update to BC {at}"),
            Self::BeyondHorizon { floor } => format!("it needs BC release {floor}, which is beyond the horizon"),
            Self::Removed => "an update removes the app before it can be installed".to_owned(),
            Self::NotInstallable { at, chain } => {
                format!("{}: on BC {at}, {}", self.never_because().unwrap_or_default(), chain.describe(matrix))
            }
        }
    }
}
