//! What objects contain. A `position` is that of a name in the object's file; a package without source has none.

use std::fmt;
use std::sync::Arc;

use super::{Access, Notice, Properties, Reference, Setting, Type};
use crate::al::{Position, quoted};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Field {
    pub id: u32,
    pub name: String,
    pub data_type: Type,
    pub properties: Properties,
    /// As [`super::Object::uses`], for its type and properties.
    pub uses: Vec<Reference>,
    pub position: Option<Position>,
}

impl Field {
    pub fn new(id: u32, name: String, data_type: Type) -> Self {
        Self { id, name, data_type, properties: Properties::default(), uses: Vec::new(), position: None }
    }

    /// Whether it has a column, which a FlowField or a FlowFilter does not.
    pub fn is_stored(&self) -> bool {
        self.properties.is(Setting::FieldClass, "Normal")
    }
}

/// `field(2; "Zone Code"; Code[10])`.
impl fmt::Display for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "field({}; {}; {})", self.id, quoted(&self.name), self.data_type)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub name: String,
    pub fields: Vec<String>,
    pub properties: Properties,
    pub position: Option<Position>,
}

/// `key(PK; Code, "Line No.")`.
impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields: Vec<_> = self.fields.iter().map(|field| quoted(field)).collect();
        write!(formatter, "key({}; {})", quoted(&self.name), fields.join(", "))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct EnumValue {
    pub ordinal: u32,
    pub name: String,
    pub is_obsolete: bool,
    pub notice: Option<Box<Notice>>,
    pub position: Option<Position>,
}

/// A global variable.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Variable {
    pub name: String,
    pub data_type: Arc<Type>,
    pub is_protected: bool,
    pub is_obsolete: bool,
    pub notice: Option<Box<Notice>>,
    pub position: Option<Position>,
}

/// The parts of a page, a report, a query, an XMLport or an add-in. Each kind has names of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ElementKind {
    Control,
    Action,
    View,
    AnalysisView,
    DataItem,
    Column,
    AddInEvent,
}

impl ElementKind {
    /// What a developer calls it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Control => "control",
            Self::Action => "action",
            Self::View | Self::AnalysisView => "view",
            Self::DataItem => "data item",
            Self::Column => "column",
            Self::AddInEvent => "event",
        }
    }
}

/// What an extension can do with a control or an action.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// It holds others: a group, a repeater or a grid.
    Group,
    /// A page's field, or a query's column that shows its field as it is.
    Field,
    #[default]
    Other,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Element {
    pub kind: ElementKind,
    pub shape: Shape,
    pub name: String,
    /// A part's page, a control's add-in, a data item's table, or the field of a query's column.
    pub target: Option<String>,
    /// Whether it is among a page's FactBoxes. `None` for an extension's, which is wherever its anchor is.
    pub is_fact_box: Option<bool>,
    /// Whether the compiler makes it, for an action with `Promoted = true`.
    pub is_implicit: bool,
    pub is_obsolete: bool,
    pub notice: Option<Box<Notice>>,
    pub position: Option<Position>,
}

impl Element {
    pub(in crate::symbols) fn new(kind: ElementKind, name: String) -> Self {
        let (target, is_fact_box, notice, position) = (None, None, None, None);
        Self {
            kind,
            shape: Shape::Other,
            name,
            target,
            is_fact_box,
            is_implicit: false,
            is_obsolete: false,
            notice,
            position,
        }
    }

