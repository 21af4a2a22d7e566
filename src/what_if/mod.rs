//! The steps of a plan, as the user asks for them. Forms, flags and plan files make them, and `plan` simulates them.

mod sketch;

use jiff::civil::Date;
use uuid::Uuid;

use crate::model::{BcRelease, Cadence, Country, IdRange, Source, StagedFor, Version, VersionRange};

pub(crate) use self::sketch::{Edit, EditAction, Part, Symbol};

/// A what-if, as the user asks for it. Apps go by name, so that a step outlives a change to the matrix.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Step {
    Release(Submission),
    Move(Move),
    Customers(CustomerChange),
    Incompatible(Incompatible),
    Rename(Rename),
    ToAppSource(ToAppSource),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Submission {
    pub when: When,
    pub app: String,
    pub version: Version,
    pub application: Version,
    /// `None` inherits those of the version below. Empty means everywhere.
    pub countries: Option<Vec<Country>>,
    /// Apps to depend on besides those of the version below, each with its lowest version. A source says its own.
    pub dependencies: Vec<(String, Version)>,
    pub source: Option<Source>,
    /// Preprocessor symbols for the source. `None` takes those of the version below.
    pub defines: Option<Vec<String>>,
    /// Commits to pick onto a source in git.
    pub picks: Vec<String>,
    /// Changes on top of the source or, without one, of the version below.
    pub sketch: Option<Vec<Edit>>,
    /// The affected versions of the bug that it mends.
    pub fixes: Option<VersionRange>,
    /// The names of the bugs in the matrix that it mends.
    pub bugs: Vec<String>,
    /// Whether installing it deletes the data that it has no place for.
    pub force_sync: bool,
}

/// Tables or fields that change owner.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Move {
    pub when: When,
    pub from: String,
    pub into: String,
    /// Whether `into` is an app to create.
    pub is_new_app: bool,
    pub items: Vec<MoveItem>,
    /// The floor of its releases; by default the lowest that both apps allow.
    pub application: Option<BcRelease>,
    /// A lower floor for the `pending-move` release, so that customers run it first.
    pub pending_application: Option<BcRelease>,
    /// Turns `propagateDependencies` on in the source, so that its dependents see the destination.
    pub propagate: bool,
    /// Makes the destination depend on the source.
    pub link: bool,
    /// Takes along whatever in the source uses what moves, and would no longer see it.
    pub takes_users: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct MoveItem {
    /// A table, a table extension, or the table that an extension extends.
    pub table: String,
    /// Empty moves the whole table, or every field of the extension.
    pub fields: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct CustomerChange {
    pub when: When,
    /// The environments, each as reports name it.
    pub customers: Vec<String>,
    pub act: Act,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Act {
    Install(Install),
    Cadence(Cadence),
    NextUpdate(BcRelease),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Install {
    pub app: String,
    pub version: Version,
    /// The update that it is staged for. `None` installs it at once.
    pub stage_for: Option<StagedFor>,
    pub force_sync: bool,
    /// The BC release to wait for. `None` is today.
    pub once_on: Option<BcRelease>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Incompatible {
    pub when: When,
    pub app: String,
    pub versions: Versions,
    pub from: BcRelease,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Rename {
    pub when: When,
    pub app: String,
    pub name: Option<String>,
    pub publisher: Option<String>,
    /// By default the next minor.
    pub version: Option<Version>,
    /// By default the latest release's, and 19.0 at least.
    pub application: Option<BcRelease>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct ToAppSource {
    pub when: When,
    pub app: String,
    /// By default the PTE's.
    pub name: Option<String>,
    /// By default one that is derived from the PTE's, so that the plan stays the same each time.
    pub id: Option<Uuid>,
    pub ids: Option<IdRange>,
    /// By default the PTE's next major.
    pub version: Option<Version>,
    pub application: Option<BcRelease>,
    /// The app as its author has prepared it, instead of the PTE with new ids.
    pub source: Option<Source>,
}

/// When a step is to be done.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct When {
    /// `None` is today.
    pub on: Option<Date>,
    pub note: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Versions {
    One(Version),
    Range(VersionRange),
}

/// A step as a plan file has it. Only such a step can have happened since: a new one with a listed version is a mistake.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StoredStep {
    pub step: Step,
    /// The releases that it was to make, each by its app's name.
    pub releases: Vec<(String, Version)>,
}

macro_rules! when_of {
    ($step:expr) => {
        match $step {
            Step::Release(Submission { when, .. })
            | Step::Move(Move { when, .. })
            | Step::Customers(CustomerChange { when, .. })
            | Step::Incompatible(Incompatible { when, .. })
            | Step::Rename(Rename { when, .. })
            | Step::ToAppSource(ToAppSource { when, .. }) => when,
        }
    };
}

impl Step {
    pub fn when(&self) -> &When {
        when_of!(self)
    }

    pub fn with_when(mut self, when: When) -> Self {
        *when_of!(&mut self) = when;
        self
    }

    pub fn on(mut self, day: Option<Date>) -> Self {
        when_of!(&mut self).on = day;
        self
    }

    pub fn is_but_for_its_day(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
            && *self == other.clone().with_when(self.when().clone())
    }

    pub fn forces_sync(&self) -> bool {
        match self {
            Self::Release(submission) => submission.force_sync,
            Self::Customers(CustomerChange { act: Act::Install(install), .. }) => install.force_sync,
            _ => false,
        }
    }

    pub fn is_install(&self) -> bool {
        matches!(self, Self::Customers(CustomerChange { act: Act::Install(_), .. }))
    }

    /// Whether its result is who gets a new version of an app.
    pub fn is_about_reach(&self) -> bool {
        matches!(self, Self::Release(_) | Self::Rename(_))
    }
}

impl std::str::FromStr for Versions {
    type Err = crate::model::ParseError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self::One).or_else(|_| VersionRange::parse_affected(text).map(Self::Range))
    }
}

impl std::fmt::Display for Versions {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::One(version) => version.fmt(formatter),
            Self::Range(range) => range.fmt(formatter),
        }
    }
}
