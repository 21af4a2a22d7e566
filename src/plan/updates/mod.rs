//! An environment's path, what blocks it, and who gets which version.
//!
//! Symbols never change which release an update chooses, only whether the update succeeds. So [`simulator`] walks each
//! path from manifests alone, and [`data_upgrade`] and [`recompile`] then cut it at the first update that fails.

mod block;
mod changed_app;
mod data_upgrade;
mod environment_paths;
mod handover;
mod note;
mod path;
mod reach;
mod recompile;
mod schedule;
mod simulator;

pub(crate) use self::block::{BlockCause, Blocker, Successor};
pub(crate) use self::environment_paths::{EnvironmentPaths, default_horizon, simulate};
pub(crate) use self::note::{LeftOut, Note};
pub(crate) use self::path::{AppChange, Blocked, Cause, Divergence, Stop, UpdatePath, Work};
pub use self::reach::Reach;
pub(crate) use self::reach::{Prospect, ReachReason, prospect};
pub(crate) use self::schedule::{last_scheduled, reached_by};
pub(crate) use self::simulator::{ManualInstall, PathRequest};
