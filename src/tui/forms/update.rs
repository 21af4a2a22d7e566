//! What each action does in a form.

use std::sync::Arc;

use super::answer::Reading;
use super::{Answer, Control, Draft, Form, Question, sketch};
use crate::disk::Overwrite;
use crate::model::text::count;
use crate::plan::Step;
use crate::report::Tone;
use crate::tui::app::App;
use crate::tui::cursor::cycle;
use crate::tui::graph::GraphView;
use crate::tui::jobs::{Destination, Job, Lane};
use crate::tui::keys::{Action, Motion};
use crate::tui::overlay::{Decision, Overlay};
use crate::tui::picker::{Entry, Pick, Picker};

impl App {
    /// For the step at `position`, or at the end for a new one.
    pub(in crate::tui) fn open_form(&mut self, position: usize, draft: Draft) {
        let (before, graph) = (self.workbench.scenario.up_to(position), GraphView::default());
        // The first field is filled in from the selection.
        let focus = usize::from(!matches!(draft, Draft::Export(_)));
        self.form =
            Some(Form { draft, position, before, focus, is_text_selected: true, answer: None, waiting: None, graph });
        self.detail_scroll = 0;
        self.preview();
    }

    /// Asks the form's question again. While the plan itself is being simulated, its end does that.
    pub(in crate::tui) fn preview(&mut self) {
        let (Some(form), steps) = (&mut self.form, &self.workbench.history.steps) else { return };
        if !self.workbench.scenario.steps().eq(steps) {
            return;
        }
        let before = self.workbench.scenario.up_to(form.position);
        if before.matrix().apps.len() < form.before.matrix().apps.len() {
            // It was opened on the plan as it was before an undo, and may name an app that has gone.
            return self.close_form();
        }
        form.before = before.clone();
        if let Some(subject) = form.draft.subject(before.matrix()) {
            let later = steps.iter().skip(form.position + 1).cloned().collect();
            let wants_tables = matches!(form.draft, Draft::Move(_));
            self.jobs.start(Job::Preview(Box::new(Question {
                before,
                later,
                app: form.draft.app(),
                subject,
                wants_tables,
            })));
        }
    }

    pub(in crate::tui) fn show_answer(&mut self, answer: Answer) {
        let Some(form) = &mut self.form else { return };
        if let Draft::Move(draft) = &mut form.draft {
            draft.is_typed = answer.symbols.is_none() && self.workbench.has_symbols;
        }
        // The old one holds a route for every environment, and the frame need not wait while those are freed.
        let old = form.answer.replace(answer);
        rayon::spawn(move || drop(old));
        self.detail_scroll = 0;
        if let Some(action) = form.waiting.take() {
            self.perform(action);
        }
    }

    fn close_form(&mut self) {
        (self.form, self.detail_scroll) = (None, 0);
        self.jobs.cancel(Lane::Preview);
    }

    pub(in crate::tui) fn perform_in_form(&mut self, action: Action) {
        let is_stale = self.jobs.is_awaited();
        let Some(form) = &mut self.form else { return };
        let (focus, length, is_export) = (form.focus, form.fields().len(), form.is_export());
        match (action, form.focused()) {
            (Action::Back, _) => return self.close_form(),
            (Action::Go(motion), _) => return form.focus_on(cycle(focus, length, motion == Motion::Down)),
            (Action::Left | Action::Right, Some(Control::Choice(chosen, choices))) => {
                *chosen = cycle(*chosen, choices.len(), action == Action::Right)
            }
            (Action::Left | Action::Right | Action::Toggle, Some(Control::Flag(is_on))) => *is_on = !*is_on,
            (Action::Toggle, Some(Control::Choice(chosen, choices))) => {
                let mut picker = Picker::new(
                    "Choose",
                    choices.iter().enumerate().map(|(position, name)| Entry::new(name, "", Pick::Choice(position))),
                );
                picker.cursor.index = *chosen;
                return self.overlay = Some(Overlay::Picker(picker));
            }
            (Action::Drop, Some(Control::Edit(position, _))) => {
                if let Draft::Hotfix(draft) = &mut form.draft {
                    draft.edits.remove(position);
                }
            }
            // These act on the answer, and an old one is not what the user means.
            (Action::Enter | Action::Toggle | Action::WayOut(_), _) if is_stale && !is_export => {
                return form.waiting = Some(action);
            }
            (Action::Enter | Action::Toggle, Some(Control::List(_))) => return self.open_list(),
            (Action::Enter, _) | (Action::Toggle, Some(Control::Submit(_))) => return self.submit(),
            (Action::WayOut(number), _) => return self.take_way_out_of_form(number),
            _ => return,
        }
        self.preview();
    }

