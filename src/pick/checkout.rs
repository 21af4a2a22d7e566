//! An app's files in one commit.

use uuid::Uuid;

use super::outline::{Declaration, Outline};
use crate::disk::git::{EntryKind, Repository, TreeEntry};
use crate::disk::limits::{MANIFEST_BYTES, PROJECT_BYTES};
use crate::disk::{FileError, decode, json_member, parse_json};
use crate::model::parse_id;
use crate::symbols::{APP_FILE, has_extension};

#[derive(Debug, Clone)]
pub(crate) struct Checkout<'r> {
    pub repository: &'r Repository,
    /// An id.
    pub commit: String,
    /// Empty for the root.
    pub folder: String,
}

impl<'r> Checkout<'r> {
    pub fn new(repository: &'r Repository, reference: &str, folder: &str) -> Result<Self, FileError> {
        Ok(Self { repository, commit: repository.commit(reference)?, folder: repository.normalize(folder)? })
    }

    /// The app with an id in a commit, which is looked for in the likely folders first.
    pub fn of_app(
        repository: &'r Repository,
        reference: &str,
        id: Uuid,
        likely: &[&str],
    ) -> Result<Option<Self>, FileError> {
        let first_with_id = |folders: &[&str]| {
            let with_id = |folder: &str| {
                let checkout = Self::new(repository, reference, folder)?;
                Ok((checkout.app()?.map(|(found, _)| found) == Some(id)).then_some(checkout))
            };
            folders.iter().find_map(|folder| with_id(folder).transpose()).transpose()
        };
        if let Some(found) = first_with_id(likely)? {
            return Ok(Some(found));
        }
        let mut files = repository.files(reference, "")?;
        files.retain(|file| is_manifest(&file.path));
        files.sort_by_key(|file| file.path.len());
        first_with_id(&files.iter().map(|file| &file.path[..file.path.len() - APP_FILE.len()]).collect::<Vec<&str>>())
    }

    /// The id and the name in its `app.json`. Other tools have a file of that name too.
    pub fn app(&self) -> Result<Option<(Uuid, String)>, FileError> {
        let identity = |bytes: Vec<u8>| {
            let manifest = parse_json(&decode(bytes).ok()?.text, APP_FILE).ok()?;
            let text = |key: &str| json_member(&manifest, key)?.as_str();
            Some((parse_id(text("id")?).ok()?, text("name").unwrap_or(&self.folder).to_owned()))
        };
        Ok(self.repository.read_at(&self.commit, &self.whole_path(APP_FILE), MANIFEST_BYTES)?.and_then(identity))
    }

    /// From the repository's root.
    pub fn whole_path(&self, path: &str) -> String {
        if self.folder.is_empty() { path.to_owned() } else { format!("{}/{path}", self.folder) }
    }

    /// The reverse.
    pub(super) fn path_of<'e>(&self, entry: &'e TreeEntry) -> &'e str {
        entry.path[self.folder.len()..].trim_start_matches('/')
    }

    pub fn entry(&self, path: &str) -> Result<Option<TreeEntry>, FileError> {
        self.repository.file_at(&self.commit, &self.whole_path(path))
    }

    pub(super) fn read(&self, entry: &TreeEntry) -> Result<Vec<u8>, FileError> {
        self.repository.read(&self.commit, entry, PROJECT_BYTES)
    }

    /// Each of its files that another checkout lacks or has with other content, beside that one's.
    pub(super) fn differences(&self, other: &Self) -> Result<Vec<(TreeEntry, Option<TreeEntry>)>, FileError> {
        let theirs = other.repository.files(&other.commit, &other.folder)?;
        let theirs: rustc_hash::FxHashMap<String, &TreeEntry> =
            theirs.iter().map(|entry| (other.path_of(entry).to_lowercase(), entry)).collect();
        let differing = |entry: TreeEntry| {
            let counterpart = theirs.get(&self.path_of(&entry).to_lowercase()).copied();
            let differs = entry.kind == EntryKind::File && counterpart.is_none_or(|other| other.id != entry.id);
            differs.then(|| (entry, counterpart.cloned()))
        };
        Ok(self.repository.files(&self.commit, &self.folder)?.into_iter().filter_map(differing).collect())
    }

    /// Where it keeps a file that another checkout has under a path that it lacks: AL is known by the object that it
    /// declares, and anything else by its content or its name.
    pub(super) fn moved(&self, file: &TreeEntry, home: &Self, is_new: bool) -> Result<Option<TreeEntry>, FileError> {
        let mut strays: Vec<TreeEntry> =
            self.differences(home)?.into_iter().filter(|(_, there)| there.is_none()).map(|(stray, _)| stray).collect();
        let is_namesake = |stray: &TreeEntry| file_name(&stray.path).eq_ignore_ascii_case(file_name(&file.path));
        strays.sort_by_key(|stray| (stray.id != file.id, !is_namesake(stray)));
        if !has_extension(&file.path, "al") {
            strays.retain(|stray| stray.id == file.id || is_namesake(stray));
            return Ok(strays.pop().filter(|_| strays.is_empty()));
        }
        let wanted = Outline::of(&home.read(file)?);
        let mut renamed: Option<TreeEntry> = None;
        for stray in strays.into_iter().filter(|stray| has_extension(&stray.path, "al")) {
            let outline = Outline::of(&self.read(&stray)?);
            if outline.shares_an_object_with(&wanted, Declaration::is_namesake_of) {
                return Ok(Some(stray));
            }
            // A new object may only have been given a number that the line uses for another.
            if !is_new && outline.shares_an_object_with(&wanted, Declaration::has_key_of) {
                renamed = Some(stray);
            }
        }
        Ok(renamed)
    }
}

/// A module within an app may have one too.
pub(super) fn is_manifest(path: &str) -> bool {
    file_name(path).eq_ignore_ascii_case(APP_FILE)
}

pub(super) fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
