//! A line's files with a fix in them.

use std::collections::BTreeMap;

use serde_json::Value;

use super::checkout::is_manifest;
use super::fix::{File, FileEdit};
use super::structure::{self, without_merging};
use super::{Checkout, Share};
use crate::disk::git::{EntryKind, Merged, NewFile, merge_text};
use crate::disk::{Decoded, FileError, decode, encode, json_member, parse_json};
use crate::model::Version;
use crate::project::JsonFile;
use crate::symbols::{APP_FILE, has_extension};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Pick {
    /// Those that change, by their paths within the app on the line.
    pub files: BTreeMap<String, NewFile>,
    pub conflicts: Vec<Conflict>,
    /// The files in which git conflicts and AL's structure does not.
    pub merged_by_structure: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Conflict {
    /// From the repository's root, on the line.
    pub path: String,
    /// The same in the fix.
    pub(super) origin: String,
    pub clashes: Vec<Clash>,
}

/// Each names a declaration, a key of `app.json`, or the file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Clash {
    /// `lines` are between git's markers, and empty for what is no text.
    BothChanged {
        place: String,
        lines: String,
    },
    /// The fix changes what the line lacks.
    Absent(String),
    Reordered(String),
}

impl Pick {
    /// The `application` in its `app.json`, if it changes that file.
    pub fn application(&self) -> Option<Version> {
        let manifest = JsonFile::read(self.files.get(APP_FILE)?.bytes.as_ref()?)?;
        Version::parse_application(&manifest.text("application")?).ok()
    }
}

const THE_FILE: &str = "the file";

impl<'r> Share<'r> {
    pub fn pick(&self, line: &Checkout<'r>) -> Result<Pick, FileError> {
        let mut picker = Picker { share: self, line, pick: Pick::default(), moved: BTreeMap::new() };
        self.edits.iter().try_for_each(|edit| picker.apply(edit))?;
        let mut pick = picker.pick;
        // Several commits may end where they began.
        for (path, file) in std::mem::take(&mut pick.files) {
            if line.entry(&path)?.map(|entry| line.read(&entry)).transpose()? != file.bytes {
                pick.files.insert(path, file);
            }
        }
        Ok(pick)
    }
}

struct Picker<'a, 'r> {
    share: &'a Share<'r>,
    line: &'a Checkout<'r>,
    pick: Pick,
    /// The line's path for each of the fix's that has come up.
    moved: BTreeMap<String, String>,
}

