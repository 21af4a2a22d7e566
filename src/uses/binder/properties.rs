//! The properties whose values name something.

use super::Binder;
use super::blocks::Block;
use super::names::Removed;
use super::types::Ty;
use crate::symbols::{ElementKind, ObjectKind, TokenKind as Kind};
use crate::uses::AlCode;
use crate::uses::index::{Member, Name, ObjectRef};

const PAGES: &[&str] = &["LookupPageId", "DrillDownPageId", "CardPageId", "NavigationPageId", "RoleCenter"];
const PERMISSION_SETS: &[&str] = &["IncludedPermissionSets", "ExcludedPermissionSets", "ObjectEntitlements"];
const IMPLEMENTATIONS: &[&str] = &["Implementation", "DefaultImplementation", "UnknownValueImplementation"];
const FIELD_LISTS: &[&str] =
    &["DataCaptionFields", "RequestFilterFields", "CalcFields", "ODataKeyFields", "SumIndexFields", "IncludedFields"];
const CONTROLS: &[&str] = &["Provider", "FreezeColumn", "IndentationControls"];
const VIEWS: &[&str] = &["SourceTableView", "DataItemTableView", "Filters"];
const EXPRESSIONS: &[&str] = &[
    "Visible",
    "Enabled",
    "Editable",
    "StyleExpr",
    "HideValue",
    "ShowMandatory",
    "QuickEntry",
    "CaptionClass",
    "AutoFormatExpression",
    "DataCaptionExpression",
    "IndentationColumn",
];

impl<'a> Binder<'a, '_> {
    /// `Name = value;`
    pub(super) fn property(&mut self, block: &mut Block<'a>) {
        let name = self.advance();
        let start = self.position + 1;
        self.position = start;
        let is_query = self.own.is_some_and(|own| own.object.kind == ObjectKind::Query);
        if name.is_any(EXPRESSIONS) {
            self.expression();
        } else if name.is_any(&["SourceTable", "TableNo"]) {
            block.table = self.object(ObjectKind::Table);
            self.own.iter_mut().for_each(|own| own.record = block.table);
        } else if name.is_any(PAGES) {
            self.object(ObjectKind::Page);
        } else if name.is_any(PERMISSION_SETS) {
            self.list(Kind::Comma, |binder| _ = binder.object(ObjectKind::PermissionSet));
        } else if name.is_any(IMPLEMENTATIONS) {
            self.list(Kind::Comma, |binder| {
                binder.object(ObjectKind::Interface);
                binder.eat(Kind::Equals);
                binder.object(ObjectKind::Codeunit);
            });
        } else if name.is_any(&["Permissions", "AccessByPermission"]) {
            self.list(Kind::Comma, Self::permission);
        } else if name.is("RunObject") {
            self.run_object();
        } else if name.is_any(&["TableRelation", "CalcFormula"]) {
            let known = self.binding.doubts.len();
            if name.is("CalcFormula") {
                self.formula(block.table)
            } else {
                self.relation(block.table)
            }
            self.binding.doubts[known..].iter_mut().for_each(|doubt| doubt.property = Some(name.offset));
        } else if name.is_any(CONTROLS) {
            self.list(Kind::Comma, |binder| {
                if let Some((page, control)) = binder.own.and_then(|own| own.base).zip(binder.eat_name()) {
                    binder.use_element(page, ElementKind::Control, control, AlCode::AL0186);
                }
            });
        } else if name.is("Customizations") {
            self.list(Kind::Comma, |binder| _ = binder.object(ObjectKind::PageCustomization));
        } else if name.is_any(FIELD_LISTS) {
            self.fields(block.table, AlCode::AL0186);
        } else if name.is_any(VIEWS) || (name.is("OrderBy") && !is_query) {
            self.view(block.table, None);
        } else if name.is_any(&["SubPageLink", "SubPageView", "RunPageLink", "RunPageView"]) {
            let page = block.shown.or_else(|| self.earlier_or_later(block, "RunObject", Self::run_object));
            let table = page.filter(|page| page.kind == ObjectKind::Page).and_then(|page| self.table_of(page));
            let from = self.named_table(block, "Provider").unwrap_or(block.table);
            if name.is_any(&["SubPageLink", "RunPageLink"]) {
                self.filters(table, from)
            } else {
                self.view(table, from)
            }
        } else if name.is_any(&["DataItemLink", "DataItemTableFilter", "LinkFields"]) {
            let reference = if name.is("LinkFields") { "LinkTable" } else { "DataItemLinkReference" };
            let from = self.named_table(block, reference).unwrap_or(block.outer_table);
            self.filters(block.table, from);
        } else if name.is("ColumnFilter") {
            self.skip_past(Kind::Equals);
            self.condition(block.ty, None);
        } else if name.is_any(&["InitValue", "ValuesAllowed"]) {
            self.list(Kind::Comma, |binder| {
                binder.eat_name().into_iter().for_each(|value| binder.use_value(block.ty, value, AlCode::AL0522))
            });
        }
        self.position = start;
        self.skip_past(Kind::Semicolon);
    }

    pub(super) fn fields(&mut self, table: Option<ObjectRef<'a>>, missing: AlCode) {
        self.list(Kind::Comma, |binder| {
            if let Some((table, name)) = table.zip(binder.eat_name()) {
                binder.use_field(table, name, missing);
            }
        });
    }

    /// `tabledata Customer = RIMD`
    fn permission(&mut self) {
        let (kind, path) = (ObjectKind::named_by(self.advance().text), self.whole_path());
        if let Some(kind) = kind {
            self.use_object(kind, path, AlCode::AL0185, Removed::Passes);
        }
        while !self.is_at(Kind::Comma) && !self.is_at(Kind::Semicolon) && !self.is_at_brace() {
            self.advance();
        }
    }

    fn run_object(&mut self) -> Option<ObjectRef<'a>> {
        let kind = ObjectKind::named_by(self.advance().text)?;
        self.object(kind)
    }

    /// Reads another property of the block, without recording its uses twice.
    fn earlier_or_later<T>(
        &mut self,
        block: &Block<'a>,
        name: &str,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let here = std::mem::replace(&mut self.position, block.start);
        while self.ahead(1).kind == Kind::Equals && !self.next().is(name) && !self.is_at_brace() {
            self.skip_past(Kind::Semicolon);
        }
        let is_there = self.eat_word(name) && self.eat(Kind::Equals);
        let value = if is_there { self.quietly(read) } else { None };
        self.position = here;
        value
    }

    /// The table of the part or data item that a property names. `None` if the block has no such property.
    fn named_table(&mut self, block: &Block<'a>, property: &str) -> Option<Option<ObjectRef<'a>>> {
        let name = self.earlier_or_later(block, property, Self::eat_name)?;
        Some(self.table_of_element(&name.value()))
    }

    pub(super) fn table_of_element(&mut self, name: &str) -> Option<ObjectRef<'a>> {
        let has_target = |member: Member<'_>| matches!(member, Member::Element(element) if element.target.is_some());
        let elements = self.members(self.own?.base?, Name::new(name), has_target);
        elements.into_iter().find_map(|element| match self.type_of(element) {
            Ty::Part(page) => self.table_of(page),
            Ty::Object(table) => Some(table).filter(|table| table.kind == ObjectKind::Table),
            _ => None,
        })
    }
}
