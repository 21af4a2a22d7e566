//! The files that a repository has held over time.

use super::{EntryKind, FileError, Repository, TreeEntry};

/// The commits to search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lineage {
    /// Those that the checked-out branch itself went through, without the branches merged into it.
    Mainline,
    /// Those of every branch and tag.
    Everything,
}

/// A file as a commit added or changed it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Revision {
    pub commit: String,
    pub file: TreeEntry,
}

impl Repository {
    /// Whether it was cloned without its older commits, as pipelines do.
    pub fn is_shallow(&self) -> Result<bool, FileError> {
        Ok(self.run(&["rev-parse", "--is-shallow-repository"])?.trim() == "true")
    }

    /// Every revision of the files whose path ends in `suffix`, in any letter case, the newest first.
    pub fn revisions(&self, lineage: Lineage, suffix: &'static str) -> Result<Vec<Revision>, FileError> {
        // Each of these overrides a setting that the user's configuration may have.
        const PLAIN: [&str; 8] = [
            "--root",
            "--no-abbrev",
            "--no-renames",
            "--no-follow",
            "--no-color",
            "--no-notes",
            "--no-show-signature",
            "--encoding=none",
        ];
        let commits: &[&str] = match lineage {
            Lineage::Mainline => &["--first-parent", "-m", "--ignore-missing", "HEAD"],
            Lineage::Everything => &["--full-history", "--date-order", "--branches", "--tags", "--remotes"],
        };
        let pattern = format!(":(top,icase)*{suffix}");
        let log = ["log", "-z", "--raw", "--format=%H", "--diff-filter=AM"];
        Ok(parse(&self.run(&[&log, &PLAIN[..], commits, &["--", &pattern]].concat())?))
    }
}

/// Between NULs come a commit's id, then for each file `:old-mode mode old-id id status` and its path.
fn parse(log: &str) -> Vec<Revision> {
    let mut fields = log.split('\0');
    let (mut commit, mut revisions) = ("", Vec::new());
    while let Some(field) = fields.next() {
        let Some(change) = field.trim_start().strip_prefix(':') else {
            commit = field.trim();
            continue;
        };
        let path = fields.next().unwrap_or_default().to_owned();
        if let [_, "100644" | "100755", _, id, _] = change.split(' ').collect::<Vec<_>>()[..] {
            let file = TreeEntry { kind: EntryKind::File, path, id: id.into() };
            revisions.push(Revision { commit: commit.to_owned(), file });
        }
    }
    revisions
}
