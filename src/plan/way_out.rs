//! Ways out of a rejection. Each is simulated before it is offered.

use std::collections::VecDeque;

use super::codes;
use super::cover::free_version;
use super::market::markets;
use super::mend::{Mend, forward_version};
use super::moves::{self, Direction, FIRST_WITH_MOVES, MovePlan};
use super::scenario::{Outcome, Scenario, Stage};
use super::sketch::{Action, Edit};
use super::step::{Move, Step, Submission};
use super::submission::{inherit, submit};
use super::validation::{Validation, Verdict};
use super::world::{View, World};
use crate::model::text::{capitalized, list, same_name, some_of};
use crate::model::{App, AppKey, BcRelease, Country, Explanation, Finding, Release, Version};

const MOST_OFFERED: usize = 3;
/// How many remedies may be combined, and how many combinations tried, while the user is typing.
const MOST_COMBINED: usize = 4;
const MOST_TRIED: usize = 24;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct WayOut {
    /// What to do, as an order.
    pub label: String,
    /// The steps that take the rejected one's place.
    pub steps: Vec<Step>,
    /// The worst verdict among them. `None` if the way out is to give the step up.
    pub verdict: Option<Verdict>,
}

/// A change to one step: its words, and the steps that replace that one.
type Remedy = (String, Vec<Step>);

/// What came of some steps, as far as manifests and symbols tell.
struct Trial {
    verdict: Verdict,
    is_hidden: bool,
    /// The position of the first step that is rejected, or else of the last. The remedies are for that one.
    position: usize,
    remedies: Vec<Remedy>,
}

fn has(findings: &[Finding], code: &Explanation) -> bool {
    findings.iter().any(|finding| finding.code == code.code)
}

/// The ways out for a stage that was simulated on top of `scenario`.
pub(super) fn search(scenario: &Scenario, stage: &Stage) -> Vec<WayOut> {
    let is_rejected = stage.verdict == Verdict::Rejected;
    let mut found: Vec<WayOut> = Vec::new();
    if is_rejected || has(&stage.findings, &codes::HIDDEN_RELEASE) {
        found = breadth_first(scenario.view(), &stage.step);
    }
    found.extend(propagation(scenario, stage));
    if is_rejected && found.is_empty() {
        found.extend(as_new_highest(scenario.view(), &stage.step));
    }
    if is_rejected && found.is_empty() {
        found.push(WayOut {
            label: "Drop this step: no change that bcplan tried gets it through".to_owned(),
            steps: Vec::new(),
            verdict: None,
        });
    }
    found
}

fn breadth_first(view: View<'_>, step: &Step) -> Vec<WayOut> {
    let mut found: Vec<WayOut> = Vec::new();
    let mut tried: Vec<Vec<Step>> = Vec::new();
    let mut queue: VecDeque<(Vec<String>, Vec<Step>)> = VecDeque::from([(Vec::new(), vec![step.clone()])]);
    while let Some((words, steps)) = queue.pop_front() {
        if tried.len() == MOST_TRIED || found.len() == MOST_OFFERED {
            break;
        }
        if tried.contains(&steps) {
            continue;
        }
        tried.push(steps.clone());
        let Some(trial) = try_out(view, &steps) else { continue };
        if trial.verdict != Verdict::Rejected && !trial.is_hidden {
            found.push(WayOut { label: capitalized(&words.join(", and ")), steps, verdict: Some(trial.verdict) });
        } else if words.len() < MOST_COMBINED && found.is_empty() {
            let (earlier, later) = (&steps[..trial.position], &steps[trial.position + 1..]);
            for (word, instead) in trial.remedies {
                let word =
                    if later.is_empty() { word } else { format!("in {}, {word}", steps[trial.position].title()) };
                queue.push_back(([&words[..], &[word]].concat(), [earlier, &instead, later].concat()));
            }
        }
    }
    found
}

