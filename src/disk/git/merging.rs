//! git's merge of three versions of a text. It needs no repository.

use std::io;
use std::process::{Command, Stdio};

use super::{FileError, UNKNOWN_OPTION};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Merged {
    Clean(Vec<u8>),
    /// With git's markers in it. Empty for what is no text.
    Conflict(Vec<u8>),
}

/// `line` with what has changed from `before` to `fixed`.
pub(crate) fn merge_text(before: &[u8], fixed: &[u8], line: &[u8]) -> Result<Merged, FileError> {
    let fail = |error: io::Error| FileError::new("git merge-file", error);
    let folder = tempfile::tempdir().map_err(fail)?;
    let files = [("line", line), ("before", before), ("fix", fixed)];
    files.iter().try_for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes)).map_err(fail)?;
    let merge = |options: &[&str]| {
        let mut git = Command::new("git");
        git.current_dir(folder.path())
            .args(["-c", "merge.conflictStyle=merge", "merge-file", "--stdout"])
            .args(options);
        git.env_remove("GIT_DIR").args(files.map(|(name, _)| name)).stdin(Stdio::null()).output().map_err(fail)
    };
    // A cherry-pick compares in this way, which merge-file knows from git 2.44 on.
    let mut output = merge(&["--diff-algorithm=histogram"])?;
    if output.status.code() == Some(UNKNOWN_OPTION) {
        output = merge(&[])?;
    }
    Ok(if output.status.success() { Merged::Clean(output.stdout) } else { Merged::Conflict(output.stdout) })
}
