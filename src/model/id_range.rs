//! A range of object ids.

use std::fmt;
use std::str::FromStr;

use super::ParseError;

/// The first and the last id of a range that Microsoft has given a publisher. It is written `70100000..70100999`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct IdRange {
    pub(crate) first: u32,
    pub(crate) last: u32,
}

impl FromStr for IdRange {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let read = |(first, last): (&str, &str)| {
            Some(Self { first: first.trim().parse().ok()?, last: last.trim().parse().ok()? })
        };
        let range =
            text.split_once("..").or_else(|| text.split_once('-')).and_then(read).filter(|own| own.first <= own.last);
        range.ok_or_else(|| {
            ParseError::new(text, "a range of ids", "write the first and the last, as in 70100000..70100999")
        })
    }
}

impl fmt::Display for IdRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}..{}", self.first, self.last)
    }
}
