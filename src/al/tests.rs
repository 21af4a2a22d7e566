use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const SAMPLE: &str = "\u{feff}namespace Fab.Stock; // Größe\r\nusing Fab.Core;\n#if not CLEAN\n/* a */ table 1 \"Bin \"\"A\"\"\" {\n\
    Permissions = tabledata Bin = r;\n fields { field(1; Code; Code[20]) { TableRelation = if (A = const(B)) C.D where(E = field(F));\n\
    trigger OnValidate() var A, B: array[2] of Option X,,Y; L: Label 'it''s', Locked = true; begin\n\
    case A[1] of A::X, 1 .. 2: if B in [0D, 1.5] then exit(@'x\ny') else ; else repeat until not C; end; end; } }\n\
    [Obsolete('', '1.0')] local procedure P(var R: Record Fab.Bin temporary) Done: Boolean begin Done := R.A ? 1 : -2; end;\n\
    protected var V: List of [Text]; }\n#else\nno AL ' at all\n#endif\n";

fn parse(text: &str, bodies: Bodies) -> Tree {
    Tree::parse(Arc::new(AlFile { text: text.to_owned(), first_line: Some(1), ..AlFile::default() }), bodies)
}

/// The tree of the first statement.
fn statement(al: &str) -> String {
    let tree = parse(&format!("codeunit 1 C {{ procedure P() begin {al} end; }}"), Bodies::Parsed);
    assert_eq!(tree.errors, []);
    let body = tree.root().descendants().find(|node| node.kind() == Kind::Compound).unwrap();
    format!("{:?}", body.parts().next().unwrap())
}

/// The names that a file declares, and the text at each mistake.
fn recovered(al: &str) -> (Vec<String>, Vec<&str>) {
    let tree = parse(al, Bodies::Parsed);
    let declared = tree.root().descendants().filter(|node| node.kind().is_declaration());
    let names = declared.map(|node| node.name().into_owned()).filter(|name| !name.is_empty()).collect();
    (names, tree.errors.iter().map(|error| &al[error.span.clone()]).collect())
}

#[test]
fn a_file_with_some_of_everything_has_no_mistake() {
    for bodies in [Bodies::Parsed, Bodies::Skipped] {
        let tree = parse(SAMPLE, bodies);
        assert_eq!((tree.errors.as_slice(), tree.to_text().as_str()), (&[][..], SAMPLE));
        let skipped = tree.root().tokens().filter(|token| token.kind() == Kind::SkippedBody).count();
        assert_eq!(skipped, usize::from(bodies == Bodies::Skipped));
    }
}

#[test]
fn operators_bind_as_the_compiler_has_them() {
    assert_eq!(statement("A := B + C * D - E"), "(Assignment A := (Binary B + (Binary C * D) - E))");
    assert_eq!(
        statement("A := B = C and D in [E]"),
        "(Assignment A := (Binary B = (Binary C and (Binary D in (Set [ E ])))))"
    );
    assert_eq!(statement("A.End(1)::Begin"), "(Chain A . End (Arguments ( 1 )) :: Begin)");
}

#[test]
fn an_else_belongs_to_the_nearest_if_unless_a_semicolon_has_ended_that() {
    assert_eq!(
        statement("case A of 1: if B then C else D end"),
        "(Case case A of (CaseArm 1 : (If if B then C else D)) end)"
    );
    assert_eq!(
        statement("case A of 1: if B then C; else D end"),
        "(Case case A of (CaseArm 1 : (If if B then C)) ; (CaseArm else D) end)"
    );
}

