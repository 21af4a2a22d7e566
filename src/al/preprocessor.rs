//! `#if` and its kin: which lines of a file count.

use std::iter::Peekable;

use rustc_hash::FxHashMap;

use super::lexer::{self, Token};
use super::{Kind, look_up};
use crate::disk::limits::AL_NESTING;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Directive {
    If,
    Elif,
    Else,
    Endif,
    Define,
    Undef,
    Pragma,
    Region,
    Endregion,
}

impl Directive {
    const WORDS: &[(&str, Self)] = &[
        ("if", Self::If),
        ("elif", Self::Elif),
        ("else", Self::Else),
        ("endif", Self::Endif),
        ("define", Self::Define),
        ("undef", Self::Undef),
        ("pragma", Self::Pragma),
        ("region", Self::Region),
        ("endregion", Self::Endregion),
    ];

    /// That of a line which starts with `#`.
    pub fn of(line: &str) -> Option<Self> {
        look_up(Self::WORDS, words(Some(line).filter(|line| line.starts_with('#'))?).next()?.text)
    }
}

/// The tokens after the `#`.
pub(super) fn words(line: &str) -> impl Iterator<Item = Token<'_>> {
    lexer::tokens(&line[1..]).filter(|token| token.kind != Kind::Comment)
}

/// An `#if` whose `#endif` is still to come.
struct Open {
    offset: usize,
    is_active: bool,
    /// A branch has been taken, or the whole of it is inside an inactive one.
    is_settled: bool,
    has_else: bool,
}

pub(super) struct Preprocessor<'a> {
    given: &'a [String],
    /// What the file's `#define` and `#undef` lines have said last of each symbol.
    overrides: FxHashMap<&'a str, bool>,
    open: Vec<Open>,
}

impl<'a> Preprocessor<'a> {
    pub fn new(given: &'a [String]) -> Self {
        Self { given, overrides: FxHashMap::default(), open: Vec::new() }
    }

    pub fn is_active(&self) -> bool {
        self.open.last().is_none_or(|open| open.is_active)
    }

    /// Where the innermost `#if` stands that still lacks its `#endif`.
    pub fn unclosed(&self) -> Option<usize> {
        self.open.last().map(|open| open.offset)
    }

    /// Obeys a directive, or says what is wrong with it. A condition that cannot be read counts as true.
    pub fn obey(&mut self, line: Token<'a>) -> Result<(), String> {
        let mut tokens = words(line.text).peekable();
        let word = tokens.next().map_or("", |token| token.text);
        match look_up(Directive::WORDS, word) {
            Some(Directive::If) => {
                let is_settled = !self.is_active();
                self.branch(Open { offset: line.offset, is_active: false, is_settled, has_else: false }, tokens)
            }
            Some(directive @ (Directive::Elif | Directive::Else | Directive::Endif)) => {
                let Some(open) = self.open.pop_if(|open| !open.has_else || directive == Directive::Endif) else {
                    return Err(format!("this #{} has no #if to belong to", word.to_ascii_lowercase()));
                };
                match directive {
                    Directive::Endif => Ok(()),
                    _ => self.branch(Open { has_else: directive == Directive::Else, ..open }, tokens),
                }
            }
            _ if !self.is_active() => Ok(()),
            Some(directive @ (Directive::Define | Directive::Undef)) => {
                let symbol = tokens.next().filter(|symbol| symbol.kind == Kind::Word);
                let symbol = symbol.ok_or_else(|| format!("#{} needs a symbol", word.to_ascii_lowercase()))?;
                self.overrides.insert(symbol.text, directive == Directive::Define);
                Ok(())
            }
            Some(Directive::Pragma | Directive::Region | Directive::Endregion) => Ok(()),
            None => Err(format!("#{} is not a directive", word.to_ascii_lowercase())),
        }
    }

    fn branch(&mut self, open: Open, mut tokens: Peekable<impl Iterator<Item = Token<'a>>>) -> Result<(), String> {
        let holds = match (open.is_settled, open.has_else) {
            (true, _) => Some(false),
            (_, true) => Some(true),
            _ => self.disjunction(&mut tokens, 0).filter(|_| tokens.all(|token| token.kind == Kind::Semicolon)),
        };
        let is_active = holds.unwrap_or(true);
        self.open.push(Open { is_active, is_settled: open.is_settled || is_active, ..open });
        holds.map(drop).ok_or_else(|| {
            format!("a condition takes symbols, `not`, `and`, `or` and brackets, {AL_NESTING} deep at most")
        })
    }

    fn is_defined(&self, symbol: &str) -> bool {
        self.overrides.get(symbol).copied().unwrap_or_else(|| self.given.iter().any(|name| name == symbol))
    }

    fn disjunction(&self, tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>, depth: usize) -> Option<bool> {
        let (mut any, mut all) = (false, true);
        loop {
            all &= self.operand(tokens, depth)?;
            match tokens.next_if(|token| token.is_any(&["and", "or"])) {
                Some(operator) if operator.is("or") => (any, all) = (any || all, true),
                Some(_) => {}
                None => return Some(any || all),
            }
        }
    }

    fn operand(&self, tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>, depth: usize) -> Option<bool> {
        let token = tokens.next().filter(|_| depth < AL_NESTING)?;
        match token.kind {
            Kind::OpenParen => {
                let value = self.disjunction(tokens, depth + 1)?;
                tokens.next().filter(|token| token.kind == Kind::CloseParen).map(|_| value)
            }
            Kind::Word if token.is("not") => self.operand(tokens, depth + 1).map(|value| !value),
            Kind::Word => Some(token.is("true") || self.is_defined(token.text)),
            _ => None,
        }
    }
}
