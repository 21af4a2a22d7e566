//! What the inputs say of customers' environments, before it meets the matrix.

use uuid::Uuid;

use super::Failure;
use crate::model::text::same_name;
use crate::model::{BcRelease, Cadence, Country, EnvironmentType, Scope, StagedFor, Version, microsoft};

/// An app as an input names it: by id, by name or both.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::import) struct AppRef {
    pub id: Option<Uuid>,
    pub name: Option<String>,
    pub publisher: Option<String>,
    /// Where the input knows how it was published.
    pub scope: Option<Scope>,
}

impl AppRef {
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.id.unwrap_or_default().to_string())
    }

    pub fn is_microsofts(&self) -> bool {
        match &self.publisher {
            Some(publisher) => microsoft::is_publisher(publisher),
            None => microsoft::BUILT_IN.iter().any(|(id, name)| self.is(*id, name)),
        }
    }

    /// Whether its version is the environment's BC version.
    pub fn is_base_application(&self) -> bool {
        self.is(microsoft::BASE_APPLICATION, "Base Application")
    }

    fn is(&self, id: Uuid, name: &str) -> bool {
        self.id.map_or_else(|| self.name.as_ref().is_some_and(|own| same_name(own, name)), |own| own == id)
    }
}

/// The kind of input, from the least to the most exact. Where two disagree, the later one wins.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::import) enum Witness {
    /// Knows a BC major but no minor, and may be months old.
    Telemetry,
    #[default]
    List,
    /// The admin center or the server itself.
    System,
}

/// What it means that an input does not mention an app.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::import) enum Coverage {
    /// Nothing: the input may cover a few apps only.
    #[default]
    Partial,
    /// That it is not installed, if it is a global app.
    GlobalApps,
    /// That it is not installed.
    AllApps,
}

/// What one input says of one environment. `None` is silence.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(in crate::import) struct Sighting {
    pub file: String,
    pub witness: Witness,
    /// At least one of `customer` and `tenant` is given.
    pub customer: Option<String>,
    pub tenant: Option<Uuid>,
    pub name: String,
    pub kind: Option<EnvironmentType>,
    pub country: Option<Country>,
    pub bc: Option<BcRelease>,
    pub cadence: Option<Cadence>,
    pub owner: Option<String>,
    pub contact: Option<String>,
    /// `Some(None)` says that none is selected.
    pub next_update: Option<Option<BcRelease>>,
    /// Whether the input names the environment, and leaves its apps to another.
    pub expects_apps: bool,
    /// Whether the input has no place for apps at all.
    pub is_silent_on_apps: bool,
    /// Whether its list of apps goes on in another reply.
    pub lacks_page: bool,
    /// Whether `customer` or `name` is only that of a folder or a server instance.
    pub is_name_guessed: bool,
    /// Each app with its version, or with none if it is not installed.
    pub apps: Vec<(AppRef, Option<Version>)>,
    pub coverage: Coverage,
    /// Everything that waits for a BC update.
    pub staged: Option<Vec<(AppRef, StagedFor, StagedVersion)>>,
}

#[derive(Debug, Default)]
pub(in crate::import) struct Fleet {
    pub sightings: Vec<Sighting>,
    /// Customers' names for tenant ids, from lists that hold nothing else.
    pub tenants: Vec<(Uuid, String)>,
    /// Owners and contacts for all of a customer's environments.
    pub people: Vec<Sighting>,
    pub failures: Vec<Failure>,
}

/// A PTE's version that waits for an update.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::import) struct StagedVersion {
    pub version: Version,
    pub force_sync: bool,
}
