//! What the platform declares: its types, methods, properties and triggers, each with its first runtime.
//!
//! The facts are in `assets/platform.tsv`, which `tools/platform_facts.py` makes from Microsoft's reference.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::index::Name;
use super::ty::{Options, Simple, TextKind, Ty};
use crate::al::{ObjectKind, look_up};
use crate::model::Runtime;

pub(super) static PLATFORM: LazyLock<Platform> =
    LazyLock::new(|| Platform::read(include_str!("../../assets/platform.tsv")));

/// By the hash of a name. A test shows that no two of the platform's share one.
type ByName<T> = FxHashMap<u64, T>;

#[derive(Default)]
pub(super) struct Platform {
    types: ByName<PlatformType>,
    /// The methods that need no type before them.
    pub globals: Methods,
    pub attributes: Methods,
    /// The events that every table raises, and those of every page.
    table_events: Methods,
    page_events: Methods,
    first_runtimes: FxHashMap<(Feature, u64, u64), Runtime>,
    /// A later runtime may have more than is known here.
    pub newest_runtime: Runtime,
}

/// What has a first runtime and nothing else. Each is known by an owner, which may be empty, and a name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Feature {
    Syntax,
    /// Its owner is a kind of object, if it came to that later than to the others.
    Property,
    /// Its owner is a property.
    Value,
    Trigger,
}

pub(super) struct PlatformType {
    pub name: &'static str,
    pub runtime: Runtime,
    pub is_option: bool,
    pub methods: Methods,
}

#[derive(Default)]
pub(super) struct Methods(ByName<Vec<Method>>);

#[derive(Clone)]
pub(super) struct Method {
    pub name: &'static str,
    pub parameters: Vec<Parameter>,
    pub result: Slot,
    pub runtime: Runtime,
    pub is_static: bool,
    pub is_on_premises_only: bool,
}

#[derive(Clone)]
pub(super) struct Parameter {
    /// Only an event's have names.
    pub name: &'static str,
    pub slot: Slot,
    pub is_var: bool,
    pub is_optional: bool,
    /// It takes any number of arguments.
    pub repeats: bool,
}

/// The type of a parameter or a result.
#[derive(Clone)]
pub(super) enum Slot {
    Is(Ty<'static>),
    Any,
    /// A field of the record or the test page, by its bare name.
    Field,
    /// A value of that field's type.
    FieldValue,
    /// The first or the second type in the brackets of a list or a dictionary.
    Element(usize),
    ListOfElement(usize),
}

impl Methods {
    pub fn named(&self, name: Name<'_>) -> &[Method] {
        self.0.get(&name.hash).filter(|all| all[0].name.eq_ignore_ascii_case(name.text)).map_or(&[], Vec::as_slice)
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.values().map(|all| all[0].name)
    }

    fn add(&mut self, method: Method) {
        self.0.entry(Name::new(method.name).hash).or_default().push(method);
    }
}

impl Method {
    /// The parameter that takes the argument at a position.
    pub fn parameter(&self, position: usize) -> Option<&Parameter> {
        self.parameters.get(position).or(self.parameters.last().filter(|last| last.repeats))
    }
}

impl Platform {
    pub fn data_type(&self, name: &str) -> Option<&PlatformType> {
        self.types.get(&Name::new(name).hash).filter(|found| found.name.eq_ignore_ascii_case(name))
    }

    pub fn type_names(&self) -> impl Iterator<Item = &'static str> {
        self.types.values().map(|each| each.name)
    }

    /// An event that the platform raises for every object of a kind.
    pub fn event(&self, kind: ObjectKind, name: &str) -> Option<&Method> {
        let events = if kind == ObjectKind::Table { &self.table_events } else { &self.page_events };
        events.named(Name::new(name)).first().filter(|_| matches!(kind, ObjectKind::Table | ObjectKind::Page))
    }

    pub fn first_runtime(&self, feature: Feature, owner: &str, name: &str) -> Option<Runtime> {
        self.first_runtimes.get(&(feature, Name::new(owner).hash, Name::new(name).hash)).copied()
    }

