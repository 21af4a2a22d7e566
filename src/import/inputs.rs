//! Works out what each path is, and what a folder holds.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;
use walkdir::{DirEntry, WalkDir};
use zip::ZipArchive;

use super::log::Log;
use crate::disk::git::Repository;
use crate::disk::limits::IMPORT_ENTRIES;
use crate::disk::{FileError, resolve};
use crate::symbols::PROPS_FILE;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Package,
    Zip,
    /// A folder with an `app.json`.
    Project,
    Repository,
    /// A customer list or an export.
    Customers,
}

#[derive(Debug, Clone)]
pub(super) struct Input {
    pub kind: Kind,
    pub path: PathBuf,
    /// The path that the user gave: this one, or a folder above it.
    pub given: PathBuf,
}

impl Input {
    /// A bad file in a folder is skipped. One that the user named stops the import.
    pub fn tolerate<T>(&self, result: Result<T, FileError>, log: &mut Log) -> Result<Option<T>, FileError> {
        if self.path == self.given { result.map(Some) } else { Ok(log.unless_skipped(result)) }
    }

    /// The path below the folder that was given, with forward slashes.
    pub fn inner_path(&self) -> String {
        self.path.strip_prefix(&self.given).unwrap_or(&self.path).to_string_lossy().replace('\\', "/")
    }
}

/// Every input once, in the order given and then by name.
pub(super) fn discover(paths: &[PathBuf], log: &mut Log) -> Result<Vec<Input>, FileError> {
    let mut inputs = Vec::new();
    for path in paths {
        let named = |kind, path: &Path| Input { kind, path: path.to_owned(), given: path.to_owned() };
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
            return Err(FileError::new(
                path.display(),
                "a matrix is not imported; to import into it, name it with --out",
            ));
        }
        if !path.metadata().map_err(|error| FileError::io(path, &error))?.is_dir() {
            inputs.push(match path.parent().filter(|_| path.ends_with("app.json")) {
                Some(folder) => {
                    named(Kind::Project, if folder.as_os_str().is_empty() { Path::new(".") } else { folder })
                }
                None => named(kind_of_file(path).map_err(|error| FileError::io(path, &error))?, path),
            });
        } else if Repository::is_at(path) {
            inputs.push(named(Kind::Repository, path));
        } else {
            inputs.extend(walk(path, log)?);
        }
    }
    dedup(&mut inputs);
    for project in inputs.iter().filter(|input| input.kind == Kind::Project && input.path == input.given) {
        if resolve(&project.path).ancestors().skip(1).any(Repository::is_at) {
            let advice = "import the root of its repository for the releases in tags and branches";
            log.note(project.path.display(), format!("it is read as it is on disk; {advice}"));
        }
    }
    Ok(inputs)
}

/// Keeps the first of the inputs that lead to one file.
pub(super) fn dedup(inputs: &mut Vec<Input>) {
    let mut seen = FxHashSet::default();
    inputs.retain(|input| seen.insert((input.kind, resolve(&input.path))));
}

/// The spreadsheets at the top of a source repository. Those further down are test data, and its JSON is settings.
pub(super) fn lists_in(root: &Path) -> Vec<Input> {
    let files = WalkDir::new(root).min_depth(1).max_depth(1).sort_by_file_name().into_iter().flatten();
    let is_list = |path: &PathBuf| {
        let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
        kind_by_extension(path) == Some(Kind::Customers) && !is_json && path.is_file()
    };
    let input = |path| Input { kind: Kind::Customers, path, given: root.to_owned() };
    files.map(DirEntry::into_path).filter(is_list).map(input).collect()
}

/// Microsoft's packages in the `.alpackages` of a checkout's projects, which git does not have.
pub(super) fn downloaded_symbols_in(root: &Path) -> Vec<Input> {
    const DEEPEST_PACKAGE: usize = 5;
    let entries = WalkDir::new(root).max_depth(DEEPEST_PACKAGE).sort_by_file_name().into_iter();
    let files =
        entries.filter_entry(|entry| entry.file_name() != ".git").flatten().filter(|entry| entry.file_type().is_file());
    let is_wanted = |entry: &DirEntry| {
        entry.path().parent().is_some_and(|folder| folder.ends_with(".alpackages"))
            && entry.file_name().to_string_lossy().starts_with("Microsoft_")
            && kind_by_extension(entry.path()) == Some(Kind::Package)
    };
    files
        .filter(is_wanted)
        .map(|entry| Input { kind: Kind::Package, path: entry.into_path(), given: root.to_owned() })
        .collect()
}

