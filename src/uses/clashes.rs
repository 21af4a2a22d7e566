//! Ids and names that are taken twice, and other faults that declarations show by themselves.

use rustc_hash::FxHashSet;

use super::binder::is_category;
use super::index::{AppIndex, Member, Name, ObjectRef, Referent};
use super::{AlCode, Compilation, Detail, Fault};
use crate::al::{Folded, ObjectKind, Position, is_same_name};
use crate::symbols::{Element, ElementKind, Field, Key, Obsolete};

/// `own` has the declaration at `position`, which is at odds with `target`.
fn fault(code: AlCode, target: Referent<'_>, own: ObjectRef<'_>, position: Option<Position>) -> Fault {
    Fault::about(code, target, [target.object.app, own.app], own.app.symbols.place(own.locate(position)))
}

/// Those of an app with itself, and with the apps that it can see.
pub(super) fn of_app(compilation: &Compilation<'_>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    for own in compilation.own.objects() {
        faults.extend(compilation.dependencies.iter().flat_map(|other| of_object(own, other, true)));
        let base =
            own.kind.base().zip(own.extends.as_ref()).and_then(|(kind, name)| compilation.declared(kind, name, own));
        // Within the app, the extension is blamed, or else the later of two.
        let is_rival = |other: &ObjectRef<'_>| {
            !other.is_in(own.app)
                || (base.is_some() && own.code.is_some() && (other.extends.is_none() || other.position < own.position))
        };
        let relatives = compilation.with_extensions(base.unwrap_or(own)).into_iter();
        faults.extend(relatives.filter(is_rival).flat_map(|other| of_members(own, other)));
        faults.extend(of_moves(own, base));
        // What a package lists has been compiled.
        if own.code.is_some() {
            faults.extend(declared_twice(own).into_iter().chain(outside_id_ranges(own)).chain(members_twice(own)));
        }
    }
    faults
}

/// Those of an app with one that is installed beside it, where neither can see the other.
pub(crate) fn between_apps(app: &AppIndex, other: &AppIndex) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    for own in app.objects() {
        faults.extend(of_object(own, other, false));
        let Some((kind, base)) = own.kind.base().zip(own.extends.as_ref()) else { continue };
        let siblings = other.extending(kind, Name::new(base));
        match kind {
            ObjectKind::Table => faults.extend(siblings.flat_map(|other| of_members(own, other))),
            ObjectKind::Page | ObjectKind::Report => {
                faults.extend(siblings.flat_map(|other| of_elements(AlCode::MayClash, own, other)))
            }
            _ => {}
        }
    }
    faults
}

/// Whether an earlier object of its app has its id or its name.
fn declared_twice(own: ObjectRef<'_>) -> Option<Fault> {
    let is_earlier = |other: &ObjectRef<'_>| other.position < own.position;
    let same_id = own.id.and_then(|id| own.app.numbered(own.kind, id)).filter(is_earlier);
    let namesakes = own.app.named(own.kind, Name::new(&own.name)).filter(is_earlier);
    let same_name = || namesakes.into_iter().find(|other| is_same_name(&own.namespace, &other.namespace));
    let (code, earlier) =
        same_id.map(|other| (AlCode::AL0264, other)).or_else(|| Some((AlCode::AL0197, same_name()?)))?;
    Some(fault(code, Referent::object(earlier), own, own.get().position))
}

fn outside_id_ranges(own: ObjectRef<'_>) -> Option<Fault> {
    let (id, ranges) = (own.id?, &own.app.symbols.manifest.id_ranges);
    let is_outside = !ranges.is_empty() && ranges.iter().all(|(first, last)| !(*first..=*last).contains(&id));
    is_outside.then(|| fault(AlCode::AL0297, Referent::object(own), own, own.get().position))
}

/// The members of one object that have the name or the number of an earlier one. Procedures can have overloads.
fn members_twice(own: ObjectRef<'_>) -> Vec<Fault> {
    let (mut names, mut numbers, mut faults) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
    for member in own.all_members().chain(own.get().keys.iter().map(Member::Key)) {
        let (group, number, position) = match member {
            Member::Field(field) if field.properties.obsolete != Obsolete::Moved => {
                ("field", Some((field.id, AlCode::AL0206)), field.position)
            }
            Member::Value(value) => ("value", Some((value.ordinal, AlCode::AL0231)), value.position),
            Member::Variable(variable) => ("variable", None, variable.position),
            Member::Key(key) => ("key", None, key.position),
            // An XMLport's nodes may repeat a name, and an add-in's events have overloads.
            Member::Element(element)
                if !element.is_implicit && !matches!(own.kind, ObjectKind::XmlPort | ObjectKind::ControlAddIn) =>
            {
                (element.kind.noun(), None, element.position)
            }
            _ => continue,
        };
        let by_name = (!names.insert((group, Folded(member.name())))).then_some(AlCode::AL0155);
        let code = by_name.or(number.filter(|number| !numbers.insert(*number)).map(|(_, code)| code));
        faults.extend(
            code.map(|code| Fault {
                detail: Detail::Twice,
                ..fault(code, Referent::member(own, member), own, position)
            }),
        );
    }
    faults
}

