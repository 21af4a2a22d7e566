//! Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or Windows-1252.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
    /// A guess: the bytes were not Unicode.
    Windows1252,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Decoded {
    /// Without the byte-order mark. Line endings are as they were.
    pub text: String,
    pub encoding: Encoding,
}

impl Decoded {
    /// The bytes of each line, if the encoding is a guess.
    fn guessed_lines(&self) -> Vec<Vec<u8>> {
        let lines = self.text.lines().filter(|_| self.encoding == Encoding::Windows1252);
        lines.map(|line| encode(line, self.encoding)).collect()
    }

    /// The line, from 1, that shows Windows-1252 to be a wrong guess, and how.
    pub fn doubt(&self) -> Option<(usize, &'static str)> {
        let lines = self.guessed_lines();
        let stray = stray_line(&lines)
            .map(|index| (index + 1, "it is not UTF-8, though other lines are; type its special characters again"));
        let foreign = || lines.iter().position(|line| !could_be_western(line));
        stray.or_else(|| Some((foreign()? + 1, "it is neither Unicode nor Windows-1252; save the file as UTF-8")))
    }

    /// The text, in which a stray byte in UTF-8 spoils only its own character.
    pub fn into_lenient_text(self) -> String {
        match stray_line(&self.guessed_lines()) {
            Some(_) => String::from_utf8_lossy(&encode(&self.text, self.encoding)).into_owned(),
            None => self.text,
        }
    }
}

/// The first line that is not UTF-8, if another shows that the file is.
fn stray_line(lines: &[Vec<u8>]) -> Option<usize> {
    let is_utf8 = |line: &Vec<u8>| !line.is_ascii() && str::from_utf8(line).is_ok();
    lines.iter().position(|line| str::from_utf8(line).is_err()).filter(|_| lines.iter().any(is_utf8))
}

/// Other scripts' code pages put whole words above ASCII, or use bytes that no Western name has.
fn could_be_western(line: &[u8]) -> bool {
    let is_word = |run: &[u8; 4]| run.iter().all(|byte| *byte > 0xa0) && run.iter().any(|byte| *byte != run[0]);
    !line.array_windows().any(is_word)
        && !line.iter().any(|byte| matches!(byte, 0x81 | 0x83 | 0x8d | 0x8f | 0x90 | 0x9d))
}

/// Decodes by the byte-order mark, else as strict UTF-8, else as Windows-1252.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<Decoded, &'static str> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Err("it is saved as UTF-32; save it as UTF-8"),
        [0xff, 0xfe, ..] => utf16(&bytes[2..], Encoding::Utf16LittleEndian),
        [0xfe, 0xff, ..] => utf16(&bytes[2..], Encoding::Utf16BigEndian),
        // Every format read here starts with an ASCII character or two, which gives unmarked UTF-16 away.
        [1..=255, 0, _, 0, ..] => utf16(&bytes, Encoding::Utf16LittleEndian),
        [0, 1..=255, 0, _, ..] => utf16(&bytes, Encoding::Utf16BigEndian),
        [0xef, 0xbb, 0xbf, ..] => {
            bytes.drain(..3);
            Ok(eight_bit(bytes, Encoding::Utf8WithMark))
        }
        _ => Ok(eight_bit(bytes, Encoding::Utf8)),
    }
}

/// The reverse of [`decode`]. UTF-16 always gets its mark, and what Windows-1252 cannot hold makes the text UTF-8.
pub(crate) fn encode(text: &str, encoding: Encoding) -> Vec<u8> {
    let marked = || format!("\u{feff}{text}");
    match encoding {
        Encoding::Utf8 => text.into(),
        Encoding::Utf8WithMark => marked().into(),
        Encoding::Utf16LittleEndian => marked().encode_utf16().flat_map(u16::to_le_bytes).collect(),
        Encoding::Utf16BigEndian => marked().encode_utf16().flat_map(u16::to_be_bytes).collect(),
        Encoding::Windows1252 => match WINDOWS_1252.encode(text) {
            (bytes, _, false) => bytes.into_owned(),
            _ => text.into(),
        },
    }
}

fn utf16(bytes: &[u8], encoding: Encoding) -> Result<Decoded, &'static str> {
    let codec = if encoding == Encoding::Utf16BigEndian { UTF_16BE } else { UTF_16LE };
    let text = codec.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(|text| Decoded { text: text.into_owned(), encoding })
        .ok_or("it starts as UTF-16 but is damaged or cut short")
}

fn eight_bit(bytes: Vec<u8>, encoding: Encoding) -> Decoded {
    String::from_utf8(bytes).map_or_else(
        |error| Decoded {
            text: WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned(),
            encoding: Encoding::Windows1252,
        },
        |text| Decoded { text, encoding },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_is_found_and_need_not_spoil_the_rest() {
        let decoded = decode(b"S\xc3\xb8ren\n// \xa9".to_vec()).unwrap();
        assert_eq!(decoded.doubt().map(|(line, _)| line), Some(2));
        assert_eq!(decoded.into_lenient_text(), "Søren\n// \u{fffd}");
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
