//! Words for updates: why an app changes, what stops a release, what blocks an update, and the notes on a path.

use super::{codes, release_name, uses};
use crate::compat::Change;
use crate::model::text::{list, some_of};
use crate::model::{AppKey, BcRelease, Country, Environment, Explanation, Matrix};
use crate::plan::install::{Link, Obstacle, ObstacleChain, Shortfall};
use crate::plan::releases::MovedSymbol;
use crate::plan::updates::{BlockCause, Blocker, Cause, LeftOut, Note, Successor, UpdatePath};
use crate::plan::validation::NotInstalled;
use crate::uses::AlCode;

/// The word for it in JSON.
pub(super) fn cause_word(cause: Cause) -> &'static str {
    match cause {
        Cause::MajorUpdate => "major-update",
        Cause::MinorCadence => "minor-cadence",
        Cause::MicrosoftApp => "microsoft-app",
        Cause::Incompatible => "incompatible",
        Cause::Staged => "staged",
        Cause::NeededBy(_) => "dependency",
        Cause::DevRemoved => "dev-removed",
        Cause::LostDependency(_) => "lost-dependency",
        Cause::ManualInstall => "taken",
    }
}

/// A clause that follows "because".
pub(crate) fn cause(matrix: &Matrix, cause: Cause) -> String {
    match cause {
        Cause::MajorUpdate => "a major update installs the highest installable release".to_owned(),
        Cause::MinorCadence => "this environment updates its apps with every minor".to_owned(),
        Cause::MicrosoftApp => "Microsoft's apps are updated with every release".to_owned(),
        Cause::Incompatible => "the installed version is incompatible with this release".to_owned(),
        Cause::Staged => "it was staged for this update".to_owned(),
        Cause::NeededBy(app) => format!("{} needs it", matrix[app].name),
        Cause::DevRemoved => "no update keeps a DEV extension (its data stays)".to_owned(),
        Cause::LostDependency(app) => format!("it depends on {}, which is removed (its data stays)", matrix[app].name),
        Cause::ManualInstall => "someone takes the offer".to_owned(),
    }
}

/// "Stock 2.0.0.0 needs Core 2.0.0.0, and Core 2.0.0.0 is not available in DK".
pub(crate) fn obstacles(matrix: &Matrix, chain: &ObstacleChain) -> String {
    chain.0.iter().map(|each| link(matrix, each)).collect::<Vec<String>>().join(", and ")
}

fn link(matrix: &Matrix, link: &Link) -> String {
    let predicate = match link.obstacle {
        Obstacle::Preview => "is only a preview".to_owned(),
        Obstacle::Country(Country::ELSEWHERE) => "is available only in the countries that it lists".to_owned(),
        Obstacle::Country(country) => format!("is not available in {country}"),
        Obstacle::NotShipped(day) => format!("does not ship until {day}"),
        Obstacle::Floor(floor) => format!("needs BC {floor}"),
        Obstacle::Incompatible(from) => format!("is incompatible from BC {from}"),
        Obstacle::PastWindow(end) => format!("is a hotfix, assumed to be offered only before BC {end}"),
        Obstacle::BaseReplaced => "depends on Base Application, which a customised base app replaces here".to_owned(),
        Obstacle::Needs { app, minimum, shortfall } => {
            let why = match shortfall {
                Shortfall::NoRelease => ", which has no such release".to_owned(),
                Shortfall::NotFetched => format!(", {} that no update is assumed to install", matrix[app].scope.noun()),
                Shortfall::NotInstallable => String::new(),
            };
            format!("needs {}{why}", release_name(matrix, (app, minimum)))
        }
    };
    format!("{} {predicate}", release_name(matrix, (link.app, link.version)))
}

/// `Bin.Zone and Dock (AS0002 and AS0001)`.
fn lost(losses: &[Change]) -> String {
    let mut symbols: Vec<&str> = losses.iter().filter_map(|loss| loss.finding.symbol.as_deref()).collect();
    symbols.dedup();
    let codes: std::collections::BTreeSet<&str> = losses.iter().map(|loss| loss.finding.code).collect();
    format!("{} ({})", some_of(symbols, 3), list(codes))
}

