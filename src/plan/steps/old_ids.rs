//! Numbers that may still stand for an object or a field after it has got a new id.

use crate::disk::decode;
use crate::plan::validation::Problem;
use crate::project::Project;
use crate::symbols::{FIRST_PARTNER_ID, Node, Object, TokenKind};

/// The object itself, and its fields or values.
pub(super) fn numbered(object: &Node) -> impl Iterator<Item = &Node> {
    std::iter::once(object).chain(object.fields()).chain(object.children.iter().filter(|own| own.is_block("value")))
}

/// In an object's text, where they declare nothing.
pub(super) fn in_code(project: &Project, object: &Object, is_old: impl Fn(u32) -> bool) -> Vec<Problem> {
    let Some(text) = project.open(object) else { return Vec::new() };
    let Some(node) = text.object(object) else { return Vec::new() };
    let is_declared = |offset: usize| numbered(node).any(|own| own.id.as_ref().is_some_and(|id| id.start == offset));
    let (tokens, mut lines) = (text.file.tokens(), text.file.lines());
    let numbers = tokens.iter().filter(|own| own.kind == TokenKind::Number && node.span.contains(&own.offset));
    let problems = numbers.filter(|own| !is_declared(own.offset)).filter_map(|token| {
        let id = token.text.parse().ok().filter(|id| *id >= FIRST_PARTNER_ID && is_old(*id))?;
        Some(Problem::OldIdInCode {
            id,
            file: project.symbols.file_name(&text.file.name).to_string(),
            line: lines.at(token.offset),
        })
    });
    problems.collect()
}

/// In the XML files that declare permission sets and web services.
pub(super) fn in_xml(project: &Project, is_old: impl Fn(u32) -> bool) -> Vec<Problem> {
    let mut problems: Vec<Problem> = Vec::new();
    for (_, file) in project.files().filter(|(path, _)| path.to_lowercase().ends_with(".xml")) {
        let text = decode(file.bytes.to_vec()).unwrap_or_default().text;
        for (number, line) in (1..).zip(text.lines()) {
            let ids = line.split(['<', '>']).filter_map(|value| value.trim().parse().ok()).filter(|id| is_old(*id));
            problems.extend(ids.map(|id| Problem::OldIdInCode {
                id,
                file: project.symbols.file_name(&file.name).to_string(),
                line: Some(number),
            }));
        }
    }
    problems
}
