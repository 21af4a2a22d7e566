//! What the nodes of declarations are made of. Code that the preprocessor switches off has no node.

use std::borrow::Cow;
use std::ops::Range;

use super::{Kind, Node, ObjectKind, is_same_name};

/// The blocks of an extension that say where its elements go, and are none themselves.
pub(crate) const ANCHORS: &[&str] = &["add", "addfirst", "addlast", "addbefore", "addafter", "modify"];
/// These have no braces.
pub(crate) const MOVES: &[&str] = &["movefirst", "movelast", "movebefore", "moveafter"];

/// The properties whose value is an expression.
pub(super) const EXPRESSIONS: &[&str] = &[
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

impl<'t> Node<'t> {
    /// Its first token after any attributes, such as `table`, `field`, `local` or a property's name.
    pub fn head(self) -> Self {
        self.children().find(|child| child.kind() != Kind::Attribute).unwrap_or(self)
    }

    pub fn is_block(self, word: &str) -> bool {
        self.kind() == Kind::Block && self.head().is(word)
    }

    /// Whether it is a procedure, a trigger or a variable, which come after everything else in an object.
    pub fn is_code(self) -> bool {
        matches!(self.kind(), Kind::VarSection | Kind::Variable | Kind::Procedure | Kind::Trigger)
    }

    /// For a property.
    pub fn has_expression(self) -> bool {
        self.head().is_any(EXPRESSIONS)
    }

    pub fn object_kind(self) -> Option<ObjectKind> {
        ObjectKind::from_keyword(self.head().text()).filter(|_| self.kind() == Kind::Object)
    }

    /// Its children before its braces.
    fn heading(self) -> impl Iterator<Item = Self> + Clone {
        self.children().take_while(|child| child.kind() != Kind::OpenBrace)
    }

    /// The names that it declares. Only variables can have several.
    pub fn names(self) -> impl Iterator<Item = Self> {
        self.heading().filter(|child| child.kind().is_name() || child.kind() == Kind::Path)
    }

    /// Its first name without quotes, or nothing.
    pub fn name(self) -> Cow<'t, str> {
        self.names().next().map(Self::dotted).unwrap_or_default()
    }

    pub fn is_named(self, wanted: &str) -> bool {
        self.names().any(|name| is_same_name(&name.dotted(), wanted))
    }

    /// The number of an object, a field or an enum value.
    pub fn id(self) -> Option<Self> {
        self.heading().find(|child| child.kind() == Kind::Number)
    }

    /// The bytes between its braces.
    pub fn inside(self) -> Option<Range<usize>> {
        Some(self.child(Kind::OpenBrace)?.span().end..self.child(Kind::CloseBrace)?.span().start)
    }

    /// Those of a property's value, of a clause, of a block's last argument, or of what an object extends.
    pub fn items(self) -> impl Iterator<Item = Self> + Clone {
        self.heading().filter(|child| child.kind() == Kind::Item)
    }

    /// What its first item starts with, which is all of a simple value.
    pub fn first_value(self) -> Option<Self> {
        self.items().next()?.children().next()
    }

    /// Its last token that is no punctuation, which is all that matters of `EventCategory::Sales`.
    pub fn last_word(self) -> Self {
        let mut node = self;
        while let Some(last) = node.parts().last() {
            node = last;
        }
        node
    }

    /// The names of a path, or a plain name itself.
    pub fn segments(self) -> impl Iterator<Item = Self> {
        self.parts().chain(self.kind().is_token().then_some(self))
    }

    /// A path or a plain name, without quotes.
    pub fn dotted(self) -> Cow<'t, str> {
        match self.kind() {
            Kind::Path => self.segments().map(Self::value).collect::<Vec<_>>().join(".").into(),
            _ => self.value(),
        }
    }

    /// What a path has before its last name.
    pub fn qualifier(self) -> Option<String> {
        let names: Vec<Cow<'_, str>> = self.parts().map(Self::value).collect();
        names.split_last().map(|(_, namespace)| namespace.join("."))
    }

    pub fn attribute(self, name: &str) -> Option<Self> {
        self.children_of(Kind::Attribute).find(|attribute| attribute.is_named(name))
    }

    /// Those of an attribute.
    pub fn arguments(self) -> impl Iterator<Item = Self> {
        self.child(Kind::Arguments).into_iter().flat_map(Self::parts)
    }

    pub fn declarations(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| child.kind().is_declaration())
    }

    pub fn property(self, name: &str) -> Option<Self> {
        self.children_of(Kind::Property).find(|property| property.is_named(name))
    }

    /// What is inside its sections of one kind, such as `fields`.
    pub fn in_section(self, word: &'t str) -> impl Iterator<Item = Self> {
        self.declarations().filter(move |section| section.is_block(word)).flat_map(Self::declarations)
    }

    pub fn fields(self) -> impl Iterator<Item = Self> {
        self.in_section("fields").filter(|field| field.is_block("field"))
    }

    /// The declarations below it that stand around an offset, the outermost first.
    pub fn around(self, offset: usize) -> Vec<Self> {
        let inner = |node: &Self| {
            node.declarations().find(|child| child.span().end > offset).filter(|child| child.span().start <= offset)
        };
        std::iter::successors(inner(&self), inner).collect()
    }

    /// The ways from here down to each declaration that `is_wanted` takes, without this one.
    pub fn paths_to(self, is_wanted: &dyn Fn(Self) -> bool) -> Vec<Vec<Self>> {
        let through = |child: Self| -> Vec<Vec<Self>> {
            match is_wanted(child) {
                true => vec![vec![child]],
                false => child.paths_to(is_wanted).into_iter().map(|rest| [vec![child], rest].concat()).collect(),
            }
        };
        self.declarations().flat_map(through).collect()
    }
}
