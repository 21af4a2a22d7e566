//! What symbols add to a path: the updates that lose data, and what becomes of tables that move.
//!
//! Each distinct upgrade of an app is compared once, however many environments take it.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{BlockCause, Blocker};
use super::handover::Handovers;
use super::note::Note;
use super::path::{AppChange, Stop, UpdatePath};
use crate::compat::Change;
use crate::model::{AppKey, Scope, Version};
use crate::plan::releases::{MovedSymbol, PlanContext};
use crate::symbols::Symbols;

/// One app's step from one version to another, or its first installation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Upgrade {
    app: AppKey,
    from: Option<Version>,
    to: Version,
}

struct UpgradeFacts {
    losses: Arc<[Change]>,
    is_checked: bool,
    given_up: Vec<MovedSymbol>,
    taken_over: Vec<MovedSymbol>,
}

fn upgrades<'s>(before: &'s Stop, after: &'s Stop) -> impl Iterator<Item = (Upgrade, AppChange)> {
    after.changes.iter().filter_map(|change @ AppChange { app, .. }| {
        Some((Upgrade { app: *app, from: before.apps.get(*app), to: after.apps.get(*app)? }, *change))
    })
}

/// Cuts each path at the first update that fails, and notes what the updates before it lose or leave out of reach.
pub(super) fn check(context: PlanContext<'_>, paths: &mut [UpdatePath]) {
    let moves = &context.releases.planned_moves;
    let is_moving = |app: AppKey| moves.iter().any(|planned| [planned.give_up.0, planned.take_over.0].contains(&app));
    let has_facts: Vec<bool> =
        context.matrix().keys().map(|app| context.may_have_symbols(app) || is_moving(app)).collect();
    if !has_facts.contains(&true) {
        return paths.iter_mut().for_each(|path| {
            let has_upgrade =
                |(before, after): &(&Stop, &Stop)| upgrades(before, after).any(|(own, _)| own.from.is_some());
            let first = path.attempts().find(has_upgrade).map(|(_, after)| after.bc);
            path.data_unchecked_from = first;
        });
    }
    let every = paths.iter().flat_map(UpdatePath::attempts).flat_map(|(before, after)| upgrades(before, after));
    let distinct: FxHashSet<Upgrade> =
        every.map(|(upgrade, _)| upgrade).filter(|upgrade| has_facts[upgrade.app.0]).collect();
    context.read_ahead(
        distinct.iter().flat_map(|Upgrade { app, from, to }| from.iter().chain([to]).map(|version| (*app, *version))),
    );
    let facts: FxHashMap<Upgrade, UpgradeFacts> =
        distinct.into_par_iter().map(|upgrade| (upgrade, facts(context, upgrade))).collect();
    let mut inspector = Inspector { context, facts: &facts, handovers: Handovers::new(context) };
    paths.iter_mut().for_each(|path| inspector.inspect(path));
}

fn facts(context: PlanContext<'_>, Upgrade { app, from, to }: Upgrade) -> UpgradeFacts {
    let (old, new) =
        (from.and_then(|from| context.symbols_as_read(app, from).ok()), context.symbols_as_read(app, to).ok());
    let risks = match from {
        // Microsoft's own apps never block by their schema, and a first installation has no data to lose.
        Some(from) if context.matrix()[app].scope != Scope::Microsoft => context.upgrade_risks(app, from, to),
        _ => None,
    };
    let is_whole = [&old, &new].into_iter().flatten().all(|symbols| symbols.unread.is_empty());
    let is_checked = from.is_none()
        || context.matrix()[app].scope == Scope::Microsoft
        || risks.as_ref().is_some_and(|risks| is_whole && risks.iter().all(Change::breaks_schema));
    let losses = risks.iter().flat_map(|risks| risks.iter()).filter(|change| change.breaks_schema()).cloned().collect();
    let added = |list: fn(&Symbols) -> Vec<MovedSymbol>| {
        let known = old.as_deref().map(list).unwrap_or_default();
        Some(list(new.as_deref()?).into_iter().filter(|moved| !known.contains(moved)).collect::<Vec<MovedSymbol>>())
    };
    let crosses = |(own, version): (AppKey, Version)| own == app && from < Some(version) && version <= to;
    let planned = context.releases.planned_moves.iter();
    let given_up = added(MovedSymbol::given_up_in).unwrap_or_else(|| {
        planned.clone().filter(|planned| crosses(planned.give_up)).flat_map(|planned| planned.symbols.clone()).collect()
    });
    let taken_over = added(MovedSymbol::taken_over_in).unwrap_or_else(|| {
        let taking = planned.clone().filter(|planned| crosses(planned.take_over));
        let source = |app: AppKey| context.matrix()[app].id_or_stand_in();
        let taken = taking.flat_map(|planned| {
            planned.symbols.iter().map(|moved| MovedSymbol { other_end: source(planned.give_up.0), ..moved.clone() })
        });
        taken.collect()
    });
    // An app that is installed for the first time has had no data to give up.
    UpgradeFacts { losses, is_checked, given_up: if from.is_some() { given_up } else { Vec::new() }, taken_over }
}

