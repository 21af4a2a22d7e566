//! Every key of the matrix and plan files. The readers and the JSON Schema both work from these tables.

/// A key, what it holds, and the words that an editor shows for it.
pub(super) struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
    pub about: &'static str,
}

pub(super) enum Shape {
    Text,
    /// Dotted numbers, in quotes or not.
    Number,
    Flag,
    Word(fn() -> Vec<&'static str>),
    Table(&'static [Key]),
    List(&'static Shape),
    /// A table whose keys the user chooses.
    Map(&'static Shape),
    Either(&'static Shape, &'static Shape),
    /// Written for people, and not read back in full.
    Anything,
}

use Shape::{Anything, Either, Flag, List, Map, Number, Table, Text, Word};

use crate::model::{Cadence, EnvironmentType, Scope, StagedFor};
use crate::plan::sketch::Action;
use crate::symbols::ObjectKind;

const fn key(name: &'static str, shape: Shape, about: &'static str) -> Key {
    Key { name, shape, required: false, about }
}

const fn required(name: &'static str, shape: Shape, about: &'static str) -> Key {
    Key { name, shape, required: true, about }
}

fn words<T>(table: &[(&'static str, T)]) -> Vec<&'static str> {
    table.iter().map(|(word, _)| *word).collect()
}

const FORMAT: Key = key("format", Number, "The file format's version; 1 if absent.");
const SOURCE: Key = key(
    "source",
    Either(&Text, &Table(&SOURCE_TABLE)),
    "Where the symbols are: a .app package, a project folder, a git ref, or a package in a zip.",
);

pub(super) const MATRIX: [Key; 3] = [
    FORMAT,
    key("app", List(&Table(&APP)), "An app and its releases."),
    key("environment", List(&Table(&ENVIRONMENT)), "A customer's environment."),
];

pub(super) const APP: [Key; 5] = [
    required("name", Text, "The name that the rest of the file and every report use."),
    key("id", Text, "The app's GUID."),
    key("publisher", Text, "The publisher of its first release."),
    key("scope", Word(|| words(Scope::WORDS)), "How it is published; appsource if absent."),
    key("release", List(&Table(&RELEASE)), "A version of the app."),
];

pub(super) const RELEASE: [Key; 12] = [
    key("version", Number, "One to four numbers. May be left to the source's manifest."),
    key("application", Number, "The lowest Business Central version that it needs."),
    key("runtime", Number, "The AL runtime version, which can raise the floor."),
    key("countries", List(&Text), "Where it is available; everywhere if absent."),
    key("incompatible-from", Number, "The first Business Central release on which it no longer works."),
    key("preview", Flag, "Whether it is a preview, which no update installs."),
    key("propagate-dependencies", Flag, "Whether its dependents see its direct dependencies."),
    key("dependencies", Map(&Number), "An app's name or id, and the lowest version that will do."),
    key("name", Text, "A new name, from this release on."),
    key("publisher", Text, "A new publisher, from this release on."),
    SOURCE,
    key("al", Text, "AL written in place, instead of a source."),
];

pub(super) const SOURCE_TABLE: [Key; 4] = [
    key("git", Text, "The folder of a git repository."),
    key("ref", Text, "A tag, branch or commit in it; HEAD if absent."),
    key("zip", Text, "A zip archive, instead of a repository."),
    key("path", Text, "The project folder or package inside the repository or archive."),
];

pub(super) const ENVIRONMENT: [Key; 10] = [
    required("customer", Text, "The customer's name."),
    key("name", Text, "The environment's name; Production if absent."),
    key("type", Word(|| words(EnvironmentType::WORDS)), "production if absent."),
    key("country", Text, "A two-letter code; taken to be in every list if absent."),
    required("bc", Number, "The Business Central release that it runs today."),
    key("cadence", Word(|| words(Cadence::WORDS)), "Which updates also update AppSource apps; major if absent."),
    key("next-update", Number, "The release that its next update goes to, if it skips some."),
    key("apps", Map(&Number), "The installed apps and their versions."),
    key("staged", Map(&Table(&STAGED)), "PTE and embed versions that wait for an update."),
    key("tenant", Text, "The customer's Microsoft Entra tenant id, by which an import knows it under any name."),
];

pub(super) const STAGED: [Key; 2] = [
    required("version", Number, "The version to install."),
    required("for", Word(|| words(StagedFor::WORDS)), "The update that installs it."),
];

pub(super) const PLAN: [Key; 4] = [
    FORMAT,
    required("plan", Table(&PLAN_HEAD), "What the plan builds on."),
    key("step", List(&Table(&STEP)), "A what-if step. Each sees the earlier ones."),
    key("result", Anything, "Where every environment ends up, for people to read."),
];

pub(super) const PLAN_HEAD: [Key; 7] = [
    key("matrix", Text, "The matrix file."),
    key("import", List(&Text), "Packages, repositories and customer lists, instead of a matrix file."),
    key("demo", Text, "The built-in demo as it is on this day, instead of a matrix file."),
    key("fingerprint", Text, "A digest of the matrix at the export, which shows whether it has changed."),
    key("today", Text, "The day that the results were worked out for."),
    key("to", Number, "The last Business Central release to simulate."),
    key("define", List(&Text), "Preprocessor symbols, besides each manifest's."),
];

pub(super) const STEP: [Key; 3] = [
    key("release", Table(&SUBMISSION), "A new version of an app, hotfix or not."),
    key("move", Table(&MOVE), "Tables or fields that change owner."),
    key("result", Anything, "What came of it, for people to read."),
];

pub(super) const SUBMISSION: [Key; 7] = [
    required("app", Text, "The app's name or id."),
    required("version", Number, "The new version."),
    required("application", Number, "The lowest Business Central version that it needs."),
    key("countries", List(&Text), "Where it is available; as the version below if absent, everywhere if empty."),
    SOURCE,
    key("fixes", Text, "The affected versions of the bug that it mends, such as >=3.0, <4.2."),
    key("sketch", List(&Table(&EDIT)), "Changes on top of the source or, without one, of the version below."),
];

pub(super) const EDIT: [Key; 8] = [
    required("action", Word(|| Action::all().map(|action| action.word()).into()), "What to do with the symbol."),
    required("kind", Word(|| words(ObjectKind::WORDS)), "The object's kind."),
    required("object", Text, "The object's name."),
    key("field", Text, "One of its fields."),
    key("value", Text, "One of its enum values."),
    key("procedure", Text, "One of its procedures, with all overloads."),
    key("element", Text, "One of its controls, actions or views."),
    key("al", Text, "The declaration to add."),
];

pub(super) const MOVE: [Key; 8] = [
    required("from", Text, "The app that has the tables."),
    required("into", Text, "The app that takes them."),
    key("new-app", Flag, "Whether that app is to be created."),
    required("tables", List(&Either(&Text, &Table(&MOVE_ITEM))), "Whole tables, or some of their fields."),
    key("application", Number, "The floor of the move's releases."),
    key("pending-application", Number, "A lower floor for the pending-move release."),
    key("propagate", Flag, "Turns propagateDependencies on in the source."),
    key("link", Flag, "Makes the destination depend on the source."),
];

pub(super) const MOVE_ITEM: [Key; 2] =
    [required("table", Text, "A table or table extension."), key("fields", List(&Text), "The fields that move.")];
