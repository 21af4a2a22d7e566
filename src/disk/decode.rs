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
