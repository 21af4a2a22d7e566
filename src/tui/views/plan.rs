//! The what-if steps in order.

use ratatui::layout::Rect;

use super::Scene;
use crate::present::Prediction;
use crate::report::{Line, Prose, Tone, steps};
use crate::tui::input::keys::{self, Action, Context};
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, take_top};

/// More would bury what follows them. The Findings view has them all.
pub(crate) const MOST_FINDINGS: usize = 12;
/// Of each release's diff. The details are laid out anew for every frame.
const MOST_LINES: usize = 1000;
/// The rows of a step where there is room: its title, verdict, tally and a gap.
const CARD_ROWS: usize = 4;

#[derive(Default)]
pub(crate) struct PlanView {
    pub cursor: Cursor,
}

pub(super) fn details(prediction: &Prediction) -> (String, Prose) {
    let mut document =
        steps::pane(prediction, MOST_FINDINGS, |number| keys::key_for(Action::WayOut(number), Context::Plan));
    steps::add_submissions(&mut document, prediction);
    steps::add_instructions(&mut document, prediction, MOST_LINES);
    (prediction.title.clone(), document.prose())
}

fn invitation() -> Prose {
    let mut prose = Prose::default();
    prose.line().plain("The plan has no step yet. Each step sees the ones before it.");
    prose.gap();
    for binding in keys::bindings(Context::Plan).filter(|binding| {
        matches!(
            binding.action,
            Action::Hotfix | Action::Move | Action::Cover | Action::Backport | Action::Other | Action::Unblock
        )
    }) {
        prose.indented(2).add(Tone::Accent, format_args!("{}  ", binding.keys[0])).hang().plain(binding.help);
    }
    prose
}

impl PlanView {
    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let (predictions, mut inside) =
            (&scene.predictions, painter.pane(area, &Line::of(Tone::Strong, "Plan"), Tone::Faint));
        if predictions.is_empty() {
            painter.prose(inside, &invitation(), &mut 0);
        }
        let rows = if usize::from(inside.height) >= predictions.len() * CARD_ROWS { CARD_ROWS } else { 1 };
        for index in self.cursor.window(predictions.len(), usize::from(inside.height) / rows) {
            let (prediction, mut card) = (&predictions[index], take_top(&mut inside, rows));
            painter.target(card, Clickable::Row(index));
            let ((tone, verdict), first) =
                ((steps::tone(prediction.verdict, prediction.severity), &prediction.headline), take_top(&mut card, 1));
            let mut title = pointer(index == self.cursor.index);
            title.add(tone, tone.sign()).plain(format_args!(" {}. {}", index + 1, prediction.title));
            painter.line(first, if rows == 1 { title.add(tone, format_args!("  {verdict}")) } else { &title });
            if index == self.cursor.index {
                painter.select(first);
            }
            let mut tally = Line::of(Tone::Plain, "       ");
            painter.line(take_top(&mut card, 1), tally.clone().add(tone, verdict));
            if rows > 1 {
                steps::tally(&mut tally, prediction);
                painter.line(card, &tally);
            }
        }
    }
}
