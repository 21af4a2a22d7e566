use super::presence::judge_texts;
use super::*;

/// A codeunit with a procedure for each `Name: statement; statement`, and any other line as it is.
fn codeunit(members: &[&str]) -> String {
    let member = |member: &&str| match member.split_once(": ").filter(|_| !member.starts_with([' ', '#'])) {
        Some((name, statements)) => {
            let statements: String =
                statements.split("; ").map(|statement| format!("        {statement};\n")).collect();
            format!("    procedure {name}()\n    begin\n{statements}    end;\n")
        }
        None => format!("{member}\n"),
    };
    format!("codeunit 1 Freight\n{{\n{}}}\n", members.iter().map(member).collect::<String>())
}

fn table(fields: &[&str]) -> String {
    let fields: String = fields.iter().map(|field| format!("        field({field}; Integer) {{ }}\n")).collect();
    format!("table 1 Bin\n{{\n    fields\n    {{\n{fields}    }}\n}}\n")
}

fn merged(texts: [String; 3]) -> Option<String> {
    structure::merge(texts.each_ref().map(String::as_str)).unwrap().ok()
}

fn presence(versions: [&[&str]; 3]) -> Presence {
    judge_texts(versions.map(codeunit))
}

#[test]
fn what_both_sides_add_at_one_place_is_no_conflict() {
    let both = |make: &dyn Fn(&[&str]) -> String, [old, fix, line]: [&str; 3]| {
        assert_eq!(merged([make(&[old]), make(&[old, fix]), make(&[old, line])]), Some(make(&[old, line, fix])));
    };
    both(&codeunit, ["A: Pack", "B: Weigh", "C: Ship"]);
    both(&codeunit, ["    var\n        A: Text;", "        B: Text;", "        C: Text;"]);
    both(&table, ["1; A", "2; B", "3; C"]);
    both(&|usings| usings.concat() + &codeunit(&[]), ["using A;\n", "using B;\n", "using C;\n"]);
    let locals =
        |names: &[&str]| codeunit(&[&format!("    procedure P()\n    var\n{}    begin\n    end;", names.concat())]);
    both(&locals, ["        A: Text;\n", "        B: Text;\n", "        C: Text;\n"]);
}

#[test]
fn a_neighbour_that_the_line_lacks_does_not_come_along() {
    let texts = [&["A: Pack", "B: Weigh"][..], &["A: Pack", "B: Weigh", "C: Ship"], &["A: Pack"]].map(codeunit);
    assert_eq!(merged(texts), Some(codeunit(&["A: Pack", "C: Ship"])));
}

#[test]
fn a_true_conflict_is_never_guessed() {
    for versions in [
        [&["A: Pack(1)"][..], &["A: Pack(2)"], &["A: Pack(3)"]],
        [&["A: Pack"], &["A: Pack; Weigh"], &["A: Pack; Ship"]],
        [&["A: Pack"], &["A: Pack", "B: Weigh"], &["A: Pack", "B: Ship"]],
        [&["A: Pack", "B: Weigh"], &["A: Pack"], &["A: Pack", "B: Ship"]],
        [&["A: Pack", "B: Weigh"], &["A: Pack", "B: Ship"], &["A: Pack"]],
    ] {
        assert_eq!(merged(versions.map(codeunit)), None, "{versions:?}");
    }
    assert_eq!(merged([&["1; A"][..], &["1; A", "2; B"], &["1; A", "2; C"]].map(table)), None);
}

#[test]
fn a_fix_goes_into_the_procedure_that_compiles_and_not_into_its_copy() {
    let line = |compiled: &str| {
        let copies = format!(
            "#if not CLEAN\nprocedure A()\nbegin\nif Ready then\n{compiled}\nend;\n#else\nprocedure A()\nbegin\nPack(1);\nend;\n#endif"
        );
        format!("codeunit 1 C\n{{\n{copies}\n}}\n")
    };
    let [before, fixed] =
        [1, 2].map(|count| format!("codeunit 1 C\n{{\nprocedure A()\nbegin\nPack({count});\nend;\n}}\n"));
    let picked = |line: &str| super::structure::put_in_place([&before, &fixed, line]);
    assert_eq!(picked(&line("  Pack(1);")), Some(line("  Pack(2);")));
    assert_eq!(picked(&line("Pack(1);\nPack(1);")), None);
}

