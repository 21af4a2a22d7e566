//! Changes to a matrix file that follow its author's style and leave the rest as it was.

use std::path::Path;

use toml_edit::{Array, ArrayOfTables, Decor, DocumentMut, InlineTable, Item, Key, RawString, Table, TableLike, Value};

use super::document::spells;
use crate::disk::FileError;

fn get<'table>(table: &'table dyn TableLike, key: &str) -> Option<&'table Item> {
    table.iter().find(|(written, _)| spells(written, key)).map(|(_, item)| item)
}

/// A value as it was typed, so that an unquoted 1.10 is not 1.1.
pub(crate) fn text(table: &dyn TableLike, key: &str) -> Option<String> {
    Some(match get(table, key)?.as_value()? {
        Value::String(text) => text.value().trim().to_owned(),
        other => other.clone().decorated("", "").to_string(),
    })
}

/// The tables under a key, however the list is written.
pub(crate) fn list<'table>(table: &'table dyn TableLike, key: &str) -> Vec<&'table dyn TableLike> {
    match get(table, key) {
        Some(Item::ArrayOfTables(tables)) => tables.iter().map(|table| table as &dyn TableLike).collect(),
        Some(Item::Value(Value::Array(values))) => {
            values.iter().filter_map(Value::as_inline_table).map(|table| table as &dyn TableLike).collect()
        }
        other => other.and_then(Item::as_table_like).into_iter().collect(),
    }
}

/// The text of a matrix, open for changes.
pub(crate) struct MatrixEditor {
    document: DocumentMut,
    has_windows_lines: bool,
}

impl MatrixEditor {
    pub fn new(text: &str, path: &Path) -> Result<Self, FileError> {
        let parsed = text.replace("\r\n", "\n").parse();
        let mut document: DocumentMut =
            parsed.map_err(|error: toml_edit::TomlError| FileError::new(path.display(), error.message()))?;
        if document.is_empty() {
            // The comments of a file that has nothing else are its heading, not its last words.
            let heading = document.trailing().as_str().unwrap_or_default().trim_end().to_owned();
            if !heading.is_empty() {
                document.decor_mut().set_prefix(format!("{heading}\n\n"));
                document.set_trailing("");
            }
            // An empty list is not written, but keeps the apps above the environments that first name them.
            document.insert("app", ArrayOfTables::new().into());
        }
        Ok(Self { document, has_windows_lines: text.matches("\r\n").count() * 2 > text.matches('\n').count() })
    }

    pub fn table(&self) -> &Table {
        self.document.as_table()
    }

    pub fn root(&mut self) -> TableEditor<'_> {
        TableEditor::Block(self.document.as_table_mut())
    }

    /// With the line endings that most of the old text had.
    pub fn text(&self) -> String {
        let text = self.document.to_string();
        if self.has_windows_lines { text.replace('\n', "\r\n") } else { text }
    }
}

