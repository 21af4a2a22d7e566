//! `bcplan status`: an environment counts as ready only where its whole way there was checked.

mod support;

use serde_json::{Value, json};
use support::Folder;

/// Stock 1.0 calls into Base Application, whose releases have these majors. Adatum runs it on BC 28.5.
fn matrix(majors: &[u32], release: &str, environment: &str) -> Folder {
    let base = |major: &u32| {
        format!(
            "[[app.release]]\nversion = \"{major}.0\"\nal = \"codeunit 80 Posting {{ procedure Post() begin end; }}\"\n"
        )
    };
    Folder::with_matrix(&format!(
        r#"[[app]]
name = "Base Application"
id = "437dbf0e-84ff-417a-965d-ed2bb9650972"
scope = "microsoft"
{}
[[app]]
name = "Stock"
[[app.release]]
version = "1.0"
application = "28.0"
al = "codeunit 70000 Count {{ procedure Go(Posting: Codeunit Posting) begin Posting.Post(); end; }}"
{release}
[[environment]]
customer = "Adatum"
bc = "28.5"
apps = {{ Stock = "1.0" }}
{environment}"#,
        majors.iter().map(base).collect::<String>()
    ))
}

/// The exit code, and each major with the one readiness that it counts.
fn standing(folder: &Folder, arguments: &str) -> (i32, String) {
    let run = folder.run(&format!("status {arguments} --format json"));
    let word = |update: &Value| {
        let key = ["ready", "at_risk", "blocked", "not_checked"].into_iter().find(|key| update[key] == 1);
        format!("{} {}", update["major"], key.unwrap_or_default())
    };
    (run.code, run.json()["updates"].as_array().into_iter().flatten().map(word).collect::<Vec<_>>().join(", "))
}

const ALL: &[u32] = &[28, 29, 30];

fn release(version: &str, application: &str, al: &str) -> String {
    format!("[[app.release]]\nversion = '{version}'\napplication = '{application}'\nal = '{al}'\n")
}

/// Stock 2.0 comes with BC 29.0 and has a field, which 3.0 has lost.
fn losing_a_field(floor: &str) -> String {
    let table = |field: &str| format!("table 70000 Bin {{ fields {{ field(1; Code; Code[10]) {{ }} {field} }} }}");
    release("2.0", "29.0", &table("field(2; Zone; Integer) { }")) + &release("3.0", floor, &table(""))
}

#[test]
fn each_major_is_judged_by_what_is_known_up_to_it() {
    let uses_the_unknown = r#"codeunit 70000 Count { var Old: Codeunit Old; }"#;
    let trials = [
        (ALL, "", "", (0, "29 ready, 30 ready")),
        (&[28, 29], "", "", (0, "29 ready, 30 not_checked")),
        (&[], "", "", (0, "29 not_checked, 30 not_checked")),
        (ALL, "", "apps-unknown = true", (0, "29 not_checked, 30 not_checked")),
        (ALL, "incompatible-from = '30.0'", "", (1, "29 ready, 30 blocked")),
        (ALL, "incompatible-from = '31.0'", "", (0, "29 ready, 30 ready, 31 at_risk")),
        (ALL, "incompatible-from = '30.0'", "next-update = '30.3'", (1, "29 ready, 30 blocked")),
        // Only the symbols that it was built on can show that such a name has not been removed.
        (ALL, &release("2.0", "28.0", uses_the_unknown), "", (0, "29 ready, 30 ready")),
        (ALL, &release("2.0", "26.0", uses_the_unknown), "", (0, "29 not_checked, 30 not_checked")),
    ];
    for (majors, release, environment, (code, words)) in trials {
        let found = standing(&matrix(majors, release, environment), "");
        assert_eq!(found, (code, words.to_owned()), "{majors:?} {release} {environment}");
    }
}

#[test]
fn what_lies_beyond_a_chosen_horizon_is_not_checked() {
    let folder = matrix(ALL, "", "");
    assert_eq!(standing(&folder, "--to 29.5").1, "29 ready, 30 not_checked");
    assert!(folder.run("status --to 29.5").out.contains("leave `--to` out"));
    assert_eq!(standing(&matrix(ALL, "", "next-update = '29.3'"), "--to 29.0").1, "29 not_checked, 30 not_checked");
}

