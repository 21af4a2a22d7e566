//! Small helpers for words that reach a person.

use std::borrow::Cow;
use std::fmt::Display;

/// The candidate that `typed` is most likely a misspelling of.
pub fn closest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let tolerance = (typed.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .map(|candidate| (strsim::damerau_levenshtein(&typed, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// "did you mean `x`?", or else the first few choices.
pub fn suggestion<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let candidates: Vec<&str> = candidates.into_iter().collect();
    match closest(typed, candidates.iter().copied()) {
        Some(candidate) => format!("did you mean `{candidate}`?"),
        None if candidates.is_empty() => "there are none to choose from".to_owned(),
        None => format!("choose from {}", some_of(candidates.iter().map(|name| format!("`{name}`")), 12)),
    }
}

/// "a, b and c".
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    some_of(items, usize::MAX)
}

/// "a, b and 7 more".
pub fn some_of(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match words.pop() {
        Some(last) if words.is_empty() => last,
        Some(last) => format!("{} and {last}", words.join(", ")),
        None => String::new(),
    }
}

/// "1 release", "2 releases".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first word that a table of words has for a value.
pub fn word_for<T: PartialEq>(words: &[(&'static str, T)], value: T) -> &'static str {
    words.iter().find(|(_, known)| *known == value).map_or("", |(word, _)| word)
}

/// Text with its first letter in capitals.
pub fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// Whether two names are the same apart from letter case and surrounding spaces.
pub fn same_name(left: &str, right: &str) -> bool {
    let (left, right) = (left.trim(), right.trim());
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    left.to_lowercase() == right.to_lowercase()
}

/// Whether a character would steer a terminal, or reorder the text around it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

pub fn has_unprintable(text: &str) -> bool {
    // Each holds one of these bytes, and looking for them needs no decoding.
    let is_suspect = text.bytes().fold(false, |found, byte| {
        found | (byte < b' ') | (byte == 0x7f) | (byte == 0xc2) | (byte == 0x80) | (byte == 0x81)
    });
    is_suspect && text.contains(is_unprintable)
}

/// One line of text that is safe to show: each unprintable character becomes U+FFFD.
pub fn printable(text: &str) -> Cow<'_, str> {
    if has_unprintable(text) { text.replace(is_unprintable, "\u{fffd}").into() } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_close() {
        assert_eq!(suggestion("Stokc", ["Core", "Stock"]), "did you mean `Stock`?");
        assert_eq!(suggestion("Payroll", ["Core", "Stock"]), "choose from `Core` and `Stock`");
    }

    #[test]
    fn a_long_list_is_cut_with_a_count() {
        assert_eq!(some_of(1..=5, 2), "1, 2 and 3 more");
    }

    #[test]
    fn the_quick_search_misses_no_unprintable_character() {
        let missed =
            ('\0'..=char::MAX).find(|character| is_unprintable(*character) && !has_unprintable(&character.to_string()));
        assert_eq!(missed, None);
    }

    #[test]
    fn escape_sequences_and_direction_overrides_are_defused() {
        assert_eq!(printable("a\x1b[2J\u{202e}é\n"), "a\u{fffd}[2J\u{fffd}é\u{fffd}");
    }
}
