//! The commits of a fix, and what they change in each app.

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::Checkout;
use crate::disk::FileError;
use crate::disk::git::{Change, Commit, Repository, Touching, TreeEntry, short};
use crate::model::{self, text::same_name};

/// The most commits that a range may stand for.
const LONGEST_RANGE: usize = 200;

#[derive(Debug, Clone)]
pub(crate) struct Fix<'r> {
    /// The oldest first.
    pub commits: Vec<Commit>,
    pub shares: Vec<Share<'r>>,
}

/// What a fix changes in one app, or else in the rest of the repository.
#[derive(Debug, Clone)]
pub(crate) struct Share<'r> {
    /// The app's id and name.
    pub app: Option<(Uuid, String)>,
    /// In the order of their commits.
    pub(super) edits: Vec<FileEdit<'r>>,
}

/// One file in one commit.
#[derive(Debug, Clone)]
pub(super) struct FileEdit<'r> {
    pub before: Option<File<'r>>,
    pub fixed: Option<File<'r>>,
    pub is_executable: bool,
}

#[derive(Debug, Clone)]
pub(super) struct File<'r> {
    pub home: Checkout<'r>,
    pub entry: TreeEntry,
}

impl File<'_> {
    /// Within its app.
    pub fn path(&self) -> &str {
        self.home.path_of(&self.entry)
    }

    pub fn read(&self) -> Result<Vec<u8>, FileError> {
        self.home.read(&self.entry)
    }
}

impl<'r> FileEdit<'r> {
    pub fn files(&self) -> impl Iterator<Item = &File<'r>> {
        self.before.iter().chain(&self.fixed)
    }

    /// The path that it has first.
    pub fn path(&self) -> &str {
        self.files().next().map_or("", File::path)
    }
}

impl<'r> Fix<'r> {
    /// Each revision is a commit or a range such as `v1.0..main`. A merge stands for what it brought into its branch.
    pub fn read(repository: &'r Repository, revisions: &[String]) -> Result<Self, FileError> {
        let mut commits: Vec<Commit> = Vec::new();
        for revision in revisions {
            for id in commits_of(repository, revision)? {
                if commits.iter().all(|known| known.id != id) {
                    let later = commits.iter().position(|known| repository.leads_to(&id, &known.id));
                    commits.insert(later.unwrap_or(commits.len()), repository.read_commit(&id)?);
                }
            }
        }
        let mut fix = Self { commits: Vec::new(), shares: Vec::new() };
        commits.into_iter().try_for_each(|commit| fix.add(repository, commit))?;
        Ok(fix)
    }

    pub fn share_of(&self, app: &model::App) -> Option<&Share<'r>> {
        self.shares.iter().find(|share| share.is_of(app))
    }

    pub fn commit_ids(&self) -> Vec<String> {
        self.commits.iter().map(|commit| commit.id.clone()).collect()
    }

    fn add(&mut self, repository: &'r Repository, commit: Commit) -> Result<(), FileError> {
        let name = short(&commit.id);
        let parent = commit
            .parents
            .first()
            .ok_or_else(|| repository.error(format!("{name} is its first commit, and so mends nothing")))?;
        repository.commit(parent).map_err(|_| {
            repository.error(format!(
                "the commit before {name} is not in this clone, so what it changes is unknown; in a shallow clone, \
                 `git fetch --unshallow --tags` brings the rest"
            ))
        })?;
        let mut apps = Apps { repository, known: FxHashMap::default() };
        for Change { old, new, is_executable } in repository.changes(parent, &commit.id)? {
            let old = old.map(|entry| apps.locate(parent, entry)).transpose()?;
            let new = new.map(|entry| apps.locate(&commit.id, entry)).transpose()?;
            match (old, new) {
                (Some((from, before)), Some((app, fixed)))
                    if from.as_ref().map(|(id, _)| id) == app.as_ref().map(|(id, _)| id) =>
                {
                    self.push(app, FileEdit { before: Some(before), fixed: Some(fixed), is_executable });
                }
                (old, new) => {
                    old.into_iter().for_each(|(app, file)| {
                        self.push(app, FileEdit { before: Some(file), fixed: None, is_executable })
                    });
                    new.into_iter().for_each(|(app, file)| {
                        self.push(app, FileEdit { before: None, fixed: Some(file), is_executable })
                    });
                }
            }
        }
        self.commits.push(commit);
        Ok(())
    }

    fn push(&mut self, app: App, edit: FileEdit<'r>) {
        match self.shares.iter_mut().find(|share| share.id() == app.as_ref().map(|(id, _)| *id)) {
            Some(share) => share.edits.push(edit),
            None => self.shares.push(Share { app, edits: vec![edit] }),
        }
    }
}

