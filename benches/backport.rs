//! Times one fix onto several lines: `bcplan backport --write` against `git worktree add` and `git cherry-pick`.
//!
//! `cargo bench --bench backport -- REPOSITORY COMMIT BRANCH...` works on a clone, and leaves the repository as it is.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const RUNS: usize = 3;
const IDENTITY: [&str; 4] = ["GIT_AUTHOR_NAME", "GIT_AUTHOR_EMAIL", "GIT_COMMITTER_NAME", "GIT_COMMITTER_EMAIL"];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [repository, commit, branches @ ..] = &arguments[..] else {
        return println!("name a repository, the commit of a fix, and the branches to take it to");
    };
    let folder = tempfile::tempdir().unwrap();
    let clone = folder.path().join("clone.git");
    run(Path::new("."), "git", &["clone", "--bare", "--shared", repository, clone.to_str().unwrap()]);
    let by_hand = |turn: usize| {
        for (number, branch) in branches.iter().enumerate() {
            let tree = folder.path().join(format!("{turn}-{number}"));
            run(&clone, "git", &["worktree", "add", "--detach", tree.to_str().unwrap(), branch]);
            run(&tree, "git", &["cherry-pick", commit]);
        }
    };
    let onto = branches.iter().flat_map(|branch| ["--onto", branch]);
    let backport: Vec<&str> = ["backport", ".", "--write", "--commit", commit].into_iter().chain(onto).collect();
    println!("{} lines, median of {RUNS} runs", branches.len());
    println!("bcplan backport --write       {:.2?}", median(|_| run(&clone, env!("CARGO_BIN_EXE_bcplan"), &backport)));
    println!("worktree add and cherry-pick  {:.2?}", median(by_hand));
}

fn run(folder: &Path, program: &str, arguments: &[&str]) {
    let mut command = Command::new(program);
    command.current_dir(folder).args(arguments).envs(IDENTITY.map(|variable| (variable, "bench@example.invalid")));
    let output = command.stdout(Stdio::null()).output().unwrap();
    // 1 is a conflict or a rejection, which is an answer too.
    assert!(matches!(output.status.code(), Some(0 | 1)), "{}", String::from_utf8_lossy(&output.stderr));
}

fn median(work: impl Fn(usize)) -> Duration {
    let timed = |turn: usize| {
        let start = Instant::now();
        work(turn);
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..RUNS).map(timed).collect();
    times.sort();
    times[RUNS / 2]
}
