//! The commands that add steps to a plan.

use super::arguments::{self, Format, Shared, WhatIf};
use super::commands::{open_for, save};
use super::output::Output;
use super::{Ending, Failure, json};
use crate::model::text::same_name;
use crate::report::{self, steps};
use crate::{Export, Hotfix, Move, Planner, Prediction};

pub(super) fn hotfix(arguments: arguments::Hotfix, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let arguments::Hotfix { app, version, application, source, sketch, countries, force_sync, what_if } = arguments;
    let mut planner = open_for(&what_if, shared, output)?;
    let said = source.as_ref().filter(|_| app.is_none() || version.is_none() || application.is_none());
    let said = said.map(|source| planner.identify(source)).transpose()?.unwrap_or_default();
    let lacks =
        |flag: &str| Failure::Usage(format!("the source's manifest does not say what --{flag} is, so pass that"));
    let (app, version) =
        (app.or(said.app).ok_or_else(|| lacks("app"))?, version.or(said.version).ok_or_else(|| lacks("version"))?);
    let application = application.or(said.application).ok_or_else(|| lacks("application"))?;
    let mut hotfix =
        Hotfix::new(app, version, application.release()).with_application(application).with_force_sync(force_sync);
    if let Some(source) = source {
        hotfix = hotfix.with_source(source);
    }
    if sketch {
        hotfix = hotfix.with_sketch([]);
    }
    if !countries.is_empty() {
        hotfix = hotfix.with_countries(countries);
    }
    let prediction = planner.hotfix(hotfix)?;
    report_step(&planner, &prediction, &what_if, output)
}

pub(super) fn moving(arguments: arguments::Move, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let request = Move::new(arguments.from, arguments.into)
        .with_new_app(arguments.new_app)
        .with_application(arguments.application)
        .with_pending_application(arguments.pending_application)
        .with_propagation(arguments.propagate)
        .with_link(arguments.link)
        .with_users(arguments.take_users);
    let items = fields_by_table(&arguments.tables, &arguments.fields)?;
    let request = items.into_iter().fold(request, |request, (table, fields)| request.with_fields(table, fields));
    let mut planner = open_for(&arguments.what_if, shared, output)?;
    let prediction = planner.move_tables(request)?;
    report_step(&planner, &prediction, &arguments.what_if, output)
}

/// Names can hold dots, so a field is matched against the tables and never split.
fn fields_by_table<'a>(tables: &'a [String], fields: &'a [String]) -> Result<Vec<(&'a str, Vec<&'a str>)>, Failure> {
    let mut items: Vec<(&str, Vec<&str>)> = tables.iter().map(|table| (table.as_str(), Vec::new())).collect();
    let only = (tables.len() == 1).then_some(0);
    for field in fields {
        let qualified = field.match_indices('.').rev().find_map(|(dot, _)| {
            let table =
                tables.iter().position(|table| same_name(table.trim_matches('"'), field[..dot].trim_matches('"')))?;
            Some((table, &field[dot + 1..])).filter(|(_, name)| !name.is_empty())
        });
        let (table, name) = qualified.or(only.map(|table| (table, field.as_str()))).ok_or_else(|| {
            Failure::Usage(format!("with several tables, write the field as in --field \"{}.{field}\"", tables[0]))
        })?;
        items[table].1.push(name);
    }
    Ok(items)
}

pub(super) fn report_step(
    planner: &Planner,
    prediction: &Prediction,
    what_if: &WhatIf,
    output: &Output,
) -> Result<Ending, Failure> {
    write_plan(planner, what_if, output)?;
    match what_if.style.format {
        Format::Json => output.json(&json::prediction(planner, prediction))?,
        Format::Text => output.prose(&steps::report(prediction, what_if.style.detail()).prose())?,
    }
    Ok(Ending::of_verdicts(&prediction.findings, [prediction.verdict], what_if.strict))
}

pub(super) fn cover(arguments: &arguments::Cover, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let what_if = &arguments.what_if;
    let mut planner = open_for(what_if, shared, output)?;
    let coverage = planner.cover(&arguments.app, &arguments.affects)?;
    write_plan(&planner, what_if, output)?;
    match what_if.style.format {
        Format::Json => output.json(&coverage)?,
        Format::Text => output.prose(&report::cover::report(&coverage, what_if.style.detail()).prose())?,
    }
    Ok(Ending::of_verdicts(&coverage.findings, coverage.releases.iter().map(|fix| fix.verdict), what_if.strict))
}

pub(super) fn write_plan(planner: &Planner, what_if: &WhatIf, output: &Output) -> Result<(), crate::Error> {
    what_if.out.as_ref().map_or(Ok(()), |path| save(planner, (Export::Toml, None), path, what_if.force, output))
}
