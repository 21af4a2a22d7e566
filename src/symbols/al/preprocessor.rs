//! `#if` and its kin: which lines of a file count.

use std::iter::Peekable;

use logos::Lexer;
use rustc_hash::FxHashMap;

use super::lexer::{self, Kind, Token};
use super::{Parsed, fail};
use crate::disk::limits::AL_NESTING;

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

    /// Obeys the directive that the lexer has just read, and moves it past any lines that are switched off.
    pub fn obey(&mut self, lexer: &mut Lexer<'a, Kind>) -> Parsed<()> {
        self.apply(lexer.slice(), lexer.span().start)?;
        // Such lines need not be AL at all, so they are searched for directives only.
        let mut lines = lexer.remainder().split_inclusive(['\n', '\r']);
        while !self.is_active()
            && let Some(line) = lines.next()
        {
            if line.trim_start().starts_with('#') {
                self.apply(line.trim(), lexer.span().end)?;
            }
            lexer.bump(line.len());
        }
        Ok(())
    }

    pub fn finish(&self) -> Parsed<()> {
        self.open.last().map_or(Ok(()), |open| fail(open.offset, "this #if has no #endif"))
    }

    fn is_active(&self) -> bool {
        self.open.last().is_none_or(|open| open.is_active)
    }

    fn apply(&mut self, line: &'a str, offset: usize) -> Parsed<()> {
        let mut tokens = lexer::tokens(&line[1..]).peekable();
        let directive = tokens.next().map(|token| token.text.to_ascii_lowercase()).unwrap_or_default();
        match directive.as_str() {
            "if" => {
                let is_reachable = self.is_active();
                let is_active = is_reachable && self.condition(tokens, offset)?;
                self.open.push(Open { offset, is_active, is_settled: is_active || !is_reachable, has_else: false });
            }
            "elif" | "else" | "endif" => {
                let Some(open) = self.open.pop().filter(|open| !open.has_else || directive == "endif") else {
                    return fail(offset, format!("this #{directive} has no #if to belong to"));
                };
                if directive != "endif" {
                    let has_else = directive == "else";
                    let is_active = !open.is_settled && (has_else || self.condition(tokens, offset)?);
                    self.open.push(Open { is_active, is_settled: open.is_settled || is_active, has_else, ..open });
                }
            }
            _ if !self.is_active() => {}
            "define" | "undef" => match tokens.next() {
                Some(symbol) if symbol.kind == Kind::Word => {
                    self.overrides.insert(symbol.text, directive == "define");
                }
                _ => return fail(offset, format!("#{directive} needs a symbol")),
            },
            "pragma" | "region" | "endregion" => {}
            _ => return fail(offset, format!("#{directive} is not a directive")),
        }
        Ok(())
    }

    fn is_defined(&self, symbol: &str) -> bool {
        self.overrides.get(symbol).copied().unwrap_or_else(|| self.given.iter().any(|name| name == symbol))
    }

    fn condition(&self, mut tokens: Peekable<impl Iterator<Item = Token<'a>>>, offset: usize) -> Parsed<bool> {
        match self.disjunction(&mut tokens, 0) {
            Some(value) if tokens.all(|token| token.kind == Kind::Semicolon) => Ok(value),
            _ => fail(
                offset,
                format!("a condition takes symbols, `not`, `and`, `or` and brackets, {AL_NESTING} deep at most"),
            ),
        }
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
