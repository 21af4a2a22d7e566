//! Git's objects, from `git cat-file --batch` processes that are kept for the next request.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use crate::disk::read_bounded;

/// So many ids fit into any system's pipe, so sending them never waits for git, which may be waiting to answer.
const REQUESTS_AT_ONCE: usize = 48;

pub(super) struct GitObject {
    pub id: String,
    pub bytes: Vec<u8>,
}

/// `None` for an object that is not there.
pub(super) type Answer = io::Result<Option<GitObject>>;

/// The idle processes. Each thread that reads takes one, or starts another.
#[derive(Debug, Default)]
pub(super) struct Pool(Mutex<Vec<Batch>>);

impl Pool {
    /// One answer for each request, in order.
    pub fn ask(&self, git: impl Fn() -> Command, requests: &[&str], limit: u64) -> Vec<Answer> {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut answers: Vec<Answer> = Vec::with_capacity(requests.len());
        while let Some(chunk) = requests[answers.len()..].chunks(REQUESTS_AT_ONCE).next() {
            let known = idle().pop();
            let exchange = known.map_or_else(|| Batch::start(git()), Ok).and_then(|mut batch| {
                batch.requests.write_all((chunk.join("\n") + "\n").as_bytes()).map_err(|_| stopped())?;
                chunk.iter().try_for_each(|_| batch.answer(limit).map(|object| answers.push(Ok(object))))?;
                Ok(batch)
            });
            // After a failure the rest of the answer is still in the pipe, so that process is not kept.
            match exchange {
                Ok(batch) => idle().push(batch),
                Err(error) => answers.push(Err(error)),
            }
        }
        answers
    }

    pub fn close(&self) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
    }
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
        Ok(Self { child, requests, answers: BufReader::with_capacity(1 << 16, answers) })
    }

    fn answer(&mut self, limit: u64) -> Answer {
        let mut header = String::new();
        self.answers.read_line(&mut header)?;
        let (id, size) = match header.trim_end().split(' ').collect::<Vec<_>>()[..] {
            [.., "missing" | "ambiguous" | "submodule"] => return Ok(None),
            [id, _, size] => (id.to_owned(), size.parse().map_err(|_| stopped())?),
            _ => return Err(stopped()),
        };
        let bytes = read_bounded(self.answers.by_ref().take(size), size, limit.min(size))?;
        // The line break after the content, which is missing if git stopped half way.
        self.answers.read_exact(&mut [0]).map_err(|_| stopped())?;
        Ok(Some(GitObject { id, bytes }))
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
    io::Error::other("git stopped answering; the repository may be damaged, or a partial clone")
}
