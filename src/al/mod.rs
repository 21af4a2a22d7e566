//! The one reader of AL: a lexer, a preprocessor and a parser, which make a [`Tree`] that keeps every byte of a file.
//!
//! Symbols, the compile check and every edit read that tree. The parser never refuses a file: what it cannot follow
//! becomes a [`Kind::Error`] node and a [`SyntaxError`], and it goes on with the next declaration.
//!
//! | Part | Job |
//! |---|---|
//! | [`kind`] | the kinds of token and node, with the shape of each node |
//! | [`lexer`], [`preprocessor`] | tokens, and which lines count |
//! | [`skim`] | the end of a body that nobody has asked for |
//! | [`parser`] | the grammar |
//! | [`tree`] | the nodes, and the ways between them |
//! | [`declaration`], [`code`] | what the nodes of declarations, statements and expressions are made of |

mod code;
mod declaration;
mod file;
mod kind;
mod lexer;
mod name;
mod object_kind;
mod parser;
mod preprocessor;
mod skim;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use code::{Expression, Link, Statement};
pub(crate) use declaration::{ANCHORS, MOVES};
pub(crate) use file::{AlFile, Lines, Position};
pub(crate) use kind::Kind;
pub(crate) use lexer::tokens;
pub(crate) use name::{Folded, is_same_name, look_up, quoted, unqualified};
pub use object_kind::ObjectKind;
pub(crate) use parser::{Bodies, Mistake, SyntaxError};
pub(crate) use preprocessor::Directive;
pub(crate) use tree::{Node, Tree};
