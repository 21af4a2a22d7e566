//! A release with no code yet: the symbols of the version below it, and a list of changes.

use std::fmt;
use std::sync::Arc;

use super::error::{EditFault, StepError};
use crate::model::Source;
use crate::symbols::{self, Access, Object, ObjectKind, Obsolete, ReadOptions, Symbols, al_text, is_same_name, quoted};

/// An object, or one of its members.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbol {
    pub kind: ObjectKind,
    pub object: String,
    pub member: Option<(Part, String)>,
}

/// The kinds of member that a sketch can change. A procedure stands for all its overloads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Field,
    Value,
    Procedure,
    /// A page's control, action or view.
    Element,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Edit {
    pub action: EditAction,
    pub symbol: Symbol,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum EditAction {
    /// Declares it with this AL, instead of anything of its name.
    Add(String),
    /// Declares it as the next version does.
    Backport,
    /// Puts it back as the previous version has it, or lacks it.
    Restore,
    Remove,
    Obsolete,
    Internal,
}

impl Part {
    pub const ALL: [Self; 4] = [Self::Field, Self::Value, Self::Procedure, Self::Element];

    pub fn word(self) -> &'static str {
        match self {
            Self::Field => "field",
            Self::Value => "value",
            Self::Procedure => "procedure",
            Self::Element => "element",
        }
    }

    fn names_in(self, object: &Object) -> Vec<&str> {
        let mut names: Vec<&str> = match self {
            Self::Field => object.fields.iter().map(|field| field.name.as_str()).collect(),
            Self::Value => object.values.iter().map(|value| value.name.as_str()).collect(),
            Self::Procedure => object.procedures.iter().map(|procedure| procedure.name.as_str()).collect(),
            Self::Element => object.elements.iter().map(|element| element.name.as_str()).collect(),
        };
        names.dedup();
        names
    }

    /// Makes the members of this name in `object` those of `model`, which may have none.
    fn copy(self, name: &str, object: &mut Object, model: &Object) {
        fn replace<T: Clone>(own: &mut Vec<T>, model: &[T], is_named: impl Fn(&T) -> bool) {
            own.retain(|member| !is_named(member));
            own.extend(model.iter().filter(|member| is_named(member)).cloned());
        }
        match self {
            Self::Field => replace(&mut object.fields, &model.fields, |field| is_same_name(&field.name, name)),
            Self::Value => replace(&mut object.values, &model.values, |value| is_same_name(&value.name, name)),
            Self::Procedure => {
                replace(&mut object.procedures, &model.procedures, |each| is_same_name(&each.name, name))
            }
            Self::Element => replace(&mut object.elements, &model.elements, |each| is_same_name(&each.name, name)),
        }
    }
}

impl EditAction {
    /// One of each, `Add` with no AL yet.
    pub fn all() -> [Self; 6] {
        [Self::Add(String::new()), Self::Backport, Self::Restore, Self::Remove, Self::Obsolete, Self::Internal]
    }

    pub fn word(&self) -> &'static str {
        match self {
            Self::Add(_) => "add",
            Self::Backport => "backport",
            Self::Restore => "restore",
            Self::Remove => "remove",
            Self::Obsolete => "obsolete",
            Self::Internal => "internal",
        }
    }
}

impl Symbol {
    pub fn of(object: &Object) -> Self {
        Self { kind: object.kind, object: object.name.clone(), member: None }
    }

    /// An object's members.
    pub fn members_of(object: &Object) -> impl Iterator<Item = Self> {
        Part::ALL.into_iter().flat_map(move |part| {
            part.names_in(object)
                .into_iter()
                .map(move |name| Self { member: Some((part, name.to_owned())), ..Self::of(object) })
        })
    }

    pub fn is_in(&self, symbols: &Symbols) -> bool {
        symbols.find(self.kind, &self.object).is_some_and(|object| self.is_part_of(object))
    }

    pub fn can_be_internal(&self) -> bool {
        use ObjectKind::{Codeunit, Enum, Interface, PermissionSet, Query, Table};
        match &self.member {
            Some((part, _)) => matches!(part, Part::Field | Part::Procedure) && self.kind != Interface,
            None => matches!(self.kind, Table | Codeunit | Query | Enum | Interface | PermissionSet),
        }
    }

    fn is_part_of(&self, object: &Object) -> bool {
        self.member.as_ref().is_none_or(|(part, name)| part.names_in(object).iter().any(|own| is_same_name(own, name)))
    }

