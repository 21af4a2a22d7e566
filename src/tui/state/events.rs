//! Hands keys, pastes and the mouse to whatever has them.

use crossterm::event::{Event, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;
use tui_input::{Input, InputRequest};

use crate::plan::charts::Spot;
use crate::tui::input::keys::{self, Action, Context};
use crate::tui::input::text::edits;
use crate::tui::state::app::App;
use crate::tui::widgets::painter::Clickable;

/// How many rows one notch of the wheel moves in text.
const WHEEL_ROWS: usize = 3;

impl App {
    pub fn handle(&mut self, event: &Event) {
        self.dispatch(event);
        self.look_up();
    }

    fn dispatch(&mut self, event: &Event) {
        match event {
            Event::Mouse(mouse) => return self.handle_mouse(*mouse),
            Event::Key(_) | Event::Paste(_) => self.message = None,
            _ => return,
        }
        let context = self.context();
        let action = keys::action_of(event, context);
        let is_tick = context == Context::Ticking && action == Some(Action::Toggle);
        if (is_tick || !self.edit_text(&edits(event)))
            && let Some(action) = action
        {
            self.perform(action);
        }
    }

    /// Returns whether a text field took the edits.
    fn edit_text(&mut self, edits: &[InputRequest]) -> bool {
        let apply = |input: &mut Input| edits.iter().for_each(|edit| _ = input.handle(*edit));
        match (&mut self.overlay, &mut self.form) {
            _ if edits.is_empty() => false,
            (Some(overlay), _) => overlay.edit_text(apply),
            (None, Some(form)) => {
                let is_typed = matches!(edits.first(), Some(InputRequest::InsertChar(_)));
                let is_taken = form.edit_text(is_typed, apply);
                if is_taken {
                    self.preview();
                }
                is_taken
            }
            (None, None) => self.views.typed_filter().map(apply).is_some(),
        }
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) {
        let place = Position::new(mouse.column, mouse.row);
        let mut under = self.targets.iter().rev().filter(|(area, _)| area.contains(place)).map(|(_, target)| *target);
        let as_wheel = |target| if let Clickable::Wheel(up, down) = target { Some((up, down)) } else { None };
        let action = match mouse.kind {
            MouseEventKind::ScrollUp => under.find_map(as_wheel).map(|(up, _)| up),
            MouseEventKind::ScrollDown => under.find_map(as_wheel).map(|(_, down)| down),
            MouseEventKind::ScrollLeft if self.form.is_none() => Some(Action::Left),
            MouseEventKind::ScrollRight if self.form.is_none() => Some(Action::Right),
            MouseEventKind::Down(MouseButton::Left) => {
                let target = under.next();
                return target.into_iter().for_each(|target| self.click(target));
            }
            _ => None,
        };
        match action {
            Some(Action::ScrollUp) => self.detail_scroll = self.detail_scroll.saturating_sub(WHEEL_ROWS),
            Some(Action::ScrollDown) => self.detail_scroll += WHEEL_ROWS,
            Some(action) => self.perform(action),
            None => {}
        }
    }

    fn click(&mut self, target: Clickable) {
        self.message = None;
        // Until the next frame, they may point at what this click does away with.
        self.targets.clear();
        match target {
            Clickable::Action(action) => self.perform(action),
            Clickable::App(app) if app.0 < self.workbench.planner().matrix().apps.len() => self.select_app(app),
            Clickable::Row(row) => self.click_row(row),
            Clickable::Node(column, version) => {
                let spot = Spot { column, version };
                if self.scene().is_some_and(|scene| self.views.graph.click_node(spot, &scene, &mut self.selection)) {
                    self.perform(Action::Enter);
                }
            }
            Clickable::Column(column) => self.views.customers.sort_by(column),
            Clickable::App(_) | Clickable::Wheel(..) => {}
        }
    }

    fn click_row(&mut self, row: usize) {
        let scene = self.scene();
        let action = match (&mut self.overlay, &mut self.form, scene) {
            (Some(overlay), ..) => overlay.click(row),
            (None, Some(form), _) => form.click(row),
            (None, None, Some(scene)) => {
                self.detail_scroll = 0;
                self.views.is_typing = false;
                self.views.click(row, &scene, &mut self.selection)
            }
            (None, None, None) => None,
        };
        action.into_iter().for_each(|action| self.perform(action));
    }
}
