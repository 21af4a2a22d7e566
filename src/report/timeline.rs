//! BC's releases, the fleet's updates and the plan's steps on one axis of months.

use std::ops::Range;

use super::document::Language;
use super::{Document, Line, Tone, progress};
use crate::{Date, Month, Overview, StepProgress, StepState};

/// What the longest mark needs, with a gap.
pub(crate) const LEAST_MONTH_WIDTH: usize = 6;
/// The rows above those of the steps.
pub(crate) const FLEET_ROWS: [&str; 4] = ["Business Central", "Enforced", "Updates", "Failing"];
const PAGE_MONTH_WIDTH: usize = 9;
const PAGE_TITLE_WIDTH: usize = 40;

/// Some months, each so many cells wide.
pub(crate) struct Axis<'a> {
    pub months: &'a [Month],
    pub month_width: usize,
    pub today: Date,
}

struct Cells(Vec<(Tone, char)>);

impl Cells {
    fn write(&mut self, start: usize, tone: Tone, text: &str) {
        self.0.iter_mut().skip(start).zip(text.chars()).for_each(|(cell, character)| *cell = (tone, character));
    }

    fn line(self) -> Line {
        let mut line = Line::default();
        self.0
            .chunk_by(|left, right| left.0 == right.0)
            .for_each(|run| _ = line.add(run[0].0, run.iter().map(|(_, character)| character).collect::<String>()));
        line
    }
}

impl Axis<'_> {
    fn width(&self) -> usize {
        self.months.len() * self.month_width
    }

    /// The cells of the month at a position.
    pub fn span(&self, month: usize) -> Range<usize> {
        month * self.month_width..(month + 1) * self.month_width
    }

    /// A day outside of it is at its edge.
    fn cell_of(&self, day: Date) -> usize {
        let Some(month) = self.months.iter().rposition(|month| month.start <= day) else { return 0 };
        let passed = usize::try_from(self.months[month].start.duration_until(day).as_hours() / 24).unwrap_or(0);
        let days = usize::try_from(self.months[month].start.days_in_month()).unwrap_or(1);
        (self.span(month).start + passed * self.month_width / days).min(self.width().saturating_sub(1))
    }

    fn blank(&self) -> Cells {
        let mut cells = Cells(vec![(Tone::Plain, ' '); self.width()]);
        let has_today = self.months.iter().any(|month| month.start == self.today.first_of_month());
        cells.write(self.cell_of(self.today), Tone::Faint, if has_today { "│" } else { "" });
        cells
    }

    fn by_month(&self, tone: Tone, mark: impl Fn(&Month) -> Option<String>) -> Line {
        let mut cells = self.blank();
        for (position, month) in self.months.iter().enumerate() {
            mark(month).into_iter().for_each(|mark| cells.write(self.span(position).start, tone, &mark));
        }
        cells.line()
    }

    pub fn head(&self) -> Line {
        self.by_month(Tone::Faint, |month| Some(month.start.strftime("%b").to_string()))
    }

    /// The row at a position of [`FLEET_ROWS`].
    pub fn fleet_row(&self, row: usize) -> Line {
        let counted =
            |sign: &str, environments: &[usize]| environments.first().map(|_| format!("{sign}{}", environments.len()));
        match row {
            0 => self.by_month(Tone::Plain, |month| Some(month.bc.to_string())),
            1 => self.by_month(Tone::Caution, |month| month.enforces.map(|major| format!("BC {major}"))),
            2 => self.by_month(Tone::Plain, |month| counted("○", &month.updating)),
            _ => self.by_month(Tone::Bad, |month| counted("✗", &month.failing)),
        }
    }

    /// Its sign on its day, a line to its last day, and a few words wherever they have room.
    pub fn step_row(&self, step: &StepState) -> Line {
        let (mut cells, tone) = (self.blank(), progress::tone(step));
        let (mark, latest) = (self.cell_of(step.on.unwrap_or(self.today)), step.latest.map(|day| self.cell_of(day)));
        let (left, right) =
            (latest.map_or(mark, |latest| latest.min(mark)), latest.map_or(mark, |latest| latest.max(mark)));
        cells.write(left, tone, &"─".repeat(right - left));
        latest.into_iter().for_each(|latest| cells.write(latest, Tone::Caution, "!"));
        cells.write(mark, tone, tone.sign());
        let day = |day: Date| day.strftime("%-d %b").to_string();
        let words = match (step.progress, step.on, step.latest) {
            (StepProgress::Shipped, ..) => format!("{} of {} have it", step.installed, step.installed + step.waiting),
            (StepProgress::Planned, Some(on), Some(latest)) => format!("{}, by {}", day(on), day(latest)),
            (StepProgress::Planned, Some(on), None) => day(on),
            (StepProgress::Planned, None, Some(latest)) => format!("by {}", day(latest)),
            (progress, ..) => progress.to_string(),
        };
        let length = words.chars().count();
        let places = [
            (right + 2 + length <= self.width()).then_some(right + 2),
            left.checked_sub(length + 1),
            (left + length + 3 < right).then_some(left + 2),
        ];
        places.into_iter().flatten().take(1).for_each(|start| cells.write(start, tone, &words));
        cells.line()
    }
}

pub(super) fn add(document: &mut Document, overview: &Overview) {
    let axis = Axis { months: &overview.months, month_width: PAGE_MONTH_WIDTH, today: overview.today };
    let fleet = FLEET_ROWS.iter().enumerate().map(|(row, title)| ((*title).to_owned(), axis.fleet_row(row)));
    let steps = (1..)
        .zip(&overview.steps)
        .map(|(number, step): (usize, _)| (format!("{number}. {}", step.title), axis.step_row(step)));
    let rows = std::iter::once((String::new(), axis.head())).chain(fleet).chain(steps);
    let row = |(title, marks): (String, Line)| {
        let title = Line::from(&*title).wrap(PAGE_TITLE_WIDTH - 1).swap_remove(0);
        format!("{}{}{}", title.text(), " ".repeat(PAGE_TITLE_WIDTH.saturating_sub(title.width())), marks.text())
            .trim_end()
            .to_owned()
    };
    document.section("Timeline", |inside| {
        inside.line().faint(
            "│ is today, ○ counts environments that update, ✗ those that fail, ◆ is a step's day and ! its last.",
        );
        inside.code(Language::Text, &rows.map(row).collect::<Vec<String>>().join("\n"));
    });
}
