//! A runbook for a pull request.

use std::fmt::Display;

use super::contacts::contacts;
use crate::model::Finding;
use crate::model::text::{capitalized, count, is_unprintable, printable, some_of};
use crate::plan::results::{Plan, Readiness};
use crate::present::{self, ComingUpdate, Concern, MoveDetails, MoveRelease, Overview, PlannedProject, Prediction};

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
        let code = code.replace(|character| is_unprintable(character) && !matches!(character, '\n' | '\t'), "\u{fffd}");
        self.paragraph(format_args!("{fence}{language}\n{code}\n{fence}"));
    }

    /// `al` says what to write where nothing is known of the code.
    fn project(&mut self, project: &PlannedProject, al: &str) {
        if !project.diff.is_empty() {
            return self.code("diff", project.diff.trim_end());
        }
        if !project.manifest.is_empty() {
            self.paragraph("In `app.json`:");
            self.code("json", &project.manifest.join(",\n"));
        }
        if !al.is_empty() {
            self.code("al", al);
        }
    }

    fn table<const N: usize>(&mut self, header: [&str; N], rows: impl IntoIterator<Item = [String; N]>) {
        let row = |cells: [String; N]| format!("| {} |", cells.join(" | "));
        let head = [row(header.map(str::to_owned)), row(header.map(|_| "---".to_owned()))];
        let lines: Vec<String> = head.into_iter().chain(rows.into_iter().map(|cells| row(cells.map(escape)))).collect();
        self.paragraph(lines.join("\n"));
    }
}

/// "stranded 1, offered 5".
fn tally(prediction: &Prediction) -> String {
    let counts: Vec<String> =
        prediction.tally().into_iter().map(|(status, number)| format!("{status} {number}")).collect();
    if counts.is_empty() { "no environment has the app".to_owned() } else { counts.join(", ") }
}

pub(super) fn runbook(plan: &Plan, faults: &[String]) -> String {
    let (matrix, predictions, mut page) = (plan.matrix(), present::predictions(plan), Page::default());
    page.paragraph("# Release plan");
    faults.iter().for_each(|fault| page.paragraph(format_args!("> **Not ready to ship.** {}", escape(fault))));
    page.paragraph(format_args!(
        "Simulated for {}, when BC {} is current, for {} up to BC {}. Blocked after the last step: {}.",
        plan.settings.today,
        plan.current(),
        count(matrix.environments.len(), "environment"),
        plan.paths().horizon,
        plan.paths().blocked(matrix).len()
    ));
    add_overview(&mut page, &Overview::with_ways_out(plan));
    if !predictions.is_empty() {
        page.paragraph("## The steps");
        let row = |(number, own): (usize, &Prediction)| {
            [number.to_string(), own.title.clone(), own.headline.clone(), tally(own)]
        };
        page.table(["Step", "What", "Verdict", "Environments"], (1..).zip(&predictions).map(row));
    }
    for (number, prediction) in (1..).zip(&predictions) {
        page.paragraph(format_args!("## {number}. {}", escape(&prediction.title)));
        add_step(&mut page, prediction);
    }
    page.paragraph("## What must happen for each customer");
    let rows = contacts(plan, &predictions).into_iter().filter_map(|contact| {
        let deadline = contact.deadline.map(|day| day.to_string()).unwrap_or_default();
        Some([
            contact.environment.label(),
            contact.status,
            contact.action?,
            deadline,
            [contact.reason, contact.notes].join(" ").trim_end().to_owned(),
        ])
    });
    match rows.collect::<Vec<[String; 5]>>() {
        rows if rows.is_empty() => page.paragraph("None."),
        rows => page.table(["Customer", "Status", "What to do", "By", "Why"], rows),
    }
    page.0.pop();
    page.0
}

fn add_overview(page: &mut Page, Overview { updates, causes, .. }: &Overview) {
    let change = |before: Option<usize>, now: usize| match before.filter(|before| *before != now) {
        Some(before) => format!("{now} ({before} without the plan)"),
        None => now.to_string(),
    };
    let update = |own: &ComingUpdate| {
        let cell = |part: usize| change(own.without_plan.map(|old| old.parts()[part].1), own.tally.parts()[part].1);
        let major = format!("BC {}{}", own.major, if own.forecast { ", a forecast" } else { "" });
        [major, own.ships_on.to_string(), own.enforced_on.to_string(), cell(0), cell(1), cell(2), cell(3)]
    };
    if !updates.is_empty() {
        page.paragraph("## The coming updates");
        let header = ["Update", "Ships", "Enforced", "Ready", "At risk", "Blocked", "Not checked"];
        page.table(header, updates.iter().map(update));
    }
    let cause = |own: &Concern| {
        let ways_out: Vec<String> =
            own.ways_out.iter().map(|way| format!("{} It {}.", way.action, way.effect())).collect();
        let names = Some(some_of(&own.environments, 8)).filter(|names| !names.is_empty());
        [
            if own.readiness == Readiness::Ready { "cured".to_owned() } else { own.readiness.to_string() },
            own.deadline.map(|day| day.to_string()).unwrap_or_default(),
            own.summary.clone(),
            change(own.without_plan, own.environments.len())
                + &names.map(|names| format!(": {names}")).unwrap_or_default(),
            if ways_out.is_empty() { own.remedy.clone() } else { ways_out.join(" ") },
        ]
    };
    if !causes.is_empty() {
        page.paragraph("## What to do");
        page.table(["State", "By", "Cause", "Environments", "Way out"], causes.iter().map(cause));
    }
}

fn add_step(page: &mut Page, prediction: &Prediction) {
    page.paragraph(format_args!("**{}.** Environments: {}.", prediction.headline, tally(prediction)));
    prediction.unchecked_line().into_iter().for_each(|line| page.paragraph(line));
    let finding = |finding: &Finding| {
        let place = finding.place().map(|place| format!(" ({})", escape(place))).unwrap_or_default();
        let advice = finding.advice.as_ref().map(|advice| format!(" *{}*", escape(advice))).unwrap_or_default();
        format!("{} `{}`: {}{place}{advice}", finding.severity, finding.code, escape(&finding.message))
    };
    page.list("-", prediction.findings.iter().map(finding));
    page.list("- Way out:", prediction.ways_out.iter().map(|way| escape(&way.label)));
    if let Some(release) = &prediction.release {
        page.paragraph("### Submission");
        page.list("-", release.market_lines().map(|line| capitalized(&line)));
        page.list("-", release.edits.iter().map(|edit| escape(&edit.description)));
        for project in &prediction.projects {
            page.paragraph(format_args!("- [ ] Submit {} {}", escape(&project.app), project.version));
            page.project(project, "");
        }
    }
    prediction.moving.iter().for_each(|moving| add_move(page, moving, &prediction.projects));
}

fn add_move(page: &mut Page, moving: &MoveDetails, projects: &[PlannedProject]) {
    page.paragraph(format_args!("Direction: {}.", moving.direction));
    page.list("- Companion:", moving.companion_details.iter().map(escape));
    let title = |release: &MoveRelease| format!("{} {}: {}", escape(&release.app), release.version, release.role);
    for (release, project) in moving.releases.iter().zip(projects) {
        page.paragraph(format_args!("### {}", title(release)));
        page.project(project, &release.al);
    }
    page.paragraph("### Publish to a sandbox");
    page.paragraph("With `dependencyPublishingOption` set to `Ignore` in each project:");
    page.list("- [ ] Publish", moving.releases.iter().map(title));
    page.paragraph("### Submit to AppSource");
    page.list("- [ ] Submit", moving.submissions.iter().map(escape));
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
