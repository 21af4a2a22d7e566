//! Procedures, triggers and global variables.

use std::borrow::Cow;

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{Parsed, types};
use crate::symbols::{Access, Notice, Parameter, Procedure, Variable};

pub(super) struct Attribute<'a> {
    name: &'a str,
    /// The last token of each, which is all that matters of `EventCategory::Sales`.
    arguments: Vec<Cow<'a, str>>,
}

pub(super) fn attributes<'a>(cursor: &mut Cursor<'a>) -> Parsed<Vec<Attribute<'a>>> {
    let mut attributes = Vec::new();
    while cursor.eat(Kind::OpenBracket)? {
        let name = cursor.expect(Kind::Word)?.text;
        let mut arguments = Vec::new();
        if cursor.eat(Kind::OpenParen)? {
            arguments = cursor.separated(Kind::Comma, |cursor| {
                let mut last = Cow::default();
                while !matches!(cursor.next.kind, Kind::Comma | Kind::CloseParen) {
                    last = cursor.advance_towards("`)`")?.value();
                }
                Ok(last)
            })?;
            cursor.expect(Kind::CloseParen)?;
        }
        cursor.expect(Kind::CloseBracket)?;
        attributes.push(Attribute { name, arguments });
    }
    Ok(attributes)
}

/// Whether the next token starts what comes after a signature, and is no name that happens to be spelt like it.
pub(super) fn follows_signature(cursor: &Cursor<'_>) -> bool {
    cursor.next.is_any(&["var", "begin", "procedure", "event", "local", "internal", "protected"])
        && !matches!(cursor.after_next(), Some(Kind::Colon | Kind::Comma | Kind::Semicolon | Kind::CloseParen))
}

/// A procedure, a trigger or an add-in's event, from its name on. `has_default` says whether it had a body.
pub(super) fn procedure(cursor: &mut Cursor<'_>, access: Access, attributes: &[Attribute<'_>]) -> Parsed<Procedure> {
    let mut procedure = Procedure { line: cursor.line(), name: cursor.name()?, access, ..Procedure::default() };
    // A trigger for a .NET variable's event is `Variable::Event`.
    if cursor.eat(Kind::Scope)? {
        cursor.name()?;
    }
    cursor.expect(Kind::OpenParen)?;
    if cursor.next.kind != Kind::CloseParen {
        procedure.parameters = cursor.separated(Kind::Semicolon, parameter)?;
    }
    cursor.expect(Kind::CloseParen)?;
    if cursor.next.is_name() && cursor.after_next() == Some(Kind::Colon) {
        cursor.advance()?;
    }
    if cursor.eat(Kind::Colon)? {
        procedure.returns = Some(types::data_type(cursor)?);
    }
    cursor.eat(Kind::Semicolon)?;
    if cursor.next.is_any(&["var", "begin"]) {
        skip_body(cursor)?;
        procedure.has_default = true;
    }
    for attribute in attributes {
        procedure.apply_attribute(attribute.name, &attribute.arguments);
    }
    Ok(procedure)
}

fn parameter(cursor: &mut Cursor<'_>) -> Parsed<Parameter> {
    let is_var = cursor.eat_word("var")?;
    let name = cursor.name()?;
    cursor.expect(Kind::Colon)?;
    Ok(Parameter { name, data_type: types::data_type(cursor)?, is_var })
}

/// Goes past the local variables and the statements.
fn skip_body(cursor: &mut Cursor<'_>) -> Parsed<()> {
    if cursor.skim_body()? {
        return cursor.eat(Kind::Semicolon).map(drop);
    }
    cursor.eat_word("var")?;
    while !cursor.eat_word("begin")? {
        if cursor.next.is("procedure") {
            return cursor.unexpected("`begin`");
        }
        while cursor.advance_towards("`begin`")?.kind != Kind::Semicolon {}
    }
    let mut depth = 1_usize;
    let mut previous = Kind::Semicolon;
    while depth > 0 {
        // A body that lacks an `end` is the compiler's business. The declarations after it are still plain to see.
        if previous == Kind::Semicolon && starts_procedure(cursor) {
            return Ok(());
        }
        let token = cursor.advance_towards("`end`")?;
        // `Period.End` and `Stage::Begin` are names.
        if token.kind == Kind::Word && !matches!(previous, Kind::Dot | Kind::Scope) {
            if token.is("end") {
                depth -= 1;
            } else if token.is("begin") || token.is("case") {
                depth += 1;
            }
        }
        previous = token.kind;
    }
    cursor.eat(Kind::Semicolon).map(drop)
}

/// No statement starts with a bracket, or with two names in a row of which this is the first.
fn starts_procedure(cursor: &Cursor<'_>) -> bool {
    cursor.next.kind == Kind::OpenBracket
        || (cursor.next.is_any(&["procedure", "trigger", "local", "internal", "protected"])
            && matches!(cursor.after_next(), Some(Kind::Word | Kind::QuotedName)))
}

/// `A, B: Integer;`, whose first name has been taken.
pub(super) fn variables(
    cursor: &mut Cursor<'_>,
    first: Token<'_>,
    is_protected: bool,
    attributes: &[Attribute<'_>],
    into: &mut Vec<Variable>,
) -> Parsed<()> {
    let line = cursor.line();
    let mut names = vec![first.value().into_owned()];
    while cursor.eat(Kind::Comma)? {
        names.push(cursor.name()?);
    }
    cursor.expect(Kind::Colon)?;
    let data_type = types::data_type(cursor)?;
    // A label's text and settings follow its type.
    while cursor.advance_towards("`;`")?.kind != Kind::Semicolon {}
    let obsolete = attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case("Obsolete"));
    let notice = obsolete.map(|attribute| Notice::of_attribute(&attribute.arguments));
    let types = std::iter::repeat_n(data_type, names.len());
    into.extend(names.into_iter().zip(types).map(|(name, data_type)| Variable {
        name,
        data_type,
        is_protected,
        is_obsolete: notice.is_some(),
        notice: notice.clone(),
        line,
    }));
    Ok(())
}
