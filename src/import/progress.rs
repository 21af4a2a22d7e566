//! How far an import has come.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::text::printable;

/// How far the reading of packages, repositories and customer lists has come.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// How many things have been read.
    pub done: u64,
    /// How many there are. It grows as folders and repositories turn out to hold more.
    pub total: u64,
    /// What is being read. Safe to print.
    pub what: String,
}

/// Counts steps from any thread.
pub(crate) struct Meter<'a> {
    started: AtomicU64,
    total: AtomicU64,
    report: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Meter<'a> {
    pub fn new(report: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { started: AtomicU64::new(0), total: AtomicU64::new(0), report }
    }

    pub fn plan(&self, steps: usize) {
        self.total.fetch_add(steps as u64, Ordering::Relaxed);
    }

    /// Starts a step that was planned.
    pub fn start(&self, what: impl ToString) {
        let done = self.started.fetch_add(1, Ordering::Relaxed);
        let what = printable(&what.to_string()).into_owned();
        (self.report)(Progress { done, total: self.total.load(Ordering::Relaxed), what });
    }

    /// Starts a step that was not.
    pub fn also(&self, what: impl ToString) {
        self.plan(1);
        self.start(what);
    }
}
