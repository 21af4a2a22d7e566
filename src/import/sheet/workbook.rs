//! Excel workbooks.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};
use zip::ZipArchive;

use super::{Budget, Cell, Form, Row, Sheet, Stored};
use crate::disk::limits;
use crate::import::log::Log;

pub(super) fn read(bytes: &[u8], file: &str, log: &mut Log) -> Result<Vec<Sheet>, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::new();
    let mut sheets = Vec::new();
    for tab in workbook.sheets_metadata().to_vec() {
        let mut sheet = Sheet { file: file.to_owned(), form: Form::Worksheet { name: tab.name.clone() }, rows: vec![] };
        if tab.visible != SheetVisible::Visible {
            log.skipped(sheet.label(), "it is hidden");
        } else if tab.typ == SheetType::WorkSheet {
            read_cells(&mut workbook, &tab.name, &mut sheet, &mut budget)?;
            sheets.push(sheet);
        }
    }
    Ok(sheets)
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("it cannot be read as an .xlsx workbook: {cause}")
}

/// Unpacks every part to nowhere first: calamine sets no bound, and the sizes that a zip states may lie.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut budget = Budget::new();
    for index in 0..archive.len() {
        let mut part = archive.by_index(index).map_err(damaged)?.take(limits::LIST_BYTES + 1);
        let size = io::copy(&mut part, &mut io::sink()).map_err(damaged)?;
        budget.spend(0, usize::try_from(size).unwrap_or(usize::MAX))?;
    }
    Ok(())
}

/// Cell by cell, since a range would be as large as the distance between the outermost cells.
fn read_cells(
    workbook: &mut Xlsx<Cursor<&[u8]>>,
    name: &str,
    sheet: &mut Sheet,
    budget: &mut Budget,
) -> Result<(), String> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut row = Row::default();
    while let Some(found) = reader.next_cell().map_err(damaged)? {
        let Some(cell) = convert(found.get_value()) else { continue };
        let (number, column) = (found.get_position().0 as usize + 1, found.get_position().1 as usize);
        if number != row.number {
            sheet.push(std::mem::replace(&mut row, Row { number, cells: Vec::new() }));
        }
        let width = row.cells.len().max(column + 1);
        budget.spend(width - row.cells.len(), cell.text.len())?;
        row.cells.resize(width, Cell::default());
        row.cells[column] = cell;
    }
    sheet.push(row);
    Ok(())
}

fn convert(value: &DataRef<'_>) -> Option<Cell> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::String(text) => Cell::new(text, Stored::Text),
        DataRef::SharedString(text) => Cell::new(text, Stored::Text),
        DataRef::Bool(flag) => Cell::new(&flag.to_string(), Stored::Text),
        DataRef::Int(number) => Cell::new(&number.to_string(), Stored::Number),
        DataRef::Float(number) => Cell::new(&as_excel_shows(*number), Stored::Number),
        DataRef::DateTime(moment) => {
            let (year, month, day, hour, minute, second, millisecond) = moment.to_ymd_hms_milli();
            let text = format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{millisecond:03}");
            Cell::new(text.trim_end_matches(" 00:00:00.000"), Stored::Date)
        }
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::new(text, Stored::Date),
        DataRef::Error(error) => Cell::new(&error.to_string(), Stored::Error),
    })
}

/// Fifteen significant digits, so that a computed 27.200000000000003 is 27.2.
fn as_excel_shows(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}
