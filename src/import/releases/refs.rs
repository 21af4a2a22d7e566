//! Which tags and branches are releases, and what their names say.

use rustc_hash::FxHashSet;

use crate::disk::FileError;
use crate::disk::git::{Ref, RefKind, Repository};
use crate::import::Pattern;
use crate::import::sheet::header_key;
use crate::model::Version;

/// Words before a version that mark a tag as something other than a release.
const NOT_RELEASES: [&str; 10] =
    ["build", "builds", "archive", "archived", "backup", "nightly", "ci", "test", "temp", "before"];
/// Words before a version that mark a branch as a line of releases. A version alone does too.
const RELEASE_LINES: [&str; 10] =
    ["", "release", "releases", "rel", "support", "maintenance", "stable", "version", "versions", "lts"];
const PREVIEWS: [&str; 7] = ["alpha", "beta", "rc", "pre", "preview", "prerelease", "dev"];

/// A commit that may hold releases.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Mark {
    pub kind: MarkKind,
    /// Without the remote's name.
    pub name: String,
    pub commit: String,
    pub reading: Reading,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum MarkKind {
    Tag,
    Branch,
    Commit,
}

/// What a name such as `core/v1.2.0-beta` says.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Reading {
    /// What comes before the version, as a [`header_key`].
    pub prefix: String,
    /// One to four numbers, or none.
    pub parts: Vec<u32>,
    pub suffix: String,
}

impl Reading {
    /// The version is the first run of dotted numbers in the name's last segment, or else a number after `v` or `bc`.
    fn of(name: &str) -> Option<Self> {
        let segment = name.rfind('/').map_or(0, |slash| slash + 1);
        let is_digit = |text: &str| text.starts_with(|character: char| character.is_ascii_digit());
        let starts = name.char_indices().map(|(index, _)| index).filter(|index| {
            *index >= segment
                && is_digit(&name[*index..])
                && !name[..*index].trim_end_matches('.').ends_with(|before: char| before.is_ascii_digit())
        });
        let readings = starts.filter_map(|start| {
            let length = name[start..].find(|character: char| !character.is_ascii_digit() && character != '.');
            let number = name[start..start + length.unwrap_or(name.len() - start)].trim_end_matches('.');
            let parts: Vec<u32> = number.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
            let (before, suffix) = (name[..start].to_lowercase(), name[start + number.len()..].to_lowercase());
            let word = before.trim_end_matches(['-', '_', '.', '/']);
            let unmarked = ["v", "bc"]
                .iter()
                .find_map(|mark| word.strip_suffix(mark).filter(|rest| !rest.ends_with(char::is_alphanumeric)));
            let prefix = header_key(unmarked.unwrap_or(word));
            let is_version = parts.len() > 1
                || unmarked.is_some()
                || suffix == ".x"
                || (suffix.is_empty() && RELEASE_LINES.contains(&&*prefix) && parts[0] < 100);
            (is_version && parts.len() <= 4).then_some(Self { prefix, parts, suffix })
        });
        readings.min_by_key(|reading| reading.parts.len() == 1)
    }

    pub fn has_no_subject(&self) -> bool {
        RELEASE_LINES.contains(&&*self.prefix) || self.is_preview()
    }

    pub fn is_preview(&self) -> bool {
        let words = self.suffix.split(|character: char| !character.is_alphabetic());
        words.chain([&*self.prefix]).any(|word| PREVIEWS.contains(&word))
    }

    /// The version that it names, if it has more than a major.
    pub fn version(&self) -> Option<Version> {
        let part = |index| self.parts.get(index).copied().unwrap_or(0);
        (self.parts.len() > 1).then(|| Version::new(part(0), part(1), part(2), part(3)))
    }

    /// The version that a build of a manifest has under this name, if the two fit: the name may add the build and
    /// revision that the manifest leaves at zero.
    pub fn fit(&self, manifest: Version) -> Option<Version> {
        let own = manifest.parts();
        match self.parts.iter().zip(own).position(|(named, own)| *named != own) {
            None => Some(manifest),
            Some(first @ 2..) if own[first..].iter().all(|part| *part == 0) => self.version(),
            Some(_) => None,
        }
    }
}

