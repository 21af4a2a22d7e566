//! A new name or publisher for an app, and the releases in which its dependents follow.

use super::error::{StepError, find_app};
use super::planned::{Draft, PlannedRelease};
use super::{AppliedStep, Details};
use crate::model::{App, AppKey, BcRelease, Release};
use crate::plan::releases::PlanContext;
use crate::plan::validation::{FIRST_TO_ALLOW_RENAMES, Problem};
use crate::what_if::{Rename, Submission};

/// The next minor of an app, with the code of its latest release.
fn next_minor(app: &App, lowest_floor: BcRelease) -> Result<Submission, StepError> {
    let latest = app.latest().ok_or_else(|| StepError::NoPublicRelease(app.name.clone()))?;
    let version = app.releases.last().and_then(|highest| highest.version.bump(1));
    Ok(Submission {
        app: app.name.clone(),
        version: version.ok_or_else(|| StepError::NoVersionLeft(app.name.clone()))?,
        application: app.floor(latest).max(lowest_floor).as_version(),
        sketch: Some(Vec::new()),
        ..Submission::default()
    })
}

/// Its code is that of the version below, and no sketch of code to come.
fn unchanged(
    submission: &Submission,
    context: PlanContext<'_>,
    key: AppKey,
    release: Release,
) -> Result<Draft, StepError> {
    let incompatible_from = context.matrix()[key].below(release.version).and_then(|below| below.incompatible_from);
    let mut draft = submission.draft(context, key, Release { incompatible_from, ..release })?;
    draft.problems.retain(|problem| !matches!(problem, Problem::Sketched { .. }));
    Ok(draft)
}

impl Rename {
    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (matrix, mut releases) = (context.matrix(), context.releases.clone());
        let key = find_app(matrix, &self.app)?;
        let (app, mut submission) = (&matrix[key], next_minor(&matrix[key], FIRST_TO_ALLOW_RENAMES)?);
        let (old_name, old_publisher) = app.identity_at(submission.version);
        let new = |wanted: &Option<String>, old: Option<&str>| {
            wanted.as_deref().map(str::trim).filter(|new| !new.is_empty() && Some(*new) != old).map(str::to_owned)
        };
        let (name, publisher) = (new(&self.name, Some(old_name)), new(&self.publisher, old_publisher));
        if name.is_none() && publisher.is_none() {
            return Err(StepError::SameIdentity(app.name.clone()));
        }
        submission.version = self.version.unwrap_or(submission.version);
        submission.application = self.application.map_or(submission.application, BcRelease::as_version);
        let mut draft = unchanged(&submission, context, key, Release { name, publisher, ..submission.release(app) })?;
        let highest =
            app.releases.last().map(|highest| highest.version).filter(|highest| *highest >= submission.version);
        draft.problems.extend(highest.map(Problem::RenameNotHighest));

        let dependents =
            matrix.keys().filter(|other| matrix[*other].latest().is_some_and(|latest| latest.depends_on(key)));
        // Another publisher's AppSource app is not the user's to release.
        let is_own = |other: &AppKey| {
            !matrix[*other].scope.is_global()
                || matrix[*other].publisher.is_none()
                || matrix[*other].publisher == app.publisher
        };
        let (own, foreign): (Vec<AppKey>, Vec<AppKey>) = dependents.partition(is_own);
        draft.problems.extend(foreign.into_iter().map(Problem::OthersMustFollow));
        let renamed = draft.publish(&mut releases, context);
        let mut followers: Vec<PlannedRelease> = Vec::new();
        for dependent in own {
            let follower = next_minor(&matrix[dependent], renamed.floor)?;
            let mut release = follower.release(&matrix[dependent]);
            release.require(key, submission.version);
            let draft = unchanged(&follower, PlanContext { releases: &releases, ..context }, dependent, release)?;
            followers.push(draft.publish(&mut releases, context));
        }
        Ok(AppliedStep::of_releases(releases, Details::Rename(renamed, followers)))
    }
}
