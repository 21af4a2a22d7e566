//! Every rule over a whole matrix or plan.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bugs;
use super::diagnostic::{Diagnostic, of_notes, of_release};
use super::history::History;
use super::plan::Plan;
use crate::compat::{self, Change};
use crate::model::{AppKey, EnvironmentType, Matrix, Release, Scope, Version};
use crate::plan::install::Availability;
use crate::plan::releases::{BaseApps, MissingSymbols};
use crate::plan::updates::Note;
use crate::plan::validation::{Problem, ReleaseDiagnostic, Validation, Validator};
use crate::symbols::Symbols;

/// Whether a check takes in the releases that nobody can do anything about any more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Span {
    All,
    Current,
}

/// What there is to say about each published release, each step, and every environment's path after the last step.
pub(crate) fn check(plan: &Plan, span: Span) -> Vec<Diagnostic> {
    let kept = |(is_history, diagnostic): (bool, ReleaseDiagnostic)| match of_release(plan.context(), diagnostic)? {
        Diagnostic::Release(diagnostic) if is_history => (span == Span::All).then_some(Diagnostic::History(diagnostic)),
        current => Some(current),
    };
    let published = of_published(plan, span).into_iter().filter_map(kept);
    let of_steps = (0..plan.steps().len()).flat_map(|step| plan.own_diagnostics(step, std::iter::empty()));
    published.chain(of_steps).chain(plan.faults()).chain(dev_extensions(plan.matrix())).chain(of_paths(plan)).collect()
}

/// The blocked environments, and each thing that paths left out or assumed.
pub(crate) fn of_paths(plan: &Plan) -> Vec<Diagnostic> {
    let blocked = plan
        .paths()
        .iter()
        .enumerate()
        .filter(|(_, path)| path.blocked.is_some())
        .map(|(environment, _)| Diagnostic::Blocked { environment });
    blocked.chain(not_compiled(plan)).chain(of_notes(notes(plan))).chain(bugs::diagnostics(plan)).collect()
}

/// What passes, but must not be missed: data that is deleted or out of reach, a `next-update` that is ignored,
/// and a bug that comes back.
pub(crate) fn cautions(plan: &Plan) -> impl Iterator<Item = Diagnostic> {
    // What a step installs today is a fact by then, and no longer on the path.
    let installs = (0..plan.steps().len()).filter(|step| plan.steps()[*step].step.is_install());
    let results = installs.flat_map(|step| &plan.results()[step].environments);
    let of_steps = results.flat_map(|(position, result)| result.notes.iter().map(move |note| (note, *position)));
    of_notes(
        notes(plan)
            .chain(of_steps)
            .filter(|(note, _)| note.loses_data() || matches!(note, Note::ImpossibleNextUpdate(_))),
    )
    .chain(bugs::diagnostics(plan))
}

/// Each with the position of its environment.
fn notes(plan: &Plan) -> impl Iterator<Item = (&Note, usize)> {
    plan.paths().iter().enumerate().flat_map(|(position, path)| path.notes().map(move |note| (note, position)))
}

/// The paths on which apps were not compiled in full, unless no app has symbols at all, which is said elsewhere.
fn not_compiled(plan: &Plan) -> Option<Diagnostic> {
    let matrix = plan.matrix();
    let environments: Vec<usize> =
        (0..matrix.environments.len()).filter(|own| plan.paths()[*own].compile_unchecked_from.is_some()).collect();
    if environments.is_empty() || !matrix.keys().any(|app| plan.context().may_have_symbols(app)) {
        return None;
    }
    let passed = environments.iter().flat_map(|environment| {
        let path = &plan.paths()[*environment];
        let releases = path.updates.iter().map(|stop| stop.bc).chain([path.today.bc]);
        releases.map(|bc| (bc.first_of_major(), matrix.environments[*environment].country))
    });
    let lacking = passed
        .collect::<BTreeSet<_>>()
        .into_iter()
        .filter(|(bc, country)| !BaseApps::on(matrix, *bc, *country).has_base_application(matrix));
    Some(Diagnostic::NotCompiled { environments, majors: lacking.map(|(bc, _)| bc.major()).collect() })
}