#[test]
fn a_mistake_costs_only_the_declaration_that_has_it() {
    for (al, names, mistakes) in [
        ("table 1 T { fields { field(1 A; Date) { B = 1; } field(2; C; Date) { } } }", "T C", ["A"]),
        (
            "codeunit 1 C { procedure A() begin if B then begin end; [X] local procedure D() begin end; }",
            "C A D",
            ["["],
        ),
        ("codeunit 1 C { procedure A(B Date) begin B(); end; var D: Date; }", "C D", ["Date"]),
        ("codeunit 1 C { procedure A() begin B('c); end;\n procedure D() begin end; }", "C A D", ["'c); end;"]),
        ("codeunit 1 C {\n<<<<<<< HEAD\n procedure A() begin end; }", "C A", ["<<<<<<< HEAD"]),
        ("table T { } table 2 U { }", "U", ["T"]),
        ("table 1 T { fields { }\ntable 2 U { }", "T U", ["table"]),
        ("table 1 T { Caption = 'A'\n Access = Internal; }", "T", ["Access"]),
    ] {
        assert_eq!(recovered(al), (names.split(' ').map(String::from).collect(), mistakes.to_vec()), "{al}");
    }
}

#[test]
fn long_chains_are_flat_and_deep_nesting_is_refused() {
    let body = |al: String| parse(&format!("codeunit 1 C {{ procedure P() begin {al} end; }}"), Bodies::Parsed).errors;
    assert_eq!(body(format!("A := B{}", ".C() + 1".repeat(20_000))), []);
    assert_eq!(body(format!("{} A", "if B then C else ".repeat(20_000))), []);
    for opening in ["(", "not ", "begin ", "A[", "if A then "] {
        let errors = body(opening.repeat(20_000));
        assert!(matches!(errors[..], [SyntaxError { mistake: Mistake::TooDeep, is_in_body: true, .. }]), "{opening}");
    }
}

/// The sample with some of it cut out, and other pieces of AL put there.
fn broken_file() -> impl Strategy<Value = String> {
    let pieces: Vec<&str> = tokens(SAMPLE)
        .map(|token| token.text)
        .chain(["'", "\"", "/*", "@'", "\0", "\n#endif\n", "=======", "\r"])
        .collect();
    let edit = (any::<prop::sample::Index>(), 0..40_usize, prop::sample::select(pieces));
    prop::collection::vec(edit, 1..8).prop_map(|edits| {
        edits.into_iter().fold(SAMPLE.to_owned(), |mut text, (place, length, piece)| {
            let start = text.floor_char_boundary(place.index(text.len() + 1));
            text.replace_range(start..text.floor_char_boundary(start + length), piece);
            text
        })
    })
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_tree_of_a_broken_file_gives_back_every_byte(text in broken_file()) {
        for bodies in [Bodies::Parsed, Bodies::Skipped] {
            let tree = parse(&text, bodies);
            prop_assert_eq!(&tree.to_text(), &text);
            let has_error_node = tree.root().descendants().any(|node| node.kind() == Kind::Error);
            prop_assert!(!has_error_node || !tree.errors.is_empty());
        }
    }
}

/// `BCPLAN_AL=path/to/BCApps cargo test --release every_file -- --ignored --nocapture`
#[test]
#[ignore = "needs a folder of real AL"]
fn every_file_of_a_repository_comes_back_whole() {
    let all =
        walkdir::WalkDir::new(std::env::var("BCPLAN_AL").unwrap()).into_iter().map(|entry| entry.unwrap().into_path());
    let (mut files, mut mistakes) = (0, Vec::new());
    for path in all
        .filter(|path| path.is_file() && path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("al")))
    {
        let text = crate::disk::decode(std::fs::read(&path).unwrap()).unwrap().text;
        let [skipped, parsed] = [Bodies::Skipped, Bodies::Parsed].map(|bodies| parse(&text, bodies));
        assert!(skipped.to_text() == text && parsed.to_text() == text, "{}", path.display());
        let place = |error: &SyntaxError| format!("{}{}", path.display(), parsed.file.locate_span(error.span.clone()));
        mistakes.extend(parsed.errors.iter().map(|error| format!("{}: {}", place(error), error.cause)));
        files += 1;
    }
    eprintln!("{files} files, with these syntax errors: {mistakes:#?}");
    assert!(files > 0);
}
