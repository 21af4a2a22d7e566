//! `bcplan preflight`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::arguments::{FindingsFormat, Input, Shared};
use super::commands::open;
use super::output::Output;
use super::windows::expanded;
use super::{Ending, Failure, pipeline};
use crate::report::folding::Folded;
use crate::report::{Detail, markdown, preflight};

/// GitHub takes 1 MiB for a step.
const LONGEST_SUMMARY: usize = 900_000;

#[derive(Debug, Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// A project, or a folder of projects [default: the checkout]
    #[arg(long = "source", value_name = "DIR", value_hint = ValueHint::DirPath)]
    sources: Vec<PathBuf>,
    /// Exit with 1 on a not-checked verdict or warning
    #[arg(long)]
    strict: bool,
    /// How to report [default: github or azure in those pipelines, else text]
    #[arg(long, value_enum)]
    format: Option<FindingsFormat>,
    /// Say everything, and not only what fits a screen
    #[arg(long, short)]
    verbose: bool,
}

pub(super) fn run(arguments: Arguments, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let Arguments { input, sources, strict, format, verbose } = arguments;
    let result = open(&input, shared, output)?.preflight(&expanded(sources))?;
    let format = format.or_else(pipeline::detected).unwrap_or_default();
    match format {
        FindingsFormat::Text => {
            output.prose(&preflight::report(&result, if verbose { Detail::Full } else { Detail::Brief }).prose())?
        }
        FindingsFormat::Json => output.json(&result)?,
        _ => {
            let subject =
                result.releases.first().map_or_else(|| input.file(), |release| release.source.join("app.json"));
            pipeline::annotate(&Folded::not(&result.findings), format, &subject, output)?;
            output.remark(format_args!("bcplan preflight: {}", result.verdict));
        }
    }
    let summary = |detail: Detail| markdown::render("bcplan preflight", &preflight::report(&result, detail));
    let fitting = || {
        Some(summary(Detail::Full))
            .filter(|full| full.len() <= LONGEST_SUMMARY)
            .unwrap_or_else(|| summary(Detail::Brief))
    };
    pipeline::summarize(fitting, format, output)?;
    Ok(Ending::of_verdicts(&result.findings, [result.verdict], strict))
}
