//! Packages and projects that no matrix lists: what one holds, and what breaks between two.

use serde::Serialize;

use super::codes;
use crate::al::ObjectKind;
use crate::model::{Finding, Version};
use crate::plan::results;
use crate::plan::validation::{Verdict, Weight};
use crate::symbols::{Object, Obsolete, Symbols};

/// The breaking changes between two versions of an app, with AppSourceCop's own severities.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diff {
    /// [`Verdict::NotChecked`] if a file was not read or an app that takes part is missing, and nothing is an error.
    pub verdict: Verdict,
    /// In order of severity and code.
    pub findings: Vec<Finding>,
}

/// What a package or project holds.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// The app's id.
    pub id: Option<String>,
    /// The app's name.
    pub name: Option<String>,
    /// Its publisher.
    pub publisher: Option<String>,
    /// Its version.
    pub version: Option<Version>,
    /// The lowest Business Central version that it needs.
    pub application: Option<Version>,
    /// Its AL runtime, such as `16.0`.
    pub runtime: Option<String>,
    /// The apps that it depends on.
    pub dependencies: Vec<DeclaredDependency>,
    /// Whether its dependents see those too.
    #[serde(skip)]
    pub propagates_dependencies: bool,
    /// By kind, id and name.
    pub objects: Vec<DeclaredObject>,
    /// A warning for each file that could not be read.
    pub findings: Vec<Finding>,
}

/// A dependency in a manifest.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct DeclaredDependency {
    /// The other app's id.
    pub id: String,
    /// Its name, if the manifest has it.
    pub name: Option<String>,
    /// The lowest version that will do.
    pub version: Version,
}

/// An AL object.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct DeclaredObject {
    /// Its kind.
    pub kind: ObjectKind,
    /// Its id, if its kind has ids.
    pub id: Option<u32>,
    /// Its name, without quotes.
    pub name: String,
    /// The object that it extends.
    #[serde(skip)]
    pub extends: Option<String>,
    /// Its `ObsoleteState`, unless that is `No`.
    #[serde(skip)]
    pub obsolete_state: Option<String>,
}

pub(crate) fn of_unread(symbols: &Symbols) -> impl Iterator<Item = Finding> {
    symbols.unread.iter().map(|error| {
        let finding = codes::NOT_CHECKED.finding(format!("A file was not read: {error}."));
        finding.at((*error.location).clone()).with_advice("Mend the file: what it declares is not compared.")
    })
}

impl Diff {
    /// `with` are other apps that take part.
    pub(crate) fn new(old: &Symbols, new: &Symbols, with: &[Symbols]) -> Self {
        let changes = results::diff(old, new, with);
        let mut findings: Vec<Finding> = [old, new].into_iter().chain(with).flat_map(of_unread).collect();
        let of_files = if findings.is_empty() { Verdict::Accepted } else { Verdict::NotChecked };
        let verdict = changes.iter().map(|change| Weight::of_rule(change.rule).verdict()).fold(of_files, Verdict::max);
        findings.extend(changes.into_iter().map(|change| change.finding));
        if let Some((old, new)) = old.manifest.id.zip(new.manifest.id).filter(|(old, new)| old != new) {
            findings.push(codes::ID_CHANGED.finding(format!("The id changes from {old} to {new}.")));
        }
        findings.sort();
        Self { verdict, findings }
    }
}

impl Contents {
    pub(crate) fn new(symbols: &Symbols) -> Self {
        let object = |object: &Object| DeclaredObject {
            kind: object.kind,
            id: object.id,
            name: object.name.clone(),
            extends: object.extends.clone(),
            obsolete_state: (object.properties.obsolete != Obsolete::No)
                .then(|| object.properties.obsolete.to_string()),
        };
        let mut objects: Vec<DeclaredObject> = symbols.objects.iter().map(|each| object(each)).collect();
        objects.sort();
        let manifest = &symbols.manifest;
        let dependencies = manifest.dependencies.iter().map(|on| DeclaredDependency {
            id: on.id.to_string(),
            name: on.name.clone(),
            version: on.minimum,
        });
        Self {
            id: manifest.id.map(|id| id.to_string()),
            name: manifest.name.clone(),
            publisher: manifest.publisher.clone(),
            version: manifest.version,
            application: manifest.application,
            runtime: manifest.runtime.map(|runtime| runtime.to_string()),
            dependencies: dependencies.collect(),
            propagates_dependencies: manifest.propagate_dependencies,
            objects,
            findings: of_unread(symbols).collect(),
        }
    }
}
