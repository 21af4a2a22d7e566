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

use crate::model::Location;

/// A file that could not be read or written: which, where and why.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{location}: {cause}")]
pub(crate) struct FileError {
    /// Boxed, so that the results which may hold one stay small.
    pub location: Box<Location>,
    /// Its location in words, without the line.
    pub file: String,
    pub cause: String,
}

impl FileError {
    pub fn new(file: impl ToString, cause: impl ToString) -> Self {
        Self::at(Location::named(file), cause)
    }

    pub fn at(location: Location, cause: impl ToString) -> Self {
        Self { file: location.file(), location: Box::new(location), cause: cause.to_string() }
    }

    pub fn at_line(self, line: u32) -> Self {
        Self { location: Box::new(self.location.on_line(Some(line))), ..self }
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
