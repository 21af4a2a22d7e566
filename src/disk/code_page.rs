//! The code page of text that is not Unicode.

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// With fewer bytes above ASCII, the detector cannot tell one Latin code page from another.
const ENOUGH_BYTES: usize = 6;

/// What [`CodePage::choose`] has been told. Only the defaults of the public options look at it.
static DEFAULT: OnceLock<CodePage> = OnceLock::new();

/// An encoding from before Unicode, such as `windows-1250`. It is detected unless one has been chosen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct CodePage(pub(super) &'static Encoding);

impl CodePage {
    pub(crate) const WESTERN: Self = Self(WINDOWS_1252);

    /// Makes it the default for the rest of the process. Only the first call counts. [`crate::Options::code_page`] sets it
    /// for one planner, which is the better way.
    pub fn choose(self) {
        _ = DEFAULT.set(self);
    }

    pub(crate) fn chosen() -> Option<Self> {
        DEFAULT.get().copied()
    }

    /// The most likely one for some files that were saved alike, and another if that is likely too.
    pub(crate) fn of<'a>(files: impl Iterator<Item = &'a [u8]> + Clone) -> (Self, Option<Self>) {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        files.clone().for_each(|bytes| _ = detector.feed(bytes, false));
        detector.feed(b"", true);
        let detected = Self(detector.guess(None, Utf8Detection::Deny));
        let reads_the_same = |bytes: &[u8]| detected.decode(bytes) == Self::WESTERN.decode(bytes);
        let is_enough = files.clone().flatten().filter(|byte| !byte.is_ascii()).count() >= ENOUGH_BYTES;
        match (files.clone().all(reads_the_same), files.clone().all(could_be_western)) {
            (true, _) => (Self::WESTERN, None),
            (false, _) if is_enough => (detected, None),
            (false, true) => (Self::WESTERN, Some(detected)),
            (false, false) => (detected, Some(Self::WESTERN)),
        }
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> String {
        self.0.decode_without_bom_handling(bytes).0.into_owned()
    }
}

/// Other code pages put whole words above ASCII, or have letters where Windows-1252 has signs or nothing.
fn could_be_western(bytes: &[u8]) -> bool {
    let is_word = |run: &[u8; 4]| run.iter().all(|byte| *byte > 0xa0) && run.iter().any(|byte| *byte != run[0]);
    let is_sign_in_word = |[sign, next]: &[u8; 2]| b"\xa3\xa5\xaf\xb3\xb9".contains(sign) && next.is_ascii_lowercase();
    !bytes.array_windows().any(is_word)
        && !bytes.array_windows().any(is_sign_in_word)
        && !bytes.iter().any(|byte| matches!(byte, 0x81 | 0x83 | 0x8d | 0x8f | 0x90 | 0x9d))
}

impl fmt::Display for CodePage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.0.name())
    }
}

/// By its name, or by the number that Windows gives it.
impl FromStr for CodePage {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_lowercase();
        let label = match text.trim_start_matches("cp") {
            "932" => "shift_jis".to_owned(),
            "936" => "gbk".to_owned(),
            "950" => "big5".to_owned(),
            number if number != "866" && number.parse::<u16>().is_ok() => format!("windows-{number}"),
            _ => text.clone(),
        };
        let encoding = Encoding::for_label(label.as_bytes()).filter(|own| own.is_ascii_compatible());
        encoding.map(Self).ok_or("name a code page, such as windows-1250, 1251 or shift_jis")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(text: &str, page: &str) -> (String, Option<String>) {
        let bytes = page.parse::<CodePage>().unwrap().0.encode(text).0;
        let (found, rival) = CodePage::of([&bytes[..]].into_iter());
        (found.decode(&bytes), rival.map(|rival| rival.to_string()))
    }

    #[test]
    fn names_in_the_usual_code_pages_come_out_right() {
        let samples = [
            ("Søren", "1252"),
            ("Müller & Söhne, Café Château, Peña, São João – Þórður Jääkkö", "cp1252"),
            ("Łódzka Spółka Węglowa, Zakład Mięsny Książ", "1250"),
            ("Dřevařství Černý, Železárny Třinec", "windows-1250"),
            ("Торговый дом Восток", "1251"),
            ("Doğan Şirketi, Işık Gıda Dağıtım", "1254"),
            ("株式会社やまだ商事", "932"),
        ];
        for (text, page) in samples {
            assert_eq!(detect(text, page), (text.to_owned(), None));
        }
    }

    #[test]
    fn a_few_letters_that_fit_two_code_pages_are_in_doubt() {
        assert!(detect("Zakład", "1250").1.is_some());
    }
}
