//! Folders and zips of packages.

use super::*;
use crate::model::{Scope, microsoft};

fn dependency(name: &str, publisher: &str) -> String {
    format!(r#"<Dependency Id="{}" Name="{name}" Publisher="{publisher}" MinVersion="1.0.0.0"/>"#, id(name))
}

fn depending(name: &str, dependencies: &[String]) -> Vec<u8> {
    package_with(&attributes(name, "1.0.0.0", 26), &format!("<Dependencies>{}</Dependencies>", dependencies.concat()))
}

#[test]
fn packages_are_found_at_any_depth_and_in_zips() {
    let scratch = Scratch::with("in/a/b/Core.APP", package("Core", "1.0.0.0", 26));
    let warehouse = depending("Warehouse", &[dependency("Core", "Fabrikam"), dependency("Labels", "Contoso")]);
    let entries =
        [("out\\Core.app", &package("Core", "2.0.0.0", 27)[..]), ("W.app", &warehouse), ("more.zip", &zip(&[]))];
    scratch.write("in/build.zip", zip(&entries));
    scratch.write("in/broken.app", "NAVX");
    let imported = scratch.import(&["in"]);
    assert_eq!(imported.floors(), ["Core 1.0@26.0 2.0@27.0", "Warehouse 1.0@26.0"]);
    assert!(imported.matrix.apps.iter().flat_map(|app| &app.releases).all(|own| own.unread_manifest.is_none()));
    imported.assert_holds(r#"source = { zip = "in/build.zip", path = "out/Core.app" }"#);
    imported.assert_holds(&format!(r#"dependencies = {{ Core = "1.0", {} = "1.0" }}"#, id("Labels")));
    imported.assert_says(Outcome::Skipped, "broken.app");
    imported.assert_says(Outcome::Skipped, "more.zip: a zip inside a zip");
    assert!(scratch.error(&["in/broken.app"]).contains("broken.app: "));
}

#[test]
fn apps_are_grouped_by_id_and_never_by_name() {
    let renamed = attributes("Core", "2.0.0.0", 27).replace("Name=\"Core\"", "Name=\"Base\"");
    let namesake = attributes("Other", "1.0.0.0", 25).replace("Other", "Base").replace("Fabrikam", "Contoso");
    let scratch = Scratch::with("in/1.app", package("Core", "1.0.0.0", 26));
    scratch.write("in/2.app", package_with(&renamed, ""));
    scratch.write("in/3.app", package_with(&namesake, ""));
    assert_eq!(scratch.import(&["in"]).floors(), ["Base 1.0@26.0 2.0@27.0", "Base (Contoso) 1.0@25.0"]);
}

#[test]
fn one_version_with_two_contents_is_reported_and_the_import_goes_on() {
    let scratch = Scratch::with("in/b.app", package("Core", "1.0.0.0", 26));
    scratch.write("in/copy.app", package("Core", "1.0.0.0", 26));
    assert!(scratch.import(&["in"]).entries.iter().all(|entry| entry.outcome == Outcome::Added));
    scratch.write("in/a.app", package("Core", "1.0.0.0", 27));
    scratch.write("in/c.app", package("Core", "2.0.0.0", 27));
    let imported = scratch.import(&["in"]);
    assert_eq!(imported.floors(), ["Core 1.0@26.0 2.0@27.0"]);
    imported.assert_says(Outcome::Skipped, "AVS0107");
}

#[test]
fn tests_and_symbols_are_left_out_but_for_the_base_apps() {
    let other =
        attributes("Sustainability", "27.1.0.0", 27).replace(r#"Publisher="Fabrikam""#, r#"Publisher="Microsoft""#);
    let mut scratch = Scratch::with("in/.alpackages/base.app", base_application());
    scratch.write("in/.alpackages/other.app", package_with(&other, ""));
    scratch.write("in/.alpackages/core.app", package("Core", "1.0.0.0", 26));
    scratch.write("in/app.json", app_json("Warehouse", "9.0.0.0", 28));
    scratch.write("in/warehouse.app", package("Warehouse", "1.0.0.0", 26));
    scratch.write("in/checks.app", depending("Checks", &[dependency("Library Assert", "Microsoft")]));
    let imported = scratch.import(&["in"]);
    assert_eq!(imported.floors(), ["Base Application 27.1@27.1", "Core 1.0@26.0", "Warehouse 1.0@26.0"]);
    imported.assert_says(Outcome::Skipped, "Sustainability: Microsoft's symbols");
    imported.assert_says(Outcome::Skipped, "Checks: for testing");
    scratch.options.apps = vec!["sustain*".into()];
    assert!(scratch.import(&["in"]).floors().iter().any(|app| app.starts_with("Sustainability 27.1")));
}

fn base_application() -> Vec<u8> {
    let id = microsoft::BASE_APPLICATION;
    package_with(&format!(r#"Id="{id}" Name="Base Application" Publisher="Microsoft" Version="27.1.0.0""#), "")
}

#[test]
fn a_base_app_is_microsofts_whatever_the_flag_says_and_has_an_entry_for_each_country() {
    let mut scratch = Scratch::with("in/w1/base.app", base_application());
    scratch.write("in/dk/base.app", base_application());
    scratch.options.scope = Some(Scope::Pte);
    let matrix = scratch.import(&["in"]).matrix;
    assert_eq!(matrix.apps[0].scope, Scope::Microsoft);
    let entries = matrix.apps[0].public().flat_map(|release| release.entries());
    let mut countries: Vec<String> = entries.map(|entry| crate::model::text::list(&entry.countries)).collect();
    countries.sort();
    assert_eq!(countries, ["", "DK"]);
}

#[test]
fn object_ids_suggest_a_pte_and_the_flag_settles_it() {
    let ranges = r#"<IdRanges><IdRange MinObjectId="50100" MaxObjectId="50149"/></IdRanges>"#;
    let mut scratch = Scratch::with("1.app", package_with(&attributes("Labels", "1.0.0.0", 26), ranges));
    scratch.import(&["1.app"]).assert_says(Outcome::Note, "--scope pte");
    scratch.options.scope = Some(Scope::Pte);
    assert_eq!(scratch.import(&["1.app"]).matrix.apps[0].scope, Scope::Pte);
}

#[test]
fn a_zip_that_claims_too_much_is_refused_unread() {
    let mut bomb = zip(&[("1.app", b"x"), ("2.app", b"x")]);
    for header in memchr::memmem::find_iter(&bomb.clone(), b"PK\x01\x02") {
        bomb[header + 24..header + 28].copy_from_slice(&(u32::MAX - 1).to_le_bytes());
    }
    assert_eq!(
        Scratch::with("bomb.zip", bomb).error(&["bomb.zip"]),
        "bomb.zip: its packages unpack to more than the limit of 4096 MiB"
    );
}

#[test]
fn a_folder_with_nothing_to_import_is_an_error() {
    assert!(Scratch::with("in/readme.md", "").error(&["in"]).starts_with("found no releases and no customers"));
}

#[cfg(unix)]
#[test]
fn links_in_a_circle_are_walked_once() {
    let scratch = Scratch::with("in/a/1.app", package("Core", "1.0.0.0", 26));
    std::os::unix::fs::symlink(scratch.path("in"), scratch.path("in/a/loop")).unwrap();
    assert_eq!(scratch.import(&["in"]).floors(), ["Core 1.0@26.0"]);
}

#[test]
fn a_signed_or_symbols_only_copy_is_the_same_content() {
    let manifest = format!("<Package><App {}/></Package>", attributes("Core", "1.0.0.0", 26));
    let built = |al: &[u8]| {
        container(&zip(&[("NavxManifest.xml", manifest.as_bytes()), ("SymbolReference.json", b"{}"), ("src/A.al", al)]))
    };
    let scratch = Scratch::with("in/a-symbols.app", package("Core", "1.0.0.0", 26));
    scratch.write("in/b.app", built(b"// one"));
    scratch.write("in/c-signed.app", [&built(b"// one")[..], b"NXSB signature NXSB"].concat());
    let imported = scratch.import(&["in"]);
    assert!(imported.entries.iter().all(|entry| entry.outcome == Outcome::Added), "{:#?}", imported.entries);
    imported.assert_holds(r#"source = "in/b.app""#);
    scratch.write("in/d.app", built(b"// two"));
    scratch.import(&["in"]).assert_says(Outcome::Skipped, "AVS0107");
}
