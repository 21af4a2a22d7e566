//! A file's objects, and the blocks inside them.

use super::names::Removed;
use super::types::Ty;
use super::{Binder, Own, builtins};
use crate::symbols::{ElementKind, Object, ObjectKind, Obsolete, Procedure, Token, TokenKind as Kind, Type};
use crate::uses::AlCode;
use crate::uses::compilation::is_extensible;
use crate::uses::index::{Member, Name, ObjectRef, Target};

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

/// What the properties of a block refer to.
#[derive(Clone, Copy, Default)]
pub(super) struct Block<'a> {
    section: Section,
    /// Where its first property starts.
    pub start: usize,
    /// The table whose fields need no qualifier.
    pub table: Option<ObjectRef<'a>>,
    /// That of the data item around this one.
    pub outer_table: Option<ObjectRef<'a>>,
    /// The page of a part, or the add-in of a control.
    pub shown: Option<ObjectRef<'a>>,
    /// That of a field.
    pub ty: Ty<'a>,
}

const ANCHORS: &[&str] = &["add", "addfirst", "addlast", "addbefore", "addafter", "modify"];
const MOVES: &[&str] = &["movefirst", "movelast", "movebefore", "moveafter"];

impl<'a, 't> Binder<'a, 't> {
    /// `is_written_here` tells the objects of the app that this text is the code of.
    pub(super) fn file(&mut self, has_namespaces: bool, is_written_here: impl Fn(&Object) -> bool) {
        while !self.is_at(Kind::End) {
            let word = self.advance();
            if word.is_any(&["namespace", "using"]) {
                self.directive(word, has_namespaces);
            } else if let Some(kind) = ObjectKind::from_keyword(word.text) {
                self.eat(Kind::Number);
                let name = self.advance().value();
                let declared = self.compilation.own.named(kind, Name::new(&name)).filter(|own| is_written_here(own));
                match declared.min_by_key(|own| own.namespace != self.namespace) {
                    Some(object) if object.is_stub() => self.stub(object),
                    Some(object) => self.declaration(object),
                    None => self.skip_block(),
                }
            } else if word.is("dotnet") {
                self.skip_block();
            }
        }
    }

    fn directive(&mut self, word: Token<'_>, has_namespaces: bool) {
        let Some(path) = self.whole_path().filter(|_| has_namespaces) else { return };
        let namespace = path
            .namespace
            .map_or_else(|| path.name.value().into_owned(), |start| format!("{start}.{}", path.name.value()));
        if word.is("namespace") {
            self.namespace = namespace;
            return;
        }
        match self.namespace_named(&namespace) {
            Some(target) => self.record(path.first, target, Removed::Passes),
            None => self.missing(path.first, AlCode::AL0791),
        }
        self.usings.push(namespace);
    }

    /// A table that has moved may go on naming itself. Its fields' types still have to resolve.
    fn stub(&mut self, object: ObjectRef<'a>) {
        self.own = Some(Own { object, base: Some(object), record: None, state: Obsolete::Removed });
        let start = self.position;
        self.skip_block();
        let end = self.position;
        for position in start..end {
            self.position = position;
            if self.next().is("field") && self.ahead(2).kind == Kind::Number && self.ahead(3).kind == Kind::Semicolon {
                self.position += 6;
                self.data_type();
            }
        }
        self.position = end;
    }

    /// An object, from after its name.
    fn declaration(&mut self, object: ObjectRef<'a>) {
        let mut own = Own { object, base: Some(object), record: None, state: object.properties.obsolete };
        self.own = Some(own);
        if let Some(kind) = object.kind.base() {
            self.advance();
            let (first, path) = (self.next(), self.whole_path());
            own.base = self.use_object(kind, path, AlCode::AL0247, Removed::Passes);
            if let Some(base) =
                own.base.filter(|base| !is_extensible(*base) && object.kind != ObjectKind::PageCustomization)
            {
                self.fault(
                    first,
                    if kind == ObjectKind::Enum { AlCode::AL0504 } else { AlCode::AL0564 },
                    Target::object(base),
                );
            }
        } else if self.eat_word("implements") || self.eat_word("extends") {
            self.list(Kind::Comma, |binder| binder.interface(object));
        }
        let kind = object.kind.base().unwrap_or(object.kind);
        own.record = if kind == ObjectKind::Table { own.base } else { own.base.and_then(|base| self.table_of(base)) };
        self.own = Some(own);
        let has_implicit_with = kind == ObjectKind::Page && self.compilation.own.symbols.manifest.has_implicit_with();
        self.withs = own.record.filter(|_| has_implicit_with).map(Ty::Object).into_iter().collect();
        self.block(Block { table: own.record, ..Block::default() });
    }

