//! The breaking-change rules: old symbols and new symbols in, AppSourceCop's findings out.
//!
//! A few principles stand behind all of them:
//!
//! - What holds data is guarded for good, whatever its access or obsolete state.
//! - Anything else is guarded only if other apps can name it, and may be deleted once it is itself obsolete.
//! - Until it is deleted, an obsolete symbol may change no more than a live one; but a live one may take its place.
//! - A symbol is known by its id if it has one, and else by its name.
//! - A member may move between an object and the app's extensions of it.

mod change;
mod comparison;
mod fields;
mod index;
mod interfaces;
mod members;
mod moves;
mod objects;
mod procedures;
mod rules;
mod signatures;
mod tables;

use rayon::prelude::*;

pub(crate) use change::{Change, MemberKind, Subject};
use comparison::Sides;
use index::Index;
pub(crate) use rules::Rule;

use crate::model::{Manifest, Runtime};
use crate::symbols::Symbols;

/// The first runtime in which an app may change its name or publisher.
const RENAMING_RUNTIME: Runtime = Runtime { major: 8, minor: 0 };

/// What breaks on the way from `old` to `new`, in the order of their objects. `with` are the apps that `new` sees.
pub(crate) fn compare(old: &Symbols, new: &Symbols, with: &[&Symbols]) -> Vec<Change> {
    on_sides(old, new, with, |sides| {
        let mut changes: Vec<_> = identity(&old.manifest, &new.manifest).collect();
        changes.par_extend(old.objects.par_iter().flat_map_iter(|object| objects::compare(sides, object)));
        changes
    })
}

/// Checks what `new` takes over, and `old` did not, against the apps among `with` that it comes from.
pub(crate) fn check_new_takeovers(old: &Symbols, new: &Symbols, with: &[&Symbols]) -> Vec<Change> {
    on_sides(old, new, with, moves::new_takeovers)
}

/// Whether both ends agree on everything that moves from `source` to `destination`.
pub(crate) fn check_takeover(destination: &Symbols, source: &Symbols) -> Vec<Change> {
    on_sides(source, destination, &[], moves::both_ends)
}

fn on_sides(
    old: &Symbols,
    new: &Symbols,
    with: &[&Symbols],
    rules: impl FnOnce(Sides<'_>) -> Vec<Change>,
) -> Vec<Change> {
    let (old, new) = rayon::join(|| Index::new(old), || Index::new(new));
    let with: Vec<_> = with.iter().map(|symbols| Index::new(symbols)).collect();
    let mut changes = rules(Sides { old: &old, new: &new, with: &with });
    // What seems gone may be in a file that could not be read.
    let may_be_unread = |Subject { kind, object, member, .. }: &Subject| {
        let word = member.as_ref().filter(|_| new.symbols.find(*kind, object).is_some()).map(|(_, name)| name.as_str());
        new.symbols
            .may_have_unread_since(word.unwrap_or(kind.base().unwrap_or(*kind).keyword()), &old.symbols.unread_contents)
    };
    changes.retain(|change| {
        new.symbols.unread.is_empty() || !change.is_gone() || !change.subject.as_ref().is_some_and(may_be_unread)
    });
    // What a file with a mistake declares may be only a part of what it is meant to.
    let broken =
        || [old.symbols, new.symbols].into_iter().filter(|side| !side.is_package).flat_map(|side| &side.broken);
    changes.retain(|change| broken().all(|file| !file.name.is_same_file(&change.finding.location)));
    for change in &mut changes {
        let side = if change.is_gone() { old.symbols } else { new.symbols };
        change.finding.move_to(side.place(change.finding.location.clone()));
    }
    changes
}

fn identity(old: &Manifest, new: &Manifest) -> impl Iterator<Item = Change> {
    let is_fixed = new.runtime.is_some_and(|runtime| runtime < RENAMING_RUNTIME);
    let change = |rule: Rule, what: &str, old: &Option<String>, new: &Option<String>| {
        let (old, new) = old.as_ref().zip(new.as_ref()).filter(|(old, new)| is_fixed && old != new)?;
        let finding = rule.explanation().finding(format!("the app's {what} changes from {old} to {new}"));
        Some(Change { rule, finding, subject: None })
    };
    let name = change(Rule::AS0096, "name", &old.name, &new.name);
    name.into_iter().chain(change(Rule::AS0097, "publisher", &old.publisher, &new.publisher))
}

#[cfg(test)]
mod tests;
