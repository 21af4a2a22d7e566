//! The rules about the act of submitting, which a published release has passed for good.

use super::Subject;
use super::problem::Problem;
use crate::disk::FileError;
use crate::model::{BcRelease, Scope, Version};

pub(super) fn check(subject: &Subject<'_>) -> Vec<Problem> {
    let Subject { app, release, .. } = subject;
    let mut problems: Vec<Problem> = version(subject).into_iter().collect();
    let with_build = release.application.filter(|application| application.release().as_version() != *application);
    problems.extend(with_build.map(Problem::ApplicationNamesBuild));
    problems.extend(release.unlisted_dependencies().cloned().map(Problem::UnlistedDependency));
    let below = app.below(release.version).map(|below| below.version);
    let unread = subject.matrix().unread.iter().find(|own| own.version.is_none() || own.version > below);
    problems.extend(unread.map(|own| Problem::ReleaseMayBeMissing(FileError::new(&own.place, &own.cause))));
    match app.scope {
        Scope::AppSource => problems.extend(at_appsource(subject)),
        _ => problems.push(Problem::NotValidatedByMicrosoft),
    }
    problems
}

fn version(subject: &Subject<'_>) -> Option<Problem> {
    let Subject { app, release, .. } = subject;
    let replaces_listed = release.planned.as_ref().is_some_and(|planned| planned.replaces_listed);
    let is_run = subject
        .matrix()
        .environments
        .iter()
        .any(|environment| environment.apps.get(subject.key) == Some(release.version));
    if app.scope.is_global() && (replaces_listed || is_run) {
        return Some(Problem::VersionExists);
    }
    let environments = subject.matrix().environments.iter().filter(|_| app.scope != Scope::AppSource);
    let in_use: Vec<Version> = environments.filter_map(|environment| environment.apps.get(subject.key)).collect();
    let replaced = match in_use.iter().min() {
        _ if in_use.contains(&release.version) => Some(release.version),
        Some(lowest) => Some(*lowest),
        None => replaces_listed.then_some(release.version),
    };
    replaced.filter(|replaced| *replaced >= release.version).map(Problem::VersionNotHigher)
}

fn at_appsource(subject: &Subject<'_>) -> Vec<Problem> {
    let Subject { app, release, floor, markets, context, .. } = subject;
    let mut problems: Vec<Problem> = Vec::new();
    if *floor > BcRelease::newest_validated(context.settings.today) {
        let (current, possible_from) = (context.settings.current(), floor.validated_from());
        problems.push(Problem::FloorInFuture { floor: *floor, current, possible_from });
    }
    for market in markets.iter().filter(|market| market.hidden) {
        let (countries, is_only_market) = (market.countries.clone(), markets.len() == 1);
        problems.extend(market.next.map(|by| Problem::Hidden { by, countries, is_only_market }));
    }
    if subject.offer_version() > release.version {
        problems.push(Problem::KeepOfferVersion(subject.offer_version()));
    }
    for higher in app.above(release.version).iter().filter(|higher| !higher.preview && higher.application.is_none()) {
        match higher.unread_manifest.clone() {
            Some(cause) => problems.push(Problem::UnknownFloor { higher: higher.version, cause }),
            None if higher.runtime.is_none() => problems.push(Problem::AssumedFloor { higher: higher.version }),
            None => {}
        }
    }
    problems
}
