//! Where a release's symbols come from.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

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

impl fmt::Display for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(formatter),
            Self::Zip { archive, entry } => write!(formatter, "{}:{entry}", archive.display()),
            Self::Git { repository, reference, path } => {
                write!(formatter, "{}@{reference}:{path}", repository.display())
            }
            Self::Feed(package) => package.fmt(formatter),
            Self::Inline { file, line, .. } => write!(formatter, "{file}:{line}"),
        }
    }
}
