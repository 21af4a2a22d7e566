//! AL's tokens. Keywords are plain words, since most of them are also allowed as names.

use std::borrow::Cow;

use logos::{Lexer, Logos};
use memchr::{memchr2, memmem};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Logos)]
#[logos(subpattern space = r"[\s\u{feff}\u{200b}\x1a]")]
#[logos(subpattern letter = r"[[A-Za-z_\u{80}-\u{10ffff}]--[\s\u{feff}\u{200b}]]")]
#[logos(skip "(?&space)+")]
pub(crate) enum Kind {
    #[regex("(?&letter)((?&letter)|[0-9])*")]
    Word,
    #[token("\"", |lexer| closing_quote(lexer, b'"', b'\n'))]
    QuotedName,
    #[token("'", |lexer| closing_quote(lexer, b'\'', b'\n'))]
    #[token("@'", |lexer| closing_quote(lexer, b'\'', b'\''))]
    Text,
    #[regex("[0-9]+")]
    Number,
    #[token("//", rest_of_line)]
    #[token("/*", rest_of_comment)]
    Comment,
    #[token("#", rest_of_line)]
    Directive,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token("::")]
    Scope,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("=")]
    Equals,
    #[regex(r"[!$%&*+\-/<>?@\\^`|~]|:=|\.\.")]
    Operator,
    /// The end of the text.
    End,
}

impl Kind {
    /// How a message asks for it.
    pub fn description(self) -> &'static str {
        match self {
            Self::Word | Self::QuotedName => "a name",
            Self::Number => "a number",
            Self::OpenBrace => "`{`",
            Self::CloseBrace => "`}`",
            Self::OpenParen => "`(`",
            Self::CloseParen => "`)`",
            Self::OpenBracket => "`[`",
            Self::CloseBracket => "`]`",
            Self::Semicolon => "`;`",
            Self::Colon => "`:`",
            Self::End => "the end of the text",
            _ => "something else",
        }
    }
}

fn rest_of_line(lexer: &mut Lexer<'_, Kind>) {
    let rest = lexer.remainder().as_bytes();
    lexer.bump(memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()));
}

fn rest_of_comment(lexer: &mut Lexer<'_, Kind>) -> bool {
    memmem::find(lexer.remainder().as_bytes(), b"*/").map(|end| lexer.bump(end + 2)).is_some()
}

/// Goes past the closing quote, unless `barrier` comes first. A doubled quote stands for itself.
fn closing_quote(lexer: &mut Lexer<'_, Kind>, quote: u8, barrier: u8) -> bool {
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

/// Why the lexer refused the text that `rejected` starts.
pub(super) fn complaint(rejected: &str) -> String {
    match rejected.chars().next() {
        Some('"') => "this quoted name is not closed".into(),
        Some('\'' | '@') => "this text is not closed".into(),
        Some('/') => "this comment is not closed".into(),
        other => format!("{:?} cannot appear in AL", other.unwrap_or_default()),
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

impl<'a> Token<'a> {
    pub fn is(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub fn is_any(&self, keywords: &[&str]) -> bool {
        keywords.iter().any(|keyword| self.is(keyword))
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::QuotedName)
    }

    /// Its text without quotes.
    pub fn value(&self) -> Cow<'a, str> {
        let (quote, doubled) = match self.kind {
            Kind::QuotedName => ("\"", "\"\""),
            Kind::Text => ("'", "''"),
            _ => return self.text.into(),
        };
        let text = self.text.trim_start_matches('@');
        let inner = &text[1..text.len() - 1];
        if inner.contains(quote) { inner.replace(doubled, quote).into() } else { inner.into() }
    }
}

/// The tokens of a fragment that has no directives, up to its first fault.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    Kind::lexer(text)
        .spanned()
        .map_while(|(kind, span)| Some(Token { kind: kind.ok()?, offset: span.start, text: &text[span] }))
        .filter(|token| token.kind != Kind::Comment)
}
