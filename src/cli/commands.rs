//! The commands that report on what is there.

use std::path::Path;

use super::arguments::{Check, Diff, Explain, Exporting, FindingsFormat, Form, Format, Impact, Input, Inspect, Shared};
use super::output::Output;
use super::windows::expanded;
use super::{Ending, Failure, json, pipeline};
use crate::model::text::{closest, same_name};
use crate::report::folding::Folded;
use crate::report::{self, Prose, findings};
use crate::{CodeExport, Export, Finding, Planner, Readiness, Surroundings};

pub(super) fn open(input: &Input, shared: &Shared, output: &Output) -> Result<Planner, crate::Error> {
    output.with_progress(|progress| Planner::open_with(input.file(), shared.options(input.to), progress))
}

pub(super) fn open_for(
    what_if: &super::arguments::WhatIf,
    shared: &Shared,
    output: &Output,
) -> Result<Planner, crate::Error> {
    let mut planner = open(&what_if.input, shared, output)?;
    planner.plan_for(what_if.on);
    Ok(planner)
}

pub(super) fn status(
    arguments: &super::arguments::Status,
    shared: &Shared,
    output: &Output,
) -> Result<Ending, Failure> {
    let (planner, detail) = (open(&arguments.input, shared, output)?, arguments.style.detail());
    let (overview, options) = (planner.overview(), || shared.options(arguments.input.to));
    let other = |other: &String| match Path::new(other).exists() {
        true => output.with_progress(|progress| Planner::open_with(other, options(), progress)),
        false => Planner::open_at(arguments.input.file(), other, options()),
    };
    let changes = arguments.against.as_ref().map(other).transpose()?.map(|other| planner.changes_since(&other));
    match (arguments.style.format, changes.as_ref().zip(arguments.against.as_ref())) {
        (Format::Json, _) => output.json(&json::Standing { overview: &overview, changes: changes.as_ref() })?,
        (Format::Text, Some((changes, other))) => {
            output.prose(&report::changes::report(changes, other, detail).prose())?
        }
        (Format::Text, None) => output.prose(&report::overview::report(&overview, detail).prose())?,
    }
    let is_blocked = overview.causes.iter().any(|cause| cause.readiness == Readiness::Blocked);
    Ok(if is_blocked { Ending::Findings } else { Ending::of(&overview.findings) })
}

fn report_findings(
    findings: &[Finding],
    folded: &Folded<'_>,
    (format, subject): (FindingsFormat, &Path),
    output: &Output,
) -> Result<Ending, Failure> {
    match format {
        FindingsFormat::Text => output.prose(&findings::report(findings, folded))?,
        FindingsFormat::Json => output.json(&json::Findings { findings })?,
        _ => pipeline::annotate(folded, format, subject, output)?,
    }
    Ok(Ending::of(findings))
}

pub(super) fn check(arguments: &Check, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let planner = open(&arguments.input, shared, output)?;
    let findings = if arguments.ignore_history { planner.check_current() } else { planner.check() };
    // The process is about to end, and freeing every release first would take a tenth of its time.
    std::mem::forget(planner);
    let folded = if arguments.all { Folded::not(&findings) } else { Folded::new(&findings) };
    report_findings(&findings, &folded, (arguments.format, &arguments.input.file()), output)
}

pub(super) fn diff(arguments: &Diff, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let diff = shared.reading().diff(&arguments.old, &arguments.new, &expanded(arguments.with.clone()))?;
    if arguments.format == FindingsFormat::Json {
        output.json(&diff)?;
    } else {
        report_findings(&diff.findings, &Folded::not(&diff.findings), (arguments.format, &arguments.new), output)?;
    }
    Ok(Ending::of_verdicts(&diff.findings, [diff.verdict], arguments.strict))
}

