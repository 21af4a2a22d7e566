//! Builds a small git repository to try `backport` and `preflight` on: `cargo run --example repository -- warehouse`.
//!
//! It has four released lines of a fictional app, a list of fictional customers, and a fix at the head of `main`.

use std::io;
use std::path::Path;
use std::process::Command;

const CUSTOMERS: &str = "Customer,BC version,Warehouse\nAdatum,26.5,1.0\nContoso,27.5,2.0\nLitware,27.4,2.0\nRelecloud,28.3,3.0\nTailspin,29.2,4.0\n";

const BIN: &str = "table 70000000 Bin
{
    fields
    {
        field(1; Code; Code[20]) { }
        field(2; Weight; Decimal) { }
    }
}
";

const FREIGHT: &str = "codeunit 70000000 Freight
{
    procedure Charge(Bin: Record Bin): Decimal
    begin
        exit(Round(Bin.Weight * 2, 1));
    end;
}
";

/// The end of a codeunit, and the same with one more procedure.
fn with_procedure(codeunit: &str, name: &str, result: &str) -> String {
    codeunit.replace(
        "end;\n}",
        &format!("end;\n\n    local procedure {name}(): Decimal\n    begin\n        exit({result});\n    end;\n}}"),
    )
}

fn git(folder: &Path, arguments: &[&str]) -> io::Result<()> {
    let status = Command::new("git").current_dir(folder).args(arguments).status()?;
    if status.success() { Ok(()) } else { Err(io::Error::other(format!("git {} has failed", arguments.join(" ")))) }
}

fn commit(folder: &Path, (file, text): (&str, &str), message: &str) -> io::Result<()> {
    std::fs::write(folder.join(file), text)?;
    git(folder, &["add", "--all"])?;
    git(folder, &["commit", "--quiet", "--message", message])
}

fn release(folder: &Path, major: u32, bc: u32) -> io::Result<()> {
    let manifest = format!(
        r#"{{
  "id": "00000002-0000-4000-8000-000000000002",
  "name": "Warehouse",
  "publisher": "Fabrikam",
  "version": "{major}.0.0.0",
  "application": "{bc}.0.0.0",
  "idRanges": [{{ "from": 70000000, "to": 70000099 }}]
}}
"#
    );
    commit(folder, ("app/app.json", &manifest), &format!("Release {major}.0"))?;
    git(folder, &["tag", &format!("v{major}.0.0")])?;
    git(folder, &["branch", &format!("release/{major}.x")])
}

pub(crate) fn build(folder: &Path) -> io::Result<()> {
    std::fs::create_dir(folder)?;
    std::fs::create_dir(folder.join("app"))?;
    git(folder, &["init", "--quiet"])?;
    git(folder, &["symbolic-ref", "HEAD", "refs/heads/main"])?;
    let settings = [
        ("user.name", "Fabrikam"),
        ("user.email", "apps@fabrikam.example"),
        ("commit.gpgSign", "false"),
        ("tag.gpgSign", "false"),
    ];
    settings.into_iter().try_for_each(|(key, value)| git(folder, &["config", key, value]))?;
    std::fs::write(folder.join("customers.csv"), CUSTOMERS)?;
    commit(folder, ("app/Bin.Table.al", BIN), "Keep track of bins")?;
    release(folder, 1, 26)?;
    commit(folder, ("app/Freight.Codeunit.al", FREIGHT), "Charge for freight")?;
    release(folder, 2, 27)?;
    let with_discount = with_procedure(FREIGHT, "Discount", "0.1");
    commit(folder, ("app/Freight.Codeunit.al", &with_discount), "Prepare for discounts")?;
    release(folder, 3, 28)?;
    release(folder, 4, 29)?;
    let fixed = with_procedure(&with_discount.replace("2, 1)", "2, Cent())"), "Cent", "0.01");
    commit(folder, ("app/Freight.Codeunit.al", &fixed), "Round freight to cents")
}

fn main() -> io::Result<()> {
    build(Path::new(&std::env::args_os().nth(1).unwrap_or_else(|| "warehouse".into())))
}
