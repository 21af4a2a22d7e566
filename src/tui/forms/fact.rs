//! The form that adds an entry to the matrix, or corrects one. What is left empty stays as it is.

use tui_input::Input;

use super::{Control, Field, field, parse};
use crate::files::{Fact, FactSubject};
use crate::model::{Environment, Matrix};
use crate::tui::jobs::Subject;
use crate::tui::views::Selection;

/// A key of the file, its label, and an example.
type Key = (&'static str, &'static str, &'static str);

struct Kind {
    name: &'static str,
    /// The labels of what names an entry, each with an example.
    identity: &'static [(&'static str, &'static str)],
    keys: &'static [Key],
}

const APP: (&str, &str) = ("App", "such as Warehouse");
const KINDS: [Kind; 4] = [
    Kind {
        name: "a release",
        identity: &[APP, ("Version", "such as 2.0")],
        keys: &[
            ("application", "Application", "such as 28.0"),
            ("incompatible-from", "Fails from", "no BC release"),
            ("dependencies", "Needs", "Core 1.0; Stock 2.1"),
            ("countries", "Countries", "everywhere"),
            ("source", "Source", "a package or folder"),
        ],
    },
    Kind {
        name: "an environment",
        identity: &[("Customer", "such as Contoso"), ("Environment", Environment::DEFAULT_NAME)],
        keys: &[
            ("bc", "Runs BC", "such as 28.3"),
            ("apps", "Apps", "Core 1.0; Stock 2.1"),
            ("next-update", "Updates to", "the next release"),
            ("update-on", "Update on", "such as 2027-02-10"),
            ("country", "Country", "such as DK"),
            ("type", "Type", "production"),
            ("owner", "Owner", ""),
            ("contact", "Contact", ""),
        ],
    },
    Kind {
        name: "a bug",
        identity: &[APP, ("Name", "what to call it")],
        keys: &[("affects", "Affects", ">=3.0, <4.2"), ("commits", "Fixed by", "commits in git")],
    },
    Kind {
        name: "an app",
        identity: &[APP],
        keys: &[("scope", "Scope", "appsource, or pte"), ("publisher", "Publisher", ""), ("id", "Id", "a GUID")],
    },
];

pub(crate) struct FactDraft {
    /// The app whose graph stands beside it.
    pub(super) app: usize,
    kind: usize,
    /// For each kind: what names the entry, and then its keys.
    inputs: [Vec<Input>; 4],
    /// What the matrix has for those keys, if it has the entry.
    pub(super) known: Option<Vec<Option<String>>>,
}

impl FactDraft {
    /// About the selected customer, or else the selected release.
    pub fn new(matrix: &Matrix, selection: Selection) -> Self {
        let app = matrix.apps.get(selection.app.0).map(|app| app.name.clone());
        let environment = selection.customer.map(|position| &matrix.environments[position]);
        let named = [
            [app.clone(), selection.version.map(crate::model::Version::short)],
            [
                environment.map(|environment| environment.customer.clone()),
                environment.map(|environment| environment.name.clone()),
            ],
            [app.clone(), None],
            [app, None],
        ];
        let mut inputs = KINDS.each_ref().map(|kind| vec![Input::default(); kind.identity.len() + kind.keys.len()]);
        for (inputs, names) in inputs.iter_mut().zip(named) {
            inputs.iter_mut().zip(names).for_each(|(input, name)| *input = name.unwrap_or_default().into());
        }
        Self { app: selection.app.0, kind: usize::from(environment.is_some()), inputs, known: None }
    }

    pub(super) fn fields(&mut self) -> Vec<Field<'_>> {
        let (kind, known) = (&KINDS[self.kind], self.known.as_deref().unwrap_or_default());
        let hint = |(position, (_, label, example)): (usize, &Key)| {
            (*label, known.get(position).cloned().flatten().unwrap_or_else(|| (*example).to_owned()))
        };
        let labels = kind
            .identity
            .iter()
            .map(|(label, example)| (*label, (*example).to_owned()))
            .chain(kind.keys.iter().enumerate().map(hint));
        let texts = labels
            .zip(&mut self.inputs[self.kind])
            .map(|((label, hint), input)| field(label, Control::Text(input, hint)));
        let what =
            field("What", Control::Choice(&mut self.kind, KINDS.iter().map(|kind| kind.name.to_owned()).collect()));
        std::iter::once(what).chain(texts).chain([field("", Control::Submit("Put in the matrix"))]).collect()
    }

    pub(super) fn subject(&self) -> Subject {
        let (kind, inputs) = (&KINDS[self.kind], &self.inputs[self.kind]);
        let typed = |input: &Input| Some(input.value().trim().to_owned()).filter(|text| !text.is_empty());
        let subject = match (self.kind, typed(&inputs[0]), typed(&inputs[1])) {
            (0, Some(app), Some(_)) => match parse("Version", &inputs[1], str::parse) {
                Ok(version) => FactSubject::Release { app, version: version.unwrap_or_default() },
                Err(mistake) => return Subject::Mistake(mistake),
            },
            (1, Some(customer), name) => FactSubject::Environment {
                customer,
                name: name.unwrap_or_else(|| Environment::DEFAULT_NAME.to_owned()),
            },
            (2, Some(app), Some(name)) => FactSubject::Bug { app, name },
            (3, Some(app), _) => FactSubject::App(app),
            _ => return Subject::Unfinished("Name the entry. One that the matrix lacks is added."),
        };
        let keys: Vec<&'static str> = kind.keys.iter().map(|(key, ..)| *key).collect();
        let values = keys
            .iter()
            .zip(&inputs[kind.identity.len()..])
            .filter_map(|(key, input)| Some((*key, typed(input)?)))
            .collect();
        Subject::Fact(Fact { subject, values }, keys)
    }
}
