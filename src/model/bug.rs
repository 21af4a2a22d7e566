//! A known bug, and which versions have it.

use std::collections::BTreeMap;

use super::{App, Planned, Version, VersionRange};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Bug {
    pub name: String,
    /// With `commits`, it only narrows the search.
    pub affects: Option<VersionRange>,
    /// The fix, as the matrix names it.
    pub commits: Vec<String>,
    pub findings: CodeFindings,
    /// Its line in the matrix file.
    pub line: Option<u32>,
}

/// What the releases' code says of a bug that has commits.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct CodeFindings {
    pub commit_ids: Vec<String>,
    pub releases: BTreeMap<Version, Exposure>,
    /// Why some or all could not be read.
    pub fault: Option<String>,
}

/// How a version stands to a bug.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exposure {
    Affected,
    Fixed,
    /// It is from before the bug.
    Untouched,
    Unknown,
}

impl Bug {
    pub fn exposure(&self, app: &App, version: Version) -> Exposure {
        let planned = app.release(version).and_then(|release| release.planned.as_ref());
        match (&self.affects, planned) {
            (_, Some(planned)) if self.is_mended_by(planned) => Exposure::Fixed,
            (Some(affects), _) if !affects.contains(version) => {
                let mut lower = app.releases.iter().take_while(|release| release.version < version);
                if lower.any(|release| affects.contains(release.version)) {
                    Exposure::Fixed
                } else {
                    Exposure::Untouched
                }
            }
            _ if self.commits.is_empty() => Exposure::Affected,
            (_, Some(_)) => app.below(version).map_or(Exposure::Unknown, |below| self.exposure(app, below.version)),
            (_, None) => self.findings.releases.get(&version).copied().unwrap_or(Exposure::Unknown),
        }
    }

    fn is_mended_by(&self, planned: &Planned) -> bool {
        planned.bugs.contains(&self.name) || (planned.fixes.is_some() && planned.fixes == self.affects)
    }
}
