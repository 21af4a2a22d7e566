//! The changes to a step that are worth trying, given what is wrong with it. None is known to help until it is tried.

use std::collections::BTreeSet;

use super::fix::{BreakingChangeFix, declaring, forward_version};
use crate::model::text::same_name;
use crate::model::{App, AppKey, BcRelease, Country, Version};
use crate::plan::releases::PlanContext;
use crate::plan::results::StepResult;
use crate::plan::steps::moves::{Direction, MovePlan};
use crate::plan::steps::{AppliedStep, Details};
use crate::plan::updates::BlockCause;
use crate::plan::validation::{FIRST_TO_ALLOW_RENAMES, FIRST_WITH_MOVES, Problem, Refusal, Ruling, named_countries};
use crate::what_if::{
    Act, CustomerChange, Edit, EditAction, Install, Move, MoveItem, Rename, Step, Submission, Symbol,
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Remedy {
    Renumber(Version),
    RaiseFloor(BcRelease),
    LowerFloor(BcRelease),
    LimitCountries(Vec<Country>),
    Edit(Vec<Edit>),
    LeaveOut(Symbol),
    ShipFirst { symbols: Vec<Symbol>, versions: Vec<Version> },
    ForceSync,
    ShipAsHighest { version: Version, floor: BcRelease },
    PlanMoveFor(BcRelease),
    Link { from: String, into: String },
    LeaveInPlace(Vec<MoveItem>),
    MoveWhole(Vec<String>),
    IntoNewApp(String),
    Propagate { from: String, into: String },
    TakeUsers,
    NextMinorOnLatestFloor,
    Drop,
}

impl Remedy {
    /// Whether it sets what an earlier remedy has set, which then need not be told.
    pub(super) fn overrides(&self, earlier: &Self) -> bool {
        use Remedy::*;
        matches!(
            (self, earlier),
            (RaiseFloor(_), RaiseFloor(_)) | (PlanMoveFor(_), PlanMoveFor(_)) | (LimitCountries(_), LimitCountries(_))
        )
    }
}

/// A remedy, and the steps that then take the place of the one that it is for.
pub(super) type Proposal = (Remedy, Vec<Step>);

/// For a step that is rejected or hidden. `before` has the releases that it was applied to.
pub(super) fn for_verdict(before: PlanContext<'_>, step: &Step, applied: &AppliedStep) -> Vec<Proposal> {
    match (step, &applied.details) {
        (Step::Release(submission), Details::Release(planned)) => {
            ReleaseStep { before, submission, applied, key: planned.key().0 }.for_verdict(planned.floor)
        }
        (Step::Move(request), Details::Move(plan)) => for_move(before, request, applied, plan),
        (Step::Customers(change @ CustomerChange { act: Act::Install(install), .. }), _) if !install.force_sync => {
            let act = Act::Install(Install { force_sync: true, ..install.clone() });
            vec![(Remedy::ForceSync, vec![Step::Customers(CustomerChange { act, ..change.clone() })])]
        }
        (Step::Rename(rename), _) => {
            let usual = Rename { version: None, application: None, ..rename.clone() };
            vec![(Remedy::NextMinorOnLatestFloor, vec![Step::Rename(usual)])]
        }
        _ => Vec::new(),
    }
}

/// For a step that passes validation, and blocks or strands customers.
pub(super) fn for_customers(
    before: PlanContext<'_>,
    step: &Step,
    applied: &AppliedStep,
    result: &StepResult,
) -> Vec<Proposal> {
    match (step, &applied.details) {
        (Step::Release(submission), Details::Release(planned)) => {
            ReleaseStep { before, submission, applied, key: planned.key().0 }.for_lost_data(result)
        }
        (Step::Move(request), Details::Move(plan))
            if plan.parties.direction == Direction::Down && !request.propagate =>
        {
            let remedy = Remedy::Propagate { from: request.from.clone(), into: request.into.clone() };
            vec![(remedy, vec![Step::Move(Move { propagate: true, ..request.clone() })])]
        }
        _ => Vec::new(),
    }
}

/// The last resort for a line that no hotfix can follow: the same change on top of the latest release.
pub(super) fn as_new_highest(before: PlanContext<'_>, step: &Step) -> Option<Proposal> {
    let Step::Release(submission) = step else { return None };
    let app = &before.matrix()[before.matrix().find(&submission.app)?];
    let (version, floor) = (new_highest(app)?, app.floor(app.latest()?));
    let changed = Submission { version, application: floor.as_version(), ..submission.clone() };
    Some((Remedy::ShipAsHighest { version, floor }, vec![Step::Release(changed)]))
}

fn new_highest(app: &App) -> Option<Version> {
    app.releases.last()?.version.bump(1)
}

struct ReleaseStep<'a> {
    before: PlanContext<'a>,
    submission: &'a Submission,
    applied: &'a AppliedStep,
    key: AppKey,
}

