//! Plans: stacking, storing, reopening, and never writing over what they are made from.

mod support;

use support::{Folder, project_file};

const HOTFIX: &str = "--app Warehouse --version 4.1.1 --application 28 --sketch";

fn codes(folder: &Folder, arguments: &str) -> Vec<String> {
    let answer = folder.run(&format!("{arguments} --format json")).json();
    answer["findings"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|finding| finding["code"].as_str().map(str::to_owned))
        .collect()
}

#[test]
fn a_step_sees_the_ones_before_it() {
    let folder = Folder::with_demo();
    folder.run(&format!("hotfix releases.toml {HOTFIX} --out plan.toml"));
    let second = folder.run("hotfix plan.toml --app Warehouse --version 3.2.1 --application 27 --format json").json();
    assert_eq!(second["markets"][0]["next"], "4.1.1.0");
}

#[test]
fn a_plan_in_another_folder_finds_its_matrix() {
    let folder = Folder::with_demo();
    folder.write("plans/keep", "");
    folder.run(&format!("hotfix releases.toml {HOTFIX} --out plans/plan.toml"));
    assert!(folder.read("plans/plan.toml").contains("matrix = \"../releases.toml\""));
    assert!(!codes(&folder, "check plans/plan.toml").contains(&"plan-outdated".to_owned()));
}

#[test]
fn a_plan_says_when_its_matrix_has_changed_but_not_for_a_comment() {
    let folder = Folder::with_demo();
    let matrix = folder.read("releases.toml");
    folder.run(&format!("hotfix releases.toml {HOTFIX} --out plan.toml"));
    folder.write("releases.toml", format!("# A note.\n{matrix}").replace('\n', "\r\n"));
    assert!(!codes(&folder, "paths plan.toml").contains(&"plan-outdated".to_owned()));
    folder.write("releases.toml", matrix.replacen("bc = \"27.5\"", "bc = \"27.4\"", 1));
    assert!(codes(&folder, "paths plan.toml").contains(&"plan-outdated".to_owned()));
}

#[test]
fn a_step_that_no_longer_fits_is_kept() {
    let folder = Folder::with_demo();
    folder.run(&format!("hotfix releases.toml {HOTFIX} --out plan.toml"));
    folder.write("releases.toml", "[[app]]\nname = \"Other\"\n");
    assert!(codes(&folder, "check plan.toml").contains(&"step-failed".to_owned()));
    assert!(folder.run("export plan.toml").out.contains("version = \"4.1.1.0\""));
}

#[test]
fn a_hotfix_that_adds_to_a_table_which_has_since_moved_is_caught() {
    let folder = Folder::new();
    let table = |more: &str| format!("table 70000 Bin {{ fields {{ field(1; Code; Code[20]) {{ }} {more} }} }}");
    folder.write("releases.toml", std::fs::read(project_file("examples/move-down.toml")).unwrap());
    folder.write(
        "fix/app.json",
        r#"{ "id": "22222222-2222-4222-8222-222222222222", "name": "Stock", "version": "1.0.1.0" }"#,
    );
    folder.write("fix/bin.al", table("field(2; Zone; Code[10]) { }"));
    let hotfix = "--app Stock --version 1.0.1 --application 28 --source fix --format json";
    assert_eq!(folder.run(&format!("hotfix releases.toml {hotfix}")).json()["verdict"], "accepted");
    folder.run("move releases.toml --table Bin --from Stock --into Core --application 29 --out plan.toml");
    assert_eq!(folder.run(&format!("hotfix plan.toml {hotfix}")).json()["verdict"], "rejected");
}

#[test]
fn an_export_never_replaces_a_matrix_nor_another_file_without_force() {
    let folder = Folder::with_demo();
    let matrix = folder.read("releases.toml");
    folder.write("other.toml", &matrix);
    folder.write("notes.txt", "mine");
    for target in ["releases.toml --force", "./releases.toml --force", "other.toml --force", "notes.txt"] {
        assert_eq!(folder.run(&format!("export releases.toml --out {target}")).code, 2, "{target}");
    }
    assert_eq!(
        [folder.read("releases.toml"), folder.read("other.toml"), folder.read("notes.txt")],
        [&matrix, &matrix, "mine"]
    );
    assert_eq!(folder.run("export releases.toml --out notes.txt --force").code, 0);
}

#[test]
fn every_kind_of_step_is_stored_and_gives_the_same_answer_when_reopened() {
    let folder = Folder::with_demo();
    let steps = [
        "install --app 'Web Orders' --version 2.0 --customer 'Tailwind Traders' --once-on 29.3 --force-sync",
        "stage --app 'Contoso Labels' --version 2.0 --where blocked",
        "schedule --cadence minor --where DK --having Warehouse",
        "schedule --next-update 28.5 --customer 'Wingtip Toys'",
        "incompatible --app Warehouse --version 4.0 --from 28.5",
        "rename --app Scanner --name Reader --publisher Northwind --version 9.0 --application 29.0",
        "to-appsource --app 'Web Orders' --ids 70100000..70100099 --name Shop --version 7.0 --application 29.0",
        "move --table Bin --from Warehouse --into Shipping --take-users",
    ];
    for step in steps {
        let made = folder.run(&format!("{step} --out plan.toml --force --format json")).json();
        assert_eq!(folder.run("export plan.toml").out, folder.read("plan.toml"), "{step}");
        let reopened = folder.run("paths plan.toml --format json").json();
        for environment in made["environments"].as_array().unwrap() {
            let is_it = |own: &&serde_json::Value| ["customer", "name"].iter().all(|key| own[key] == environment[key]);
            let again = reopened["environments"].as_array().unwrap().iter().find(is_it).unwrap();
            assert_eq!(again["path"], environment["path"], "{step}");
        }
    }
}

/// The files in `tests/formats` were written by released versions. They are never edited.
#[test]
fn files_of_format_1_open_whole() {
    let folder = Folder::new();
    for name in ["releases.toml", "plan.toml"] {
        folder.write(name, std::fs::read(project_file("tests/formats/1").join(name)).unwrap());
    }
    let asked = |text: &str| {
        let mut plan: toml::Table = text.parse().unwrap();
        plan.remove("result");
        for step in plan["step"].as_array_mut().unwrap() {
            step["result"].as_table_mut().unwrap().retain(|key, _| key == "verdict");
        }
        plan
    };
    let exported = folder.run("export plan.toml");
    assert_eq!((asked(&exported.out), exported.err.as_str()), (asked(&folder.read("plan.toml")), ""));
}
