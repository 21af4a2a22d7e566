//! What is available and installable, and why not.

mod availability;
mod obstacle;
mod offers;
mod resolver;

pub(crate) use self::availability::{Availability, is_available_within, unavailability};
pub(crate) use self::obstacle::{Link, Obstacle, ObstacleChain, Shortfall};
pub(crate) use self::offers::{AvailableUpdate, available_updates};
pub(crate) use self::resolver::Resolver;
