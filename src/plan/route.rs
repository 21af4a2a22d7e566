//! An environment's path through the BC releases, with the reason for each step as data.

use std::sync::Arc;

use jiff::civil::Date;
use serde::Serialize;

use super::obstacle::Chain;
use crate::model::text::{list, some_of};
use crate::model::{AppKey, BcRelease, Environment, EnvironmentType, Finding, Installed, Matrix, Version};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Route {
    pub today: Stop,
    /// Each major, and each minor that changes an app.
    pub updates: Vec<Stop>,
    /// The last release that it reaches, whether or not that is among `updates`.
    pub last: BcRelease,
    pub blocked: Option<Box<Blocked>>,
    pub notes: Vec<Note>,
    /// Whether an app changes version on it with no symbols to show that the data survives.
    pub has_unchecked_step: bool,
}

/// An environment after the update to one BC release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Stop {
    pub bc: BcRelease,
    /// The release that it updated from.
    pub comes_from: BcRelease,
    pub apps: Installed,
    /// The apps that this update installed, raised or removed.
    pub changes: Vec<(AppKey, Cause)>,
}

/// Where a plan first changes an environment's version of an app.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Parting {
    pub at: BcRelease,
    pub before: Option<Version>,
    pub after: Option<Version>,
}

/// Why an app changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    MajorUpdate,
    MinorCadence,
    MicrosoftApp,
    Incompatible,
    Staged,
    NeededBy(AppKey),
    DevRemoved,
    /// It depended on this app, which the update removed.
    LostDependency(AppKey),
    /// Someone took the offer in the admin center.
    Taken,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Blocked {
    pub app: AppKey,
    pub cause: BlockCause,
    /// What the failed update would have made of the environment.
    pub attempt: Stop,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum BlockCause {
    Incompatible {
        version: Version,
        from: BcRelease,
        successor: Successor,
    },
    Schema {
        from: Version,
        to: Version,
        breaks: Arc<[Finding]>,
    },
    /// The app uses a table that `source` has given to an app which it cannot see.
    MovedTable {
        moved: String,
        source: AppKey,
        destination: String,
    },
}

/// Why nothing replaces an incompatible release.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Successor {
    None,
    /// This version would do, but only its owner can install it.
    NotStaged(Version),
    NotInstallable(Chain),
}

