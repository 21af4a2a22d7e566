//! What one step means for one environment.

use super::Tone;
use crate::plan::moves::Fate;
use crate::plan::{Outcome, Stage};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Impact {
    pub tone: Tone,
    /// A reach, a move's outcome, "stranded" or "would-fail".
    pub word: &'static str,
}

impl Impact {
    /// `None` if the step is not about an app that the environment has.
    pub fn of(stage: &Stage, position: usize) -> Option<Self> {
        match &stage.outcome {
            Outcome::Release(outcome) if outcome.stranding(position).is_some() => {
                Some(Self { tone: Tone::Bad, word: "stranded" })
            }
            Outcome::Release(outcome) if outcome.refusal(position).is_some() => {
                Some(Self { tone: Tone::Bad, word: "would-fail" })
            }
            Outcome::Release(outcome) => {
                let reach = outcome.prospect(position)?.access.reach();
                Some(Self { tone: reach.into(), word: reach.word() })
            }
            Outcome::Move(outcome) => Some(Self::of_fate(outcome.effect(position)?.fate.word())),
            Outcome::Failed => None,
        }
    }

    pub(super) fn of_fate(word: &'static str) -> Self {
        let mut tones = Fate::WORDS.into_iter().zip([Tone::Good, Tone::Caution, Tone::Bad, Tone::Faint]);
        Self { tone: tones.find(|(known, _)| *known == word).map_or(Tone::Plain, |(_, tone)| tone), word }
    }

    /// Sorts harm first, and "never" last.
    pub fn urgency(&self) -> (usize, &'static str) {
        (
            [Tone::Bad, Tone::Caution, Tone::Good].iter().position(|tone| *tone == self.tone).unwrap_or(usize::MAX),
            self.word,
        )
    }
}

/// The impact with its reason, as a clause.
pub(super) fn explained(stage: &Stage, position: usize) -> Option<(Impact, String)> {
    let matrix = stage.matrix();
    let reason = match &stage.outcome {
        Outcome::Release(outcome) => {
            let reason = outcome.prospect(position)?.access.describe(
                matrix,
                &matrix.environments[position],
                outcome.validation.app,
            );
            match outcome.stranding(position).and_then(|route| route.blocked.as_ref()) {
                Some(blocked) => format!(
                    "{reason}; after that the update to BC {} fails: {}",
                    blocked.attempt.bc,
                    blocked.describe(matrix)
                ),
                None => outcome
                    .refusal(position)
                    .map_or(reason, |blocked| format!("installing it would fail: {}", blocked.describe(matrix))),
            }
        }
        Outcome::Move(outcome) => {
            outcome.effect(position)?.fate.describe(matrix, &outcome.plan, &stage.after.fleet.routes[position])
        }
        Outcome::Failed => return None,
    };
    Some((Impact::of(stage, position)?, reason))
}