    /// Adds what a declaration stands for: itself and, for an action with `Promoted = true`, the reference to it that
    /// the compiler makes, which other apps can name too.
    pub(in crate::symbols) fn add_to(self, list: &mut Vec<Self>, properties: Properties) {
        let is_promoted = properties.is(Setting::Promoted, "true");
        let shape = if self.kind == ElementKind::Column && properties.written(Setting::Method).is_none() {
            Shape::Field
        } else {
            self.shape
        };
        let element = Self { shape, is_obsolete: properties.is_obsolete(), notice: properties.notice, ..self };
        let promoted = is_promoted.then(|| Self {
            name: format!("{}_Promoted", element.name),
            is_implicit: true,
            ..element.clone()
        });
        list.push(element);
        list.extend(promoted);
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Parameter {
    pub name: String,
    /// Shared, since a file has few types and many parameters.
    pub data_type: Arc<Type>,
    pub is_var: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EventKind {
    Business,
    Integration,
    Internal,
}

/// The attribute that makes a procedure an event for other AL code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Event {
    pub kind: EventKind,
    pub includes_sender: bool,
    pub shares_globals: bool,
    pub is_isolated: bool,
}

/// Starts the display name of an external business event that is going away.
pub(crate) const OBSOLETE_MARK: &str = "[OBSOLETE]";

/// What subscribers outside Business Central know an `ExternalBusinessEvent` by.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct ExternalEvent {
    pub name: String,
    pub version: String,
    /// Whether its display name tells them that it is going away.
    pub is_announced_obsolete: bool,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Procedure {
    pub name: String,
    pub access: Access,
    pub parameters: Vec<Parameter>,
    pub returns: Option<Arc<Type>>,
    pub is_obsolete: bool,
    pub notice: Option<Box<Notice>>,
    pub is_on_premises_only: bool,
    pub event: Option<Event>,
    pub external_event: Option<Box<ExternalEvent>>,
    /// Whether it is an interface's method with a default implementation.
    pub has_default: bool,
    pub position: Option<Position>,
}

impl Procedure {
    /// Takes in an attribute as source or a package gives it.
    pub fn apply_attribute(&mut self, name: &str, arguments: &[impl AsRef<str>]) {
        let is = |known: &str| known.eq_ignore_ascii_case(name);
        let argument = |index: usize| arguments.get(index).map(AsRef::as_ref);
        let says = |index, word: &str| argument(index).is_some_and(|value| value.eq_ignore_ascii_case(word));
        let event = |kind, shares_globals, is_isolated| {
            Some(Event { kind, includes_sender: says(0, "true"), shares_globals, is_isolated })
        };
        if is("IntegrationEvent") {
            self.event = event(EventKind::Integration, says(1, "true"), says(2, "true"));
        } else if is("BusinessEvent") {
            self.event = event(EventKind::Business, false, says(1, "true"));
        } else if is("InternalEvent") {
            self.event = event(EventKind::Internal, false, says(1, "true"));
        } else if is("ExternalBusinessEvent") {
            self.external_event = Some(Box::new(ExternalEvent {
                name: argument(0).unwrap_or_default().to_owned(),
                version: argument(4).unwrap_or("1.0").to_owned(),
                is_announced_obsolete: argument(1).is_some_and(|name| name.to_uppercase().starts_with(OBSOLETE_MARK)),
            }));
        } else if is("Obsolete") {
            (self.is_obsolete, self.notice) = (true, Some(Notice::of_attribute(arguments)));
        } else if is("Scope") {
            // `Internal` is the name that `OnPrem` had before runtime 4.0.
            self.is_on_premises_only = says(0, "OnPrem") || says(0, "Internal");
        } else if is("TryFunction") {
            self.returns = Some(Arc::new(Type::plain("Boolean", None)));
        }
    }
}

/// `Post(var Bin: Record "Storage Bin"; Qty: Integer): Boolean`.
impl fmt::Display for Procedure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}(", quoted(&self.name))?;
        for (index, Parameter { name, data_type, is_var }) in self.parameters.iter().enumerate() {
            let (separator, var) = (if index == 0 { "" } else { "; " }, if *is_var { "var " } else { "" });
            write!(formatter, "{separator}{var}{}: {data_type}", quoted(name))?;
        }
        formatter.write_str(")")?;
        self.returns.iter().try_for_each(|returns| write!(formatter, ": {returns}"))
    }
}
