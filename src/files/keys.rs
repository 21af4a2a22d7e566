//! Every key of the matrix and plan files, but those of a step. The readers and the JSON Schema both work from these tables.

use super::document::Keys;
use super::document::Shape::{self, Anything, Either, Flag, List, Map, Number, Table, Text, Word};
use super::plan::StepKeys;
use crate::model::{Cadence, EnvironmentType, Scope, StagedFor};

/// Declares a struct with a field for each key: a `Node` if the key is `required`, else an `Option` of one.
macro_rules! keys {
    ($($table:ident { $($field:ident: $need:ident $name:literal, $shape:expr, $about:literal;)* })*) => {$(
        pub(in crate::files) struct $table<'doc> {
            $(pub $field: keys!(@type $need 'doc),)*
        }

        impl<'doc> $crate::files::document::Keys<'doc> for $table<'doc> {
            const ALL: &'static [$crate::files::document::Key] =
                &[$($crate::files::document::Key { name: $name, shape: $shape, required: keys!(@is_required $need), about: $about },)*];

            fn bind(_table: $crate::files::document::Node<'doc>, value_of: impl Fn(&str) -> Option<$crate::files::document::Node<'doc>>) -> Result<Self, $crate::files::Mistake> {
                Ok(Self { $($field: keys!(@value $need _table, value_of($name), $name),)* })
            }
        }
    )*};
    (@type required $doc:lifetime) => { $crate::files::document::Node<$doc> };
    (@type optional $doc:lifetime) => { Option<$crate::files::document::Node<$doc>> };
    (@is_required required) => { true };
    (@is_required optional) => { false };
    (@value required $table:expr, $value:expr, $name:expr) => { $table.required($value, $name)? };
    (@value optional $table:expr, $value:expr, $name:expr) => { $value };
}

pub(super) use keys;

pub(super) fn words<T>(table: &[(&'static str, T)]) -> Vec<&'static str> {
    table.iter().map(|(word, _)| *word).collect()
}

pub(super) const SOURCE: Shape = Either(&Text, &Table(SourceKeys::ALL));
const STAGED: Shape = Table(StagedKeys::ALL);

keys! {
    MatrixKeys {
        _format: optional "format", Number, "The file format's version; 1 if absent.";
        app: optional "app", List(&Table(AppKeys::ALL)), "An app and its releases.";
        environment: optional "environment", List(&Table(EnvironmentKeys::ALL)), "A customer's environment.";
    }

    AppKeys {
        name: required "name", Text, "The name that the rest of the file and every report use.";
        id: optional "id", Text, "The app's GUID.";
        publisher: optional "publisher", Text, "The publisher of its first release.";
        scope: optional "scope", Word(|| words(Scope::WORDS)), "How it is published; appsource if absent.";
        release: optional "release", List(&Table(ReleaseKeys::ALL)), "A version of the app.";
        bug: optional "bug", List(&Table(BugKeys::ALL)), "A known bug. It needs `affects`, `commits` or both.";
    }

    BugKeys {
        name: required "name", Text, "What reports call it.";
        affects: optional "affects", Text, "The versions that have it: ranges joined by ||, or a list such as 3.1.0, 3.1.1.";
        commits: optional "commits", List(&Text), "The fix. The code of each release in git then tells whether it has the bug.";
    }

    ReleaseKeys {
        version: optional "version", Number, "One to four numbers. May be left to the source's manifest.";
        application: optional "application", Number, "The lowest Business Central version that it needs.";
        runtime: optional "runtime", Number, "The AL runtime version, which can raise the floor.";
        countries: optional "countries", List(&Text), "Where it is available; everywhere if absent.";
        incompatible_from: optional "incompatible-from", Number,
            "The first Business Central release on which it no longer works.";
        preview: optional "preview", Flag, "Whether it is a preview, which no update installs.";
        propagate_dependencies: optional "propagate-dependencies", Flag,
            "Whether its dependents see its direct dependencies.";
        dependencies: optional "dependencies", Map(&Number),
            "An app's name or id, and the lowest version that will do.";
        name: optional "name", Text, "A new name, from this release on.";
        publisher: optional "publisher", Text, "A new publisher, from this release on.";
        source: optional "source", SOURCE,
            "Where the symbols are: a .app package, a project folder, a git ref, or a package in a zip or on a feed.";
        define: optional "define", List(&Text), "Preprocessor symbols for the source, besides those in its manifest.";
        al: optional "al", Text, "AL written in place, instead of a source.";
    }

    SourceKeys {
        git: optional "git", Text, "The folder of a git repository.";
        reference: optional "ref", Text, "A tag, branch or commit in it; HEAD if absent.";
        zip: optional "zip", Text, "A zip archive, instead of a repository.";
        path: optional "path", Text, "The project folder or package inside the repository or archive.";
        feed: optional "feed", Text, "The service index of a NuGet feed, from which `bcplan fetch` brings the package.";
        package: optional "package", Text, "The package's id on that feed.";
        version: optional "version", Text, "The package's version on that feed.";
    }

    EnvironmentKeys {
        customer: required "customer", Text, "The customer's name.";
        name: optional "name", Text, "The environment's name; Production if absent.";
        kind: optional "type", Word(|| words(EnvironmentType::WORDS)), "production if absent.";
        country: optional "country", Text, "A two-letter code; taken to be in every list if absent.";
        bc: required "bc", Number, "The Business Central release that it runs today.";
        cadence: optional "cadence", Word(|| words(Cadence::WORDS)),
            "Which updates also update AppSource apps; major if absent.";
        next_update: optional "next-update", Number, "The release that its next update goes to, if it skips some.";
                update_on: optional "update-on", Text, "The day of its next update, such as 2027-02-10.";
        apps: optional "apps", Map(&Number), "The installed apps and their versions.";
        apps_unknown: optional "apps-unknown", Flag, "Whether it may have apps that are not listed, and so is not checked.";
        staged: optional "staged", Map(&Either(&STAGED, &List(&STAGED))),
            "PTE and embed versions that wait for an update.";
        owner: optional "owner", Text, "Who looks after it.";
        contact: optional "contact", Text, "Whom to tell there, such as an e-mail address.";
        tenant: optional "tenant", Text,
            "The customer's Microsoft Entra tenant id, by which an import knows it under any name.";
    }

    StagedKeys {
        version: required "version", Number, "The version to install.";
        update: required "for", Word(|| words(StagedFor::WORDS)), "The update that installs it.";
        force_sync: optional "force-sync", Flag,
            "Whether a PTE's update may delete the data that this version has no place for.";
    }

    PlanKeys {
        _format: optional "format", Number, "The file format's version; 1 if absent.";
        plan: required "plan", Table(PlanHeadKeys::ALL), "What the plan builds on.";
        step: optional "step", List(&Table(StepKeys::ALL)), "A what-if step. Each sees the earlier ones.";
        _result: optional "result", Anything, "Where every environment ends up, for people to read.";
    }

    PlanHeadKeys {
        matrix: optional "matrix", Text, "The matrix file.";
        import: optional "import", List(&Text), "Packages, repositories and customer lists, instead of a matrix file.";
        demo: optional "demo", Text, "The built-in demo as it is on this day, instead of a matrix file.";
        fingerprint: optional "fingerprint", Text,
            "A digest of the matrix at the export, which shows whether it has changed.";
        today: optional "today", Text, "The day that the results were worked out for.";
        to: optional "to", Number, "The last Business Central release to simulate.";
        define: optional "define", List(&Text), "Preprocessor symbols, besides each manifest's.";
    }

}
