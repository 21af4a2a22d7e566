//! Types, as fields, parameters and variables write them.

use super::Parsed;
use super::cursor::Cursor;
use super::lexer::Kind;
use super::procedures::follows_signature;
use crate::symbols::{ObjectKind, Type};

pub(super) fn data_type(cursor: &mut Cursor<'_>) -> Parsed<Type> {
    if !cursor.next.is_name() {
        return cursor.unexpected("a type");
    }
    let first = cursor.advance()?;
    let keyword = first.value();
    if first.is("array") {
        let dimensions = bracketed(cursor, Cursor::number)?.into();
        cursor.expect_word("of")?;
        return Ok(Type::Array { dimensions, of: Box::new(cursor.nested(data_type)?) });
    }
    if first.is("option") {
        return option_members(cursor).map(Type::Option);
    }
    if first.is_any(&["list", "dictionary"]) {
        cursor.expect_word("of")?;
        return Ok(Type::collection(&keyword, bracketed(cursor, |cursor| cursor.nested(data_type))?));
    }
    let may_be_name = cursor.next.is_name() || cursor.next.kind == Kind::Number;
    if may_be_name && (first.is("dotnet") || ObjectKind::named_by(&keyword).is_some()) {
        let name = cursor.object_name()?;
        cursor.eat_word("temporary")?;
        return Ok(Type::named(&keyword, name));
    }
    let mut length = None;
    // In an interface the bracket may open the next method's attribute.
    if first.is_any(&["code", "text"])
        && cursor.next.kind == Kind::OpenBracket
        && cursor.after_next() == Some(Kind::Number)
    {
        length = bracketed(cursor, Cursor::number)?.pop();
    }
    Ok(Type::plain(&keyword, length))
}

fn bracketed<'a, T>(cursor: &mut Cursor<'a>, item: impl FnMut(&mut Cursor<'a>) -> Parsed<T>) -> Parsed<Vec<T>> {
    cursor.expect(Kind::OpenBracket)?;
    let items = cursor.separated(Kind::Comma, item)?;
    cursor.expect(Kind::CloseBracket).map(|_| items)
}

/// `Open,,Shut`, or nothing at all.
pub(super) fn option_members(cursor: &mut Cursor<'_>) -> Parsed<Vec<String>> {
    let is_member = |cursor: &Cursor<'_>| {
        (cursor.next.is_name() || matches!(cursor.next.kind, Kind::Number | Kind::Text)) && !follows_signature(cursor)
    };
    if !is_member(cursor) && cursor.next.kind != Kind::Comma {
        return Ok(Vec::new());
    }
    cursor.separated(Kind::Comma, |cursor| {
        Ok(if is_member(cursor) { cursor.advance()?.value().into_owned() } else { String::new() })
    })
}