impl ReleaseStep<'_> {
    /// As it was before the step.
    fn app(&self) -> &App {
        &self.before.matrix()[self.key]
    }

    fn after(&self) -> PlanContext<'_> {
        PlanContext { releases: &self.applied.releases, ..self.before }
    }

    fn changed(&self, remedy: Remedy, change: impl FnOnce(&mut Submission)) -> Proposal {
        let mut submission = self.submission.clone();
        change(&mut submission);
        (remedy, vec![Step::Release(submission)])
    }

    fn numbered(&self, version: Version) -> Proposal {
        self.changed(Remedy::Renumber(version), |own| own.version = version)
    }

    fn on(&self, floor: BcRelease) -> Proposal {
        let is_lower = floor < self.submission.application.release();
        let remedy = if is_lower { Remedy::LowerFloor(floor) } else { Remedy::RaiseFloor(floor) };
        self.changed(remedy, |own| own.application = floor.as_version())
    }

    fn for_verdict(&self, floor: BcRelease) -> Vec<Proposal> {
        let (app, version) = (self.app(), self.submission.version);
        let (mut proposals, mut for_hiding) = (Vec::new(), Vec::new());
        for problem in self.applied.problems() {
            match problem {
                // Under another number it has other baselines, so nothing else is worth mending yet.
                Problem::VersionExists => {
                    let below = app.above(version).first().map(|higher| higher.version);
                    return Vec::from_iter(
                        app.free_version(version, below).or(new_highest(app)).map(|free| self.numbered(free)),
                    );
                }
                Problem::VersionNotHigher(installed) => {
                    return Vec::from_iter(app.free_version(*installed, None).map(|free| self.numbered(free)));
                }
                Problem::FloorInFuture { current, .. } => proposals.push(self.on(current.first_of_major())),
                Problem::RuntimeTooNew { .. } => proposals.push(self.on(floor)),
                Problem::RenamedTooEarly { .. } => proposals.push(self.on(FIRST_TO_ALLOW_RENAMES)),
                Problem::MoveBefore26 { .. } => proposals.push(self.on(FIRST_WITH_MOVES)),
                Problem::DependencyNotFound { .. } => {
                    proposals.extend(
                        self.floor_of_dependencies().filter(|needed| *needed > floor).map(|needed| self.on(needed)),
                    );
                    proposals.extend(self.for_fewer_countries());
                }
                Problem::DoesNotCompile { through, countries, .. } => {
                    let later = Some(through.successor()).filter(|later| *later <= self.before.settings.current());
                    proposals.extend(later.map(|later| self.on(later)));
                    proposals.extend(self.for_fewer_countries().filter(|_| !countries.is_empty()));
                }
                Problem::Hidden { by, .. } => {
                    let limit = app
                        .above(version)
                        .iter()
                        .filter(|higher| !higher.preview)
                        .map(|higher| app.floor(higher))
                        .min();
                    let lower = app.below(version).map(|below| app.floor(below)).filter(|own| Some(*own) < limit);
                    for_hiding.extend(lower.map(|lower| self.on(lower)));
                    // The version that hides it is what its customers are offered now.
                    for_hiding.extend(forward_version(app, *by).map(|above| self.numbered(above)));
                }
                _ => {}
            }
        }
        [proposals, self.for_breaking_changes(), for_hiding].concat()
    }

    /// The lowest BC release on which each direct dependency has a release that is high enough.
    fn floor_of_dependencies(&self) -> Option<BcRelease> {
        let matrix = self.after().matrix();
        let lowest = |(app, minimum): (AppKey, Version)| {
            matrix[app]
                .public()
                .filter(|release| release.version >= minimum)
                .map(|release| matrix[app].floor(release))
                .min()
        };
        matrix[self.key].release(self.submission.version)?.known_dependencies().filter_map(lowest).max()
    }

    fn for_fewer_countries(&self) -> Option<Proposal> {
        let matrix = self.after().matrix();
        let mut countries = matrix[self.key].release(self.submission.version)?.countries.clone();
        if countries.is_empty() {
            countries = named_countries(matrix.apps.iter().flat_map(|app| app.public()));
        }
        for problem in self.applied.problems() {
            if let Problem::DependencyNotFound { countries: failing, .. }
            | Problem::DoesNotCompile { countries: failing, .. } = problem
            {
                countries.retain(|country| !failing.is_empty() && !failing.contains(country));
            }
        }
        (!countries.is_empty())
            .then(|| self.changed(Remedy::LimitCountries(countries.clone()), |own| own.countries = Some(countries)))
    }

    fn for_breaking_changes(&self) -> Vec<Proposal> {
        let fixes: Vec<BreakingChangeFix> = self
            .applied
            .diagnostics
            .iter()
            .filter_map(|diagnostic| BreakingChangeFix::of(self.after(), diagnostic))
            .collect();
        let forward: Vec<Edit> = fixes.iter().filter_map(|fix| fix.forward.clone()).collect();
        let next = fixes.iter().filter(|fix| fix.forward.is_some()).find_map(|fix| fix.next);
        let mut proposals = Vec::from_iter(next.and_then(|next| self.shipping_first(next, forward)));
        let edits: Vec<Edit> = fixes.iter().filter_map(|fix| fix.edit.clone()).collect();
        if let Some([earlier @ .., last]) = self.submission.sketch.as_deref().filter(|_| !fixes.is_empty()) {
            // A finding can name the other side's symbol, as when two fields share an id. Then no fix applies.
            if last.al().is_some() && edits.iter().all(|edit| edit.symbol != last.symbol) {
                proposals.push(
                    self.changed(Remedy::LeaveOut(last.symbol.clone()), |own| own.sketch = Some(earlier.to_vec())),
                );
            }
        }
        // A harmless edit is the smallest step. One that takes a change back comes after the others.
        let position = if fixes.iter().any(BreakingChangeFix::gives_up) { proposals.len() } else { 0 };
        self.edited(edits).into_iter().for_each(|edited| proposals.insert(position, edited));
        let loses_data =
            |problem: &Problem| matches!(problem, Problem::BreakingChange { ruling: Ruling::LosesData, .. });
        if !self.app().scope.is_global() && self.applied.problems().any(loses_data) {
            proposals.push(self.changed(Remedy::ForceSync, |own| own.force_sync = true));
        }
        proposals
    }

    fn edited(&self, edits: Vec<Edit>) -> Option<Proposal> {
        let edits = without_repeats(edits);
        // Taking an addition back is plainer without the addition than with both.
        let is_undone =
            |own: &Edit| edits.iter().any(|edit| edit.action == EditAction::Restore && edit.symbol == own.symbol);
        let (undone, mut sketch): (Vec<Edit>, Vec<Edit>) =
            self.submission.sketch.iter().flatten().cloned().partition(is_undone);
        let is_needed =
            |edit: &&Edit| self.submission.source.is_some() || undone.iter().all(|own| own.symbol != edit.symbol);
        sketch.extend(edits.iter().filter(is_needed).cloned());
        (!edits.is_empty()).then(|| self.changed(Remedy::Edit(edits), |own| own.sketch = Some(sketch)))
    }

    /// A release on each line from `next` up that lacks some additions. Each but the last is a hotfix too, so the
    /// highest goes first.
    fn shipping_first(&self, next: Version, additions: Vec<Edit>) -> Option<Proposal> {
        let (app, additions) = (self.app(), without_repeats(additions));
        let (mut next, mut forwards) = (Some(next), Vec::new());
        while let Some(release) = next.and_then(|next| app.release(next)) {
            let symbols = self.before.symbols_as_read(self.key, release.version).ok()?;
            let lacking: Vec<Edit> = additions.iter().filter(|edit| !edit.symbol.is_in(&symbols)).cloned().collect();
            if lacking.is_empty() {
                break;
            }
            let forward: &Submission = forwards.push_mut(Submission {
                app: self.submission.app.clone(),
                version: forward_version(app, release.version)?,
                application: app.floor(release).as_version(),
                sketch: Some(lacking),
                ..Submission::default()
            });
            next = forward.markets(app).iter().filter_map(|market| market.next).min();
        }
        forwards.reverse();
        let versions: Vec<Version> = forwards.iter().map(|forward| forward.version).collect();
        let symbols = additions.into_iter().map(|edit| edit.symbol).collect();
        let steps = forwards.into_iter().chain([self.submission.clone()]).map(Step::Release).collect();
        (!versions.is_empty()).then_some((Remedy::ShipFirst { symbols, versions }, steps))
    }

    /// Data is lost either on the way to this release, which then has to keep it, or on the way on from it.
    fn for_lost_data(&self, result: &StepResult) -> Vec<Proposal> {
        let blockers = result.environments.iter().filter_map(|(_, own)| own.failure.as_ref()).flat_map(|(_, all)| all);
        let (mut seen, mut proposals) = (BTreeSet::new(), Vec::new());
        for blocker in blockers.filter(|blocker| blocker.app == self.key) {
            let BlockCause::DataLoss { from, to, losses } = &blocker.cause else { continue };
            let symbols = |version: &Version| self.after().symbols_as_read(self.key, *version).ok();
            let Some((model, target)) = symbols(from).zip(symbols(to)).filter(|_| seen.insert((*from, *to))) else {
                continue;
            };
            let declared: Vec<Edit> = losses.iter().filter_map(|loss| declaring(loss, &model, &target)).collect();
            if *to == self.submission.version {
                proposals.extend(self.edited(declared));
            } else {
                let undone = declared.iter().map(|edit| Edit { action: EditAction::Restore, ..edit.clone() }).collect();
                proposals.extend(self.shipping_first(*to, declared).into_iter().chain(self.edited(undone)));
            }
        }
        proposals
    }
}