#[test]
fn a_later_update_does_not_free_a_blocked_environment() {
    let folder = Folder::with_demo();
    for horizon in ["", "--to 30.0"] {
        let run = folder.run(&format!(
            "schedule --customer 'Contoso (Canada)' --next-update 30.1 {horizon} --out plan.toml --force"
        ));
        assert!(run.code == 0 && !run.out.contains("freed"), "{run:?}");
        assert!(!folder.run("status plan.toml").out.contains("✓ cured"));
    }
}

#[test]
fn every_command_knows_a_release_that_will_be_incompatible() {
    let folder = matrix(ALL, "incompatible-from = '31.0'", "");
    assert_eq!(folder.run("paths --format json").json()["environments"][0]["at_risk"]["at"], "31.0");
    assert!(folder.run("check").out.contains("will-be-incompatible"));
    assert!(folder.run("unblock --out plan.toml").out.contains("works on BC 31.0"));
    assert_eq!(standing(&folder, "plan.toml").1, "29 not_checked, 30 not_checked, 31 not_checked");
}

#[test]
fn a_block_on_skipping_releases_has_its_own_way_out() {
    let folder = matrix(ALL, &losing_a_field("29.1"), "");
    folder.write(
        "releases.toml",
        folder.read("releases.toml").replace("Stock = \"1.0\"", "Stock = '2.0'").replace("'29.0'", "'28.1'"),
    );
    assert_eq!(standing(&folder, "").1, "29 at_risk, 30 blocked");
    let cause = folder.run("status --format json").json()["causes"][0].clone();
    assert!(cause["summary"].as_str().unwrap().ends_with("if the update skips releases"));
    assert!(cause["ways_out"][0]["action"].as_str().unwrap().contains("29.0"), "{cause}");
    assert!(folder.run("unblock").out.contains("straight to BC 29.0"));
    folder.run("schedule --customer Adatum --next-update 29.0 --out plan.toml");
    assert_eq!(standing(&folder, "plan.toml").1, "29 ready, 30 blocked");
}

#[test]
fn a_cause_that_is_only_out_of_sight_is_not_cured() {
    let folder = matrix(ALL, &losing_a_field("30.0"), "");
    let steps =
        ["hotfix --app Stock --version 3.1 --application 30", "incompatible --app Stock --version 2.0 --from 29.4"];
    for step in steps {
        folder.run(&format!("{step} --out plan.toml --force"));
        let status = folder.run("status plan.toml").out;
        assert!(status.contains("Not known to be cured: Stock 2.0 to 3.0") && !status.contains("✓"), "{status}");
    }
}

#[test]
fn installing_a_version_without_symbols_is_not_checked() {
    let folder = matrix(ALL, "[[app.release]]\nversion = '2.0'\napplication = '28.0'", "");
    let install = folder.run("install --customer Adatum --app Stock --version 2.0 --format json").json();
    assert_eq!(install["verdict"], "not-checked");
}

#[test]
fn an_install_is_not_checked_without_the_symbols_of_all_that_it_touches() {
    let needs = "dependencies = { Lib = '2.0' }";
    let library = "[[app]]\nname = 'Lib'\nrelease = [{ version = '2.0', application = '28.0' }]";
    let dependent =
        "[[app]]\nname = 'Own'\nscope = 'pte'\nrelease = [{ version = '1.0', dependencies = { Stock = '1.0' } }]";
    let trials = [
        (String::new(), "", "accepted"),
        (format!("{needs}\n{library}"), "", "not-checked"),
        (dependent.to_owned(), ", Own = '1.0'", "not-checked"),
    ];
    for (more, installed, verdict) in trials {
        let folder = matrix(ALL, &(release("2.0", "28.0", "codeunit 70000 Count { }") + &more), "");
        let apps = format!("Stock = '1.0'{installed}");
        folder.write("releases.toml", folder.read("releases.toml").replace("Stock = \"1.0\"", &apps));
        let install = folder.run("install --customer Adatum --app Stock --version 2.0 --format json").json();
        assert_eq!(install["verdict"], verdict, "{more}");
    }
}

