//! What each sign means. No view gives one of them another meaning.

use crate::Readiness;
use crate::report::{Line, Prose, Tone, overview};
use crate::tui::input::keys::{self, Action, Context};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sign {
    pub glyph: &'static str,
    pub tone: Tone,
    word: &'static str,
    pub meaning: &'static str,
}

const fn sign(glyph: &'static str, tone: Tone, word: &'static str, meaning: &'static str) -> Sign {
    Sign { glyph, tone, word, meaning }
}

pub(super) const TODAY: Sign = sign("●", Tone::Plain, "today", "so many environments run the version today");
pub(super) const LATER: Sign = sign("○", Tone::Plain, "later", "so many will run it there, after an update");
pub(super) const OFFERED: Sign =
    sign("◇", Tone::Plain, "offered", "the highest version that can be installed there, and how many it is offered to");
pub(super) const AVAILABLE: Sign = sign("▫", Tone::Faint, "available", "the version can be had on that BC release");
pub(super) const PLANNED: Sign = sign("◆", Tone::Planned, "what-if", "it exists only in the plan");
pub(super) const BUG: Sign = sign("*", Tone::Caution, "bug", "the version has one of the matrix's bugs");
pub(super) const BLOCKED: Sign = sign("✗", Tone::Bad, "blocked", "blocked, rejected or an error");
pub(super) const CLICK: Sign = sign("╌", Tone::Plain, "by a click", "a way that someone must click to take");

pub(crate) const ALL: [Sign; 14] = [
    sign("✓", Tone::Good, "fine", "ready, accepted or reached"),
    sign("!", Tone::Caution, "warning", "at risk, or a warning"),
    BLOCKED,
    sign("?", Tone::Plain, "not checked", "not checked"),
    sign("·", Tone::Faint, "note", "a note, or nothing to act on"),
    PLANNED,
    BUG,
    TODAY,
    LATER,
    OFFERED,
    AVAILABLE,
    sign("━", Tone::Accent, "selected", "a way into or out of the selected node, or the lit route"),
    CLICK,
    sign("─│─", Tone::Plain, "crossing", "two ways that cross and do not meet"),
];

fn hint(line: &mut Line) -> &mut Line {
    line.add(Tone::Accent, keys::key_for(Action::Legend, Context::Graph)).faint(" legend")
}

/// As many of some signs as fit, and the key for the rest.
pub(super) fn line(signs: &[Sign], width: usize) -> Line {
    let (mut line, room) = (Line::default(), width.saturating_sub(hint(&mut Line::default()).width()));
    for Sign { glyph, tone, word, .. } in signs {
        let mut longer = line.clone();
        if longer.add(*tone, glyph).faint(format_args!(" {word}  ")).width() <= room {
            line = longer;
        }
    }
    hint(&mut line);
    line
}

/// The parts of a bar.
pub(super) fn of_bars() -> Line {
    let mut line = Line::default();
    for readiness in [Readiness::Ready, Readiness::AtRisk, Readiness::Blocked, Readiness::NotChecked] {
        let (tone, sign, block, word) = overview::look(readiness);
        line.plain(if line.width() == 0 { "" } else { "  " });
        line.add(tone, format_args!("{block} {sign}")).faint(format_args!(" {word}"));
    }
    line
}

pub(crate) fn page() -> Prose {
    let mut prose = Prose::default();
    for Sign { glyph, tone, meaning, .. } in ALL {
        prose.line().add(tone, format_args!("{glyph:^3}  ")).hang().plain(meaning);
    }
    prose.gap().lines.push(of_bars());
    prose
}
