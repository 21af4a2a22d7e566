//! What `app.json` or a package's manifest says about a release.

use uuid::Uuid;

use super::{ParseError, Runtime, Version};

/// A release's manifest. AL text in a matrix has none, so every part can be absent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub id: Option<Uuid>,
    pub name: Option<String>,
    pub publisher: Option<String>,
    pub version: Option<Version>,
    pub application: Option<Version>,
    pub runtime: Option<Runtime>,
    pub dependencies: Vec<ManifestDependency>,
    pub propagate_dependencies: bool,
    /// The first and last object id of each range.
    pub id_ranges: Vec<(u32, u32)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ManifestDependency {
    pub id: Uuid,
    pub name: Option<String>,
    pub publisher: Option<String>,
    pub minimum: Version,
}

/// Reads an app id, in either letter case and with or without braces.
pub(crate) fn parse_id(text: &str) -> Result<Uuid, ParseError> {
    Uuid::try_parse(text.trim()).map_err(|_| {
        ParseError::new(text, "an app id", "an id is a GUID, such as 6f1c2a52-0b7e-4f0a-9d55-3a1d2c4b5e61")
    })
}
