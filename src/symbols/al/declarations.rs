//! Objects and their blocks. Every block has one shape, `word(arguments) { properties, blocks and code }`, so one
//! function reads them all, and the place of a block decides what is kept of it.

use std::sync::Arc;

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{AlFile, Declared, Parsed, fail, procedures, types};
use crate::symbols::{
    Access, Element, ElementKind, EnumValue, Field, Key, Object, ObjectKind, Procedure, Properties, Type,
};

/// What the blocks inside a block declare.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Place {
    Object,
    Fields,
    Keys,
    Page(ElementKind),
    /// A request page, or with `DataItem` the dataset of a report, a query or an XMLport.
    Nodes(ElementKind),
    /// Nothing that another app or the database depends on.
    Other,
}

/// The blocks of a page that say where its elements go, and are none themselves.
const ANCHORS: &[&str] = &["area", "add", "addfirst", "addlast", "addbefore", "addafter", "modify"];
/// These have no braces.
const MOVES: &[&str] = &["movefirst", "movelast", "movebefore", "moveafter"];

/// The properties that stand directly in a block.
#[derive(Default)]
struct Block {
    properties: Properties,
    option_members: Vec<String>,
}

pub(super) fn file(cursor: &mut Cursor<'_>, file: &Arc<str>, code: Option<Arc<AlFile>>) -> Parsed<Declared> {
    let mut namespace = String::new();
    let mut objects = Vec::new();
    while cursor.next.kind != Kind::End {
        let mark = cursor.mark();
        if cursor.eat_word("namespace")? {
            namespace = cursor.separated(Kind::Dot, Cursor::name)?.join(".");
            cursor.expect(Kind::Semicolon)?;
        } else if cursor.eat_word("using")? {
            while cursor.advance_towards("`;`")?.kind != Kind::Semicolon {}
        } else if cursor.eat_word("dotnet")? {
            block(cursor, &mut Object::default(), Place::Other)?;
        } else if let Some(kind) = ObjectKind::from_keyword(cursor.next.text) {
            let (namespace, file, line) = (namespace.clone(), Arc::clone(file), cursor.line());
            objects
                .push(object(cursor, Object { kind, namespace, file, line, code: code.clone(), ..Object::default() })?);
        } else {
            return cursor.unexpected("an object, such as `table` or `codeunit`");
        }
        cursor.declared_since(mark);
    }
    Ok(Declared { namespace, objects })
}

fn object(cursor: &mut Cursor<'_>, mut object: Object) -> Parsed<Object> {
    cursor.advance()?;
    if object.kind.is_numbered() {
        object.id = Some(cursor.number()?);
    }
    object.name = cursor.name()?;
    if object.kind.base().is_some() {
        cursor.expect_word(if object.kind == ObjectKind::PageCustomization { "customizes" } else { "extends" })?;
        object.extends = Some(cursor.object_name()?);
    } else if cursor.eat_word(if object.kind == ObjectKind::Interface { "extends" } else { "implements" })? {
        object.interfaces = cursor.separated(Kind::Comma, Cursor::object_name)?;
    }
    let mark = cursor.mark();
    object.properties = block(cursor, &mut object, Place::Object)?.properties;
    if cursor.wants_references() {
        object.set_uses(cursor.references_since(mark));
    }
    Ok(object)
}

