//! A release that a step adds, from its making to its validation.

use std::sync::Arc;

use crate::model::{AppKey, BcRelease, Release, Version};
use crate::plan::releases::{Content, PlanContext, ReleaseSet};
use crate::plan::validation::{self, Problem, ReleaseDiagnostic, Validation};
use crate::project::{ManifestChange, Project};

#[derive(Debug, Clone)]
pub(crate) struct PlannedRelease {
    pub validation: Validation,
    pub floor: BcRelease,
    pub manifest: Vec<ManifestChange>,
    /// `None` where nothing is known of its code.
    pub project: Option<Arc<Project>>,
}

impl PlannedRelease {
    pub fn key(&self) -> (AppKey, Version) {
        (self.validation.app, self.validation.version)
    }
}

/// A release that waits for the rest of its submission.
pub(super) struct Draft {
    pub app: AppKey,
    pub release: Release,
    pub content: Content,
    pub manifest: Vec<ManifestChange>,
    /// What only the making of it can show.
    pub problems: Vec<Problem>,
}

impl Draft {
    pub fn submit(&self, releases: &mut ReleaseSet) {
        validation::submit(releases, self.app, self.release.clone(), self.content.clone());
    }

    /// Once it and all that goes with it are submitted.
    pub fn validated(self, context: PlanContext<'_>) -> PlannedRelease {
        let Self { app, release, content, manifest, problems } = self;
        let (mut validation, version) = (validation::validate(context, app, &release), release.version);
        validation.diagnostics.extend(problems.into_iter().map(|problem| ReleaseDiagnostic { app, version, problem }));
        PlannedRelease { validation, floor: context.matrix()[app].floor(&release), manifest, project: content.project }
    }

    /// For a release that is a submission by itself.
    pub fn publish(self, releases: &mut ReleaseSet, context: PlanContext<'_>) -> PlannedRelease {
        self.submit(releases);
        self.validated(PlanContext { releases, ..context })
    }
}
