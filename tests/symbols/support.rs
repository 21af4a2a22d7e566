//! A scratch folder to run the program in, and packages made to order.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_bcplan");
pub const MANIFEST_ENTRY: &str = "NavxManifest.xml";
pub const SYMBOLS_ENTRY: &str = "SymbolReference.json";
pub const MANIFEST: &[u8] = br#"<Package xmlns="http://schemas.microsoft.com/navx/2015/manifest">
    <App Id="11111111-1111-1111-1111-111111111111" Name="Stock" Publisher="Fabrikam" Version="1.2.3.4" /></Package>"#;

/// A package or a project in `tests/packages`.
pub fn sample(name: &str) -> String {
    format!("{}/tests/packages/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An archive behind a package's header.
pub fn container(archive: &[u8]) -> Vec<u8> {
    [b"NAVX\x28\0\0\0\x02\0\0\0", &[7; 16][..], &(archive.len() as u64).to_le_bytes(), b"NAVX", archive].concat()
}

pub fn package(symbols: impl AsRef<[u8]>) -> Vec<u8> {
    container(&zip(&[(MANIFEST_ENTRY, MANIFEST), (SYMBOLS_ENTRY, symbols.as_ref())]))
}

pub fn ready_to_run(inner: &[u8]) -> Vec<u8> {
    let description = br#"{ "EmbeddedAppName": "Stock", "EmbeddedAppFileName": "inner.app" }"#;
    container(&zip(&[("readytorunappmanifest.json", description), ("inner.app", inner)]))
}

pub fn text<'a>(value: &'a Value, key: &str) -> &'a str {
    value[key].as_str().unwrap_or_default()
}

/// The code and symbol of each finding.
pub fn headlines(findings: &[Value]) -> Vec<String> {
    findings.iter().map(|finding| format!("{} {}", text(finding, "code"), text(finding, "symbol"))).collect()
}

/// All that a run printed, on one line.
pub fn printed(output: &Output) -> String {
    String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat())
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    /// A project with one file, `app.al`.
    pub fn project(&self, name: &str, al: impl AsRef<[u8]>) -> &Self {
        self.write(&format!("{name}/app.json"), "{}").write(&format!("{name}/app.al"), al)
    }

    pub fn run(&self, arguments: &[&str]) -> Output {
        Command::new(PROGRAM).current_dir(self.0.path()).args(arguments).output().unwrap()
    }

    pub fn json(&self, arguments: &[&str]) -> Value {
        let output = self.run(&[arguments, &["--format", "json"]].concat());
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{arguments:?}: {}", printed(&output)))
    }

    pub fn findings(&self, arguments: &[&str]) -> Vec<Value> {
        self.json(arguments)["findings"].as_array().unwrap().clone()
    }

    /// The names of a release's objects, every file of which must be read.
    pub fn objects(&self, arguments: &[&str]) -> Vec<String> {
        let answer = self.json(&[&["inspect"], arguments].concat());
        assert_eq!(answer["findings"], Value::Array(Vec::new()));
        answer["objects"].as_array().unwrap().iter().map(|object| text(object, "name").to_owned()).collect()
    }

    /// Why a release cannot be read at all.
    pub fn refusal(&self, path: &str) -> String {
        let output = self.run(&["inspect", path]);
        assert_eq!(output.status.code(), Some(2), "{}", printed(&output));
        printed(&output)
    }
}

#[track_caller]
pub fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}
