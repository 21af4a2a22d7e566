//! A sheet under its header: columns by name, and faults that name their cell.

use super::{Cell, Form, Row, Sheet, Stored};
use crate::disk::FileError;
use crate::import::log::Log;

/// A header without what varies between its spellings: letter case, spaces and punctuation.
pub(in crate::import) fn header_key(text: &str) -> String {
    text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

pub(in crate::import) struct Table<'sheet> {
    pub sheet: &'sheet Sheet,
    header: &'sheet Row,
    keys: Vec<String>,
    body: &'sheet [Row],
}

impl<'sheet> Table<'sheet> {
    /// The table that each row would be the header of, from the top.
    pub fn candidates(sheet: &'sheet Sheet) -> impl Iterator<Item = Self> {
        let most = if matches!(sheet.form, Form::Json { .. }) { 1 } else { super::HEADER_ROWS };
        sheet.rows.iter().enumerate().take(most).map(move |(index, header)| {
            let keys = header.cells.iter().map(|cell| header_key(&cell.text)).collect();
            Self { sheet, header, keys, body: &sheet.rows[index + 1..] }
        })
    }

    /// The column of the first of these header keys that the table has.
    pub fn column(&self, keys: &[&str]) -> Option<usize> {
        keys.iter().find_map(|key| self.keys.iter().position(|other| other == key))
    }

    pub fn has(&self, keys: &[&str]) -> bool {
        self.column(keys).is_some()
    }

    /// Each column's header key.
    pub fn keys(&self) -> &[String] {
        &self.keys
    }

    pub fn header(&self) -> Record<'_> {
        Record { table: self, row: self.header }
    }

    /// The rows below the header, but for its repeats in files that were joined.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        let is_preamble = |row: &Row| matches!(&row.cells[..], [only] if only.text.starts_with('#'));
        let rows = self.body.iter().filter(move |row| row.cells != self.header.cells && !is_preamble(row));
        rows.map(|row| Record { table: self, row })
    }

    /// Reads every record, and collects the faults so that all can be mended at once.
    pub fn read<'table>(
        &'table self,
        mut read: impl FnMut(Record<'table>) -> Result<(), FileError>,
    ) -> Result<(), Vec<FileError>> {
        let faults: Vec<FileError> =
            self.records().filter_map(|record| record.check_width().and_then(|()| read(record)).err()).collect();
        if faults.is_empty() { Ok(()) } else { Err(faults) }
    }
}

#[derive(Clone, Copy)]
pub(in crate::import) struct Record<'table> {
    table: &'table Table<'table>,
    row: &'table Row,
}

impl<'table> Record<'table> {
    /// The cell in a column, unless the table lacks the column or the cell is empty.
    pub fn cell(self, column: Option<usize>) -> Option<&'table Cell> {
        self.row.cells.get(column?).filter(|cell| !cell.text.is_empty())
    }

    pub fn text(self, column: Option<usize>) -> Option<&'table str> {
        self.cell(column).map(|cell| &*cell.text)
    }

    pub fn filled_cells(self) -> impl Iterator<Item = &'table Cell> {
        self.row.cells.iter().filter(|cell| !cell.text.is_empty())
    }

    pub fn parse<T>(
        self,
        column: Option<usize>,
        parse: impl FnOnce(&Cell) -> Result<T, String>,
    ) -> Result<Option<T>, FileError> {
        let Some(cell) = self.cell(column) else { return Ok(None) };
        if cell.stored == Stored::Error {
            return Err(self.fault(column, format!("its formula gives {}", cell.text)));
        }
        parse(cell).map(Some).map_err(|cause| self.fault(column, cause))
    }

    /// For a word in a system's reply. Microsoft adds new ones, and that is no reason to lose the rest.
    pub fn parse_or_note<T>(
        self,
        column: Option<usize>,
        parse: impl FnOnce(&Cell) -> Result<T, String>,
        log: &mut Log,
    ) -> Option<T> {
        self.parse(column, parse)
            .map_err(|error| log.note(error.file, format!("{}; it is left out", error.cause)))
            .ok()?
    }

    /// "cell C7", "row 7" or "item 3".
    pub fn place(self, column: Option<usize>) -> String {
        match (&self.table.sheet.form, column) {
            (Form::Json { .. }, _) => format!("item {}", self.row.number),
            (_, Some(column)) => format!("cell {}{}", column_letters(column), self.row.number),
            (_, None) => format!("row {}", self.row.number),
        }
    }

    pub fn fault(self, column: Option<usize>, cause: impl std::fmt::Display) -> FileError {
        let heading = self.table.header().text(column).map(|heading| format!(" ({heading})")).unwrap_or_default();
        FileError::new(self.table.sheet.label(), format!("{}{heading}: {cause}", self.place(column)))
    }

    /// In delimited text, a cell beyond the header means that the others are under the wrong headings.
    fn check_width(self) -> Result<(), FileError> {
        let (width, expected) = (self.row.cells.len(), self.table.keys.len());
        if self.table.sheet.form == Form::Delimited && width > expected {
            let advice = "put quotes around text that holds the separator, and give every column a heading";
            return Err(self.fault(None, format!("it has {width} cells and the header has {expected}; {advice}")));
        }
        Ok(())
    }
}

fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_lettered_as_in_excel() {
        assert_eq!([0, 25, 26, 701, 702].map(column_letters), ["A", "Z", "AA", "ZZ", "AAA"]);
    }
}