    /// The type that one word names, as in `Integer` or `JsonObject`.
    pub fn ty(&self, word: &str, length: Option<u32>) -> Ty<'static> {
        if let Some(kind) = look_up(TextKind::WORDS, word) {
            return Ty::Text(kind, length);
        }
        if let Some(simple) = look_up(Simple::WORDS, word) {
            return Ty::Simple(simple);
        }
        match self.data_type(word) {
            Some(PlatformType { name: "Option", .. }) => Ty::Option(Options::Unknown),
            Some(PlatformType { name: "DotNet", .. }) | None => Ty::Unknown,
            Some(found) if found.is_option => Ty::Option(Options::Platform(found.name)),
            Some(found) => ObjectKind::named_by(word).map_or(Ty::Platform(found.name), Ty::AnyObject),
        }
    }

    fn read(text: &'static str) -> Self {
        let rows = text.lines().filter(|line| !line.starts_with('#')).map(|line| {
            let mut cells = line.split('\t');
            std::array::from_fn::<&str, 7, _>(|_| cells.next().unwrap_or_default())
        });
        // Signatures name types, so those come first.
        let (types, others): (Vec<_>, Vec<_>) = rows.partition(|[kind, ..]| *kind == "type");
        let mut platform = Self::default();
        types.into_iter().chain(others).for_each(|row| platform.add(row));
        platform
    }

    fn add(&mut self, [kind, owner, name, parameters, runtime, flags, result]: [&'static str; 7]) {
        let runtime: Runtime = runtime.parse().unwrap_or_default();
        let method = Method {
            name,
            parameters: parameters.split_terminator("; ").map(|each| self.parameter(each)).collect(),
            result: if result.is_empty() { Slot::Is(Ty::Nothing) } else { self.slot(result) },
            runtime,
            is_static: flags.contains("static"),
            is_on_premises_only: flags.contains("onprem"),
        };
        let mut feature = |feature: Feature, owner: &str| {
            let first =
                self.first_runtimes.entry((feature, Name::new(owner).hash, Name::new(name).hash)).or_insert(runtime);
            *first = runtime.min(*first);
        };
        match kind {
            "syntax" => feature(Feature::Syntax, owner),
            "property" => feature(Feature::Property, owner),
            "value" => feature(Feature::Value, owner),
            "trigger" => feature(Feature::Trigger, ""),
            "type" => {
                let data_type =
                    PlatformType { name, runtime, is_option: flags == "option", methods: Methods::default() };
                self.types.insert(Name::new(name).hash, data_type);
            }
            "method" => {
                if method.is_static && flags.contains("global") {
                    self.globals.add(method.clone());
                }
                self.types.entry(Name::new(owner).hash).and_modify(|owner| owner.methods.add(method));
            }
            "attribute" => self.attributes.add(method),
            "event" if owner == "table" => self.table_events.add(method),
            "event" => self.page_events.add(method),
            _ => {}
        }
        self.newest_runtime = self.newest_runtime.max(runtime);
    }

    /// `var Rec: Record`, `Text?` or `Any*`.
    fn parameter(&self, written: &'static str) -> Parameter {
        let bare = written.trim_start_matches("var ").trim_end_matches(['?', '*']);
        let (name, data_type) = bare.split_once(": ").unwrap_or(("", bare));
        let (is_var, repeats) = (written.starts_with("var "), written.ends_with('*'));
        Parameter { name, slot: self.slot(data_type), is_var, is_optional: repeats || written.ends_with('?'), repeats }
    }

    fn slot(&self, written: &str) -> Slot {
        let ty = |word: &str| if word == "Any" { Ty::Unknown } else { self.ty(word, None) };
        match (written, written.strip_suffix(']').and_then(|rest| rest.split_once(" of ["))) {
            ("Any", _) => Slot::Any,
            ("Field" | "TestField", _) => Slot::Field,
            ("FieldValue", _) => Slot::FieldValue,
            ("T" | "TKey", _) => Slot::Element(0),
            ("TValue", _) => Slot::Element(1),
            (_, Some(("List", "T" | "TKey"))) => Slot::ListOfElement(0),
            (_, Some(("List", "TValue"))) => Slot::ListOfElement(1),
            (_, Some(("Array", of))) => Slot::Is(Ty::Array(Arc::new(ty(of)), None)),
            (_, Some((_, of))) => Slot::Is(Ty::Collection(of.split(", ").map(ty).collect())),
            (_, None) => Slot::Is(ty(written)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows() -> impl Iterator<Item = Vec<&'static str>> {
        let lines = include_str!("../../assets/platform.tsv").lines();
        lines.filter(|line| !line.starts_with('#')).map(|line| line.split('\t').collect())
    }

    #[test]
    fn every_row_has_a_runtime_and_every_method_is_found_by_its_name() {
        for row in rows() {
            let runtime: Runtime = row[4].parse().unwrap();
            if row[0] == "method" {
                let overloads = PLATFORM.data_type(row[1]).unwrap().methods.named(Name::new(&row[2].to_uppercase()));
                assert!(overloads.iter().any(|method| method.runtime == runtime), "{row:?}");
            }
        }
    }

    #[test]
    fn no_two_names_share_a_hash() {
        let names: std::collections::BTreeSet<String> =
            rows().flat_map(|row| [row[1], row[2]].map(str::to_lowercase)).collect();
        let hashes: std::collections::BTreeSet<u64> = names.iter().map(|name| Name::new(name).hash).collect();
        assert_eq!(hashes.len(), names.len());
    }

    #[test]
    fn a_signature_has_its_fields_and_its_optional_and_repeated_parameters() {
        let [set_filter] = PLATFORM.data_type("Record").unwrap().methods.named(Name::new("SetFilter")) else {
            panic!()
        };
        assert!(matches!(set_filter.parameter(0), Some(Parameter { slot: Slot::Field, is_optional: false, .. })));
        assert!(matches!(set_filter.parameter(9), Some(Parameter { slot: Slot::FieldValue, is_optional: true, .. })));
    }
}
