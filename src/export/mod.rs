//! The forms in which a plan is handed over.

mod branches;
mod code;
mod contacts;
mod csv;
mod customers;
mod mermaid;
mod svg;
use std::path::Path;

use crate::report::html;

use crate::disk::{FileError, Overwrite, write_file};
use crate::files::write_plan;
use crate::model::AppKey;
use crate::plan::charts::{Graph, Zoom};
use crate::plan::results::Plan;
use crate::present;
use crate::report::markdown;
use crate::report::plan::{Results, TITLE};
use crate::workspace::Planner;

pub(crate) use self::branches::write_backport;
pub use self::code::{CodeExport, SavedCode};

/// A form in which a plan is handed over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// The plan, which bcplan opens again.
    Toml,
    /// A runbook for a pull request.
    Markdown,
    /// Whom to contact and what they must do.
    Csv,
    /// The graph, for Markdown pages.
    Mermaid,
    /// The graph, as a picture.
    Svg,
    /// One web page with the overview, the graphs, the steps and each customer.
    Html,
    /// A CSV with one row for each environment.
    Customers,
}

fn graphs(plan: &Plan, app: Option<AppKey>) -> Vec<Graph> {
    let apps = app.map_or_else(|| plan.matrix().shown(), |app| vec![app]);
    apps.into_iter().map(|app| Graph::new(plan, app, Zoom::Majors)).collect()
}

impl Export {
    /// One for each extension.
    const ALL: [Self; 6] = [Self::Toml, Self::Markdown, Self::Csv, Self::Mermaid, Self::Svg, Self::Html];

    /// The form that a file's extension stands for.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|form| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(form.extension())))
    }

    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Toml => "toml",
            Self::Markdown => "md",
            Self::Csv | Self::Customers => "csv",
            Self::Html => "html",
            Self::Mermaid => "mmd",
            Self::Svg => "svg",
        }
    }

    pub(crate) fn save(
        self,
        planner: &Planner,
        app: Option<AppKey>,
        path: &Path,
        overwrite: Overwrite,
    ) -> Result<(), FileError> {
        planner.check_target(path, self == Self::Toml)?;
        let text = self.render(planner, path.parent().unwrap_or(path), app);
        write_file(path, text.as_bytes(), overwrite)
    }

    pub(crate) fn warning(self, plan: &Plan, app: Option<AppKey>) -> Option<String> {
        (self == Self::Mermaid).then(|| mermaid::warning(&graphs(plan, app))).flatten()
    }

    /// The text of a file that will be kept in `folder`. A graph shows `app`, or else every app.
    pub(crate) fn render(self, planner: &Planner, folder: &Path, app: Option<AppKey>) -> String {
        // An export leaves bcplan, so each has to say by itself that the plan cannot be shipped as it is.
        let (plan, origin) = (planner.plan(), &planner.opened.origin);
        let faults = planner.with_staleness(present::findings(plan, plan.faults()));
        let faults: Vec<String> = faults.into_iter().map(|fault| fault.message).collect();
        let results = || Results { overview: planner.overview(), predictions: present::predictions(plan) };
        match self {
            Self::Toml => write_plan(plan, origin, folder),
            Self::Markdown => markdown::render(TITLE, &results().runbook()),
            Self::Html => html::render(
                TITLE,
                &results().page(graphs(plan, app).iter().map(|graph| svg::for_page(plan, graph)), svg::LEGEND),
            ),
            Self::Customers => customers::csv(&planner.overview().customers, &faults),
            Self::Csv => contacts::csv(plan, &results(), &faults),
            Self::Mermaid => mermaid::flowchart(plan, &graphs(plan, app), &faults),
            Self::Svg => svg::picture(plan, &graphs(plan, app), &faults),
        }
    }
}
