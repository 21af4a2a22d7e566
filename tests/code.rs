//! The code that a plan exports: it does what the plan said once it is published, and git takes its patches.

#![allow(clippy::unwrap_used)]

mod support;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use support::{Folder, files_in, project_file};

const DOWN: &str = "move --table Bin --from Warehouse --into Core --propagate";
const UP: &str = "move --table Bin --field Temperature --from Warehouse --into Cooling";
const LATERAL: &str = "move --table Bin --from Warehouse --into Shipping";
const NEW_APP: &str = "move --table Bin --from Warehouse --into Storage --new-app";
const BIN_FILE: &str = "src/Bin Setup/Bin.Table.al";

/// Saves a text as some editor would.
type Saving = fn(&str) -> Vec<u8>;

fn as_it_is(text: &str) -> Vec<u8> {
    text.into()
}

fn with_bom_and_crlf(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n")).into()
}

fn as_utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn as_windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|letter| u8::try_from(letter).unwrap()).collect()
}

fn projects(save: Saving) -> Folder {
    let folder = Folder::new();
    for (path, bytes) in files_in(&project_file("tests/projects")) {
        folder.write(&path, save(std::str::from_utf8(&bytes).unwrap()));
    }
    folder
}

/// Returns the names of the exported projects, in publishing order.
fn export(folder: &Folder, step: &str) -> Vec<String> {
    assert_eq!(folder.run(&format!("{step} --out plan.toml --format json")).json()["verdict"], "accepted", "{step}");
    for form in ["projects", "patch"] {
        let run = folder.run(&format!("export plan.toml --as {form} --out {form}"));
        assert_eq!(run.code, 0, "{run:?}");
    }
    let names = std::fs::read_dir(folder.path().join("projects")).unwrap();
    let mut names: Vec<String> = names.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

fn app_of(project: &str) -> &str {
    project.split_once('-').unwrap().1.rsplit_once('-').unwrap().0
}

/// Writes `published.toml`: the matrix, with each exported project as a release.
fn publish(folder: &Folder, projects: &[String]) {
    let mut matrix: Value = toml::from_str(&folder.read("releases.toml")).unwrap();
    let apps = matrix["app"].as_array_mut().unwrap();
    for project in projects {
        if !apps.iter().any(|app| app["name"] == app_of(project)) {
            apps.push(serde_json::json!({ "name": app_of(project), "release": [] }));
        }
        let app = apps.iter_mut().find(|app| app["name"] == app_of(project)).unwrap();
        app["release"].as_array_mut().unwrap().push(serde_json::json!({ "source": format!("projects/{project}") }));
    }
    folder.write("published.toml", toml::to_string(&matrix).unwrap());
}

fn paths(folder: &Folder, file: &str) -> Vec<[Value; 3]> {
    let answer = folder.run(&format!("paths {file} --format json")).json();
    let environments = answer["environments"].as_array().unwrap().iter();
    environments
        .map(|own| [own["path"].clone(), own["blocked"]["at"].clone(), own["blocked"]["apps"].clone()])
        .collect()
}

fn errors(folder: &Folder, file: &str) -> Vec<String> {
    let answer = folder.run(&format!("check {file} --format json")).json();
    let errors = answer["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] == "error");
    errors.map(|finding| finding["code"].as_str().unwrap().to_owned()).collect()
}

fn git(folder: &Path, arguments: &[&str]) {
    let mut git = Command::new("git");
    git.current_dir(folder).env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE").env("GIT_CONFIG_GLOBAL", "none");
    let output = git.args(["-c", "core.autocrlf=false"]).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn published_projects_give_the_paths_that_the_plan_predicted() {
    let example = |name: &str| Folder::with_matrix(&std::fs::read_to_string(project_file(name)).unwrap());
    let trials: [(Folder, &str, &[&str]); 9] = [
        (projects(as_it_is), DOWN, &[]),
        (projects(as_it_is), UP, &[]),
        // Cooling uses the table, and cannot see where it goes.
        (projects(as_it_is), LATERAL, &["AL0797", "blocked"]),
        (projects(as_it_is), "move --table Dock --from Warehouse --into Shipping", &[]),
        (projects(as_it_is), &format!("{NEW_APP} --propagate"), &[]),
        (projects(as_it_is), "rename --app Warehouse --name Depot", &[]),
        (example("examples/move-down.toml"), "move --table Bin --from Stock --into Core --propagate", &[]),
        (example("examples/move-up.toml"), "move --table Bin --field Temperature --from Stock --into Cooling", &[]),
        (example("examples/move-lateral.toml"), "move --table Dock --from Stock --into Shipping", &[]),
    ];
    for (folder, step, wanted) in trials {
        publish(&folder, &export(&folder, step));
        assert_eq!(paths(&folder, "published.toml"), paths(&folder, "plan.toml"), "{step}");
        assert_ne!(paths(&folder, "published.toml"), paths(&folder, "releases.toml"), "{step}");
        assert_eq!(errors(&folder, "published.toml"), wanted, "{step}");
    }
}

#[test]
fn the_patches_turn_each_project_into_the_exported_one_however_it_is_saved() {
    let savings: [Saving; 4] = [as_it_is, with_bom_and_crlf, as_utf16, as_windows_1252];
    for (step, save) in [DOWN, UP, LATERAL].into_iter().flat_map(|step| savings.map(|save| (step, save))) {
        let folder = projects(save);
        // Each project is a folder inside one repository.
        git(folder.path(), &["init"]);
        for project in export(&folder, step) {
            let own = folder.path().join(app_of(&project).to_lowercase());
            std::fs::create_dir_all(&own).unwrap();
            git(&own, &["apply", &format!("../patch/{project}.patch")]);
            assert_eq!(files_in(&own), files_in(&folder.path().join("projects").join(&project)), "{project} of {step}");
        }
    }
}

#[test]
fn a_table_arrives_with_every_line_in_its_own_encoding() {
    let original = std::fs::read_to_string(project_file("tests/projects/warehouse").join(BIN_FILE)).unwrap();
    let moved_from = "{\n    MovedFrom = '00000002-0000-4000-8000-000000000002';\n";
    let wanted = format!("#define METRIC\n{}", original.replacen("{\n", moved_from, 1));
    let savings: [Saving; 4] = [as_it_is, with_bom_and_crlf, as_utf16, as_windows_1252];
    for (step, taker) in [(DOWN, "2-Core-1.1.0.0"), (LATERAL, "4-Shipping-1.1.0.0")] {
        for save in savings {
            let folder = projects(save);
            export(&folder, step);
            assert_eq!(files_in(&folder.path().join("projects").join(taker))[BIN_FILE], save(&wanted), "{step}");
        }
    }
}

#[test]
fn a_field_arrives_with_its_comment_its_trigger_and_its_control() {
    let folder = projects(as_it_is);
    export(&folder, UP);
    let text = |project: &str| -> String {
        files_in(&folder.path().join(project)).into_values().map(|bytes| String::from_utf8(bytes).unwrap()).collect()
    };
    let (before, stub, taker) =
        (text("warehouse/src"), text("projects/2-Warehouse-2.0.0.0"), text("projects/3-Cooling-1.1.0.0"));
    let gone: Vec<&str> = before.lines().filter(|line| !stub.contains(line)).collect();
    let lost: Vec<&str> = gone.iter().copied().filter(|line| !taker.contains(line)).collect();
    assert_eq!(lost, ["        fieldgroup(DropDown; \"Code\", Temperature) { }"]);
    assert!(gone.len() > 10 && taker.contains("addlast(DropDown; Temperature)") && taker.contains("// Measured at"));
}

#[test]
fn the_destination_gets_the_settings_that_moved_code_needs() {
    let folder = projects(as_it_is);
    let edit =
        |file: &str, old: &str, new: &str| folder.write(file, folder.read(file).replace(old, &format!("{new} {old}")));
    edit(
        "warehouse/app.json",
        "\"runtime\"",
        r#""target": "OnPrem", "contextSensitiveHelpUrl": "https://example.com/","#,
    );
    edit("warehouse/src/Bin Setup/Bins.Page.al", "PageType", "ContextSensitiveHelpPage = 'bins';");
    export(&folder, DOWN);
    let manifest: Value = serde_json::from_str(&folder.read("projects/2-Core-1.1.0.0/app.json")).unwrap();
    assert_eq!([&manifest["target"], &manifest["contextSensitiveHelpUrl"]], ["OnPrem", "https://example.com/"]);
}

#[test]
fn an_export_changes_nothing_of_the_users() {
    let folder = projects(as_it_is);
    folder.run(&format!("{DOWN} --out plan.toml"));
    folder.write("out/1-Warehouse-1.1.0.0/notes.txt", "mine");
    folder.write("repo/2-Core-1.1.0.0/.git/HEAD", "");
    let before: BTreeMap<String, Vec<u8>> = files_in(folder.path());
    let refusals = [
        ("projects --out warehouse --force", "never writes into your source"),
        ("patch --out core/patches --force", "never writes into your source"),
        ("projects --out out", "pass --force"),
        ("projects --out repo --force", "a git repository"),
        ("projects", "--out"),
    ];
    for (arguments, cause) in refusals {
        let run = folder.run(&format!("export plan.toml --as {arguments}"));
        assert!(run.code == 2 && run.err.contains(cause), "{run:?}");
    }
    assert_eq!(files_in(folder.path()), before);
}

#[test]
fn a_package_is_written_from_its_source_and_without_that_not_at_all() {
    for (package, verdict, code) in
        [("Fabrikam_Warehouse_2.0.0.0.app", "accepted", 0), ("warehouse-2.0-symbols-only.app", "not-checked", 1)]
    {
        let folder = Folder::with_matrix(
            "[[app]]\nname = 'Core'\nrelease = [{ source = 'core.app' }]\n\
             [[app]]\nname = 'Warehouse'\nrelease = [{ source = 'warehouse.app' }]\n",
        );
        for (name, original) in [("core.app", "Fabrikam_Core_1.0.0.0.app"), ("warehouse.app", package)] {
            folder.write(name, std::fs::read(project_file("tests/packages").join(original)).unwrap());
        }
        let answer =
            folder.run("move --table 'Storage Zone' --from Warehouse --into Core --out plan.toml --format json").json();
        let run = folder.run("export plan.toml --as projects --out out");
        assert_eq!((&answer["verdict"], run.code), (&verdict.into(), code), "{answer}");
        assert_eq!(run.err.contains("cannot be written"), !folder.path().join("out").exists(), "{run:?}");
    }
}

#[test]
fn a_sketch_is_exported_as_an_edit() {
    let folder = projects(as_it_is);
    folder.write(
        "plan.toml",
        "[plan]\nmatrix = 'releases.toml'\n[[step]]\n[step.release]\napp = 'Warehouse'\nversion = '1.0.1'\napplication = '28.0'\n\
         sketch = [{ action = 'obsolete', kind = 'table', object = 'Bin', procedure = 'IsFree' }]\n",
    );
    assert_eq!(folder.run("export plan.toml --as patch --out out").code, 0);
    let patch = folder.read("out/1-Warehouse-1.0.1.0.patch");
    let added: Vec<&str> = patch.lines().filter_map(|line| line.strip_prefix("+ ")).map(str::trim).collect();
    assert!(
        matches!(added[..], ["\"version\": \"1.0.1.0\",", obsolete] if obsolete.starts_with("[Obsolete(")),
        "{patch}"
    );
}
