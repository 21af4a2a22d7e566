//! What each action does in a view. Forms and overlays have their own.

use crate::present::WayOut;
use crate::report::Tone;
use crate::tui::forms::{
    BackportDraft, CoverDraft, Draft, ExportDraft, HotfixDraft, MoveDraft, OtherDraft, UnblockDraft,
};
use crate::tui::input::keys::{Action, Context, Motion, View};
use crate::tui::jobs::{Job, Lane};
use crate::tui::state::app::App;
use crate::tui::state::overlay::{Decision, Overlay};
use crate::tui::views::{Group, Room, Scene, legend};
use crate::tui::widgets::cursor::cycle;
use crate::what_if::Step;

/// How many rows a key scrolls the details by.
const SCROLL_ROWS: usize = 5;

impl App {
    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Interrupt if matches!(self.overlay, Some(Overlay::Question(_, Decision::Quit))) => {
                self.has_quit = true
            }
            Action::Interrupt | Action::Quit => self.quit(),
            Action::Suspend if cfg!(unix) => self.wants_to_suspend = true,
            Action::Suspend => self.perform(Action::Undo),
            _ if self.overlay.is_some() => self.perform_in_overlay(action),
            Action::Help => self.overlay = Some(Overlay::help(self.context())),
            Action::Legend => self.overlay = Some(Overlay::reader("Legend", legend::page())),
            Action::OpenEditor => self.open_editor(),
            Action::ScrollUp => self.detail_scroll = self.detail_scroll.saturating_sub(SCROLL_ROWS),
            Action::ScrollDown => self.detail_scroll += SCROLL_ROWS,
            _ if self.form.is_some() => {
                let is_searching = matches!(action, Action::WayOut(_)) && self.jobs.is_running(Lane::WaysOut);
                let is_stale = self.jobs.is_awaited() || is_searching;
                self.with_form(|form| form.perform(action, is_stale));
            }
            Action::Enter if self.context() == Context::Typing => self.views.is_typing = false,
            Action::Show(view) => self.show(view),
            Action::Undo | Action::Redo => self.undo_or_redo(action == Action::Undo),
            Action::Edit => self.edit_matrix(),
            Action::Save => self.save_matrix(),
            Action::StartMatrix => self.start_matrix(),
            Action::Compare => {
                let (planner, history) = (self.workbench.planner().clone(), &self.workbench.history);
                self.jobs.start(Job::Compare(planner, history.exported.clone(), history.saved.clone()));
            }
            Action::Reload => self.jobs.start(Job::Open(self.request.clone())),
            Action::Mouse => {
                self.has_mouse = !self.has_mouse;
                self.say(
                    Tone::Plain,
                    if self.has_mouse {
                        "The mouse works in bcplan again"
                    } else {
                        "The mouse now selects text; M takes it back"
                    },
                );
            }
            _ => match self.scene() {
                Some(scene) => self.perform_in_view(action, &scene),
                None => self.say(Tone::Caution, "The matrix has no app yet"),
            },
        }
    }

    fn quit(&mut self) {
        let unkept = match (self.workbench.history.is_saved(), self.workbench.history.is_exported()) {
            (true, true) => return self.has_quit = true,
            (true, false) => "The plan has changes that are not exported",
            (false, _) => "The matrix has edits that are not saved",
        };
        self.overlay = Some(Overlay::Question(format!("{unkept}. Quit and lose them?"), Decision::Quit));
    }

    pub fn show(&mut self, view: View) {
        (self.views.shown, self.views.is_typing, self.detail_scroll) = (view, false, 0);
        self.check_if_wanted();
    }

    fn undo_or_redo(&mut self, is_undo: bool) {
        let history = &mut self.workbench.history;
        let (name, done, undone) =
            if is_undo { (history.undo(), "Undid", "undo") } else { (history.redo(), "Redid", "redo") };
        let message = name.map_or_else(|| format!("Nothing to {undone}"), |name| format!("{done}: {name}"));
        self.say(Tone::Plain, message);
        self.catch_up();
    }

    fn perform_in_view(&mut self, action: Action, scene: &Scene) {
        let (matrix, end) = (scene.planner.matrix(), self.workbench.history.steps.len());
        match (action, self.views.shown) {
            (Action::NextApp | Action::PreviousApp, _) => {
                let shown = matrix.shown();
                let position = shown.iter().position(|app| *app == scene.selection.app).unwrap_or(0);
                self.select_app(shown[cycle(position, shown.len(), action == Action::NextApp)]);
            }
            (Action::Hotfix, _) => self.open_form(end, Draft::Hotfix(HotfixDraft::new(matrix, scene.selection))),
            (Action::Move, _) => self.open_form(end, Draft::Move(MoveDraft::new(matrix, scene.selection.app))),
            (Action::Backport, _) => self.open_form(end, Draft::Backport(BackportDraft::new(scene.selection.app))),
            (Action::Cover, _) => self.open_form(end, Draft::Cover(CoverDraft::new(scene.selection))),
            (Action::Other, shown) => {
                let lit = scene.selection.customer.map(|position| matrix.environments[position].label());
                let who =
                    if shown == View::Customers { self.views.customers.chosen(scene) } else { lit.unwrap_or_default() };
                self.open_form(end, Draft::Other(Box::new(OtherDraft::new(matrix, scene.selection, who))));
            }
            (Action::Unblock, _) => self.open_form(end, Draft::Unblock(UnblockDraft::new(scene.selection.app))),
            (Action::Export, _) => {
                self.open_form(end, Draft::Export(ExportDraft::new(&scene.planner.opened, scene.selection.app)))
            }
            (Action::WayOut(number), View::Overview) => self.free_customers(scene, number),
            (Action::WayOut(number), _) => self.take_way_out(scene, number),
            (Action::Left | Action::Right, View::Timeline) if self.views.timeline.step(scene).is_some() => {
                self.shift_step(scene, if action == Action::Left { -7 } else { 7 });
            }
            (Action::Shift(days), _) => self.shift_step(scene, days),
            (Action::Enter, View::Overview | View::Graph | View::Matrix | View::Timeline) => self.list_customers(scene),
            (Action::Enter | Action::Details, View::Customers) => {
                self.overlay = self.views.customers.selected(scene).map(|position| Overlay::customer(scene, position));
            }
            (Action::Enter | Action::Drop, View::Plan) => self.change_step(scene, action == Action::Drop),
            (Action::Enter | Action::Details, _) => {
                let details = self.views.details(scene, Room::Window);
                self.overlay = details.map(|(title, prose)| Overlay::reader(title, prose));
            }
            (Action::Find, View::Overview | View::Graph | View::Matrix) => self.overlay = Some(Overlay::places(scene)),
            (Action::Go(Motion::PageUp), View::Plan) => self.perform(Action::ScrollUp),
            (Action::Go(Motion::PageDown), View::Plan) => self.perform(Action::ScrollDown),
            _ => {
                self.detail_scroll = 0;
                self.views.perform(action, scene, &mut self.selection);
            }
        }
    }

    /// Those of the selected cause or node, or else those who pass the selected version.
    fn list_customers(&mut self, scene: &Scene) {
        let group = match self.views.shown {
            View::Overview => {
                let cause = self.views.overview.selected(scene).filter(|(_, own)| !own.positions.is_empty());
                let Some((_, cause)) = cause else { return self.perform_in_view(Action::Details, scene) };
                cause
                    .app
                    .iter()
                    .filter_map(|name| scene.planner.matrix().find(name))
                    .for_each(|app| self.select_app(app));
                Some(Group { title: cause.summary.clone(), positions: cause.positions[..].into() })
            }
            View::Graph => self.views.graph.group(scene),
            View::Timeline => self.views.timeline.group(scene),
            _ => None,
        };
        let via = scene.selection.version.filter(|_| group.is_none()).map(|version| format!("via:{version}"));
        (self.views.customers.filter, self.views.customers.group) = (via.unwrap_or_default().into(), group);
        self.show(View::Customers);
    }

    /// The position of the step that keys act on, once the screen shows the plan as it is.
    fn current_step(&mut self, scene: &Scene) -> Option<usize> {
        let is_current = self.workbench.is_current();
        let position = self.views.step(scene).filter(|_| is_current);
        if position.is_none() {
            self.say(
                Tone::Caution,
                if is_current {
                    "There is no step here yet: n tries a hotfix"
                } else {
                    "The plan is still being simulated"
                },
            );
        }
        position
    }

    fn change_step(&mut self, scene: &Scene, is_dropped: bool) {
        let Some(position) = self.current_step(scene) else { return };
        let (step, before) = (&self.workbench.history.steps[position].clone(), scene.planner.matrix_after(position));
        match step {
            _ if is_dropped => self.replace_step(position, format!("dropped {step}"), &[]),
            Step::Release(submission) => self.open_form(position, Draft::Hotfix(HotfixDraft::of(before, submission))),
            Step::Move(request) => self.open_form(position, Draft::Move(MoveDraft::of(before, request))),
            other => self.open_form(position, Draft::Other(Box::new(OtherDraft::of(before, other)))),
        }
    }

    fn take_way_out(&mut self, scene: &Scene, number: usize) {
        let Some(position) = self.current_step(scene) else { return };
        match scene.predictions[position].ways_out.get(number) {
            Some(way) => self.follow(position, way),
            None => self.say(Tone::Caution, "The step has no such way out"),
        }
    }

    /// Puts a way out in the place of the step at a position, or at the end.
    pub fn follow(&mut self, position: usize, way: &WayOut) {
        self.replace_step(position, format!("took the way out: {}", way.label), &way.steps);
    }

    fn replace_step(&mut self, position: usize, name: String, with: &[Step]) {
        let mut steps = self.workbench.history.steps.clone();
        steps.splice(position.min(steps.len())..steps.len().min(position + 1), with.iter().cloned());
        self.views.plan.cursor.index = (position + with.len()).saturating_sub(1);
        self.change_plan(name, steps);
    }
}
