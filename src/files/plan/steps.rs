//! Each kind of step, as the plan file has it: its keys, and how it is read and written.

use std::path::Path;

use toml_edit::{Array, InlineTable, Table};

use super::values::{inline, lines, source, table, text, texts};
use crate::al::ObjectKind;
use crate::files::Mistake;
use crate::files::document::Shape::{self, Anything, Either, Flag, List, Map, Number, Text, Word};
use crate::files::document::{Node, each, flag, optional};
use crate::files::keys::{SOURCE, keys, words};
use crate::files::releases::{read_countries, read_source};
use crate::model::text::word_for;
use crate::model::{Cadence, StagedFor, Version, parse_id};
use crate::what_if::{
    Act, CustomerChange, Edit, EditAction, Incompatible, Install, Move, MoveItem, Part, Rename, Step, Submission,
    Symbol, ToAppSource, When,
};

keys! {
    StepKeys {
        release: optional "release", Shape::Table(SubmissionKeys::ALL), "A new version of an app, hotfix or not.";
        moving: optional "move", Shape::Table(MoveKeys::ALL), "Tables or fields that change owner.";
        environment: optional "environment", Shape::Table(CustomerChangeKeys::ALL), "What some customers do.";
        incompatible: optional "incompatible", Shape::Table(IncompatibleKeys::ALL), "A release that stops working.";
        rename: optional "rename", Shape::Table(RenameKeys::ALL), "A new name or publisher for an app.";
        to_appsource: optional "to-appsource", Shape::Table(ToAppSourceKeys::ALL), "A PTE that goes to AppSource.";
                on: optional "on", Text, "The day on which it is to be done, such as 2027-03-01; today if absent.";
        note: optional "note", Text, "Anything to remember.";
        result: optional "result", Anything, "What came of it, for people to read.";
    }
    SubmissionKeys {
        app: required "app", Text, "The app's name or id.";
        version: required "version", Number, "The new version.";
        application: required "application", Number, "The lowest Business Central version that it needs.";
        countries: optional "countries", List(&Text),
            "Where it is available; as the version below if absent, everywhere if empty.";
        source: optional "source", SOURCE,
            "Where the symbols are: a .app package, a project folder, a git ref, or a package in a zip.";
        dependencies: optional "dependencies", Map(&Number),
            "Apps to depend on besides those of the version below, each with its lowest version.";
        fixes: optional "fixes", Text, "The affected versions of the bug that it mends, such as >=3.0, <4.2.";
                bugs: optional "bugs", List(&Text), "The names of the bugs in the matrix that it mends.";
                define: optional "define", List(&Text), "Preprocessor symbols for the source; those of the version below if absent.";
        picks: optional "picks", List(&Text), "Commits to pick onto the source, which must be in git.";
        sketch: optional "sketch", List(&Shape::Table(EditKeys::ALL)),
            "Changes on top of the source or, without one, of the version below.";
        force_sync: optional "force-sync", Flag,
            "Whether a PTE is installed with force sync, which deletes the data that it lacks.";
    }
    EditKeys {
        action: required "action", Word(|| EditAction::all().map(|action| action.word()).into()),
            "What to do with the symbol.";
        kind: required "kind", Word(|| words(ObjectKind::WORDS)), "The object's kind.";
        object: required "object", Text, "The object's name.";
        field: optional "field", Text, "One of its fields.";
        value: optional "value", Text, "One of its enum values.";
        procedure: optional "procedure", Text, "One of its procedures, with all overloads.";
        element: optional "element", Text, "One of its controls, actions or views.";
        al: optional "al", Text, "The declaration to add.";
    }
    MoveKeys {
        from: required "from", Text, "The app that has the tables.";
        into: required "into", Text, "The app that takes them.";
        new_app: optional "new-app", Flag, "Whether that app is to be created.";
        tables: required "tables", List(&Either(&Text, &Shape::Table(MoveItemKeys::ALL))),
            "Whole tables, or some of their fields.";
        application: optional "application", Number, "The floor of the move's releases.";
        pending_application: optional "pending-application", Number, "A lower floor for the pending-move release.";
        propagate: optional "propagate", Flag, "Turns propagateDependencies on in the source.";
        link: optional "link", Flag, "Makes the destination depend on the source.";
        take_users: optional "take-users", Flag, "Takes along the code that uses what moves and would no longer see it.";
    }
    MoveItemKeys {
        table: required "table", Text, "A table or table extension.";
        fields: optional "fields", List(&Text), "The fields that move.";
    }
    CustomerChangeKeys {
        customers: required "customers", List(&Text), "The environments, such as Contoso or Contoso (Test).";
        install: optional "install", Shape::Table(InstallKeys::ALL), "A version that they install, or stage with `for`.";
        cadence: optional "cadence", Word(|| words(Cadence::WORDS)), "Which updates are to update AppSource apps.";
        next_update: optional "next-update", Number, "The release that their next update is to go to.";
    }
    InstallKeys {
        app: required "app", Text, "The app's name or id.";
        version: required "version", Number, "The version.";
        stage_for: optional "for", Word(|| words(StagedFor::WORDS)), "The update that installs it; at once if absent.";
        force_sync: optional "force-sync", Flag, "Whether it may delete the data that this version has no place for.";
        once_on: optional "once-on", Number, "The Business Central release to wait for; today's if absent.";
    }
    IncompatibleKeys {
        app: required "app", Text, "The app's name or id.";
        version: required "version", Number, "The version, or a range such as >=3.0, <4.2.";
        from: required "from", Number, "The first Business Central release on which it no longer works.";
    }
    RenameKeys {
        app: required "app", Text, "The app's name in the matrix, or its id.";
        name: optional "name", Text, "Its new name.";
        publisher: optional "publisher", Text, "Its new publisher.";
        version: optional "version", Number, "The version that has them; the next minor if absent.";
        application: optional "application", Number, "That version's floor; the latest release's if absent.";
    }
    ToAppSourceKeys {
        app: required "app", Text, "The PTE's name or id.";
        name: optional "name", Text, "The AppSource app's name; the PTE's if absent.";
        id: optional "id", Text, "Its GUID; derived from the PTE's if absent.";
        ids: optional "ids", Text, "The publisher's range of object ids, such as 70100000..70100999.";
        version: optional "version", Number, "Its version; the PTE's next major if absent.";
        application: optional "application", Number, "Its floor; the PTE's if absent.";
        source: optional "source", SOURCE, "The app as its author has prepared it, instead of the PTE with new ids.";
    }
}

