//! Reading with a bound on the size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{CodePage, Decoded, Doubt, FileError, decode_in};

fn too_large(limit: u64) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, format!("it is larger than the limit of {} MiB", limit >> 20))
}

/// Reads to the end, unless that is beyond `limit`. `claimed` is the size that the container states, which may lie.
pub(crate) fn read_bounded(reader: impl Read, claimed: u64, limit: u64) -> io::Result<Vec<u8>> {
    if claimed > limit {
        return Err(too_large(limit));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(claimed).unwrap_or(0))?;
    reader.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, FileError> {
    let read = || {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        read_bounded(file, size, limit)
    };
    read().map_err(|error| FileError::io(path, &error))
}

/// Refuses text whose letters would come out wrong.
pub(crate) fn read_text(path: &Path, limit: u64, page: Option<CodePage>) -> Result<Decoded, FileError> {
    let decoded = decode_in(read_bytes(path, limit)?, page).map_err(|cause| FileError::new(path.display(), cause))?;
    match decoded.doubt {
        // A stored matrix in Windows-1252 has to open without a flag.
        Some((_, Doubt::CodePage(page, _))) if page == CodePage::WESTERN => Ok(decoded),
        None => Ok(decoded),
        Some((line, doubt)) => Err(FileError::new(path.display(), doubt).at_line(line)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stream_that_lies_about_its_size_is_still_bounded() {
        let error = read_bounded(io::repeat(0), 10, 1 << 20).unwrap_err();
        assert_eq!(error.to_string(), "it is larger than the limit of 1 MiB");
    }
}
