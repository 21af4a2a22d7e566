//! The values of properties. A few are expressions. All others, from a caption to a table relation, are lists of items
//! made of names, literals and clauses such as `where(…)`.

use super::{Mistake, Parsed, Parser};
use crate::al::Kind;
use crate::al::declaration::EXPRESSIONS;
use crate::al::lexer::Token;
use crate::disk::limits::CODE_NESTING;

impl Parser<'_> {
    /// From after its name.
    pub(super) fn property(&mut self, name: Token<'_>) -> Parsed {
        self.bump();
        if name.is_any(EXPRESSIONS) && !self.is_at(Kind::Semicolon) {
            self.node(Kind::Item, Self::expression)?;
        } else {
            self.items()?;
        }
        if self.eat(Kind::Semicolon) { Ok(()) } else { self.unexpected_as(Mistake::NoSemicolon, "`;`") }
    }

    /// An item may be empty, as a gap among an option's members is.
    pub(super) fn items(&mut self) -> Parsed {
        if matches!(self.next.kind, Kind::Semicolon | Kind::CloseParen) {
            return Ok(());
        }
        self.separated(Kind::Comma, |parser| parser.node(Kind::Item, Self::item))
    }

    fn item(&mut self) -> Parsed {
        let start = self.next.offset;
        loop {
            match self.next.kind {
                Kind::Comma | Kind::Semicolon | Kind::CloseParen | Kind::OpenBrace | Kind::CloseBrace | Kind::End => {
                    break;
                }
                Kind::Word if self.next.offset > start && self.is_at_next_property() => break,
                Kind::Word | Kind::QuotedName | Kind::OpenParen => self.name_or_clause()?,
                _ => _ = self.bump(),
            }
        }
        Ok(())
    }

    /// Whether the value before this word lacks its semicolon.
    fn is_at_next_property(&self) -> bool {
        (self.previous == Kind::Text || self.starts_line()) && self.tokens.peek().kind == Kind::Equals
    }

    fn name_or_clause(&mut self) -> Parsed {
        let mark = self.mark();
        if !self.is_at(Kind::OpenParen) {
            let is_word = self.bump().kind == Kind::Word;
            if self.is_at(Kind::Dot) && self.tokens.peek().kind.is_name() {
                while self.is_at(Kind::Dot) && self.tokens.peek().kind.is_name() {
                    self.bump();
                    self.bump();
                }
                self.finish(mark, Kind::Path);
                return Ok(());
            }
            if !is_word || !self.is_at(Kind::OpenParen) {
                return Ok(());
            }
            self.last_was_keyword();
        }
        self.bump();
        self.nested(CODE_NESTING, Self::items)?;
        self.expect(Kind::CloseParen)?;
        self.finish(mark, Kind::Clause);
        Ok(())
    }
}
