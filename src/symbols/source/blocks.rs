//! Objects and their blocks. The place of a block decides what is kept of it.

use super::Reader;
use super::code::{data_type, option_members};
use crate::al::{ANCHORS, Kind, MOVES, Node, ObjectKind};
use crate::symbols::{Element, ElementKind, EnumValue, Field, Key, Object, Properties, Shape, Type};

/// What the blocks inside a block declare.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Section {
    Object,
    Fields,
    Keys,
    /// With whether that is the FactBox area, where an area says so.
    Page(ElementKind, Option<bool>),
    /// A request page, or with `DataItem` the dataset of a report, a query or an XMLport.
    Nodes(ElementKind),
    /// Nothing that another app or the database depends on.
    Other,
}

impl Section {
    /// The one that a block without a name opens inside this one.
    fn opened_by(self, word: Node<'_>, kind: ObjectKind) -> Self {
        use ElementKind::*;
        match (kind.base().unwrap_or(kind), self) {
            (ObjectKind::Table, Self::Object) if word.is("fields") => Self::Fields,
            (ObjectKind::Table, Self::Object) if word.is("keys") => Self::Keys,
            (ObjectKind::Page, Self::Object) if word.is("layout") => Self::Page(Control, None),
            (ObjectKind::Page, Self::Object) if word.is("views") => Self::Page(View, None),
            (ObjectKind::Page, Self::Object) if word.is("analysisviews") => Self::Page(AnalysisView, None),
            (ObjectKind::Page, Self::Object | Self::Page(Control, _)) if word.is("actions") => Self::Page(Action, None),
            (_, Self::Page(..) | Self::Nodes(_)) if word.is_any(ANCHORS) => self,
            (_, Self::Object) if word.is_any(&["dataset", "elements", "schema"]) => Self::Nodes(DataItem),
            (_, Self::Object) if word.is("requestpage") => Self::Nodes(Control),
            (_, Self::Nodes(_)) if word.is("layout") => Self::Nodes(Control),
            (_, Self::Nodes(_)) if word.is("actions") => Self::Nodes(Action),
            _ => Self::Other,
        }
    }
}

/// The last name of each item, as `Impl` of `Api = Fabrikam.Stock.Impl`.
fn last_words(node: Node<'_>) -> impl Iterator<Item = String> {
    node.items().map(|item| item.last_word().value().into_owned())
}

/// Symbols have the bare name of what a declaration names, so any namespace before that is kept aside.
fn keep_qualifiers(node: Node<'_>, object: &mut Object) {
    let paths = node.items().filter_map(|item| item.child(Kind::Path));
    object.qualified.extend(paths.filter_map(|path| Some((path.last_word().value().into_owned(), path.qualifier()?))));
}

impl<'t> Reader<'t> {
    /// `object` has what its file says of it.
    pub(super) fn object(&mut self, node: Node<'t>, mut object: Object) -> Option<Object> {
        object.kind = node.object_kind()?;
        object.id = if object.kind.is_numbered() { Some(self.id(node)?) } else { None };
        (object.name, object.position) = self.name(node);
        match object.kind.base() {
            Some(_) => object.extends = last_words(node).next(),
            None => object.interfaces = last_words(node).collect(),
        }
        std::iter::once(node).chain(node.property("SourceTable")).for_each(|node| keep_qualifiers(node, &mut object));
        object.properties = self.inside(node, &mut object, Section::Object);
        // Most of a large app's memory is in these lists.
        object.fields.shrink_to_fit();
        object.procedures.shrink_to_fit();
        object.elements.shrink_to_fit();
        object.nodes.shrink_to_fit();
        Some(object)
    }

