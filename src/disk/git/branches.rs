//! The only writing to a repository: new commits, and new branches for them. No work tree, index or existing ref changes.

use std::io::Write;
use std::process::Stdio;

use super::{FileError, Repository};

/// `fast-import` wants a ref to commit on. It is reset before the end, so it is never stored.
const SCRATCH_REF: &str = "refs/bcplan/scratch";

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct NewFile {
    /// From the repository's root.
    pub path: String,
    /// `None` deletes it.
    pub bytes: Option<Vec<u8>>,
    pub is_executable: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct NewCommit {
    /// An id.
    pub parent: String,
    /// As in [`super::Commit`]. By default the user.
    pub author: Option<String>,
    pub message: String,
    pub files: Vec<NewFile>,
}

impl Repository {
    /// Stores commits that no branch has yet, and returns their ids.
    pub fn write_commits(&self, commits: &[NewCommit]) -> Result<Vec<String>, FileError> {
        let unknown = |_| self.error("git does not know who you are; set user.name and user.email with `git config`");
        let user = self.run(&["var", "GIT_COMMITTER_IDENT"]).map_err(unknown)?;
        let data = |bytes: &[u8]| [format!("data {}\n", bytes.len()).as_bytes(), bytes, b"\n"].concat();
        let mut stream: Vec<u8> = Vec::new();
        for NewCommit { parent, author, message, files } in commits {
            let (user, author) = (user.trim(), author.as_deref().unwrap_or(user.trim()));
            stream.extend(format!("commit {SCRATCH_REF}\nmark :1\nauthor {author}\ncommitter {user}\n").bytes());
            stream.extend(data(message.as_bytes()));
            stream.extend(format!("from {parent}\n").bytes());
            for NewFile { path, bytes, is_executable } in files {
                let path = format!("\"{}\"", path.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"));
                let mode = if *is_executable { "100755" } else { "100644" };
                stream.extend(match bytes {
                    Some(bytes) => [format!("M {mode} inline {path}\n").into_bytes(), data(bytes)].concat(),
                    None => format!("D {path}\n").into_bytes(),
                });
            }
            stream.extend(format!("\nget-mark :1\nreset {SCRATCH_REF}\n\n").bytes());
        }
        Ok(self.feed(&["fast-import", "--quiet"], &stream)?.lines().map(str::to_owned).collect())
    }

    /// Adds a branch for each commit, all or none, and returns each with its commit. A name that is taken gets a number,
    /// unless that branch has the same files on the same parent already.
    pub fn add_branches(&self, wanted: &[(String, String)]) -> Result<Vec<(String, String)>, FileError> {
        let content = |commit: &str| Some((self.tree_of(commit)?, self.read_commit(commit).ok()?.parents));
        let (mut branches, mut orders) = (Vec::<(String, String)>::new(), String::new());
        for (name, commit) in wanted {
            let names = std::iter::once(name.clone()).chain((2..).map(|number| format!("{name}-{number}")));
            for name in names.filter(|name| branches.iter().all(|(taken, _)| taken != name)) {
                let found = match self.commit(&format!("refs/heads/{name}")) {
                    Ok(existing) if content(&existing) == content(commit) => existing,
                    Ok(_) => continue,
                    Err(_) => {
                        orders += &format!("create refs/heads/{name} {commit}\n");
                        commit.clone()
                    }
                };
                branches.push((name, found));
                break;
            }
        }
        self.feed(&["update-ref", "--stdin"], orders.as_bytes()).map(|_| branches)
    }

    /// The remote to push to: `origin`, or else the first.
    pub fn remote(&self) -> String {
        let remotes = self.run(&["remote"]).unwrap_or_default();
        remotes.lines().min_by_key(|remote| *remote != "origin").unwrap_or("origin").to_owned()
    }

    fn feed(&self, arguments: &[&str], input: &[u8]) -> Result<String, FileError> {
        let mut git = self.command();
        git.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let output = git.spawn().and_then(|mut child| {
            let pipe = child.stdin.take();
            std::thread::scope(|scope| {
                // If git stops reading, its own complaint says why.
                scope.spawn(move || pipe.map(|mut pipe| pipe.write_all(input)));
                child.wait_with_output()
            })
        });
        self.answer(output, "write to")
    }
}
