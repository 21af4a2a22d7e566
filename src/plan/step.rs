//! A what-if step, as the user asks for it. Apps go by name, so that a step outlives a change to the matrix.

use super::sketch::Edit;
use crate::model::text::{list, suggestion};
use crate::model::{AppKey, BcRelease, Country, Matrix, Source, Version, VersionRange};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Step {
    Release(Submission),
    Move(Move),
}

/// A new version of an app, hotfix or not.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Submission {
    pub app: String,
    pub version: Version,
    pub application: Version,
    /// `None` inherits those of the version below. Empty means everywhere.
    pub countries: Option<Vec<Country>>,
    pub source: Option<Source>,
    /// Changes on top of the source or, without one, of the version below.
    pub sketch: Option<Vec<Edit>>,
    /// The affected versions of the bug that it mends.
    pub fixes: Option<VersionRange>,
}

/// Tables or fields that change owner.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Move {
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
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct MoveItem {
    /// A table, a table extension, or the table that an extension extends.
    pub table: String,
    /// Empty moves the whole table, or every field of the extension.
    pub fields: Vec<String>,
}

/// Why a step cannot be simulated at all.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct StepError(pub String);

impl StepError {
    pub fn unknown<'a>(what: &str, typed: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self(format!("unknown {what} `{typed}`: {}", suggestion(typed, known)))
    }
}

pub(crate) fn find_app(matrix: &Matrix, name_or_id: &str) -> Result<AppKey, StepError> {
    matrix.find(name_or_id).ok_or_else(|| StepError::unknown("app", name_or_id, matrix.names()))
}

impl Step {
    pub fn title(&self) -> String {
        match self {
            Self::Release(Submission { app, version, application, .. }) => {
                format!("{app} {version} on BC {}", application.release())
            }
            Self::Move(Move { from, into, items, .. }) => {
                format!("Move {} from {from} to {into}", list(items.iter().map(MoveItem::label)))
            }
        }
    }
}

impl MoveItem {
    pub fn label(&self) -> String {
        if self.fields.is_empty() {
            return self.table.clone();
        }
        list(self.fields.iter().map(|field| format!("{}.{field}", self.table)))
    }
}