/// The last resort for a line that no hotfix can follow: the same change on top of the latest release.
fn as_new_highest(view: View<'_>, step: &Step) -> Option<WayOut> {
    let Step::Release(submission) = step else { return None };
    let app = &view.matrix()[view.matrix().find(&submission.app)?];
    let (version, floor) = (new_highest(app)?, app.floor(app.latest()?));
    let steps = vec![Step::Release(Submission { version, application: floor.as_version(), ..submission.clone() })];
    let verdict = Some(try_out(view, &steps)?.verdict).filter(|verdict| *verdict != Verdict::Rejected)?;
    Some(WayOut {
        label: format!("Ship it as {version} instead, which reaches customers only from BC {floor}"),
        steps,
        verdict: Some(verdict),
    })
}

/// `None` if a step cannot be simulated.
fn try_out(view: View<'_>, steps: &[Step]) -> Option<Trial> {
    let mut world: World = view.world.clone();
    let mut trial = Trial { verdict: Verdict::Accepted, is_hidden: false, position: 0, remedies: Vec::new() };
    for (position, step) in steps.iter().enumerate() {
        if trial.verdict == Verdict::Rejected {
            break;
        }
        trial.position = position;
        let before = View { world: &world, ..view };
        let (after, verdict) = match step {
            Step::Release(submission) => {
                let (after, validation) = submit(before, submission).ok()?;
                trial.is_hidden = has(&validation.findings, &codes::HIDDEN_RELEASE);
                trial.remedies = for_release(before, &after, submission, &validation);
                (after, validation.verdict)
            }
            Step::Move(request) => {
                let (after, plan) = moves::plan(before, request).ok()?;
                trial.remedies = for_move(before, request, &plan);
                (after, plan.verdict)
            }
        };
        (world, trial.verdict) = (after, trial.verdict.max(verdict));
    }
    Some(trial)
}

fn for_release(before: View<'_>, after: &World, submission: &Submission, validation: &Validation) -> Vec<Remedy> {
    let app = &before.matrix()[validation.app];
    let Some(release) = after.matrix[validation.app].release(validation.version) else { return Vec::new() };
    let has = |code: &Explanation| has(&validation.findings, code);
    let changed = |words: String, changed: Submission| (words, vec![Step::Release(changed)]);
    let numbered =
        |version: Version| changed(format!("number it {version}"), Submission { version, ..submission.clone() });
    let on = |floor: BcRelease| {
        let verb = if floor < submission.application.release() { "lower" } else { "raise" };
        changed(
            format!("{verb} `application` to {floor}"),
            Submission { application: floor.as_version(), ..submission.clone() },
        )
    };
    if has(&codes::VERSION_EXISTS) {
        let below = app.above(submission.version).first().map(|higher| higher.version);
        return free_version(app, submission.version, below).or(new_highest(app)).map(numbered).into_iter().collect();
    }
    let (floor, current) = (app.floor(release), before.settings.current());
    let mut remedies: Vec<Remedy> = Vec::new();
    if has(&codes::FLOOR_IN_THE_FUTURE) {
        remedies.push(on(current.first_of_major()));
    }
    if has(&codes::RUNTIME_TOO_NEW) {
        remedies.push(on(floor));
    }
    if has(&codes::NAME_CHANGED) || has(&codes::PUBLISHER_CHANGED) {
        remedies.push(on(super::identity::FIRST_TO_ALLOW_RENAMES));
    }
    if !validation.gaps.is_empty() {
        remedies.extend(floor_of_dependencies(after, release).filter(|needed| *needed > floor).map(on));
        if let Some(countries) = countries_without_gaps(after, release, validation) {
            remedies.push(changed(
                format!("submit it for {} only", list(&countries)),
                Submission { countries: Some(countries), ..submission.clone() },
            ));
        }
    }
    remedies.extend(for_breaking_changes(before, validation.app, submission, &validation.mends));
    if let Some([earlier @ .., last]) = submission.sketch.as_deref().filter(|_| !validation.mends.is_empty()) {
        // A finding can name the other side's symbol, as when two fields share an id, and then no mend is about this one.
        let is_untouched =
            validation.mends.iter().filter_map(|mend| mend.edit.as_ref()).all(|edit| edit.symbol != last.symbol);
        let without = Submission { sketch: Some(earlier.to_vec()), ..submission.clone() };
        remedies.extend(
            (is_untouched && last.al().is_some()).then(|| changed(format!("leave {} out", last.symbol), without)),
        );
    }
    if has(&codes::HIDDEN_RELEASE) {
        let limit =
            app.above(submission.version).iter().filter(|higher| !higher.preview).map(|higher| app.floor(higher)).min();
        remedies.extend(
            app.below(submission.version).map(|below| app.floor(below)).filter(|own| Some(*own) < limit).map(on),
        );
        // The highest version that runs on the same floor is what its customers are offered now.
        let hider = validation.markets.iter().filter_map(|market| market.standing.next).max();
        remedies.extend(hider.and_then(|hider| forward_version(app, hider)).map(numbered));
    }
    remedies
}

