//! Customers' environments.

use jiff::civil::Date;
use serde::Serialize;
use uuid::Uuid;

use super::{AppKey, BcRelease, Country, Version, display_as_serialized};

/// Where and for what an environment runs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum EnvironmentType {
    /// Online, for real work.
    #[default]
    Production,
    /// Online, for trying things.
    Sandbox,
    /// On the customer's own server, where nothing updates by itself.
    OnPremises,
}

display_as_serialized!(EnvironmentType);

impl EnvironmentType {
    pub(crate) const WORDS: &[(&str, Self)] =
        &[("production", Self::Production), ("sandbox", Self::Sandbox), ("on-premises", Self::OnPremises)];
}

/// Which BC updates also update AppSource apps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cadence {
    /// Only major updates.
    #[default]
    Major,
    /// Every update.
    Minor,
}

impl Cadence {
    pub(crate) const WORDS: &[(&str, Self)] = &[("major", Self::Major), ("minor", Self::Minor)];
}

/// The update that installs a staged version.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum StagedFor {
    /// The next one of any kind.
    NextMinor,
    /// The next one to another major.
    NextMajor,
}

impl StagedFor {
    pub(crate) const WORDS: &[(&str, Self)] = &[("next-minor", Self::NextMinor), ("next-major", Self::NextMajor)];
}

/// A version that waits to be installed with a BC update.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Staged {
    pub app: AppKey,
    pub version: Version,
    pub update: StagedFor,
    /// Whether the update may delete the data that this version has no place for.
    pub force_sync: bool,
}

impl Staged {
    /// Adds it in its place, instead of another version of the app for the same update.
    pub fn put(all: &mut Vec<Self>, new: Self) {
        all.retain(|old| (old.app, old.update) != (new.app, new.update));
        all.insert(all.partition_point(|old| (old.app, old.update) < (new.app, new.update)), new);
    }
}

/// A version that a what-if installs or stages, once the environment is on a BC release.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PlannedInstall {
    pub on: BcRelease,
    /// `None` is as soon as it is there.
    pub day: Option<Date>,
    pub app: AppKey,
    pub version: Version,
    /// `None` installs it then.
    pub stage_for: Option<StagedFor>,
    pub force_sync: bool,
}

impl PlannedInstall {
    pub fn staged(self) -> Option<Staged> {
        Some(Staged { app: self.app, version: self.version, update: self.stage_for?, force_sync: self.force_sync })
    }
}

/// The apps of an environment and their versions, in key order.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Installed(Vec<(AppKey, Version)>);

impl Installed {
    pub fn get(&self, app: AppKey) -> Option<Version> {
        self.0.iter().find(|(known, _)| *known == app).map(|(_, version)| *version)
    }

    pub fn set(&mut self, app: AppKey, version: Version) {
        match self.0.binary_search_by_key(&app, |(known, _)| *known) {
            Ok(index) => self.0[index].1 = version,
            Err(index) => self.0.insert(index, (app, version)),
        }
    }

    /// Becomes a copy of `other`, keeping its own allocation.
    pub fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    pub fn remove(&mut self, app: AppKey) {
        self.0.retain(|(known, _)| *known != app);
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (AppKey, Version)> + Clone {
        self.0.iter().copied()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Environment {
    pub customer: String,
    /// The customer's Microsoft Entra tenant, which is all that telemetry knows them by.
    pub tenant: Option<Uuid>,
    pub name: String,
    pub kind: EnvironmentType,
    pub country: Option<Country>,
    pub bc: BcRelease,
    pub cadence: Cadence,
    pub next_update: Option<BcRelease>,
    /// The day of its next update.
    pub update_on: Option<Date>,
    pub apps: Installed,
    /// Whether it may have more than `apps`, as when an import found no list of them.
    pub has_unknown_apps: bool,
    /// In key order. An app has at most one for each kind of update.
    pub staged: Vec<Staged>,
    /// In the order of the plan's steps.
    pub planned_installs: Vec<PlannedInstall>,
    /// Who looks after it.
    pub owner: Option<String>,
    /// Whom to tell there.
    pub contact: Option<String>,
    /// Its line in the matrix file.
    pub line: Option<u32>,
}

impl Environment {
    pub const DEFAULT_NAME: &str = "Production";

    /// "Contoso", or "Contoso (Test)" for any but the default name.
    pub fn label(&self) -> String {
        Self::label_of(&self.customer, &self.name)
    }

    pub fn label_of(customer: &str, name: &str) -> String {
        if name == Self::DEFAULT_NAME { customer.to_owned() } else { format!("{customer} ({name})") }
    }

    pub fn is_on_premises(&self) -> bool {
        self.kind == EnvironmentType::OnPremises
    }

    /// Whether one update can take it to a release. Online, none skips a major or goes to a minor above 5.
    pub fn can_update_to(&self, next: BcRelease) -> bool {
        let is_online_target = next <= self.bc.next_major().last_of_major() && next <= next.last_of_major();
        next > self.bc && (self.is_on_premises() || is_online_target)
    }

    /// Its `next-update`, unless that is past or impossible.
    pub fn chosen_update(&self) -> Option<BcRelease> {
        self.next_update.filter(|next| self.can_update_to(*next))
    }

    /// Everything that its path depends on: environments that agree in this are simulated once.
    pub fn situation(&self) -> impl std::hash::Hash + Eq {
        (
            self.kind,
            self.country,
            self.bc,
            self.cadence,
            (self.next_update, self.update_on),
            (&self.apps, self.has_unknown_apps),
            &self.staged,
            &self.planned_installs,
        )
    }
}

impl std::fmt::Display for Environment {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.label())
    }
}
