//! Statements.

use super::{Mistake, Parsed, Parser};
use crate::al::{Kind, look_up};
use crate::disk::limits::CODE_NESTING;

const STARTS: &[(&str, Kind)] = &[
    ("if", Kind::If),
    ("begin", Kind::Compound),
    ("exit", Kind::Exit),
    ("repeat", Kind::Repeat),
    ("case", Kind::Case),
    ("for", Kind::For),
    ("foreach", Kind::ForEach),
    ("while", Kind::While),
    ("with", Kind::With),
    ("asserterror", Kind::AssertError),
    ("end", Kind::Empty),
    ("else", Kind::Empty),
    ("until", Kind::Empty),
];

impl Parser<'_> {
    pub(super) fn compound(&mut self) -> Parsed {
        self.node(Kind::Compound, |parser| {
            parser.expect_keyword("begin")?;
            parser.statements("end")?;
            parser.expect_keyword("end")
        })
    }

    /// Up to `closer`, with semicolons between them.
    fn statements(&mut self, closer: &str) -> Parsed {
        loop {
            while self.eat(Kind::Semicolon) {}
            if self.next.is(closer) {
                return Ok(());
            }
            if self.next.is("else") && self.previous == Kind::Semicolon {
                return self
                    .fail(Mistake::SemicolonBeforeElse, "this `else` comes after a `;`, which ends its `if`".into());
            }
            if self.is_at_brace()
                || self.is_at(Kind::OpenBracket)
                || self.next.is_any(&["end", "else", "until", "var"])
                || self.is_at_procedure()
            {
                return self.unexpected(&format!("`{closer}`"));
            }
            self.statement()?;
            if !self.is_at(Kind::Semicolon) && !self.next.is(closer) {
                return self.unexpected_as(Mistake::NoSemicolon, "`;`");
            }
        }
    }

    fn statement(&mut self) -> Parsed {
        let kind = match self.next.kind {
            Kind::Semicolon => Some(Kind::Empty),
            Kind::Word => look_up(STARTS, self.next.text),
            _ => None,
        };
        self.nested(CODE_NESTING, |parser| match kind {
            None => parser.assignment_or_call(),
            Some(Kind::Compound) => parser.compound(),
            Some(Kind::Empty) => parser.node(Kind::Empty, |_| Ok(())),
            Some(kind) => parser.node(kind, |parser| parser.after_keyword(kind)),
        })
    }

    fn after_keyword(&mut self, kind: Kind) -> Parsed {
        self.bump_keyword();
        match kind {
            Kind::If => return self.branches(),
            Kind::Case => return self.arms(),
            Kind::AssertError => return self.statement(),
            Kind::Exit => return self.result(),
            Kind::Repeat => {
                self.statements("until")?;
                self.bump_keyword();
                return self.expression();
            }
            Kind::For => {
                self.operand()?;
                self.expect(Kind::Assign)?;
                self.expression()?;
                if !self.eat_keyword("downto") {
                    self.expect_keyword("to")?;
                }
            }
            Kind::ForEach => {
                self.operand()?;
                self.expect_keyword("in")?;
            }
            _ => {}
        }
        self.expression()?;
        self.expect_keyword("do")?;
        self.statement()
    }

    /// A chain of `else if` can be long, so it is one node.
    fn branches(&mut self) -> Parsed {
        loop {
            self.expression()?;
            self.expect_keyword("then")?;
            self.statement()?;
            if !self.eat_keyword("else") {
                return Ok(());
            }
            if !self.eat_keyword("if") {
                return self.statement();
            }
        }
    }

    fn arms(&mut self) -> Parsed {
        self.expression()?;
        self.expect_keyword("of")?;
        while !self.eat_keyword("end") {
            self.node(Kind::CaseArm, |parser| {
                if parser.eat_keyword("else") {
                    return parser.statements("end");
                }
                parser.separated(Kind::Comma, Self::value_or_range)?;
                parser.expect(Kind::Colon)?;
                parser.statement()
            })?;
            while self.eat(Kind::Semicolon) {}
        }
        Ok(())
    }

    fn result(&mut self) -> Parsed {
        if !self.eat(Kind::OpenParen) {
            return Ok(());
        }
        if !self.is_at(Kind::CloseParen) {
            self.expression()?;
        }
        self.expect(Kind::CloseParen)
    }

    fn assignment_or_call(&mut self) -> Parsed {
        let mark = self.mark();
        self.expression()?;
        if self.eat(Kind::Assign) {
            self.expression()?;
            self.finish(mark, Kind::Assignment);
        }
        Ok(())
    }
}
