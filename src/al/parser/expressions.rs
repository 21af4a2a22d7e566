//! Expressions. `and` and `or` bind tighter than a comparison, as in Pascal, and `in` binds tighter than they do.

use super::{Parsed, Parser};
use crate::al::Kind;
use crate::disk::limits::CODE_NESTING;

/// The words that are never a name, unless a dot comes before them.
const RESERVED: &[&str] = &[
    "begin", "end", "if", "then", "else", "case", "of", "repeat", "until", "while", "do", "for", "foreach", "to",
    "downto", "with", "and", "or", "xor", "div", "mod", "in",
];

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// Below every operator.
    Any,
    Comparison,
    Or,
    And,
    In,
    Sum,
    Product,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed {
        self.nested(CODE_NESTING, |parser| {
            let mark = parser.mark();
            parser.operations_above(Level::Any)?;
            if parser.eat(Kind::Question) {
                parser.expression()?;
                parser.expect(Kind::Colon)?;
                parser.expression()?;
                parser.finish(mark, Kind::Conditional);
            }
            Ok(())
        })
    }

    pub(super) fn value_or_range(&mut self) -> Parsed {
        let mark = self.mark();
        self.expression()?;
        if self.eat(Kind::DotDot) {
            self.expression()?;
            self.finish(mark, Kind::Range);
        }
        Ok(())
    }

    /// That of the next token, if it is an operator between two operands.
    fn level(&self) -> Option<Level> {
        match self.next.kind {
            Kind::Equals | Kind::Compare => Some(Level::Comparison),
            Kind::Sign => Some(Level::Sum),
            Kind::Times => Some(Level::Product),
            Kind::Word if self.next.is("in") => Some(Level::In),
            Kind::Word if self.next.is("and") => Some(Level::And),
            Kind::Word if self.next.is_any(&["or", "xor"]) => Some(Level::Or),
            Kind::Word if self.next.is_any(&["div", "mod"]) => Some(Level::Product),
            _ => None,
        }
    }

    fn operations_above(&mut self, floor: Level) -> Parsed {
        let mark = self.mark();
        self.operand()?;
        while let Some(level) = self.level().filter(|level| *level > floor) {
            while self.level() == Some(level) {
                self.bump_as(if self.is_at(Kind::Word) { Kind::Keyword } else { self.next.kind });
                self.operations_above(level)?;
            }
            self.finish(mark, Kind::Binary);
        }
        Ok(())
    }

    pub(super) fn operand(&mut self) -> Parsed {
        let mark = self.mark();
        let is_not = self.eat_keyword("not");
        if is_not || self.eat(Kind::Sign) {
            let floor = if is_not { Level::And } else { Level::Product };
            self.nested(CODE_NESTING, |parser| parser.operations_above(floor))?;
            self.finish(mark, Kind::Unary);
            return Ok(());
        }
        self.chain()?;
        if self.eat_keyword("is") || self.eat_keyword("as") {
            self.path()?;
            self.finish(mark, Kind::Cast);
        }
        Ok(())
    }

    fn chain(&mut self) -> Parsed {
        let mark = self.mark();
        self.primary()?;
        let end_of_primary = self.next.offset;
        loop {
            match self.next.kind {
                Kind::Dot | Kind::Scope => {
                    // An option's member or an object's id may be a number.
                    if self.bump().kind == Kind::Dot || !self.eat(Kind::Number) {
                        self.name()?;
                    }
                }
                Kind::OpenParen => self.arguments()?,
                Kind::OpenBracket => self.list(Kind::Indexes, Kind::CloseBracket, Self::expression)?,
                _ => break,
            }
        }
        if self.next.offset != end_of_primary {
            self.finish(mark, Kind::Chain);
        }
        Ok(())
    }

    fn primary(&mut self) -> Parsed {
        match self.next.kind {
            Kind::Word if self.next.is_any(RESERVED) => self.unexpected("a value"),
            kind if kind.is_name() || kind.is_literal() => self.expect(kind),
            Kind::OpenBracket => self.list(Kind::Set, Kind::CloseBracket, Self::value_or_range),
            Kind::OpenParen => self.node(Kind::Parenthesized, |parser| {
                parser.bump();
                parser.expression()?;
                parser.expect(Kind::CloseParen)
            }),
            _ => self.unexpected("a value"),
        }
    }

    pub(super) fn arguments(&mut self) -> Parsed {
        self.list(Kind::Arguments, Kind::CloseParen, Self::expression)
    }

    /// From its opening bracket.
    fn list(&mut self, kind: Kind, closer: Kind, one: fn(&mut Self) -> Parsed) -> Parsed {
        self.node(kind, |parser| {
            parser.bump();
            if !parser.is_at(closer) {
                parser.separated(Kind::Comma, one)?;
            }
            parser.expect(closer)
        })
    }
}
