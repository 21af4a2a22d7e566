//! The `import` command.

use std::path::PathBuf;

use super::arguments::Format;
use super::output::Output;
use super::{Failure, Status};
use crate::disk::{Overwrite, write_file};
use crate::import::{Options, import};
use crate::report::Prose;
use crate::workspace::DEFAULT_FILE;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Packages, folders and zips of them, git repositories, and customer lists
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// The matrix to write or update
    #[arg(long, value_name = "FILE", default_value = DEFAULT_FILE)]
    out: PathBuf,
    /// Say what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub(super) fn run(arguments: Arguments, output: &Output) -> Result<Status, Failure> {
    let imported =
        output.with_progress(|progress| import(&arguments.paths, &arguments.out, &Options::default(), progress))?;
    if imported.is_changed && !arguments.dry_run {
        write_file(&arguments.out, &imported.bytes(), Overwrite::Allow)?;
    }
    let mut prose = Prose::default();
    for entry in &imported.entries {
        prose.line().plain(format_args!("{:?} {}: {}", entry.outcome, entry.subject, entry.detail));
    }
    match arguments.format {
        Format::Text => output.prose(&prose)?,
        Format::Json => output.json(&serde_json::json!({ "entries": imported.entries }))?,
    }
    Ok(Status::Fine)
}
