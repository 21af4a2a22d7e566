//! Code that a line lacks may still have the bug there: it may have been renamed, moved or taken out of its caller.

use rustc_hash::FxHashSet;

use super::Checkout;
use super::checkout::file_name;
use super::outline::{Declaration, Outline, Versions, paired_children};
use super::presence::{Absent, hashes, place_of, words_in_common};
use crate::disk::FileError;
use crate::disk::git::TreeEntry;
use crate::symbols::has_extension;

/// Code is compared by its runs of so many words.
const RUN: usize = 3;
/// How many words a caller must have lost for the code to have come from there.
const LEAST_LOST: usize = 3;

/// Something absent, and the place on the line that it may have come from. `home` is the app before the fix.
pub(super) fn find(
    absent: &[Absent],
    home: &Checkout<'_>,
    line: &Checkout<'_>,
) -> Result<Option<(String, String)>, FileError> {
    // What is the same on both sides has lost nothing.
    for (entry, at_home) in line.differences(home)?.iter().filter(|(entry, _)| has_extension(&entry.path, "al")) {
        let there = Outline::of(&line.read(entry)?);
        let here = Outline::of(&at_home.as_ref().map(|entry| home.read(entry)).transpose()?.unwrap_or_default());
        let found = search(absent, [&here, &there], [Some(&here.root), None, Some(&there.root)], &[]);
        if found.is_some() {
            return Ok(found);
        }
    }
    in_other_apps(absent, line)
}

fn in_other_apps(absent: &[Absent], line: &Checkout<'_>) -> Result<Option<(String, String)>, FileError> {
    let files: Vec<(&Absent, &str)> =
        absent.iter().filter_map(|absent| Some((absent, file_name(absent.file.as_ref()?)))).collect();
    if files.is_empty() || line.folder.is_empty() {
        return Ok(None);
    }
    let elsewhere = line
        .repository
        .files(&line.commit, "")?
        .into_iter()
        .filter(|entry| !entry.path.starts_with(&line.whole_path("")));
    let namesake = |entry: TreeEntry| {
        Some((
            files.iter().find(|(_, name)| name.eq_ignore_ascii_case(file_name(&entry.path)))?.0.place.clone(),
            entry.path,
        ))
    };
    Ok(elsewhere.filter_map(namesake).next())
}

fn search(
    absent: &[Absent],
    [here, there]: [&Outline; 2],
    versions: Versions<'_>,
    outer: &[&Declaration],
) -> Option<(String, String)> {
    let [at_home, _, on_line] = versions;
    let (on_line, around) = (on_line?, [outer, &[on_line?]].concat());
    if !on_line.has_statements() {
        return paired_children(versions).into_iter().find_map(|child| search(absent, [here, there], child, &around));
    }
    let old = hashes(there.words(&on_line.span));
    let new = at_home.map(|declaration| hashes(here.words(&declaration.span))).unwrap_or_default();
    if old.len() < words_in_common(&old, &new) + LEAST_LOST {
        return None;
    }
    let runs: FxHashSet<&[u64]> = old.windows(RUN).collect();
    let is_like = |stretch: &Vec<u64>| {
        2 * stretch.windows(RUN).filter(|run| runs.contains(run)).count() > stretch.windows(RUN).len()
    };
    let is_called = |name: &u64| new.contains(name) && !old.contains(name);
    let found =
        absent.iter().find(|absent| absent.stretches.iter().any(is_like) || absent.names.iter().any(is_called))?;
    Some((found.place.clone(), place_of(&around)))
}
