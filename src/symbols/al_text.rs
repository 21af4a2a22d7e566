//! AL that bcplan writes itself: the few lines that a move has to make up, and the declarations of a release without
//! source. Read again, those give the same symbols. They have no bodies, triggers or captions, and are never exported.

use std::collections::BTreeSet;

use super::{
    Access, Element, ElementKind, EnumValue, Event, EventKind, Field, Object, Obsolete, Procedure, Properties, Setting,
    Shape, Type, Variable,
};
use crate::al::{ObjectKind, quoted};
use crate::model::text::printable;

pub(crate) const INDENT: &str = "    ";
/// The reason that a sketch gives for making something obsolete.
pub(crate) const GONE_LATER: &str = "Gone in later versions.";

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

/// The same for an extension whose base is spelt already, as it may be with a namespace.
pub(crate) fn extension_heading(kind: ObjectKind, id: u32, name: &str, base: &str) -> String {
    format!("{kind} {id} {} extends {base}", quoted(name))
}

pub(crate) fn field_group_addition(group: &str, fields: &[&str]) -> String {
    block(format!("addlast({}; {})", quoted(group), fields.join(", ")), &[])
}

/// A whole file with a set that grants all rights to some objects. It is in the namespace of the first.
pub(crate) fn permission_set(id: u32, name: &str, objects: &[&Object]) -> String {
    use ObjectKind::*;
    let listed =
        || objects.iter().filter(|object| matches!(object.kind, Table | Page | Codeunit | Report | Query | XmlPort));
    let data =
        listed().filter(|object| object.kind == Table).map(|table| format!("tabledata {} = RIMD", quoted(&table.name)));
    let entries: Vec<String> = data.chain(listed().map(|object| format!("{object} = X"))).collect();
    let properties =
        ["Assignable = true;".to_owned(), format!("Permissions =\n{INDENT}{};", entries.join(&format!(",\n{INDENT}")))];
    let own = listed().next().map_or("", |first| &first.namespace);
    let others: BTreeSet<&str> =
        listed().map(|object| object.namespace.as_str()).filter(|other| !["", own].contains(other)).collect();
    let usings: String = others.iter().map(|namespace| format!("using {namespace};\n")).collect();
    let head = if own.is_empty() { String::new() } else { format!("namespace {own};\n{usings}\n") };
    format!("{head}{}\n", block(format!("permissionset {id} {}", quoted(name)), &properties))
}

