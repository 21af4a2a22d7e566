//! The characters of a list: which the bytes stand for, and which a person sees.

use unicode_normalization::UnicodeNormalization;

use crate::disk::{self, CodePage, Doubt, Encoding, FileError};
use crate::import::log::Log;
use crate::model::text::is_unprintable;

/// Names identify customers, so a file whose letters would come out wrong is refused.
pub(super) fn decode(bytes: Vec<u8>, page: Option<CodePage>, file: &str, log: &mut Log) -> Result<String, FileError> {
    let decoded = disk::decode_in(bytes, page).map_err(|cause| FileError::new(file, cause))?;
    // Each tool that passes a file on may add a byte-order mark of its own.
    let text = decoded.text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\x1a']);
    let fault = |index: usize, cause: &str| FileError::new(file, format!("line {}: {cause}", index + 1));
    if text.contains('\0') {
        let index = text.lines().position(|line| line.contains('\0')).unwrap_or_default();
        return Err(fault(index, "it has a NUL character, so it is not text, a workbook, a package or a zip"));
    }
    match (decoded.doubt, decoded.encoding) {
        (Some((line, doubt @ Doubt::CodePage(..))), _) => {
            return Err(FileError::new(file, format!("line {line}: {doubt}")));
        }
        (Some((line, doubt)), _) => log.note(file, format!("line {line}: {doubt}")),
        (None, Encoding::CodePage(page)) => {
            log.note(file, format!("it is not Unicode, and was read as {page}; if names look wrong, pass --encoding"))
        }
        (None, _) => {}
    }
    Ok(text.to_owned())
}

/// Text as it looks on the screen: single spaces, one form of each letter, nothing invisible, and nothing that could
/// steer a terminal.
pub(in crate::import) fn tidy(text: &str) -> String {
    let is_invisible =
        |character| matches!(character, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}');
    let mut tidied = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        tidied.extend(word.chars().filter(|character| !is_invisible(*character) && !is_unprintable(*character)));
        if !tidied.is_empty() && !tidied.ends_with(' ') {
            tidied.push(' ');
        }
    }
    tidied.pop();
    if tidied.is_ascii() { tidied } else { tidied.nfc().map(narrow).collect() }
}

/// The ASCII character for one that an East Asian keyboard typed at full width.
fn narrow(character: char) -> char {
    let ascii = u32::from(character).checked_sub(0xfee0).and_then(char::from_u32);
    ascii.filter(|ascii| ascii.is_ascii_alphanumeric() || *ascii == '.').unwrap_or(character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tidy_text_is_what_a_person_saw() {
        assert_eq!(tidy(" Alpine\u{a0}\u{200b} Ski\r\nHouse\u{7} "), "Alpine Ski House");
        assert_eq!(tidy("Cafe\u{301}™ ｖ２．０"), "Café™ v2.0");
        assert_eq!(tidy("\u{feff} "), "");
    }

    #[test]
    fn a_code_page_that_is_in_doubt_is_asked_for() {
        let read =
            |bytes: &[u8]| decode(bytes.to_vec(), None, "list.csv", &mut Log::default()).map_err(|error| error.cause);
        assert_eq!(read(b"a\nJ\xe4\xe4kk\xf6 \x96 \xde\xf3\xf0ur").unwrap(), "a\nJääkkö – Þóður");
        assert!(read(b"a\n\xcc\xf3\xf2\xe0").unwrap_err().starts_with("line 2: it is not Unicode, and may be"));
        assert_eq!(read(b"S\xc3\xb8ren\na\nS\xf8ren").unwrap(), "Søren\na\nSøren");
    }
}
