//! A form on the screen: its fields, its answer, and where there is room the graph as it would be.

use std::sync::Arc;

use ratatui::layout::Rect;

use super::{Control, Draft, Form};
use crate::model::text::capitalized;
use crate::report::{Detail, Line, Prose, Tone, backport, changes, cover, steps, unblock};
use crate::tui::input::keys::{self, Action, Context};
use crate::tui::jobs::{Answer, Preview};
use crate::tui::views::graph::Place;
use crate::tui::views::{MOST_FINDINGS, Scene, Selection};
use crate::tui::widgets::cursor::Cursor;
use crate::tui::widgets::painter::{Clickable, Painter, pointer, slice, take_bottom, take_left, take_right, take_top};

/// The widths from which the fields and the answer stand side by side, and then the graph beside them.
const WIDTH_FOR_TWO: u16 = 72;
const WIDTH_FOR_GRAPH: u16 = 130;
const FIELDS_WIDTH: usize = 40;
const LABEL_WIDTH: usize = 14;
/// How many symbols the pane about the next version names. The sketch's list has them all.
const MOST_SYMBOLS: usize = 30;

impl Form {
    /// `scroll` is that of the answer, which is faded while it `is_stale`.
    pub fn draw(
        &mut self,
        painter: &mut Painter<'_>,
        mut area: Rect,
        scene: Option<&Scene>,
        scroll: &mut usize,
        is_stale: bool,
    ) {
        let (width, height) = (area.width, usize::from(area.height));
        let rows = (self.fields().len() + 2).min(height * 2 / 3);
        let aid = self.answer.as_ref().and_then(next_version);
        let (fields, mut aid_area) = if width >= WIDTH_FOR_GRAPH {
            let mut left = take_left(&mut area, usize::from(width) * 3 / 5);
            let aid_area =
                aid.as_ref().map(|(_, prose)| take_bottom(&mut left, (prose.lines.len() + 2).min(height / 3)));
            scene.into_iter().for_each(|scene| self.draw_graph(painter, left, scene));
            (take_top(&mut area, rows), aid_area)
        } else if width >= WIDTH_FOR_TWO {
            let mut left = take_left(&mut area, FIELDS_WIDTH.max(usize::from(width) * 2 / 5));
            (take_top(&mut left, if aid.is_some() { rows } else { height }), Some(left))
        } else {
            (take_top(&mut area, rows), None)
        };
        self.draw_fields(painter, fields);
        if let (Some(area), Some((title, prose))) = (aid_area.take(), aid) {
            painter.reader(area, &Line::of(Tone::Strong, title), &prose, &mut 0, "Sketch has");
        }
        let (title, prose) = self.describe();
        painter.reader(area, &Line::of(Tone::Strong, title), &prose, scroll, "PgDn");
        painter.target(area, Clickable::Wheel(Action::ScrollUp, Action::ScrollDown));
        if is_stale {
            painter.fade(area);
        }
    }

    fn draw_graph(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene) {
        let planner = self.answer.as_ref().and_then(Answer::planner).unwrap_or(&self.before).clone();
        let (app, version) = self.subject();
        let version = version.or(scene.selection.version.filter(|_| app == scene.selection.app));
        if app.0 < planner.matrix().apps.len() {
            self.graph.draw(
                painter,
                area,
                &Scene {
                    planner,
                    predictions: Arc::default(),
                    selection: Selection { app, version, customer: None },
                    ..scene.clone()
                },
                Place::BesideForm,
            );
        }
        // Its rows are only to look at: here a row is a field.
        painter.targets.retain(|(_, target)| !matches!(target, Clickable::Row(_) | Clickable::Node(..)));
    }

