//! The form for the what-ifs about customers and about an app's identity. Its first field says which.

use tui_input::Input;

use super::{Control, Field, app_names, field, parse, source_field, typed_source};
use crate::model::text::same_name;
use crate::model::{AppKey, Cadence, Matrix, Source, StagedFor, parse_id};
use crate::tui::jobs::Subject;
use crate::tui::views::Selection;
use crate::what_if::{Act, CustomerChange, Incompatible, Install, Rename, Step, ToAppSource, When};
use crate::workspace::Planner;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Install,
    Stage,
    Cadence,
    NextUpdate,
    Incompatible,
    Rename,
    ToAppSource,
}

/// In the order of the variants.
const KINDS: [(Kind, &str); 7] = [
    (Kind::Install, "install a version"),
    (Kind::Stage, "stage a version"),
    (Kind::Cadence, "change the cadence"),
    (Kind::NextUpdate, "set the next update"),
    (Kind::Incompatible, "mark incompatible"),
    (Kind::Rename, "rename an app"),
    (Kind::ToAppSource, "PTE to AppSource"),
];
/// What stands between the names in Customers.
const SEPARATOR: char = ';';

#[derive(Default)]
pub(crate) struct OtherDraft {
    kind: usize,
    pub(super) app: usize,
    customers: Input,
    /// A version that exists, and one that does not yet.
    version: Input,
    new_version: Input,
    /// The BC release that the kind asks for.
    bc: Input,
    stage_for: usize,
    cadence: usize,
    force_sync: bool,
    name: Input,
    publisher: Input,
    id: Input,
    ids: Input,
    source: Input,
    /// What an edited step has, which may be more than a path.
    stored_source: Option<Source>,
}

fn input(value: Option<impl ToString>) -> Input {
    value.map(|value| value.to_string()).unwrap_or_default().into()
}

fn typed(input: &Input) -> Option<String> {
    Some(input.value().trim().to_owned()).filter(|text| !text.is_empty())
}

fn position<T: PartialEq>(words: &[(&str, T)], value: T) -> usize {
    words.iter().position(|(_, own)| *own == value).unwrap_or(0)
}

fn choices<T>(words: &[(&str, T)]) -> Vec<String> {
    words.iter().map(|(word, _)| (*word).to_owned()).collect()
}

fn text<'a>(label: &'static str, input: &'a mut Input, if_empty: &str) -> Field<'a> {
    field(label, Control::Text(input, if_empty.to_owned()))
}

impl OtherDraft {
    /// `who` is a customer or a filter.
    pub fn new(matrix: &Matrix, selection: Selection, who: String) -> Self {
        let version = input(matrix[selection.app].latest().map(|latest| latest.version));
        let stage_for = position(StagedFor::WORDS, StagedFor::NextMajor);
        Self { app: selection.app.0, customers: who.into(), version, stage_for, ..Self::default() }
    }

    pub fn of(matrix: &Matrix, step: &Step) -> Self {
        let of = |kind: Kind, app: &str| Self {
            kind: kind as usize,
            app: matrix.find(app).map_or(0, |app| app.0),
            ..Self::default()
        };
        match step.clone() {
            Step::Customers(CustomerChange { customers, act, .. }) => {
                let draft = match act {
                    Act::Install(Install { app, version, stage_for, force_sync, once_on }) => Self {
                        version: input(Some(version)),
                        stage_for: stage_for.map_or(0, |update| position(StagedFor::WORDS, update)),
                        force_sync,
                        bc: input(once_on),
                        ..of(if stage_for.is_some() { Kind::Stage } else { Kind::Install }, &app)
                    },
                    Act::Cadence(cadence) => {
                        Self { cadence: position(Cadence::WORDS, cadence), ..of(Kind::Cadence, "") }
                    }
                    Act::NextUpdate(bc) => Self { bc: input(Some(bc)), ..of(Kind::NextUpdate, "") },
                };
                Self { customers: customers.join(&format!("{SEPARATOR} ")).into(), ..draft }
            }
            Step::Incompatible(Incompatible { app, versions, from, .. }) => {
                Self { version: input(Some(versions)), bc: input(Some(from)), ..of(Kind::Incompatible, &app) }
            }
            Step::Rename(Rename { app, name, publisher, version, application, .. }) => {
                let (name, publisher) = (input(name), input(publisher));
                Self { name, publisher, new_version: input(version), bc: input(application), ..of(Kind::Rename, &app) }
            }
            Step::ToAppSource(ToAppSource { app, name, id, ids, version, application, source, .. }) => Self {
                name: input(name),
                id: input(id),
                ids: input(ids),
                new_version: input(version),
                bc: input(application),
                source: input(source.as_ref()),
                stored_source: source,
                ..of(Kind::ToAppSource, &app)
            },
            Step::Release(_) | Step::Move(_) => Self::default(),
        }
    }

