//! Symbols written out as AL declarations. Bodies, triggers and captions are not known, and are left to the author.

use super::{
    Access, EnumValue, EventKind, Field, Object, ObjectKind, Obsolete, Procedure, Properties, Setting, Type, quoted,
};
use crate::model::text::printable;

const INDENT: &str = "    ";

/// `heading { lines }`, on one line if it is empty.
pub(crate) fn block(heading: impl AsRef<str>, lines: &[String]) -> String {
    let heading = heading.as_ref();
    if lines.is_empty() {
        return format!("{heading} {{ }}");
    }
    let indented = lines.iter().flat_map(|text| text.lines()).map(|line| format!("{INDENT}{line}\n"));
    format!("{heading}\n{{\n{}}}", indented.collect::<String>())
}

/// Text in single quotes.
pub(crate) fn literal(text: &str) -> String {
    format!("'{}'", printable(text).replace('\'', "''"))
}

pub(crate) fn comment(text: &str) -> String {
    format!("// {}", printable(text))
}

/// `tableextension 50100 "More Bins" extends Bin`.
pub(crate) fn heading(object: &Object) -> String {
    let id = object.id.map(|id| format!(" {id}")).unwrap_or_default();
    let verb = if object.kind == ObjectKind::PageCustomization { "customizes" } else { "extends" };
    let base = object.extends.as_ref().map(|base| format!(" {verb} {}", quoted(base))).unwrap_or_default();
    let interfaces: Vec<_> = object.interfaces.iter().map(|name| quoted(name)).collect();
    let interfaces = match (interfaces.join(", "), object.kind) {
        (names, _) if names.is_empty() => names,
        (names, ObjectKind::Interface) => format!(" extends {names}"),
        (names, _) => format!(" implements {names}"),
    };
    format!("{}{id} {}{base}{interfaces}", object.kind, quoted(&object.name))
}

fn properties(properties: &Properties) -> Vec<String> {
    let access = (properties.access != Access::Public).then(|| format!("Access = {:?};", properties.access));
    let setting = |(name, value): &(Setting, String)| match name {
        Setting::SourceTable => format!("{name} = {};", quoted(value)),
        _ => format!("{name} = {value};"),
    };
    let obsolete = (properties.obsolete != Obsolete::No).then(|| format!("ObsoleteState = {};", properties.obsolete));
    let moved_to = properties.moved_to.map(|id| format!("MovedTo = '{id}';"));
    let moved_from = properties.moved_from.map(|id| format!("MovedFrom = '{id}';"));
    [moved_from, access]
        .into_iter()
        .flatten()
        .chain(properties.settings.iter().map(setting))
        .chain(obsolete)
        .chain(moved_to)
        .collect()
}

pub(crate) fn field(field: &Field) -> String {
    let mut lines = properties(&field.properties);
    if let Type::Option(members) = &field.data_type {
        let members: Vec<_> =
            members.iter().map(|name| if name.is_empty() { "".into() } else { quoted(name) }).collect();
        lines.push(format!("OptionMembers = {};", members.join(",")));
    }
    block(field.to_string(), &lines)
}

pub(crate) fn value(value: &EnumValue) -> String {
    let obsolete: Vec<String> = value.is_obsolete.then(|| "ObsoleteState = Pending;".to_owned()).into_iter().collect();
    block(format!("value({}; {})", value.ordinal, quoted(&value.name)), &obsolete)
}

pub(crate) fn procedure(procedure: &Procedure, owner: ObjectKind) -> String {
    let event = procedure.event.map(|event| match event.kind {
        EventKind::Integration => format!("[IntegrationEvent({}, {})]\n", event.includes_sender, event.shares_globals),
        EventKind::Business => format!("[BusinessEvent({})]\n", event.includes_sender),
        EventKind::Internal => format!("[InternalEvent({})]\n", event.includes_sender),
    });
    let obsolete = if procedure.is_obsolete { "[Obsolete('')]\n" } else { "" };
    let access = if procedure.access == Access::Public { String::new() } else { format!("{} ", procedure.access) };
    let body = if matches!(owner, ObjectKind::Interface | ObjectKind::ControlAddIn) { ";" } else { " begin end;" };
    format!("{obsolete}{}{access}procedure {procedure}{body}", event.unwrap_or_default())
}

/// A line for each global variable.
pub(crate) fn variables(object: &Object) -> Vec<String> {
    object.variables.iter().map(|variable| format!("var {}: {};", quoted(&variable.name), variable.data_type)).collect()
}

/// An object's declarations, after the given first lines.
pub(crate) fn object(object: &Object, first: Vec<String>) -> String {
    let section = |name: &str, items: Vec<String>| (!items.is_empty()).then(|| block(name, &items));
    let mut lines = first;
    lines.extend(properties(&object.properties));
    lines.extend(section("fields", object.fields.iter().map(field).collect()));
    lines.extend(section(
        "keys",
        object.keys.iter().map(|key| block(key.to_string(), &properties(&key.properties))).collect(),
    ));
    lines.extend(object.values.iter().map(value));
    lines.extend(object.procedures.iter().map(|each| procedure(each, object.kind)));
    let namespace =
        if object.namespace.is_empty() { String::new() } else { format!("namespace {};\n\n", object.namespace) };
    format!("{namespace}{}", block(heading(object), &lines))
}
