//! Releases that a matrix names by a git ref.

use std::fs;
use std::process::Command;

use crate::support::{Folder, assert_says, headlines, package, printed, text};

fn git(folder: &Folder, arguments: &[&str]) {
    let mut git = Command::new("git");
    git.current_dir(folder.path("repo")).env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
    git.env("GIT_CONFIG_GLOBAL", folder.path("none")).args([
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.com",
    ]);
    let output = git.args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", printed(&output));
}

fn tag(folder: &Folder, name: &str) {
    git(folder, &["add", "--all"]);
    git(folder, &["commit", "--message", name]);
    git(folder, &["tag", "--annotate", "--message", name, name]);
}

/// A repository whose `v1` has a project in `path` with a field that `v2` lacks. Only the props file defines `ZONES`.
fn repository(path: &str) -> Folder {
    let (folder, project) = (Folder::new(), format!("repo/{path}"));
    folder.project(
        &project,
        "table 1 Bin { fields { field(1; A; Integer) { }\n#if ZONES\nfield(2; Zone; Integer) { }\n#endif\n} }",
    );
    folder.write("repo/directory.app.props.json", r#"{ "properties": { "preprocessorSymbols": ["ZONES"] } }"#);
    git(&folder, &["init"]);
    tag(&folder, "v1");
    folder.write("repo/directory.app.props.json", "{}").write("repo/built.app", package("{}"));
    tag(&folder, "v2");
    fs::remove_dir_all(folder.path(project)).unwrap();
    folder
}

/// Writes a matrix of two releases, each from a ref and a path.
fn matrix<'a>(folder: &'a Folder, sources: [(&str, &str); 2]) -> &'a Folder {
    let releases = (1..).zip(sources).map(|(major, (reference, path))| {
        format!(
            "[[app.release]]\nversion = '{major}.0'\napplication = '27.0'\n\
             source = {{ git = 'repo', ref = {reference:?}, path = {path:?} }}\n"
        )
    });
    folder.write("releases.toml", format!("[[app]]\nname = 'Stock'\n{}", releases.collect::<String>()))
}

#[test]
fn a_project_is_read_from_its_commit_whatever_its_folder_is_called() {
    for path in ["app", "My Apps/Stock.App", "--output=x", "$(touch x); `touch x`"] {
        let folder = repository(path);
        let findings = matrix(&folder, [("v1", path), ("v2", path)]).findings(&["check", "releases.toml"]);
        assert_eq!(headlines(&findings), ["AS0002 Bin.Zone"], "{path}");
        assert_says(text(&findings[0], "file"), &format!("@v1:{path}/app.al"));
        assert_eq!(findings[0]["line"], 3);
        assert!(!folder.path("repo/x").exists() && !folder.path("x").exists());
    }
}

#[test]
fn a_package_is_read_from_its_commit() {
    let folder = repository("app");
    let findings = matrix(&folder, [("v1", r".\app\"), ("v2", "built.app")]).findings(&["check", "releases.toml"]);
    assert!(headlines(&findings).contains(&"AS0001 Bin".to_owned()), "{findings:?}");
}

#[test]
fn a_ref_or_path_cannot_become_an_option_or_a_command() {
    let folder = repository("app");
    for (reference, path, words) in [
        ("--output=x", "app", "is not the name of a tag"),
        ("v2; touch x", "app", "is not the name of a tag"),
        ("v2\nv1", "app", "is not the name of a tag"),
        ("HEAD^{/v1}", "app", "is not the name of a tag"),
        ("$(>x)", "app", "no tag, branch or commit"),
        ("v3", "app", "no tag, branch or commit `v3`"),
        ("v2", "app\nv1:app", "holds a control character"),
        ("v2", "../repo/app", "is not a path inside the repository"),
        ("v2", "--output=x", "it has no app.json"),
    ] {
        let said = printed(&matrix(&folder, [("v1", "app"), (reference, path)]).run(&["check", "releases.toml"]));
        assert_says(&said, words);
        assert!(!said.contains("AS0002"), "{said}");
        assert!(!folder.path("repo/x").exists() && !folder.path("x").exists());
    }
}

#[test]
fn a_file_that_releases_share_is_named_with_the_ref_of_each() {
    let folder = repository("app");
    let release = |major: u32, reference: &str| {
        format!(
            "{{ version = '{major}.0', application = '27.0', source = {{ git = 'repo', ref = '{reference}', path = 'app' }} }}"
        )
    };
    let releases = [release(1, "v2~1"), release(2, "v1"), release(3, "v2")].join(", ");
    folder.write("releases.toml", format!("[[app]]\nname = 'Stock'\nrelease = [{releases}]"));
    let findings = folder.findings(&["check"]);
    assert_eq!(text(findings.iter().find(|own| own["code"] == "AS0002").unwrap(), "file"), "repo@v1:app/app.al");
    assert_says(&printed(&folder.run(&["check", "--format", "github"])), "::error file=repo/app/app.al,title=AS0002");
}
