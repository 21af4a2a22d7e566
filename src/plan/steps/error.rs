//! Why a step cannot be simulated at all.

use crate::model::{App, AppKey, BcRelease, Matrix, Release, Version};
use crate::what_if::Edit;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum StepError {
    UnknownApp {
        typed: String,
        known: Vec<String>,
    },
    /// These apps all have it in their names.
    AmbiguousApp {
        typed: String,
        names: Vec<String>,
    },
    UnknownTable {
        typed: String,
        known: Vec<String>,
    },
    UnknownField {
        typed: String,
        known: Vec<String>,
    },
    UnknownVersion {
        app: String,
        typed: Version,
        known: Vec<Version>,
    },
    UnknownCustomer {
        typed: String,
        known: Vec<String>,
    },
    NoCustomers,
    NoReleaseIn(crate::model::VersionRange),
    /// With the cause.
    CannotPick(String),
    /// Staging was asked of this app, which the service updates by itself.
    CannotStage(String),
    CannotUpdateTo {
        environment: String,
        runs: BcRelease,
        next: BcRelease,
    },
    /// The release would work on no BC release at all, since this is its floor.
    IncompatibleFromFloor(BcRelease),
    /// A rename leaves this app's name and publisher as they are.
    SameIdentity(String),
    NoPte(String),
    AppExists(String),
    NoIdRange,
    /// The app needs so many ids.
    IdRangeTooSmall(usize),
    NoPublicRelease(String),
    NoVersionLeft(String),
    /// This app is both the source and the destination.
    MoveOntoItself(String),
    NothingChosen,
    /// What was chosen is a table extension without fields.
    NoFields,
    PendingAfterMove {
        pending: BcRelease,
        floor: BcRelease,
    },
    /// Force sync was asked of this global app.
    CannotForceSync(String),
    CannotEdit(Box<Edit>, EditFault),
    /// The parser's complaint about some AL.
    NotADeclaration {
        al: String,
        cause: String,
    },
    NotOneObject(String),
    DeclaresNoMember(String),
}

/// Why an edit of a sketch does not apply.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum EditFault {
    NotInBase,
    NoSuchObject,
    NoPreviousVersion,
    NoNextVersion,
    NotInNextVersion,
    DeclaresSomethingElse,
    CannotBeInternal,
    MemberIdTaken {
        id: u32,
        names: [String; 2],
    },
    /// This object has the id.
    ObjectIdTaken(String),
}

pub(crate) fn find_app(matrix: &Matrix, name_or_id: &str) -> Result<AppKey, StepError> {
    let known = || matrix.names().map(str::to_owned).collect();
    matrix.find(name_or_id).ok_or_else(|| StepError::UnknownApp { typed: name_or_id.to_owned(), known: known() })
}

pub(super) fn find_release(app: &App, version: Version) -> Result<&Release, StepError> {
    let known = || app.releases.iter().rev().map(|release| release.version).collect();
    app.release(version).ok_or_else(|| StepError::UnknownVersion {
        app: app.name.clone(),
        typed: version,
        known: known(),
    })
}
