//! The difference between two states of a file, as a unified diff.

use std::ops::Range;

use similar::{Algorithm, DiffTag, capture_diff_slices, group_diff_ops};

use crate::disk::{Decoded, decode};

const CONTEXT_LINES: usize = 3;

/// `None` where the file does not exist.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FileChange<'a> {
    pub path: &'a str,
    pub old: Option<&'a [u8]>,
    pub new: Option<&'a [u8]>,
}

impl FileChange<'_> {
    /// For `git apply`, byte for byte. It has no `diff --git` line: with one, git would take the path from the
    /// repository's root, and silently skip it in a project that is a folder further down.
    pub fn patch(self) -> Vec<u8> {
        // The tab ends a name that has spaces.
        let end = if self.path.contains(' ') { "\t" } else { "" };
        let side = |letter: char, bytes: Option<&[u8]>| {
            bytes.map_or_else(|| "/dev/null".to_owned(), |_| format!("{letter}/{}{end}", self.path))
        };
        let mut patch: Vec<u8> = format!("--- {}\n+++ {}\n", side('a', self.old), side('b', self.new)).into();
        let [old, new]: [Vec<&[u8]>; 2] = [self.old, self.new]
            .map(|bytes| bytes.unwrap_or_default().split_inclusive(|byte| *byte == b'\n').collect());
        for hunk in group_diff_ops(capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT_LINES) {
            let Some((first, last)) = hunk.first().zip(hunk.last()) else { continue };
            let from = lines(first.old_range().start..last.old_range().end);
            let to = lines(first.new_range().start..last.new_range().end);
            patch.extend(format!("@@ -{from} +{to} @@\n").bytes());
            for (tag, in_old, in_new) in hunk.iter().map(|operation| operation.as_tag_tuple()) {
                let is_kept = tag == DiffTag::Equal;
                let gone = old[in_old].iter().map(|line| (if is_kept { b' ' } else { b'-' }, line));
                for (sign, line) in gone.chain(new[in_new].iter().filter(|_| !is_kept).map(|line| (b'+', line))) {
                    patch.push(sign);
                    patch.extend_from_slice(line);
                    patch.extend_from_slice(if line.ends_with(b"\n") {
                        b""
                    } else {
                        b"\n\\ No newline at end of file\n"
                    });
                }
            }
        }
        patch
    }

    /// The same for people to read, whatever the file's encoding and line endings.
    pub fn diff(self) -> String {
        let [old, new] = [self.old, self.new].map(|bytes| bytes.map(text));
        if [&old, &new].into_iter().flatten().any(Option::is_none) {
            return format!("+++ b/{}\n", self.path);
        }
        let [old, new] = [&old, &new].map(|text| text.as_ref().and_then(Option::as_ref).map(String::as_bytes));
        String::from_utf8_lossy(&FileChange { path: self.path, old, new }.patch()).replace("\t\n", "\n")
    }

    /// What the file holds now, if that is text.
    pub fn new_text(self) -> Option<String> {
        text(self.new?)
    }
}

/// Each line with a line feed. `None` for a picture or the like.
fn text(bytes: &[u8]) -> Option<String> {
    let Decoded { text, .. } = decode(bytes.to_vec()).ok().filter(|decoded| !decoded.text.contains('\0'))?;
    Some(text.replace("\r\n", "\n").split_terminator(['\n', '\r']).flat_map(|line| [line, "\n"]).collect())
}

/// An empty range goes by the line before it.
fn lines(range: Range<usize>) -> String {
    format!("{},{}", range.start + usize::from(!range.is_empty()), range.len())
}
