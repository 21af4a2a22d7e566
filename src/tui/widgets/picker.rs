//! A list to choose from, which narrows as the user types. The letters need not be next to each other.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};
use ratatui::layout::Rect;
use tui_input::Input;

use super::cursor::Cursor;
use super::painter::{Clickable, Painter, pointer, take_left, take_top};
use crate::report::{Line, Tone};
use crate::tui::input::keys::Motion;

pub(crate) struct PickerRow<T> {
    pub label: String,
    pub note: String,
    /// What choosing it means, or why it cannot be chosen. It stays in the list either way.
    pub pick: Result<T, String>,
    pub is_ticked: bool,
}

impl<T> PickerRow<T> {
    pub fn new(label: impl ToString, note: impl ToString, pick: T) -> Self {
        Self { label: label.to_string(), note: note.to_string(), pick: Ok(pick), is_ticked: false }
    }

    pub fn unless(self, refusal: Option<String>) -> Self {
        Self { pick: refusal.map_or(self.pick, Err), ..self }
    }
}

pub(crate) struct Picker<T> {
    title: String,
    entries: Vec<PickerRow<T>>,
    /// The positions of the entries that match, the best first.
    shown: Vec<usize>,
    filter: Input,
    pub cursor: Cursor,
    pub is_ticking: bool,
    pub note_tone: Tone,
}

impl<T: Clone> Picker<T> {
    pub fn new(title: impl Into<String>, entries: impl IntoIterator<Item = PickerRow<T>>) -> Self {
        let entries: Vec<PickerRow<T>> = entries.into_iter().collect();
        Self {
            title: title.into(),
            shown: (0..entries.len()).collect(),
            entries,
            filter: Input::default(),
            cursor: Cursor::default(),
            is_ticking: false,
            note_tone: Tone::Faint,
        }
    }

    /// The same list, with other values behind its entries.
    pub fn map<U>(self, convert: impl Fn(T) -> U) -> Picker<U> {
        let Self { title, entries, shown, filter, cursor, is_ticking, note_tone } = self;
        let entry =
            |PickerRow { label, note, pick, is_ticked }| PickerRow { label, note, pick: pick.map(&convert), is_ticked };
        Picker {
            title,
            entries: entries.into_iter().map(entry).collect(),
            shown,
            filter,
            cursor,
            is_ticking,
            note_tone,
        }
    }

    pub fn edit_filter(&mut self, edit: impl FnOnce(&mut Input)) {
        edit(&mut self.filter);
        let pattern = Pattern::new(self.filter.value(), CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
        let (mut matcher, mut letters) = (Matcher::default(), Vec::new());
        let rank = |(position, PickerRow { label, note, .. }): (usize, &PickerRow<T>)| {
            let score = pattern.score(Utf32Str::new(&format!("{label} {note}"), &mut letters), &mut matcher)?;
            Some((Reverse(score), position))
        };
        let ranked: BTreeSet<(Reverse<u32>, usize)> = self.entries.iter().enumerate().filter_map(rank).collect();
        self.shown = ranked.into_iter().map(|(_, position)| position).collect();
        self.cursor.index = 0;
    }

    pub fn go(&mut self, motion: Motion) {
        self.cursor.go(motion, self.shown.len());
    }

    fn selected(&mut self) -> Result<&mut PickerRow<T>, String> {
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
    pub fn choose(&mut self) -> Result<Vec<T>, String> {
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
        let mut inside = painter.pane(area, &Line::of(Tone::Strong, &self.title), Tone::Accent);
        painter.input(take_top(&mut inside, 2), &self.filter, "type to narrow the list", true);
        painter.footnote(
            area,
            &Line::of(
                Tone::Faint,
                format_args!("{} of {}", self.shown.len().min(self.cursor.index + 1), self.shown.len()),
            ),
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
                Ok(_) => painter.line(rest, &Line::of(self.note_tone, &entry.note)),
                Err(why) => painter.line(rest, &Line::of(Tone::Caution, why)),
            }
            if index == self.cursor.index {
                painter.select(row);
            }
            painter.target(row, Clickable::Row(index));
        }
    }
}
