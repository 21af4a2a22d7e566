//! The window on top of everything else: a list, a line of AL, a text, or a question.

use std::sync::Arc;

use ratatui::layout::{Constraint, Rect};
use tui_input::Input;

use super::app::App;
use super::jobs::Destination;
use super::keys::{Action, Context, Motion};
use super::painter::{Painter, Target, cells, take_top, text};
use super::picker::{Pick, Picker};
use super::views::View;
use crate::plan::sketch::Edit;
use crate::report::{Prose, Tone};
use crate::symbols::Object;

const WIDTH: u16 = 96;
const PAGE_ROWS: usize = 10;

pub(super) enum Overlay {
    Picker(Picker),
    /// AL for a sketch: a new object or, with an owner, a new member of it.
    Declaration {
        owner: Option<Arc<Object>>,
        al: Input,
        mistake: Option<String>,
    },
    Reader {
        title: String,
        prose: Prose,
        scroll: usize,
    },
    Question(String, Decision),
}

/// What a yes does.
pub(super) enum Decision {
    Quit,
    Overwrite(Destination),
}

impl Overlay {
    pub fn reader(title: impl Into<String>, prose: Prose) -> Self {
        Self::Reader { title: title.into(), prose, scroll: 0 }
    }

    pub fn context(&self) -> Context {
        match self {
            Self::Picker(picker) if picker.is_ticking => Context::Ticking,
            Self::Picker(_) => Context::Picker,
            Self::Declaration { .. } => Context::Typing,
            Self::Reader { .. } => Context::Reader,
            Self::Question(..) => Context::Question,
        }
    }

    /// Returns whether it has a text field.
    pub fn edit_text(&mut self, edit: impl FnOnce(&mut Input)) -> bool {
        match self {
            Self::Picker(picker) => picker.edit_filter(edit),
            Self::Declaration { al, .. } => edit(al),
            Self::Reader { .. } | Self::Question(..) => return false,
        }
        true
    }

    pub fn click(&mut self, row: usize) -> Option<Action> {
        let Self::Picker(picker) = self else { return None };
        picker.cursor.index = row;
        Some(if picker.is_ticking { Action::Toggle } else { Action::Enter })
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, screen: Rect) {
        let width = WIDTH.min(screen.width.saturating_sub(4));
        let window =
            |rows: usize| screen.centered(Constraint::Length(width), Constraint::Length(cells(rows.saturating_add(2))));
        let rows_of = |prose: &Prose| {
            prose.lines.iter().map(|line| line.wrap(width.saturating_sub(4).into()).len()).sum::<usize>()
        };
        painter.fade(screen);
        painter.targets.clear();
        painter.caret = None;
        painter.target(screen, Target::Action(Action::Back));
        let mut prose = Prose::default();
        let area = match self {
            Self::Picker(picker) => {
                let area = window(picker.height());
                painter.target(area, Target::Wheel(Action::Go(Motion::Up), Action::Go(Motion::Down)));
                return picker.draw(painter, area);
            }
            Self::Declaration { owner, al, mistake } => {
                match mistake {
                    Some(mistake) => prose.line().signed(Tone::Bad).plain(mistake),
                    None => prose.line().faint("Write the declaration as in AL. Bodies do not matter."),
                };
                let area = window(2 + rows_of(&prose));
                let title =
                    owner.as_ref().map_or_else(|| "Add an object".to_owned(), |owner| format!("Add to {owner}"));
                let mut inside = painter.pane(area, &text(Tone::Strong, title), Tone::Accent);
                painter.input(take_top(&mut inside, 2), al, "", true);
                painter.prose(inside, &prose, &mut 0);
                area
            }
            Self::Reader { title, prose, scroll } => {
                let area = window(rows_of(prose));
                painter.reader(area, &text(Tone::Strong, title), prose, scroll, "j");
                area
            }
            Self::Question(question, _) => {
                prose.line().plain(question);
                prose.gap().line().add(Tone::Accent, "y").plain(" yes   ").add(Tone::Accent, "n").plain(" no");
                let area = window(rows_of(&prose));
                let inside = painter.pane(area, &text(Tone::Strong, "Are you sure?"), Tone::Caution);
                painter.prose(inside, &prose, &mut 0);
                area
            }
        };
        painter.target(area, Target::Wheel(Action::Go(Motion::Up), Action::Go(Motion::Down)));
    }
}

impl App {
    pub fn perform_in_overlay(&mut self, action: Action) {
        let Some(mut overlay) = self.overlay.take() else { return };
        match (&mut overlay, action) {
            (_, Action::Back) => return,
            (Overlay::Reader { scroll, .. }, Action::Go(motion)) => *scroll = motion.from(*scroll, PAGE_ROWS),
            (Overlay::Picker(picker), Action::Go(motion)) => picker.go(motion),
            (Overlay::Picker(picker), Action::Toggle) => {
                self.message = picker.tick().err().map(|why| (Tone::Caution, why))
            }
            (Overlay::Picker(picker), Action::Enter) => match picker.choose() {
                Ok(picks) => return self.accept(picks),
                Err(why) => self.say(Tone::Caution, why),
            },
            (Overlay::Declaration { owner, al, mistake }, Action::Enter) => {
                match Edit::adding(al.value(), owner.as_deref()) {
                    Ok(edit) => return self.accept(vec![Pick::Edit(edit)]),
                    Err(error) => *mistake = Some(error.to_string()),
                }
            }
            (Overlay::Question(_, Decision::Quit), Action::Yes) => self.has_quit = true,
            (Overlay::Question(_, Decision::Overwrite(destination)), Action::Yes) => {
                return self.export(destination.clone());
            }
            _ => {}
        }
        self.overlay = Some(overlay);
    }

    fn accept(&mut self, picks: Vec<Pick>) {
        match picks[..] {
            [Pick::Action(action)] => self.perform(action),
            [Pick::App(app)] => self.select_app(app),
            [Pick::Version(version)] => self.selection.version = Some(version),
            [Pick::Customer(position)] => {
                self.selection.customer = Some(position);
                self.show(View::Graph);
            }
            _ => self.accept_in_form(picks),
        }
    }
}
