//! The blocks inside an object: fields, keys, controls, actions and data items.

use super::Binder;
use crate::al::{ANCHORS, Kind, MOVES, Node, ObjectKind, is_same_name, look_up};
use crate::symbols::{ElementKind, Obsolete, Shape, object_named_by_block};
use crate::uses::index::{Name, ObjectRef, Referent};
use crate::uses::platform::Feature;
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

/// The part of an object that a block stands in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Section {
    #[default]
    Other,
    Fields,
    Keys,
    FieldGroups,
    /// Controls, actions, views or data items.
    Elements(ElementKind),
}

const SECTIONS: &[(&str, Section)] = &[
    ("fields", Section::Fields),
    ("keys", Section::Keys),
    ("fieldgroups", Section::FieldGroups),
    ("layout", Section::Elements(ElementKind::Control)),
    ("actions", Section::Elements(ElementKind::Action)),
    ("views", Section::Elements(ElementKind::View)),
    ("analysisviews", Section::Elements(ElementKind::AnalysisView)),
    ("dataset", Section::Elements(ElementKind::DataItem)),
    ("elements", Section::Elements(ElementKind::DataItem)),
    ("schema", Section::Elements(ElementKind::DataItem)),
    ("labels", Section::Other),
    ("rendering", Section::Other),
];

const AREAS: &[&str] = &[
    "Content",
    "FactBoxes",
    "RoleCenter",
    "Prompt",
    "PromptOptions",
    "PromptGuide",
    "Processing",
    "Navigation",
    "Reporting",
    "Creation",
    "Embedding",
    "Sections",
    "Promoted",
    "Prompting",
    "SystemActions",
];

/// What the properties and triggers of a block refer to.
#[derive(Clone, Default)]
pub(super) struct Block<'a> {
    section: Section,
    /// The table whose fields need no qualifier.
    pub table: Option<ObjectRef<'a>>,
    /// That of the data item around this one.
    pub outer_table: Option<ObjectRef<'a>>,
    /// The page of a part, or the add-in of a control.
    pub shown: Option<ObjectRef<'a>>,
    /// Whether it is an add-in's control, whose triggers are the add-in's events.
    pub is_add_in: bool,
    /// That of a field.
    pub ty: Ty<'a>,
    /// The control that it modifies.
    pub modified: Option<Referent<'a>>,
}

impl<'a> Block<'a> {
    pub fn of_table(table: Option<ObjectRef<'a>>) -> Self {
        Self { table, ..Self::default() }
    }
}

/// Whether it is a promoted category, which every page has whether or not it declares it.
pub(in crate::uses) fn is_category(name: &str) -> bool {
    let Some((start, rest)) = name.split_at_checked("Category_".len()) else { return false };
    let is_numbered = rest.split_at_checked("Category".len()).is_some_and(|(_, number)| number.parse::<u8>().is_ok());
    start.eq_ignore_ascii_case("Category_")
        && (is_numbered || ["New", "Process", "Report"].iter().any(|word| word.eq_ignore_ascii_case(rest)))
}

