//! Releases in a git repository: its tags and release branches, and the packages committed to it.

use std::path::Path;

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use uuid::Uuid;

use super::found::{Found, Standing};
use super::layout::{Layout, Project, is_own_package};
use super::packages::package;
use super::refs::{Mark, MarkKind, Reading, release_marks};
use super::selection::is_test_folder;
use super::tags;
use crate::disk::git::{Lineage, Repository, Revision, short};
use crate::disk::limits::{HISTORY_COMMITS, PACKAGE_BYTES};
use crate::disk::{CodePage, FileError};
use crate::import::Options;
use crate::import::log::Log;
use crate::import::progress::Meter;
use crate::model::text::some_of;
use crate::model::{Manifest, Source, UnreadRelease};
use crate::symbols::read_manifests;

pub(super) fn read(path: &Path, options: &Options, meter: &Meter<'_>, log: &mut Log) -> Result<Vec<Found>, FileError> {
    let mut reader = Reader {
        path,
        repository: Repository::open(path)?,
        has_packages: false,
        code_page: options.code_page,
        meter,
        log,
    };
    let marks = release_marks(reader.repository.refs()?, &options.refs);
    if reader.repository.is_shallow()? {
        let advice = "`git fetch --unshallow --tags` brings the rest";
        let cause = format!("it is a shallow clone, so releases may be missing; {advice}");
        reader.log.note(path.display(), &cause);
        reader.log.unread.push(UnreadRelease { place: path.display().to_string(), cause, version: None });
    }
    let mut found = reader.projects(&marks);
    if !options.refs.is_empty() {
        let unmatched = || FileError::new(path.display(), "none of its tags and branches matches --ref");
        return if marks.is_empty() { Err(unmatched()) } else { Ok(found) };
    }
    if found.is_empty() {
        found = reader.projects_in_history()?;
    } else {
        tags::leave_out_unshipped(&mut found, reader.log);
        reader.note_unreleased(&found);
    }
    // Searching all history is slow in a large repository, and of no use where nobody commits packages.
    if reader.has_packages || found.is_empty() {
        found.extend(reader.packages()?);
    }
    Ok(found)
}

struct Reader<'a> {
    path: &'a Path,
    repository: Repository,
    /// Whether any commit that was read has a package in it.
    has_packages: bool,
    code_page: Option<CodePage>,
    meter: &'a Meter<'a>,
    log: &'a mut Log,
}

/// An app in a commit.
pub(super) struct Candidate<'mark> {
    pub mark: &'mark Mark,
    pub project: Project,
    pub manifest: Manifest,
}

