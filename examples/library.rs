//! Tries a hotfix through the library, and says who would get it.
//!
//! `cargo run --example library`

#![allow(clippy::print_stdout)]

use bcplan::{Date, Hotfix, Planner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let today: Date = "2026-12-20".parse()?;
    let mut planner = Planner::open(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/hotfix-reach.toml"), today)?;

    let prediction = planner.hotfix(Hotfix::new("Stock", "1.0.1".parse()?, "27.0".parse()?))?;
    println!("verdict: {}", prediction.verdict);
    for environment in &prediction.environments {
        println!("{:10} {}: {}", environment.reach, environment.customer, environment.reason);
    }
    Ok(())
}