/// The analyzer's findings between two releases that no matrix lists. `with` are other apps that take part.
pub(crate) fn diff(old: &Symbols, new: &Symbols, with: &[Symbols]) -> Vec<Change> {
    let with: Vec<&Symbols> = with.iter().collect();
    let (changes, takeovers) =
        rayon::join(|| compat::compare(old, new, &with), || compat::check_new_takeovers(old, new, &with));
    [changes, takeovers].concat()
}

/// Each with whether it is history.
fn of_published(plan: &Plan, span: Span) -> Vec<(bool, ReleaseDiagnostic)> {
    let history = History::of(plan);
    let (context, matrix) = (plan.context_after(0), plan.context_after(0).matrix());
    let releases: Vec<(AppKey, &Release)> = matrix
        .keys()
        .filter(|app| !matrix[*app].is_base_app())
        .flat_map(|app| matrix[app].releases.iter().map(move |release| (app, release)))
        .filter(|(app, release)| span == Span::All || !history.has_all_of((*app, release.version)))
        .collect();
    context.read_ahead(releases.iter().map(|(app, release)| (*app, release.version)));
    let availability = Availability::new(matrix);
    let validator = Validator::new(context, &availability);
    let validations = releases
        .par_iter()
        .map_init(|| validator.resolver(), |resolver, (app, release)| validator.validate(resolver, *app, release));
    let dated = |Validation { app, version, diagnostics, .. }| -> Vec<(bool, ReleaseDiagnostic)> {
        diagnostics.into_iter().map(|diagnostic| (history.has((app, version), &diagnostic), diagnostic)).collect()
    };
    let mut diagnostics: Vec<(bool, ReleaseDiagnostic)> = validations.flat_map_iter(dated).collect();
    diagnostics.sort_by_key(|(is_history, _)| *is_history);

    // Both ends of a move find the same faults, though not always in the same place first.
    let mut seen = FxHashSet::default();
    diagnostics.retain(|(_, diagnostic)| match &diagnostic.problem {
        Problem::EndsDisagree { meeting, change } => seen.insert((meeting.source, meeting.destination, change.clone())),
        Problem::NoSymbols(MissingSymbols::NoSource | MissingSymbols::Unlisted) => false,
        _ => true,
    });
    let bare = matrix.keys().filter(|app| !matrix[*app].is_base_app()).filter_map(|app| without_symbols(matrix, app));
    let cycles =
        plan.paths_after(0).iter().flat_map(|path| path.stops()).flat_map(|stop| validator.cycles_among(&stop.apps));
    diagnostics.extend(bare.chain(validator.between_apps()).chain(cycles).map(|own| (false, own)));
    diagnostics
}

/// One warning for an app, rather than one for each comparison that cannot be made.
fn without_symbols(matrix: &Matrix, app: AppKey) -> Option<ReleaseDiagnostic> {
    let bare: Vec<Version> =
        matrix[app].public().filter(|release| release.source.is_none()).map(|own| own.version).collect();
    let version = *bare.first().filter(|_| matrix[app].public().nth(1).is_some())?;
    Some(ReleaseDiagnostic { app, version, problem: Problem::AppWithoutSymbols(bare) })
}

fn dev_extensions(matrix: &Matrix) -> impl Iterator<Item = Diagnostic> {
    let outside = matrix.environments.iter().enumerate().filter(|(_, own)| own.kind != EnvironmentType::Sandbox);
    outside.flat_map(|(environment, own)| {
        let extensions = own.apps.iter().filter(|(app, _)| matrix[*app].scope == Scope::Dev);
        extensions.map(move |(app, _)| Diagnostic::DevOutsideSandbox { environment, app })
    })
}
