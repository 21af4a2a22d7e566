//! Where a release's symbols come from.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Container, Location};

/// A place to read symbols from. Its paths are usable as they are: already joined to the matrix's folder.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    /// A `.app` package or a project folder.
    Path(PathBuf),
    /// A package inside a zip archive, such as a build artifact.
    Zip { archive: PathBuf, entry: String },
    /// A project folder or a package at `path` (empty for the root) in a commit of a git repository.
    Git { repository: PathBuf, reference: String, path: String },
    /// A package that `bcplan fetch` brings into the cache.
    Feed(FeedPackage),
    /// AL text with no manifest, which starts at `line` of `file`.
    Inline { al: Arc<str>, file: Arc<str>, line: u32 },
}

/// One version of a package on a NuGet feed, as the feed spells them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FeedPackage {
    /// The address of the service index.
    pub feed: String,
    pub id: String,
    pub version: String,
}

impl fmt::Display for FeedPackage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} {}", self.id, self.version)
    }
}

impl Source {
    /// Whether it is one of some folders or packages.
    pub fn is_among(&self, paths: &BTreeSet<PathBuf>) -> bool {
        matches!(self, Self::Path(path) if paths.contains(path))
    }

    pub fn location(&self) -> Location {
        match self {
            Self::Path(path) => Location::named(path.display()),
            Self::Zip { archive, entry } => Location::named(format_args!("{}:{entry}", archive.display())),
            Self::Git { repository, reference, path } => {
                let (repository, reference) = (repository.display().to_string().into(), reference.as_str().into());
                Location::new(Container::Commit { repository, reference }, path.as_str())
            }
            Self::Feed(package) => Location::named(package),
            Self::Inline { file, line, .. } => Location::named(file).on_line(Some(*line)),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location().fmt(formatter)
    }
}
