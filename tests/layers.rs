//! Imports run one way: a module uses only those before it.

use std::path::Path;

/// In the order of `docs/architecture.md`.
const LAYERS: [&str; 12] =
    ["model", "disk", "symbols", "compat", "plan", "files", "import", "workspace", "planner", "report", "tui", "cli"];

#[test]
fn no_module_uses_a_later_one() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files =
        walkdir::WalkDir::new(&source).into_iter().map(Result::unwrap).filter(|entry| entry.file_type().is_file());
    let mut checked = 0;
    for file in files {
        let top =
            file.path().strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        let Some(layer) = LAYERS.iter().position(|name| *name == top) else { continue };
        let text = std::fs::read_to_string(file.path()).unwrap();
        for mention in text.split("crate::").skip(1) {
            let group = mention.strip_prefix('{').and_then(|group| group.split('}').next());
            let named =
                group.unwrap_or_else(|| mention.split(|character: char| !character.is_alphanumeric()).next().unwrap());
            let later = named.split(',').find(|name| LAYERS[layer + 1..].contains(&name.trim()));
            assert_eq!(later, None, "{}", file.path().display());
            checked += 1;
        }
    }
    assert!(checked > 0);
}