fn of_object(own: ObjectRef<'_>, app: &AppIndex, sees_it: bool) -> Option<Fault> {
    // Each app has entitlements and profiles of its own.
    let is_shared = !matches!(own.kind, ObjectKind::Entitlement | ObjectKind::Profile);
    let is_live = |other: &ObjectRef<'_>| is_shared && !own.is_stub() && !other.is_stub();
    let same_id = own.id.and_then(|id| app.numbered(own.kind, id)).filter(is_live).map(|other| (AlCode::AL0264, other));
    // Code without a namespace sees into all of them, so there a name is taken wherever it stands.
    let is_in_sight = |other: &ObjectRef<'_>| {
        is_same_name(&own.namespace, &other.namespace) || (sees_it && own.namespace.is_empty() && other.is_public())
    };
    let same_name = || app.named(own.kind, Name::new(&own.name)).filter(is_live).find(is_in_sight);
    let (code, other) = same_id.or_else(|| Some((AlCode::AL0197, same_name()?)))?;
    Some(fault(code, Referent::object(other), own, own.get().position))
}

/// `other` is what `own` extends, or another extension of that.
fn of_members(own: ObjectRef<'_>, other: ObjectRef<'_>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    let named =
        |name: &str, is_it: &dyn Fn(Referent<'_>) -> bool| other.members(Name::new(name)).find(|member| is_it(*member));
    let is_live = |field: &&Field| field.properties.obsolete != Obsolete::Moved && !own.is_stub() && !other.is_stub();
    for field in own.fields.iter().filter(is_live) {
        let same_name = named(&field.name, &|member| member.field().filter(is_live).is_some());
        let same_id = || other.get().fields.iter().filter(is_live).find(|other| other.id == field.id);
        let clash = same_name.map(|target| (AlCode::AL0155, target));
        let clash = clash.or_else(|| Some((AlCode::AL0206, Referent::member(other, Member::Field(same_id()?)))));
        faults.extend(clash.map(|(code, target)| fault(code, target, own, field.position)));
    }
    for value in &own.values {
        let clash = other.get().values.iter().find_map(|other| {
            let code = is_same_name(&other.name, &value.name).then_some(AlCode::AL0155);
            Some((code.or((other.ordinal == value.ordinal).then_some(AlCode::AL0231))?, other))
        });
        faults.extend(
            clash.map(|(code, taken)| fault(code, Referent::member(other, Member::Value(taken)), own, value.position)),
        );
    }
    // A key on an extension's own fields is kept apart from the table's.
    let is_on_base_fields =
        |key: &&Key| other.kind == ObjectKind::Table && key.fields.iter().all(|name| own.get().field(name).is_none());
    for key in own.keys.iter().filter(is_on_base_fields) {
        let taken = other.get().keys.iter().find(|taken| is_same_name(&taken.name, &key.name));
        faults.extend(
            taken.map(|taken| fault(AlCode::AL0155, Referent::member(other, Member::Key(taken)), own, key.position)),
        );
    }
    // Of other extensions' elements, the compiler minds only a report's columns.
    let clashes = of_elements(AlCode::AL0155, own, other).into_iter();
    faults.extend(clashes.filter(|fault| other.extends.is_none() || fault.noun == ElementKind::Column.noun()));
    faults
}

fn of_elements(code: AlCode, own: ObjectRef<'_>, other: ObjectRef<'_>) -> Vec<Fault> {
    // A package's symbols also list the controls that an extension only moves, so only source can tell.
    let written = own.get().elements.iter().filter(|_| own.get().position.is_some());
    let clash = |Element { kind, name, position, .. }: &Element| {
        let is_alike = |member: &Referent<'_>| member.element().is_some_and(|element| element.kind == *kind);
        let taken = other.members(Name::new(name)).find(is_alike).filter(|_| !is_category(name))?;
        Some(fault(code, taken, own, *position))
    };
    written.chain(&own.get().nodes).filter_map(clash).collect()
}

fn of_moves(own: ObjectRef<'_>, base: Option<ObjectRef<'_>>) -> Vec<Fault> {
    let mut faults: Vec<Fault> = Vec::new();
    let of_field =
        |code: AlCode, field, position| fault(code, Referent::member(own, Member::Field(field)), own, position);
    if own.kind != ObjectKind::Table && own.properties.moved_from.or(own.properties.moved_to).is_some() {
        faults.push(fault(AlCode::AL0124, Referent::object(own), own, own.get().position));
    }
    let is_own_table = own.kind == ObjectKind::Table || base.is_some_and(|base| base.is_in(own.app));
    let table = base.unwrap_or(own);
    if is_own_table && table.properties.moved_from.is_none() {
        let taken = own.get().fields.iter().filter(|field| field.properties.moved_from.is_some());
        faults.extend(taken.map(|field| of_field(AlCode::AL0825, field, field.position)));
    }
    for key in own.keys.iter().filter(|key| key.properties.obsolete != Obsolete::Removed && !own.is_stub()) {
        let moved = key.fields.iter().filter_map(|name| own.get().field(name));
        let moved = moved.filter(|field| field.properties.obsolete == Obsolete::Moved);
        faults.extend(moved.map(|field| of_field(AlCode::AL0824, field, key.position)));
    }
    faults
}
