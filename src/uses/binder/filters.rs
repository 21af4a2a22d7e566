//! Relations, formulas, views and links. `table` has the filtered fields, and `from` those inside `field(…)`.

use super::Binder;
use super::blocks::Block;
use super::names::{Path, Removed};
use crate::al::{Kind, Node, ObjectKind};
use crate::uses::index::{ObjectRef, Referent};
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

type Table<'a> = Option<ObjectRef<'a>>;

impl<'a> Binder<'a, '_> {
    /// `if (Type = const(Item)) Item."No." where(…) else Resource`
    pub(super) fn relation(&mut self, item: Node<'a>, own: Table<'a>) {
        let mut table = None;
        for part in item.parts().filter(|part| !part.is("else")) {
            match part.kind() {
                Kind::Clause if part.head().is("where") => self.filters(part, table, own),
                Kind::Clause => self.filters(part, own, own),
                _ => table = self.table_and_field(part, false).0,
            }
        }
    }

    /// `-sum(Entry.Amount where(…))`
    pub(super) fn formula(&mut self, item: Node<'a>, block: &Block<'a>) {
        let Some((method, inside)) =
            item.child(Kind::Clause).and_then(|method| Some((method.head(), method.items().next()?)))
        else {
            return;
        };
        let Some(path) = inside.children().next() else { return };
        let (table, field) = self.table_and_field(path, true);
        self.view(inside, table, block.table);
        let Some(field) = field else { return };
        let source = self.type_of(field);
        let code = match method {
            _ if method.is_any(&["sum", "average"]) && !(source.can_be_summed() && block.ty.can_be_summed()) => {
                AlCode::AL0203
            }
            _ if method.is("lookup") && !block.ty.can_look_up(&source) => AlCode::AL0427,
            _ => return,
        };
        self.mistake(path, code, Some(field), Detail::types(&source, &block.ty));
    }

    /// `Table` or `Table.Field`, perhaps after a namespace.
    fn table_and_field(&mut self, path: Node<'a>, is_formula: bool) -> (Table<'a>, Option<Referent<'a>>) {
        if Path::of(path).is_none() {
            return (None, None);
        }
        let names: Vec<Node<'a>> = path.segments().collect();
        let (path, taken) = self.leading_path(ObjectKind::Table, &names);
        // A formula may name a table that is removed or internal.
        let (table, missing) = match is_formula {
            true => (
                self.leniently(AlCode::AL0161, |binder| {
                    binder.use_path(ObjectKind::Table, &path, AlCode::AL0185, Removed::Passes)
                }),
                AlCode::AL0186,
            ),
            false => (self.use_path(ObjectKind::Table, &path, AlCode::AL0185, Removed::Fails), AlCode::AL0185),
        };
        (table, table.zip(names.get(taken)).and_then(|(table, name)| self.use_field(table, *name, missing)))
    }

    /// `sorting(A, B) order(ascending) where(…)`
    pub(super) fn view(&mut self, item: Node<'a>, table: Table<'a>, from: Table<'a>) {
        for clause in item.children_of(Kind::Clause) {
            if clause.head().is("where") {
                self.filters(clause, table, from);
            } else if !clause.head().is("order") {
                self.fields(clause, table, AlCode::AL0186);
            }
        }
    }

    /// Each item of a property or a clause, as in `Type = const(Item), "No." = field(Code)`.
    pub(super) fn filters(&mut self, list: Node<'a>, table: Table<'a>, from: Table<'a>) {
        for item in list.items() {
            let mut parts = item.parts();
            let Some(name) = parts.next().filter(|name| name.kind().is_name()) else { continue };
            let field = table.and_then(|table| self.use_field(table, name, AlCode::AL0186));
            let ty = self.field_type(field, name);
            parts.for_each(|condition| self.condition(condition, &ty, from));
        }
    }

    /// What stands after the `=`, for a field of this type.
    pub(super) fn condition(&mut self, node: Node<'a>, ty: &Ty<'a>, from: Table<'a>) {
        match node.kind() {
            // A query links to `DataItem.Field`.
            Kind::Path => {
                if let Some(table) = self.table_of_element(&node.head().value()) {
                    self.use_field(table, node.last_word(), AlCode::AL0186);
                }
            }
            Kind::Clause if node.head().is("field") => {
                for (table, name) in from.into_iter().cycle().zip(node.tokens().filter(|token| token.kind().is_name()))
                {
                    self.use_field(table, name, AlCode::AL0186);
                }
            }
            Kind::Clause => node.items().for_each(|item| self.filter_values(item, ty)),
            _ => {}
        }
    }

    /// `Open | Kind::Cold`, `Database::Item` or `<> ''`.
    fn filter_values(&mut self, item: Node<'a>, ty: &Ty<'a>) {
        let parts: Vec<Node<'a>> = item.children().collect();
        for run in parts.chunk_by(|left, right| left.kind() == Kind::Scope || right.kind() == Kind::Scope) {
            let (kind, path, value) = match *run {
                [clause] if clause.kind() == Kind::Clause => {
                    self.condition(clause, ty, None);
                    continue;
                }
                [name] if name.kind().is_name() => {
                    self.use_value(ty, name, AlCode::AL0383);
                    continue;
                }
                [word, _, path, ref rest @ ..] if let Some(kind) = ObjectKind::named_by(word.text()) => {
                    (kind, path, rest.get(1))
                }
                [path, _, ref value] => (ObjectKind::Enum, path, Some(value)),
                _ => continue,
            };
            // The name before `::` may also be the field's own.
            let Some(path) = Path::of(path) else { continue };
            if run.len() == 3
                && value.is_some()
                && self.find_object(kind, path.namespace.as_deref(), &path.name.value()).is_none()
            {
                continue;
            }
            let object = self.use_path(kind, &path, AlCode::AL0118, Removed::Fails);
            value.into_iter().for_each(|value| self.use_value(&Ty::of_object(object), *value, AlCode::AL0132));
        }
    }
}
