//! The form that takes a fix in git to every line.

use tui_input::Input;

use super::{Control, Field, Pick, field, parse};
use crate::disk::git::short;
use crate::model::text::count;
use crate::model::{AppKey, VersionRange};
use crate::tui::jobs::Subject;
use crate::tui::widgets::picker::{Picker, PickerRow};
use crate::{Backport, CommitName};

pub(crate) struct BackportDraft {
    /// The app whose graph stands beside it.
    pub(super) app: usize,
    /// The newest first.
    pub(super) recent: Vec<CommitName>,
    pub(super) chosen: Vec<CommitName>,
    affects: Input,
}

impl BackportDraft {
    pub fn new(app: AppKey) -> Self {
        Self { app: app.0, recent: Vec::new(), chosen: Vec::new(), affects: Input::default() }
    }

    pub(super) fn fields(&mut self) -> Vec<Field<'_>> {
        let chosen = match &self.chosen[..] {
            [] => "choose …".to_owned(),
            [only] => only.subject.clone(),
            several => count(several.len(), "commit"),
        };
        vec![
            field("Fix", Control::List(chosen)),
            field("Affects", Control::Text(&mut self.affects, "the code tells".to_owned())),
            field("", Control::Submit("Put in the plan")),
        ]
    }

    pub(super) fn picker(&self) -> Picker<Pick> {
        let row = |commit: &CommitName| PickerRow {
            is_ticked: self.chosen.contains(commit),
            ..PickerRow::new(&commit.subject, short(&commit.commit), Pick::Commit(commit.clone()))
        };
        let mut picker = Picker::new("Which commits are the fix?", self.recent.iter().map(row));
        picker.is_ticking = true;
        picker
    }

    pub(super) fn subject(&self) -> Subject {
        if self.chosen.is_empty() {
            return Subject::Commits;
        }
        let backport = Backport::new(self.chosen.iter().map(|commit| &commit.commit));
        parse("Affects", &self.affects, VersionRange::parse_affected)
            .map_or_else(Subject::Mistake, |range| Subject::Fix(backport.with_affected(range)))
    }
}
