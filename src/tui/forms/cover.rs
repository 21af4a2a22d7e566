//! The form that asks what must be shipped to cover a bug.

use tui_input::Input;

use super::{Control, Field, app_names, field, parse};
use crate::model::Matrix;
use crate::tui::jobs::Subject;
use crate::tui::views::Selection;

pub(crate) struct CoverDraft {
    pub(super) app: usize,
    affects: Input,
}

impl CoverDraft {
    /// The selected version's line, and everything above it.
    pub fn new(selection: Selection) -> Self {
        let range = selection.version.map(|version| format!(">={}", version.release()));
        Self { app: selection.app.0, affects: range.unwrap_or_default().into() }
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        vec![
            field("App", Control::Choice(&mut self.app, app_names(matrix))),
            field("Affects", Control::Text(&mut self.affects, "such as >=3.0, <4.2".to_owned())),
            field("", Control::Submit("Put in the plan")),
        ]
    }

    pub(super) fn subject(&self) -> Subject {
        let unfinished = Subject::Unfinished("Type the versions that have the bug.");
        parse("Affects", &self.affects, str::parse)
            .map_or_else(Subject::Mistake, |range| range.map_or(unfinished, Subject::Bug))
    }
}
