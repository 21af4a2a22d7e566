//! A release that nobody has written yet: the source of the version below it, and a list of changes.

mod apply;
mod model;

use std::sync::Arc;

use self::model::declare;
use super::error::StepError;
use crate::al::Folded;
use crate::symbols::{Object, Symbols};
use crate::what_if::{Edit, EditAction, Symbol};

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
        let known: rustc_hash::FxHashMap<_, &Object> =
            previous.objects.iter().map(|object| ((object.kind, Folded(&object.name)), object.as_ref())).collect();
        let added = |object: &Arc<Object>| match known.get(&(object.kind, Folded(&object.name))) {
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
}
