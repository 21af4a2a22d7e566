//! Whole imports in scratch folders, on files that the tests make.

mod exports;
mod lists;
mod merging;
mod packages;
mod repositories;
mod tenants;

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use uuid::Uuid;
use zip::write::SimpleFileOptions;

use super::{ImportError, Imported, Options, Outcome, import};

struct Scratch {
    folder: tempfile::TempDir,
    options: Options,
}

impl Scratch {
    fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), options: Options::default() }
    }

    fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let scratch = Self::new();
        scratch.write(name, content);
        scratch
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    fn try_import(&self, names: &[&str]) -> Result<Imported, ImportError> {
        let paths: Vec<PathBuf> = names.iter().map(|name| self.path(name)).collect();
        import(&paths, &self.path("releases.toml"), &self.options, &|progress| assert!(progress.done < progress.total))
    }

    /// Imports and saves. Every import must also change nothing the second time.
    fn import(&self, names: &[&str]) -> Imported {
        let imported = self.try_import(names).unwrap_or_else(|error| panic!("{error}"));
        self.write("releases.toml", imported.bytes());
        let again = self.try_import(names).unwrap();
        assert_eq!((&again.text, again.is_changed), (&imported.text, false));
        assert!(again.entries.iter().all(|entry| entry.outcome > Outcome::Changed), "{:#?}", again.entries);
        imported
    }

    fn error(&self, names: &[&str]) -> String {
        let error = self.try_import(names).expect_err("the import should fail").to_string();
        error.replace(&format!("{}{}", self.folder.path().display(), std::path::MAIN_SEPARATOR), "")
    }
}

impl Imported {
    /// "Contoso (Test) 28.1: Core 2.0, Warehouse 3.0" for each environment.
    fn fleet(&self) -> Vec<String> {
        let describe = |environment: &crate::model::Environment| {
            let apps =
                environment.apps.iter().map(|(app, version)| format!("{} {}", self.matrix[app].name, version.short()));
            format!("{} {}: {}", environment.label(), environment.bc, apps.collect::<Vec<_>>().join(", "))
        };
        self.matrix.environments.iter().map(describe).collect()
    }

    /// "Core 1.0@26.0 2.0@27.0" for each app.
    fn floors(&self) -> Vec<String> {
        let describe = |app: &std::sync::Arc<crate::model::App>| {
            let releases =
                app.releases.iter().map(|release| format!(" {}@{}", release.version.short(), app.floor(release)));
            format!("{}{}", app.name, releases.collect::<String>())
        };
        self.matrix.apps.iter().map(describe).collect()
    }

    #[track_caller]
    fn assert_says(&self, outcome: Outcome, words: &str) {
        let mut said = self.entries.iter().filter(|entry| entry.outcome == outcome);
        assert!(
            said.any(|entry| format!("{}: {}", entry.subject, entry.detail).contains(words)),
            "{:#?}",
            self.entries
        );
    }

    #[track_caller]
    fn assert_holds(&self, text: &str) {
        assert!(self.text.contains(text), "{}", self.text);
    }
}

fn example(name: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/customers").join(name).display().to_string()
}

/// The id of the tests' app with a name.
fn id(name: &str) -> Uuid {
    Uuid::new_v5(&Uuid::NAMESPACE_OID, name.as_bytes())
}

fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A package with these attributes on its manifest's `App`, and these elements after it.
fn package_with(attributes: &str, elements: &str) -> Vec<u8> {
    let manifest = format!("<Package><App {attributes}/>{elements}</Package>");
    container(&zip(&[("NavxManifest.xml", manifest.as_bytes()), ("SymbolReference.json", b"{}")]))
}

fn container(payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    [b"NAVX", &40_u32.to_le_bytes()[..], &2_u32.to_le_bytes(), &[0; 16], &length, b"NAVX", payload].concat()
}

fn attributes(name: &str, version: &str, application: u32) -> String {
    format!(
        r#"Id="{}" Name="{name}" Publisher="Fabrikam" Version="{version}" Application="{application}.0.0.0""#,
        id(name)
    )
}

fn package(name: &str, version: &str, application: u32) -> Vec<u8> {
    package_with(&attributes(name, version, application), "")
}

fn app_json(name: &str, version: &str, application: u32) -> String {
    let identity = format!(r#""id": "{}", "name": "{name}", "publisher": "Fabrikam""#, id(name));
    format!(r#"{{ {identity}, "version": "{version}", "application": "{application}.0.0.0" }}"#)
}