/// The name of the app at the other end, or its id if the matrix does not list it.
pub(super) fn other_end(matrix: &Matrix, moved: &MovedSymbol) -> String {
    matrix
        .with_id_or_stand_in(moved.other_end)
        .map_or_else(|| moved.other_end.to_string(), |app| matrix[app].name.clone())
}

/// The word for it in JSON.
pub(super) fn block_word(cause: &BlockCause) -> &'static str {
    match cause {
        BlockCause::Incompatible { .. } => "incompatible",
        BlockCause::DataLoss { .. } | BlockCause::TakeoverLoss { .. } => "schema",
        BlockCause::DoesNotCompile { .. } | BlockCause::DeclaredTwice { .. } => "compile",
        BlockCause::MovedTable { .. } => "moved-table",
    }
}

/// Every blocker's chain of causes, as a sentence without its full stop.
pub(crate) fn blockers(matrix: &Matrix, blockers: &[Blocker]) -> String {
    let describe = |Blocker { app, cause }: &Blocker| {
        let name = &matrix[*app].name;
        match cause {
            BlockCause::Incompatible { version, from, successor } => {
                let successor = match successor {
                    Successor::None => "no higher release exists".to_owned(),
                    Successor::NotStaged(higher) => format!("{higher} would do but is not staged"),
                    Successor::NotInstallable(chain) => obstacles(matrix, chain),
                };
                format!("{name} {version} is incompatible from BC {from}, and {successor}")
            }
            BlockCause::DataLoss { from, to, losses } => {
                format!("{name} {from} to {to} breaks the stored data of {}", lost(losses))
            }
            BlockCause::TakeoverLoss { source, destination, losses } => {
                let (source, destination) = (release_name(matrix, *source), release_name(matrix, *destination));
                format!("the move from {source} to {destination} breaks the stored data of {}", lost(losses))
            }
            BlockCause::DoesNotCompile { version, faults } => {
                format!("{name} {version} does not compile, since {}", uses::clauses(faults))
            }
            BlockCause::DeclaredTwice { moved, destination } => {
                let code = if moved.field.is_some() { "AL0155" } else { "AL0264" };
                format!(
                    "{name} still declares {moved}, which its dependency {} has taken over ({code})",
                    matrix[*destination].name
                )
            }
            BlockCause::MovedTable { moved, source } => {
                let (source, destination) = (&matrix[*source].name, other_end(matrix, moved));
                format!(
                    "{name} uses {moved}, which {source} has moved to {destination}, and does not depend on {destination}"
                )
            }
        }
    };
    blockers.iter().map(describe).collect::<Vec<String>>().join("; ")
}

/// What to do about each blocker of the update to a release, as sentences.
pub(crate) fn remedy(matrix: &Matrix, blockers: &[Blocker], at: Option<BcRelease>) -> String {
    let then = at.map_or_else(|| "that release".to_owned(), |at| format!("BC {at}"));
    let advise = |Blocker { app, cause }: &Blocker| {
        let name = &matrix[*app].name;
        match cause {
            BlockCause::Incompatible { successor: Successor::NotStaged(version), .. } => {
                format!("Stage {name} {version} for the update to {then}.")
            }
            BlockCause::Incompatible { .. } => {
                format!("Publish a version of {name} that this environment can install on {then}, or uninstall it.")
            }
            BlockCause::DataLoss { to, .. } if matrix[*app].scope.is_global() => {
                format!(
                    "Publish a version of {name} above {to} that keeps this data; a global app cannot be force-synced."
                )
            }
            BlockCause::DataLoss { .. } => format!(
                "Stage a version of {name} that keeps this data, or stage it with force sync, which loses the data."
            ),
            BlockCause::TakeoverLoss { destination: (app, version), .. } => {
                format!("Publish a version of {} above {version} that keeps this data.", matrix[*app].name)
            }
            BlockCause::DoesNotCompile { faults, .. } => {
                let verb = if matrix[*app].scope.is_fetched_on_demand() { "Publish" } else { "Stage" };
                let reason =
                    faults.iter().find_map(uses::reason).map(|reason| format!(" {}.", reason.trim_end_matches('.')));
                format!("{verb} a version of {name} that compiles on {then}.{}", reason.unwrap_or_default())
            }
            BlockCause::DeclaredTwice { .. } => {
                format!("Install the version of {name} that gives it up with the same update.")
            }
            BlockCause::MovedTable { moved, .. } => {
                format!(
                    "Publish a version of {name} that depends on {}, and install it with the update.",
                    other_end(matrix, moved)
                )
            }
        }
    };
    let mut sentences: Vec<String> = blockers.iter().map(advise).collect();
    sentences.dedup();
    sentences.join(" ")
}

