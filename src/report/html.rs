//! A document as one web page, which needs no script and nothing from outside. The template escapes all text.

use maud::html;
use maud::{DOCTYPE, Markup, PreEscaped};

use super::document::{Bar, Block, Table};
use super::overview::look;
use super::{Document, Line, Marker, Tone};
use crate::Excerpt;
use crate::model::text::printable;

const STYLE: &str = include_str!("../../assets/page.css");
/// Whatever got into the page, the browser would neither run it nor fetch anything for it.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
/// Longer code is folded away.
const MOST_OPEN_LINES: usize = 12;

pub(crate) fn render(title: &str, document: &Document) -> String {
    let sections = document.blocks.iter().enumerate().filter_map(|(position, block)| match block {
        Block::Section(title, _) => Some((position, title.spans().next()?.1)),
        _ => None,
    });
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta name="color-scheme" content="light dark";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { (title) }
                nav { @for (position, name) in sections { a href={ "#part-" (position) } { (name) } " " } }
                main { (blocks(document, 2)) }
            }
        }
    };
    page.into_string() + "\n"
}

fn class(tone: Tone) -> Option<&'static str> {
    match tone {
        Tone::Plain => None,
        Tone::Strong => Some("strong"),
        Tone::Faint => Some("faint"),
        Tone::Good => Some("good"),
        Tone::Bad => Some("bad"),
        Tone::Caution => Some("caution"),
        Tone::Unsure => Some("unsure"),
        Tone::Planned => Some("planned"),
        Tone::Accent => Some("accent"),
    }
}

fn toned(tone: Tone, text: &str) -> Markup {
    html! { @if let Some(class) = class(tone) { span class=(class) { (text) } } @else { (text) } }
}

/// Columns that are lined up with spaces keep a gap.
fn inline(line: &Line) -> Markup {
    let spaced = |text: &str| {
        let mut parts: Vec<&str> = text.split("  ").collect();
        parts.dedup_by(|later, _| later.trim().is_empty());
        parts.join("\u{2003}") + if text.ends_with("  ") { "\u{2003}" } else { "" }
    };
    html! { @for (tone, text) in line.spans() { (toned(tone, &spaced(text))) } }
}

/// `level` is that of its headings.
fn blocks(document: &Document, level: usize) -> Markup {
    let is_item = |block: &Block| matches!(block, Block::Paragraph(Some(_), ..) | Block::Gap);
    let (runs, mut position) = (document.blocks.chunk_by(|left, right| is_item(left) && is_item(right)), 0);
    let run = |run: &[Block]| {
        position += run.len();
        match run.iter().any(|block| matches!(block, Block::Paragraph(Some(_), ..))) {
            true => html! { ul { @for block in run { (one(block, level, None)) } } },
            false => one(&run[0], level, (level == 2).then(|| format!("part-{}", position - 1))),
        }
    };
    html! { @for markup in runs.map(run) { (markup) } }
}

fn one(block: &Block, level: usize, id: Option<String>) -> Markup {
    match block {
        Block::Section(title, inside) => html! {
            section id=[id] {
                @if level == 2 { h2 { (inline(title)) } } @else { h3 { (inline(title)) } }
                (blocks(inside, level + 1))
            }
        },
        Block::Paragraph(None, line, _) => html! { p { (inline(line)) } },
        Block::Paragraph(Some(marker), line, below) => {
            let (tone, sign) = match marker {
                Marker::Sign(tone) => (*tone, tone.sign()),
                Marker::Arrow => (Tone::Accent, "→"),
                Marker::Label(label) => (Tone::Accent, label.as_str()),
                Marker::Task(_) => (Tone::Plain, "☐"),
                Marker::Bullet => (Tone::Faint, "•"),
            };
            html! { li { span.sign { (toned(tone, sign)) } div { p { (inline(line)) } (blocks(below, level)) } } }
        }
        Block::Gap => html! {},
        Block::Table(Table { head, rows }) => html! {
            table {
                thead { tr { @for title in head { th { (title) } } } }
                tbody { @for row in rows { tr { @for (cell, title) in row.iter().zip(head) { td data-title=(title) { (inline(cell)) } } } } }
            }
        },
        Block::Code(language, code) => {
            let pre =
                html! { pre { @for line in code.split_inclusive('\n') { (toned(language.tone_of(line), line)) } } };
            match code.lines().count() {
                ..=MOST_OPEN_LINES => pre,
                lines => html! { details { summary { (lines) " lines of code" } (pre) } },
            }
        }
        Block::Excerpt(Excerpt { before, marked, after, .. }, tone) => {
            let shown = |text: &str| printable(&text.replace('\t', " ")).into_owned();
            html! { pre { (shown(before)) mark class=[class(*tone)] { (shown(marked)) } (shown(after)) } }
        }
        Block::Bars(bars) => html! { div.bars { @for bar in bars { (one_bar(bar)) } } },
        Block::Picture(svg) => html! { figure { (PreEscaped(svg)) } },
    }
}

fn one_bar(Bar { label, tally }: &Bar) -> Markup {
    let parts = || tally.parts().into_iter().filter(|(_, number)| *number > 0);
    html! {
        div { (inline(label)) }
        div.bar { @for (readiness, number) in parts() { span class=[class(readiness.into())] style={ "flex:" (number) } {} } }
        div.numbers { @for (readiness, number) in parts() { (toned(readiness.into(), &format!("{number} {}", look(readiness).3))) " " } }
    }
}
