//! A project's manifest: `app.json`, completed by the `directory.app.props.json` files beside and above it.

use serde_json::Value;

use crate::disk::limits::{AL_NESTING, MANIFEST_BYTES};
use crate::disk::{CodePage, FileError, decode_in, json_member as member, parse_json};
use crate::model::{Manifest, ManifestDependency, ParseError, parse_id};

pub(crate) const APP_FILE: &str = "app.json";
pub(crate) const PROPS_FILE: &str = "directory.app.props.json";

/// The content of an `app.json` or a [`PROPS_FILE`], and how messages name it.
#[derive(Debug, Clone)]
pub(crate) struct ManifestFile {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A project's manifest and its preprocessor symbols. `props` go from the nearest to the farthest. A value that holds a
/// variable which only the build defines is unknown.
pub(crate) fn read(
    app: &ManifestFile,
    props: &[ManifestFile],
    page: Option<CodePage>,
) -> Result<(Manifest, Vec<String>), FileError> {
    let parse = |file| parse(file, page);
    let layers = Layers { app: parse(app)?, props: props.iter().map(parse).collect::<Result<_, _>>()? };
    layers
        .manifest()
        .and_then(|manifest| Ok((manifest, layers.defines()?)))
        .map_err(|cause| FileError::new(&app.name, cause))
}

fn parse(file: &ManifestFile, page: Option<CodePage>) -> Result<Value, FileError> {
    let text = decode_in(file.bytes.clone(), page).map_err(|cause| FileError::new(&file.name, cause))?.text;
    let value = parse_json(&text, &file.name)?;
    if value.is_object() { Ok(value) } else { Err(FileError::new(&file.name, "it does not hold a JSON object")) }
}

struct Layers {
    app: Value,
    props: Vec<Value>,
}

impl Layers {
    fn manifest(&self) -> Result<Manifest, String> {
        let text = |key| self.text(key, self.get(key));
        let range = |range: &Value| {
            let id = |key| self.text(key, member(range, key)).ok()??.parse().ok();
            id("from").zip(id("to"))
        };
        Ok(Manifest {
            id: self.parsed("id", self.get("id"), parse_id)?,
            name: text("name")?,
            publisher: text("publisher")?,
            version: self.parsed("version", self.get("version"), str::parse)?,
            application: self.parsed("application", self.get("application"), str::parse)?,
            platform: self.parsed("platform", self.get("platform"), str::parse).unwrap_or_default(),
            runtime: self.parsed("runtime", self.get("runtime"), str::parse)?,
            dependencies: self
                .list("dependencies")?
                .iter()
                .map(|entry| self.dependency(entry))
                .collect::<Result<_, _>>()?,
            propagate_dependencies: text("propagateDependencies")?
                .is_some_and(|text| text.eq_ignore_ascii_case("true")),
            id_ranges: self.list("idRanges")?.iter().chain(self.get("idRange")).filter_map(range).collect(),
            internals_visible_to: (self.list("internalsVisibleTo").unwrap_or_default().iter())
                .filter_map(|entry| self.dependency(entry).ok())
                .collect(),
            targets_on_premises: text("target").ok().flatten().is_some_and(|target| Manifest::is_on_premises(&target)),
            country: text("brief").ok().flatten().and_then(|brief| Manifest::country_in(&brief)),
            features: self.list("features").unwrap_or_default().iter().filter_map(scalar).collect(),
        })
    }

    fn dependency(&self, entry: &Value) -> Result<ManifestDependency, String> {
        let id = member(entry, "id").or_else(|| member(entry, "appId"));
        Ok(ManifestDependency {
            id: self.parsed("dependencies", id, parse_id)?.ok_or("a dependency has no `id`")?,
            name: self.text("dependencies", member(entry, "name"))?,
            publisher: self.text("dependencies", member(entry, "publisher"))?,
            minimum: self.parsed("dependencies", member(entry, "version"), str::parse)?.unwrap_or_default(),
        })
    }

    fn defines(&self) -> Result<Vec<String>, String> {
        const KEY: &str = "preprocessorSymbols";
        self.list(KEY)?.iter().filter_map(|symbol| self.text(KEY, Some(symbol)).transpose()).collect()
    }

    fn get(&self, key: &str) -> Option<&Value> {
        member(&self.app, key).or_else(|| self.inherited("properties", key))
    }

    fn inherited(&self, section: &str, key: &str) -> Option<&Value> {
        self.props.iter().find_map(|props| member(member(props, section)?, key))
    }

    fn list(&self, key: &str) -> Result<&[Value], String> {
        self.get(key)
            .map_or(Ok(&[]), |value| value.as_array().map(Vec::as_slice).ok_or(format!("`{key}` is not a list")))
    }

    fn parsed<T>(
        &self,
        key: &str,
        value: Option<&Value>,
        parse: impl Fn(&str) -> Result<T, ParseError>,
    ) -> Result<Option<T>, String> {
        self.text(key, value)?.map(|text| parse(&text).map_err(|error| format!("in `{key}`, {error}"))).transpose()
    }

    /// A value with its variables filled in, unless it is absent, empty or unknown.
    fn text(&self, key: &str, value: Option<&Value>) -> Result<Option<String>, String> {
        let Some(value) = value else { return Ok(None) };
        let mut text = scalar(value).ok_or_else(|| format!("`{key}` holds a list or an object where text belongs"))?;
        for _ in 0..AL_NESTING {
            let Some((name, _)) = text.split_once("$(").and_then(|(_, rest)| rest.split_once(')')) else {
                return Ok(Some(text).filter(|text| !text.is_empty()));
            };
            let Some(value) = self.inherited("variables", name).and_then(scalar) else { return Ok(None) };
            text = text.replacen(&format!("$({name})"), &value, 1);
            if text.len() as u64 > MANIFEST_BYTES {
                break;
            }
        }
        Err(format!("the variables in `{key}` refer to one another without end"))
    }
}

fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}