impl<'r> Picker<'_, 'r> {
    fn apply(&mut self, edit: &FileEdit<'r>) -> Result<(), FileError> {
        let (path, current) = self.current(edit)?;
        if self.pick.conflicts.iter().any(|conflict| conflict.path == self.line.whole_path(&path)) {
            return Ok(());
        }
        let both_changed = || vec![Clash::BothChanged { place: THE_FILE.to_owned(), lines: String::new() }];
        // A link or a submodule has no text to merge.
        if edit.files().any(|file| file.entry.kind != EntryKind::File) {
            self.conflict(edit, &path, both_changed());
            return Ok(());
        }
        let read = |file: &Option<File<'_>>| file.as_ref().map(File::read).transpose();
        let merged = match (read(&edit.before)?, read(&edit.fixed)?, current) {
            (None, fixed, None) | (_, fixed @ None, None) => Ok(fixed),
            (Some(before), Some(fixed), None) if before == fixed => Ok(None),
            (Some(_), Some(_), None) => Err(vec![Clash::Absent(THE_FILE.to_owned())]),
            (before, None, Some(line)) => {
                let text = |bytes: Vec<u8>| decode(bytes).map(|decoded| decoded.text.replace("\r\n", "\n")).ok();
                let is_same = before.as_ref() == Some(&line)
                    || before.and_then(text).is_some_and(|before| Some(before) == text(line));
                if is_same { Ok(None) } else { Err(both_changed()) }
            }
            (before, Some(fixed), Some(line)) => {
                self.merge(&path, [&before.unwrap_or_default(), &fixed, &line])?.map(Some)
            }
        };
        match merged {
            Ok(bytes) => self.put(edit, path, bytes),
            Err(clashes) => self.conflict(edit, &path, clashes),
        }
        Ok(())
    }

    /// The line's path for an edit's file, and its content after the earlier edits.
    fn current(&self, edit: &FileEdit<'r>) -> Result<(String, Option<Vec<u8>>), FileError> {
        if let Some((path, file)) = self.moved.get(edit.path()).and_then(|path| self.pick.files.get_key_value(path)) {
            return Ok((path.clone(), file.bytes.clone()));
        }
        Ok(match self.share.counterpart(edit, self.line)? {
            Some(entry) => (self.line.path_of(&entry).to_owned(), Some(self.line.read(&entry)?)),
            None => (edit.path().to_owned(), None),
        })
    }

    fn put(&mut self, edit: &FileEdit<'_>, mut path: String, bytes: Option<Vec<u8>>) {
        let mut put = |path: &str, bytes: Option<Vec<u8>>| {
            let file = NewFile { path: self.line.whole_path(path), bytes, is_executable: edit.is_executable };
            self.pick.files.insert(path.to_owned(), file);
        };
        let new_path = edit.fixed.as_ref().map_or(edit.path(), File::path);
        if new_path != edit.path() && path == edit.path() {
            put(&path, None);
            new_path.clone_into(&mut path);
        }
        put(&path, bytes);
        self.moved.insert(new_path.to_owned(), path);
    }

    fn conflict(&mut self, edit: &FileEdit<'_>, path: &str, clashes: Vec<Clash>) {
        let origin = edit.files().next().map(|file| file.entry.path.clone()).unwrap_or_default();
        self.pick.conflicts.push(Conflict { path: self.line.whole_path(path), origin, clashes });
    }

    fn merge(&mut self, path: &str, versions: [&[u8]; 3]) -> Result<Result<Vec<u8>, Vec<Clash>>, FileError> {
        if is_manifest(path)
            && let Some(merged) = merge_manifests(versions)
        {
            return Ok(merged);
        }
        let as_text = like_the_line(versions);
        let same_way =
            as_text.as_ref().map_or(versions, |texts| texts.each_ref().map(|decoded| decoded.text.as_bytes()));
        let saved = |bytes: &[u8]| match &as_text {
            Some([.., line]) if bytes == line.text.as_bytes() => versions[2].to_vec(),
            Some([.., line]) => encode(&String::from_utf8_lossy(bytes), line.encoding),
            None => bytes.to_vec(),
        };
        if let Some(bytes) = without_merging(same_way) {
            return Ok(Ok(saved(bytes)));
        }
        let al = as_text
            .as_ref()
            .filter(|_| has_extension(path, "al"))
            .map(|texts| texts.each_ref().map(|decoded| &*decoded.text));
        let (by_git, put_right) = match merge_text(same_way[0], same_way[1], same_way[2])? {
            Merged::Clean(bytes)
                if al.is_none_or(|al| structure::stays_in_place(al, &String::from_utf8_lossy(&bytes))) =>
            {
                return Ok(Ok(saved(&bytes)));
            }
            Merged::Clean(misplaced) => (misplaced, al.and_then(structure::put_in_place)),
            Merged::Conflict(marked) => (marked, None),
        };
        let by_structure = match (put_right, al) {
            (Some(text), _) => Ok(text),
            (None, Some(al)) => structure::merge(al)?,
            (None, None) => Err(Vec::new()),
        };
        let mut clashes = match by_structure {
            Ok(text) => {
                self.pick.merged_by_structure.push(self.line.whole_path(path));
                return Ok(Ok(saved(text.as_bytes())));
            }
            Err(clashes) => clashes,
        };
        if clashes.is_empty() {
            clashes.push(Clash::BothChanged { place: THE_FILE.to_owned(), lines: marked_lines(&by_git) });
        }
        Ok(Err(clashes))
    }
}