impl<'a> Binder<'a, '_> {
    /// What is between the braces of an object or a block.
    pub(super) fn block(&mut self, node: Node<'a>, block: &Block<'a>) {
        // A report's labels are written like properties.
        let is_labels = node.is_block("labels");
        for child in node.children() {
            match child.kind() {
                Kind::Property if !is_labels => self.property(child, node, block),
                Kind::Block => self.inner_block(child, block),
                Kind::Variable => _ = self.written_type(child),
                Kind::Procedure if self.is_asked_for(child) => self.procedure(child),
                Kind::Trigger if self.is_asked_for(child) => self.trigger(child, block),
                _ => {}
            }
        }
        if self.is_judged && node.is_block("keys") {
            let is_clustered = |key: &Node<'_>| {
                key.property("Clustered").and_then(Node::first_value).is_some_and(|value| value.is("true"))
            };
            let second = node.children_of(Kind::Block).filter(is_clustered).nth(1).and_then(|key| key.names().next());
            second.into_iter().for_each(|name| self.mistake_in("key", name, AlCode::AL0262, Detail::None));
        }
        if self.is_judged {
            self.declared_twice(node, Kind::Property, ("property", AlCode::AL0317));
            self.declared_twice(node, Kind::Trigger, ("trigger", AlCode::AL0164));
        }
    }

    fn declared_twice(&mut self, block: Node<'a>, kind: Kind, (noun, code): (&'static str, AlCode)) {
        // A trigger for a .NET variable's event has two names, and an add-in's events can have overloads.
        let has_one_name = |node: &Node<'_>| node.child(Kind::Scope).is_none() && !node.head().is("event");
        let names = block
            .children_of(kind)
            .filter(|node| kind == Kind::Property || has_one_name(node))
            .filter_map(|node| node.names().next());
        let mut seen: smallvec::SmallVec<[&str; 16]> = smallvec::SmallVec::new();
        for name in names {
            if seen.iter().any(|earlier| is_same_name(earlier, name.text())) {
                self.mistake_in(noun, name, code, Detail::Twice);
            }
            seen.push(name.text());
        }
    }

    fn inner_block(&mut self, node: Node<'a>, outer: &Block<'a>) {
        let (word, state, withs) = (node.head(), self.own.state, self.withs.clone());
        let mut block =
            Block { section: outer.section, table: outer.table, outer_table: outer.outer_table, ..Block::default() };
        self.needs_runtime(word, Feature::Syntax, "", word.text());
        match node.children().nth(2).filter(|_| node.child(Kind::OpenParen).is_some()) {
            Some(first) => self.heading(node, first, &mut block),
            None if word.is("requestpage") => {
                self.withs = self.own.record.clone().filter(|_| self.has_implicit_with()).into_iter().collect()
            }
            None => block.section = look_up(SECTIONS, word.text()).unwrap_or(outer.section),
        }
        self.block(node, &block);
        (self.own.state, self.withs) = (state, withs);
    }

    /// Inside a member that is obsolete itself, the compiler lets more pass.
    fn enter(&mut self, name: &str, is_wanted: impl Fn(Referent<'_>) -> bool) {
        if self.own.state != Obsolete::Removed {
            let member = self.own.object.members(Name::new(name)).find(|target| is_wanted(*target));
            self.own.state =
                member.map(Referent::state).filter(|state| *state != Obsolete::No).unwrap_or(self.own.state);
        }
    }

    /// Reads the arguments of a block, of which `first` is the first, and notes what its inside refers to.
    fn heading(&mut self, node: Node<'a>, first: Node<'a>, block: &mut Block<'a>) {
        let word = node.head();
        match block.section {
            Section::Fields if word.is("field") => {
                self.enter(&node.name(), |target| target.field().is_some());
                (block.ty, block.section) = (self.written_type(node), Section::Other);
                if let Ty::Option(_) = block.ty {
                    let field =
                        self.own.object.members(Name::new(&node.name())).find(|target| target.field().is_some());
                    block.ty = field.map(|field| self.type_of(field)).unwrap_or_default();
                }
            }
            Section::Fields => {
                let field = block.table.and_then(|table| self.use_field(table, first, AlCode::AL0295));
                (block.ty, block.section) = (self.field_type(field, first), Section::Other);
            }
            Section::Keys => self.key(node, block.table),
            Section::FieldGroups => {
                self.leniently(AlCode::AL0161, |binder| binder.fields(node, block.table, AlCode::AL0295))
            }
            Section::Elements(kind) if word.is_any(ANCHORS) || word.is_any(MOVES) => {
                self.change(node, first, kind, block)
            }
            Section::Elements(kind) if !word.is("area") => {
                self.enter(&first.value(), |target| target.element().is_some());
                node.first_value().into_iter().for_each(|source| self.element(word, kind, source, block));
            }
            Section::Other if word.is("value") => {
                self.enter(&node.name(), |target| target.member.is_some());
                self.enum_value(node);
            }
            _ => {}
        }
    }

    fn key(&mut self, key: Node<'a>, table: Option<ObjectRef<'a>>) {
        let (Some(table), name) = (table, key.name()) else { return };
        let is_active = self.own.state != Obsolete::Removed
            && self.own.object.keys.iter().all(|key| key.name != name || key.properties.obsolete != Obsolete::Removed);
        let missing = if self.own.object.extends.is_some() { AlCode::AL0295 } else { AlCode::AL0186 };
        for name in key.items().map(Node::last_word) {
            // That one of the object's own fields has moved is a fault of its declaration.
            let use_field =
                |binder: &mut Self| binder.leniently(AlCode::AL0433, |binder| binder.use_field(table, name, missing));
            let is_own = self.own.object.field(&name.value()).is_some();
            let field = if is_own { self.leniently(AlCode::AL0797, use_field) } else { use_field(self) };
            if let Some(field) = field.filter(|field| is_active && field.state() == Obsolete::Removed) {
                self.fault(name, AlCode::AL0450, field);
            }
        }
    }

    /// A new control, action, data item or column. `source` is its second argument.
    fn element(&mut self, word: Node<'a>, kind: ElementKind, source: Node<'a>, block: &mut Block<'a>) {
        match object_named_by_block(word.text()) {
            Some(ObjectKind::Table) => {
                (block.outer_table, block.table) = (block.table, self.use_object(ObjectKind::Table, source));
                // Only the innermost data item lends its fields.
                self.withs = vec![Ty::of_object(block.table)];
            }
            Some(shown) => {
                (block.shown, block.is_add_in) = (self.use_object(shown, source), shown == ObjectKind::ControlAddIn)
            }
            None if self.own.object.kind == ObjectKind::Query => {
                let table = block.table.filter(|_| source.kind().is_name());
                let field = table.and_then(|table| {
                    self.leniently(AlCode::AL0433, |binder| binder.use_field(table, source, AlCode::AL0345))
                });
                block.ty = self.field_type(field, source);
            }
            None if word.is("actionref") => _ = self.anchor(kind, source),
            None if word.is_any(&["field", "column", "fieldelement", "fieldattribute"]) => {
                block.ty = self.value(source).ty
            }
            None => {}
        }
    }

    /// An extension's `addlast`, `modify`, `moveafter` and their kin.
    fn change(&mut self, node: Node<'a>, first: Node<'a>, kind: ElementKind, block: &mut Block<'a>) {
        let (word, anchor) = (node.head(), self.anchor(kind, first));
        if kind == ElementKind::DataItem {
            // What is added beside a data item is in the one around that, which symbols do not keep.
            let table = anchor
                .filter(|_| !word.is_any(&["addafter", "addbefore"]))
                .map(|item| self.type_of(item))
                .unwrap_or_default();
            (block.table, self.withs) = (table.object_of(ObjectKind::Table), vec![table]);
        }
        block.modified = anchor.filter(|_| word.is("modify") && kind == ElementKind::Control);
        let needs_group = word.is_any(&["addfirst", "addlast", "movefirst", "movelast"])
            && matches!(kind, ElementKind::Control | ElementKind::Action);
        if let Some(anchor) =
            anchor.filter(|anchor| needs_group && anchor.element().is_some_and(|element| element.shape != Shape::Group))
        {
            self.mistake(first, AlCode::AL0272, Some(anchor), Detail::None);
        }
        let area = |target: Option<Referent<'_>>| target?.element()?.is_fact_box;
        for name in node.items().map(Node::last_word) {
            let moved = self.anchor(kind, name);
            if area(moved).zip(area(anchor)).is_some_and(|(from, to)| from != to) {
                self.mistake(name, AlCode::AL0380, moved, Detail::None);
            }
        }
    }

    /// An element of the object that is extended, or of this one.
    fn anchor(&mut self, kind: ElementKind, name: Node<'a>) -> Option<Referent<'a>> {
        let (base, text) = (self.own.base?, name.value());
        let is_declared = self.find_element(base, kind, &text).is_some();
        // An area comes before an action of its name, which cannot hold others.
        let is_group = |binder: &mut Self| {
            binder
                .find_element(base, kind, &text)
                .and_then(Referent::element)
                .is_some_and(|element| element.shape == Shape::Group)
        };
        if is_category(&text) || (AREAS.iter().any(|area| area.eq_ignore_ascii_case(&text)) && !is_group(self)) {
            return None;
        }
        let is_column = kind == ElementKind::DataItem
            && !is_declared
            && self.find_element(base, ElementKind::Column, &text).is_some();
        let missing = match kind {
            ElementKind::Action => AlCode::AL0271,
            ElementKind::View | ElementKind::AnalysisView => AlCode::AL0533,
            ElementKind::DataItem => AlCode::AL0682,
            _ => AlCode::AL0270,
        };
        self.use_element(base, if is_column { ElementKind::Column } else { kind }, name, missing)
    }
}