    pub(super) fn fields(&mut self, matrix: &Matrix) -> Vec<Field<'_>> {
        let (kind, can_force_sync) = (KINDS[self.kind].0, !matrix[AppKey(self.app)].scope.is_global());
        let app = field("App", Control::Choice(&mut self.app, app_names(matrix)));
        let who = text("Customers", &mut self.customers, "names; or a filter");
        let mut fields =
            vec![field("What", Control::Choice(&mut self.kind, KINDS.map(|(_, words)| words.to_owned()).into()))];
        match kind {
            Kind::Install | Kind::Stage => {
                fields.extend([app, text("Version", &mut self.version, "such as 2.0"), who]);
                let update = field("For", Control::Choice(&mut self.stage_for, choices(StagedFor::WORDS)));
                fields.extend((kind == Kind::Stage).then_some(update));
                fields.push(text("Once on BC", &mut self.bc, "today's"));
                fields.extend(can_force_sync.then(|| field("Force sync", Control::Flag(&mut self.force_sync))));
            }
            Kind::Cadence => {
                fields.extend([who, field("Cadence", Control::Choice(&mut self.cadence, choices(Cadence::WORDS)))])
            }
            Kind::NextUpdate => fields.extend([who, text("To BC", &mut self.bc, "such as 29.2")]),
            Kind::Incompatible => {
                fields.extend([
                    app,
                    text("Version", &mut self.version, "such as 2.0"),
                    text("From BC", &mut self.bc, "such as 30.0"),
                ]);
            }
            Kind::Rename => fields.extend([
                app,
                text("Name", &mut self.name, "as it is"),
                text("Publisher", &mut self.publisher, "as it is"),
                text("Version", &mut self.new_version, "the next minor"),
                text("Application", &mut self.bc, "as the latest"),
            ]),
            Kind::ToAppSource => fields.extend([
                app,
                text("Object ids", &mut self.ids, "70100000..70100999"),
                source_field("Or source", &mut self.source),
                text("Name", &mut self.name, "the PTE's"),
                text("App id", &mut self.id, "derived from the PTE's"),
                text("Version", &mut self.new_version, "the next major"),
                text("Application", &mut self.bc, "the PTE's"),
            ]),
        }
        fields.push(field("", Control::Submit("Put in the plan")));
        fields
    }

    pub(super) fn subject(&self, planner: &Planner) -> Subject {
        self.read(planner).unwrap_or_else(Subject::Mistake)
    }

    fn read(&self, planner: &Planner) -> Result<Subject, String> {
        let (kind, listed) = (KINDS[self.kind].0, &planner.matrix()[AppKey(self.app)]);
        let (app, bc) = (listed.name.clone(), || parse("The BC release", &self.bc, str::parse));
        let version = |input: &Input| parse("Version", input, str::parse);
        let step = match kind {
            Kind::Install | Kind::Stage => {
                let Some(version) = version(&self.version)? else {
                    return Ok(Subject::Unfinished("Type the version."));
                };
                let stage_for = (kind == Kind::Stage).then_some(StagedFor::WORDS[self.stage_for].1);
                let force_sync = self.force_sync && !listed.scope.is_global();
                return self.for_customers(
                    planner,
                    Act::Install(Install { app, version, stage_for, force_sync, once_on: bc()? }),
                );
            }
            Kind::Cadence => return self.for_customers(planner, Act::Cadence(Cadence::WORDS[self.cadence].1)),
            Kind::NextUpdate => {
                let unfinished = Ok(Subject::Unfinished("Type the BC release that the update goes to."));
                return bc()?.map_or(unfinished, |bc| self.for_customers(planner, Act::NextUpdate(bc)));
            }
            Kind::Incompatible => match parse("Version", &self.version, str::parse)?.zip(bc()?) {
                Some((versions, from)) => {
                    Step::Incompatible(Incompatible { when: When::default(), app, versions, from })
                }
                None => {
                    return Ok(Subject::Unfinished("Type the version, and the first BC release on which it fails."));
                }
            },
            Kind::Rename => match (typed(&self.name), typed(&self.publisher)) {
                (None, None) => return Ok(Subject::Unfinished("Type the new name or publisher.")),
                (name, publisher) => Step::Rename(Rename {
                    when: When::default(),
                    app,
                    name,
                    publisher,
                    version: version(&self.new_version)?,
                    application: bc()?,
                }),
            },
            Kind::ToAppSource => Step::ToAppSource(ToAppSource {
                when: When::default(),
                app,
                name: typed(&self.name),
                id: parse("App id", &self.id, parse_id)?,
                ids: parse("Object ids", &self.ids, str::parse)?,
                version: version(&self.new_version)?,
                application: bc()?,
                source: typed_source(&self.source, self.stored_source.as_ref()),
            }),
        };
        Ok(Subject::Step(step))
    }

    /// Customers holds names if each part is one, and else a filter as in the Customers view.
    fn for_customers(&self, planner: &Planner, act: Act) -> Result<Subject, String> {
        let Some(text) = typed(&self.customers) else {
            return Ok(Subject::Unfinished("Type a customer's name, or a filter such as blocked, DK or <3.2."));
        };
        let labels: Vec<String> = planner.matrix().environments.iter().map(|environment| environment.label()).collect();
        let named = |name: &str| labels.iter().find(|label| same_name(label, name)).cloned();
        let names =
            named(&text).map(|only| vec![only]).or_else(|| text.split_terminator(SEPARATOR).map(named).collect());
        let filtered = || {
            planner
                .find_customers(&text, Some(&planner.matrix()[AppKey(self.app)].name))
                .map_err(|error| format!("Customers: {error}"))
        };
        Ok(Subject::Step(Step::Customers(CustomerChange {
            when: When::default(),
            customers: names.map_or_else(filtered, Ok)?,
            act,
        })))
    }
}
