//! The values in a cell, as people and spreadsheets write them.

use std::ops::{Range, RangeInclusive};

use isocountry::CountryCode;
use uuid::Uuid;

use crate::import::sheet::{Cell, Stored, header_key};
use crate::model::text::same_name;
use crate::model::{BcRelease, Cadence, Country, EnvironmentType, Scope, Version, parse_id};

/// Lower majors are Dynamics NAV's or an app's, and higher ones are years or a spreadsheet's days.
const BC_MAJORS: Range<u32> = 13..100;
const RETYPE: &str = "format the column as text and type it again";
const TRUST: &str = "or pass --trust-numbers to read it as it stands";

/// Whether a cell says that there is nothing to say.
pub(super) fn is_placeholder(cell: &Cell) -> bool {
    const WORDS: &[&str] = &["na", "no", "none", "null", "false", "notinstalled", "uninstalled", "removed"];
    let is_dash = cell.text.chars().all(|character| matches!(character, '-' | '–' | '—'));
    cell.stored != Stored::Error && (is_dash || WORDS.contains(&header_key(&cell.text).as_str()))
}

/// Reads a cell with `parse`, unless it is a placeholder.
pub(super) fn optional<T>(
    parse: impl FnOnce(&Cell) -> Result<T, String>,
) -> impl FnOnce(&Cell) -> Result<Option<T>, String> {
    |cell| if is_placeholder(cell) { Ok(None) } else { parse(cell).map(Some) }
}

pub(super) fn version(cell: &Cell, trust_numbers: bool) -> Result<Version, String> {
    refuse_date(cell, trust_numbers)?;
    let text = with_decimal_point(cell);
    if !trust_numbers {
        // 1.25 could have been 1.250 too, but minors that high are rare, and 1.10 is not.
        let has_lost_zero = text.split_once('.').is_some_and(|(_, fraction)| fraction.len() == 1 && fraction != "0");
        if has_lost_zero && is_number(cell) {
            return Err(format!("it is stored as a number, which may have been {text} or {text}0; {RETYPE}, {TRUST}"));
        }
        if text.len() >= 4 && text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(format!(
                "{text} may be a version that became a day's number or lost its dots; {RETYPE}, {TRUST}"
            ));
        }
    }
    text.parse().map_err(stringify)
}

/// Only on-premises do minors reach 10, so only there can the number 24.1 be two releases.
pub(super) fn bc(cell: &Cell, kind: Option<EnvironmentType>, trust_numbers: bool) -> Result<BcRelease, String> {
    refuse_date(cell, trust_numbers)?;
    let text = with_decimal_point(cell);
    if !trust_numbers && is_number(cell) && text.ends_with(".1") && kind == Some(EnvironmentType::OnPremises) {
        return Err(format!("it is stored as a number, which may have been {text} or {text}0; {RETYPE}, {TRUST}"));
    }
    let release: BcRelease = text.parse().or_else(|error| named_release(&text).ok_or_else(|| stringify(error)))?;
    if !BC_MAJORS.contains(&release.major()) {
        let advice = "if the column holds an app's versions, pass --column \"HEADER=app:NAME\"";
        return Err(format!("`{text}` is not a Business Central release, of which the first was 13; {advice}"));
    }
    Ok(release)
}

/// `Business Central 27`, `BC 24 CU5` or `2025 release wave 2`.
fn named_release(text: &str) -> Option<BcRelease> {
    const PRODUCT: [&str; 5] = ["dynamics365", "d365", "businesscentral", "bc", "v"];
    let words = text.to_lowercase().replace([' ', '-'], "");
    let words = PRODUCT.iter().fold(words.as_str(), |rest, word| rest.strip_prefix(word).unwrap_or(rest));
    if let Some((year, wave @ ("1" | "2"))) = words.split_once("wave") {
        // 2020's first wave was BC 16, and each year has two.
        let year: u16 = year.trim_end_matches("release").parse().ok()?;
        let major = (u32::from(year) * 2 + u32::from(wave == "2") + 16).checked_sub(2020 * 2)?;
        return major.to_string().parse().ok();
    }
    words.replace("cu", ".").parse().ok()
}

fn is_number(cell: &Cell) -> bool {
    cell.stored == Stored::Number || has_decimal_comma(cell)
}