#[test]
fn the_horizon_reaches_what_a_sandbox_on_the_coming_major_has_scheduled() {
    let trials = [("next-minor", "30 blocked"), ("next-major", "30 ready, 31 blocked")];
    for (schedule, words) in trials {
        let folder = matrix(ALL, &losing_a_field("28.0"), "");
        let text = folder.read("releases.toml").replace("name = \"Stock\"", "name = 'Stock'\nscope = 'pte'");
        folder.write("releases.toml", text.replace("Stock = \"1.0\"", "Stock = '2.0'").replace("28.5", "30.0"));
        let staged =
            folder.run(&format!("stage --customer Adatum --app Stock --version 3.0 --for {schedule} --out plan.toml"));
        assert_eq!((staged.code, standing(&folder, "plan.toml").1), (1, words.to_owned()), "{staged:?}");
    }
}

#[test]
fn data_that_force_sync_deletes_is_no_all_clear() {
    let folder = matrix(
        ALL,
        &losing_a_field("28.0"),
        "staged = { Stock = { version = '3.0', for = 'next-major', force-sync = true } }",
    );
    let text = folder.read("releases.toml").replace("name = \"Stock\"", "name = 'Stock'\nscope = 'pte'");
    folder.write("releases.toml", text.replace("Stock = \"1.0\"", "Stock = '2.0'"));
    let status = folder.run("status").out;
    assert!(status.contains("force-sync-loses-data") && !status.contains("Nothing stands"), "{status}");
}

#[test]
fn a_plan_is_shown_against_the_matrix_alone() {
    let folder = Folder::with_demo();
    folder.run("unblock --take 1 --out plan.toml");
    let status = folder.run("status plan.toml --format json").json();
    assert_eq!([&status["updates"][0]["blocked"], &status["updates"][0]["without_plan"]["blocked"]], [0, 2]);
    let cured = status["causes"].as_array().and_then(|causes| causes.last()).unwrap();
    assert_eq!((&cured["readiness"], &cured["environments"]), (&json!("ready"), &json!([])));
}

#[test]
fn causes_come_by_deadline_with_their_ways_out_and_head_the_runbook() {
    let folder = Folder::with_demo();
    let causes = folder.run("status --format json").json()["causes"].as_array().cloned().unwrap();
    assert!(causes.len() > 1 && causes.is_sorted_by_key(|cause| cause["deadline"].as_str()));
    assert!(causes.iter().all(|cause| cause["ways_out"][0]["frees"] == cause["environments"]));
    let text = folder.run("status").out;
    insta::assert_snapshot!(text);
    let runbook = folder.run("export --as markdown").out;
    assert!(runbook.lines().find(|line| line.starts_with("## ")).unwrap().starts_with("## The coming updates"));
}

#[test]
fn names_with_markup_quotes_and_formulas_stay_text() {
    let folder = Folder::with_matrix(
        r#"app = [{ name = '<img src=x> & "Co"', release = [{ version = "1.0", application = "28", incompatible-from = "30" }] }]
        [[environment]]
        customer = '=HYPERLINK("http://x.example")</td><script>'
        owner = "@Kim"
        contact = "+1 555"
        bc = "29.2"
        apps = { '<img src=x> & "Co"' = "1.0" }"#,
    );
    let page = folder.run("export --as html").out;
    assert!(page.contains("&lt;/td&gt;&lt;script&gt;") && page.contains("&lt;img src=x&gt; &amp;"));
    assert!(!["<script", "<img", "<link", "@import", "url("].iter().any(|outside| page.contains(outside)));
    let customers = folder.run("export --as customers").out;
    let rows: Vec<csv::StringRecord> =
        csv::Reader::from_reader(customers.as_bytes()).into_records().map(Result::unwrap).collect();
    let [row] = &rows[..] else { panic!("{customers}") };
    assert_eq!(
        [&row[0], &row[3], &row[7], &row[8]],
        [r#"'=HYPERLINK("http://x.example")</td><script>"#, "blocked", "'@Kim", "'+1 555"]
    );
}

#[test]
fn a_brief_report_fits_a_screen_however_many_customers_there_are() {
    let folder = Folder::with_demo();
    let move_down = "move --table 'Dock Door' --from Warehouse --into Core";
    for command in ["status", "unblock", "hotfix --app Warehouse --version 3.2.1 --application 28 --sketch", move_down]
    {
        let [brief, full] = ["", "--verbose"].map(|flag| folder.run(&format!("{command} {flag}")).out);
        assert!((3..=24).contains(&brief.lines().count()) && brief.len() < full.len(), "{brief}");
    }
}
