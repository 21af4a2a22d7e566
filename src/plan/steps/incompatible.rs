//! A release that is marked as no longer working from some BC release on.

use super::error::{StepError, find_app, find_release};
use super::{AppliedStep, Details};
use crate::model::Release;
use crate::plan::releases::PlanContext;
use crate::what_if::Incompatible;

impl Incompatible {
    pub(super) fn apply(&self, context: PlanContext<'_>) -> Result<AppliedStep, StepError> {
        let (key, mut releases) = (find_app(context.matrix(), &self.app)?, context.releases.clone());
        let (app, release) = (&context.matrix()[key], find_release(&context.matrix()[key], self.version)?);
        if self.from <= app.floor(release) {
            return Err(StepError::IncompatibleFromFloor(app.floor(release)));
        }
        releases.matrix.app_mut(key).put(Release { incompatible_from: Some(self.from), ..release.clone() });
        Ok(AppliedStep {
            releases,
            subject: Some((key, self.version)),
            diagnostics: Vec::new(),
            details: Details::Incompatible,
        })
    }
}
