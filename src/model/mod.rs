//! The domain's values: versions, the BC calendar, apps, environments and findings. No I/O.

mod app;
mod bug;
mod calendar;
mod country;
mod environment;
mod finding;
mod id_range;
mod location;
mod manifest;
mod matrix;
pub(crate) mod microsoft;
mod source;
pub(crate) mod text;
mod version;
mod version_range;
mod words;

pub(crate) use app::{App, AppKey, Cutoff, Dependency, Needed, Planned, Release, Scope};
pub(crate) use bug::{Bug, CodeFindings, Exposure};
pub use calendar::BcRelease;
pub use country::Country;
pub use environment::{Cadence, EnvironmentType, StagedFor};
pub(crate) use environment::{Environment, Installed, PlannedInstall, Staged};
pub use finding::{Explanation, Finding, Severity};
pub use id_range::IdRange;
pub use location::Excerpt;
pub(crate) use location::{Container, Location};
pub(crate) use manifest::{Manifest, ManifestDependency, parse_id};
pub(crate) use matrix::{Matrix, UnreadRelease};
pub(crate) use source::{FeedPackage, Source};
pub(crate) use version::Runtime;
pub use version::{ParseError, Version};
pub use version_range::VersionRange;
pub(crate) use words::Words;

/// Serializes a type as its `Display` text and deserializes it with `FromStr`.
macro_rules! serde_as_text {
    ($type:ty) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
use serde_as_text;

/// Displays an enum without data as the word that it is serialized as, so that text and JSON cannot disagree.
macro_rules! display_as_serialized {
    ($($type:ty),+) => {$(
        impl std::fmt::Display for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                serde::Serialize::serialize(self, formatter)
            }
        }
    )+};
}
pub(crate) use display_as_serialized;
