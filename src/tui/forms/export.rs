//! The form for an export.

use std::path::PathBuf;

use tui_input::Input;

use super::{Control, Field, app_names, field};
use crate::disk::Overwrite;
use crate::export::Export;
use crate::model::{AppKey, Matrix};
use crate::report::{Prose, Tone};
use crate::tui::jobs::Destination;
use crate::workspace::Workspace;

pub(crate) struct ExportDraft {
    pub(super) app: usize,
    form: usize,
    file: Input,
    /// The file unless another is typed, before it gets the form's extension.
    usual: PathBuf,
}

fn words(form: Export) -> (&'static str, &'static str) {
    match form {
        Export::Toml => ("TOML", "the plan, with its results. bcplan opens it again."),
        Export::Markdown => ("Markdown", "a runbook for a pull request."),
        Export::Csv => ("CSV", "whom to contact and what they must do, for Excel."),
        Export::Mermaid => ("Mermaid", "an app's graph, for Markdown pages."),
        Export::Svg => ("SVG", "an app's graph, as a picture."),
    }
}

impl ExportDraft {
    pub fn new(workspace: &Workspace, app: AppKey) -> Self {
        let usual = workspace.plan.as_ref().map_or_else(|| "plan".into(), |(path, _)| path.clone());
        Self { app: app.0, form: 0, file: Input::default(), usual }
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        let (Destination { form, .. }, usual) = (self.destination(), self.usual_path().display().to_string());
        let mut fields = vec![
            field("As", Control::Choice(&mut self.form, Export::ALL.map(|form| words(form).0.to_owned()).into())),
            field("File", Control::Text(&mut self.file, usual)),
        ];
        fields.extend(
            matches!(form, Export::Mermaid | Export::Svg)
                .then(|| field("App", Control::Choice(&mut self.app, app_names(matrix)))),
        );
        fields.push(field("", Control::Submit("Write it")));
        fields
    }

    fn usual_path(&self) -> PathBuf {
        self.usual.with_extension(Export::ALL[self.form].extension())
    }

    /// A typed name's extension outranks the choice, so that `plan.md` never holds TOML.
    pub(super) fn destination(&self) -> Destination {
        let typed = self.file.value().trim().trim_matches('"');
        let path = if typed.is_empty() { self.usual_path() } else { typed.into() };
        let form = Export::of(&path).filter(|_| self.form == 0).unwrap_or(Export::ALL[self.form]);
        Destination { form, app: AppKey(self.app), path, overwrite: Overwrite::Refuse }
    }

    pub(super) fn describe(&self) -> Prose {
        let (chosen, mut prose) = (self.destination().form, Prose::default());
        for form in Export::ALL {
            let ((name, about), tone) = (words(form), if form == chosen { Tone::Plain } else { Tone::Faint });
            prose
                .gap()
                .line()
                .add(tone, format_args!("{} {name:9}", if form == chosen { "▸" } else { " " }))
                .hang()
                .add(tone, about);
        }
        prose
    }
}
