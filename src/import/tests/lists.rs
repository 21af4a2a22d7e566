//! Customer lists that people keep.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::disk::{Encoding, encode};
use crate::import::parse_customer_list;

const FLEET: [&str; 4] = [
    "Contoso 27.5: Core 2.0, Warehouse 2.0",
    "Contoso (Test) 28.1: Core 2.0, Warehouse 3.0",
    "Nørrebro Kaffe 26.3: Core 1.0, Warehouse 1.5",
    "Tailspin Toys, Ltd. 24.12: Core 1.0",
];

fn list(text: impl AsRef<[u8]>) -> Imported {
    Scratch::with("list.csv", text).import(&["list.csv"])
}

fn refusal(text: impl AsRef<[u8]>) -> String {
    Scratch::with("list.csv", text).error(&["list.csv"])
}

/// A workbook of one sheet. A cell is text, `#` and a number, or `@` and the number of a day.
fn workbook(rows: &[&[&str]]) -> Vec<u8> {
    let cell = |text: &&str| match text.split_at_checked(1) {
        Some(("#", number)) => format!("<c><v>{number}</v></c>"),
        Some(("@", day)) => format!(r#"<c s="1"><v>{day}</v></c>"#),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    workbook_of(
        &rows.iter().map(|row| format!("<row>{}</row>", row.iter().map(cell).collect::<String>())).collect::<String>(),
    )
}

fn workbook_of(rows: &str) -> Vec<u8> {
    const SCHEMA: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, target| {
        format!(r#"<Relationships><Relationship Id="r1" Type="{SCHEMA}/{kind}" Target="{target}"/></Relationships>"#)
    };
    let book = format!(r#"<workbook xmlns:r="{SCHEMA}"><sheets><sheet name="Fleet" r:id="r1"/></sheets></workbook>"#);
    zip(&[
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", book.as_bytes()),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/sheet1.xml").as_bytes()),
        ("xl/styles.xml", br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>").as_bytes()),
    ])
}

#[test]
fn a_row_per_app_and_a_column_per_app_give_the_same_matrix() {
    let [rows, columns] =
        ["row-per-app.csv", "column-per-app.csv"].map(|name| Scratch::new().import(&[&example(name)]));
    assert_eq!(rows.fleet(), FLEET);
    assert_eq!(rows.text, columns.text);
    rows.assert_holds("customer = \"Tailspin Toys, Ltd.\"\ntype = \"on-premises\"\ncountry = \"GB\"\nbc = \"24.12\"\n");
    columns.assert_says(Outcome::Note, "did not use `Users`");
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    let clean = fs::read_to_string(example("row-per-app.csv")).unwrap();
    let separated = |by: &str| clean.replace(',', by).replace(&format!("Toys{by}"), "Toys,");
    let texts = [
        clean.replace('\n', "\r\n"),
        separated("\t"),
        format!("sep=;\n{}", separated(";")),
        format!("#TYPE Selected.Customer\n{clean}"),
        format!("Customers, December;;\n\n{}\n;;;\nTotal;7\n", separated(";").replace('\n', "\n\n")),
        clean.replace("Customer,Environment", " CUSTOMER NAME ,environment_name").replace(",2", " ,\u{a0}v2"),
        clean.replace(",27.5,", ",BC27.5,") + clean.lines().next().unwrap(),
    ];
    let encodings = [
        Encoding::Utf8WithMark,
        Encoding::Utf16LittleEndian,
        Encoding::Utf16BigEndian,
        Encoding::CodePage(crate::disk::CodePage::WESTERN),
    ];
    let expected = list(&clean).text;
    for bytes in texts.map(String::into_bytes).into_iter().chain(encodings.map(|encoding| encode(&clean, encoding))) {
        assert_eq!(list(&bytes).text, expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn other_headings_can_be_mapped() {
    let mut scratch = Scratch::with("list.csv", "Mandant;Stand;Lager;Preis\nContoso;27.1;3;9.99\n");
    assert!(scratch.error(&["list.csv"]).contains("--column"));
    let mappings = ["mandant=Customer", "Stand=bc", "Lager=app:Warehouse", "Preis=ignore"];
    scratch.options.columns = mappings.map(|mapping| mapping.parse().unwrap()).into();
    assert_eq!(scratch.import(&["list.csv"]).fleet(), ["Contoso 27.1: Warehouse 3.0"]);
}

#[test]
fn dates_money_and_counts_are_not_apps() {
    let imported = list("Name,Version,Go-live,Fee,Seats,Core version\nContoso,27,01.02.2024,1250.50,12,2\n");
    assert_eq!(imported.fleet(), ["Contoso 27.0: Core 2.0"]);
}

#[test]
fn numbers_that_look_like_versions_are_known_by_their_heading() {
    let imported = list("Customer,BC,Users,Server IP,Core\nTotal,27.1,5.0,10.0.0.4,1.0\nTotal,,5.0,,\n");
    assert_eq!(imported.fleet(), ["Total 27.1: Core 1.0"]);
    imported.assert_says(Outcome::Note, "found app versions under `Core`;");
    assert!(imported.text.starts_with("[[app]]"), "{}", imported.text);
}

#[test]
fn spellings_of_a_customer_are_joined_or_pointed_out() {
    let imported = list("Customer,BC,App,Version\nCafé,27,A,1.0\nCAFE\u{301},27,B,1.0\nCafé.,27,A,1.0\n");
    assert_eq!(imported.fleet(), ["Café 27.0: A 1.0, B 1.0", "Café. 27.0: A 1.0"]);
    imported.assert_says(Outcome::Note, "`Café` and `Café.`: these differ only in punctuation");
}

#[test]
fn the_default_environment_is_known_however_it_is_typed() {
    assert_eq!(list("Customer,Environment,BC\nAdatum,PRODUCTION.,27\n").fleet(), ["Adatum 27.0: "]);
}

#[test]
fn a_row_with_no_customer_continues_the_one_above() {
    let imported =
        list("Customer,Env,BC,Country,App,Version\nAdatum,Live,27,NO,Core,1.0\n,,,,Warehouse,2.0\n,QA,28,,Core,3.0\n");
    assert_eq!(imported.fleet(), ["Adatum (Live) 27.0: Core 1.0, Warehouse 2.0", "Adatum (QA) 28.0: Core 3.0"]);
    imported.assert_holds("country = \"NO\"");
}

#[test]
fn every_faulty_cell_is_named_with_its_cause() {
    let error = refusal(
        "Customer;BC;App;Version\n\nA;27;Core;1,1\nB;27;Core;01.02.2003\nC;27;Core;\nC;28;Bins;1.0\nD;27;Core;1;x\n",
    );
    let starts = [
        "list.csv: cell D3 (Version): it is stored as a number, which may have been 1.1 or 1.10;",
        "list.csv: cell D4 (Version): `01.02.2003` is a date",
        "list.csv: cell D5 (Version): Core has no version",
        "list.csv: cell B6 (BC): it says `28`, but cell B5 says `27` of the same environment",
        "list.csv: row 7: it has 5 cells and the header has 4",
    ];
    assert_eq!(error.lines().count(), starts.len(), "{error}");
    error.lines().zip(starts).for_each(|(line, start)| assert!(line.starts_with(start), "{line}"));
}

#[test]
fn an_environment_with_no_bc_release_is_skipped_unless_one_is_given() {
    let mut scratch = Scratch::with("list.csv", "Customer,BC,Core\nAdatum,27,1.0\nContoso,,2.0\n");
    scratch.import(&["list.csv"]).assert_says(Outcome::Skipped, "gives no BC release");
    scratch.options.bc = "28".parse().ok();
    assert_eq!(scratch.import(&["list.csv"]).fleet(), ["Adatum 27.0: Core 1.0", "Contoso 28.0: Core 2.0"]);
}

#[test]
fn a_workbook_names_the_cells_that_excel_changed() {
    let header: &[&str] = &["Customer", "BC", "Core"];
    let mut scratch = Scratch::with(
        "list.xlsx",
        workbook(&[&["Fleet"], header, &["Adatum", "#27.5", "#1.1"], &["Contoso", "#27", "@46054"]]),
    );
    let error = scratch.error(&["list.xlsx"]);
    assert!(error.contains("list.xlsx, sheet `Fleet`: cell C3 (Core): it is stored as a number"), "{error}");
    assert!(error.contains("cell C4 (Core): `2026-02-01` is a date"), "{error}");
    scratch.write(
        "list.xlsx",
        workbook(&[header, &["Adatum", "#27.200000000000003", "#1.1"], &["Contoso", "#27", "1.10"]]),
    );
    scratch.options.trust_numbers = true;
    assert_eq!(scratch.import(&["list.xlsx"]).fleet(), ["Adatum 27.2: Core 1.1", "Contoso 27.0: Core 1.10"]);
}

#[test]
fn a_small_workbook_cannot_unfold_into_a_huge_one() {
    let rows: String = (1..700).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#)).collect();
    assert!(refusal(workbook_of(&rows)).contains("more than the limit of 10000000 cells"));
}

#[test]
fn control_characters_reach_neither_the_matrix_nor_a_message() {
    assert_eq!(list("Customer,BC\n\"Ada\x1btum\u{202e}\",27\n").fleet(), ["Adatum 27.0: "]);
    assert!(!refusal("Customer,BC\nAdatum,\x1b[2J\n").contains('\x1b'));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_damage_to_an_input_causes_a_panic(
        name in prop::sample::select(&["row-per-app.csv", "column-per-app.csv", "telemetry.csv", "Litware.csv", "admin-center/Contoso/environments.json"][..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"\",;\r\n.0 \xff\xc3{]-/"[..])), 1..8),
    ) {
        let mut bytes = fs::read(example(name)).unwrap();
        for (index, byte) in edits {
            *index.get_mut(&mut bytes) = byte;
        }
        let lines = bytes.split(|byte| b"\r\n".contains(byte)).count();
        prop_assert!(parse_customer_list(&bytes).is_none_or(|environments| environments < lines));
    }
}
