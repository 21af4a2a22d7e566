//! A TOML document whose values remember their place, so that every mistake can be shown on its line.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Mistake;
use crate::model::ParseError;
use crate::model::text::suggestion;

/// The newest format of matrix and plan files.
pub(super) const FORMAT: u32 = 1;

pub(crate) struct TomlFile<'text> {
    pub(super) file: Arc<str>,
    folder: PathBuf,
    text: &'text str,
    line_breaks: Vec<usize>,
    root: Spanned<DeValue<'text>>,
}

impl<'text> TomlFile<'text> {
    /// Parses the TOML, and refuses a newer format before any of its keys can look like a mistake.
    pub fn parse(text: &'text str, path: &Path) -> Result<Self, Mistake> {
        let file = path.display().to_string();
        let root = DeTable::parse(text).map_err(|error| syntax_mistake(&file, text, &error))?;
        let document = Self {
            file: file.into(),
            folder: path.parent().unwrap_or(path).to_owned(),
            text,
            line_breaks: memchr::memchr_iter(b'\n', text.as_bytes()).collect(),
            root: Spanned::new(root.span(), DeValue::Table(root.into_inner())),
        };
        document.check_format()?;
        Ok(document)
    }

    fn check_format(&self) -> Result<(), Mistake> {
        let Some(node) = self.root().get("format") else { return Ok(()) };
        let text = node.text()?;
        match text.trim_end_matches(".0").parse::<u64>() {
            Ok(format) if format > u64::from(FORMAT) => Err(node
                .mistake(format!("this file has format {format}, and this bcplan reads formats up to {FORMAT}"))
                .help("a newer bcplan wrote it: upgrade to open it")),
            Ok(1..) => Ok(()),
            _ => Err(node.mistake(format!("`{text}` is not a format")).help(format!("write `format = {FORMAT}`"))),
        }
    }

    pub(super) fn root(&self) -> Node<'_> {
        Node { document: self, value: &self.root }
    }

    /// Whether it is a plan and not a matrix.
    pub fn is_plan(&self) -> bool {
        self.root().get("plan").is_some()
    }

    /// Whether it lists apps or environments.
    pub fn is_matrix(&self) -> bool {
        ["app", "environment"].into_iter().any(|key| self.root().get(key).is_some())
    }

    fn mistake(&self, span: Range<usize>, cause: String) -> Mistake {
        Mistake::new(&self.file, self.text, span, cause)
    }
}

fn syntax_mistake(file: &str, text: &str, error: &toml::de::Error) -> Mistake {
    let mistake = Mistake::new(file, text, error.span().unwrap_or(0..0), error.message().to_owned());
    let line = mistake.excerpt();
    let help = if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes, not the curly ones of a word processor"
    } else if text.contains('\r') && !text.contains('\n') {
        "its lines end as on a classic Mac: save it with Windows or Unix line endings"
    } else if line.contains(|character: char| {
        (character.is_whitespace() && !character.is_ascii()) || "\u{200b}\u{feff}".contains(character)
    }) {
        "this line has an invisible character, such as a no-break space: type it again"
    } else if error.message().contains("escape") || error.message().contains("unicode value") {
        "write a path with forward slashes, or in 'single quotes'"
    } else if error.message().contains("duplicate") {
        "give each key once; every app starts with [[app]], in double brackets"
    } else if line.contains('=') {
        "put text and versions in quotes, as in version = \"1.2.3\""
    } else {
        "a matrix or plan is a TOML file; `bcplan import` builds one from packages, repositories and customer lists"
    };
    mistake.help(help)
}

/// Whether a typed key or word is `word`, in any letter case and with `_` or a space for `-`.
pub(super) fn spells(typed: &str, word: &str) -> bool {
    let typed = typed.trim();
    let same =
        |(typed, wanted): (u8, u8)| typed.eq_ignore_ascii_case(&wanted) || (wanted == b'-' && b"_ ".contains(&typed));
    typed.len() == word.len() && typed.bytes().zip(word.bytes()).all(same)
}

/// A key, what it holds, and the words that an editor shows for it.
pub(super) struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
    pub about: &'static str,
}

pub(super) enum Shape {
    Text,
    /// Dotted numbers, in quotes or not.
    Number,
    Flag,
    Word(fn() -> Vec<&'static str>),
    Table(&'static [Key]),
    List(&'static Shape),
    /// A table whose keys the user chooses.
    Map(&'static Shape),
    Either(&'static Shape, &'static Shape),
    /// Written for people, and not read back in full.
    Anything,
}

/// A struct with a field for each key of one kind of table.
pub(super) trait Keys<'doc>: Sized {
    const ALL: &'static [Key];

    fn bind(table: Node<'doc>, value_of: impl Fn(&str) -> Option<Node<'doc>>) -> Result<Self, Mistake>;
}

/// A value in a document.
#[derive(Clone, Copy)]
pub(super) struct Node<'doc> {
    document: &'doc TomlFile<'doc>,
    value: &'doc Spanned<DeValue<'doc>>,
}

/// A key that the user chose, such as an app's name, with its value.
pub(super) struct Entry<'doc> {
    pub key: &'doc str,
    span: Range<usize>,
    pub value: Node<'doc>,
}

impl Entry<'_> {
    /// A mistake in the key.
    pub fn mistake(&self, cause: String) -> Mistake {
        self.value.document.mistake(self.span.clone(), cause)
    }
}

impl<'doc> Node<'doc> {
    pub fn mistake(self, cause: impl Into<String>) -> Mistake {
        self.document.mistake(self.value.span(), cause.into())
    }

    fn wrong_type(self, wanted: &str) -> Mistake {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text",
            DeValue::Integer(_) | DeValue::Float(_) => "a number",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.mistake(format!("expected {wanted}, found {found}"))
    }

