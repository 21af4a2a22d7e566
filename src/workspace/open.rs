//! Opens a matrix, a plan, things to import, or the demo.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;

use super::editing::MatrixFile;
use crate::disk::git::{Repository, work_tree_around};
use crate::disk::limits::MATRIX_BYTES;
use crate::disk::{CodePage, Decoded, Encoding, FileError, decode_in, read_text, relative_to};
use crate::files::{self, Mistake, Origin, StoredPlan, TomlFile};
use crate::import::{self, ImportError, Progress};
use crate::model::{BcRelease, Finding, Matrix, Release, Source};
use crate::plan::releases::{Settings, SymbolCache};
use crate::present::codes;
use crate::what_if::{Step, StoredStep};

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
    /// The code page of files that are not Unicode. By default it is detected.
    pub code_page: Option<CodePage>,
}

impl Options {
    /// The defaults, as of a day.
    pub fn new(today: Date) -> Self {
        Self { today, horizon: None, defines: Vec::new(), code_page: CodePage::chosen() }
    }
}

/// What to open, and how to simulate it.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    /// None opens the demo.
    pub paths: Vec<PathBuf>,
    pub options: Options,
}

/// What the files said when they were read.
#[derive(Debug, Clone)]
pub(crate) struct Opened {
    pub origin: Origin,
    pub matrix: Matrix,
    /// The matrix as text, if it is a file.
    pub file: Option<MatrixFile>,
    /// The plan file that was opened, if it was one.
    pub plan: Option<(PathBuf, StoredPlan)>,
    /// What an import skipped or had to guess.
    pub remarks: Vec<Finding>,
    pub options: Options,
}

/// What the demo's plan is called. No such file is read.
const DEMO_PLAN: &str = "plan";

type OnProgress<'a> = &'a (dyn Fn(Progress) + Sync);

impl Request {
    pub fn open(&self, progress: OnProgress<'_>) -> Result<Opened, OpenError> {
        let origin = match &self.paths[..] {
            [] => return self.open_text(&files::demo_plan(self.options.today), Path::new(DEMO_PLAN), progress),
            [folder] if folder.join(DEFAULT_FILE).is_file() => Origin::File(folder.join(DEFAULT_FILE)),
            [file] if !is_imported(file) => Origin::File(file.clone()),
            paths => Origin::Import(paths.to_vec()),
        };
        let Origin::File(path) = &origin else { return self.load(origin, progress) };
        let Decoded { text, encoding, .. } = read_text(path, MATRIX_BYTES, self.options.code_page)?;
        let opened = self.open_text(&text, path, progress)?;
        Ok(if opened.plan.is_some() {
            opened
        } else {
            Opened { file: Some(MatrixFile::new(path, &text, encoding)), ..opened }
        })
    }

    /// A matrix with nothing in it, whose file does not exist yet.
    pub fn start(&self) -> Result<Opened, OpenError> {
        const EMPTY: &str = "format = 1\n";
        let path = Path::new(DEFAULT_FILE);
        Ok(Opened { file: Some(MatrixFile::new(path, EMPTY, Encoding::Utf8)), ..self.open_text(EMPTY, path, &|_| {})? })
    }

    /// Opens the text of a matrix or plan that is, or will be, at `path`.
    pub fn open_text(&self, text: &str, path: &Path, progress: OnProgress<'_>) -> Result<Opened, OpenError> {
        let document = TomlFile::parse(text, path)?;
        if !document.is_plan() {
            let matrix = files::read_matrix(&document, self.options.code_page)?;
            return Ok(self.opened(Origin::File(path.to_owned()), matrix));
        }
        let plan = files::read_plan(&document)?;
        let underneath =
            |cause: OpenError| OpenError::Underneath { plan: path.display().to_string(), cause: cause.into() };
        let opened = self.load(plan.origin.clone(), progress).map_err(underneath)?;
        Ok(Opened { plan: Some((path.to_owned(), plan)), ..opened })
    }

    /// Opens a file, and the matrix that it builds on, as a commit of the repository around them has them. Sources are
    /// read as they are now.
    pub fn open_at(&self, path: &Path, reference: &str) -> Result<Opened, OpenError> {
        let text_then = |path: &Path| {
            let root = work_tree_around(path).ok_or_else(|| {
                FileError::new(reference, format!("it is no file, and {} is in no git repository", path.display()))
            })?;
            let (repository, inside) = (Repository::open(&root)?, relative_to(path, &root));
            let lacks = || FileError::at(repository.location(reference, &inside), "that commit has no such file");
            let bytes = repository.read_at(reference, &inside, MATRIX_BYTES)?.ok_or_else(lacks)?;
            decode_in(bytes, self.options.code_page)
                .map(|decoded| decoded.text)
                .map_err(|cause| FileError::at(repository.location(reference, &inside), cause))
        };
        let text = text_then(path)?;
        let document = TomlFile::parse(&text, path)?;
        let plan = document.is_plan().then(|| files::read_plan(&document)).transpose()?;
        let Some(Origin::File(matrix)) = plan.as_ref().map(|plan| &plan.origin) else {
            return self.open_text(&text, path, &|_| {});
        };
        let opened = self.open_text(&text_then(matrix)?, matrix, &|_| {})?;
        Ok(Opened { plan: plan.map(|plan| (path.to_owned(), plan)), ..opened })
    }