pub(super) fn write_step(step: &Step, folder: &Path) -> Table {
    let (key, request) = match step {
        Step::Release(submission) => ("release", release(submission, folder)),
        Step::Move(request) => ("move", moving(request)),
        Step::Customers(change) => ("environment", customers(change)),
        Step::Incompatible(mark) => ("incompatible", incompatible(mark)),
        Step::Rename(request) => ("rename", rename(request)),
        Step::ToAppSource(request) => ("to-appsource", to_appsource(request, folder)),
    };
    let day = step.when().on.and_then(|on| on.to_string().parse::<toml_edit::Datetime>().ok());
    let mut written = table([("on", day.map(Into::into)), ("note", step.when().note.as_ref().map(text))]);
    written[key] = request.into();
    written
}

/// The verdict that was written down for a step, and the releases that it was to make.
type Written = (Option<String>, Vec<(String, Version)>);

pub(super) fn read_step(node: Node<'_>) -> Result<(Step, Written), Mistake> {
    let StepKeys { release, moving, environment, incompatible, rename, to_appsource, on, note, result } =
        node.keys()?;
    let kinds = [
        release.map(|release| read_submission(release).map(Step::Release)),
        moving.map(|own| read_move(own).map(Step::Move)),
        environment.map(read_customers),
        incompatible.map(read_incompatible),
        rename.map(read_rename),
        to_appsource.map(read_to_appsource),
    ];
    let step = only_one(kinds).ok_or_else(|| {
        node.mistake("a step does one thing").help(
            "give it one of release, move, environment, incompatible, rename and to-appsource, as in [step.release]",
        )
    })??;
    let step = step.with_when(When { on: optional(on, Node::date)?, note: optional(note, Node::string)? });
    let written = |key: &str| result.and_then(|result| result.get(key));
    let named = |release: Node<'_>| Some((release.get("app")?.string().ok()?, release.get("version")?.parse().ok()?));
    let offered = || written("offer-version")?.parse().ok();
    let releases = match (&step, written("ships").or_else(|| written("release"))) {
        (Step::Release(Submission { app, version, .. }), _) => vec![(app.clone(), *version)],
        (_, Some(releases)) => releases.items().into_iter().filter_map(named).collect(),
        (Step::Rename(Rename { app, version, .. }), None) => {
            Vec::from_iter(Some(app.clone()).zip(version.or_else(offered)))
        }
        _ => Vec::new(),
    };
    Ok((step, (optional(written("verdict"), Node::string)?, releases)))
}

