//! One validation, however a release arrives.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::random::{APPS, Entries, bc, config, declarations, entries, version};
use crate::model::{AppKey, Matrix, Scope, Source, Version};
use crate::plan::results::{Diagnostic, Plan, Span, check};
use crate::plan::validation::Problem;
use crate::present;
use crate::what_if::{Edit, Step, Submission};

/// The code and the message of each finding about a release, or about a comparison that it is part of.
fn findings(
    plan: &Plan,
    (app, version): (AppKey, Version),
    counts: impl Fn(&Problem) -> bool,
) -> BTreeSet<(&'static str, String)> {
    let is_about_it = |diagnostic: &Diagnostic| {
        let (Diagnostic::Release(own) | Diagnostic::History(own)) = diagnostic else { return false };
        let is_its = match &own.problem {
            Problem::BreakingChange { old, new, .. } => [old, new].contains(&&version),
            _ => own.version == version,
        };
        is_its && own.app == app && counts(&own.problem)
    };
    let findings = present::findings(plan, check(plan, Span::All).into_iter().filter(is_about_it));
    findings.into_iter().map(|finding| (finding.code, finding.message)).collect()
}

/// Whether it could be said of a published release too.
fn outlasts_submission(problem: &Problem) -> bool {
    use Problem::*;
    !matches!(
        problem,
        Sketched { .. }
            | AssumedCompatible(_)
            | BreaksInstalledApp { .. }
            | FloorInFuture { .. }
            | Hidden { .. }
            | KeepOfferVersion(_)
            | NoMicrosoftSymbols(_)
            | NotValidatedByMicrosoft
            | VersionNotHigher(_)
    )
}

/// The matrix with the release in it, as the what-if would make it.
fn published(entries: &Entries, matrix: &Matrix, app: AppKey, submission: &Submission, al: &str) -> Plan {
    let release = submission.release(&matrix[app]);
    let needs: Vec<String> =
        release.known_dependencies().map(|(on, minimum)| format!("{} = \"{minimum}\"", matrix[on].name)).collect();
    let countries: Vec<String> = release.countries.iter().map(ToString::to_string).collect();
    let (version, application, needs) = (submission.version, submission.application, needs.join(", "));
    let mut entries = entries.clone();
    entries.apps[app.0].1.push(format!(
        "[[app.release]]\nversion = \"{version}\"\napplication = \"{application}\"\ncountries = {countries:?}\ndependencies = {{ {needs} }}\nal = \"{al}\"\n"
    ));
    entries.plan()
}

/// A project folder with what the sketch inherits in its `app.json`.
fn project(matrix: &Matrix, app: AppKey, submission: &Submission, al: &str) -> tempfile::TempDir {
    let (folder, release) = (tempfile::tempdir().unwrap(), submission.release(&matrix[app]));
    let dependency = |(on, minimum): (AppKey, Version)| serde_json::json!({ "id": matrix[on].id, "name": matrix[on].name, "version": minimum });
    let manifest = serde_json::json!({
        "id": matrix[app].id, "name": matrix[app].name, "version": submission.version, "application": submission.application,
        "dependencies": release.known_dependencies().map(dependency).collect::<Vec<_>>(),
    });
    std::fs::write(folder.path().join("app.json"), manifest.to_string()).unwrap();
    std::fs::write(folder.path().join("app.al"), al).unwrap();
    folder
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn a_release_has_the_same_findings_as_code_as_a_sketch_and_once_published(
        entries in entries(),
        (app, objects) in (0..APPS).prop_flat_map(|app| (Just(AppKey(app)), declarations(app))),
        line in version(),
        floor in bc(),
    ) {
        let (plan, [major, minor, ..], al) = (entries.plan(), line.parts(), objects.join(" "));
        let (matrix, version) = (plan.matrix(), Version::new(major, minor, 1, 0));
        let submission = Submission { app: matrix[app].name.clone(), version, application: floor.as_version(), ..Submission::default() };
        let of_what_if = |submission| findings(&plan.then(Step::Release(submission)).unwrap(), (app, version), outlasts_submission);

        let folder = project(matrix, app, &submission, &al);
        let as_code = of_what_if(Submission { source: Some(Source::Path(folder.path().to_owned())), ..submission.clone() });
        let edits = objects.iter().map(|object| Edit::adding(object, None).unwrap()).collect();
        prop_assert_eq!(&of_what_if(Submission { sketch: Some(edits), ..submission.clone() }), &as_code);

        // A matrix says neither which versions were in use nor which was next when a release was submitted. So the
        // baselines are the same only at AppSource, and where the next version is the one just above.
        let above = matrix[app].public().find(|release| release.version > version).map(|release| release.version);
        let is_next_above = submission.markets(&matrix[app]).iter().all(|market| market.next == above);
        if matrix[app].scope == Scope::AppSource && is_next_above {
            let published = published(&entries, matrix, app, &submission, &al);
            prop_assert_eq!(findings(&published, (app, version), outlasts_submission), as_code);
        }
    }
}