fn has_decimal_comma(cell: &Cell) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    cell.text.split_once(',').is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
}

fn with_decimal_point(cell: &Cell) -> String {
    if has_decimal_comma(cell) { cell.text.replace(',', ".") } else { cell.text.to_string() }
}

fn refuse_date(cell: &Cell, trust_numbers: bool) -> Result<(), String> {
    if !is_date(cell) {
        return Ok(());
    }
    let cause =
        format!("`{}` is a date, as a spreadsheet makes of a version such as 1.2 or 1.2.3; {RETYPE}", cell.text);
    match cell.text.parse::<Version>() {
        Ok(_) if trust_numbers => Ok(()),
        Ok(_) => Err(format!("{cause} with four parts, {TRUST}")),
        Err(_) => Err(cause),
    }
}

/// `01.02.2003`, `1/2/03`, `2003-02-01`, `1-Feb` or `01. Okt`.
pub(super) fn is_date(cell: &Cell) -> bool {
    const MONTHS: &str = "jan feb mar mär mrz apr may mai maj mei jun jul aug sep oct okt nov dec dez";
    let parts: Vec<&str> = cell.text.split(['.', '/', '-', ' ']).filter(|part| !part.is_empty()).collect();
    let within = |part: &str, range: RangeInclusive<u32>| part.parse().is_ok_and(|part| range.contains(&part));
    let is_month =
        |part: &str| part.starts_with(char::is_alphabetic) && MONTHS.split(' ').any(|month| same_name(part, month));
    cell.stored == Stored::Date
        || match parts[..] {
            [day, month, year] if cell.text.contains('.') && !is_month(month) => {
                let is_padded = [day, month, year].iter().all(|part| part.len() == 2) && (day < "10" || month < "10");
                within(day, 1..=31) && within(month, 1..=12) && (within(year, 1930..=2099) || is_padded)
            }
            [_, _, _] if parts.iter().all(|part| within(part, 0..=2099)) => true,
            _ => parts.len() > 1 && parts.iter().any(|part| is_month(part)),
        }
}

pub(super) fn country(cell: &Cell) -> Result<Country, String> {
    /// Names in daily use that are not the start of the ISO name.
    const EVERYDAY: &[(&str, &str)] = &[
        ("uk", "GB"),
        ("unitedkingdom", "GB"),
        ("greatbritain", "GB"),
        ("england", "GB"),
        ("unitedstates", "US"),
        ("uae", "AE"),
        ("thenetherlands", "NL"),
        ("czechrepublic", "CZ"),
        ("southkorea", "KR"),
        ("northmacedonia", "MK"),
        ("türkiye", "TR"),
        ("deutschland", "DE"),
        ("österreich", "AT"),
        ("schweiz", "CH"),
        ("suisse", "CH"),
        ("nederland", "NL"),
        ("belgië", "BE"),
        ("belgique", "BE"),
        ("danmark", "DK"),
        ("sverige", "SE"),
        ("norge", "NO"),
        ("suomi", "FI"),
        ("españa", "ES"),
        ("italia", "IT"),
    ];
    let key = header_key(&cell.text);
    let is_meant = |country: &&CountryCode| {
        let short_name = country.name().split(['(', ',']).next().unwrap_or_default();
        country.alpha3().eq_ignore_ascii_case(&key) || header_key(short_name) == key
    };
    let code = lookup(&key, EVERYDAY).or_else(|| {
        let mut meant = CountryCode::iter().filter(|_| key.len() > 2).filter(is_meant);
        meant.next().filter(|_| meant.next().is_none()).map(CountryCode::alpha2)
    });
    code.unwrap_or(&cell.text).parse().map_err(stringify)
}

pub(super) fn environment_type(cell: &Cell) -> Result<EnvironmentType, String> {
    use EnvironmentType::{OnPremises, Production, Sandbox};
    match header_key(&cell.text).as_str() {
        "production" | "prod" | "live" | "saas" | "cloud" | "online" | "trial" | "produktion" => Ok(Production),
        "sandbox" | "test" | "uat" | "dev" | "development" => Ok(Sandbox),
        "onpremises" | "onpremise" | "onprem" => Ok(OnPremises),
        _ => Err(format!("`{}` is not a type of environment: use production, sandbox or on-premises", cell.text)),
    }
}

