//! The project of a release, for a planned one to build on.

use std::sync::Arc;

use super::context::{PlanContext, Settings, runtime_of};
use super::release_set::MissingSymbols;
use crate::model::{App, AppKey, Dependency, Manifest, ManifestDependency, Matrix, Needed, Release, Source, Version};
use crate::project::{ManifestChange, Project};
use crate::symbols::Symbols;

/// How messages name a release.
pub(crate) fn release_label(app: &App, version: Version) -> String {
    format!("{} {version}", app.name)
}

/// A dependency as `app.json` has it. `None` for an app of which only the name is known.
pub(crate) fn entry_for(matrix: &Matrix, Dependency { target, minimum }: &Dependency) -> Option<ManifestDependency> {
    let (id, (name, publisher)) = match target {
        Needed::App(app) => {
            let highest = matrix[*app].releases.last().map(|release| release.version);
            (matrix[*app].id_or_stand_in(), matrix[*app].identity_at(highest.unwrap_or_default()))
        }
        Needed::Unknown { label, id } => ((*id)?, (&**label, None)),
    };
    let (name, publisher) = (Some(name.to_owned()), publisher.map(str::to_owned));
    Some(ManifestDependency { id, name, publisher, minimum: *minimum })
}

/// The manifest of a release, as far as the matrix says it.
pub(crate) fn listed_manifest(matrix: &Matrix, app: AppKey, release: &Release) -> Manifest {
    let (name, publisher) = matrix[app].identity_at(release.version);
    Manifest {
        id: Some(matrix[app].id_or_stand_in()),
        name: Some(name.to_owned()),
        publisher: publisher.map(str::to_owned),
        version: Some(release.version),
        application: release.application,
        runtime: release.runtime,
        dependencies: release.dependencies.iter().filter_map(|on| entry_for(matrix, on)).collect(),
        propagate_dependencies: release.propagate_dependencies,
        ..Manifest::default()
    }
}

impl Settings {
    /// `listed` stands in where the source has no `app.json`.
    pub fn project(
        &self,
        (source, defines): (&Source, &[String]),
        symbols: Arc<Symbols>,
        label: &str,
        mut listed: Manifest,
    ) -> Project {
        listed.id_ranges.clone_from(&symbols.manifest.id_ranges);
        let ids = symbols.objects.iter().flat_map(|object| object.ids_in_range());
        if let Some(ManifestChange::IdRanges { added, .. }) = ManifestChange::covering(&listed.id_ranges, ids) {
            listed.id_ranges.extend(added);
        }
        Project::new(label, symbols, self.symbols.files(source), &listed, [self.symbols.defines(), defines].concat())
    }
}

impl PlanContext<'_> {
    pub fn project(self, app: AppKey, version: Version) -> Result<Arc<Project>, MissingSymbols> {
        let (matrix, symbols) = (self.matrix(), self.symbols_as_read(app, version)?);
        let release = matrix[app].release(version).ok_or(MissingSymbols::Unlisted)?;
        if release.is_planned() {
            return self.releases.planned_projects.get(&(app, version)).cloned().ok_or(MissingSymbols::NoSource);
        }
        let source = (release.source.as_ref().ok_or(MissingSymbols::NoSource)?, &release.defines[..]);
        let listed = Manifest { runtime: runtime_of(&matrix[app], release), ..listed_manifest(matrix, app, release) };
        Ok(Arc::new(self.settings.project(source, symbols, &release_label(&matrix[app], version), listed)))
    }
}
