//! The library's public face, which the command line is written against.

mod backport;
mod error;
mod facts;
mod handing_over;
mod impact;
mod packages;
mod preflight;
mod results;
mod what_if;

pub use self::backport::Backport;
pub use self::error::{Error, ErrorKind};
pub use self::facts::*;
pub use self::impact::{Surroundings, impact};
pub use self::packages::{Reading, diff, inspect};
pub use self::preflight::{Preflight, Submitted};
pub use self::results::Journey;
pub use self::what_if::*;
