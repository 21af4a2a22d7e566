//! Commands and flags. Their comments are the help text.

use std::path::{Path, PathBuf};

use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use jiff::civil::Date;

use super::facts;
use crate::disk::git::work_tree_around;
use crate::disk::relative_to;
use crate::report::Detail;
use crate::{BcRelease, CodePage, Country, DEFAULT_FILE, Options, Reading, Version, VersionRange, tui};

const AFTER_HELP: &str = "\
Exit codes: 0 fine, warnings and not-checked included; 1 a rejection, an error, a blocked environment, or not-checked \
under --strict; 2 could not run.";

/// Plan Business Central app releases: who reaches which version, and will Microsoft accept it?
#[derive(Debug, Parser)]
#[command(name = "bcplan", version, after_help = AFTER_HELP, max_term_width = 110)]
#[command(override_usage = "bcplan [OPTIONS] [PATH]...\n       bcplan <COMMAND> [OPTIONS]")]
pub(super) struct Arguments {
    /// What to open in the terminal UI: a matrix, a plan, or packages, repositories and customer lists
    /// [default: releases.toml, else the AL repository that you are in, else the demo]
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub screen: Screen,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Debug, Args)]
pub(super) struct Screen {
    /// The last BC release to simulate
    #[arg(long, value_name = "RELEASE")]
    pub to: Option<BcRelease>,
    /// Draw with ASCII characters only
    #[arg(long)]
    ascii: bool,
    /// Leave the mouse to the terminal, for selecting text
    #[arg(long)]
    no_mouse: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Shared {
    /// Plan for another day
    #[arg(long, global = true, value_name = "YYYY-MM-DD")]
    today: Option<Date>,
    /// A preprocessor symbol for AL source, besides those in app.json
    #[arg(long = "define", global = true, value_name = "SYMBOL", value_delimiter = ',')]
    pub defines: Vec<String>,
    /// The code page of files that are not Unicode, such as windows-1250 [default: detected]
    #[arg(long, global = true, value_name = "NAME")]
    pub encoding: Option<CodePage>,
    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Show who is ready for each coming major, and what to do first
    Status(Status),
    /// Show every environment's path through the coming updates
    Paths(Paths),
    /// Simulate a submission: Microsoft's verdict, and who gets it
    Hotfix(Hotfix),
    /// Plan the releases that move tables or fields to another app
    Move(Move),
    /// Find the fewest releases that bring a fix to every affected customer
    Cover(Cover),
    /// Take a fix in git to every line that needs it, and validate the releases
    Backport(super::backport::Arguments),
    /// Judge the checkout as the next submission of each app that has changed
    Preflight(super::preflight::Arguments),
    #[command(flatten)]
    Facts(facts::Command),
    /// Run every rule over a matrix or plan
    Check(Check),
    /// Find the breaking changes between two packages or project folders
    Diff(Diff),
    /// Find what stops compiling in an app when the apps around it change
    Impact(Impact),
    /// Show a package's or project's manifest and objects
    Inspect(Inspect),
    /// Build or update a matrix from packages, repositories and customer lists
    Import(super::import::Arguments),
    /// Download Microsoft's symbols and those of AppSource apps; the only command that uses the network
    Fetch(super::fetch::Arguments),
    /// Write the plan, the customers, the graph or the planned code for other people
    Export(Exporting),
    /// Say what a finding means and how to get past it
    Explain(Explain),
    /// Print the demo's matrix, to start from or to try commands on
    Demo(OutFile),
    /// Print the JSON Schema of matrix and plan files
    Schema(OutFile),
    /// Print a shell's completion script
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum FindingsFormat {
    #[default]
    Text,
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// Annotations for Azure DevOps
    Azure,
    /// SARIF 2.1.0
    Sarif,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Form {
    /// The plan, which bcplan opens again
    Toml,
    /// A runbook for a pull request
    #[value(alias = "md")]
    Markdown,
    /// Whom to contact and what they must do
    Csv,
    /// The graph, for Markdown pages
    Mermaid,
    /// The graph, as a picture
    Svg,
    /// One web page with the overview, the graphs, the steps and each customer
    Html,
    /// A CSV with one row for each environment: its state, next action, owner and contact
    Customers,
    /// Each planned release as a whole AL project, into the folder --out
    Projects,
    /// Each planned release as a patch for `git apply`, into the folder --out
    #[value(alias = "patches")]
    Patch,
}

#[derive(Debug, Args)]
pub(super) struct Input {
    /// A matrix, a plan, a folder of packages or a git repository
    /// [default: releases.toml, else the AL repository that you are in]
    #[arg(value_hint = ValueHint::AnyPath)]
    file: Option<PathBuf>,
    /// The last BC release to simulate [default: the coming major, or the last floor or scheduled update]
    #[arg(long, value_name = "RELEASE")]
    pub to: Option<BcRelease>,
}

#[derive(Debug, Args)]
pub(super) struct Paths {
    #[command(flatten)]
    pub input: Input,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Debug, Args)]
pub(super) struct Status {
    #[command(flatten)]
    pub input: Input,
    /// Say what differs from another plan or matrix, or from FILE at a git ref
    #[arg(long, value_name = "OTHER", value_hint = ValueHint::AnyPath)]
    pub against: Option<String>,
    #[command(flatten)]
    pub style: Style,
}

#[derive(Debug, Clone, Copy, Args)]
pub(super) struct Style {
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Say everything, and not only what fits a screen
    #[arg(long, short)]
    verbose: bool,
}

impl Style {
    pub fn detail(self) -> Detail {
        if self.verbose { Detail::Full } else { Detail::Brief }
    }
}

#[derive(Debug, Args)]
pub(super) struct WhatIf {
    #[command(flatten)]
    pub input: Input,
    /// The day on which it is to be done [default: today]
    #[arg(long, value_name = "YYYY-MM-DD")]
    pub on: Option<Date>,
    /// Write the plan, with this what-if as its last step
    #[arg(long, value_name = "PLAN")]
    pub out: Option<PathBuf>,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,
    /// Exit with 1 on a not-checked verdict or warning
    #[arg(long)]
    pub strict: bool,
    #[command(flatten)]
    pub style: Style,
}

#[derive(Debug, Args)]
pub(super) struct Hotfix {
    /// The app's name, a part of it, or its id [default: the source's]
    #[arg(long, required_unless_present = "source")]
    pub app: Option<String>,
    /// The new version [default: the source's]
    #[arg(long, required_unless_present = "source")]
    pub version: Option<Version>,
    /// Its `application`: the lowest BC release that it runs on [default: the source's]
    #[arg(long, value_name = "RELEASE", value_parser = Version::parse_application, required_unless_present = "source")]
    pub application: Option<Version>,
    /// Its package or project folder; without symbols the verdict is not-checked at best
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub source: Option<PathBuf>,
    /// Take its declarations to be those of the version below, as for a fix inside procedures
    #[arg(long, conflicts_with = "source")]
    pub sketch: bool,
    /// A country that it is sold in [default: those of the version below]
    #[arg(long = "country", value_name = "COUNTRY", value_delimiter = ',')]
    pub countries: Vec<Country>,
    /// Install a PTE with force sync, which deletes the data that this version has no place for
    #[arg(long)]
    pub force_sync: bool,
    #[command(flatten)]
    pub what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Move {
    /// A table or table extension; repeat it to move several
    #[arg(long = "table", value_name = "TABLE", required = true)]
    pub tables: Vec<String>,
    /// Move this field only; with several tables, write TABLE.FIELD
    #[arg(long = "field", value_name = "FIELD")]
    pub fields: Vec<String>,
    /// The app that has it
    #[arg(long, value_name = "APP")]
    pub from: String,
    /// The app that takes it, listed or new
    #[arg(long, value_name = "APP")]
    pub into: String,
    /// Create that app, even though its name is close to a listed one's
    #[arg(long)]
    pub new_app: bool,
    /// The floor of the move's releases [default: the highest of 26.0 and both apps' floors]
    #[arg(long, value_name = "RELEASE")]
    pub application: Option<BcRelease>,
    /// A lower floor for the pending-move release, so that customers run it first
    #[arg(long, value_name = "RELEASE")]
    pub pending_application: Option<BcRelease>,
    /// Turn propagateDependencies on in the source, so that its dependents see the destination
    #[arg(long)]
    pub propagate: bool,
    /// Make the destination depend on the source
    #[arg(long)]
    pub link: bool,
    /// Take along the code that uses what moves and would no longer see it
    #[arg(long)]
    pub take_users: bool,
    #[command(flatten)]
    pub what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Cover {
    /// The app's name, a part of it, or its id
    #[arg(long)]
    pub app: String,
    /// The versions with the bug, such as ">=3.0, <4.2 || >=5.0" or "3.1.0, 3.1.1"
    #[arg(long, value_name = "RANGE")]
    pub affects: VersionRange,
    #[command(flatten)]
    pub what_if: WhatIf,
}

#[derive(Debug, Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub input: Input,
    /// List every finding: each repeat, and those about versions that nobody runs or will pass
    #[arg(long)]
    pub all: bool,
    /// Neither read those versions nor fail on them
    #[arg(long)]
    pub ignore_history: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: FindingsFormat,
}

#[derive(Debug, Args)]
pub(super) struct Diff {
    /// The baseline: a package or a project folder
    #[arg(value_hint = ValueHint::AnyPath)]
    pub old: PathBuf,
    /// The version to check against it
    #[arg(value_hint = ValueHint::AnyPath)]
    pub new: PathBuf,
    /// A dependency, or the other end of a move
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub with: Vec<PathBuf>,
    /// Exit with 1 if anything could not be checked
    #[arg(long)]
    pub strict: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: FindingsFormat,
}

#[derive(Debug, Args)]
pub(super) struct Impact {
    /// The projects or packages to check
    #[arg(value_name = "APP", default_value = ".", value_hint = ValueHint::AnyPath)]
    pub apps: Vec<PathBuf>,
    /// An app around them as it is, or a folder of such [default: each project's .alpackages]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub before: Vec<PathBuf>,
    /// The same as it will be; an app that these lack stays as it is
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub after: Vec<PathBuf>,
    /// A preprocessor symbol for the apps after, such as CLEAN27; without --after, they are those before
    #[arg(long = "after-define", value_name = "SYMBOL", value_delimiter = ',')]
    pub after_defines: Vec<String>,
    /// Exit with 1 if anything could not be checked
    #[arg(long)]
    pub strict: bool,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: FindingsFormat,
}

#[derive(Debug, Args)]
pub(super) struct Inspect {
    /// A package or a project folder
    #[arg(value_hint = ValueHint::AnyPath)]
    pub path: PathBuf,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Debug, Args)]
pub(super) struct Exporting {
    #[command(flatten)]
    pub input: Input,
    /// What to write
    #[arg(long = "as", value_enum, value_name = "FORM", default_value = "toml")]
    pub form: Form,
    /// The one app that a graph shows [default: every app]
    #[arg(long)]
    pub app: Option<String>,
    /// Write to this file and not to standard output, or into this folder
    #[arg(long, value_name = "PATH", required_if_eq_any = [("form", "projects"), ("form", "patch"), ("form", "patches")])]
    pub out: Option<PathBuf>,
    /// Overwrite that file if it exists
    #[arg(long)]
    pub force: bool,
}

#[derive(Debug, Args)]
pub(super) struct OutFile {
    /// Write to this file, in UTF-8; PowerShell's > would change the encoding
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub out: Option<PathBuf>,
    /// Overwrite that file if it exists
    #[arg(long, requires = "out")]
    pub force: bool,
}

#[derive(Debug, Args)]
pub(super) struct Explain {
    /// A finding's code, such as AS0002 or hidden-release [default: list them all]
    pub code: Option<String>,
    /// How to report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

impl Shared {
    pub fn today(&self) -> Date {
        self.today.unwrap_or_else(|| jiff::ZonedDateTime::now().date())
    }

    pub fn reading(&self) -> Reading {
        Reading { defines: self.defines.clone(), code_page: self.encoding }
    }

    pub fn options(&self, horizon: Option<BcRelease>) -> Options {
        Options { horizon, defines: self.defines.clone(), code_page: self.encoding, ..Options::new(self.today()) }
    }
}

impl Input {
    pub fn file(&self) -> PathBuf {
        or_default(Vec::from_iter(self.file.clone())).pop().unwrap_or_else(|| DEFAULT_FILE.into())
    }
}

impl Screen {
    pub fn appearance(&self, color: ColorChoice) -> tui::Appearance {
        tui::Appearance {
            has_colour: super::output::wants_colour(color, true),
            is_ascii: self.ascii,
            has_mouse: !self.no_mouse,
        }
    }
}

/// The given paths, or else the working folder's matrix, or else the AL repository or project that it is in.
pub(super) fn or_default(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    if paths.is_empty() {
        paths.extend(Some(PathBuf::from(DEFAULT_FILE)).filter(|matrix| matrix.exists()).or_else(al_folder));
    }
    paths
}

fn al_folder() -> Option<PathBuf> {
    /// As deep as `src/Apps/W1/Name/App/app.json`.
    const DEPTH: usize = 6;
    let Some(root) = work_tree_around(Path::new(".")) else {
        return Path::new("app.json").is_file().then(|| ".".into());
    };
    let root: PathBuf =
        Some(relative_to(&root, Path::new("."))).filter(|up| !up.is_empty()).unwrap_or_else(|| ".".to_owned()).into();
    let is_shown =
        |entry: &walkdir::DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let mut entries = walkdir::WalkDir::new(&root).max_depth(DEPTH).into_iter().filter_entry(is_shown).flatten();
    // Other tools have an app.json too.
    let is_al = |path: &Path| {
        std::fs::read(path).is_ok_and(|bytes| {
            String::from_utf8_lossy(&bytes).replace('\0', "").to_lowercase().contains("\"publisher\"")
        })
    };
    (root.join(DEFAULT_FILE).is_file() || entries.any(|entry| entry.file_name() == "app.json" && is_al(entry.path())))
        .then_some(root)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_definitions_are_consistent() {
        super::Arguments::command().debug_assert();
    }
}