fn properties(properties: &Properties) -> Vec<String> {
    let access = (properties.access != Access::Public).then(|| format!("Access = {:?};", properties.access));
    let setting = |(name, value): &(Setting, String)| match name {
        Setting::SourceTable if value.parse::<u32>().is_err() => format!("{name} = {};", quoted(value)),
        Setting::DefaultImplementation => {
            format!("{name} = {};", value.split(',').map(quoted).collect::<Vec<_>>().join(", "))
        }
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

fn field(field: &Field) -> String {
    let mut lines = properties(&field.properties);
    if let Type::Option(members) = &field.data_type {
        let members: Vec<_> =
            members.iter().map(|name| if name.is_empty() { "".into() } else { quoted(name) }).collect();
        lines.push(format!("OptionMembers = {};", members.join(",")));
    }
    block(field.to_string(), &lines)
}

fn obsolete_state(is_obsolete: bool) -> Vec<String> {
    Vec::from_iter(is_obsolete.then(|| "ObsoleteState = Pending;".to_owned()))
}

fn obsolete_attribute(is_obsolete: bool) -> &'static str {
    if is_obsolete { "[Obsolete('')]\n" } else { "" }
}

fn value(value: &EnumValue) -> String {
    block(format!("value({}; {})", value.ordinal, quoted(&value.name)), &obsolete_state(value.is_obsolete))
}

fn procedure(procedure: &Procedure, owner: ObjectKind) -> String {
    let event = procedure.event.map(|Event { kind, includes_sender, shares_globals, is_isolated }| match kind {
        EventKind::Integration => format!("[IntegrationEvent({includes_sender}, {shares_globals}, {is_isolated})]\n"),
        EventKind::Business => format!("[BusinessEvent({includes_sender}, {is_isolated})]\n"),
        EventKind::Internal => format!("[InternalEvent({includes_sender}, {is_isolated})]\n"),
    });
    let external = procedure.external_event.as_ref().map(|event| {
        let (name, version) = (literal(&event.name), literal(&event.version));
        let title = if event.is_announced_obsolete { "'[OBSOLETE]'" } else { "''" };
        format!("[ExternalBusinessEvent({name}, {title}, '', 0, {version})]\n")
    });
    let scope = procedure.is_on_premises_only.then(|| "[Scope('OnPrem')]\n".to_owned());
    let attributes: String = [event, external, scope].into_iter().flatten().collect();
    let access = if procedure.access == Access::Public { String::new() } else { format!("{} ", procedure.access) };
    let is_abstract = matches!(owner, ObjectKind::Interface | ObjectKind::ControlAddIn) && !procedure.has_default;
    let body = if is_abstract { ";" } else { " begin end;" };
    format!("{}{attributes}{access}procedure {procedure}{body}", obsolete_attribute(procedure.is_obsolete))
}

fn variable(Variable { name, data_type, is_protected, is_obsolete, .. }: &Variable) -> String {
    let access = if *is_protected { "protected " } else { "" };
    format!("{access}var {}{}: {data_type};", obsolete_attribute(*is_obsolete), quoted(name))
}

fn element(Element { kind, shape, name, target, is_obsolete, .. }: &Element) -> String {
    let word = match (kind, target) {
        (ElementKind::AddInEvent, _) => {
            return format!("{}event {}();", obsolete_attribute(*is_obsolete), quoted(name));
        }
        (ElementKind::DataItem, _) => "dataitem",
        (ElementKind::Column, _) => "column",
        (ElementKind::Control, Some(_)) => "part",
        _ if *shape == Shape::Group => "group",
        (ElementKind::Control, None) if *shape == Shape::Field => "field",
        (ElementKind::Control, None) => "label",
        (ElementKind::Action, _) => "action",
        (ElementKind::View | ElementKind::AnalysisView, _) => "view",
    };
    let target = target.as_ref().map(|target| format!("; {}", quoted(target))).unwrap_or_default();
    block(format!("{word}({}{target})", quoted(name)), &obsolete_state(*is_obsolete))
}

fn section(name: &str, items: Vec<String>) -> Option<String> {
    (!items.is_empty()).then(|| block(name, &items))
}

/// The sections that hold some elements, without the nesting, which symbols do not keep.
fn sections(elements: &[Element], kinds: &[(&str, &[ElementKind])]) -> Vec<String> {
    let of_kinds =
        |kinds: &[ElementKind]| elements.iter().filter(|element| kinds.contains(&element.kind)).map(element).collect();
    kinds.iter().filter_map(|(name, kinds)| section(name, of_kinds(kinds))).collect()
}

pub(crate) fn object(object: &Object) -> String {
    use ElementKind::*;
    const PAGE: &[(&str, &[ElementKind])] =
        &[("layout", &[Control]), ("actions", &[Action]), ("views", &[View]), ("analysisviews", &[AnalysisView])];
    let mut lines = properties(&object.properties);
    lines.extend(section("fields", object.fields.iter().map(field).collect()));
    lines.extend(section(
        "keys",
        object.keys.iter().map(|key| block(key.to_string(), &properties(&key.properties))).collect(),
    ));
    lines.extend(object.values.iter().map(value));
    lines.extend(sections(&object.elements, PAGE));
    lines.extend(sections(&object.nodes, &[("dataset", &[DataItem, Column])]));
    lines.extend(section("requestpage", sections(&object.nodes, PAGE)));
    lines.extend(object.nodes.iter().filter(|node| node.kind == AddInEvent).map(element));
    lines.extend(object.variables.iter().map(variable));
    lines.extend(object.procedures.iter().map(|each| procedure(each, object.kind)));
    let namespace =
        if object.namespace.is_empty() { String::new() } else { format!("namespace {};\n\n", object.namespace) };
    format!("{namespace}{}\n", block(heading(object), &lines))
}

#[cfg(test)]
mod tests {
    use crate::al::AlFile;
    use crate::model::Source;
    use crate::symbols::{Keep, ReadOptions, Symbols, declared, read};

    #[test]
    fn declarations_that_are_written_out_and_read_again_compare_as_unchanged() {
        let options = ReadOptions::default();
        for package in ["pairs-old.app", "pairs-new.app", "warehouse-2.0-symbols-only.app"] {
            let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/packages").join(package);
            let original = read(&Source::Path(path), &options).unwrap();
            let again = original
                .objects
                .iter()
                .flat_map(|object| declared(AlFile::clone(&object.text()), Keep::Declarations).objects);
            let again = Symbols { objects: again.collect(), ..original.clone() };
            assert_eq!(again.objects.len(), original.objects.len());
            assert_eq!(
                crate::compat::compare(&original, &again, &[]),
                crate::compat::compare(&original, &original, &[])
            );
            assert_eq!(
                crate::compat::compare(&again, &original, &[]),
                crate::compat::compare(&original, &original, &[])
            );
        }
    }
}
