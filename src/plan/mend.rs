//! What a hotfix can do about a breaking change. The rules' own advice assumes a free hand with the newer side, and
//! against its next version a hotfix is the older one.

use super::sketch::{Action, Edit, Neighbours, Part, Symbol};
use crate::compat::{Change, MemberKind, Subject};
use crate::model::{App, Version};
use crate::symbols::Symbols;

/// The rule against skipping `Pending` on the way to `Removed`.
const SKIPPED_OBSOLETE_STATE: &str = "AS0115";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Mend {
    /// A change to the release itself, if one can help.
    pub edit: Option<Edit>,
    /// What a release above `against` would have to add, for this one to pass as it is.
    pub forward: Option<Edit>,
    /// The version that it was compared with.
    pub against: Version,
    is_against_next: bool,
}

fn symbol_of(subject: &Subject) -> Symbol {
    let member = subject.member.as_ref().and_then(|(kind, name)| {
        let part = match kind {
            MemberKind::Field => Part::Field,
            MemberKind::Value => Part::Value,
            MemberKind::Procedure | MemberKind::Event => Part::Procedure,
            MemberKind::Control | MemberKind::Action | MemberKind::View => Part::Element,
            MemberKind::Key | MemberKind::Variable | MemberKind::Property | MemberKind::Interface => return None,
        };
        Some((part, name.clone()))
    });
    Symbol { kind: subject.kind, object: subject.object.clone(), member }
}

/// `own` are the release's symbols. `neighbours.next` is set only if `against` is its next version.
pub(super) fn diagnose(change: &Change, against: Version, own: &Symbols, neighbours: &Neighbours) -> Option<Mend> {
    let subject = change.subject.as_ref()?;
    let symbol = symbol_of(subject);
    let is_against_next = neighbours.next.is_some();
    let is_new = neighbours.previous.as_ref().is_none_or(|previous| !symbol.is_in(previous));
    let is_missing_in_next = is_against_next && subject.is_gone && symbol.member.is_some() == subject.member.is_some();
    let action = match (is_missing_in_next, change.finding.schema, is_new) {
        (true, true, false) => None,
        (true, false, true) if symbol.can_be_internal() => Some(Action::Internal),
        (true, false, _) => Some(Action::Obsolete),
        _ if is_against_next && change.finding.code == SKIPPED_OBSOLETE_STATE => Some(Action::Obsolete),
        _ => Some(Action::Restore),
    };
    let declaration = symbol.al_in(own).filter(|_| is_missing_in_next && (is_new || change.finding.schema));
    let edit = |action: Action| Edit { action, symbol: symbol.clone() };
    Some(Mend { edit: action.map(edit), forward: declaration.map(Action::Add).map(edit), against, is_against_next })
}

/// A free version just above `next` that becomes the next version in its place.
pub(super) fn forward_version(app: &App, next: Version) -> Option<Version> {
    let limit = app.above(next).first().map(|higher| higher.version);
    (1..4).filter_map(|part| next.bump(part)).find(|version| limit.is_none_or(|limit| *version < limit))
}

impl Mend {
    /// Whether its edit takes back something that the release set out to do.
    pub fn gives_up(&self) -> bool {
        self.edit.as_ref().is_none_or(|edit| edit.action == Action::Restore)
    }

    /// `None` where the rule's own advice holds.
    pub(super) fn advice(&self, app: &App) -> Option<String> {
        let next = self.against;
        let forward = self.forward.as_ref().and(forward_version(app, next));
        let action = self.edit.as_ref().map(|edit| &edit.action);
        self.is_against_next.then(|| match (action, forward) {
            (Some(Action::Internal), _) => format!("Make it internal in the hotfix, since {next} does not have it."),
            (Some(Action::Obsolete), _) => format!("Mark it obsolete in the hotfix, since {next} has dropped it."),
            (Some(_), Some(forward)) => format!("Ship it in {forward} first, or leave it out of the hotfix."),
            (None, Some(forward)) => format!("{next} has lost this data: put it back in {forward} first."),
            (_, None) => format!("Declare it as {next} does, or ship the change above {next} first."),
        })
    }
}
