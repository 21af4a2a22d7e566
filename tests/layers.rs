//! Imports run one way: a module uses only those before it.

#![allow(clippy::unwrap_used)]

use std::path::{Path, PathBuf};

/// In the order of `docs/architecture.md`.
const LAYERS: [&str; 20] = [
    "model",
    "disk",
    "al",
    "symbols",
    "compat",
    "uses",
    "project",
    "pick",
    "what_if",
    "plan",
    "present",
    "files",
    "import",
    "fetch",
    "workspace",
    "report",
    "export",
    "library",
    "tui",
    "cli",
];
const PLAN: [&str; 8] = ["releases", "install", "updates", "validation", "steps", "results", "search", "charts"];
const TUI: [&str; 7] = ["input", "widgets", "jobs", "views", "forms", "state", "runtime"];

/// Each file of a module, and its code without comments and tests.
fn files(module: &str) -> Vec<(PathBuf, String)> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let path = if path.is_dir() { path } else { path.with_extension("rs") };
    let code = |file: &Path| {
        let text = std::fs::read_to_string(file).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        lines.filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    let all = walkdir::WalkDir::new(path).into_iter().map(|entry| entry.unwrap().into_path());
    let sources = all
        .filter(|file| file.extension().is_some_and(|own| own == "rs") && !file.parent().unwrap().ends_with("tests"));
    sources.map(|file| (file.clone(), code(&file))).collect()
}

/// The paths that follow a prefix such as `crate::`, each to its second part.
fn mentions<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group.split('}').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![
            rest.split(|character: char| !character.is_alphanumeric() && !"_:".contains(character)).next().unwrap(),
        ],
    })
}

fn head(path: &str) -> &str {
    path.split("::").next().unwrap()
}

fn run_one_way(parent: &str, layers: &[&str]) {
    let prefix = format!("crate::{}", parent.replace('/', "::"));
    for (position, layer) in layers.iter().enumerate() {
        let files = files(&format!("{parent}{layer}"));
        assert!(!files.is_empty());
        for (file, code) in files {
            let later = mentions(&code, &prefix).find(|path| layers[position + 1..].contains(&head(path)));
            assert_eq!(later, None, "{}", file.display());
        }
    }
}

#[test]
fn no_module_uses_a_later_one() {
    run_one_way("", &LAYERS);
    run_one_way("plan/", &PLAN);
    run_one_way("tui/", &TUI);
}

#[test]
fn reports_and_commands_use_only_the_public_library() {
    for (file, code) in [files("report"), files("cli")].concat() {
        // A command finds the checkout that it runs in by itself.
        let is_command = file.parent().is_some_and(|folder| folder.ends_with("cli"));
        let is_own = |path: &str| {
            path.starts_with("model::text")
                || ["report", "tui"].contains(&head(path))
                || (is_command && head(path) == "disk")
        };
        // Importing and fetching are not in the library, and `cli/mod.rs` has the type of their errors.
        if !["cli/import.rs", "cli/fetch.rs", "cli/mod.rs"].iter().any(|own| file.ends_with(own)) {
            let private = mentions(&code, "crate::").find(|path| LAYERS.contains(&head(path)) && !is_own(path));
            assert_eq!(private, None, "{}", file.display());
        }
    }
}

#[test]
fn the_engine_words_no_sentence_and_compares_no_code() {
    for (file, code) in files("plan") {
        let code = code.replace("'\"'", "").replace("\\\"", "");
        let sentence = code.split('"').skip(1).step_by(2).find(|text| text.split(' ').count() > 3);
        assert_eq!(sentence, None, "{}", file.display());
        assert!(!code.contains(".code"), "{}", file.display());
    }
}

#[test]
fn the_ui_imports_nothing_from_the_engine_but_results() {
    const RESULTS: [&str; 9] =
        ["Standing", "Readiness", "Status", "UpdatePath", "Stop", "Note", "Divergence", "Verdict", "Reach"];
    for (file, code) in files("tui") {
        for import in code.split("crate::plan::").skip(1).map(|rest| rest.split(';').next().unwrap()) {
            let names = import.split(|character: char| !character.is_alphanumeric() && character != '_').skip(1);
            let is_result = import.starts_with("charts::")
                || names.filter(|name| !name.is_empty()).all(|name| RESULTS.contains(&name));
            assert!(is_result, "{}: {import}", file.display());
        }
        assert!(!code.contains(".plan()"), "{}", file.display());
    }
}

/// A rename has a form, flags, a builder, keys in the plan file and a way out, so it shows what a new kind would touch.
#[test]
fn a_kind_of_step_is_in_fewer_than_ten_files() {
    let names_it = |code: &str| code.split(|character: char| !character.is_alphanumeric()).any(|word| word == "Rename");
    let without_texts =
        |code: &str| code.replace("\\\"", "").replace("'\"'", "").split('"').step_by(2).collect::<String>();
    let all = LAYERS.into_iter().flat_map(files);
    let touched: Vec<PathBuf> = all.filter(|(_, code)| names_it(&without_texts(code))).map(|(file, _)| file).collect();
    assert!((5..10).contains(&touched.len()), "{touched:#?}");
}
