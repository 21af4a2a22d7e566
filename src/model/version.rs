//! App versions and runtime versions, read as people type them.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::{BcRelease, serde_as_text};

/// Text that is not the value that was asked for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("`{text}` is not {expected}: {cause}")]
#[non_exhaustive]
pub struct ParseError {
    text: String,
    expected: &'static str,
    cause: String,
}

impl ParseError {
    pub(crate) fn new(text: &str, expected: &'static str, cause: impl Into<String>) -> Self {
        Self { text: text.to_owned(), expected, cause: cause.into() }
    }

    /// The message without its cause.
    pub(crate) fn headline(&self) -> String {
        format!("`{}` is not {}", self.text, self.expected)
    }

    pub(crate) fn cause(&self) -> &str {
        &self.cause
    }
}

/// An app version: four unsigned 32-bit parts, compared as numbers.
///
/// ```
/// let version: bcplan::Version = "v1.10".parse()?;
/// assert_eq!(version.to_string(), "1.10.0.0");
/// assert!(version > "1.9".parse()?);
/// # Ok::<(), bcplan::ParseError>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Version([u32; 4]);

impl Ord for Version {
    /// As one number, which needs no branch: planning is mostly this comparison.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let number = |parts: [u32; 4]| parts.into_iter().fold(0, |number, part| number << 32 | u128::from(part));
        number(self.0).cmp(&number(other.0))
    }
}

impl PartialOrd for Version {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Version {
    /// The version `major.minor.build.revision`.
    pub const fn new(major: u32, minor: u32, build: u32, revision: u32) -> Self {
        Self([major, minor, build, revision])
    }

    /// Major, minor, build and revision.
    pub const fn parts(self) -> [u32; 4] {
        self.0
    }

    /// The BC release that this version names when it is an `application`.
    pub const fn release(self) -> BcRelease {
        BcRelease::new(self.0[0], self.0[1])
    }

    /// Whether it is what a new project is given, and what stays in one whose build sets the whole version.
    pub(crate) fn is_placeholder(self) -> bool {
        self == Self::new(1, 0, 0, 0) || self == Self::default()
    }

    /// The version with one part raised by one and the later parts zeroed, unless that part is at its maximum.
    pub(crate) fn bump(self, part: usize) -> Option<Self> {
        let mut parts = self.0;
        parts[part] = parts[part].checked_add(1)?;
        parts[part + 1..].fill(0);
        Some(Self(parts))
    }

    /// The version without trailing zero parts beyond the second, as people say it.
    pub(crate) fn short(self) -> String {
        match self.0 {
            [major, minor, 0, 0] => format!("{major}.{minor}"),
            [major, minor, build, 0] => format!("{major}.{minor}.{build}"),
            _ => self.to_string(),
        }
    }
}

/// Reads one to four dotted numbers after an optional prefix such as `v`.
pub(super) fn parse_parts(text: &str, prefixes: &[&str], expected: &'static str) -> Result<[u32; 4], ParseError> {
    let trimmed = text.trim();
    let strip = |prefix: &&str| {
        let (head, rest) = trimmed.split_at_checked(prefix.len())?;
        head.eq_ignore_ascii_case(prefix).then(|| rest.trim_start())
    };
    let digits = prefixes.iter().find_map(strip).unwrap_or(trimmed);
    let fail = |cause: String| ParseError::new(text, expected, cause);
    let mut parts = [0; 4];
    for (index, part) in digits.split('.').enumerate() {
        let slot = parts.get_mut(index).ok_or_else(|| fail("it has more than four parts".into()))?;
        if part.is_empty() {
            return Err(fail("a number is missing".into()));
        }
        if !part.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(fail(format!("`{part}` is not a whole number")));
        }
        *slot = part.parse().map_err(|_| fail(format!("{part} is above {}", u32::MAX)))?;
    }
    Ok(parts)
}

