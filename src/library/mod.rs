//! The library's public face, which the command line is written against.

mod error;
mod facts;
mod impact;
mod packages;
mod planner;
mod what_if;

pub use self::error::{Error, ErrorKind};
pub use self::facts::{CustomerAct, Install, Rename, ToAppSource};
pub use self::impact::{Surroundings, impact};
pub use self::packages::{diff, inspect};
pub use self::planner::{Journey, Planner};
pub use self::what_if::{Edit, Hotfix, Move, Symbol};
