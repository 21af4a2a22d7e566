//! The lists from which a sketch's changes are picked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Pick;
use crate::al::{Folded, ObjectKind};
use crate::symbols::{Object, Symbols};
use crate::tui::widgets::picker::{Picker, PickerRow};
use crate::what_if::{Edit, EditAction, Symbol};
use crate::workspace::SketchAids;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    AddField,
    AddValue,
    AddProcedure,
    AddObject,
    Backport,
    Obsolete,
    Internal,
    Remove,
}

const VERBS: [(Verb, &str); 8] = [
    (Verb::AddField, "Add a field"),
    (Verb::AddProcedure, "Add a procedure"),
    (Verb::AddValue, "Add an enum value"),
    (Verb::AddObject, "Add an object"),
    (Verb::Backport, "Backport from the next version"),
    (Verb::Obsolete, "Mark obsolete"),
    (Verb::Internal, "Make internal"),
    (Verb::Remove, "Remove"),
];

pub(super) fn verbs(aids: &SketchAids) -> Picker<Pick> {
    let entry = |(verb, label): (Verb, &str)| {
        let is_empty = verb == Verb::Backport && aids.backportable.is_empty();
        PickerRow::new(label, "", Pick::Verb(verb)).unless(is_empty.then(|| "has nothing to offer".to_owned()))
    };
    Picker::new("Change the sketch", VERBS.map(entry))
}

/// What a verb can be done to.
pub(super) fn targets(verb: Verb, symbols: &Symbols, aids: &SketchAids) -> Picker<Pick> {
    use ObjectKind::{Codeunit, Enum, EnumExtension, Interface, Page, PageExtension, Report, Table, TableExtension};
    let mut highest: FxHashMap<(ObjectKind, Folded<'_>), u32> = FxHashMap::default();
    let all_objects =
        || std::iter::once(symbols).chain(aids.higher.iter().map(AsRef::as_ref)).flat_map(|version| &version.objects);
    for object in all_objects() {
        for id in object.fields.iter().map(|field| field.id).chain(object.values.iter().map(|value| value.ordinal)) {
            highest
                .entry((object.kind, Folded(&object.name)))
                .and_modify(|known| *known = id.max(*known))
                .or_insert(id);
        }
    }
    // An extension's first member takes the extension's own id, which is in the app's range.
    let next_id = |owner: &Object| {
        let taken = highest.get(&(owner.kind, Folded(&owner.name)));
        taken.map_or_else(|| owner.extends.as_ref().and(owner.id).unwrap_or(1), |highest| highest.saturating_add(1))
    };
    let members = |kinds: &[ObjectKind], template: &dyn Fn(&Object) -> String| {
        let owners = symbols.objects.iter().filter(|object| kinds.contains(&object.kind));
        owners
            .map(|owner| PickerRow::new(owner, "", Pick::Template(Some(Arc::clone(owner)), template(owner))))
            .collect::<Vec<PickerRow<Pick>>>()
    };
    let edit = |action: &EditAction, symbol: Symbol| {
        PickerRow::new(symbol.to_string(), "", Pick::Edit(Edit { action: action.clone(), symbol }))
    };
    let existing = |action: EditAction| {
        let all = symbols
            .objects
            .iter()
            .flat_map(|object| std::iter::once(Symbol::of(object)).chain(Symbol::members_of(object)));
        let entry = |symbol: Symbol| {
            let refusal =
                (action == EditAction::Internal && !symbol.can_be_internal()).then(|| "cannot be internal".to_owned());
            edit(&action, symbol).unless(refusal)
        };
        all.map(entry).collect()
    };
    let entries = match verb {
        Verb::AddField => members(&[Table, TableExtension], &|owner| {
            format!("field({}; \"New Field\"; Text[50]) {{ }}", next_id(owner))
        }),
        Verb::AddValue => {
            members(&[Enum, EnumExtension], &|owner| format!("value({}; \"New Value\") {{ }}", next_id(owner)))
        }
        Verb::AddProcedure => {
            members(&[Codeunit, Table, TableExtension, Page, PageExtension, Report, Interface], &|owner| {
                format!("procedure NewProcedure(){}", if owner.kind == Interface { ";" } else { " begin end;" })
            })
        }
        Verb::AddObject => objects(
            all_objects().filter_map(|object| object.id).max().map_or(50100, |highest| highest.saturating_add(1)),
        ),
        Verb::Backport => aids.backportable.iter().map(|symbol| edit(&EditAction::Backport, symbol.clone())).collect(),
        Verb::Obsolete => existing(EditAction::Obsolete),
        Verb::Internal => existing(EditAction::Internal),
        Verb::Remove => existing(EditAction::Remove),
    };
    Picker::new(VERBS.iter().find(|(known, _)| *known == verb).map_or("", |(_, label)| label), entries)
}

fn objects(id: u32) -> Vec<PickerRow<Pick>> {
    let templates = [
        ("table", format!("table {id} \"New Table\" {{ fields {{ field(1; Code; Code[20]) {{ }} }} }}")),
        (
            "table extension",
            format!(
                "tableextension {id} \"New Extension\" extends Customer {{ fields {{ field({id}; \"New Field\"; Boolean) {{ }} }} }}"
            ),
        ),
        ("codeunit", format!("codeunit {id} \"New Codeunit\" {{ }}")),
        ("internal codeunit", format!("codeunit {id} \"New Codeunit\" {{ Access = Internal; }}")),
        ("enum", format!("enum {id} \"New Enum\" {{ value(0; None) {{ }} }}")),
        ("page", format!("page {id} \"New Page\" {{ }}")),
        ("report", format!("report {id} \"New Report\" {{ }}")),
    ];
    templates.into_iter().map(|(kind, al)| PickerRow::new(kind, "", Pick::Template(None, al))).collect()
}
