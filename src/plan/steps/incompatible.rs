//! Releases that are marked as no longer working from some BC release on.

use super::error::{StepError, find_app, find_release};
use super::{AppliedStep, Details, Traces};
use crate::model::{App, Release};
use crate::plan::releases::PlanContext;
use crate::what_if::{Incompatible, Versions};

impl Incompatible {
    /// A range leaves out the releases that start only there.
    pub(super) fn marked<'a>(&self, app: &'a App) -> impl Iterator<Item = &'a Release> {
        app.releases.iter().filter(|release| match &self.versions {
            Versions::One(version) => release.version == *version,
            Versions::Range(range) => range.contains(release.version) && app.floor(release) < self.from,
        })
    }

    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (key, mut releases) = (find_app(context.matrix(), &self.app)?, context.releases.clone());
        let app = &context.matrix()[key];
        let highest = match &self.versions {
            Versions::One(version) => find_release(app, *version)?,
            Versions::Range(range) => self.marked(app).last().ok_or_else(|| StepError::NoReleaseIn(range.clone()))?,
        };
        if self.from <= app.floor(highest) {
            return Err(StepError::IncompatibleFromFloor(app.floor(highest)));
        }
        for release in self.marked(app) {
            // One version can be corrected to a later release, but a range would hide what is known of some.
            let known = release
                .incompatible_from
                .filter(|known| *known < self.from && matches!(self.versions, Versions::Range(_)));
            releases
                .matrix
                .app_mut(key)
                .put(Release { incompatible_from: known.or(Some(self.from)), ..release.clone() });
        }
        let subject = Some((key, highest.version));
        Ok(AppliedStep {
            releases,
            subject,
            diagnostics: Vec::new(),
            details: Details::Fact,
            traces: Traces::default(),
        })
    }
}