/// By its first bytes, since a download may have any name.
fn kind_of_file(path: &Path) -> io::Result<Kind> {
    // A pipe can be read only once.
    if !path.is_file() {
        return Ok(Kind::Customers);
    }
    let mut start = Vec::new();
    File::open(path)?.take(4).read_to_end(&mut start)?;
    let is_workbook = || {
        let archive = File::open(path).ok().and_then(|file| ZipArchive::new(BufReader::new(file)).ok());
        archive.is_some_and(|archive| {
            ["xl/workbook.xml", "xl/workbook.bin", "content.xml"]
                .iter()
                .any(|part| archive.index_for_name(part).is_some())
        })
    };
    Ok(match (&start[..], kind_by_extension(path)) {
        (b"NAVX", _) | (_, Some(Kind::Package)) => Kind::Package,
        (b"PK\x03\x04", Some(Kind::Customers)) => Kind::Customers,
        (b"PK\x03\x04" | b"PK\x05\x06", _) if !is_workbook() => Kind::Zip,
        _ => Kind::Customers,
    })
}

pub(super) fn kind_by_extension(path: impl AsRef<Path>) -> Option<Kind> {
    let path = path.as_ref();
    // Excel's lock files, and the shadows that macOS leaves in zips and on shared drives.
    let name = path.file_name()?.to_string_lossy();
    if name.starts_with("~$") || name.starts_with("._") {
        return None;
    }
    match path.extension()?.to_ascii_lowercase().to_str()? {
        "app" => Some(Kind::Package),
        "zip" | "nupkg" => Some(Kind::Zip),
        "csv" | "tsv" | "xlsx" | "xlsm" | "xls" | "json" => Some(Kind::Customers),
        _ => None,
    }
}

/// What lies below a folder. A repository in it is one input, and so is a project but for the packages in it.
pub(super) fn walk(root: &Path, log: &mut Log) -> Result<Vec<Input>, FileError> {
    const TOOLING: [&str; 6] = [".git", ".github", ".AL-Go", ".vscode", ".snapshots", "node_modules"];
    let is_tooling = |entry: &DirEntry| entry.depth() > 0 && TOOLING.iter().any(|name| entry.file_name() == *name);
    let mut entries =
        WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter().filter_entry(|entry| !is_tooling(entry));
    let (mut inputs, mut visited) = (Vec::new(), FxHashSet::default());
    let mut project: Option<PathBuf> = None;
    for seen in 0.. {
        let Some(entry) = entries.next() else { break };
        if seen == IMPORT_ENTRIES {
            return Err(FileError::new(
                root.display(),
                format!("it has more than the limit of {IMPORT_ENTRIES} files"),
            ));
        }
        let entry = match entry {
            Ok(entry) => entry,
            Err(error) => {
                // A link in a circle is no I/O error, and leads to nothing new.
                match error.io_error().map(|cause| FileError::io(error.path().unwrap_or(root), cause)) {
                    Some(cause) if error.depth() == 0 => return Err(cause),
                    Some(cause) => log.skipped(cause.file, cause.cause),
                    None => {}
                }
                continue;
            }
        };
        let (path, is_folder) = (entry.path(), entry.file_type().is_dir());
        project = project.filter(|project| path.starts_with(project));
        let kind = if !is_folder {
            let is_wanted =
                |kind: &Kind| *kind != Kind::Customers || (project.is_none() && !path.ends_with(PROPS_FILE));
            kind_by_extension(path).filter(|kind| entry.file_type().is_file() && is_wanted(kind))
        } else if !visited.insert(resolve(path)) {
            // Links that lead to one folder in many ways would multiply the walk.
            entries.skip_current_dir();
            None
        } else if entry.depth() > 0 && Repository::is_at(path) {
            entries.skip_current_dir();
            Some(Kind::Repository)
        } else if project.is_none() && path.join("app.json").is_file() {
            project = Some(path.to_owned());
            Some(Kind::Project)
        } else {
            None
        };
        inputs.extend(kind.map(|kind| Input { kind, path: path.to_owned(), given: root.to_owned() }));
    }
    Ok(inputs)
}
