//! Whether an app still compiles: its code, resolved and typed against the apps around it.
//!
//! Some of those apps may not be at hand, so a name that cannot be resolved proves nothing by itself. A use is a
//! [`Fault`] if that is certain, as for a wrong type or a name that no app could have. It is one too if the same use
//! works in another [`Compilation`], a *witness*, whose owner of the symbol is at hand here as well.

mod binder;
mod clashes;
mod codes;
mod compilation;
mod conversions;
mod fault;
mod forecast;
mod graph;
mod index;
mod near_miss;
mod platform;
mod ty;

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use self::binder::{Aspect, Binding, Doubt, Flaw, Purpose, Subject, bind};
pub(crate) use self::clashes::between_apps;
pub(crate) use self::codes::AlCode;
pub(crate) use self::compilation::Compilation;
use self::compilation::Viewpoint;
pub(crate) use self::fault::{Detail, Fault, Owner};
pub(crate) use self::graph::{Guess, Member, Piece, Site, Unresolved, Use, UseGraph};
pub(crate) use self::index::AppIndex;
use crate::al::{AlFile, Bodies, Kind, Mistake, Node, SyntaxError, Tree, quoted};
use crate::model::Location;

/// How many of an app's unresolved names are kept, to be shown as examples.
const MOST_UNRESOLVED: usize = 4;

/// What came of checking one app.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Report {
    /// Errors and warnings, by file and line.
    pub faults: Vec<Fault>,
    pub resolved: usize,
    /// How many names resolve neither here nor in a witness, and the first few in the alphabet.
    pub unresolved: usize,
    pub unresolved_names: BTreeSet<String>,
    /// The code that is nested too deeply to follow.
    pub too_deep: BTreeSet<Location>,
}

impl Report {
    /// A file that is cut short counts as one that could not be read, so it is not among them.
    pub fn errors(&self) -> impl Iterator<Item = &Fault> {
        self.faults.iter().filter(|fault| fault.is_error() && !fault.is_cut_short())
    }

    /// Whether it has this error too, perhaps against another release of the owner.
    pub fn has(&self, fault: &Fault) -> bool {
        let start = self.faults.partition_point(|other| other.location < fault.location);
        self.faults[start..].iter().take_while(|own| own.location == fault.location).any(|own| own.is_same_use(fault))
    }

    fn merged(mut self, mut other: Self) -> Self {
        self.faults.append(&mut other.faults);
        self.too_deep.append(&mut other.too_deep);
        other.unresolved_names.into_iter().for_each(|name| self.keep_unresolved(name));
        Self { resolved: self.resolved + other.resolved, unresolved: self.unresolved + other.unresolved, ..self }
    }

    fn keep_unresolved(&mut self, name: String) {
        self.unresolved_names.insert(name);
        if self.unresolved_names.len() > MOST_UNRESOLVED {
            self.unresolved_names.pop_last();
        }
    }
}

/// Checks the app of `compilation`, on all cores. A witness is bound only for the files that need one.
pub(crate) fn check(compilation: &Compilation<'_>, witnesses: &[Compilation<'_>]) -> Report {
    let checked = files_of(compilation).into_par_iter().map(|file| check_file(file, compilation, witnesses));
    let mut report = checked.reduce(Report::default, Report::merged);
    report.faults.extend(clashes::of_app(compilation));
    report.faults.sort();
    report.faults.dedup();
    report
}

/// Each file of the app once. A package without source is known by its declarations alone.
fn files_of(compilation: &Compilation<'_>) -> Vec<Arc<AlFile>> {
    let (symbols, mut seen) = (&compilation.own.symbols, FxHashSet::default());
    let all = symbols.objects.iter().map(|object| object.text()).chain(symbols.broken.iter().cloned());
    all.filter(|file| !file.is_source() || seen.insert(Arc::as_ptr(file))).collect()
}

