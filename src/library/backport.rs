//! From a fix in git to a validated release on each line.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Error;
use crate::disk::FileError;
use crate::disk::git::{Ref, RefKind, Repository, Touching};
use crate::files::Origin;
use crate::model::text::some_of;
use crate::model::{AppKey, Finding, Source, VersionRange};
use crate::pick::Checkout;
use crate::plan::search;
use crate::present::{self, Backported, CommitName, LineState, codes};
use crate::workspace::Planner;
use crate::{export, import};

/// A fix to take to other lines.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Backport {
    commits: Vec<String>,
    app: Option<String>,
    affects: Option<VersionRange>,
    onto: Vec<String>,
    name: Option<String>,
    writes_branches: bool,
}

impl Backport {
    /// Each revision is a commit, or a range such as `v1.0..main`. A merge stands for all that it brought.
    pub fn new(revisions: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { commits: revisions.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Only this app. By default, each app of the matrix that the fix changes.
    #[must_use]
    pub fn with_app(self, app: impl Into<Option<String>>) -> Self {
        Self { app: app.into(), ..self }
    }

    /// Only these versions can have the bug.
    #[must_use]
    pub fn with_affected(self, affects: impl Into<Option<VersionRange>>) -> Self {
        Self { affects: affects.into(), ..self }
    }

    /// These branches, tags or commits, and not the lines that customers run or will reach.
    #[must_use]
    pub fn onto(self, refs: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { onto: refs.into_iter().map(Into::into).collect(), ..self }
    }

    /// The subject of the new commits. It may name a bug of the matrix, which the releases then mend.
    #[must_use]
    pub fn with_name(self, name: impl Into<Option<String>>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Adds a branch for each line that is picked. No work tree, index or existing ref changes, and nothing is pushed.
    #[must_use]
    pub fn with_branches(self, writes_branches: bool) -> Self {
        Self { writes_branches, ..self }
    }
}

/// Fixes in git.
impl Planner {
    /// Picks a fix onto each line that needs it, and adds the releases to the plan in the order in which to submit them.
    ///
    /// # Errors
    /// If there is no repository, it lacks a commit or a file, or the fix changes no app of the matrix.
    pub fn backport(&mut self, request: &Backport) -> Result<Backported, Error> {
        let app = request.app.as_deref().map(|app| self.app(app)).transpose()?;
        let repository =
            self.repository_with(request.commits.first().map_or("HEAD", String::as_str)).map_err(Error::file)?;
        let marks = import::release_refs(&repository).map_err(Error::file)?;
        let Backport { commits, affects, onto, name, .. } = request;
        let (affects, name) = (affects.as_ref(), name.as_deref());
        let backport = search::backport(
            self.plan(),
            &search::Request { repository: &repository, marks: &marks, commits, app, affects, onto, name },
        );
        let backport = backport.map_err(Error::file)?;
        let mut backported = present::backported(&backport);
        let apps: std::collections::BTreeSet<AppKey> = backport.lines.iter().map(|line| line.app).collect();
        backported.findings.extend(apps.into_iter().filter_map(|app| self.unlisted_tags(app, &repository, "")));
        if request.writes_branches {
            let is_picked = |position: &usize| {
                backported.lines[*position].state == LineState::Picked && backport.lines[*position].step.is_some()
            };
            let picked: Vec<usize> = (0..backport.lines.len()).filter(is_picked).collect();
            let branches = export::write_backport(&repository, &backport, &picked, name).map_err(Error::file)?;
            for (position, (branch, commit)) in picked.into_iter().zip(branches) {
                (backported.lines[position].branch, backported.lines[position].commit) = (Some(branch), Some(commit));
            }
        }
        repository.rest();
        *self = self.with_plan(backport.plan);
        Ok(Backported { findings: self.with_staleness(backported.findings), ..backported })
    }

    /// The command that pushes a branch which [`Self::backport`] has written.
    pub fn push_command(&self, branch: &str) -> Option<String> {
        let repository = self.repository_with(&format!("refs/heads/{branch}")).ok()?;
        let folder = repository.path().display().to_string();
        let quote = if folder.contains(|character: char| !character.is_alphanumeric() && !"/._-".contains(character)) {
            "\""
        } else {
            ""
        };
        let place = if folder == "." { String::new() } else { format!(" -C {quote}{folder}{quote}") };
        Some(format!("git{place} push {} {branch}", repository.remote()))
    }

    /// The newest commits of the checked-out branch, to choose a fix from.
    pub(crate) fn recent_commits(&self, most: usize) -> Result<Vec<CommitName>, Error> {
        let read = |repository: Arc<Repository>| {
            let ids = repository.commits_up_to(&repository.commit("HEAD")?, None, Touching::default(), most)?;
            let commits =
                ids.iter().map(|id| repository.read_commit(id).map(|commit| present::commit_name(&commit))).collect();
            repository.rest();
            commits
        };
        self.repository_with("HEAD").and_then(read).map_err(Error::file)
    }

    /// A warning if a matrix file is behind the repository's tags, apart from one on the commit `head`. The version that
    /// seems free may then be taken, and the baseline is an old one.
    pub(super) fn unlisted_tags(&self, app: AppKey, repository: &Repository, head: &str) -> Option<Finding> {
        let Origin::File(_) = self.opened.origin else { return None };
        let (listed, symbols) = (&self.opened.matrix.apps.get(app.0)?, &self.plan().settings.symbols);
        let latest = listed.releases.iter().rev().find_map(|release| match &release.source {
            Some(Source::Git { path, .. }) => Some(path.as_str()),
            _ => None,
        });
        let is_known = |tag: &str| {
            listed
                .releases
                .iter()
                .any(|release| matches!(&release.source, Some(Source::Git { reference, .. }) if reference == tag))
        };
        let is_unlisted = |tag: &Ref| {
            let checkout = Checkout::of_app(repository, &tag.commit, listed.id?, latest.as_slice()).ok()??;
            let version = symbols.manifest(&repository.source(&checkout.commit, &checkout.folder)).ok()?.version?;
            let is_its_tag = tag.name.contains(&version.release().to_string()) && !import::is_preview(&tag.name);
            let is_behind = listed
                .releases
                .iter()
                .all(|release| release.version < version || release.version.release() != version.release());
            (is_its_tag && is_behind && listed.below(version).is_some()).then(|| tag.name.clone())
        };
        let tags = import::release_refs(repository).ok()?;
        let unknown = tags.iter().filter(|tag| tag.kind == RefKind::Tag && tag.commit != head && !is_known(&tag.name));
        let unlisted: Vec<String> = unknown.filter_map(is_unlisted).collect();
        let finding = codes::NOT_CHECKED.finding(format!(
            "The matrix lacks a release of {} that is tagged: {}.",
            listed.name,
            some_of(&unlisted, 3)
        ));
        unlisted
            .first()
            .map(|_| finding.with_advice("Bring it up to date with `bcplan import`.").about_app(&listed.name))
    }

    /// The first repository that has a revision: of those that releases are in, or else the one around the matrix.
    fn repository_with(&self, revision: &str) -> Result<Arc<Repository>, FileError> {
        let mut folders: Vec<PathBuf> =
            self.matrix().apps.iter().flat_map(|app| app.repositories()).map(Path::to_owned).collect();
        folders.sort();
        folders.dedup();
        if folders.is_empty() {
            folders.push(Path::new(&*self.matrix().file).parent().unwrap_or(Path::new("")).to_owned());
        }
        let last = revision.rsplit("..").find(|end| !end.is_empty()).unwrap_or(revision);
        let with_it = |folder: &PathBuf| {
            let repository = self.plan().settings.symbols.repository(folder)?;
            repository.commit(last).map(|_| repository)
        };
        let first = with_it(&folders[0]);
        first.or_else(|error| folders[1..].iter().find_map(|folder| with_it(folder).ok()).ok_or(error))
    }
}
