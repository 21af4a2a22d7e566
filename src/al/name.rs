//! AL names: any letter case, and in quotes unless they are plain words.

use std::borrow::Cow;
use std::hash::{Hash, Hasher};

use super::{Kind, tokens};

/// What a word stands for in a table of words, in any letter case.
#[inline]
pub(crate) fn look_up<T: Copy>(words: &[(&str, T)], word: &str) -> Option<T> {
    words.iter().find(|(known, _)| known.eq_ignore_ascii_case(word)).map(|(_, value)| *value)
}

fn lowercase(name: &str) -> impl Iterator<Item = char> {
    name.chars().flat_map(char::to_lowercase)
}

/// Whether AL takes two names for the same. Spaces count: `" "` and `""` are different options.
#[inline]
pub(crate) fn is_same_name(left: &str, right: &str) -> bool {
    // Most names differ in their first letter.
    match (left.as_bytes().first(), right.as_bytes().first()) {
        (Some(first), Some(other)) if first.is_ascii() && !first.eq_ignore_ascii_case(other) => false,
        _ => {
            left.eq_ignore_ascii_case(right)
                || (!left.is_ascii() && !right.is_ascii() && lowercase(left).eq(lowercase(right)))
        }
    }
}

/// A name as AL source spells it.
pub(crate) fn quoted(name: &str) -> Cow<'_, str> {
    let is_word = name.starts_with(|first: char| !first.is_ascii_digit())
        && name.chars().all(|character| character.is_ascii_alphanumeric() || character == '_');
    if is_word { name.into() } else { format!("\"{}\"", name.replace('"', "\"\"")).into() }
}

/// The last part of a name such as `Fabrikam.Stock."Storage Bin"`. Text of any other shape is a whole name: compilers
/// from before namespaces leave the quotes out.
pub(crate) fn unqualified(name: &str) -> String {
    let tokens: Vec<_> = tokens(name).collect();
    let has_no_gaps = tokens.iter().map(|token| token.text.len()).sum::<usize>() == name.len();
    let mut parts = tokens.split(|token| token.kind == Kind::Dot);
    let is_path = has_no_gaps && parts.all(|part| matches!(part, [only] if only.kind.is_name()));
    tokens.last().filter(|_| is_path).map_or(name.into(), |last| last.value()).into_owned()
}

/// A name as the key of a map, where letter case does not count.
#[derive(Debug, Clone, Copy, Eq)]
pub(crate) struct Folded<'a>(pub &'a str);

impl PartialEq for Folded<'_> {
    fn eq(&self, other: &Self) -> bool {
        is_same_name(self.0, other.0)
    }
}

impl Hash for Folded<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if self.0.is_ascii() {
            // Setting this bit makes a letter small, and harms no other byte's hash.
            const SMALL: u64 = u64::from_ne_bytes([0x20; 8]);
            let (chunks, rest) = self.0.as_bytes().as_chunks::<8>();
            chunks.iter().for_each(|chunk| state.write_u64(u64::from_le_bytes(*chunk) | SMALL));
            state.write_u64(rest.iter().fold(1, |word, byte| word << 8 | u64::from(byte | 0x20)));
        } else {
            lowercase(self.0).for_each(|character| character.hash(state));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn letter_case_does_not_count_in_any_alphabet() {
        let names = HashSet::from(["Größe Ä", "größe ä", "Bin", "BIN", "Bin "].map(Folded));
        assert_eq!(names.len(), 3);
    }

    #[test]
    fn only_plain_words_go_without_quotes() {
        assert_eq!(
            ["Bin_2", "No.", "2nd", "", "a\"b"].map(quoted),
            ["Bin_2", "\"No.\"", "\"2nd\"", "\"\"", "\"a\"\"b\""]
        );
    }
}
