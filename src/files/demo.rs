//! The built-in demo, moved along the calendar so that it never goes stale.

use jiff::civil::Date;

use crate::model::BcRelease;

const TEXT: &str = include_str!("../../assets/demo.toml");
/// The current major in `TEXT`.
const WRITTEN_FOR: u32 = 29;

/// The demo's matrix, with its BC releases shifted by whole majors to fit a day. Its companies are fictional.
pub fn demo(today: Date) -> String {
    let current = BcRelease::current(today);
    let shift = |line: &str| {
        let (key, value) = line
            .split_once(" = ")
            .filter(|(key, _)| ["application", "incompatible-from", "bc", "next-update"].contains(key))?;
        let written: BcRelease = value.trim_matches('"').parse().ok()?;
        let shifted = BcRelease::new((written.major() + current.major()).saturating_sub(WRITTEN_FOR), written.minor());
        // No environment runs a release that has not shipped.
        Some(format!("{key} = \"{}\"", if key == "bc" { shifted.min(current) } else { shifted }))
    };
    TEXT.lines().map(|line| shift(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}
