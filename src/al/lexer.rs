//! AL's tokens. Their patterns are on [`Kind`].

use std::borrow::Cow;

use logos::{Lexer, Logos};
use memchr::{memchr2, memmem};

use super::Kind;

pub(super) fn rest_of_line(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
}

pub(super) fn rest_of_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    memmem::find(lexer.remainder().as_bytes(), b"*/").map(|end| lexer.bump(end + 2)).is_some()
}

/// Goes past the closing quote, unless `barrier` comes first. A doubled quote stands for itself.
pub(super) fn closing_quote(lexer: &mut Lexer<'_, Kind>, quote: u8, barrier: u8) -> bool {
    let rest = lexer.remainder().as_bytes();
    let mut position = 0;
    while let Some(found) = memchr2(quote, barrier, &rest[position..]).map(|found| position + found) {
        if rest[found] != quote {
            break;
        }
        if rest.get(found + 1) != Some(&quote) {
            lexer.bump(found + 1);
            return true;
        }
        position = found + 2;
    }
    false
}

/// Takes all of what the lexer has just refused, and says why it did.
pub(super) fn take_refused(lexer: &mut Lexer<'_, Kind>) -> String {
    match lexer.slice().chars().next() {
        Some('"') => {
            rest_of_line(lexer);
            "this quoted name is not closed".into()
        }
        Some('\'') => {
            rest_of_line(lexer);
            "this text is not closed".into()
        }
        Some(first @ ('/' | '@')) => {
            lexer.bump(lexer.remainder().len());
            format!("this {} is not closed", if first == '/' { "comment" } else { "text" })
        }
        other => format!("{:?} cannot appear in AL", other.unwrap_or_default()),
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Token<'a> {
    pub fn is(&self, word: &str) -> bool {
        matches!(self.kind, Kind::Word | Kind::Keyword) && self.text.eq_ignore_ascii_case(word)
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    /// Its text without quotes.
    pub fn value(&self) -> Cow<'a, str> {
        let (quote, doubled) = match self.kind {
            Kind::QuotedName => ("\"", "\"\""),
            Kind::Text => ("'", "''"),
            _ => return self.text.into(),
        };
        let text = self.text.strip_prefix('@').unwrap_or(self.text);
        let inner = &text[1..text.len() - 1];
        if inner.as_bytes().contains(&quote.as_bytes()[0]) {
            inner.replace(doubled, quote).into()
        } else {
            inner.into()
        }
    }
}

/// The tokens of a fragment such as one line, with its comments, up to the first that is refused.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Kind::lexer(text)
        .spanned()
        .map_while(|(kind, span)| Some(Token { kind: kind.ok()?, offset: span.start, text: &text[span] }))
}
