//! The rules on identity, scope and the Application app. They need manifests only.

use std::collections::{BTreeMap, BTreeSet};

use super::codes;
use crate::model::text::{list, same_name};
use crate::model::{
    App, AppKey, BcRelease, EnvironmentType, Finding, Matrix, Release, Scope, Severity, Target, microsoft,
};

/// From here on an app's name and publisher are no part of its identity.
pub(super) const FIRST_TO_ALLOW_RENAMES: BcRelease = BcRelease::new(19, 0);
/// No Microsoft base app below this major has had an Application app.
const FIRST_APPLICATION_MAJOR: u32 = 15;

/// The rules about one release of an app, which must be among the app's.
pub(super) fn of_release(matrix: &Matrix, key: AppKey, release: &Release) -> Vec<Finding> {
    let app = &matrix[key];
    let subject = || format!("{} {}", app.name, release.version);
    let mut findings = renames(app, release);
    let tenant_apps =
        release.known_dependencies().map(|(needed, _)| &matrix[needed]).filter(|on| !on.scope.is_global());
    for needed in tenant_apps.filter(|_| app.scope.is_global()) {
        let message =
            format!("{} is {} and depends on {}, {}.", subject(), app.scope.noun(), needed.name, needed.scope.noun());
        findings.push(codes::GLOBAL_DEPENDS_ON_TENANT.finding(message));
    }
    if app.scope == Scope::AppSource
        && release.application.is_none()
        && release.unread_manifest.is_none()
        && !is_platform(matrix, key)
    {
        findings.push(codes::NO_APPLICATION.finding(format!("{} has no `application`.", subject())));
    }
    if let (Some(application), Some(runtime)) = (release.application, release.runtime)
        && runtime.first_release() > application.release()
    {
        let (claims, needs) = (application.release(), runtime.first_release());
        let message = format!("{} claims BC {claims}, but its runtime {runtime} needs BC {needs}.", subject());
        findings.push(codes::RUNTIME_TOO_NEW.finding(message));
    }
    for (id, name) in microsoft::BUILT_IN {
        let is_bundled = [microsoft::BASE_APPLICATION, microsoft::SYSTEM_APPLICATION].contains(&id);
        if is_bundled && matrix.names_id(release, id) && !is_platform(matrix, key) {
            findings.push(codes::DIRECT_BASE_DEPENDENCY.finding(format!("{} depends on {name} directly.", subject())));
        }
    }
    if app.is_application_substitute() {
        findings.extend(of_substitute(matrix, app, release));
    }
    findings.into_iter().map(|finding| matrix.locate(finding.about_app(&app.name), release.line)).collect()
}

/// Whether an app is the Application app or one that it bundles, and so cannot depend on `application`.
fn is_platform(matrix: &Matrix, key: AppKey) -> bool {
    let bundles_it =
        |app: &App| app.is_application_substitute() && app.releases.iter().any(|release| release.depends_on(key));
    matrix[key].id.is_some_and(microsoft::is_built_in)
        || matrix[key].is_application_substitute()
        || matrix.apps.iter().any(|app| bundles_it(app))
}

fn renames(app: &App, release: &Release) -> Vec<Finding> {
    let may_rename = app.floor(release) >= FIRST_TO_ALLOW_RENAMES;
    let Some(below) = app.below(release.version).filter(|_| !may_rename) else { return Vec::new() };
    let ((old_name, old_publisher), (name, publisher)) =
        (app.identity_at(below.version), app.identity_at(release.version));
    let changes = [
        (codes::NAME_CHANGED, "name", Some((old_name, name))),
        (codes::PUBLISHER_CHANGED, "publisher", old_publisher.zip(publisher)),
    ];
    let finding =
        |(code, what, values): (crate::model::Explanation, &str, Option<(&str, &str)>)| {
            let (old, new) = values.filter(|(old, new)| !same_name(old, new))?;
            let subject = format!("{} {}", app.name, release.version);
            Some(code.finding(format!(
                "{subject} changes the {what} from {old} to {new}, and can be installed before BC 19."
            )))
        };
    changes.into_iter().filter_map(finding).collect()
}

