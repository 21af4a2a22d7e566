//! What each action does in a form.

use std::sync::Arc;

use super::{Control, Draft, Form, Pick, Wanted, sketch};
use crate::model::text::count;
use crate::present::WayOut;
use crate::report::Tone;
use crate::symbols::Object;
use crate::tui::input::keys::{Action, Motion};
use crate::tui::jobs::{Answer, Destination, Preview, Question, Subject};
use crate::tui::widgets::cursor::cycle;
use crate::tui::widgets::picker::{Picker, PickerRow};
use crate::what_if::Step;
use crate::workspace::Planner;

/// What a form asks of the rest of the UI.
pub(crate) enum Response {
    Nothing,
    /// A field has changed, so its question is to be asked again.
    Changed,
    Close,
    Say(Tone, String),
    Choose(Picker<Pick>),
    /// Let the user finish this AL, which goes into the object if there is one.
    Declare(Option<Arc<Object>>, String),
    /// The plan's new steps, what to call the change, and the position of the step to select.
    Submit {
        steps: Vec<Step>,
        name: String,
        selected: usize,
    },
    /// With what to call the change.
    Edit(String, crate::files::Fact),
    TakeWayOut(WayOut),
    Export(Destination),
}

fn caution(text: &str) -> Response {
    Response::Say(Tone::Caution, text.to_owned())
}

impl Form {
    /// Whether the plan up to its step still has every app that it may name. An undo can take one away.
    pub fn fits(&self, before: &Planner) -> bool {
        before.matrix().apps.len() >= self.before.matrix().apps.len()
    }

    /// `None` for a form that simulates nothing.
    pub fn question(&mut self, before: Planner, steps: &[Step]) -> Option<Question> {
        self.before = Arc::new(before);
        Some(Question {
            subject: match (self.draft.subject(&self.before)?, steps.get(self.position)) {
                (Subject::Step(step), Some(edited)) => Subject::Step(step.with_when(edited.when().clone())),
                (subject, _) => subject,
            },
            before: Arc::clone(&self.before),
            later: steps.iter().skip(self.position + 1).cloned().collect(),
            app: self.draft.app(),
            wants_tables: matches!(self.draft, Draft::Move(_)),
        })
    }

    /// Returns the key that was waiting for the answer, if one was.
    pub fn receive(&mut self, answer: Answer, has_symbols: bool) -> Option<Action> {
        if let Draft::Move(draft) = &mut self.draft {
            draft.is_typed = answer.aids.symbols.is_none() && has_symbols;
        }
        if let (Draft::Unblock(draft), Preview::Unblock(_, found)) = (&mut self.draft, &answer.preview) {
            draft.offer(found.ways_out.len());
        }
        match (&mut self.draft, &answer.preview) {
            (Draft::Fact(draft), Preview::Fact { known, app, .. }) => {
                (draft.known, draft.app) = (known.clone(), app.map_or(draft.app, |app| app.0))
            }
            (Draft::Fact(draft), _) => draft.known = None,
            (Draft::Backport(draft), Preview::Commits(commits)) => draft.recent.clone_from(commits),
            (Draft::Backport(draft), Preview::Backport(plan, backported)) => {
                let shown = backported.lines.first().and_then(|line| plan.matrix().find(&line.app));
                draft.app = shown.map_or(draft.app, |app| app.0);
            }
            _ => {}
        }
        // The old one holds a path for every environment, and the frame need not wait while those are freed.
        let old = self.answer.replace(answer);
        rayon::spawn(move || drop(old));
        self.waiting.take()
    }

    /// As [`Self::receive`], for the ways out of the answer that it has.
    pub fn receive_ways_out(&mut self, ways_out: Vec<WayOut>) -> Option<Action> {
        if let Some(Answer { preview: Preview::Step(_, prediction), .. }) = &mut self.answer {
            prediction.ways_out = ways_out;
        }
        self.waiting.take()
    }

    /// `is_stale` while a newer answer is on its way.
    pub fn perform(&mut self, action: Action, is_stale: bool) -> Response {
        if let Some(response) = self.perform_on_path(action) {
            return response;
        }
        let (focus, length, is_export) = (self.focus, self.fields().len(), self.is_export());
        match (action, self.focused()) {
            (Action::Back, _) => return Response::Close,
            (Action::Browse, _) => return caution("Go to a field that takes a path first"),
            (Action::Go(_) | Action::Complete, _) => {
                self.focus_on(cycle(focus, length, action != Action::Go(Motion::Up)));
                return Response::Nothing;
            }
            (Action::Left | Action::Right, Some(Control::Choice(chosen, choices))) => {
                *chosen = cycle(*chosen, choices.len(), action == Action::Right);
            }
            (Action::Left | Action::Right | Action::Toggle, Some(Control::Flag(is_on))) => *is_on = !*is_on,
            (Action::Toggle, Some(Control::Choice(chosen, choices))) => {
                let entries =
                    choices.iter().enumerate().map(|(position, name)| PickerRow::new(name, "", Pick::Choice(position)));
                let mut picker = Picker::new("Choose", entries);
                picker.cursor.index = *chosen;
                return Response::Choose(picker);
            }
            (Action::Drop, Some(Control::Edit(position, _))) => {
                if let Draft::Hotfix(draft) = &mut self.draft {
                    draft.edits.remove(position);
                }
            }
            // A new change leaves the focus on the button, from where it must be as quick to take back.
            (Action::Drop, Some(Control::Submit(_) | Control::List(_))) => {
                let Draft::Hotfix(draft) = &mut self.draft else { return Response::Nothing };
                draft.edits.pop();
                self.focus_on(focus);
            }
            // These act on the answer, and an old one is not what the user means.
            (Action::Enter | Action::Toggle | Action::WayOut(_), _) if is_stale && !is_export => {
                self.waiting = Some(action);
                return Response::Nothing;
            }
            (Action::Enter | Action::Toggle, Some(Control::List(_))) => return self.list(),
            (Action::Enter, _) | (Action::Toggle, Some(Control::Submit(_))) => return self.submit(),
            (Action::WayOut(number), _) => {
                let way = self.answer.as_ref().and_then(Answer::prediction).and_then(|own| own.ways_out.get(number));
                return way.cloned().map_or_else(|| caution("There is no such way out"), Response::TakeWayOut);
            }
            _ => return Response::Nothing,
        }
        Response::Changed
    }

