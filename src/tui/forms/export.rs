//! The form for an export.

use std::path::{PathBuf, is_separator};

use tui_input::Input;

use super::paths::{self, Wanted};
use super::{Control, Field, app_names, field};
use crate::export::{CodeExport, Export};
use crate::model::{AppKey, Matrix};
use crate::report::{Prose, Tone};
use crate::tui::jobs::{Destination, Written};
use crate::workspace::Opened;

pub(crate) struct ExportDraft {
    pub(super) app: usize,
    form: usize,
    file: Input,
    /// The file unless another is typed, before it gets the form's extension.
    usual: PathBuf,
}

/// Each form with its name, and what it is for.
const FORMS: [(Written, &str, &str); 9] = [
    (Written::File(Export::Toml), "TOML", "the plan, with its results. bcplan opens it again."),
    (Written::File(Export::Markdown), "Markdown", "a runbook for a pull request."),
    (Written::File(Export::Csv), "CSV", "whom to contact and what they must do, for Excel."),
    (Written::File(Export::Mermaid), "Mermaid", "an app's graph, for Markdown pages."),
    (Written::File(Export::Svg), "SVG", "an app's graph, as a picture."),
    (Written::File(Export::Html), "HTML", "one page with everything, for a colleague."),
    (Written::File(Export::Customers), "Customers", "a row for each environment, for Excel."),
    (Written::Code(CodeExport::Projects), "Projects", "each planned release as a whole AL project."),
    (Written::Code(CodeExport::Patches), "Patches", "each planned release as a patch for `git apply`."),
];

impl ExportDraft {
    pub fn new(opened: &Opened, app: AppKey) -> Self {
        let usual = opened.plan.as_ref().map_or_else(|| "plan".into(), |(path, _)| path.clone());
        Self { app: app.0, form: 0, file: Input::default(), usual }
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        let (Destination { form, .. }, usual) = (self.destination(matrix), self.usual_path().display().to_string());
        let mut fields = vec![
            field("As", Control::Choice(&mut self.form, FORMS.map(|(_, name, _)| name.to_owned()).into())),
            field(
                if matches!(form, Written::Code(_)) { "Folder" } else { "File" },
                Control::Path(&mut self.file, usual, Wanted::Output),
            ),
        ];
        fields.extend(
            matches!(form, Written::File(Export::Mermaid | Export::Svg))
                .then(|| field("App", Control::Choice(&mut self.app, app_names(matrix)))),
        );
        fields.push(field("", Control::Submit("Write it")));
        fields
    }

    fn usual_path(&self) -> PathBuf {
        match FORMS[self.form] {
            (Written::File(form), ..) => self.usual.with_extension(form.extension()),
            (Written::Code(_), name, _) => self.usual.with_file_name(name.to_lowercase()),
        }
    }

    /// A typed name's extension outranks the choice, so that `plan.md` never holds TOML.
    pub(super) fn destination(&self, matrix: &Matrix) -> Destination {
        let (typed, usual) = (paths::typed(self.file.value()), self.usual_path());
        let names_folder = matches!(FORMS[self.form].0, Written::File(_)) && self.file.value().ends_with(is_separator);
        let path = match usual.file_name().filter(|_| names_folder) {
            Some(name) => typed.join(name),
            None if typed.as_os_str().is_empty() => usual,
            None => typed,
        };
        let form = Export::of(&path).filter(|_| self.form == 0).map_or(FORMS[self.form].0, Written::File);
        let is_graph = matches!(form, Written::File(Export::Mermaid | Export::Svg));
        Destination { form, app: is_graph.then(|| matrix[AppKey(self.app)].name.clone()), path, overwrites: false }
    }

    pub(super) fn describe(&self, matrix: &Matrix) -> Prose {
        let (chosen, mut prose) = (self.destination(matrix).form, Prose::default());
        for (form, name, about) in FORMS {
            let tone = if form == chosen { Tone::Plain } else { Tone::Faint };
            prose
                .gap()
                .line()
                .add(tone, format_args!("{} {name:10}", if form == chosen { "▸" } else { " " }))
                .hang()
                .add(tone, about);
        }
        prose
    }
}
