//! The command line. Apart from `import`, `fetch` and the terminal UI, it knows only what the library makes public.

mod arguments;
mod backport;
mod commands;
mod facts;
mod fetch;
mod help;
mod import;
pub(crate) mod json;
mod output;
mod paths;
mod pipeline;
mod preflight;
mod what_if;
mod windows;

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use self::arguments::{Arguments, Command, OutFile};
use self::output::Output;
use crate::disk::{FileError, Overwrite, write_file};
use crate::import::ImportError;
use crate::model::text::closest;
use crate::workspace::refuse_matrix;
use crate::{Finding, Severity, Verdict, tui};

/// How a command ended that was able to run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ending {
    Fine,
    /// A rejection, an error finding or a blocked environment.
    Findings,
}

impl Ending {
    fn of(findings: &[Finding]) -> Self {
        if findings.iter().any(|finding| finding.severity == Severity::Error) { Self::Findings } else { Self::Fine }
    }

    /// As [`Self::of`]. Under `--strict`, a `not-checked` verdict or warning fails too.
    fn of_verdicts(findings: &[Finding], verdicts: impl IntoIterator<Item = Verdict>, is_strict: bool) -> Self {
        let is_gap = |finding: &Finding| finding.code == "not-checked" && finding.severity == Severity::Warning;
        let has_gap = findings.iter().any(is_gap) || verdicts.into_iter().any(|verdict| verdict == Verdict::NotChecked);
        if is_strict && has_gap { Self::Findings } else { Self::of(findings) }
    }
}

/// Why a command could not run.
#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Library(#[from] crate::Error),
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error(transparent)]
    Terminal(#[from] tui::Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Usage(String),
}

/// Runs the `bcplan` program with the process's arguments. Its exit code is 0 if all is fine, 1 for a rejection, an
/// error finding or a blocked environment, and 2 if it could not run.
pub fn run() -> ExitCode {
    let matches =
        help::grouped(Arguments::command()).get_matches_from(std::env::args_os().map(windows::without_stray_quote));
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());

    let output = Output::new(arguments.shared.color);
    match dispatch(arguments, &output) {
        Ok(Ending::Fine) => ExitCode::SUCCESS,
        Ok(Ending::Findings) => ExitCode::from(1),
        Err(failure) => {
            output.error(&failure);
            ExitCode::from(2)
        }
    }
}

fn dispatch(Arguments { paths, screen, command, shared }: Arguments, output: &Output) -> Result<Ending, Failure> {
    let print = |text: &str| output.raw(text.as_bytes()).map(|()| Ending::Fine).map_err(Failure::from);
    let write = |text: &str, OutFile { out, force }: OutFile| {
        let Some(path) = out else { return print(text) };
        refuse_matrix(&path)?;
        write_file(&path, text.as_bytes(), if force { Overwrite::Allow } else { Overwrite::Refuse })?;
        output.remark(format_args!("wrote {}", path.display()));
        Ok(Ending::Fine)
    };
    match command {
        None => {
            let paths = windows::expanded(paths);
            refuse_missing(&paths)?;
            tui::run(arguments::or_default(paths), shared.options(screen.to), screen.appearance(shared.color))?;
            Ok(Ending::Fine)
        }
        Some(Command::Status(arguments)) => commands::status(&arguments, &shared, output),
        Some(Command::Paths(arguments)) => paths::run(&arguments, &shared, output),
        Some(Command::Hotfix(arguments)) => what_if::hotfix(arguments, &shared, output),
        Some(Command::Move(arguments)) => what_if::moving(arguments, &shared, output),
        Some(Command::Cover(arguments)) => what_if::cover(&arguments, &shared, output),
        Some(Command::Backport(arguments)) => backport::run(arguments, &shared, output),
        Some(Command::Preflight(arguments)) => preflight::run(arguments, &shared, output),
        Some(Command::Facts(command)) => command.run(&shared, output),
        Some(Command::Check(arguments)) => commands::check(&arguments, &shared, output),
        Some(Command::Diff(arguments)) => commands::diff(&arguments, &shared, output),
        Some(Command::Impact(arguments)) => commands::impact(arguments, &shared, output),
        Some(Command::Inspect(arguments)) => commands::inspect(&arguments, &shared, output),
        Some(Command::Import(arguments)) => import::run(arguments, shared.encoding, output),
        Some(Command::Export(arguments)) => commands::export(&arguments, &shared, output),
        Some(Command::Explain(arguments)) => commands::explain(&arguments, output),
        Some(Command::Fetch(arguments)) => fetch::run(arguments, &shared, output),
        Some(Command::Demo(target)) => write(&crate::demo(shared.today()), target),
        Some(Command::Schema(target)) => write(&crate::json_schema(), target),
        Some(Command::Completions { shell }) => {
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "bcplan", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}

/// A misspelt command reads as a path, and should be told as what it is.
fn refuse_missing(paths: &[PathBuf]) -> Result<(), Failure> {
    let Some(missing) = paths.iter().find(|path| !path.exists()) else { return Ok(()) };
    let (typed, definition) = (missing.display().to_string(), Arguments::command());
    let close = closest(&typed, definition.get_subcommands().map(clap::Command::get_name));
    let hint = close.map(|command| format!("; did you mean the command `{command}`?")).unwrap_or_default();
    Err(FileError::new(typed, format_args!("there is no such file or folder{hint}")).into())
}