fn new_highest(app: &App) -> Option<Version> {
    app.releases.last()?.version.bump(1)
}

/// The lowest BC release on which each direct dependency has a release that is high enough.
fn floor_of_dependencies(world: &World, release: &Release) -> Option<BcRelease> {
    let lowest = |(app, minimum): (_, Version)| {
        let app: &App = &world.matrix[app];
        app.public().filter(|release| release.version >= minimum).map(|release| app.floor(release)).min()
    };
    release.known_dependencies().filter_map(lowest).max()
}

fn countries_without_gaps(world: &World, release: &Release, validation: &Validation) -> Option<Vec<Country>> {
    let mut countries =
        super::market::countries_to_tell_apart(release, world.matrix.apps.iter().flat_map(|app| app.public()));
    countries.retain(|country| {
        *country != Country::ELSEWHERE && validation.gaps.iter().all(|gap| gap.country != Some(*country))
    });
    (!countries.is_empty()).then_some(countries)
}

fn for_breaking_changes(view: View<'_>, app: AppKey, submission: &Submission, mends: &[Mend]) -> Vec<Remedy> {
    let mut remedies: Vec<Remedy> = forward_releases(view, app, submission, mends).into_iter().collect();
    let edits: Vec<Edit> = mends.iter().filter_map(|mend| mend.edit.clone()).collect();
    if !edits.is_empty() {
        let words = some_of(&edits, 3);
        // Taking an addition back is plainer without the addition than with both.
        let is_undone =
            |own: &Edit| edits.iter().any(|edit| edit.action == Action::Restore && edit.symbol == own.symbol);
        let (undone, mut sketch): (Vec<Edit>, Vec<Edit>) =
            submission.sketch.iter().flatten().cloned().partition(is_undone);
        let is_needed =
            |edit: &&Edit| submission.source.is_some() || undone.iter().all(|own| own.symbol != edit.symbol);
        sketch.extend(edits.iter().filter(is_needed).cloned());
        let step = Step::Release(Submission { sketch: Some(sketch), ..submission.clone() });
        // A harmless edit is the smaller step; one that takes a change back is the last resort.
        remedies.insert(if mends.iter().any(Mend::gives_up) { remedies.len() } else { 0 }, (words, vec![step]));
    }
    remedies
}

/// A release on each higher line that lacks what the hotfix adds. Each but the last is a hotfix too, so the highest
/// goes first.
fn forward_releases(view: View<'_>, key: AppKey, submission: &Submission, mends: &[Mend]) -> Option<Remedy> {
    let app = &view.matrix()[key];
    let additions: Vec<&Edit> = mends.iter().filter_map(|mend| mend.forward.as_ref()).collect();
    let mut next = Some(mends.iter().find(|mend| mend.forward.is_some())?.against);
    let mut forwards: Vec<Submission> = Vec::new();
    while let Some(release) = next.and_then(|next| app.release(next)) {
        let symbols = view.symbols(key, release.version).ok()?;
        let lacking: Vec<Edit> =
            additions.iter().copied().filter(|edit| !edit.symbol.is_in(&symbols)).cloned().collect();
        if lacking.is_empty() {
            break;
        }
        let forward = forwards.push_mut(Submission {
            app: submission.app.clone(),
            version: forward_version(app, release.version)?,
            application: app.floor(release).as_version(),
            sketch: Some(lacking),
            ..Submission::default()
        });
        next = markets(app, &inherit(app, forward)).iter().filter_map(|market| market.standing.next).min();
    }
    forwards.reverse();
    let (symbols, versions) =
        (additions.iter().map(|edit| &edit.symbol), forwards.iter().map(|forward| forward.version));
    let words = format!("ship {} in {} first", some_of(symbols, 3), some_of(versions, 4));
    Some((words, forwards.into_iter().chain([submission.clone()]).map(Step::Release).collect()))
}

