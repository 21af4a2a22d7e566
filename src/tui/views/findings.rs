//! Every rule's findings over the matrix and the plan, by app and cause, the urgent first.

use std::collections::BTreeMap;

use jiff::civil::Date;
use ratatui::layout::Rect;
use tui_input::Input;

use super::{Cached, Room, Scene, code, draw_filter};
use crate::model::{Finding, Severity, Words};
use crate::present::codes;
use crate::report::folding::{Folded, history_line};
use crate::report::{Line, Prose, Tone, findings};
use crate::tui::input::keys::{self, Action, Context, Motion};
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer};

/// An app's and a cause's.
const HEADINGS: usize = 2;

enum Row {
    Heading(Line),
    /// With how many more differ from it only in versions.
    Finding(Box<Finding>, usize),
    /// An app's history, in words.
    History(String),
}

#[derive(Default)]
pub(super) struct FindingsView {
    pub filter: Input,
    pub is_unfolded: bool,
    pub cursor: Cursor,
    /// By the number of findings, which tells whether they have come, the folding and the filter.
    rows: Cached<(usize, bool, String), Vec<Row>>,
}

fn all(scene: &Scene) -> &[Finding] {
    scene.findings.as_deref().unwrap_or_default()
}

fn list_rows(scene: &Scene, filter: &str, is_unfolded: bool) -> Vec<Row> {
    let words = Words::new(filter.split_whitespace());
    let matches = |Finding { severity, code, message, app, .. }: &&Finding| {
        words.are_in(|| format!("{severity} {code} {message} {}", app.as_deref().unwrap_or_default()))
    };
    let matching: Vec<Finding> = all(scene).iter().filter(matches).cloned().collect();
    let folded = if is_unfolded { Folded::not(&matching) } else { Folded::new(&matching) };
    let mut by_app: BTreeMap<Option<&str>, Vec<(&Finding, usize)>> = BTreeMap::new();
    folded.current.iter().for_each(|own| by_app.entry(own.0.app.as_deref()).or_default().push(*own));
    let mut apps: Vec<_> = by_app.into_iter().collect();
    apps.sort_by_cached_key(|(app, own)| {
        let causes = scene.overview.causes.iter().filter(|cause| cause.app.is_some() && cause.app.as_deref() == *app);
        let deadline = causes.filter_map(|cause| cause.deadline).min().unwrap_or(Date::MAX);
        (own.iter().map(|(finding, _)| (finding.history, finding.severity)).min(), deadline)
    });
    let mut rows: Vec<Row> = apps.into_iter().flat_map(|(app, own)| rows_of_app(app, own)).collect();
    rows.extend((!folded.history.is_empty()).then(|| Row::Heading(Line::of(Tone::Strong, "History"))));
    rows.extend(folded.history.iter().map(|(app, own)| Row::History(history_line(app, own))));
    rows
}

fn rows_of_app(app: Option<&str>, mut own: Vec<(&Finding, usize)>) -> Vec<Row> {
    let cause =
        |finding: &Finding| (finding.history, finding.severity, finding.code != codes::BLOCKED.code, finding.code);
    own.sort_by_key(|(finding, _)| cause(finding));
    let mut rows = vec![Row::Heading(Line::of(Tone::Strong, app.unwrap_or("All apps")))];
    for same in own.chunk_by(|left, right| cause(left.0) == cause(right.0)) {
        let (first, mut heading) = (same[0].0, Line::of(Tone::Plain, "  "));
        let tone = if first.history { Tone::Faint } else { first.severity.into() };
        heading.signed(tone).add(tone, first.code).faint(if first.history { "  history" } else { "" });
        heading.plain("  ").plain(codes::explanation(first.code).map_or("", |own| own.title));
        rows.push(Row::Heading(heading));
        rows.extend(same.iter().map(|(finding, repeats)| Row::Finding(Box::new((*finding).clone()), *repeats)));
    }
    rows
}

/// Its heading names the app, so the row has room for what is wrong.
fn without_app(finding: &Finding) -> String {
    let name = finding.app.as_ref().map(|app| format!("{app} "));
    let rest = name.and_then(|name| finding.message.strip_prefix(&name).map(str::to_owned));
    rest.filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
        .unwrap_or_else(|| finding.message.clone())
}