fn read_submission(node: Node<'_>) -> Result<Submission, Mistake> {
    let SubmissionKeys {
        app,
        version,
        application,
        countries,
        dependencies,
        source,
        fixes,
        bugs,
        define,
        picks,
        sketch,
        force_sync,
    } = node.keys()?;
    let needs =
        |table: Node<'_>| table.entries()?.map(|entry| Ok((entry.key.to_owned(), entry.value.parse()?))).collect();
    Ok(Submission {
        when: When::default(),
        dependencies: optional(dependencies, needs)?.unwrap_or_default(),
        app: app.string()?,
        version: version.parse()?,
        application: application.parse_with(Version::parse_application)?,
        countries: optional(countries, |_| read_countries(countries))?,
        source: optional(source, read_source)?,
        sketch: optional(sketch, |_| each(sketch, read_edit))?,
        fixes: optional(fixes, Node::parse)?,
        bugs: each(bugs, Node::string)?,
        picks: each(picks, Node::string)?,
        defines: optional(define, |_| each(define, Node::string))?,
        force_sync: flag(force_sync)?,
    })
}

fn read_edit(node: Node<'_>) -> Result<Edit, Mistake> {
    let EditKeys { action, kind, object, field, value, procedure, element, al } = node.keys()?;
    let action = match action.word(&EditAction::all().map(|action| (action.word(), action)))? {
        EditAction::Add(_) => EditAction::Add(node.required(al, "al")?.verbatim()?.to_owned()),
        other => other,
    };
    let members = [(Part::Field, field), (Part::Value, value), (Part::Procedure, procedure), (Part::Element, element)];
    let mut named = members.into_iter().filter_map(|(part, name)| Some((part, name?)));
    let (member, another) = (named.next(), named.next());
    if let Some((_, another)) = another {
        return Err(another.mistake("an edit changes one member").help("give the other an edit of its own"));
    }
    let symbol = Symbol {
        kind: kind.word(ObjectKind::WORDS)?,
        object: object.verbatim()?.to_owned(),
        member: member.map(|(part, name)| name.verbatim().map(|name| (part, name.to_owned()))).transpose()?,
    };
    Ok(Edit { action, symbol })
}

fn read_move(node: Node<'_>) -> Result<Move, Mistake> {
    let MoveKeys { from, into, new_app, tables, application, pending_application, propagate, link, take_users } =
        node.keys()?;
    Ok(Move {
        when: When::default(),
        from: from.string()?,
        into: into.string()?,
        is_new_app: flag(new_app)?,
        items: each(Some(tables), read_item)?,
        application: optional(application, Node::parse)?,
        pending_application: optional(pending_application, Node::parse)?,
        propagate: flag(propagate)?,
        link: flag(link)?,
        takes_users: flag(take_users)?,
    })
}

fn read_item(node: Node<'_>) -> Result<MoveItem, Mistake> {
    if !node.is_table() {
        return Ok(MoveItem { table: node.string()?, fields: Vec::new() });
    }
    let MoveItemKeys { table, fields } = node.keys()?;
    Ok(MoveItem { table: table.string()?, fields: each(fields, Node::string)? })
}

fn release(submission: &Submission, folder: &Path) -> Table {
    let needs: InlineTable =
        submission.dependencies.iter().map(|(app, minimum)| (app.as_str(), text(minimum))).collect();
    table([
        ("app", Some(text(&submission.app))),
        ("version", Some(text(submission.version))),
        ("application", Some(text(submission.application))),
        ("countries", submission.countries.as_ref().map(texts)),
        ("dependencies", (!needs.is_empty()).then(|| needs.into())),
        ("source", submission.source.as_ref().and_then(|own| source(own, folder))),
        ("define", submission.defines.as_ref().map(texts)),
        ("picks", (!submission.picks.is_empty()).then(|| texts(&submission.picks))),
        ("fixes", submission.fixes.as_ref().map(text)),
        ("bugs", (!submission.bugs.is_empty()).then(|| texts(&submission.bugs))),
        ("sketch", submission.sketch.as_ref().map(|edits| lines(edits.iter().map(edit)))),
        ("force-sync", submission.force_sync.then(|| true.into())),
    ])
}

fn edit(edit @ Edit { action, symbol }: &Edit) -> InlineTable {
    let (part, member) = symbol.member.as_ref().map(|(part, name)| (part.word(), text(name))).unzip();
    inline([
        ("action", Some(text(action.word()))),
        ("kind", Some(text(symbol.kind))),
        ("object", Some(text(&symbol.object))),
        (part.unwrap_or_default(), member),
        ("al", edit.al().map(text)),
    ])
}

fn moving(request: &Move) -> Table {
    let item = |item: &MoveItem| match &item.fields[..] {
        [] => text(&item.table),
        fields => inline([("table", Some(text(&item.table))), ("fields", Some(texts(fields)))]).into(),
    };
    let if_set = |is_set: bool| is_set.then(|| true.into());
    table([
        ("from", Some(text(&request.from))),
        ("into", Some(text(&request.into))),
        ("new-app", if_set(request.is_new_app)),
        ("tables", Some(request.items.iter().map(item).collect::<Array>().into())),
        ("application", request.application.map(text)),
        ("pending-application", request.pending_application.map(text)),
        ("propagate", if_set(request.propagate)),
        ("link", if_set(request.link)),
        ("take-users", if_set(request.takes_users)),
    ])
}

