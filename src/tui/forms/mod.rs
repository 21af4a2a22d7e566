//! Forms. A draft turns its fields into a question, which is answered again after every key.

mod backport;
mod cover;
mod draw;
mod export;
mod fact;
mod hotfix;
mod moving;
mod other;
mod paths;
mod sketch;
mod unblock;
mod update;

use std::sync::Arc;

use tui_input::Input;

use self::paths::Wanted;
use self::sketch::Verb;
use crate::model::{AppKey, Finding, Matrix, Source, Version};
use crate::symbols::Object;
use crate::tui::input::keys::Action;
use crate::tui::jobs::{Answer, Subject};
use crate::tui::views::graph::GraphView;
use crate::what_if::{Edit, MoveItem};
use crate::workspace::Planner;

pub(crate) use self::backport::BackportDraft;
pub(crate) use self::cover::CoverDraft;
pub(crate) use self::export::ExportDraft;
pub(crate) use self::fact::FactDraft;
pub(crate) use self::hotfix::HotfixDraft;
pub(crate) use self::moving::MoveDraft;
pub(crate) use self::other::OtherDraft;
pub(crate) use self::unblock::UnblockDraft;
pub(crate) use self::update::Response;

pub(crate) enum Draft {
    Hotfix(HotfixDraft),
    Move(MoveDraft),
    Cover(CoverDraft),
    Backport(BackportDraft),
    Fact(Box<FactDraft>),
    Other(Box<OtherDraft>),
    Unblock(UnblockDraft),
    Export(ExportDraft),
}

pub(crate) struct Form {
    draft: Draft,
    /// The position of its step in the plan.
    pub position: usize,
    /// Whether it adds a step, and does not edit one.
    is_new: bool,
    /// The plan up to that position.
    before: Arc<Planner>,
    focus: usize,
    /// Whether typing replaces the focused text, as it does on arriving there.
    is_text_selected: bool,
    /// What Tab makes of the path that is being typed.
    completion: Option<String>,
    answer: Option<Answer>,
    /// A key that came before the answer that it acts on.
    waiting: Option<Action>,
    graph: GraphView,
}

/// What an entry in one of a form's lists stands for.
#[derive(Debug, Clone)]
pub(crate) enum Pick {
    /// One of the focused field's choices.
    Choice(usize),
    Verb(Verb),
    /// AL for the user to finish, and the object that it goes into.
    Template(Option<Arc<Object>>, String),
    Edit(Edit),
    ToMove(MoveItem),
    Commit(crate::CommitName),
    Path(String),
    /// One to list next.
    Folder(String),
}

struct Field<'a> {
    label: &'static str,
    control: Control<'a>,
}

