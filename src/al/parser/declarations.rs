//! Objects and their blocks. Every block has one shape, `word(arguments) { properties, blocks and code }`, so the
//! grammar need not know AL's many kinds of them.

use super::{Mark, Mistake, Parsed, Parser};
use crate::al::lexer::Token;
use crate::al::{Kind, MOVES, ObjectKind};
use crate::disk::limits::AL_NESTING;

/// The blocks whose second argument is an expression.
const SHOWING: &[&str] = &["field", "column", "filter", "fieldelement", "fieldattribute"];

impl Parser<'_> {
    pub(super) fn file(&mut self) {
        let file = self.mark();
        while !self.is_at(Kind::End) {
            let (mark, start) = (self.mark(), self.next.offset);
            if self.top_declaration().is_err() {
                while !self.is_at(Kind::End) && (self.next.offset == start || !self.is_at_object()) {
                    self.skip_token_or_braces();
                }
                self.finish(mark, Kind::Error);
            }
        }
        self.finish(file, Kind::File);
    }

    fn top_declaration(&mut self) -> Parsed {
        if self.next.is_any(&["namespace", "using"]) {
            return self.node(if self.next.is("using") { Kind::Using } else { Kind::Namespace }, |parser| {
                parser.bump_keyword();
                parser.path()?;
                parser.expect(Kind::Semicolon)
            });
        }
        match ObjectKind::from_keyword(self.next.text) {
            Some(kind) => self.node(Kind::Object, |parser| parser.object(kind)),
            None if self.next.is("dotnet") => self.node(Kind::Block, |parser| {
                parser.bump_keyword();
                parser.braces()
            }),
            None => self.unexpected("an object, such as `table` or `codeunit`"),
        }
    }

    fn is_at_object(&self) -> bool {
        self.is_at(Kind::Word)
            && ObjectKind::from_keyword(self.next.text).is_some_and(|kind| match self.tokens.peek().kind {
                Kind::Number => kind.is_numbered(),
                after => after.is_name() && !kind.is_numbered(),
            })
    }

    fn object(&mut self, kind: ObjectKind) -> Parsed {
        self.bump_keyword();
        if kind.is_numbered() {
            self.expect(Kind::Number)?;
        }
        self.name()?;
        if kind.base().is_some() {
            self.expect_keyword(if kind == ObjectKind::PageCustomization { "customizes" } else { "extends" })?;
            self.node(Kind::Item, Self::path)?;
        } else if self.eat_keyword(if kind == ObjectKind::Interface { "extends" } else { "implements" }) {
            self.separated(Kind::Comma, |parser| parser.node(Kind::Item, Self::path))?;
        }
        self.braces()
    }

    /// From `{` to `}`. Once it has started it never stops, so that a block keeps what it has of its declarations.
    fn braces(&mut self) -> Parsed {
        self.expect(Kind::OpenBrace)?;
        let mut has_var = false;
        while !self.eat(Kind::CloseBrace) {
            if self.is_at(Kind::End) || (self.previous == Kind::CloseBrace && self.is_at_object()) {
                _ = self.unexpected("a declaration or `}`");
                break;
            }
            let (mark, start) = (self.mark(), self.next.offset);
            if !self.eat(Kind::Semicolon) && self.declaration(mark, &mut has_var).is_err() {
                self.skip_declaration(start);
                self.finish(mark, Kind::Error);
            }
        }
        Ok(())
    }

    fn declaration(&mut self, mark: Mark, has_var: &mut bool) -> Parsed {
        self.attributes()?;
        if !self.next.kind.is_name() {
            return self.unexpected("a declaration or `}`");
        }
        let word = self.bump();
        let kind = match self.next.kind {
            Kind::Equals => self.property(word).map(|()| Kind::Property),
            Kind::Colon | Kind::Comma if *has_var => self.rest_of_variable().map(|()| Kind::Variable),
            after => {
                self.last_was_keyword();
                if matches!(after, Kind::OpenParen | Kind::OpenBrace) {
                    self.nested(AL_NESTING, |parser| parser.block(word)).map(|()| Kind::Block)
                } else if word.is("var") || (word.is("protected") && self.eat_keyword("var")) {
                    *has_var = true;
                    Ok(Kind::VarSection)
                } else {
                    self.procedure(word)
                }
            }
        };
        self.finish(mark, kind?);
        Ok(())
    }

    /// From after its word.
    fn block(&mut self, word: Token<'_>) -> Parsed {
        if self.eat(Kind::OpenParen) {
            self.block_arguments(word)?;
            self.expect(Kind::CloseParen)?;
        }
        // A report's label with several languages has no braces either.
        let is_bare = !self.is_at(Kind::OpenBrace) && (word.is_any(MOVES) || word.is("label"));
        if is_bare { Ok(()) } else { self.braces() }
    }

    fn block_arguments(&mut self, word: Token<'_>) -> Parsed {
        if word.is_any(&["field", "value"]) && self.eat(Kind::Number) {
            self.expect(Kind::Semicolon)?;
            self.name()?;
            return if word.is("field") {
                self.expect(Kind::Semicolon).and_then(|()| self.data_type())
            } else {
                Ok(())
            };
        }
        // A .NET assembly or type may be named in single quotes.
        if !self.eat(Kind::Text) && !self.is_at(Kind::CloseParen) {
            self.path()?;
        }
        while self.eat(Kind::Semicolon) {
            if word.is_any(SHOWING) { self.node(Kind::Item, Self::expression)? } else { self.items()? }
        }
        Ok(())
    }

    /// Passes the rest of a declaration that has a mistake, which started at `start`.
    fn skip_declaration(&mut self, start: usize) {
        while !matches!(self.next.kind, Kind::CloseBrace | Kind::End) {
            if self.next.offset > start && self.is_at_procedure() {
                return;
            }
            if self.next.is("begin") {
                return self.skip_body();
            }
            let is_last = matches!(self.next.kind, Kind::OpenBrace | Kind::Semicolon);
            self.skip_token_or_braces();
            // A semicolon also parts the arguments of a block or a procedure, but there it does not end its line.
            if is_last
                && (self.previous != Kind::Semicolon || self.starts_line())
                && !self.next.is_any(&["var", "begin"])
            {
                return;
            }
        }
    }

    pub(super) fn starts_line(&self) -> bool {
        self.tokens.text()[..self.next.offset].trim_end_matches([' ', '\t']).ends_with(['\n', '\r'])
    }

    fn skip_token_or_braces(&mut self) {
        let mut depth = 0_usize;
        while !self.is_at(Kind::End) {
            match self.bump().kind {
                Kind::OpenBrace => depth += 1,
                Kind::CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth == 0 {
                break;
            }
        }
    }

    pub(super) fn starts_nothing(&mut self, word: Token<'_>) -> Parsed {
        let cause = format!("`{}` starts no property, block, variable or procedure", word.value());
        self.tokens.report(word.offset..word.end(), Mistake::Syntax, cause);
        Err(super::Stopped)
    }
}
