//! What each view and form looks like.

use super::{Driver, LARGE, SMALL};

/// A name, and the keys that lead there from the demo's start.
pub(super) const SCREENS: [(&str, &str); 19] = [
    ("overview", "<Esc>"),
    ("overview-what-if", "w"),
    ("graph", "1"),
    ("graph-what-if", "n<F2>1."),
    ("graph-cover", "c>=3.0, <4.2<Enter>1"),
    ("graph-minors", "1v"),
    ("matrix", "n<F2>2"),
    ("customers", "n<F2>3"),
    ("customer", "3<Enter>"),
    ("customer-at-risk", "jjjj<Enter><Enter>"),
    ("findings", "4"),
    ("plan", "n<F2>m<Enter>Dock<Enter><Left><Left><Left><Enter>5"),
    ("hotfix", "n"),
    ("sketch", "n<Up><Up><Up><Enter><Enter><Enter>"),
    ("tables", "m<Enter>"),
    ("cover", "c>=3.0, <4.2"),
    ("export", "e"),
    ("help", "?"),
    ("legend", "L"),
];

#[test]
fn every_screen_at_both_sizes() {
    for (name, keys) in SCREENS {
        insta::assert_snapshot!(name, [SMALL, LARGE].map(|size| Driver::demo(size).keys(keys).screen()).join("\n"));
    }
}

#[test]
fn two_hundred_releases_over_twelve_majors_fold_to_those_in_use() {
    let release = |number: u32| {
        format!("{{ version = \"{}.{}\", application = \"{}.0\" }},", 1 + number / 17, number % 17, 18 + number / 17)
    };
    let environment = |major: u32| {
        format!("{{ customer = \"C{major}\", bc = \"{major}.5\", apps = {{ Stock = \"{}.3\" }} }},", major - 17)
    };
    let (releases, environments): (String, String) =
        ((0..200).map(release).collect(), [18, 24, 27, 28].map(environment).concat());
    let matrix = format!("app = [{{ name = \"Stock\", release = [{releases}] }}]\nenvironment = [{environments}]");
    let mut driver = Driver::open(Some(&matrix), LARGE);
    insta::assert_snapshot!(driver.keys("1").screen());
    assert!(!driver.keys("z").screen().contains(" more"));
}

#[test]
fn without_customers_the_graph_shows_the_way_that_one_would_go() {
    let releases = r#"{ version = "1.0", application = "27.0" }, { version = "1.1", application = "27.0" }, { version = "2.0", application = "29.0" }"#;
    insta::assert_snapshot!(
        Driver::open(Some(&format!("app = [{{ name = \"Stock\", release = [{releases}] }}]")), SMALL)
            .keys("1")
            .screen()
    );
}
