//! Runs the real program in a folder of its own.

#![allow(dead_code, clippy::unwrap_used, clippy::panic)]

pub mod terminal;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_bcplan");
/// BC 29.2 is current.
pub const TODAY: &str = "2026-12-20";

/// An identity for git, and none of the user's settings.
const GIT: [(&str, &str); 5] = [
    ("GIT_CONFIG_GLOBAL", if cfg!(windows) { "NUL" } else { "/dev/null" }),
    ("GIT_AUTHOR_NAME", "test"),
    ("GIT_AUTHOR_EMAIL", "test@example.invalid"),
    ("GIT_COMMITTER_NAME", "test"),
    ("GIT_COMMITTER_EMAIL", "test@example.invalid"),
];

pub fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Every file below a folder, by its path there.
pub fn files_in(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let files = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap).filter(|own| own.file_type().is_file());
    let name = |path: &Path| path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
    files.map(|file| (name(file.path()), std::fs::read(file.path()).unwrap())).collect()
}

pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: Vec<u8>| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap_or(-1), out: text(output.stdout), err: text(output.stderr) }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with_matrix(text: &str) -> Self {
        let folder = Self::new();
        folder.write("releases.toml", text);
        folder
    }

    pub fn with_demo() -> Self {
        Self::with_matrix(&Self::new().run("demo").out)
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// `arguments` are split as a shell would. The day is `TODAY` unless they give one.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.path()).args(shlex::split(arguments).unwrap()).envs(GIT).stdin(Stdio::null());
        if !arguments.contains("--today") {
            command.args(["--today", TODAY]);
        }
        outside_pipeline(&mut command);
        command
    }

    /// Runs a shell script, in which `bcplan` plans for a day.
    pub fn script(&self, script: &str, today: &str) -> Run {
        let script = format!("bcplan() {{ \"$PROGRAM\" \"$@\" --today {today}; }}\n{script}");
        let mut bash = Command::new("bash");
        Run::of(
            outside_pipeline(&mut bash)
                .args(["-ec", &script])
                .current_dir(self.path())
                .env("PROGRAM", PROGRAM)
                .envs(GIT),
        )
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }
}

/// The tests may run in a pipeline themselves.
fn outside_pipeline(command: &mut Command) -> &mut Command {
    command.env_remove("GITHUB_ACTIONS").env_remove("GITHUB_STEP_SUMMARY").env_remove("TF_BUILD")
}
