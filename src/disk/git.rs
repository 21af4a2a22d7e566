//! A repository, through the `git` program. Only [`branches`] writes to it.
//!
//! Refs and paths come from files that anyone may have written, so none can become an option: `cat-file` reads a ref as
//! one checked line, other commands get only the object ids that it answers with, and a path is a literal after `--`.

mod branches;
mod commits;
mod history;
mod merging;
mod objects;
mod trees;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use walkdir::WalkDir;

pub(crate) use self::branches::{NewCommit, NewFile};
pub(crate) use self::commits::{Change, Commit, Touching, short};
pub(crate) use self::history::{Lineage, Revision};
pub(crate) use self::merging::{Merged, merge_text};
use self::objects::{Answer, Pool};
use self::trees::Tree;
pub(crate) use self::trees::{EntryKind, TreeEntry};
use super::{FileError, resolve};
use crate::model::{Container, Location, Source};

const OLDEST_GIT: &str = "2.15";
/// The exit code of git for an option that it does not know.
const UNKNOWN_OPTION: i32 = 129;
/// What a git hook or the user may have set, and would redirect a command or change what its paths mean.
const UNWANTED_VARIABLES: [&str; 8] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_OBJECT_DIRECTORY",
    "GIT_NAMESPACE",
    "GIT_LITERAL_PATHSPECS",
    "GIT_GLOB_PATHSPECS",
    "GIT_NOGLOB_PATHSPECS",
];
/// In the place of the user's own settings, which could start a program or change what is listed.
const SETTINGS: [&str; 3] = ["core.fsmonitor=false", "log.diffMerges=separate", "diff.relative=false"];

