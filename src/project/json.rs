//! JSON that is edited in place. Its comments, order, layout and encoding stay, and keys go by any letter case.

use std::ops::Deref;

use jsonc_parser::ParseOptions;
use jsonc_parser::cst::{CstArray, CstInputValue, CstObject, CstObjectProp, CstRootNode};
use serde_json::Value;

use crate::disk::{Decoded, Encoding, decode, encode, parse_json};

pub(crate) struct JsonFile {
    root: CstRootNode,
    object: JsonObject,
    encoding: Encoding,
}

pub(crate) struct JsonObject(CstObject);

impl JsonFile {
    pub fn read(bytes: &[u8]) -> Option<Self> {
        let Decoded { text, encoding, .. } = decode(bytes.to_vec()).ok()?;
        // It knows the limit on nesting.
        parse_json(&text, "").ok()?;
        let root = CstRootNode::parse(&text, &ParseOptions::default()).ok()?;
        Some(Self { object: JsonObject(root.object_value()?), root, encoding })
    }

    pub fn bytes(&self) -> Vec<u8> {
        encode(&self.root.to_string(), self.encoding)
    }
}

impl Deref for JsonFile {
    type Target = JsonObject;

    fn deref(&self) -> &JsonObject {
        &self.object
    }
}

fn input(value: Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(flag) => CstInputValue::Bool(flag),
        Value::Number(number) => CstInputValue::Number(number.to_string()),
        Value::String(text) => CstInputValue::String(text),
        Value::Array(items) => CstInputValue::Array(items.into_iter().map(input).collect()),
        Value::Object(keys) => {
            CstInputValue::Object(keys.into_iter().map(|(key, value)| (key, input(value))).collect())
        }
    }
}

impl JsonObject {
    /// Where a key is written twice, the last counts.
    fn all(&self, key: &str) -> Vec<CstObjectProp> {
        let is_it = |property: &CstObjectProp| property.decoded_name().is_some_and(|own| own.eq_ignore_ascii_case(key));
        self.0.properties().into_iter().filter(is_it).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        !self.all(key).is_empty()
    }

    pub fn text(&self, key: &str) -> Option<String> {
        self.all(key).pop()?.value()?.as_string_lit()?.decoded_value().ok().filter(|text| !text.is_empty())
    }

    fn list(&self, key: &str) -> Option<CstArray> {
        self.all(key).pop()?.array_value()
    }

    pub fn texts(&self, key: &str) -> Vec<String> {
        let items = self.list(key).into_iter().flat_map(|list| list.elements());
        items.filter_map(|item| item.as_string_lit()?.decoded_value().ok()).collect()
    }

    pub fn objects(&self, key: &str) -> Vec<Self> {
        self.list(key)
            .into_iter()
            .flat_map(|list| list.elements())
            .filter_map(|item| item.as_object())
            .map(Self)
            .collect()
    }

    pub fn set(&self, key: &str, value: impl Into<Value>) {
        match self.all(key).pop() {
            Some(property) => property.set_value(input(value.into())),
            None => _ = self.0.append(key, input(value.into())),
        }
    }

    pub fn push(&self, key: &str, item: Value) {
        match self.list(key) {
            Some(list) => _ = list.append(input(item)),
            None => self.set(key, vec![item]),
        }
    }

    pub fn remove(&self, key: &str) {
        self.all(key).into_iter().for_each(CstObjectProp::remove);
    }
}
