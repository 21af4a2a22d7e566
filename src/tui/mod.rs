//! The terminal UI.

use crate::workspace::Request;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("the terminal UI is not built yet")]
    Missing,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Options {
    pub has_colour: bool,
    pub is_ascii: bool,
    pub has_mouse: bool,
}

pub(crate) fn run(_: Request, _: Options) -> Result<(), Error> {
    Err(Error::Missing)
}