/// The refs that are releases: those that `patterns` match or, with none, those whose names say so. Tags come first,
/// and each kind is in the order of its versions.
pub(super) fn release_marks(mut refs: Vec<Ref>, patterns: &[Pattern]) -> Vec<Mark> {
    let mark = |reference: Ref| {
        let (kind, name) = match reference.kind {
            RefKind::Tag => (MarkKind::Tag, reference.name.as_str()),
            RefKind::Branch => (MarkKind::Branch, reference.name.as_str()),
            RefKind::RemoteBranch => (MarkKind::Branch, reference.name.split_once('/')?.1),
        };
        let reading = Reading::of(name);
        let is_release = match &reading {
            _ if !patterns.is_empty() => {
                patterns.iter().any(|pattern| pattern.matches(name) || pattern.matches(&reference.name))
            }
            Some(_) if kind == MarkKind::Tag => {
                let first_word = name.split(['/', '-', '_']).next().unwrap_or_default();
                !NOT_RELEASES.contains(&header_key(first_word).as_str())
            }
            Some(Reading { prefix, suffix, .. }) => {
                RELEASE_LINES.contains(&prefix.as_str()) && suffix.trim_matches(['.', 'x']).is_empty()
            }
            None => false,
        };
        is_release.then(|| Mark {
            kind,
            name: name.to_owned(),
            commit: reference.commit,
            reading: reading.unwrap_or_default(),
        })
    };
    // A local branch may be behind its remote one, so both are read where they differ.
    let mut seen = FxHashSet::default();
    // Where the two have one version, the remote one counts: it is what was shared.
    refs.sort_by_key(|reference| reference.kind != RefKind::RemoteBranch);
    let mut marks: Vec<Mark> = refs
        .into_iter()
        .filter_map(mark)
        .filter(|mark| seen.insert((mark.kind as u8, mark.name.clone(), mark.commit.clone())))
        .collect();
    marks.sort_by_cached_key(|mark| (mark.kind, mark.reading.parts.clone(), mark.name.clone()));
    marks
}

pub(crate) fn is_preview(tag: &str) -> bool {
    Reading::of(tag).is_some_and(|reading| reading.is_preview())
}

/// The tags and branches that are named like releases, local ones before remote ones.
pub(crate) fn release_refs(repository: &Repository) -> Result<Vec<Ref>, FileError> {
    let mut refs = repository.refs()?;
    refs.retain(|reference| !release_marks(vec![reference.clone()], &[]).is_empty());
    Ok(refs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn releases(kind: RefKind, names: &str) -> Vec<String> {
        let refs = names.split(' ').map(|name| Ref { kind, name: name.to_owned(), commit: String::new() });
        release_marks(refs.collect(), &[]).into_iter().map(|mark| mark.name).collect()
    }

    #[test]
    fn tags_with_a_version_are_releases_unless_they_say_otherwise() {
        let tags = "v1.10 1.9.0-bc23 core/v2 bc2adls-3.1 builds/4.0.1 archive/GPT5 latest 1.2.3.4.5 28.0/Strict";
        assert_eq!(releases(RefKind::Tag, tags), ["1.9.0-bc23", "v1.10", "core/v2", "bc2adls-3.1"]);
    }

    #[test]
    fn branches_are_releases_only_by_convention() {
        let branches = "main release/2.1 releases/24.x BC17 release/bc-25 feature/3.0 issue423 127-fix 50k 4711 v3-wip";
        assert_eq!(releases(RefKind::Branch, branches), ["release/2.1", "BC17", "releases/24.x", "release/bc-25"]);
        assert_eq!(releases(RefKind::RemoteBranch, "origin/release/1.0 fork/release/1.0"), ["release/1.0"]);
    }

    #[test]
    fn a_preview_is_marked_before_or_after_its_version() {
        let is_preview = |tag| Reading::of(tag).unwrap().is_preview();
        assert_eq!(["v1.0-rc.2", "pre-release/v1.9", "2.21.0-bc23"].map(is_preview), [true, true, false]);
    }

    #[test]
    fn a_tag_fills_in_only_what_the_manifest_leaves_at_zero() {
        let fit = |tag, manifest: &str| Reading::of(tag).unwrap().fit(manifest.parse().unwrap()).map(Version::short);
        assert_eq!(fit("v1.2.7", "1.2.0.0").as_deref(), Some("1.2.7"));
        assert_eq!(fit("v1.2", "1.2.3.4").as_deref(), Some("1.2.3.4"));
        assert_eq!(fit("1.2.3.9", "1.2.3.0").as_deref(), Some("1.2.3.9"));
        assert_eq!(fit("v1.2.7", "1.2.3.0"), None);
        assert_eq!(fit("v1.3.0", "1.2.0.0"), None);
    }
}
