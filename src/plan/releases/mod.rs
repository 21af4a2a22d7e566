//! The releases with the planned ones among them, their symbols, and what each can see.

mod base_apps;
mod compiling;
mod context;
mod moved;
mod narrowing;
mod projects;
mod release_set;
mod symbol_cache;
mod visibility;

pub(crate) use self::base_apps::BaseApps;
pub(crate) use self::compiling::{ReleaseEntry, Sight};
pub(crate) use self::context::{PlanContext, Settings};
pub(crate) use self::moved::{MovedSymbol, Use, table_of};
pub(crate) use self::narrowing::Narrowing;
pub(crate) use self::projects::{entry_for, listed_manifest, release_label};
pub(crate) use self::release_set::{Content, MissingSymbols, PlannedMove, ReleaseSet};
pub(crate) use self::symbol_cache::SymbolCache;
pub(crate) use self::visibility::{builds_on, dependency_graph, graph_of_all_releases, in_dependency_order, sees};
