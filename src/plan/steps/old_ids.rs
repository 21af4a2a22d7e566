//! Numbers that may still stand for an object or a field after it has got a new id.

use crate::al::{Kind, Node};
use crate::disk::decode;
use crate::plan::validation::Problem;
use crate::project::Project;
use crate::symbols::{FIRST_PARTNER_ID, Object};

/// The object itself, and its fields or values.
pub(super) fn numbered(object: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::once(object)
        .chain(object.fields())
        .chain(object.declarations().filter(|declaration| declaration.is_block("value")))
}

/// In an object's text, where they declare nothing.
pub(super) fn in_code(project: &Project, object: &Object, is_old: impl Fn(u32) -> bool) -> Vec<Problem> {
    let Some(text) = project.open(object) else { return Vec::new() };
    let Some(node) = text.object(object) else { return Vec::new() };
    let numbers = node.tokens().filter(|token| token.kind() == Kind::Number);
    let problems = numbers.filter_map(|number| {
        let id = number.text().parse().ok().filter(|id| *id >= FIRST_PARTNER_ID && is_old(*id))?;
        let location = project.symbols.place(text.tree.file.locate_span(number.span()));
        numbered(node)
            .all(|declaration| declaration.id() != Some(number))
            .then_some(Problem::OldIdInCode { id, location })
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
                location: project.symbols.place(file.name.clone().on_line(Some(number))),
            }));
        }
    }
    problems
}
