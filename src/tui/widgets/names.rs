//! Long names in narrow columns.

use unicode_width::UnicodeWidthStr;

/// A name in so many cells. If it starts like one of `others` for all that would be shown, its middle goes instead of
/// its end.
pub(crate) fn cut_apart<'o>(name: &str, others: impl Iterator<Item = &'o str>, width: usize) -> String {
    let shared = |other: &str| {
        name.chars().zip(other.chars()).take_while(|(left, right)| left == right).map(|(left, _)| left.len_utf8()).sum()
    };
    let differs: usize = others.filter(|other| *other != name).map(shared).max().unwrap_or(0);
    if name.width() <= width || name[..differs].width() + 3 < width || differs == name.len() {
        return start_of(name, width);
    }
    let head = start_of(name, width / 3 + 1);
    let room = width.saturating_sub(head.width());
    // As much of the end as fits, unless the difference lies before that. Then its word, or else its letter.
    let end = name
        .char_indices()
        .map(|(offset, _)| offset)
        .find(|offset| name[*offset..].width() <= room)
        .unwrap_or(name.len());
    let word =
        name[..differs].rfind(' ').map(|space| space + 1).filter(|word| name[*word..differs].width() + 2 <= room);
    head + &start_of(&name[word.unwrap_or(differs).min(end)..], room)
}

fn start_of(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let ends = text.char_indices().map(|(offset, _)| offset).take_while(|end| text[..*end].width() < width);
    format!("{}…", &text[..ends.last().unwrap_or(0)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_start_alike_stay_apart() {
        let names = [
            "Adatum",
            "Wide World Importers North Ltd",
            "Wide World Importers South Ltd",
            "Wide World Importers South Ltd (Test)",
        ];
        let cut = names.map(|name| cut_apart(name, names.into_iter(), 16));
        assert_eq!(cut, ["Adatum", "Wide … North Ltd", "Wide World Impo…", "Wide …Ltd (Test)"]);
    }
}
