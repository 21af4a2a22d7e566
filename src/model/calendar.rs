//! Business Central releases and the dates on which they ship.

use std::fmt;
use std::str::FromStr;

use jiff::civil::Date;

use super::version::{parse_parts, write_dotted};
use super::{ParseError, Version, serde_as_text};

/// A Business Central release, `major.minor`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BcRelease(
    /// The major above the minor, so that two releases compare without a branch.
    u64,
);

/// BC 16.0 shipped in April 2020. Counted in months since January of year 0.
const EPOCH_MONTH: i64 = 2020 * 12 + 3;
const EPOCH_MAJOR: i64 = 16;
const MONTHS_PER_MAJOR: i64 = 6;

impl BcRelease {
    /// The last minor of a major online. Higher ones exist on-premises only.
    const LAST_ONLINE_MINOR: u32 = 5;
    /// Paths are walked release by release, so a dummy such as 9999 must not become a horizon.
    pub(crate) const HIGHEST_MAJOR: u32 = 99;
    pub(super) const PREFIXES: &[&str] = &["bc", "v"];

    /// The release `major.minor`.
    pub const fn new(major: u32, minor: u32) -> Self {
        Self((major as u64) << 32 | minor as u64)
    }

    /// The major part: 27 in 27.5.
    pub const fn major(self) -> u32 {
        (self.0 >> 32) as u32
    }

    /// The minor part: 5 in 27.5.
    pub const fn minor(self) -> u32 {
        self.0 as u32
    }

    /// The newest release that has shipped on a day.
    pub(crate) fn current(today: Date) -> Self {
        let month = i64::from(today.year()) * 12 + i64::from(today.month()) - 1;
        let index = (month - EPOCH_MONTH + EPOCH_MAJOR * MONTHS_PER_MAJOR).max(0);
        let part = |number: i64| u32::try_from(number).unwrap_or(0);
        Self::new(part(index / MONTHS_PER_MAJOR), part(index % MONTHS_PER_MAJOR))
    }

    /// The release that follows online.
    pub(crate) fn successor(self) -> Self {
        if self.minor() < Self::LAST_ONLINE_MINOR {
            Self::new(self.major(), self.minor() + 1)
        } else {
            self.next_major()
        }
    }

    /// The release that follows on-premises, where minors go on past .5. From those, the lowest target is the minor of
    /// the next major that shipped in the same month.
    pub(crate) fn on_premises_successor(self) -> Self {
        match self.minor().checked_sub(Self::LAST_ONLINE_MINOR) {
            Some(minor) => Self::new(self.major().saturating_add(1), minor),
            None => self.successor(),
        }
    }

    pub(crate) fn next_major(self) -> Self {
        Self::new(self.major().saturating_add(1), 0)
    }

    /// The `.0` release of this one's major.
    pub(crate) fn first_of_major(self) -> Self {
        Self::new(self.major(), 0)
    }

    /// The last online release of this one's major.
    pub(crate) fn last_of_major(self) -> Self {
        Self::new(self.major(), Self::LAST_ONLINE_MINOR)
    }

    /// This release and the online releases after it, up to and including `last`.
    pub(crate) fn through(self, last: Self) -> impl Iterator<Item = Self> {
        let last = last.min(Self::new(Self::HIGHEST_MAJOR, u32::MAX));
        std::iter::successors(Some(self), |release| Some(release.successor()))
            .take_while(move |release| *release <= last)
    }

    /// The day on which it ships.
    pub(crate) fn date(self) -> Date {
        let month = EPOCH_MONTH + (i64::from(self.major()) - EPOCH_MAJOR) * MONTHS_PER_MAJOR + i64::from(self.minor());
        let year = i16::try_from(month.div_euclid(12)).unwrap_or(i16::MAX);
        let month = i8::try_from(month.rem_euclid(12) + 1).unwrap_or(1);
        Date::new(year, month, 1).unwrap_or(Date::MAX)
    }

    /// The day on which the update to this release's major is enforced: after five months' update period
    /// and one month's grace.
    pub(crate) fn enforced_on(self) -> Date {
        self.next_major().date()
    }

    /// The first day on which Microsoft validates against it: a major's preview opens 30 days early.
    pub(crate) fn validated_from(self) -> Date {
        if self.minor() == 0 { self.date().saturating_sub(jiff::Span::new().days(30)) } else { self.date() }
    }

    /// The newest release that Microsoft validates against on a day.
    pub(crate) fn newest_validated(today: Date) -> Self {
        let current = Self::current(today);
        if current.next_major().validated_from() <= today { current.next_major() } else { current }
    }

    /// Without a minor of 0.
    pub(crate) fn short(self) -> String {
        if self.minor() == 0 { self.major().to_string() } else { self.to_string() }
    }

    /// The `application` value `major.minor.0.0`.
    pub(crate) const fn as_version(self) -> Version {
        Version::new(self.major(), self.minor(), 0, 0)
    }
}

impl FromStr for BcRelease {
    type Err = ParseError;

    /// Reads `27`, `27.5`, `BC27` or a whole build number.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        const EXPECTED: &str = "a Business Central release";
        let [major, minor, ..] = parse_parts(text, Self::PREFIXES, EXPECTED)?;
        if major > Self::HIGHEST_MAJOR {
            return Err(ParseError::new(text, EXPECTED, "write the release's number, such as 27.5, not its year"));
        }
        Ok(Self::new(major, minor))
    }
}

impl fmt::Display for BcRelease {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_dotted(formatter, &[self.major(), self.minor()])
    }
}

impl fmt::Debug for BcRelease {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

serde_as_text!(BcRelease);

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn the_current_release_follows_the_date() {
        for (day, major, minor) in [
            (date(2020, 4, 1), 16, 0),
            (date(2020, 3, 31), 15, 5),
            (date(2026, 9, 30), 28, 5),
            (date(2026, 10, 1), 29, 0),
            (date(2026, 12, 20), 29, 2),
        ] {
            let release = BcRelease::new(major, minor);
            assert_eq!(BcRelease::current(day), release);
            assert_eq!(release.date(), day.first_of_month());
        }
    }

    #[test]
    fn an_update_is_enforced_six_months_after_its_major() {
        assert_eq!(BcRelease::new(29, 3).enforced_on(), date(2027, 4, 1));
    }

    #[test]
    fn a_high_on_premises_minor_goes_to_a_minor_of_the_next_major() {
        let follows = |minor| BcRelease::new(24, minor).on_premises_successor().to_string();
        assert_eq!([4, 5, 6, 18].map(follows), ["24.5", "25.0", "25.1", "25.13"]);
    }

    #[test]
    fn reads_releases_as_people_type_them() {
        for text in ["27", "BC27", "bc 27.0", "v27.0.38460.0"] {
            assert_eq!(text.parse(), Ok(BcRelease::new(27, 0)), "{text}");
        }
        assert!("2025".parse::<BcRelease>().is_err());
    }
}
