//! Rows of cells, whether they came as delimited text, a workbook or JSON.

mod delimited;
mod json;
mod table;
mod text;
mod workbook;

pub(super) use table::{Record, Table, header_key};
pub(super) use text::tidy;

use super::log::Log;
use crate::disk::{CodePage, FileError, limits};

/// How far down a header is looked for, below titles and empty rows.
pub(super) const HEADER_ROWS: usize = 30;

#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub file: String,
    pub form: Form,
    /// Without the empty ones.
    pub rows: Vec<Row>,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) enum Form {
    #[default]
    Delimited,
    Worksheet {
        name: String,
    },
    /// A list of objects, under a header row made of their keys.
    Json {
        has_next_page: bool,
    },
}

#[derive(Debug, Default)]
pub(super) struct Row {
    /// From 1, as a spreadsheet shows it; in JSON, the item's number.
    pub number: usize,
    /// Without the empty ones at the end.
    pub cells: Vec<Cell>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Cell {
    pub text: Box<str>,
    pub stored: Stored,
}

/// What a file holds a cell as. A number or a date is no longer what was typed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stored {
    #[default]
    Text,
    Number,
    Date,
    /// A formula that failed, such as `#N/A`.
    Error,
}

impl Cell {
    pub fn new(text: &str, stored: Stored) -> Self {
        Self { text: tidy(text).into(), stored }
    }
}

impl Sheet {
    fn push(&mut self, mut row: Row) {
        while row.cells.pop_if(|cell| cell.text.is_empty()).is_some() {}
        if !row.cells.is_empty() {
            self.rows.push(row);
        }
    }

    /// The file, and in a workbook the sheet.
    pub fn label(&self) -> String {
        match &self.form {
            Form::Worksheet { name } => format!("{}, sheet `{name}`", self.file),
            _ => self.file.clone(),
        }
    }
}

/// What a file may still unfold into. A small one can claim a cell in the last column of every row.
struct Budget {
    cells: usize,
    bytes: u64,
}

impl Budget {
    fn new() -> Self {
        Self { cells: limits::LIST_CELLS, bytes: limits::LIST_BYTES }
    }

    fn spend(&mut self, cells: usize, bytes: usize) -> Result<(), String> {
        self.cells = (self.cells.checked_sub(cells))
            .ok_or_else(|| format!("it has more than the limit of {} cells", limits::LIST_CELLS))?;
        self.bytes = (self.bytes.checked_sub(bytes as u64))
            .ok_or_else(|| format!("it unpacks to more than the limit of {} MiB", limits::LIST_BYTES >> 20))?;
        Ok(())
    }
}

/// Reads a file by what it holds, whatever it is called. `score` says how much a row looks like a header.
pub(super) fn read(
    (bytes, page): (Vec<u8>, Option<CodePage>),
    file: &str,
    score: impl Fn(&Row) -> usize,
    log: &mut Log,
) -> Result<Vec<Sheet>, FileError> {
    let fail = |cause: &str| FileError::new(file, cause);
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(&bytes, file, log).map_err(|cause| fail(&cause));
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(fail("it is an old or an encrypted Excel workbook; save it as .xlsx without a password"));
    }
    let text = text::decode(bytes, page, file, log)?;
    Ok(vec![if json::looks_like(&text) { json::read(&text, file)? } else { delimited::read(&text, file, score)? }])
}
