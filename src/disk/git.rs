//! Read-only access to a repository through the `git` program.
//!
//! Refs and paths come from files that anyone may have written, so they never reach a command line: `cat-file` reads
//! them as one checked line, and other commands get only the object ids that it answers with.

mod history;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

pub(crate) use history::{Lineage, Revision};

use super::{FileError, read_bounded};

/// Variables that a git hook sets, which would redirect every command to the hook's repository.
const REDIRECTIONS: [&str; 5] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_NAMESPACE"];

#[derive(Debug)]
pub(crate) struct Repository {
    path: PathBuf,
    /// Started at the first read, and again after a failure.
    batch: Mutex<Option<Batch>>,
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

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    File,
    Link,
    Submodule,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TreeEntry {
    pub kind: EntryKind,
    /// From the repository's root, with forward slashes.
    pub path: String,
    pub id: String,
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
        let repository = Self { path: path.to_owned(), batch: Mutex::default() };
        repository.run(&["rev-parse", "--git-dir"])?;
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
        commit
            .map(|commit| commit.id)
            .ok_or_else(|| self.error(format!("it has no tag, branch or commit `{reference}`")))
    }

    /// Everything below `folder` (empty for the root) in a commit.
    pub fn files(&self, reference: &str, folder: &str) -> Result<Vec<TreeEntry>, FileError> {
        let folder = self.normalize(folder)?;
        let request = format!("{}:{folder}", self.commit(reference)?);
        let tree = self.object(&request, u64::MAX).map_err(|error| self.error(error))?;
        let Some(tree) = tree.filter(|object| object.kind == "tree") else {
            return Err(self.error(format!("`{reference}` has no folder `{folder}`")));
        };
        let listing = self.run(&["ls-tree", "-r", "-z", "--full-tree", &tree.id])?;
        Ok(listing.split_terminator('\0').filter_map(|line| parse_entry(line, &folder)).collect())
    }

    /// The content of a file that [`Self::files`] listed. `reference` serves only to name it in an error.
    pub fn read(&self, reference: &str, entry: &TreeEntry, limit: u64) -> Result<Vec<u8>, FileError> {
        let fail = |cause: String| FileError::new(self.label(reference, &entry.path), cause);
        let blob = self.object(&entry.id, limit).map_err(|error| fail(error.to_string()))?;
        blob.map(|blob| blob.bytes).ok_or_else(|| fail("its content is not in this clone; fetch it first".into()))
    }

    /// The content of the file at `path` in a commit, or `None` if there is no such commit or file.
    pub fn read_at(&self, reference: &str, path: &str, limit: u64) -> Result<Option<Vec<u8>>, FileError> {
        self.check_reference(reference)?;
        let path = self.normalize(path)?;
        let object = self.object(&format!("{reference}:{path}"), limit);
        let object = object.map_err(|error| FileError::new(self.label(reference, &path), error))?;
        Ok(object.filter(|object| object.kind == "blob").map(|blob| blob.bytes))
    }

    /// How messages name a file in a commit.
    pub fn label(&self, reference: &str, path: &str) -> String {
        format!("{}@{reference}:{path}", self.path.display())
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

    fn object(&self, request: &str, limit: u64) -> io::Result<Option<GitObject>> {
        let mut slot = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        let mut batch = slot.take().map_or_else(|| Batch::start(self.command()), Ok)?;
        // After a failure the rest of the answer is still in the pipe, so that process is not kept.
        let object = batch.request(request, limit)?;
        *slot = Some(batch);
        Ok(object)
    }

    fn command(&self) -> Command {
        let mut command = Command::new("git");
        command.arg("-C").arg(&self.path).args(["-c", "core.fsmonitor=false"]).stdin(Stdio::null());
        // A partial clone would otherwise fetch what it lacks.
        command.envs([("GIT_NO_LAZY_FETCH", "1"), ("GIT_ALLOW_PROTOCOL", "none"), ("GIT_TERMINAL_PROMPT", "0")]);
        for variable in REDIRECTIONS {
            command.env_remove(variable);
        }
        command
    }

    fn run(&self, arguments: &[&str]) -> Result<String, FileError> {
        let output = self.command().args(arguments).output().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                self.error("reading a repository takes the `git` program, which is not on the PATH")
            }
            _ => self.error(format!("git could not be started: {error}")),
        })?;
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            let complaint = complaint.lines().next().unwrap_or("it gave no reason").trim_start_matches("fatal: ");
            return Err(self.error(format!("git cannot read it: {complaint}")));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn error(&self, cause: impl ToString) -> FileError {
        FileError::new(self.path.display(), cause)
    }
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

fn parse_entry(line: &str, folder: &str) -> Option<TreeEntry> {
    let (details, name) = line.split_once('\t')?;
    let kind = match details.split_once(' ')?.0 {
        "120000" => EntryKind::Link,
        "160000" => EntryKind::Submodule,
        _ => EntryKind::File,
    };
    let path = if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") };
    Some(TreeEntry { kind, path, id: details.rsplit_once(' ')?.1.to_owned() })
}

struct GitObject {
    id: String,
    kind: String,
    bytes: Vec<u8>,
}

/// A running `git cat-file --batch`.
#[derive(Debug)]
struct Batch {
    child: Child,
    requests: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl Batch {
    fn start(mut git: Command) -> io::Result<Self> {
        git.args(["cat-file", "--batch"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = git.spawn()?;
        let (requests, answers) = child.stdin.take().zip(child.stdout.take()).ok_or_else(stopped)?;
        Ok(Self { child, requests, answers: BufReader::new(answers) })
    }

    fn request(&mut self, request: &str, limit: u64) -> io::Result<Option<GitObject>> {
        self.requests.write_all(format!("{request}\n").as_bytes()).map_err(|_| stopped())?;
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let (id, kind, size) = match header.trim_end().split(' ').collect::<Vec<_>>()[..] {
            [.., "missing" | "ambiguous" | "submodule"] => return Ok(None),
            [id, kind, size] => (id.to_owned(), kind.to_owned(), size.parse().map_err(|_| stopped())?),
            _ => return Err(stopped()),
        };
        let bytes = read_bounded(self.answers.by_ref().take(size), size, limit.min(size))?;
        // The line break after the content, which is missing if git stopped half way.
        self.answers.read_exact(&mut [0]).map_err(|_| stopped())?;
        Ok(Some(GitObject { id, kind, bytes }))
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        // It only reads, so nothing is lost; an error means that it has ended already.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn stopped() -> io::Error {
    io::Error::other("git stopped answering; the repository may be damaged or incomplete")
}
