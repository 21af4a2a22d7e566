//! Ranges of app versions.

use std::fmt;
use std::str::FromStr;

use semver::{Comparator, Op, VersionReq};

use super::{ParseError, Version};

/// Some versions of an app, such as `>=3.0, <4.2 || >=5.0`, or a list such as `3.1.0, 3.1.1`.
///
/// A bound of up to three parts is a semver requirement, which ignores a version's fourth part. A bound of four parts
/// is compared with the whole version.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct VersionRange(
    /// A version is in the range if it is within all the bounds of any one of these.
    Vec<Vec<Bound>>,
);

#[derive(Debug, Clone, PartialEq, Eq)]
enum Bound {
    Semver(Comparator),
    Whole(Op, Version),
}

/// The signs that a bound of four parts can have. The longer ones come first, since they start with the shorter.
const SIGNS: [(&str, Op); 5] =
    [(">=", Op::GreaterEq), ("<=", Op::LessEq), (">", Op::Greater), ("<", Op::Less), ("=", Op::Exact)];

impl VersionRange {
    /// Whether a version is in the range.
    pub fn contains(&self, version: Version) -> bool {
        let [major, minor, build, _] = version.parts().map(u64::from);
        let is_within = |bound: &Bound| match bound {
            Bound::Semver(comparator) => comparator.matches(&semver::Version::new(major, minor, build)),
            Bound::Whole(Op::GreaterEq, limit) => version >= *limit,
            Bound::Whole(Op::LessEq, limit) => version <= *limit,
            Bound::Whole(Op::Greater, limit) => version > *limit,
            Bound::Whole(Op::Less, limit) => version < *limit,
            Bound::Whole(_, limit) => version == *limit,
        };
        self.0.iter().any(|bounds| bounds.iter().all(is_within))
    }

    /// Exactly these versions.
    pub(crate) fn of(versions: impl IntoIterator<Item = Version>) -> Self {
        let exact: Vec<Vec<Bound>> =
            versions.into_iter().map(|version| vec![Bound::Whole(Op::Exact, version)]).collect();
        Self(if exact.is_empty() { vec![vec![Bound::Whole(Op::Less, Version::default())]] } else { exact })
    }

    /// As [`str::parse`], but a version alone is a list of one, and not semver's "this or any later of its major".
    pub(crate) fn parse_affected(text: &str) -> Result<Self, ParseError> {
        let alternatives: Result<Vec<Vec<Vec<Bound>>>, String> = text.split("||").map(parse_alternatives).collect();
        alternatives.map(|alternatives| Self(alternatives.concat())).map_err(|cause| {
            ParseError::new(text, "a version range", format!("{cause}; put commas between bounds, as in `>=3.0, <4.2`"))
        })
    }
}

/// The bounds of one item between commas. `*` has none.
fn parse_bounds(text: &str) -> Result<Vec<Bound>, String> {
    if text.matches('.').count() < 3 {
        let requirement: VersionReq = text.parse().map_err(|error: semver::Error| error.to_string())?;
        return Ok(requirement.comparators.into_iter().map(Bound::Semver).collect());
    }
    let signed = SIGNS.into_iter().find_map(|(sign, op)| Some((op, text.strip_prefix(sign)?)));
    let (op, version) = signed.unwrap_or((Op::Exact, text));
    Ok(vec![Bound::Whole(op, version.parse().map_err(|error: ParseError| error.cause().to_owned())?)])
}

/// What stands between `||`: bounds that must all hold, or a list of versions and lines such as `3.1.*`.
fn parse_alternatives(text: &str) -> Result<Vec<Vec<Bound>>, String> {
    let items = text.split(',').map(str::trim);
    if !items.clone().all(|item| item.starts_with(|first: char| first.is_ascii_digit())) {
        return Ok(vec![items.map(parse_bounds).collect::<Result<Vec<Vec<Bound>>, String>>()?.concat()]);
    }
    let exact = |item: &str| match item.parse::<Version>().map(Version::parts) {
        Ok([major, minor, build, _]) if item.matches('.').count() < 3 => {
            parse_bounds(&format!("={major}.{minor}.{build}"))
        }
        _ => parse_bounds(item),
    };
    items.map(exact).collect()
}

impl FromStr for VersionRange {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let alone = parse_bounds(text.trim()).ok().filter(|_| !text.contains([',', '|']));
        alone.map_or_else(|| Self::parse_affected(text), |bounds| Ok(Self(vec![bounds])))
    }
}

impl fmt::Display for VersionRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bound = |bound: &Bound| match bound {
            Bound::Semver(comparator) => comparator.to_string(),
            Bound::Whole(op, version) => format!("{}{version}", super::text::word_for(&SIGNS, *op)),
        };
        let alternative = |bounds: &Vec<Bound>| {
            if bounds.is_empty() {
                "*".to_owned()
            } else {
                bounds.iter().map(bound).collect::<Vec<String>>().join(", ")
            }
        };
        formatter.write_str(&self.0.iter().map(alternative).collect::<Vec<String>>().join(" || "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(range: &str, version: &str) -> bool {
        range.parse::<VersionRange>().unwrap().contains(version.parse().unwrap())
    }

    #[test]
    fn the_fourth_part_counts_only_where_a_bound_has_one() {
        assert!(holds(">=3.0, <=4.2.0", "4.2.0.77") && !holds(">=3.0, <=4.2.0", "4.2.1"));
        assert!(holds(">=3.0.0.0, <=4.2.0.77", "4.2.0.77") && !holds(">=3.0.0.0, <=4.2.0.77", "4.2.0.78"));
        assert!(holds("> 1.0.0.5, <2", "1.0.0.6") && !holds("> 1.0.0.5, <2", "1.0.0.5"));
        assert!(holds("1.0.0.5", "1.0.0.5") && !holds("1.0.0.5", "1.0.0.6") && !holds("<1.0.0.5", "1.0.0.5"));
    }

    #[test]
    fn a_list_holds_its_versions_and_nothing_between_them() {
        let held = |range: &str| ["1.0", "1.0.0.7", "1.0.1", "1.1", "2.0"].map(|version| holds(range, version));
        assert_eq!(held("1.0, 1.1.0"), [true, true, false, true, false]);
        assert_eq!(held("1.0.* || >=2"), [true, true, true, false, true]);
        assert_eq!(held("1.0"), [true, true, true, true, false]);
        assert!(!VersionRange::parse_affected("1.0").unwrap().contains("1.1".parse().unwrap()));
    }

    #[test]
    fn a_range_prints_as_text_that_reads_the_same() {
        for text in ["*", ">=3.0, <4.2", "^1", "=1.0.0.5, <2", "<1.1 || >=2.0, <3"] {
            assert_eq!(text.parse::<VersionRange>().unwrap().to_string(), text);
        }
        assert!(["", ">=1.0 <2.0", "~1.0.0.0", "1.0.0.0.0"].iter().all(|text| text.parse::<VersionRange>().is_err()));
    }
}
