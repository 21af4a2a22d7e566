//! Everything that can be found about a release, and what each does to its verdict.

use std::sync::Arc;

use jiff::civil::Date;
use uuid::Uuid;

use super::movable::Refused;
use super::moves::Meeting;
use super::verdict::{Unchecked, Weight};
use crate::compat::Change;
use crate::disk::FileError;
use crate::model::{AppKey, BcRelease, Country, Location, Needed, Runtime, Version};
use crate::plan::install::ObstacleChain;
use crate::plan::releases::{MissingSymbols, MovedSymbol};
use crate::plan::updates::{Blocker, LeftOut};
use crate::project::Gap;
use crate::uses::{AlCode, Fault, Report};

/// A problem, and the version that it is about. That may be a baseline of the release that is being validated.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ReleaseDiagnostic {
    pub app: AppKey,
    pub version: Version,
    pub problem: Problem,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Problem {
    // The manifest.
    NoApplication,
    RuntimeTooNew {
        application: BcRelease,
        runtime: Runtime,
    },
    DependsOnTenantApp(AppKey),
    /// It names this one of Microsoft's base apps.
    DependsOnBaseApp(&'static str),
    RenamedTooEarly {
        part: IdentityPart,
        old: String,
        new: String,
    },
    BadSubstitute(SubstituteFault),

    // Apps that share an id or a name.
    PteSharesId {
        global: AppKey,
    },
    DevSharesId {
        global: AppKey,
    },
    SharesVersions {
        global: AppKey,
        versions: Vec<Version>,
    },
    IdChanged(Vec<AppKey>),

    // The act of submitting.
    VersionExists,
    /// It replaces nothing: this version is installed, and it is not above that.
    VersionNotHigher(Version),
    ApplicationNamesBuild(Version),
    FloorInFuture {
        floor: BcRelease,
        current: BcRelease,
        possible_from: Date,
    },
    /// No countries stands for those that no other market names.
    Hidden {
        by: Version,
        countries: Vec<Country>,
        is_only_market: bool,
    },
    KeepOfferVersion(Version),
    NotValidatedByMicrosoft,
    /// This higher version could be the real next one, and its manifest was not read.
    UnknownFloor {
        higher: Version,
        cause: String,
    },
    /// This higher version names no floor, and is taken to run on any BC release.
    AssumedFloor {
        higher: Version,
    },
    UnlistedDependency(Arc<str>),

    // What a step was given.
    WrongApp {
        found: Uuid,
    },
    ManifestDiffers {
        key: ManifestKey,
        said: Option<Version>,
        simulated: Version,
    },
    Sketched {
        base: Version,
        edits: usize,
    },
    RestsOnRejectedStep,

    // Dependencies.
    /// No countries stands for a release that is not sold by country.
    DependencyNotFound {
        bc: BcRelease,
        countries: Vec<Country>,
        obstacles: ObstacleChain,
    },
    DependencyCycle(Vec<(AppKey, Version)>),

    // Baselines.
    NoSymbols(MissingSymbols),
    /// An environment that installs it may have apps which the matrix does not list.
    InstalledAppsUnknown,
    /// All of an app's versions without a source, for one warning instead of many.
    AppWithoutSymbols(Vec<Version>),
    UnreadFile(FileError),
    SourceIsOtherVersion {
        said: Version,
        is_baseline: bool,
    },
    BreakingChange {
        old: Version,
        new: Version,
        change: Change,
        ruling: Ruling,
    },
    /// Whether this installed app uses what changes from `old` is not known.
    UseNotChecked {
        old: Version,
        user: AppKey,
    },

    // Moves.
    MoveBefore26 {
        floor: BcRelease,
    },
    PteInMove(AppKey),
    CannotMove(Refused),
    EndsDisagree {
        meeting: Meeting,
        change: Change,
    },
    NotTakenOver {
        meeting: Meeting,
        moved: Vec<MovedSymbol>,
    },
    SourceNotAtHand(Uuid),
    DestinationNotAtHand(Uuid),
    MoveFound {
        source: AppKey,
        moved: Vec<MovedSymbol>,
    },

    // Planning a move.
    NewApp(Uuid),
    NoIds(Vec<AppKey>),
    /// It builds on a release with this higher floor.
    FloorLowered {
        built_for: BcRelease,
        floor: BcRelease,
    },
    CannotExtend {
        table: String,
        destination: AppKey,
    },
    /// As `CannotExtend`, where a later release of the destination can still gain the dependency.
    CannotExtendYet {
        table: String,
        destination: AppKey,
    },
    /// What moves needs objects of an app that depends on the destination.
    NeedsDependent {
        objects: Vec<String>,
        owner: AppKey,
        destination: AppKey,
    },
    /// This dependency of the source's has no symbols, and may declare what does not resolve in what moves.
    MayBeNeeded(Needed),
    /// This name resolved in the source, and does not where it has gone.
    LostInMove {
        name: String,
        code: AlCode,
        location: Location,
    },
    /// The code that stays and the code that moves each have one of their own now.
    VariableCopied {
        holder: String,
        variable: String,
    },
    /// The source's permission sets no longer cover what has moved, and this one does.
    NewPermissionSet(String),
    /// A name that may mean a field or procedure which the move puts out of its sight.
    UseGuessed {
        name: String,
        table: String,
        location: Location,
    },
    /// External business events by name, which become another app's.
    ExternalEventsLeave(Vec<String>),
    MoveIsFinal,

    // Other steps.
    CannotWrite(Gap),
    /// The update to this release fails before the one that would install the version.
    NotTried(BcRelease),
    /// This app has the id that a new one asks for.
    IdTaken(AppKey),
    /// It builds on a release that is incompatible from there, and is taken to mend that.
    AssumedCompatible(BcRelease),
    /// It was validated with this release of an earlier step, which ships only on this later day.
    BeforeEarlierStep((AppKey, Version), jiff::civil::Date),
    CannotInstall {
        /// They are past it already, and the step does something for others.
        is_harmless: bool,
        why: NotInstalled,
        environments: Vec<usize>,
    },
    /// A rename is in a version that is not above this one.
    RenameNotHighest(Version),
    /// This app of another publisher's still has the old name in its `app.json`.
    OthersMustFollow(AppKey),
    NoDataFollows(AppKey),
    SameIdentityAsPte(AppKey),
    NoAppSourceId(u32),
    DependsOnPte {
        dependent: AppKey,
        pte: AppKey,
    },
    OldIdInCode {
        id: u32,
        location: Location,
    },

    // What the code uses.
    /// No countries stands for all that it is validated for.
    DoesNotCompile {
        fault: Box<Fault>,
        bc: BcRelease,
        /// The last BC release of its window on which anything fails.
        through: BcRelease,
        countries: Vec<Country>,
    },
    BreaksInstalledApp {
        user: AppKey,
        fault: Box<Fault>,
    },
    /// The majors of its window that lack them.
    NoMicrosoftSymbols(Vec<u32>),
    /// Some of its names resolve nowhere, and may be in an app whose symbols are not at hand.
    Unresolved(Arc<Report>),
    /// Some of its code is nested too deeply to be checked.
    TooDeep(Location),
    /// Its controls or data items have the names of another installed app's.
    MayClash(Box<Fault>),
    /// The first source, among those of the apps that it uses, that is listed and cannot be read.
    DependencyUnreadable(FileError),
    /// An import could not read a place that may hold one of its baselines.
    ReleaseMayBeMissing(FileError),
}

/// Why an environment does not install or stage a version.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum NotInstalled {
    LeftOut {
        at: BcRelease,
        why: LeftOut,
    },
    Fails(Vec<Blocker>),
    /// It is to wait for a BC release, and this earlier update fails.
    BlockedBefore(BcRelease),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdentityPart {
    Name,
    Publisher,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ManifestKey {
    Version,
    Application,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SubstituteFault {
    DoesNotPropagate,
    HasMicrosoftsId,
    Renamed,
    NoCustomisedBase,
    NotABaseVersion,
    PublishedAsMicrosoft,
}

/// What a breaking change means for the kind of app that it is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ruling {
    AsTheAnalyzer,
    /// The analyzer calls it an error, and nothing rejects this app for it.
    Tolerated,
    LosesData,
    ForceSynced,
}

impl Problem {
    pub fn weight(&self) -> Weight {
        use Problem::*;
        match self {
            BreakingChange { change, ruling: Ruling::AsTheAnalyzer, .. } | EndsDisagree { change, .. } => {
                Weight::of_rule(change.rule)
            }
            BreakingChange { ruling: Ruling::Tolerated | Ruling::ForceSynced, .. }
            | DependsOnBaseApp(_)
            | BadSubstitute(SubstituteFault::PublishedAsMicrosoft)
            | DevSharesId { .. }
            | IdChanged(_)
            | ApplicationNamesBuild(_)
            | Hidden { .. }
            | ManifestDiffers { key: ManifestKey::Application, .. }
            | SourceIsOtherVersion { is_baseline: false, .. }
            | CannotExtendYet { .. }
            | VariableCopied { .. }
            | MayClash(_)
            | Unresolved(_)
            | NewPermissionSet(_)
            | ExternalEventsLeave(_)
            | NoDataFollows(_)
            | OthersMustFollow(_)
            | DependsOnPte { .. }
            | CannotInstall { is_harmless: true, .. }
            | NotTakenOver { .. } => Weight::Warning,
            BreakingChange { ruling: Ruling::LosesData, .. }
            | DoesNotCompile { .. }
            | BreaksInstalledApp { .. }
            | NoApplication
            | RuntimeTooNew { .. }
            | DependsOnTenantApp(_)
            | RenamedTooEarly { .. }
            | BadSubstitute(_)
            | PteSharesId { .. }
            | SharesVersions { .. }
            | VersionExists
            | VersionNotHigher(_)
            | FloorInFuture { .. }
            | WrongApp { .. }
            | DependencyNotFound { .. }
            | DependencyCycle(_)
            | MoveBefore26 { .. }
            | PteInMove(_)
            | CannotMove(_)
            | CannotExtend { .. }
            | LostInMove { .. }
            | CannotInstall { .. }
            | RenameNotHighest(_)
            | SameIdentityAsPte(_)
            | NoAppSourceId(_)
            | IdTaken(_)
            | NeedsDependent { .. } => Weight::Error,
            UnknownFloor { .. }
            | NoSymbols(_)
            | AppWithoutSymbols(_)
            | UnreadFile(_)
            | ReleaseMayBeMissing(_)
            | BeforeEarlierStep(..)
            | NotTried(_)
            | SourceIsOtherVersion { is_baseline: true, .. } => Weight::NotChecked(Unchecked::BreakingChanges),
            SourceNotAtHand(_) | DestinationNotAtHand(_) => Weight::NotChecked(Unchecked::OtherEndOfMove),
            UseNotChecked { .. }
            | InstalledAppsUnknown
            | DependencyUnreadable(_)
            | CannotWrite(_)
            | TooDeep(_)
            | OldIdInCode { .. }
            | UseGuessed { .. } => Weight::NotChecked(Unchecked::Uses),
            RestsOnRejectedStep => Weight::NotChecked(Unchecked::RejectedStep),
            KeepOfferVersion(_)
            | NotValidatedByMicrosoft
            | AssumedFloor { .. }
            | UnlistedDependency(_)
            | ManifestDiffers { key: ManifestKey::Version, .. }
            | Sketched { .. }
            | AssumedCompatible(_)
            | MoveFound { .. }
            | NewApp(_)
            | MayBeNeeded(_)
            | NoIds(_)
            | FloorLowered { .. }
            | NoMicrosoftSymbols(_)
            | MoveIsFinal => Weight::Note,
        }
    }
}

impl ReleaseDiagnostic {
    /// A diagnostic between apps, if it concerns this version of one of them.
    pub(super) fn about(mut self, app: AppKey, version: Version) -> Option<Self> {
        let is_party = |other: AppKey| [self.app, other].contains(&app);
        let concerns = match &mut self.problem {
            Problem::PteSharesId { global } | Problem::DevSharesId { global } => is_party(*global),
            Problem::SharesVersions { global, versions } => {
                versions.retain(|shared| *shared == version);
                is_party(*global) && !versions.is_empty()
            }
            Problem::IdChanged(apps) => apps.contains(&app),
            _ => false,
        };
        concerns.then_some(self)
    }
}
