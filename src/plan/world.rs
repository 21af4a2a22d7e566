//! The releases that exist, real or planned, and what each declares.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use uuid::Uuid;

use super::codes;
use super::scenario::Settings;
use super::sight::all_properties;
use crate::compat::{self, Change};
use crate::disk::FileError;
use crate::model::{AppKey, Finding, ManifestDependency, Matrix, Release, Source, Target, Version};
use crate::symbols::Symbols;

/// A release's symbols, which may still lack some files, or why there are none.
pub(crate) type Known = Result<Arc<Symbols>, Unknown>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Unknown {
    NoSource,
    NotReadYet,
    Unreadable(FileError),
    /// The source's manifest has this id, which is not the app's.
    OtherApp(Uuid),
    /// It is sketched on this version, whose symbols are unknown.
    BuildsOn(Version),
}

/// The warning for a takeover whose other end is not among the symbols, and so is not checked.
pub(super) const GIVER_NOT_AT_HAND: &str = "AS0116";

/// Whether a comparison looks at the other end of what the newer side takes over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Takeovers {
    Check,
    /// The caller verifies both ends itself.
    Leave,
}

#[derive(Debug, Clone)]
pub(crate) struct World {
    pub matrix: Matrix,
    planned: FxHashMap<(AppKey, Version), Known>,
}

impl World {
    pub(super) fn new(matrix: Matrix) -> Self {
        Self { matrix, planned: FxHashMap::default() }
    }

    pub(super) fn declare(&mut self, app: AppKey, version: Version, symbols: Known) {
        self.planned.insert((app, version), symbols);
    }
}

/// A world, with the means to read its symbols.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub world: &'a World,
    pub settings: &'a Settings,
}

