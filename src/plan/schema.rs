//! Stops a route at the first update that symbols show to fail.
//!
//! Symbols never change which release an update chooses, only whether it succeeds. So routes are walked without
//! them, and each distinct step is then compared once, however many environments take it.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::route::{BlockCause, Blocked, Note, Route, Stop};
use super::sight::{Gift, Use, sees};
use super::world::View;
use crate::compat::{self, Change};
use crate::model::{AppKey, Finding, Version};

/// One app's step from one version to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Hop {
    app: AppKey,
    from: Version,
    to: Version,
}

#[derive(Default)]
struct Effect {
    breaks: Arc<[Finding]>,
    is_checked: bool,
    /// What the app gives up with this step.
    gifts: Vec<Gift>,
}

fn hops<'s>(before: &'s Stop, after: &'s Stop) -> impl Iterator<Item = Hop> + 's {
    after
        .changes
        .iter()
        .filter_map(|(app, _)| Some(Hop { app: *app, from: before.apps.get(*app)?, to: after.apps.get(*app)? }))
}

/// Each update of a route, the one that already blocks it included.
fn attempts(route: &Route) -> impl Iterator<Item = (&Stop, &Stop)> {
    route.steps().chain(route.blocked.as_ref().map(|blocked| (route.end(), &blocked.attempt)))
}

pub(super) fn apply(view: View<'_>, routes: Vec<&mut Route>) {
    let has_symbols: Vec<bool> = view.matrix().keys().map(|app| view.may_have_symbols(app)).collect();
    if !has_symbols.contains(&true) {
        for route in routes {
            let has_hops = attempts(route).any(|(before, after)| hops(before, after).next().is_some());
            route.has_unchecked_step = has_hops;
        }
        return;
    }
    let every = routes.iter().flat_map(|route| attempts(route)).flat_map(|(before, after)| hops(before, after));
    let distinct: FxHashSet<Hop> = every.filter(|hop| has_symbols[hop.app.0]).collect();
    view.prepare(distinct.iter().flat_map(|hop| [(hop.app, hop.from), (hop.app, hop.to)]));
    let effects: FxHashMap<Hop, Effect> = distinct.into_par_iter().map(|hop| (hop, effect(view, hop))).collect();
    let mut inspector =
        Inspector { view, effects: &effects, uses: FxHashMap::default(), takeovers: FxHashMap::default() };
    routes.into_iter().for_each(|route| inspector.inspect(route));
}

fn schema_breaks(changes: Vec<Change>) -> Arc<[Finding]> {
    changes.into_iter().map(|change| change.finding).filter(|finding| finding.schema).collect()
}

fn effect(view: View<'_>, Hop { app, from, to }: Hop) -> Effect {
    let Ok(new) = view.symbols(app, to) else { return Effect::default() };
    let mut gifts = Gift::all_in(&new);
    let Ok(old) = view.symbols(app, from) else { return Effect { gifts, ..Effect::default() } };
    let given_before = Gift::all_in(&old);
    gifts.retain(|gift| !given_before.contains(gift));
    let listed = &view.matrix()[app];
    let source =
        |version: Version| listed.release(version).filter(|release| release.planned.is_none())?.source.as_ref();
    let compare = || schema_breaks(compat::compare(&old, &new, &[]));
    let breaks = match (source(from), source(to)) {
        // Leaving a preview is force-synced.
        _ if listed.release(from).is_some_and(|release| release.preview) => Arc::default(),
        (Some(from), Some(to)) => view.settings.library.schema_breaks(from, to, compare),
        _ => compare(),
    };
    Effect { breaks, is_checked: old.unread.is_empty() && new.unread.is_empty(), gifts }
}

struct Inspector<'a> {
    view: View<'a>,
    effects: &'a FxHashMap<Hop, Effect>,
    /// By the step, its gift's position, and the user's app and version.
    uses: FxHashMap<(Hop, usize, AppKey, Version), Use>,
    /// By the step, and the destination's app and version.
    takeovers: FxHashMap<(Hop, AppKey, Version), Arc<[Finding]>>,
}

