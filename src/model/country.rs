//! Country codes.

use std::fmt;
use std::str::FromStr;

use super::{ParseError, serde_as_text};

/// A two-character country code, such as `DK`, or Microsoft's `W1`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Country([u8; 2]);

impl Country {
    /// Stands for every country that no release names. It cannot be typed.
    pub(crate) const ELSEWHERE: Self = Self(*b"??");

    /// The country of a build of Microsoft's with this code. W1 is the build for none.
    pub(crate) fn of_localization(code: &str) -> Option<Self> {
        code.parse().ok().filter(|country| *country != Self(*b"W1"))
    }
}

impl FromStr for Country {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let fail = |cause| Err(ParseError::new(text, "a country code", cause));
        match *text.trim().to_ascii_uppercase().as_bytes() {
            // As a code of its own it would silently match no release that lists GB.
            [b'U', b'K'] => fail("the United Kingdom is GB"),
            [first @ b'A'..=b'Z', second @ b'A'..=b'Z'] | [first @ b'W', second @ b'1'] => Ok(Self([first, second])),
            _ => fail("use two letters, such as US or DK"),
        }
    }
}

impl fmt::Display for Country {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", char::from(self.0[0]), char::from(self.0[1]))
    }
}

impl fmt::Debug for Country {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

serde_as_text!(Country);