impl<'r> Share<'r> {
    pub fn id(&self) -> Option<Uuid> {
        self.app.as_ref().map(|(id, _)| *id)
    }

    /// A hand-typed matrix may leave the id out.
    pub fn is_of(&self, app: &model::App) -> bool {
        self.app
            .as_ref()
            .is_some_and(|(id, name)| app.id.map_or_else(|| same_name(name, &app.name), |listed| listed == *id))
    }

    /// The app's folder in the fix.
    pub fn folder(&self) -> &str {
        self.edits.iter().flat_map(FileEdit::files).last().map_or("", |file| &file.home.folder)
    }

    /// The line's version of the file that an edit is about.
    pub(super) fn counterpart(&self, edit: &FileEdit<'r>, line: &Checkout<'r>) -> Result<Option<TreeEntry>, FileError> {
        for file in edit.files() {
            if let Some(entry) = line.entry(file.path())? {
                return Ok(Some(entry));
            }
        }
        let searched = edit.files().next().filter(|_| self.app.is_some());
        searched.map_or(Ok(None), |file| line.moved(&file.entry, &file.home, edit.before.is_none()))
    }
}

/// The oldest first.
fn commits_of(repository: &Repository, revision: &str) -> Result<Vec<String>, FileError> {
    let Some((known, last)) = revision.split_once("..") else { return Ok(vec![repository.commit(revision)?]) };
    let (known, last) = (repository.commit(known)?, repository.commit(if last.is_empty() { "HEAD" } else { last })?);
    let ids = repository.commits_up_to(&last, Some(&known), Touching::default(), LONGEST_RANGE + 1)?;
    match ids.len() {
        0 => Err(repository.error(format!("`{revision}` has no commit"))),
        1..=LONGEST_RANGE => Ok(ids.into_iter().rev().collect()),
        _ => Err(repository.error(format!("`{revision}` has more commits than the limit of {LONGEST_RANGE}"))),
    }
}

type App = Option<(Uuid, String)>;

/// Finds the app that a file is in.
struct Apps<'r> {
    repository: &'r Repository,
    /// By commit and folder.
    known: FxHashMap<(String, String), App>,
}

impl<'r> Apps<'r> {
    /// The outermost `app.json` counts, as for the compiler.
    fn locate(&mut self, commit: &str, entry: TreeEntry) -> Result<(App, File<'r>), FileError> {
        let at = |folder: &str| Checkout {
            repository: self.repository,
            commit: commit.to_owned(),
            folder: folder.to_owned(),
        };
        for end in std::iter::once(0).chain(entry.path.match_indices('/').map(|(slash, _)| slash)) {
            let home = at(&entry.path[..end]);
            let key = (home.commit.clone(), home.folder.clone());
            let app = self.known.get(&key).cloned().map_or_else(|| home.app(), Ok)?;
            self.known.insert(key, app.clone());
            if app.is_some() {
                return Ok((app, File { home, entry: entry.clone() }));
            }
        }
        Ok((None, File { home: at(""), entry }))
    }
}
