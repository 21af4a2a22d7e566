//! Ids and names that are taken twice, and other faults that declarations show by themselves.

use super::index::{AppIndex, Member, Name, ObjectRef, Target};
use super::{AlCode, Compilation, Fault};
use crate::symbols::{Element, ElementKind, Field, ObjectKind, Obsolete, is_same_name};

fn fault(code: AlCode, target: Target<'_>, own: ObjectRef<'_>, line: Option<u32>) -> Fault {
    Fault::new(code, target, None, &own.app.symbols.file_name(&own.file), line)
}

/// Those of an app with the apps that it can see.
pub(super) fn with_dependencies(compilation: &Compilation<'_>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    for own in compilation.own.objects() {
        faults.extend(compilation.dependencies.iter().flat_map(|other| of_object(own, other, true)));
        let base =
            own.kind.base().zip(own.extends.as_ref()).and_then(|(kind, name)| compilation.declared(kind, name, own));
        let relatives = compilation.with_extensions(base.unwrap_or(own)).into_iter();
        faults.extend(relatives.filter(|other| !other.is_in(own.app)).flat_map(|other| of_members(own, other)));
        faults.extend(of_moves(own, base));
    }
    faults
}

/// Those of an app with one that is installed beside it, where neither can see the other.
pub(crate) fn between_apps(app: &AppIndex, other: &AppIndex) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    for own in app.objects() {
        faults.extend(of_object(own, other, false));
        if let Some(base) = own.extends.as_ref().filter(|_| own.kind == ObjectKind::TableExtension) {
            faults.extend(other.extending(ObjectKind::Table, Name::new(base)).flat_map(|other| of_members(own, other)));
        }
    }
    faults
}

/// The objects that have the id or the name of another in the same app.
pub(crate) fn declared_twice(app: &AppIndex) -> impl Iterator<Item = Fault> {
    app.objects().filter_map(|own| {
        let same_id = own.id.and_then(|id| app.numbered(own.kind, id)).filter(|other| *other != own);
        let is_namesake =
            |other: &ObjectRef<'_>| other.position > own.position && is_same_name(&own.namespace, &other.namespace);
        let same_name = || Some((AlCode::AL0197, app.named(own.kind, Name::new(&own.name)).find(is_namesake)?));
        let (code, later) = same_id.map(|other| (AlCode::AL0264, other)).or_else(same_name)?;
        Some(fault(code, Target::object(own), later, later.line))
    })
}

/// The objects whose ids the manifest does not allow.
pub(crate) fn outside_id_ranges(app: &AppIndex) -> impl Iterator<Item = Fault> {
    let ranges = &app.symbols.manifest.id_ranges;
    let is_outside = |id: u32| !ranges.is_empty() && ranges.iter().all(|(first, last)| !(*first..=*last).contains(&id));
    let outside = app.objects().filter(move |own| own.id.is_some_and(is_outside));
    outside.map(|own| fault(AlCode::AL0297, Target::object(own), own, own.line))
}

fn of_object(own: ObjectRef<'_>, app: &AppIndex, sees_it: bool) -> Option<Fault> {
    let is_live = |other: &ObjectRef<'_>| !own.is_stub() && !other.is_stub();
    let same_id = own.id.and_then(|id| app.numbered(own.kind, id)).filter(is_live).map(|other| (AlCode::AL0264, other));
    // Code without a namespace sees into all of them, so there a name is taken wherever it stands.
    let is_in_sight = |other: &ObjectRef<'_>| {
        is_same_name(&own.namespace, &other.namespace) || (sees_it && own.namespace.is_empty() && other.is_public())
    };
    let same_name = || app.named(own.kind, Name::new(&own.name)).filter(is_live).find(is_in_sight);
    let (code, other) = same_id.or_else(|| Some((AlCode::AL0197, same_name()?)))?;
    Some(fault(code, Target::object(other), own, own.line))
}

/// `other` is what `own` extends, or another extension of that.
fn of_members(own: ObjectRef<'_>, other: ObjectRef<'_>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    let named =
        |name: &str, is_it: &dyn Fn(Target<'_>) -> bool| other.members(Name::new(name)).find(|member| is_it(*member));
    let is_live = |field: &&Field| field.properties.obsolete != Obsolete::Moved && !own.is_stub() && !other.is_stub();
    for field in own.fields.iter().filter(is_live) {
        let same_name = named(&field.name, &|member| member.field().filter(is_live).is_some());
        let same_id = || other.get().fields.iter().filter(is_live).find(|other| other.id == field.id);
        let clash = same_name.map(|target| (AlCode::AL0155, target));
        let clash = clash.or_else(|| Some((AlCode::AL0206, Target::member(other, Member::Field(same_id()?)))));
        faults.extend(clash.map(|(code, target)| fault(code, target, own, field.line)));
    }
    for value in &own.values {
        let clash = other.get().values.iter().find_map(|other| {
            let code = is_same_name(&other.name, &value.name).then_some(AlCode::AL0155);
            Some((code.or((other.ordinal == value.ordinal).then_some(AlCode::AL0231))?, other))
        });
        faults.extend(
            clash.map(|(code, taken)| fault(code, Target::member(other, Member::Value(taken)), own, value.line)),
        );
    }
    // A package's symbols also list the controls that an extension only moves, so only source can tell.
    let controls = own.elements.iter().filter(|_| own.line.is_some() && other.kind == ObjectKind::Page);
    for Element { kind, name, line, .. } in
        controls.chain(own.nodes.iter().filter(|node| node.kind == ElementKind::Column))
    {
        let taken = named(name, &|member| member.element().is_some_and(|element| element.kind == *kind));
        faults.extend(
            taken.filter(|_| !super::binder::is_category(name)).map(|target| fault(AlCode::AL0155, target, own, *line)),
        );
    }
    faults
}

fn of_moves(own: ObjectRef<'_>, base: Option<ObjectRef<'_>>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    let of_field = |code: AlCode, field, line| fault(code, Target::member(own, Member::Field(field)), own, line);
    if own.kind != ObjectKind::Table && own.properties.moved_from.or(own.properties.moved_to).is_some() {
        faults.push(fault(AlCode::AL0124, Target::object(own), own, own.line));
    }
    let is_own_table = own.kind == ObjectKind::Table || base.is_some_and(|base| base.is_in(own.app));
    let table = base.unwrap_or(own);
    if is_own_table && table.properties.moved_from.is_none() {
        let taken = own.get().fields.iter().filter(|field| field.properties.moved_from.is_some());
        faults.extend(taken.map(|field| of_field(AlCode::AL0825, field, field.line)));
    }
    for key in own.keys.iter().filter(|key| key.properties.obsolete != Obsolete::Removed && !own.is_stub()) {
        let moved = key.fields.iter().filter_map(|name| own.get().field(name));
        let moved = moved.filter(|field| field.properties.obsolete == Obsolete::Moved);
        faults.extend(moved.map(|field| of_field(AlCode::AL0824, field, key.line)));
    }
    faults
}