fn of_substitute(matrix: &Matrix, app: &App, release: &Release) -> Vec<Finding> {
    let (name, publisher) = app.identity_at(release.version);
    let is_customised = |target: &Target| match target {
        Target::App(needed) if matrix[*needed].scope == Scope::Microsoft => false,
        // A customised base app that is listed may have kept Base Application's id.
        Target::App(needed) => {
            matrix[*needed].id.is_none_or(|id| id == microsoft::BASE_APPLICATION || !microsoft::is_built_in(id))
        }
        Target::Unknown { id, .. } => !id.is_some_and(microsoft::is_built_in),
    };
    let faults = [
        (!release.propagate_dependencies, Severity::Error, "does not set propagateDependencies"),
        (app.id == Some(microsoft::APPLICATION), Severity::Error, "has the id of Microsoft's Application app"),
        (!same_name(name, microsoft::APPLICATION_NAME), Severity::Error, "is no longer named Application"),
        (
            !release.dependencies.iter().any(|on| is_customised(&on.target)),
            Severity::Error,
            "depends on no customised base app",
        ),
        (
            release.version.release().major() < FIRST_APPLICATION_MAJOR,
            Severity::Error,
            "does not carry a Microsoft base app's version",
        ),
        (publisher.is_some_and(microsoft::is_publisher), Severity::Warning, "names Microsoft as its publisher"),
    ];
    let finding = |(_, severity, fault): (bool, Severity, &str)| Finding {
        severity,
        ..codes::BAD_APPLICATION_APP.finding(format!("The substitute {} {} {fault}.", app.name, release.version))
    };
    faults.into_iter().filter(|(applies, ..)| *applies).map(finding).collect()
}

/// The rules about apps that share an id, or a name and publisher.
pub(super) fn between_apps(matrix: &Matrix) -> Vec<Finding> {
    let mut findings = changed_ids(matrix);
    for global in matrix.apps.iter().filter(|app| app.scope.is_global() && app.id.is_some()) {
        for other in matrix.apps.iter().filter(|other| other.id == global.id && other.name != global.name) {
            let found = sharing_an_id(global, other);
            findings.extend(found.into_iter().map(|finding| matrix.locate(finding.about_app(&other.name), other.line)));
        }
    }
    findings
}

pub(super) fn sharing_an_id(global: &App, other: &App) -> Vec<Finding> {
    let shares = format!("{}, {}, has the id of {}", other.name, other.scope.noun(), global.name);
    let versions = other.releases.iter().map(|release| release.version);
    let common = list(versions.filter(|version| global.release(*version).is_some()));
    let with_version = || format!("{shares}, and both have version {common}.");
    match other.scope {
        Scope::Pte => vec![codes::ID_SHARED_WITH_PTE.finding(format!("{shares}, {}.", global.scope.noun()))],
        Scope::Dev if common.is_empty() => vec![codes::DEV_SHARES_ID.finding(format!("{shares}."))],
        Scope::Dev => {
            vec![
                codes::VERSION_SHARED_WITH_DEV.finding(with_version()),
                codes::DEV_SHARES_ID.finding(format!("{shares}.")),
            ]
        }
        _ if !common.is_empty() && global.name < other.name => vec![codes::VERSION_EXISTS.finding(with_version())],
        _ => Vec::new(),
    }
}

fn changed_ids(matrix: &Matrix) -> Vec<Finding> {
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
    let finding = |keys: BTreeSet<AppKey>| {
        let last = &matrix[*keys.last()?];
        keys.iter().any(|key| matrix[*key].id != last.id).then(|| {
            let names = list(keys.iter().map(|key| &matrix[*key].name));
            let message = format!("{names} are published under one name and publisher, but with different ids.");
            matrix.locate(codes::ID_CHANGED.finding(message).about_app(&last.name), last.line)
        })
    };
    distinct.into_iter().filter_map(finding).collect()
}

pub(super) fn dev_extensions_outside_sandboxes(matrix: &Matrix) -> Vec<Finding> {
    let mut findings: Vec<Finding> = Vec::new();
    for environment in matrix.environments.iter().filter(|environment| environment.kind != EnvironmentType::Sandbox) {
        for app in environment.apps.iter().map(|(key, _)| &matrix[key]).filter(|app| app.scope == Scope::Dev) {
            let message = format!("{} is no sandbox, and has the DEV extension {}.", environment.label(), app.name);
            findings
                .push(matrix.locate(codes::DEV_IN_PRODUCTION.finding(message).about_app(&app.name), environment.line));
        }
    }
    findings
}
