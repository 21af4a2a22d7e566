//! The what-ifs about customers, and about an app's identity.

use std::path::PathBuf;

use crate::Error;
use crate::model::{BcRelease, Cadence, IdRange, ParseError, Source, StagedFor, Version, VersionRange, parse_id};
use crate::plan::search;
use crate::present::{self, CustomerWayOut, Filter, Prediction, Unblocking};
use crate::what_if::{self, Act, CustomerChange, Incompatible, Step, Versions, When};
use crate::workspace::Planner;

/// Something that customers do, for [`crate::Planner::change_customers`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CustomerAct(Act);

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
pub struct Install(what_if::Install);

impl Install {
    /// Today, with the dependencies that it needs.
    pub fn new(app: impl Into<String>, version: Version) -> Self {
        Self(what_if::Install { app: app.into(), version, ..what_if::Install::default() })
    }

    /// Stages a PTE or an embed app for an update instead.
    #[must_use]
    pub fn with_staging(self, update: impl Into<Option<StagedFor>>) -> Self {
        Self(what_if::Install { stage_for: update.into(), ..self.0 })
    }

    /// Deletes the data that this version of a PTE has no place for.
    #[must_use]
    pub fn with_force_sync(self, force_sync: bool) -> Self {
        Self(what_if::Install { force_sync, ..self.0 })
    }

    /// Waits until an environment is on a BC release.
    #[must_use]
    pub fn with_wait_for(self, bc: impl Into<Option<BcRelease>>) -> Self {
        Self(what_if::Install { once_on: bc.into(), ..self.0 })
    }
}

impl From<Install> for CustomerAct {
    fn from(install: Install) -> Self {
        Self(Act::Install(install.0))
    }
}

/// A new name or publisher for an app. The apps that depend on it get a release too.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rename(what_if::Rename);

impl Rename {
    /// `None` keeps what the app has.
    pub fn new(app: impl Into<String>, name: Option<String>, publisher: Option<String>) -> Self {
        Self(what_if::Rename { app: app.into(), name, publisher, ..what_if::Rename::default() })
    }

    /// The version that has the new identity. By default the next minor.
    #[must_use]
    pub fn with_version(self, version: impl Into<Option<Version>>) -> Self {
        Self(what_if::Rename { version: version.into(), ..self.0 })
    }

    /// Its floor. By default the latest release's, and 19.0 at least.
    #[must_use]
    pub fn with_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(what_if::Rename { application: application.into(), ..self.0 })
    }
}

/// A PTE that goes to AppSource, where it is a new app. It needs a range of ids, or a source.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ToAppSource(what_if::ToAppSource);

impl ToAppSource {
    /// Under the PTE's name, with its next major version and an id that is derived from its own.
    pub fn new(app: impl Into<String>) -> Self {
        Self(what_if::ToAppSource { app: app.into(), ..what_if::ToAppSource::default() })
    }

    /// The publisher's range, from which the PTE's objects and fields get new ids.
    #[must_use]
    pub fn with_ids(self, ids: impl Into<Option<IdRange>>) -> Self {
        Self(what_if::ToAppSource { ids: ids.into(), ..self.0 })
    }

    /// The package or project that its author has prepared, instead of the PTE with new ids.
    #[must_use]
    pub fn with_source(self, path: impl Into<PathBuf>) -> Self {
        Self(what_if::ToAppSource { source: Some(Source::Path(path.into())), ..self.0 })
    }

    /// The new app's name.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self(what_if::ToAppSource { name: Some(name.into()), ..self.0 })
    }

    /// The new app's id.
    ///
    /// # Errors
    /// If it is no GUID.
    pub fn with_id(self, id: &str) -> Result<Self, ParseError> {
        Ok(Self(what_if::ToAppSource { id: Some(parse_id(id)?), ..self.0 }))
    }

    /// Its version.
    #[must_use]
    pub fn with_version(self, version: impl Into<Option<Version>>) -> Self {
        Self(what_if::ToAppSource { version: version.into(), ..self.0 })
    }

    /// Its floor. By default the PTE's.
    #[must_use]
    pub fn with_application(self, application: impl Into<Option<BcRelease>>) -> Self {
        Self(what_if::ToAppSource { application: application.into(), ..self.0 })
    }
}

