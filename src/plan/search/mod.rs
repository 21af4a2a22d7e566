//! Searches that propose steps. They judge a proposal by the same validation and results as any other plan.

mod acts;
mod cover;
mod fix;
mod remedies;
mod unblock;
mod way_out;

pub(crate) use self::acts::Need;
pub(crate) use self::cover::{Cover, Fix, Unreached, cover};
pub(crate) use self::fix::{BreakingChangeFix, forward_version};
pub(crate) use self::remedies::Remedy;
pub(crate) use self::unblock::{Rescue, blocked_by_skipping, rescue_all, rescues, rescues_from_skipping};
pub(crate) use self::way_out::{Effect, WayOut, ways_out};
