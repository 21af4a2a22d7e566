//! Finds the `[[app]]` that an input means, and adds one where there is none.

use std::sync::Arc;

use toml_edit::TableLike;

use super::Merge;
use crate::files::edit::{self, TableEditor};
use crate::import::customers::AppRef;
use crate::model::text::{closest, same_name, word_for};
use crate::model::{App, Matrix, Scope, parse_id};

/// An app's position in the file.
pub(super) type AppIndex = usize;

/// The matrix's apps in the file's order.
pub(super) fn in_file_order(root: &dyn TableLike, matrix: &Matrix) -> Vec<Arc<App>> {
    let app = |entry: &dyn TableLike| Some(Arc::clone(&matrix.apps[matrix.find(&edit::text(entry, "name")?)?.0]));
    edit::list(root, "app").into_iter().map(|entry| app(entry).unwrap_or_default()).collect()
}

/// Whether a key of `apps`, `staged` or `dependencies` names an app.
pub(super) fn is_key_of(app: &App, key: &str) -> bool {
    same_name(key, &app.name) || (app.id.is_some() && parse_id(key).ok() == app.id)
}

impl Merge<'_> {
    pub(super) fn app_entry(&mut self, app: AppIndex) -> Option<TableEditor<'_>> {
        self.root().item("app", app)
    }

    /// An app is its id; a name decides only where one side has none. Of apps that share an id, `is_preferred`
    /// chooses.
    pub(super) fn find_app(&self, wanted: &AppRef, is_preferred: impl Fn(&App) -> bool) -> Option<AppIndex> {
        let is_dev = |scope| scope == Scope::Dev;
        let apps = || {
            let apps = self.apps.iter().enumerate();
            apps.filter(|(_, app)| wanted.scope.is_none_or(|scope| is_dev(scope) == is_dev(app.scope)))
        };
        let with_id = apps().filter(|(_, app)| wanted.id.is_some() && app.id == wanted.id);
        let with_name = || {
            let name = wanted.name.as_deref()?;
            let fitting = apps().filter(|(_, app)| wanted.id.is_none() || app.id.is_none());
            let fitting = fitting.filter(|(_, app)| has_name(app, name) && has_publisher(app, wanted));
            fitting.min_by_key(|(_, app)| (!is_preferred(app), is_dev(app.scope), !same_name(&app.name, name)))
        };
        let best = with_id.min_by_key(|(_, app)| (!is_preferred(app), !app.scope.is_global(), is_dev(app.scope)));
        best.or_else(with_name).map(|(index, _)| index)
    }

    /// Fills in what the input knows and the entry leaves out.
    pub(super) fn complete_app(&mut self, index: AppIndex, known: &AppRef) -> Option<()> {
        let app = Arc::clone(&self.apps[index]);
        if let Some(id) = known.id.filter(|_| app.id.is_none()) {
            self.app_entry(index)?.set("id", id.to_string());
            Arc::make_mut(&mut self.apps[index]).id = Some(id);
            self.log.changed(&app.name, format!("id {id}"));
        }
        let Some(scope) = known.scope.filter(|scope| *scope != app.scope) else { return Some(()) };
        if !self.app_entry(index)?.has("scope") {
            self.app_entry(index)?.set("scope", word_for(Scope::WORDS, scope));
            Arc::make_mut(&mut self.apps[index]).scope = scope;
            self.log.changed(&app.name, format!("scope {}", word_for(Scope::WORDS, scope)));
        } else if scope.is_global() != app.scope.is_global() || self.options.scope == Some(scope) {
            let (kept, other) = (app.scope.noun(), scope.noun());
            self.log.note(&app.name, format!("it stays {kept}, as the matrix says; the import has it as {other}"));
        }
        Some(())
    }

    pub(super) fn add_app(&mut self, wanted: &AppRef) -> Option<AppIndex> {
        let scope = match wanted.scope {
            None | Some(Scope::AppSource) if wanted.is_microsofts() && self.options.scope.is_none() => Scope::Microsoft,
            scope => scope.unwrap_or_default(),
        };
        let name = self.free_name(wanted)?;
        if wanted.id.is_none()
            && let Some(similar) = closest(&name, self.apps.iter().map(|app| app.name.as_str()))
        {
            self.log.note(&name, format!("it is added as an app of its own; if it is {similar}, correct the list"));
        }
        let index = self.apps.len();
        let mut entry = self.root().insert_item("app", index)?;
        entry.set("name", &name);
        let scope_word = (scope != Scope::default()).then(|| word_for(Scope::WORDS, scope).to_owned());
        let optional =
            [("id", wanted.id.map(String::from)), ("publisher", wanted.publisher.clone()), ("scope", scope_word)];
        for (key, value) in optional {
            value.into_iter().for_each(|value| entry.set(key, value));
        }
        let by = wanted.publisher.as_ref().map(|publisher| format!(" by {publisher}")).unwrap_or_default();
        self.log.added(&name, format!("{}{by}", scope.noun()));
        self.apps.push(Arc::new(App {
            name,
            id: wanted.id,
            publisher: wanted.publisher.clone(),
            scope,
            ..App::default()
        }));
        Some(index)
    }

    /// Names are unique in a matrix, so a second "Customizations" gets what sets it apart.
    fn free_name(&self, wanted: &AppRef) -> Option<String> {
        let name = wanted.label();
        let namesake = self.apps.iter().find(|app| same_name(&app.name, &name));
        let marks = [
            (wanted.scope == Some(Scope::Dev)).then(|| "DEV".to_owned()),
            wanted.publisher.clone().filter(|_| namesake.is_some_and(|app| !has_publisher(app, wanted))),
            wanted.id.map(|id| format!("{:08x}", id.as_fields().0)),
        ];
        let marked = marks.into_iter().flatten().chain((2_u32..).map(|number| number.to_string()));
        let mut names = std::iter::once(name.clone()).chain(marked.map(|mark| format!("{name} ({mark})")));
        names.find(|name| !self.apps.iter().any(|app| same_name(&app.name, name)))
    }
}

/// By its name in the matrix, that name before a mark was added, or the name of one of its releases.
fn has_name(app: &App, name: &str) -> bool {
    let marks = [app.publisher.as_deref().unwrap_or_default(), "DEV"];
    let unmarked = marks.iter().find_map(|mark| app.name.strip_suffix(')')?.strip_suffix(mark)?.strip_suffix(" ("));
    let former = app.releases.iter().filter_map(|release| release.name.as_deref());
    [app.name.as_str()].into_iter().chain(unmarked).chain(former).any(|own| same_name(own, name))
}

/// Unless both name a publisher and they differ by more than an ending such as "Inc.".
fn has_publisher(app: &App, wanted: &AppRef) -> bool {
    let (Some(first), Some(wanted)) = (&app.publisher, &wanted.publisher) else { return true };
    let wanted = wanted.to_lowercase();
    let later = app.releases.iter().filter_map(|release| release.publisher.as_ref());
    later.chain([first]).map(|own| own.to_lowercase()).any(|own| own.starts_with(&wanted) || wanted.starts_with(&own))
}
