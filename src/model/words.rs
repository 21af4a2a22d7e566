//! Matching what the user types: words in any order, in any letter case unless a capital is typed.

pub(crate) struct Words<'a> {
    words: Vec<&'a str>,
    is_case_sensitive: bool,
}

impl<'a> Words<'a> {
    pub fn new(words: impl IntoIterator<Item = &'a str>) -> Self {
        let words: Vec<&str> = words.into_iter().collect();
        Self { is_case_sensitive: words.iter().any(|word| word.contains(char::is_uppercase)), words }
    }

    /// `text` is made only if there is a word to look for.
    pub fn are_in(&self, text: impl FnOnce() -> String) -> bool {
        if self.words.is_empty() {
            return true;
        }
        let text = if self.is_case_sensitive { text() } else { text().to_lowercase() };
        self.words.iter().all(|word| text.contains(word))
    }
}
