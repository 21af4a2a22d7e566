//! Procedures, triggers and variables.

use super::{Bodies, Mistake, Parsed, Parser};
use crate::al::lexer::Token;
use crate::al::{Kind, skim};

const ACCESS: &[&str] = &["local", "internal", "protected"];

impl Parser<'_> {
    pub(super) fn attributes(&mut self) -> Parsed {
        while self.is_at(Kind::OpenBracket) {
            self.node(Kind::Attribute, |parser| {
                parser.bump();
                parser.expect(Kind::Word)?;
                if parser.is_at(Kind::OpenParen) {
                    parser.arguments()?;
                }
                parser.expect(Kind::CloseBracket)
            })?;
        }
        Ok(())
    }

    /// `A, B: Integer;`, from after its first name.
    pub(super) fn rest_of_variable(&mut self) -> Parsed {
        while self.eat(Kind::Comma) {
            self.name()?;
        }
        self.expect(Kind::Colon)?;
        let has_text = self.next.is_any(&["label", "textconst"]);
        self.data_type()?;
        if has_text {
            self.items()?;
        }
        if self.eat(Kind::Semicolon) { Ok(()) } else { self.unexpected_as(Mistake::NoSemicolon, "`;`") }
    }

    /// From after its first word. Returns whether it is a procedure or a trigger.
    pub(super) fn procedure(&mut self, word: Token<'_>) -> Result<Kind, super::Stopped> {
        let is_trigger = word.is_any(&["trigger", "event"]);
        if word.is_any(ACCESS) {
            self.expect_keyword("procedure")?;
        } else if !is_trigger && !word.is("procedure") {
            self.starts_nothing(word)?;
        }
        self.name()?;
        // A trigger for a .NET variable's event is `Variable::Event`.
        if self.eat(Kind::Scope) {
            self.name()?;
        }
        self.expect(Kind::OpenParen)?;
        if !self.is_at(Kind::CloseParen) {
            self.separated(Kind::Semicolon, |parser| parser.node(Kind::Parameter, Self::parameter))?;
        }
        self.expect(Kind::CloseParen)?;
        let is_named = self.next.kind.is_name() && !self.next.is("begin") && self.tokens.peek().kind == Kind::Colon;
        if is_named || self.is_at(Kind::Colon) {
            self.node(Kind::Result, |parser| {
                if is_named {
                    parser.bump();
                }
                parser.bump();
                parser.data_type()
            })?;
        }
        self.eat(Kind::Semicolon);
        if self.next.is_any(&["var", "begin"]) {
            self.body();
            self.eat(Kind::Semicolon);
        }
        Ok(if is_trigger { Kind::Trigger } else { Kind::Procedure })
    }

    fn parameter(&mut self) -> Parsed {
        self.eat_keyword("var");
        self.name()?;
        self.expect(Kind::Colon)?;
        self.data_type()
    }

    /// A mistake in a body makes all of it a [`Kind::Error`], and harms nothing around it.
    fn body(&mut self) {
        let (mark, start, text) = (self.mark(), self.next.offset, self.tokens.text());
        let skimmed_end = || skim::body_length(&text.as_bytes()[start..]).map(|length| start + length);
        if let Some(end) = (self.bodies == Bodies::Skipped).then(skimmed_end).flatten() {
            self.tokens.jump_to(end);
            return self.advance(Kind::SkippedBody, end);
        }
        let depth = std::mem::take(&mut self.depth);
        self.tokens.is_in_body = true;
        if self.node(Kind::Body, Self::variables_and_statements).is_err() {
            match skimmed_end() {
                Some(end) => {
                    while self.next.offset < end && !self.is_at(Kind::End) {
                        self.bump();
                    }
                }
                None => self.skip_body(),
            }
            self.finish(mark, Kind::Error);
        }
        (self.depth, self.tokens.is_in_body) = (depth, false);
    }

    fn variables_and_statements(&mut self) -> Parsed {
        if self.eat_keyword("var") {
            while !self.next.is("begin") {
                if self.next.is("procedure") || self.is_at_brace() {
                    return self.unexpected("`begin`");
                }
                self.node(Kind::Variable, |parser| {
                    parser.attributes()?;
                    parser.name()?;
                    parser.rest_of_variable()
                })?;
            }
        }
        self.compound()
    }

    /// Passes the rest of a body whose `begin`s and `end`s cannot be trusted.
    pub(super) fn skip_body(&mut self) {
        // No statement starts with a bracket or with `var`.
        let is_at_declaration = |parser: &Self| {
            parser.is_at_procedure()
                || (parser.previous == Kind::Semicolon && (parser.is_at(Kind::OpenBracket) || parser.next.is("var")))
        };
        while !matches!(self.next.kind, Kind::CloseBrace | Kind::End) && !is_at_declaration(self) {
            self.bump();
        }
    }

    /// Nothing else starts with one of these words and a name.
    pub(super) fn is_at_procedure(&self) -> bool {
        (self.next.is_any(&["procedure", "trigger"]) && self.tokens.peek().kind.is_name())
            || (self.next.is_any(ACCESS) && self.tokens.peek().is_any(&["procedure", "var"]))
    }
}