/// Something that a path left out or had to assume.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Note {
    StagedLeftOut {
        app: AppKey,
        version: Version,
        at: BcRelease,
        why: LeftOut,
    },
    /// The matrix does not list this installed or staged version.
    Unlisted {
        app: AppKey,
        version: Version,
    },
    UnknownCountry,
    UnknownDependency {
        app: AppKey,
        on: Arc<str>,
    },
    /// `next-update` is not after the release that it runs.
    StaleNextUpdate(BcRelease),
    /// Whether `app` uses a table or field that `source` has given up cannot be seen.
    UnknownUse {
        app: AppKey,
        source: AppKey,
        moved: String,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum LeftOut {
    NotAbove(Version),
    /// The service updates apps of its scope by itself.
    WrongScope,
    NotInstallable(Chain),
}

impl Route {
    /// Today, then each update.
    pub fn stops(&self) -> impl DoubleEndedIterator<Item = &Stop> + Clone {
        std::iter::once(&self.today).chain(&self.updates)
    }

    /// Each update with the stop before it.
    pub fn steps(&self) -> impl Iterator<Item = (&Stop, &Stop)> {
        self.stops().zip(&self.updates)
    }

    pub fn end(&self) -> &Stop {
        self.updates.last().unwrap_or(&self.today)
    }

    /// The apps after the update to a release that it reaches.
    pub fn apps_on(&self, bc: BcRelease) -> &Installed {
        &self.updates.iter().rfind(|stop| stop.bc <= bc).unwrap_or(&self.today).apps
    }

    /// The first stop with at least this version of an app.
    pub fn first_with(&self, app: AppKey, minimum: Version) -> Option<&Stop> {
        self.stops().find(|stop| stop.apps.get(app) >= Some(minimum))
    }

    /// Whether it has an app today, or an update brings it or tries to.
    pub fn ever_has(&self, app: AppKey) -> bool {
        self.stops()
            .chain(self.blocked.as_ref().map(|blocked| &blocked.attempt))
            .any(|stop| stop.apps.get(app).is_some())
    }

    pub fn passes_through(&self, app: AppKey, version: Version) -> bool {
        self.stops().any(|stop| stop.apps.get(app) == Some(version))
    }

    /// The first BC release on which a later route of the same environment has another version of an app.
    pub fn parting(&self, later: &Self, app: AppKey) -> Option<Parting> {
        let stops =
            self.updates.iter().chain(&later.updates).map(|stop| stop.bc).filter(|bc| *bc <= self.last.min(later.last));
        let at = stops.filter(|bc| self.apps_on(*bc).get(app) != later.apps_on(*bc).get(app)).min()?;
        Some(Parting { at, before: self.apps_on(at).get(app), after: later.apps_on(at).get(app) })
    }

    pub fn blocked_at(&self) -> Option<BcRelease> {
        self.blocked.as_ref().map(|blocked| blocked.attempt.bc)
    }

    /// Whether it is blocked where another route of the same environment still goes on.
    pub fn is_blocked_sooner_than(&self, other: &Self) -> bool {
        self.blocked_at().is_some_and(|at| other.blocked_at().is_none_or(|later| at < later))
    }

    /// The day on which a blocked online environment is updated by force. Only majors are enforced.
    pub fn enforced_on(&self, environment: &Environment) -> Option<Date> {
        let is_enforced = self.blocked.is_some() && environment.kind != EnvironmentType::OnPremises;
        is_enforced.then(|| self.last.next_major().enforced_on())
    }

    /// Sorts the first to be enforced first, then the other blocked environments, then the rest.
    pub fn urgency(&self, environment: &Environment) -> (bool, Date) {
        (self.blocked.is_none(), self.enforced_on(environment).unwrap_or(Date::MAX))
    }

    /// The blocking app and everything that depends on it, which enforcement uninstalls.
    pub fn uninstalled_by_force(&self, matrix: &Matrix) -> Vec<AppKey> {
        let installed = &self.end().apps;
        let mut gone: Vec<AppKey> = self.blocked.iter().map(|blocked| blocked.app).collect();
        while let Some((app, _)) = dependent_of(matrix, installed, &gone, |_| true) {
            gone.push(app);
        }
        gone
    }

    /// What becomes of a blocked environment, as a sentence.
    pub fn enforcement(&self, matrix: &Matrix, environment: &Environment) -> String {
        let Some(day) = self.enforced_on(environment) else {
            return format!("It stays on BC {}: nothing is enforced on-premises.", self.last);
        };
        let apps = list(self.uninstalled_by_force(matrix).into_iter().map(|app| &matrix[app].name));
        format!("It stays on BC {}. Enforcement, due from {day}, uninstalls {apps} and keeps the data.", self.last)
    }

    pub(super) fn note(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

impl Stop {
    /// The day on which the update that leads here is enforced. Only majors are, and only online.
    pub fn enforced_on(&self, environment: &Environment) -> Option<Date> {
        let is_enforced = self.bc.major() != self.comes_from.major() && environment.kind != EnvironmentType::OnPremises;
        is_enforced.then(|| self.comes_from.next_major().enforced_on())
    }
}

/// An installed app outside `gone` that depends on one inside it, and that one.
pub(super) fn dependent_of(
    matrix: &Matrix,
    installed: &Installed,
    gone: &[AppKey],
    counts: impl Fn(AppKey) -> bool,
) -> Option<(AppKey, AppKey)> {
    installed.iter().filter(|(app, _)| !gone.contains(app) && counts(*app)).find_map(|(app, version)| {
        let mut dependencies = matrix[app].release(version)?.known_dependencies();
        dependencies.find(|(needed, _)| gone.contains(needed)).map(|(needed, _)| (app, needed))
    })
}

impl Cause {
    /// The word for it in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::MajorUpdate => "major-update",
            Self::MinorCadence => "minor-cadence",
            Self::MicrosoftApp => "microsoft-app",
            Self::Incompatible => "incompatible",
            Self::Staged => "staged",
            Self::NeededBy(_) => "dependency",
            Self::DevRemoved => "dev-removed",
            Self::LostDependency(_) => "lost-dependency",
            Self::Taken => "taken",
        }
    }

    /// A clause that follows "because".
    pub fn describe(self, matrix: &Matrix) -> String {
        match self {
            Self::MajorUpdate => "a major update installs the highest installable release".to_owned(),
            Self::MinorCadence => "this environment updates its apps with every minor".to_owned(),
            Self::MicrosoftApp => "Microsoft's apps are updated with every release".to_owned(),
            Self::Incompatible => "the installed version is incompatible with this release".to_owned(),
            Self::Staged => "it was staged for this update".to_owned(),
            Self::NeededBy(app) => format!("{} needs it", matrix[app].name),
            Self::DevRemoved => "no update keeps a DEV extension (its data stays)".to_owned(),
            Self::LostDependency(app) => {
                format!("it depends on {}, which is removed (its data stays)", matrix[app].name)
            }
            Self::Taken => "someone takes the offer".to_owned(),
        }
    }
}

impl Serialize for Cause {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.key())
    }
}