    /// Adds what a block declares to its object, and returns the block's own properties.
    fn inside(&mut self, block: Node<'t>, object: &mut Object, section: Section) -> Properties {
        let (mut properties, mut is_protected) = (Properties::default(), false);
        for node in block.children() {
            match node.kind() {
                Kind::Property => {
                    let value = || last_words(node).collect::<Vec<String>>().join(",");
                    properties.set(node.head().text(), value).unwrap_or_else(|cause| self.refuse(node.head(), cause));
                }
                Kind::Block => _ = self.block(node, object, section),
                Kind::VarSection => is_protected = node.head().is("protected"),
                Kind::Variable if is_protected || self.wants_private_members => {
                    self.variables(node, is_protected, &mut object.variables)
                }
                // Any attribute may make a local procedure an event.
                Kind::Procedure
                    if self.wants_private_members || node.children().next().is_some_and(|first| !first.is("local")) =>
                {
                    let mut procedure = self.procedure(node);
                    procedure.has_default &= object.kind == ObjectKind::Interface;
                    object.procedures.push(procedure);
                }
                Kind::Trigger if node.head().is("event") => {
                    let event = self.procedure(node);
                    let (is_obsolete, notice, position) = (event.is_obsolete, event.notice, event.position);
                    object.nodes.push(Element {
                        is_obsolete,
                        notice,
                        position,
                        ..Element::new(ElementKind::AddInEvent, event.name)
                    });
                }
                _ => {}
            }
        }
        properties
    }

    fn block(&mut self, node: Node<'t>, object: &mut Object, section: Section) -> Option<()> {
        let word = node.head();
        if node.children().nth(1)?.kind() == Kind::OpenBrace {
            self.inside(node, object, section.opened_by(word, object.kind));
            return Some(());
        }
        match section {
            Section::Fields if word.is("field") => {
                let Some(written) = node.child(Kind::Type) else {
                    self.refuse(word, "a field takes an id, a name and a type".into());
                    return None;
                };
                let (id, (name, position)) = (self.id(node)?, self.name(node));
                let data_type = match (data_type(written), node.property("OptionMembers")) {
                    (Type::Option(_), members) => Type::Option(members.map(option_members).unwrap_or_default()),
                    (other, _) => other,
                };
                let properties = self.inside(node, object, Section::Other);
                object.fields.push(Field { properties, position, ..Field::new(id, name, data_type) });
            }
            Section::Keys if word.is("key") => {
                let ((name, position), properties) = (self.name(node), self.inside(node, object, Section::Other));
                object.keys.push(Key { name, fields: last_words(node).collect(), properties, position });
            }
            Section::Object if word.is("value") => {
                if node.id().is_none() {
                    self.refuse(word, "a value takes a number and a name".into());
                }
                let (ordinal, (name, position)) = (self.id(node)?, self.name(node));
                let properties = self.inside(node, object, Section::Other);
                let is_obsolete = properties.is_obsolete();
                object.values.push(EnumValue { ordinal, name, is_obsolete, notice: properties.notice, position });
            }
            // A misspelt `field` must not pass for a table without that field.
            Section::Fields | Section::Keys if !word.is("modify") => {
                self.refuse(word, format!("`{}` is neither a field nor a key", word.value()));
            }
            Section::Page(ElementKind::Control, _) if word.is("area") => {
                self.inside(node, object, Section::Page(ElementKind::Control, Some(node.is_named("FactBoxes"))));
            }
            Section::Page(..) | Section::Nodes(_) if word.is("area") || word.is_any(ANCHORS) || word.is_any(MOVES) => {
                self.inside(node, object, section);
            }
            Section::Page(kind, _) | Section::Nodes(kind) => self.element(node, object, kind, section),
            _ => _ = self.inside(node, object, Section::Other),
        }
        Some(())
    }

    fn element(&mut self, node: Node<'t>, object: &mut Object, kind: ElementKind, section: Section) {
        let (word, (name, position)) = (node.head(), self.name(node));
        let is_column = kind == ElementKind::DataItem && !word.is_any(&["dataitem", "tableelement"]);
        let has_target =
            word.is_any(&["part", "usercontrol", "dataitem", "tableelement"]) || object.kind == ObjectKind::Query;
        if has_target {
            keep_qualifiers(node, object);
        }
        let element = Element {
            shape: match word {
                _ if word.is("field") => Shape::Field,
                _ if word.is_any(&["group", "repeater", "cuegroup", "fixed", "grid"]) => Shape::Group,
                _ => Shape::Other,
            },
            target: has_target.then(|| last_words(node).last()).flatten(),
            is_fact_box: if let Section::Page(_, is_fact_box) = section { is_fact_box } else { None },
            position,
            ..Element::new(if is_column { ElementKind::Column } else { kind }, name)
        };
        let properties = self.inside(node, object, section);
        element
            .add_to(if let Section::Page(..) = section { &mut object.elements } else { &mut object.nodes }, properties);
    }
}
