//! The commands that add steps to a plan.

use super::arguments::{self, Format, Shared, WhatIf};
use super::commands::{leave, open, save};
use super::output::Output;
use super::{Failure, Status};
use crate::model::text::same_name;
use crate::model::{Finding, Source};
use crate::plan::{self, Move, MoveItem, Scenario, Step, Submission, find_app, moves};
use crate::report::{Export, Prose, Tone, findings, json, steps};
use crate::workspace::Workspace;

pub(super) fn hotfix(arguments: arguments::Hotfix, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let arguments::Hotfix { app, version, application, source, sketch, mut countries, what_if } = arguments;
    let (workspace, scenario) = open(&what_if.input, shared, output)?;
    let source = source.map(Source::Path);
    countries.sort();
    countries.dedup();
    let submission = Submission {
        app: scenario.matrix()[find_app(scenario.matrix(), &app)?].name.clone(),
        version,
        application,
        countries: (!countries.is_empty()).then_some(countries),
        source,
        sketch: sketch.then(Vec::new),
        fixes: None,
    };
    simulate(workspace, &scenario, Step::Release(submission), &what_if, output)
}

pub(super) fn moving(arguments: arguments::Move, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (workspace, scenario) = open(&arguments.what_if.input, shared, output)?;
    let matrix = scenario.matrix();
    let listed = matrix.find(&arguments.into);
    let request = Move {
        from: matrix[find_app(matrix, &arguments.from)?].name.clone(),
        is_new_app: listed.is_none() && (arguments.new_app || moves::sounds_new(matrix, &arguments.into)),
        into: listed.map_or(arguments.into, |app| matrix[app].name.clone()),
        items: items(arguments.tables, &arguments.fields)?,
        application: arguments.application,
        pending_application: arguments.pending_application,
        propagate: arguments.propagate,
        link: arguments.link,
    };
    simulate(workspace, &scenario, Step::Move(request), &arguments.what_if, output)
}

/// Gives each field to its table. Names can hold dots, so a field is matched against the tables and never split.
fn items(tables: Vec<String>, fields: &[String]) -> Result<Vec<MoveItem>, Failure> {
    let mut items: Vec<MoveItem> = tables.into_iter().map(|table| MoveItem { table, fields: Vec::new() }).collect();
    let only = (items.len() == 1).then_some(0);
    for field in fields {
        let qualified = field.match_indices('.').rev().find_map(|(dot, _)| {
            let table = items
                .iter()
                .position(|item| same_name(item.table.trim_matches('"'), field[..dot].trim_matches('"')))?;
            Some((table, &field[dot + 1..])).filter(|(_, name)| !name.is_empty())
        });
        let (table, name) = qualified.or(only.map(|table| (table, field.as_str()))).ok_or_else(|| {
            Failure::Usage(format!("with several tables, write the field as in --field \"{}.{field}\"", items[0].table))
        })?;
        items[table].fields.push(name.to_owned());
    }
    Ok(items)
}

fn simulate(
    workspace: Workspace,
    before: &Scenario,
    step: Step,
    what_if: &WhatIf,
    output: &Output,
) -> Result<Status, Failure> {
    let (scenario, stage) = before.then(step)?;
    write_plan(&workspace, &scenario, what_if, output)?;
    let stage = &*stage;
    let stale = workspace.staleness(&scenario);
    let findings = merged(&stage.findings, &stale);
    match what_if.format {
        Format::Json => output.json(&json::stage(stage, &findings))?,
        Format::Text => {
            let mut prose = Prose::default();
            prose.line().add(Tone::Strong, stage.step.title());
            prose.append(steps::summary(stage));
            steps::add_findings(&mut prose, stage, usize::MAX);
            stale.iter().for_each(|finding| findings::add(&mut prose, finding));
            steps::ways_out(&mut prose, stage, |position| format!("{}.", position + 1));
            steps::instructions(&mut prose, stage);
            steps::environments(&mut prose, stage);
            // The list can be long, and the answer should be what stays on the screen.
            let (tone, verdict) = steps::verdict(stage);
            steps::tally(prose.gap().line(), stage);
            prose.line().signed(tone).add(tone, verdict);
            output.prose(&prose)?;
        }
    }
    leave((workspace, scenario), Status::of(&findings))
}

pub(super) fn cover(arguments: &arguments::Cover, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (workspace, scenario) = open(&arguments.what_if.input, shared, output)?;
    let mut cover = plan::cover::cover(&scenario, find_app(scenario.matrix(), &arguments.app)?, &arguments.affects);
    write_plan(&workspace, &cover.scenario, &arguments.what_if, output)?;
    cover.findings = merged(&cover.findings, &workspace.staleness(&scenario));
    let errors: Vec<Finding> =
        cover.stages().flat_map(|stage| &stage.findings).filter(|finding| finding.is_error()).cloned().collect();
    match arguments.what_if.format {
        Format::Json => output.json(&json::cover(&cover, &merged(&cover.findings, &errors)))?,
        Format::Text => output.prose(&steps::cover(&cover))?,
    }
    leave((workspace, cover), Status::of(&errors))
}

fn merged(findings: &[Finding], more: &[Finding]) -> Vec<Finding> {
    let mut all = [findings, more].concat();
    all.sort();
    all
}

fn write_plan(workspace: &Workspace, scenario: &Scenario, what_if: &WhatIf, output: &Output) -> Result<(), Failure> {
    let Some(path) = &what_if.out else { return Ok(()) };
    Ok(save(workspace, scenario, (Export::Toml, None), path, what_if.force, output)?)
}
