//! Lines of text with a tone for each part, which a front end wraps and colours. Nothing unprintable gets in.

use std::fmt::{Display, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::Readiness;
use crate::model::text::{has_unprintable, printable};
use crate::{Severity, Status, Verdict};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Strong,
    Faint,
    Good,
    Bad,
    Caution,
    /// What was not checked.
    Unsure,
    /// What exists only in a what-if.
    Planned,
    /// Keys, code and the selected route.
    Accent,
}

impl Tone {
    /// The sign that says the same without colour.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Good => "✓",
            Self::Bad => "✗",
            Self::Caution => "!",
            Self::Unsure => "?",
            Self::Planned => "◆",
            _ => "·",
        }
    }
}

impl From<Severity> for Tone {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Error => Self::Bad,
            Severity::Warning => Self::Caution,
            Severity::Info => Self::Faint,
        }
    }
}

impl From<Verdict> for Tone {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Accepted => Self::Good,
            Verdict::NotChecked => Self::Unsure,
            Verdict::Rejected => Self::Bad,
        }
    }
}

impl From<Readiness> for Tone {
    fn from(readiness: Readiness) -> Self {
        match readiness {
            Readiness::Ready => Self::Good,
            Readiness::AtRisk => Self::Caution,
            Readiness::Blocked => Self::Bad,
            Readiness::NotChecked => Self::Unsure,
        }
    }
}

impl From<Status> for Tone {
    fn from(status: Status) -> Self {
        match status {
            Status::Blocked | Status::Stranded | Status::WouldFail => Self::Bad,
            Status::Incomplete | Status::MustUninstall | Status::ApiOnly => Self::Caution,
            Status::Automatic | Status::Offered | Status::Completed | Status::SideBySide | Status::Freed => Self::Good,
            Status::Changed => Self::Planned,
            Status::Never | Status::NotReached => Self::Faint,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Line {
    text: String,
    /// Each tone, and where in `text` it ends.
    tones: Vec<(Tone, usize)>,
    /// How much of `text` its continuation lines are indented past.
    hang: usize,
}

/// Room for most lines, which then never grow.
const USUAL_BYTES: usize = 160;

impl From<&str> for Line {
    fn from(text: &str) -> Self {
        Self::of(Tone::Plain, text)
    }
}

impl Line {
    /// A line of one tone.
    pub fn of(tone: Tone, text: impl Display) -> Self {
        let mut line = Self::default();
        line.add(tone, text);
        line
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn add(&mut self, tone: Tone, text: impl Display) -> &mut Self {
        let start = self.text.len();
        self.text.reserve(if start == 0 { USUAL_BYTES } else { 0 });
        // Writing to a string cannot fail.
        _ = write!(self.text, "{text}");
        if has_unprintable(&self.text[start..]) {
            let added = self.text.split_off(start);
            self.text += &printable(&added);
        }
        self.tones.pop_if(|(last, _)| *last == tone);
        self.tones.push((tone, self.text.len()));
        self
    }

    pub fn plain(&mut self, text: impl Display) -> &mut Self {
        self.add(Tone::Plain, text)
    }

    pub fn faint(&mut self, text: impl Display) -> &mut Self {
        self.add(Tone::Faint, text)
    }

    pub fn extend(&mut self, other: Self) -> &mut Self {
        if other.hang > 0 {
            self.hang = self.text.len() + other.hang;
        }
        other.spans().for_each(|(tone, text)| _ = self.add(tone, text));
        self
    }

    /// Continuation lines start where this line now ends.
    pub fn hang(&mut self) -> &mut Self {
        self.hang = self.text.len();
        self
    }

    /// A tone's sign, which the rest hangs from.
    pub fn signed(&mut self, tone: Tone) -> &mut Self {
        self.add(tone, format_args!("{} ", tone.sign())).hang()
    }

    pub fn spans(&self) -> impl Iterator<Item = (Tone, &str)> {
        let starts = std::iter::once(0).chain(self.tones.iter().map(|(_, end)| *end));
        starts.zip(&self.tones).map(|(start, (tone, end))| (*tone, &self.text[start..*end]))
    }

    pub fn width(&self) -> usize {
        self.text.width()
    }

    /// Breaks it between words, and inside a word only if that is longer than a line.
    pub fn wrap(&self, width: usize) -> Vec<Self> {
        if self.width() <= width || width == 0 {
            return vec![self.clone()];
        }
        let hang = self.text[..self.hang].width().min(width / 2);
        let (mut done, mut line, mut used) = (Vec::new(), Self::default(), 0);
        for (tone, word) in
            self.spans().flat_map(|(tone, text)| text.split_inclusive(' ').map(move |word| (tone, word)))
        {
            let mut rest = word;
            while used + rest.trim_end().width() > width && !rest.trim_end().is_empty() {
                if hang + rest.trim_end().width() > width || used <= hang {
                    let (head, tail) = rest.split_at(prefix_within(rest, width.saturating_sub(used), used <= hang));
                    line.add(tone, head);
                    rest = tail;
                }
                done.push(std::mem::take(&mut line));
                used = line.plain(" ".repeat(hang)).width();
            }
            // The space after a word may be what does not fit.
            line.add(tone, if used + rest.width() > width { rest.trim_end() } else { rest });
            used += rest.width();
        }
        done.push(line);
        done
    }
}

/// The length in bytes of the start of `text` that fits, which is at least one character if it `must_advance`.
fn prefix_within(text: &str, width: usize, must_advance: bool) -> usize {
    let mut used = 0;
    let too_far = text.char_indices().find(|(position, character)| {
        used += character.width().unwrap_or(0);
        used > width && (*position > 0 || !must_advance)
    });
    too_far.map_or(text.len(), |(position, _)| position)
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Prose {
    pub lines: Vec<Line>,
}

impl Prose {
    /// Starts a line.
    pub fn line(&mut self) -> &mut Line {
        self.lines.push_mut(Line::default())
    }

    pub fn indented(&mut self, columns: usize) -> &mut Line {
        self.line().plain(" ".repeat(columns)).hang()
    }

    /// An empty line, unless this is the start or follows one.
    pub fn gap(&mut self) -> &mut Self {
        if self.lines.last().is_some_and(|last| !last.text.is_empty()) {
            self.line();
        }
        self
    }

    pub fn heading(&mut self, text: impl Display) -> &mut Line {
        self.gap().line().add(Tone::Strong, text)
    }

    /// Text whose own line breaks are kept.
    pub fn block(&mut self, indent: usize, tone: Tone, text: &str) {
        text.lines().for_each(|line| _ = self.indented(indent).add(tone, line));
    }

    pub fn append(&mut self, mut other: Self) {
        self.lines.append(&mut other.lines);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn wrapped(line: &Line, width: usize) -> Vec<String> {
        line.wrap(width)
            .iter()
            .map(|line| line.spans().map(|(_, text)| text).collect::<String>().trim_end().to_owned())
            .collect()
    }

    #[test]
    fn continuation_lines_hang_from_the_sign() {
        let mut line = Line::default();
        line.signed(Tone::Bad).plain("one two three four");
        assert_eq!(wrapped(&line, 10), ["✗ one two", "  three", "  four"]);
    }

    #[test]
    fn nothing_is_lost_at_any_width() {
        let mut line = Line::default();
        line.signed(Tone::Bad).plain("倉庫管理 averyveryverylongword  x");
        for width in 1..30 {
            assert_eq!(wrapped(&line, width).concat().replace(' ', ""), "✗倉庫管理averyveryverylongwordx", "{width}");
            assert!(width < 4 || line.wrap(width).iter().all(|part| part.width() <= width), "{width}");
        }
    }
}
