//! Panes, lists and text fields. They know nothing of plans.

pub(crate) mod cursor;
pub(crate) mod names;
pub(crate) mod painter;
pub(crate) mod picker;
pub(crate) mod table;
pub(crate) mod theme;
