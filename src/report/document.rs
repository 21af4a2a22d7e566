//! A report before it has a form: sections, paragraphs, lists, tables and code. All of its text is plain text.

use super::{Line, Tone};
use crate::Excerpt;
use crate::Tally;
use crate::model::text::is_unprintable;

/// How much a report says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// What fits a screen.
    Brief,
    Full,
}

impl Detail {
    /// How many of a kind to show.
    pub fn at_most(self, if_brief: usize) -> usize {
        if self == Self::Brief { if_brief } else { usize::MAX }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Document {
    pub(super) blocks: Vec<Block>,
}

#[derive(Debug, Clone)]
pub(super) enum Block {
    Section(Line, Document),
    /// With a marker it is an item, and neighbouring items make a list. The document holds what belongs under it.
    Paragraph(Option<Marker>, Line, Document),
    /// Parts two paragraphs or lists, where only room can do that.
    Gap,
    Table(Table),
    Code(Language, String),
    Excerpt(Excerpt, Tone),
    Bars(Vec<Bar>),
    /// SVG that bcplan has drawn. Only a page shows it.
    Picture(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Marker {
    /// The sign of a tone.
    Sign(Tone),
    /// What to do.
    Arrow,
    /// A number, or the key that takes the item.
    Label(String),
    /// Something to tick off, by its number.
    Task(usize),
    Bullet,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Language {
    Al,
    Diff,
    Json,
    Shell,
    Text,
}

/// Its last column is the one that may be long.
#[derive(Debug, Clone)]
pub(super) struct Table {
    pub head: Vec<&'static str>,
    pub rows: Vec<Vec<Line>>,
}

/// How ready the environments are for one update.
#[derive(Debug, Clone)]
pub(super) struct Bar {
    pub label: Line,
    pub tally: Tally,
}

impl Language {
    pub fn name(self) -> &'static str {
        match self {
            Self::Al => "al",
            Self::Diff => "diff",
            Self::Json => "json",
            Self::Shell => "sh",
            Self::Text => "text",
        }
    }

    pub fn tone_of(self, line: &str) -> Tone {
        match line.as_bytes() {
            _ if self == Self::Text => Tone::Plain,
            _ if self != Self::Diff => Tone::Accent,
            [b'+', b'+', b'+', b' ', ..] | [b'-', b'-', b'-', b' ', ..] => Tone::Strong,
            [b'+', ..] => Tone::Good,
            [b'-', ..] => Tone::Bad,
            [b'@', ..] => Tone::Accent,
            _ => Tone::Faint,
        }
    }
}

impl Document {
    /// Adds a paragraph, and returns its line to be filled.
    pub fn line(&mut self) -> &mut Line {
        self.paragraph(None).0
    }

    pub fn item(&mut self, marker: Marker) -> &mut Line {
        self.paragraph(Some(marker)).0
    }

    pub fn signed(&mut self, tone: Tone) -> &mut Line {
        self.item(Marker::Sign(tone))
    }

    /// An item, and the place for what belongs under it.
    pub fn item_with(&mut self, marker: Marker) -> (&mut Line, &mut Self) {
        self.paragraph(Some(marker))
    }

    fn paragraph(&mut self, marker: Option<Marker>) -> (&mut Line, &mut Self) {
        match self.blocks.push_mut(Block::Paragraph(marker, Line::default(), Self::default())) {
            Block::Paragraph(_, line, below) => (line, below),
            _ => unreachable!("a paragraph has just been added"),
        }
    }

    /// Leaves the section out if nothing is in it.
    pub fn section(&mut self, title: impl Into<Line>, fill: impl FnOnce(&mut Self)) {
        let mut inside = Self::default();
        fill(&mut inside);
        if !inside.blocks.is_empty() {
            self.blocks.push(Block::Section(title.into(), inside));
        }
    }

    pub fn gap(&mut self) -> &mut Self {
        self.blocks.push(Block::Gap);
        self
    }

    /// Leaves out each column with nothing in it, and the table if it has no row.
    pub(super) fn table(&mut self, head: &[&'static str], rows: impl IntoIterator<Item = Vec<Line>>) {
        let mut table = Table { head: head.to_vec(), rows: rows.into_iter().collect() };
        for column in (0..head.len()).rev() {
            if table.rows.iter().all(|row| row[column].text().is_empty()) {
                table.head.remove(column);
                table.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self.blocks.extend((!table.rows.is_empty()).then_some(Block::Table(table)));
    }

    pub(super) fn code(&mut self, language: Language, code: &str) {
        let code = code.trim_end().replace("\r\n", "\n");
        let code = code.replace(|character| is_unprintable(character) && !matches!(character, '\n' | '\t'), "\u{fffd}");
        self.blocks.extend((!code.is_empty()).then_some(Block::Code(language, code)));
    }

    pub fn picture(&mut self, svg: String) {
        self.blocks.push(Block::Picture(svg));
    }
}
