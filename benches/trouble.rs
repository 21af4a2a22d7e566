//! Times the real program on matrices in which much is wrong, each at two sizes.
//!
//! `cargo bench --bench trouble -- 200` takes 200 and 2,000.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

#[path = "../tests/support/mod.rs"]
mod support;

use std::process::Stdio;
use std::time::{Duration, Instant};

use support::Folder;

const RUNS: usize = 7;
const MOVE: &str = "move --table T0 --from Stock --into Base --new-app --link --take-users";

fn main() {
    let size: usize = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(200);
    println!("{:16}{size:>10}{:>10}   median of {RUNS} runs", "", size * 10);
    compare("blocked", [blocked(size), blocked(size * 10)], &["paths", "status"]);
    compare("ptes", [ptes(size), ptes(size * 10)], &["paths", "status"]);
    compare("users", [users(size), users(size * 10)], &[MOVE]);
}

fn compare(name: &str, matrices: [String; 2], commands: &[&str]) {
    let folders = matrices.map(|matrix| Folder::with_matrix(&matrix));
    for command in commands {
        let [small, large] = folders.each_ref().map(|folder| median(folder, command));
        let what = format!("{name} {}", command.split(' ').next().unwrap());
        println!("{what:16}{small:>10.1?}{large:>10.1?}{:>8.1} times", large.div_duration_f64(small));
    }
}

fn median(folder: &Folder, command: &str) -> Duration {
    let run = |_| {
        let start = Instant::now();
        let status = folder.command(command).stdout(Stdio::null()).status().unwrap();
        assert!(matches!(status.code(), Some(0 | 1)), "{command} could not run");
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..RUNS).map(run).collect();
    times.sort();
    times[RUNS / 2]
}

fn table(id: usize, name: &str) -> String {
    format!("table {id} {name} {{ fields {{ field(1; Code; Code[20]) {{ }} field(2; Zone; Code[10]) {{ }} }} }}")
}

/// Ten apps whose newest releases are all incompatible from BC 30. An environment has up to three of them.
fn blocked(environments: usize) -> String {
    let app = |app: usize| {
        let release = |major: usize| {
            let end = if major == 29 { ", incompatible-from = \"30.0\"" } else { "" };
            format!("{{ version = \"{major}.0\", application = \"{major}.0\"{end} }}")
        };
        format!("[[app]]\nname = \"App{app}\"\nrelease = [{}]\n", (25..=29).map(release).collect::<Vec<_>>().join(", "))
    };
    let environment = |number: usize| {
        let (major, mut apps) = (27 + number % 3, vec![number % 10, number / 10 % 10, number / 100 % 10]);
        apps.sort_unstable();
        apps.dedup();
        let apps: Vec<String> = apps.iter().map(|app| format!("App{app} = \"{major}.0\"")).collect();
        format!(
            "[[environment]]\ncustomer = \"C{number}\"\nbc = \"{major}.{}\"\napps = {{ {} }}\n",
            number % 2,
            apps.join(", ")
        )
    };
    (0..10).map(app).chain((0..environments).map(environment)).collect()
}

/// Each customer has a PTE of its own, and a third of them must stage its next version.
fn ptes(customers: usize) -> String {
    let al = table(50_000, "Label");
    let customer = |number: usize| {
        let end = if number.is_multiple_of(3) { ", incompatible-from = \"30.0\"" } else { "" };
        format!(
            "[[app]]\nname = \"Pte{number}\"\nscope = \"pte\"\n\
             release = [{{ version = \"1.0\", al = \"{al}\"{end} }}, {{ version = \"2.0\", al = \"{al}\" }}]\n\
             [[environment]]\ncustomer = \"C{number}\"\nbc = \"29.2\"\napps = {{ Pte{number} = \"1.0\" }}\n"
        )
    };
    (0..customers).map(customer).collect()
}

/// One app with so many tables, and as many codeunits that all use the first.
fn users(tables: usize) -> String {
    let pair = |number: usize| {
        let id = 70_000_000 + number;
        format!(
            "{}\ncodeunit {id} C{number} {{ procedure P() var This: Record T{number}; First: Record T0; \
             begin This.Zone := First.Zone; end; }}\n",
            table(id, &format!("T{number}"))
        )
    };
    format!(
        "[[app]]\nname = \"Stock\"\nid = \"00000002-0000-4000-8000-000000000002\"\n\
         [[app.release]]\nversion = \"1.0\"\napplication = \"28.0\"\nal = \"\"\"\n{}\"\"\"\n",
        (0..tables).map(pair).collect::<String>()
    )
}
