//! Which of the apps that were found are the user's products.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use super::found::{Fingerprint, Found, Standing};
use crate::import::Options;
use crate::import::log::Log;
use crate::model::text::some_of;
use crate::model::{Manifest, Matrix, Source, microsoft};

/// The Microsoft apps that only tests depend on, besides those named `Tests-…`.
const TEST_FRAMEWORK: [&str; 8] = [
    "Any",
    "Library Assert",
    "Library Variable Storage",
    "Permissions Mock",
    "Test Runner",
    "AI Test Toolkit",
    "System Application Test Library",
    "Application Test Library",
];

/// Whether a path leads through a folder that the AL tools download symbols into.
pub(super) fn is_cache(path: &str) -> bool {
    const CACHES: [&str; 4] = [".alpackages", ".alcache", ".packages", ".symbols"];
    path.to_ascii_lowercase().split('/').any(|folder| CACHES.iter().any(|name| folder.starts_with(name)))
}

pub(super) fn is_test_folder(path: &str) -> bool {
    path.split('/').any(is_test_name)
}

/// "Warehouse Tests", "Warehouse.Test", "WarehouseTest", "Test Library", but neither "Test Bench" nor "Latest".
fn is_test_name(name: &str) -> bool {
    const ENDINGS: [&str; 7] =
        ["test", "tests", "test app", "test library", "test libraries", "test framework", "bcpt"];
    let mut words = String::new();
    for (character, before) in name.chars().zip([' '].into_iter().chain(name.chars())) {
        if !before.is_alphanumeric() || (before.is_lowercase() && character.is_uppercase()) {
            words.push(' ');
        }
        words.extend(character.to_lowercase().filter(|character| character.is_alphanumeric()));
    }
    let words = format!(" {}", words.split_whitespace().collect::<Vec<_>>().join(" "));
    name.starts_with("Tests-") || ENDINGS.iter().any(|ending| words.ends_with(&format!(" {ending}")))
}

fn is_microsoft(publisher: Option<&String>) -> bool {
    publisher.is_some_and(|publisher| microsoft::is_publisher(publisher))
}

pub(super) fn is_test_app(manifest: &Manifest) -> bool {
    let from_microsoft = manifest.dependencies.iter().filter(|on| is_microsoft(on.publisher.as_ref()));
    let mut names = from_microsoft.filter_map(|dependency| dependency.name.as_deref());
    manifest.name.as_deref().is_some_and(is_test_name)
        || names.any(|name| name.starts_with("Tests-") || TEST_FRAMEWORK.contains(&name))
}

fn is_test(found: &Found) -> bool {
    found.is_among_tests || is_test_app(&found.manifest)
}

/// Leaves out test apps, Microsoft's symbols other than those of its base apps, and what the user did not ask for.
pub(super) fn select(found: Vec<Found>, matrix: &Matrix, options: &Options, log: &mut Log) -> Vec<Found> {
    let mut apps: BTreeMap<Uuid, Vec<Found>> = BTreeMap::new();
    for release in found {
        apps.entry(release.id).or_default().push(release);
    }
    let is_asked_for = |releases: &[Found]| {
        releases.iter().any(|release| options.asks_for(release.manifest.name.as_deref(), Some(release.id)))
    };
    let is_cached = |releases: &[Found]| releases.iter().all(|release| release.standing == Standing::Cached);
    let is_microsofts =
        |releases: &[Found]| releases.iter().all(|release| is_microsoft(release.manifest.publisher.as_ref()));
    // An app that was a product at any time is one.
    let is_tests = |releases: &[Found]| releases.iter().all(is_test);
    // Whoever imports nothing but tests, or nothing but Microsoft's packages, means them.
    let has_products = apps.values().any(|app| !is_tests(app) && !is_cached(app));
    let has_own_apps = apps.values().any(|app| !is_microsofts(app) && !is_tests(app));

    let mut left_out: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
    let mut selected = Vec::new();
    for (id, releases) in apps {
        let is_packaged = releases
            .iter()
            .all(|release| matches!(release.fingerprint, Some(Fingerprint::Package(_) | Fingerprint::Symbols(_))));
        let listed = matrix.with_id(id).map(|key| matrix[key].name.as_str());
        let reason = if is_asked_for(&releases) || options.asks_for(listed, None) {
            None
        } else if is_packaged && microsoft::is_built_in(id) && is_microsofts(&releases) {
            // What the other apps use is checked against these.
            None
        } else if !options.apps.is_empty() {
            Some("not named by --app")
        } else if listed.is_some() {
            None
        } else if is_microsofts(&releases) && (is_cached(&releases) || (is_packaged && has_own_apps)) {
            Some("Microsoft's symbols; --app NAME imports one")
        } else {
            (is_tests(&releases) && has_products).then_some("for testing; --app NAME imports one")
        };
        match reason {
            Some(reason) => left_out.entry(reason).or_default().extend(releases.first().map(Found::name)),
            None => selected.extend(without_working_copies(releases, log)),
        }
    }
    for (reason, names) in left_out {
        log.skipped(some_of(names, 5), reason);
    }
    selected
}

/// Beside packages, a project folder is work in progress: its version may never have been shipped.
fn without_working_copies(mut releases: Vec<Found>, log: &mut Log) -> Vec<Found> {
    let is_shipped = |own: &&Found| own.standing < Standing::Folder;
    let shipped: BTreeSet<_> = releases.iter().filter(is_shipped).map(|own| own.version).collect();
    releases.retain(|release| {
        let is_working_copy = release.standing == Standing::Folder && !shipped.is_empty();
        if let Source::Path(folder) = &release.source
            && is_working_copy
            && !shipped.contains(&release.version)
        {
            let reason =
                format!("there are releases of {}, and this {} is none of them", release.name(), release.version);
            log.skipped(folder.display(), format!("{reason}; import the folder alone to add it"));
        }
        !is_working_copy
    });
    releases
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_app_is_known_by_how_its_name_ends() {
        for name in
            ["test", "Warehouse - Tests", "Warehouse.Test", "WarehouseTest", "Test Library", "TestApp", "Tests-ERM"]
        {
            assert!(is_test_name(name), "{name}");
        }
        for name in ["Latest", "Contest", "Test Bench", "Quality Test Management", ""] {
            assert!(!is_test_name(name), "{name}");
        }
    }
}