impl Inspector<'_> {
    fn inspect(&mut self, route: &mut Route) {
        let (mut notes, mut has_unchecked_step) = (Vec::new(), false);
        let failure = attempts(route).enumerate().find_map(|(position, (before, after))| {
            let mut causes: Vec<(AppKey, BlockCause)> = Vec::new();
            for hop in hops(before, after) {
                let effect = self.effects.get(&hop);
                has_unchecked_step |= effect.is_none_or(|effect| !effect.is_checked);
                causes.extend(effect.map(|effect| self.failures(hop, effect, after, &mut notes)).unwrap_or_default());
            }
            Some((position, causes.into_iter().min_by_key(|(app, _)| *app)?))
        });
        route.has_unchecked_step = has_unchecked_step;
        notes.into_iter().for_each(|note| route.note(note));
        let Some((position, (app, cause))) = failure else { return };
        match (route.updates.drain(position..).next(), &mut route.blocked) {
            (Some(attempt), blocked) => {
                route.last = attempt.comes_from;
                route.notes.retain(|note| !matches!(note, Note::StagedLeftOut { at, .. } if *at > attempt.bc));
                *blocked = Some(Box::new(Blocked { app, cause, attempt }));
            }
            (None, Some(blocked)) if app < blocked.app => (blocked.app, blocked.cause) = (app, cause),
            (None, _) => {}
        }
    }

    /// The apps on which one step of an update fails.
    fn failures(
        &mut self,
        hop: Hop,
        effect: &Effect,
        after: &Stop,
        notes: &mut Vec<Note>,
    ) -> Vec<(AppKey, BlockCause)> {
        let (view, matrix) = (self.view, self.view.matrix());
        let schema = |breaks: Arc<[Finding]>| {
            (!breaks.is_empty()).then_some((hop.app, BlockCause::Schema { from: hop.from, to: hop.to, breaks }))
        };
        let mut failures: Vec<(AppKey, BlockCause)> = schema(Arc::clone(&effect.breaks)).into_iter().collect();
        let release_of = |app: AppKey| matrix[app].release(after.apps.get(app)?);
        for (position, gift) in effect.gifts.iter().enumerate() {
            let destination = view.app_with_id(gift.to);
            if let Some((taker, version)) = destination.and_then(|app| Some((app, after.apps.get(app)?))) {
                failures.extend(schema(self.lost_in_takeover(hop, taker, version)));
            }
            for (app, version) in after.apps.iter().filter(|(app, _)| *app != hop.app && Some(*app) != destination) {
                let can_see = |id| release_of(app).map(|release| sees(matrix, release, id, release_of));
                if can_see(matrix[hop.app].id_or_stand_in()) == Some(false) || can_see(gift.to) == Some(true) {
                    continue;
                }
                let work_out = || view.symbols(app, version).map_or(Use::Unknown, |symbols| gift.use_in(&symbols));
                match self.uses.entry((hop, position, app, version)).or_insert_with(work_out) {
                    Use::None => {}
                    Use::Unknown => notes.push(Note::UnknownUse { app, source: hop.app, moved: gift.label() }),
                    Use::By(_) => {
                        let destination =
                            destination.map_or_else(|| gift.to.to_string(), |app| matrix[app].name.clone());
                        failures
                            .push((app, BlockCause::MovedTable { moved: gift.label(), source: hop.app, destination }));
                    }
                }
            }
        }
        failures
    }

    fn lost_in_takeover(&mut self, hop: Hop, taker: AppKey, version: Version) -> Arc<[Finding]> {
        let view = self.view;
        let work_out = || match (view.symbols(taker, version), view.symbols(hop.app, hop.to)) {
            (Ok(destination), Ok(source)) => schema_breaks(compat::check_takeover(&destination, &source)),
            _ => Arc::default(),
        };
        Arc::clone(self.takeovers.entry((hop, taker, version)).or_insert_with(work_out))
    }
}
