//! The rules on identity, scope and the Application app. They need manifests only.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use super::Subject;
use super::problem::{IdentityPart, Problem, ReleaseDiagnostic, SubstituteFault};
use crate::model::text::same_name;
use crate::model::{App, AppKey, BcRelease, Matrix, Needed, Scope, Version, microsoft};

/// From here on an app's name and publisher are no part of its identity.
pub(crate) const FIRST_TO_ALLOW_RENAMES: BcRelease = BcRelease::new(19, 0);
/// No Microsoft base app below this major has had an Application app.
const FIRST_APPLICATION_MAJOR: u32 = 15;

pub(super) fn of_release(subject: &Subject<'_>) -> Vec<Problem> {
    let (matrix, Subject { key, app, release, .. }) = (subject.matrix(), subject);
    let mut problems = renames(subject);
    let needed = release.known_dependencies().map(|(needed, _)| needed);
    let tenant_apps = needed.filter(|needed| app.scope.is_global() && !matrix[*needed].scope.is_global());
    problems.extend(tenant_apps.map(Problem::DependsOnTenantApp));
    let lacks_application = release.application.is_none() && release.unread_manifest.is_none();
    if app.scope == Scope::AppSource && lacks_application && !is_platform(matrix, *key) {
        problems.push(Problem::NoApplication);
    }
    if let (Some(application), Some(runtime)) = (release.application.map(Version::release), release.runtime)
        && runtime.first_release() > application
    {
        problems.push(Problem::RuntimeTooNew { application, runtime });
    }
    for (id, name) in microsoft::BUILT_IN {
        let is_bundled = [microsoft::BASE_APPLICATION, microsoft::SYSTEM_APPLICATION].contains(&id);
        if is_bundled && matrix.names_id(release, id) && !is_platform(matrix, *key) {
            problems.push(Problem::DependsOnBaseApp(name));
        }
    }
    if app.is_application_substitute() {
        problems.extend(substitute_faults(subject).map(Problem::BadSubstitute));
    }
    problems
}

/// Whether an app is the Application app or one that it bundles, and so cannot depend on `application`.
fn is_platform(matrix: &Matrix, key: AppKey) -> bool {
    let bundles_it =
        |app: &App| app.is_application_substitute() && app.releases.iter().any(|release| release.depends_on(key));
    matrix[key].id.is_some_and(microsoft::is_built_in)
        || matrix[key].is_application_substitute()
        || matrix.apps.iter().any(|app| bundles_it(app))
}

fn renames(Subject { app, release, floor, .. }: &Subject<'_>) -> Vec<Problem> {
    let below = (*floor < FIRST_TO_ALLOW_RENAMES).then(|| app.below(release.version)).flatten();
    let Some(below) = below else { return Vec::new() };
    let ((old_name, old_publisher), (name, publisher)) =
        (app.identity_at(below.version), app.identity_at(release.version));
    let parts = [(IdentityPart::Name, Some((old_name, name))), (IdentityPart::Publisher, old_publisher.zip(publisher))];
    let problem = |(part, values): (IdentityPart, Option<(&str, &str)>)| {
        let (old, new) = values.filter(|(old, new)| !same_name(old, new))?;
        Some(Problem::RenamedTooEarly { part, old: old.to_owned(), new: new.to_owned() })
    };
    parts.into_iter().filter_map(problem).collect()
}

fn substitute_faults(subject: &Subject<'_>) -> impl Iterator<Item = SubstituteFault> {
    let (matrix, Subject { app, release, .. }) = (subject.matrix(), subject);
    let (name, publisher) = app.identity_at(release.version);
    let is_customised = |target: &Needed| match target {
        Needed::App(needed) if matrix[*needed].scope == Scope::Microsoft => false,
        // A customised base app that is listed may have kept Base Application's id.
        Needed::App(needed) => {
            matrix[*needed].id.is_none_or(|id| id == microsoft::BASE_APPLICATION || !microsoft::is_built_in(id))
        }
        Needed::Unknown { id, .. } => !id.is_some_and(microsoft::is_built_in),
    };
    let faults = [
        (SubstituteFault::DoesNotPropagate, !release.propagate_dependencies),
        (SubstituteFault::HasMicrosoftsId, app.id == Some(microsoft::APPLICATION)),
        (SubstituteFault::Renamed, !same_name(name, microsoft::APPLICATION_NAME)),
        (SubstituteFault::NoCustomisedBase, !release.dependencies.iter().any(|on| is_customised(&on.target))),
        (SubstituteFault::NotABaseVersion, release.version.release().major() < FIRST_APPLICATION_MAJOR),
        (SubstituteFault::PublishedAsMicrosoft, publisher.is_some_and(microsoft::is_publisher)),
    ];
    faults.into_iter().filter_map(|(fault, applies)| applies.then_some(fault))
}

/// The rules about apps that share an id, or a name and publisher.
pub(super) fn between_apps(matrix: &Matrix) -> Vec<ReleaseDiagnostic> {
    let mut by_id: BTreeMap<Uuid, Vec<AppKey>> = BTreeMap::new();
    matrix
        .keys()
        .filter_map(|key| Some((matrix[key].id?, key)))
        .for_each(|(id, key)| by_id.entry(id).or_default().push(key));
    let mut problems: Vec<(AppKey, Problem)> = changed_ids(matrix);
    for twins in by_id.values() {
        for &global in twins.iter().filter(|key| matrix[**key].scope.is_global()) {
            for &other in twins.iter().filter(|other| **other != global) {
                problems.extend(sharing_an_id(matrix, global, other).into_iter().map(|problem| (other, problem)));
            }
        }
    }
    let latest = |app: AppKey| matrix[app].releases.last().map(|release| release.version).unwrap_or_default();
    problems.into_iter().map(|(app, problem)| ReleaseDiagnostic { app, version: latest(app), problem }).collect()
}

fn sharing_an_id(matrix: &Matrix, global: AppKey, other: AppKey) -> Vec<Problem> {
    let versions = matrix[other].releases.iter().map(|release| release.version);
    let versions: Vec<Version> = versions.filter(|version| matrix[global].release(*version).is_some()).collect();
    let shared = (!versions.is_empty()).then_some(Problem::SharesVersions { global, versions });
    match matrix[other].scope {
        Scope::Pte => vec![Problem::PteSharesId { global }],
        Scope::Dev => shared.into_iter().chain([Problem::DevSharesId { global }]).collect(),
        // Two global apps meet in both orders, and one finding will do.
        _ => shared.into_iter().filter(|_| global < other).collect(),
    }
}

fn changed_ids(matrix: &Matrix) -> Vec<(AppKey, Problem)> {
    let mut bearers: BTreeMap<(String, Option<String>), BTreeSet<AppKey>> = BTreeMap::new();
    for key in matrix.keys().filter(|key| matrix[*key].id.is_some()) {
        let app = &matrix[key];
        let renamed = app.releases.iter().filter(|release| release.name.is_some() || release.publisher.is_some());
        for release in app.releases.first().into_iter().chain(renamed) {
            let (name, publisher) = app.identity_at(release.version);
            bearers.entry((name.to_lowercase(), publisher.map(str::to_lowercase))).or_default().insert(key);
        }
    }
    let distinct: BTreeSet<BTreeSet<AppKey>> = bearers.into_values().collect();
    let problem = |keys: BTreeSet<AppKey>| {
        let last = *keys.last()?;
        let has_two_ids = keys.iter().any(|key| matrix[*key].id != matrix[last].id);
        has_two_ids.then(|| (last, Problem::IdChanged(keys.into_iter().collect())))
    };
    distinct.into_iter().filter_map(problem).collect()
}
