//! The library's public face, which the command line is written against.

mod error;
mod facts;
mod handing_over;
mod impact;
mod packages;
mod results;
mod what_if;

pub use self::error::{Error, ErrorKind};
pub use self::facts::*;
pub use self::impact::{Surroundings, impact};
pub use self::packages::{Reading, diff, inspect};
pub use self::results::Journey;
pub use self::what_if::*;
