//! The library, used as another program would.

#![allow(clippy::unwrap_used)]

mod support;

use bcplan::{Date, Edit, ErrorKind, Export, Hotfix, Move, ObjectKind, Options, Planner, Status, Symbol, Verdict};
use support::{Folder, TODAY};

const MATRIX: &str = r#"
[[app]]
name = "Stock"
[[app.release]]
version = "1.0"
application = "27"
al = "table 50100 Bin { fields { field(1; Code; Code[20]) { } } }"
[[app.release]]
version = "2.0"
application = "30"
al = "table 50100 Bin { fields { field(1; Code; Code[20]) { } } }"
[[environment]]
customer = "Alder"
bc = "29.2"
apps = { Stock = "1.0" }
"#;

fn open(text: &str) -> Result<Planner, bcplan::Error> {
    Planner::from_toml(text, "releases.toml", Options::new(TODAY.parse::<Date>().unwrap()))
}

fn hotfix(app: &str) -> Hotfix {
    Hotfix::new(app, "1.0.1".parse().unwrap(), "27.0".parse().unwrap())
}

fn bin() -> Symbol {
    Symbol::object(ObjectKind::Table, "Bin")
}

#[test]
fn a_sketch_that_strands_has_a_way_out_that_can_be_taken_once() {
    let mut planner = open(MATRIX).unwrap();
    let added = Edit::add(bin().field("Zone"), "field(2; Zone; Code[10]) { }");
    let prediction = planner.hotfix(hotfix("stock").with_sketch([added])).unwrap();
    assert_eq!((prediction.verdict, prediction.environments[0].status), (Verdict::Rejected, Status::Stranded));
    assert_eq!(planner.plan_findings()[0].code, "step-rejected");

    let way = &prediction.ways_out[0];
    planner.take_way_out(way).unwrap();
    let last = planner.predictions().pop().unwrap();
    assert_eq!((last.verdict, last.environments[0].status), (Verdict::Accepted, Status::Offered));
    assert_eq!(planner.plan_findings(), []);
    assert_eq!(planner.take_way_out(way).unwrap_err().kind(), ErrorKind::OutdatedWayOut);
}

#[test]
fn a_move_and_a_cover_become_steps_of_the_plan() {
    let mut planner = open(MATRIX).unwrap();
    let coverage = planner.cover("Stock", &"<2".parse().unwrap()).unwrap();
    assert_eq!(coverage.releases[0].offered_to, ["Alder"]);
    let prediction = planner.move_tables(Move::new("Stock", "Bin Data").with_table("Bin")).unwrap();
    assert!(prediction.moving.unwrap().releases.iter().any(|release| release.al.contains("MovedFrom")));
    assert_eq!(planner.export(Export::Toml, None).unwrap().matches("[[step]]").count(), 2);
}

#[test]
fn errors_can_be_matched() {
    let mistake = open("[[app]]\nnmae = \"Stock\"").unwrap_err();
    assert_eq!((mistake.kind(), mistake.place()), (ErrorKind::Mistake, Some(("releases.toml", Some(2)))));
    assert_eq!(bcplan::inspect("nowhere.app", &[]).unwrap_err().kind(), ErrorKind::File);

    let mut planner = open(MATRIX).unwrap();
    let errors = [
        planner.hotfix(hotfix("Stok")),
        planner.hotfix(hotfix("Stock").with_sketch([Edit::remove(bin().field("Zone"))])),
        planner.hotfix(hotfix("Stock").with_force_sync(true)),
        planner.move_tables(Move::new("Stock", "Bin Data").with_table("Shelf")),
    ];
    let kinds = errors.map(|error| error.unwrap_err().kind());
    assert_eq!(kinds, [ErrorKind::UnknownApp, ErrorKind::Sketch, ErrorKind::Impossible, ErrorKind::UnknownSymbol]);
    assert_eq!(planner.predictions(), []);
}

#[test]
fn a_diff_has_a_verdict() {
    let folder = Folder::new();
    for (project, al) in [("old", "codeunit 50100 Post { }"), ("new", ""), ("broken", "codeunit 50100 {")] {
        folder.write(&format!("{project}/app.json"), r#"{ "name": "Stock", "version": "1.0.0.0" }"#);
        folder.write(&format!("{project}/app.al"), al);
    }
    let verdict =
        |new: &str| bcplan::diff(folder.path().join("old"), folder.path().join(new), &[], &[]).unwrap().verdict;
    assert_eq!(["old", "new", "broken"].map(verdict), [Verdict::Accepted, Verdict::Rejected, Verdict::NotChecked]);
    let exit = |arguments: &str| folder.run(arguments).code;
    assert_eq!(["diff old broken", "diff old broken --strict", "diff old old --strict"].map(exit), [0, 1, 0]);
}
