//! What a form asks of the planner, and what comes back.

use std::fmt::Display;
use std::sync::Arc;

use crate::Backport;
use crate::files::{Fact, FactSubject};
use crate::model::text::capitalized;
use crate::model::{AppKey, Version, VersionRange};
use crate::present::{Backported, Changes, CommitName, Coverage, Prediction, Unblocking};
use crate::what_if::Step;
use crate::workspace::{OpenError, Planner, SketchAids};

const MOST_COMMITS: usize = 300;

/// What a form's fields ask for.
#[expect(clippy::large_enum_variant, reason = "there is one for each key pressed")]
pub(crate) enum Subject {
    Step(Step),
    Bug(VersionRange),
    /// The commits that a fix can be chosen from.
    Commits,
    Fix(Backport),
    /// With the keys that the form has for it.
    Fact(Fact, Vec<&'static str>),
    /// The ways out for customers, and the plan with the one at this position, or with all.
    Unblock(Option<usize>),
    /// With what to do next.
    Unfinished(&'static str),
    Mistake(String),
}

pub(crate) struct Question {
    pub before: Arc<Planner>,
    /// The plan's steps after the one that is being edited.
    pub later: Vec<Step>,
    pub app: AppKey,
    pub subject: Subject,
    /// Whether the form lists the app's tables.
    pub wants_tables: bool,
}

/// With the whole plan as it would be.
pub(crate) enum Preview {
    Step(Arc<Planner>, Box<Prediction>),
    Cover(Arc<Planner>, Coverage),
    Commits(Vec<CommitName>),
    /// `known` is what the matrix has for the form's keys, if it has the entry.
    Fact {
        planner: Arc<Planner>,
        fact: Fact,
        app: Option<AppKey>,
        known: Option<Vec<Option<String>>>,
        changes: Changes,
    },
    Backport(Arc<Planner>, Backported),
    Unblock(Arc<Planner>, Unblocking),
    Unfinished(&'static str),
    Mistake(String),
}

pub(crate) struct Answer {
    pub preview: Preview,
    /// The version of the form's app that it is mainly about.
    pub version: Option<Version>,
    pub aids: SketchAids,
}

impl Preview {
    fn mistake(error: &impl Display) -> Self {
        Self::Mistake(capitalized(&error.to_string()))
    }
}

impl Question {
    pub fn answer(self) -> Answer {
        let Self { before, later, app, subject, wants_tables } = self;
        let mut aids =
            SketchAids { symbols: wants_tables.then(|| before.latest_symbols(app)).flatten(), ..SketchAids::default() };
        let (mut after, mut version) = (Planner::clone(&before), None);
        let preview = match subject {
            Subject::Unfinished(hint) => Ok(Preview::Unfinished(hint)),
            Subject::Mistake(cause) => Ok(Preview::Mistake(cause)),
            Subject::Bug(affects) => after.cover(&before.matrix()[app].name, &affects).map(|coverage| {
                version = coverage.releases.last().map(|fix| fix.version);
                Preview::Cover(Arc::new(after), coverage)
            }),
            Subject::Fact(fact, keys) => {
                Ok(match before.with_edits(&[before.edits(), std::slice::from_ref(&fact)].concat()) {
                    Ok(after) => {
                        let known =
                            before.opened.file.as_ref().and_then(|file| fact.subject.values_in(&file.text, &keys));
                        let app = match &fact.subject {
                            FactSubject::App(app) | FactSubject::Release { app, .. } | FactSubject::Bug { app, .. } => {
                                after.matrix().find(app)
                            }
                            FactSubject::Environment { .. } => None,
                        };
                        Preview::Fact {
                            changes: after.changes_since(&before),
                            planner: Arc::new(after),
                            fact,
                            app,
                            known,
                        }
                    }
                    Err(OpenError::Mistake(mistake)) => Preview::mistake(&mistake.in_short()),
                    Err(error) => Preview::mistake(&error),
                })
            }
            Subject::Commits => before.recent_commits(MOST_COMMITS).map(Preview::Commits),
            Subject::Fix(fix) => after.backport(&fix).map(|backported| Preview::Backport(Arc::new(after), backported)),
            Subject::Unblock(chosen) => {
                let found = before.unblocking();
                let taken = match chosen.and_then(|position| found.ways_out.get(position)) {
                    Some(way) => after.unblock(way),
                    None => {
                        after.unblock_all();
                        Ok(())
                    }
                };
                taken.map(|()| Preview::Unblock(Arc::new(after), found))
            }
            Subject::Step(step) => {
                let (position, after) = (before.steps().len(), before.then(step.clone()));
                if let Step::Release(submission) = &step {
                    aids = before.sketch_aids(after.as_ref().ok(), app, submission);
                }
                Ok(after.map_or_else(
                    |error| Preview::mistake(&error),
                    |after| {
                        let whole = after.with_steps(&after.steps().cloned().chain(later).collect::<Vec<Step>>());
                        version = whole
                            .subject_of(position)
                            .filter(|(subject, _)| *subject == app)
                            .map(|(_, version)| version);
                        let prediction = Box::new(whole.prediction_without_ways_out(position));
                        Preview::Step(Arc::new(whole), prediction)
                    },
                ))
            }
        };
        Answer { preview: preview.unwrap_or_else(|error| Preview::mistake(&error)), version, aids }
    }
}

impl Answer {
    pub fn prediction(&self) -> Option<&Prediction> {
        if let Preview::Step(_, prediction) = &self.preview { Some(prediction) } else { None }
    }

    /// The plan as it would be.
    pub fn planner(&self) -> Option<&Arc<Planner>> {
        match &self.preview {
            Preview::Step(plan, _)
            | Preview::Cover(plan, _)
            | Preview::Backport(plan, _)
            | Preview::Fact { planner: plan, .. }
            | Preview::Unblock(plan, _) => Some(plan),
            Preview::Commits(_) | Preview::Unfinished(_) | Preview::Mistake(_) => None,
        }
    }
}