/// `None` unless exactly one is given.
fn only_one<T>(choices: impl IntoIterator<Item = Option<T>>) -> Option<T> {
    let mut given = choices.into_iter().flatten();
    given.next().filter(|_| given.next().is_none())
}

fn read_customers(node: Node<'_>) -> Result<Step, Mistake> {
    let CustomerChangeKeys { customers, install, cadence, next_update } = node.keys()?;
    let acts = [
        install.map(|install| read_install(install).map(Act::Install)),
        cadence.map(|own| own.word(Cadence::WORDS).map(Act::Cadence)),
        next_update.map(|target| target.parse().map(Act::NextUpdate)),
    ];
    let act = only_one(acts).ok_or_else(|| {
        node.mistake("a step does one thing").help("give it one of install, cadence and next-update")
    })??;
    Ok(Step::Customers(CustomerChange { when: When::default(), customers: each(Some(customers), Node::string)?, act }))
}

fn read_install(node: Node<'_>) -> Result<Install, Mistake> {
    let InstallKeys { app, version, stage_for, force_sync, once_on } = node.keys()?;
    Ok(Install {
        app: app.string()?,
        version: version.parse()?,
        stage_for: optional(stage_for, |own| own.word(StagedFor::WORDS))?,
        force_sync: flag(force_sync)?,
        once_on: optional(once_on, Node::parse)?,
    })
}

fn customers(CustomerChange { customers, act, .. }: &CustomerChange) -> Table {
    let (key, value) = match act {
        Act::Install(Install { app, version, stage_for, force_sync, once_on }) => {
            let install = inline([
                ("app", Some(text(app))),
                ("version", Some(text(version))),
                ("for", stage_for.map(|update| text(word_for(StagedFor::WORDS, update)))),
                ("force-sync", force_sync.then(|| true.into())),
                ("once-on", once_on.map(text)),
            ]);
            ("install", install.into())
        }
        Act::Cadence(cadence) => ("cadence", text(word_for(Cadence::WORDS, *cadence))),
        Act::NextUpdate(bc) => ("next-update", text(bc)),
    };
    table([(key, Some(value)), ("customers", Some(lines(customers.iter().map(text))))])
}

fn read_incompatible(node: Node<'_>) -> Result<Step, Mistake> {
    let IncompatibleKeys { app, version, from } = node.keys()?;
    Ok(Step::Incompatible(Incompatible {
        when: When::default(),
        app: app.string()?,
        versions: version.parse()?,
        from: from.parse()?,
    }))
}

fn incompatible(Incompatible { app, versions, from, .. }: &Incompatible) -> Table {
    table([("app", Some(text(app))), ("version", Some(text(versions))), ("from", Some(text(from)))])
}

fn read_rename(node: Node<'_>) -> Result<Step, Mistake> {
    let RenameKeys { app, name, publisher, version, application } = node.keys()?;
    Ok(Step::Rename(Rename {
        when: When::default(),
        app: app.string()?,
        name: optional(name, Node::string)?,
        publisher: optional(publisher, Node::string)?,
        version: optional(version, Node::parse)?,
        application: optional(application, Node::parse)?,
    }))
}

fn rename(Rename { app, name, publisher, version, application, .. }: &Rename) -> Table {
    table([
        ("app", Some(text(app))),
        ("name", name.as_ref().map(text)),
        ("publisher", publisher.as_ref().map(text)),
        ("version", version.map(text)),
        ("application", application.map(text)),
    ])
}

fn read_to_appsource(node: Node<'_>) -> Result<Step, Mistake> {
    let ToAppSourceKeys { app, name, id, ids, version, application, source } = node.keys()?;
    Ok(Step::ToAppSource(ToAppSource {
        when: When::default(),
        app: app.string()?,
        name: optional(name, Node::string)?,
        id: optional(id, |own| own.parse_with(parse_id))?,
        ids: optional(ids, Node::parse)?,
        version: optional(version, Node::parse)?,
        application: optional(application, Node::parse)?,
        source: optional(source, read_source)?,
    }))
}

fn to_appsource(request: &ToAppSource, folder: &Path) -> Table {
    table([
        ("app", Some(text(&request.app))),
        ("name", request.name.as_ref().map(text)),
        ("id", request.id.map(text)),
        ("ids", request.ids.map(text)),
        ("version", request.version.map(text)),
        ("application", request.application.map(text)),
        ("source", request.source.as_ref().and_then(|own| source(own, folder))),
    ])
}
