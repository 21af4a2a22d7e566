//! Whether an app still compiles: what its code uses, resolved against the apps around it.
//!
//! This is a binder, not a compiler, so a name that it cannot resolve proves nothing by itself. A use is a [`Fault`]
//! only if that is certain, as for something removed or out of reach, or if the same use resolves in another
//! [`Compilation`], a *witness*, whose owner of the symbol is at hand here too.

mod binder;
mod clashes;
mod codes;
mod compilation;
mod fault;
mod graph;
mod index;

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::binder::{Binding, Place, bind};
pub(crate) use self::clashes::{between_apps, declared_twice, outside_id_ranges};
pub(crate) use self::codes::AlCode;
pub(crate) use self::compilation::Compilation;
pub(crate) use self::fault::Fault;
pub(crate) use self::graph::{Guess, Member, Piece, Site, Unresolved, Use, UseGraph};
pub(crate) use self::index::AppIndex;
use crate::symbols::{AlFile, Node, Role, quoted};

/// What came of binding one app.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Report {
    /// Errors and warnings, by file and line.
    pub faults: Vec<Fault>,
    pub resolved: usize,
    /// Names that resolve neither here nor in a witness.
    pub unresolved: usize,
    /// The files with code that is nested too deeply to follow.
    pub too_deep: BTreeSet<Arc<str>>,
}

impl Report {
    pub fn errors(&self) -> impl Iterator<Item = &Fault> {
        self.faults.iter().filter(|fault| fault.code.is_error())
    }

    fn merged(mut self, mut other: Self) -> Self {
        self.faults.append(&mut other.faults);
        self.too_deep.append(&mut other.too_deep);
        Self { resolved: self.resolved + other.resolved, unresolved: self.unresolved + other.unresolved, ..self }
    }
}

/// Binds the app of `compilation`, on all cores. A witness is bound only for the files that need one.
pub(crate) fn check(compilation: &Compilation<'_>, witnesses: &[Compilation<'_>]) -> Report {
    let checked = files_of(compilation).into_par_iter().map(|file| check_file(&file, compilation, witnesses));
    let mut report = checked.reduce(Report::default, Report::merged);
    report.faults.extend(clashes::with_dependencies(compilation));
    report.faults.sort();
    report.faults.dedup();
    report
}

/// Each file of the app once. A package without source is known by its declarations alone.
fn files_of(compilation: &Compilation<'_>) -> Vec<Arc<AlFile>> {
    let (objects, mut seen) = (compilation.own.symbols.objects.iter(), FxHashSet::default());
    let firsts = objects.filter(|object| object.code.as_ref().is_none_or(|file| seen.insert(Arc::as_ptr(file))));
    firsts.map(|object| AlFile::of(object)).collect()
}

fn check_file(file: &AlFile, compilation: &Compilation<'_>, witnesses: &[Compilation<'_>]) -> Report {
    let tokens = file.tokens();
    let Binding { found, mut doubts, faults, is_too_deep } = bind(file, &tokens, compilation, true);
    let (mut lines, name) = (file.lines(), compilation.own.symbols.file_name(&file.name));
    let mut certain: Vec<_> = faults.into_iter().map(|(offset, code, target)| (offset, code, target, None)).collect();
    let mut failed_properties = FxHashSet::default();
    for witness in witnesses {
        let sees_more = witness.apps().any(|app| compilation.lacks(app));
        if doubts.is_empty() && (certain.is_empty() || !sees_more) {
            continue;
        }
        let there: FxHashMap<_, _> = bind(file, &tokens, witness, false).found.into_iter().collect();
        // A name that means something of an app which is not at hand has been taken for a namesake.
        let is_namesake = |offset: usize| {
            there.get(&Place { offset, is_fit: false }).is_some_and(|meant| compilation.lacks(meant.object.app))
        };
        certain.retain(|(offset, ..)| !is_namesake(*offset));
        doubts.retain(|doubt| !is_namesake(doubt.place.offset) || doubt.target.is_none());
        doubts.retain(|doubt| {
            let Some(&before) = there.get(&doubt.place) else { return true };
            // If the owner is not at hand, the symbol may well be there.
            let owner = compilation.counterpart(before.object.app).filter(|_| doubt.target.is_none());
            let is_known = doubt.target.is_some()
                || (compilation.knows_all_of(before.object.app) && !compilation.may_hide(before, witness));
            let is_first = is_known && doubt.property.is_none_or(|property| failed_properties.insert(property));
            certain.extend(is_first.then(|| (doubt.place.offset, doubt.code, doubt.target.unwrap_or(before), owner)));
            !is_known
        });
    }
    certain.sort_by_key(|(offset, ..)| *offset);
    let has_error = certain.iter().any(|(_, code, ..)| code.is_error());
    let outline = if has_error { file.outline() } else { Vec::new() };
    let fault = |(offset, code, target, owner)| Fault {
        user: user_at(&outline, offset),
        ..Fault::new(code, target, owner, &name, lines.at(offset))
    };
    Report {
        faults: certain.into_iter().map(fault).collect(),
        resolved: found.iter().filter(|(place, _)| place.is_name()).count(),
        unresolved: doubts.iter().filter(|doubt| doubt.place.is_name()).count(),
        too_deep: is_too_deep.then_some(name).into_iter().collect(),
    }
}

/// The code around an offset, as in `procedure IsCold of table Bin`.
fn user_at(outline: &[Node], offset: usize) -> Option<String> {
    let name = |node: &Node| match node.role {
        Role::Object(_) | Role::Trigger => Some(format!("{} {}", node.word, quoted(node.name()))),
        Role::Procedure => Some(format!("procedure {}", quoted(node.name()))),
        _ => None,
    };
    let names: Vec<String> = Node::around(outline, offset).into_iter().rev().filter_map(name).collect();
    (!names.is_empty()).then(|| names.join(" of "))
}
