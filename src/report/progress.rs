//! The plan's steps against the facts and the calendar: what is overdue, and what is due next.

use super::{Detail, Document, Line, Marker, Tone};
use crate::model::text::count;
use crate::{Date, StepProgress, StepState};

const BRIEF_STEPS: usize = 4;

pub(crate) fn tone(step: &StepState) -> Tone {
    match step.progress {
        _ if step.is_too_late() => Tone::Bad,
        StepProgress::Overdue => Tone::Bad,
        StepProgress::Differs => Tone::Caution,
        StepProgress::Planned => Tone::Planned,
        StepProgress::Shipped | StepProgress::Done => Tone::Good,
    }
}

/// "planned for 2027-02-01; by 2027-02-03, or 12 environments are blocked".
pub(crate) fn words(step: &StepState) -> String {
    let StepState { installed, waiting, .. } = step;
    let state = match (step.progress, step.on) {
        (StepProgress::Planned, Some(on)) => format!("planned for {on}"),
        (StepProgress::Overdue, Some(on)) => format!("overdue since {on}"),
        (StepProgress::Shipped, _) if installed + waiting > 0 => {
            format!("shipped, and {installed} of {} have it", installed + waiting)
        }
        (progress, _) => progress.to_string(),
    };
    let part = match (step.progress.is_open(), &step.shipped[..], installed) {
        (true, [.., last], _) => format!(", with {last} shipped"),
        (true, [], 1..) => format!(", and {installed} of {} have it", installed + waiting),
        _ => String::new(),
    };
    let verb = if step.depending.len() == 1 { "is" } else { "are" };
    let latest =
        step.latest.map(|day| format!("; by {day}, or {} {verb} blocked", count(step.depending.len(), "environment")));
    state + &part + &latest.unwrap_or_default()
}

pub(crate) fn headline(step: &StepState) -> Line {
    let mut line = Line::of(Tone::Strong, &step.title);
    line.plain(": ").add(tone(step), words(step));
    line
}

/// What is overdue or differs, then what is open by its day, then the rest.
pub(crate) fn by_urgency(steps: &[StepState]) -> Vec<&StepState> {
    let mut sorted: Vec<&StepState> = steps.iter().collect();
    sorted.sort_by_key(|step| {
        (tone(step) != Tone::Bad, step.progress, step.latest.into_iter().chain(step.on).min().unwrap_or(Date::MAX))
    });
    sorted
}

/// Whether there is more to say of it than that it is planned.
pub(crate) fn is_news(step: &&StepState) -> bool {
    step.progress != StepProgress::Planned || step.on.is_some() || step.latest.is_some() || !step.shipped.is_empty()
}

pub(super) fn add(document: &mut Document, steps: &[StepState], detail: Detail) {
    let sorted: Vec<&StepState> = by_urgency(steps).into_iter().filter(is_news).collect();
    document.section("Progress", |inside| {
        for step in sorted.iter().take(detail.at_most(BRIEF_STEPS)) {
            let (line, below) = inside.item_with(Marker::Sign(tone(step)));
            line.extend(headline(step));
            step.differences.iter().take(detail.at_most(2)).for_each(|difference| _ = below.line().plain(difference));
            step.note.iter().for_each(|note| _ = below.line().faint(note));
        }
        if let more @ 1.. = sorted.len().saturating_sub(detail.at_most(BRIEF_STEPS)) {
            inside.line().faint(format_args!("--verbose adds {}.", count(more, "more step")));
        }
    });
}
