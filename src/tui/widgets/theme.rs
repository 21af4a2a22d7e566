//! Colours and characters. Only the terminal's own palette is used, so that light and dark themes both work.

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::report::Tone;

/// Each character that the UI draws, grouped before the ASCII one that stands for it.
const ASCII: &[(&str, char)] = &[
    ("─╴╶", '-'),
    ("━╸╺╼╾", '='),
    ("╌╍", '~'),
    ("│┃╵╷╹╻╽╿", '|'),
    ("╏╎", ':'),
    ("►▸→›", '>'),
    ("‹←", '<'),
    ("↑", '^'),
    ("↓✓█", 'v'),
    ("✗▒", 'x'),
    ("▓", '!'),
    ("░", '?'),
    ("●", '*'),
    ("◇", '%'),
    ("▫", '_'),
    ("○", 'o'),
    ("◆", '#'),
    ("·…", '.'),
];

/// What the user has asked of the UI.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Appearance {
    pub has_colour: bool,
    pub is_ascii: bool,
    pub has_mouse: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Theme {
    has_colour: bool,
    is_ascii: bool,
}

impl Theme {
    pub fn new(appearance: Appearance) -> Self {
        // crossterm heeds NO_COLOR by itself, with a code that also clears bold and reverse.
        crossterm::style::force_color_output(true);
        Self { has_colour: appearance.has_colour, is_ascii: appearance.is_ascii }
    }

    pub fn style(self, tone: Tone) -> Style {
        let (colour, monochrome) = match tone {
            Tone::Plain => return Style::new(),
            Tone::Strong => return Style::new().bold(),
            Tone::Faint => return Style::new().dim(),
            Tone::Good => (Color::Green, Style::new()),
            Tone::Bad => (Color::Red, Style::new().bold()),
            Tone::Caution | Tone::Unsure => (Color::Yellow, Style::new()),
            Tone::Planned => (Color::Magenta, Style::new()),
            Tone::Accent => (Color::Cyan, Style::new().bold()),
        };
        if self.has_colour { Style::new().fg(colour) } else { monochrome }
    }

    /// The last pass over a frame.
    pub fn finish(self, buffer: &mut Buffer) {
        if !self.is_ascii {
            return;
        }
        for cell in buffer.content.iter_mut().filter(|cell| !cell.symbol().is_ascii()) {
            let is_junction = cell.symbol().starts_with(|first| ('\u{2500}'..='\u{257f}').contains(&first));
            let listed = ASCII.iter().find(|(drawn, _)| drawn.contains(cell.symbol())).map(|(_, plain)| *plain);
            if let Some(plain) = listed.or(is_junction.then_some('+')) {
                cell.set_char(plain);
            }
        }
    }
}
