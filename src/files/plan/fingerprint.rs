//! A digest of what a matrix says. Comments, layout, the order of entries and the place of the file do not count.
//!
//! Stored plans hold it, so the text that goes into it must not change between releases.

use std::fmt::{self, Display, Write};
use std::path::Path;

use uuid::Uuid;

use crate::model::text::word_for;
use crate::model::{App, Cadence, Environment, EnvironmentType, Matrix, Needed, Release, Scope, Source, StagedFor};

pub(crate) fn fingerprint(matrix: &Matrix) -> String {
    let mut facts = Facts(String::new());
    matrix.apps.iter().for_each(|app| facts.app(matrix, app));
    matrix.environments.iter().for_each(|environment| facts.environment(matrix, environment));
    Uuid::new_v5(&Uuid::nil(), facts.0.as_bytes()).simple().to_string()
}

struct Facts(String);

impl Facts {
    fn add<T: Display>(&mut self, key: &str, values: impl IntoIterator<Item = T>) {
        for value in values {
            // Writing to a string cannot fail.
            let _: fmt::Result = write!(self.0, "{key}\0{value}\0");
        }
    }

    fn app(&mut self, matrix: &Matrix, app: &App) {
        self.add("app", [&app.name, word_for(Scope::WORDS, app.scope)]);
        self.add("id", app.id);
        self.add("publisher", &app.publisher);
        app.releases.iter().flat_map(Release::entries).for_each(|release| self.release(matrix, release));
    }

    fn release(&mut self, matrix: &Matrix, release: &Release) {
        self.add("version", [release.version]);
        self.add("application", release.application);
        self.add("runtime", release.runtime);
        self.add("country", &release.countries);
        self.add("incompatible-from", release.incompatible_from);
        self.add("flag", [release.preview, release.propagate_dependencies]);
        self.add("define", &release.defines);
        self.add("name", &release.name);
        self.add("publisher", &release.publisher);
        for dependency in &release.dependencies {
            match &dependency.target {
                Needed::App(app) => self.add(&matrix[*app].name, [dependency.minimum]),
                Needed::Unknown { label, .. } => self.add(label, [dependency.minimum]),
            }
        }
        let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        match &release.source {
            Some(Source::Path(path)) => self.add("path", [name(path)]),
            Some(Source::Zip { archive, entry }) => self.add("zip", [&name(archive), entry]),
            Some(Source::Git { reference, path, .. }) => self.add("git", [reference, path]),
            Some(Source::Feed(package)) => self.add("feed", [package]),
            Some(Source::Inline { al, .. }) => self.add("al", al.split_whitespace()),
            None => {}
        }
    }

    fn environment(&mut self, matrix: &Matrix, environment: &Environment) {
        let kind = word_for(EnvironmentType::WORDS, environment.kind);
        let cadence = word_for(Cadence::WORDS, environment.cadence);
        self.add("environment", [&environment.customer, &environment.name, kind, cadence]);
        self.add("country", environment.country);
        self.add("bc", [environment.bc]);
        if environment.has_unknown_apps {
            self.add("apps-unknown", [true]);
        }
        self.add("next-update", environment.next_update);
        self.add("update-on", environment.update_on);
        environment.apps.iter().for_each(|(app, version)| self.add(&matrix[app].name, [version]));
        for staged in &environment.staged {
            self.add(
                word_for(StagedFor::WORDS, staged.update),
                [&matrix[staged.app].name, &staged.version.to_string()],
            );
            self.add("force-sync", staged.force_sync.then_some(true));
        }
    }
}
