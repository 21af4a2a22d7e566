//! At every update each installed app is compiled again, changed or not. Each distinct set of apps is worked out once.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::block::{BlockCause, Blocker};
use super::note::Note;
use super::path::{Stop, UpdatePath};
use crate::model::{AppKey, BcRelease, Country, Installed, Version};
use crate::plan::releases::{BaseApps, PlanContext, ReleaseEntry, Sight};
use crate::uses::{Fault, Report};

/// How many majors ahead the forecast looks.
pub(super) const FORECAST_MAJORS: u32 = 3;

/// An environment's apps before and after an update, and Microsoft's around them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Update<'m> {
    before: (Installed, BaseApps<'m>),
    after: (Installed, BaseApps<'m>),
    country: Option<Country>,
    /// An installation by hand compiles only what can see it.
    is_manual: bool,
}

/// An app, the first major that is likely to lack something that it uses, and those uses.
type Risk = (AppKey, u32, Arc<[Fault]>);

/// Faults that do not block the update.
#[derive(Clone, Copy)]
enum Warning {
    FailsAlready(Version),
    LikelyGone,
    MayClash,
}

#[derive(Default)]
struct Recompiled {
    blockers: Vec<Blocker>,

    warnings: Vec<(AppKey, Warning, Arc<[Fault]>)>,
    is_checked: bool,
}

fn warn(path: &mut UpdatePath, stop: &Stop, (app, warning, faults): (AppKey, Warning, Arc<[Fault]>)) {
    let note = match warning {
        // Each later update finds the same.
        Warning::FailsAlready(_)
            if path.notes().any(|note| matches!(note, Note::FailsAlready { app: known, .. } if *known == app)) =>
        {
            return;
        }
        Warning::FailsAlready(version) => Note::FailsAlready { app, version, on: path.today.bc, at: stop.bc, faults },
        Warning::LikelyGone => Note::WillBeRemoved { app, at: stop.bc, faults },
        Warning::MayClash => Note::MayClash { app, faults },
    };
    path.note(path.today.bc, note);
}

pub(super) struct Recompiler<'m> {
    context: PlanContext<'m>,
    horizon: BcRelease,
    updates: FxHashMap<Update<'m>, Rc<Recompiled>>,
    clashes: FxHashMap<[ReleaseEntry<'m>; 2], Vec<Fault>>,
    forecasts: FxHashMap<(Installed, Option<Country>), Rc<[Risk]>>,
    majors: FxHashMap<Option<Country>, Rc<[BaseApps<'m>]>>,
}

impl<'m> Recompiler<'m> {
    pub fn new(context: PlanContext<'m>, horizon: BcRelease) -> Self {
        let (updates, clashes, forecasts, majors) = Default::default();
        Self { context, horizon, updates, clashes, forecasts, majors }
    }

    /// Cuts a path at the first update after which an app does not compile, and looks beyond its end either way.
    pub fn inspect(&mut self, path: &mut UpdatePath, country: Option<Country>) {
        let (matrix, attempts) = (self.context.matrix(), self.attempts(path, country));
        let mut before = (path.today.apps.clone(), BaseApps::on(matrix, path.today.bc, country));
        let (reached, mut is_cut) = (attempts.last().map_or(path.today.bc, |last| last.bc), false);
        (path.compile_unchecked_from, path.work) = (None, Vec::new());
        for stop in attempts {
            let after = (stop.apps.clone(), BaseApps::on(matrix, stop.bc, country));
            let found = self.update(Update { before, after: after.clone(), country, is_manual: stop.is_manual() });
            before = after;
            path.add_work(stop.bc, found.blockers.iter());
            if is_cut {
                continue;
            }
            path.compile_unchecked_from = path.compile_unchecked_from.or((!found.is_checked).then_some(stop.bc));
            found.warnings.iter().cloned().for_each(|warning| warn(path, &stop, warning));
            // A table that has moved out of an app's sight has been told of in better words.
            let is_told = |new: &&Blocker| {
                let is_move = |old: &Blocker| old.app == new.app && matches!(old.cause, BlockCause::MovedTable { .. });
                path.blocked_at() == Some(stop.bc) && path.blockers().iter().any(is_move)
            };
            let blockers: Vec<Blocker> = found.blockers.iter().filter(|new| !is_told(new)).cloned().collect();
            if !blockers.is_empty() {
                path.block(stop, blockers);
                is_cut = true;
            }
        }
        if path.blocked.is_none() {
            return self.forecast(path, country);
        }
        // Which releases later updates would bring is not simulated, but a PTE stays until someone replaces it.
        for major in reached.major() + 1..=self.horizon.major() {
            let at = BcRelease::new(major, 0);
            let after = (before.0.clone(), BaseApps::on(matrix, at, country));
            let found = self.update(Update { before, after: after.clone(), country, is_manual: false });
            path.add_work(at, found.blockers.iter().filter(|blocker| !matrix[blocker.app].scope.is_global()));
            before = after;
        }
    }

    /// A path's updates, and the minors between them that bring other symbols of Microsoft's.
    fn attempts(&mut self, path: &UpdatePath, country: Option<Country>) -> Vec<Stop> {
        let mut stops: Vec<Stop> =
            path.updates.iter().chain(path.blocked.as_ref().map(|blocked| &blocked.attempt)).cloned().collect();
        if !self.majors(country).is_empty() {
            let base = |bc: BcRelease| BaseApps::on(self.context.matrix(), bc, country);
            for (comes_from, bc) in path.releases().zip(path.releases().skip(1)) {
                if stops.iter().all(|stop| stop.bc != bc || stop.is_manual()) && base(comes_from) != base(bc) {
                    stops.push(Stop { bc, comes_from, apps: path.apps_on(comes_from).clone(), changes: Vec::new() });
                }
            }
            stops.sort_by_key(|stop| (stop.bc, stop.is_manual()));
        }
        stops
    }

    fn majors(&mut self, country: Option<Country>) -> Rc<[BaseApps<'m>]> {
        Rc::clone(
            self.majors
                .entry(country)
                .or_insert_with(|| BaseApps::of_each_major(self.context.matrix(), country).into()),
        )
    }

    /// The listed releases among some apps, but for Microsoft's, which come with the BC release and compile on it.
    fn entries(&self, installed: &Installed) -> Vec<ReleaseEntry<'m>> {
        let matrix = self.context.matrix();
        let others = installed.iter().filter(|(app, _)| !matrix[*app].is_microsofts());
        others.filter_map(|(app, version)| Some(ReleaseEntry { app, release: matrix[app].release(version)? })).collect()
    }

    fn update(&mut self, update: Update<'m>) -> Rc<Recompiled> {
        if let Some(known) = self.updates.get(&update) {
            return Rc::clone(known);
        }
        let (context, Update { before, after: (installed, base), .. }) = (self.context, &update);
        let bases: Vec<BaseApps<'m>> =
            self.majors(update.country).iter().filter(|other| base.can_be_compared_with(other)).cloned().collect();
        let sights: Vec<Sight<'m>> =
            self.entries(installed).into_iter().map(|entry| context.sight_among(entry, base, installed)).collect();
        let others = installed.iter().filter(|(app, _)| !context.matrix()[*app].is_microsofts()).count();
        let has_base = others == 0 || base.has_base_application(context.matrix());
        let mut found = Recompiled { is_checked: has_base && sights.len() == others, ..Recompiled::default() };
        let shows_changes = base.shows_changes_from(&before.1, context.matrix());
        let is_new = |entry: ReleaseEntry<'_>| before.0.get(entry.app) != Some(entry.release.version);
        for sight in &sights {
            found.is_checked &= context.sees_all(sight);
            let (app, version) = (sight.own.app, sight.own.release.version);
            let today = context.sight_among(sight.own, &before.1, &before.0);
            let is_comparable = base.can_be_compared_with(&before.1);
            let earlier = if is_comparable { today.clone() } else { context.sight_among(sight.own, base, &before.0) };
            let mut faults: Vec<Fault> = Vec::new();
            if !update.is_manual || is_new(sight.own) || earlier != *sight {
                let witnesses = context.witnesses(sight.own, &bases);
                let report = context.compile(sight, &[vec![earlier], witnesses.clone()].concat());
                // A name that does not resolve may have gone, unless there are symbols on which the version is known to
                // compile: those that it runs on or, if it is new here, those of its floor.
                let floor = context.matrix()[sight.own.app].floor(sight.own.release);
                let has_floor =
                    || BaseApps::on(context.matrix(), floor, update.country).has_base_application(context.matrix());
                let shows_all = || shows_changes && (!is_new(sight.own) || has_floor());
                let is_whole =
                    |report: &Arc<Report>| report.too_deep.is_empty() && (report.unresolved == 0 || shows_all());
                found.is_checked &= report.as_ref().is_some_and(is_whole);
                faults.extend(report.iter().flat_map(|report| report.errors()).cloned());
                // What was wrong before the update is not the update's doing.
                if !faults.is_empty()
                    && !is_new(sight.own)
                    && let Some(old) = context.compile(&today, &witnesses)
                {
                    let is_old = faults.extract_if(.., |fault| old.has(fault)).count() > 0;
                    found
                        .warnings
                        .extend(is_old.then(|| (app, Warning::FailsAlready(version), old.errors().cloned().collect())));
                }
                // Of what a country's symbols have and their stand-ins lack, what is obsolete has probably gone.
                if !is_comparable && let Some(report) = context.compile(sight, &[today]) {
                    let gone: Arc<[Fault]> = report
                        .errors()
                        .filter(|fault| fault.notice.is_some() && !faults.contains(fault))
                        .cloned()
                        .collect();
                    found.warnings.extend((!gone.is_empty()).then_some((app, Warning::LikelyGone, gone)));
                }
            }
            // Of two apps that clash, the newcomer is blamed, or else the one that its owner can change.
            let blame = |own: ReleaseEntry<'_>| (is_new(own), !context.matrix()[own.app].scope.is_global(), own.app);
            let is_stranger = |other: &&Sight<'m>| !sight.seen.contains(&other.own) && !other.seen.contains(&sight.own);
            let may_clash =
                |other: &&Sight<'m>| blame(other.own) < blame(sight.own) && (!update.is_manual || is_new(sight.own));
            for other in sights.iter().filter(may_clash).filter(is_stranger) {
                let clashes =
                    self.clashes.entry([sight.own, other.own]).or_insert_with(|| context.clashes(sight.own, other.own));
                let (errors, warnings): (Vec<Fault>, Vec<Fault>) = clashes.iter().cloned().partition(Fault::is_error);
                faults.extend(errors);
                found.warnings.extend((!warnings.is_empty()).then(|| (app, Warning::MayClash, warnings.into())));
            }
            if !faults.is_empty() {
                let cause = BlockCause::DoesNotCompile { version, faults: faults.into() };
                found.blockers.push(Blocker { app, cause });
            }
        }
        Rc::clone(self.updates.entry(update).or_insert(Rc::new(found)))
    }

    /// Notes what the path's last apps use of what Microsoft's newest symbols have marked obsolete.
    fn forecast(&mut self, path: &mut UpdatePath, country: Option<Country>) {
        let majors = self.majors(country);
        let Some(newest) = majors.last() else { return };
        let key = (path.end().apps.clone(), country);
        let risks = self.forecasts.get(&key).cloned().unwrap_or_else(|| {
            let entries = self.entries(&key.0);
            let risk = |own: ReleaseEntry<'m>| {
                let report = self.context.compile(&self.context.sight_among(own, newest, &key.0), &[])?;
                let major = report.faults.iter().filter_map(|fault| fault.expected_removal).min()?;
                let faults = report.faults.iter().filter(|fault| fault.expected_removal == Some(major));
                Some((own.app, major, faults.cloned().collect()))
            };
            entries.into_iter().filter_map(risk).collect()
        });
        let last = self.context.settings.current().major() + FORECAST_MAJORS;
        for (app, major, faults) in risks.iter().filter(|(_, major, _)| *major <= last) {
            let at = BcRelease::new(*major, 0).max(path.today.bc.next_major());
            path.note(path.today.bc, Note::WillBeRemoved { app: *app, at, faults: Arc::clone(faults) });
        }
        self.forecasts.insert(key, risks);
    }
}
