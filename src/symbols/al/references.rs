//! The objects that some AL names. Found by the shape of the tokens, without resolving names, so the list may hold
//! more than exists: `State::Open` names an enum only if there is one called State.

use super::lexer::{self, Kind, Token};
use crate::symbols::{ObjectKind, Reference};

/// Properties whose value is an object, or a list of them.
const PROPERTIES: &[(&str, ObjectKind)] = &[
    ("SourceTable", ObjectKind::Table),
    ("TableNo", ObjectKind::Table),
    ("LookupPageId", ObjectKind::Page),
    ("DrillDownPageId", ObjectKind::Page),
    ("CardPageId", ObjectKind::Page),
    ("RoleCenter", ObjectKind::Page),
    ("IncludedPermissionSets", ObjectKind::PermissionSet),
    ("ExcludedPermissionSets", ObjectKind::PermissionSet),
];
const IMPLEMENTATIONS: &[&str] = &["Implementation", "DefaultImplementation", "UnknownValueImplementation"];
/// Blocks whose second argument is an object.
const BLOCKS: &[(&str, ObjectKind)] = &[
    ("dataitem", ObjectKind::Table),
    ("tableelement", ObjectKind::Table),
    ("part", ObjectKind::Page),
    ("usercontrol", ObjectKind::ControlAddIn),
];

pub(crate) fn in_text(text: &str) -> Vec<Reference> {
    in_tokens(&lexer::tokens(text).collect::<Vec<_>>())
}

pub(super) fn in_tokens(tokens: &[Token<'_>]) -> Vec<Reference> {
    let mut found = Found::default();
    let mut previous = Kind::Semicolon;
    for (index, token) in tokens.iter().enumerate() {
        if token.is_name() && !matches!(previous, Kind::Dot | Kind::Scope) {
            found.starting_at(*token, previous, &tokens[index + 1..]);
        }
        previous = token.kind;
    }
    found.0.sort();
    found.0.dedup();
    found.0
}

#[derive(Default)]
struct Found(Vec<Reference>);

impl Found {
    fn starting_at(&mut self, word: Token<'_>, previous: Kind, rest: &[Token<'_>]) {
        let Some((next, after_next)) = rest.split_first() else { return };
        let among = |table: &[(&str, ObjectKind)]| table.iter().find(|(name, _)| word.is(name)).map(|(_, kind)| *kind);
        match next.kind {
            Kind::Scope => match ObjectKind::named_by(word.text) {
                Some(kind) => self.add(kind, path(after_next).last()),
                None => self.add(ObjectKind::Enum, Some(&word)),
            },
            Kind::Dot
                if after_next.first().is_some_and(|method| method.is_any(&["FromInteger", "Names", "Ordinals"])) =>
            {
                self.add(ObjectKind::Enum, Some(&word));
            }
            Kind::Equals if matches!(previous, Kind::Semicolon | Kind::OpenBrace | Kind::CloseBrace) => {
                let value = after_next.split(|token| token.kind == Kind::Semicolon).next().unwrap_or_default();
                self.in_property(word, among(PROPERTIES), value);
            }
            Kind::OpenParen => {
                if let (Some(kind), [_, separator, target @ ..]) = (among(BLOCKS), after_next)
                    && separator.kind == Kind::Semicolon
                {
                    self.add(kind, path(target).last());
                }
            }
            Kind::Word | Kind::QuotedName | Kind::Number => {
                let cast = word.is_any(&["as", "is"]).then_some(ObjectKind::Interface);
                if let Some(kind) = ObjectKind::named_by(word.text).or(cast) {
                    self.add(kind, path(rest).last());
                }
            }
            _ => {}
        }
    }

    fn in_property(&mut self, name: Token<'_>, kind: Option<ObjectKind>, value: &[Token<'_>]) {
        let items = value.split(|token| token.kind == Kind::Comma);
        if let Some(kind) = kind {
            items.for_each(|item| self.add(kind, item.last()));
        } else if name.is_any(IMPLEMENTATIONS) {
            // `Interface = Codeunit`. The interface is among those that the enum implements.
            items.for_each(|item| self.add(ObjectKind::Codeunit, item.last()));
        } else if name.is("TableRelation") {
            self.tables_at_depth(value, 0);
        } else if name.is("CalcFormula") {
            self.tables_at_depth(value, 1);
        }
    }

    /// The tables of a relation or a formula. Filters, whose names are fields, are in deeper brackets.
    fn tables_at_depth(&mut self, value: &[Token<'_>], wanted: usize) {
        let (mut depth, mut rest) = (0_usize, value);
        while let Some(token) = rest.first() {
            let path = path(rest);
            match (token.kind, path) {
                (Kind::OpenParen, _) => depth += 1,
                (Kind::CloseParen, _) => depth = depth.saturating_sub(1),
                _ if depth != wanted || token.is_any(&["if", "else", "where"]) => {}
                (_, [table] | [table, _, _]) => self.add(ObjectKind::Table, Some(table)),
                // With a namespace in front, the last part may be the table or one of its fields.
                (_, [.., table, _, last]) => {
                    [table, last].into_iter().for_each(|name| self.add(ObjectKind::Table, Some(name)))
                }
                _ => {}
            }
            rest = &rest[path.len().max(1)..];
        }
    }

    fn add(&mut self, kind: ObjectKind, name: Option<&Token<'_>>) {
        self.0.extend(name.map(|name| Reference { kind, name: name.value().into_owned() }));
    }
}

/// The dotted name or the id that `tokens` start with, dots included, without a method called on it.
fn path<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let kind = |index: usize| tokens.get(index).map(|token| token.kind);
    let is_name = |index: usize| tokens.get(index).is_some_and(Token::is_name);
    let mut length = usize::from(is_name(0) || kind(0) == Some(Kind::Number));
    while length > 0
        && kind(length) == Some(Kind::Dot)
        && is_name(length + 1)
        && kind(length + 2) != Some(Kind::OpenParen)
    {
        length += 2;
    }
    &tokens[..length]
}