enum Control<'a> {
    /// With what an empty one means.
    Text(&'a mut Input, String),
    Path(&'a mut Input, String, Wanted),
    Choice(&'a mut usize, Vec<String>),
    Flag(&'a mut bool),
    /// Opens the draft's list. It shows what has been chosen, or else what can be.
    List(String),
    /// A change in the sketch, by position.
    Edit(usize, String),
    Submit(&'static str),
}

fn field<'a>(label: &'static str, control: Control<'a>) -> Field<'a> {
    Field { label, control }
}

fn app_names(matrix: &Matrix) -> Vec<String> {
    matrix.names().map(str::to_owned).collect()
}

/// The source that a field names. `stored` is that of the step which is being edited, and may be more than a path.
fn typed_source(input: &Input, stored: Option<&Source>) -> Option<Source> {
    let path = paths::typed(input.value());
    let stored = stored.filter(|stored| stored.to_string() == input.value().trim()).cloned();
    stored.or_else(|| (!path.as_os_str().is_empty()).then_some(Source::Path(path)))
}

fn source_field<'a>(label: &'static str, input: &'a mut Input) -> Field<'a> {
    field(label, Control::Path(input, "a path; Ctrl+O picks".to_owned(), Wanted::Source))
}

/// A field's value, `None` if it is empty, or what is wrong with it.
fn parse<T, E: std::fmt::Display>(
    label: &str,
    input: &Input,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<Option<T>, String> {
    Some(input.value().trim())
        .filter(|text| !text.is_empty())
        .map(parse)
        .transpose()
        .map_err(|error| format!("{label}: {error}"))
}

impl Draft {
    fn title(&self) -> &'static str {
        match self {
            Self::Hotfix(_) => "Hotfix",
            Self::Move(_) => "Move",
            Self::Cover(_) => "Cover a bug",
            Self::Backport(_) => "Backport",
            Self::Fact(_) => "Edit the matrix",
            Self::Other(_) => "What if",
            Self::Unblock(_) => "Unblock",
            Self::Export(_) => "Export",
        }
    }

    fn app(&self) -> AppKey {
        AppKey(match self {
            Self::Hotfix(draft) => draft.app,
            Self::Move(draft) => draft.from,
            Self::Cover(draft) => draft.app,
            Self::Backport(draft) => draft.app,
            Self::Fact(draft) => draft.app,
            Self::Other(draft) => draft.app,
            Self::Unblock(draft) => draft.app,
            Self::Export(draft) => draft.app,
        })
    }

    /// `None` for a draft that simulates nothing.
    fn subject(&mut self, planner: &Planner) -> Option<Subject> {
        let matrix = planner.matrix();
        match self {
            Self::Hotfix(draft) => Some(draft.subject(matrix)),
            Self::Move(draft) => Some(draft.subject(matrix)),
            Self::Cover(draft) => Some(draft.subject()),
            Self::Backport(draft) => Some(draft.subject()),
            Self::Fact(draft) => Some(draft.subject()),
            Self::Other(draft) => Some(draft.subject(planner)),
            Self::Unblock(draft) => Some(draft.subject()),
            Self::Export(_) => None,
        }
    }
}

impl Form {
    pub fn new(draft: Draft, position: usize, is_new: bool, before: Planner) -> Self {
        // In these the first field is filled in from the selection.
        let focus = usize::from(matches!(draft, Draft::Hotfix(_) | Draft::Move(_) | Draft::Cover(_)));
        // Its list opens as soon as the commits are in.
        let waiting = matches!(draft, Draft::Backport(_)).then_some(Action::Toggle);
        let (before, graph) = (Arc::new(before), GraphView::default());
        Self {
            draft,
            position,
            is_new,
            before,
            focus,
            is_text_selected: true,
            completion: None,
            answer: None,
            waiting,
            graph,
        }
    }

    /// Its app, and the version that it is mainly about.
    pub fn subject(&self) -> (AppKey, Option<Version>) {
        (self.draft.app(), self.answer.as_ref().and_then(|answer| answer.version))
    }

    /// Those of its verdict, with the plan that they are about.
    pub fn findings(&self) -> Option<(Arc<Planner>, &[Finding])> {
        let answer = self.answer.as_ref()?;
        Some((Arc::clone(answer.planner()?), &answer.prediction()?.findings))
    }

    pub fn is_export(&self) -> bool {
        matches!(self.draft, Draft::Export(_))
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let matrix = self.before.matrix();
        match &mut self.draft {
            Draft::Hotfix(draft) => draft.fields(matrix),
            Draft::Move(draft) => draft.fields(matrix),
            Draft::Cover(draft) => draft.fields(matrix),
            Draft::Backport(draft) => draft.fields(),
            Draft::Fact(draft) => draft.fields(),
            Draft::Other(draft) => draft.fields(matrix),
            Draft::Unblock(draft) => draft.fields(),
            Draft::Export(draft) => draft.fields(matrix),
        }
    }

    fn focused(&mut self) -> Option<Control<'_>> {
        let focus = self.focus;
        self.fields().into_iter().take(focus + 1).next_back().map(|field| field.control)
    }

    fn focus_on(&mut self, position: usize) {
        (self.focus, self.is_text_selected) = (position.min(self.fields().len().saturating_sub(1)), true);
        self.completion = None;
    }

    /// Returns whether a text field has the focus. `is_typed` tells a character from a move or a deletion.
    pub fn edit_text(&mut self, is_typed: bool, edit: impl FnOnce(&mut Input)) -> bool {
        let is_replaced = std::mem::take(&mut self.is_text_selected) && is_typed;
        let (input, wanted) = match self.focused() {
            Some(Control::Text(input, _)) => (input, None),
            Some(Control::Path(input, _, wanted)) => (input, Some(wanted)),
            _ => return false,
        };
        if is_replaced {
            input.reset();
        }
        edit(input);
        self.completion = wanted.and_then(|wanted| wanted.completion(input.value()));
        true
    }

    pub fn click(&mut self, row: usize) -> Option<Action> {
        self.focus_on(row);
        matches!(self.focused()?, Control::Choice(..) | Control::Flag(_) | Control::List(_) | Control::Submit(_))
            .then_some(Action::Toggle)
    }
}