impl FindingsView {
    /// With the cursor on a row that can be selected.
    fn parts(&mut self, scene: &Scene) -> (&[Row], &mut Cursor) {
        let (filter, is_unfolded) = (self.filter.value(), self.is_unfolded);
        let key = (all(scene).len(), is_unfolded, filter.to_owned());
        let rows = self.rows.get(scene, key, || list_rows(scene, filter, is_unfolded));
        let from = self.cursor.index.min(rows.len().saturating_sub(1));
        self.cursor.index = (from..rows.len()).find(|row| !matches!(rows[*row], Row::Heading(_))).unwrap_or(0);
        (rows, &mut self.cursor)
    }

    pub fn go(&mut self, motion: Motion, scene: &Scene) {
        let (rows, cursor) = self.parts(scene);
        cursor.go(motion, rows.len());
        if motion == Motion::Up {
            cursor.index =
                rows.iter().take(cursor.index + 1).rposition(|row| !matches!(row, Row::Heading(_))).unwrap_or(0);
        }
    }

    pub fn selected(&mut self, scene: &Scene) -> Option<&Finding> {
        let (rows, cursor) = self.parts(scene);
        if let Row::Finding(finding, _) = rows.get(cursor.index)? { Some(finding) } else { None }
    }

    pub fn details(&mut self, scene: &Scene, room: Room) -> Option<(String, Prose)> {
        let ((rows, cursor), mut prose) = (self.parts(scene), Prose::default());
        let finding = match rows.get(cursor.index)? {
            Row::Finding(finding, _) => finding,
            Row::Heading(_) => return None,
            Row::History(words) => {
                prose.line().plain(words);
                let key = keys::key_for(Action::Fold, Context::Findings);
                prose.gap().line().add(Tone::Accent, key).plain(" lists them, and the repeats of other findings.");
                return Some(("History".to_owned(), prose));
            }
        };
        findings::headline(prose.line(), finding);
        if finding.schema {
            prose.indented(2).faint("A data upgrade fails on this.");
        }
        if finding.evidence.is_empty() {
            code::add_lines(&mut prose, scene, finding, room, true);
        }
        code::add_evidence(&mut prose, scene, &finding.evidence, room);
        if let Some(advice) = &finding.advice {
            room.gap(&mut prose).line().add(Tone::Accent, "→ ").hang().plain(advice);
        }
        if let Some(explanation) = codes::explanation(finding.code) {
            prose.heading(explanation.title);
            prose.line().faint(explanation.meaning);
        }
        Some((finding.app.clone().unwrap_or_else(|| finding.code.to_owned()), prose))
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, is_typing: bool) {
        let mut inside = painter.pane(area, &Line::of(Tone::Strong, "Findings"), Tone::Faint);
        draw_filter(painter, &mut inside, &self.filter, "words, such as a code, an app or a customer", is_typing);
        let Some(all) = &scene.findings else {
            return painter.line(inside, &Line::of(Tone::Faint, "Checking every release …"));
        };
        let tally = findings::tally(all.iter().filter(|finding| !finding.history));
        let history = if all.iter().any(|finding| finding.history) { ", besides history" } else { "" };
        painter.footnote(area, &Line::of(Tone::Faint, format_args!("{tally}{history}")));
        let (rows, cursor) = self.parts(scene);
        match (all.is_empty(), rows.is_empty()) {
            (true, _) => painter.line(inside, &Line::of(Tone::Good, "✓ No rule finds anything.")),
            (false, true) => painter.line(inside, &Line::of(Tone::Faint, "No finding matches.")),
            (false, false) => {}
        }
        let window = cursor.window_with(rows.len(), inside.height.into(), HEADINGS);
        for (area, index) in inside.rows().zip(window) {
            let mut line = Line::of(Tone::Plain, "  ");
            line.extend(pointer(index == cursor.index));
            match &rows[index] {
                Row::Heading(heading) => line = heading.clone(),
                Row::History(words) => _ = line.faint(words),
                Row::Finding(finding, repeats) => {
                    line.faint(if *repeats > 0 { format!("{} times: ", repeats + 1) } else { String::new() });
                    let is_minor = finding.history || finding.severity == Severity::Info;
                    line.add(if is_minor { Tone::Faint } else { Tone::Plain }, without_app(finding));
                }
            }
            painter.line(area, &line);
            if index == cursor.index {
                painter.select(area);
            }
            painter.target(area, Clickable::Row(index));
        }
    }
}
