//! Declarations from AL source. Bodies are passed over, so this is no compiler: it finds what a file declares, and
//! refuses a file whose structure it cannot follow.

mod cursor;
mod declarations;
mod file;
mod lexer;
mod outline;
mod preprocessor;
mod procedures;
mod references;
mod skim;
mod types;

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use cursor::Cursor;
pub(crate) use file::AlFile;
pub(crate) use lexer::{Kind, Token, tokens};
pub(crate) use outline::{Item, Node, Role};
pub(crate) use references::in_text as references_in;

use super::{Object, ReadOptions, Type};
use crate::disk::{CodePage, FileError, decode_in};

/// What one file declares.
#[derive(Debug, Default)]
pub(crate) struct Declared {
    pub namespace: String,
    pub objects: Vec<Object>,
}

/// Why parsing stopped, and at which byte.
#[derive(Debug)]
struct SyntaxError {
    offset: usize,
    cause: String,
}

/// Boxed, so that the results of the parser's many small functions stay small.
type Parsed<T> = Result<T, Box<SyntaxError>>;

fn fail<T>(offset: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Box::new(SyntaxError { offset, cause: cause.into() }))
}

/// The objects of one file, in any encoding. `page` is the code page of the files around it, if that is known.
pub(crate) fn parse_bytes(
    (bytes, page): (Vec<u8>, Option<CodePage>),
    file: &Arc<str>,
    options: &ReadOptions,
) -> Result<Declared, FileError> {
    let text = decode_in(bytes, page).map_err(|cause| FileError::new(file, cause))?.text;
    parse(&with_line_feeds(text), file, 1, options)
}

/// Lines are counted by their line feeds, and some files have only carriage returns.
pub(super) fn with_line_feeds(text: String) -> String {
    if text.contains('\n') { text } else { text.replace('\r', "\n") }
}

/// The objects of some text that starts at `first_line` of `file`.
pub(super) fn parse(
    text: &str,
    file: &Arc<str>,
    first_line: u32,
    options: &ReadOptions,
) -> Result<Declared, FileError> {
    Cursor::new(text, first_line, options)
        .and_then(|mut cursor| declarations::file(&mut cursor, file, AlFile::kept(text, file, first_line, options)))
        .map_err(|error| {
            let line = first_line.saturating_add(cursor::count_lines(&text.as_bytes()[..error.offset]));
            FileError::new(file, error.cause).at_line(line)
        })
}

/// The names in some AL, without quotes.
pub(crate) fn names_in(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    lexer::tokens(text).filter(Token::is_name).map(|token| token.value())
}

/// The last part of a name such as `Fabrikam.Stock."Storage Bin"`. Text of any other shape is a whole name: compilers
/// from before namespaces leave the quotes out.
pub(super) fn unqualified(name: &str) -> String {
    let tokens: Vec<_> = lexer::tokens(name).collect();
    let has_no_gaps = tokens.iter().map(|token| token.text.len()).sum::<usize>() == name.len();
    let mut parts = tokens.split(|token| token.kind == Kind::Dot);
    let is_path = has_no_gaps && parts.all(|part| matches!(part, [only] if only.is_name()));
    tokens.last().filter(|_| is_path).map_or(name.into(), |last| last.value()).into_owned()
}

impl FromStr for Type {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let options = ReadOptions::default();
        let whole = |mut cursor: Cursor<'_>| {
            let data_type = types::data_type(&mut cursor)?;
            cursor.expect(Kind::End).map(|_| data_type)
        };
        Cursor::new(text, 1, &options)
            .and_then(whole)
            .map_err(|error| format!("`{text}` is not a type: {}", error.cause))
    }
}
