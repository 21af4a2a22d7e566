//! A file's syntax tree. Its nodes lie in one list and refer to each other by position, so parsing allocates little.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::lexer::Token;
use super::parser::{self, Bodies, SyntaxError};
use super::preprocessor::{self, Directive};
use super::{AlFile, Kind};

/// The position of no element.
pub(super) const NONE: u32 = u32::MAX;

/// A token or a node. The limits on a file's size keep offsets within 32 bits.
#[derive(Debug, Clone, Copy)]
pub(super) struct Element {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    pub first_child: u32,
    pub next_sibling: u32,
}

#[derive(Debug)]
pub(crate) struct Tree {
    pub file: Arc<AlFile>,
    /// Each node comes after its children, so the root is the last and the tokens are in order.
    pub(super) elements: Vec<Element>,
    /// Comments, directives and what these switch off, in order. Whatever else lies between tokens is space.
    pub(super) trivia: Vec<Element>,
    /// In order.
    pub errors: Vec<SyntaxError>,
}

impl Tree {
    pub fn parse(file: Arc<AlFile>, bodies: Bodies) -> Self {
        parser::parse(file, bodies)
    }

    pub fn root(&self) -> Node<'_> {
        Node { tree: self, element: &self.elements[self.elements.len() - 1] }
    }

    fn node(&self, position: u32) -> Option<Node<'_>> {
        self.elements.get(position as usize).map(|element| Node { tree: self, element })
    }

    /// Comments, directives and the lines that these switch off, in order.
    pub fn trivia(&self) -> impl DoubleEndedIterator<Item = Node<'_>> {
        self.trivia.iter().map(|element| Node { tree: self, element })
    }

    /// Those that start in a range, in switched-off lines too.
    pub fn directives(&self, range: Range<usize>) -> impl Iterator<Item = (Directive, Node<'_>)> {
        let lines =
            self.trivia().filter(move |line| line.kind() == Kind::Directive && range.contains(&line.span().start));
        lines.filter_map(|line| Some((Directive::of(line.text())?, line)))
    }

    /// The words of each `#if` and `#elif`.
    pub fn tested_symbols(&self) -> impl Iterator<Item = &str> {
        let all = self.directives(0..self.file.text.len());
        let conditions = all.filter(|(directive, _)| matches!(directive, Directive::If | Directive::Elif));
        conditions.flat_map(|(_, line)| preprocessor::words(line.text()).skip(1)).map(|word| word.text)
    }

    /// The file's text, put together again from its tokens, its trivia and the space after each.
    #[cfg(any(test, fuzzing))]
    pub fn to_text(&self) -> String {
        let mut pieces: Vec<Node<'_>> = self.root().tokens().chain(self.trivia()).collect();
        pieces.sort_by_key(|piece| piece.span().start);
        let space_at = |offset: usize| {
            let rest = &self.file.text[offset..];
            &rest[..rest.len() - rest.trim_start_matches(super::lexer::is_space).len()]
        };
        let mut text = String::new();
        for piece in pieces {
            if text.len() < piece.span().start {
                text += space_at(text.len());
            }
            text += piece.text();
        }
        let rest = space_at(text.len().min(self.file.text.len()));
        text + rest
    }
}

/// A token or a node of a tree.
#[derive(Clone, Copy)]
pub(crate) struct Node<'t> {
    tree: &'t Tree,
    element: &'t Element,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.element, other.element)
    }
}

impl<'t> Node<'t> {
    pub fn kind(self) -> Kind {
        self.element.kind
    }

    /// The bytes from its first token to its last.
    pub fn span(self) -> Range<usize> {
        self.element.start as usize..self.element.end as usize
    }

    pub fn text(self) -> &'t str {
        &self.tree.file.text[self.span()]
    }

    fn token(self) -> Token<'t> {
        Token { kind: self.kind(), text: self.text(), offset: self.span().start }
    }

    /// Whether it is this word, in any letter case and without quotes around it.
    #[inline]
    pub fn is(self, word: &str) -> bool {
        self.span().len() == word.len() && self.token().is(word)
    }

    #[inline]
    pub fn is_any(self, words: &[&str]) -> bool {
        words.iter().any(|word| self.is(word))
    }

    /// A name's or a text's content, without quotes.
    #[inline]
    pub fn value(self) -> Cow<'t, str> {
        self.token().value()
    }

    pub fn children(self) -> Children<'t> {
        Children(self.tree.node(self.element.first_child))
    }

    pub fn children_of(self, kind: Kind) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.kind() == kind)
    }

    pub fn child(self, kind: Kind) -> Option<Self> {
        self.children_of(kind).next()
    }

    /// Its children without keywords, operators and brackets.
    pub fn parts(self) -> Parts<'t> {
        Parts(self.children())
    }

    /// Itself and all below it, each node before its children.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut levels = vec![self.children()];
        let below = std::iter::from_fn(move || {
            loop {
                let Some(node) = levels.last_mut()?.next() else {
                    levels.pop();
                    continue;
                };
                levels.extend((!node.kind().is_token()).then(|| node.children()));
                return Some(node);
            }
        });
        std::iter::once(self).chain(below)
    }

    pub fn tokens(self) -> impl Iterator<Item = Self> {
        self.descendants().filter(|node| node.kind().is_token())
    }
}

/// As in `(Binary A + (Chain B . C))`.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind().is_token() {
            return formatter.write_str(self.text());
        }
        write!(formatter, "({:?}", self.kind())?;
        self.children().try_for_each(|child| write!(formatter, " {child:?}"))?;
        formatter.write_str(")")
    }
}

#[derive(Clone)]
pub(crate) struct Children<'t>(Option<Node<'t>>);

impl<'t> Iterator for Children<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        let node = self.0?;
        self.0 = node.tree.node(node.element.next_sibling);
        Some(node)
    }
}

#[derive(Clone)]
pub(crate) struct Parts<'t>(pub(super) Children<'t>);

impl<'t> Iterator for Parts<'t> {
    type Item = Node<'t>;

    fn next(&mut self) -> Option<Node<'t>> {
        self.0.find(|child| !child.kind().is_punctuation())
    }
}
