//! A document as GitHub's Markdown.

use super::document::{Bar, Block, Table};
use super::{Document, Line, Marker, Tone};
use crate::Excerpt;
use crate::model::text::printable;

pub(crate) fn render(title: &str, document: &Document) -> String {
    format!("# {title}\n\n{}\n", blocks(document, 2))
}

/// Text in which nothing is markup, a link, a mention or an emoji.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for (position, character) in text.char_indices() {
        let (before, after) = (&text[..position], &text[position + character.len_utf8()..]);
        let joins_words = after.starts_with(|next: char| !next.is_whitespace());
        if "\\`*_[]<>|&~$#!".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
        // GitHub finds these after it has undone the escapes, so an invisible joiner has to part them.
        let is_www = character == '.'
            && before.get(before.len().saturating_sub(3)..).is_some_and(|word| word.eq_ignore_ascii_case("www"));
        if joins_words && ("@#:".contains(character) || is_www) {
            escaped.push_str("&#8288;");
        }
    }
    escaped
}

fn inline(line: &Line) -> String {
    // Columns that are lined up with spaces would run together.
    let plain =
        line.text().split("  ").map(str::trim).filter(|part| !part.is_empty()).collect::<Vec<&str>>().join(" · ");
    let text = escape(&plain);
    // At the start of a line these would make a list, or a heading of the line above.
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    match text.as_bytes()[digits..] {
        [b'-' | b'+' | b'=', ..] if digits == 0 => format!("\\{text}"),
        [b'.' | b')', b' ', ..] if digits > 0 => format!("{}\\{}", &text[..digits], &text[digits..]),
        _ => text,
    }
}

fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}

fn table(head: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let top = [head.iter().map(|title| (*title).to_owned()).collect(), vec!["---".to_owned(); head.len()]];
    top.into_iter()
        .chain(rows)
        .map(|cells: Vec<String>| format!("| {} |", cells.join(" | ")))
        .collect::<Vec<String>>()
        .join("\n")
}

fn item(marker: &Marker, line: &Line, below: &Document, level: usize) -> String {
    let start = match marker {
        Marker::Sign(tone) if *tone != Tone::Faint => format!("{} ", tone.sign()),
        Marker::Arrow => "→ ".to_owned(),
        Marker::Label(label) => format!("**{label}** "),
        Marker::Task(_) => "[ ] ".to_owned(),
        Marker::Sign(_) | Marker::Bullet => String::new(),
    };
    let below = blocks(below, level);
    let indented: String =
        below.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n  {line}") }).collect();
    format!(
        "- {start}{}{}{indented}",
        inline(line),
        if below.is_empty() || below.starts_with("- ") { "" } else { "\n" }
    )
}

/// `level` is that of its headings.
fn blocks(document: &Document, level: usize) -> String {
    let (mut text, mut was_item) = (String::new(), false);
    for block in &document.blocks {
        let is_item = matches!(block, Block::Paragraph(Some(_), ..));
        let markdown = match block {
            Block::Section(title, inside) => {
                format!("{} {}\n\n{}", "#".repeat(level), inline(title), blocks(inside, level + 1))
            }
            Block::Paragraph(Some(marker), line, below) => item(marker, line, below, level),
            Block::Paragraph(None, line, _) => inline(line),
            Block::Table(Table { head, rows }) => table(head, rows.iter().map(|row| row.iter().map(inline).collect())),
            Block::Code(language, code) => fenced(language.name(), code),
            Block::Excerpt(Excerpt { before, marked, after, .. }, _) => {
                fenced("al", &printable(&format!("{before}{marked}{after}").replace('\t', " ")))
            }
            Block::Bars(bars) => {
                let row = |Bar { label, tally }: &Bar| {
                    std::iter::once(inline(label)).chain(tally.parts().map(|(_, number)| number.to_string())).collect()
                };
                table(&["Update", "Ready", "At risk", "Blocked", "Not checked"], bars.iter().map(row))
            }
            Block::Gap | Block::Picture(_) => continue,
        };
        text += if text.is_empty() {
            ""
        } else if is_item && was_item {
            "\n"
        } else {
            "\n\n"
        };
        text += &markdown;
        was_item = is_item;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_never_markup() {
        assert_eq!(escape("<b>A|B</b> *x*"), r"\<b\>A\|B\</b\> \*x\*");
        assert_eq!(escape("@team www.x.example: ok"), "@&#8288;team www.&#8288;x.example: ok");
        assert_eq!(
            [inline(&"- A".into()), inline(&"1. FC".into()), inline(&"1.2 is".into())],
            [r"\- A", r"1\. FC", "1.2 is"]
        );
    }

    #[test]
    fn code_cannot_close_its_fence() {
        assert_eq!(fenced("al", "```\n# heading"), "````al\n```\n# heading\n````");
    }
}
