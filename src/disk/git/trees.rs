//! The files of a commit, as a checkout on Windows has them: submodules filled in, and folders that differ only in
//! letter case merged.

use std::sync::{Arc, PoisonError};

use super::{FileError, Repository};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EntryKind {
    File,
    Link,
    Folder,
    /// In a listing, one whose commit is not in this clone.
    Submodule,
}

impl EntryKind {
    pub(super) fn of(mode: &[u8]) -> Self {
        match mode {
            b"40000" | b"040000" => Self::Folder,
            b"120000" => Self::Link,
            b"160000" => Self::Submodule,
            _ => Self::File,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct TreeEntry {
    pub kind: EntryKind,
    /// From the repository's root, with forward slashes.
    pub path: String,
    pub id: Arc<str>,
}

/// A folder's entries, each with its name as its path.
pub(super) type Tree = Arc<[TreeEntry]>;

impl Repository {
    /// Everything below `folder` (empty for the root) in a commit, in the order of their paths.
    pub fn files(&self, reference: &str, folder: &str) -> Result<Vec<TreeEntry>, FileError> {
        let folder = self.normalize(folder)?;
        let (mut level, mut files) = (self.entries_at(reference, &folder)?, Vec::new());
        level.retain(|entry| matches!(entry.kind, EntryKind::Folder | EntryKind::Submodule));
        if level.is_empty() {
            return Err(self.error(format!("`{reference}` has no folder `{folder}`")));
        }
        while !level.is_empty() {
            let folders;
            (folders, level) = level.into_iter().partition(|entry| entry.kind == EntryKind::Folder);
            files.append(&mut level);
            level = self.children(reference, &folders, |_| true)?;
        }
        files.sort_unstable_by(|left, right| left.path.cmp(&right.path));
        Ok(files)
    }

    /// What a normalized path leads to. The exact spelling comes first.
    pub(super) fn entries_at(&self, reference: &str, path: &str) -> Result<Vec<TreeEntry>, FileError> {
        let mut entries = vec![TreeEntry { kind: EntryKind::Folder, path: String::new(), id: self.root(reference)? }];
        for name in path.split('/').filter(|name| !name.is_empty()) {
            if let Some(absent) = entries.iter().find(|entry| entry.kind == EntryKind::Submodule) {
                return Err(self.absent_submodule(reference, absent));
            }
            entries.retain(|entry| entry.kind == EntryKind::Folder);
            entries = self.children(reference, &entries, |own| own.eq_ignore_ascii_case(name))?;
        }
        entries.sort_by_key(|entry| entry.path != path);
        Ok(entries)
    }

    pub fn absent_submodule(&self, reference: &str, entry: &TreeEntry) -> FileError {
        let cause = "it is a submodule whose commit is not in this clone; \
                     run `git submodule update --init --recursive`, and `git fetch` in the submodule";
        FileError::at(self.location(reference, &entry.path), cause)
    }

    fn root(&self, reference: &str) -> Result<Arc<str>, FileError> {
        let roots = || self.roots.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = roots().get(reference) {
            return Ok(Arc::clone(known));
        }
        let root = self.tree_of(&self.commit(reference)?).ok_or_else(|| self.missing(reference, ""))?;
        roots().insert(reference.to_owned(), Arc::clone(&root));
        Ok(root)
    }

    /// A commit starts with the id of its tree.
    pub(super) fn tree_of(&self, commit: &str) -> Option<Arc<str>> {
        let bytes = self.object(commit, u64::MAX).ok()??.bytes;
        let line = bytes.strip_prefix(b"tree ")?.split(|byte| *byte == b'\n').next()?;
        Some(str::from_utf8(line).ok()?.into())
    }

    fn children(
        &self,
        reference: &str,
        folders: &[TreeEntry],
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<TreeEntry>, FileError> {
        let trees = || self.trees.lock().unwrap_or_else(PoisonError::into_inner);
        let new: Vec<&str> = folders.iter().map(|folder| &*folder.id).filter(|id| !trees().contains_key(*id)).collect();
        for answer in self.objects(&new, u64::MAX) {
            let tree = answer.map_err(|error| self.error(error))?;
            trees().extend(tree.map(|tree| (tree.id.as_str().into(), parse(&tree.bytes, tree.id.len() / 2))));
        }
        let mut children: Vec<TreeEntry> = Vec::new();
        for folder in folders {
            let tree = trees().get(&folder.id).cloned().ok_or_else(|| self.missing(reference, &folder.path))?;
            for TreeEntry { kind, path: name, id } in tree.iter().filter(|entry| is_wanted(&entry.path)) {
                let path = if folder.path.is_empty() { name.clone() } else { [&folder.path, "/", name].concat() };
                let inside = (*kind == EntryKind::Submodule).then(|| self.tree_of(id)).flatten();
                let (kind, id) = inside.map_or_else(|| (*kind, Arc::clone(id)), |tree| (EntryKind::Folder, tree));
                children.push(TreeEntry { kind, path, id });
            }
        }
        Ok(children)
    }
}

/// Each entry is `mode name`, a NUL, and its id as raw bytes.
fn parse(mut bytes: &[u8], id_length: usize) -> Tree {
    let hex = |byte: &u8| [byte >> 4, byte & 15].into_iter().filter_map(|digit| char::from_digit(digit.into(), 16));
    let next = || {
        let (head, rest) = bytes.split_at(memchr::memchr(0, bytes)?);
        let (mode, name) = head.split_at(memchr::memchr(b' ', head)?);
        let id;
        (id, bytes) = rest[1..].split_at_checked(id_length)?;
        let kind = EntryKind::of(mode);
        let id: String = id.iter().flat_map(hex).collect();
        Some(TreeEntry { kind, path: String::from_utf8_lossy(&name[1..]).into_owned(), id: id.into() })
    };
    std::iter::from_fn(next).collect()
}
