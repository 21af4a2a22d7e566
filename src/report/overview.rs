//! The coming updates as bars, and what to do about those who are not ready.

use super::{Line, Prose, Tone, findings, unblock};
use crate::model::text::{count, some_of};
use crate::{ComingUpdate, Concern, Date, Overview, Readiness, Tally};

const LABEL_WIDTH: usize = 28;
/// A bar that would be narrower gets signs beside it instead of words.
const LEAST_BAR: usize = 16;
const MOST_BAR: usize = 80;
/// That of `bcplan status`, which does not depend on the terminal.
const REPORT_WIDTH: usize = 100;

/// Its tone, its sign, its part of a bar and its word.
pub(crate) fn look(readiness: Readiness) -> (Tone, &'static str, &'static str, &'static str) {
    match readiness {
        Readiness::Ready => (Tone::Good, "✓", "█", "ready"),
        Readiness::AtRisk => (Tone::Caution, "!", "▓", "at risk"),
        Readiness::Blocked => (Tone::Bad, "✗", "▒", "blocked"),
        Readiness::NotChecked => (Tone::Plain, "?", "░", "not checked"),
    }
}

/// The cells of each part. One environment among thousands still gets a cell.
fn shares(tally: Tally, width: usize) -> [usize; 4] {
    let numbers = tally.parts().map(|(_, number)| number);
    let total: usize = numbers.iter().sum();
    let mut cells = numbers.map(|number| (number * width).div_ceil(total.max(1)));
    for _ in width..cells.iter().sum() {
        cells.iter_mut().max().into_iter().for_each(|widest| *widest -= 1);
    }
    cells
}

fn numbers(tally: Tally, has_words: bool) -> Line {
    let mut line = Line::default();
    for (readiness, number) in tally.parts().into_iter().filter(|(_, number)| *number > 0) {
        let (tone, sign, _, word) = look(readiness);
        match has_words {
            true => line.add(tone, format_args!("  {number} {word}")),
            false => line.add(tone, format_args!("  {sign}{number}")),
        };
    }
    line
}

/// A line for each major, and under it another where the plan makes a difference.
pub(crate) fn bars(overview: &Overview, width: usize) -> Vec<Line> {
    let mut rows: Vec<(Line, Tally)> = Vec::new();
    for ComingUpdate { major, ships_on, enforced_on, forecast, tally, without_plan, .. } in &overview.updates {
        let (word, day) = match (forecast, *ships_on > overview.today) {
            (true, _) => ("forecast", ships_on),
            (false, true) => ("ships", ships_on),
            (false, false) => ("enforced", enforced_on),
        };
        let label = &mut rows.push_mut((Line::default(), *tally)).0;
        label.add(Tone::Strong, format_args!("BC {major:<2}")).faint(format_args!("  {word:8} ")).plain(day);
        if let Some(before) = without_plan.filter(|before| before != tally) {
            rows.push_mut((Line::default(), before)).0.add(Tone::Planned, "       without the plan");
        }
    }
    let room = |has_words: bool| {
        let widest = rows.iter().map(|(_, tally)| numbers(*tally, has_words).width()).max().unwrap_or(0);
        width.saturating_sub(LABEL_WIDTH + widest).min(MOST_BAR)
    };
    let has_words = room(true) >= LEAST_BAR;
    let bar_width = room(has_words);
    let finished = |(mut line, tally): (Line, Tally)| {
        line.plain(" ".repeat(LABEL_WIDTH.saturating_sub(line.width())));
        for ((readiness, _), cells) in tally.parts().into_iter().zip(shares(tally, bar_width)) {
            let (tone, _, block, _) = look(readiness);
            line.add(tone, block.repeat(cells));
        }
        line.extend(numbers(tally, has_words));
        line
    };
    rows.into_iter().map(finished).collect()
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

/// A line for each concern, in columns.
pub(crate) fn headlines(overview: &Overview) -> Vec<Line> {
    let cells: Vec<[String; 2]> =
        overview.causes.iter().map(|concern| [time_left(concern, overview.today), size(concern)]).collect();
    let width = |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = [width(0), width(1)];
    let headline = |(concern, cells): (&Concern, &[String; 2])| {
        let ((tone, sign, ..), mut line) = (look(concern.readiness), Line::default());
        let is_changed = concern.without_plan.is_some_and(|before| before != concern.environments.len());
        line.add(tone, format_args!("{sign} "));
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

/// What to say where nothing blocks or threatens. It is no all-clear unless everything was checked.
pub(crate) fn all_clear(overview: &Overview) -> Option<Line> {
    let (last, mut line) = (overview.updates.last()?, Line::default());
    let all = count(overview.environments, "environment");
    match overview.causes.iter().map(|concern| concern.readiness).min() {
        Some(Readiness::Blocked | Readiness::AtRisk) => return None,
        None | Some(Readiness::Ready) if overview.findings.is_empty() && last.tally.ready == overview.environments => {
            line.signed(Tone::Good).plain(format_args!("Nothing stands in the way of {all} up to BC {}.", last.major))
        }
        None | Some(Readiness::Ready) if !overview.findings.is_empty() => {
            line.signed(Tone::Caution).plain("No update is known to fail, but see above.")
        }
        _ => line.signed(Tone::Unsure).plain("No update is known to fail, but not all is checked."),
    };
    Some(line)
}

pub(crate) fn report(overview: &Overview) -> Prose {
    let (Overview { today, current, environments, .. }, mut prose) = (overview, Prose::default());
    prose.line().add(Tone::Strong, "The coming updates");
    prose
        .line()
        .faint(format_args!("{} on {today}, when BC {current} is current", count(*environments, "environment")));
    prose.lines.extend(bars(overview, REPORT_WIDTH));
    overview.findings.iter().for_each(|finding| findings::add(prose.gap(), finding));
    prose.heading("What to do");
    prose.lines.extend(all_clear(overview));
    for (concern, headline) in overview.causes.iter().zip(headlines(overview)) {
        prose.gap().lines.push(headline);
        if !concern.environments.is_empty() {
            prose.indented(2).faint(format_args!("{}{}", due(concern, *today), some_of(&concern.environments, 8)));
        }
        concern.reasons.iter().for_each(|reason| _ = prose.indented(2).plain(reason));
        for way in &concern.ways_out {
            let line = prose.indented(2).add(Tone::Accent, "→ ").hang();
            line.plain(format_args!("{} ", way.action)).add(Tone::Good, format_args!("It {}.", way.effect()));
            unblock::cautions(&mut prose, 4, way);
        }
        if concern.ways_out.is_empty() && !concern.remedy.is_empty() {
            prose.indented(2).add(Tone::Accent, "→ ").hang().plain(&concern.remedy);
        }
    }
    prose
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_is_full_and_shows_a_single_environment_among_thousands() {
        let tally = Tally { ready: 4998, at_risk: 0, blocked: 1, not_checked: 1 };
        assert_eq!(shares(tally, 20), [18, 0, 1, 1]);
        assert_eq!(shares(tally, 0), [0; 4]);
    }
}
