//! A runbook for a pull request.

use std::fmt::Display;

use super::contacts::contacts;
use super::{Line, findings, steps};
use crate::model::text::{capitalized, count, is_unprintable, list, printable};
use crate::plan::moves::MovePlan;
use crate::plan::{Outcome, Scenario, Stage, Step};

/// Text in which nothing is markup, a link, a mention or an emoji.
fn escape(text: impl Display) -> String {
    let mut escaped = String::new();
    let text = text.to_string();
    let text = printable(&text);
    for (position, character) in text.char_indices() {
        let (before, after) = (&text[..position], &text[position + character.len_utf8()..]);
        let joins_words = after.starts_with(|next: char| !next.is_whitespace());
        if "\\`*_[]<>|&~$#!".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
        // GitHub finds these after it has undone the escapes, so an invisible joiner has to part them.
        let is_www = character == '.'
            && before.get(before.len().saturating_sub(3)..).is_some_and(|word| word.eq_ignore_ascii_case("www"));
        if joins_words && ("@#:".contains(character) || is_www) {
            escaped.push_str("&#8288;");
        }
    }
    escaped
}

#[derive(Default)]
struct Page(String);

impl Page {
    fn paragraph(&mut self, markdown: impl Display) {
        self.0 += &format!("{markdown}\n\n");
    }

    fn list(&mut self, marker: &str, items: impl IntoIterator<Item = String>) {
        let lines: Vec<String> = items.into_iter().map(|item| format!("{marker} {item}")).collect();
        if !lines.is_empty() {
            self.paragraph(lines.join("\n"));
        }
    }

    fn code(&mut self, language: &str, code: &str) {
        let longest = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        let code = code.replace(|character| is_unprintable(character) && character != '\n', "\u{fffd}");
        self.paragraph(format_args!("{fence}{language}\n{code}\n{fence}"));
    }

    fn manifest(&mut self, changes: &[String]) {
        if !changes.is_empty() {
            self.paragraph("In `app.json`:");
            self.code("json", &changes.join(",\n"));
        }
    }

    fn table<const N: usize>(&mut self, header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
        let row = |cells: [String; N]| format!("| {} |", cells.join(" | "));
        let head = [row(header.map(str::to_owned)), row(header.map(|_| "---".to_owned()))];
        let lines: Vec<String> = head.into_iter().chain(rows.into_iter().map(|cells| row(cells.map(escape)))).collect();
        self.paragraph(lines.join("\n"));
    }
}

fn tally(stage: &Stage) -> String {
    let mut line = Line::default();
    steps::tally(&mut line, stage);
    line.spans().map(|(_, text)| text).collect::<String>().replace("  ", ", ")
}

pub(super) fn runbook(scenario: &Scenario) -> String {
    let (matrix, fleet, mut page) = (scenario.matrix(), scenario.fleet(), Page::default());
    page.paragraph("# Release plan");
    page.paragraph(format_args!(
        "Simulated for {}, when BC {} is current, for {} up to BC {}. Blocked after the last step: {}.",
        scenario.settings.today,
        scenario.current(),
        count(matrix.environments.len(), "environment"),
        fleet.horizon,
        fleet.blocked(matrix).len()
    ));
    if !scenario.stages().is_empty() {
        let row = |(number, stage): (usize, &std::sync::Arc<Stage>)| {
            [number.to_string(), stage.step.title(), steps::verdict(stage).1, tally(stage)]
        };
        page.table(["Step", "What", "Verdict", "Environments"], (1..).zip(scenario.stages()).map(row));
    }
    for (number, stage) in (1..).zip(scenario.stages()) {
        page.paragraph(format_args!("## {number}. {}", escape(stage.step.title())));
        add_stage(&mut page, stage);
    }
    page.paragraph("## What must happen for each customer");
    let rows = contacts(scenario).into_iter().filter_map(|contact| {
        let deadline = contact.deadline.map(|day| day.to_string()).unwrap_or_default();
        Some([contact.environment.label(), contact.action?, deadline, contact.reason])
    });
    match rows.collect::<Vec<[String; 4]>>() {
        rows if rows.is_empty() => page.paragraph("None."),
        rows => page.table(["Customer", "What to do", "By", "Why"], rows),
    }
    page.0.pop();
    page.0
}

fn add_stage(page: &mut Page, stage: &Stage) {
    page.paragraph(format_args!("**{}.** Environments: {}.", steps::verdict(stage).1, tally(stage)));
    let finding = |finding: &crate::model::Finding| {
        let place = findings::place(finding).map(|place| format!(" ({})", escape(place))).unwrap_or_default();
        let advice = finding.advice.as_ref().map(|advice| format!(" *{}*", escape(advice))).unwrap_or_default();
        format!("{} `{}`: {}{place}{advice}", finding.severity, finding.code, escape(&finding.message))
    };
    page.list("-", stage.findings.iter().map(finding));
    page.list("- Way out:", stage.ways_out.iter().map(|way| escape(&way.label)));
    match (&stage.outcome, &stage.step) {
        (Outcome::Release(outcome), Step::Release(submission)) => {
            let validation = &outcome.validation;
            page.paragraph("### Submission");
            page.list("-", validation.markets.iter().map(|market| capitalized(&market.describe(&validation.markets))));
            page.manifest(&outcome.manifest);
            for edit in submission.sketch.iter().flatten() {
                page.paragraph(format_args!("- [ ] {}", escape(capitalized(&edit.to_string()))));
                edit.al().into_iter().for_each(|al| page.code("al", al));
            }
            page.paragraph(format_args!("- [ ] Submit {}", escape(stage.step.title())));
        }
        (Outcome::Move(outcome), _) => add_move(page, stage, &outcome.plan),
        _ => {}
    }
}

fn add_move(page: &mut Page, stage: &Stage, plan: &MovePlan) {
    let matrix = stage.matrix();
    let companions = if plan.companions.is_empty() {
        String::new()
    } else {
        format!(" Companions: {}.", escape(list(&plan.companions)))
    };
    page.paragraph(format_args!("Direction: {}.{companions}", plan.direction));
    let title = |release: &crate::plan::moves::PlannedRelease| {
        format!("{} {}: {}", escape(&matrix[release.app].name), release.version, release.change)
    };
    for release in &plan.releases {
        page.paragraph(format_args!("### {}", title(release)));
        page.manifest(&release.manifest);
        page.code("al", &release.al);
    }
    page.paragraph("### Publish to a sandbox");
    page.paragraph("With `dependencyPublishingOption` set to `Ignore` in each project:");
    page.list("- [ ] Publish", plan.releases.iter().map(title));
    page.paragraph("### Submit to AppSource");
    page.list("- [ ] Submit", plan.submissions(matrix).into_iter().map(escape));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_never_markup() {
        assert_eq!(escape("<b>A|B</b> *x*"), r"\<b\>A\|B\</b\> \*x\*");
        assert_eq!(escape("@team www.x.example: ok"), "@&#8288;team www.&#8288;x.example: ok");
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let mut page = Page::default();
        page.code("al", "```\n# heading");
        assert_eq!(page.0, "````al\n```\n# heading\n````\n\n");
    }
}
