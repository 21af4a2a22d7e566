//! An AL file that is open for editing, and the lines that belong to each declaration in it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::al::{AlFile, Bodies, Directive, Kind, Node, ObjectKind, Tree};
use crate::disk::Encoding;
use crate::model::text::is_unprintable;
use crate::symbols::Object;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

#[derive(Debug)]
pub(crate) struct AlText {
    /// In its project.
    pub path: String,
    pub tree: Tree,
    pub(super) encoding: Encoding,
    newline: &'static str,
}

/// The objects of a file, to be looked up many times.
pub(crate) struct ObjectNodes<'t>(FxHashMap<(Option<ObjectKind>, String), Node<'t>>);

impl<'t> ObjectNodes<'t> {
    pub fn of(&self, object: &Object) -> Option<Node<'t>> {
        self.0.get(&(Some(object.kind), object.name.to_lowercase())).copied()
    }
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

impl AlText {
    pub(super) fn new(path: String, file: Arc<AlFile>, encoding: Encoding) -> Self {
        let newline = ["\r\n", "\n", "\r"].into_iter().find(|end| file.text.contains(end)).unwrap_or("\n");
        Self { path, tree: Tree::parse(file, Bodies::Parsed), encoding, newline }
    }

    /// The text of an object that is in no project at hand.
    pub fn of(object: &Object) -> Self {
        Self::new(file_name(object.kind, &object.name), object.text(), Encoding::Utf8)
    }

    /// Whether it was made from symbols, and is not what anyone wrote.
    pub fn is_declarations(&self) -> bool {
        !self.tree.file.is_source()
    }

    pub fn text(&self) -> &str {
        &self.tree.file.text
    }

    pub fn objects(&self) -> impl Iterator<Item = Node<'_>> {
        self.tree.root().children_of(Kind::Object)
    }

    pub fn object(&self, object: &Object) -> Option<Node<'_>> {
        object.node_in(&self.tree)
    }

    pub fn object_nodes(&self) -> ObjectNodes<'_> {
        let mut nodes = FxHashMap::default();
        self.objects()
            .for_each(|node| _ = nodes.entry((node.object_kind(), node.name().to_lowercase())).or_insert(node));
        ObjectNodes(nodes)
    }

    pub fn usings(&self) -> impl Iterator<Item = Node<'_>> {
        self.tree.root().children_of(Kind::Using)
    }

    /// The path of another file in its folder.
    pub fn beside(&self, name: &str) -> String {
        self.path.rsplit_once('/').map_or_else(|| name.to_owned(), |(folder, _)| format!("{folder}/{name}"))
    }

    pub fn newline(&self) -> &'static str {
        self.newline
    }

    pub(super) fn line_start(&self, offset: usize) -> usize {
        self.text()[..offset].rfind(LINE_ENDS).map_or(0, |found| found + 1)
    }

    pub(super) fn rest_of_line(&self, offset: usize) -> &str {
        self.text()[offset..].split(LINE_ENDS).next().unwrap_or_default()
    }

    pub(super) fn next_line(&self, offset: usize) -> usize {
        let end = offset + self.rest_of_line(offset).len();
        self.text().len().min(end + if self.text()[end..].starts_with("\r\n") { 2 } else { 1 })
    }

    /// The start of the line before the one that starts at `start`.
    pub(super) fn previous_line(&self, start: usize) -> Option<usize> {
        let end = start.checked_sub(if self.text()[..start].ends_with("\r\n") { 2 } else { 1 })?;
        Some(self.line_start(end))
    }

    /// The space before an offset, if nothing else is before it on its line.
    pub(super) fn indent(&self, offset: usize) -> Option<&str> {
        Some(&self.text()[self.line_start(offset)..offset]).filter(|before| before.trim().is_empty())
    }

    /// Whether nothing but a comment follows on its line.
    pub(super) fn ends_line(&self, offset: usize) -> bool {
        let rest = self.rest_of_line(offset).trim();
        rest.is_empty() || rest.starts_with("//")
    }

    /// The lines of a declaration that has them to itself, with the comments just above it.
    pub(super) fn lines_of(&self, node: Node<'_>) -> Option<Range<usize>> {
        let span = node.span();
        self.indent(span.start).filter(|_| self.ends_line(span.end))?;
        let mut start = self.line_start(span.start);
        for above in self.tree.trivia().rev().skip_while(|each| each.span().start > span.start) {
            let is_adjacent =
                self.next_line(above.span().end) == start && self.rest_of_line(above.span().end).trim().is_empty();
            if above.kind() != Kind::Comment || !is_adjacent || self.indent(above.span().start).is_none() {
                break;
            }
            start = self.line_start(above.span().start);
        }
        Some(start..self.next_line(span.end))
    }

    /// A directive with its indent.
    fn line_of(&self, directive: Node<'_>) -> &str {
        self.rest_of_line(directive.span().start - self.indent(directive.span().start).map_or(0, str::len))
    }

    /// For each `#if` that is open at the end of a range, its directives so far.
    pub(super) fn open_conditions(&self, range: Range<usize>) -> Vec<Vec<&str>> {
        let mut open: Vec<Vec<&str>> = Vec::new();
        for (directive, line) in self.tree.directives(range) {
            match directive {
                Directive::If => open.push(vec![self.line_of(line)]),
                Directive::Elif | Directive::Else => {
                    open.last_mut().into_iter().for_each(|lines| lines.push(self.line_of(line)))
                }
                Directive::Endif => _ = open.pop(),
                _ => {}
            }
        }
        open
    }

    /// The directives in a range, if it has only a part of some `#if` or `#region`.
    pub(super) fn unbalanced_directives(&self, range: Range<usize>) -> Vec<&str> {
        let (mut depth, mut is_broken, mut lines) = (0_usize, false, Vec::new());
        for (directive, line) in self.tree.directives(range) {
            match directive {
                Directive::If | Directive::Region => depth += 1,
                Directive::Elif | Directive::Else => is_broken |= depth == 0,
                Directive::Endif | Directive::Endregion => {
                    (is_broken, depth) = (is_broken || depth == 0, depth.saturating_sub(1))
                }
                _ => continue,
            }
            lines.push(self.line_of(line));
        }
        if is_broken || depth > 0 { lines } else { Vec::new() }
    }
}
