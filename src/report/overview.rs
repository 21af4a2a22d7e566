//! The coming updates as bars, and what to do about those who are not ready.

use super::document::{Bar, Block};
use super::{Detail, Document, Line, Marker, Tone, findings, text, unblock};
use crate::model::text::{count, list, some_of};
use crate::{ComingUpdate, Concern, Date, Overview, Readiness, Tally};

/// How much a brief report has room for.
const BRIEF_FINDINGS: usize = 2;
const BRIEF_CAUSES: usize = 8;
const BRIEF_CAUSES_IN_FULL: usize = 2;
const BRIEF_NAMES: usize = 3;

/// Its tone, its sign, its part of a bar and its word.
pub(crate) fn look(readiness: Readiness) -> (Tone, &'static str, &'static str, &'static str) {
    match readiness {
        Readiness::Ready => (Tone::Good, "✓", "█", "ready"),
        Readiness::AtRisk => (Tone::Caution, "!", "▓", "at risk"),
        Readiness::Blocked => (Tone::Bad, "✗", "▒", "blocked"),
        Readiness::NotChecked => (Tone::Plain, "?", "░", "not checked"),
    }
}

/// One for each major, and under it another where the plan makes a difference.
fn bars(overview: &Overview) -> Vec<Bar> {
    let mut bars: Vec<Bar> = Vec::new();
    for ComingUpdate { major, ships_on, enforced_on, forecast, tally, without_plan, .. } in &overview.updates {
        let (word, day) = match (forecast, *ships_on > overview.today) {
            (true, _) => ("forecast", ships_on),
            (false, true) => ("ships", ships_on),
            (false, false) => ("enforced", enforced_on),
        };
        let mut label = Line::of(Tone::Strong, format_args!("BC {major:<2}"));
        label.faint(format_args!("  {word:8} ")).plain(day);
        bars.push(Bar { label, tally: *tally });
        let before = without_plan.filter(|before| before != tally);
        bars.extend(before.map(|tally| Bar { label: Line::of(Tone::Planned, "       without the plan"), tally }));
    }
    bars
}

pub(crate) fn bar_lines(overview: &Overview, width: usize) -> Vec<Line> {
    text::bar_lines(&bars(overview), width)
}

/// "102 days".
fn time_left(concern: &Concern, today: Date) -> String {
    let days = |day: Date| usize::try_from(today.duration_until(day).as_hours() / 24).unwrap_or(0);
    match (concern.readiness, concern.deadline.map(days)) {
        (Readiness::Ready, _) => "cured".to_owned(),
        (Readiness::NotChecked, _) => String::new(),
        (_, None) => "no date".to_owned(),
        (_, Some(0)) => "now".to_owned(),
        (_, Some(days)) => count(days, "day"),
    }
}

/// What to put before the names of its environments.
pub(crate) fn due(concern: &Concern, today: Date) -> String {
    concern
        .deadline
        .map(|day| if day > today { format!("By {day}: ") } else { "Due already: ".to_owned() })
        .unwrap_or_default()
}

/// "6 environments", or "6 → 2" where the plan changes that.
fn size(concern: &Concern) -> String {
    match (concern.without_plan, concern.environments.len()) {
        (Some(before), now) if before != now => format!("{before} → {now}"),
        (_, 0) => String::new(),
        (_, now) => count(now, "environment"),
    }
}

/// A line for each concern, in columns. Its sign goes before that.
pub(crate) fn headlines(overview: &Overview) -> Vec<Line> {
    let cells: Vec<[String; 2]> =
        overview.causes.iter().map(|concern| [time_left(concern, overview.today), size(concern)]).collect();
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = [width(0), width(1)];
    let headline = |(concern, cells): (&Concern, &[String; 2])| {
        let ((tone, ..), mut line) = (look(concern.readiness), Line::default());
        let is_changed = concern.without_plan.is_some_and(|before| before != concern.environments.len());

        for ((cell, width), tone) in
            cells.iter().zip(widths).zip([tone, if is_changed { Tone::Planned } else { Tone::Plain }])
        {
            line.add(tone, format_args!("{cell:width$}")).plain(if width > 0 { "  " } else { "" });
        }
        line.hang().plain(&concern.summary);
        line
    };
    overview.causes.iter().zip(&cells).map(headline).collect()
}

