//! The text of an AL file, kept so that what its code uses can be resolved against any set of apps.

use std::sync::Arc;

use super::cursor::{Cursor, count_lines};
use super::lexer::{Kind, Token};
use super::{Node, declarations};
use crate::symbols::{Object, ReadOptions, al_text};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct AlFile {
    pub name: Arc<str>,
    pub text: String,
    /// `None` for text that was made from declarations.
    pub first_line: Option<u32>,
    /// The preprocessor symbols that it is read with.
    pub defines: Vec<String>,
}

impl AlFile {
    /// Those that the preprocessor lets through, up to the first fault.
    pub fn tokens(&self) -> Vec<Token<'_>> {
        let mut tokens: Vec<Token<'_>> = Vec::with_capacity(self.text.len() / 8);
        let Ok(mut cursor) = Cursor::with_defines(&self.text, &self.defines) else { return tokens };
        while let Some(token) = cursor.advance().ok().filter(|token| token.kind != Kind::End) {
            tokens.push(token);
        }
        tokens
    }

    /// Its declarations in order. There are none if it does not parse.
    pub fn outline(&self) -> Vec<Node> {
        let parsed = Cursor::outlining(&self.text, &self.defines)
            .and_then(|mut cursor| declarations::file(&mut cursor, &self.name, None).map(|_| cursor));
        parsed.map(Cursor::into_outline).unwrap_or_default()
    }

    /// The file that an object is written in, or else its declarations written out.
    pub fn of(object: &Object) -> Arc<Self> {
        let declared = || Self {
            name: Arc::clone(&object.file),
            text: al_text::object(object),
            first_line: None,
            defines: Vec::new(),
        };
        object.code.clone().unwrap_or_else(|| Arc::new(declared()))
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines { text: self.text.as_bytes(), offset: 0, line: self.first_line }
    }

    pub(super) fn kept(text: &str, name: &Arc<str>, first_line: u32, options: &ReadOptions) -> Option<Arc<Self>> {
        let file = || Self {
            name: Arc::clone(name),
            text: text.to_owned(),
            first_line: Some(first_line),
            defines: options.defines.clone(),
        };
        options.keeps_code.then(file).map(Arc::new)
    }
}

/// Counts a file's lines up to offsets that never go back.
pub(crate) struct Lines<'a> {
    text: &'a [u8],
    offset: usize,
    line: Option<u32>,
}

impl Lines<'_> {
    pub fn at(&mut self, offset: usize) -> Option<u32> {
        let passed = self.text.get(self.offset..offset)?;
        (self.offset, self.line) = (offset, self.line.map(|line| line.saturating_add(count_lines(passed))));
        self.line
    }
}
