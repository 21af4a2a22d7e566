//! What a shell on Windows leaves undone, or does wrong, to a program's arguments.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

/// Completion ends a folder with a backslash, and `"C:\My Apps\"` then arrives with its closing quote.
pub(super) fn without_stray_quote(argument: OsString) -> OsString {
    let folder = argument.to_str().and_then(|text| text.strip_suffix('"')).filter(|text| Path::new(text).is_dir());
    folder.filter(|_| !Path::new(&argument).exists()).map_or_else(|| argument.clone(), OsString::from)
}

/// Each path with `*` or `?` gives way to those that it matches. One that matches nothing stays, to be told as missing.
pub(super) fn expanded(paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let matches = |path: &Path| -> Option<Vec<PathBuf>> {
        let text = path.to_str().filter(|text| text.contains(['*', '?']) && !path.exists())?;
        // On Windows, brackets are letters like any other.
        let escape = |own: char| if "*?".contains(own) { own.to_string() } else { Pattern::escape(&own.to_string()) };
        let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
        let found = glob::glob_with(&text.chars().map(escape).collect::<String>(), options).ok()?;
        Some(found.flatten().collect()).filter(|all: &Vec<PathBuf>| !all.is_empty())
    };
    paths.into_iter().flat_map(|path| matches(&path).unwrap_or_else(|| vec![path])).collect()
}
