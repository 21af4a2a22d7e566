//! Bytes in and out: bounded reading, text decoding, safe writing and the `git` program.

mod code_page;
mod decode;
pub(crate) mod feed_cache;
pub(crate) mod git;
mod json;
pub(crate) mod limits;
mod read;
mod write;

pub use code_page::CodePage;
pub(crate) use decode::{Decoded, Doubt, Encoding, decode, decode_in, encode, is_in_code_page};
pub(crate) use json::{json_member, parse_json};
pub(crate) use read::{read_bounded, read_bytes, read_text};
pub(crate) use write::{Overwrite, is_same_file, relative_to, resolve, write_file, write_folder};

/// A file that could not be read or written: which, where and why.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{file}{}: {cause}", .line.map(|line| format!(":{line}")).unwrap_or_default())]
pub(crate) struct FileError {
    pub file: String,
    pub line: Option<u32>,
    pub cause: String,
}

impl FileError {
    pub fn new(file: impl ToString, cause: impl ToString) -> Self {
        Self { file: file.to_string(), line: None, cause: cause.to_string() }
    }

    pub fn at_line(self, line: u32) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn io(path: &std::path::Path, error: &std::io::Error) -> Self {
        use std::io::ErrorKind;
        match error.kind() {
            ErrorKind::NotFound => Self::new(path.display(), "there is no such file or folder"),
            ErrorKind::IsADirectory => Self::new(path.display(), "this is a folder, not a file"),
            ErrorKind::PermissionDenied => Self::new(path.display(), "permission is denied"),
            ErrorKind::StorageFull => Self::new(path.display(), "the disk is full"),
            _ => Self::new(path.display(), error),
        }
    }
}
