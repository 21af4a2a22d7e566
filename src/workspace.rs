//! Whatever the user opens, as a matrix and steps: a matrix, a plan, things to import, or the demo.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{FileError, is_same_file, read_text};
use crate::files::{self, Document, Mistake, Origin, StoredPlan};
use crate::import::{self, ImportError, Progress};
use crate::model::{BcRelease, Finding, Location, Matrix};
use crate::plan::releases::{Settings, SymbolCache};
use crate::plan::results::{Plan, Span, check};
use crate::plan::steps::Step;
use crate::present::{self, codes};

/// The matrix's name unless the user gives another.
pub const DEFAULT_FILE: &str = "releases.toml";

/// Files with these extensions are imported. Any other is read as TOML.
const IMPORTED_EXTENSIONS: [&str; 9] = ["app", "zip", "csv", "tsv", "txt", "json", "xlsx", "xlsm", "xls"];

#[derive(Debug, thiserror::Error)]
pub(crate) enum OpenError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error(transparent)]
    Mistake(#[from] Mistake),
    #[error(transparent)]
    Import(#[from] ImportError),
    #[error("{plan} builds on a matrix that does not open\n{cause}")]
    Underneath { plan: String, cause: Box<Self> },
}

/// How to simulate a matrix.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The day to plan for, which decides the current BC release.
    pub today: Date,
    /// The last BC release to simulate. By default the coming major, or the last floor or scheduled update.
    pub horizon: Option<BcRelease>,
    /// Preprocessor symbols for AL source, besides those in each `app.json`.
    pub defines: Vec<String>,
}

impl Options {
    /// The defaults, as of a day.
    pub fn new(today: Date) -> Self {
        Self { today, horizon: None, defines: Vec::new() }
    }
}

/// What to open, and how to simulate it.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    /// None opens the demo.
    pub paths: Vec<PathBuf>,
    pub options: Options,
}

#[derive(Debug, Clone)]
pub(crate) struct Workspace {
    pub origin: Origin,
    pub matrix: Matrix,
    /// The plan file that was opened, if it was one.
    pub plan: Option<(PathBuf, StoredPlan)>,
    /// What an import skipped or had to guess.
    pub remarks: Vec<Finding>,
    options: Options,
}

type Report<'a> = &'a (dyn Fn(Progress) + Sync);

impl Request {
    pub fn open(&self, progress: Report<'_>) -> Result<Workspace, OpenError> {
        let origin = match &self.paths[..] {
            [] => Origin::Demo(self.options.today),
            [folder] if folder.join(DEFAULT_FILE).is_file() => Origin::File(folder.join(DEFAULT_FILE)),
            [file] if !is_imported(file) => Origin::File(file.clone()),
            paths => Origin::Import(paths.to_vec()),
        };
        let Origin::File(path) = &origin else { return self.load(origin, progress) };
        self.open_text(&read_text(path, MATRIX_BYTES)?.text, path, progress)
    }

    /// Opens the text of a matrix or plan that is, or will be, at `path`.
    pub fn open_text(&self, text: &str, path: &Path, progress: Report<'_>) -> Result<Workspace, OpenError> {
        let document = Document::parse(text, path)?;
        if !document.is_plan() {
            let matrix = files::read_matrix(&document)?;
            return Ok(self.workspace(Origin::File(path.to_owned()), matrix));
        }
        let plan = files::read_plan(&document)?;
        let underneath =
            |cause: OpenError| OpenError::Underneath { plan: path.display().to_string(), cause: cause.into() };
        let workspace = self.load(plan.origin.clone(), progress).map_err(underneath)?;
        Ok(Workspace { plan: Some((path.to_owned(), plan)), ..workspace })
    }

