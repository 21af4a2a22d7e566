//! From a package's symbols to the model, so that they equal what the source would give.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::json;
use crate::al::{AlFile, Bodies, ObjectKind, Tree, unqualified};
use crate::model::Location;
use crate::symbols::source::can_name_object;
use crate::symbols::{
    Access, Element, ElementKind, EnumValue, Field, Key, Notice, Object, Parameter, Procedure, Properties, Reference,
    Setting, Shape, Type, Variable, references_in,
};

/// The `MethodKind` of a method that is only declared.
const BODILESS: u32 = 5;
/// The `ChangeKind`s from `movefirst` to `moveafter`. What they list is the base page's, and not the extension's own.
const MOVES: RangeInclusive<u32> = 5..=8;

pub(super) fn objects(
    root: &json::Namespace<'_>,
    file: &Location,
    references: bool,
) -> Result<Vec<Arc<Object>>, String> {
    let mut declared = Vec::new();
    flatten(root, "", &mut declared);
    let converter = Converter { names: names_by_id(&declared), file, references };
    let convert = |declared: &Declared<'_>| {
        converter
            .object(declared)
            .map(Arc::new)
            .map_err(|cause| format!("in {} {}, {cause}", declared.kind, declared.json.name))
    };
    // Two steps, so that of several faults it is always the first that is reported.
    declared.par_iter().map(convert).collect::<Vec<_>>().into_iter().collect()
}

struct Declared<'a> {
    kind: ObjectKind,
    namespace: String,
    json: &'a json::Object<'a>,
}

fn flatten<'a>(namespace: &'a json::Namespace<'a>, path: &str, into: &mut Vec<Declared<'a>>) {
    into.extend(namespace.objects().map(|(kind, json)| Declared { kind, namespace: path.to_owned(), json }));
    for inner in &namespace.namespaces {
        flatten(inner, format!("{path}.{}", inner.name).trim_start_matches('.'), into);
    }
}

/// Properties name objects by id. The app's own objects give the names, and its types give some of other apps'.
fn names_by_id<'a>(declared: &[Declared<'a>]) -> FxHashMap<(ObjectKind, i64), &'a str> {
    let foreign = declared.iter().flat_map(|declared| types_in(declared.json)).filter_map(|definition| {
        let subtype = definition.subtype.as_ref().filter(|subtype| subtype.name.parse::<u32>().is_err())?;
        Some(((ObjectKind::named_by(&definition.name)?, subtype.id), &*subtype.name))
    });
    foreign.chain(declared.iter().map(|declared| ((declared.kind, declared.json.id), &*declared.json.name))).collect()
}

fn types_in<'a>(object: &'a json::Object<'a>) -> impl Iterator<Item = &'a json::TypeDefinition<'a>> {
    let variables = object.methods.iter().flat_map(|method| &method.parameters).chain(&object.variables);
    (variables.map(|variable| &variable.type_definition))
        .chain(object.methods.iter().filter_map(|method| method.return_type_definition.as_ref()))
        .chain(object.fields.iter().map(|field| &field.type_definition))
        .flat_map(|definition| std::iter::once(definition).chain(&definition.type_arguments))
}

/// What follows the app's id in `#0c5e7a103b1f4d628a475d9e2f6b1c01#Core Setup`.
fn without_app(target: &str) -> &str {
    let split = target.strip_prefix('#').and_then(|rest| rest.split_once('#'));
    split.filter(|(app, _)| app.len() == 32).map_or(target, |(_, name)| name)
}

struct Converter<'a> {
    names: FxHashMap<(ObjectKind, i64), &'a str>,
    file: &'a Location,
    references: bool,
}

