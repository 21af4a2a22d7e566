//! The window on top of everything else: a list, a line of AL, a text, or a question.

use std::sync::Arc;

use ratatui::layout::{Constraint, Rect};
use tui_input::Input;

use crate::model::{AppKey, Version};
use crate::report::{Line, Prose, Tone};
use crate::symbols::Object;
use crate::tui::forms::Pick;
use crate::tui::input::keys::{self, Action, Context, Motion, View};
use crate::tui::jobs::Destination;
use crate::tui::state::app::App;
use crate::tui::views::{Scene, journey, why};
use crate::tui::widgets::painter::{Clickable, Painter, cells, take_top};
use crate::tui::widgets::picker::{Picker, PickerRow};
use crate::tui::widgets::table::Table;
use crate::what_if::Edit;

const WIDTH: u16 = 96;
const PAGE_ROWS: usize = 10;

pub(crate) enum Overlay {
    Picker(Picker<Choice>),
    /// AL for a sketch: a new object or, with an owner, a new member of it.
    Declaration {
        owner: Option<Arc<Object>>,
        al: Input,
        mistake: Option<String>,
    },
    Reader {
        title: String,
        /// Above the text.
        table: Table,
        prose: Prose,
        scroll: usize,
    },
    Question(String, Decision),
}

/// What an entry of a list stands for.
#[derive(Clone)]
pub(crate) enum Choice {
    Action(Action),
    App(AppKey),
    Version(AppKey, Version),
    Customer(usize),
    Form(Pick),
}

/// What a yes does.
pub(crate) enum Decision {
    Quit,
    Overwrite(Destination),
}

impl Overlay {
    pub fn reader(title: impl Into<String>, prose: Prose) -> Self {
        Self::Reader { title: title.into(), table: Table::default(), prose, scroll: 0 }
    }

    /// The page of the environment at a position.
    pub fn customer(scene: &Scene, position: usize) -> Self {
        let title = scene.planner.matrix().environments[position].label();
        Self::Reader { title, table: journey(scene, position), prose: why(scene, position), scroll: 0 }
    }

    pub fn help(context: Context) -> Self {
        let entry =
            |binding: &keys::Binding| PickerRow::new(binding.help, binding.all_keys(), Choice::Action(binding.action));
        let mut picker = Picker::new("Keys", keys::bindings(context).map(entry));
        picker.note_tone = Tone::Accent;
        Self::Picker(picker)
    }

    /// The apps, their versions with the shown app's first, and the customers.
    pub fn places(scene: &Scene) -> Self {
        let matrix = scene.planner.matrix();
        let mut owners = matrix.shown();
        owners.sort_by_key(|app| *app != scene.selection.app);
        let releases =
            owners.into_iter().flat_map(|app| matrix[app].releases.iter().rev().map(move |own| (app, own.version)));
        let versions = releases.map(|(app, own)| {
            PickerRow::new(format!("{} {own}", matrix[app].name), "version", Choice::Version(app, own))
        });
        let apps = matrix.shown().into_iter().map(|key| PickerRow::new(&matrix[key].name, "app", Choice::App(key)));
        let customer = |position: usize| {
            PickerRow::new(matrix.environments[position].label(), "customer", Choice::Customer(position))
        };
        Self::Picker(Picker::new("Go to", apps.chain(versions).chain((0..matrix.environments.len()).map(customer))))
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
        painter.target(screen, Clickable::Action(Action::Back));
        let mut prose = Prose::default();
        let area = match self {
            Self::Picker(picker) => {
                let area = window(picker.height());
                painter.target(area, Clickable::Wheel(Action::Go(Motion::Up), Action::Go(Motion::Down)));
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
                let mut inside = painter.pane(area, &Line::of(Tone::Strong, title), Tone::Accent);
                painter.input(take_top(&mut inside, 2), al, "", true);
                painter.prose(inside, &prose, &mut 0);
                area
            }
            Self::Reader { title, table, prose: below, scroll } => {
                prose.lines = [table.lines(width.saturating_sub(4).into()), below.lines.clone()].concat();
                let area = window(rows_of(&prose));
                painter.reader(area, &Line::of(Tone::Strong, title), &prose, scroll, "j");
                area
            }
            Self::Question(question, _) => {
                prose.line().plain(question);
                prose.gap().line().add(Tone::Accent, "y").plain(" yes   ").add(Tone::Accent, "n").plain(" no");
                let area = window(rows_of(&prose));
                let inside = painter.pane(area, &Line::of(Tone::Strong, "Are you sure?"), Tone::Caution);
                painter.prose(inside, &prose, &mut 0);
                area
            }
        };
        painter.target(area, Clickable::Wheel(Action::Go(Motion::Up), Action::Go(Motion::Down)));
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
                    Ok(edit) => return self.accept(vec![Choice::Form(Pick::Edit(edit))]),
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

    fn leave_overview(&mut self) {
        if self.views.shown == View::Overview {
            self.show(View::Graph);
        }
    }

    fn accept(&mut self, choices: Vec<Choice>) {
        match choices[..] {
            [Choice::Action(action)] => self.perform(action),
            [Choice::App(app)] => {
                self.select_app(app);
                self.leave_overview();
            }
            [Choice::Version(app, version)] => {
                self.select_app(app);
                (self.selection.version, self.selection.customer) = (Some(version), None);
                self.leave_overview();
            }
            [Choice::Customer(position)] => {
                let Some(scene) = self.scene() else { return };
                self.selection.customer = Some(position);
                match self.views.shown != View::Overview && scene.customers().any(|customer| customer == position) {
                    true => self.show(View::Graph),
                    false => self.overlay = Some(Overlay::customer(&scene, position)),
                }
            }
            _ => {
                let pick = |choice| if let Choice::Form(pick) = choice { Some(pick) } else { None };
                self.with_form(|form| form.accept(choices.into_iter().filter_map(pick).collect()));
            }
        }
    }
}
