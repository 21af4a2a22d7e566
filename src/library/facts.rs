//! The what-ifs about customers, and about an app's identity.

use std::path::PathBuf;

use crate::model::{BcRelease, Cadence, IdRange, ParseError, Source, StagedFor, Version, parse_id};
use crate::plan::steps::{self, Act};

/// Something that customers do, for [`crate::Planner::change_customers`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CustomerAct(pub(super) Act);

impl CustomerAct {
    /// Sets which updates also update their AppSource apps.
    pub fn cadence(cadence: Cadence) -> Self {
        Self(Act::Cadence(cadence))
    }

    /// Sends their next update straight to a BC release.
    pub fn next_update(bc: BcRelease) -> Self {
        Self(Act::NextUpdate(bc))
    }
}

/// A version that customers install or stage. It converts into a [`CustomerAct`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Install(steps::Install);

impl Install {
    /// Today, with the dependencies that it needs.
    pub fn new(app: impl Into<String>, version: Version) -> Self {
        Self(steps::Install { app: app.into(), version, ..steps::Install::default() })
    }

    /// Stages a PTE or an embed app for an update instead.
    #[must_use]
    pub fn with_staging(self, update: impl Into<Option<StagedFor>>) -> Self {
        Self(steps::Install { stage_for: update.into(), ..self.0 })
    }

    /// Deletes the data that this version of a PTE has no place for.
    #[must_use]
    pub fn with_force_sync(self, force_sync: bool) -> Self {
        Self(steps::Install { force_sync, ..self.0 })
    }

    /// Waits until an environment is on a BC release.
    #[must_use]
    pub fn with_wait_for(self, bc: impl Into<Option<BcRelease>>) -> Self {
        Self(steps::Install { once_on: bc.into(), ..self.0 })
    }
}

impl From<Install> for CustomerAct {
    fn from(install: Install) -> Self {
        Self(Act::Install(install.0))
    }
}

/// A new name or publisher for an app. The apps that depend on it get a release too.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rename(pub(super) steps::Rename);

impl Rename {
    /// `None` keeps what the app has.
    pub fn new(app: impl Into<String>, name: Option<String>, publisher: Option<String>) -> Self {
        Self(steps::Rename { app: app.into(), name, publisher, ..steps::Rename::default() })
    }

    /// The version that has the new identity. By default the next minor.
    #[must_use]
    pub fn with_version(self, version: impl Into<Option<Version>>) -> Self {
        Self(steps::Rename { version: version.into(), ..self.0 })
    }

    /// Its floor. By default the latest release's, and 19.0 at least.
    #[must_use]
    pub fn with_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(steps::Rename { application: application.into(), ..self.0 })
    }
}

/// A PTE that goes to AppSource, where it is a new app. It needs a range of ids, or a source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ToAppSource(pub(super) steps::ToAppSource);

impl ToAppSource {
    /// Under the PTE's name, with its next major version and an id that is derived from its own.
    pub fn new(app: impl Into<String>) -> Self {
        Self(steps::ToAppSource { app: app.into(), ..steps::ToAppSource::default() })
    }

    /// The publisher's range, from which the PTE's objects and fields get new ids.
    #[must_use]
    pub fn with_ids(self, ids: impl Into<Option<IdRange>>) -> Self {
        Self(steps::ToAppSource { ids: ids.into(), ..self.0 })
    }

    /// The package or project that its author has prepared, instead of the PTE with new ids.
    #[must_use]
    pub fn with_source(self, path: impl Into<PathBuf>) -> Self {
        Self(steps::ToAppSource { source: Some(Source::Path(path.into())), ..self.0 })
    }

    /// The new app's name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self(steps::ToAppSource { name: Some(name.into()), ..self.0 })
    }

    /// The new app's id.
    ///
    /// # Errors
    /// If it is no GUID.
    pub fn with_id(self, id: &str) -> Result<Self, ParseError> {
        Ok(Self(steps::ToAppSource { id: Some(parse_id(id)?), ..self.0 }))
    }

    /// Its version.
    #[must_use]
    pub fn with_version(self, version: impl Into<Option<Version>>) -> Self {
        Self(steps::ToAppSource { version: version.into(), ..self.0 })
    }

    /// Its floor. By default the PTE's.
    #[must_use]
    pub fn with_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(steps::ToAppSource { application: application.into(), ..self.0 })
    }
}
