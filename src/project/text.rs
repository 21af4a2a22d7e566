//! An AL file that is open for editing, and the lines that belong to each declaration in it.

use std::ops::Range;
use std::sync::Arc;

use crate::disk::Encoding;
use crate::model::text::is_unprintable;
use crate::symbols::{AlFile, Node, Object, ObjectKind, Role, Token, TokenKind};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

#[derive(Debug)]
pub(crate) struct AlText {
    /// In its project.
    pub path: String,
    pub file: Arc<AlFile>,
    pub outline: Vec<Node>,
    pub(super) encoding: Encoding,
}

/// Text that every system takes as the name of a file.
pub(crate) fn portable(name: &str) -> String {
    name.replace(|character| is_unprintable(character) || r#"<>:"/\|?*"#.contains(character), "_")
}

/// `StorageBin.Table.al`, as AL's conventions have it.
pub(crate) fn file_name(kind: ObjectKind, name: &str) -> String {
    let stem: String = name.chars().filter(|character| character.is_alphanumeric()).collect();
    format!("{stem}.{}.al", format!("{kind:?}").replace("Extension", "Ext"))
}

/// The word of a preprocessor directive, in lower case.
pub(super) fn directive(line: &str) -> Option<String> {
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    rest.split(|character: char| !character.is_ascii_alphabetic()).next().map(str::to_ascii_lowercase)
}

impl AlText {
    pub(super) fn new(path: String, file: Arc<AlFile>, encoding: Encoding) -> Self {
        Self { path, outline: file.outline(), file, encoding }
    }

    /// The text of an object that is in no project at hand.
    pub fn of(object: &Object) -> Self {
        Self::new(file_name(object.kind, &object.name), AlFile::of(object), Encoding::Utf8)
    }

    /// Whether it was made from symbols, and is not what anyone wrote.
    pub fn is_declarations(&self) -> bool {
        self.file.first_line.is_none()
    }

    pub fn objects(&self) -> impl Iterator<Item = &Node> {
        self.outline.iter().filter(|node| matches!(node.role, Role::Object(_)))
    }

    pub fn object(&self, object: &Object) -> Option<&Node> {
        self.objects().find(|node| node.role == Role::Object(object.kind) && node.is_named(&object.name))
    }

    pub fn usings(&self) -> impl Iterator<Item = &Node> {
        self.outline.iter().filter(|node| node.role == Role::Using)
    }

    pub fn slice(&self, range: &Range<usize>) -> &str {
        &self.file.text[range.clone()]
    }

    /// The texts among the arguments of one of a procedure's attributes, if it has that.
    pub fn attribute(&self, procedure: &Node, name: &str) -> Option<Vec<Token<'_>>> {
        let range = procedure.span.start..procedure.head.start;
        // Spares reading the whole file again for each procedure.
        self.slice(&range).to_ascii_lowercase().find(&name.to_ascii_lowercase())?;
        let tokens: Vec<Token<'_>> = self.file.tokens().into_iter().filter(|own| range.contains(&own.offset)).collect();
        let attribute =
            tokens.split(|token| token.text == "[").find(|own| own.first().is_some_and(|word| word.is(name)))?;
        Some(attribute.iter().filter(|token| token.kind == TokenKind::Text).copied().collect())
    }

    /// The path of another file in its folder.
    pub fn beside(&self, name: &str) -> String {
        self.path.rsplit_once('/').map_or_else(|| name.to_owned(), |(folder, _)| format!("{folder}/{name}"))
    }

    /// Whether a condition of the preprocessor's asks about a symbol.
    pub fn tests_for(&self, symbol: &str) -> bool {
        let lines = self.file.text.split(LINE_ENDS);
        let conditions = lines.filter(|line| matches!(directive(line).as_deref(), Some("if" | "elif")));
        let is_gap = |character: char| !character.is_alphanumeric() && character != '_';
        conditions.flat_map(|line| line.split(is_gap)).any(|word| word == symbol)
    }

    pub fn newline(&self) -> &'static str {
        ["\r\n", "\n", "\r"].into_iter().find(|end| self.file.text.contains(end)).unwrap_or("\n")
    }

    pub(super) fn line_start(&self, offset: usize) -> usize {
        self.file.text[..offset].rfind(LINE_ENDS).map_or(0, |found| found + 1)
    }

    pub(super) fn rest_of_line(&self, offset: usize) -> &str {
        self.file.text[offset..].split(LINE_ENDS).next().unwrap_or_default()
    }

    pub(super) fn next_line(&self, offset: usize) -> usize {
        let end = offset + self.rest_of_line(offset).len();
        self.file.text.len().min(end + if self.file.text[end..].starts_with("\r\n") { 2 } else { 1 })
    }

    /// The start of the line before the one that starts at `start`.
    pub(super) fn previous_line(&self, start: usize) -> Option<usize> {
        let end = start.checked_sub(if self.file.text[..start].ends_with("\r\n") { 2 } else { 1 })?;
        Some(self.line_start(end))
    }

    /// The space before an offset, if nothing else is before it on its line.
    pub(super) fn indent(&self, offset: usize) -> Option<&str> {
        Some(&self.file.text[self.line_start(offset)..offset]).filter(|before| before.trim().is_empty())
    }

    /// Whether nothing but a comment follows on its line.
    pub(super) fn ends_line(&self, offset: usize) -> bool {
        let rest = self.rest_of_line(offset).trim();
        rest.is_empty() || rest.starts_with("//")
    }

    /// The lines of a declaration that has them to itself, with the comments just above it.
    pub(super) fn lines_of(&self, node: &Node) -> Option<Range<usize>> {
        self.indent(node.span.start).filter(|_| self.ends_line(node.span.end))?;
        let comment_above = |start: &usize| {
            let above = self.previous_line(*start)?;
            let line = self.rest_of_line(above).trim();
            if line.ends_with("*/") {
                let opening = self.file.text[..*start].rfind("/*")?;
                return self.indent(opening).map(|_| self.line_start(opening));
            }
            line.starts_with("//").then_some(above)
        };
        let start = std::iter::successors(Some(self.line_start(node.span.start)), comment_above).last()?;
        Some(start..self.next_line(node.span.end))
    }

    /// For each `#if` that is open at the end of a range, its directives so far.
    pub(super) fn open_conditions(&self, range: Range<usize>) -> Vec<Vec<&str>> {
        let mut open: Vec<Vec<&str>> = Vec::new();
        for line in self.slice(&range).split(LINE_ENDS) {
            match directive(line).as_deref() {
                Some("if") => open.push(vec![line]),
                Some("elif" | "else") => open.last_mut().into_iter().for_each(|lines| lines.push(line)),
                Some("endif") => _ = open.pop(),
                _ => {}
            }
        }
        open
    }

    /// The directives in a range, if it has only a part of some `#if` or `#region`.
    pub(super) fn unbalanced_directives(&self, range: &Range<usize>) -> Vec<&str> {
        let (mut depth, mut is_broken, mut lines) = (0_usize, false, Vec::new());
        for line in self.slice(range).split(LINE_ENDS) {
            match directive(line).as_deref() {
                Some("if" | "region") => depth += 1,
                Some("elif" | "else") => is_broken |= depth == 0,
                Some("endif" | "endregion") => (is_broken, depth) = (is_broken || depth == 0, depth.saturating_sub(1)),
                _ => continue,
            }
            lines.push(line);
        }
        if is_broken || depth > 0 { lines } else { Vec::new() }
    }
}
