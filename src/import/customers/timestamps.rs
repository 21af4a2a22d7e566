//! The times in a telemetry export, which the portal writes in the user's locale.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

/// A time as it reads with the month first, and with the day first. At least one of them is a real time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Readings {
    month_first: Option<DateTime>,
    day_first: Option<DateTime>,
}

impl Readings {
    pub fn parse(text: &str) -> Result<Self, String> {
        let utc = text.parse::<Timestamp>().map(|time| TimeZone::UTC.to_datetime(time));
        let readings = match utc.or_else(|_| text.parse::<DateTime>()) {
            Ok(time) => Some(Self { month_first: Some(time), day_first: Some(time) }),
            Err(_) => Self::parse_local(text),
        };
        readings
            .filter(|readings| readings.month_first.or(readings.day_first).is_some())
            .ok_or_else(|| format!("`{text}` is not a date and time; export it again, and do not save it from Excel"))
    }

    /// `10/30/2025, 9:48:01.956 PM`, `30.10.2025 21:48` and the like.
    fn parse_local(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty()).collect();
        let [first, second, third, clock @ ..] = &parts[..] else { return None };
        let part = |index: usize| clock.get(index).map_or(Some(0), |part| part.parse::<i8>().ok());
        let letters: String = text.chars().filter(char::is_ascii_alphabetic).collect();
        let hour = match letters.to_ascii_lowercase().as_str() {
            "am" => part(0)? % 12,
            "pm" => part(0)? % 12 + 12,
            "" | "utc" => part(0)?,
            _ => return None,
        };
        let nanosecond = clock.get(3).map_or(Some(0), |fraction| format!("{fraction:0<9.9}").parse().ok())?;
        let on = |year: &str, month: &str, day: &str| {
            let year = year.parse::<i16>().ok()? + if year.len() == 2 && clock.len() > 1 { 2000 } else { 0 };
            let time =
                DateTime::new(year, month.parse().ok()?, day.parse().ok()?, hour, part(1)?, part(2)?, nanosecond);
            time.ok().filter(|_| year >= 2000)
        };
        let is_dotted = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
        Some(match (first.len(), is_dotted) {
            (4, _) => Self { month_first: on(first, second, third), day_first: on(first, second, third) },
            (_, true) => Self { month_first: None, day_first: on(third, second, first) },
            (_, false) => Self { month_first: on(third, first, second), day_first: on(third, second, first) },
        })
    }
}

/// The times of one file, all read one way. Fails with the position of a time whose reading decides their order.
pub(super) fn settle(readings: &[Readings]) -> Result<Vec<DateTime>, usize> {
    let month_first: Option<Vec<DateTime>> = readings.iter().map(|time| time.month_first).collect();
    let day_first: Option<Vec<DateTime>> = readings.iter().map(|time| time.day_first).collect();
    let order = |times: &[DateTime]| {
        let mut positions: Vec<usize> = (0..times.len()).collect();
        positions.sort_by_key(|position| times[*position]);
        positions
    };
    match (month_first, day_first) {
        (Some(times), None) | (None, Some(times)) => Ok(times),
        (Some(times), Some(others)) if order(&times) == order(&others) => Ok(times),
        _ => Err(readings.iter().position(|time| time.month_first != time.day_first).unwrap_or(0)),
    }
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn times(texts: &[&str]) -> Result<Vec<DateTime>, usize> {
        settle(&texts.iter().map(|text| Readings::parse(text).unwrap()).collect::<Vec<_>>())
    }

    #[test]
    fn every_locale_gives_the_same_time() {
        for text in [
            "2025-10-30T21:48:01.956Z",
            "2025-10-30T23:48:01.956+02:00",
            "2025-10-30 21:48:01.956",
            "10/30/2025, 9:48:01.956 PM",
            "30/10/2025, 21:48:01.956",
            "30.10.2025, 21.48.01,956",
            "2025/10/30 21:48:01.956",
        ] {
            assert_eq!(times(&[text]), Ok(vec![date(2025, 10, 30).at(21, 48, 1, 956_000_000)]), "{text}");
        }
    }

    #[test]
    fn one_telling_date_decides_for_the_file() {
        assert_eq!(times(&["1/2/2026 12:05 AM", "13/2/2026 1:00 PM"]).unwrap()[0], date(2026, 2, 1).at(0, 5, 0, 0));
    }

    #[test]
    fn dates_whose_order_depends_on_the_locale_are_refused() {
        assert_eq!(times(&["1/1/2026 9:00", "1/2/2026 9:00", "2/1/2026 9:00"]), Err(1));
    }

    #[test]
    fn what_excel_leaves_of_a_time_is_refused() {
        assert!(Readings::parse("48:01.9").is_err());
    }
}
