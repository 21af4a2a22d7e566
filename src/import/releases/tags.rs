//! What a tag or a branch says has shipped: which apps, and under which versions.

use rustc_hash::{FxHashMap, FxHashSet};
use uuid::Uuid;

use super::found::{Found, Standing};
use super::refs::MarkKind;
use super::repository::Candidate;
use crate::import::log::Log;
use crate::import::sheet::header_key;
use crate::model::Version;

/// The apps of one commit that its name singles out: by an app's name or folder, or else by the version.
pub(super) fn singled_out<'a>(commit: &'a [Candidate<'a>]) -> Vec<&'a Candidate<'a>> {
    let written = |app: &Candidate<'_>| {
        app.project.settings.repo_version.or(app.manifest.version).filter(|_| app.mark.kind == MarkKind::Tag)
    };
    let has_version =
        |app: &Candidate<'_>| written(app).is_some_and(|written| app.mark.reading.version() == Some(written));
    let fits = |app: &Candidate<'_>| written(app).is_some_and(|written| app.mark.reading.fit(written).is_some());
    let tests: [&dyn Fn(&Candidate<'_>) -> bool; 4] =
        [&|app| is_named(app, &['/']), &|app| is_named(app, &['/', ' ', '.', '-', '_']), &has_version, &fits];
    let passing = tests.into_iter().map(|test| commit.iter().filter(|app| test(app)).collect::<Vec<&Candidate<'_>>>());
    passing.into_iter().find(|apps| apps.iter().any(|app| !app.project.is_among_tests)).unwrap_or_default()
}

fn is_named(app: &Candidate<'_>, separators: &[char]) -> bool {
    let (prefix, name) = (&app.mark.reading.prefix, app.manifest.name.as_deref().unwrap_or_default());
    !prefix.is_empty()
        && app.project.folder.split(separators).chain(name.split(separators)).any(|word| header_key(word) == *prefix)
}

/// The apps of one commit that have shipped under its name, each id once. One that the name does not single out goes
/// along only if no name ever does, as a library does that has no tags of its own.
pub(super) fn meant<'a>(commit: &'a [Candidate<'a>], tagged_alone: &FxHashSet<Option<Uuid>>) -> Vec<&'a Candidate<'a>> {
    let mut meant = singled_out(commit);
    let is_by_name = meant.iter().any(|app| is_named(app, &['/', ' ', '.', '-', '_']) || is_named(app, &['/']));
    // A prefix that is no app's, as in `docs/v0.4`, is about something else.
    let is_for_all = meant.is_empty()
        && commit.iter().all(|app| app.mark.kind != MarkKind::Tag || app.mark.reading.has_no_subject());
    meant.extend(commit.iter().filter(|app| is_for_all || (!is_by_name && !tagged_alone.contains(&app.manifest.id))));
    // A second folder with an app's id is an old copy, or a layer that holds only differences.
    meant.sort_by_key(|app| {
        (app.manifest.id, app.project.is_among_tests, std::cmp::Reverse((app.manifest.version, app.project.al_files)))
    });
    meant.dedup_by_key(|app| app.manifest.id);
    meant
}

/// Where an app's releases are tagged, a version that only a branch has is still being prepared.
pub(super) fn leave_out_unshipped(found: &mut Vec<Found>, log: &mut Log) {
    let tags = found.iter().filter(|release| matches!(release.standing, Standing::Tag | Standing::MisnamedTag));
    let tagged: Vec<(Uuid, Version)> = tags.map(|release| (release.id, release.version)).collect();
    let is_unshipped = |release: &mut Found| {
        let mut of_app = tagged.iter().filter(|(id, _)| *id == release.id).map(|(_, version)| *version);
        release.standing == Standing::Branch
            && of_app.clone().all(|version| version != release.version)
            && of_app.any(|version| version < release.version)
    };
    for release in found.extract_if(.., is_unshipped) {
        let advice = "if it has shipped, tag it, or name its branch with --ref";
        log.note(&release.label, format!("it has {} {}, which no tag has; {advice}", release.name(), release.version));
    }
}

/// Tags with other code under one version of the manifest's are builds of it, which differ in the parts that the build
/// stamps. Where the tags do not tell those, the last tag stands for the version: it has what customers can have.
pub(super) fn stamp_builds(found: &mut [Found], log: &mut Log) {
    let mut groups: FxHashMap<(Uuid, Version, Standing), Vec<usize>> = FxHashMap::default();
    for (position, own) in
        found.iter().enumerate().filter(|(_, own)| matches!(own.standing, Standing::Tag | Standing::MisnamedTag))
    {
        groups.entry((own.id, own.version, own.standing)).or_default().push(position);
    }
    let mut groups: Vec<Vec<usize>> = groups
        .into_values()
        .filter(|group| group.iter().any(|own| found[*own].fingerprint != found[group[0]].fingerprint))
        .collect();
    groups.sort();
    for group in groups {
        let [major, minor, last_parts @ ..] = found[group[0]].version.parts();
        let stamp = |own: &usize| {
            found[*own]
                .tagged_as
                .map(Version::parts)
                .map(|[.., build, revision]| Version::new(major, minor, build, revision))
        };
        let stamped: Option<Vec<Version>> = group.iter().map(stamp).collect();
        match stamped.filter(|all| last_parts == [0, 0] && all.is_sorted_by(|lower, higher| lower < higher)) {
            Some(versions) => {
                log.note(
                    found[group[0]].name(),
                    format!("several tags have the version {major}.{minor}, so its last parts are taken from each tag"),
                );
                group.into_iter().zip(versions).for_each(|(own, version)| found[own].version = version);
            }
            None => found.swap(group[0], group[group.len() - 1]),
        }
    }
}

/// A later tag with other code, whose manifest was not raised, has shipped too. It goes by its own name.
pub(super) fn follow_later_tags(found: &mut [Found], log: &mut Log) {
    for position in 0..found.len() {
        let own = &found[position];
        let Some(version) = own.tagged_as.filter(|tag| own.standing == Standing::MisnamedTag && *tag > own.version)
        else {
            continue;
        };
        let of_app = || found.iter().filter(|other| other.id == own.id);
        let is_hidden = of_app().any(|other| {
            (other.version, other.standing) == (own.version, Standing::Tag) && other.fingerprint != own.fingerprint
        });
        if is_hidden && version.release() == own.version.release() && of_app().all(|other| other.version != version) {
            log.note(
                &own.label,
                format!("its manifest says {}, as an earlier tag does, so it is taken for {version}", own.version),
            );
            found[position].version = version;
        }
    }
}

/// Whether the build must be setting whole versions: through three or more tags of different minors, every manifest
/// keeps the version that a new project is given.
pub(super) fn is_stamped_whole(candidates: &[Candidate<'_>]) -> bool {
    let mut minors: FxHashMap<Option<Uuid>, FxHashSet<_>> = FxHashMap::default();
    for Candidate { mark, project, manifest } in candidates.iter().filter(|own| own.mark.kind == MarkKind::Tag) {
        if project.settings.repo_version.is_some() || !manifest.version.is_some_and(Version::is_placeholder) {
            return false;
        }
        minors.entry(manifest.id).or_default().extend(mark.reading.version().map(Version::release));
    }
    minors.values().any(|minors| minors.len() >= 3)
}
