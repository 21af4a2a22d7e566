//! What happens in an environment when a table or field changes owner, whether the move is planned or published.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::block::{BlockCause, Blocker};
use super::note::Note;
use super::path::Stop;
use crate::compat::{self, Change};
use crate::model::{AppKey, BcRelease, Installed, Needed, Scope, Version, microsoft};
use crate::plan::releases::{MovedSymbol, PlanContext, PlannedMove, Use, sees};
use crate::symbols::Symbols;

type AppVersion = (AppKey, Version);

/// Keeps each answer, since many environments have the same versions.
pub(super) struct Handovers<'a> {
    context: PlanContext<'a>,
    uses: FxHashMap<(AppVersion, &'a MovedSymbol), Use>,
    /// Whether a destination has taken a symbol over, or a source still keeps it.
    owns: FxHashMap<(AppVersion, &'a MovedSymbol), Option<bool>>,
    /// By the source and the destination.
    losses: FxHashMap<[AppVersion; 2], Arc<[Change]>>,
}

impl<'a> Handovers<'a> {
    pub fn new(context: PlanContext<'a>) -> Self {
        Self { context, uses: FxHashMap::default(), owns: FxHashMap::default(), losses: FxHashMap::default() }
    }

    fn other_end(&self, moved: &MovedSymbol, installed: &Installed) -> Option<AppVersion> {
        let app = self.context.matrix().with_id_or_stand_in(moved.other_end)?;
        Some((app, installed.get(app)?))
    }

    /// `source` gives a symbol up in an update that leaves these apps installed.
    pub fn give_up(
        &mut self,
        source: AppVersion,
        moved: &'a MovedSymbol,
        installed: &Installed,
        blockers: &mut Vec<Blocker>,
        notes: &mut Vec<Note>,
    ) {
        let (context, matrix) = (self.context, self.context.matrix());
        let destination = self.other_end(moved, installed);
        blockers.extend(destination.and_then(|destination| self.loss(source, destination)));
        let release_of = |app: AppKey| matrix[app].release(installed.get(app)?);
        for (app, version) in installed.iter().filter(|other| *other != source && Some(*other) != destination) {
            let can_see = |id| release_of(app).map(|release| sees(matrix, release, id, release_of));
            if can_see(matrix[source.0].id_or_stand_in()) == Some(false) || can_see(moved.other_end) == Some(true) {
                continue;
            }
            let look = || match context.symbols_as_read(app, version) {
                // Compiling it finds each use of a field, if the source's symbols show the stub.
                Ok(own)
                    if moved.field.is_some()
                        && own.has_bodies
                        && own.unread.is_empty()
                        && context.has_all_symbols(source.0, source.1) =>
                {
                    Use::None
                }
                Ok(own) => moved.use_in(&own),
                Err(_) => Use::Unknown,
            };
            match self.uses.entry(((app, version), moved)).or_insert_with(look) {
                Use::None => {}
                Use::Unknown => notes.push(Note::UnknownUse { app, source: source.0, moved: moved.clone() }),
                Use::By(_) => {
                    blockers.push(Blocker {
                        app,
                        cause: BlockCause::MovedTable { moved: moved.clone(), source: source.0 },
                    });
                }
            }
        }
    }

    /// `destination` takes a symbol over in an update that leaves these apps installed.
    pub fn take_over(
        &mut self,
        destination: AppVersion,
        moved: &'a MovedSymbol,
        installed: &Installed,
        blockers: &mut Vec<Blocker>,
        notes: &mut Vec<Note>,
    ) {
        let Some(source) = self.other_end(moved, installed) else { return };
        blockers.extend(self.loss(source, destination));
        let by_plan = |planned: &PlannedMove| (planned.give_up.0 == source.0).then_some(source.1 < planned.give_up.1);
        if self.owns(source, moved, MovedSymbol::is_kept_by, by_plan) == Some(true) {
            let (context, matrix) = (self.context, self.context.matrix());
            let release_of = |app: AppKey| matrix[app].release(installed.get(app)?);
            let id = matrix[destination.0].id_or_stand_in();
            let sees_it = release_of(source.0).is_some_and(|release| sees(matrix, release, id, release_of));
            // With the symbols of both, compiling the source finds the clash and its line.
            if sees_it
                && [source, destination].iter().any(|(app, version)| context.symbols_as_read(*app, *version).is_err())
            {
                let cause = BlockCause::DeclaredTwice { moved: moved.clone(), destination: destination.0 };
                blockers.push(Blocker { app: source.0, cause });
            }
            notes.push(Note::TakenTooSoon { source: source.0, destination: destination.0 });
        }
    }

    /// A note for what `source` gives up at the first of `stops`, wherever no destination is there to take it.
    pub fn gaps(&mut self, source: AppVersion, given_up: &'a [MovedSymbol], stops: &[Stop]) -> Vec<Note> {
        let Some(first) = stops.first() else { return Vec::new() };
        let mut gaps: BTreeMap<(uuid::Uuid, Option<BcRelease>), Vec<MovedSymbol>> = BTreeMap::new();
        for moved in given_up {
            // A destination without symbols is not held to be missing: the path is unchecked already.
            let taken = stops.iter().position(|stop| {
                let Some(destination) = self.other_end(moved, &stop.apps) else {
                    return self.is_implied(source, moved);
                };
                let by_plan = |planned: &PlannedMove| {
                    (planned.take_over.0 == destination.0).then_some(destination.1 >= planned.take_over.1)
                };
                self.owns(destination, moved, MovedSymbol::is_taken_by, by_plan) != Some(false)
            });
            if taken != Some(0) {
                let key = (moved.other_end, taken.map(|position| stops[position].bc));
                gaps.entry(key).or_default().push(moved.clone());
            }
        }
        gaps.into_iter()
            .map(|((_, taken), moved)| Note::MoveIncomplete { source: source.0, moved, at: first.bc, taken })
            .collect()
    }

    /// Whether the destination is there although the environment does not list it: one of Microsoft's base apps, or a
    /// dependency outside the matrix.
    fn is_implied(&self, (app, version): AppVersion, moved: &MovedSymbol) -> bool {
        let mut dependencies =
            self.context.matrix()[app].release(version).into_iter().flat_map(|release| &release.dependencies);
        microsoft::is_built_in(moved.other_end)
            || dependencies.any(|on| matches!(on.target, Needed::Unknown { id, .. } if id == Some(moved.other_end)))
    }

    /// Asks a version's symbols, or without them the planned move of the symbol. `None` if neither can tell.
    fn owns(
        &mut self,
        (app, version): AppVersion,
        moved: &'a MovedSymbol,
        by_symbols: fn(&MovedSymbol, &Symbols) -> bool,
        by_plan: impl Fn(&PlannedMove) -> Option<bool>,
    ) -> Option<bool> {
        let context = self.context;
        *self.owns.entry(((app, version), moved)).or_insert_with(|| match context.symbols_as_read(app, version) {
            Ok(symbols) => Some(by_symbols(moved, &symbols)).filter(|owns| *owns || symbols.unread.is_empty()),
            Err(_) => {
                let is_it = |other: &MovedSymbol| (&other.table, &other.field) == (&moved.table, &moved.field);
                let planned = context.releases.planned_moves.iter();
                planned.filter(|planned| planned.symbols.iter().any(is_it)).find_map(by_plan)
            }
        })
    }

    /// The blocker, if the destination has no place for data that the source hands over.
    fn loss(&mut self, source: AppVersion, destination: AppVersion) -> Option<Blocker> {
        let context = self.context;
        let compare = || match (context.symbols(destination.0, destination.1), context.symbols(source.0, source.1)) {
            (Ok(destination), Ok(source)) => {
                compat::check_takeover(&destination, &source).into_iter().filter(Change::breaks_schema).collect()
            }
            _ => Arc::default(),
        };
        if context.matrix()[destination.0].scope == Scope::Microsoft {
            return None;
        }
        let losses = Arc::clone(self.losses.entry([source, destination]).or_insert_with(compare));
        (!losses.is_empty())
            .then_some(Blocker { app: source.0, cause: BlockCause::TakeoverLoss { source, destination, losses } })
    }
}
