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
fn standing(folder: &Folder, arguments: &str) -> (i32, Vec<String>) {
    let run = folder.run(&format!("status {arguments} --format json"));
    let word = |update: &Value| {
        let key = ["ready", "at_risk", "blocked", "not_checked"].into_iter().find(|key| update[key] == 1);
        format!("{} {}", update["major"], key.unwrap_or_default())
    };
    (run.code, run.json()["updates"].as_array().into_iter().flatten().map(word).collect())
}

#[test]
fn each_major_is_judged_by_what_is_known_up_to_it() {
    let all = &[28, 29, 30][..];
    let trials: [(&[u32], &str, &str, i32, &[&str]); 6] = [
        (all, "", "", 0, &["29 ready", "30 ready"]),
        (&[28, 29], "", "", 0, &["29 ready", "30 not_checked"]),
        (&[], "", "", 0, &["29 not_checked", "30 not_checked"]),
        (all, "", "apps-unknown = true", 0, &["29 not_checked", "30 not_checked"]),
        (all, "incompatible-from = \"30.0\"", "", 1, &["29 ready", "30 blocked"]),
        (all, "incompatible-from = \"31.0\"", "", 0, &["29 ready", "30 ready", "31 at_risk"]),
    ];
    for (majors, release, environment, code, words) in trials {
        let (found_code, found) = standing(&matrix(majors, release, environment), "");
        assert_eq!((found_code, found.join(", ")), (code, words.join(", ")), "{majors:?} {release} {environment}");
    }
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
    assert_eq!(runbook.lines().find(|line| line.starts_with("## ")), Some("## The coming updates"));
}