/// What becomes of a blocked environment, as a sentence.
pub(super) fn enforcement(matrix: &Matrix, environment: &Environment, path: &UpdatePath) -> String {
    let Some(day) = path.enforced_on(environment) else {
        return format!("It stays on BC {}: nothing is enforced on-premises.", path.last);
    };
    let apps = list(path.uninstalled_by_force(matrix).into_iter().map(|app| &matrix[app].name));
    let awaited: Option<Vec<jiff::civil::Date>> = path.blockers().iter().map(Blocker::awaited_day).collect();
    let outlook = match awaited.and_then(|days| days.into_iter().max()).filter(|last| *last <= day) {
        Some(last) => format!(" until the update is tried again, from {last}. If that fails too, enforcement"),
        None => ". Enforcement".to_owned(),
    };
    format!("It stays on BC {}{outlook}, due from {day}, uninstalls {apps} and keeps the data.", path.last)
}

fn left_out(matrix: &Matrix, why: &LeftOut) -> String {
    match why {
        LeftOut::NotAbove(installed) => format!("it is not above the installed {installed}"),
        LeftOut::NotInstalled => "a PTE can be staged only where it is installed already".to_owned(),
        LeftOut::NoSandbox => "a DEV extension can be published only to a sandbox".to_owned(),
        LeftOut::WrongScope => "only a PTE or an embed app can be staged".to_owned(),
        LeftOut::NotInstallable(chain) => obstacles(matrix, chain),
    }
}

/// A clause about a version, which it calls "it".
pub(super) fn not_installed(matrix: &Matrix, why: &NotInstalled) -> String {
    match why {
        NotInstalled::LeftOut { at, why } => format!("on BC {at}, {}", left_out(matrix, why)),
        NotInstalled::Fails(causes) => format!("installing it fails, since {}", blockers(matrix, causes)),
        NotInstalled::BlockedBefore(at) => format!("the update to BC {at} fails before that"),
    }
}

