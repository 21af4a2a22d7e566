//! The built-in demo, moved along the calendar so that it never goes stale.

use jiff::civil::Date;

use crate::model::BcRelease;

const TEXT: &str = include_str!("../../assets/demo.toml");
const PLAN: &str = include_str!("../../assets/demo-plan.toml");
/// The day that both are written for.
const WRITTEN_FOR: Date = jiff::civil::date(2026, 12, 24);

/// The demo's matrix, with its BC releases shifted by whole majors to fit a day. Its companies are fictional.
pub fn demo(today: Date) -> String {
    moved_to(today, TEXT)
}

pub(crate) fn demo_plan(today: Date) -> String {
    moved_to(today, PLAN)
}

fn moved_to(today: Date, text: &str) -> String {
    let (current, then) = (BcRelease::current(today), BcRelease::current(WRITTEN_FOR));
    let shifted = |value: &str| {
        let written: BcRelease = value.trim_matches(['"', '\'', ';']).parse().ok()?;
        Some(BcRelease::new((written.major() + current.major()).saturating_sub(then.major()), written.minor()))
    };
    let mut is_microsofts = false;
    let mut shift = |line: &str| {
        let (key, value) = line.split_once(" = ")?;
        is_microsofts = if key == "name" { value == "\"Base Application\"" } else { is_microsofts };
        match key.trim() {
            // No environment runs a release that has not shipped.
            "bc" => Some(format!("{key} = \"{}\"", shifted(value)?.min(current))),
            "application" | "incompatible-from" | "next-update" => Some(format!("{key} = \"{}\"", shifted(value)?)),
            "version" if is_microsofts => Some(format!("{key} = \"{}\"", shifted(value)?)),
            "ObsoleteTag" if is_microsofts => Some(format!("{key} = '{}';", shifted(value)?)),
            "on" | "demo" => {
                Some(format!("{key} = {}", today.saturating_add(value.parse::<Date>().ok()? - WRITTEN_FOR)))
            }
            _ => None,
        }
    };
    text.lines().map(|line| shift(line).unwrap_or_else(|| line.to_owned()) + "\n").collect()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use jiff::ToSpan;

    use super::*;
    use crate::files::parse_matrix;
    use crate::model::EnvironmentType;

    #[test]
    fn its_customers_could_exist_on_any_day() {
        for today in jiff::civil::date(2026, 1, 1).series(13.days()).take(90) {
            let matrix = parse_matrix(&demo(today), Path::new(""), None).unwrap();
            for environment in matrix.environments.iter() {
                let who = format!("{} on {today}", environment.label());
                let enforced = BcRelease::new(environment.bc.major() + 1, 0).enforced_on();
                assert!(environment.bc.date() <= today, "{who}");
                assert!(environment.kind == EnvironmentType::OnPremises || today < enforced, "{who}");
                for (app, version) in environment.apps.iter() {
                    assert!(matrix[app].floor(matrix[app].release(version).unwrap()) <= environment.bc, "{who}");
                }
            }
        }
    }
}
