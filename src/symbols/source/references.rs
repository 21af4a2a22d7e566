//! The objects that some AL names. Nothing is resolved, so the list may hold more than exists: `State::Open` names an
//! enum only if there is one called State.

use super::data_type;
use crate::al::{Bodies, Expression, Kind, Link, Node, ObjectKind, Tree, look_up};
use crate::symbols::{Object, Reference};

/// The kind of object that each item of a property's value is.
pub(crate) fn object_named_by_property(name: &str) -> Option<ObjectKind> {
    const PROPERTIES: &[(&str, ObjectKind)] = &[
        ("SourceTable", ObjectKind::Table),
        ("TableNo", ObjectKind::Table),
        ("LookupPageId", ObjectKind::Page),
        ("DrillDownPageId", ObjectKind::Page),
        ("CardPageId", ObjectKind::Page),
        ("NavigationPageId", ObjectKind::Page),
        ("RoleCenter", ObjectKind::Page),
        ("Customizations", ObjectKind::PageCustomization),
        ("IncludedPermissionSets", ObjectKind::PermissionSet),
        ("ExcludedPermissionSets", ObjectKind::PermissionSet),
        ("ObjectEntitlements", ObjectKind::PermissionSet),
    ];
    look_up(PROPERTIES, name)
}

const IMPLEMENTATIONS: &[&str] = &["Implementation", "DefaultImplementation", "UnknownValueImplementation"];

pub(crate) fn can_name_object(property: &str) -> bool {
    const OTHERS: &[&str] =
        &["TableRelation", "CalcFormula", "Permissions", "AccessByPermission", "RunObject", "SubPageLink"];
    object_named_by_property(property).is_some()
        || IMPLEMENTATIONS.iter().chain(OTHERS).any(|name| name.eq_ignore_ascii_case(property))
}

/// The kind of object that a block's second argument is.
pub(crate) fn object_named_by_block(word: &str) -> Option<ObjectKind> {
    const BLOCKS: &[(&str, ObjectKind)] = &[
        ("dataitem", ObjectKind::Table),
        ("tableelement", ObjectKind::Table),
        ("part", ObjectKind::Page),
        ("usercontrol", ObjectKind::ControlAddIn),
    ];
    look_up(BLOCKS, word)
}

/// Sorted. Bodies count only if they were parsed.
pub(crate) fn references_in(node: Node<'_>) -> Vec<Reference> {
    let mut found = Found::default();
    node.descendants().for_each(|node| found.of_node(node));
    found.0.sort();
    found.0.dedup();
    found.0
}

/// Those in an object's code, or else in its declarations, but for the object itself.
pub(crate) fn references_of(object: &Object) -> Vec<Reference> {
    let tree = Tree::parse(object.text(), Bodies::Parsed);
    let mut found: Vec<Reference> = object.node_in(&tree).map(references_in).unwrap_or_default();
    found.extend(object.uses.iter().cloned());
    found.retain(|named| !object.answers_to(named.kind, &named.name));
    found
}

#[derive(Default)]
struct Found(Vec<Reference>);

impl Found {
    fn add(&mut self, kind: ObjectKind, path: Node<'_>) {
        self.0.push(Reference { kind, name: path.last_word().value().into_owned() });
    }

    fn add_items(&mut self, kind: Option<ObjectKind>, node: Node<'_>) {
        kind.into_iter().for_each(|kind| node.items().for_each(|item| self.add(kind, item)));
    }

    fn of_node(&mut self, node: Node<'_>) {
        match (node.kind(), node.expression()) {
            (Kind::Type, _) => self.0.extend(data_type(node).reference()),
            (Kind::Object, _) => {
                self.add_items(node.object_kind().map(|kind| kind.base().unwrap_or(ObjectKind::Interface)), node)
            }
            (Kind::Block, _) => self.add_items(object_named_by_block(node.head().text()), node),
            (Kind::Property, _) => self.of_property(node),
            (Kind::Item, _) => {
                // `tabledata Bin = R`, `Page Bins` or `Database::Bin`.
                let mut parts = node.parts();
                if let Some((kind, path)) =
                    parts.next().and_then(|word| ObjectKind::named_by(word.text())).zip(parts.next())
                {
                    self.add(kind, path);
                }
            }
            (_, Some(Expression::Cast { interface, .. })) => self.add(ObjectKind::Interface, interface),
            (_, Some(Expression::Chain { first, links })) => self.of_chain(first, &links.collect::<Vec<Link<'_>>>()),
            _ => {}
        }
    }

    fn of_chain(&mut self, first: Node<'_>, links: &[Link<'_>]) {
        match (ObjectKind::named_by(first.text()), links) {
            // With a namespace in front, any name before a method may be the object's.
            (Some(kind), [Link::Value(name), rest @ ..]) => {
                let members =
                    rest.iter().map_while(|link| if let Link::Member(name) = link { Some(name) } else { None });
                std::iter::once(name).chain(members).for_each(|name| self.add(kind, *name));
            }
            (_, [Link::Value(_), ..]) => self.add(ObjectKind::Enum, first),
            (_, [Link::Member(method), ..]) if method.is_any(&["FromInteger", "Names", "Ordinals"]) => {
                self.add(ObjectKind::Enum, first)
            }
            _ => {}
        }
    }

    fn of_property(&mut self, property: Node<'_>) {
        let name = property.head();
        if name.is_any(IMPLEMENTATIONS) {
            // `Interface = Codeunit`. The interface is among those that the enum implements.
            self.add_items(Some(ObjectKind::Codeunit), property);
        } else if name.is("TableRelation") {
            self.tables_of(property);
        } else if name.is("CalcFormula") {
            property.items().flat_map(|item| item.children_of(Kind::Clause)).for_each(|method| self.tables_of(method));
        } else {
            self.add_items(object_named_by_property(name.text()), property);
        }
    }

    /// Those of a relation or a formula. Its filters, whose names are fields, are in clauses.
    fn tables_of(&mut self, value: Node<'_>) {
        for path in value.items().flat_map(Node::parts).filter(|part| part.kind() != Kind::Clause && !part.is("else")) {
            match path.segments().collect::<Vec<Node<'_>>>()[..] {
                [table] | [table, _] => self.add(ObjectKind::Table, table),
                // With a namespace in front, the last name may be the table or one of its fields.
                [.., table, last] => [table, last].into_iter().for_each(|name| self.add(ObjectKind::Table, name)),
                [] => {}
            }
        }
    }
}