    /// `None` where the action has nothing to do with a path.
    fn perform_on_path(&mut self, action: Action) -> Option<Response> {
        if let Some(completed) = self.completion.take_if(|_| action == Action::Complete) {
            self.edit_text(false, |input| *input = completed.into());
            return Some(Response::Changed);
        }
        let is_typing = !self.is_text_selected;
        let Control::Path(input, _, wanted) = self.focused()? else { return None };
        let is_in_doubt = || is_typing && wanted == Wanted::Source && wanted.candidates(input.value()).len() > 1;
        let is_asked = action == Action::Browse || (action == Action::Complete && is_in_doubt());
        is_asked.then(|| Response::Choose(wanted.picker(input.value())))
    }

    fn list(&self) -> Response {
        let Some(answer) = &self.answer else { return Response::Nothing };
        match (&self.draft, &answer.aids.symbols) {
            (Draft::Backport(draft), _) if draft.recent.is_empty() => Response::Nothing,
            (Draft::Backport(draft), _) => Response::Choose(draft.picker()),
            (Draft::Move(draft), Some(symbols)) => Response::Choose(draft.picker(symbols)),
            (_, Some(_)) => Response::Choose(sketch::verbs(&answer.aids)),
            (_, None) if answer.prediction().is_none() => caution("Fill in the version and its application first"),
            (_, None) => caution("A sketch needs symbols: give the version below a source in the matrix"),
        }
    }

    /// Takes what was chosen from one of its aids.
    pub fn accept(&mut self, picks: Vec<Pick>) -> Response {
        match (picks.first().cloned(), &mut self.draft) {
            (Some(Pick::Verb(verb)), _) => {
                let targets =
                    |answer: &Answer| Some(sketch::targets(verb, answer.aids.symbols.as_ref()?, &answer.aids));
                return self.answer.as_ref().and_then(targets).map_or(Response::Nothing, Response::Choose);
            }
            (Some(Pick::Template(owner, al)), _) => return Response::Declare(owner, al),
            (Some(Pick::Edit(edit)), Draft::Hotfix(draft)) => {
                draft.edits.push(edit);
                self.focus_on(usize::MAX);
            }
            (Some(Pick::Path(path)), _) => _ = self.edit_text(false, |input| *input = path.into()),
            (Some(Pick::Folder(folder)), _) => {
                let Some(Control::Path(.., wanted)) = self.focused() else { return Response::Nothing };
                return Response::Choose(wanted.picker(&folder));
            }
            (Some(Pick::Choice(position)), _) => {
                if let Some(Control::Choice(chosen, _)) = self.focused() {
                    *chosen = position;
                }
            }
            (_, Draft::Backport(draft)) => {
                draft.chosen = picks
                    .into_iter()
                    .filter_map(|pick| if let Pick::Commit(commit) = pick { Some(commit) } else { None })
                    .collect();
                self.focus_on(usize::MAX);
            }
            (_, Draft::Move(draft)) => {
                draft.choose(
                    picks.into_iter().filter_map(|pick| if let Pick::ToMove(item) = pick { Some(item) } else { None }),
                );
                self.focus_on(self.focus + 1);
            }
            _ => return Response::Nothing,
        }
        Response::Changed
    }

    fn submit(&self) -> Response {
        if let Draft::Export(draft) = &self.draft {
            return Response::Export(draft.destination(self.before.matrix()));
        }
        let (plan, name, selected) = match self.answer.as_ref().map(|answer| &answer.preview) {
            None => return Response::Nothing,
            Some(Preview::Step(plan, prediction)) => {
                (plan, format!("{} {}", if self.is_new { "added" } else { "edited" }, prediction.title), self.position)
            }
            Some(Preview::Cover(plan, _) | Preview::Backport(plan, _)) => match plan.steps().len() - self.position {
                0 => return caution("There is no release to add"),
                releases => (plan, format!("added {}", count(releases, "release")), usize::MAX),
            },
            Some(Preview::Fact { fact, known: Some(_), .. }) if fact.values.is_empty() => {
                return caution("Type what is to change");
            }
            Some(Preview::Fact { fact, known, .. }) => {
                return Response::Edit(
                    format!("{} {}", if known.is_some() { "corrected" } else { "added" }, fact.subject),
                    fact.clone(),
                );
            }
            Some(Preview::Commits(_)) => return caution("Choose the fix first"),
            Some(Preview::Unblock(_, found)) if found.ways_out.is_empty() => {
                return caution("There is no way out to take");
            }
            Some(Preview::Unblock(plan, _)) => {
                let blocked = |planner: &Planner| planner.blocked().count();
                let freed = blocked(&self.before).saturating_sub(blocked(plan));
                let steps = count(plan.steps().len() - self.position, "step");
                (plan, format!("added {steps}, freeing {}", count(freed, "blocked environment")), usize::MAX)
            }
            Some(Preview::Unfinished(hint)) => return caution(hint),
            Some(Preview::Mistake(cause)) => return Response::Say(Tone::Bad, cause.clone()),
        };
        Response::Submit { steps: plan.steps().cloned().collect(), name, selected }
    }
}