    fn load(&self, origin: Origin, progress: OnProgress<'_>) -> Result<Opened, OpenError> {
        let mut remarks: Vec<Finding> = Vec::new();
        let mut file: Option<MatrixFile> = None;
        let matrix = match &origin {
            Origin::File(path) => {
                let Decoded { text, encoding, .. } = read_text(path, MATRIX_BYTES, self.options.code_page)?;
                file = Some(MatrixFile::new(path, &text, encoding));
                files::parse_matrix(&text, path, self.options.code_page)?
            }
            Origin::Demo(day) => files::parse_matrix(&files::demo(*day), Path::new("demo"), None)?,
            Origin::Import(paths) => {
                // An empty path names no file, so nothing is merged and no finding points at a line.
                let imported = import::import(
                    paths,
                    Path::new(""),
                    &import::Options { code_page: self.options.code_page, ..import::Options::default() },
                    progress,
                )?;
                let told = imported.entries.iter().filter(|entry| entry.outcome >= import::Outcome::Skipped);
                remarks
                    .extend(told.map(|entry| codes::IMPORTED.finding(format!("{}: {}", entry.subject, entry.detail))));
                imported.matrix
            }
        };
        Ok(Opened { remarks, file, ..self.opened(origin, matrix) })
    }

    fn opened(&self, origin: Origin, mut matrix: Matrix) -> Opened {
        super::bugs::judge(&mut matrix);
        Opened { origin, matrix, file: None, plan: None, remarks: Vec::new(), options: self.options.clone() }
    }
}

fn is_imported(path: &Path) -> bool {
    let has = |wanted: &&str| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted));
    path.is_dir() || IMPORTED_EXTENSIONS.iter().any(has)
}

impl Opened {
    pub fn stored_steps(&self) -> &[Step] {
        self.plan.as_ref().map_or(&[], |(_, plan)| &plan.steps)
    }

    /// The request's settings, with a plan's own where the request has none.
    pub(super) fn settings(&self) -> Settings {
        let stored = self.plan.as_ref().map(|(_, plan)| plan);
        let mut defines = self.options.defines.clone();
        defines.extend(stored.into_iter().flat_map(|plan| plan.defines.iter().cloned()));
        defines.sort();
        defines.dedup();
        Settings {
            today: self.options.today,
            stored: stored.map(|plan| self.could_have_happened(plan)).unwrap_or_default(),
            day_of_new_steps: None,
            horizon: self.options.horizon.or(stored.and_then(|plan| plan.horizon)),
            symbols: Arc::new(SymbolCache::new(defines, self.options.code_page)),
        }
    }

    /// A step that was rejected on these very facts, as for a version that exists, has not happened since.
    fn could_have_happened(&self, plan: &StoredPlan) -> Arc<[StoredStep]> {
        let has_rejection = plan.verdicts.iter().any(|verdict| verdict.as_deref() == Some("rejected"));
        let is_as_it_was = has_rejection && plan.fingerprint == Some(files::fingerprint(&self.matrix));
        let steps = plan.steps.iter().zip(&plan.releases).zip(&plan.verdicts);
        let possible = steps.filter(|(_, verdict)| !is_as_it_was || verdict.as_deref() != Some("rejected"));
        possible.map(|((step, releases), _)| StoredStep { step: step.clone(), releases: releases.clone() }).collect()
    }

    /// Those of the matrix's releases.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let releases = self.matrix.apps.iter().flat_map(|app| &app.releases).flat_map(Release::entries);
        releases.filter_map(|release| release.source.as_ref())
    }

    /// Whether any symbols are in other files, which may take long to read.
    pub fn has_source_files(&self) -> bool {
        self.sources().any(|source| !matches!(source, Source::Inline { .. }))
    }

    /// Whether a release of the matrix is read from one of some folders or packages.
    pub fn publishes(&self, paths: &BTreeSet<PathBuf>) -> bool {
        self.sources().any(|source| source.is_among(paths))
    }
}