pub(super) fn cadence(cell: &Cell) -> Result<Cadence, String> {
    match header_key(&cell.text).as_str() {
        "major" | "default" | "duringmajorupgrade" | "withmajorupdates" => Ok(Cadence::Major),
        "minor" | "majorminor" | "duringmajorminorupgrade" | "withminorandmajorupdates" => Ok(Cadence::Minor),
        _ => Err(format!("`{}` is not an update cadence: use major or minor", cell.text)),
    }
}

/// How an app was published, in the words of the matrix, the admin center or telemetry.
pub(super) fn scope(text: &str) -> Option<Scope> {
    let key = header_key(text);
    lookup(&key, Scope::WORDS).or_else(|| lookup(&key, &[("global", Scope::AppSource), ("tenant", Scope::Pte)]))
}

pub(super) fn flag(cell: &Cell) -> Result<bool, String> {
    match header_key(&cell.text).as_str() {
        "true" | "yes" | "y" | "1" | "x" | "installed" | "wahr" | "ja" => Ok(true),
        "false" | "no" | "n" | "0" | "falsch" | "nein" => Ok(false),
        _ => Err(format!("`{}` is neither true nor false", cell.text)),
    }
}

pub(super) fn id(cell: &Cell) -> Result<Uuid, String> {
    parse_id(&cell.text).map_err(stringify)
}

fn lookup<T: Copy>(key: &str, words: &[(&str, T)]) -> Option<T> {
    words.iter().find(|(word, _)| *word == key).map(|(_, value)| *value)
}

fn stringify(error: impl ToString) -> String {
    error.to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(text: &str) -> Cell {
        Cell::new(text, Stored::Text)
    }

    #[test]
    fn a_number_that_may_have_lost_a_zero_is_refused() {
        for cell in [Cell::new("1.1", Stored::Number), text("1,1")] {
            assert!(version(&cell, false).unwrap_err().contains("1.1 or 1.10"));
            assert_eq!(version(&cell, true), Ok(Version::new(1, 1, 0, 0)));
        }
        assert_eq!(version(&text("1.10"), false), Ok(Version::new(1, 10, 0, 0)));
        assert_eq!(version(&Cell::new("2", Stored::Number), false), Ok(Version::new(2, 0, 0, 0)));
        assert!(version(&text("45689"), false).is_err());
    }

    #[test]
    fn a_bc_number_is_ambiguous_only_on_premises() {
        let cell = Cell::new("24.1", Stored::Number);
        assert_eq!(bc(&cell, None, false), Ok(BcRelease::new(24, 1)));
        assert!(bc(&cell, Some(EnvironmentType::OnPremises), false).is_err());
    }

    #[test]
    fn dates_are_told_from_versions() {
        for date in ["01.02.2003", "1.2.2003", "01.02.03", "1/2/03", "2003-02-01", "1-Feb", "01. Okt", "Feb-27"] {
            assert!(version(&text(date), false).unwrap_err().contains("is a date"), "{date}");
        }
        for fine in ["1.2.3", "10.11.12", "1.2.2003.0", "27.0.38460", "2024.10.1"] {
            assert!(version(&text(fine), false).is_ok(), "{fine}");
        }
    }

    #[test]
    fn releases_are_read_by_their_other_names() {
        for (name, major, minor) in [
            ("Business Central 27.5", 27, 5),
            ("BC 24 CU12", 24, 12),
            ("2025 release wave 2", 27, 0),
            ("D365BC 2020 Wave 1", 16, 0),
            ("27,5", 27, 5),
        ] {
            assert_eq!(bc(&text(name), None, false), Ok(BcRelease::new(major, minor)), "{name}");
        }
        for other in ["NAV 2018", "3.1.0.0", "45689"] {
            assert!(bc(&text(other), None, false).is_err(), "{other}");
        }
    }

    #[test]
    fn countries_are_read_by_code_or_english_name() {
        for (name, code) in [("dk", "DK"), ("Denmark", "DK"), ("DNK", "DK"), ("U.K.", "GB"), ("Vietnam", "VN")] {
            assert_eq!(country(&text(name)).unwrap().to_string(), code);
        }
        assert!(country(&text("Korea")).is_err());
    }
}
