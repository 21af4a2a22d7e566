//! What a release declares, read from AL source or from a package into one model.

mod al;
pub(crate) mod al_text;
mod app_json;
mod model;
mod package;
mod project;
mod read;

pub(crate) use al::{AlFile, Kind as TokenKind, Token};
pub(crate) use app_json::PROPS_FILE;
pub use model::ObjectKind;
pub(crate) use model::*;
pub(crate) use package::package_manifest;
#[cfg(fuzzing)]
pub(crate) use package::package_symbols;
pub(crate) use read::{ReadOptions, read, read_manifest, read_manifests};
