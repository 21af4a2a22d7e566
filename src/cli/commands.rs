//! The commands that report on what is there.

use std::io;
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use super::arguments::{Check, Diff, Explain, Exporting, FindingsFormat, Format, Input, Inspect, Paths, Shared};
use super::output::{Output, defused_json};
use super::{Failure, Status};
use crate::disk::{FileError, Overwrite};
use crate::model::text::{closest, same_name};
use crate::model::{Finding, Source};
use crate::plan::{Scenario, check, codes, find_app};
use crate::report::{self, Export, Prose, findings, github, json};
use crate::symbols::{self, ReadOptions, Symbols};
use crate::workspace::Workspace;

/// How many environments are rendered at a time, on all cores, so that a large report is never held whole.
const BATCH: usize = 256;
/// Room for most environments.
const USUAL_JSON_BYTES: usize = 4096;

pub(super) fn open(input: &Input, shared: &Shared, output: &Output) -> Result<(Workspace, Scenario), Failure> {
    let request = shared.request(vec![input.file.clone()], input.to);
    let workspace = output.with_progress(|progress| request.open(progress))?;
    let scenario = workspace.scenario();
    Ok((workspace, scenario))
}

/// Ends a command without freeing what it built: the process is about to end, and that is quicker.
pub(super) fn leave<T>(built: T, status: Status) -> Result<Status, Failure> {
    std::mem::forget(built);
    Ok(status)
}

pub(super) fn paths(arguments: &Paths, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (workspace, scenario) = open(&arguments.input, shared, output)?;
    let (matrix, fleet) = (scenario.matrix(), scenario.fleet());
    let mut notes = workspace.staleness(&scenario);
    notes.extend(
        scenario
            .stages()
            .iter()
            .flat_map(|stage| &stage.findings)
            .filter(|finding| finding.code == codes::STEP_FAILED.code)
            .cloned(),
    );
    let in_batches = |render: &(dyn Fn(usize) -> io::Result<String> + Sync)| {
        (0..matrix.environments.len()).step_by(BATCH).try_for_each(|first| {
            let batch = (first..matrix.environments.len().min(first + BATCH)).into_par_iter();
            output.raw(batch.map(render).collect::<io::Result<Vec<String>>>()?.concat().as_bytes())
        })
    };
    let as_json =
        |position: usize| json::environment(matrix, &matrix.environments[position], &fleet.routes[position], ());
    if arguments.format == Format::Text {
        let today = scenario.settings.today;
        in_batches(&|position| {
            Ok(output.render(&report::paths::route(
                matrix,
                &matrix.environments[position],
                &fleet.routes[position],
                today,
            )))
        })?;
        let mut summary = report::paths::summary(&scenario);
        notes.iter().for_each(|finding| findings::add(&mut summary, finding));
        output.prose(&summary)?;
    } else {
        let mut findings = [&notes[..], &check::of_paths(matrix, fleet)].concat();
        findings.sort();
        if output.is_terminal() {
            let environments: Vec<_> = (0..matrix.environments.len()).map(as_json).collect();
            output.json(&json::Paths { horizon: fleet.horizon, findings: &findings, environments })?;
        } else {
            let frame = compact(&json::Paths { horizon: fleet.horizon, findings: &findings, environments: [(); 0] })?;
            let (opening, closing) = frame.split_at(frame.len() - "]}".len());
            output.raw(opening.as_bytes())?;
            in_batches(&|position| {
                Ok(String::from(if position == 0 { "\n" } else { ",\n" }) + &compact(&as_json(position))?)
            })?;
            output.raw(format!("{closing}\n").as_bytes())?;
        }
    }
    let is_any_blocked = fleet.routes.distinct().any(|(_, route)| route.blocked.is_some());
    let status = if is_any_blocked { Status::Findings } else { Status::of(&notes) };
    leave((workspace, scenario), status)
}

