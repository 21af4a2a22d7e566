//! Searches that propose steps. They judge a proposal by the same validation and results as any other plan.

mod acts;
mod backport;
mod cover;
mod fix;
mod lines;
mod remedies;
mod trial;
mod unblock;
mod way_out;

pub(crate) use self::acts::Need;
pub(crate) use self::backport::{Backport, Line, Outcome, Request, backport};
pub(crate) use self::cover::{Cover, Fix, Unreached, cover};
pub(crate) use self::fix::{BreakingChangeFix, forward_version};
pub(crate) use self::lines::{next_version, release_under};
pub(crate) use self::remedies::Remedy;
pub(crate) use self::unblock::{Rescue, Rescues, rescue_all, rescues};
pub(crate) use self::way_out::{Effect, WayOut, ways_out};
