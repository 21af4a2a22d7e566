//! The `paths` command.

use crate::report;
use std::collections::BTreeSet;

use rayon::prelude::*;

use super::arguments::{Format, Paths, Shared};
use super::commands::open;
use super::{Ending, Failure, Output, json};
use crate::Planner;
use crate::model::text::{count, list};
use crate::report::paths::BATCH;
use crate::report::{Document, Prose, Tone, findings};
use crate::{EnvironmentPath, Finding, Readiness, Severity};

pub(super) fn run(arguments: &Paths, shared: &Shared, output: &Output) -> Result<Ending, Failure> {
    let planner = open(&arguments.input, shared, output)?;
    let (of_paths, of_plan) = (planner.path_findings(), planner.plan_findings());
    let mut all = [&of_paths[..], &of_plan].concat();
    all.sort();
    match arguments.format {
        Format::Json => output.json(&json::paths(&planner, &all))?,
        Format::Text => {
            let (today, environments) = (shared.today(), planner.paths().len());
            let render = |position: usize| Some(output.render(&report::paths::path(&planner.path(position)?, today)));
            for first in (0..environments).step_by(BATCH) {
                let batch: String = (first..first + BATCH).into_par_iter().filter_map(render).collect();
                output.raw(batch.as_bytes())?;
            }
            output.prose(&summary(&planner, &of_paths, &of_plan))?;
        }
    }
    // The process is about to end, and freeing every path first would take a tenth of its time.
    std::mem::forget(planner);
    Ok(Ending::of(&all))
}

/// What follows all the paths: who is blocked, the most urgent first, and what the paths are subject to.
fn summary(planner: &Planner, of_paths: &[Finding], of_plan: &[Finding]) -> Prose {
    let (mut prose, environments) = (Prose::default(), planner.paths().len());
    let blocked: Vec<EnvironmentPath> = planner.blocked().collect();
    let all = format!("{} up to BC {}", count(environments, "environment"), planner.horizon());
    let warnings: BTreeSet<&str> =
        of_paths.iter().filter(|finding| finding.severity == Severity::Warning).map(|finding| finding.code).collect();
    let is_ready = |position: usize| planner.readiness(position) == Some(Readiness::Ready);
    let is_in_doubt = !warnings.is_empty() || !of_plan.is_empty() || !(0..environments).all(is_ready);
    match blocked.len() {
        _ if environments == 0 => {
            prose.line().plain("The matrix has no environments. `bcplan import` reads customer lists.")
        }
        0 if let unknown @ 1.. = planner.paths_with_unknown_apps() => prose
            .line()
            .signed(Tone::Caution)
            .add(Tone::Strong, format_args!("{all}, {unknown} not checked, since their apps are unknown")),
        0 => prose
            .line()
            .signed(if is_in_doubt { Tone::Caution } else { Tone::Good })
            .add(Tone::Strong, format_args!("{all}, none blocked")),
        number => prose.line().signed(Tone::Bad).add(Tone::Strong, format_args!("{all}, {number} blocked")),
    };
    for (path, block) in blocked.iter().filter_map(|path| Some((path, path.blocked.as_ref()?))) {
        let when = block.enforced_on.map_or_else(|| "never enforced".to_owned(), |day| format!("enforced {day}"));
        let line = prose.indented(2).faint(format_args!("{when:21}")).hang();
        line.plain(format_args!("{} at BC {}, by {}", path.label(), block.at, list(&block.apps)));
    }
    if let unchecked @ 1.. = planner.unchecked_paths() {
        let paths = count(unchecked, "path");
        prose.line().signed(Tone::Caution).plain(format_args!(
            "On {paths}, whether the data survives each update is not checked: symbols are missing."
        ));
    }
    if let at_risk @ 1.. = planner.paths_at_risk() {
        let line = prose.line().signed(Tone::Caution);
        line.plain(format_args!("{} at risk at a later update.", count(at_risk, "environment")));
    }
    if !blocked.is_empty() || planner.paths_at_risk() > 0 {
        prose.line().add(Tone::Accent, "→ ").hang().plain("`bcplan unblock` simulates a way out for each.");
    }
    if let unchecked @ 1.. = planner.uncompiled_paths() {
        let line = prose.line().signed(Tone::Caution);
        line.plain(format_args!(
            "On {}, whether each app still compiles is not checked in full. ",
            count(unchecked, "path")
        ));
        line.plain("It takes the apps' source, and Microsoft's symbols: `bcplan fetch` brings them.");
    }
    if !warnings.is_empty() {
        prose
            .line()
            .signed(Tone::Caution)
            .plain(format_args!("The notes above hold warnings ({}). `bcplan check` lists them.", list(warnings)));
    }
    let mut findings = Document::default();
    of_plan.iter().for_each(|finding| findings::add(&mut findings, finding));
    prose.add(&findings);
    prose
}
