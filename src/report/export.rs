//! The forms in which a plan is handed over.

use std::path::Path;

use super::{contacts, markdown, mermaid, svg};
use crate::disk::{FileError, Overwrite, write_file};
use crate::files::{Origin, write_plan};
use crate::model::AppKey;
use crate::plan::Scenario;
use crate::plan::graph::{Graph, Zoom};
use crate::workspace::Workspace;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Export {
    /// The plan, which bcplan opens again
    Toml,
    /// A runbook for a pull request
    #[value(alias = "md")]
    Markdown,
    /// Whom to contact and what they must do
    Csv,
    /// The graph, for Markdown pages
    Mermaid,
    /// The graph, as a picture
    Svg,
}

impl Export {
    pub const ALL: [Self; 5] = [Self::Toml, Self::Markdown, Self::Csv, Self::Mermaid, Self::Svg];

    /// The form that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|form| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(form.extension())))
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Toml => "toml",
            Self::Markdown => "md",
            Self::Csv => "csv",
            Self::Mermaid => "mmd",
            Self::Svg => "svg",
        }
    }

    pub fn save(
        self,
        workspace: &Workspace,
        scenario: &Scenario,
        app: Option<AppKey>,
        path: &Path,
        overwrite: Overwrite,
    ) -> Result<(), FileError> {
        workspace.check_target(path)?;
        let text = self.render(scenario, &workspace.origin, path.parent().unwrap_or(path), app);
        write_file(path, text.as_bytes(), overwrite)
    }

    /// The text of a file that will be kept in `folder`. A graph shows `app`, or else every app.
    pub fn render(self, scenario: &Scenario, origin: &Origin, folder: &Path, app: Option<AppKey>) -> String {
        let apps = || scenario.matrix().keys().filter(move |key| app.is_none_or(|app| app == *key));
        let graphs = || apps().map(|app| Graph::new(scenario, app, Zoom::Majors)).collect::<Vec<Graph>>();
        match self {
            Self::Toml => write_plan(scenario, origin, folder),
            Self::Markdown => markdown::runbook(scenario),
            Self::Csv => contacts::csv(scenario),
            Self::Mermaid => mermaid::flowchart(scenario, &graphs()),
            Self::Svg => svg::picture(scenario, &graphs()),
        }
    }
}
