//! One app's upgrade graph and its table of versions, as data for any front end to draw.

mod graph;
mod version_table;

pub(crate) use self::graph::{Column, Edge, Graph, Node, Spot, Traffic, Zoom};
pub(crate) use self::version_table::{Cell, Supply, VersionTable};
