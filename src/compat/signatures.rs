//! Parameters and return values. Callers pass arguments by position; subscribers pick theirs by name.

use super::change::{Change, Site};
use super::comparison::Sides;
use super::procedures::{is_callable, is_subscribable};
use super::rules::Rule::{self, *};
use crate::al::{ObjectKind, is_same_name, quoted};
use crate::symbols::{Parameter, Procedure, Type};

/// Whether the analyzer takes two types for the same. It looks at no length, nor into an array, a list or an option.
pub(super) fn is_same_type<'a>(sides: Sides<'a>, old: &'a Type, new: &'a Type) -> bool {
    old.keyword().eq_ignore_ascii_case(new.keyword())
        && match (old, new) {
            (Type::Named { name: from, .. }, Type::Named { name: to, .. }) => {
                is_same_name(from, to)
                    || ObjectKind::named_by(old.keyword()).is_some_and(|kind| sides.is_same_name(kind, from, to))
            }
            _ => true,
        }
}

/// Whether code that passed an `old` can pass it as a `new`.
pub(super) fn accepts<'a>(sides: Sides<'a>, old: &'a Type, new: &'a Type) -> bool {
    is_same_type(sides, old, new) || (matches!(old.keyword(), "Option" | "Integer") && new.keyword() == "Enum")
}

/// Whether two procedures could not be overloads of each other.
pub(super) fn is_same_overload<'a>(sides: Sides<'a>, old: &'a Procedure, new: &'a Procedure) -> bool {
    let mut pairs = old.parameters.iter().zip(&new.parameters);
    is_same_name(&old.name, &new.name)
        && old.parameters.len() == new.parameters.len()
        && pairs.all(|(old, new)| is_same_throughout(sides, &old.data_type, &new.data_type))
}

/// Whether two overloads agree on what comes back: the result, and which parameters are `var`.
pub(super) fn passes_the_same<'a>(sides: Sides<'a>, old: &'a Procedure, new: &'a Procedure) -> bool {
    let returns_the_same = match (&old.returns, &new.returns) {
        (Some(old), Some(new)) => is_same_type(sides, old, new),
        (old, new) => old == new,
    };
    returns_the_same && old.parameters.iter().zip(&new.parameters).all(|(old, new)| old.is_var == new.is_var)
}

fn is_same_throughout<'a>(sides: Sides<'a>, old: &'a Type, new: &'a Type) -> bool {
    is_same_type(sides, old, new)
        && match (old, new) {
            (Type::Array { of: old, .. }, Type::Array { of: new, .. }) => is_same_throughout(sides, old, new),
            (Type::Collection { of: old, .. }, Type::Collection { of: new, .. }) => {
                old.iter().zip(new).all(|(old, new)| is_same_throughout(sides, old, new))
            }
            _ => true,
        }
}

pub(super) fn compare<'a>(
    sides: Sides<'a>,
    place: Site<'_>,
    was: &'a Procedure,
    is: &'a Procedure,
    changes: &mut Vec<Change>,
) {
    let mut report = |rule: Rule, what: String| {
        changes.push(place.change(rule, format_args!("{what}: {was} becomes {is}")));
    };
    let is_event = is_subscribable(was);
    let pairs: Vec<_> = if !is_callable(was) {
        let namesake = |old: &Parameter| is.parameters.iter().find(|new| is_same_name(&old.name, &new.name));
        was.parameters.iter().map(|old| (old, namesake(old))).collect()
    } else if was.parameters.len() == is.parameters.len() {
        was.parameters.iter().zip(is.parameters.iter().map(Some)).collect()
    } else {
        report(AS0024, "changes its number of parameters".into());
        Vec::new()
    };
    for (old, new) in pairs {
        let mut report = |rule, what: &str| report(rule, format!("{what} parameter {}", quoted(&old.name)));
        if is_event && new.is_none_or(|new| !is_same_name(&old.name, &new.name)) {
            report(AS0025, "loses");
        }
        if let Some(new) = new {
            parameter(sides, is_event, old, new, report);
        }
    }
    match (&was.returns, &is.returns) {
        _ if !is_callable(was) => {}
        (None, Some(_)) => report(AS0102, "gains a return value".into()),
        (Some(_), None) => report(AS0023, "loses its return value".into()),
        (Some(old), Some(new)) if !is_same_type(sides, old, new) => report(AS0023, "returns another type".into()),
        _ => {}
    }
}

fn parameter<'a>(
    sides: Sides<'a>,
    is_event: bool,
    old: &'a Parameter,
    new: &'a Parameter,
    mut report: impl FnMut(Rule, &str),
) {
    match (old.is_var, new.is_var) {
        (false, true) => report(if is_event { AS0077 } else { AS0078 }, "adds var to"),
        (true, false) => report(if is_event { AS0063 } else { AS0078 }, "takes var from"),
        _ => {}
    }
    if !accepts(sides, &old.data_type, &new.data_type) {
        report(AS0026, "changes the type of");
    } else if let Some(from) = old.data_type.length() {
        // Text that only flows in may have more room. Text that flows out too must have just the same.
        let to = new.data_type.length();
        if if is_event || old.is_var { to != Some(from) } else { to.is_some_and(|to| to < from) } {
            report(AS0027, "changes the length of");
        }
    }
}
