//! A new version of an app, hotfix or not, from real code or a sketch.

mod outcome;

use std::sync::Arc;

use super::error::{StepError, find_app};
use super::planned::Draft;
use super::sketch::Neighbours;
use super::{AppliedStep, Details, app_json};
use crate::model::{App, AppKey, Manifest, Matrix, Planned, Release};
use crate::pick::Refusal;
use crate::plan::releases::{Content, MissingSymbols, PlanContext, Settings, listed_manifest, release_label};
use crate::plan::validation::{self, ManifestKey, Market, Problem};
use crate::project::{ManifestChange, Project};
use crate::what_if::Submission;

impl Submission {
    /// The release that it makes, with what it does not say taken from the highest public version below it.
    pub fn release(&self, app: &App) -> Release {
        let below = app.below(self.version);
        Release {
            version: self.version,
            application: Some(self.application),
            countries: self
                .countries
                .clone()
                .or_else(|| below.map(|below| below.countries.clone()))
                .unwrap_or_default(),
            propagate_dependencies: below.is_some_and(|below| below.propagate_dependencies),
            dependencies: below.map(|below| below.dependencies.clone()).unwrap_or_default(),
            // The fix for a bug mends nothing else.
            incompatible_from: below.and_then(|below| below.incompatible_from).filter(|_| self.fixes.is_some()),
            planned: Some(Planned {
                fixes: self.fixes.clone(),
                bugs: self.bugs.clone(),
                force_sync: self.force_sync,
                ..Planned::default()
            }),
            ..Release::default()
        }
    }

    /// The markets that its release would have.
    pub fn markets(&self, app: &App) -> Vec<Market> {
        validation::markets(app, &self.release(app), &validation::named_countries(app.public()))
    }

    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (key, mut releases) = (find_app(context.matrix(), &self.app)?, context.releases.clone());
        let (matrix, mut release) = (context.matrix(), self.release(&context.matrix()[key]));
        if self.force_sync && matrix[key].scope.is_global() {
            return Err(StepError::CannotForceSync(matrix[key].name.clone()));
        }
        for (needed, minimum) in &self.dependencies {
            release.require(find_app(matrix, needed)?, *minimum);
        }
        let planned = self.draft(context, key, release)?.publish(&mut releases, context);
        Ok(AppliedStep::of_releases(releases, Details::Release(planned)))
    }

    /// `release` is [`Self::release`], with whatever else a step changes in the manifest.
    pub(super) fn draft(
        &self,
        context: PlanContext<'_>,
        key: AppKey,
        mut release: Release,
    ) -> Result<Draft, StepError> {
        let (matrix, version, app) = (context.matrix(), self.version, &context.matrix()[key]);
        let (base, edits) = (self.base(context, key, &release), self.sketch.as_deref().unwrap_or_default());
        let project = base
            .as_ref()
            .ok()
            .map(|base| self.picked(context, base.successor(&release_label(app, version))))
            .transpose()?;
        let (mut problems, mut manifest) = match (&project, &self.source, app.below(version)) {
            (Some(project), Some(_), _) => adopt(&mut release, &project.symbols.manifest, matrix, app),
            (_, _, below) => {
                let note = below
                    .filter(|_| base.is_ok())
                    .map(|below| Problem::Sketched { base: below.version, edits: edits.len() });
                (note.into_iter().collect(), app_json::changes(matrix, (key, &release), base.as_deref().ok(), None))
            }
        };
        let mended = app
            .below(version)
            .and_then(|below| below.incompatible_from)
            .filter(|_| release.incompatible_from.is_none());
        problems.extend(mended.map(Problem::AssumedCompatible));
        // A pick is written with its version raised.
        problems.retain(|problem| self.picks.is_empty() || !matches!(problem, Problem::ManifestDiffers { .. }));
        let content = match base.map(|base| (base, project.unwrap_or_default())) {
            Ok((base, mut project)) => {
                if !edits.is_empty() {
                    let neighbours = neighbours(context, key, self);
                    edits.iter().try_for_each(|edit| edit.apply(&mut project, version, &neighbours))?;
                    manifest.extend(app_json::id_ranges(&base, &project));
                    problems.extend(project.gap.clone().map(Problem::CannotWrite));
                }
                project.change_manifest(&manifest);
                Content::of(project)
            }
            Err(missing) => Content::missing(missing),
        };
        Ok(Draft { app: key, release, content, manifest, problems })
    }

    /// A project with the submission's commits picked onto it.
    fn picked(&self, context: PlanContext<'_>, mut project: Project) -> Result<Project, StepError> {
        if self.picks.is_empty() {
            return Ok(project);
        }
        let source = self.source.as_ref().ok_or_else(|| StepError::CannotPick(Refusal::NotInGit.to_string()))?;
        let pick = context
            .settings
            .symbols
            .pick(source, &self.picks)
            .map_err(|error| StepError::CannotPick(error.to_string()))?;
        if let Some(conflict) = pick.conflicts.first() {
            return Err(StepError::CannotPick(Refusal::Conflict(&conflict.path).to_string()));
        }
        pick.files.iter().for_each(|(path, file)| project.save(path, file.bytes.as_deref()));
        project.change_manifest(&[]);
        Ok(project)
    }

    /// The project that it builds on.
    fn base(&self, context: PlanContext<'_>, app: AppKey, release: &Release) -> Result<Arc<Project>, MissingSymbols> {
        let (settings, listed) = (context.settings, || listed_manifest(context.matrix(), app, release));
        match (&self.source, &self.sketch, context.matrix()[app].below(self.version)) {
            (Some(source), _, below) => {
                // The same pipeline will build it.
                let defines = self.defines.as_deref().or(below.map(|below| &below.defines[..])).unwrap_or_default();
                let read =
                    if context.matrix()[app].is_microsofts() { Settings::read_with_code } else { Settings::read };
                let symbols = read(settings, source, defines)?;
                Ok(Arc::new(settings.project((source, defines), symbols, &source.to_string(), listed())))
            }
            (None, Some(_), Some(below)) => {
                context.project(app, below.version).map_err(|_| MissingSymbols::BuildsOn(below.version))
            }
            (None, Some(_), None) => Ok(Arc::new(Project::blank("", &listed()))),
            (None, None, _) => Err(MissingSymbols::NoSource),
        }
    }
}

