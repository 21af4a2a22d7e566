//! Writes a plan. The same matrix, steps and day always give the same text.

use std::path::Path;

use toml_edit::{ArrayOfTables, DocumentMut, Table};

use super::steps::write_step;
use super::values::{table, text, texts};
use super::{Origin, fingerprint, results};
use crate::disk::relative_to;
use crate::files::document::FORMAT;
use crate::plan::results::Plan;
use crate::present;
use crate::what_if::Step;

const HEADING: &str = "\
# A release plan. `bcplan THIS-FILE` replays its steps on the matrix as it is then.
# The results are for people to read. Only `ships` is read back, to tell which releases have shipped since.
";

/// The text of a plan that will be kept in `folder`.
pub(crate) fn write_plan(plan: &Plan, origin: &Origin, folder: &Path) -> String {
    let mut document = DocumentMut::new();
    document["format"] = i64::from(FORMAT).into();
    document["plan"] = head(plan, origin, folder).into();
    let steps = plan.requests().zip(present::predictions(plan)).map(|(step, prediction)| {
        let mut table = write_step(step, folder);
        table["result"] = results::of_step(plan, step, &prediction).into();
        table
    });
    document["step"] = steps.collect::<ArrayOfTables>().into();
    document["result"] = results::of_plan(plan).into();
    format!("{HEADING}{document}")
}

/// The same with other steps and no results, for which nothing has to be simulated.
pub(crate) fn write_steps(steps: &[Step], plan: &Plan, origin: &Origin, folder: &Path) -> String {
    let mut document = DocumentMut::new();
    document["format"] = i64::from(FORMAT).into();
    document["plan"] = head(plan, origin, folder).into();
    document["step"] = steps.iter().map(|step| write_step(step, folder)).collect::<ArrayOfTables>().into();
    document.to_string()
}

fn head(plan: &Plan, origin: &Origin, folder: &Path) -> Table {
    let settings = &plan.settings;
    let (key, origin) = match origin {
        Origin::File(path) => ("matrix", text(relative_to(path, folder))),
        Origin::Import(paths) => ("import", texts(paths.iter().map(|path| relative_to(path, folder)))),
        Origin::Demo(day) => ("demo", text(day)),
    };
    let defines = settings.symbols.defines();
    table([
        (key, Some(origin)),
        ("fingerprint", Some(text(fingerprint(plan.context_after(0).matrix())))),
        ("today", Some(text(settings.today))),
        ("to", settings.horizon.map(text)),
        ("define", (!defines.is_empty()).then(|| texts(defines))),
    ])
}
