//! What a user can choose from while sketching a release or a move.

use std::sync::Arc;

use super::Planner;
use crate::al::ObjectKind;
use crate::model::AppKey;
use crate::plan::search::BreakingChangeFix;
use crate::plan::steps::moves::{self, Candidate};
use crate::plan::steps::neighbours;
use crate::present;
use crate::symbols::Symbols;
use crate::what_if::{EditAction, Submission, Symbol};

#[derive(Default)]
pub(crate) struct SketchAids {
    /// The sketch so far, or a move's source.
    pub symbols: Option<Arc<Symbols>>,
    /// What the next version has and the sketch lacks.
    pub backportable: Vec<Symbol>,
    /// What the sketch has and the next version has dropped.
    pub to_mark_obsolete: Vec<Symbol>,
    /// The next and the latest version, whose ids a sketch must leave free.
    pub higher: Vec<Arc<Symbols>>,
}

/// A table, or one of its fields.
pub(crate) struct Movable {
    pub kind: ObjectKind,
    pub table: String,
    pub field: Option<String>,
    /// Why it cannot move, as the rest of a sentence about it.
    pub refusal: Option<String>,
}

/// Each table is followed by its fields.
pub(crate) fn movable(symbols: &Symbols) -> impl Iterator<Item = Movable> {
    moves::candidates(symbols).into_iter().map(|Candidate { kind, table, field, refusal }| Movable {
        kind,
        table,
        field,
        refusal: refusal.as_ref().map(present::refusal),
    })
}

impl Planner {
    pub(crate) fn latest_symbols(&self, app: AppKey) -> Option<Arc<Symbols>> {
        self.plan.context().symbols(app, self.matrix()[app].latest()?.version).ok()
    }

    /// For a submission that comes next. `after` has it as its last step, if it applies.
    pub(crate) fn sketch_aids(&self, after: Option<&Self>, app: AppKey, submission: &Submission) -> SketchAids {
        let (mut around, after) = (neighbours(self.plan.context(), app, submission), after.map(Self::plan));
        around.previous =
            after.and_then(|after| after.context().symbols(app, submission.version).ok()).or(around.previous);
        let latest = around.next.as_ref().and_then(|_| self.latest_symbols(app));
        let fixes = after.into_iter().flat_map(|after| {
            let applied = after.steps().last().into_iter().flat_map(|step| &step.applied);
            let diagnostics = applied.flat_map(|applied| &applied.diagnostics);
            diagnostics.filter_map(|diagnostic| BreakingChangeFix::of(after.context(), diagnostic)?.edit)
        });
        let mut to_mark_obsolete: Vec<Symbol> =
            fixes.filter(|edit| edit.action == EditAction::Obsolete).map(|edit| edit.symbol).collect();
        to_mark_obsolete.dedup();
        SketchAids {
            backportable: around.backportable(),
            to_mark_obsolete,
            higher: latest.into_iter().chain(around.next).collect(),
            symbols: around.previous,
        }
    }
}
