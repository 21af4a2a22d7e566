//! The versions that a release is compared with, and what its breaking changes mean for its kind of app.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Subject;
use super::problem::{Problem, ReleaseDiagnostic, Ruling};
use super::verdict::{Verdict, Weight};
use crate::compat::{Change, Rule};
use crate::model::{AppKey, Environment, Scope, Version};
use crate::plan::releases::sees;
use crate::symbols::Symbols;

/// One run of the breaking-change rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The lower version.
    pub old: Version,
    /// The higher version.
    pub new: Version,
    /// What this comparison alone comes to.
    pub verdict: Verdict,
}

pub(super) fn compare(subject: &Subject<'_>) -> (Vec<Comparison>, Vec<ReleaseDiagnostic>) {
    let (version, baselines) = (subject.release.version, baselines(subject));
    subject.context.read_ahead(baselines.iter().map(|other| (subject.key, *other)));
    let mut diagnostics = gaps_in_symbols(subject, version);
    let own = Verdict::of(&diagnostics);
    let mut comparisons: Vec<Comparison> = Vec::new();
    for other in baselines {
        let (old, new) = (other.min(version), other.max(version));
        let mut found = gaps_in_symbols(subject, other);
        let changes = subject.context.breaking_changes(subject.key, old, new).unwrap_or_default();
        found.extend(judge(subject, old, new, changes).into_iter().map(|problem| subject.diagnostic(problem)));
        comparisons.push(Comparison { old, new, verdict: Verdict::of(&found).max(own) });
        diagnostics.append(&mut found);
    }
    (comparisons, diagnostics)
}

fn baselines(subject: &Subject<'_>) -> BTreeSet<Version> {
    let Subject { key, app, release, markets, .. } = subject;
    if release.preview {
        return BTreeSet::new();
    }
    let neighbours = markets.iter().flat_map(|market| [market.previous, market.next]).flatten();
    // Nothing but its owner updates a PTE, an embed app or a DEV extension, so customers jump to it from any version.
    let is_deployed = !app.scope.is_fetched_on_demand() && (release.is_planned() || app.latest() == Some(release));
    let environments = subject.matrix().environments.iter().take(if is_deployed { usize::MAX } else { 0 });
    let staged = environments
        .clone()
        .flat_map(|environment| &environment.staged)
        .filter(|staged| staged.app == *key)
        .map(|staged| staged.version);
    let in_use: BTreeSet<Version> =
        environments.filter_map(|environment| environment.apps.get(*key)).chain(staged).collect();
    let lower: BTreeSet<Version> = in_use.range(..release.version).copied().collect();
    // With nobody below it, a published release has been reached from the version before it.
    let has_no_use = if release.is_planned() { in_use.is_empty() } else { lower.is_empty() };
    if has_no_use { neighbours.collect() } else { lower }
}

/// Why the symbols of the release, or of one of its baselines, are not known in full.
fn gaps_in_symbols(subject: &Subject<'_>, version: Version) -> Vec<ReleaseDiagnostic> {
    let problems: Vec<Problem> = match subject.context.symbols_as_read(subject.key, version) {
        Ok(symbols) => {
            let unread = symbols.unread.iter().cloned().map(Problem::UnreadFile);
            unread.chain(source_of_another_version(subject, version, &symbols)).collect()
        }
        Err(missing) => vec![Problem::NoSymbols(missing)],
    };
    problems.into_iter().map(|problem| ReleaseDiagnostic { app: subject.key, version, problem }).collect()
}

/// A build stamps the last parts of a project's version and sometimes all of them. So another version in the manifest
/// spoils a verdict only in a package, or in the very project that is being submitted.
fn source_of_another_version(subject: &Subject<'_>, version: Version, symbols: &Symbols) -> Option<Problem> {
    subject.app.release(version).filter(|release| !release.is_planned())?;
    let said = symbols.manifest.version.filter(|said| *said != version)?;
    let is_package = symbols.is_package;
    let is_baseline = subject.release.is_planned() && (is_package || said == subject.release.version);
    let is_placeholder = symbols.reference.is_some() && said.is_placeholder();
    (is_baseline || is_package || (said.release() != version.release() && !is_placeholder))
        .then_some(Problem::SourceIsOtherVersion { said, is_baseline })
}