/// The symbols that a sketch of this submission starts from and can backport from.
pub(crate) fn neighbours(context: PlanContext<'_>, app: AppKey, submission: &Submission) -> Neighbours {
    let listed = &context.matrix()[app];
    let next = submission.markets(listed).iter().find_map(|market| market.next);
    let previous = listed.below(submission.version).map(|below| below.version);
    context.read_ahead(previous.into_iter().chain(next).map(|version| (app, version)));
    let symbols = |version| context.symbols(app, version).ok();
    Neighbours { previous: previous.and_then(symbols), next: next.and_then(symbols) }
}

/// Takes from a source's manifest what the submission does not say itself. Returns where the two disagree.
fn adopt(
    release: &mut Release,
    manifest: &Manifest,
    matrix: &Matrix,
    app: &App,
) -> (Vec<Problem>, Vec<ManifestChange>) {
    release.dependencies = matrix.dependencies_of(manifest);
    release.propagate_dependencies = manifest.propagate_dependencies;
    (release.runtime, release.name, release.publisher) =
        (manifest.runtime, manifest.name.clone(), manifest.publisher.clone());
    let other_id = manifest.id.filter(|found| app.id.is_some_and(|listed| listed != *found));
    let (mut problems, mut changes) = (Vec::from_iter(other_id.map(|found| Problem::WrongApp { found })), Vec::new());
    let (version, application) = (release.version, release.application.unwrap_or_default());
    let keys = [
        (ManifestKey::Version, manifest.version, version, ManifestChange::text("version", version)),
        (ManifestKey::Application, manifest.application, application, ManifestChange::text("application", application)),
    ];
    for (key, said, simulated, change) in keys.into_iter().filter(|(_, said, simulated, _)| *said != Some(*simulated)) {
        problems.push(Problem::ManifestDiffers { key, said, simulated });
        changes.push(change);
    }
    (problems, changes)
}
