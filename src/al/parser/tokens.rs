//! The tokens that the preprocessor lets through. All else is set aside as trivia.

use std::ops::Range;

use super::{Mistake, SyntaxError, leaf};
use crate::al::lexer::{self, Lexer, Token};
use crate::al::preprocessor::Preprocessor;
use crate::al::tree::Element;
use crate::al::{AlFile, Kind};

/// More mistakes than this in one file say nothing new.
const MOST_ERRORS: usize = 20;

pub(super) struct Tokens<'a> {
    file: &'a AlFile,
    lexer: Lexer<'a>,
    preprocessor: Preprocessor<'a>,
    trivia: Vec<Element>,
    errors: Vec<SyntaxError>,
    pub is_in_body: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(file: &'a AlFile) -> Self {
        let (lexer, preprocessor) = (Lexer::new(&file.text), Preprocessor::new(&file.defines));
        Self { file, lexer, preprocessor, trivia: Vec::new(), errors: Vec::new(), is_in_body: false }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Token<'a> {
        loop {
            let token = self.lexer.next();
            match token.kind {
                Kind::Comment | Kind::Directive | Kind::ConflictMarker => {
                    self.set_aside(token.kind, token.offset..token.end())
                }
                Kind::Unknown => {
                    self.report(token.offset..token.end(), Mistake::Syntax, lexer::complaint(token.text));
                    return token;
                }
                _ => return token,
            }
        }
    }

    /// The token after the one that was lexed last, for the few places where one token does not decide.
    pub fn peek(&self) -> Token<'a> {
        let mut ahead = self.lexer.clone();
        loop {
            let token = ahead.next();
            if !matches!(token.kind, Kind::Comment | Kind::Directive) {
                return token;
            }
        }
    }

    pub fn text(&self) -> &'a str {
        &self.file.text
    }

    /// Goes on at a later offset.
    pub fn jump_to(&mut self, offset: usize) {
        self.lexer.offset = offset;
    }

    #[inline(never)]
    fn set_aside(&mut self, kind: Kind, span: Range<usize>) {
        match kind {
            Kind::Directive => return self.directive(span),
            Kind::ConflictMarker => {
                self.report(span.clone(), Mistake::Syntax, "this is a merge's conflict marker".into())
            }
            _ => {}
        }
        self.trivia.push(leaf(kind, span));
    }

    /// Obeys a directive, and passes the lines that it switches off. Those need not be AL, so they are only searched
    /// for more directives.
    fn directive(&mut self, mut line: Range<usize>) {
        let text = self.text();
        loop {
            self.trivia.push(leaf(Kind::Directive, line.clone()));
            let directive = Token { kind: Kind::Directive, text: &text[line.clone()], offset: line.start };
            if let Err(cause) = self.preprocessor.obey(directive) {
                self.errors.push(SyntaxError {
                    span: line.clone(),
                    mistake: Mistake::Syntax,
                    cause,
                    is_in_body: false,
                });
            }
            if self.preprocessor.is_active() || line.end == text.len() {
                return self.jump_to(line.end);
            }
            let starts_line = |hash: &usize| {
                text[..*hash]
                    .trim_end_matches(|last: char| last.is_whitespace() && !"\n\r".contains(last))
                    .ends_with(['\n', '\r'])
            };
            let mut hashes = memchr::memchr_iter(b'#', &text.as_bytes()[line.end..]).map(|found| line.end + found);
            let next = hashes.find(starts_line);
            self.trivia.push(leaf(Kind::Disabled, line.end..next.unwrap_or(text.len())));
            let Some(start) = next else { return self.jump_to(text.len()) };
            line = start..text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        }
    }

    /// Only the first mistake at a place is kept, since the others follow from it.
    #[cold]
    pub fn report(&mut self, span: Range<usize>, mistake: Mistake, cause: String) {
        let is_in_body = self.is_in_body;
        match self.errors.last_mut().filter(|last| last.span.start == span.start) {
            Some(last) => last.is_in_body &= is_in_body,
            None => self.errors.push(SyntaxError { span, mistake, cause, is_in_body }),
        }
    }

    pub fn finish(mut self) -> (Vec<Element>, Vec<SyntaxError>) {
        if let Some(offset) = self.preprocessor.unclosed() {
            // All that follows may be switched off, so what else is missing at the end is missing for this reason.
            let end = self.file.text.len();
            self.errors.retain(|error| !error.span.is_empty());
            let line = self.file.lines().position(offset..offset).map_or(0, |position| position.line);
            let cause = format!("the #if of line {line} has no #endif");
            self.errors.push(SyntaxError { span: end..end, mistake: Mistake::NoEndif, cause, is_in_body: false });
        }
        let mut kept = [0, 0];
        self.errors.retain(|error| {
            kept[usize::from(error.is_in_body)] += 1;
            kept[usize::from(error.is_in_body)] <= MOST_ERRORS
        });
        (self.trivia, self.errors)
    }
}
