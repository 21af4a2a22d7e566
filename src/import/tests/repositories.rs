//! Git repositories.

use std::process::Command;

use super::*;

impl Scratch {
    fn repository() -> Self {
        let scratch = Self::with("repo/README.md", "");
        scratch.git("init --initial-branch main");
        scratch
    }

    fn git(&self, arguments: &str) {
        let mut git = Command::new("git");
        git.current_dir(self.path("repo")).env("GIT_CONFIG_NOSYSTEM", "1").env("GIT_CONFIG_GLOBAL", self.path("none"));
        git.env_remove("GIT_DIR").env_remove("GIT_INDEX_FILE");
        let output = git
            .args(["-c", "user.name=Test", "-c", "user.email=test@example.com"])
            .args(arguments.split(' '))
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
    }

    /// Commits these files and the rest of the work tree, and tags the commit unless `tag` is empty.
    fn commit(&self, tag: &str, files: &[(&str, &str)]) {
        files.iter().for_each(|(name, content)| self.write(&format!("repo/{name}"), content));
        self.git("add --all");
        self.git("commit --allow-empty -m change");
        if !tag.is_empty() {
            self.git(&format!("tag -a -m release {tag}"));
        }
    }
}

#[test]
fn tags_give_releases_wherever_the_manifest_has_moved() {
    let scratch = Scratch::repository();
    scratch.commit(
        "v1.0",
        &[("app.json", &app_json("Core", "1.0.0.0", 25)), ("Module/app.json", &app_json("Module", "1.0.0.0", 25))],
    );
    scratch.git("rm -r app.json Module");
    scratch.commit(
        "v2.0.7",
        &[("app/app.json", &app_json("Core", "2.0.0.0", 26)), ("test/app.json", &app_json("Checks", "2.0.0.0", 26))],
    );
    scratch.commit(
        "v3.0",
        &[("app/app.json", &app_json("Core", "2.1.0.0", 27)), ("old/app.json", &app_json("Core", "1.0.0.0", 20))],
    );
    scratch.commit("builds/4.0.1", &[("app/app.json", &app_json("Core", "4.0.0.0", 28))]);
    let imported = scratch.import(&["repo"]);
    assert_eq!(imported.floors(), ["Core 1.0@25.0 2.0.7@26.0 2.1@27.0"]);
    imported.assert_holds(r#"source = { git = "repo", ref = "v1.0" }"#);
    imported.assert_holds(r#"source = { git = "repo", ref = "v2.0.7", path = "app" }"#);
    imported.assert_says(Outcome::Note, "tag v3.0: it holds Core 2.1.0.0");
}

#[test]
fn a_release_branch_is_pinned_followed_and_found_in_a_clone() {
    let scratch = Scratch::repository();
    scratch.commit("", &[("app.json", &app_json("Core", "1.0.0.0", 25))]);
    scratch.git("switch -c release/1.x");
    scratch.import(&["repo"]).assert_holds(" } # release/1.x\n");
    scratch.commit("", &[("app.json", &app_json("Core", "1.0.0.0", 26))]);
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 1.0@26.0"]);
    scratch.commit("", &[("app.json", &app_json("Core", "1.1.0.0", 27))]);
    scratch.git("switch -c other main");
    scratch.git("clone . ../clone");
    assert_eq!(scratch.import(&["clone"]).floors(), ["Core 1.0@26.0 1.1@27.0"]);
}

#[test]
fn a_tag_that_names_an_app_releases_only_that_one() {
    let scratch = Scratch::repository();
    scratch.commit(
        "core-v1.0",
        &[("Core/app.json", &app_json("Core", "1.0.0.0", 25)), ("W/app.json", &app_json("Warehouse", "0.9.0.0", 25))],
    );
    scratch.commit("warehouse/1.0.3", &[("W/app.json", &app_json("Warehouse", "1.0.0.0", 26))]);
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 1.0@25.0", "Warehouse 1.0.3@26.0"]);
}

#[test]
fn al_go_settings_name_the_tests_and_may_set_the_version() {
    let scratch = Scratch::repository();
    let files = [
        (".github/AL-Go-Settings.json", r#"{ "versioningStrategy": 16, "repoVersion": "4.2" }"#),
        ("W1/.AL-Go/settings.json", r#"{ "testFolders": [".\\Checks"] }"#),
        ("W1/Core/app.json", &app_json("Core", "1.0.0.0", 26)),
        ("W1/Checks/app.json", &app_json("Checks", "1.0.0.0", 26)),
    ];
    scratch.commit("4.2.1", &files);
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 4.2.1@26.0"]);
}

#[test]
fn a_preview_gives_way_to_the_final_release() {
    let scratch = Scratch::repository();
    scratch.commit("v1.0.0-rc1", &[("app.json", &app_json("Core", "1.0.0.0", 26))]);
    assert!(scratch.import(&["repo"]).matrix.apps[0].releases[0].preview);
    scratch.commit("v1.0.0", &[("Bin.al", "table 50100 Bin { }")]);
    let imported = scratch.import(&["repo"]);
    assert!(!imported.matrix.apps[0].releases[0].preview);
    imported.assert_holds(r#"ref = "v1.0.0" }"#);
}

#[test]
fn a_manifest_that_never_changes_leaves_the_version_to_the_tags() {
    let scratch = Scratch::repository();
    for (tag, application) in [("v1.0", 25), ("v1.1", 26), ("v2.0", 27)] {
        scratch.commit(tag, &[("app.json", &app_json("Core", "1.0.0.0", application))]);
    }
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 1.0@25.0 1.1@26.0 2.0@27.0"]);
}

#[test]
fn without_tags_the_history_of_manifests_and_packages_is_read() {
    let mut scratch = Scratch::repository();
    for (version, application) in [("1.0.0.0", 24), ("1.5.0.0", 25)] {
        scratch.write("repo/Latest.app", package("Core", version, application));
        scratch.commit("", &[]);
    }
    scratch.commit("spring", &[("app.json", &app_json("Core", "2.0.0.0", 26))]);
    scratch.commit("", &[("app.json", &app_json("Core", "3.0.0.0", 27))]);
    let imported = scratch.try_import(&["repo"]).unwrap();
    assert_eq!(imported.floors(), ["Core 1.0@24.0 1.5@25.0 2.0@26.0 3.0@27.0"]);
    imported.assert_says(Outcome::Note, "no tag or branch is named like a release");
    scratch.options.refs = vec!["spr*".into()];
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 2.0@26.0"]);
}

#[test]
fn a_repository_with_no_commits_is_read_as_a_folder() {
    let scratch = Scratch::repository();
    scratch.write("repo/app.json", app_json("Core", "1.0.0.0", 26));
    scratch.import(&["repo"]).assert_holds("source = \"repo\"");
}

#[test]
fn a_list_beside_the_source_is_read_and_committed_symbols_are_not() {
    let scratch = Scratch::repository();
    scratch.write("repo/symbols/Microsoft_Library_26.0.app", package("Library", "26.0.0.0", 26));
    scratch.commit("v1.0", &[("app/app.json", &app_json("Core", "1.0.0.0", 26))]);
    scratch.write("repo/customers.csv", "Customer,BC,Core\nAdatum,26.1,1.0\n");
    scratch.write("repo/app/sample.csv", "Customer,BC,Core\nNobody,26.1,1.0\n");
    let imported = scratch.import(&["repo"]);
    assert_eq!(imported.floors(), ["Core 1.0@26.0"]);
    assert_eq!(imported.fleet(), ["Adatum 26.1: Core 1.0"]);
}

#[test]
fn a_part_of_a_repository_says_that_there_is_more() {
    let scratch = Scratch::repository();
    scratch.commit("v1.0", &[("app/app.json", &app_json("Core", "1.0.0.0", 26))]);
    scratch.commit("v2.0", &[("app/app.json", &app_json("Core", "2.0.0.0", 27))]);
    scratch.git("clone --no-local --depth 1 . ../shallow");
    scratch.try_import(&["shallow"]).unwrap().assert_says(Outcome::Note, "shallow clone");
    scratch.try_import(&["repo/app"]).unwrap().assert_says(Outcome::Note, "import the root of its repository");
}

const BIN: &str = "table 50100 Bin { fields { field(1; Code; Code[20]) { } } }";
const WIDE_BIN: &str = "table 50100 Bin { fields { field(1; Code; Code[20]) { } field(2; Zone; Integer) { } } }";

impl Imported {
    /// The names of the objects in the first app's latest release, and the causes of what was not read.
    fn latest_objects(&self) -> Vec<String> {
        let source = self.matrix.apps[0].latest().unwrap().source.as_ref().unwrap();
        let symbols = crate::symbols::read(source, &Default::default()).unwrap();
        let names = symbols.objects.iter().map(|object| object.name.clone());
        names.chain(symbols.unread.iter().map(|error| error.cause.clone())).collect()
    }
}

#[test]
fn tags_that_share_a_manifests_version_are_its_builds() {
    let scratch = Scratch::repository();
    scratch.commit("1.4.22", &[("app.json", &app_json("Core", "5.3.0.0", 26)), ("a.al", BIN)]);
    scratch.commit("1.4.25", &[("a.al", WIDE_BIN)]);
    assert_eq!(scratch.import(&["repo"]).floors(), ["Core 5.3.22@26.0 5.3.25@26.0"]);
}

#[test]
fn where_the_tags_tell_no_build_the_last_one_counts() {
    let scratch = Scratch::repository();
    scratch.commit("v1.1", &[("app.json", &app_json("Core", "5.3.0.0", 26)), ("a.al", BIN)]);
    scratch.commit("v1.2", &[("a.al", WIDE_BIN)]);
    scratch.import(&["repo"]).assert_holds(r#"ref = "v1.2""#);
}

#[test]
fn al_go_says_that_an_app_is_a_pte_and_head_may_be_ahead() {
    let scratch = Scratch::repository();
    let settings = (".github/AL-Go-Settings.json", r#"{ "type": "PTE" }"#);
    scratch.commit("v1.1", &[("app.json", &app_json("Core", "1.1.0.0", 26)), settings]);
    scratch.commit("", &[("app.json", &app_json("Core", "1.2.0.0", 26))]);
    let imported = scratch.import(&["repo"]);
    imported.assert_holds(r#"scope = "pte""#);
    imported.assert_says(Outcome::Note, "HEAD has Core 1.2.0.0");
}

#[test]
fn an_app_may_be_a_submodule_and_is_named_where_that_is_missing() {
    let (inner, scratch) = (Scratch::repository(), Scratch::repository());
    inner.commit("", &[("app/app.json", &app_json("Core", "1.0.0.0", 26)), ("app/a.al", BIN)]);
    scratch.git(&format!("-c protocol.file.allow=always submodule add {} core", inner.path("repo").display()));
    scratch.commit("v1.0", &[]);
    assert_eq!(scratch.import(&["repo"]).latest_objects(), ["Bin"]);
    scratch.git("clone . ../bare");
    assert!(scratch.error(&["bare"]).contains("git submodule update --init"));
}

#[cfg(target_os = "linux")]
#[test]
fn folders_that_differ_only_in_letter_case_are_one() {
    let scratch = Scratch::repository();
    let files =
        [("app/App.json", &*app_json("Core", "1.0.0.0", 26)), ("App/a.al", BIN), ("app/b.al", "enum 1 Kind { }")];
    scratch.commit("v1.0", &files);
    assert_eq!(scratch.import(&["repo"]).latest_objects(), ["Bin", "Kind"]);
}

#[test]
fn a_partial_clone_is_named_as_one() {
    let scratch = Scratch::repository();
    scratch.commit("v1.0", &[("app.json", &app_json("Core", "1.0.0.0", 26)), ("a.al", BIN)]);
    scratch.commit("v2.0", &[("app.json", &app_json("Core", "2.0.0.0", 27))]);
    scratch.git("config uploadpack.allowFilter true");
    scratch.git("clone --no-local --filter=blob:none . ../partial");
    scratch.import(&["partial"]).assert_says(Outcome::Skipped, "a partial clone");
}

#[test]
fn a_release_that_cannot_be_read_leaves_a_hotfix_below_it_not_checked() {
    let scratch = Scratch::repository();
    scratch.commit("v1.0", &[("app.json", &app_json("Core", "1.0.0.0", 26)), ("a.al", BIN)]);
    scratch.commit("v2.0", &[("app.json", "{ <<<<<<< HEAD")]);
    scratch.commit("v3.0", &[("app.json", &app_json("Core", "3.0.0.0", 28))]);
    let verdict = |version: &str, application: &str| {
        let mut planner = crate::Planner::open(scratch.path("repo"), jiff::civil::date(2026, 12, 20)).unwrap();
        let hotfix = crate::Hotfix::new("Core", version.parse().unwrap(), application.parse().unwrap());
        planner.hotfix(hotfix.with_sketch([])).unwrap().verdict
    };
    assert_eq!(
        [verdict("1.0.1", "26"), verdict("3.0.1", "28")],
        [crate::Verdict::NotChecked, crate::Verdict::Accepted]
    );
}

#[test]
fn a_remote_branch_that_is_ahead_of_the_local_one_is_read_too() {
    let scratch = Scratch::repository();
    scratch.commit("", &[("app.json", &app_json("Core", "2.0.0.0", 26)), ("a.al", BIN)]);
    scratch.git("branch release/2.0");
    scratch.commit("", &[("app.json", &app_json("Core", "2.0.1.0", 26))]);
    scratch.git("update-ref refs/remotes/origin/release/2.0 HEAD");
    assert_eq!(scratch.import(&["repo"]).matrix.apps[0].releases.len(), 2);
}

#[test]
fn a_later_tag_with_new_code_and_the_old_manifest_is_a_release() {
    let scratch = Scratch::repository();
    scratch.commit("v2.1.3", &[("app.json", &app_json("Core", "2.1.3.0", 26)), ("a.al", BIN)]);
    scratch.commit("v2.1.4", &[("b.al", "enum 1 Kind { }")]);
    let imported = scratch.import(&["repo"]);
    imported.assert_holds("version = \"2.1.4.0\"");
    assert_eq!(imported.latest_objects(), ["Bin", "Kind"]);
}

#[test]
fn al_gos_preprocessor_symbols_count_for_a_release_and_its_hotfix() {
    let scratch = Scratch::repository();
    let settings = (".AL-Go/settings.json", r#"{ "preprocessorSymbols": ["CLOUD"] }"#);
    let guarded = format!("#if CLOUD\n{BIN}\n#endif");
    scratch.commit("v1.0", &[("app.json", &app_json("Core", "1.0.0.0", 26)), ("a.al", &guarded), settings]);
    let verdict = || {
        let mut planner = crate::Planner::open(scratch.path("repo"), jiff::civil::date(2026, 12, 20)).unwrap();
        let hotfix = crate::Hotfix::new("Core", "1.0.1".parse().unwrap(), "26".parse().unwrap());
        planner.hotfix(hotfix.with_source(scratch.path("repo"))).unwrap().verdict
    };
    assert_eq!(verdict(), crate::Verdict::Accepted);
    scratch.write("repo/a.al", "");
    assert_eq!(verdict(), crate::Verdict::Rejected);
}