struct Inspector<'a> {
    context: PlanContext<'a>,
    facts: &'a FxHashMap<Upgrade, UpgradeFacts>,
    handovers: Handovers<'a>,
}

/// What one update comes to.
#[derive(Default)]
struct Inspection {
    blockers: Vec<Blocker>,
    /// Those that hold whether or not the update succeeds.
    doubts: Vec<Note>,
    /// Those that hold once it has succeeded.
    effects: Vec<Note>,
    has_unchecked_upgrade: bool,
}

impl Inspector<'_> {
    fn inspect(&mut self, path: &mut UpdatePath) {
        for position in 0..path.attempts().count() {
            let Some((before, after)) = path.attempts().nth(position) else { break };
            let (bc, inspection) = (after.bc, self.update(before, after));
            let attempt = (!inspection.blockers.is_empty()).then(|| after.clone());
            path.data_unchecked_from = path.data_unchecked_from.or(inspection.has_unchecked_upgrade.then_some(bc));
            inspection.doubts.into_iter().for_each(|note| path.note(bc, note));
            if let Some(attempt) = attempt {
                path.block(attempt, inspection.blockers);
                break;
            }
            if position < path.updates.len() {
                inspection.effects.into_iter().for_each(|note| path.note(bc, note));
            }
        }
        self.note_incomplete_moves(path);
    }

    fn update(&mut self, before: &Stop, after: &Stop) -> Inspection {
        let mut found = Inspection::default();
        for (upgrade @ Upgrade { app, from, to }, change) in upgrades(before, after) {
            let Some(facts) = self.facts.get(&upgrade) else {
                found.has_unchecked_upgrade |= from.is_some();
                continue;
            };
            found.has_unchecked_upgrade |= !facts.is_checked;
            if let Some(from) = from.filter(|_| !facts.losses.is_empty()) {
                let losses = Arc::clone(&facts.losses);
                let leaves_preview = self.context.matrix()[app].release(from).is_some_and(|release| release.preview);
                match change.is_force_synced || leaves_preview {
                    true => found.effects.push(Note::ForceSyncLosesData { app, from, to, losses }),
                    false if losses.iter().all(Change::needs_empty_table) => {
                        found.doubts.push(Note::MustBeEmpty { app, to, tables: losses })
                    }
                    false => found.blockers.push(Blocker { app, cause: BlockCause::DataLoss { from, to, losses } }),
                }
            }
            for moved in &facts.given_up {
                self.handovers.give_up((app, to), moved, &after.apps, &mut found.blockers, &mut found.doubts);
            }
            for moved in &facts.taken_over {
                self.handovers.take_over((app, to), moved, &after.apps, &mut found.blockers, &mut found.effects);
            }
        }
        found
    }

    fn note_incomplete_moves(&mut self, path: &mut UpdatePath) {
        let mut notes = Vec::new();
        for (position, (before, after)) in path.steps().enumerate() {
            for (upgrade, _) in upgrades(before, after) {
                let given_up = self.facts.get(&upgrade).map_or(&[][..], |facts| &facts.given_up);
                let gaps = self.handovers.gaps((upgrade.app, upgrade.to), given_up, &path.updates[position..]);
                notes.extend(gaps.into_iter().map(|note| (after.bc, note)));
            }
        }
        notes.into_iter().for_each(|(bc, note)| path.note(bc, note));
    }
}
