//! The grammar. Each function takes some tokens and wraps them in a node. One that meets a mistake records it and
//! returns [`Stopped`], and the nearest declaration or body then passes over the rest of itself.

mod declarations;
mod expressions;
mod procedures;
mod statements;
mod tokens;
mod types;
mod values;

use std::ops::Range;
use std::sync::Arc;

use self::tokens::Tokens;
use super::lexer::Token;
use super::tree::{Element, NONE};
use super::{AlFile, Kind, Tree};

/// Whether to parse the bodies of procedures and triggers, which are more than half of all AL.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bodies {
    Parsed,
    /// Most become a [`Kind::SkippedBody`], and their mistakes go unseen.
    Skipped,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SyntaxError {
    pub span: Range<usize>,
    pub mistake: Mistake,
    pub cause: String,
    /// Whether the declarations around it are whole.
    pub is_in_body: bool,
}

/// The mistakes that the compiler has a code of its own for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mistake {
    Syntax,
    NoSemicolon,
    SemicolonBeforeElse,
    NoEndif,
    /// It may be right, and is past a limit of this parser.
    TooDeep,
}

/// A mistake has been recorded.
struct Stopped;

type Parsed = Result<(), Stopped>;

/// Where a node starts, among the elements that have no parent yet.
#[derive(Clone, Copy)]
struct Mark(usize);

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// The token that [`Self::bump`] takes.
    next: Token<'a>,
    /// The kind of the one before it.
    previous: Kind,
    bodies: Bodies,
    elements: Vec<Element>,
    /// The positions of those that have no parent yet.
    orphans: Vec<u32>,
    depth: usize,
}

pub(super) fn parse(file: Arc<AlFile>, bodies: Bodies) -> Tree {
    let mut tokens = Tokens::new(&file);
    let bytes_per_element = if bodies == Bodies::Parsed { 6 } else { 10 };
    let mut parser = Parser {
        next: tokens.next(),
        previous: Kind::End,
        tokens,
        bodies,
        elements: Vec::with_capacity(file.text.len() / bytes_per_element),
        orphans: Vec::with_capacity(256),
        depth: 0,
    };
    parser.file();
    let (elements, (trivia, errors)) = (parser.elements, parser.tokens.finish());
    Tree { file, elements, trivia, errors }
}

#[expect(clippy::cast_possible_truncation, reason = "the limits on a file's size keep offsets within 32 bits")]
fn leaf(kind: Kind, span: Range<usize>) -> Element {
    Element { kind, start: span.start as u32, end: span.end as u32, first_child: NONE, next_sibling: NONE }
}

impl<'a> Parser<'a> {
    fn is_at(&self, kind: Kind) -> bool {
        self.next.kind == kind
    }

    /// Whether the next token cannot be inside any statement or value.
    fn is_at_brace(&self) -> bool {
        matches!(self.next.kind, Kind::OpenBrace | Kind::CloseBrace | Kind::End)
    }

    #[inline]
    fn push(&mut self, element: Element) {
        self.orphans.push(u32::try_from(self.elements.len()).unwrap_or(NONE));
        self.elements.push(element);
    }

    /// The one place that the lexer is inlined into, since passing tokens through memory is a tenth of all the time.
    #[inline(never)]
    fn advance(&mut self, kind: Kind, end: usize) {
        self.push(leaf(kind, self.next.offset..end));
        self.previous = self.next.kind;
        self.next = self.tokens.next();
    }

    #[inline]
    fn bump_as(&mut self, kind: Kind) -> Token<'a> {
        let token = self.next;
        self.advance(kind, token.end());
        token
    }

    #[inline]
    fn bump(&mut self) -> Token<'a> {
        self.bump_as(self.next.kind)
    }

    fn bump_keyword(&mut self) -> Token<'a> {
        self.bump_as(Kind::Keyword)
    }

    /// For a word that is known to be a keyword only by the token after it.
    fn last_was_keyword(&mut self) {
        self.elements.last_mut().into_iter().for_each(|last| last.kind = Kind::Keyword);
    }

    #[inline]
    fn eat(&mut self, kind: Kind) -> bool {
        self.is_at(kind) && self.bump().kind == kind
    }

    #[inline]
    fn eat_keyword(&mut self, word: &str) -> bool {
        self.next.is(word) && self.bump_keyword().kind == Kind::Word
    }

    #[inline]
    fn expect(&mut self, kind: Kind) -> Parsed {
        if self.eat(kind) { Ok(()) } else { self.unexpected(kind.description()) }
    }

    fn expect_keyword(&mut self, word: &str) -> Parsed {
        if self.eat_keyword(word) { Ok(()) } else { self.unexpected(&format!("`{word}`")) }
    }

    fn name(&mut self) -> Parsed {
        if self.next.kind.is_name() { self.expect(self.next.kind) } else { self.unexpected("a name") }
    }

    /// A name that may have a namespace, or an id in its place.
    fn path(&mut self) -> Parsed {
        let mark = self.mark();
        if self.eat(Kind::Number) {
            return Ok(());
        }
        self.name()?;
        if self.is_at(Kind::Dot) {
            while self.eat(Kind::Dot) {
                self.name()?;
            }
            self.finish(mark, Kind::Path);
        }
        Ok(())
    }

    /// One or more, with `separator` between them.
    fn separated(&mut self, separator: Kind, mut one: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        one(self)?;
        while self.eat(separator) {
            one(self)?;
        }
        Ok(())
    }

    fn mark(&self) -> Mark {
        Mark(self.orphans.len())
    }

    /// Makes a node of all that has been taken since a mark.
    fn finish(&mut self, Mark(first): Mark, kind: Kind) {
        let mut node = leaf(kind, self.next.offset..self.next.offset);
        if let [first, .., last] | [first @ last] = self.orphans[first..] {
            (node.start, node.end) = (self.elements[first as usize].start, self.elements[last as usize].end);
            node.first_child = first;
        }
        for [child, sibling] in self.orphans[first..].array_windows() {
            self.elements[*child as usize].next_sibling = *sibling;
        }
        self.orphans.truncate(first);
        self.push(node);
    }

    fn node(&mut self, kind: Kind, inside: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        let mark = self.mark();
        inside(self)?;
        self.finish(mark, kind);
        Ok(())
    }

    /// Runs a part of the grammar that may come back to itself, so that no input overflows the stack.
    fn nested(&mut self, limit: usize, inside: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        if self.depth >= limit {
            return self.fail(Mistake::TooDeep, format!("this is nested deeper than the limit of {limit} levels"));
        }
        self.depth += 1;
        let parsed = inside(self);
        self.depth -= 1;
        parsed
    }

    #[cold]
    fn unexpected(&mut self, expected: &str) -> Parsed {
        self.unexpected_as(Mistake::Syntax, expected)
    }

    #[cold]
    fn unexpected_as(&mut self, mistake: Mistake, expected: &str) -> Parsed {
        let found = match self.next.kind {
            Kind::End => Kind::End.description().to_owned(),
            _ => format!("`{}`", self.next.text.chars().take(40).collect::<String>()),
        };
        self.fail(mistake, format!("expected {expected}, found {found}"))
    }

    #[cold]
    fn fail(&mut self, mistake: Mistake, cause: String) -> Parsed {
        self.tokens.report(self.next.offset..self.next.end(), mistake, cause);
        Err(Stopped)
    }
}
