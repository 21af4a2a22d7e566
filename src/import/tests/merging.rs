//! Importing into a matrix that someone has written or changed.

use super::*;
use crate::disk::{Encoding, encode};
use crate::model::Scope;

const TYPED: &str = r#"# Our apps
[[App]]
Name = "Core"   # the base
release = [
    { version = 1.10, Incompatible_From = 29 },  # old
]

# Søren's customers
[[environment]]
customer = "Contoso"
BC = 27   # since May
cadence = "minor"
[environment.apps]
core = 1.10  # pinned
"#;

#[test]
fn comments_order_style_and_optional_keys_survive() {
    let expected = format!(
        r#"# Our apps
[[App]]
Name = "Core"   # the base
release = [
    {{ version = 1.10, Incompatible_From = 29, application = "26.0", source = "apps/1.app" }},  # old
    {{ version = "2.0.0.0", application = "27.0", source = "apps/2.app" }},
]
id = "{}"

[[App]]
name = "Bins"

# Søren's customers
[[environment]]
customer = "Contoso"
BC = "28.1"   # since May
cadence = "minor"
[environment.apps]
core = "2.0.0.0"  # pinned
Bins = "1.0.0.0"

[[environment]]
customer = "Adatum"
bc = "26.0"
apps = {{ Core = "1.10.0.0" }}
"#,
        id("Core")
    );
    for (newline, encoding) in [
        ("\n", Encoding::Utf8),
        ("\r\n", Encoding::CodePage(crate::disk::CodePage::WESTERN)),
        ("\r\n", Encoding::Utf16LittleEndian),
    ] {
        let saved = |text: &str| encode(&text.replace('\n', newline), encoding);
        let scratch = Scratch::with("releases.toml", saved(TYPED));
        scratch.write("apps/1.app", package("Core", "1.10.0.0", 26));
        scratch.write("apps/2.app", package("Core", "2.0.0.0", 27));
        scratch.write("list.csv", "Customer,BC,Core,Bins\nCONTOSO,28.1,2,1.0\nAdatum,26,1.10,\n");
        let imported = scratch.import(&["apps", "list.csv"]);
        assert_eq!(imported.text, expected.replace('\n', newline));
        assert_eq!(imported.bytes(), saved(&expected));
        imported
            .assert_says(Outcome::Changed, "Contoso: bc 27.0 → 28.1, Core 1.10.0.0 → 2.0.0.0 and gained Bins 1.0.0.0");
    }
}

#[test]
fn values_that_mean_the_same_are_left_as_typed() {
    let scratch = Scratch::with("releases.toml", TYPED.trim_end());
    scratch.write("list.csv", "Customer,BC,Core\nContoso,BC27.0,v1.10.0.0\n");
    assert_eq!(scratch.import(&["list.csv"]).text, TYPED.trim_end());
}

#[test]
fn an_app_is_taken_from_an_environment_only_where_a_list_says_so() {
    let scratch = Scratch::with("releases.toml", TYPED);
    scratch.write("rows.csv", "Customer,App,Version\nContoso,Bins,1.0\n");
    scratch.import(&["rows.csv"]).assert_says(Outcome::Note, "Contoso: it keeps Core");
    scratch.write("columns.csv", "Customer,Core,Bins\nContoso,-,1.0\n");
    assert_eq!(scratch.import(&["columns.csv"]).fleet(), ["Contoso 27.0: Bins 1.0"]);
}

#[test]
fn a_new_release_takes_its_place_in_the_files_order() {
    let releases = |versions: &[&str]| {
        versions.iter().map(|version| format!("[[app.release]]\nversion = \"{version}.0.0.0\"\n")).collect::<String>()
    };
    for (before, after) in [(["1", "3"], "123"), (["3", "1"], "321")] {
        let scratch = Scratch::with(
            "releases.toml",
            format!("[[app]]\nname = 'Core'\n{}[[app]]\nname = 'Bins'\n", releases(&before)),
        );
        scratch.write("2.app", package("Core", "2.0.0.0", 27));
        let text = scratch.import(&["2.app"]).text;
        assert_eq!(text.split("version = \"").skip(1).map(|rest| &rest[..1]).collect::<String>(), after);
    }
}

#[test]
fn what_the_user_set_outranks_the_manifest_and_the_flag() {
    let typed = "[[app]]\nname = 'Core'\nscope = 'embed'\n[[app.release]]\nversion = 1\napplication = 26.2\n";
    let mut scratch = Scratch::with("releases.toml", typed);
    scratch.write("1.app", package("Core", "1.0.0.0", 26));
    scratch.options.scope = Some(Scope::Pte);
    let imported = scratch.import(&["1.app"]);
    assert_eq!((imported.floors(), imported.matrix.apps[0].scope), (vec!["Core 1.0@26.2".to_owned()], Scope::Embed));
    imported.assert_says(Outcome::Note, "application stays 26.2.0.0");
    imported.assert_says(Outcome::Note, "it stays an embed app");
}

#[test]
fn a_source_that_is_gone_is_replaced() {
    let scratch = Scratch::with("old/1.app", package("Core", "1.0.0.0", 26));
    scratch.import(&["old"]);
    fs::rename(scratch.path("old"), scratch.path("new")).unwrap();
    scratch.import(&["new"]).assert_holds("source = \"new/1.app\"");
}

#[test]
fn a_heading_stays_at_the_top_of_an_empty_matrix() {
    let scratch = Scratch::with("releases.toml", "# Fabrikam\n");
    scratch.write("1.app", package("Core", "1.0.0.0", 26));
    assert!(scratch.import(&["1.app"]).text.starts_with("# Fabrikam\n\n[[app]]\n"));
}

#[test]
fn a_matrix_that_does_not_open_is_not_imported_into() {
    let scratch = Scratch::with("releases.toml", "[[environment]]\ncustomer = 'Contoso'\n");
    scratch.write("1.app", package("Core", "1.0.0.0", 26));
    assert!(matches!(scratch.try_import(&["1.app"]), Err(ImportError::Matrix(_))));
}