/// The answer in one line. It is no all-clear unless everything was checked.
pub(crate) fn verdict(overview: &Overview) -> Option<(Tone, String)> {
    let (last, all) = (overview.updates.last()?, count(overview.environments, "environment"));
    let Tally { blocked, at_risk, ready, .. } = last.tally;
    let is = |number: usize| if number == 1 { "is" } else { "are" };
    let first_due = overview.causes.iter().filter_map(|concern| concern.deadline).min();
    let due = first_due.map(|day| {
        if day > overview.today {
            format!(" The first needs help by {day}.")
        } else {
            " Help is due already.".to_owned()
        }
    });
    let due = due.unwrap_or_default();
    Some(match (blocked, at_risk) {
        (1.., 0) => (Tone::Bad, format!("{blocked} of {all} {} blocked.{due}", is(blocked))),
        (1.., _) => (Tone::Bad, format!("{blocked} of {all} {} blocked, and {at_risk} at risk.{due}", is(blocked))),
        (_, 1..) => (Tone::Caution, format!("{at_risk} of {all} {} at risk.{due}", is(at_risk))),
        _ if !overview.findings.is_empty() => {
            (Tone::Caution, "No update is known to fail, but see the findings.".to_owned())
        }
        _ if ready == overview.environments
            && overview.causes.iter().all(|concern| concern.readiness == Readiness::Ready) =>
        {
            (Tone::Good, format!("Nothing stands in the way of {all} up to BC {}.", last.major))
        }
        _ => (Tone::Unsure, "No update is known to fail, but not all is checked.".to_owned()),
    })
}

pub(crate) fn report(overview: &Overview, detail: Detail) -> Document {
    let (Overview { today, current, environments, .. }, mut document) = (overview, Document::default());
    verdict(overview).into_iter().for_each(|(tone, words)| _ = document.signed(tone).add(tone, words));
    let shown = findings::add_some(&mut document, &overview.findings, detail.at_most(BRIEF_FINDINGS));
    super::progress::add(&mut document, &overview.steps, detail);
    let mut title = Line::from("The coming updates");
    title.faint(format_args!("  {} on {today}, when BC {current} is current", count(*environments, "environment")));
    document.section(title, |inside| inside.blocks.extend((*environments > 0).then(|| Block::Bars(bars(overview)))));
    // Bugs and steps take the room of one cause's details.
    let is_crowded = !overview.bugs.is_empty() || !overview.steps.is_empty();
    let in_full = detail.at_most(BRIEF_CAUSES_IN_FULL - usize::from(is_crowded));
    document.section("What to do", |inside| {
        for (position, (concern, headline)) in
            overview.causes.iter().zip(headlines(overview)).take(detail.at_most(BRIEF_CAUSES)).enumerate()
        {
            let (line, below) = inside.item_with(Marker::Sign(concern.readiness.into()));
            line.extend(headline);
            if position < in_full {
                add_concern(below, concern, *today, detail);
            }
            if detail == Detail::Full {
                inside.gap();
            }
        }
    });
    super::bugs::add(&mut document, &overview.bugs, detail);
    if detail == Detail::Brief && overview.causes.iter().any(|concern| !concern.environments.is_empty()) {
        let more = [
            (overview.causes.len().saturating_sub(BRIEF_CAUSES), "more cause"),
            (overview.findings.len() - shown, "more finding"),
        ];
        let more = more.into_iter().filter(|(number, _)| *number > 0).map(|(number, noun)| count(number, noun));
        document
            .gap()
            .line()
            .faint(format_args!("--verbose adds {}.", list(more.chain(["every reason, way out and name".to_owned()]))));
    }
    document
}

fn add_concern(document: &mut Document, concern: &Concern, today: Date, detail: Detail) {
    if !concern.environments.is_empty() {
        document.line().faint(format_args!(
            "{}{}",
            due(concern, today),
            some_of(&concern.environments, detail.at_most(BRIEF_NAMES))
        ));
    }
    concern.reasons.iter().take(detail.at_most(1)).for_each(|reason| _ = document.line().plain(reason));
    for way in concern.ways_out.iter().take(detail.at_most(1)) {
        unblock::add_way_out(document, Marker::Arrow, way);
    }
    if concern.ways_out.is_empty() && !concern.remedy.is_empty() {
        document.item(Marker::Arrow).plain(&concern.remedy);
    }
}