/// Three versions as text, with the line's line endings. `None` if the line's would not survive being saved again.
fn like_the_line(versions: [&[u8]; 3]) -> Option<[Decoded; 3]> {
    let is_faithful = |decoded: &Decoded| !decoded.text.contains('\0');
    let [Some(before), Some(fixed), Some(line)] = versions.map(|bytes| decode(bytes.to_vec()).ok().filter(is_faithful))
    else {
        return None;
    };
    let is_crlf = |text: &str| 2 * text.matches("\r\n").count() > text.matches('\n').count();
    let converted = |decoded: Decoded| match (is_crlf(&decoded.text), is_crlf(&line.text)) {
        (true, false) => Decoded { text: decoded.text.replace("\r\n", "\n"), ..decoded },
        (false, true) => Decoded { text: decoded.text.replace("\r\n", "\n").replace('\n', "\r\n"), ..decoded },
        _ => decoded,
    };
    let (before, fixed) = (converted(before), converted(fixed));
    (encode(&line.text, line.encoding) == versions[2]).then_some([before, fixed, line])
}

/// By keys. Each line has a version of its own, so that one is left alone. `None` if any of them is no JSON.
fn merge_manifests(versions: [&[u8]; 3]) -> Option<Result<Vec<u8>, Vec<Clash>>> {
    let [Some(before), Some(fixed), Some(line)] =
        versions.map(|bytes| parse_json(&decode(bytes.to_vec()).ok()?.text, APP_FILE).ok())
    else {
        return None;
    };
    let (file, mut clashes, mut has_changed) = (JsonFile::read(versions[2])?, Vec::<Clash>::new(), false);
    let removed = before.as_object()?.keys().filter(|key| json_member(&fixed, key).is_none());
    for key in fixed.as_object()?.keys().chain(removed).filter(|key| !key.eq_ignore_ascii_case("version")) {
        let values = [&before, &fixed, &line].map(|manifest| json_member(manifest, key));
        match merge_values(values) {
            Some(value) if value.as_ref() == values[2] => continue,
            Some(Some(value)) => file.set(key, value),
            Some(None) => file.remove(key),
            None => {
                let [_, fixed, line] = values.map(|value| value.map(Value::to_string).unwrap_or_default());
                let lines = format!("<<<<<<< line\n{line}\n=======\n{fixed}\n>>>>>>> fix\n");
                clashes.push(Clash::BothChanged { place: format!("`{key}`"), lines });
            }
        }
        has_changed = true;
    }
    Some(if clashes.is_empty() {
        Ok(if has_changed { file.bytes() } else { versions[2].to_vec() })
    } else {
        Err(clashes)
    })
}

/// `None` is a conflict. A list that the fix only adds to gets those items, unless the line has another with their id.
fn merge_values(values: [Option<&Value>; 3]) -> Option<Option<Value>> {
    if let Some(value) = without_merging(values) {
        return Some(value.cloned());
    }
    let [Some(before), Some(fixed), Some(line)] = values.map(|value| value?.as_array()) else { return None };
    let added: Vec<&Value> = fixed.iter().filter(|item| !before.contains(item) && !line.contains(item)).collect();
    let is_listed = |item: &&Value| {
        json_member(item, "id").is_some_and(|id| line.iter().any(|other| json_member(other, "id") == Some(id)))
    };
    let only_adds = before.iter().all(|item| fixed.contains(item)) && !added.iter().any(is_listed);
    only_adds.then(|| Some(line.iter().chain(added).cloned().collect()))
}

/// What stands between git's markers, with them.
pub(super) fn marked_lines(merged: &[u8]) -> String {
    let (text, mut is_inside) = (String::from_utf8_lossy(merged), false);
    let is_marked = |line: &&str| {
        is_inside |= line.starts_with("<<<<<<< ");
        let is_marked = is_inside;
        is_inside &= !line.starts_with(">>>>>>> ");
        is_marked
    };
    text.lines().filter(is_marked).map(|line| format!("{line}\n")).collect()
}
