//! Why an import could not run.

use std::fmt;

use super::LogEntry;
use crate::disk::FileError;
use crate::files::Mistake;
use crate::model::text::printable;

/// The most lines that an error lists. The rest are usually more of the same.
const MOST_LINES: usize = 10;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ImportError {
    /// Inputs that cannot be read, or not without guessing. There is at least one.
    #[error("{}", lines(.0))]
    Inputs(Vec<FileError>),
    /// The matrix does not open as it is, or would not after the import.
    #[error(transparent)]
    Matrix(#[from] Mistake),
    /// The inputs hold no release and no environment. The entries say what was skipped.
    #[error("found no releases and no customers to import\n{}", reasons(.0))]
    Nothing(Vec<LogEntry>),
}

impl From<FileError> for ImportError {
    fn from(error: FileError) -> Self {
        Self::Inputs(vec![error])
    }
}

fn reasons(entries: &[LogEntry]) -> String {
    if entries.is_empty() {
        return "give it .app packages, zips of them, AL projects, git repositories or customer lists".to_owned();
    }
    lines(&entries.iter().map(|entry| format!("{}: {}", entry.subject, entry.detail)).collect::<Vec<_>>())
}

fn lines(items: &[impl fmt::Display]) -> String {
    let shown = items.iter().take(MOST_LINES).map(|item| printable(&item.to_string()).into_owned());
    let rest = (items.len() > MOST_LINES).then(|| format!("and {} more", items.len() - MOST_LINES));
    shown.chain(rest).collect::<Vec<_>>().join("\n")
}