    fn draw_fields(&mut self, painter: &mut Painter<'_>, area: Rect) {
        let mut title = Line::of(Tone::Strong, self.draft.title());
        title.faint(if !self.is_new { format!("  step {}", self.position + 1) } else { String::new() });
        let inside = painter.pane(area, &title, Tone::Accent);
        let (mut cursor, is_text_selected) = (Cursor::default(), self.is_text_selected);
        cursor.index = self.focus;
        let completion = self.completion.clone();
        let fields = self.fields();
        for (row, index) in inside.rows().zip(cursor.window(fields.len(), inside.height.into())) {
            let (field, has_focus, mut rest) = (&fields[index], index == cursor.index, row);
            let label_width = if matches!(field.control, Control::Edit(..)) { 3 } else { LABEL_WIDTH };
            painter.line(
                take_left(&mut rest, label_width),
                pointer(has_focus).add(if has_focus { Tone::Accent } else { Tone::Plain }, field.label),
            );
            painter.target(row, Clickable::Row(index));
            let line = match &field.control {
                Control::Text(input, placeholder) | Control::Path(input, placeholder, _) => {
                    let added = completion
                        .iter()
                        .filter(|_| has_focus)
                        .flat_map(|own| own.chars().skip(input.value().chars().count()));
                    let hint = Line::of(Tone::Faint, added.collect::<String>());
                    // A long path scrolls far enough to show it.
                    let room = usize::from(rest.width) - hint.width().min(usize::from(rest.width) / 2);
                    painter.input(slice(rest, 0, room), input, placeholder, has_focus);
                    let end = Line::of(Tone::Plain, input.value()).width().min(room.saturating_sub(1));
                    painter.line(slice(rest, end, usize::MAX), &hint);
                    if has_focus && is_text_selected {
                        painter.select(slice(rest, 0, Line::of(Tone::Plain, input.value()).width()));
                    }
                    continue;
                }
                Control::Choice(chosen, choices) => Line::of(Tone::Plain, format_args!("‹ {} ›", choices[**chosen])),
                Control::Flag(is_on) => Line::of(Tone::Plain, if **is_on { "[x]" } else { "[ ]" }),
                Control::List(chosen) => Line::of(Tone::Plain, chosen),
                Control::Edit(_, edit) => {
                    if has_focus {
                        painter.line(take_right(&mut rest, 4), &Line::of(Tone::Accent, " Del"));
                    }
                    Line::of(Tone::Planned, edit)
                }
                Control::Submit(label) => Line::of(Tone::Strong, format_args!("[ {label} ]")),
            };
            painter.line(rest, &line);
            if has_focus {
                painter.select(slice(rest, 0, line.width()));
            }
        }
    }

    fn describe(&self) -> (&'static str, Prose) {
        let mut prose = Prose::default();
        match (&self.draft, self.answer.as_ref().map(|answer| &answer.preview)) {
            (Draft::Export(draft), _) => return ("Forms", draft.describe(self.before.matrix())),
            (_, None) => _ = prose.line().faint("Working …"),
            (_, Some(Preview::Unfinished(hint))) => _ = prose.line().plain(hint),
            (_, Some(Preview::Mistake(cause))) => _ = prose.line().signed(Tone::Bad).plain(cause),
            (_, Some(Preview::Cover(_, coverage))) => {
                return ("Proposal", cover::report(coverage, Detail::Full).prose());
            }
            (_, Some(Preview::Fact { planner, known, changes, .. })) => {
                prose.line().plain(if known.is_some() {
                    "The matrix has this entry. What you leave empty stays, and - takes a key out."
                } else {
                    "This entry is added."
                });
                let path = planner.opened.file.as_ref().map(|file| file.path.display().to_string()).unwrap_or_default();
                prose.gap().add(&changes::report(changes, &path, Detail::Brief));
                return ("Effect", prose);
            }
            (_, Some(Preview::Commits(_))) => _ = prose.line().plain("Choose the commits of the fix."),
            (_, Some(Preview::Backport(_, backported))) => {
                return ("Lines", backport::report(backported, &[], Detail::Brief).prose());
            }
            (draft, Some(Preview::Unblock(plan, found))) => {
                let chosen = if let Draft::Unblock(draft) = draft { draft.chosen() } else { None };
                return ("Ways out", unblock::report(found, plan.today(), chosen, Detail::Full).prose());
            }
            (_, Some(Preview::Step(_, prediction))) => {
                prose = steps::pane(prediction, MOST_FINDINGS, |number| {
                    keys::key_for(Action::WayOut(number), Context::Form)
                })
                .prose();
            }
        }
        ("Verdict", prose)
    }
}

/// What the next version asks of a hotfix, and what it allows.
fn next_version(answer: &Answer) -> Option<(String, Prose)> {
    let release = answer.prediction().filter(|_| answer.aids.symbols.is_some())?.release.as_ref()?;
    let next = release.markets.iter().find_map(|market| market.next)?;
    let mut prose = Prose::default();
    for (heading, tone, symbols) in [
        ("must be marked obsolete", Tone::Bad, &answer.aids.to_mark_obsolete),
        ("may be backported", Tone::Good, &answer.aids.backportable),
    ] {
        match symbols.len() {
            0 => prose.line().faint(format_args!("Nothing {heading}.")),
            _ => prose.line().add(tone, format_args!("{}:", capitalized(heading))),
        };
        symbols.iter().take(MOST_SYMBOLS).for_each(|symbol| _ = prose.indented(1).plain(symbol));
    }
    Some((format!("Next is {next}"), prose))
}
