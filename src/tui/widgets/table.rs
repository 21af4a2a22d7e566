//! A table that goes on below where it is wider than its window.

use crate::report::Line;

const GAP: usize = 2;

#[derive(Debug, Default)]
pub(crate) struct Table {
    /// The first names the rows, and is repeated in each part.
    pub columns: Vec<Vec<Line>>,
}

fn width_of(column: &[Line]) -> usize {
    column.iter().map(Line::width).max().unwrap_or(0) + GAP
}

impl Table {
    /// Each part is followed by an empty line.
    pub fn lines(&self, width: usize) -> Vec<Line> {
        let Some((names, mut rest)) = self.columns.split_first() else { return Vec::new() };
        let mut lines: Vec<Line> = Vec::new();
        while !rest.is_empty() {
            let mut used = width_of(names);
            let fits = |column: &&Vec<Line>| {
                used += width_of(column);
                used <= width + GAP
            };
            let part;
            (part, rest) = rest.split_at(rest.iter().take_while(fits).count().max(1));
            let mut rows = vec![Line::default(); names.len() + 1];
            let mut x = 0;
            for column in std::iter::once(names).chain(part) {
                for (row, cell) in rows.iter_mut().zip(column) {
                    row.plain(" ".repeat(x - row.width().min(x))).extend(cell.clone());
                }
                x += width_of(column);
            }
            lines.append(&mut rows);
        }
        lines
    }
}