    fn interface(&mut self, own: ObjectRef<'a>) {
        let name = self.next();
        let Some(interface) = self.object(ObjectKind::Interface).filter(|_| own.kind == ObjectKind::Codeunit) else {
            return;
        };
        let family = self.family(interface);
        let mut methods =
            family.iter().flat_map(|&holder| holder.get().procedures.iter().map(move |method| (holder, method)));
        let lacking = methods.find(|(holder, method)| {
            let fits = |given: &Type, wanted: &Type| {
                !self.declared_type(given, own).never_fits(self.declared_type(wanted, *holder))
            };
            let implements = |candidate: &Procedure| {
                let mut parameters = candidate.parameters.iter().zip(&method.parameters);
                candidate.parameters.len() == method.parameters.len()
                    && parameters.all(|(given, wanted)| fits(&given.data_type, &wanted.data_type))
                    && match (&candidate.returns, &method.returns) {
                        (Some(given), Some(wanted)) => fits(given, wanted),
                        (_, wanted) => wanted.is_none(),
                    }
            };
            !method.has_default && !own.members(Name::new(&method.name)).filter_map(Target::procedure).any(implements)
        });
        let target = lacking
            .map_or(Target::object(interface), |(holder, method)| Target::member(holder, Member::Procedure(method)));
        self.fit(name, target, lacking.map(|_| AlCode::AL0582));
    }

    /// From `{` to `}`.
    fn block(&mut self, mut block: Block<'a>) {
        if !self.eat(Kind::OpenBrace) {
            return;
        }
        block.start = self.position;
        while !self.eat(Kind::CloseBrace) && !self.is_at(Kind::End) {
            let (word, after) = (self.next(), self.ahead(1));
            let is_variable = matches!(after.kind, Kind::Colon | Kind::Comma);
            match after.kind {
                Kind::Equals if word.is_name() => self.property(&mut block),
                Kind::OpenParen | Kind::OpenBrace if word.is_name() => self.nested(|binder| binder.inner_block(block)),
                _ if !is_variable && (word.is("var") || after.is("var")) => _ = self.advance(),
                _ if word.is_name() || word.kind == Kind::OpenBracket => {
                    let start = self.position;
                    self.procedure_or_variable(block.shown.filter(|shown| shown.kind == ObjectKind::ControlAddIn));
                    self.position = self.position.max(start + 1);
                }
                Kind::End => _ = self.advance(),
                _ if word.kind == Kind::OpenBrace => self.skip_block(),
                _ => _ = self.advance(),
            }
        }
    }

    fn inner_block(&mut self, outer: Block<'a>) {
        let word = self.advance();
        let (own, withs) = (self.own, self.withs.clone());
        if !self.eat(Kind::OpenParen) {
            self.block(Block { section: section(word).unwrap_or(outer.section), shown: None, ..outer });
        } else if outer.section == Section::Fields && word.is("field") {
            self.field(outer);
        } else {
            let is_new_element = matches!(outer.section, Section::Elements(_))
                && !word.is_any(ANCHORS)
                && !word.is_any(MOVES)
                && !word.is("area");
            let (name, start) = (self.next(), self.position);
            if is_new_element {
                self.enter(name, |target| target.element().is_some());
            }
            let inner = self.heading(word, Block { shown: None, ty: Ty::Unknown, ..outer });
            self.position = start;
            self.skip_past(Kind::CloseParen);
            self.block(inner);
        }
        self.own = own;
        self.withs = withs;
    }

