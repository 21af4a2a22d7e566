//! A fix in git, and another line of the app: whether that has the fix, and what it looks like with it.
//!
//! Everything is worked out in memory, one app at a time, so an app may lie in another folder on the other line.
//!
//! | Part | Job |
//! |---|---|
//! | [`fix`] | the commits, and what they change in each app |
//! | [`checkout`] | an app's files in one commit, and which of them a file of the fix is |
//! | [`outline`] | a file's declarations, paired across its versions |
//! | [`presence`], [`origins`] | whether a line has the fix, lacks it, or never had the code |
//! | [`picking`], [`structure`] | the merge: git's, and by declarations where git conflicts |
//! | [`history`] | the earlier commits that a line lacks, and the fix that it once had |

mod checkout;
mod fix;
mod history;

mod origins;
mod outline;
mod picking;
mod presence;
mod structure;
#[cfg(test)]
mod tests;

pub(crate) use self::checkout::Checkout;
pub(crate) use self::fix::{Fix, Share};
pub(crate) use self::picking::{Clash, Conflict, Pick};
pub(crate) use self::presence::Presence;

/// Why a fix cannot be picked.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal<'a> {
    /// With the commits, and the app that was asked for.
    #[error("`{}` changes nothing in {}", .0.join(" "), .1.unwrap_or("any app of the matrix"))]
    ChangesNothing(&'a [String], Option<&'a str>),
    #[error("`{reference}` does not have the app {app}")]
    LacksApp { reference: &'a str, app: &'a str },
    #[error("that takes a source in git")]
    NotInGit,
    #[error("they conflict in {0}")]
    Conflict(&'a str),
}
