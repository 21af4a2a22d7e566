//! The part of a plan file that is written for a colleague: verdicts, submissions, and who reaches what and when.

use toml_edit::{ArrayOfTables, InlineTable, Table, Value};

use super::values::{inline, lines, table, text, texts};
use crate::model::Finding;
use crate::plan::results::Plan;
use crate::plan::steps::Status;
use crate::present::{self, Block, MoveDetails, MoveRelease, PlannedProject, Prediction, Reached, ReleaseDetails};
use crate::what_if::Step;

/// The statuses that a tally names even when nobody has them.
const OF_RELEASE: [Status; 4] = [Status::Automatic, Status::Offered, Status::ApiOnly, Status::Never];
const OF_MOVE: [Status; 4] = [Status::Completed, Status::Incomplete, Status::Blocked, Status::NotReached];

/// Without their files, whose paths depend on where bcplan was started.
fn findings(findings: &[Finding]) -> Value {
    lines(
        findings.iter().map(|finding| text(format_args!("{} {}: {}", finding.severity, finding.code, finding.message))),
    )
}

pub(super) fn of_step(plan: &Plan, step: &Step, prediction: &Prediction) -> Table {
    let matrix = plan.matrix();
    let mut result = table([
        ("verdict", Some(text(prediction.verdict))),
        ("summary", Some(text(&prediction.headline))),
        ("unchecked", Some(texts(&prediction.unchecked))),
        ("findings", Some(findings(&prediction.findings))),
        (
            "ways-out",
            prediction.ways_out.first().map(|_| lines(prediction.ways_out.iter().map(|way| text(&way.label)))),
        ),
    ]);
    if !matches!(step, Step::Release(_)) && !prediction.projects.is_empty() {
        let release = |project: &PlannedProject| {
            inline([("app", Some(text(&project.app))), ("version", Some(text(project.version)))])
        };
        result["ships"] = lines(prediction.projects.iter().map(release)).into();
    }
    prediction.release.iter().for_each(|release| add_release(&mut result, release));
    prediction.moving.iter().for_each(|moving| add_move(&mut result, moving));
    let (tally_key, key, usual): (&str, &str, &[Status]) = match step {
        _ if step.is_about_reach() => ("reach", "reach", &OF_RELEASE),
        Step::Move(_) => ("outcomes", "outcome", &OF_MOVE),
        _ => ("outcomes", "outcome", &[]),
    };
    let counts = usual.iter().map(|status| (*status, 0)).chain(prediction.tally());
    let tally: InlineTable =
        counts.map(|(status, number)| (status.to_string(), i64::try_from(number).unwrap_or(i64::MAX))).collect();
    let environment = |Reached { customer, name, position, status, at, reason, notes, .. }: &Reached| {
        inline([
            ("customer", Some(text(customer))),
            ("name", Some(text(name))),
            (key, Some(text(status))),
            ("at", at.map(text)),
            (
                "from",
                at.filter(|at| *at != matrix.environments[*position].bc)
                    .map(|at| text(at.date().max(plan.settings.today))),
            ),
            ("why", Some(text(reason))),
            ("notes", notes.first().map(|_| texts(notes))),
        ])
    };
    result[tally_key] = Value::from(tally).into();
    result["environments"] = lines(prediction.environments.iter().map(environment)).into();
    result
}

fn add_release(result: &mut Table, release: &ReleaseDetails) {
    result["offer-version"] = text(release.offer_version).into();
    result["markets"] = lines(release.market_lines().map(text)).into();
    result["app-json"] = lines(release.manifest.iter().map(text)).into();
}

fn add_move(result: &mut Table, moving: &MoveDetails) {
    let release = |release: &MoveRelease| {
        table([
            ("app", Some(text(&release.app))),
            ("version", Some(text(release.version))),
            ("change", Some(text(release.role))),
            ("verdict", Some(text(release.verdict))),
            ("app-json", Some(lines(release.manifest.iter().map(text)))),
            ("al", Some(text(format_args!("{}\n", release.al)))),
        ])
    };
    result["direction"] = text(moving.direction).into();
    result["companions"] = texts(&moving.companions).into();
    result["appsource-order"] = lines(moving.submissions.iter().map(text)).into();
    result["release"] = moving.releases.iter().map(release).collect::<ArrayOfTables>().into();
}

/// Where every environment ends up after all the steps.
pub(super) fn of_plan(plan: &Plan) -> Table {
    let (matrix, paths, faults) = (plan.matrix(), plan.paths(), present::findings(plan, plan.faults()));
    let blocked = paths.blocked(matrix).into_iter().filter_map(|position| {
        let environment = &matrix.environments[position];
        let block = Block::of(matrix, environment, &paths[position])?;
        Some(inline([
            ("customer", Some(text(&environment.customer))),
            ("name", Some(text(&environment.name))),
            ("at", Some(text(block.at))),
            ("enforced", block.enforced_on.map(text)),
            ("why", Some(text(block.reason))),
        ]))
    });
    let ends = paths.of(matrix).zip(plan.standings()).map(|((environment, path), standing)| {
        let apps: InlineTable =
            path.end().apps.iter().map(|(app, version)| (key(&matrix[app].name), text(version))).collect();
        inline([
            ("customer", Some(text(&environment.customer))),
            ("name", Some(text(&environment.name))),
            ("state", Some(text(standing.readiness))),
            ("bc", Some(text(path.last))),
            ("apps", Some(apps.into())),
            ("compile-checked", Some(path.compile_unchecked_from.is_none().into())),
            ("at-risk", path.at_risk().map(|(at, ..)| text(at))),
        ])
    });
    table([
        ("findings", (!faults.is_empty()).then(|| findings(&faults))),
        ("horizon", Some(text(paths.horizon))),
        ("blocked", Some(lines(blocked))),
        ("ends", Some(lines(ends))),
    ])
}

/// A name as a key, escaped as a value would be.
fn key(name: &str) -> toml_edit::Key {
    let is_bare = name.chars().all(|character| character.is_ascii_alphanumeric());
    text(name).to_string().parse().ok().filter(|_| !is_bare).unwrap_or_else(|| name.into())
}