#[test]
fn a_declaration_keeps_its_condition() {
    let texts =
        [&["A: Pack"][..], &["A: Pack", "#if not CLEAN", "B: Weigh", "#endif"], &["A: Pack", "C: Ship"]].map(codeunit);
    assert_eq!(merged(texts), Some(codeunit(&["A: Pack", "C: Ship", "#if not CLEAN", "B: Weigh", "#endif"])));
    let inside =
        [&["A: Pack"][..], &["A: Pack", "B: Weigh"], &["#if not CLEAN", "A: Pack", "C: Ship", "D: Ship", "#endif"]]
            .map(codeunit);
    assert!(merged(inside).is_none_or(|text| text.find("procedure B") > text.find("#endif")));
}

#[test]
fn a_port_is_known_whatever_its_layout_and_its_neighbours() {
    let (before, fixed): (&[&str], &[&str]) =
        (&["A: Get(Bin); Price := Round(Bin.Weight, 1)"], &["A: Get(Bin); Price := Round(Bin.Weight, this.Cent())"]);
    for line in
        ["A: Find(Zone); PRICE:=Round( Bin.\"Weight\", Cent() )", "A: Price := Round(Bin.Weight * 2, Cent()); Log"]
    {
        assert_eq!(presence([before, fixed, &["B: Ship", line]]).has_bug(), Some(false), "{line}");
    }
}

#[test]
fn a_line_that_may_have_the_bug_is_never_cleared() {
    let guard = "if Bin.IsEmpty() then exit";
    let long = "Get(Bin); Bin.TestField(Weight); Bin.CalcFields(Load); Bin.Validate(Load, Bin.Weight * Factor); Bin.Modify(true)";
    for versions in [
        // The small half of the fix is missing.
        [
            &["A: Pack(1)", "B: Weigh"][..],
            &["A: Pack(2)", &format!("B: Weigh; {long}")],
            &["A: Pack(1)", &format!("B: Weigh; {long}")],
        ],
        [
            &["A: Pack(1); Label; Weigh"],
            &[&format!("A: Pack(2); Label; Weigh; {long}")],
            &[&format!("A: Pack(1); Label; Weigh; {long}")],
        ],
        [
            &["A: Pack"],
            &[&format!("A: Pack; {long}")],
            &[&format!("A: Pack; {}", long.replace("Bin.CalcFields(Load); ", ""))],
        ],
        // The line has something like it, or has it elsewhere.
        [&["A: Pack"], &[&format!("A: {guard}; Pack")], &["A: if Zone.IsEmpty() then exit; Pack"]],
        [
            &["A: Pack", "B: Ship"],
            &[&format!("A: {guard}; Pack"), "B: Ship"],
            &["A: Pack", &format!("B: {guard}; Ship")],
        ],
        [
            &["A: Pack(Bin); Ship(Bin)"],
            &[&format!("A: {guard}; Pack(Bin); Ship(Bin)")],
            &[&format!("A: Pack(Bin); Ship(Bin); {guard}")],
        ],
        [
            &["A: Get; Pack(Bin); Log"],
            &[&format!("A: Get; {guard}; Pack(Bin); Log")],
            &[&format!("A: Get; Pack(Bin); {guard}; Log")],
        ],
        [
            &["A: Get; Log"],
            &["A: Get; Pack(Bin); Log"],
            &["    procedure A()\n    begin\n Get;\n#if NEVER\n Pack(Bin);\n#endif\n Log;\n    end;"],
        ],
        // The procedure that the fix removes has another name there.
        [&["A: Get", &format!("B: {long}")], &["A: Get"], &["A: Get", &format!("C: {long}")]],
        // The fix only changes the order, or only takes away.
        [&["A: Ship(Bin); Pack(Bin)"], &["A: Pack(Bin); Ship(Bin)"], &["A: Log; Ship(Bin); Pack(Bin)"]],
        [&["A: Pack; Commit(); Ship"], &["A: Pack; Ship"], &["A: Pack; Commit; Ship"]],
        [&["A: Pack(1)"], &["A: Pack(2)"], &["A: Pack(3)"]],
        // It is only a comment there.
        [&["A: Pack"], &[&format!("A: {guard}; Pack")], &[&format!("A: // {guard}; Pack")]],
    ] {
        assert_ne!(presence(versions).has_bug(), Some(false), "{versions:?}");
    }
}