fn check_file(file: Arc<AlFile>, compilation: &Compilation<'_>, witnesses: &[Compilation<'_>]) -> Report {
    let tree = Tree::parse(file, Bodies::Parsed);
    let Binding { found, doubts, flaws } = bind(&tree, compilation, Purpose::Judged);
    let mut verdict = Verdict {
        flaws: flaws.into_iter().map(|flaw| (flaw, None)).collect(),
        doubts,
        failed_properties: FxHashSet::default(),
    };
    witnesses.iter().for_each(|witness| verdict.hear(&tree, compilation, witness));
    let mut report = Report {
        resolved: found.iter().filter(|((_, aspect), _)| *aspect == Aspect::Name).count(),
        ..Report::default()
    };
    for doubt in std::mem::take(&mut verdict.doubts) {
        if doubt.is_certain {
            verdict.prove(doubt, None);
        } else if doubt.place.1 == Aspect::Name {
            report.unresolved += 1;
            report.keep_unresolved(tree.file.text[doubt.flaw.span].to_owned());
        }
    }
    verdict.flaws.sort_by_key(|(flaw, _)| flaw.span.start);
    let (own, mut lines) = (compilation.own, tree.file.lines());
    let mut locate = |span| own.symbols.place(tree.file.locate(lines.position(span)));
    for SyntaxError { span, mistake, cause, .. } in tree.errors.iter().filter(|_| tree.file.is_source()) {
        match code_of(*mistake) {
            Some(code) => {
                let mut location = locate(span.clone());
                // An `#endif` would need a line of its own.
                if *mistake == Mistake::NoEndif && !tree.file.text.ends_with(['\n', '\r']) {
                    location = location.clone().on_line(location.line().map(|line| line + 1));
                }
                let fault = Fault::new(code, "code", tree.file.text[span.clone()].to_owned(), location);
                report.faults.push(Fault { detail: Detail::Syntax(cause.clone()), ..fault });
            }
            None => _ = report.too_deep.insert(locate(span.clone())),
        }
    }
    for (Flaw { span, code, subject, detail }, owner) in verdict.flaws {
        let (location, written) = (locate(span.clone()), &tree.file.text[span.clone()]);
        let fault = match subject {
            Subject::Declared(target) => Fault {
                expected_removal: (code == AlCode::AL0432).then(|| forecast::expected_removal(target)).flatten(),
                ..Fault::about(code, target, [owner.unwrap_or(target.object.app), own], location)
            },
            Subject::Written(noun, Some(holder)) => Fault {
                owner: Some(Owner::of(holder.app, own)),
                ..Fault::new(
                    code,
                    noun,
                    format!("{}.{}", quoted(&holder.name), quoted(written.trim_matches(['"', '\'']))),
                    location,
                )
            },
            Subject::Written(noun, None) => {
                let text = location.excerpt().map_or(written, |excerpt| &excerpt.marked).to_owned();
                Fault::new(code, noun, text, location)
            }
        };
        report.faults.push(Fault {
            user: code.is_error().then(|| user_at(&tree, span.start)).flatten(),
            detail,
            ..fault
        });
    }
    report
}

fn code_of(mistake: Mistake) -> Option<AlCode> {
    match mistake {
        Mistake::Syntax => Some(AlCode::AL0104),
        Mistake::SemicolonBeforeElse => Some(AlCode::AL0110),
        Mistake::NoSemicolon => Some(AlCode::AL0111),
        Mistake::NoEndif => Some(AlCode::AL0623),
        Mistake::TooDeep => None,
    }
}

/// What is wrong with one file, as far as the witnesses so far have told.
struct Verdict<'a> {
    /// Each with the release that lacks its subject, where that is known from a witness.
    flaws: Vec<(Flaw<'a>, Option<&'a AppIndex>)>,
    doubts: Vec<Doubt<'a>>,
    failed_properties: FxHashSet<usize>,
}

impl<'a> Verdict<'a> {
    fn prove(&mut self, doubt: Doubt<'a>, owner: Option<&'a AppIndex>) {
        let is_first = doubt.property.is_none_or(|property| self.failed_properties.insert(property));
        self.flaws.extend(is_first.then_some((doubt.flaw, owner)));
    }

    fn hear(&mut self, tree: &'a Tree, compilation: &'a Compilation<'a>, witness: &'a Compilation<'a>) {
        let sees_more = witness.apps().any(|app| compilation.lacks(app));
        let needs_it = |doubt: &Doubt<'_>| !doubt.is_certain || doubt.place.1 == Aspect::Name;
        if !self.doubts.iter().any(needs_it) && (!sees_more || (self.flaws.is_empty() && self.doubts.is_empty())) {
            return;
        }
        let flaws = self.flaws.iter().filter(|_| sees_more).map(|(flaw, _)| flaw.span.start);
        let mut offsets: Vec<usize> = self.doubts.iter().map(|doubt| doubt.place.0).chain(flaws).collect();
        offsets.sort_unstable();
        let there: FxHashMap<_, _> = bind(tree, witness, Purpose::Witness(&offsets)).found.into_iter().collect();
        // A name that means something of an app which is not at hand has been taken for a namesake.
        let is_namesake =
            |offset: usize| there.get(&(offset, Aspect::Name)).is_some_and(|meant| compilation.lacks(meant.object.app));
        self.flaws.retain(|(flaw, _)| !is_namesake(flaw.span.start));
        for mut doubt in std::mem::take(&mut self.doubts) {
            let is_undeclared = matches!(doubt.flaw.detail, Detail::Undeclared { .. });
            match there.get(&doubt.place) {
                _ if !is_undeclared && is_namesake(doubt.place.0) => {}
                Some(_) if !is_undeclared => self.prove(doubt, None),
                // If the owner is not at hand, the symbol may well be there.
                Some(&before)
                    if doubt.is_certain
                        || (compilation.knows_all_of(before.object.app) && !compilation.may_hide(before, witness)) =>
                {
                    doubt.flaw.subject = Subject::Declared(before);
                    self.prove(doubt, compilation.counterpart(before.object.app));
                }
                _ => self.doubts.push(doubt),
            }
        }
    }
}

/// The code around an offset, as in `procedure IsCold of table Bin`.
fn user_at(tree: &Tree, offset: usize) -> Option<String> {
    let name = |node: Node<'_>| match node.kind() {
        Kind::Object | Kind::Trigger => {
            Some(format!("{} {}", node.head().text().to_ascii_lowercase(), quoted(&node.name())))
        }
        Kind::Procedure => Some(format!("procedure {}", quoted(&node.name()))),
        _ => None,
    };
    let names: Vec<String> = tree.root().around(offset).into_iter().rev().filter_map(name).collect();
    (!names.is_empty()).then(|| names.join(" of "))
}
