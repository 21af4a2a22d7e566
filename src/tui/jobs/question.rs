//! What a form asks of the planner, and what comes back.

use std::sync::Arc;

use crate::model::text::capitalized;
use crate::model::{AppKey, Version, VersionRange};
use crate::plan::results::Plan;
use crate::plan::search::{BreakingChangeFix, cover, rescue_all};
use crate::plan::steps::sketch::{EditAction, Symbol};
use crate::plan::steps::{Step, Submission, neighbours};
use crate::present::{self, Coverage, Prediction, Unblocking};
use crate::symbols::Symbols;

/// What a form's fields come to.
#[expect(clippy::large_enum_variant, reason = "one is made for each key, and most are steps")]
pub(crate) enum Subject {
    Step(Step),
    Bug(VersionRange),
    /// The ways out for customers, and the plan with the one at this position, or with all.
    Unblock(Option<usize>),
    /// With what to do next.
    Unfinished(&'static str),
    Mistake(String),
}

pub(crate) struct Question {
    pub before: Arc<Plan>,
    /// The plan's steps after the one that is being edited.
    pub later: Vec<Step>,
    pub app: AppKey,
    pub subject: Subject,
    /// Whether the form lists the app's tables.
    pub wants_tables: bool,
}

/// With the whole plan as it would be.
pub(crate) enum Preview {
    Step(Arc<Plan>, Box<Prediction>),
    Cover(Arc<Plan>, Coverage),
    Unblock(Arc<Plan>, Unblocking),
    Unfinished(&'static str),
    Mistake(String),
}

pub(crate) struct Answer {
    pub preview: Preview,
    /// The version of the form's app that it is mainly about.
    pub version: Option<Version>,
    pub lists: Lists,
}

/// What a form's lists are made of.
#[derive(Default)]
pub(crate) struct Lists {
    /// The sketch so far, or a move's source.
    pub symbols: Option<Arc<Symbols>>,
    /// What the next version has and the sketch lacks.
    pub backportable: Vec<Symbol>,
    /// What the sketch has and the next version has dropped.
    pub to_mark_obsolete: Vec<Symbol>,
    /// The next and the latest version, whose ids a sketch must leave free.
    pub higher: Vec<Arc<Symbols>>,
}

fn latest_symbols(plan: &Plan, app: AppKey) -> Option<Arc<Symbols>> {
    plan.context().symbols(app, plan.matrix()[app].latest()?.version).ok()
}

impl Question {
    pub fn answer(self) -> Answer {
        let Self { before, later, app, subject, wants_tables } = self;
        let mut lists =
            Lists { symbols: wants_tables.then(|| latest_symbols(&before, app)).flatten(), ..Lists::default() };
        let (preview, version) = match subject {
            Subject::Unfinished(hint) => (Preview::Unfinished(hint), None),
            Subject::Mistake(cause) => (Preview::Mistake(cause), None),
            Subject::Bug(affects) => {
                let cover = cover(&before, app, &affects);
                let coverage = present::coverage(&cover);
                let version = coverage.releases.last().map(|fix| fix.version);
                (Preview::Cover(Arc::new(cover.plan), coverage), version)
            }
            Subject::Unblock(chosen) => {
                let found = present::unblocking(&before);
                let plan = match chosen.and_then(|position| found.ways_out.get(position)) {
                    Some(way) => before.with_steps(&[&way.follows[..], &way.steps].concat()),
                    None => rescue_all(&before),
                };
                (Preview::Unblock(Arc::new(plan), found), None)
            }
            Subject::Step(step) => {
                let (position, after) = (before.steps().len(), before.then(step.clone()));
                if let Step::Release(submission) = &step {
                    lists = Lists::of_sketch(&before, after.as_ref().ok(), app, submission);
                }
                match after {
                    Ok(after) => {
                        let plan = after.with_steps(&after.requests().cloned().chain(later).collect::<Vec<Step>>());
                        let version = plan.steps()[position].applied.as_ref().ok().and_then(|applied| applied.subject);
                        let version = version.filter(|(own, _)| *own == app).map(|(_, version)| version);
                        let prediction = Box::new(present::without_ways_out(&plan, position));
                        (Preview::Step(Arc::new(plan), prediction), version)
                    }
                    Err(error) => (Preview::Mistake(capitalized(&error.to_string())), None),
                }
            }
        };
        Answer { preview, version, lists }
    }
}

impl Lists {
    /// `after` is the plan with the submission as its last step, if that applies.
    fn of_sketch(before: &Plan, after: Option<&Plan>, app: AppKey, submission: &Submission) -> Self {
        let mut around = neighbours(before.context(), app, submission);
        around.previous =
            after.and_then(|after| after.context().symbols(app, submission.version).ok()).or(around.previous);
        let latest = around.next.as_ref().and_then(|_| latest_symbols(before, app));
        let fixes = after.into_iter().flat_map(|after| {
            let diagnostics = after
                .steps()
                .last()
                .into_iter()
                .flat_map(|step| &step.applied)
                .flat_map(|applied| &applied.diagnostics);
            diagnostics.filter_map(|diagnostic| BreakingChangeFix::of(after.context(), diagnostic)?.edit)
        });
        let mut to_mark_obsolete: Vec<Symbol> =
            fixes.filter(|edit| edit.action == EditAction::Obsolete).map(|edit| edit.symbol).collect();
        to_mark_obsolete.dedup();
        Self {
            backportable: around.backportable(),
            to_mark_obsolete,
            higher: latest.into_iter().chain(around.next).collect(),
            symbols: around.previous,
        }
    }
}

impl Answer {
    pub fn prediction(&self) -> Option<&Prediction> {
        if let Preview::Step(_, prediction) = &self.preview { Some(prediction) } else { None }
    }

    /// The plan as it would be.
    pub fn plan(&self) -> Option<&Arc<Plan>> {
        match &self.preview {
            Preview::Step(plan, _) | Preview::Cover(plan, _) | Preview::Unblock(plan, _) => Some(plan),
            Preview::Unfinished(_) | Preview::Mistake(_) => None,
        }
    }
}
