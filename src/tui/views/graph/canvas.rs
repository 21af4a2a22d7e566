//! The visible part of the graph. Each cell collects the lines that leave it, and becomes a character last.

use ratatui::layout::Rect;

use crate::report::{Line, Tone};
use crate::tui::widgets::painter::{Painter, slice};

/// By the weight (none, light, heavy) of the line that goes up, right, down and left, as digits in base three.
const JUNCTIONS: &str = " ╴╸╷╮┑╻┒┓╶─╾╭┬┭┎┰┱╺╼━┍┮┯┏┲┳╵╯┙│┤┥╽┧┪╰┴┵├┼┽┟╁╅┕┶┷┝┾┿┢╆╈╹┚┛╿┦┩┃┨┫┖┸┹┞╀╃┠╂╉┗┺┻┡╄╇┣╊╋";

#[derive(Debug, Clone, Copy)]
enum Side {
    Up,
    Right,
    Down,
    Left,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Stroke {
    pub tone: Tone,
    /// A lit line is heavy, so that it stands out without colour too.
    pub is_lit: bool,
    pub is_dashed: bool,
}

impl Stroke {
    fn prominence(&self) -> (bool, bool) {
        (self.is_lit, self.tone == Tone::Planned)
    }

    /// Two edges on one line look as the one that matters more.
    fn merge(self, other: Self) -> Self {
        Self { is_dashed: self.is_dashed && other.is_dashed, ..std::cmp::max_by_key(self, other, Self::prominence) }
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    sides: [Option<Stroke>; 4],
    /// The edges that end here.
    arrow: Option<Stroke>,
    text: Option<(char, Tone)>,
}

impl Cell {
    fn glyph(mut self) -> Option<(char, Tone)> {
        // Only a crossing has four arms. One line is broken there, so that it cannot be taken for a junction.
        if let [Some(vertical), Some(horizontal), Some(_), Some(_)] = self.sides {
            let is_horizontal_on_top = horizontal.is_lit && !vertical.is_lit;
            let beneath = if is_horizontal_on_top { [Side::Up, Side::Down] } else { [Side::Left, Side::Right] };
            beneath.into_iter().for_each(|side| self.sides[side as usize] = None);
        }
        let lines = self.sides.into_iter().flatten().reduce(Stroke::merge).and_then(|all| {
            let weights = self.sides.map(|side| side.map_or(0, |stroke| 1 + usize::from(stroke.is_lit)));
            let glyph = match JUNCTIONS.chars().nth(weights.into_iter().fold(0, |index, weight| index * 3 + weight))? {
                '─' if all.is_dashed => '╌',
                '━' if all.is_dashed => '╍',
                '│' if all.is_dashed => '╎',
                '┃' if all.is_dashed => '╏',
                solid => solid,
            };
            Some((glyph, all.tone))
        });
        self.text.or(self.arrow.map(|stroke| ('►', stroke.tone))).or(lines)
    }
}

pub(super) struct Canvas {
    area: Rect,
    /// The graph's coordinates of the area's first cell.
    left: usize,
    top: usize,
    cells: Vec<Cell>,
}

impl Canvas {
    pub fn new(area: Rect, left: usize, top: usize) -> Self {
        Self { area, left, top, cells: vec![Cell::default(); usize::from(area.width) * usize::from(area.height)] }
    }

    fn cell(&mut self, x: usize, y: usize) -> Option<&mut Cell> {
        let width = usize::from(self.area.width);
        let (x, y) = (x.checked_sub(self.left).filter(|x| *x < width)?, y.checked_sub(self.top)?);
        self.cells.get_mut(y * width + x)
    }

    /// The cells of some text on the screen, if all are in view: half a number would read as another number.
    pub fn area_of(&self, x: usize, y: usize, width: usize) -> Option<Rect> {
        let row = self.area.rows().nth(y.checked_sub(self.top)?)?;
        Some(slice(row, x.checked_sub(self.left)?, width)).filter(|area| usize::from(area.width) == width)
    }

    /// Text whose characters are each one cell wide.
    pub fn write(&mut self, x: usize, y: usize, line: &Line) {
        let is_in_view = self.area_of(x, y, line.width()).is_some();
        let characters = line.spans().flat_map(|(tone, span)| span.chars().map(move |character| (character, tone)));
        for (x, character) in (x..).zip(characters) {
            self.cell(x, y).into_iter().for_each(|cell| cell.text = Some(character).filter(|_| is_in_view));
        }
    }

    fn mark(&mut self, x: usize, y: usize, sides: [Side; 2], stroke: Stroke) {
        let Some(cell) = self.cell(x, y) else { return };
        for side in sides {
            let known = &mut cell.sides[side as usize];
            *known = Some(known.map_or(stroke, |known| known.merge(stroke)));
        }
    }

    /// An arrow that runs right, and climbs at `lane`.
    pub fn edge(
        &mut self,
        (start, low): (usize, usize),
        lane: Option<usize>,
        (end, high): (usize, usize),
        stroke: Stroke,
    ) {
        for x in (start..end).filter(|x| Some(*x) != lane) {
            self.mark(x, if Some(x) < lane { low } else { high }, [Side::Left, Side::Right], stroke);
        }
        if let Some(x) = lane {
            self.mark(x, low, [Side::Left, Side::Up], stroke);
            self.mark(x, high, [Side::Down, Side::Right], stroke);
            let visible = (high + 1).max(self.top)..low.min(self.top + usize::from(self.area.height));
            visible.for_each(|y| self.mark(x, y, [Side::Up, Side::Down], stroke));
        }
        if let Some(cell) = self.cell(end, high) {
            cell.arrow = Some(cell.arrow.map_or(stroke, |known| known.merge(stroke)));
        }
    }

    pub fn paint(&self, painter: &mut Painter<'_>) {
        for (position, cell) in self.area.positions().zip(&self.cells) {
            if let Some((glyph, tone)) = cell.glyph() {
                painter.buffer[position].set_char(glyph).set_style(painter.theme.style(tone));
            }
        }
    }
}