    fn open_list(&mut self) {
        let Some(Form { draft, answer: Some(answer), .. }) = &self.form else { return };
        let picker = match (draft, &answer.symbols) {
            (Draft::Move(draft), Some(symbols)) => draft.picker(symbols),
            (_, Some(_)) => sketch::verbs(answer),
            (_, None) if answer.stage().is_none() => {
                return self.say(Tone::Caution, "Fill in the version and its application first");
            }
            (_, None) => {
                return self
                    .say(Tone::Caution, "A sketch needs symbols: give the version below a source in the matrix");
            }
        };
        self.overlay = Some(Overlay::Picker(picker));
    }

    pub(in crate::tui) fn accept_in_form(&mut self, picks: Vec<Pick>) {
        let Some(form) = &mut self.form else { return };
        match (picks.first().cloned(), &mut form.draft) {
            (Some(Pick::Verb(verb)), _) => {
                let Some(answer @ Answer { symbols: Some(symbols), .. }) = &form.answer else { return };
                return self.overlay = Some(Overlay::Picker(sketch::targets(verb, symbols, answer)));
            }
            (Some(Pick::Template(owner, al)), _) => {
                return self.overlay = Some(Overlay::Declaration { owner, al: al.into(), mistake: None });
            }
            (Some(Pick::Edit(edit)), Draft::Hotfix(draft)) => {
                draft.edits.push(edit);
                form.focus_on(usize::MAX);
            }
            (Some(Pick::Choice(position)), _) => {
                if let Some(Control::Choice(chosen, _)) = form.focused() {
                    *chosen = position;
                }
            }
            (_, Draft::Move(draft)) => {
                draft.choose(
                    picks.into_iter().filter_map(|pick| if let Pick::Cargo(item) = pick { Some(item) } else { None }),
                );
                form.focus_on(form.focus + 1);
            }
            _ => return,
        }
        self.preview();
    }

    fn submit(&mut self) {
        let Some(form) = &self.form else { return };
        if let Draft::Export(draft) = &form.draft {
            return self.ask_before_overwriting(draft.destination());
        }
        let Some(answer) = &form.answer else { return };
        let is_new = form.position == self.workbench.history.steps.len();
        let (name, last) = match &answer.reading {
            Reading::Step(stage, _) => {
                (format!("{} {}", if is_new { "added" } else { "edited" }, stage.step.title()), form.position)
            }
            Reading::Cover(cover) if cover.fixes.is_empty() => {
                return self.say(Tone::Caution, "There is no release to add");
            }
            Reading::Cover(cover) => (format!("added {}", count(cover.fixes.len(), "release")), usize::MAX),
            Reading::Unfinished(hint) => return self.say(Tone::Caution, *hint),
            Reading::Mistake(cause) => return self.say(Tone::Bad, cause.clone()),
        };
        let Some(scenario) = answer.scenario().cloned() else { return };
        let steps: Vec<Step> = scenario.steps().cloned().collect();
        self.leave_form_at_its_release();
        self.views.plan.cursor.index = last;
        self.change_plan(name, steps, Some(scenario));
    }

    fn leave_form_at_its_release(&mut self) {
        if let Some(form) = &self.form {
            (self.selection.app, self.selection.version) =
                (form.draft.app(), form.answer.as_ref().and_then(Answer::version));
        }
        self.close_form();
    }

    fn take_way_out_of_form(&mut self, number: usize) {
        let Some(form) = &self.form else { return };
        let Some(way) =
            form.answer.as_ref().and_then(Answer::stage).and_then(|stage| stage.ways_out.get(number)).cloned()
        else {
            return self.say(Tone::Caution, "There is no such way out");
        };
        let position = form.position;
        self.leave_form_at_its_release();
        self.follow(position, &way);
    }

    fn ask_before_overwriting(&mut self, destination: Destination) {
        match self.workbench.workspace.check_target(&destination.path) {
            Err(error) => self.say(Tone::Bad, error.to_string()),
            Ok(()) if destination.path.is_file() => {
                let question = format!("{} exists. Overwrite it?", destination.path.display());
                self.overlay = Some(Overlay::Question(
                    question,
                    Decision::Overwrite(Destination { overwrite: Overwrite::Allow, ..destination }),
                ));
            }
            Ok(()) => self.export(destination),
        }
    }

    pub(in crate::tui) fn export(&mut self, destination: Destination) {
        let workbench = &self.workbench;
        self.jobs.start(Job::Export(
            Arc::clone(&workbench.workspace),
            workbench.catch_up().map(Box::new),
            workbench.scenario.clone(),
            destination,
        ));
    }
}
