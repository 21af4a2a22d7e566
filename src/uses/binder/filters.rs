//! Relations, formulas, views and links. `table` has the filtered fields, and `from` those inside `field(…)`.

use super::Binder;
use super::names::Removed;
use super::types::Ty;
use crate::symbols::{ObjectKind, TokenKind as Kind};
use crate::uses::AlCode;
use crate::uses::index::ObjectRef;

type Table<'a> = Option<ObjectRef<'a>>;

impl<'a> Binder<'a, '_> {
    /// `if (Type = const(Item)) Item."No." where(…) else Resource`
    pub(super) fn relation(&mut self, own: Table<'a>) {
        loop {
            if self.eat_word("if") && self.eat(Kind::OpenParen) {
                self.filters(own, own);
                self.skip_past(Kind::CloseParen);
            }
            let table = self.table(Removed::Fails);
            self.field_of(table, AlCode::AL0185);
            self.view(table, own);
            if !self.eat_word("else") {
                break;
            }
        }
    }

    /// `-sum(Entry.Amount where(…))`
    pub(super) fn formula(&mut self, own: Table<'a>) {
        self.eat(Kind::Operator);
        self.advance();
        if self.eat(Kind::OpenParen) {
            let table = self.leniently(AlCode::AL0161, |binder| binder.table(Removed::Passes));
            self.field_of(table, AlCode::AL0186);
            self.view(table, own);
        }
    }

    fn table(&mut self, removed: Removed) -> Table<'a> {
        let path = self.leading_path(ObjectKind::Table);
        self.use_object(ObjectKind::Table, path, AlCode::AL0185, removed)
    }

    /// `.Field`, if that comes next.
    fn field_of(&mut self, table: Table<'a>, missing: AlCode) {
        while self.eat(Kind::Dot) {
            if let Some((table, name)) = table.zip(self.eat_name()) {
                self.use_field(table, name, missing);
            }
        }
    }

    /// `sorting(A, B) order(ascending) where(…)`
    pub(super) fn view(&mut self, table: Table<'a>, from: Table<'a>) {
        while self.next().is_any(&["sorting", "order", "where", "ascending", "descending"])
            && self.ahead(1).kind == Kind::OpenParen
        {
            let word = self.advance();
            self.advance();
            if word.is("where") {
                self.filters(table, from);
            } else if !word.is("order") {
                self.fields(table, AlCode::AL0186);
            }
            self.skip_past(Kind::CloseParen);
            self.eat(Kind::Comma);
        }
    }

    /// `Type = const(Item), "No." = field(Code)`
    pub(super) fn filters(&mut self, table: Table<'a>, from: Table<'a>) {
        self.list(Kind::Comma, |binder| {
            let Some(name) = binder.eat_name() else { return };
            let field = table.and_then(|table| binder.use_field(table, name, AlCode::AL0186));
            let ty = field.map_or(Ty::Unknown, |field| binder.type_of(field));
            binder.eat(Kind::Equals);
            binder.condition(ty, from);
        });
    }

    /// What stands after the `=`, for a field of this type.
    pub(super) fn condition(&mut self, ty: Ty<'a>, from: Table<'a>) {
        let Some(word) = self.eat_name() else { return };
        // A query links to `DataItem.Field`.
        if self.eat(Kind::Dot) {
            if let Some((table, name)) = self.table_of_element(&word.value()).zip(self.eat_name()) {
                self.use_field(table, name, AlCode::AL0186);
            }
            return;
        }
        let mut depth = usize::from(self.eat(Kind::OpenParen));
        while depth > 0 && !self.is_at_brace() {
            if self.next().is_name() && matches!(self.ahead(1).kind, Kind::Scope | Kind::Dot) {
                let start = self.position;
                self.expression();
                self.position = self.position.max(start + 1);
                continue;
            }
            let token = self.advance();
            match token.kind {
                Kind::OpenParen => depth += 1,
                Kind::CloseParen => depth -= 1,
                _ if !token.is_name() || self.is_at(Kind::OpenParen) => {}
                _ if word.is("field") => {
                    from.into_iter().for_each(|from| _ = self.use_field(from, token, AlCode::AL0186))
                }
                _ => self.use_value(ty, token, AlCode::AL0383),
            }
        }
    }
}