fn without_repeats(edits: Vec<Edit>) -> Vec<Edit> {
    let mut seen: BTreeSet<Symbol> = BTreeSet::new();
    edits.into_iter().filter(|edit| seen.insert(edit.symbol.clone())).collect()
}

fn for_move(before: PlanContext<'_>, request: &Move, applied: &AppliedStep, plan: &MovePlan) -> Vec<Proposal> {
    let changed = |remedy: Remedy, changed: Move| (remedy, vec![Step::Move(changed)]);
    let on = |floor: BcRelease| {
        changed(
            Remedy::PlanMoveFor(floor),
            Move { application: Some(floor), pending_application: None, ..request.clone() },
        )
    };
    let into_new_app = || {
        let into = Move::new_app_name(&request.from);
        changed(Remedy::IntoNewApp(into.clone()), Move { into, is_new_app: true, ..request.clone() })
    };
    let whole = || {
        let items: Vec<MoveItem> =
            request.items.iter().map(|item| MoveItem { fields: Vec::new(), ..item.clone() }).collect();
        changed(
            Remedy::MoveWhole(items.iter().map(|item| item.table.clone()).collect()),
            Move { items, ..request.clone() },
        )
    };
    let current = before.settings.current().first_of_major();
    let mut proposals = Vec::from_iter(without_refused(request, applied));
    for problem in applied.problems() {
        match problem {
            Problem::MoveBefore26 { .. } => proposals.push(on(plan.floor.max(FIRST_WITH_MOVES))),
            Problem::FloorInFuture { .. } => proposals.push(on(current)),
            Problem::DependencyNotFound { .. } => proposals.extend([on(current), into_new_app()]),
            Problem::DoesNotCompile { .. } if plan.parties.direction != Direction::Down => {
                proposals.push(changed(Remedy::TakeUsers, Move { takes_users: true, ..request.clone() }));
                proposals.extend(request.items.iter().all(|item| item.fields.is_empty()).then(into_new_app));
            }
            Problem::PteInMove(_) => proposals.push(into_new_app()),
            Problem::CannotMove(refused) if matches!(refused.why, Refusal::InKey(_)) => proposals.push(whole()),
            Problem::CannotExtend { .. } | Problem::NeedsDependent { .. } => {
                let link = Remedy::Link { from: request.from.clone(), into: request.into.clone() };
                proposals.extend(
                    (plan.parties.direction == Direction::Lateral)
                        .then(|| changed(link, Move { link: true, ..request.clone() })),
                );
                proposals.push(whole());
            }
            _ => {}
        }
    }
    proposals
}

fn without_refused(request: &Move, applied: &AppliedStep) -> Option<Proposal> {
    let (mut rest, mut left): (Move, Vec<MoveItem>) = (request.clone(), Vec::new());
    for problem in applied.problems() {
        let Problem::CannotMove(refused) = problem else { continue };
        rest.items.retain_mut(|item| {
            let was_whole = item.fields.is_empty();
            item.fields.retain(|field| refused.field.as_ref().is_none_or(|own| !same_name(own, field)));
            if was_whole { !same_name(&item.table, &refused.holder) } else { !item.fields.is_empty() }
        });
        let item = MoveItem { table: refused.holder.clone(), fields: refused.field.iter().cloned().collect() };
        left.extend((!left.contains(&item)).then_some(item));
    }
    (rest != *request && !rest.items.is_empty()).then(|| (Remedy::LeaveInPlace(left), vec![Step::Move(rest)]))
}