    /// The AL that declares it, where a declaration says all that matters.
    pub fn al_in(&self, symbols: &Symbols) -> Option<String> {
        let object = symbols.find(self.kind, &self.object)?;
        let Some((part, name)) = &self.member else { return Some(al_text::object(object, Vec::new())) };
        let mut only = Object::default();
        part.copy(name, &mut only, object);
        let procedures = only.procedures.iter().map(|procedure| al_text::procedure(procedure, self.kind));
        let lines: Vec<String> = only
            .fields
            .iter()
            .map(al_text::field)
            .chain(only.values.iter().map(al_text::value))
            .chain(procedures)
            .collect();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

/// `field Bin."Zone Code"`.
impl fmt::Display for Symbol {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.member {
            Some((part, name)) => write!(formatter, "{} {}.{}", part.word(), quoted(&self.object), quoted(name)),
            None => write!(formatter, "{} {}", self.kind, quoted(&self.object)),
        }
    }
}

/// The versions on either side of a sketch, where their symbols are known.
#[derive(Debug, Clone, Default)]
pub(crate) struct Neighbours {
    pub previous: Option<Arc<Symbols>>,
    pub next: Option<Arc<Symbols>>,
}

impl Neighbours {
    /// What the next version has and the previous one lacks. A hotfix may declare any of it the same way.
    pub fn backportable(&self) -> Vec<Symbol> {
        let (Some(previous), Some(next)) = (&self.previous, &self.next) else { return Vec::new() };
        let known: rustc_hash::FxHashMap<_, &Object> = previous
            .objects
            .iter()
            .map(|object| ((object.kind, symbols::Folded(&object.name)), object.as_ref()))
            .collect();
        let added = |object: &Arc<Object>| match known.get(&(object.kind, symbols::Folded(&object.name))) {
            Some(old) => Symbol::members_of(object).filter(|member| !member.is_part_of(old)).collect(),
            None => vec![Symbol::of(object)],
        };
        next.objects.iter().flat_map(added).collect()
    }
}

impl Edit {
    pub fn al(&self) -> Option<&str> {
        if let EditAction::Add(al) = &self.action { Some(al) } else { None }
    }

    /// The edit that some AL makes: a new object or, inside `owner`, a new member.
    pub fn adding(al: &str, owner: Option<&Object>) -> Result<Self, StepError> {
        let declared = declare(al, owner)?;
        let symbol = match owner {
            Some(_) => Symbol::members_of(&declared).next(),
            None => Some(Symbol::of(&declared)),
        };
        let symbol = symbol.ok_or_else(|| StepError::DeclaresNoMember(al.to_owned()))?;
        Ok(Self { action: EditAction::Add(al.to_owned()), symbol })
    }

