//! A release in one of the places that have it.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;
use uuid::Uuid;

use crate::disk::FileError;
use crate::import::sheet;
use crate::model::{FeedPackage, Manifest, Scope, Source, Version};

/// How sure it is that a place holds what was shipped, the surest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::import) enum Standing {
    Package,
    /// A tag that names this version.
    Tag,
    CommittedPackage,
    /// A tag that names another.
    MisnamedTag,
    /// A tag such as `v2.0.0-beta`.
    PreviewTag,
    Branch,
    /// A commit that nothing marks as a release.
    Commit,
    /// A project as it is on disk.
    Folder,
    /// A package in `.alpackages`, downloaded to compile against.
    Cached,
}

/// Tells two contents of one version apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::import) enum Fingerprint {
    Package(u64),
    /// A package with no source in it.
    Symbols(u64),
    Source(u64),
}

pub(super) fn hash(content: impl Hash) -> u64 {
    FxBuildHasher.hash_one(content)
}

#[derive(Debug, Clone)]
pub(in crate::import) struct Found {
    pub id: Uuid,
    /// The manifest's, or what the build would have stamped on it.
    pub version: Version,
    pub manifest: Manifest,
    pub source: Source,
    /// How messages name the place.
    pub label: String,
    pub standing: Standing,
    pub fingerprint: Option<Fingerprint>,
    /// The branch whose commit `source` names.
    pub branch: Option<String>,
    /// Whether its place marks it as a test app.
    pub is_among_tests: bool,
    /// What its pipeline's settings say.
    pub scope: Option<Scope>,
    pub defines: Vec<String>,
    /// The version in the name of its tag or branch.
    pub tagged_as: Option<Version>,
}

impl Found {
    pub(super) fn new(
        manifest: Manifest,
        source: Source,
        label: String,
        standing: Standing,
    ) -> Result<Self, FileError> {
        let missing = |key| FileError::new(&label, format!("its manifest has no `{key}`, or leaves it to the build"));
        let id = manifest.id.filter(|id| !id.is_nil()).ok_or_else(|| missing("id"))?;
        let version = manifest.version.ok_or_else(|| missing("version"))?;
        // The name becomes a key in the matrix, and is printed wherever the app is.
        let tidy = |text: Option<String>| text.map(|text| sheet::tidy(&text)).filter(|text| !text.is_empty());
        let manifest = Manifest { name: tidy(manifest.name), publisher: tidy(manifest.publisher), ..manifest };
        Ok(Self {
            id,
            version,
            manifest,
            source,
            label,
            standing,
            fingerprint: None,
            branch: None,
            is_among_tests: false,
            scope: None,
            defines: Vec::new(),
            tagged_as: None,
        })
    }

    pub fn on_feed(package: FeedPackage, manifest: Manifest) -> Result<Self, FileError> {
        let label = package.to_string();
        Self::new(manifest, Source::Feed(package), label, Standing::Package)
    }

    pub fn name(&self) -> String {
        self.manifest.name.clone().unwrap_or_else(|| self.id.to_string())
    }

    /// The best place for a version sorts first. Only source shows which tables a procedure uses.
    pub fn rank(&self) -> (Standing, bool) {
        (self.standing, matches!(self.fingerprint, Some(Fingerprint::Symbols(_))))
    }

    pub fn is_preview(&self) -> bool {
        self.standing == Standing::PreviewTag
    }

    /// Whether both claim to be the shipped content of their version, and cannot both be.
    pub fn differs_from(&self, other: &Self) -> bool {
        let is_draft = |found: &Self| matches!(found.standing, Standing::PreviewTag | Standing::Commit);
        !is_draft(self)
            && !is_draft(other)
            && match self.fingerprint.zip(other.fingerprint) {
                Some((Fingerprint::Package(own), Fingerprint::Package(others)))
                | Some((Fingerprint::Symbols(own), Fingerprint::Symbols(others)))
                | Some((Fingerprint::Source(own), Fingerprint::Source(others)))
                    if self.standing != Standing::Cached && other.standing != Standing::Cached =>
                {
                    own != others
                }
                // Source, a package and its symbols differ as bytes, but must ask for the same.
                _ => self.manifest.application != other.manifest.application,
            }
    }

    /// The place, and its `application` if that sets it apart from one of `others`.
    pub fn describe(&self, others: &[&Self]) -> String {
        let is_telling = others.iter().any(|other| other.manifest.application != self.manifest.application);
        match self.manifest.application.filter(|_| is_telling) {
            Some(application) => format!("{} (application {})", self.label, application.short()),
            None => self.label.clone(),
        }
    }
}