impl Converter<'_> {
    fn object(&self, Declared { kind, namespace, json }: &Declared<'_>) -> Result<Object, String> {
        let id = kind.is_numbered().then(|| u32::try_from(json.id).map_err(|_| format!("{} is not an id", json.id)));
        let mut object = Object {
            kind: *kind,
            id: id.transpose()?,
            name: json.name.to_string(),
            namespace: namespace.clone(),
            extends: kind.base().zip(json.target_object.as_ref()).map(|(base, target)| self.name(base, target)),
            interfaces: json.implemented_interfaces.iter().map(|name| unqualified(without_app(name))).collect(),
            properties: properties(&json.properties)?,
            fields: json.fields.iter().map(|field| self.field(field)).collect::<Result<_, _>>()?,
            keys: json.keys.iter().map(key).collect::<Result<_, _>>()?,
            values: json.values.iter().map(enum_value).collect::<Result<_, _>>()?,
            procedures: json.methods.iter().map(|method| self.procedure(method, *kind)).collect(),
            variables: json.variables.iter().map(|variable| self.variable(variable)).collect(),
            file: self.file.clone(),
            ..Object::default()
        };
        for (_, table) in object.properties.settings.iter_mut().filter(|(setting, _)| *setting == Setting::SourceTable)
        {
            *table = self.name(ObjectKind::Table, table);
        }
        // The outermost nodes are areas, or an extension's changes. Only a page's own views stand at the top.
        for node in json.controls.iter().chain(&json.actions) {
            let known = object.elements.len();
            self.inner_elements(node, &mut object.elements)?;
            let controls = object.elements[known..].iter_mut().filter(|element| element.kind == ElementKind::Control);
            let is_fact_box = (*kind == ObjectKind::Page).then(|| node.name.eq_ignore_ascii_case("FactBoxes"));
            controls.for_each(|control| control.is_fact_box = is_fact_box);
        }
        if *kind == ObjectKind::Page {
            self.elements(ElementKind::View, &json.views, &mut object.elements)?;
            self.elements(ElementKind::AnalysisView, &json.analysis_views, &mut object.elements)?;
        } else {
            for change in json.views.iter().chain(&json.analysis_views) {
                self.inner_elements(change, &mut object.elements)?;
            }
        }
        self.elements(ElementKind::DataItem, &json.data_items, &mut object.nodes)?;
        self.elements(ElementKind::Column, &json.columns, &mut object.nodes)?;
        self.elements(ElementKind::AddInEvent, &json.events, &mut object.nodes)?;
        for node in json.request_page.iter().flat_map(|page| page.controls.iter().chain(&page.actions)) {
            self.inner_elements(node, &mut object.nodes)?;
        }
        if self.references {
            object.uses = self.uses(json, &object.fields);
        }
        Ok(object)
    }

    fn elements(&self, kind: ElementKind, nodes: &[json::Node<'_>], into: &mut Vec<Element>) -> Result<(), String> {
        for node in nodes {
            self.inner_elements(node, into)?;
            let page = node.related_page_part_id.as_ref().map(|page| self.name(ObjectKind::Page, &page.id.to_string()));
            let table = node.related_table.as_ref().map(|table| self.name(ObjectKind::Table, table));
            let target =
                page.or(table).or_else(|| node.related_control_add_in.clone()).or_else(|| node.source_column.clone());
            let element =
                Element { target, shape: shape(kind, node.kind), ..Element::new(kind, node.name.to_string()) };
            element.add_to(into, properties(&node.properties)?);
        }
        Ok(())
    }

    fn inner_elements(&self, node: &json::Node<'_>, into: &mut Vec<Element>) -> Result<(), String> {
        if MOVES.contains(&node.change_kind) {
            return Ok(());
        }
        let lists = [
            (ElementKind::Control, &node.controls),
            (ElementKind::Action, &node.actions),
            (ElementKind::View, &node.views),
            (ElementKind::AnalysisView, &node.analysis_views),
            (ElementKind::DataItem, &node.data_items),
            (ElementKind::Column, &node.columns),
            (ElementKind::Column, &node.filters),
        ];
        lists.into_iter().try_for_each(|(kind, nodes)| self.elements(kind, nodes, into))
    }

    /// The name of an object that may be given with its app, or by its id.
    fn name(&self, kind: ObjectKind, target: &str) -> String {
        let target = without_app(target);
        target.parse().ok().and_then(|id| self.names.get(&(kind, id))).map_or(target, |name| name).to_owned()
    }

    fn data_type(&self, definition: &json::TypeDefinition<'_>) -> Type {
        let keyword = &*definition.name;
        let single = if let Some(subtype) = &definition.subtype {
            let name = ObjectKind::named_by(keyword).map(|kind| self.name(kind, &subtype.name));
            Type::named(keyword, None, name.unwrap_or_else(|| subtype.name.to_string()), definition.temporary)
        } else if keyword.eq_ignore_ascii_case("Option") {
            Type::Option(definition.option_members.clone())
        } else if !definition.type_arguments.is_empty() {
            Type::collection(
                keyword,
                definition.type_arguments.iter().map(|argument| self.data_type(argument)).collect(),
            )
        } else {
            let sized = keyword.strip_suffix(']').and_then(|rest| rest.split_once('['));
            sized.map_or_else(
                || Type::plain(keyword, None),
                |(keyword, length)| Type::plain(keyword, length.parse().ok()),
            )
        };
        match &definition.array_dimensions[..] {
            [] => single,
            dimensions => Type::Array { dimensions: dimensions.into(), of: Box::new(single) },
        }
    }

    fn field(&self, json: &json::Field<'_>) -> Result<Field, String> {
        let mut field = Field::new(json.id, json.name.to_string(), self.data_type(&json.type_definition));
        field.properties = properties(&json.properties)?;
        if self.references {
            field.uses = field.data_type.reference().into_iter().chain(self.in_properties(&json.properties)).collect();
            field.uses.sort();
            field.uses.dedup();
        }
        Ok(field)
    }

    fn procedure(&self, method: &json::Method<'_>, owner: ObjectKind) -> Procedure {
        let levels = [
            (method.is_local, Access::Local),
            (method.is_internal, Access::Internal),
            (method.is_protected, Access::Protected),
        ];
        let parameter = |json: &json::Variable<'_>| Parameter {
            name: json.name.to_string(),
            data_type: Arc::new(self.data_type(&json.type_definition)),
            is_var: json.is_var,
        };
        let returns = method.return_type_definition.as_ref().filter(|returns| !matches!(&*returns.name, "" | "None"));
        let mut procedure = Procedure {
            name: method.name.to_string(),
            access: levels.into_iter().find_map(|(holds, access)| holds.then_some(access)).unwrap_or_default(),
            parameters: method.parameters.iter().map(parameter).collect(),
            returns: returns.map(|returns| Arc::new(self.data_type(returns))),
            has_default: owner == ObjectKind::Interface && method.method_kind != BODILESS,
            ..Procedure::default()
        };
        for attribute in &method.attributes {
            let arguments: Vec<_> = attribute.arguments.iter().map(|argument| &argument.value).collect();
            procedure.apply_attribute(&attribute.name, &arguments);
        }
        procedure
    }

    fn variable(&self, json: &json::Variable<'_>) -> Variable {
        let obsolete = json.attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case("Obsolete"));
        let notice = obsolete.map(|obsolete| {
            Notice::of_attribute(&obsolete.arguments.iter().map(|argument| &argument.value).collect::<Vec<_>>())
        });
        Variable {
            name: json.name.to_string(),
            data_type: Arc::new(self.data_type(&json.type_definition)),
            is_protected: json.protected,
            is_obsolete: notice.is_some(),
            notice,
            position: None,
        }
    }

    fn uses(&self, json: &json::Object<'_>, fields: &[Field]) -> Vec<Reference> {
        let mut uses: Vec<_> = types_in(json).filter_map(|definition| self.data_type(definition).reference()).collect();
        uses.extend(fields.iter().flat_map(|field| field.uses.iter().cloned()));
        uses.extend(self.in_properties(&json.properties));
        uses.extend(json.values.iter().flat_map(|value| self.in_properties(&value.properties)));
        for attribute in json.methods.iter().flat_map(|method| &method.attributes) {
            if let ("EventSubscriber", [kind, publisher, ..]) = (&*attribute.name, &attribute.arguments[..]) {
                uses.extend(ObjectKind::named_by(&kind.value).map(|kind| self.reference(kind, &publisher.value)));
            }
        }
        let mut nodes: Vec<_> = json.controls.iter().chain(&json.data_items).collect();
        while let Some(node) = nodes.pop() {
            uses.extend(node.related_table.iter().map(|table| self.reference(ObjectKind::Table, table)));
            uses.extend(
                node.related_page_part_id.iter().map(|page| self.reference(ObjectKind::Page, &page.id.to_string())),
            );
            uses.extend(self.in_properties(&node.properties));
            nodes.extend(node.controls.iter().chain(&node.data_items));
        }
        uses
    }

    fn in_properties(&self, properties: &[json::Property<'_>]) -> impl Iterator<Item = Reference> {
        let line = |property: &json::Property<'_>| {
            format!("{} = {};\n", property.name, without_app(&property.value).trim_start_matches('#'))
        };
        // A package has the values of those that name an object as AL wrote them, and all others without their quotes.
        let naming = properties.iter().filter(|property| can_name_object(&property.name));
        let text = format!("table 0 T {{ {} }}", naming.map(line).collect::<String>());
        let tree = Tree::parse(Arc::new(AlFile { text, ..AlFile::default() }), Bodies::Skipped);
        references_in(tree.root()).into_iter().map(|Reference { kind, name }| self.reference(kind, &name))
    }

    fn reference(&self, kind: ObjectKind, target: &str) -> Reference {
        Reference { kind, name: self.name(kind, target) }
    }
}

/// From the compiler's number for a kind of control or action.
fn shape(kind: ElementKind, number: u32) -> Shape {
    match (kind, number) {
        (ElementKind::Control, 1..=5) | (ElementKind::Action, 1) => Shape::Group,
        (ElementKind::Control, 8) => Shape::Field,
        _ => Shape::Other,
    }
}

fn properties(json: &[json::Property<'_>]) -> Result<Properties, String> {
    let mut properties = Properties::default();
    for property in json {
        properties.set(&property.name, || without_app(&property.value).trim_start_matches('#').to_owned())?;
    }
    Ok(properties)
}

fn key(json: &json::Key<'_>) -> Result<Key, String> {
    let properties = properties(&json.properties)?;
    Ok(Key { name: json.name.to_string(), fields: json.field_names.clone(), properties, position: None })
}

fn enum_value(json: &json::EnumValue<'_>) -> Result<EnumValue, String> {
    let properties = properties(&json.properties)?;
    let (is_obsolete, notice) = (properties.is_obsolete(), properties.notice);
    Ok(EnumValue { ordinal: json.ordinal, name: json.name.to_string(), is_obsolete, notice, position: None })
}
