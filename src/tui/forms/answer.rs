//! What a form asks of the planner, and what comes back.

use std::sync::Arc;

use crate::model::{AppKey, Version, VersionRange};
use crate::plan::cover::{Cover, cover};
use crate::plan::sketch::Symbol;
use crate::plan::{Outcome, Scenario, Stage, Step, neighbours};
use crate::symbols::Symbols;

pub(super) enum Subject {
    Step(Step),
    Bug(VersionRange),
    /// With what to do next.
    Unfinished(&'static str),
    Mistake(String),
}

pub(in crate::tui) struct Question {
    pub(super) before: Scenario,
    /// The plan's steps after the one that is being edited.
    pub(super) later: Vec<Step>,
    pub(super) app: AppKey,
    pub(super) subject: Subject,
    /// Whether the form lists the app's tables.
    pub(super) wants_tables: bool,
}

pub(super) enum Reading {
    /// The step, and the whole plan with it.
    Step(Arc<Stage>, Scenario),
    Cover(Box<Cover>),
    Unfinished(&'static str),
    Mistake(String),
}

pub(in crate::tui) struct Answer {
    pub(super) reading: Reading,
    /// What the form's lists are made of: the sketch so far, or a move's source.
    pub(super) symbols: Option<Arc<Symbols>>,
    /// What the next version has and the sketch lacks.
    pub(super) backportable: Vec<Symbol>,
    /// The next and the latest version, whose ids a sketch must leave free.
    pub(super) higher: Vec<Arc<Symbols>>,
}

impl Question {
    pub fn answer(self) -> Answer {
        let Self { before, later, app, subject, wants_tables } = self;
        let latest = before.matrix()[app].latest().filter(|_| wants_tables);
        let mut symbols = latest.and_then(|latest| before.view().symbols(app, latest.version).ok());
        let (mut backportable, mut higher): (Vec<Symbol>, Vec<Arc<Symbols>>) = Default::default();
        let reading = match subject {
            Subject::Unfinished(hint) => Reading::Unfinished(hint),
            Subject::Mistake(cause) => Reading::Mistake(cause),
            Subject::Bug(affects) => Reading::Cover(Box::new(cover(&before, app, &affects))),
            Subject::Step(step) => {
                let after = before.then(step.clone());
                if let Step::Release(submission) = &step {
                    let mut around = neighbours(before.view(), app, submission);
                    let own =
                        after.as_ref().ok().and_then(|(after, _)| after.view().symbols(app, submission.version).ok());
                    around.previous = own.or(around.previous);
                    let latest = before.matrix()[app].latest().filter(|_| around.next.is_some());
                    higher.extend(
                        latest
                            .and_then(|latest| before.view().symbols(app, latest.version).ok())
                            .into_iter()
                            .chain(around.next.clone()),
                    );
                    (backportable, symbols) = (around.backportable(), around.previous);
                }
                match after {
                    Ok((after, stage)) => {
                        let steps: Vec<Step> = after.steps().cloned().chain(later).collect();
                        Reading::Step(stage, after.replay(&steps))
                    }
                    Err(error) => Reading::Mistake(crate::model::text::capitalized(&error.to_string())),
                }
            }
        };
        Answer { reading, symbols, backportable, higher }
    }
}

impl Answer {
    pub(super) fn stage(&self) -> Option<&Stage> {
        if let Reading::Step(stage, _) = &self.reading { Some(stage) } else { None }
    }

    /// The plan as it would be.
    pub(super) fn scenario(&self) -> Option<&Scenario> {
        match &self.reading {
            Reading::Step(_, scenario) => Some(scenario),
            Reading::Cover(cover) => Some(&cover.scenario),
            Reading::Unfinished(_) | Reading::Mistake(_) => None,
        }
    }

    /// The version of its app that it is mainly about.
    pub(super) fn version(&self) -> Option<Version> {
        match &self.reading {
            Reading::Step(stage, _) => match &stage.outcome {
                Outcome::Release(outcome) => Some(outcome.validation.version),
                Outcome::Move(outcome) => {
                    outcome.plan.release(crate::plan::moves::Change::GiveUp).map(|release| release.version)
                }
                Outcome::Failed => None,
            },
            Reading::Cover(cover) => cover.fixes.last().map(|fix| fix.submission.version),
            Reading::Unfinished(_) | Reading::Mistake(_) => None,
        }
    }
}
