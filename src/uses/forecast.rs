//! Which of the things that Microsoft has marked obsolete will go, and when.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::index::{Member, Referent};
use crate::al::{AlFile, Bodies, Tree, is_same_name};
use crate::model::microsoft;
use crate::symbols::{self, Keep, Object, Obsolete, Procedure};

/// Microsoft removes what it has marked obsolete about so many majors later.
const MAJORS_OF_NOTICE: u32 = 3;
/// What is still there so many majors after it was marked has outlived its clean-up, as the old pricing has.
const MAJORS_OF_NEGLECT: u32 = 5;
/// What Microsoft's reasons say of a field or a table that changes and stays.
const STAYING: [&str; 4] =
    ["length will be increased", "length will be changed", "made temporary", "marked as tabletype=temporary"];

/// What is left of an object after each of the clean-ups that its file is marked for, in the order of their majors.
pub(super) type CleanUps = Vec<(u32, Option<Arc<Object>>)>;

/// The BC major that is likely to lack something obsolete of Microsoft's. `None` if it is likely to stay.
pub(super) fn expected_removal(target: Referent<'_>) -> Option<u32> {
    let manifest = &target.object.app.symbols.manifest;
    let notice = target.notice().filter(|_| manifest.publisher.as_deref().is_some_and(microsoft::is_publisher))?;
    let (marked, now) = (notice.major()?, manifest.version.map_or(0, |version| version.release().major()));
    let reason = notice.reason.to_lowercase();
    let cleaned_in = match target.object.clean_ups() {
        _ if marked.saturating_add(MAJORS_OF_NEGLECT) <= now => return None,
        [] if STAYING.iter().any(|words| reason.contains(words)) => return None,
        [] => marked,
        clean_ups => {
            clean_ups.iter().find(|(_, left)| left.as_ref().is_none_or(|left| !still_has(left, target.member)))?.0
        }
    };
    Some(cleaned_in.saturating_add(MAJORS_OF_NOTICE).max(now.saturating_add(1)))
}

/// Reads an object's file again as each `#if not CLEANn` in it will leave it.
pub(super) fn clean_ups(object: &Object) -> CleanUps {
    let Some(file) = &object.code else { return Vec::new() };
    let tree = Tree::parse(Arc::clone(file), Bodies::Skipped);
    let marks: BTreeSet<(u32, &str)> =
        tree.tested_symbols().filter_map(|symbol| Some((microsoft::clean_up_major(symbol)?, symbol))).collect();
    let after = |major: u32| {
        let due = marks.iter().filter(|(own, _)| *own <= major).map(|(_, symbol)| (*symbol).to_owned());
        let cleaned = AlFile { defines: file.defines.iter().cloned().chain(due).collect(), ..AlFile::clone(file) };
        let left = symbols::declared(cleaned, Keep::Declarations)
            .objects
            .into_iter()
            .find(|left| left.answers_to(object.kind, &object.name));
        (major, left)
    };
    marks.iter().map(|(major, _)| *major).collect::<BTreeSet<u32>>().into_iter().map(after).collect()
}

/// Whether code can still use a member, or the object itself, in what is left of an object.
fn still_has(left: &Object, member: Option<Member<'_>>) -> bool {
    let is_live = |state: Obsolete| !matches!(state, Obsolete::Removed | Obsolete::Moved);
    // A parameter that only gets longer takes the same arguments.
    let takes_the_same = |old: &Procedure, new: &Procedure| {
        let mut pairs = old.parameters.iter().zip(&new.parameters);
        let is_alike = pairs.all(|(old, new)| {
            old.data_type.keyword() == new.data_type.keyword() && old.data_type.reference() == new.data_type.reference()
        });
        is_alike && (old.parameters.len() == new.parameters.len() || old.event.is_some())
    };
    let is_usable = is_live(left.properties.obsolete) && left.is_public();
    let Some(member) = member else { return is_usable };
    let is_it = |name: &str| is_same_name(name, member.name());
    is_usable
        && match member {
            Member::Field(_) => {
                left.fields.iter().any(|field| is_it(&field.name) && is_live(field.properties.obsolete))
            }
            Member::Procedure(old) => left
                .procedures
                .iter()
                .any(|new| is_it(&new.name) && new.access >= old.access && takes_the_same(old, new)),
            Member::Variable(_) => left.variables.iter().any(|variable| is_it(&variable.name) && variable.is_protected),
            Member::Value(_) => left.values.iter().any(|value| is_it(&value.name)),
            Member::Element(old) => {
                left.elements.iter().chain(&left.nodes).any(|new| new.kind == old.kind && is_it(&new.name))
            }
            Member::Key(_) | Member::Option(..) | Member::Namespace(_) => true,
        }
}