/// What-ifs about customers and identities. Each is added to the plan whatever its verdict, and sees the earlier ones.
impl Planner {
    /// Has some environments install or stage a version, or change when they update. They go by their labels, such as
    /// "Contoso" or "Contoso (Test)".
    ///
    /// # Errors
    /// If there is no such environment, app or version, or the platform has no such act for it.
    pub fn change_customers(
        &mut self,
        customers: impl IntoIterator<Item = impl Into<String>>,
        act: impl Into<CustomerAct>,
    ) -> Result<Prediction, Error> {
        let CustomerAct(mut act) = act.into();
        if let Act::Install(install) = &mut act {
            install.app = self.name_of(&install.app)?;
        }
        self.add(Step::Customers(CustomerChange {
            when: When::default(),
            customers: customers.into_iter().map(Into::into).collect(),
            act,
        }))
    }

    /// The labels of the environments that have `app` and match a filter: words such as `blocked` or `DK`, a range of
    /// the app's versions such as `<3.2`, and `via:3.2` for those that pass a version.
    ///
    /// # Errors
    /// If the matrix has no such app, or a version in the filter is misspelt.
    pub fn find_customers(&self, filter: &str, app: Option<&str>) -> Result<Vec<String>, Error> {
        Filter::parse(filter).labels(self.plan(), app.map(|app| self.app(app)).transpose()?).map_err(Error::filter)
    }

    /// Marks a release as no longer working from a BC release on.
    ///
    /// # Errors
    /// If there is no such app or version.
    pub fn mark_incompatible(&mut self, app: &str, version: Version, from: BcRelease) -> Result<Prediction, Error> {
        self.add(Step::Incompatible(Incompatible {
            when: When::default(),
            app: self.name_of(app)?,
            versions: Versions::One(version),
            from,
        }))
    }

    /// The same for each release in a range that runs before then.
    ///
    /// # Errors
    /// If there is no such app or release.
    pub fn mark_all_incompatible(
        &mut self,
        app: &str,
        range: VersionRange,
        from: BcRelease,
    ) -> Result<Prediction, Error> {
        self.add(Step::Incompatible(Incompatible {
            when: When::default(),
            app: self.name_of(app)?,
            versions: Versions::Range(range),
            from,
        }))
    }

    /// Plans the release with a new name or publisher, and those in which its dependents follow.
    ///
    /// # Errors
    /// If there is no such app, or nothing would change.
    pub fn rename(&mut self, Rename(rename): Rename) -> Result<Prediction, Error> {
        self.add(Step::Rename(what_if::Rename { app: self.name_of(&rename.app)?, ..rename }))
    }

    /// Plans a PTE's first release on AppSource, and each customer's way there.
    ///
    /// # Errors
    /// If there is no such PTE, or the range of ids is missing or too small.
    pub fn take_to_appsource(&mut self, ToAppSource(request): ToAppSource) -> Result<Prediction, Error> {
        self.add(Step::ToAppSource(what_if::ToAppSource { app: self.name_of(&request.app)?, ..request }))
    }

    /// Simulates a way out for each environment that is blocked or at risk. The plan stays as it is.
    pub fn unblocking(&self) -> Unblocking {
        present::unblocking(self.plan())
    }

    /// Adds the steps of one of [`Self::unblocking`]'s ways out.
    ///
    /// # Errors
    /// If the plan has changed since it was found.
    pub fn unblock(&mut self, way: &CustomerWayOut) -> Result<(), Error> {
        if !self.plan().requests().eq(&*way.follows) {
            return Err(Error::outdated_way_out());
        }
        *self = self
            .with_plan(self.plan().with_steps(&[&way.follows[..], &way.steps].concat()))
            .with_new_steps_dated(way.follows.len());
        Ok(())
    }

    /// Adds one way out after another, for as long as there is one.
    pub fn unblock_all(&mut self) {
        let first = self.steps().len();
        *self = self.with_plan(search::rescue_all(self.plan())).with_new_steps_dated(first);
    }

    fn with_new_steps_dated(self, first: usize) -> Self {
        let day = self.plan().settings.day_of_new_steps;
        let dated =
            |(position, step): (usize, &Step)| if position < first { step.clone() } else { step.clone().on(day) };
        self.with_steps(&self.steps().enumerate().map(dated).collect::<Vec<Step>>())
    }
}
