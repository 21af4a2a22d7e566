//! CSV and its relatives, with whichever separator the header uses.

use super::{Budget, Cell, HEADER_ROWS, Row, Sheet, Stored};
use crate::disk::FileError;

const SEPARATORS: [u8; 4] = *b",;\t|";

pub(super) fn read(text: &str, file: &str, score: impl Fn(&Row) -> usize) -> Result<Sheet, FileError> {
    let fit = |separator: &u8| {
        // The rows above a fault still show the separator, and the fault comes up again below.
        let mut top = Sheet::default();
        _ = parse(text, *separator, HEADER_ROWS, &mut top);
        top.rows.iter().map(|row| (score(row), row.cells.len())).max()
    };
    // Of equals the last wins, and that should be the comma.
    let separator = declared_separator(text).or_else(|| SEPARATORS.into_iter().rev().max_by_key(fit));
    let mut sheet = Sheet { file: file.to_owned(), ..Sheet::default() };
    parse(text, separator.unwrap_or(b','), usize::MAX, &mut sheet).map_err(|cause| FileError::new(file, cause))?;
    Ok(sheet)
}

/// Excel's `sep=;` line.
fn declared_separator(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, b'"' | b'\r' | b'\n', ..] => Some(*separator),
        _ => None,
    }
}

fn parse(text: &str, separator: u8, most_rows: usize, sheet: &mut Sheet) -> Result<(), String> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut record, mut budget) = (csv::StringRecord::new(), Budget::new());
    let (mut number, mut start) = (0, 0);
    while sheet.rows.len() < most_rows && reader.read_record(&mut record).map_err(|cause| cause.to_string())? {
        let end = usize::try_from(reader.position().byte()).unwrap_or(text.len());
        let raw = text.get(start..end).unwrap_or_default();
        number += 1 + empty_lines_before(raw, text[..start].ends_with('\r'));
        start += raw.len();
        if has_runaway_quote(raw, separator) {
            return Err(format!("row {number}: a quote is opened and not closed"));
        }
        budget.spend(record.len(), 0)?;
        sheet.push(Row { number, cells: record.iter().map(|text| Cell::new(unwrap(text), Stored::Text)).collect() });
    }
    Ok(())
}

/// The reader passes over empty lines, which a spreadsheet counts. It ends a record between a CR and its LF.
fn empty_lines_before(raw: &str, follows_return: bool) -> usize {
    let raw = raw.strip_prefix('\n').filter(|_| follows_return).unwrap_or(raw);
    let breaks = &raw[..raw.len() - raw.trim_start_matches(['\r', '\n']).len()];
    breaks.len() - breaks.matches("\r\n").count()
}

/// Whether a quoted cell has swallowed the rows below it: it spans lines, and no quote ends it where a cell ends.
fn has_runaway_quote(raw: &str, separator: u8) -> bool {
    let mut rest = raw.trim_matches(['\r', '\n']);
    if !rest.contains(['\r', '\n']) {
        return false;
    }
    let separator = char::from(separator);
    while !rest.is_empty() {
        let Some(mut quoted) = rest.strip_prefix('"') else {
            rest = rest.split_once(separator).map_or("", |(_, next)| next);
            continue;
        };
        rest = loop {
            let Some((_, after)) = quoted.split_once('"') else { return true };
            match after.strip_prefix('"') {
                Some(after_doubled) => quoted = after_doubled,
                None => break after.trim_start_matches(' '),
            }
        };
        if !rest.is_empty() && !rest.starts_with(separator) {
            return true;
        }
    }
    false
}

/// Takes off what keeps Excel from making a number of a version (`="1.10"`, `'1.10`), and quotes after a space.
fn unwrap(text: &str) -> &str {
    let trimmed = text.trim();
    let quoted = text.strip_prefix(['=', ' ']).and_then(|rest| rest.trim().strip_prefix('"')?.strip_suffix('"'));
    let marked = || trimmed.strip_prefix('\'').filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
    quoted.or_else(marked).unwrap_or(trimmed)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(text: &str) -> Result<Vec<String>, String> {
        let line = |row: &Row| {
            format!("{} {}", row.number, row.cells.iter().map(|cell| &*cell.text).collect::<Vec<_>>().join("/"))
        };
        read(text, "list.csv", |_| 0).map(|sheet| sheet.rows.iter().map(line).collect()).map_err(|error| error.cause)
    }

    #[test]
    fn rows_are_numbered_as_a_spreadsheet_shows_them() {
        for newline in ["\n", "\r\n", "\r"] {
            let text = "\na;b\n\n;\n\"c\nd\";e\nf;g".replace('\n', newline);
            assert_eq!(rows(&text).unwrap(), ["2 a/b", "5 c d/e", "6 f/g"], "{newline:?}");
        }
    }

    #[test]
    fn versions_protected_from_excel_are_unwrapped() {
        assert_eq!(rows("=\"1.10\",'1.20, \"x\",'t Hoekje").unwrap(), ["1 1.10/1.20/x/'t Hoekje"]);
    }

    #[test]
    fn a_quote_that_swallows_rows_is_an_error() {
        for text in ["a,b\nc,\"d\ne,f\n", "a,b\nc,\"d\ne,\"f\"\n"] {
            assert_eq!(rows(text).unwrap_err(), "row 2: a quote is opened and not closed");
        }
    }
}
