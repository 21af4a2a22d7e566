//! The account of an import: what it added, changed and skipped, and why.

use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::disk::FileError;
use crate::model::text::printable;
use crate::model::{UnreadRelease, Version};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    Added,
    Changed,
    Skipped,
    /// A guess or a disagreement that the user should know of.
    Note,
}

/// One line of the account. Its text is safe to print.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
pub(crate) struct LogEntry {
    pub outcome: Outcome,
    /// An app, a release, an environment or an input.
    pub subject: String,
    pub detail: String,
}

#[derive(Debug, Default)]
pub(crate) struct Log {
    entries: Vec<LogEntry>,
    said: FxHashSet<LogEntry>,
    pub unread: Vec<UnreadRelease>,
}

impl Log {
    pub fn added(&mut self, subject: impl ToString, detail: impl ToString) {
        self.record(Outcome::Added, subject, detail);
    }

    pub fn changed(&mut self, subject: impl ToString, detail: impl ToString) {
        self.record(Outcome::Changed, subject, detail);
    }

    pub fn skipped(&mut self, subject: impl ToString, reason: impl ToString) {
        self.record(Outcome::Skipped, subject, reason);
    }

    /// Skips a place that may hold a release, of this version if its name tells.
    pub fn unread(&mut self, place: impl ToString, cause: impl ToString, version: Option<Version>) {
        let unread = UnreadRelease { place: place.to_string(), cause: cause.to_string(), version };
        self.skipped(&unread.place, &unread.cause);
        self.unread.push(unread);
    }

    /// The value, or else nothing and the file as skipped.
    pub fn unless_skipped<T>(&mut self, result: Result<T, FileError>) -> Option<T> {
        result.map_err(|error| self.skipped(error.file, error.cause)).ok()
    }

    pub fn note(&mut self, subject: impl ToString, detail: impl ToString) {
        self.record(Outcome::Note, subject, detail);
    }

    /// What holds for fifty tags or four hundred rows is said once.
    fn record(&mut self, outcome: Outcome, subject: impl ToString, detail: impl ToString) {
        let safe = |text: String| printable(&text).into_owned();
        let entry = LogEntry { outcome, subject: safe(subject.to_string()), detail: safe(detail.to_string()) };
        if self.said.insert(entry.clone()) {
            self.entries.push(entry);
        }
    }

    pub fn has_changes(&self) -> bool {
        self.entries.iter().any(|entry| entry.outcome <= Outcome::Changed)
    }

    /// By outcome, then in the order of events.
    pub fn into_entries(mut self) -> Vec<LogEntry> {
        self.entries.sort_by_key(|entry| entry.outcome);
        self.entries
    }
}
