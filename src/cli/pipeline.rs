//! What a pipeline is told: annotations, SARIF and a summary.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Failure;
use super::arguments::FindingsFormat;
use super::output::Output;
use crate::disk::git::work_tree_around;
use crate::disk::{FileError, relative_to, resolve};
use crate::report::annotations;
use crate::report::folding::Folded;

/// The form that the pipeline which runs bcplan reads, if one does.
pub(super) fn detected() -> Option<FindingsFormat> {
    let is_set = |variable: &str| std::env::var(variable).is_ok_and(|value| value.eq_ignore_ascii_case("true"));
    let pipelines = [("GITHUB_ACTIONS", FindingsFormat::Github), ("TF_BUILD", FindingsFormat::Azure)];
    pipelines.into_iter().find(|(variable, _)| is_set(variable)).map(|(_, format)| format)
}

/// For the formats of pipelines. `subject` is the file that the command is about.
pub(super) fn annotate(
    findings: &Folded<'_>,
    format: FindingsFormat,
    subject: &Path,
    output: &Output,
) -> Result<(), Failure> {
    // The checkout that the pipeline runs in counts before a submodule of it.
    let roots: Vec<PathBuf> = [Path::new("."), subject].into_iter().filter_map(work_tree_around).collect();
    let from_root = |file: &Path| match roots.iter().find(|root| resolve(file).starts_with(root)) {
        Some(root) => relative_to(file, root),
        None => file.display().to_string().replace('\\', "/").trim_start_matches("./").to_owned(),
    };
    Ok(match format {
        FindingsFormat::Sarif => output.json(&annotations::sarif(findings, &from_root, subject)),
        FindingsFormat::Azure => output.raw(annotations::azure(findings, &from_root).as_bytes()),
        _ => output.raw(annotations::github(findings, &from_root).as_bytes()),
    }?)
}

/// Adds Markdown to the run's summary, where the pipeline has one.
pub(super) fn summarize(markdown: impl Fn() -> String, format: FindingsFormat, output: &Output) -> Result<(), Failure> {
    let path = |variable: &str| std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    let append = |path: &Path| {
        let file = std::fs::OpenOptions::new().create(true).append(true).open(path);
        file.and_then(|mut file| writeln!(file, "{}", markdown())).map_err(|error| FileError::io(path, &error))
    };
    path("GITHUB_STEP_SUMMARY").map(|summary| append(&summary)).transpose()?;
    if let Some(folder) = path("AGENT_TEMPDIRECTORY").filter(|_| format == FindingsFormat::Azure) {
        let summary = resolve(&folder).join(format!("bcplan-{}.md", std::process::id()));
        append(&summary)?;
        output.raw(
            format!("##vso[task.uploadsummary]{}\n", annotations::azure_data(&summary.display().to_string()))
                .as_bytes(),
        )?;
    }
    Ok(())
}
