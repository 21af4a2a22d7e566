//! The properties whose values name something.

use super::Binder;
use super::blocks::Block;
use super::names::{Path, Removed};
use crate::al::{Kind, Node, ObjectKind, look_up};
use crate::symbols::{ElementKind, Setting, object_named_by_property};
use crate::uses::index::{Member, Name, ObjectRef, Referent};
use crate::uses::platform::Feature;
use crate::uses::ty::Ty;
use crate::uses::{AlCode, Detail};

/// What a property's value is.
#[derive(Clone, Copy)]
enum Meaning {
    /// `Interface = Codeunit`
    Implementations,
    /// `tabledata Customer = RIMD`
    Permissions,
    /// `page "Customer Card"`
    RunObject,
    Relation,
    Formula,
    Fields,
    Controls,
    /// Of the block's own table.
    View,
    /// Filters or a view on the table of the page that a part shows or an action runs.
    OfOtherPage,
    /// Filters on a data item, with the property that names the one whose fields they take.
    Link(&'static str),
    ColumnFilter,
    /// Of the field's enum or option.
    Values,
}

const MEANINGS: &[(&str, Meaning)] = &[
    ("Implementation", Meaning::Implementations),
    ("DefaultImplementation", Meaning::Implementations),
    ("UnknownValueImplementation", Meaning::Implementations),
    ("Permissions", Meaning::Permissions),
    ("AccessByPermission", Meaning::Permissions),
    ("RunObject", Meaning::RunObject),
    ("TableRelation", Meaning::Relation),
    ("CalcFormula", Meaning::Formula),
    ("DataCaptionFields", Meaning::Fields),
    ("RequestFilterFields", Meaning::Fields),
    ("CalcFields", Meaning::Fields),
    ("ODataKeyFields", Meaning::Fields),
    ("SumIndexFields", Meaning::Fields),
    ("IncludedFields", Meaning::Fields),
    ("Provider", Meaning::Controls),
    ("FreezeColumn", Meaning::Controls),
    ("IndentationControls", Meaning::Controls),
    ("SourceTableView", Meaning::View),
    ("DataItemTableView", Meaning::View),
    ("Filters", Meaning::View),
    ("OrderBy", Meaning::View),
    ("SubPageLink", Meaning::OfOtherPage),
    ("SubPageView", Meaning::OfOtherPage),
    ("RunPageLink", Meaning::OfOtherPage),
    ("RunPageView", Meaning::OfOtherPage),
    ("DataItemLink", Meaning::Link("DataItemLinkReference")),
    ("DataItemTableFilter", Meaning::Link("DataItemLinkReference")),
    ("LinkFields", Meaning::Link("LinkTable")),
    ("ColumnFilter", Meaning::ColumnFilter),
    ("InitValue", Meaning::Values),
    ("ValuesAllowed", Meaning::Values),
];

/// The kind and the path in `page "Customer Card"`.
fn kind_and_path(item: Node<'_>) -> Option<(ObjectKind, Path<'_>)> {
    let mut parts = item.children();
    Some((ObjectKind::named_by(parts.next()?.text())?, Path::of(parts.next()?)?))
}

impl<'a> Binder<'a, '_> {
    /// `holder` is the object or the block that has it.
    pub(super) fn property(&mut self, property: Node<'a>, holder: Node<'a>, block: &Block<'a>) {
        let (name, Some(first)) = (property.head(), property.first_value()) else { return };
        self.needs_runtime(name, Feature::Property, "", name.text());
        self.needs_runtime(name, Feature::Property, holder.head().text(), name.text());
        match self.own.object.kind {
            ObjectKind::Table | ObjectKind::TableExtension => {
                self.needs_runtime(name, Feature::Property, "in a table", name.text())
            }
            ObjectKind::Query => self.needs_runtime(name, Feature::Property, "in a query", name.text()),
            _ => {}
        }
        self.needs_runtime(first, Feature::Value, name.text(), first.text());
        if property.has_expression() {
            self.value(first);
            return;
        }
        if let Some(kind) = object_named_by_property(name.text()) {
            // A page id of 0 says that there is none.
            let paths = property.items().filter_map(|item| item.children().next()).filter(|path| path.text() != "0");
            return paths.for_each(|path| _ = self.use_object(kind, path));
        }
        let known = self.binding.doubts.len();
        match look_up(MEANINGS, name.text()) {
            Some(Meaning::Implementations) => property.items().for_each(|item| self.implementation(item)),
            Some(Meaning::Permissions) => property.items().for_each(|item| self.permission(item)),
            Some(Meaning::RunObject) => property.items().filter_map(kind_and_path).for_each(|(kind, path)| {
                self.use_path(kind, &path, AlCode::AL0185, Removed::Fails);
            }),
            Some(meaning @ (Meaning::Relation | Meaning::Formula)) => {
                for item in property.items() {
                    if let Meaning::Relation = meaning {
                        self.relation(item, block.table)
                    } else {
                        self.formula(item, block)
                    }
                }
                self.binding.doubts[known..].iter_mut().for_each(|doubt| doubt.property = Some(name.span().start));
            }
            Some(Meaning::Fields) => self.fields(property, block.table, AlCode::AL0186),
            Some(Meaning::Controls) => {
                for (page, control) in self.own.base.into_iter().cycle().zip(property.items()) {
                    self.use_element(page, ElementKind::Control, control.last_word(), AlCode::AL0186);
                }
            }
            // A query is ordered by its columns.
            Some(Meaning::View) if self.own.object.kind != ObjectKind::Query => {
                property.items().for_each(|item| self.view(item, block.table, None));
            }
            Some(Meaning::OfOtherPage) => self.of_other_page(property, holder, block),
            Some(Meaning::Link(reference)) => {
                let from = self.table_named_by(holder, reference).unwrap_or(block.outer_table);
                self.filters(property, block.table, from);
            }
            Some(Meaning::ColumnFilter) => {
                // It may filter another column than its own.
                let own = property
                    .items()
                    .filter(|item| item.children().next().is_some_and(|column| holder.is_named(&column.value())));
                own.filter_map(|item| item.child(Kind::Clause))
                    .for_each(|clause| self.condition(clause, &block.ty, None));
            }
            Some(Meaning::Values) => {
                let names = property.items().map(Node::last_word).filter(|value| value.kind().is_name());
                names.for_each(|value| self.use_value(&block.ty, value, AlCode::AL0522));
            }
            Some(Meaning::View) | None => {}
        }
    }

