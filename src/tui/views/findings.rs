//! Every rule's findings over the matrix and the plan.

use ratatui::layout::Rect;
use tui_input::Input;

use super::{Cached, Scene, draw_filter};
use crate::model::Finding;
use crate::model::Words;
use crate::present::codes;
use crate::report::{Prose, Tone, findings};
use crate::tui::input::keys::Motion;
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Painter, Target, pointer, text};

#[derive(Default)]
pub(super) struct FindingsView {
    pub filter: Input,
    pub cursor: Cursor,
    /// By the number of findings, which tells whether they have come, and the filter.
    rows: Cached<(usize, String), Vec<usize>>,
}

fn all(scene: &Scene) -> &[Finding] {
    scene.findings.as_deref().unwrap_or_default()
}

/// With a long name of the app cut short, so that a row has room for what is wrong.
fn abridged(finding: &Finding) -> Finding {
    const LONGEST_NAME: usize = 14;
    let long = finding.app.as_deref().filter(|name| name.chars().count() > LONGEST_NAME);
    let shorten = |name: &str| {
        finding.message.replace(name, &name.chars().take(LONGEST_NAME - 1).chain(['…']).collect::<String>())
    };
    Finding { message: long.map_or_else(|| finding.message.clone(), shorten), ..finding.clone() }
}

impl FindingsView {
    fn parts(&mut self, scene: &Scene) -> (&[usize], &mut Cursor) {
        let words = Words::new(self.filter.value().split_whitespace());
        let matches = |finding: &Finding| {
            words.are_in(|| {
                format!(
                    "{} {} {} {}",
                    finding.severity,
                    finding.code,
                    finding.message,
                    finding.app.as_deref().unwrap_or_default()
                )
            })
        };
        let matching = || {
            all(scene)
                .iter()
                .enumerate()
                .filter(|(_, finding)| matches(finding))
                .map(|(position, _)| position)
                .collect()
        };
        (self.rows.get(scene, (all(scene).len(), self.filter.value().to_owned()), matching), &mut self.cursor)
    }

    pub fn go(&mut self, motion: Motion, scene: &Scene) {
        let (rows, cursor) = self.parts(scene);
        cursor.go(motion, rows.len());
    }

    pub fn details(&mut self, scene: &Scene) -> Option<(String, Prose)> {
        let (rows, cursor) = self.parts(scene);
        let (finding, mut prose) = (&all(scene)[*rows.get(cursor.index).or(rows.last())?], Prose::default());
        findings::add(&mut prose, finding);
        if let Some(explanation) =
            codes::explanations().into_iter().find(|explanation| explanation.code == finding.code)
        {
            prose.heading(explanation.title);
            prose.line().faint(explanation.meaning);
        }
        Some((finding.app.clone().unwrap_or_else(|| finding.code.to_owned()), prose))
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, is_typing: bool) {
        let mut inside = painter.pane(area, &text(Tone::Strong, "Findings"), Tone::Faint);
        draw_filter(painter, &mut inside, &self.filter, "words, such as a code, an app or a customer", is_typing);
        let Some(all) = &scene.findings else {
            return painter.line(inside, &text(Tone::Faint, "Checking every release …"));
        };
        painter.footnote(area, &text(Tone::Faint, findings::tally(all.iter())));
        let (rows, cursor) = self.parts(scene);
        match (all.is_empty(), rows.is_empty()) {
            (true, _) => painter.line(inside, &text(Tone::Good, "✓ No rule finds anything.")),
            (false, true) => painter.line(inside, &text(Tone::Faint, "No finding matches.")),
            (false, false) => {}
        }
        for (row, index) in inside.rows().zip(cursor.window(rows.len(), inside.height.into())) {
            let mut line = pointer(index == cursor.index);
            findings::headline(&mut line, &abridged(&all[rows[index]]));
            painter.line(row, &line);
            if index == cursor.index {
                painter.select(row);
            }
            painter.target(row, Target::Row(index));
        }
    }
}