/// A table that can be changed, under a header or between braces.
pub(crate) enum TableEditor<'doc> {
    Block(&'doc mut Table),
    Inline(&'doc mut InlineTable),
}

impl<'doc> TableEditor<'doc> {
    fn of(item: &'doc mut Item) -> Option<Self> {
        match item {
            Item::Table(table) => Some(Self::Block(table)),
            _ => item.as_inline_table_mut().map(Self::Inline),
        }
    }

    pub fn table(&self) -> &dyn TableLike {
        match self {
            Self::Block(table) => &**table,
            Self::Inline(table) => &**table,
        }
    }

    fn into_table(self) -> &'doc mut dyn TableLike {
        match self {
            Self::Block(table) => table,
            Self::Inline(table) => table,
        }
    }

    pub fn reborrow(&mut self) -> TableEditor<'_> {
        match self {
            Self::Block(table) => TableEditor::Block(table),
            Self::Inline(table) => TableEditor::Inline(table),
        }
    }

    /// The file's spelling of the first key that fits.
    pub fn find_key(&self, fits: impl Fn(&str) -> bool) -> Option<String> {
        self.table().iter().map(|(written, _)| written).find(|written| fits(written)).map(str::to_owned)
    }

    /// The file's spelling of one of the format's own keys.
    fn spelling(&self, key: &str) -> String {
        self.find_key(|written| spells(written, key)).unwrap_or_else(|| key.to_owned())
    }

    pub fn has(&self, key: &str) -> bool {
        get(self.table(), key).is_some()
    }

    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.put(&self.spelling(key), value.into());
    }

    /// Sets a key exactly as it is spelt here. The comment after the old value stays.
    pub fn put(&mut self, key: &str, mut value: Value) {
        match self.reborrow().into_table().get_mut(key) {
            Some(old) => {
                if let Some(old) = old.as_value() {
                    *value.decor_mut() = old.decor().clone();
                }
                *old = Item::Value(value);
            }
            None => self.append(key, value),
        }
    }

    fn append(&mut self, key: &str, mut value: Value) {
        let mut key = Key::new(key);
        let last = self.table().iter().filter(|(_, item)| item.is_value()).last().map(|(key, _)| key.to_owned());
        let prefix = last.as_ref().and_then(|last| self.table().key(last)).map(|last| raw(last.leaf_decor().prefix()));
        let indent = prefix.map(indentation).unwrap_or_default().to_owned();
        match self {
            Self::Block(table) => {
                key.leaf_decor_mut().set_prefix(indent.trim_start_matches('\n'));
                table.insert_formatted(&key, Item::Value(value));
            }
            Self::Inline(table) => {
                if indent.starts_with('\n') {
                    key.leaf_decor_mut().set_prefix(indent);
                }
                // What stood before the closing brace still does.
                if let Some(last) = last.and_then(|last| table.get_mut(&last)) {
                    hand_over_suffix(last.decor_mut(), value.decor_mut());
                }
                table.insert_formatted(&key, value);
            }
        }
    }

    /// Removes a key exactly as it is spelt here.
    pub fn remove(&mut self, key: &str) {
        match self {
            Self::Block(table) => drop(table.remove(key)),
            Self::Inline(table) => {
                if let Some(mut removed) = table.remove(key)
                    && let Some((_, last)) = table.iter_mut().last()
                    && raw(last.decor().suffix()).is_empty()
                {
                    hand_over_suffix(removed.decor_mut(), last.decor_mut());
                }
            }
        }
    }

    /// The table under a key, made if there is none.
    pub fn child(mut self, key: &str) -> Option<Self> {
        if !self.has(key) {
            self.set(key, InlineTable::new());
        }
        let key = self.spelling(key);
        self.into_table().get_mut(&key).and_then(Self::of)
    }

    /// The table at a position of [`list`].
    pub fn item(self, key: &str, index: usize) -> Option<Self> {
        let key = self.spelling(key);
        match self.into_table().get_mut(&key)? {
            Item::ArrayOfTables(tables) => tables.get_mut(index).map(Self::Block),
            Item::Value(Value::Array(values)) => values.get_mut(index)?.as_inline_table_mut().map(Self::Inline),
            only => Self::of(only),
        }
    }

    /// Puts an empty table at a position of [`list`], in the form that the list has.
    pub fn insert_item(mut self, key: &str, index: usize) -> Option<Self> {
        let spelling = self.spelling(key);
        match &mut self {
            Self::Block(table) if !table.contains_key(&spelling) => {
                table.insert(&spelling, Item::ArrayOfTables(ArrayOfTables::new()));
            }
            Self::Inline(table) if !table.contains_key(&spelling) => self.append(key, Array::new().into()),
            _ => {}
        }
        let list = self.reborrow().into_table().get_mut(&spelling)?;
        // A list of one may have been written as that one.
        *list = match std::mem::take(list) {
            Item::Table(only) => Item::ArrayOfTables([only].into_iter().collect()),
            Item::Value(only @ Value::InlineTable(_)) => Item::Value([only].into_iter().collect()),
            list => list,
        };
        match list {
            Item::ArrayOfTables(tables) => tables.insert(index, Table::new()),
            _ => insert_inline(list.as_array_mut()?, index),
        }
        self.item(key, index)
    }
}