    /// Inside a member that is obsolete itself, the compiler lets more pass.
    fn enter(&mut self, name: Token<'_>, is_it: impl Fn(Target<'_>) -> bool) {
        if let Some(own) = self.own.as_mut().filter(|own| own.state == Obsolete::No) {
            let member = own.object.members(Name::new(&name.value())).find(|target| is_it(*target));
            own.state = member.map_or(Obsolete::No, Target::state);
        }
    }

    /// `1; Code; Code[20]) { }`
    fn field(&mut self, outer: Block<'a>) {
        self.enter(self.ahead(2), |target| target.field().is_some());
        self.position += 4;
        let ty = self.data_type();
        self.skip_past(Kind::CloseParen);
        self.block(Block { section: Section::Other, ty, ..outer });
    }

    /// Reads the arguments of a block, as far as they use anything. Returns what its inside refers to.
    fn heading(&mut self, word: Token<'_>, mut block: Block<'a>) -> Block<'a> {
        let Some(own) = self.own else { return block };
        let first = self.advance();
        let has_more = self.eat(Kind::Semicolon);
        match block.section {
            Section::Fields => {
                let field = block.table.and_then(|table| self.use_field(table, first, AlCode::AL0295));
                block.ty = field.map_or(Ty::Unknown, |field| self.type_of(field));
                block.section = Section::Other;
            }
            // What becomes of a key's own fields is a matter of its declaration.
            Section::Keys if own.base != Some(own.object) => {
                self.list(Kind::Comma, |binder| {
                    let name = binder.advance();
                    let is_foreign = own.object.field(&name.value()).is_none();
                    block
                        .table
                        .filter(|_| is_foreign)
                        .into_iter()
                        .for_each(|table| _ = binder.use_field(table, name, AlCode::AL0295));
                });
            }
            Section::FieldGroups if has_more => {
                self.leniently(AlCode::AL0161, |binder| binder.fields(block.table, AlCode::AL0295))
            }
            Section::Elements(kind) if word.is_any(ANCHORS) || word.is_any(MOVES) => {
                let anchor = self.anchor(kind, first);
                if let Some(Ty::Object(table)) =
                    anchor.filter(|_| kind == ElementKind::DataItem).map(|item| self.type_of(item))
                {
                    block.table = Some(table);
                    self.withs = vec![Ty::Object(table)];
                }
                if has_more {
                    self.list(Kind::Comma, |binder| {
                        let moved = binder.advance();
                        binder.anchor(kind, moved);
                    });
                }
            }
            Section::Elements(_) if word.is_any(&["dataitem", "tableelement"]) => {
                (block.outer_table, block.table) = (block.table, self.object(ObjectKind::Table));
                // Only the innermost data item lends its fields.
                self.withs = vec![block.table.map_or(Ty::Unknown, Ty::Object)];
            }
            Section::Elements(_) if own.object.kind == ObjectKind::Query => {
                let name = if has_more { self.advance() } else { return block };
                let field =
                    self.leniently(AlCode::AL0433, |binder| binder.use_field(block.table?, name, AlCode::AL0345));
                block.ty = field.map_or(Ty::Unknown, |field| self.type_of(field));
            }
            Section::Elements(_) if word.is("part") => block.shown = self.object(ObjectKind::Page),
            Section::Elements(_) if word.is("usercontrol") => block.shown = self.object(ObjectKind::ControlAddIn),
            Section::Elements(kind) if word.is("actionref") => {
                let action = self.advance();
                self.anchor(kind, action);
            }
            Section::Elements(_) if has_more && word.is_any(&["field", "column", "fieldelement", "fieldattribute"]) => {
                block.ty = self.expression().ty;
            }
            _ => {}
        }
        block
    }

    /// An element of the object that is extended, or of this one.
    fn anchor(&mut self, kind: ElementKind, name: Token<'_>) -> Option<Target<'a>> {
        let base = self.own?.base?;
        let text = name.value();
        let is_kind = |kind: ElementKind| move |member: Member<'_>| matches!(member, Member::Element(element) if element.kind == kind);
        if builtins::is_category(&text)
            || (builtins::is_area(&text) && self.members(base, Name::new(&text), is_kind(kind)).is_empty())
        {
            return None;
        }
        let is_column = kind == ElementKind::DataItem
            && self.members(base, Name::new(&text), is_kind(kind)).is_empty()
            && !self.members(base, Name::new(&text), is_kind(ElementKind::Column)).is_empty();
        let missing = match kind {
            ElementKind::Action => AlCode::AL0271,
            ElementKind::View | ElementKind::AnalysisView => AlCode::AL0533,
            ElementKind::DataItem => AlCode::AL0682,
            _ => AlCode::AL0270,
        };
        self.use_element(base, if is_column { ElementKind::Column } else { kind }, name, missing)
    }
}

/// The section that a block without arguments opens, if it opens one.
fn section(word: Token<'_>) -> Option<Section> {
    const SECTIONS: [(&str, Section); 12] = [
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
    SECTIONS.iter().find(|(name, _)| word.is(name)).map(|(_, section)| *section)
}
