//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or in a code page.

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::CodePage;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
    CodePage(CodePage),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Decoded {
    /// Without the byte-order mark. Line endings are as they were.
    pub text: String,
    pub encoding: Encoding,
    /// With the first line that it is about, from 1.
    pub doubt: Option<(u32, Doubt)>,
}

/// Why some letters may have come out wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error("it is not UTF-8, though the rest is; type its special characters again")]
    StrayByte,
    #[error("it is not Unicode, and may be {0} or {1}; say which with --encoding, or save the file as UTF-8")]
    CodePage(CodePage, CodePage),
}

/// By the byte-order mark, else as UTF-8 unless most of it is not, else in the code page that fits.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<Decoded, &'static str> {
    decode_in(bytes, None)
}

/// The same where the code page is set, or known from other files.
pub(crate) fn decode_in(bytes: Vec<u8>, page: Option<CodePage>) -> Result<Decoded, &'static str> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err("it is saved as UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] => utf16(&bytes[2..], Encoding::Utf16LittleEndian),
        [0xfe, 0xff, ..] => utf16(&bytes[2..], Encoding::Utf16BigEndian),
        // Every format read here starts with an ASCII character or two, which gives unmarked UTF-16 away.
        [1..=255, 0, _, 0, ..] => utf16(&bytes, Encoding::Utf16LittleEndian),
        [0, 1..=255, 0, _, ..] => utf16(&bytes, Encoding::Utf16BigEndian),
        _ if is_in_code_page(&bytes) => {
            let (page, rival) = page.map_or_else(|| CodePage::of([&bytes[..]].into_iter()), |page| (page, None));
            let first = || line_at(&bytes, bytes.iter().take_while(|byte| byte.is_ascii()).count());
            let doubt = rival.map(|rival| (first(), Doubt::CodePage(page, rival)));
            Ok(Decoded { text: page.decode(&bytes), encoding: Encoding::CodePage(page), doubt })
        }
        _ => Ok(utf8(bytes)),
    }
}

/// Whether it has no mark and no NUL, and more that is not UTF-8 than letters that are.
pub(crate) fn is_in_code_page(bytes: &[u8]) -> bool {
    let surplus = || -> isize {
        let letters = |text: &str| text.chars().filter(|letter| !letter.is_ascii()).count().cast_signed();
        bytes.utf8_chunks().map(|chunk| isize::from(!chunk.invalid().is_empty()) - letters(chunk.valid())).sum()
    };
    let is_marked = [UTF8_MARK, b"\xff\xfe", b"\xfe\xff"].iter().any(|mark| bytes.starts_with(mark));
    !is_marked
        && encoding_rs::Encoding::utf8_valid_up_to(bytes) < bytes.len()
        && !bytes[..bytes.len().min(4)].contains(&0)
        && surplus() > 0
}

fn line_at(bytes: &[u8], offset: usize) -> u32 {
    u32::try_from(memchr::memchr_iter(b'\n', &bytes[..offset]).count() + 1).unwrap_or(u32::MAX)
}

/// The reverse of [`decode`]. UTF-16 always gets its mark, and what a code page cannot hold makes the text UTF-8.
pub(crate) fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let marked = || format!("\u{feff}{text}");
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8WithMark => marked().into(),
        Encoding::Utf16LittleEndian => marked().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16BigEndian => marked().encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Encoding::CodePage(CodePage(page)) => match page.encode(text) {
            (bytes, _, false) => bytes.into_owned(),
            _ => text.into(),
        },
    }
}

fn utf16(bytes: &[u8], encoding: Encoding) -> Result<Decoded, &'static str> {
    let codec = if encoding == Encoding::Utf16BigEndian { UTF_16BE } else { UTF_16LE };
    let text = codec.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(|text| Decoded { text: text.into_owned(), encoding, doubt: None })
        .ok_or("it starts as UTF-16 but is damaged or cut short")
}

/// A stray byte was most likely pasted from Windows-1252, and spoils nothing around it.
fn utf8(mut bytes: Vec<u8>) -> Decoded {
    let encoding = if bytes.starts_with(UTF8_MARK) { Encoding::Utf8WithMark } else { Encoding::Utf8 };
    bytes.drain(..if encoding == Encoding::Utf8 { 0 } else { UTF8_MARK.len() });
    match String::from_utf8(bytes) {
        Ok(text) => Decoded { text, encoding, doubt: None },
        Err(error) => {
            let chunks = error.as_bytes().utf8_chunks();
            let text = chunks.map(|chunk| chunk.valid().to_owned() + &CodePage::WESTERN.decode(chunk.invalid()));
            let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
            Decoded { text: text.collect(), encoding, doubt: Some((line, Doubt::StrayByte)) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_is_found_and_does_not_spoil_the_rest() {
        let decoded = decode(b"S\xc3\xb8ren\n// \xa9".to_vec()).unwrap();
        assert_eq!((&*decoded.text, decoded.doubt), ("Søren\n// ©", Some((2, Doubt::StrayByte))));
        assert_eq!(decode(b"S\xc3\xb8ren \xa9".to_vec()).unwrap().text, "Søren ©");
    }

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let text = "name = Søren";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            text.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", text.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            big,
            b"name = S\xf8ren".to_vec(),
        ] {
            assert_eq!(decode(bytes).unwrap().text, text);
        }
    }

    #[test]
    fn half_a_character_is_an_error() {
        assert!(decode(b"\xff\xfea\0b".to_vec()).is_err());
    }
}
