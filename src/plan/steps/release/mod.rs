//! A new version of an app, hotfix or not, from real code or a sketch.

mod outcome;

use std::sync::Arc;

use super::app_json::{self, ManifestChange};
use super::error::{StepError, find_app};
use super::sketch::{Edit, Neighbours};
use super::{AppliedStep, Details};
use crate::model::{
    App, AppKey, BcRelease, Country, Manifest, Matrix, Planned, Release, Source, Version, VersionRange,
};
use crate::plan::releases::{KnownSymbols, MissingSymbols, PlanContext};
use crate::plan::validation::{self, ManifestKey, Market, Problem, ReleaseDiagnostic, Validation};
use crate::symbols::Symbols;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Submission {
    pub app: String,
    pub version: Version,
    pub application: Version,
    /// `None` inherits those of the version below. Empty means everywhere.
    pub countries: Option<Vec<Country>>,
    pub source: Option<Source>,
    /// Changes on top of the source or, without one, of the version below.
    pub sketch: Option<Vec<Edit>>,
    /// The affected versions of the bug that it mends.
    pub fixes: Option<VersionRange>,
    /// Whether installing it deletes the data that it has no place for.
    pub force_sync: bool,
}

/// A release that a step has added.
#[derive(Debug, Clone)]
pub(crate) struct PlannedRelease {
    pub validation: Validation,
    pub floor: BcRelease,
    pub manifest: Vec<ManifestChange>,
}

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
            planned: Some(Planned { fixes: self.fixes.clone(), force_sync: self.force_sync, ..Planned::default() }),
            ..Release::default()
        }
    }

    /// The markets that its release would have.
    pub fn markets(&self, app: &App) -> Vec<Market> {
        validation::markets(app, &self.release(app), &validation::named_countries(app.public()))
    }

    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (matrix, version) = (context.matrix(), self.version);
        let key = find_app(matrix, &self.app)?;
        let app = &matrix[key];
        if self.force_sync && app.scope.is_global() {
            return Err(StepError::CannotForceSync(app.name.clone()));
        }
        let (mut release, symbols) = (self.release(app), self.symbols(context, key)?);
        let (problems, manifest) = match (&symbols, &self.source, app.below(version)) {
            (Ok(symbols), Some(_), _) => adopt(&mut release, &symbols.manifest, matrix, app),
            (_, _, below) => {
                let sketched = below.zip(self.sketch.as_ref()).filter(|_| symbols.is_ok());
                let note = sketched.map(|(below, edits)| Problem::Sketched { base: below.version, edits: edits.len() });
                (note.into_iter().collect(), app_json::changes(app, &release, None, BcRelease::default()))
            }
        };
        let (mut releases, floor) = (context.releases.clone(), app.floor(&release));
        validation::submit(&mut releases, key, release.clone(), symbols);
        let validation = validation::validate(PlanContext { releases: &releases, ..context }, key, &release);
        let own = problems.into_iter().map(|problem| ReleaseDiagnostic { app: key, version, problem });
        let diagnostics = own.chain(validation.diagnostics.iter().cloned()).collect();
        let details = Details::Release(PlannedRelease { validation, floor, manifest });
        Ok(AppliedStep { releases, subject: (key, version), diagnostics, details })
    }

    fn symbols(&self, context: PlanContext<'_>, app: AppKey) -> Result<KnownSymbols, StepError> {
        let mut symbols = match (&self.source, &self.sketch, context.matrix()[app].below(self.version)) {
            (Some(source), ..) => context.settings.read(source, &[]),
            (None, Some(_), Some(below)) => {
                context.symbols_as_read(app, below.version).map_err(|_| MissingSymbols::BuildsOn(below.version))
            }
            (None, Some(_), None) => Ok(Arc::new(Symbols { has_bodies: true, ..Symbols::default() })),
            (None, None, _) => Err(MissingSymbols::NoSource),
        };
        if let (Ok(symbols), Some(edits @ [_, ..])) = (&mut symbols, self.sketch.as_deref()) {
            let neighbours = neighbours(context, app, self);
            Arc::make_mut(symbols).is_sketch = true;
            edits.iter().try_for_each(|edit| edit.apply(Arc::make_mut(symbols), &neighbours))?;
        }
        Ok(symbols)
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
        (ManifestKey::Version, manifest.version, version, ManifestChange::Version(version)),
        (ManifestKey::Application, manifest.application, application, ManifestChange::Application(application)),
    ];
    for (key, said, simulated, change) in keys.into_iter().filter(|(_, said, simulated, _)| *said != Some(*simulated)) {
        problems.push(Problem::ManifestDiffers { key, said, simulated });
        changes.push(change);
    }
    (problems, changes)
}

/// The next third part, or else the next fourth, that no release has and that stays below a limit.
pub(crate) fn free_version(app: &App, above: Version, below: Option<Version>) -> Option<Version> {
    [2, 3].into_iter().find_map(|part| {
        let mut candidates = std::iter::successors(above.bump(part), |version| version.bump(part));
        candidates
            .find(|version| app.release(*version).is_none())
            .filter(|version| below.is_none_or(|below| *version < below))
    })
}
