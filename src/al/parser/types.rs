//! Types, as fields, parameters and variables write them.

use super::{Parsed, Parser};
use crate::al::{Kind, ObjectKind};
use crate::disk::limits::AL_NESTING;

impl Parser<'_> {
    pub(super) fn data_type(&mut self) -> Parsed {
        if !self.next.kind.is_name() {
            return self.unexpected("a type");
        }
        self.node(Kind::Type, |parser| {
            let word = parser.bump_as(if parser.is_at(Kind::Word) { Kind::Keyword } else { Kind::QuotedName });
            let inner = |parser: &mut Self| parser.nested(AL_NESTING, Self::data_type);
            match parser.next.kind {
                Kind::Semicolon | Kind::CloseParen => Ok(()),
                _ if word.is("array") => {
                    parser.bracketed(|parser| parser.expect(Kind::Number))?;
                    parser.expect_keyword("of")?;
                    inner(parser)
                }
                _ if word.is("option") => parser.option_members(),
                _ if word.is_any(&["list", "dictionary"]) => {
                    parser.expect_keyword("of")?;
                    parser.bracketed(inner)
                }
                // In an interface the bracket may open the next method's attribute.
                Kind::OpenBracket if word.is_any(&["code", "text"]) && parser.tokens.peek().kind == Kind::Number => {
                    parser.bracketed(|parser| parser.expect(Kind::Number))
                }
                Kind::Word | Kind::QuotedName | Kind::Number
                    if word.is("dotnet") || ObjectKind::named_by(&word.value()).is_some() =>
                {
                    parser.path()?;
                    parser.eat_keyword("temporary");
                    Ok(())
                }
                _ => Ok(()),
            }
        })
    }

    fn bracketed(&mut self, one: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        self.expect(Kind::OpenBracket)?;
        self.separated(Kind::Comma, one)?;
        self.expect(Kind::CloseBracket)
    }

    /// `Open,,Shut`, or nothing at all.
    fn option_members(&mut self) -> Parsed {
        let is_at_member = |parser: &Self| {
            (parser.next.kind.is_name() || parser.next.kind.is_literal()) && !parser.is_after_signature()
        };
        if !is_at_member(self) && !self.is_at(Kind::Comma) {
            return Ok(());
        }
        self.separated(Kind::Comma, |parser| {
            parser
                .node(Kind::Item, |parser| if is_at_member(parser) { parser.expect(parser.next.kind) } else { Ok(()) })
        })
    }

    /// Whether the next token starts what comes after a signature, and is no name that happens to be spelt like it.
    fn is_after_signature(&self) -> bool {
        self.next.is_any(&["var", "begin", "procedure", "event", "local", "internal", "protected"])
            && !matches!(self.tokens.peek().kind, Kind::Colon | Kind::Comma | Kind::Semicolon | Kind::CloseParen)
    }
}
