//! JSON lists as rows: API replies, query results and what `ConvertTo-Json` writes.

use rustc_hash::FxHashMap;
use serde_json::{Map, Value};

use super::{Budget, Cell, Form, Row, Sheet, Stored, header_key};
use crate::disk::{FileError, json_member as member, parse_json};

/// A title such as `[Draft] customers` also starts with a bracket.
pub(super) fn looks_like(text: &str) -> bool {
    let text = text.trim_start();
    let is_list = text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', ']', '/']));
    is_list || text.starts_with('{') || text.starts_with("//") || text.starts_with("/*")
}

pub(super) fn read(text: &str, file: &str) -> Result<Sheet, FileError> {
    let root = parse_json(text, file)?;
    let has_next_page =
        ["@odata.nextLink", "nextLink"].iter().any(|key| member(&root, key).is_some_and(Value::is_string));
    let mut sheet = Sheet { file: file.to_owned(), form: Form::Json { has_next_page }, rows: Vec::new() };
    let filled = match member(&root, "tables").and_then(|tables| tables.get(0)) {
        Some(result) => fill_from_query_result(&mut sheet, result),
        None => fill_from_objects(&mut sheet, items(&root)),
    };
    filled.map(|()| sheet).map_err(|cause| FileError::new(file, cause))
}

/// The list in `{"value": [...]}` or in a bare array. A list of one often comes as the bare item.
fn items(value: &Value) -> &[Value] {
    let list = member(value, "value").unwrap_or(value);
    list.as_array().map_or(std::slice::from_ref(list), Vec::as_slice)
}

fn fill_from_objects(sheet: &mut Sheet, items: &[Value]) -> Result<(), String> {
    let mut budget = Budget::new();
    let mut columns: FxHashMap<String, usize> = FxHashMap::default();
    let mut header = Row::default();
    for (number, item) in (1..).zip(items) {
        let object = item.as_object().ok_or_else(|| format!("item {number} of its list is not an object"))?;
        let mut cells = Vec::new();
        for (key, value) in flatten(object) {
            let column = *columns.entry(header_key(&key)).or_insert_with(|| {
                header.cells.push(Cell::new(&key, Stored::Text));
                header.cells.len() - 1
            });
            let width = cells.len().max(column + 1);
            budget.spend(width - cells.len(), key.len())?;
            cells.resize(width, Cell::default());
            cells[column] = cell(value);
        }
        sheet.push(Row { number, cells });
    }
    if !header.cells.is_empty() {
        sheet.rows.insert(0, header);
    }
    Ok(())
}

/// An object's members, and as `outer.inner` those of the objects in it.
fn flatten(object: &Map<String, Value>) -> impl Iterator<Item = (String, &Value)> {
    object.iter().flat_map(|(key, value)| {
        let inner =
            value.as_object().into_iter().flatten().map(move |(inner, value)| (format!("{key}.{inner}"), value));
        std::iter::once((key.clone(), value)).chain(inner)
    })
}

/// The `columns` and `rows` that the Application Insights API and the Azure CLI return.
fn fill_from_query_result(sheet: &mut Sheet, result: &Value) -> Result<(), String> {
    let list = |key| member(result, key).map(items).unwrap_or_default();
    let names = list("columns").iter().map(|column| member(column, "name").map(cell).unwrap_or_default());
    sheet.push(Row { number: 0, cells: names.collect() });
    let mut budget = Budget::new();
    for (number, row) in (1..).zip(list("rows")) {
        budget.spend(items(row).len(), 0)?;
        sheet.push(Row { number, cells: items(row).iter().map(cell).collect() });
    }
    Ok(())
}

fn cell(value: &Value) -> Cell {
    match value {
        Value::Null => Cell::default(),
        Value::String(text) => Cell::new(text, Stored::Text),
        Value::Number(number) => Cell::new(&number.to_string(), Stored::Number),
        _ => Cell::new(&dotnet_version(value).unwrap_or_else(|| value.to_string()), Stored::Text),
    }
}

/// A `System.Version`, whose unset parts are -1.
fn dotnet_version(value: &Value) -> Option<String> {
    let part = |key| member(value, key).and_then(Value::as_u64);
    let (build, revision) = (part("build").unwrap_or(0), part("revision").unwrap_or(0));
    Some(format!("{}.{}.{build}.{revision}", part("major")?, part("minor")?))
}
