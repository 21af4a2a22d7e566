//! Completing a path as it is typed, and picking one from a list.

use std::path::{MAIN_SEPARATOR, Path, PathBuf, is_separator};

use walkdir::{DirEntry, WalkDir};

use super::Pick;
use crate::symbols::{has_extension, is_project};
use crate::tui::widgets::picker::{Picker, PickerRow};

/// How far below a folder the list looks for projects and packages, and at how many entries.
const DEPTH: usize = 4;
const MOST_ENTRIES: usize = 5000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    /// A project folder or a package.
    Source,
    /// A folder to write into. The name is the user's to type.
    Output,
}

/// With `~` for the home folder, and without the quotes that Windows puts around a copied path.
pub(super) fn typed(text: &str) -> PathBuf {
    let text = text.trim().trim_matches('"');
    let at_home = text.strip_prefix('~').and_then(|rest| rest.strip_prefix(is_separator));
    at_home.and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| text.into())
}

fn is_package(path: &Path) -> bool {
    has_extension(path, "app") && path.is_file()
}

/// The folder with its last separator, and the start of a name in it.
fn split(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(is_separator).map_or(0, |separator| separator + 1))
}

fn on_disk(folder: &str) -> PathBuf {
    if folder.is_empty() { ".".into() } else { typed(folder) }
}

impl Wanted {
    /// The names that the text may go on to, a folder's with its separator. None once it names a source.
    pub fn candidates(self, text: &str) -> Vec<String> {
        let ((folder, start), whole) = (split(text), typed(text));
        if text.is_empty() || (self == Self::Source && (is_project(&whole) || is_package(&whole))) {
            return Vec::new();
        }
        let name = |entry: std::fs::DirEntry| {
            let name = entry.file_name().into_string().ok()?;
            let is_shown = start.starts_with('.') || !name.starts_with('.');
            match is_shown && name.to_lowercase().starts_with(&start.to_lowercase()) {
                true if entry.path().is_dir() => Some(format!("{name}{MAIN_SEPARATOR}")),
                true => (self == Self::Source && is_package(&entry.path())).then_some(name),
                false => None,
            }
        };
        let entries = std::fs::read_dir(on_disk(folder)).into_iter().flatten().flatten().take(MOST_ENTRIES);
        entries.filter_map(name).filter(|_| self == Self::Source || !start.is_empty()).collect()
    }

    /// The text as far as all its candidates agree, if that is further.
    pub fn completion(self, text: &str) -> Option<String> {
        let ((folder, start), candidates) = (split(text), self.candidates(text));
        let shared = |other: &String| candidates[0].chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
        let length = candidates.iter().map(shared).min().filter(|length| *length > start.chars().count())?;
        Some(folder.chars().chain(candidates[0].chars().take(length)).collect())
    }

    /// What is in the text's folder, and for a source what lies further down too.
    pub fn picker(self, text: &str) -> Picker<Pick> {
        let (folder, start) = split(text);
        let root = on_disk(folder);
        let is_open = |entry: &DirEntry| {
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            entry.depth() == 0 || (!is_hidden && (entry.depth() == 1 || !entry.path().parent().is_some_and(is_project)))
        };
        let entry = |entry: DirEntry| {
            let name = entry.path().strip_prefix(&root).ok()?.to_str()?;
            let (path, is_source) = (format!("{folder}{name}"), self == Self::Source);
            match entry.path() {
                own if is_source && is_project(own) => Some(PickerRow::new(name, "AL project", Pick::Path(path))),
                own if is_source && is_package(own) => Some(PickerRow::new(name, "package", Pick::Path(path))),
                own if entry.depth() == 1 && own.is_dir() => {
                    Some(PickerRow::new(name, "folder", Pick::Folder(format!("{path}{MAIN_SEPARATOR}"))))
                }
                _ => None,
            }
        };
        let depth = if self == Self::Source { DEPTH } else { 1 };
        let walk = WalkDir::new(&root).max_depth(depth).sort_by_file_name().into_iter().filter_entry(is_open);
        let below = walk.flatten().skip(1).take(MOST_ENTRIES).filter_map(entry);
        let own_name = if folder.is_empty() { format!(".{MAIN_SEPARATOR}") } else { folder.to_owned() };
        let here = (self == Self::Output || is_project(&root))
            .then(|| PickerRow::new(".", "this folder", Pick::Path(own_name.clone())));
        let up = PickerRow::new("..", "the folder above", Pick::Folder(parent(folder)));
        let mut picker = Picker::new(own_name, here.into_iter().chain(below).chain([up]));
        if self == Self::Source && !start.is_empty() && !self.candidates(text).is_empty() {
            picker.edit_filter(|filter| *filter = start.into());
        }
        picker
    }
}

fn parent(folder: &str) -> String {
    match split(folder.strip_suffix(is_separator).unwrap_or(folder)) {
        (_, "" | "." | ".." | "~") => format!("{folder}..{MAIN_SEPARATOR}"),
        (above, _) => above.to_owned(),
    }
}
