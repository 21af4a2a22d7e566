//! What the author of a planned release has to write: lines of `app.json`, and AL.

use crate::model::{App, AppKey, Matrix, Version};
use crate::plan::steps::moves::AlEdit;
use crate::plan::steps::{ManifestChange, PlannedRelease};
use crate::symbols::Obsolete;
use crate::symbols::al_text::{self, block, comment, literal};

/// One key of `app.json` on each line.
pub(super) fn manifest(matrix: &Matrix, release: &PlannedRelease) -> Vec<String> {
    let lines = |change: &ManifestChange| match *change {
        ManifestChange::Identity => identity(&matrix[release.validation.app]),
        ManifestChange::Version(version) => vec![format!("\"version\": \"{version}\"")],
        ManifestChange::Application(application) => vec![format!("\"application\": \"{application}\"")],
        ManifestChange::Runtime(runtime) => vec![format!("\"runtime\": \"{runtime}\"")],
        ManifestChange::PropagateDependencies => vec!["\"propagateDependencies\": true".to_owned()],
        ManifestChange::Dependency(app, minimum) => {
            vec![format!("\"dependencies\": [{{ {}, \"version\": \"{minimum}\" }}]", identity(&matrix[app]).join(", "))]
        }
        ManifestChange::IdRange(id) => vec![format!("\"idRanges\": [{{ \"from\": {id}, \"to\": {id} }}]")],
    };
    release.manifest.iter().flat_map(lines).collect()
}

/// An app's id, or a placeholder that nobody would paste.
fn id(app: &App) -> String {
    app.id.map_or_else(|| format!("<id of {}>", app.name), |id| id.to_string())
}

fn identity(app: &App) -> Vec<String> {
    let (name, publisher) = app.identity_at(app.latest().map_or_else(Version::default, |latest| latest.version));
    let keys = [("id", Some(id(app))), ("name", Some(name.to_owned())), ("publisher", publisher.map(str::to_owned))];
    keys.into_iter()
        .filter_map(|(key, value)| Some(format!("\"{key}\": {}", serde_json::Value::from(value?))))
        .collect()
}

pub(super) fn al(matrix: &Matrix, edits: &[AlEdit]) -> String {
    let text = edits.iter().map(|edit| al_of(matrix, edit)).collect::<Vec<String>>().join("\n\n");
    // The symbols hold a stand-in for each id that the matrix leaves out.
    let without_id = matrix.apps.iter().filter(|app| app.id.is_none());
    without_id.fold(text, |text, app| text.replace(&format!("'{}'", app.id_or_stand_in()), &literal(&id(app))))
}

fn al_of(matrix: &Matrix, edit: &AlEdit) -> String {
    let reason = |to: AppKey| format!("ObsoleteReason = {};", literal(&format!("Moved to {}.", matrix[to].name)));
    let giving = |state: Obsolete, to: AppKey| {
        vec![format!("ObsoleteState = {state};"), reason(to), format!("MovedTo = {};", literal(&id(&matrix[to])))]
    };
    match edit {
        AlEdit::GiveTable { table, state, to } => block(
            al_text::heading(table),
            &[giving(*state, *to), vec![comment("Its fields and keys stay as they are.")]].concat(),
        ),
        AlEdit::GiveFields { holder, state, to } => {
            let fields: Vec<String> =
                holder.fields.iter().map(|field| block(field.to_string(), &giving(*state, *to))).collect();
            block(al_text::heading(holder), &[block("fields", &fields)])
        }
        AlEdit::ObsoleteCompanion { companion, to } => {
            block(al_text::heading(companion), &["ObsoleteState = Pending;".to_owned(), reason(*to)])
        }
        AlEdit::DeleteCompanion { companion, to } => {
            comment(&format!("Delete {companion}: {} declares it now.", matrix[*to].name))
        }
        AlEdit::TakeObject { object, from } => {
            let rest = format!("Copy its other properties, triggers and bodies from {} unchanged.", matrix[*from].name);
            al_text::object(object, vec![comment(&rest)])
        }
        AlEdit::TakeFields { home, fields } => block(
            al_text::heading(home),
            &[block("fields", &fields.iter().map(al_text::field).collect::<Vec<String>>())],
        ),
        AlEdit::GiveByName { item, state, to } => {
            format!("{}\n{}", comment(&format!("In {item}, set:")), giving(*state, *to).join("\n"))
        }
        AlEdit::TakeByName { item, from } => {
            let place = comment(&format!("Copy {item} from {}, with its id, and add:", matrix[*from].name));
            format!("{place}\nMovedFrom = {};", literal(&id(&matrix[*from])))
        }
    }
}
