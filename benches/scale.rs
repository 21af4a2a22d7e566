//! Times the real program on a large matrix, the terminal UI included.
//!
//! `cargo bench --bench scale -- 20 100 5000` makes up a matrix of so many apps, releases for each, and environments.
//! `cargo bench --bench scale -- FILE` takes yours.

#![allow(clippy::unwrap_used, clippy::print_stdout)]

#[path = "../tests/support/mod.rs"]
mod support;

use std::collections::BTreeMap;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use support::Folder;
use support::terminal::{DOWN, RIGHT, TAB, Terminal};

/// Makes this program the baseline: a process that parses the file which it names, and does nothing else.
const PARSE_ONLY: &str = "BCPLAN_BENCH_PARSE_ONLY";
const RUNS: usize = 11;
const SCREEN: (u16, u16) = (160, 45);
const SETTLED: Duration = Duration::from_millis(400);
const COUNTRIES: [&str; 12] = ["US", "DK", "DE", "GB", "NL", "FR", "ES", "CA", "AU", "BE", "NO", "SE"];
/// BC 22.0 to 29.2.
const BC_RELEASES: usize = 45;

/// As in the program, so that parsing is timed on equal terms.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    if let Some(file) = std::env::var_os(PARSE_ONLY) {
        return std::mem::forget(std::fs::read_to_string(file).unwrap().parse::<toml::Table>().unwrap());
    }
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let matrix = match &arguments[..] {
        [file] => std::fs::read_to_string(file).unwrap(),
        [apps, releases, environments] => made_up([apps, releases, environments].map(|number| number.parse().unwrap())),
        _ => made_up([20, 100, 5000]),
    };
    let folder = Folder::with_matrix(&matrix);
    println!("{} kB of TOML; median and worst of {RUNS} runs", matrix.len() / 1000);
    commands(&folder);
    screen(&folder);
}

fn time<T>(work: impl FnOnce() -> T) -> Duration {
    let start = Instant::now();
    let result = work();
    let taken = start.elapsed();
    drop(result);
    taken
}

fn report(what: &str, mut times: Vec<Duration>) {
    times.sort();
    println!("{what:32}{:>10.1?}{:>10.1?}", times[times.len() / 2], times[times.len() - 1]);
}

fn commands(folder: &Folder) {
    let run = |command: &str| time(|| folder.command(command).stdout(Stdio::null()).status().unwrap());
    let file = folder.path().join("releases.toml");
    let parse = || time(|| Command::new(std::env::current_exe().unwrap()).env(PARSE_ONLY, &file).status().unwrap());
    // In turns, so that a busy machine slows all alike.
    let turn = |_| [parse(), run("paths"), run("paths --format json"), run("check"), run("status")];
    let turns: Vec<[Duration; 5]> = (0..RUNS).map(turn).collect();
    for (column, what) in
        ["parsing the TOML", "paths", "paths --format json", "check", "status"].into_iter().enumerate()
    {
        report(what, turns.iter().map(|turn| turn[column]).collect());
    }
}

fn screen(folder: &Folder) {
    let start = || {
        let mut terminal = Terminal::start(folder.path(), &[], SCREEN, &[]);
        terminal.sees("The coming updates").sees("? help");
        terminal
    };
    report("first frame of the overview", (0..RUNS).map(|_| time(start)).collect());
    let mut terminal = start();
    let keys = [
        ("down in the overview", "0", DOWN),
        ("down in the graph", "1", DOWN),
        ("next app", "1", TAB),
        ("majors or minors", "1", "v"),
        ("next route", "1", "."),
        ("next app in the matrix", "2", TAB),
        ("down in customers", "3", DOWN),
        ("sort customers", "3", "s"),
        ("down in findings", "4", DOWN),
    ];
    for (what, view, key) in keys {
        terminal.press(view).quiet_for(SETTLED);
        report(&format!("key: {what}"), (0..RUNS).map(|_| time(|| _ = terminal.press(key).next_frame())).collect());
    }
    terminal.press("1n").sees("Verdict").press(RIGHT).quiet_for(SETTLED);
    let answer = |digit: usize| {
        // One more digit makes a new version, which the verdict's comparisons then name.
        let digit = 2 + digit % 8;
        let taken = time(|| _ = terminal.press(&digit.to_string()).sees(&format!("{digit}  not checked")));
        terminal.press("\x7f").quiet_for(SETTLED);
        taken
    };
    report("what-if, from key to verdict", (0..RUNS).map(answer).collect());
    let status = |file: &str| std::fs::read_to_string(format!("/proc/{}/{file}", terminal.process_id()?)).ok();
    let ticks =
        || Some(status("stat")?.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum::<u64>());
    if let (Some(before), Some(memory)) = (ticks(), status("status")) {
        std::thread::sleep(Duration::from_secs(3));
        println!("CPU ticks in 3 idle seconds: {}", ticks().unwrap() - before);
        println!(
            "peak memory of the UI: {}",
            memory.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap().trim()
        );
    }
}

/// Releases are spread over BC 22 to 29, a few of them limited to some countries or incompatible later. An environment
/// has up to three apps and their dependencies, each a little behind.
fn made_up([apps, releases, environments]: [usize; 3]) -> String {
    let mut state: u64 = 1;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        usize::try_from(state >> 33).unwrap() % limit
    };
    let bc = |index: usize| format!("{}.{}", 22 + index / 6, index % 6);
    let floor = |release: usize| release * BC_RELEASES / releases;
    let version = |release: usize| format!("{}.{}.{release}", 1 + floor(release) / 6, floor(release) % 6);
    let inline = |versions: BTreeMap<usize, usize>| {
        versions
            .iter()
            .map(|(app, release)| format!("App{app} = \"{}\"", version(*release)))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let needs: Vec<Vec<usize>> = (0..apps).map(|app| (0..below(4).min(app)).map(|_| below(app)).collect()).collect();
    let mut text = String::new();
    for (app, needs) in needs.iter().enumerate() {
        text += &format!("[[app]]\nname = \"App{app}\"\n");
        for release in 0..releases {
            let dependencies = inline(needs.iter().map(|needed| (*needed, release.saturating_sub(3))).collect());
            text += &format!(
                "[[app.release]]\nversion = \"{}\"\napplication = \"{}\"\ndependencies = {{ {dependencies} }}\n",
                version(release),
                bc(floor(release))
            );
            match below(20) {
                0 => text += &format!("countries = {:?}\n", &COUNTRIES[below(7)..][..6]),
                1 => text += &format!("incompatible-from = \"{}\"\n", bc(floor(release) / 6 * 6 + 6)),
                _ => {}
            }
        }
    }
    for customer in 0..environments {
        let runs = BC_RELEASES - 1 - below(15);
        let (mut wanted, mut installed): (Vec<usize>, _) =
            ((0..=below(3)).map(|_| below(apps)).collect(), BTreeMap::new());
        while let Some(app) = wanted.pop() {
            installed.insert(app, ((runs + 1) * releases / BC_RELEASES).saturating_sub(1 + below(4)));
            wanted.extend(&needs[app]);
        }
        let (country, cadence) = (COUNTRIES[below(12)], if below(4) == 0 { "minor" } else { "major" });
        text += &format!(
            "[[environment]]\ncustomer = \"Customer {customer}\"\ncountry = \"{country}\"\nbc = \"{}\"\n",
            bc(runs)
        );
        text += &format!("cadence = \"{cadence}\"\napps = {{ {} }}\n", inline(installed));
    }
    text
}