impl FromStr for Version {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_parts(text, &["v"], "a version").map(Self)
    }
}

impl Version {
    /// Reads an `application` value, which people also write as `BC27`.
    pub fn parse_application(text: &str) -> Result<Self, ParseError> {
        parse_parts(text, BcRelease::PREFIXES, "an application version").map(Self)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_dotted(formatter, &self.0)
    }
}

/// Up to four numbers in one write. A large report holds millions, and formatting each by itself was most of its time.
pub(super) fn write_dotted(formatter: &mut fmt::Formatter<'_>, parts: &[u32]) -> fmt::Result {
    let mut text = [b'.'; 4 * "4294967295.".len()];
    let mut start = text.len();
    for mut part in parts.iter().copied().rev() {
        loop {
            start -= 1;
            text[start] = b'0' + (part % 10) as u8;
            part /= 10;
            if part == 0 {
                break;
            }
        }
        start -= ".".len();
    }
    formatter.pad(str::from_utf8(&text[start + 1..]).map_err(|_| fmt::Error)?)
}

impl fmt::Debug for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

serde_as_text!(Version);

/// An AL runtime version, such as 16.0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Runtime {
    pub major: u32,
    pub minor: u32,
}

impl Runtime {
    /// Runtime 1.0 came with BC 12, and the two have risen together since.
    const BC_MAJOR_OFFSET: u32 = 11;

    /// The first BC release that can run it.
    pub fn first_release(self) -> BcRelease {
        BcRelease::new(self.major.saturating_add(Self::BC_MAJOR_OFFSET), self.minor)
    }

    /// The highest that a release can run.
    pub fn newest_on(release: BcRelease) -> Self {
        Self { minor: release.minor(), ..Self::of(release) }
    }

    /// The runtime that came with a release's major.
    pub fn of(release: BcRelease) -> Self {
        Self { major: release.major().saturating_sub(Self::BC_MAJOR_OFFSET), minor: 0 }
    }
}

impl FromStr for Runtime {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let [major, minor, ..] = parse_parts(text, &["v"], "a runtime version")?;
        Ok(Self { major, minor })
    }
}

impl fmt::Display for Runtime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.major, self.minor)
    }
}

serde_as_text!(Runtime);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_parts_print_and_compare_whole() {
        let largest = Version::new(u32::MAX, u32::MAX, u32::MAX, u32::MAX);
        assert_eq!(largest.to_string(), "4294967295.4294967295.4294967295.4294967295");
        assert!(Version::new(0, u32::MAX, 0, 0) < Version::new(1, 0, 0, 0));
        assert_eq!(format!("{:9}|", Version::new(1, 0, 20, 0)), "1.0.20.0 |");
    }

    #[test]
    fn reads_versions_as_people_type_them() {
        for text in ["1.5", " 1.5.0 ", "v1.5", "V 1.05.0.0"] {
            assert_eq!(text.parse(), Ok(Version::new(1, 5, 0, 0)), "{text}");
        }
        assert_eq!("1.0.0.4294967295".parse(), Ok(Version::new(1, 0, 0, u32::MAX)));
    }

    #[test]
    fn says_why_text_is_no_version() {
        let cause = |text: &str| text.parse::<Version>().unwrap_err().cause;
        assert_eq!(cause("1.0.x"), "`x` is not a whole number");
        assert_eq!(cause("+1"), "`+1` is not a whole number");
        assert_eq!(cause("1..2"), "a number is missing");
        assert_eq!(cause("1.2.3.4.5"), "it has more than four parts");
        assert_eq!(cause("4294967296"), "4294967296 is above 4294967295");
    }

    #[test]
    fn bumping_zeroes_the_later_parts_and_never_wraps() {
        assert_eq!(Version::new(1, 2, 3, 4).bump(1), Some(Version::new(1, 3, 0, 0)));
        assert_eq!(Version::new(1, 2, 3, u32::MAX).bump(3), None);
    }
}
