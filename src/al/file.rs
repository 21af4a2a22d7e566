//! The text of an AL file, and places in it.

use std::ops::Range;
use std::sync::Arc;

use memchr::{memchr_iter, memchr2, memrchr2};

use super::Node;
use crate::model::{Excerpt, Location};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct AlFile {
    /// Without a span.
    pub name: Location,
    pub text: String,
    /// The line of `name` that the text starts on. `None` for text that was made from declarations.
    pub first_line: Option<u32>,
    /// The preprocessor symbols that it is read with.
    pub defines: Arc<[String]>,
}

/// Where something stands in a file's text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: u32,
    start: u32,
    end: u32,
}

impl Position {
    pub fn is_at(self, node: Node<'_>) -> bool {
        self.start as usize == node.span().start
    }
}

impl AlFile {
    pub fn new(name: Location, text: String, defines: Arc<[String]>) -> Self {
        Self { name, text, first_line: Some(1), defines }
    }

    /// Whether someone wrote it, as opposed to its being made from a package's declarations.
    pub fn is_source(&self) -> bool {
        self.first_line.is_some()
    }

    pub fn lines(&self) -> Lines<'_> {
        // Some files have only carriage returns.
        let end = if self.text.contains('\n') { b'\n' } else { b'\r' };
        Lines { text: self.text.as_bytes(), end, offset: 0, line: self.first_line }
    }

    /// With its line of AL.
    pub fn locate(&self, position: Option<Position>) -> Location {
        let Some(Position { line, start, end }) = position else { return self.name.clone() };
        let (bytes, start) = (self.text.as_bytes(), (start as usize).min(self.text.len()));
        let line_start = memrchr2(b'\n', b'\r', &bytes[..start]).map_or(0, |found| found + 1);
        let line_end = memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |found| start + found);
        let marked = start - line_start..(end as usize).clamp(start, line_end) - line_start;
        self.name.clone().with_excerpt(line, Excerpt::new(&self.text[line_start..line_end], marked))
    }

    /// For one place. [`Self::lines`] is quicker for many.
    pub fn locate_span(&self, span: Range<usize>) -> Location {
        self.locate(self.lines().position(span))
    }
}

/// Counts a file's lines from the offset that was asked for last, so asking in order is quick.
pub(crate) struct Lines<'a> {
    text: &'a [u8],
    end: u8,
    offset: usize,
    line: Option<u32>,
}

impl Lines<'_> {
    pub fn position(&mut self, span: Range<usize>) -> Option<Position> {
        let between = self.text.get(self.offset.min(span.start)..self.offset.max(span.start))?;
        let passed = u32::try_from(memchr_iter(self.end, between).count()).unwrap_or(u32::MAX);
        let line = if span.start < self.offset {
            self.line?.saturating_sub(passed)
        } else {
            self.line?.saturating_add(passed)
        };
        (self.offset, self.line) = (span.start, Some(line));
        Some(Position { line, start: u32::try_from(span.start).ok()?, end: u32::try_from(span.end).ok()? })
    }
}
