//! A TOML document whose values remember their place, so that every mistake can be shown on its line.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use rayon::prelude::*;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Mistake;
use super::keys::Key;
use crate::model::ParseError;
use crate::model::text::suggestion;

/// The newest format of matrix and plan files.
pub(super) const FORMAT: u32 = 1;

pub(crate) struct Document<'text> {
    pub(super) file: Arc<str>,
    folder: PathBuf,
    text: &'text str,
    line_breaks: Arc<[usize]>,
    root: Spanned<DeValue<'text>>,
    /// Where in `text` the part starts that `root` was parsed from.
    offset: usize,
    /// The later environments of a large matrix, which are parsed apart.
    rest: Option<Box<Self>>,
}

/// From this size, parsing on two cores is worth starting them.
const LARGE_BYTES: usize = 64 * 1024;

/// Parses a large matrix as two documents at once, cut before an environment. `None` unless they say what the whole
/// does: a cut inside a value leaves the first unfinished, and the second must hold nothing but environments.
fn parse_in_halves(text: &str) -> Option<(Spanned<DeTable<'_>>, usize, Spanned<DeTable<'_>>)> {
    let mut starts = memchr::memmem::find_iter(text.as_bytes(), "\n[[environment]]").skip(1);
    let cut = starts.find(|start| text.len() >= LARGE_BYTES && *start >= text.len() / 2)?;
    let (first, second) = rayon::join(|| DeTable::parse(&text[..cut]), || DeTable::parse(&text[cut..]));
    let (first, second) = (first.ok()?, second.ok()?);
    (first.get_ref().contains_key("environment") && second.get_ref().len() == 1).then_some((first, cut, second))
}

impl<'text> Document<'text> {
    /// Parses the TOML, and refuses a newer format before any of its keys can look like a mistake.
    pub fn parse(text: &'text str, path: &Path) -> Result<Self, Mistake> {
        let file = path.display().to_string();
        let line_breaks: Arc<[usize]> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let part = |root: Spanned<DeTable<'text>>, offset: usize, rest: Option<Self>| Self {
            file: file.as_str().into(),
            folder: path.parent().unwrap_or(path).to_owned(),
            text,
            line_breaks: Arc::clone(&line_breaks),
            root: Spanned::new(root.span(), DeValue::Table(root.into_inner())),
            offset,
            rest: rest.map(Box::new),
        };
        let document = match parse_in_halves(text) {
            Some((first, cut, second)) => part(first, 0, Some(part(second, cut, None))),
            None => part(DeTable::parse(text).map_err(|error| syntax_mistake(&file, text, &error))?, 0, None),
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

    /// The environments that follow those under `root`.
    pub(super) fn later_environments(&self) -> Option<Node<'_>> {
        self.rest.as_ref()?.root().get("environment")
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
        Mistake::new(&self.file, self.text, self.offset + span.start..self.offset + span.end, cause)
    }
}

impl Drop for Document<'_> {
    /// A large matrix has hundreds of thousands of values to free, so all cores share that.
    fn drop(&mut self) {
        let DeValue::Table(root) = self.root.get_mut() else { return };
        for (_, list) in root.iter_mut() {
            if let DeValue::Array(entries) = list.get_mut() {
                entries.par_iter_mut().with_min_len(8).for_each(|entry| *entry.get_mut() = DeValue::Boolean(false));
            }
        }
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
fn spells(typed: &str, word: &str) -> bool {
    let typed = typed.trim();
    let same =
        |(typed, wanted): (u8, u8)| typed.eq_ignore_ascii_case(&wanted) || (wanted == b'-' && b"_ ".contains(&typed));
    typed.len() == word.len() && typed.bytes().zip(word.bytes()).all(same)
}

/// A value in a document.
#[derive(Clone, Copy)]
pub(super) struct Node<'doc> {
    document: &'doc Document<'doc>,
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
        let before = self
            .document
            .line_breaks
            .partition_point(|newline| *newline < self.document.offset + self.value.span().start);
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

    /// The table's value for each of `keys`. Any other key is a mistake.
    pub fn fields<const N: usize>(self, keys: &[Key; N]) -> Result<[Option<Self>; N], Mistake> {
        let mut values = [None; N];
        for entry in self.entries()? {
            let Some(index) = keys.iter().position(|key| spells(entry.key, key.name)) else {
                let help = suggestion(entry.key, keys.iter().map(|key| key.name));
                return Err(entry.mistake(format!("unknown key `{}`", entry.key)).help(help));
            };
            if values[index].replace(entry.value).is_some() {
                return Err(entry.mistake(format!("`{}` is given twice", keys[index].name)).help("remove one"));
            }
        }
        Ok(values)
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
        self.document.text[self.document.offset..].get(self.value.span()).unwrap_or_default()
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

/// Reads each item of a list that may be absent.
pub(super) fn each<'doc, T>(
    field: Option<Node<'doc>>,
    read: impl FnMut(Node<'doc>) -> Result<T, Mistake>,
) -> Result<Vec<T>, Mistake> {
    field.map(Node::items).unwrap_or_default().into_iter().map(read).collect()
}
