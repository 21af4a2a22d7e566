//! CSV for a spreadsheet, in which text stays text.

use crate::model::BcRelease;
use crate::model::text::printable;

/// With a byte order mark, without which Excel reads UTF-8 as the local code page. The plan's `faults` are in every row,
/// since rows are filtered and mailed one by one.
pub(super) fn table<const N: usize>(
    head: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
    faults: &[String],
) -> String {
    let (faults, mut rows) = (faults.join(" "), rows.into_iter().peekable());
    let only_faults = (rows.peek().is_none() && !faults.is_empty()).then(|| head.map(|_| String::new()));
    let line = |row: [String; N]| format!("{},{}\r\n", row.map(|text| cell(&text)).join(","), cell(&faults));
    format!("\u{feff}{},Plan\r\n{}", head.join(","), rows.chain(only_faults).map(line).collect::<String>())
}

pub(super) fn or_blank(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// Excel would make a date or a number of a bare 27.10.
pub(super) fn release(bc: BcRelease) -> String {
    format!("BC {bc}")
}

/// An apostrophe keeps a spreadsheet from reading text as a formula or a number. Where the list separator is a
/// semicolon, Excel starts a new cell after each one, quoted or not, so what follows one is guarded too.
fn cell(text: &str) -> String {
    let guard = |part: &str| {
        let is_formula = part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        let is_number = text.starts_with(|first: char| first.is_ascii_digit()) && text.parse::<f64>().is_ok();
        if is_formula || is_number { format!("'{part}") } else { part.to_owned() }
    };
    let guarded = printable(text).split(';').map(guard).collect::<Vec<String>>().join(";");
    if guarded.contains([',', ';', '"']) { format!("\"{}\"", guarded.replace('"', "\"\"")) } else { guarded }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_stays_text() {
        assert_eq!(cell("=1+1"), "'=1+1");
        assert_eq!(cell(" @SUM(A1)"), "' @SUM(A1)");
        assert_eq!(cell("a;=cmd()"), "\"a;'=cmd()\"");
        assert_eq!(cell("007"), "'007");
        assert_eq!(cell("Müller, \"Söhne\""), "\"Müller, \"\"Söhne\"\"\"");
        assert_eq!(cell("2027-04-01"), "2027-04-01");
    }
}
