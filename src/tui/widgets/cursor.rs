//! A selection in a list that scrolls.

use std::ops::Range;

use crate::tui::input::keys::Motion;

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cursor {
    pub index: usize,
    first: usize,
    /// How many rows were last shown.
    page: usize,
}

impl Cursor {
    pub fn go(&mut self, motion: Motion, length: usize) {
        self.index = motion.from(self.index, self.page).min(length.saturating_sub(1));
    }

    /// The rows to draw, scrolled no more than it takes to show the selection and its neighbours.
    pub fn window(&mut self, length: usize, height: usize) -> Range<usize> {
        self.window_with(length, height, 1)
    }

    /// The same with so many rows above the selection in view.
    pub fn window_with(&mut self, length: usize, height: usize, above: usize) -> Range<usize> {
        let (above, below) = if height > 4 { (above, 1) } else { (0, 0) };
        self.index = self.index.min(length.saturating_sub(1));
        self.first =
            self.first.min(self.index.saturating_sub(above)).max((self.index + 1 + below).saturating_sub(height));
        self.first = self.first.min(length.saturating_sub(height));
        self.page = height;
        self.first..length.min(self.first + height)
    }
}

impl Motion {
    /// Where it leads, before that is held to a list's length.
    pub fn from(self, position: usize, page: usize) -> usize {
        match self {
            Self::Up => position.saturating_sub(1),
            Self::Down => position.saturating_add(1),
            Self::PageUp => position.saturating_sub(page.max(1)),
            Self::PageDown => position.saturating_add(page.max(1)),
            Self::First => 0,
            Self::Last => usize::MAX,
        }
    }
}

/// The position after or before another in a ring.
pub(crate) fn cycle(position: usize, length: usize, is_forward: bool) -> usize {
    (position + if is_forward { 1 } else { length.saturating_sub(1) }) % length.max(1)
}