fn insert_inline(values: &mut Array, index: usize) {
    let mut value = Value::from(InlineTable::new());
    let prefixes = || values.iter().map(|value| indentation(raw(value.decor().prefix())));
    let line_break = prefixes().find(|indent| indent.starts_with('\n')).map(str::to_owned);
    let opening = raw(values.get(0).and_then(|first| first.decor().prefix())).to_owned();
    match (line_break, values.get_mut(index)) {
        // A comment at the end of the line above is stored with what follows it, and must stay on that line.
        (Some(indent), Some(next)) => {
            let prefix = raw(next.decor().prefix()).to_owned();
            let (comment, rest) = prefix.split_at(prefix.find('\n').unwrap_or(0));
            value.decor_mut().set_prefix(format!("{comment}{indent}"));
            next.decor_mut().set_prefix(rest);
        }
        (Some(indent), None) => {
            let mut closing = raw(Some(values.trailing())).to_owned();
            if let Some(last) = values.iter_mut().last().filter(|_| closing.is_empty()) {
                closing = raw(last.decor().suffix()).to_owned();
                last.decor_mut().set_suffix("");
            }
            let (comment, rest) = closing.split_at(closing.find('\n').unwrap_or(0));
            value.decor_mut().set_prefix(format!("{comment}{indent}"));
            values.set_trailing(rest);
        }
        (None, Some(next)) if index == 0 => {
            value.decor_mut().set_prefix(opening);
            next.decor_mut().set_prefix(" ");
        }
        (None, Some(_)) => {}
        (None, None) => {
            if let Some(last) = values.iter_mut().last() {
                hand_over_suffix(last.decor_mut(), value.decor_mut());
            }
        }
    }
    values.insert_formatted(index, value);
}

fn raw(text: Option<&RawString>) -> &str {
    text.and_then(RawString::as_str).unwrap_or_default()
}

/// The last line of the space before a key or value, with its line break if it has one.
fn indentation(prefix: &str) -> &str {
    &prefix[prefix.rfind('\n').unwrap_or(0)..]
}

fn hand_over_suffix(from: &mut Decor, to: &mut Decor) {
    if let Some(suffix) = from.suffix().cloned() {
        to.set_suffix(suffix);
        from.set_suffix("");
    }
}

#[cfg(test)]
mod tests {
    use toml_edit::DocumentMut;

    use super::*;

    fn edited(text: &str, edit: impl FnOnce(TableEditor<'_>)) -> String {
        let mut document: DocumentMut = text.parse().unwrap();
        edit(TableEditor::Block(document.as_table_mut()));
        document.to_string()
    }

    #[test]
    fn a_changed_value_keeps_its_key_and_comment() {
        let text = edited("Next_Update  = 27  # agreed\n", |mut root| root.set("next-update", "28.0"));
        assert_eq!(text, "Next_Update  = \"28.0\"  # agreed\n");
    }

    #[test]
    fn a_new_key_follows_the_form_of_its_table() {
        for (before, after) in [
            ("", "apps = { B = 2 }\n"),
            ("apps = { A = 1 }\n", "apps = { A = 1, B = 2 }\n"),
            ("apps.A = 1\n", "apps.A = 1\napps.B = 2\n"),
            ("[Apps]\n  A = 1 # old\n", "[Apps]\n  A = 1 # old\n  B = 2\n"),
            ("apps = {\n  A = 1,\n}\n", "apps = {\n  A = 1,\n  B = 2,\n}\n"),
        ] {
            assert_eq!(edited(before, |root| root.child("apps").unwrap().put("B", 2.into())), after);
        }
    }

    #[test]
    fn a_removed_key_leaves_the_braces_as_they_were() {
        assert_eq!(edited("a = { A = 1, B = 2 }\n", |root| root.child("a").unwrap().remove("B")), "a = { A = 1 }\n");
    }

    #[test]
    fn a_new_item_follows_the_form_of_its_list() {
        for (before, index, after) in [
            ("[[r]]\nv = 1\n", 1, "[[r]]\nv = 1\n\n[[r]]\nv = 2\n"),
            ("r = [{ v = 1 }]\n", 1, "r = [{ v = 1 }, { v = 2 }]\n"),
            ("r = [{ v = 3 }]\n", 0, "r = [{ v = 2 }, { v = 3 }]\n"),
            ("r = [\n  { v = 1 }, # one\n]\n", 1, "r = [\n  { v = 1 }, # one\n  { v = 2 },\n]\n"),
            ("r = [\n  { v = 1 } # one\n]\n", 1, "r = [\n  { v = 1 }, # one\n  { v = 2 }\n]\n"),
            (
                "r = [\n { v = 1 }, # one\n # three\n { v = 3 },\n]\n",
                1,
                "r = [\n { v = 1 }, # one\n { v = 2 },\n # three\n { v = 3 },\n]\n",
            ),
        ] {
            assert_eq!(edited(before, |root| root.insert_item("r", index).unwrap().set("v", 2)), after);
        }
    }
}