fn for_move(view: View<'_>, request: &Move, plan: &MovePlan) -> Vec<Remedy> {
    let has = |code: &Explanation| has(plan.findings(), code);
    let changed = |words: String, changed: Move| (words, vec![Step::Move(changed)]);
    let on = |floor: BcRelease| {
        changed(
            format!("plan it for BC {floor}"),
            Move { application: Some(floor), pending_application: None, ..request.clone() },
        )
    };
    let mut remedies: Vec<Remedy> = Vec::new();
    if has(&codes::MOVE_BEFORE_26) {
        remedies.push(on(plan.floor.max(FIRST_WITH_MOVES)));
    }
    if has(&codes::FLOOR_IN_THE_FUTURE) || has(&codes::DEPENDENCY_NOT_FOUND) {
        remedies.push(on(view.settings.current().first_of_major()));
    }
    if has(&codes::MOVE_UNSEEN) && plan.direction == Direction::Lateral {
        remedies.push(changed(
            format!("make {} depend on {}", request.into, request.from),
            Move { link: true, ..request.clone() },
        ));
    }
    let mut rest = request.clone();
    for refused in &plan.refused {
        rest.items.retain_mut(|item| {
            let was_whole = item.fields.is_empty();
            item.fields.retain(|field| !refused.fields.iter().any(|own| same_name(own, field)));
            if was_whole { !same_name(&item.table, &refused.table) } else { !item.fields.is_empty() }
        });
    }
    if rest != *request && !rest.items.is_empty() {
        remedies
            .push(changed(format!("leave {} where it is", list(plan.refused.iter().map(|item| item.label()))), rest));
    }
    if (has(&codes::MOVE_KEY_FIELD) || has(&codes::MOVE_UNSEEN))
        && request.items.iter().any(|item| !item.fields.is_empty())
    {
        let mut whole = request.clone();
        whole.items.iter_mut().for_each(|item| item.fields.clear());
        remedies.push(changed(format!("move all of {}", list(whole.items.iter().map(|item| &item.table))), whole));
    }
    if has(&codes::MOVE_PTE) || has(&codes::DEPENDENCY_NOT_FOUND) {
        let into = format!("{} Data", request.from);
        remedies.push(changed(
            format!("move it into a new app, {into}"),
            Move { into, is_new_app: true, ..request.clone() },
        ));
    }
    remedies
}

/// Passing the destination on to the source's dependents, if that frees the environments that a move blocks.
fn propagation(scenario: &Scenario, stage: &Stage) -> Option<WayOut> {
    let (Step::Move(request), Outcome::Move(outcome)) = (&stage.step, &stage.outcome) else { return None };
    let harms =
        |stage: &Stage| has(&stage.findings, &codes::BLOCKED) || has(&stage.findings, &codes::MOVE_BREAKS_DEPENDENT);
    if request.propagate || outcome.plan.direction != Direction::Down || !harms(stage) {
        return None;
    }
    let tried = scenario.run(Step::Move(Move { propagate: true, ..request.clone() })).ok()?;
    (tried.verdict != Verdict::Rejected && !harms(&tried)).then(|| WayOut {
        label: format!(
            "Turn on propagateDependencies in {}, so that its dependents see {}",
            request.from, request.into
        ),
        verdict: Some(tried.verdict),
        steps: vec![tried.step],
    })
}
