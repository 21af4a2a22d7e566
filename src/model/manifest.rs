//! What `app.json` or a package's manifest says about a release.

use uuid::Uuid;

use super::text::same_name;
use super::{Country, ParseError, Runtime, Version};

/// A release's manifest. AL text in a matrix has none, so every part can be absent.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Manifest {
    pub id: Option<Uuid>,
    pub name: Option<String>,
    pub publisher: Option<String>,
    pub version: Option<Version>,
    pub application: Option<Version>,
    /// The lowest version of the System package.
    pub platform: Option<Version>,
    pub runtime: Option<Runtime>,
    pub dependencies: Vec<ManifestDependency>,
    pub propagate_dependencies: bool,
    /// The first and last object id of each range.
    pub id_ranges: Vec<(u32, u32)>,
    pub internals_visible_to: Vec<ManifestDependency>,
    /// Whether its `target` lets it call what is for on-premises only.
    pub targets_on_premises: bool,
    pub features: Vec<String>,
    /// The country that one of Microsoft's packages is built for.
    pub country: Option<Country>,
}

impl Manifest {
    /// Whether a page's code can name the fields of its record without `Rec.`.
    pub fn has_implicit_with(&self) -> bool {
        !self.features.iter().any(|feature| feature.eq_ignore_ascii_case("NoImplicitWith"))
    }

    /// The compiler wants the id and the publisher to match, and takes no notice of the name.
    pub fn shows_internals_to(&self, other: &Self) -> bool {
        self.internals_visible_to.iter().any(|friend| {
            let publishers = friend.publisher.as_ref().zip(other.publisher.as_ref());
            Some(friend.id) == other.id && publishers.is_none_or(|(wanted, found)| same_name(wanted, found))
        })
    }

    /// Microsoft ends a localized app's brief with its country, as in "Base Application (DK)".
    pub fn country_in(brief: &str) -> Option<Country> {
        Country::of_localization(brief.trim().strip_suffix(')')?.rsplit_once('(')?.1)
    }

    /// `Internal` is the name that `OnPrem` had before runtime 4.0.
    pub fn is_on_premises(target: &str) -> bool {
        ["OnPrem", "Internal"].iter().any(|word| word.eq_ignore_ascii_case(target))
    }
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
