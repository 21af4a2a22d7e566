//! What a planned release changes in its project: the keys of `app.json`, the AL, and both as a diff.

use serde::Serialize;
use serde_json::Value;

use crate::model::{App, AppKey, Matrix, Version};
use crate::plan::steps::PlannedRelease;
use crate::plan::steps::moves::{MoveRelease, MoveRole, Parties};
use crate::project::{Gap, Project};
use crate::symbols::al_text::{comment, literal};
use crate::what_if::Move;

/// A planned release as source code: that of the release which it builds on, with the plan's edits.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct PlannedProject {
    /// The app's name.
    pub app: String,
    /// Its new version.
    pub version: Version,
    /// The changes to `app.json`, one key on each line.
    pub manifest: Vec<String>,
    /// The edits as a unified diff, for people to read. Empty where nothing is known of the code.
    pub diff: String,
    /// Why it cannot be exported, if it cannot.
    pub cannot_write: Option<String>,
}

pub(super) fn project(matrix: &Matrix, release: &PlannedRelease) -> PlannedProject {
    let ((app, version), changes) = (release.key(), release.project.iter().flat_map(|project| project.changes()));
    PlannedProject {
        app: matrix[app].name.clone(),
        version,
        manifest: manifest(matrix, release),
        diff: changes.map(|change| change.diff()).collect(),
        cannot_write: writable(release).err(),
    }
}

/// The project, or why there is none to export.
pub(crate) fn writable(release: &PlannedRelease) -> Result<&Project, String> {
    let project =
        release.project.as_deref().ok_or("there is no source for it, or for the release that it builds on")?;
    project.gap.as_ref().map_or(Ok(project), |own| Err(gap(own)))
}

pub(super) fn gap(gap: &Gap) -> String {
    match gap {
        Gap::NoSource(release) => format!("the source of {release} is not at hand"),
        Gap::Unreadable(error) => error.to_string(),
    }
}

/// One key of `app.json` on each line.
pub(super) fn manifest(matrix: &Matrix, release: &PlannedRelease) -> Vec<String> {
    let mut keys = serde_json::Map::new();
    for (key, value) in release.manifest.iter().map(|change| change.key_and_value()) {
        match (keys.get_mut(key), value) {
            (Some(Value::Array(known)), Value::Array(more)) => known.extend(more),
            (_, value) => _ = keys.insert(key.to_owned(), value),
        }
    }
    keys.iter().map(|(key, value)| with_placeholders(matrix, format!("\"{key}\": {}", on_one_line(value)))).collect()
}

fn on_one_line(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(on_one_line).collect::<Vec<String>>().join(", ")),
        Value::Object(keys) => {
            let keys: Vec<String> = keys.iter().map(|(key, value)| format!("\"{key}\": {value}")).collect();
            format!("{{ {} }}", keys.join(", "))
        }
        other => other.to_string(),
    }
}

/// An app's id, or a placeholder that nobody would paste.
fn id(app: &App) -> String {
    app.id.map_or_else(|| format!("<id of {}>", app.name.replace(['"', '\'', '\\'], "")), |id| id.to_string())
}

/// A project has a stand-in for each id that the matrix leaves out.
fn with_placeholders(matrix: &Matrix, text: String) -> String {
    let without_id = matrix.apps.iter().filter(|app| app.id.is_none());
    without_id.fold(text, |text, app| text.replace(&app.id_or_stand_in().to_string(), &id(app)))
}

/// The AL files that a release of a move adds or changes. Without symbols, the names in the request are all there is.
pub(super) fn al(matrix: &Matrix, request: &Move, parties: Parties, release: &MoveRelease) -> String {
    let files: Vec<String> = match &release.planned.project {
        Some(project) => {
            let changes = project.changes().filter(|change| change.path.to_lowercase().ends_with(".al"));
            let file = |path: &str, text: Option<String>| {
                text.map_or_else(
                    || comment(&format!("Delete {path}.")),
                    |text| format!("{}\n{}", comment(path), text.trim()),
                )
            };
            changes.map(|change| file(change.path, change.new_text())).collect()
        }
        None => request.items.iter().map(|item| by_name(matrix, item, parties, release.role)).collect(),
    };
    with_placeholders(matrix, files.join("\n\n"))
}

fn by_name(matrix: &Matrix, item: impl std::fmt::Display, parties: Parties, role: MoveRole) -> String {
    let (id, name) = (|app: AppKey| literal(&id(&matrix[app])), |app: AppKey| &matrix[app].name);
    let giving = |state: &str| {
        let reason = literal(&format!("Moved to {}.", name(parties.destination)));
        let place = comment(&format!("In {item}, set:"));
        format!("{place}\nObsoleteState = {state};\nObsoleteReason = {reason};\nMovedTo = {};", id(parties.destination))
    };
    match role {
        MoveRole::PendingMove => giving("PendingMove"),
        MoveRole::GiveUp => giving("Moved"),
        MoveRole::TakeOver | MoveRole::TakeCompanions => {
            let place = comment(&format!("Copy {item} from {}, with its id, and add:", name(parties.source)));
            format!("{place}\nMovedFrom = {};", id(parties.source))
        }
    }
}
