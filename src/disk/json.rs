//! JSON as people keep it: with comments, trailing commas and keys in any letter case.

use serde_json::Value;

use super::FileError;

pub(crate) fn parse_json(text: &str, file: &str) -> Result<Value, FileError> {
    jsonc_parser::parse_to_serde_value(text, &jsonc_parser::ParseOptions::default()).map_err(|error| {
        let line = u32::try_from(error.line_display()).unwrap_or(u32::MAX);
        FileError::new(file, format!("it is not valid JSON: {}", error.kind())).at_line(line)
    })
}

/// A key's value, in any letter case. Null counts as absent.
pub(crate) fn json_member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(key))?;
    Some(value).filter(|value| !value.is_null())
}