fn judge(subject: &Subject<'_>, old: Version, new: Version, changes: Vec<Change>) -> Vec<Problem> {
    let problem = |change: Change, ruling: Ruling| Problem::BreakingChange { old, new, change, ruling };
    if subject.app.scope == Scope::AppSource {
        // AppSource validates with a ruleset that lowers this one rule.
        let ruled = |change: Change| match change.rule {
            Rule::AS0089 => problem(change, Ruling::Tolerated),
            _ => problem(change, Ruling::AsTheAnalyzer),
        };
        return changes.into_iter().map(ruled).collect();
    }
    if changes.is_empty() {
        return Vec::new();
    }
    let is_force_synced = is_force_synced(subject, old);
    let is_error = |change: &Change| Weight::of_rule(change.rule) == Weight::Error;
    let doubtful = if changes.iter().any(is_error) { users_without_code(subject, old) } else { BTreeSet::new() };
    let ruled = |change: Change| match (change.breaks_schema(), is_force_synced) {
        (true, false) if !change.needs_empty_table() => problem(change, Ruling::LosesData),
        (true, true) => problem(change, Ruling::ForceSynced),
        _ if is_error(&change) => problem(change, Ruling::Tolerated),
        _ => problem(change, Ruling::AsTheAnalyzer),
    };
    changes
        .into_iter()
        .map(ruled)
        .chain(doubtful.into_iter().map(|user| Problem::UseNotChecked { old, user }))
        .collect()
}

fn running<'a>(subject: &Subject<'a>, version: Version) -> impl Iterator<Item = &'a Environment> + use<'a> {
    let app = subject.key;
    subject.matrix().environments.iter().filter(move |environment| environment.apps.get(app) == Some(version))
}

/// Whether the release is planned with force sync, or everyone who runs `old` has staged it so.
fn is_force_synced(subject: &Subject<'_>, old: Version) -> bool {
    let has_staged = |environment: &Environment| {
        let mut forced = environment.staged.iter().filter(|staged| staged.force_sync && staged.app == subject.key);
        forced.any(|staged| staged.version == subject.release.version)
    };
    let is_staged_so = running(subject, old).next().is_some() && running(subject, old).all(has_staged);
    let is_planned_so = subject.release.planned.as_ref().is_some_and(|planned| planned.force_sync);
    !subject.app.scope.is_global() && (is_planned_so || is_staged_so)
}

/// The apps that are installed beside an old version and can see it, and whose code is not at hand.
fn users_without_code(subject: &Subject<'_>, old: Version) -> BTreeSet<AppKey> {
    let (context, matrix, id) = (subject.context, subject.matrix(), subject.app.id_or_stand_in());
    let mut apps: BTreeSet<(AppKey, Version)> = BTreeSet::new();
    for environment in running(subject, old) {
        let release_of = |app: AppKey| matrix[app].release(environment.apps.get(app)?);
        // What an unlisted version depends on is unknown. A global app never depends on a tenant's.
        let may_see = |app: AppKey| match release_of(app) {
            Some(release) => sees(matrix, release, id, release_of),
            None => subject.app.scope.is_global() || !matrix[app].scope.is_global(),
        };
        apps.extend(environment.apps.iter().filter(|(app, _)| *app != subject.key && may_see(*app)));
    }
    let has_code = |app: AppKey, version: Version| {
        context.symbols_as_read(app, version).is_ok_and(|own| own.has_bodies && own.unread.is_empty())
    };
    apps.into_iter().filter(|(app, version)| !has_code(*app, *version)).map(|(app, _)| app).collect()
}
