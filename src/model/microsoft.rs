//! The Microsoft apps that the platform treats specially.

use uuid::{Uuid, uuid};

pub const PUBLISHER: &str = "Microsoft";
/// The one app that is found by its name, so that a partner can substitute it.
pub const APPLICATION_NAME: &str = "Application";

pub const APPLICATION: Uuid = uuid!("c1335042-3002-4257-bf8a-75c898ccb1b8");
pub const BASE_APPLICATION: Uuid = uuid!("437dbf0e-84ff-417a-965d-ed2bb9650972");
pub const SYSTEM_APPLICATION: Uuid = uuid!("63ca2fa4-4f03-4f2b-a480-172fef340d3f");
pub const BUSINESS_FOUNDATION: Uuid = uuid!("f3552374-a1f2-4356-848e-196002525837");
pub const SYSTEM: Uuid = uuid!("8874ed3a-0643-4247-9ced-7a7002f7135d");

/// The first BC major that has Business Foundation.
pub const FIRST_WITH_FOUNDATION: u32 = 24;

/// The apps that every environment has, whether or not a matrix lists them. Each depends on those after it.
pub const BUILT_IN: [(Uuid, &str); 5] = [
    (APPLICATION, APPLICATION_NAME),
    (BASE_APPLICATION, "Base Application"),
    (BUSINESS_FOUNDATION, "Business Foundation"),
    (SYSTEM_APPLICATION, "System Application"),
    (SYSTEM, "System"),
];

pub fn is_built_in(id: Uuid) -> bool {
    BUILT_IN.iter().any(|(known, _)| *known == id)
}

/// Whether an app is a built-in one that cannot depend on another app, and so extends nothing of that.
pub fn is_below(app: Uuid, other: Option<Uuid>) -> bool {
    let depth = |id: Option<Uuid>| BUILT_IN.iter().position(|(known, _)| Some(*known) == id);
    depth(Some(app)) > depth(other)
}

/// The BC major in a preprocessor symbol such as `CLEAN27` or `CLEANSCHEMA27`, with which Microsoft marks what will go.
pub fn clean_up_major(symbol: &str) -> Option<u32> {
    let rest = symbol.strip_prefix("CLEAN")?;
    rest.strip_prefix("SCHEMA").unwrap_or(rest).parse().ok()
}

pub fn is_publisher(publisher: &str) -> bool {
    super::text::same_name(publisher, PUBLISHER)
}
