//! A list to choose from, which narrows as the user types.

use std::sync::Arc;

use ratatui::layout::Rect;
use tui_input::Input;

use super::cursor::Cursor;
use super::filter::Words;
use super::forms::Verb;
use super::keys::{self, Action, Context, Motion};
use super::painter::{Painter, Target, take_left, take_top, text};
use super::views::{Scene, pointer};
use crate::model::{AppKey, Version};
use crate::plan::MoveItem;
use crate::plan::sketch::Edit;
use crate::report::Tone;
use crate::symbols::Object;

#[derive(Debug, Clone)]
pub(super) enum Pick {
    Action(Action),
    App(AppKey),
    Version(Version),
    Customer(usize),
    /// One of the focused field's choices.
    Choice(usize),
    Verb(Verb),
    /// AL for the user to finish, and the object that it goes into.
    Template(Option<Arc<Object>>, String),
    Edit(Edit),
    Cargo(MoveItem),
}

pub(super) struct Entry {
    pub label: String,
    pub note: String,
    /// What choosing it means, or why it cannot be chosen. It stays in the list either way.
    pub pick: Result<Pick, String>,
    pub is_ticked: bool,
}

impl Entry {
    pub fn new(label: impl ToString, note: impl ToString, pick: Pick) -> Self {
        Self { label: label.to_string(), note: note.to_string(), pick: Ok(pick), is_ticked: false }
    }

    pub fn unless(self, refusal: Option<String>) -> Self {
        Self { pick: refusal.map_or(self.pick, Err), ..self }
    }
}

pub(super) struct Picker {
    title: String,
    entries: Vec<Entry>,
    /// The positions of the entries that match.
    shown: Vec<usize>,
    filter: Input,
    pub cursor: Cursor,
    pub is_ticking: bool,
}

impl Picker {
    pub fn new(title: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Self {
        let entries: Vec<Entry> = entries.into_iter().collect();
        Self {
            title: title.into(),
            shown: (0..entries.len()).collect(),
            entries,
            filter: Input::default(),
            cursor: Cursor::default(),
            is_ticking: false,
        }
    }

    pub fn help(context: Context) -> Self {
        let entry =
            |binding: &keys::Binding| Entry::new(binding.help, binding.all_keys(), Pick::Action(binding.action));
        Self::new("Keys", keys::bindings(context).map(entry))
    }

    /// The shown app's versions, the apps, and the app's customers.
    pub fn places(scene: &Scene) -> Self {
        let (matrix, app) = (scene.scenario.matrix(), scene.app());
        let versions = app
            .releases
            .iter()
            .rev()
            .map(|release| Entry::new(release.version, "version", Pick::Version(release.version)));
        let apps = matrix.keys().map(|key| Entry::new(&matrix[key].name, "app", Pick::App(key)));
        let customers = scene
            .customers()
            .map(|position| Entry::new(matrix.environments[position].label(), "customer", Pick::Customer(position)));
        Self::new("Go to", versions.chain(apps).chain(customers))
    }

    pub fn edit_filter(&mut self, edit: impl FnOnce(&mut Input)) {
        edit(&mut self.filter);
        let words = Words::new(self.filter.value().split_whitespace());
        let matching = self
            .entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| words.are_in(|| format!("{} {}", entry.label, entry.note)));
        self.shown = matching.map(|(position, _)| position).collect();
        self.cursor.index = 0;
    }

    pub fn go(&mut self, motion: Motion) {
        self.cursor.go(motion, self.shown.len());
    }

    fn selected(&mut self) -> Result<&mut Entry, String> {
        let position = self.shown.get(self.cursor.index).ok_or("Nothing matches")?;
        Ok(&mut self.entries[*position])
    }

    pub fn tick(&mut self) -> Result<(), String> {
        let entry = self.selected()?;
        if let (Err(why), false) = (&entry.pick, entry.is_ticked) {
            return Err(format!("{} {why}", entry.label.trim()));
        }
        entry.is_ticked = !entry.is_ticked;
        Ok(())
    }

    /// The ticked entries, or else the selected one.
    pub fn choose(&mut self) -> Result<Vec<Pick>, String> {
        if !self.entries.iter().any(|entry| entry.is_ticked) {
            self.tick()?;
        }
        Ok(self.entries.iter().filter(|entry| entry.is_ticked).filter_map(|entry| entry.pick.clone().ok()).collect())
    }

    /// Of all its entries, so that it does not jump as it narrows.
    pub fn height(&self) -> usize {
        self.entries.len().clamp(1, 30) + 2
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect) {
        let mut inside = painter.pane(area, &text(Tone::Strong, &self.title), Tone::Accent);
        painter.input(take_top(&mut inside, 2), &self.filter, "type to narrow the list", true);
        painter.footnote(
            area,
            &text(Tone::Faint, format_args!("{} of {}", self.shown.len().min(self.cursor.index + 1), self.shown.len())),
        );
        let window = self.cursor.window(self.shown.len(), inside.height.into());
        for (row, index) in inside.rows().zip(window) {
            let (entry, mut rest) = (&self.entries[self.shown[index]], row);
            let mut label = pointer(index == self.cursor.index);
            if self.is_ticking {
                label.add(Tone::Planned, if entry.is_ticked { "[x] " } else { "[ ] " });
            }
            label.add(if entry.pick.is_ok() { Tone::Plain } else { Tone::Faint }, &entry.label);
            painter.line(take_left(&mut rest, (label.width() + 2).max(usize::from(row.width) * 3 / 5)), &label);
            match &entry.pick {
                Ok(Pick::Action(_)) => painter.line(rest, &text(Tone::Accent, &entry.note)),
                Ok(_) => painter.line(rest, &text(Tone::Faint, &entry.note)),
                Err(why) => painter.line(rest, &text(Tone::Caution, why)),
            }
            if index == self.cursor.index {
                painter.select(row);
            }
            painter.target(row, Target::Row(index));
        }
    }
}