impl Reader<'_> {
    fn projects(&mut self, marks: &[Mark]) -> Vec<Found> {
        let candidates = self.candidates(marks);
        let is_stamped_whole = tags::is_stamped_whole(&candidates);
        if is_stamped_whole {
            self.log.note(self.path.display(), "app.json never changes its version, so the versions are the tags'");
        }
        let (mut found, commits) = (Vec::new(), candidates.chunk_by(|left, right| std::ptr::eq(left.mark, right.mark)));
        let tagged_alone: FxHashSet<Option<Uuid>> = commits
            .clone()
            .filter(|_| !is_stamped_whole)
            .flat_map(tags::singled_out)
            .map(|app| app.manifest.id)
            .collect();
        for commit in commits {
            let releases: Vec<Found> = tags::meant(commit, &tagged_alone)
                .into_iter()
                .filter_map(|candidate| self.release(candidate, is_stamped_whole))
                .collect();
            if !releases.is_empty()
                && releases.iter().all(|release| release.standing == Standing::MisnamedTag || release.is_among_tests)
            {
                let misnamed = releases
                    .iter()
                    .filter(|release| release.standing == Standing::MisnamedTag && !release.is_among_tests);
                let held = some_of(misnamed.map(|own| format!("{} {}", own.name(), own.version)), 3);
                if !held.is_empty() {
                    self.log.note(&releases[0].label, format!("it holds {held}; the manifest outranks the tag"));
                }
            }
            found.extend(releases);
        }
        tags::stamp_builds(&mut found, self.log);
        tags::follow_later_tags(&mut found, self.log);
        // A branch that is where one of its tags is has nothing to add.
        let tagged: FxHashSet<_> =
            found.iter().filter(|own| own.standing < Standing::Branch).map(|own| (own.id, own.fingerprint)).collect();
        found.retain(|own| own.standing != Standing::Branch || !tagged.contains(&(own.id, own.fingerprint)));
        found
    }

    fn candidates<'mark>(&mut self, marks: &'mark [Mark]) -> Vec<Candidate<'mark>> {
        let (repository, meter) = (&self.repository, self.meter);
        meter.plan(marks.len());
        let layout = |mark: &Mark| {
            meter.start(&mark.name);
            Layout::of(repository, &mark.commit)
        };
        let mut projects = Vec::new();
        for (mark, layout) in marks.iter().zip(marks.par_iter().map(layout).collect::<Vec<_>>()) {
            let layout = layout.unwrap_or_else(|error| {
                self.log.unread(label(mark), error.cause, mark.reading.version());
                Layout::default()
            });
            self.has_packages |= layout.has_packages;
            layout.absent.into_iter().for_each(|error| self.log.skipped(error.file, error.cause));
            projects.extend(layout.projects.into_iter().map(|project| (mark, project)));
        }
        meter.also("manifests");
        let sources: Vec<Source> =
            projects.iter().map(|(mark, project)| self.repository.source(&mark.commit, &project.folder)).collect();
        let mut candidates = Vec::new();
        for ((mark, project), manifest) in
            projects.into_iter().zip(read_manifests(&sources.iter().collect::<Vec<_>>(), self.code_page))
        {
            match manifest {
                Ok(manifest) if manifest.id.is_some() => candidates.push(Candidate { mark, project, manifest }),
                // Other tools have an app.json too.
                _ if project.al_files == 0 || project.is_among_tests => {}
                Ok(_) => self.log.skipped(place(mark, &project), "its manifest has no `id`, or leaves it to the build"),
                Err(error) => self.log.unread(place(mark, &project), error.cause, mark.reading.version()),
            }
        }
        candidates
    }

    fn release(&mut self, candidate: &Candidate<'_>, is_stamped_whole: bool) -> Option<Found> {
        let Candidate { mark, project, manifest } = candidate;
        let written = project.settings.repo_version.or(manifest.version).filter(|_| !is_stamped_whole);
        let fitting = written.map_or_else(|| mark.reading.version(), |written| mark.reading.fit(written));
        let standing = match mark.kind {
            MarkKind::Tag if mark.reading.is_preview() => Standing::PreviewTag,
            MarkKind::Tag if fitting.is_some() => Standing::Tag,
            MarkKind::Tag => Standing::MisnamedTag,
            MarkKind::Branch => Standing::Branch,
            MarkKind::Commit => Standing::Commit,
        };
        // A branch moves on, and would take the release with it.
        let source =
            self.repository.source(if mark.kind == MarkKind::Tag { &mark.name } else { &mark.commit }, &project.folder);
        let manifest = Manifest { version: fitting.or(written), ..manifest.clone() };
        let found = Found::new(manifest, source, label(mark), standing);
        Some(Found {
            fingerprint: Some(project.fingerprint),
            branch: (mark.kind == MarkKind::Branch).then(|| mark.name.clone()),
            is_among_tests: project.is_among_tests,
            scope: project.settings.scope,
            defines: project.settings.defines.clone(),
            tagged_as: mark.reading.version(),
            ..found.map_err(|error| self.log.skipped(place(mark, project), error.cause)).ok()?
        })
    }

    /// A version may have shipped without a tag, and a hotfix would then be compared with the wrong next one.
    fn note_unreleased(&mut self, released: &[Found]) {
        let Ok(commit) = self.repository.commit("HEAD") else { return };
        let head = [Mark { kind: MarkKind::Branch, name: "HEAD".to_owned(), commit, reading: Reading::default() }];
        let mut ahead: Vec<String> = Vec::new();
        for Candidate { project, manifest, .. } in
            self.candidates(&head).into_iter().filter(|own| !own.project.is_among_tests)
        {
            let highest =
                released.iter().filter(|own| Some(own.id) == manifest.id).max_by_key(|release| release.version);
            if let Some((highest, version)) = highest
                .zip(project.settings.repo_version.or(manifest.version))
                .filter(|(own, version)| *version > own.version && !version.is_placeholder())
            {
                ahead.push(format!("{} {version}", highest.name()));
            }
        }
        if !ahead.is_empty() {
            let advice = "if that has shipped, tag it, or name its branch with --ref";
            self.log
                .note(self.path.display(), format!("HEAD has {}, above every release; {advice}", some_of(ahead, 3)));
        }
    }

    /// For a repository that does not mark its releases: each version that a manifest on the main line has had.
    fn projects_in_history(&mut self) -> Result<Vec<Found>, FileError> {
        let Ok(head) = self.repository.commit("HEAD") else { return Ok(Vec::new()) };
        self.meter.also("history");
        let revisions = self.repository.revisions(Lineage::Mainline, "app.json")?;
        let mut commits: Vec<String> =
            [head].into_iter().chain(revisions.into_iter().map(|revision| revision.commit)).collect();
        commits.dedup();
        if commits.len() > HISTORY_COMMITS {
            self.log.skipped(
                self.path.display(),
                format!("its history before the last {HISTORY_COMMITS} changes to app.json"),
            );
        }
        let mark = |commit: String| Mark {
            kind: MarkKind::Commit,
            name: short(&commit).to_owned(),
            commit,
            reading: Reading::default(),
        };
        let found = self.projects(&commits.into_iter().take(HISTORY_COMMITS).map(mark).collect::<Vec<_>>());
        if !found.is_empty() {
            let detail = "no tag or branch is named like a release, so each version is taken from the last commit \
                          that changed its app.json; --ref PATTERN names the refs that are releases";
            self.log.note(self.path.display(), detail);
        }
        Ok(found)
    }

    /// Every package that was ever committed: the main line's first, and the newest first.
    fn packages(&mut self) -> Result<Vec<Found>, FileError> {
        self.meter.also("packages in history");
        let (mut revisions, mut seen) = (Vec::new(), FxHashSet::default());
        for lineage in [Lineage::Mainline, Lineage::Everything] {
            let own =
                self.repository.revisions(lineage, ".app")?.into_iter().filter(|own| is_own_package(&own.file.path));
            revisions.extend(own.filter(|own| seen.insert(own.file.id.clone())));
        }
        self.meter.plan(revisions.len());
        let read = |Revision { commit, file }: &Revision| {
            self.meter.start(&file.path);
            let bytes = self.repository.read(short(commit), file, PACKAGE_BYTES)?;
            let label = format!("{} in commit {}", file.path, short(commit));
            let found = package(&bytes, self.repository.source(commit, &file.path), label, Standing::CommittedPackage)?;
            Ok(Found { is_among_tests: is_test_folder(&file.path), ..found })
        };
        let results: Vec<Result<Found, FileError>> = revisions.par_iter().map(read).collect();
        Ok(results.into_iter().filter_map(|found| self.log.unless_skipped(found)).collect())
    }
}

fn label(mark: &Mark) -> String {
    let kind = match mark.kind {
        MarkKind::Tag => "tag",
        MarkKind::Branch => "branch",
        MarkKind::Commit => "commit",
    };
    format!("{kind} {}", mark.name)
}

fn place(mark: &Mark, project: &Project) -> String {
    let separator = if project.folder.is_empty() { "" } else { "/" };
    format!("{}{separator}app.json in {}", project.folder, label(mark))
}