fn compact(value: &impl Serialize) -> io::Result<String> {
    let mut bytes = Vec::with_capacity(USUAL_JSON_BYTES);
    serde_json::to_writer(&mut bytes, value)?;
    String::from_utf8(bytes).map(defused_json).map_err(io::Error::other)
}

fn report_findings(findings: &[Finding], format: FindingsFormat, output: &Output) -> Result<Status, Failure> {
    match format {
        FindingsFormat::Text => output.prose(&findings::report(findings))?,
        FindingsFormat::Json => output.json(&json::Findings { findings })?,
        FindingsFormat::Github => output.raw(github::annotations(findings).as_bytes())?,
    }
    Ok(Status::of(findings))
}

pub(super) fn check(arguments: &Check, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (workspace, scenario) = open(&arguments.input, shared, output)?;
    let status = report_findings(&workspace.check(&scenario), arguments.format, output)?;
    leave((workspace, scenario), status)
}

fn read_symbols(path: &Path, shared: &Shared) -> Result<Symbols, FileError> {
    symbols::read(&Source::Path(path.to_owned()), &ReadOptions { defines: shared.defines.clone(), references: false })
}

pub(super) fn diff(arguments: &Diff, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (old, new) = (read_symbols(&arguments.old, shared)?, read_symbols(&arguments.new, shared)?);
    let with: Vec<Symbols> = arguments.with.iter().map(|path| read_symbols(path, shared)).collect::<Result<_, _>>()?;
    let status = report_findings(&check::diff(&old, &new, &with), arguments.format, output)?;
    leave((old, new, with), status)
}

pub(super) fn inspect(arguments: &Inspect, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let symbols = read_symbols(&arguments.path, shared)?;
    match arguments.format {
        Format::Text => output.prose(&report::symbols::report(&symbols))?,
        Format::Json => output.json(&json::symbols(&symbols))?,
    }
    leave(symbols, Status::Fine)
}

pub(super) fn export(arguments: &Exporting, shared: &Shared, output: &Output) -> Result<Status, Failure> {
    let (workspace, scenario) = open(&arguments.input, shared, output)?;
    let app = arguments.app.as_deref().map(|name| find_app(scenario.matrix(), name)).transpose()?;
    workspace
        .staleness(&scenario)
        .iter()
        .for_each(|finding| output.remark(format_args!("warning: {}", finding.message)));
    match &arguments.out {
        Some(path) => save(&workspace, &scenario, (arguments.form, app), path, arguments.force, output)?,
        None => output.raw(arguments.form.render(&scenario, &workspace.origin, Path::new(""), app).as_bytes())?,
    }
    leave((workspace, scenario), Status::Fine)
}

pub(super) fn save(
    workspace: &Workspace,
    scenario: &Scenario,
    (form, app): (Export, Option<crate::model::AppKey>),
    path: &Path,
    force: bool,
    output: &Output,
) -> Result<(), FileError> {
    form.save(workspace, scenario, app, path, if force { Overwrite::Allow } else { Overwrite::Refuse })?;
    output.remark(format_args!("wrote {}", path.display()));
    Ok(())
}

pub(super) fn explain(arguments: &Explain, output: &Output) -> Result<Status, Failure> {
    let all = codes::explanations();
    let report = |prose: Prose, json: serde_json::Value| match arguments.format {
        Format::Text => output.prose(&prose),
        Format::Json => output.json(&json),
    };
    let Some(code) = &arguments.code else {
        report(findings::index(&all), serde_json::json!({ "codes": all }))?;
        return Ok(Status::Fine);
    };
    let explanation = all.iter().find(|explanation| same_name(explanation.code, code)).ok_or_else(|| {
        let close = closest(code, all.iter().map(|explanation| explanation.code))
            .map(|close| format!("did you mean `{close}`? "));
        Failure::Usage(format!("unknown code `{code}`: {}`bcplan explain` lists them all", close.unwrap_or_default()))
    })?;
    report(findings::explanation(explanation), serde_json::json!(explanation))?;
    Ok(Status::Fine)
}