impl<'a> View<'a> {
    pub fn matrix(self) -> &'a Matrix {
        &self.world.matrix
    }

    /// Whether there is any point in asking for an app's symbols.
    pub(super) fn may_have_symbols(self, app: AppKey) -> bool {
        self.matrix()[app].releases.iter().any(|release| release.source.is_some())
            || self.world.planned.iter().any(|((planned, _), known)| *planned == app && known.is_ok())
    }

    /// Reads several releases at once, which is quicker than asking for each in turn.
    pub(super) fn prepare(self, releases: impl IntoIterator<Item = (AppKey, Version)>) {
        let source = |(app, version): (AppKey, Version)| self.matrix()[app].release(version)?.source.as_ref();
        self.settings.library.read_all(releases.into_iter().filter_map(source));
    }

    /// The symbols as their source has them, manifest and all.
    pub(super) fn symbols_as_read(self, app: AppKey, release: &Release) -> Known {
        if let Some(planned) = self.world.planned.get(&(app, release.version)) {
            return planned.clone();
        }
        let read = self.settings.library.read(release.source.as_ref().ok_or(Unknown::NoSource)?);
        let symbols = read.ok_or(Unknown::NotReadYet)?.map_err(Unknown::Unreadable)?;
        match (symbols.manifest.id, self.matrix()[app].id) {
            (Some(found), Some(listed)) if found != listed => Err(Unknown::OtherApp(found)),
            _ => Ok(symbols),
        }
    }

    /// A version's symbols, with the manifest as the matrix has it.
    pub fn symbols(self, app: AppKey, version: Version) -> Known {
        let (matrix, listed) = (self.matrix(), &self.matrix()[app]);
        let release = listed.release(version).ok_or(Unknown::NoSource)?;
        let mut symbols = Arc::unwrap_or_clone(self.symbols_as_read(app, release)?);
        let dependency = |target: &Target, minimum: Version| {
            let (id, name) = match target {
                Target::App(needed) => (matrix[*needed].id_or_stand_in(), matrix[*needed].name.clone()),
                Target::Unknown { label, id } => ((*id)?, label.to_string()),
            };
            Some(ManifestDependency { id, name: Some(name), publisher: None, minimum })
        };
        let manifest = &mut symbols.manifest;
        manifest.id = Some(listed.id_or_stand_in());
        manifest.name = Some(listed.name.clone());
        // `identity` has the rules on renames, since they apply without symbols too.
        manifest.publisher = None;
        (manifest.version, manifest.application, manifest.runtime) =
            (Some(version), release.application, release.runtime);
        manifest.propagate_dependencies = release.propagate_dependencies;
        manifest.dependencies =
            release.dependencies.iter().filter_map(|on| dependency(&on.target, on.minimum)).collect();
        Ok(Arc::new(symbols))
    }

    /// The app that a `MovedTo` or `MovedFrom` names.
    pub(super) fn app_with_id(self, id: Uuid) -> Option<AppKey> {
        let matrix = self.matrix();
        matrix.with_id(id).or_else(|| matrix.keys().find(|key| matrix[*key].id_or_stand_in() == id))
    }

    /// The breaking changes from one version of an app to another, as far as both are known.
    pub(super) fn compare(self, app: AppKey, old: Version, new: Version, takeovers: Takeovers) -> Option<Vec<Change>> {
        self.prepare([(app, old), (app, new)]);
        let (before, after) = (self.symbols(app, old).ok()?, self.symbols(app, new).ok()?);
        let mut around = if takeovers == Takeovers::Check { self.givers(app, new, &after) } else { Vec::new() };
        around.extend(self.dependency_symbols(app, new));
        let mut changes = compat::compare(&before, &after, &around.iter().map(Arc::as_ref).collect::<Vec<_>>());
        changes.retain(|change| takeovers == Takeovers::Check || change.finding.code != GIVER_NOT_AT_HAND);
        Some(changes)
    }

    /// The apps that a version takes something over from, each as an update to the version's floor would leave it.
    fn givers(self, app: AppKey, version: Version, symbols: &Symbols) -> Vec<Arc<Symbols>> {
        let matrix = self.matrix();
        let floor = matrix[app].release(version).map(|release| matrix[app].floor(release));
        let ids: BTreeSet<Uuid> = all_properties(symbols).filter_map(|properties| properties.moved_from).collect();
        let giver = |giver: AppKey| {
            let release = matrix[giver].public().rfind(|release| Some(matrix[giver].floor(release)) <= floor)?;
            self.symbols(giver, release.version).ok()
        };
        ids.into_iter().filter_map(|id| self.app_with_id(id)).filter_map(giver).collect()
    }

    /// The symbols of what a version is compiled against: the lowest fitting release of each app that it sees.
    fn dependency_symbols(self, app: AppKey, version: Version) -> Vec<Arc<Symbols>> {
        let matrix = self.matrix();
        let lowest = |(needed, minimum): (AppKey, Version)| {
            Some((needed, matrix[needed].public().find(|release| release.version >= minimum)?))
        };
        let direct = matrix[app].release(version).into_iter().flat_map(Release::known_dependencies).filter_map(lowest);
        let mut seen: Vec<(AppKey, &Release)> = direct.collect();
        let passing_on = seen.iter().filter(|(_, release)| release.propagate_dependencies);
        let passed_on: Vec<_> =
            passing_on.flat_map(|(_, release)| release.known_dependencies()).filter_map(lowest).collect();
        seen.extend(passed_on);
        self.prepare(seen.iter().map(|(needed, release)| (*needed, release.version)));
        seen.into_iter().filter_map(|(needed, release)| self.symbols(needed, release.version).ok()).collect()
    }

    /// A warning if a listed release's source says that it is another version. A build stamps the last parts of a
    /// project's version and sometimes all, so it stops a verdict only for a package, or a project that is `submitted`.
    pub(super) fn source_mismatch(self, app: AppKey, version: Version, submitted: Option<Version>) -> Option<Finding> {
        let (matrix, listed) = (self.matrix(), &self.matrix()[app]);
        let release = listed.release(version).filter(|release| release.planned.is_none())?;
        let said = self.symbols_as_read(app, release).ok()?.manifest.version.filter(|said| *said != version)?;
        // A project's folder may be called `Fabrikam.App` too, and only a project always has bodies.
        let is_package = release.source.as_ref().is_some_and(Source::is_package)
            && !self.symbols_as_read(app, release).ok()?.has_bodies;
        let code = match submitted {
            Some(submitted) if is_package || said == submitted => codes::NOT_CHECKED,
            _ if is_package || said.release() != version.release() => codes::SOURCE_MISMATCH,
            _ => return None,
        };
        let finding = code.finding(format!("The source listed for {} {version} is version {said}.", listed.name));
        Some(matrix.locate(finding.with_advice(codes::SOURCE_MISMATCH.remedy).about_app(&listed.name), release.line))
    }

    /// A `not-checked` for each reason why a version's symbols are not known in full.
    pub(super) fn gaps_in_symbols(self, app: AppKey, version: Version) -> Vec<Finding> {
        let (matrix, listed) = (self.matrix(), &self.matrix()[app]);
        let release = listed.release(version);
        let subject = format!("{} {version}", listed.name);
        let unreadable = |error: &FileError, what: &str| {
            let finding = codes::NOT_CHECKED.finding(format!("{subject} {what}: {error}."));
            finding.at(&error.file, error.line).with_advice("Mend the file, or correct the path to it.")
        };
        let in_matrix = |message: String| {
            matrix.locate(codes::NOT_CHECKED.finding(message), release.and_then(|release| release.line))
        };
        let findings = match release.map_or(Err(Unknown::NoSource), |release| self.symbols_as_read(app, release)) {
            Ok(symbols) => symbols.unread.iter().map(|error| unreadable(error, "was not read whole")).collect(),
            Err(Unknown::Unreadable(error)) => vec![unreadable(&error, "cannot be read")],
            Err(Unknown::NoSource) if release.is_none() => vec![in_matrix(format!("{subject} is not in the matrix."))],
            Err(Unknown::NoSource) => {
                vec![in_matrix(format!("{subject} has no symbols, so its breaking changes are not checked."))]
            }
            Err(Unknown::NotReadYet) => vec![in_matrix(format!("{subject} is still being read."))],
            Err(Unknown::OtherApp(id)) => {
                vec![in_matrix(format!("The source of {subject} is another app, with the id {id}."))]
            }
            Err(Unknown::BuildsOn(base)) => {
                vec![in_matrix(format!("{subject} builds on {base}, whose symbols are not known."))]
            }
        };
        findings.into_iter().map(|finding| finding.about_app(&listed.name)).collect()
    }
}
