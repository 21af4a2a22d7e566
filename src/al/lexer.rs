//! AL's tokens. Every byte of a large app passes through here, so this is written by hand, around ASCII.

use std::borrow::Cow;

use memchr::{memchr2, memmem};

use super::Kind;

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Where the last token ended.
    pub offset: usize,
}

pub(super) fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\x1a')
}

/// Which bytes go on with a word for certain.
static IN_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    /// The next token, comment or directive. At the end of the text, [`Kind::End`] over and over.
    #[inline(always)]
    pub fn next(&mut self) -> Token<'a> {
        let bytes = self.text.as_bytes();
        let mut start = self.offset;
        loop {
            match bytes.get(start) {
                // Indents are a quarter of all AL.
                Some(b' ') if bytes[start..].starts_with(b"    ") => start += 4,
                Some(b' ' | b'\t'..=b'\r' | 0x1a) => start += 1,
                Some(0x80..)
                    if let Some(space) = self.text[start..].chars().next().filter(|first| is_space(*first)) =>
                {
                    start += space.len_utf8()
                }
                Some(_) => break,
                None => return Token { kind: Kind::End, text: "", offset: self.text.trim_end().len() },
            }
        }
        let (kind, length) = self.measure(start);
        self.offset = start + length;
        Token { kind, text: &self.text[start..self.offset], offset: start }
    }

    /// The kind and the length of the token at an offset.
    #[inline(always)]
    fn measure(&self, start: usize) -> (Kind, usize) {
        let rest = &self.text.as_bytes()[start..];
        let line = || memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        match rest {
            [b'A'..=b'Z' | b'a'..=b'z' | b'_' | 0x80.., ..] => (Kind::Word, self.word_length(start)),
            [b'0'..=b'9', ..] => number(rest),
            [b'"', inside @ ..] => quoted(inside, b'"', b'\n')
                .map_or_else(|| (Kind::Unknown, line()), |length| (Kind::QuotedName, 1 + length)),
            [b'\'', inside @ ..] => {
                quoted(inside, b'\'', b'\n').map_or_else(|| (Kind::Unknown, line()), |length| (Kind::Text, 1 + length))
            }
            [b'@', b'\'', inside @ ..] => {
                quoted(inside, b'\'', b'\'').map_or((Kind::Unknown, rest.len()), |length| (Kind::Text, 2 + length))
            }
            [b'/', b'/', ..] => (Kind::Comment, line()),
            [b'/', b'*', inside @ ..] => {
                memmem::find(inside, b"*/").map_or((Kind::Unknown, rest.len()), |length| (Kind::Comment, length + 4))
            }
            [b'#', ..] => (Kind::Directive, line()),
            [first @ (b'<' | b'=' | b'>'), second, ..] if first == second && rest.starts_with(&[*first; 7]) => {
                (Kind::ConflictMarker, line())
            }
            [b':', b':', ..] => (Kind::Scope, 2),
            [b'.', b'.', ..] => (Kind::DotDot, 2),
            [b':' | b'+' | b'-' | b'*' | b'/', b'=', ..] => (Kind::Assign, 2),
            [b'<' | b'>', b'=', ..] | [b'<', b'>', ..] => (Kind::Compare, 2),
            [single, ..] => (punctuation(*single), 1),
            [] => (Kind::End, 0),
        }
    }

    #[inline(always)]
    fn word_length(&self, start: usize) -> usize {
        let rest = &self.text.as_bytes()[start..];
        match rest.iter().position(|byte| !IN_WORD[usize::from(*byte)]) {
            Some(length) if rest[length].is_ascii() => length,
            // Beyond ASCII, all but space is a letter.
            _ => {
                let ends = |next: char| if next.is_ascii() { !IN_WORD[next as usize] } else { is_space(next) };
                self.text[start..].find(ends).unwrap_or(rest.len())
            }
        }
    }
}

#[inline(always)]
fn punctuation(byte: u8) -> Kind {
    match byte {
        b'{' => Kind::OpenBrace,
        b'}' => Kind::CloseBrace,
        b'(' => Kind::OpenParen,
        b')' => Kind::CloseParen,
        b'[' => Kind::OpenBracket,
        b']' => Kind::CloseBracket,
        b';' => Kind::Semicolon,
        b':' => Kind::Colon,
        b',' => Kind::Comma,
        b'.' => Kind::Dot,
        b'?' => Kind::Question,
        b'=' => Kind::Equals,
        b'<' | b'>' => Kind::Compare,
        b'+' | b'-' => Kind::Sign,
        b'*' | b'/' => Kind::Times,
        _ if byte.is_ascii_punctuation() => Kind::Symbol,
        _ => Kind::Unknown,
    }
}

fn number(text: &[u8]) -> (Kind, usize) {
    let digits_from = |start: usize| start + text[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits_from(0);
    match text[whole..] {
        [b'.', b'0'..=b'9', ..] => match digits_from(whole + 1) {
            end if matches!(text.get(end), Some(b't' | b'T')) => (Kind::Time, end + 1),
            end => (Kind::Decimal, end),
        },
        [b'd' | b'D', b't' | b'T', ..] => (Kind::DateTime, whole + 2),
        [b'd' | b'D', ..] => (Kind::Date, whole + 1),
        [b't' | b'T', ..] => (Kind::Time, whole + 1),
        [b'l' | b'L', ..] => (Kind::BigInteger, whole + 1),
        _ => (Kind::Number, whole),
    }
}

/// The length up to and with the closing quote, unless `barrier` comes first. A doubled quote stands for itself.
fn quoted(inside: &[u8], quote: u8, barrier: u8) -> Option<usize> {
    let mut position = 0;
    loop {
        position += memchr2(quote, barrier, &inside[position..]).filter(|found| inside[position + found] == quote)? + 1;
        if inside.get(position) != Some(&quote) {
            return Some(position);
        }
        position += 1;
    }
}

/// Why a [`Kind::Unknown`] is no token.
pub(super) fn complaint(text: &str) -> String {
    match text.chars().next() {
        Some('"') => "this quoted name is not closed".into(),
        Some('\'' | '@') => "this text is not closed".into(),
        Some('/') => "this comment is not closed".into(),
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
    #[inline]
    pub fn is(&self, word: &str) -> bool {
        // A token in quotes has those in its text, so it is never taken for a word.
        self.text.len() == word.len()
            && self.text.bytes().zip(word.bytes()).all(|(own, wanted)| own | 0x20 == wanted | 0x20)
    }

    #[inline]
    pub fn is_any(&self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    pub fn end(&self) -> usize {
        self.offset + self.text.len()
    }

    /// Its text without quotes.
    #[inline]
    pub fn value(&self) -> Cow<'a, str> {
        let (quote, doubled) = match self.kind {
            Kind::QuotedName => ("\"", "\"\""),
            Kind::Text => ("'", "''"),
            _ => return self.text.into(),
        };
        let text = self.text.strip_prefix('@').unwrap_or(self.text);
        let inner = &text[1..text.len() - 1];
        if inner.bytes().fold(false, |is_found, byte| is_found | (byte == quote.as_bytes()[0])) {
            inner.replace(doubled, quote).into()
        } else {
            inner.into()
        }
    }
}

/// The tokens of a fragment such as one line, with its comments.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || Some(lexer.next()).filter(|token| token.kind != Kind::End))
}