    /// The fields that a property, a clause or a block lists.
    pub(super) fn fields(&mut self, list: Node<'a>, table: Option<ObjectRef<'a>>, missing: AlCode) {
        let Some(table) = table else { return };
        list.items()
            .map(Node::last_word)
            .filter(|name| name.kind().is_name())
            .for_each(|name| _ = self.use_field(table, name, missing));
    }

    fn permission(&mut self, item: Node<'a>) {
        if let Some((kind, path)) = kind_and_path(item) {
            self.use_path(kind, &path, AlCode::AL0185, Removed::Passes);
        }
        // A merge of two lines that were each added last leaves them without a comma between them.
        if let Some(second) = item.children_of(Kind::Equals).nth(1) {
            self.mistake(
                second,
                AlCode::AL0104,
                None,
                Detail::Syntax("a comma is missing before this permission".to_owned()),
            );
        }
    }

    fn implementation(&mut self, item: Node<'a>) {
        let mut paths = item.parts();
        let interface = paths.next().and_then(|path| self.use_object(ObjectKind::Interface, path));
        let Some((path, codeunit)) =
            paths.next().and_then(|path| Some((path, self.use_object(ObjectKind::Codeunit, path)?)))
        else {
            return;
        };
        if let Some(interface) =
            interface.filter(|wanted| !Ty::Object(codeunit).converts_to(&Ty::Object(*wanted), self.compilation))
        {
            self.mistake(
                path,
                AlCode::AL0595,
                Some(Referent::object(codeunit)),
                Detail::Interfaces(vec![interface.name.clone()]),
            );
        }
    }

    fn of_other_page(&mut self, property: Node<'a>, holder: Node<'a>, block: &Block<'a>) {
        let run = || {
            let (kind, path) = kind_and_path(holder.property("RunObject")?.items().next()?)?;
            Some(self.find_object(kind, path.namespace.as_deref(), &path.name.value())?.0)
        };
        let page = block.shown.or_else(run).filter(|page| page.kind == ObjectKind::Page);
        if let Some(page) =
            page.filter(|page| block.shown.is_some() && page.properties.written(Setting::SourceTable).is_none())
        {
            self.mistake(property.head(), AlCode::AL0320, Some(Referent::object(page)), Detail::None);
        }
        let (table, from) =
            (page.and_then(|page| self.table_of(page)), self.table_named_by(holder, "Provider").unwrap_or(block.table));
        if property.head().is_any(&["SubPageLink", "RunPageLink"]) {
            self.filters(property, table, from);
        } else {
            property.items().for_each(|item| self.view(item, table, from));
        }
    }

    /// The table of the part or data item that a property names. `None` if the block has no such property.
    fn table_named_by(&mut self, holder: Node<'a>, property: &str) -> Option<Option<ObjectRef<'a>>> {
        let name = holder.property(property)?.first_value()?.value();
        Some(self.table_of_element(&name))
    }

    pub(super) fn table_of_element(&mut self, name: &str) -> Option<ObjectRef<'a>> {
        let has_target = |member: Member<'_>| matches!(member, Member::Element(element) if element.target.is_some());
        let elements = self.members(self.own.base?, Name::new(name), has_target);
        elements.into_iter().find_map(|element| match self.type_of(element) {
            Ty::Part(page) => self.table_of(page),
            other => other.object_of(ObjectKind::Table),
        })
    }
}
