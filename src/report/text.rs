//! A document as lines for a terminal.

use super::document::{Bar, Block, Table};
use super::overview::look;
use super::{Document, Line, Marker, Prose, Tone};
use crate::Excerpt;
use crate::Tally;
use crate::model::text::printable;
use unicode_width::UnicodeWidthStr;

const LABEL_WIDTH: usize = 28;
/// A bar that would be narrower gets signs beside it instead of words.
const LEAST_BAR: usize = 16;
const MOST_BAR: usize = 80;
/// That of `bcplan status`, which does not depend on the terminal.
const REPORT_WIDTH: usize = 100;
const COLUMN_GAP: usize = 2;

impl Document {
    pub fn prose(&self) -> Prose {
        let mut prose = Prose::default();
        prose.add(self);
        prose
    }
}

impl Prose {
    pub fn add(&mut self, document: &Document) {
        add_blocks(self, document, 0);
    }
}

fn add_blocks(prose: &mut Prose, document: &Document, indent: usize) {
    for block in &document.blocks {
        match block {
            Block::Section(title, inside) => {
                let line = prose.gap().indented(indent);
                title
                    .spans()
                    .for_each(|(tone, text)| _ = line.add(if tone == Tone::Plain { Tone::Strong } else { tone }, text));
                add_blocks(prose, inside, indent);
            }
            Block::Paragraph(marker, text, below) => {
                let line = prose.indented(indent);
                _ = match marker {
                    None => &mut *line,
                    Some(Marker::Sign(tone)) => line.signed(*tone),
                    Some(Marker::Arrow) => line.add(Tone::Accent, "→ "),
                    Some(Marker::Label(label)) => line.add(Tone::Accent, format_args!("{label} ")),
                    Some(Marker::Task(number)) => line.plain(format_args!("{number}. ")),
                    Some(Marker::Bullet) => line.plain("  "),
                };
                let inner = line.hang().width();
                line.extend(text.clone());
                add_blocks(prose, below, inner);
            }
            Block::Gap => _ = prose.gap(),
            Block::Table(table) => add_table(prose, table, indent + 2),
            Block::Code(language, code) => {
                code.lines().for_each(|line| {
                    _ = prose.indented(indent + 2).add(language.tone_of(line), line.replace('\t', "    "))
                });
            }
            Block::Excerpt(excerpt, tone) => add_excerpt(prose, indent, excerpt, *tone),
            Block::Bars(bars) => prose.lines.extend(bar_lines(bars, REPORT_WIDTH)),
            Block::Picture(_) => {}
        }
    }
}

/// Without its head: in so few columns the cells speak for themselves.
fn add_table(prose: &mut Prose, Table { head, rows }: &Table, indent: usize) {
    let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..head.len() - 1).map(width).collect();
    for row in rows {
        let line = prose.indented(indent);
        for (cell, width) in row.iter().zip(&widths) {
            line.extend(cell.clone()).plain(" ".repeat(width + COLUMN_GAP - cell.width()));
        }
        line.hang().extend(row[widths.len()].clone());
    }
}

/// A line of AL, and under it the mark. It is cut to fit, since a wrapped line would part the two.
pub(super) fn add_excerpt(
    prose: &mut Prose,
    indent: usize,
    Excerpt { before, marked, after, .. }: &Excerpt,
    tone: Tone,
) {
    const WIDTH: usize = 74;
    let shown = |text: &str| printable(&text.replace('\t', " ")).chars().collect::<Vec<char>>();
    let (before, mut marked, mut after) = (shown(before), shown(marked), shown(after));
    let cut = |text: &mut Vec<char>, room: usize| {
        if text.len() > room {
            text.truncate(room.saturating_sub(1));
            text.push('…');
        }
    };
    cut(&mut marked, WIDTH / 2);
    let room = WIDTH - marked.len() - after.len().min(WIDTH / 4);
    let mut before: Vec<char> = before.into_iter().rev().collect();
    cut(&mut before, room);
    cut(&mut after, WIDTH - marked.len() - before.len());
    let [before, marked, after] = [before.iter().rev().collect(), String::from_iter(marked), String::from_iter(after)];
    prose.indented(indent).faint("│ ").plain(&before).add(tone, &marked).plain(after);
    add_mark(prose.indented(indent).faint("│ "), (before.width(), marked.width()), tone);
}

/// Carets, after so many columns and for so many.
pub(crate) fn add_mark(line: &mut Line, (start, width): (usize, usize), tone: Tone) {
    line.plain(" ".repeat(start)).add(tone, "^".repeat(width.max(1)));
}

/// The cells of each part. One environment among thousands still gets a cell.
fn shares(tally: Tally, width: usize) -> [usize; 4] {
    let numbers = tally.parts().map(|(_, number)| number);
    let total: usize = numbers.iter().sum();
    let mut cells = numbers.map(|number| (number * width).div_ceil(total.max(1)));
    for _ in width..cells.iter().sum() {
        cells.iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
    }
    cells
}

fn numbers(tally: Tally, has_words: bool) -> Line {
    let mut line = Line::default();
    for (readiness, number) in tally.parts().into_iter().filter(|(_, number)| *number > 0) {
        let (tone, sign, _, word) = look(readiness);
        match has_words {
            true => line.add(tone, format_args!("  {number} {word}")),
            false => line.add(tone, format_args!("  {sign}{number}")),
        };
    }
    line
}

pub(super) fn bar_lines(bars: &[Bar], width: usize) -> Vec<Line> {
    let room = |has_words: bool| {
        let widest = bars.iter().map(|bar| numbers(bar.tally, has_words).width()).max().unwrap_or(0);
        width.saturating_sub(LABEL_WIDTH + widest).min(MOST_BAR)
    };
    let has_words = room(true) >= LEAST_BAR;
    let bar_width = room(has_words);
    let line = |Bar { label, tally }: &Bar| {
        let mut line = label.clone();
        line.plain(" ".repeat(LABEL_WIDTH.saturating_sub(line.width())));
        for ((readiness, _), cells) in tally.parts().into_iter().zip(shares(*tally, bar_width)) {
            let (tone, _, block, _) = look(readiness);
            line.add(tone, block.repeat(cells));
        }
        line.extend(numbers(*tally, has_words));
        line
    };
    bars.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_is_full_and_shows_a_single_environment_among_thousands() {
        let tally = Tally { ready: 4998, at_risk: 0, blocked: 1, not_checked: 1 };
        assert_eq!(shares(tally, 20), [18, 0, 1, 1]);
        assert_eq!(shares(tally, 0), [0; 4]);
    }
}