    pub(super) fn apply(&self, symbols: &mut Symbols, neighbours: &Neighbours) -> Result<(), StepError> {
        let Symbol { kind, object: name, member } = &self.symbol;
        let fail = |fault: EditFault| StepError::CannotEdit(Box::new(self.clone()), fault);
        let missing = || fail(EditFault::NotInBase);
        let from = |side: &Option<Arc<Symbols>>, absent: EditFault| match side {
            Some(symbols) => Ok(symbols.find(*kind, name).cloned()),
            None => Err(fail(absent)),
        };
        let model = match &self.action {
            EditAction::Add(al) => {
                let owner =
                    member.as_ref().map(|_| symbols.find(*kind, name).ok_or_else(|| fail(EditFault::NoSuchObject)));
                let declared = declare(al, owner.transpose()?)?;
                let is_it = declared.answers_to(*kind, name) && self.symbol.is_part_of(&declared);
                Some(is_it.then_some(declared).ok_or_else(|| fail(EditFault::DeclaresSomethingElse))?)
            }
            EditAction::Backport => {
                let model =
                    from(&neighbours.next, EditFault::NoNextVersion)?.filter(|model| self.symbol.is_part_of(model));
                Some(model.ok_or_else(|| fail(EditFault::NotInNextVersion))?)
            }
            EditAction::Restore => from(&neighbours.previous, EditFault::NoPreviousVersion)?,
            _ if !self.symbol.is_in(symbols) => return Err(missing()),
            EditAction::Remove => None,
            EditAction::Internal if !self.symbol.can_be_internal() => return Err(fail(EditFault::CannotBeInternal)),
            EditAction::Obsolete | EditAction::Internal => {
                restrict(symbols.find_mut(*kind, name).ok_or_else(missing)?, member.as_ref(), &self.action);
                return Ok(());
            }
        };
        match member {
            Some((part, member)) => {
                part.copy(member, symbols.find_mut(*kind, name).ok_or_else(missing)?, &model.unwrap_or_default())
            }
            None => {
                symbols.objects.retain(|object| !object.answers_to(*kind, name));
                symbols.objects.extend(model.map(Arc::new));
            }
        }
        check_ids(symbols, &self.symbol).map_err(fail)
    }
}

/// Marks an object or member obsolete or internal.
fn restrict(object: &mut Object, member: Option<&(Part, String)>, action: &EditAction) {
    let is_obsoleting = *action == EditAction::Obsolete;
    let mark = |properties: &mut symbols::Properties| match properties.obsolete {
        _ if !is_obsoleting => properties.access = Access::Internal,
        Obsolete::No => properties.obsolete = Obsolete::Pending,
        _ => {}
    };
    let Some((part, name)) = member else { return mark(&mut object.properties) };
    let is_it = |own: &str| is_same_name(own, name);
    match part {
        Part::Field => {
            object.fields.iter_mut().filter(|field| is_it(&field.name)).for_each(|field| mark(&mut field.properties))
        }
        Part::Procedure => {
            for procedure in object.procedures.iter_mut().filter(|procedure| is_it(&procedure.name)) {
                procedure.is_obsolete |= is_obsoleting;
                procedure.access =
                    if is_obsoleting { procedure.access } else { procedure.access.min(Access::Internal) };
            }
        }
        Part::Value => {
            object.values.iter_mut().filter(|value| is_it(&value.name)).for_each(|value| value.is_obsolete = true)
        }
        Part::Element => {
            object.elements.iter_mut().filter(|each| is_it(&each.name)).for_each(|each| each.is_obsolete = true)
        }
    }
}

/// A sketch is never compiled, so the clash that a compiler would refuse first is caught here.
fn check_ids(symbols: &Symbols, symbol: &Symbol) -> Result<(), EditFault> {
    let Some(object) = symbols.find(symbol.kind, &symbol.object) else { return Ok(()) };
    let ids = object.fields.iter().map(|field| (field.id, &field.name));
    let mut ids: Vec<(u32, &String)> =
        ids.chain(object.values.iter().map(|value| (value.ordinal, &value.name))).collect();
    ids.sort();
    if let Some([(id, first), (_, second)]) = ids.array_windows().find(|[left, right]| left.0 == right.0) {
        return Err(EditFault::MemberIdTaken { id: *id, names: [first, second].map(|name| name.to_string()) });
    }
    match symbols
        .of_kind(object.kind)
        .find(|other| other.id.is_some() && other.id == object.id && other.name != object.name)
    {
        Some(other) => Err(EditFault::ObjectIdTaken(other.to_string())),
        None => Ok(()),
    }
}

/// Parses an object or, given its owner, members wrapped in a copy of the owner's heading.
fn declare(al: &str, owner: Option<&Object>) -> Result<Object, StepError> {
    let is_field = al.trim_start().get(..5).is_some_and(|word| word.eq_ignore_ascii_case("field"));
    let inner = if is_field { al_text::block("fields", &[al.to_owned()]) } else { al.to_owned() };
    let text = owner.map_or_else(|| al.to_owned(), |owner| al_text::block(al_text::heading(owner), &[inner]));
    let source = Source::Inline { al: text.into(), file: "".into(), line: 1 };
    let fail = |cause: &str| StepError::NotADeclaration { al: al.to_owned(), cause: cause.to_owned() };
    let read = symbols::read(&source, &ReadOptions { references: true, keeps_code: true, ..ReadOptions::default() });
    let Symbols { objects, unread, .. } = read.map_err(|error| fail(&error.cause))?;
    match (&objects[..], unread.first()) {
        (_, Some(error)) => Err(fail(&error.cause)),
        ([object], None) => Ok(without_lines(Object::clone(object))),
        _ => Err(StepError::NotOneObject(al.to_owned())),
    }
}

/// Drops the line numbers of a sketch's AL, which a finding would show as lines of the object's file.
fn without_lines(mut object: Object) -> Object {
    object.line = None;
    object.fields.iter_mut().for_each(|field| field.line = None);
    object.values.iter_mut().for_each(|value| value.line = None);
    object.procedures.iter_mut().for_each(|procedure| procedure.line = None);
    object
}
