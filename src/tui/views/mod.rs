//! The views, and what they have in common.

mod apps;
mod code;
mod customers;
mod findings;
pub(crate) mod graph;
mod journey;
pub(crate) mod legend;
mod matrix;
mod overview;
mod plan;
mod release;
mod scene;
mod timeline;
mod why;

use ratatui::layout::Rect;
use tui_input::Input;

use self::graph::{GraphView, Place};
use crate::model::Finding;
use crate::present::Prediction;
use crate::report::{Line, Prose, Tone, steps};
use crate::tui::input::keys::{Action, View};
use crate::tui::widgets::painter::{Painter, take_left, take_top};

pub(crate) use self::customers::Group;
pub(crate) use self::journey::journey;
pub(crate) use self::overview::OverviewView;
pub(crate) use self::plan::MOST_FINDINGS;
pub(crate) use self::scene::{Cached, Lookups, Scene, Selection, short};
pub(crate) use self::why::why;

/// How much room the details have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    /// A few lines under a list.
    Tight,
    Beside,
    Window,
}

impl Room {
    fn gap(self, prose: &mut Prose) -> &mut Prose {
        if self == Self::Tight { prose } else { prose.gap() }
    }
}

#[derive(Default)]
pub(crate) struct Views {
    pub shown: View,
    /// Whether keys go to the shown view's filter.
    pub is_typing: bool,
    pub overview: OverviewView,
    pub apps: apps::AppList,
    pub graph: GraphView,
    matrix: matrix::MatrixView,
    pub customers: customers::CustomersView,
    findings: findings::FindingsView,
    pub plan: plan::PlanView,
    pub timeline: timeline::TimelineView,
}

impl Views {
    fn filter(&mut self) -> Option<&mut Input> {
        match self.shown {
            View::Customers => Some(&mut self.customers.filter),
            View::Findings => Some(&mut self.findings.filter),
            _ => None,
        }
    }

    pub fn typed_filter(&mut self) -> Option<&mut Input> {
        let is_typing = self.is_typing;
        self.filter().filter(|_| is_typing)
    }

    pub fn perform(&mut self, action: Action, scene: &Scene, selection: &mut Selection) {
        match (action, self.shown) {
            (Action::Find, _) => self.is_typing = self.filter().is_some(),
            (Action::Back, _) => {
                let was_typing = std::mem::take(&mut self.is_typing);
                self.customers.group.take_if(|_| self.shown == View::Customers && !was_typing);
                match self.filter() {
                    Some(filter) => filter.reset(),
                    None => selection.customer = None,
                }
            }
            (_, View::Timeline) => self.timeline.perform(action, scene),
            (_, View::Graph) => self.graph.perform(action, scene, selection),
            (_, View::Matrix) => self.matrix.perform(action, scene, selection),
            (_, View::Customers) => self.customers.perform(action, scene, selection),
            (Action::Go(motion), View::Overview) => self.overview.go(motion, scene),
            (Action::Go(motion), View::Findings) => self.findings.go(motion, scene),
            (Action::Fold, View::Findings) => self.findings.is_unfolded = !self.findings.is_unfolded,
            (Action::Go(motion), View::Plan) => self.plan.cursor.go(motion, scene.predictions.len()),
            _ => {}
        }
    }

    /// Selects a row. A click on the selected one opens it.
    pub fn click(&mut self, row: usize, scene: &Scene, selection: &mut Selection) -> Option<Action> {
        let was_selected = match self.shown {
            View::Graph => self.graph.click(row, scene, selection),
            View::Matrix => self.matrix.click(row, scene, selection),
            View::Customers => self.customers.click(row, scene, selection),
            View::Findings => std::mem::replace(&mut self.findings.cursor.index, row) == row,
            View::Overview => std::mem::replace(&mut self.overview.cursor.index, row) == row,
            View::Timeline => std::mem::replace(&mut self.timeline.row.index, row) == row,
            View::Plan => std::mem::replace(&mut self.plan.cursor.index, row) == row,
        };
        was_selected.then_some(Action::Enter)
    }

    /// The position of the step that keys act on: the selected one in the plan, the app's last beside its charts, and
    /// elsewhere the last.
    pub fn step(&self, scene: &Scene) -> Option<usize> {
        let last = scene.predictions.len().checked_sub(1)?;
        match self.shown {
            View::Plan => Some(self.plan.cursor.index.min(last)),
            View::Graph | View::Matrix => scene.last_step_of_app(),
            View::Timeline => self.timeline.step(scene),
            _ => Some(last),
        }
    }

    pub fn draw(&mut self, painter: &mut Painter<'_>, area: Rect, scene: &Scene, has_details: bool) {
        match self.shown {
            View::Graph => {
                self.graph.draw(painter, area, scene, if has_details { Place::BesideDetails } else { Place::Alone })
            }
            View::Overview => self.overview.draw(painter, area, scene),
            View::Matrix => self.matrix.draw(painter, area, scene),
            View::Customers => self.customers.draw(painter, area, scene, self.is_typing),
            View::Findings => self.findings.draw(painter, area, scene, self.is_typing),
            View::Plan => self.plan.draw(painter, area, scene),
            View::Timeline => self.timeline.draw(painter, area, scene),
        }
    }

    /// The findings whose places go with what is selected, the one to open first.
    pub fn places(&mut self, scene: &Scene) -> Vec<Finding> {
        let findings = match self.shown {
            View::Overview => self.overview.selected(scene).map(|(_, cause)| &cause.findings[..]),
            View::Findings => self.findings.selected(scene).map(std::slice::from_ref),
            _ => self.step(scene).map(|step| &scene.predictions[step].findings[..]),
        };
        places_of(findings.unwrap_or_default())
    }

    /// A title and text about what is selected.
    pub fn details(&mut self, scene: &Scene, room: Room) -> Option<(String, Prose)> {
        match self.shown {
            View::Overview => self.overview.details(scene, room),
            View::Graph | View::Matrix => Some(release::details(scene, self.shown.context(), room == Room::Window)),
            View::Customers => self.customers.details(scene),
            View::Findings => self.findings.details(scene, room),
            View::Timeline => self.timeline.details(scene),
            View::Plan => Some(plan::details(&scene.predictions[self.step(scene)?])),
        }
    }
}

/// The first few findings that name a file. One about environments stands for the code that it comes from.
pub(crate) fn places_of(findings: &[Finding]) -> Vec<Finding> {
    let all = findings.iter().flat_map(|finding| {
        if finding.evidence.is_empty() { std::slice::from_ref(finding) } else { &finding.evidence }
    });
    all.filter(|own| own.place().is_some()).take(code::MOST_PLACES).cloned().collect()
}

/// "✓ Accepted: Warehouse 3.2.1.0 on BC 28.0".
fn verdict_line(prediction: &Prediction) -> Line {
    let mut line = Line::default();
    steps::headline(&mut line, prediction).plain(format_args!(": {}", prediction.title));
    line
}

/// Takes the top row for a filter, while it is being typed or holds something.
fn draw_filter(painter: &mut Painter<'_>, area: &mut Rect, filter: &Input, placeholder: &str, is_typing: bool) {
    if is_typing || !filter.value().is_empty() {
        let mut row = take_top(area, 1);
        painter.line(take_left(&mut row, 2), &Line::of(Tone::Accent, "/"));
        painter.input(row, filter, placeholder, is_typing);
        if !is_typing {
            painter.line_right(row, Line::of(Tone::Accent, "Esc").faint(" clears"));
        }
    }
}
