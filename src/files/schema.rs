//! The JSON Schema of matrix and plan files, for editors. It is made from the tables that the readers use.

use serde_json::{Map, Value, json};

use super::document::{Key, Keys, Shape};
use super::keys::{MatrixKeys, PlanKeys};

/// The JSON Schema of matrix and plan files, for editors.
pub fn json_schema() -> String {
    // Draft 7 is the newest that the common TOML plug-ins for editors read.
    // One table has the keys of both files, since Taplo offers no completions from behind an `if`.
    let schema = json!({
    "$schema": "http://json-schema.org/draft-07/schema#",
    "title": "bcplan matrix or plan",
    "type": "object",
    "properties": properties(MatrixKeys::ALL.iter().chain(PlanKeys::ALL)),
    "additionalProperties": false,
    "dependencies": { "step": ["plan"], "plan": { "not": { "anyOf": [{ "required": ["app"] }, { "required": ["environment"] }] } } },
    });
    format!("{schema:#}\n")
}

fn properties<'k>(keys: impl Iterator<Item = &'k Key>) -> Map<String, Value> {
    let property = |key: &Key| {
        let mut schema = shape(&key.shape);
        schema["description"] = key.about.into();
        (key.name.to_owned(), schema)
    };
    keys.map(property).collect()
}

fn table(keys: &[Key]) -> Value {
    let properties = properties(keys.iter());
    let required: Vec<&str> = keys.iter().filter(|key| key.required).map(|key| key.name).collect();
    json!({ "type": "object", "properties": properties, "required": required, "additionalProperties": false })
}

fn shape(of: &Shape) -> Value {
    match of {
        Shape::Text => json!({ "type": "string" }),
        Shape::Number => json!({ "type": ["string", "number"] }),
        Shape::Flag => json!({ "type": "boolean" }),
        Shape::Word(words) => json!({ "enum": words() }),
        Shape::Table(keys) => table(keys),
        Shape::List(item) => json!({ "type": "array", "items": shape(item) }),
        Shape::Map(value) => json!({ "type": "object", "additionalProperties": shape(value) }),
        Shape::Either(one, other) => json!({ "anyOf": [shape(one), shape(other)] }),
        Shape::Anything => json!({}),
    }
}
