//! The shape of `SymbolReference.json`, as far as it is used. Compilers leave out whatever is empty, zero or false.

use std::borrow::Cow;

use serde::Deserialize;

use crate::al::ObjectKind;

/// The first value of the text. Some compilers pad it with zeros, and one wrote it twice.
pub(super) fn parse(text: &str) -> Result<Namespace<'_>, String> {
    // serde_json refuses nesting beyond 128 levels, which bounds every recursion over these types.
    Namespace::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(|error| error.to_string())
}

/// Declares structs that borrow from the text, and whose keys are all optional.
macro_rules! shapes {
    ($($(#[$doc:meta])* $name:ident { $($(#[$meta:meta])* $field:ident: $type:ty,)* })*) => {$(
        $(#[$doc])*
        #[derive(Debug, Default, Deserialize)]
        #[serde(default, rename_all = "PascalCase")]
        pub(super) struct $name<'a> {
            #[serde(borrow)]
            pub name: Cow<'a, str>,
            $($(#[$meta])* pub $field: $type,)*
        }
    )*};
}

shapes! {
    /// The root too, whose `name` is the app's.
    Namespace {
        namespaces: Vec<Namespace<'a>>,
        tables: Vec<Object<'a>>,
        table_extensions: Vec<Object<'a>>,
        pages: Vec<Object<'a>>,
        page_extensions: Vec<Object<'a>>,
        page_customizations: Vec<Object<'a>>,
        codeunits: Vec<Object<'a>>,
        reports: Vec<Object<'a>>,
        report_extensions: Vec<Object<'a>>,
        queries: Vec<Object<'a>>,
        xml_ports: Vec<Object<'a>>,
        enum_types: Vec<Object<'a>>,
        enum_extension_types: Vec<Object<'a>>,
        interfaces: Vec<Object<'a>>,
        permission_sets: Vec<Object<'a>>,
        permission_set_extensions: Vec<Object<'a>>,
        profiles: Vec<Object<'a>>,
        profile_extensions: Vec<Object<'a>>,
        control_add_ins: Vec<Object<'a>>,
    }
    Object {
        // Those that AL does not number have a hash here, which may be negative.
        id: i64,
        #[serde(alias = "Target")]
        target_object: Option<String>,
        #[serde(alias = "ExtendedInterfaces")]
        implemented_interfaces: Vec<String>,
        properties: Vec<Property<'a>>,
        fields: Vec<Field<'a>>,
        keys: Vec<Key<'a>>,
        values: Vec<EnumValue<'a>>,
        methods: Vec<Method<'a>>,
        variables: Vec<Variable<'a>>,
        #[serde(alias = "ControlChanges")]
        controls: Vec<Node<'a>>,
        #[serde(alias = "ActionChanges")]
        actions: Vec<Node<'a>>,
        #[serde(alias = "ViewChanges")]
        views: Vec<Node<'a>>,
        #[serde(alias = "AnalysisViewChanges")]
        analysis_views: Vec<Node<'a>>,
        #[serde(alias = "Elements")]
        data_items: Vec<Node<'a>>,
        columns: Vec<Node<'a>>,
        request_page: Option<Box<Object<'a>>>,
        events: Vec<Node<'a>>,
    }
    Property {
        #[serde(borrow)]
        value: Cow<'a, str>,
    }
    Field {
        id: u32,
        type_definition: TypeDefinition<'a>,
        properties: Vec<Property<'a>>,
    }
    Key {
        field_names: Vec<String>,
        properties: Vec<Property<'a>>,
    }
    EnumValue {
        ordinal: u32,
        properties: Vec<Property<'a>>,
    }
    Method {
        is_local: bool,
        is_internal: bool,
        is_protected: bool,
        method_kind: u32,
        parameters: Vec<Variable<'a>>,
        return_type_definition: Option<TypeDefinition<'a>>,
        attributes: Vec<Attribute<'a>>,
    }
    /// A global variable or a parameter.
    Variable {
        is_var: bool,
        protected: bool,
        type_definition: TypeDefinition<'a>,
        attributes: Vec<Attribute<'a>>,
    }
    Attribute {
        arguments: Vec<Property<'a>>,
    }
    TypeDefinition {
        subtype: Option<Subtype<'a>>,
        temporary: bool,
        option_members: Vec<String>,
        type_arguments: Vec<TypeDefinition<'a>>,
        array_dimensions: Vec<u32>,
    }
    Subtype {
        id: i64,
    }
    /// A control, an action, a view or a data item, or an extension's change that holds some.
    Node {
        kind: u32,
        change_kind: u32,
        properties: Vec<Property<'a>>,
        controls: Vec<Node<'a>>,
        actions: Vec<Node<'a>>,
        views: Vec<Node<'a>>,
        analysis_views: Vec<Node<'a>>,
        data_items: Vec<Node<'a>>,
        columns: Vec<Node<'a>>,
        filters: Vec<Node<'a>>,
        source_column: Option<String>,
        related_control_add_in: Option<String>,
        related_table: Option<String>,
        related_page_part_id: Option<Subtype<'a>>,
    }
}

impl<'a> Namespace<'a> {
    /// The objects that stand directly in it.
    pub fn objects(&self) -> impl Iterator<Item = (ObjectKind, &Object<'a>)> {
        let lists = [
            (ObjectKind::Table, &self.tables),
            (ObjectKind::TableExtension, &self.table_extensions),
            (ObjectKind::Page, &self.pages),
            (ObjectKind::PageExtension, &self.page_extensions),
            (ObjectKind::PageCustomization, &self.page_customizations),
            (ObjectKind::Codeunit, &self.codeunits),
            (ObjectKind::Report, &self.reports),
            (ObjectKind::ReportExtension, &self.report_extensions),
            (ObjectKind::Query, &self.queries),
            (ObjectKind::XmlPort, &self.xml_ports),
            (ObjectKind::Enum, &self.enum_types),
            (ObjectKind::EnumExtension, &self.enum_extension_types),
            (ObjectKind::Interface, &self.interfaces),
            (ObjectKind::PermissionSet, &self.permission_sets),
            (ObjectKind::PermissionSetExtension, &self.permission_set_extensions),
            (ObjectKind::Profile, &self.profiles),
            (ObjectKind::ProfileExtension, &self.profile_extensions),
            (ObjectKind::ControlAddIn, &self.control_add_ins),
        ];
        lists.into_iter().flat_map(|(kind, objects)| objects.iter().map(move |object| (kind, object)))
    }
}