    pub fn line(self) -> u32 {
        let before = self.document.line_breaks.partition_point(|newline| *newline < self.value.span().start);
        u32::try_from(before + 1).unwrap_or(u32::MAX)
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn entries(self) -> Result<impl Iterator<Item = Entry<'doc>>, Mistake> {
        let table =
            self.value.get_ref().as_table().ok_or_else(|| self.wrong_type("a table, such as { key = \"value\" }"))?;
        Ok(table.iter().map(move |(key, value)| Entry {
            key: key.get_ref().trim(),
            span: key.span(),
            value: Node { value, ..self },
        }))
    }

    pub fn get(self, name: &str) -> Option<Self> {
        self.entries().ok()?.find(|entry| spells(entry.key, name)).map(|entry| entry.value)
    }

    /// Reads the table's keys as one of the structs in `keys.rs`. Any other key is a mistake.
    pub fn keys<K: Keys<'doc>>(self) -> Result<K, Mistake> {
        let mut values: Vec<(&'static str, Self)> = Vec::with_capacity(K::ALL.len());
        for entry in self.entries()? {
            let Some(Key { name, .. }) = K::ALL.iter().find(|key| spells(entry.key, key.name)) else {
                let help = suggestion(entry.key, K::ALL.iter().map(|key| key.name));
                return Err(entry.mistake(format!("unknown key `{}`", entry.key)).help(help));
            };
            if values.iter().any(|(earlier, _)| earlier == name) {
                return Err(entry.mistake(format!("`{name}` is given twice")).help("remove one"));
            }
            values.push((name, entry.value));
        }
        K::bind(self, |name| values.iter().find(|(known, _)| *known == name).map(|(_, value)| *value))
    }

    /// A field of this table that must be there.
    pub fn required(self, field: Option<Self>, name: &str) -> Result<Self, Mistake> {
        field.ok_or_else(|| self.mistake(format!("`{name}` is missing")).help(format!("add {name} = \"...\"")))
    }

    /// The items of a list. A single value counts as a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Node { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// A string as it was written, or the very characters of a number, so that `1.10` stays 1.10.
    pub fn verbatim(self) -> Result<&'doc str, Mistake> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            DeValue::Integer(_) | DeValue::Float(_) | DeValue::Datetime(_) => Ok(self.source_text()),
            _ => Err(self.wrong_type("text in quotes")),
        }
    }

    pub fn source_text(self) -> &'doc str {
        self.document.text.get(self.value.span()).unwrap_or_default()
    }

    /// Text that says something, without stray spaces.
    pub fn text(self) -> Result<&'doc str, Mistake> {
        match self.verbatim()?.trim() {
            "" => Err(self.mistake("this is empty").help("fill it in, or leave the key out")),
            text => Ok(text),
        }
    }

    pub fn string(self) -> Result<String, Mistake> {
        self.text().map(str::to_owned)
    }

    pub fn parse<T: FromStr<Err = ParseError>>(self) -> Result<T, Mistake> {
        self.parse_with(str::parse)
    }

    pub fn parse_with<T>(self, parse: impl FnOnce(&str) -> Result<T, ParseError>) -> Result<T, Mistake> {
        parse(self.text()?).map_err(|error| self.mistake(error.headline()).help(error.cause()))
    }

    pub fn date(self) -> Result<jiff::civil::Date, Mistake> {
        self.text()?.parse().map_err(|_| self.mistake("this is not a date").help("write it as 2026-12-20"))
    }

    pub fn boolean(self) -> Result<bool, Mistake> {
        match self.value.get_ref() {
            DeValue::Boolean(value) => Ok(*value),
            _ => self.word(&[("true", true), ("false", false)]),
        }
    }

    /// One of a fixed set of words.
    pub fn word<T: Clone>(self, words: &[(&str, T)]) -> Result<T, Mistake> {
        let typed = self.text()?;
        let known = words.iter().find(|(word, _)| spells(typed, word)).map(|(_, value)| value.clone());
        known.ok_or_else(|| {
            self.mistake(format!("unknown value `{typed}`"))
                .help(suggestion(typed, words.iter().map(|(word, _)| *word)))
        })
    }

    /// A path with forward slashes, however it was typed.
    pub fn slashed(self) -> Result<String, Mistake> {
        let text = self.verbatim()?;
        if text.contains(char::is_control) {
            let help = "in \"double quotes\" a backslash starts an escape: use forward slashes, or 'single quotes'";
            return Err(self.mistake("this path holds a control character").help(help));
        }
        Ok(text.trim().replace('\\', "/"))
    }

    /// A path relative to the document's folder.
    pub fn path(self) -> Result<PathBuf, Mistake> {
        self.text()?;
        Ok(self.document.folder.join(self.slashed()?))
    }

    pub fn file(self) -> Arc<str> {
        Arc::clone(&self.document.file)
    }
}

/// Reads a field that may be absent.
pub(super) fn optional<'doc, T>(
    field: Option<Node<'doc>>,
    read: impl FnOnce(Node<'doc>) -> Result<T, Mistake>,
) -> Result<Option<T>, Mistake> {
    field.map(read).transpose()
}

/// Reads a flag that is off unless it is given.
pub(super) fn flag(field: Option<Node<'_>>) -> Result<bool, Mistake> {
    field.map_or(Ok(false), Node::boolean)
}

/// Reads each item of a list that may be absent.
pub(super) fn each<'doc, T>(
    field: Option<Node<'doc>>,
    read: impl FnMut(Node<'doc>) -> Result<T, Mistake>,
) -> Result<Vec<T>, Mistake> {
    field.map(Node::items).unwrap_or_default().into_iter().map(read).collect()
}
