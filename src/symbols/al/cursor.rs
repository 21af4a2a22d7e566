//! The parser's place among the tokens that the preprocessor lets through.

use std::ops::Range;

use logos::{Lexer, Logos};

use super::lexer::{self, Kind, Token};
use super::outline::{self, Node};
use super::preprocessor::Preprocessor;
use super::{Parsed, fail, references, skim};
use crate::disk::limits::AL_NESTING;
use crate::symbols::{ReadOptions, Reference};

pub(super) struct Cursor<'a> {
    /// The token that the next call to [`Self::advance`] takes.
    pub next: Token<'a>,
    lexer: Lexer<'a, Kind>,
    preprocessor: Preprocessor<'a>,
    /// Every token taken so far, if references are wanted.
    taken: Option<Vec<Token<'a>>>,
    /// The positions among `taken` of each declaration so far, if an outline is wanted.
    declarations: Option<Vec<Range<usize>>>,
    /// The last offset whose line was asked for, and that line.
    counted: (usize, u32),
    depth: usize,
}

pub(super) fn count_lines(text: &[u8]) -> u32 {
    u32::try_from(memchr::memchr_iter(b'\n', text).count()).unwrap_or(u32::MAX)
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, first_line: u32, options: &'a ReadOptions) -> Parsed<Self> {
        Ok(Self {
            taken: options.references.then(Vec::new),
            counted: (0, first_line),
            ..Self::with_defines(text, &options.defines)?
        })
    }

    pub fn with_defines(text: &'a str, defines: &'a [String]) -> Parsed<Self> {
        let mut cursor = Self {
            next: Token { kind: Kind::End, text: "", offset: 0 },
            lexer: Kind::lexer(text),
            preprocessor: Preprocessor::new(defines),
            taken: None,
            declarations: None,
            counted: (0, 1),
            depth: 0,
        };
        cursor.next = cursor.lex()?;
        Ok(cursor)
    }

    pub fn outlining(text: &'a str, defines: &'a [String]) -> Parsed<Self> {
        Ok(Self { taken: Some(Vec::new()), declarations: Some(Vec::new()), ..Self::with_defines(text, defines)? })
    }

    /// Ends a declaration that started at a [`Self::mark`].
    pub fn declared_since(&mut self, mark: usize) {
        let end = self.mark();
        self.declarations.iter_mut().for_each(|declarations| declarations.push(mark..end));
    }

    pub fn into_outline(self) -> Vec<Node> {
        outline::tree(&self.taken.unwrap_or_default(), &self.declarations.unwrap_or_default())
    }

    #[inline]
    fn lex(&mut self) -> Parsed<Token<'a>> {
        loop {
            match self.lexer.next() {
                Some(Ok(Kind::Comment)) => {}
                Some(Ok(Kind::Directive)) => self.preprocessor.obey(&mut self.lexer)?,
                Some(Ok(kind)) => return Ok(Token { kind, text: self.lexer.slice(), offset: self.lexer.span().start }),
                Some(Err(())) => return fail(self.lexer.span().start, lexer::complaint(self.lexer.slice())),
                None => {
                    self.preprocessor.finish()?;
                    return Ok(Token { kind: Kind::End, text: "", offset: self.lexer.source().trim_end().len() });
                }
            }
        }
    }

    #[inline]
    pub fn advance(&mut self) -> Parsed<Token<'a>> {
        let following = self.lex()?;
        let token = std::mem::replace(&mut self.next, following);
        if let Some(taken) = &mut self.taken {
            taken.push(token);
        }
        Ok(token)
    }

    /// Takes any token that can be inside a statement or a value, where `expected` must come before a brace does.
    #[inline]
    pub fn advance_towards(&mut self, expected: &str) -> Parsed<Token<'a>> {
        match self.next.kind {
            Kind::OpenBrace | Kind::CloseBrace | Kind::End => self.unexpected(expected),
            _ => self.advance(),
        }
    }

    /// Goes past the body that the next token starts, if it is an ordinary one and its tokens are not wanted.
    pub fn skim_body(&mut self) -> Parsed<bool> {
        let rest = &self.lexer.source().as_bytes()[self.next.offset..];
        let Some(length) = self.taken.is_none().then(|| skim::body_length(rest)).flatten() else { return Ok(false) };
        self.lexer.bump(length - self.next.text.len());
        self.next = self.lex()?;
        Ok(true)
    }

    /// The kind of the token after the next, for the few places where one token does not decide.
    pub fn after_next(&self) -> Option<Kind> {
        lexer::tokens(self.lexer.remainder()).next().map(|token| token.kind)
    }

    pub fn eat(&mut self, kind: Kind) -> Parsed<bool> {
        if self.next.kind == kind { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn eat_word(&mut self, keyword: &str) -> Parsed<bool> {
        if self.next.is(keyword) { self.advance().map(|_| true) } else { Ok(false) }
    }

    pub fn expect(&mut self, kind: Kind) -> Parsed<Token<'a>> {
        if self.next.kind == kind { self.advance() } else { self.unexpected(kind.description()) }
    }

    pub fn expect_word(&mut self, keyword: &str) -> Parsed<()> {
        if self.eat_word(keyword)? { Ok(()) } else { self.unexpected(&format!("`{keyword}`")) }
    }

    #[cold]
    pub fn unexpected<T>(&self, expected: &str) -> Parsed<T> {
        let found = match self.next.kind {
            Kind::End => Kind::End.description().to_owned(),
            _ => format!("`{}`", self.next.text.chars().take(40).collect::<String>()),
        };
        fail(self.next.offset, format!("expected {expected}, found {found}"))
    }

    pub fn name(&mut self) -> Parsed<String> {
        if self.next.is_name() { Ok(self.advance()?.value().into_owned()) } else { self.unexpected("a name") }
    }

    /// The name of another object without its namespace, or the id written in its place.
    pub fn object_name(&mut self) -> Parsed<String> {
        if self.next.kind == Kind::Number {
            return Ok(self.advance()?.text.to_owned());
        }
        let mut name = self.name()?;
        while self.eat(Kind::Dot)? {
            name = self.name()?;
        }
        Ok(name)
    }

    pub fn number(&mut self) -> Parsed<u32> {
        let token = self.expect(Kind::Number)?;
        token.text.parse().or_else(|_| fail(token.offset, format!("this number is above {}", u32::MAX)))
    }

    /// One or more items with `separator` between them.
    pub fn separated<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs a part of the parser that may call itself.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == AL_NESTING {
            return fail(self.next.offset, format!("this is nested deeper than the limit of {AL_NESTING} levels"));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// The line of the next token.
    pub fn line(&mut self) -> Option<u32> {
        let (offset, line) = self.counted;
        let between = self.lexer.source().as_bytes().get(offset..self.next.offset)?;
        self.counted = (self.next.offset, line.saturating_add(count_lines(between)));
        Some(self.counted.1)
    }

    pub fn wants_references(&self) -> bool {
        self.taken.is_some()
    }

    /// A place to give to [`Self::references_since`].
    pub fn mark(&self) -> usize {
        self.taken.as_ref().map_or(0, Vec::len)
    }

    pub fn references_since(&self, mark: usize) -> Vec<Reference> {
        self.taken.as_ref().map_or_else(Vec::new, |taken| references::in_tokens(&taken[mark..]))
    }
}
