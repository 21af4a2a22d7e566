//! Edits to one AL file. They all refer to the file as it was opened, and touch nothing but what they name.

use std::ops::Range;

use super::text::AlText;
use crate::al::{Kind, Node};
use crate::symbols::al_text::INDENT;

pub(crate) struct Rewrite<'a> {
    pub text: &'a AlText,
    splices: Vec<(Range<usize>, String)>,
}

fn lines(text: &str) -> Vec<String> {
    text.replace("\r\n", "\n").split_terminator(['\n', '\r']).map(str::to_owned).collect()
}

impl<'a> Rewrite<'a> {
    pub fn new(text: &'a AlText) -> Self {
        Self { text, splices: Vec::new() }
    }

    pub fn finish(&self) -> String {
        self.within(0..self.text.text().len())
    }

    fn within(&self, range: Range<usize>) -> String {
        let is_inside = |(own, _): &&(Range<usize>, String)| range.start <= own.start && own.end <= range.end;
        let mut splices: Vec<&(Range<usize>, String)> = self.splices.iter().filter(is_inside).collect();
        splices.sort_by_key(|(own, _)| (own.start, !own.is_empty(), std::cmp::Reverse(own.end)));
        let (mut text, mut done) = (String::new(), range.start);
        for (own, instead) in splices {
            // An edit inside what has been removed goes with that.
            if own.start >= done || own.end > done {
                text.extend([&self.text.text()[done..own.start.max(done)], instead]);
                done = own.end;
            }
        }
        text + &self.text.text()[done..range.end]
    }

    /// A declaration as edited so far, with its comments.
    pub fn declaration(&self, node: Node<'_>) -> String {
        lines(&self.within(self.text.lines_of(node).unwrap_or_else(|| node.span()))).join("\n")
    }

    /// The same inside each `#if` that stands around it in its object.
    pub fn conditional_declaration(&self, node: Node<'_>, object: Node<'_>) -> String {
        let open = self.text.open_conditions(object.span().start..node.span().start);
        let (before, declaration) = (open.iter().flatten().copied(), self.declaration(node));
        before.chain([declaration.as_str()]).chain(open.iter().map(|_| "#endif")).collect::<Vec<&str>>().join("\n")
    }

    /// Line breaks in `text` become the file's own.
    pub fn replace(&mut self, range: Range<usize>, text: &str) {
        self.splices.push((range, text.replace("\r\n", "\n").replace('\n', self.text.newline())));
    }

    pub fn insert(&mut self, offset: usize, text: &str) {
        self.replace(offset..offset, text);
    }

    fn cut(&mut self, range: Range<usize>) {
        let kept = self.text.unbalanced_directives(range.clone());
        self.replace(range, &if kept.is_empty() { String::new() } else { format!("\n{}\n", kept.join("\n")) });
    }

    /// With its comments, and one of the empty lines around it.
    pub fn remove(&mut self, node: Node<'_>) {
        let text = self.text;
        let Some(Range { start, end }) = text.lines_of(node) else {
            let rest = text.rest_of_line(node.span().end);
            return self.cut(node.span().start..node.span().end + rest.len() - rest.trim_start().len());
        };
        let is_empty = |line: usize| text.rest_of_line(line).trim().is_empty();
        let above = text.previous_line(start);
        let is_first = above.is_none_or(|above| text.rest_of_line(above).trim_end().ends_with('{'));
        match above.filter(|above| is_empty(*above) && node.kind() != Kind::Using) {
            Some(above) => self.cut(above..end),
            None if is_first && is_empty(end) => self.cut(start..text.next_line(end)),
            None => self.cut(start..end),
        }
    }

    /// Takes some items out of a list. With the last of them, the declaration goes.
    pub fn remove_items(&mut self, node: Node<'_>, is_gone: impl Fn(Node<'_>) -> bool) {
        let items: Vec<Node<'_>> = node.items().collect();
        let Some(last_kept) = items.iter().rposition(|item| !is_gone(*item)) else { return self.remove(node) };
        for [item, next] in items[..=last_kept].array_windows().filter(|[item, _]| is_gone(*item)) {
            self.cut(item.span().start..next.span().start);
        }
        self.cut(items[last_kept].span().end..items[items.len() - 1].span().end);
    }

    /// The indent of what is inside a block.
    fn inner_indent(&self, node: Node<'_>) -> String {
        let of_child =
            node.declarations().next().and_then(|child| self.text.indent(child.span().start)).map(str::to_owned);
        of_child.unwrap_or_else(|| format!("{}{INDENT}", self.text.indent(node.span().start).unwrap_or_default()))
    }

    pub fn set_property(&mut self, node: Node<'_>, name: &str, value: &str) {
        let (line, Some(inside)) = (format!("{name} = {value};"), node.inside()) else { return };
        // A new one goes first, where no `#if` can be around it.
        match node.property(name) {
            Some(property) => self.replace(property.span(), &line),
            None if self.text.ends_line(inside.start) => {
                self.insert(self.text.next_line(inside.start), &format!("{}{line}\n", self.inner_indent(node)));
            }
            None => self.insert(inside.start, &format!(" {line}")),
        }
    }

    pub fn remove_properties(&mut self, node: Node<'_>, names: &[&str]) {
        names.iter().filter_map(|name| node.property(name)).for_each(|property| self.remove(property));
    }

    /// Puts a declaration before `offset`: on lines of its own, unless both it and its new neighbours share theirs.
    fn insert_declaration(&mut self, offset: usize, indent: &str, declaration: &str) {
        let is_short = !declaration.contains('\n') && !declaration.contains("//");
        // What comes with an indent is from the same depth of another file.
        let indent = if declaration.starts_with([' ', '\t', '#']) { "" } else { indent };
        let indented = |line: &String| if line.is_empty() { "\n".to_owned() } else { format!("{indent}{line}\n") };
        let block: String = lines(declaration).iter().map(indented).collect();
        match self.text.indent(offset) {
            Some(_) => self.insert(self.text.line_start(offset), &block),
            None if is_short => self.insert(offset, &format!("{} ", declaration.trim())),
            None => self.insert(offset, &format!("\n{block}")),
        }
    }

    pub fn insert_last(&mut self, parent: Node<'_>, declaration: &str) {
        if let Some(inside) = parent.inside() {
            self.insert_declaration(inside.end, &self.inner_indent(parent), declaration);
        }
    }

    pub fn insert_before(&mut self, node: Node<'_>, declaration: &str) {
        let offset = self.text.lines_of(node).map_or(node.span().start, |lines| lines.start);
        self.insert_declaration(offset, self.text.indent(node.span().start).unwrap_or_default(), declaration);
    }

    pub fn add_attribute(&mut self, node: Node<'_>, attribute: &str) {
        let gap = self.text.indent(node.span().start).map_or_else(|| " ".to_owned(), |indent| format!("\n{indent}"));
        self.insert(node.span().start, &format!("{attribute}{gap}"));
    }

    /// Gives a procedure the word `local` or `internal`.
    pub fn set_access(&mut self, procedure: Node<'_>, access: &str) {
        match procedure.head() {
            word if word.is("procedure") => self.insert(word.span().start, &format!("{access} ")),
            word => self.replace(word.span(), access),
        }
    }

    /// Adds a line after the namespace and the other usings. A file with neither sees every namespace.
    pub fn add_using(&mut self, line: &str) {
        let last =
            self.text.tree.root().children().filter(|node| matches!(node.kind(), Kind::Namespace | Kind::Using)).last();
        last.into_iter().for_each(|last| self.insert(last.span().end, &format!("\n{line}")));
    }
}