/// From `{` to `}`.
fn block(cursor: &mut Cursor<'_>, object: &mut Object, place: Place) -> Parsed<Block> {
    cursor.expect(Kind::OpenBrace)?;
    let mut block = Block::default();
    // Set by `var`, to whether it was `protected var`.
    let mut variables_are_protected = None;
    while !cursor.eat(Kind::CloseBrace)? {
        if cursor.eat(Kind::Semicolon)? {
            continue;
        }
        let mark = cursor.mark();
        let attributes = procedures::attributes(cursor)?;
        if !cursor.next.is_name() {
            return cursor.unexpected("a declaration or `}`");
        }
        let word = cursor.advance()?;
        match (cursor.next.kind, variables_are_protected) {
            (Kind::Equals, _) => property(cursor, word, &mut block)?,
            (Kind::OpenParen | Kind::OpenBrace, _) => {
                cursor.nested(|cursor| inner_block(cursor, word, object, place))?
            }
            (Kind::Colon | Kind::Comma, Some(is_protected)) => {
                procedures::variables(cursor, word, is_protected, &attributes, &mut object.variables)?;
            }
            _ if word.is("var") => variables_are_protected = Some(false),
            _ if word.is("protected") && cursor.eat_word("var")? => variables_are_protected = Some(true),
            _ if word.is_any(&["trigger", "event"]) => {
                let Procedure { name, is_obsolete, notice, line, .. } =
                    procedures::procedure(cursor, Access::Local, &attributes)?;
                let event = Element {
                    kind: ElementKind::AddInEvent,
                    name,
                    target: None,
                    is_implicit: false,
                    is_obsolete,
                    notice,
                    line,
                };
                object.nodes.extend(word.is("event").then_some(event));
            }
            _ => {
                let access = procedure_access(cursor, word)?;
                let mut procedure = procedures::procedure(cursor, access, &attributes)?;
                procedure.has_default &= object.kind == ObjectKind::Interface;
                object.procedures.push(procedure);
            }
        }
        cursor.declared_since(mark);
    }
    Ok(block)
}

/// Takes the words before a procedure's name, of which `first` has been taken.
fn procedure_access(cursor: &mut Cursor<'_>, first: Token<'_>) -> Parsed<Access> {
    match Access::from_keyword(first.text) {
        Some(access) => cursor.expect_word("procedure").map(|()| access),
        None if first.is("procedure") => Ok(Access::Public),
        None => fail(first.offset, format!("`{}` starts no property, block, variable or procedure", first.value())),
    }
}

fn property(cursor: &mut Cursor<'_>, name: Token<'_>, block: &mut Block) -> Parsed<()> {
    cursor.expect(Kind::Equals)?;
    if name.is("OptionMembers") {
        block.option_members = types::option_members(cursor)?;
        return cursor.expect(Kind::Semicolon).map(drop);
    }
    // Of a value that is kept, or of each item in it, the last token is all: `Api = Fabrikam.Stock.Impl` is `Impl`.
    let (mut earlier, mut last) = (Vec::new(), None);
    while !cursor.eat(Kind::Semicolon)? {
        match cursor.advance_towards("`;`")? {
            token if token.kind == Kind::Comma => earlier.extend(last.take()),
            token => last = Some(token),
        }
    }
    let value = || earlier.iter().chain(&last).map(Token::value).collect::<Vec<_>>().join(",");
    block.properties.set(name.text, value).or_else(|cause| fail(name.offset, cause))
}

/// A block inside another, whose `word` has been taken.
fn inner_block(cursor: &mut Cursor<'_>, word: Token<'_>, object: &mut Object, place: Place) -> Parsed<()> {
    let line = cursor.line();
    if !cursor.eat(Kind::OpenParen)? {
        return block(cursor, object, section(word, object.kind, place)).map(drop);
    }
    match place {
        Place::Fields if word.is("field") => {
            let field = field(cursor, object)?;
            object.fields.push(Field { line, ..field });
        }
        Place::Keys if word.is("key") => {
            let name = cursor.name()?;
            cursor.expect(Kind::Semicolon)?;
            let fields = cursor.separated(Kind::Comma, Cursor::name)?;
            cursor.expect(Kind::CloseParen)?;
            let properties = block(cursor, object, Place::Other)?.properties;
            object.keys.push(Key { name, fields, properties, line });
        }
        Place::Object if word.is("value") => {
            let ordinal = cursor.number()?;
            cursor.expect(Kind::Semicolon)?;
            let name = cursor.name()?;
            cursor.expect(Kind::CloseParen)?;
            let properties = block(cursor, object, Place::Other)?.properties;
            object.values.push(EnumValue {
                ordinal,
                name,
                is_obsolete: properties.is_obsolete(),
                notice: properties.notice,
                line,
            });
        }
        Place::Page(kind) | Place::Nodes(kind) if !word.is_any(ANCHORS) && !word.is_any(MOVES) => {
            let name = cursor.name()?;
            let is_column = kind == ElementKind::DataItem && !word.is_any(&["dataitem", "tableelement"]);
            let has_target =
                word.is_any(&["part", "usercontrol", "dataitem", "tableelement"]) || object.kind == ObjectKind::Query;
            let target = skip_arguments(cursor)?.filter(|_| has_target).map(|last| last.value().into_owned());
            let properties = block(cursor, object, place)?.properties;
            let list = if place == Place::Page(kind) { &mut object.elements } else { &mut object.nodes };
            list.extend(Element::declared(
                if is_column { ElementKind::Column } else { kind },
                name,
                target,
                &properties,
                line,
            ));
        }
        // A misspelt `field` must not pass for a table without that field.
        Place::Fields | Place::Keys if !word.is("modify") => {
            return fail(word.offset, format!("`{}` is neither a field nor a key", word.value()));
        }
        _ => {
            skip_arguments(cursor)?;
            // A report's label with several languages has no braces either.
            let is_bare = word.is_any(MOVES) || (word.is("label") && cursor.next.kind != Kind::OpenBrace);
            if !is_bare {
                block(
                    cursor,
                    object,
                    if matches!(place, Place::Page(_) | Place::Nodes(_)) { place } else { Place::Other },
                )?;
            }
        }
    }
    Ok(())
}

