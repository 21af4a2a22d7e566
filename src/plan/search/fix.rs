//! What a release can do about a breaking change. The analyzer's own advice is for the newer side, and against its
//! next version a hotfix is the older one.

use crate::compat::{Change, MemberKind, Rule, Subject};
use crate::model::{App, Version};
use crate::plan::releases::PlanContext;
use crate::plan::validation::{Problem, ReleaseDiagnostic, Weight};
use crate::symbols::Symbols;
use crate::what_if::{Edit, EditAction, Part, Symbol};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct BreakingChangeFix {
    /// A change to the release itself, if one can help.
    pub edit: Option<Edit>,
    /// What a release above `next` would have to add, for this one to pass as it is.
    pub forward: Option<Edit>,
    /// The version that it was compared with, if that is a higher one.
    pub next: Option<Version>,
}

pub(super) fn symbol_of(subject: &Subject) -> Symbol {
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

/// The edit that declares what a change is about in `target` as `model` does.
pub(super) fn declaring(change: &Change, model: &Symbols, target: &Symbols) -> Option<Edit> {
    let symbol = symbol_of(change.subject.as_ref()?);
    Some(Edit { action: EditAction::Add(symbol.al_in(model, target)?), symbol })
}

impl BreakingChangeFix {
    /// `None` unless the diagnostic is a breaking change that rejects a planned release.
    pub fn of(context: PlanContext<'_>, diagnostic: &ReleaseDiagnostic) -> Option<Self> {
        let ReleaseDiagnostic { app, version, problem } = diagnostic;
        let Problem::BreakingChange { old, new, change, .. } = problem else { return None };
        let listed = &context.matrix()[*app];
        let is_rejected = problem.weight() == Weight::Error && listed.release(*version)?.is_planned();
        let (subject, symbols) =
            (change.subject.as_ref().filter(|_| is_rejected)?, |version| context.symbols_as_read(*app, version).ok());
        let (symbol, below) = (symbol_of(subject), listed.below(*version).map(|below| below.version));
        let edit = |action: EditAction| Some(Edit { action, symbol: symbol.clone() });
        if new == version {
            // Restoring takes the version just below, which is not the baseline in every country or for every customer.
            let as_baseline =
                (below != Some(*old)).then(|| declaring(change, &*symbols(*old)?, &*symbols(*new)?)).flatten();
            return Some(Self { edit: as_baseline.or_else(|| edit(EditAction::Restore)), forward: None, next: None });
        }
        let is_new = below.and_then(symbols).is_none_or(|previous| !symbol.is_in(&previous));
        let is_missing_in_next = subject.is_gone && symbol.member.is_some() == subject.member.is_some();
        let action = match (is_missing_in_next, change.breaks_schema(), is_new) {
            (true, true, false) => None,
            (true, false, true) if symbol.can_be_internal() => Some(EditAction::Internal),
            (true, false, _) => Some(EditAction::Obsolete),
            _ if change.rule == Rule::AS0115 => Some(EditAction::Obsolete),
            _ => Some(EditAction::Restore),
        };
        let can_ship_first = is_missing_in_next && (is_new || change.breaks_schema());
        let forward = can_ship_first.then(|| declaring(change, &*symbols(*version)?, &*symbols(*new)?)).flatten();
        Some(Self { edit: action.and_then(edit), forward, next: Some(*new) })
    }

    /// Whether its edit takes back something that the release set out to do.
    pub(super) fn gives_up(&self) -> bool {
        self.edit.as_ref().is_none_or(|edit| edit.action == EditAction::Restore)
    }
}

/// A free version just above `next` that becomes the next version in its place.
pub(crate) fn forward_version(app: &App, next: Version) -> Option<Version> {
    let limit = app.above(next).first().map(|higher| higher.version);
    (1..4).filter_map(|part| next.bump(part)).find(|version| limit.is_none_or(|limit| *version < limit))
}
