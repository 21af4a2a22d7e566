use std::sync::Arc;

use uuid::Uuid;

use crate::model::{Manifest, Runtime, Source, microsoft};
use crate::symbols::{self, Keep, ReadOptions};
use crate::uses::{AppIndex, Compilation, check};

const HOST: &str = "table 1 Crate { fields { field(1; Code; Code[10]) { } field(2; Kind; Enum Kind) { } } }
    enum 1 Kind { value(0; Cold) { } } enum 2 Old { AssignmentCompatibility = true; value(0; Cold) { } }
    codeunit 1 Van { procedure Load(Weight: Decimal): Boolean begin end; }";

fn app(al: &str, id: Uuid) -> AppIndex {
    let source = Source::Inline { al: al.into(), file: "a.al".into(), line: 1 };
    let mut symbols = symbols::read(&source, &ReadOptions::keeping(Keep::AllCode)).unwrap();
    symbols.manifest = Manifest { id: Some(id), runtime: Some(Runtime { major: 13, minor: 0 }), ..Manifest::default() };
    AppIndex::new(Arc::new(symbols))
}

/// Each error as its code and the text that it marks, where the host is Base Application and some apps are missing.
fn errors(al: &str, unknown: &[Uuid]) -> Vec<String> {
    let (own, host) = (app(al, Uuid::max()), app(HOST, microsoft::BASE_APPLICATION));
    let compilation =
        Compilation { own: &own, dependencies: vec![&host], unknown: unknown.to_vec(), is_approximate: false };
    let report = check(&compilation, &[]);
    report.errors().map(|fault| format!("{:?} {}", fault.code, fault.location.excerpt().unwrap().marked)).collect()
}

fn in_body(statements: &str, unknown: &[Uuid]) -> Vec<String> {
    let variables =
        "Crate: Record Crate; Van: Codeunit Van; N: Integer; T: Text; Old: Enum Old; Lines: List of [Text];";
    errors(&format!("codeunit 9 C {{ procedure P() var {variables} begin {statements} end; }}"), unknown)
}

#[test]
fn a_missing_field_is_certain_unless_an_app_that_could_add_it_is_not_at_hand() {
    assert_eq!(in_body("Crate.Depth := 1;", &[]), ["AL0132 Depth"]);
    assert_eq!(in_body("Crate.Depth := 1;", &[microsoft::SYSTEM_APPLICATION]), ["AL0132 Depth"]);
    assert_eq!(in_body("Crate.Depth := 1; Van.Drive();", &[Uuid::nil()]), ["AL0132 Drive"]);
}

#[test]
fn what_does_not_resolve_spreads_no_further_errors() {
    assert_eq!(in_body("N := Gone.Count(T)[1] + 1; if Gone then T := Gone::Open;", &[]).len(), 3);
    assert_eq!(
        errors("page 9 P { SourceTable = Pallet; trigger OnInit() begin Depth := Rec.Width; end; }", &[Uuid::nil()]),
        [""; 0]
    );
}

#[test]
fn a_wrong_type_is_marked_where_it_stands() {
    assert_eq!(in_body("if Van.Load(T) then N := Lines.Get(1);", &[]), ["AL0133 T", "AL0122 Lines.Get(1)"]);
    assert_eq!(in_body("Crate.SetRange(Code, N); T := T - 'ab';", &[]), ["AL0193 N", "AL0175 -"]);
}

#[test]
fn odd_code_that_compiles_has_no_error() {
    let statements =
        "Crate.Kind := Old; Crate.FilterGroup := 2; T := 'a' + 'b'; T[1] := 65; if (N = 1) and N in [1] then Van.Run;";
    assert_eq!(in_body(statements, &[]), [""; 0]);
    let report = "table 9 T { procedure Weigh() begin end; }
        report 9 R { dataset { dataitem(Row; T) { trigger OnPreDataItem() begin Weigh(1); end; } } procedure Weigh(N: Integer) begin end; }";
    assert_eq!(errors(report, &[]), [""; 0]);
}

#[test]
fn what_is_newer_than_the_runtime_is_named() {
    assert_eq!(
        in_body("T := N.ToText(); N := true ? 1 : 2; this.P();", &[]),
        ["AL0666 ToText", "AL0666 ?", "AL0118 this"]
    );
}

#[test]
fn what_only_looks_wrong_gets_no_error() {
    let report = "codeunit 9 L { procedure Id(): Integer begin end; }
        report 9 R { trigger OnPreReport() begin CurrReport.Language := Language.Id(); Break; end; var Language: Codeunit L; }";
    assert_eq!(errors(report, &[]), [""; 0]);
    let option =
        "codeunit 9 C { procedure P() begin Q(Size::Big); end; procedure Q(Size: Option Small,Big) begin end; }";
    assert_eq!(errors(option, &[]), [""; 0]);
    assert_eq!(in_body("for N := 1 to 2 do case N of 1: break; 2: ; end;", &[]), [""; 0]);
}

#[test]
fn a_namespace_of_the_app_itself_is_missed_without_microsofts_symbols() {
    let unknown = [microsoft::SYSTEM_APPLICATION];
    assert_eq!(
        errors("namespace A.B; using A.Newer; using System.Text; codeunit 9 C { }", &unknown),
        ["AL0791 A.Newer"]
    );
}
