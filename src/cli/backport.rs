//! `bcplan backport`.

use clap::Args;

use super::arguments::{Format, Shared, WhatIf};
use super::commands::open_for;
use super::output::Output;
use super::what_if::write_plan;
use super::{Ending, Failure};
use crate::{Backport, VersionRange, report};

#[derive(Debug, Args)]
pub(super) struct Arguments {
    /// The fix: commits, merges, or a range such as v4.1..main
    #[arg(long = "commit", value_name = "REV", required = true, num_args = 1..)]
    commits: Vec<String>,
    /// Only this app [default: each that the fix changes]
    #[arg(long)]
    app: Option<String>,
    /// Only these versions can have the bug, such as ">=3.0, <4.2" [default: the code tells]
    #[arg(long, value_name = "RANGE", value_parser = VersionRange::parse_affected)]
    affects: Option<VersionRange>,
    /// A branch, tag or commit to pick onto [default: each line that a customer runs or will reach]
    #[arg(long, value_name = "REF")]
    onto: Vec<String>,
    /// The subject of the new commits; it may name a bug of the matrix
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Add a branch for each line that is picked; nothing else changes, and nothing is pushed
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    what_if: WhatIf,
}

pub(super) fn run(arguments: Arguments, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let Arguments { commits, app, affects, onto, name, write, what_if } = arguments;
    let mut planner = open_for(&what_if, shared, output)?;
    let request = Backport::new(commits).with_app(app).with_affected(affects).onto(onto).with_name(name);
    let backported = planner.backport(&request.with_branches(write))?;
    write_plan(&planner, &what_if, output)?;
    match what_if.style.format {
        Format::Json => output.json(&backported)?,
        Format::Text => {
            let branches = backported.lines.iter().filter_map(|line| line.branch.as_deref());
            let pushes: Vec<String> = branches.filter_map(|branch| planner.push_command(branch)).collect();
            output.prose(&report::backport::report(&backported, &pushes, what_if.style.detail()).prose())?;
        }
    }
    let verdicts = backported.lines.iter().filter_map(|line| line.verdict);
    Ok(Ending::of_verdicts(&backported.findings, verdicts, what_if.strict))
}