    fn load(&self, origin: Origin, progress: Report<'_>) -> Result<Workspace, OpenError> {
        let mut remarks: Vec<Finding> = Vec::new();
        let matrix = match &origin {
            Origin::File(path) => files::parse_matrix(&read_text(path, MATRIX_BYTES)?.text, path)?,
            Origin::Demo(day) => files::parse_matrix(&files::demo(*day), Path::new("demo"))?,
            Origin::Import(paths) => {
                // An empty path names no file, so nothing is merged and no finding points at a line.
                let imported = import::import(paths, Path::new(""), &import::Options::default(), progress)?;
                let told = imported.entries.iter().filter(|entry| entry.outcome >= import::Outcome::Skipped);
                remarks
                    .extend(told.map(|entry| codes::IMPORTED.finding(format!("{}: {}", entry.subject, entry.detail))));
                imported.matrix
            }
        };
        Ok(Workspace { remarks, ..self.workspace(origin, matrix) })
    }

    fn workspace(&self, origin: Origin, matrix: Matrix) -> Workspace {
        Workspace { origin, matrix, plan: None, remarks: Vec::new(), options: self.options.clone() }
    }
}

fn is_imported(path: &Path) -> bool {
    let has = |wanted: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    path.is_dir() || IMPORTED_EXTENSIONS.iter().any(has)
}

impl Workspace {
    pub fn stored_steps(&self) -> &[Step] {
        self.plan.as_ref().map_or(&[], |(_, plan)| &plan.steps)
    }

    /// The request's settings, with a plan's own where the request has none.
    pub fn settings(&self) -> Settings {
        let stored = self.plan.as_ref().map(|(_, plan)| plan);
        let mut defines = self.options.defines.clone();
        defines.extend(stored.into_iter().flat_map(|plan| plan.defines.iter().cloned()));
        defines.sort();
        defines.dedup();
        Settings {
            today: self.options.today,
            horizon: self.options.horizon.or(stored.and_then(|plan| plan.horizon)),
            symbols: Arc::new(SymbolCache::new(defines)),
        }
    }

    /// The matrix with the stored steps replayed.
    pub fn simulate(&self) -> Plan {
        Plan::new(self.matrix.clone(), self.settings()).with_steps(self.stored_steps())
    }

    /// What has changed under a plan since it was exported.
    pub fn staleness(&self, replayed: &Plan) -> Vec<Finding> {
        let Some((path, plan)) = &self.plan else { return Vec::new() };
        let mut changes: Vec<String> = Vec::new();
        if plan.fingerprint.as_ref().is_some_and(|stored| *stored != files::fingerprint(&self.matrix)) {
            changes.push(
                "The matrix has changed since this plan was exported; its steps are replayed on the new one."
                    .to_owned(),
            );
        }
        let other_day = plan.today.filter(|day| *day != self.options.today);
        let when = other_day.map_or_else(|| "when it was exported".to_owned(), |day| format!("on {day}"));
        for ((now, step), stored) in replayed.steps().iter().zip(&plan.steps).zip(&plan.verdicts) {
            if let Some(stored) =
                stored.as_ref().filter(|stored| now.step == *step && **stored != now.verdict().to_string())
            {
                changes.push(format!("{step} was {stored} {when}, and is {} now.", now.verdict()));
            }
        }
        changes
            .into_iter()
            .map(|message| codes::PLAN_OUTDATED.finding(message).at(Location::named(path.display())))
            .collect()
    }

    /// Every finding: the rules', and what there is to say about the opening.
    pub fn check(&self, plan: &Plan, span: Span) -> Vec<Finding> {
        let mut findings =
            [present::findings(plan, check(plan, span)), self.staleness(plan), self.remarks.clone()].concat();
        findings.sort();
        findings
    }

    /// Refuses an export over what the plan is made from.
    pub fn check_target(&self, path: &Path) -> Result<(), FileError> {
        let inputs = match &self.origin {
            Origin::File(matrix) => std::slice::from_ref(matrix),
            Origin::Import(paths) => paths,
            Origin::Demo(_) => &[],
        };
        // A matrix of another workspace is no less precious, and this one may go by a second name.
        let is_a_matrix = || {
            read_text(path, MATRIX_BYTES)
                .is_ok_and(|old| Document::parse(&old.text, path).is_ok_and(|old| old.is_matrix()))
        };
        if inputs.iter().any(|input| is_same_file(input, path)) || (path.is_file() && is_a_matrix()) {
            return Err(FileError::new(
                path.display(),
                "an export never overwrites a matrix or its inputs; choose another name",
            ));
        }
        Ok(())
    }
}
