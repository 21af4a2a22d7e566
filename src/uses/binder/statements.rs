//! Statements. They matter only for the expressions in them, and for how far a `with` reaches.

use super::Binder;
use crate::symbols::TokenKind as Kind;
use crate::uses::AlCode;
use crate::uses::index::Target;

impl Binder<'_, '_> {
    /// Goes past `closer`.
    pub(super) fn statements(&mut self, closer: &str) {
        while !self.eat_word(closer) && !self.is_at_brace() && !self.is_at_procedure() {
            let start = self.position;
            self.statement();
            // A semicolon, or anything that starts no statement.
            if self.position == start {
                self.advance();
            }
        }
    }

    /// A body that lacks an `end` must not swallow the next procedure.
    fn is_at_procedure(&self) -> bool {
        self.next().is_any(&["procedure", "trigger"])
            && self.ahead(1).is_name()
            && self.ahead(2).kind == Kind::OpenParen
    }

    fn statement(&mut self) {
        self.nested(|binder| {
            // A chain of `else if` can be long, and is no nesting.
            while binder.eat_word("if") {
                binder.expression();
                binder.eat_word("then");
                binder.statement();
                if !binder.eat_word("else") {
                    return;
                }
            }
            binder.other_statement();
        });
    }

    fn other_statement(&mut self) {
        if self.eat_word("begin") {
            self.statements("end");
        } else if self.eat_word("repeat") {
            self.statements("until");
            self.expression();
        } else if self.eat_word("case") {
            self.case();
        } else if self.eat_word("with") {
            let record = self.expression().ty;
            self.eat_word("do");
            self.withs.push(record);
            self.explicit_withs += 1;
            self.statement();
            self.explicit_withs -= 1;
            self.withs.pop();
        } else if self.eat_word("for") || self.eat_word("foreach") || self.eat_word("while") {
            self.assignment();
            if self.eat_word("to") || self.eat_word("downto") {
                self.expression();
            }
            self.eat_word("do");
            self.statement();
        } else if self.eat_word("asserterror") {
            self.statement();
        } else {
            self.assignment();
        }
    }

    fn case(&mut self) {
        self.expression();
        self.eat_word("of");
        while !self.eat_word("end") && !self.is_at_brace() {
            if self.eat_word("else") {
                return self.statements("end");
            }
            let start = self.position;
            self.list(Kind::Comma, |binder| _ = binder.expression());
            if self.eat(Kind::Colon) {
                self.statement();
            } else if self.position == start {
                self.advance();
            }
        }
    }

    fn assignment(&mut self) {
        let wanted = self.expression();
        if !self.is_at(Kind::Operator) {
            return;
        }
        let operator = self.advance();
        self.eat(Kind::Equals);
        let given = self.expression();
        let Some(own) = self.own.filter(|_| operator.text == ":=") else { return };
        // What has changed is likelier to be another app's, or a field that now hides a variable.
        let members = [wanted.member, given.member].into_iter().flatten();
        let blamed = members.min_by_key(|member| member.object.is_in(own.object.app));
        let misfit = (blamed.is_some() && given.ty.never_fits(wanted.ty)).then_some(AlCode::AL0122);
        self.fit(operator, blamed.unwrap_or(Target::object(own.object)), misfit);
    }
}
