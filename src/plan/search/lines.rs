//! An app's lines in git: which release a commit builds on, which branch carries a line, and its next version.

use uuid::Uuid;

use crate::disk::FileError;
use crate::disk::git::{Ref, RefKind, Repository};
use crate::model::{App, AppKey, Manifest, Matrix, Release, Source, Version};
use crate::pick::Checkout;
use crate::plan::releases::Settings;

/// The release that code with a version in its `app.json` builds on: the highest of that minor, or else the one below.
/// `is_in_history` tells whether a release's commit is in that code's history, for an app whose build sets its version.
pub(crate) fn release_under(
    app: &App,
    written: Option<Version>,
    is_in_history: impl Fn(&Release) -> bool,
) -> Option<&Release> {
    let by_history = || app.public().rfind(|release| is_in_history(release)).map(|release| release.version);
    let anchor = if written.is_none_or(Version::is_placeholder) { by_history().max(written) } else { written }?;
    let of_minor = app.public().rfind(|release| release.version.release() == anchor.release());
    of_minor.filter(|release| release.version >= anchor).or_else(|| app.below(anchor))
}

/// The version of its next submission: its own if that has been raised, or else the next on its line that nobody runs.
pub(crate) fn next_version(
    matrix: &Matrix,
    app: AppKey,
    base: Option<&Release>,
    written: Option<Version>,
) -> Option<Version> {
    let Some(base) = base else { return written };
    let below = matrix[app].above(base.version).iter().find(|release| !release.preview).map(|release| release.version);
    let installed = matrix.environments.iter().filter_map(|environment| environment.apps.get(app));
    let on_line =
        installed.filter(|runs| runs.release() == base.version.release() && below.is_none_or(|below| *runs < below));
    let highest = on_line.fold(base.version, Version::max);
    written.filter(|written| *written > highest).or_else(|| matrix[app].free_version(highest, below))
}

/// Where a fix goes.
#[derive(Debug, Clone)]
pub(crate) struct Onto {
    /// A branch, a tag or a commit, as people name it.
    pub name: String,
    pub commit: String,
    pub folder: String,
    pub manifest: Manifest,
}

pub(super) struct Lines<'a> {
    pub repository: &'a Repository,
    pub settings: &'a Settings,
    /// The tags and branches that are named like releases.
    pub marks: &'a [Ref],
    pub app: &'a App,
    pub id: Uuid,
    /// The app's folder in the fix.
    pub folder: &'a str,
}

impl<'a> Lines<'a> {
    /// `None` if that commit does not have the app.
    pub fn at(&self, name: &str, reference: &str) -> Result<Option<Onto>, FileError> {
        let folders = self.app.releases.iter().filter_map(|release| match &release.source {
            Some(Source::Git { path, .. }) => Some(path.as_str()),
            _ => None,
        });
        let mut likely: Vec<&str> = std::iter::once(self.folder).chain(folders).collect();
        likely.dedup();
        let Some(Checkout { commit, folder, .. }) = Checkout::of_app(self.repository, reference, self.id, &likely)?
        else {
            return Ok(None);
        };
        let manifest = self.settings.symbols.manifest(&self.repository.source(&commit, &folder))?;
        Ok(Some(Onto { name: name.to_owned(), commit, folder, manifest }))
    }

    pub fn checkout(&self, onto: &Onto) -> Checkout<'a> {
        Checkout { repository: self.repository, commit: onto.commit.clone(), folder: onto.folder.clone() }
    }

    /// The commit of a release: that of its source or, for a package, a tag with its version.
    pub fn of_release(&self, release: &Release) -> Result<Option<Onto>, FileError> {
        if let Some(Source::Git { reference, .. }) = &release.source {
            let name = if self.repository.commit(reference)? == *reference {
                crate::disk::git::short(reference)
            } else {
                reference
            };
            return self.at(name, reference);
        }
        let numbers =
            |name: &str| name.trim_start_matches(|character: char| !character.is_ascii_digit()).parse::<Version>().ok();
        let is_named_so = |tag: &&Ref| {
            let is_start = |named: Version| {
                named.parts().iter().zip(release.version.parts()).all(|(named, part)| *named == part || *named == 0)
            };
            tag.kind == RefKind::Tag
                && numbers(&tag.name)
                    .is_some_and(|named| named.release() == release.version.release() && is_start(named))
        };
        let tag = self.marks.iter().filter(is_named_so).max_by_key(|tag| numbers(&tag.name));
        tag.map_or(Ok(None), |tag| self.at(&tag.name, &tag.commit))
    }

    pub fn is_in_history(&self, release: &Release, commit: &str) -> bool {
        self.of_release(release)
            .ok()
            .flatten()
            .is_some_and(|released| self.repository.leads_to(&released.commit, commit))
    }

    /// The release branch that goes on from a release, if there is one. Of a local and a remote one, it is the further.
    pub fn branch_of(&self, release: &Release, released: Option<&Onto>) -> Result<Option<Onto>, FileError> {
        let mut found: Option<Onto> = None;
        for branch in self.marks.iter().filter(|mark| mark.kind != RefKind::Tag) {
            // One branch that cannot be read must not hold up the others' lines.
            let Ok(Some(onto)) = self.at(&branch.name, &branch.commit) else { continue };
            let base =
                release_under(self.app, onto.manifest.version, |release| self.is_in_history(release, &onto.commit));
            let stays_on_line = onto
                .manifest
                .version
                .is_none_or(|written| written.is_placeholder() || written.release() == release.version.release());
            let is_further = |than: &Onto| self.repository.leads_to(&than.commit, &onto.commit);
            if base.is_some_and(|base| base.version == release.version)
                && stays_on_line
                && released.is_none_or(is_further)
                && found.as_ref().is_none_or(|found| found.commit != onto.commit && is_further(found))
            {
                found = Some(onto);
            }
        }
        Ok(found)
    }
}
