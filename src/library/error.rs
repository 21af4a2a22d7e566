//! Why the library could not answer.

use crate::disk::FileError;
use crate::import::ImportError;
use crate::model::ParseError;
use crate::plan::steps::StepError;
use crate::workspace::OpenError;

/// Why a file does not open or a what-if cannot be simulated. It displays as the program's own message would.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(Cause);

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Open(OpenError),
    #[error(transparent)]
    Step(StepError),
    #[error("in the filter, {0}")]
    Filter(ParseError),
    #[error("the plan has changed since this way out was found: ask for the step's ways out again")]
    OutdatedWayOut,
}

/// What kind of thing went wrong, for a program to match on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or written.
    File,
    /// A matrix, a plan or a filter has a mistake in it.
    Mistake,
    /// Packages, repositories or customer lists cannot be imported.
    Import,
    /// The matrix has no such app.
    UnknownApp,
    /// The app has no such table or field.
    UnknownSymbol,
    /// An edit of a sketch does not apply.
    Sketch,
    /// The what-if asks for something impossible, such as a move from an app to itself.
    Impossible,
    /// The way out was found for a plan with other steps.
    OutdatedWayOut,
    /// The app has no such version.
    UnknownVersion,
    /// The matrix has no such environment.
    UnknownCustomer,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        match &self.0 {
            Cause::Open(error) => match innermost(error) {
                OpenError::File(_) | OpenError::Underneath { .. } => ErrorKind::File,
                OpenError::Mistake(_) => ErrorKind::Mistake,
                OpenError::Import(_) => ErrorKind::Import,
            },
            Cause::Step(StepError::UnknownApp { .. } | StepError::AmbiguousApp { .. }) => ErrorKind::UnknownApp,
            Cause::Step(StepError::UnknownTable { .. } | StepError::UnknownField { .. }) => ErrorKind::UnknownSymbol,
            Cause::Step(
                StepError::CannotEdit(..)
                | StepError::NotADeclaration { .. }
                | StepError::NotOneObject(_)
                | StepError::DeclaresNoMember(_),
            ) => ErrorKind::Sketch,
            Cause::Step(StepError::UnknownVersion { .. }) => ErrorKind::UnknownVersion,
            Cause::Step(StepError::UnknownCustomer { .. } | StepError::NoCustomers) => ErrorKind::UnknownCustomer,
            Cause::Filter(_) => ErrorKind::Mistake,
            Cause::Step(_) => ErrorKind::Impossible,
            Cause::OutdatedWayOut => ErrorKind::OutdatedWayOut,
        }
    }

    /// The file that it is about, and the line in it if that is known.
    pub fn place(&self) -> Option<(&str, Option<u32>)> {
        let Cause::Open(error) = &self.0 else { return None };
        match innermost(error) {
            OpenError::File(error) => Some((&error.file, error.location.line())),
            OpenError::Import(ImportError::Inputs(errors)) => {
                errors.first().map(|first| (first.file.as_str(), first.location.line()))
            }
            OpenError::Mistake(mistake) | OpenError::Import(ImportError::Matrix(mistake)) => {
                Some((mistake.place().0, Some(mistake.place().1)))
            }
            OpenError::Import(ImportError::Nothing(_)) | OpenError::Underneath { .. } => None,
        }
    }

    pub(super) fn open(error: OpenError) -> Self {
        Self(Cause::Open(error))
    }

    pub(super) fn file(error: FileError) -> Self {
        Self::open(error.into())
    }

    pub(super) fn step(error: StepError) -> Self {
        Self(Cause::Step(error))
    }

    pub(super) fn filter(error: ParseError) -> Self {
        Self(Cause::Filter(error))
    }

    pub(super) fn outdated_way_out() -> Self {
        Self(Cause::OutdatedWayOut)
    }
}

/// For a plan whose matrix does not open, what is wrong with the matrix.
fn innermost(error: &OpenError) -> &OpenError {
    if let OpenError::Underneath { cause, .. } = error { innermost(cause) } else { error }
}
