//! The part of a plan file that is written for a colleague: verdicts, submissions, and who reaches what and when.

use std::fmt::Display;

use toml_edit::{ArrayOfTables, InlineTable, Table, Value};

use super::write::{inline, lines, table, text, texts};
use crate::model::{BcRelease, Environment, Finding};
use crate::plan::moves::{MoveOutcome, PlannedRelease};
use crate::plan::{Market, Outcome, ReleaseOutcome, Scenario, Stage};

pub(super) fn of_stage(stage: &Stage) -> Table {
    let mut result = table([("verdict", Some(text(stage.verdict)))]);
    // Without the file: its path depends on where bcplan was started.
    let finding = |finding: &Finding| text(format_args!("{} {}: {}", finding.severity, finding.code, finding.message));
    result["findings"] = lines(stage.findings.iter().map(finding)).into();
    if !stage.ways_out.is_empty() {
        result["ways-out"] = lines(stage.ways_out.iter().map(|way| text(&way.label))).into();
    }
    match &stage.outcome {
        Outcome::Release(outcome) => add_release(&mut result, stage, outcome),
        Outcome::Move(outcome) => add_move(&mut result, stage, outcome),
        Outcome::Failed => {}
    }
    result
}

fn tally<W: Display>(counts: [(W, usize); 4]) -> Value {
    let entry = |(word, number): (W, usize)| (word.to_string(), i64::try_from(number).unwrap_or(i64::MAX));
    counts.into_iter().map(entry).collect::<InlineTable>().into()
}

fn environment_line(
    environment: &Environment,
    (key, word): (&str, Value),
    at: Option<BcRelease>,
    why: String,
) -> InlineTable {
    inline([
        ("customer", Some(text(&environment.customer))),
        ("name", Some(text(&environment.name))),
        (key, Some(word)),
        ("at", at.map(text)),
        ("from", at.filter(|at| *at != environment.bc).map(|at| text(at.date()))),
        ("why", Some(text(why))),
    ])
}

fn add_release(result: &mut Table, stage: &Stage, outcome: &ReleaseOutcome) {
    let (matrix, validation) = (stage.matrix(), &outcome.validation);
    let market = |market: &Market| text(market.describe(&validation.markets));
    let environments = outcome.prospects().map(|(position, prospect)| {
        let (environment, access) = (&matrix.environments[position], &prospect.access);
        let why = access.describe(matrix, environment, validation.app);
        environment_line(environment, ("reach", text(access.reach())), access.at(), why)
    });
    result["offer-version"] = text(validation.offer_version).into();
    result["markets"] = lines(validation.markets.iter().map(market)).into();
    result["app-json"] = lines(outcome.manifest.iter().map(text)).into();
    result["reach"] = tally(outcome.tally()).into();
    result["environments"] = lines(environments).into();
}

fn add_move(result: &mut Table, stage: &Stage, outcome: &MoveOutcome) {
    let (matrix, plan) = (stage.matrix(), &outcome.plan);
    let environments = outcome.effects().map(|(position, effect)| {
        let why = effect.fate.describe(matrix, plan, &stage.after.fleet.routes[position]);
        environment_line(&matrix.environments[position], ("outcome", text(effect.fate.word())), effect.fate.at(), why)
    });
    let release = |release: &PlannedRelease| {
        table([
            ("app", Some(text(&matrix[release.app].name))),
            ("version", Some(text(release.version))),
            ("change", Some(text(release.change))),
            ("verdict", Some(text(release.verdict))),
            ("app-json", Some(lines(release.manifest.iter().map(text)))),
            ("al", Some(text(format_args!("{}\n", release.al)))),
        ])
    };
    result["direction"] = text(plan.direction).into();
    result["companions"] = texts(&plan.companions).into();
    result["appsource-order"] = lines(plan.submissions(matrix).into_iter().map(text)).into();
    result["outcomes"] = tally(outcome.tally()).into();
    result["environments"] = lines(environments).into();
    result["release"] = plan.releases.iter().map(release).collect::<ArrayOfTables>().into();
}

/// Where every environment ends up after all the steps.
pub(super) fn of_plan(scenario: &Scenario) -> Table {
    let (matrix, fleet) = (scenario.matrix(), scenario.fleet());
    let blocked = fleet.blocked(matrix).into_iter().map(|(environment, route, blocked)| {
        inline([
            ("customer", Some(text(&environment.customer))),
            ("name", Some(text(&environment.name))),
            ("at", Some(text(blocked.attempt.bc))),
            ("enforced", route.enforced_on(environment).map(text)),
            ("why", Some(text(blocked.describe(matrix)))),
        ])
    });
    let ends = fleet.of(matrix).map(|(environment, route)| {
        let apps: InlineTable =
            route.end().apps.iter().map(|(app, version)| (key(&matrix[app].name), text(version))).collect();
        inline([
            ("customer", Some(text(&environment.customer))),
            ("name", Some(text(&environment.name))),
            ("bc", Some(text(route.last))),
            ("apps", Some(apps.into())),
        ])
    });
    table([("horizon", Some(text(fleet.horizon))), ("blocked", Some(lines(blocked))), ("ends", Some(lines(ends)))])
}

/// A name as a key, escaped as a value would be.
fn key(name: &str) -> toml_edit::Key {
    let is_bare = name.chars().all(|character| character.is_ascii_alphanumeric());
    text(name).to_string().parse().ok().filter(|_| !is_bare).unwrap_or_else(|| name.into())
}