impl Blocked {
    /// The chain of causes, as a sentence without its full stop.
    pub fn describe(&self, matrix: &Matrix) -> String {
        let name = &matrix[self.app].name;
        match &self.cause {
            BlockCause::Incompatible { version, from, successor } => {
                let successor = match successor {
                    Successor::None => "no higher release exists".to_owned(),
                    Successor::NotStaged(higher) => format!("{higher} would do but is not staged"),
                    Successor::NotInstallable(chain) => chain.describe(matrix),
                };
                format!("{name} {version} is incompatible from BC {from}, and {successor}")
            }
            BlockCause::Schema { from, to, breaks } => {
                let mut symbols: Vec<&str> = breaks.iter().filter_map(|finding| finding.symbol.as_deref()).collect();
                symbols.dedup();
                let mut codes: Vec<&str> = breaks.iter().map(|finding| finding.code).collect();
                codes.dedup();
                format!("{name} {from} to {to} breaks the stored data of {} ({})", some_of(symbols, 3), list(codes))
            }
            BlockCause::MovedTable { moved, source, destination } => format!(
                "{name} uses {moved}, which {} has moved to {destination}, and does not depend on {destination}",
                matrix[*source].name
            ),
        }
    }

    /// What to do about it, as a sentence.
    pub fn remedy(&self, matrix: &Matrix) -> String {
        let (app, at) = (&matrix[self.app], self.attempt.bc);
        let name = &app.name;
        match &self.cause {
            BlockCause::Incompatible { successor: Successor::NotStaged(version), .. } => {
                format!("Stage {name} {version} for the update to BC {at}.")
            }
            BlockCause::Incompatible { .. } => {
                format!("Publish a version of {name} that this environment can install on BC {at}, or uninstall it.")
            }
            BlockCause::Schema { to, .. } if app.scope.is_global() => {
                format!(
                    "Publish a version of {name} above {to} that keeps this data; a global app cannot be force-synced."
                )
            }
            BlockCause::Schema { .. } => {
                format!("Stage a version of {name} that keeps this data, or force sync it, which loses the data.")
            }
            BlockCause::MovedTable { destination, .. } => {
                format!("Publish a version of {name} that depends on {destination}, and install it with the update.")
            }
        }
    }
}

impl Note {
    pub fn is_unchecked(&self) -> bool {
        matches!(self, Self::Unlisted { .. } | Self::UnknownUse { .. })
    }

    pub fn describe(&self, matrix: &Matrix) -> String {
        let name = |app: &AppKey| &matrix[*app].name;
        match self {
            Self::StagedLeftOut { app, version, at, why } => {
                let why = match why {
                    LeftOut::NotAbove(installed) => format!("it is not above the installed {installed}"),
                    LeftOut::WrongScope => format!("{} cannot be staged", matrix[*app].scope.noun()),
                    LeftOut::NotInstallable(chain) => chain.describe(matrix),
                };
                format!("The staged {} {version} is left out of the update to BC {at}: {why}.", name(app))
            }
            Self::Unlisted { app, version } => format!(
                "{} {version} is not in the matrix, so its dependencies, compatibility and schema are not checked.",
                name(app)
            ),
            Self::UnknownCountry => "Its country is unknown, and is assumed to be in every release's list.".to_owned(),
            Self::UnknownDependency { app, on } => {
                format!("{} depends on {on}, which is not in the matrix and is assumed to be there.", name(app))
            }
            Self::StaleNextUpdate(bc) => {
                format!("Its next-update, {bc}, is not after the release that it runs, and is ignored.")
            }
            Self::UnknownUse { app, source, moved } => format!(
                "Whether {} uses {moved}, which {} moves out of its sight, is not checked.",
                name(app),
                name(source)
            ),
        }
    }
}