/// A note's code, the app that it is about, and its sentence.
pub(super) fn note(matrix: &Matrix, note: &Note) -> (Explanation, Option<AppKey>, String) {
    let name = |app: &AppKey| &matrix[*app].name;
    let (code, app, text) = match note {
        Note::StagedLeftOut { app, version, at, why } => {
            let why = left_out(matrix, why);
            (
                codes::STAGED_NOT_INSTALLABLE,
                Some(app),
                format!("The staged {} {version} is left out of the update to BC {at}: {why}.", name(app)),
            )
        }
        Note::InstallLeftOut { app, version, at, why } => (
            codes::STAGED_NOT_INSTALLABLE,
            Some(app),
            format!("{} {version} is not installed on BC {at}: {}.", name(app), left_out(matrix, why)),
        ),
        Note::StagedTwice { app, lower, higher, at } => (
            codes::ASSUMPTION,
            Some(app),
            format!(
                "{} {lower} and {higher} are both due with the update to BC {at}, which is assumed to install only {higher}.",
                name(app)
            ),
        ),
        Note::ForceSyncLosesData { app, from, to, losses } => (
            codes::FORCE_SYNC_LOSES_DATA,
            Some(app),
            format!("{} {from} to {to} is force-synced, and loses the stored data of {}.", name(app), lost(losses)),
        ),
        Note::WillBeRemoved { app, at, faults } => (
            codes::WILL_BE_REMOVED,
            Some(app),
            format!("{} is at risk from BC {at}, since {}.", name(app), uses::clauses(faults)),
        ),
        Note::FailsAlready { app, version, on, faults, .. } => (
            codes::FAILS_ALREADY,
            Some(app),
            format!("{} {version} does not compile today, on BC {on}, since {}.", name(app), uses::clauses(faults)),
        ),
        Note::MayClash { app, faults } => (
            *AlCode::MayClash.explanation(),
            Some(app),
            format!("{} may fail beside another app, since {}.", name(app), uses::clauses(faults)),
        ),
        Note::WillBeIncompatible { app, version, at } => (
            codes::WILL_BE_INCOMPATIBLE,
            Some(app),
            format!("{} {version} is incompatible on BC {at}, and no update before that replaces it.", name(app)),
        ),
        Note::PreviewOutsideSandbox { app, version } => (
            codes::PREVIEW_IN_PRODUCTION,
            Some(app),
            format!("It is no sandbox, and runs the preview {} {version}.", name(app)),
        ),
        Note::MoveIncomplete { source, moved, at, taken } => {
            let destination = moved.first().map(|first| other_end(matrix, first)).unwrap_or_default();
            let rest = match taken {
                Some(taken) => format!("the data is out of reach until {destination} takes it on BC {taken}"),
                None => format!("{destination} is not there to take the data"),
            };
            (
                codes::MOVE_INCOMPLETE,
                Some(source),
                format!("{} gives up {} on BC {at}, and {rest}.", name(source), some_of(moved, 3)),
            )
        }
        Note::TakenTooSoon { source, destination } => (
            codes::MOVE_TAKEN_TOO_SOON,
            Some(source),
            format!("{} arrives before {} lets go.", name(destination), name(source)),
        ),
        Note::JumpsPendingMove { source } => (
            codes::MOVE_JUMPS_PENDING,
            Some(source),
            format!("The update jumps over the pending-move release of {}.", name(source)),
        ),
        Note::BlockDependsOnSchedule { straight_to, blocked } => {
            let outcome = match blocked {
                Some((at, apps)) => format!("{} would block the update to BC {at}", list(apps.iter().map(name))),
                None => "nothing would block it".to_owned(),
            };
            (
                codes::DEPENDS_ON_SCHEDULE,
                None,
                format!("It is assumed to take every release. If it goes straight to BC {straight_to}, {outcome}."),
            )
        }
        Note::Unlisted { app, version } => (
            codes::NOT_CHECKED,
            Some(app),
            format!(
                "{} {version} is not in the matrix, so its dependencies, compatibility and schema are not checked.",
                name(app)
            ),
        ),
        Note::UnknownUse { app, source, moved } => (
            codes::NOT_CHECKED,
            Some(app),
            format!(
                "Whether {} uses {moved}, which {} moves out of its sight, is not checked.",
                name(app),
                name(source)
            ),
        ),
        Note::UnknownUpgrade { app, to } => (
            codes::NOT_CHECKED,
            Some(app),
            format!(
                "Whether its data survives installing {} {to} is not checked: the version that it replaces has no symbols.",
                name(app)
            ),
        ),
        Note::UnknownApps => (
            codes::NOT_CHECKED,
            None,
            "Which apps it has is unknown, so whether it can update is not checked.".to_owned(),
        ),
        Note::UnknownCountry => (
            codes::ASSUMPTION,
            None,
            "Its country is unknown, and is assumed to be in every release's list.".to_owned(),
        ),
        Note::UnknownDependency { app, on } => (
            codes::ASSUMPTION,
            Some(app),
            format!("{} depends on {on}, which is not in the matrix and is assumed to be there.", name(app)),
        ),
        Note::UnknownFloor { app, version } => (
            codes::ASSUMPTION,
            Some(app),
            format!("{} {version} has no `application`, and is assumed to run on any BC release.", name(app)),
        ),
        Note::ImpossibleNextUpdate(bc) => (
            codes::BAD_NEXT_UPDATE,
            None,
            format!("No online update can go to its next-update, {bc}, which is ignored."),
        ),
        Note::LacksDependency { app, needs, minimum } => (
            codes::DEPENDENCY_MISSING,
            Some(app),
            format!("{} needs {} {minimum} or higher, which is not among its apps.", name(app), name(needs)),
        ),
        Note::MustBeEmpty { app, to, tables } => (
            codes::TABLE_MUST_BE_EMPTY,
            Some(app),
            format!("{} {to} makes {} temporary, which fails unless it is empty.", name(app), lost(tables)),
        ),
        Note::StaleNextUpdate(bc) => (
            codes::ASSUMPTION,
            None,
            format!("Its next-update, {bc}, is not after the release that it runs, and is ignored."),
        ),
    };
    (code, app.copied(), text)
}
