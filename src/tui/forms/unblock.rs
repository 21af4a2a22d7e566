//! The form that offers the ways out for customers who are blocked or at risk.

use super::{Control, Field, field};
use crate::model::AppKey;
use crate::tui::jobs::Subject;

pub(crate) struct UnblockDraft {
    /// The app whose graph stands beside it.
    pub(super) app: usize,
    /// One past the last way out takes them all.
    choice: usize,
    ways_out: usize,
}

impl UnblockDraft {
    pub fn new(app: AppKey) -> Self {
        Self { app: app.0, choice: 0, ways_out: 1 }
    }

    pub(super) fn offer(&mut self, ways_out: usize) {
        (self.ways_out, self.choice) = (ways_out, self.choice.min(ways_out));
    }

    pub(super) fn chosen(&self) -> Option<usize> {
        Some(self.choice).filter(|choice| *choice < self.ways_out)
    }

    pub(super) fn fields(&mut self) -> Vec<Field<'_>> {
        let choices = (1..=self.ways_out).map(|number| format!("way out {number}")).chain(["all".to_owned()]).collect();
        vec![field("Take", Control::Choice(&mut self.choice, choices)), field("", Control::Submit("Put in the plan"))]
    }

    pub(super) fn subject(&self) -> Subject {
        Subject::Unblock(self.chosen())
    }
}
