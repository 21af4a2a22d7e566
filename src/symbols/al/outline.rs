//! Where each declaration of a file stands in its text, so that it can be edited and leave the rest as it is.

use std::ops::Range;

use super::lexer::{Kind, Token};
use crate::symbols::{ObjectKind, is_same_name};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    Namespace,
    Using,
    Object(ObjectKind),
    Property,
    /// A section such as `fields`, or anything else in braces: a field, a key, a control.
    Block,
    /// The word `var`, or `protected var`.
    VarSection,
    Variable,
    Procedure,
    Trigger,
}

/// Offsets are bytes of the file's text. Code that the preprocessor switches off has no node.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Node {
    pub role: Role,
    /// Its first word after any attributes, in lower case.
    pub word: String,
    /// Only variables can have several.
    pub names: Vec<String>,
    /// With its attributes.
    pub span: Range<usize>,
    /// Its first word.
    pub head: Range<usize>,
    /// The number of an object, a field or an enum value.
    pub id: Option<Range<usize>>,
    /// What is between its braces.
    pub inside: Option<Range<usize>>,
    /// The parts that commas separate: of a property's value, of a block's last argument, or of what it extends.
    pub items: Vec<Item>,
    pub children: Vec<Self>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Item {
    pub span: Range<usize>,
    /// Its names and numbers, without quotes.
    pub words: Vec<String>,
}

impl Node {
    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names.iter().any(|own| is_same_name(own, name))
    }

    pub fn is_block(&self, word: &str) -> bool {
        self.role == Role::Block && self.word == word
    }

    /// Whether it is a procedure, a trigger or a variable, which come after everything else in an object.
    pub fn is_code(&self) -> bool {
        self.role >= Role::VarSection
    }

    pub fn property(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.role == Role::Property && child.is_named(name))
    }

    /// What is inside its sections of one kind, such as `fields`.
    pub fn in_section<'n>(&'n self, word: &'n str) -> impl Iterator<Item = &'n Self> {
        self.children.iter().filter(move |section| section.is_block(word)).flat_map(|section| &section.children)
    }

    pub fn fields(&self) -> impl Iterator<Item = &Self> {
        self.in_section("fields").filter(|field| field.is_block("field"))
    }

    /// The nodes around an offset, the outermost first.
    pub fn around(nodes: &[Self], offset: usize) -> Vec<&Self> {
        let holder = |nodes: &'_ [Self]| {
            Some(nodes.partition_point(|node| node.span.end <= offset))
                .filter(|position| nodes.get(*position).is_some_and(|node| node.span.contains(&offset)))
        };
        let first = holder(nodes).map(|position| &nodes[position]);
        std::iter::successors(first, |node| Some(&node.children[holder(&node.children)?])).collect()
    }

    /// The ways from here down to each node that `is_it` takes, without this one.
    pub fn paths_to(&self, is_it: &dyn Fn(&Self) -> bool) -> Vec<Vec<&Self>> {
        let through = |child| -> Vec<Vec<&Self>> {
            match is_it(child) {
                true => vec![vec![child]],
                false => child.paths_to(is_it).into_iter().map(|rest| [vec![child], rest].concat()).collect(),
            }
        };
        self.children.iter().flat_map(through).collect()
    }
}

/// `declarations` are positions among `tokens`, each after those inside it.
pub(super) fn tree(tokens: &[Token<'_>], declarations: &[Range<usize>]) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    for declaration in declarations {
        let Some(mut node) = node(&tokens[declaration.clone()]) else { continue };
        node.children = nodes.split_off(nodes.partition_point(|earlier| earlier.span.start < node.span.start));
        nodes.push(node);
    }
    nodes
}

fn span(tokens: &[Token<'_>]) -> Option<Range<usize>> {
    Some(tokens.first()?.offset..tokens.last().map(|last| last.offset + last.text.len())?)
}

fn node(all: &[Token<'_>]) -> Option<Node> {
    let mut tokens = all;
    while tokens.first()?.kind == Kind::OpenBracket {
        tokens = &tokens[tokens.iter().position(|token| token.kind == Kind::CloseBracket)? + 1..];
    }
    let (first, rest) = tokens.split_first()?;
    let heading = rest.split(|token| token.kind == Kind::OpenBrace).next()?;
    let until = |kind: Kind| heading.split(move |token| token.kind == kind).next().unwrap_or_default();
    let names = |tokens: &[Token<'_>]| -> Vec<String> {
        tokens.iter().filter(|token| token.is_name()).map(|token| token.value().into_owned()).collect()
    };
    let first_name = |tokens: &[Token<'_>]| names(tokens).into_iter().take(1).collect();
    let dotted = || vec![names(heading).join(".")];
    let (role, names, list): (Role, Vec<String>, &[Token<'_>]) = match rest.first().map(|second| second.kind) {
        Some(Kind::Equals) => (Role::Property, names(&[*first]), &until(Kind::Semicolon)[1..]),
        Some(Kind::Colon | Kind::Comma) => (Role::Variable, names(&tokens[..=until(Kind::Colon).len()]), &[]),
        Some(Kind::OpenBrace) => (Role::Block, Vec::new(), &[]),
        Some(Kind::OpenParen) => {
            let arguments = heading.get(1..heading.len() - 1)?;
            (Role::Block, first_name(arguments), arguments.rsplit(|token| token.kind == Kind::Semicolon).next()?)
        }
        _ if tokens.last()?.is("var") => (Role::VarSection, Vec::new(), &[]),
        _ if first.is("namespace") => (Role::Namespace, dotted(), &[]),
        _ if first.is("using") => (Role::Using, dotted(), &[]),
        _ if let Some(kind) = ObjectKind::from_keyword(first.text) => (
            Role::Object(kind),
            first_name(heading),
            heading.split(|token| token.is("extends")).nth(1).unwrap_or_default(),
        ),
        _ if first.is_any(&["trigger", "event"]) => (Role::Trigger, first_name(heading), &[]),
        _ => (Role::Procedure, names(until(Kind::OpenParen)).pop().into_iter().collect(), &[]),
    };
    let item = |tokens: &[Token<'_>]| {
        let words = tokens.iter().filter(|token| token.is_name() || token.kind == Kind::Number);
        Some(Item { span: span(tokens)?, words: words.map(|token| token.value().into_owned()).collect() })
    };
    let number = heading.get(usize::from(role == Role::Block)).filter(|token| token.kind == Kind::Number);
    Some(Node {
        role,
        word: first.text.to_ascii_lowercase(),
        names,
        span: span(all)?,
        head: span(&[*first])?,
        id: number.and_then(|number| span(&[*number])),
        inside: rest.get(heading.len()).zip(rest.last()).map(|(open, close)| open.offset + 1..close.offset),
        items: list.split(|token| token.kind == Kind::Comma).filter_map(item).collect(),
        children: Vec::new(),
    })
}
