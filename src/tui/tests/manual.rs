//! The parts of the documentation that are made from the UI itself. `BCPLAN_UPDATE_DOCS=1 cargo test` rewrites them.

use std::path::Path;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

use super::Driver;
use crate::tui::input::keys::{BINDINGS, Binding, Context};
use crate::tui::views::legend;

const CELL: (usize, usize) = (9, 19);
const MARGIN: usize = 14;
const BACKGROUND: &str = "#14161c";

/// `remake` gets the file as it is.
#[track_caller]
fn keep_current(file: &str, remake: impl FnOnce(&str) -> String) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(file);
    let old = std::fs::read_to_string(&path).unwrap_or_default();
    let new = remake(&old);
    if std::env::var_os("BCPLAN_UPDATE_DOCS").is_some() {
        return std::fs::write(path, new).unwrap();
    }
    assert!(new == old, "{file} is out of date: run the tests with BCPLAN_UPDATE_DOCS=1");
}

#[test]
fn the_list_of_keys_is_current() {
    let row = |binding: &Binding| {
        let place = match binding.contexts {
            all if all.contains(&Context::Question) => "everywhere".to_owned(),
            [_, _, _, _, _, _, .., Context::Form] => "any view, forms".to_owned(),
            [_, _, _, _, _, _, ..] => "any view".to_owned(),
            [Context::Form] => "forms".to_owned(),
            some => some.iter().map(|context| format!("{context:?}")).collect::<Vec<_>>().join(", "),
        };
        let keys: Vec<String> = binding.keys.iter().map(|key| format!("`{key}`")).collect();
        format!("| {} | {place} | {} |\n", keys.join(" "), binding.help)
    };
    // Lists and questions show their few keys in the footer.
    let listed = BINDINGS.iter().filter(|binding| binding.contexts[0] as usize <= Context::Form as usize);
    const HEAD: &str = "| Key | Where | Does |\n|---|---|---|\n";
    keep_current("docs/keys-and-commands.md", |old| {
        format!("{}{HEAD}{}", old.split(HEAD).next().unwrap(), listed.map(row).collect::<String>())
    });
}

#[test]
fn the_legend_is_current() {
    const HEAD: &str = "| Sign | Meaning |\n|---|---|\n";
    let rows = legend::ALL.map(|sign| format!("| `{}` | {} |\n", sign.glyph, sign.meaning)).concat();
    keep_current("docs/screen.md", |old| format!("{}{HEAD}{rows}", old.split(HEAD).next().unwrap()));
}

#[test]
fn the_pictures_are_current() {
    keep_current("assets/overview.svg", |_| picture(&Driver::demo((156, 19)).keys("<Esc>jjj").buffer()));
    keep_current("assets/graph.svg", |_| picture(&Driver::demo((156, 26)).keys("n<F2>1").buffer()));
    keep_current("assets/hotfix.svg", |_| picture(&Driver::demo((100, 24)).keys("n").buffer()));
}

fn ink(cell: &Cell) -> &'static str {
    match cell.fg {
        Color::Red => "#ff7b72",
        Color::Green => "#7ee787",
        Color::Yellow => "#e3b341",
        Color::Magenta => "#d2a8ff",
        Color::Cyan => "#56d4dd",
        _ if cell.modifier.contains(Modifier::DIM) => "#7d8590",
        _ => "#e6edf3",
    }
}

/// Each character is placed by itself, so that the picture holds in any font.
fn picture(buffer: &Buffer) -> String {
    let columns = usize::from(buffer.area.width);
    let (width, height) = (columns * CELL.0 + 2 * MARGIN, usize::from(buffer.area.height) * CELL.1 + 2 * MARGIN);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-size=\"15\" \
         font-family=\"'Cascadia Mono', 'DejaVu Sans Mono', Menlo, Consolas, monospace\">\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"10\" fill=\"{BACKGROUND}\"/>\n"
    );
    for (row, cells) in buffer.content.chunks(columns).enumerate() {
        let (mut x, y) = (MARGIN, MARGIN + row * CELL.1);
        for run in cells.chunk_by(|left, right| left.style() == right.style()) {
            let is_reversed = run[0].modifier.contains(Modifier::REVERSED);
            if is_reversed {
                svg += &format!(
                    "<rect x=\"{x}\" y=\"{y}\" width=\"{}\" height=\"{}\" fill=\"{}\"/>",
                    run.len() * CELL.0,
                    CELL.1,
                    ink(&run[0])
                );
            }
            let drawn = run.iter().zip((x..).step_by(CELL.0)).filter(|(cell, _)| cell.symbol() != " ");
            let letters: String = drawn
                .map(|(cell, x)| {
                    format!("<tspan x=\"{x}\">{}</tspan>", cell.symbol().replace('&', "&amp;").replace('<', "&lt;"))
                })
                .collect();
            let weight = if run[0].modifier.contains(Modifier::BOLD) { " font-weight=\"bold\"" } else { "" };
            if !letters.is_empty() {
                svg += &format!(
                    "<text y=\"{}\" fill=\"{}\"{weight}>{letters}</text>",
                    y + 14,
                    if is_reversed { BACKGROUND } else { ink(&run[0]) }
                );
            }
            x += run.len() * CELL.0;
        }
        svg += "\n";
    }
    svg + "</svg>\n"
}
