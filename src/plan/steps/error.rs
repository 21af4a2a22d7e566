//! Why a step cannot be simulated at all.

use super::sketch::Edit;
use crate::model::{AppKey, BcRelease, Matrix};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum StepError {
    UnknownApp {
        typed: String,
        known: Vec<String>,
    },
    UnknownTable {
        typed: String,
        known: Vec<String>,
    },
    UnknownField {
        typed: String,
        known: Vec<String>,
    },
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
