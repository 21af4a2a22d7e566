//! Changing facts and dates, and saving them.

use std::sync::Arc;

use jiff::ToSpan;

use super::app::App;
use crate::DEFAULT_FILE;
use crate::files::{Fact, Origin};
use crate::report::Tone;
use crate::tui::forms::{Draft, FactDraft};
use crate::tui::input::keys::View;
use crate::tui::jobs::Job;
use crate::tui::views::{Scene, Selection};

impl App {
    pub(super) fn edit_matrix(&mut self) {
        let (planner, end) = (Arc::clone(self.workbench.planner()), self.workbench.history.steps.len());
        match (&planner.opened.file, &planner.opened.origin) {
            (Some(_), _) => {
                let in_list = self
                    .scene()
                    .filter(|_| self.views.shown == View::Customers)
                    .and_then(|scene| self.views.customers.selected(&scene));
                let selection = Selection { customer: in_list.or(self.selection.customer), ..self.selection };
                self.open_form(end, Draft::Fact(Box::new(FactDraft::new(planner.matrix(), selection))));
            }
            (None, Origin::Demo(_)) => {
                self.say(Tone::Caution, "The demo cannot be edited. N starts a matrix of your own")
            }
            (None, _) => self.say(Tone::Caution, "Only a matrix file can be edited. `bcplan import` writes one"),
        }
    }

    /// Leaves the demo for an empty matrix, which becomes a file when it is saved.
    pub(super) fn start_matrix(&mut self) {
        if !self.request.paths.is_empty() || std::path::Path::new(DEFAULT_FILE).exists() {
            return self.say(
                Tone::Caution,
                "That is for the demo, in a folder without a matrix. A edits the matrix that is open",
            );
        }
        self.jobs.start(Job::Start(self.request.clone()));
    }

    pub(super) fn add_fact(&mut self, name: String, fact: Fact) {
        self.say(Tone::Planned, format!("{}. Ctrl+S saves the matrix", crate::model::text::capitalized(&name)));
        self.workbench.history.edit(name, fact);
        self.catch_up();
    }

    pub(super) fn save_matrix(&mut self) {
        let planner = Arc::clone(self.workbench.planner());
        let Some(file) = planner.opened.file.as_ref().filter(|_| !self.workbench.history.is_saved()) else {
            return self.say(Tone::Plain, "The matrix has no edits to save. e exports the plan");
        };
        if !self.workbench.is_current() {
            return self.say(Tone::Caution, "The last edit is still being worked out");
        }
        match file.save(self.workbench.written.as_deref(), &planner.opened) {
            Ok(()) => {
                (self.workbench.written, self.workbench.history.saved) =
                    (Some(Arc::clone(&file.text)), file.edits.clone());
                self.say(Tone::Good, format!("Saved {}", file.path.display()));
            }
            Err(error) => self.say(Tone::Bad, error.to_string()),
        }
    }

    /// Moves the step that is selected in the Timeline. No step is moved into the past.
    pub(super) fn shift_step(&mut self, scene: &Scene, days: i64) {
        let (today, mut steps) = (scene.planner.today(), self.workbench.history.steps.clone());
        let Some((position, step)) =
            self.views.timeline.step(scene).and_then(|position| Some((position, steps.get_mut(position)?)))
        else {
            return;
        };
        if !scene.overview.steps[position].progress.is_open() {
            return self.say(Tone::Caution, "That step has happened");
        }
        let day = step.when().on.unwrap_or(today).saturating_add(days.days()).max(today);
        *step = step.clone().on(Some(day));
        self.change_plan(format!("dated {day}: {}", steps[position]), steps);
    }
}