#[derive(Debug)]
pub(crate) struct Repository {
    path: PathBuf,
    submodule_objects: Option<OsString>,
    processes: Pool,
    /// The tree of each ref, and each tree by its id. Releases share most of them.
    roots: Mutex<FxHashMap<String, Arc<str>>>,
    trees: Mutex<FxHashMap<Arc<str>, Tree>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum RefKind {
    Tag,
    Branch,
    RemoteBranch,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Ref {
    pub kind: RefKind,
    /// `v1.0`, `main` or `origin/main`.
    pub name: String,
    pub commit: String,
}

impl Repository {
    /// Whether a folder is the root of a work tree or of a bare repository. Runs nothing.
    pub fn is_at(folder: &Path) -> bool {
        folder.join(".git").exists() || (folder.join("HEAD").is_file() && folder.join("objects").is_dir())
    }

    /// Opens the repository that `folder` is in. Paths count from its root, wherever in it `folder` is.
    pub fn open(folder: &Path) -> Result<Self, FileError> {
        let path = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        if !path.metadata().map_err(|error| FileError::io(path, &error))?.is_dir() {
            return Err(FileError::new(path.display(), "this is a file, not a git repository"));
        }
        let (processes, roots, trees) = Default::default();
        let mut repository = Self { path: path.to_owned(), submodule_objects: None, processes, roots, trees };
        let git_folder = resolve(&path.join(repository.run(&["rev-parse", "--git-common-dir"])?.trim_end()));
        repository.submodule_objects =
            std::env::join_paths(submodule_objects(&git_folder)).ok().filter(|list| !list.is_empty());
        Ok(repository)
    }

    /// The tags and branches that lead to a commit, in the order of their full names.
    pub fn refs(&self) -> Result<Vec<Ref>, FileError> {
        const FORMAT: &str = "--format=%(refname) %(symref) %(objecttype) %(objectname) %(*objecttype) %(*objectname)";
        let listing = self.run(&["for-each-ref", FORMAT, "refs/tags", "refs/heads", "refs/remotes"])?;
        Ok(listing.lines().filter_map(parse_ref).collect())
    }

    /// The id of the commit that a tag, a branch or an abbreviated id names.
    pub fn commit(&self, reference: &str) -> Result<String, FileError> {
        self.check_reference(reference)?;
        let commit = self.object(&format!("{reference}^{{commit}}"), u64::MAX).map_err(|error| self.error(error))?;
        commit.map(|commit| commit.id).ok_or_else(|| {
            let cause = if self.is_shallow() == Ok(true) {
                "; it is a shallow clone, and `git fetch --unshallow --tags` brings the rest"
            } else {
                ""
            };
            self.error(format!("it has no tag, branch or commit `{reference}`{cause}"))
        })
    }

    /// The content of a file that [`Self::files`] listed. `reference` serves only to name it in an error.
    pub fn read(&self, reference: &str, entry: &TreeEntry, limit: u64) -> Result<Vec<u8>, FileError> {
        self.content(reference, entry, self.object(&entry.id, limit))
    }

    /// The same for several, which is quicker than one by one.
    pub fn read_all(&self, reference: &str, entries: &[&TreeEntry], limit: u64) -> Vec<Result<Vec<u8>, FileError>> {
        let answers = self.objects(&entries.iter().map(|entry| &*entry.id).collect::<Vec<&str>>(), limit);
        entries.iter().zip(answers).map(|(entry, answer)| self.content(reference, entry, answer)).collect()
    }

    fn content(&self, reference: &str, entry: &TreeEntry, answer: Answer) -> Result<Vec<u8>, FileError> {
        let blob = answer.map_err(|error| FileError::at(self.location(reference, &entry.path), error))?;
        blob.map(|blob| blob.bytes).ok_or_else(|| self.missing(reference, &entry.path))
    }

    /// The file at `path` in a commit, if it has one.
    pub fn file_at(&self, reference: &str, path: &str) -> Result<Option<TreeEntry>, FileError> {
        Ok(self.entries_at(reference, &self.normalize(path)?)?.into_iter().find(|entry| entry.kind == EntryKind::File))
    }

    /// Its content.
    pub fn read_at(&self, reference: &str, path: &str, limit: u64) -> Result<Option<Vec<u8>>, FileError> {
        self.file_at(reference, path)?.map(|file| self.read(reference, &file, limit)).transpose()
    }

    fn missing(&self, reference: &str, path: &str) -> FileError {
        let cause =
            "its content is not in this clone; if that is a partial clone, `git fetch --refetch --no-filter` brings it";
        FileError::at(self.location(reference, path), cause)
    }

    /// Ends the processes that wait for requests. On Windows they would keep git from tidying the repository.
    pub fn rest(&self) {
        self.processes.close();
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn source(&self, reference: &str, path: &str) -> Source {
        Source::Git { repository: self.path.clone(), reference: reference.to_owned(), path: path.to_owned() }
    }

    pub fn location(&self, reference: &str, path: &str) -> Location {
        let repository = self.path.display().to_string().into();
        Location::new(Container::Commit { repository, reference: reference.into() }, path)
    }

    /// A path as git spells it: from the root, with forward slashes, without `.` and `..`.
    pub fn normalize(&self, path: &str) -> Result<String, FileError> {
        let refuse = || self.error(format!("{path:?} is not a path inside the repository"));
        let mut parts = Vec::new();
        for part in path.split(['/', '\\']) {
            match part {
                "" | "." => {}
                ".." => drop(parts.pop().ok_or_else(refuse)?),
                _ if part.contains(char::is_control) => return Err(refuse()),
                _ => parts.push(part),
            }
        }
        Ok(parts.join("/"))
    }

    fn check_reference(&self, reference: &str) -> Result<(), FileError> {
        let is_forbidden = |character: char| character.is_control() || matches!(character, ' ' | ':' | '{');
        if reference.is_empty() || reference.starts_with('-') || reference.contains(is_forbidden) {
            return Err(self.error(format!("{reference:?} is not the name of a tag, a branch or a commit")));
        }
        Ok(())
    }

    fn objects(&self, requests: &[&str], limit: u64) -> Vec<Answer> {
        self.processes.ask(|| self.command(), requests, limit)
    }

    fn object(&self, request: &str, limit: u64) -> Answer {
        self.objects(&[request], limit).pop().unwrap_or(Ok(None))
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        command
            .arg("-C")
            .arg(&self.path)
            .args(SETTINGS.into_iter().flat_map(|setting| ["-c", setting]))
            .stdin(Stdio::null());
        command.envs(self.submodule_objects.iter().map(|list| ("GIT_ALTERNATE_OBJECT_DIRECTORIES", list)));
        // A partial clone would otherwise fetch what it lacks.
        command.envs([("GIT_NO_LAZY_FETCH", "1"), ("GIT_ALLOW_PROTOCOL", "none"), ("GIT_TERMINAL_PROMPT", "0")]);
        for variable in UNWANTED_VARIABLES {
            command.env_remove(variable);
        }
        command
    }

    fn run(&self, arguments: &[&str]) -> Result<String, FileError> {
        self.answer(self.command().args(arguments).output(), "read")
    }

    fn answer(&self, output: io::Result<Output>, verb: &str) -> Result<String, FileError> {
        let output = output.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                self.error("reading a repository takes the `git` program, which is not on the PATH")
            }
            _ => self.error(format!("git could not be started: {error}")),
        })?;
        if output.status.code() == Some(UNKNOWN_OPTION) {
            return Err(self.error(format!("this git is too old for bcplan, which needs {OLDEST_GIT} or later")));
        }
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            // The lines after the first are often the remedy.
            let complaint = complaint.trim_start_matches("fatal: ").split_whitespace().collect::<Vec<&str>>().join(" ");
            return Err(self.error(format!("git cannot {verb} it: {complaint}")));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    pub fn error(&self, cause: impl ToString) -> FileError {
        FileError::new(self.path.display(), cause)
    }
}

/// The root of the work tree that a file or folder is in, as a whole path.
pub(crate) fn work_tree_around(path: &Path) -> Option<PathBuf> {
    resolve(path).ancestors().find(|folder| folder.join(".git").exists()).map(Path::to_owned)
}

fn parse_ref(line: &str) -> Option<Ref> {
    const PREFIXES: [(&str, RefKind); 3] =
        [("refs/tags/", RefKind::Tag), ("refs/heads/", RefKind::Branch), ("refs/remotes/", RefKind::RemoteBranch)];
    // The second column is empty unless the ref is an alias, such as `origin/HEAD`.
    let ([full_name, "", "commit", commit, ..] | [full_name, "", "tag", _, "commit", commit]) =
        line.split(' ').collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let (name, kind) = PREFIXES.iter().find_map(|(prefix, kind)| Some((full_name.strip_prefix(prefix)?, *kind)))?;
    Some(Ref { kind, name: name.to_owned(), commit: commit.to_owned() })
}

/// The object folders of a repository's submodules, nested ones too. Git reads them as if they were its own.
fn submodule_objects(git_folder: &Path) -> Vec<PathBuf> {
    let mut found: Vec<PathBuf> = Vec::new();
    let mut entries = WalkDir::new(git_folder.join("modules")).into_iter();
    while let Some(entry) = entries.next() {
        if let Some(objects) =
            entry.ok().filter(|own| own.file_name() == "objects" && own.path().with_file_name("HEAD").is_file())
        {
            found.push(objects.into_path());
            entries.skip_current_dir();
        }
    }
    // A clone that was there before it became a submodule keeps its own `.git`.
    let listing = std::fs::read_to_string(git_folder.with_file_name(".gitmodules")).unwrap_or_default();
    let paths = listing.lines().filter_map(|line| line.trim().strip_prefix("path")?.trim_start().strip_prefix('='));
    let checkouts = paths.map(|path| git_folder.with_file_name(path.trim()).join(".git/objects"));
    found.into_iter().chain(checkouts.filter(|objects| objects.is_dir())).collect()
}
