//! Opening a form, asking its question, and doing what it responds with.

use std::sync::Arc;

use super::app::App;
use super::overlay::{Choice, Decision, Overlay};
use crate::Export;
use crate::present::WayOut;
use crate::report::Tone;
use crate::tui::forms::{Draft, Form, Response};
use crate::tui::jobs::{Answer, Destination, Job, Lane, Preview, Written};

impl App {
    /// For the step at `position`, or at the end for a new one.
    pub(super) fn open_form(&mut self, position: usize, draft: Draft) {
        let is_new = position == self.workbench.history.steps.len();
        self.form = Some(Form::new(draft, position, is_new, self.workbench.planner().up_to(position)));
        self.detail_scroll = 0;
        self.preview();
    }

    /// Asks the form's question again. While the plan itself is being simulated, its end does that.
    pub(super) fn preview(&mut self) {
        let Some(form) = self.form.as_mut().filter(|_| self.workbench.is_current()) else { return };
        let before = self.workbench.planner().up_to(form.position);
        if !form.fits(&before) {
            return self.close_form();
        }
        if let Some(question) = form.question(before, &self.workbench.history.steps) {
            self.jobs.cancel(Lane::WaysOut);
            self.jobs.start(Job::Preview(Box::new(question)));
        }
    }

    pub(super) fn show_answer(&mut self, answer: Answer) {
        let Some(form) = &mut self.form else { return };
        self.detail_scroll = 0;
        if let Preview::Step(planner, _) = &answer.preview {
            self.jobs.start(Job::WaysOut(Arc::clone(planner), form.position));
        }
        if let Some(waiting) = form.receive(answer, self.workbench.planner().has_symbols()) {
            self.perform(waiting);
        }
    }

    pub(super) fn show_ways_out(&mut self, ways_out: Vec<WayOut>) {
        if let Some(waiting) = self.form.as_mut().and_then(|form| form.receive_ways_out(ways_out)) {
            self.perform(waiting);
        }
    }

    pub(super) fn cancel_preview(&mut self) {
        self.jobs.cancel(Lane::Preview);
        self.jobs.cancel(Lane::WaysOut);
    }

    /// Lets the form act, if one is open.
    pub(super) fn with_form(&mut self, act: impl FnOnce(&mut Form) -> Response) {
        let Some(form) = &mut self.form else { return };
        let (response, position, subject) = (act(form), form.position, form.subject());
        if matches!(response, Response::Submit { .. } | Response::TakeWayOut(_)) {
            (self.selection.app, self.selection.version) = subject;
            self.close_form();
        }
        match response {
            Response::Nothing => {}
            Response::Changed => self.preview(),
            Response::Close => self.close_form(),
            Response::Say(tone, text) => self.say(tone, text),
            Response::Choose(picker) => self.overlay = Some(Overlay::Picker(picker.map(Choice::Form))),
            Response::Declare(owner, al) => {
                self.overlay = Some(Overlay::Declaration { owner, al: al.into(), mistake: None })
            }
            Response::Submit { steps, name, selected } => {
                self.views.plan.cursor.index = selected;
                self.change_plan(name, steps);
            }
            Response::Edit(name, fact) => {
                self.close_form();
                self.add_fact(name, fact);
            }
            Response::TakeWayOut(way) => self.follow(position, &way),
            Response::Export(destination) => self.ask_before_overwriting(destination),
        }
    }

    fn close_form(&mut self) {
        (self.form, self.detail_scroll) = (None, 0);
        self.cancel_preview();
    }

    fn ask_before_overwriting(&mut self, destination: Destination) {
        let (is_code, opened) = (matches!(destination.form, Written::Code(_)), &self.workbench.planner().opened);
        match self.workbench.planner().check_target(&destination.path, destination.form == Written::File(Export::Toml))
        {
            Err(error) if !is_code => self.say(Tone::Bad, error.to_string()),
            _ if opened.is_plan_file(&destination.path) && opened.plan_stamp() != self.workbench.plan_stamp => {
                self.say(Tone::Bad, "The plan has changed on disk, so it is not overwritten. Choose another name");
            }
            _ if destination.path.is_file() || (is_code && destination.path.is_dir()) => {
                let what = if is_code { "the releases that were exported to it" } else { "it" };
                let question = format!("{} exists. Overwrite {what}?", destination.path.display());
                let decision = Decision::Overwrite(Destination { overwrites: true, ..destination });
                self.overlay = Some(Overlay::Question(question, decision));
            }
            _ => self.export(destination),
        }
    }

    pub(super) fn export(&mut self, destination: Destination) {
        self.jobs.start(Job::Export(
            Arc::clone(self.workbench.planner()),
            self.workbench.history.steps.clone(),
            destination,
        ));
    }
}
