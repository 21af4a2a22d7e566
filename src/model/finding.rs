//! What a rule reports.

use serde::Serialize;

use super::{Container, Excerpt, Location};

/// How much a finding matters. Errors sort first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// A rejection, or something that stops a customer.
    Error,
    /// Worth a look, or not checked.
    Warning,
    /// A note, such as an assumption that a result rests on.
    Info,
}

super::display_as_serialized!(Severity);

/// One thing that a rule found. Findings sort by severity, then code.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// Microsoft's code, such as `AS0002`, or bcplan's own, such as `hidden-release`.
    pub code: &'static str,
    /// What is wrong, in a sentence.
    pub message: String,
    /// The matrix's name for the app that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub app: Option<String>,
    /// The AL object or member that it is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub symbol: Option<String>,
    /// The file that it points at.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
    /// The line in `file`, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// That line, for a finding about code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub excerpt: Option<Excerpt>,
    /// Whether a data upgrade would fail on it.
    pub schema: bool,
    /// How to get past it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// Whether it is about a release, or a step between two, that no environment runs or will pass and that the app has left behind.
    pub history: bool,
    /// For a finding about environments, those about the code that it comes from.
    #[serde(skip)]
    pub(crate) evidence: Vec<Self>,
    /// What `file`, `line` and `excerpt` were worded from.
    #[serde(skip)]
    pub(crate) location: Location,
}

impl Finding {
    /// `file:line`, as editors read it.
    pub fn place(&self) -> Option<String> {
        let file = self.file.as_deref().filter(|file| !file.is_empty())?;
        Some(self.line.map_or_else(|| file.to_owned(), |line| format!("{file}:{line}")))
    }

    /// The repository, the ref and the path there, if `file` is in a commit, as `repo@v1.0:app/Bin.al` is.
    pub fn in_commit(&self) -> Option<(&str, &str, &str)> {
        let Container::Commit { repository, reference } = &self.location.source else { return None };
        Some((repository, reference, &self.location.path))
    }

    /// Whether `file` is a path on disk, and no file in a commit, a package or a planned release.
    pub fn is_on_disk(&self) -> bool {
        self.location.source == Container::Plain && !self.location.path.is_empty()
    }

    pub(crate) fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity,
            code,
            message,
            app: None,
            symbol: None,
            file: None,
            line: None,
            excerpt: None,
            location: Location::default(),
            schema: false,
            advice: None,
            history: false,
            evidence: Vec::new(),
        }
    }

    pub(crate) fn with_advice(self, advice: impl Into<String>) -> Self {
        Self { advice: Some(advice.into()), ..self }
    }

    pub(crate) fn about_app(self, app: &str) -> Self {
        Self { app: Some(app.to_owned()), ..self }
    }

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.move_to(location);
        self
    }

    pub(crate) fn move_to(&mut self, location: Location) {
        self.file = (!location.is_nowhere()).then(|| location.file());
        (self.line, self.excerpt) = (location.line().filter(|_| self.file.is_some()), location.excerpt().cloned());
        self.location = location;
    }
}

/// What `bcplan explain` says about a code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The code of the findings that it explains.
    pub code: &'static str,
    /// Their usual severity.
    pub severity: Severity,
    /// One line, without a full stop.
    pub title: &'static str,
    /// When it is reported, and why it matters.
    pub meaning: &'static str,
    /// How to get past it.
    pub remedy: &'static str,
}

impl Explanation {
    /// A finding under this code, with the general remedy as its advice.
    pub(crate) fn finding(&self, message: impl Into<String>) -> Finding {
        Finding::new(self.severity, self.code, message).with_advice(self.remedy)
    }
}
