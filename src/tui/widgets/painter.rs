//! Draws text, panes and fields within their areas, and remembers what the mouse would hit.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, BorderType, Clear, Widget};
use tui_input::Input;
use unicode_width::UnicodeWidthChar;

use crate::model::{AppKey, Version};
use crate::report::{Line, Prose, Tone};
use crate::tui::input::keys::Action;
use crate::tui::widgets::theme::Theme;

/// What lies under the pointer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Clickable {
    Action(Action),
    App(AppKey),
    /// A row of whatever has the keyboard.
    Row(usize),
    Column(usize),
    /// A node of the graph, by its column and version.
    Node(usize, Version),
    /// A pane that the wheel scrolls, with the actions for up and down.
    Wheel(Action, Action),
}

pub(crate) struct Painter<'a> {
    pub buffer: &'a mut Buffer,
    pub theme: Theme,
    /// Later ones lie on top.
    pub targets: Vec<(Rect, Clickable)>,
    pub caret: Option<Position>,
}

/// A length in cells. No screen is wider than this can count.
pub(crate) fn cells(length: usize) -> u16 {
    u16::try_from(length).unwrap_or(u16::MAX)
}

/// The part of a row that starts `x` cells in and is at most `width` wide.
pub(crate) fn slice(row: Rect, x: usize, width: usize) -> Rect {
    let x = cells(x).min(row.width);
    Rect { x: row.x + x, width: cells(width).min(row.width - x), ..row }
}

/// Takes rows off the top of an area.
pub(crate) fn take_top(area: &mut Rect, rows: usize) -> Rect {
    let top = Rect { height: cells(rows).min(area.height), ..*area };
    (area.y, area.height) = (area.y + top.height, area.height - top.height);
    top
}

pub(crate) fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let height = cells(rows).min(area.height);
    area.height -= height;
    Rect { y: area.bottom(), height, ..*area }
}

pub(crate) fn take_left(area: &mut Rect, columns: usize) -> Rect {
    let left = slice(*area, 0, columns);
    *area = slice(*area, columns, usize::MAX);
    left
}

pub(crate) fn take_right(area: &mut Rect, columns: usize) -> Rect {
    let left = take_left(area, usize::from(area.width).saturating_sub(columns));
    std::mem::replace(area, left)
}

impl Painter<'_> {
    pub fn target(&mut self, area: Rect, target: Clickable) {
        self.targets.push((area, target));
    }

    /// One line in the first row of an area, cut with an ellipsis.
    pub fn line(&mut self, area: Rect, line: &Line) {
        let area = area.intersection(self.buffer.area);
        if area.is_empty() {
            return;
        }
        let is_cut = line.width() > usize::from(area.width);
        let (mut x, end) = (area.x, area.right() - u16::from(is_cut));
        for (tone, span) in line.spans() {
            (x, _) = self.buffer.set_stringn(x, area.y, span, usize::from(end - x), self.theme.style(tone));
        }
        if is_cut {
            self.buffer.set_stringn(x, area.y, "…", 1, self.theme.style(Tone::Faint));
        }
    }

    pub fn line_right(&mut self, mut area: Rect, line: &Line) {
        self.line(take_right(&mut area, line.width()), line);
    }

    /// Marks a row as selected. Its colours go first, since reverse video over several looks patchy.
    pub fn select(&mut self, row: Rect) {
        self.buffer.set_style(row, Style::reset().reversed());
    }

    /// Greys an area out, for results that are about to be replaced.
    pub fn fade(&mut self, area: Rect) {
        self.buffer.set_style(area, Style::reset().dim());
    }

    /// Clears an area and frames it. Returns the inside, less a margin at each side.
    pub fn pane(&mut self, area: Rect, title: &Line, tone: Tone) -> Rect {
        let block = Block::bordered().border_type(BorderType::Rounded).border_style(self.theme.style(tone));
        let inside = block.inner(area);
        Clear.render(area, self.buffer);
        block.render(area, self.buffer);
        self.on_border(area, title, false);
        slice(inside, 1, usize::from(inside.width).saturating_sub(2))
    }

    /// A remark at the right end of a pane's lower border.
    pub fn footnote(&mut self, mut pane: Rect, line: &Line) {
        self.on_border(take_bottom(&mut pane, 1), line, true);
    }

    fn on_border(&mut self, border: Rect, line: &Line, is_right: bool) {
        let mut room =
            Rect { height: border.height.min(1), ..slice(border, 1, usize::from(border.width).saturating_sub(2)) };
        let mut area =
            if is_right { take_right(&mut room, line.width() + 2) } else { take_left(&mut room, line.width() + 2) };
        Clear.render(area, self.buffer);
        take_right(&mut area, 1);
        self.line(slice(area, 1, usize::MAX), line);
    }

    /// A pane of wrapped text. `scroll` is held to what there is.
    pub fn reader(&mut self, area: Rect, title: &Line, prose: &Prose, scroll: &mut usize, more: &str) {
        let inside = self.pane(area, title, Tone::Faint);
        if self.prose(inside, prose, scroll) {
            self.footnote(area, Line::of(Tone::Accent, more).faint(" more ↓"));
        }
    }

    /// Returns whether more lies below.
    pub fn prose(&mut self, area: Rect, prose: &Prose, scroll: &mut usize) -> bool {
        let mut lines: Vec<Line> = prose.lines.iter().flat_map(|line| line.wrap(area.width.into())).collect();
        lines.pop_if(|last| last.width() == 0);
        let hidden = lines.len().saturating_sub(area.height.into());
        *scroll = hidden.min(*scroll);
        area.rows().zip(&lines[*scroll..]).for_each(|(row, line)| self.line(row, line));
        *scroll < hidden
    }

    /// A text field. With the focus it holds the caret, and scrolls to it.
    pub fn input(&mut self, area: Rect, input: &Input, placeholder: &str, has_focus: bool) {
        let scroll = if has_focus { input.visual_scroll(usize::from(area.width).saturating_sub(1)) } else { 0 };
        let mut skipped = 0;
        let shown = input.value().chars().skip_while(|character| {
            skipped += character.width().unwrap_or(0);
            skipped <= scroll
        });
        let line = if input.value().is_empty() {
            Line::of(Tone::Faint, placeholder)
        } else {
            Line::of(Tone::Plain, shown.collect::<String>())
        };
        self.line(area, &line);
        if has_focus && !area.is_empty() {
            self.caret = Some(Position::new(
                area.x + cells(input.visual_cursor().saturating_sub(scroll)).min(area.width - 1),
                area.y,
            ));
        }
    }
}

/// The mark before a row that can be selected, which shows without any style.
pub(crate) fn pointer(is_selected: bool) -> Line {
    Line::of(Tone::Plain, if is_selected { "▸ " } else { "  " })
}
