//! Commits, what they change, and how they stand to each other.

use super::{EntryKind, FileError, Repository, TreeEntry};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Commit {
    pub id: String,
    /// The first is the branch that a merge went into.
    pub parents: Vec<String>,
    /// As git keeps it: name, address and time.
    pub author: String,
    pub message: String,
}

impl Commit {
    pub fn subject(&self) -> &str {
        self.message.lines().next().unwrap_or_default().trim()
    }
}

/// One file in two commits. A file that was renamed has two paths.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Change {
    pub old: Option<TreeEntry>,
    pub new: Option<TreeEntry>,
    pub is_executable: bool,
}

/// Narrows a list of commits to those that change something.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Touching<'a> {
    /// Files or folders. With none, anything.
    pub paths: &'a [String],
    /// Text that the commit adds or removes there.
    pub text: Option<&'a str>,
}

/// An id as people write it.
pub(crate) fn short(commit: &str) -> &str {
    commit.get(..10).unwrap_or(commit)
}

impl Repository {
    pub fn read_commit(&self, reference: &str) -> Result<Commit, FileError> {
        let id = self.commit(reference)?;
        let object = self.object(&id, u64::MAX).map_err(|error| self.error(error))?;
        let bytes = object.ok_or_else(|| self.missing(reference, ""))?.bytes;
        let text = String::from_utf8_lossy(&bytes);
        let (head, message) = text.split_once("\n\n").unwrap_or((&text, ""));
        let values = |key: &'static str| head.lines().filter_map(move |line| line.strip_prefix(key)).map(str::to_owned);
        let (parents, author) = (values("parent ").collect(), values("author ").next().unwrap_or_default());
        Ok(Commit { id, parents, author, message: message.trim_end().to_owned() })
    }

    /// What differs between two commits, given by their ids.
    pub fn changes(&self, old: &str, new: &str) -> Result<Vec<Change>, FileError> {
        let listing = self.run(&["diff-tree", "-r", "-z", "--raw", "--no-abbrev", "--find-renames", old, new])?;
        let mut fields = listing.split('\0');
        // `:old-mode mode old-id id status`, the path, and for a rename the new path.
        let next = || {
            let [old_mode, mode, old_id, id, status] =
                fields.next()?.strip_prefix(':')?.split(' ').collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let old_path = fields.next()?;
            let path = if status.starts_with('R') { fields.next()? } else { old_path };
            let entry = |mode: &str, id: &str, path: &str| {
                (mode != "000000").then(|| TreeEntry {
                    kind: EntryKind::of(mode.as_bytes()),
                    path: path.to_owned(),
                    id: id.into(),
                })
            };
            Some(Change {
                old: entry(old_mode, old_id, old_path),
                new: entry(mode, id, path),
                is_executable: mode == "100755",
            })
        };
        Ok(std::iter::from_fn(next).collect())
    }

    /// Whether one commit is in the history of another, both by their ids.
    pub fn leads_to(&self, earlier: &str, later: &str) -> bool {
        earlier == later || self.run(&["merge-base", "--is-ancestor", earlier, later]).is_ok()
    }

    /// The ids of at most so many commits that a branch went through up to `last`, the newest first, without those in
    /// the history of `known`. Both are ids.
    pub fn commits_up_to(
        &self,
        last: &str,
        known: Option<&str>,
        touching: Touching<'_>,
        most: usize,
    ) -> Result<Vec<String>, FileError> {
        let fixed = [
            "log",
            "--first-parent",
            "-m",
            "--no-patch",
            "--no-follow",
            "--no-textconv",
            "--no-show-signature",
            "--format=%H",
        ];
        let mut arguments: Vec<String> = fixed.map(str::to_owned).into();
        arguments.extend([format!("--max-count={most}"), last.to_owned()]);
        arguments.extend(known.map(|known| format!("^{known}")));
        arguments.extend(touching.text.map(|text| format!("-S{text}")));
        arguments.push("--".to_owned());
        arguments
            .extend(touching.paths.iter().filter(|path| !path.is_empty()).map(|path| format!(":(top,literal){path}")));
        let listing = self.run(&arguments.iter().map(String::as_str).collect::<Vec<&str>>())?;
        Ok(listing.lines().map(str::to_owned).collect())
    }
}
