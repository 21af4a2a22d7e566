//! Changes to `app.json`.

use serde_json::{Map, Value, json};

use super::json::JsonObject;
use crate::model::{Manifest, ManifestDependency, Version, parse_id};

/// What a project needs, where nothing says who publishes it.
const UNKNOWN_PUBLISHER: &str = "Default Publisher";
/// What says something of one app only, and is no setting that a new app could share.
const OWN_KEYS: [&str; 11] = [
    "brief",
    "description",
    "dependencies",
    "propagateDependencies",
    "internalsVisibleTo",
    "idRange",
    "idRanges",
    "screenshots",
    "resourceFolders",
    "alternateIds",
    "source",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum ManifestChange {
    Set(&'static str, Value),
    /// Adds an entry, or brings the one with its id up to date.
    Dependency(ManifestDependency),
    InternalsVisibleTo(ManifestDependency),
    /// The ranges that it had, and those that it gains.
    IdRanges {
        kept: Vec<(u32, u32)>,
        added: Vec<(u32, u32)>,
    },
}

fn identity(app: &ManifestDependency) -> Map<String, Value> {
    let publisher = app.publisher.as_deref().unwrap_or(UNKNOWN_PUBLISHER);
    let keys =
        [("id", app.id.to_string()), ("name", app.name.clone().unwrap_or_default()), ("publisher", publisher.into())];
    keys.into_iter().map(|(key, value)| (key.to_owned(), value.into())).collect()
}

fn dependency(app: &ManifestDependency) -> Value {
    identity(app).into_iter().chain([("version".to_owned(), app.minimum.to_string().into())]).collect()
}

fn range((from, to): &(u32, u32)) -> Value {
    json!({ "from": from, "to": to })
}

impl ManifestChange {
    pub fn text(key: &'static str, value: impl ToString) -> Self {
        Self::Set(key, value.to_string().into())
    }

    /// The ranges that it takes for `ranges` to cover some ids. `None` if they do already.
    pub fn covering(ranges: &[(u32, u32)], ids: impl IntoIterator<Item = u32>) -> Option<Self> {
        let is_outside = |id: &u32| ranges.iter().all(|(first, last)| !(first..=last).contains(&id));
        let mut outside: Vec<u32> = ids.into_iter().filter(is_outside).collect();
        outside.sort_unstable();
        let runs = outside.chunk_by(|lower, higher| higher - lower <= 1);
        let added: Vec<(u32, u32)> = runs.map(|run| (run[0], run[run.len() - 1])).collect();
        (!added.is_empty()).then(|| Self::IdRanges { kept: ranges.to_vec(), added })
    }

    /// Its key, and the value or the entries that it gives that.
    pub fn key_and_value(&self) -> (&'static str, Value) {
        match self {
            Self::Set(key, value) => (key, value.clone()),
            Self::Dependency(app) => ("dependencies", json!([dependency(app)])),
            Self::InternalsVisibleTo(app) => ("internalsVisibleTo", json!([identity(app)])),
            Self::IdRanges { kept, added } => ("idRanges", kept.iter().chain(added).map(range).collect()),
        }
    }

    pub(super) fn apply(&self, json: &JsonObject) {
        let (key, value) = self.key_and_value();
        let entry_of = |app: &ManifestDependency| {
            let id = |entry: &JsonObject| parse_id(&entry.text("id").or_else(|| entry.text("appId"))?).ok();
            json.objects(key).into_iter().find(|entry| id(entry) == Some(app.id))
        };
        match self {
            Self::Dependency(app) if let Some(entry) = entry_of(app) => {
                entry.set("version", app.minimum.to_string());
                let known = [("name", &app.name), ("publisher", &app.publisher)];
                known.into_iter().for_each(|(key, text)| text.iter().for_each(|text| entry.set(key, text.as_str())));
            }
            Self::Dependency(app) => json.push(key, dependency(app)),
            Self::InternalsVisibleTo(app) if entry_of(app).is_some() => {}
            Self::InternalsVisibleTo(app) => json.push(key, identity(app).into()),
            Self::IdRanges { kept, added } if !kept.is_empty() && json.has(key) && !json.has("idRange") => {
                added.iter().for_each(|own| json.push(key, range(own)));
            }
            Self::IdRanges { .. } => {
                json.remove("idRange");
                json.set(key, value);
            }
            Self::Set(_, _) => {
                json.set(key, value);
                // The platform must not ask for a later BC release than `application` does.
                let release = |key: &str| json.text(key)?.parse().ok().map(Version::release);
                if let Some(floor) = release("application").filter(|floor| release("platform") > Some(*floor)) {
                    json.set("platform", floor.first_of_major().as_version().to_string());
                }
            }
        }
    }
}

pub(super) fn keep_settings(json: &JsonObject) {
    OWN_KEYS.into_iter().for_each(|key| json.remove(key));
}

/// An `app.json` for a release that has none.
pub(super) fn text_of(manifest: &Manifest) -> String {
    let Manifest { id, name, publisher, version, application, runtime, dependencies, id_ranges, .. } = manifest.clone();
    let mut keys =
        identity(&ManifestDependency { id: id.unwrap_or_default(), name, publisher, minimum: Version::default() });
    let optional: [(&str, Option<Value>); 7] = [
        ("version", version.map(|version| version.to_string().into())),
        ("platform", Some("1.0.0.0".into())),
        ("application", application.map(|application| application.to_string().into())),
        ("runtime", runtime.map(|runtime| runtime.to_string().into())),
        ("dependencies", Some(dependencies.iter().map(dependency).collect())),
        ("propagateDependencies", manifest.propagate_dependencies.then_some(Value::Bool(true))),
        ("idRanges", Some(id_ranges.iter().map(range).collect())),
    ];
    keys.extend(optional.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
    format!("{:#}\n", Value::Object(keys))
}
