//! JSON as people keep it: with comments, trailing commas and keys in any letter case.

use jsonc_parser::tokens::Token;
use jsonc_parser::{Scanner, ScannerOptions};
use serde_json::Value;

use super::FileError;
use super::limits::JSON_NESTING;

pub(crate) fn parse_json(text: &str, file: &str) -> Result<Value, FileError> {
    check_nesting(text, file)?;
    jsonc_parser::parse_to_serde_value(text, &jsonc_parser::ParseOptions::default()).map_err(|error| {
        let line = u32::try_from(error.line_display()).unwrap_or(u32::MAX);
        if text.lines().any(|line| line.starts_with("<<<<<<<")) {
            return FileError::new(file, "it has a merge's conflict marker").at_line(line);
        }
        FileError::new(file, format!("it is not valid JSON: {}", error.kind())).at_line(line)
    })
}

/// The parser's own limit is too high for a stack of 1 MiB, which is what Windows gives a program.
fn check_nesting(text: &str, file: &str) -> Result<(), FileError> {
    let (mut scanner, mut depth) = (Scanner::new(text, &ScannerOptions::default()), 0_usize);
    while let Ok(Some(token)) = scanner.scan() {
        match token {
            Token::OpenBrace | Token::OpenBracket => depth += 1,
            Token::CloseBrace | Token::CloseBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > JSON_NESTING {
            let line = u32::try_from(text[..scanner.token_end()].lines().count()).unwrap_or(u32::MAX);
            let cause = format!("it is nested deeper than the limit of {JSON_NESTING} levels");
            return Err(FileError::new(file, cause).at_line(line));
        }
    }
    Ok(())
}

/// A key's value, in any letter case. Null counts as absent.
pub(crate) fn json_member<'a>(object: &'a Value, key: &str) -> Option<&'a Value> {
    let (_, value) = object.as_object()?.iter().rfind(|(name, _)| name.eq_ignore_ascii_case(key))?;
    Some(value).filter(|value| !value.is_null())
}
