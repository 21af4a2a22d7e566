//! Words for a step as the user asks for it, and for why one cannot be simulated.

use std::fmt;

use crate::al::quoted;
use crate::model::text::{capitalized, count, list, some_of, suggestion, word_for};
use crate::model::{Cadence, StagedFor};
use crate::plan::steps::{EditFault, StepError};
use crate::what_if::{
    Act, CustomerChange, Edit, EditAction, Incompatible, Install, Move, MoveItem, Rename, Step, Submission,
};

/// Its title.
impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Release(Submission { app, version, application, force_sync, .. }) => {
                let mode = if *force_sync { " with force sync" } else { "" };
                write!(formatter, "{app} {version} on BC {}{mode}", application.release())
            }
            Self::Move(Move { from, into, items, .. }) => {
                write!(formatter, "Move {} from {from} to {into}", list(items))
            }
            Self::Customers(CustomerChange { customers, act, .. }) => {
                write!(formatter, "{}: {act}", some_of(customers, 2))
            }
            Self::Incompatible(mark) => formatter.write_str(&capitalized(&mark.to_string())),
            Self::Rename(Rename { app, name, publisher, .. }) => {
                let name = name.as_ref().map(|name| format!(" to {name}")).unwrap_or_default();
                let publisher = publisher.as_ref().map(|own| format!(" under the publisher {own}")).unwrap_or_default();
                write!(formatter, "{} {app}{name}{publisher}", if name.is_empty() { "Put" } else { "Rename" })
            }
            Self::ToAppSource(request) => write!(formatter, "Take {} to AppSource", request.app),
        }
    }
}

/// As an order.
impl fmt::Display for Act {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Install(Install { app, version, stage_for, force_sync, once_on }) => {
                let (verb, update) = match stage_for {
                    None => ("install", ""),
                    Some(StagedFor::NextMinor) => ("stage", " for the next update"),
                    Some(StagedFor::NextMajor) => ("stage", " for the next major update"),
                };
                write!(
                    formatter,
                    "{verb} {app} {version}{update}{}",
                    if *force_sync { " with force sync" } else { "" }
                )?;
                once_on.iter().try_for_each(|bc| write!(formatter, ", once on BC {bc}"))
            }
            Self::Cadence(cadence) => {
                write!(formatter, "update apps with every {}", word_for(Cadence::WORDS, *cadence))
            }
            Self::NextUpdate(bc) => write!(formatter, "update straight to BC {bc}"),
        }
    }
}

impl fmt::Display for Incompatible {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "mark {} {} incompatible from BC {}", self.app, self.versions, self.from)
    }
}

impl fmt::Display for MoveItem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.fields.is_empty() {
            return formatter.write_str(&self.table);
        }
        formatter.write_str(&list(self.fields.iter().map(|field| format!("{}.{field}", self.table))))
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let symbol = &self.symbol;
        match self.action {
            EditAction::Obsolete => write!(formatter, "mark {symbol} obsolete"),
            EditAction::Internal => write!(formatter, "make {symbol} internal"),
            EditAction::Restore => write!(formatter, "undo the change to {symbol}"),
            _ => write!(formatter, "{} {symbol}", self.action.word()),
        }
    }
}

impl std::error::Error for StepError {}

impl fmt::Display for StepError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unknown = |what: &str, typed: &str, known: &[String]| {
            format!("unknown {what} `{typed}`: {}", suggestion(typed, known.iter().map(String::as_str)))
        };
        formatter.write_str(&match self {
            Self::UnknownApp { typed, known } => unknown("app", typed, known),
            Self::AmbiguousApp { typed, names } => {
                format!("`{typed}` is in the names of {}: type more of it", some_of(names, 8))
            }
            Self::UnknownTable { typed, known } => unknown("table", typed, known),
            Self::UnknownField { typed, known } => unknown("field", typed, known),
            Self::UnknownVersion { app, typed, known } => {
                format!("{app} has no version {typed}, only {}", some_of(known, 8))
            }
            Self::UnknownCustomer { typed, known } => unknown("customer", typed, known),
            Self::NoCustomers => "no environment is chosen, or none matches the filter".to_owned(),
            Self::NoReleaseIn(range) => format!("no release that runs before then is in `{range}`"),
            Self::CannotPick(cause) => format!("its commits cannot be picked: {cause}"),
            Self::CannotStage(app) => {
                format!("only a PTE or an embed app can be staged, and {app} is neither: install it instead")
            }
            Self::CannotUpdateTo { environment, runs, next } => {
                format!("{environment} runs BC {runs}, so its next update cannot go to {next}")
            }
            Self::IncompatibleFromFloor(floor) => {
                format!("it runs from BC {floor}, so choose a later release than that")
            }
            Self::SameIdentity(app) => format!("give {app} another name or another publisher"),
            Self::NoPte(app) => format!("{app} is a global app already"),
            Self::AppExists(app) => format!("there is an app called {app} already: choose another name"),
            Self::NoIdRange => {
                "give the first and last object id of your AppSource range, or the prepared source".to_owned()
            }
            Self::IdRangeTooSmall(needed) => format!("the range is too small: the app needs {}", count(*needed, "id")),
            Self::NoPublicRelease(app) => format!("{app} has no public release to build on"),
            Self::NoVersionLeft(app) => format!("{app} has no higher version left"),
            Self::MoveOntoItself(app) => format!("{app} is both the source and the destination"),
            Self::NothingChosen => "choose a table or field to move".to_owned(),
            Self::NoFields => "there is no field in it to move".to_owned(),
            Self::PendingAfterMove { pending, floor } => {
                format!("the pending-move release's BC {pending} is after the move's BC {floor}")
            }
            Self::CannotForceSync(app) => {
                format!("{app} is a global app, and only a PTE or DEV extension can be force-synced")
            }
            Self::CannotEdit(edit, fault) => format!("cannot {edit}: {}", edit_fault(fault)),
            Self::NotADeclaration { al, cause } => format!("`{al}` is not a declaration: {cause}"),
            Self::NotOneObject(al) => format!("`{al}` is not a declaration: write one object"),
            Self::DeclaresNoMember(al) => format!("`{al}` declares no field, value or procedure"),
        })
    }
}

fn edit_fault(fault: &EditFault) -> String {
    match fault {
        EditFault::NotInBase => "the version that the sketch builds on does not have it".to_owned(),
        EditFault::NoSuchObject => "there is no such object".to_owned(),
        EditFault::NoPreviousVersion => "there is no previous version with symbols".to_owned(),
        EditFault::NoNextVersion => "there is no next version with symbols".to_owned(),
        EditFault::NotInNextVersion => "the next version does not have it".to_owned(),
        EditFault::DeclaresSomethingElse => "its AL declares something else".to_owned(),
        EditFault::CannotBeInternal => "AL has no such setting for it".to_owned(),
        EditFault::MemberIdTaken { id, names: [first, second] } => {
            format!("{} and {} would both have the id {id}", quoted(first), quoted(second))
        }
        EditFault::ObjectIdTaken(other) => format!("{other} has the same id"),
    }
}