pub(super) fn impact(arguments: Impact, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let Impact { apps, before, after, after_defines, strict, format } = arguments;
    let [apps, before, after] = [apps, before, after].map(expanded);
    let impact = crate::impact(
        &apps,
        &Surroundings { before, after, defines: shared.defines.clone(), after_defines, code_page: shared.encoding },
    )?;
    match format {
        FindingsFormat::Text => output.prose(&report::impact::report(&impact))?,
        FindingsFormat::Json => output.json(&impact)?,
        _ => pipeline::annotate(
            &Folded::not(&impact.findings),
            format,
            apps.first().map_or(Path::new("."), |app| app),
            output,
        )?,
    }
    Ok(Ending::of_verdicts(&impact.findings, [], strict))
}

pub(super) fn inspect(arguments: &Inspect, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let contents = shared.reading().inspect(&arguments.path)?;
    match arguments.format {
        Format::Text => output.prose(&report::symbols::report(&contents))?,
        Format::Json => output.json(&contents)?,
    }
    Ok(Ending::Fine)
}

pub(super) fn export(arguments: &Exporting, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let (planner, app) = (open(&arguments.input, shared, output)?, arguments.app.as_deref());
    for finding in planner.plan_findings() {
        output.remark(format_args!("warning: {}", finding.message));
    }
    let form = match arguments.form {
        Form::Toml => Export::Toml,
        Form::Markdown => Export::Markdown,
        Form::Csv => Export::Csv,
        Form::Mermaid => Export::Mermaid,
        Form::Svg => Export::Svg,
        Form::Html => Export::Html,
        Form::Customers => Export::Customers,
        Form::Projects => return export_code(&planner, CodeExport::Projects, arguments, output),
        Form::Patch => return export_code(&planner, CodeExport::Patches, arguments, output),
    };
    planner.export_warning(form, app)?.iter().for_each(|warning| output.remark(format_args!("warning: {warning}")));
    match &arguments.out {
        Some(path) => save(&planner, (form, app), path, arguments.force, output)?,
        None => output.raw(planner.export(form, app)?.as_bytes())?,
    }
    Ok(Ending::Fine)
}

fn export_code(planner: &Planner, form: CodeExport, arguments: &Exporting, output: &Output) -> Result<Ending, Failure> {
    let saved = planner.save_code(form, arguments.out.clone().unwrap_or_default(), arguments.force)?;
    saved.written.iter().for_each(|path| output.remark(format_args!("wrote {}", path.display())));
    saved
        .removed
        .iter()
        .for_each(|path| output.remark(format_args!("removed {}, of an earlier export", path.display())));
    saved.unwritten.iter().for_each(|sentence| output.error(sentence));
    Ok(if saved.unwritten.is_empty() { Ending::Fine } else { Ending::Findings })
}

pub(super) fn save(
    planner: &Planner,
    (form, app): (Export, Option<&str>),
    path: &Path,
    force: bool,
    output: &Output,
) -> Result<(), crate::Error> {
    planner.save(form, app, path, force)?;
    output.remark(format_args!("wrote {}", path.display()));
    Ok(())
}

pub(super) fn explain(arguments: &Explain, output: &Output) -> Result<Ending, Failure> {
    let all = crate::explanations();
    let report = |prose: Prose, json: serde_json::Value| match arguments.format {
        Format::Text => output.prose(&prose),
        Format::Json => output.json(&json),
    };
    let Some(code) = &arguments.code else {
        report(findings::index(&all), serde_json::json!({ "codes": all }))?;
        return Ok(Ending::Fine);
    };
    let explanation = all.iter().find(|explanation| same_name(explanation.code, code)).ok_or_else(|| {
        let close = closest(code, all.iter().map(|explanation| explanation.code))
            .map(|close| format!("did you mean `{close}`? "));
        Failure::Usage(format!("unknown code `{code}`: {}`bcplan explain` lists them all", close.unwrap_or_default()))
    })?;
    report(findings::explanation(explanation), serde_json::json!(explanation))?;
    Ok(Ending::Fine)
}