/// The place that a block without arguments opens.
fn section(word: Token<'_>, kind: ObjectKind, place: Place) -> Place {
    match (kind.base().unwrap_or(kind), place) {
        (ObjectKind::Table, Place::Object) if word.is("fields") => Place::Fields,
        (ObjectKind::Table, Place::Object) if word.is("keys") => Place::Keys,
        (ObjectKind::Page, Place::Object) if word.is("layout") => Place::Page(ElementKind::Control),
        (ObjectKind::Page, Place::Object) if word.is("views") => Place::Page(ElementKind::View),
        (ObjectKind::Page, Place::Object) if word.is("analysisviews") => Place::Page(ElementKind::AnalysisView),
        (ObjectKind::Page, Place::Object | Place::Page(ElementKind::Control)) if word.is("actions") => {
            Place::Page(ElementKind::Action)
        }
        (_, Place::Page(_) | Place::Nodes(_)) if word.is_any(ANCHORS) => place,
        (_, Place::Object) if word.is_any(&["dataset", "elements", "schema"]) => Place::Nodes(ElementKind::DataItem),
        (_, Place::Object) if word.is("requestpage") => Place::Nodes(ElementKind::Control),
        (_, Place::Nodes(_)) if word.is("layout") => Place::Nodes(ElementKind::Control),
        (_, Place::Nodes(_)) if word.is("actions") => Place::Nodes(ElementKind::Action),
        _ => Place::Other,
    }
}

fn field(cursor: &mut Cursor<'_>, object: &mut Object) -> Parsed<Field> {
    let mark = cursor.mark();
    let id = cursor.number()?;
    cursor.expect(Kind::Semicolon)?;
    let name = cursor.name()?;
    cursor.expect(Kind::Semicolon)?;
    let mut data_type = types::data_type(cursor)?;
    cursor.expect(Kind::CloseParen)?;
    let Block { properties, option_members } = block(cursor, object, Place::Other)?;
    if let Type::Option(members) = &mut data_type {
        *members = option_members;
    }
    Ok(Field { properties, uses: cursor.references_since(mark), ..Field::new(id, name, data_type) })
}

/// Goes past the `)` that closes the bracket already taken. Returns the last token before it.
fn skip_arguments<'a>(cursor: &mut Cursor<'a>) -> Parsed<Option<Token<'a>>> {
    let (mut depth, mut last) = (1_usize, None);
    loop {
        let token = cursor.advance_towards("`)`")?;
        match token.kind {
            Kind::OpenParen => depth += 1,
            Kind::CloseParen if depth == 1 => return Ok(last),
            Kind::CloseParen => depth -= 1,
            _ => {}
        }
        last = Some(token);
    }
}
