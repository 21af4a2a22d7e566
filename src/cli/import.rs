//! The `import` command: its flags, and its account of what it did.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use clap::ValueHint;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::arguments::Format;
use super::output::Output;
use super::windows::expanded;
use super::{Ending, Failure};
use crate::DEFAULT_FILE;
use crate::disk::{CodePage, FileError, Overwrite, write_file};
use crate::import::{ColumnMapping, Imported, Options, Outcome, Pattern, import, parse_name};
use crate::model::text::{count, list};
use crate::model::{BcRelease, Scope};
use crate::report::{Prose, Tone};

/// The most lines under one heading on a terminal, where the first of thousands would scroll out of reach.
const MOST_LINES: usize = 25;

#[derive(Debug, clap::Args)]
pub(super) struct Arguments {
    /// Packages, folders and zips of them, git repositories, and customer lists
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// The matrix to write or update
    #[arg(long, value_name = "FILE", default_value = DEFAULT_FILE, value_hint = ValueHint::FilePath)]
    out: PathBuf,
    #[command(flatten)]
    account: Account,

    /// Import only this app, by name or id; * stands for any text
    #[arg(long = "app", value_name = "NAME", help_heading = "Releases")]
    apps: Vec<Pattern>,
    /// The tags and branches that are releases, such as 'prod/*' [default: those named like one]
    #[arg(long = "ref", value_name = "PATTERN", help_heading = "Releases")]
    refs: Vec<Pattern>,
    /// How the apps reach customers, where the matrix does not say [default: appsource]
    #[arg(long, value_parser = scope(), ignore_case = true, help_heading = "Releases")]
    scope: Option<Scope>,

    /// What a column holds, such as Mandant=customer, WMS=app:Warehouse or Price=ignore
    #[arg(long = "column", value_name = "HEADER=MEANING", help_heading = "Customers")]
    columns: Vec<ColumnMapping>,
    /// The customer, for files that name none
    #[arg(long, value_name = "NAME", value_parser = parse_name, help_heading = "Customers")]
    customer: Option<String>,
    /// The environment, for files that name none
    #[arg(long, value_name = "NAME", value_parser = parse_name, help_heading = "Customers")]
    environment: Option<String>,
    /// The BC release of new environments whose file gives none
    #[arg(long, value_name = "RELEASE", help_heading = "Customers")]
    bc: Option<BcRelease>,
    /// Read a version that a spreadsheet stored as a number as it stands: 1.1 is not 1.10
    #[arg(long, help_heading = "Customers")]
    trust_numbers: bool,
}

#[derive(Debug, Clone, Copy, clap::Args)]
pub(super) struct Account {
    /// Say what would change, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// List every change, however many there are
    #[arg(long)]
    verbose: bool,
}

fn scope() -> impl TypedValueParser<Value = Scope> {
    PossibleValuesParser::new(Scope::WORDS.iter().map(|(word, _)| word)).map(|typed| {
        let meant = Scope::WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(&typed));
        meant.map(|(_, scope)| *scope).unwrap_or_default()
    })
}

pub(super) fn run(arguments: Arguments, code_page: Option<CodePage>, output: &Output) -> Result<Ending, Failure> {
    let Arguments { paths, out, account, apps, refs, scope, columns, customer, environment, bc, trust_numbers } =
        arguments;
    let options = Options { apps, refs, scope, columns, customer, environment, bc, trust_numbers, code_page };
    let saved_before = last_saved(&out);
    let imported = output.with_progress(|progress| import(&expanded(paths), &out, &options, progress))?;
    account.give(&imported, (&out, saved_before), output)?;
    Ok(Ending::Fine)
}

pub(super) fn last_saved(file: &Path) -> Option<SystemTime> {
    file.metadata().and_then(|file| file.modified()).ok()
}

impl Account {
    /// Writes the matrix, unless someone else has since it was read, and says what has changed.
    pub fn give(
        &self,
        imported: &Imported,
        (out, saved_before): (&Path, Option<SystemTime>),
        output: &Output,
    ) -> Result<(), Failure> {
        let Self { dry_run, format, verbose } = *self;
        let is_written = imported.is_changed && !dry_run;
        if is_written {
            if last_saved(out) != saved_before {
                return Err(FileError::new(out.display(), "it was saved in the meantime; run this again").into());
            }
            write_file(out, &imported.bytes(), Overwrite::Allow)?;
        }
        match format {
            Format::Json => output.json(&serde_json::json!({
                "file": out.to_string_lossy(),
                "changed": imported.is_changed,
                "written": is_written,
                "apps": imported.matrix.apps.len(),
                "releases": releases(imported),
                "environments": imported.matrix.environments.len(),
                "entries": imported.entries,
            }))?,
            Format::Text => {
                let most_lines = if output.is_terminal() && !verbose { MOST_LINES } else { usize::MAX };
                let mut prose = account(imported, most_lines, dry_run);
                conclude(&mut prose, imported, out, dry_run);
                output.prose(&prose)?;
            }
        }
        Ok(())
    }
}

fn releases(imported: &Imported) -> usize {
    imported.matrix.apps.iter().map(|app| app.releases.len()).sum()
}

fn account(imported: &Imported, most_lines: usize, dry_run: bool) -> Prose {
    let mut prose = Prose::default();
    for entries in imported.entries.chunk_by(|left, right| left.outcome == right.outcome) {
        let (heading, tone, sign) = match entries[0].outcome {
            Outcome::Added => (if dry_run { "Would add" } else { "Added" }, Tone::Good, "+"),
            Outcome::Changed => (if dry_run { "Would change" } else { "Changed" }, Tone::Accent, "~"),
            Outcome::Skipped => ("Skipped", Tone::Caution, Tone::Caution.sign()),
            Outcome::Note => ("Notes", Tone::Faint, Tone::Faint.sign()),
        };
        prose.heading(heading);
        for entry in entries.iter().take(most_lines) {
            let line = prose.indented(2).add(tone, format_args!("{sign} ")).hang();
            line.add(Tone::Strong, &entry.subject).plain(format_args!(": {}", entry.detail));
        }
        if entries.len() > most_lines {
            prose.indented(4).faint(format_args!("and {} more; --verbose lists them", entries.len() - most_lines));
        }
    }
    prose
}

/// What became of the file, and what to do next.
fn conclude(prose: &mut Prose, imported: &Imported, out: &Path, dry_run: bool) {
    let (file, matrix) = (out.display(), &imported.matrix);
    let holds = list([
        count(matrix.apps.len(), "app"),
        count(releases(imported), "release"),
        count(matrix.environments.len(), "environment"),
    ]);
    let line = prose.gap().line();
    match (imported.is_changed, dry_run) {
        (false, true) if imported.entries.iter().any(|entry| entry.outcome == Outcome::Added) => {
            line.plain("Dry run: nothing was downloaded or written. These may need more.")
        }
        (false, _) => line.signed(Tone::Good).plain(format_args!("{file} is up to date, with {holds}.")),
        (true, false) => line.signed(Tone::Good).plain(format_args!("Wrote {file}, with {holds}.")),
        (true, true) => line.plain(format_args!("Dry run: nothing was written. {file} would have {holds}.")),
    };
    if imported.is_changed && !dry_run {
        let command = if out == Path::new(DEFAULT_FILE) { "bcplan".to_owned() } else { format!("bcplan {file}") };
        let missing = match (releases(imported), matrix.environments.len()) {
            (0, _) => " Import your packages or repository to add releases.",
            (_, 0) => " Import a customer list to add environments.",
            _ => "",
        };
        prose.indented(2).faint(format_args!("`{command}` opens it.{missing}"));
    }
}
