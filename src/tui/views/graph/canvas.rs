//! The visible part of the graph. Each cell collects the lines that leave it, and becomes a character last.

use ratatui::layout::Rect;

use crate::report::{Line, Tone};
use crate::tui::widgets::painter::Painter;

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
    pub environments: usize,
    pub is_dashed: bool,
}

impl Stroke {
    /// Two edges on one line carry the environments of both, in the tone that matters more.
    fn merge(self, other: Self) -> Self {
        let tone = std::cmp::max_by_key(self.tone, other.tone, |tone| prominence(*tone));
        Self {
            tone,
            environments: self.environments + other.environments,
            is_dashed: self.is_dashed && other.is_dashed,
        }
    }
}

fn prominence(tone: Tone) -> u8 {
    match tone {
        Tone::Accent => 2,
        Tone::Planned => 1,
        _ => 0,
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Cell {
    sides: [Option<Stroke>; 4],
    /// Whether an edge turns here. Otherwise lines that meet here only cross.
    is_turn: bool,
    text: Option<(char, Tone)>,
    backdrop: Option<char>,
}

impl Cell {
    fn glyph(mut self, heavy_from: usize) -> Option<(char, Tone)> {
        if let ([Some(vertical), Some(horizontal), ..], false) = (self.sides, self.is_turn) {
            let beneath = if horizontal.tone == Tone::Accent && vertical.tone != Tone::Accent {
                [Side::Up, Side::Down]
            } else {
                [Side::Left, Side::Right]
            };
            beneath.into_iter().for_each(|side| self.sides[side as usize] = None);
        }
        let lines = self.sides.into_iter().flatten().reduce(Stroke::merge).and_then(|all| {
            let weights =
                self.sides.map(|side| side.map_or(0, |stroke| 1 + usize::from(stroke.environments >= heavy_from)));
            let glyph = match JUNCTIONS.chars().nth(weights.into_iter().fold(0, |index, weight| index * 3 + weight))? {
                '─' if all.is_dashed => '╌',
                '│' if all.is_dashed => '╎',
                solid => solid,
            };
            Some((glyph, all.tone))
        });
        self.text.or(lines).or(self.backdrop.map(|glyph| (glyph, Tone::Faint)))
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

    /// Text whose characters are each one cell wide.
    pub fn write(&mut self, x: usize, y: usize, line: &Line) {
        // Half a number would read as another number.
        if x + line.width() > self.left + usize::from(self.area.width) {
            return;
        }
        let characters = line.spans().flat_map(|(tone, span)| span.chars().map(move |character| (character, tone)));
        for (x, character) in (x..).zip(characters) {
            self.cell(x, y).into_iter().for_each(|cell| cell.text = Some(character));
        }
    }

    /// Shows where nothing else does.
    pub fn backdrop(&mut self, x: usize, y: usize, glyph: char) {
        self.cell(x, y).into_iter().for_each(|cell| cell.backdrop = Some(glyph));
    }

    fn mark(&mut self, x: usize, y: usize, sides: [Side; 2], stroke: Stroke) {
        let Some(cell) = self.cell(x, y) else { return };
        cell.is_turn |= !matches!(sides, [Side::Left, Side::Right] | [Side::Up, Side::Down]);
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
        if let Some(cell) = self
            .cell(end, high)
            .filter(|cell| cell.text.is_none_or(|(_, tone)| prominence(tone) < prominence(stroke.tone)))
        {
            cell.text = Some(('►', stroke.tone));
        }
    }

    /// A line is heavy from so many environments.
    pub fn paint(self, painter: &mut Painter<'_>, heavy_from: usize) {
        for (position, (glyph, tone)) in self
            .area
            .positions()
            .zip(self.cells)
            .filter_map(|(position, cell)| Some((position, cell.glyph(heavy_from)?)))
        {
            painter.buffer[position].set_char(glyph).set_style(painter.theme.style(tone));
        }
    }
}
